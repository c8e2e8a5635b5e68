"""The `wzsim` command. Each subcommand imports what it needs when it runs, so that help is quick."""

import atexit
import gc
import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

import wzsim
from wzapp.cli import (
    browser,
    homework,
    inputs,
    permits,
    policy,
    schedules,
    season,
    studies,
    sweep,
    terminal,
    typed,
)
from wzapp.cli.streams import surviving_lost_output
from wzsim.support.files import NO_ROOM
from wzsim.support.interrupts import stop_signals
from wzsim.support.outputs import guarding_outputs

BAD_INPUT, INFEASIBLE, INTERRUPTED = 2, 3, 130

COMMANDS: dict[str, list[Callable[..., None]]] = {
    "Get started": [browser.plan, inputs.init, inputs.counts, inputs.scenarios],
    "Plan a job": [schedules.optimize, studies.strategies, studies.frontier, studies.finish, season.season],
    "Check a schedule": [schedules.evaluate, studies.rank, schedules.simulate, schedules.compare],
    "Set an agency's hours and rates": [studies.windows, policy.policy, permits.permits, studies.rates],
    "Study and calibrate": [sweep.sweep, studies.calibrate, studies.reproduce],
    "Teach": [browser.classroom, homework.homework],
}

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for purpose, commands in COMMANDS.items():
    for command in commands:
        app.command(rich_help_panel=purpose)(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"wzsim {wzsim.__version__}")
        raise typer.Exit


@app.callback()
def _wzsim(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """When to close a lane, for how long and with which crew, at least cost to agency and road users."""


def main(arguments: list[str] | None = None) -> None:
    """Run the command line, and turn what the user can mend into one message and an exit code."""
    # The libraries load as a few hundred thousand lasting objects. Searching them for cycles, while they
    # load and again at exit, would take a fifth of a short command's time.
    gc.set_threshold(10_000)
    atexit.register(gc.freeze)
    with terminal.telling_warnings(), guarding_outputs(), stop_signals() as stop:
        typed.arguments[:] = sys.argv[1:] if arguments is None else arguments
        try:
            with surviving_lost_output(stop):
                app(arguments, prog_name="wzsim")
        except SystemExit as ending:
            if ending.code == INTERRUPTED and stop.signal:
                sys.exit(128 + stop.signal)  # as a shell reports it
            raise
        except wzsim.InputError as error:
            terminal.tell("Error: " + str(error), "red")
            sys.exit(BAD_INPUT)
        except wzsim.InfeasibleError as error:
            verdict = "No schedule is feasible" if error.proven else "No schedule was found"
            terminal.tell(f"{verdict}: " + str(error), "red")
            sys.exit(INFEASIBLE)
        except OSError as error:
            if error.errno not in NO_ROOM:
                raise
            terminal.tell(f"Error: the output cannot be written ({error.strerror}). Free some space.", "red")
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python would try stdout again as it exits
            sys.exit(BAD_INPUT)

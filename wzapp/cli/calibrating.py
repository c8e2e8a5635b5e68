"""The command that fits a scenario to past closures."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import wzsim
from wzapp.cli import options, output, terminal
from wzsim.export.formats import SCENARIO
from wzsim.support.files import write_text


def calibrate(
    source: options.ScenarioName,
    schedule: options.ScheduleName,
    observed: Annotated[
        str,
        Argument(
            metavar="OBSERVED",
            help="Queue lengths or speeds, as CSV or a workbook, or the name i80-queues.",
            show_default=False,
        ),
    ],
    fit_capacity: Annotated[bool, Option("--fit-capacity", help="Fit work_zone.capacity too.")] = False,
    queue_speed: Annotated[
        float | None, Option(metavar="SPEED", help="Slower traffic is queued. By default 40 mph, or 64 km/h.")
    ] = None,
    settings: options.Settings = None,
    out: Annotated[Path | None, options.output("--out", "Save the fitted scenario.", SCENARIO)] = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Fit drivers' patience and the queue's spacing to past closures."""
    scenario = options.load(source, settings)
    closures = wzsim.load_schedule(schedule, scenario)
    from wzapp.summaries.calibration import describe
    from wzsim.export.scenario_file import scenario_toml

    with terminal.working():
        result = wzsim.calibrate(
            scenario, closures, observed, fit_capacity=fit_capacity, queue_speed=queue_speed
        )
    if out:
        write_text(out, scenario_toml(result.scenario))
    output.present(result, scenario.name, describe(result), as_json, report)
    if out:
        terminal.tell(f"Wrote the fitted scenario to {out}.")

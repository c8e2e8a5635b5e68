"""The command that optimises over a range of inputs."""

import math
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option

from wzapp.cli import options, output, terminal
from wzapp.cli.resuming import checkpoint_for
from wzapp.cli.schedules import GENETIC, SIMULATED
from wzsim.support.errors import InputError

BATCH = "Under a batch scheduler"


def sweep(
    source: options.ScenarioName,
    vary: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUES", help="A scenario key and FROM:TO:STEP or A,B,C. Repeatable."),
    ] = None,
    points: Annotated[
        Path | None,
        Option(metavar="FILE", help="A table with a key over each column and a point in each row."),
    ] = None,
    column_for: options.ColumnFor = None,
    method: options.Method = None,
    time_limit: options.TimeLimit = None,
    fitness: Annotated[
        Literal["analytic", "expected", "simulation"] | None,
        Option(help="Minimise the cost with the mean traffic, over days that vary, or in the simulation."),
    ] = None,
    population: Annotated[
        int | None, Option(help="Schedules in a generation.", rich_help_panel=GENETIC)
    ] = None,
    generations: Annotated[int | None, Option(help="Generations in a run.", rich_help_panel=GENETIC)] = None,
    objective: Annotated[
        Literal["mean", "p95"],
        Option(help="Minimise the mean cost or its 95th percentile.", rich_help_panel=SIMULATED),
    ] = "mean",
    replications: Annotated[
        int | None, Option(help="For each close contender.", rich_help_panel=SIMULATED)
    ] = None,
    arrivals: Annotated[
        str | None,
        Option(
            metavar="KIND|FILE", help="poisson, even, bunched or measured times.", rich_help_panel=SIMULATED
        ),
    ] = None,
    share: Annotated[
        str | None,
        Option(metavar="K/N", help="Do only the K-th of N shares of the points.", rich_help_panel=BATCH),
    ] = None,
    checkpoint: Annotated[
        Path | None,
        Option(metavar="FILE", help="Keep finished points here, and reuse them.", rich_help_panel=BATCH),
    ] = None,
    settings: options.Settings = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    ray_address: options.RayAddress = None,
    out: Annotated[Path | None, options.output("--out", "Save the points.")] = None,
    report: options.Report = None,
    as_json: options.Json = False,
    details: options.Details = False,
) -> None:
    """Optimise over keys' values or a table of points. Run again, an interrupted sweep resumes."""
    scenario = options.load(source, settings)
    if bool(vary) == bool(points):
        raise InputError("Give either --vary KEY=VALUES, once for each key, or --points FILE.")
    axes = dict(map(_axis, vary or ()))
    if len(axes) < len(vary or ()):
        raise InputError("--vary names the same key twice. Give its values in one list.")
    import optimizer
    from wzapp.summaries.sweep import describe

    search: dict[str, Any] = {
        "method": method,
        "time_limit": time_limit,
        "seed": seed,
        "fitness": fitness,
        "objective": objective,
        "replications": replications,
        "arrivals": arrivals,
    }
    if (population, generations) != (None, None):
        search["genetic"] = optimizer.GeneticSettings(population=population, generations=generations)
    if share:
        search["share"] = _share(share, checkpoint)
    with checkpoint_for((scenario, points or axes, search), "sweeps", "points", checkpoint) as finished:
        with terminal.working() as progress:
            result = optimizer.sweep(
                scenario,
                points or axes,
                columns=options.columns(column_for),
                checkpoint=finished,
                workers=workers,
                ray_address=ray_address,
                progress=progress,
                **search,
            )
        if not result.points:
            terminal.tell(f"Share {share} has no points, since there are more shares than points.")
            return
        if result.resumed:
            terminal.tell(f"Resumed: {result.resumed} of {len(result.points)} points were finished earlier.")
        output.present_study(result, scenario.name, describe(result), as_json, report, out, details=details)


def _share(text: str, checkpoint: Path | None) -> tuple[int, int]:
    which, _, count = text.partition("/")
    if not (which.isdecimal() and count.isdecimal()):
        raise InputError(f"--share {text}: give it as K/N, such as 2/8 for the second of eight shares.")
    if not checkpoint:
        raise InputError("--share needs --checkpoint FILE, the same for every share, to gather them from.")
    return int(which), int(count)


def _axis(text: str) -> tuple[str, list[Any]]:
    from optimizer.studies.sweeps.cases import MAX_POINTS, plain_value
    from wzsim.readers.scenarios.load import parse_value

    key, values = options.split_setting(text, "--vary", "mainline.traffic.aadt=20000:60000:5000")
    bounds = [parse_value(part) for part in values.split(":")]
    if "," in values or len(bounds) == 1 or not all(type(bound) in (int, float) for bound in bounds):
        listed = parse_value(f"[{values}]")
        listed = [parse_value(value) if isinstance(value, str) else value for value in listed]
        return key.lower(), list(map(plain_value, listed))
    is_range = len(bounds) == 3 and all(map(math.isfinite, bounds))
    if not is_range or not bounds[2] or (bounds[1] - bounds[0]) * bounds[2] < 0:
        raise InputError(
            f"--vary {text}: give FROM:TO:STEP, with a step that leads from the first to the second."
        )
    first, last, step = (Decimal(str(bound)) for bound in bounds)
    if (size := int((last - first) / step) + 1) > MAX_POINTS:
        raise InputError(f"--vary {text}: has more than {MAX_POINTS:,} points. Take a longer step.")
    kind = int if type(bounds[0]) is type(bounds[2]) is int else float
    return key.lower(), [kind(first + index * step) for index in range(size)]

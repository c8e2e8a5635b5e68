"""Commands that answer a question with many searches."""

import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import wzsim
from wzapp.cli import options, output, terminal
from wzsim.export.formats import TABLE, file_format
from wzsim.support.files import write_workbook


def frontier(
    source: options.ScenarioName,
    settings: options.Settings = None,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="Then return the best so far.")] = 60,
    fitness: options.ExactFitness = "analytic",
    out: Annotated[Path | None, options.output("--out", "Save the points.")] = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Find the least cost for each project duration."""
    scenario = options.load(source, settings)
    import optimizer
    from wzapp.summaries.studies import describe_frontier

    with terminal.working() as progress:
        result = optimizer.frontier(scenario, time_limit=time_limit, fitness=fitness, progress=progress)
    output.save_table(result, out)
    output.present(result, scenario.name, describe_frontier(result), as_json, report)


def rank(
    source: options.ScenarioName,
    schedules: Annotated[
        list[str], Argument(metavar="SCHEDULE...", help="Files, or published names.", show_default=False)
    ],
    settings: options.Settings = None,
    fitness: options.ExactFitness = "analytic",
    time_limit: options.TimeLimit = None,
    out: Annotated[Path | None, options.output("--out", "Save the table.")] = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Set several plans beside the optimum and the usual plan."""
    scenario = options.load(source, settings)
    plans = {name: wzsim.load_schedule(name, scenario) for name in schedules}
    import optimizer
    from wzapp.summaries.rank import describe

    with terminal.working() as progress:
        result = optimizer.rank(scenario, plans, fitness=fitness, time_limit=time_limit, progress=progress)
    output.save_table(result, out)
    output.present(result, scenario.name, describe(result), as_json, report)


def strategies(
    source: options.ScenarioName,
    settings: options.Settings = None,
    fitness: options.ExactFitness = "analytic",
    time_limit: Annotated[
        float | None,
        Option(metavar="SECONDS", help="For each strategy. Then take its best so far. The default is 20."),
    ] = None,
    workers: options.Workers = None,
    ray_address: options.RayAddress = None,
    out: Annotated[
        Path | None, options.output("--out", "Save the table. A workbook also has each one's closures.")
    ] = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Optimise each of the scenario's strategies, and set them side by side."""
    scenario = options.load(source, settings)
    import optimizer
    from wzapp.summaries.strategies import describe

    try:
        with terminal.working() as progress:
            result = optimizer.strategies(
                scenario,
                fitness=fitness,
                time_limit=time_limit,
                workers=workers,
                ray_address=ray_address,
                progress=progress,
            )
    except wzsim.InputError as error:
        raise wzsim.InputError(re.sub("^scenario:", lambda _: f"{source}:", str(error))) from None
    if out and file_format(out, TABLE) == ".xlsx":
        from wzapp.documents.strategies_workbook import strategies_workbook

        write_workbook(out, lambda: strategies_workbook(result))
    else:
        output.save_table(result, out)
    output.present(result, scenario.name, describe(result), as_json, report)


def reproduce(report: options.Report = None, as_json: options.Json = False) -> None:
    """Set the dissertation's costs beside our price and our optimum."""
    from optimizer.studies.reproduce import reproduce
    from wzapp.summaries.studies import describe_reproduction

    with terminal.working() as progress:
        result = reproduce(progress)
    title = "Tang (2008), Optimized Scheduling of Highway Work Zones"
    output.present(result, title, describe_reproduction(result), as_json, report)


def windows(
    source: options.ScenarioName,
    settings: options.Settings = None,
    out: Annotated[Path | None, options.output("--out", "Save the chart.")] = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Chart the lanes that may close in each hour, or how much of a two-lane road."""
    from wzsim.readers.scenarios.load import load_for_chart

    scenario = load_for_chart(source, options.overrides(settings))
    import optimizer
    from wzapp.summaries.windows import describe

    with terminal.working():
        result = optimizer.windows(scenario)
    output.save_table(result, out)
    output.present(result, scenario.name, describe(result), as_json, report)

"""The commands that run a study: each loads, runs, and hands its result to `output`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import wzsim
from wzapp.cli import options, output, terminal
from wzsim.export.formats import SCENARIO
from wzsim.support.files import write_text
from wzsim.support.messages import Message


def frontier(
    source: options.ScenarioName,
    settings: options.Settings = None,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="Then return the best so far.")] = 60,
    fitness: options.ExactFitness = None,
    out: Annotated[Path | None, options.output("--out", "Save the points.")] = None,
    report: options.Report = None,
    as_json: options.Json = False,
    details: options.Details = False,
) -> None:
    """Find the least cost for each project duration."""
    scenario = options.load(source, settings)
    import optimizer
    from wzapp.summaries.studies import describe_frontier

    with terminal.working() as progress:
        result = optimizer.frontier(scenario, time_limit=time_limit, fitness=fitness, progress=progress)
    output.present_study(
        result, scenario.name, describe_frontier(result), as_json, report, out, details=details
    )


def finish(
    source: options.ScenarioName,
    schedule: options.ScheduleOrOptimum = None,
    settings: options.Settings = None,
    column_for: options.ColumnFor = None,
    workers: options.Workers = None,
    ray_address: options.RayAddress = None,
    out: Annotated[Path | None, options.output("--out", "Save the chance against the date.")] = None,
    report: options.Report = None,
    as_json: options.Json = False,
    details: options.Details = False,
) -> None:
    """Give the chance of finishing on time, when days are lost to the weather."""
    scenario = options.load(source, settings)
    closures = options.schedule_if_named(schedule, scenario, column_for)
    from optimizer.studies.finish import finish
    from wzapp.summaries.finish import describe

    try:
        with terminal.working() as progress:
            result = finish(scenario, closures, workers=workers, ray_address=ray_address, progress=progress)
    except wzsim.InputError as error:
        raise wzsim.InputError(Message(error).renamed("scenario", source)) from None
    output.present_study(result, scenario.name, describe(result), as_json, report, out, details=details)


def rank(
    source: options.ScenarioName,
    schedules: Annotated[
        list[str], Argument(metavar="SCHEDULE...", help="Files, or published names.", show_default=False)
    ],
    settings: options.Settings = None,
    column_for: options.ColumnFor = None,
    fitness: options.ExactFitness = None,
    time_limit: options.TimeLimit = None,
    out: Annotated[Path | None, options.output("--out", "Save the table.")] = None,
    report: options.Report = None,
    as_json: options.Json = False,
    details: options.Details = False,
) -> None:
    """Set several plans beside the optimum and the usual plan."""
    scenario = options.load(source, settings)
    from wzsim.readers.schedules.load import load_schedules

    plans = load_schedules(schedules, scenario, options.columns(column_for))
    import optimizer
    from wzapp.summaries.rank import describe

    with terminal.working() as progress:
        result = optimizer.rank(scenario, plans, fitness=fitness, time_limit=time_limit, progress=progress)
    output.present_study(result, scenario.name, describe(result), as_json, report, out, details=details)


def strategies(
    source: options.ScenarioName,
    settings: options.Settings = None,
    fitness: options.ExactFitness = None,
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
    details: options.Details = False,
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
        raise wzsim.InputError(Message(error).renamed("scenario", source)) from None

    def workbook() -> bytes:
        from wzapp.documents.strategies_workbook import strategies_workbook

        return strategies_workbook(result)

    output.present_study(
        result, scenario.name, describe(result), as_json, report, out, workbook, details=details
    )


def reproduce(
    report: options.Report = None, as_json: options.Json = False, details: options.Details = False
) -> None:
    """Set the dissertation's costs beside our price and our optimum."""
    from optimizer.studies.reproduce import reproduce
    from wzapp.summaries.studies import describe_reproduction

    with terminal.working() as progress:
        result = reproduce(progress)
    title = "Tang (2008), Optimized Scheduling of Highway Work Zones"
    output.present(result, title, describe_reproduction(result), as_json, report, details=details)


def windows(
    source: options.ScenarioName,
    settings: options.Settings = None,
    out: Annotated[Path | None, options.output("--out", "Save the chart.")] = None,
    report: options.Report = None,
    as_json: options.Json = False,
    details: options.Details = False,
) -> None:
    """Chart the lanes that may close in each hour, or how much of a two-lane road."""
    from wzsim.readers.scenarios.load import load_for_chart

    scenario = load_for_chart(source, options.overrides(settings))
    import optimizer
    from wzapp.summaries.windows import describe

    with terminal.working():
        result = optimizer.windows(scenario)
    output.present_study(result, scenario.name, describe(result), as_json, report, out, details=details)


def rates(
    source: options.ScenarioName,
    settings: options.Settings = None,
    out: Annotated[
        Path | None, options.output("--out", "Save the rates. A workbook shows the working.")
    ] = None,
    rental: Annotated[
        Path | None, options.output("--rental", "Save the hours as a lane_rental list.", SCENARIO)
    ] = None,
    report: options.Report = None,
    as_json: options.Json = False,
    details: options.Details = False,
) -> None:
    """Give road users' cost by the day, by the hour and for reopening late."""
    from wzsim.readers.scenarios.load import load_road

    scenario = load_road(source, options.overrides(settings))
    import optimizer
    from wzapp.summaries.cautions import count_doubts, estimated_capacity
    from wzapp.summaries.rates import describe

    with terminal.working():
        sheet = optimizer.rates(scenario)

    def workbook() -> bytes:
        from wzsim.export.rates.workbook import rate_workbook

        warnings = [*output.warnings_of(sheet), *estimated_capacity(scenario), *count_doubts(scenario)]
        return rate_workbook(sheet, warnings)

    if rental:
        write_text(rental, sheet.lane_rental_toml())
    output.present_study(
        sheet, scenario.name, describe(sheet), as_json, report, out, workbook, details=details
    )
    if rental:
        terminal.tell(f"Wrote the lane rental to {rental}.")
    elif details and not as_json:
        terminal.tell("To save the lane rental for a scenario, add --rental FILE.toml.")


def calibrate(
    source: options.ScenarioName,
    schedule: options.ScheduleName,
    observed: Annotated[
        str,
        Argument(
            metavar="OBSERVED",
            help="Queue lengths, speeds or travel times, as CSV or a workbook, or the name i80-queues.",
            show_default=False,
        ),
    ],
    fit_capacity: Annotated[bool, Option("--fit-capacity", help="Fit work_zone.capacity too.")] = False,
    queue_speed: Annotated[
        float | None, Option(metavar="SPEED", help="Slower traffic is queued. By default 40 mph, or 64 km/h.")
    ] = None,
    positions: Annotated[
        Path | None, Option(metavar="FILE", help="A probe export's segments, such as TMC_Identification.csv.")
    ] = None,
    taper: Annotated[
        str | None, Option(metavar="AT", help="The taper's milepost, or the segment that ends at it.")
    ] = None,
    settings: options.Settings = None,
    column_for: options.ColumnFor = None,
    out: Annotated[Path | None, options.output("--out", "Save the fitted scenario.", SCENARIO)] = None,
    report: options.Report = None,
    as_json: options.Json = False,
    details: options.Details = False,
) -> None:
    """Fit drivers' patience and the queue's spacing to past closures."""
    scenario = options.load(source, settings)
    from wzsim.readers.observed.columns import part_columns

    of_observed, of_schedule = part_columns(options.columns(column_for))
    closures = wzsim.load_schedule(schedule, scenario, columns=of_schedule)
    from wzapp.summaries.calibration import describe
    from wzsim.export.scenario_file import scenario_toml

    with terminal.working():
        result = wzsim.calibrate(
            scenario,
            closures,
            observed,
            fit_capacity=fit_capacity,
            queue_speed=queue_speed,
            columns=of_observed,
            positions=positions,
            taper=taper,
        )
    if out:
        write_text(out, scenario_toml(result.scenario))
    output.present(result, scenario.name, describe(result), as_json, report, details=details)
    if out:
        terminal.tell(f"Wrote the fitted scenario to {out}.")

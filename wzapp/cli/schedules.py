"""The commands that find one schedule, or price it."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Exit, Option

import wzsim
from wzapp.cli import options, output, terminal
from wzapp.view import plural
from wzsim.support.interrupts import holding_interrupts

RULE_BROKEN = 1  # an exit code
GENETIC, SIMULATED = "Genetic algorithm", "With --fitness simulation"


def optimize(
    source: options.ScenarioName,
    method: options.Method = None,
    time_limit: options.TimeLimit = None,
    fitness: Annotated[
        Literal["analytic", "expected", "simulation"] | None,
        Option(help="Minimise the cost on the mean day, over days that vary, or in the simulation."),
    ] = None,
    within: Annotated[
        float | None,
        Option(
            metavar="PERCENT", help="Finish as early as possible for at most this much above the least cost."
        ),
    ] = None,
    runs: Annotated[int, Option(help="Independent runs. The best is kept.", rich_help_panel=GENETIC)] = 1,
    population: Annotated[
        int | None, Option(help="Schedules in a generation.", rich_help_panel=GENETIC)
    ] = None,
    generations: Annotated[int | None, Option(help="Generations in a run.", rich_help_panel=GENETIC)] = None,
    objective: Annotated[
        Literal["mean", "p95"],
        Option(help="Minimise the mean cost or its 95th percentile.", rich_help_panel=SIMULATED),
    ] = "mean",
    engine: Annotated[
        Literal["compiled", "simpy"] | None,
        Option(help="The default is compiled.", rich_help_panel=SIMULATED),
    ] = None,
    replications: Annotated[
        int | None, Option(help="For each close contender.", rich_help_panel=SIMULATED)
    ] = None,
    arrivals: Annotated[
        str, Option(metavar="KIND|FILE", help=options.ARRIVALS, rich_help_panel=SIMULATED)
    ] = "poisson",
    settings: options.Settings = None,
    column_for: options.ColumnFor = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    ray_address: options.RayAddress = None,
    out: options.ScheduleFile = None,
    series: options.SeriesFile = None,
    hourly: options.HourlyFile = None,
    report: options.Report = None,
    as_json: options.Json = False,
    details: options.Details = False,
    contractor_sheet: options.ContractorSheet = None,
) -> None:
    """Find the least-cost lane closure schedule. Ctrl-C ends the search with its best so far."""
    scenario = options.load(source, settings)
    output.check_can_save(scenario, out)
    import optimizer
    from wzapp.summaries.search import describe
    from wzsim.simulation.arrivals.kinds import GivenArrivals

    kind: GivenArrivals = arrivals
    if column_for:
        [kind] = options.arrival_kinds([arrivals], scenario, options.columns(column_for))
    genetic = None
    if (population, generations) != (None, None):
        genetic = optimizer.GeneticSettings(population=population, generations=generations)
    try:
        with terminal.working() as progress:
            result = optimizer.solve(
                scenario,
                method,
                time_limit=time_limit,
                seed=seed,
                runs=runs,
                genetic=genetic,
                fitness=fitness,
                objective=objective,
                engine=engine,
                replications=replications,
                workers=workers,
                ray_address=ray_address,
                progress=progress,
                within=within,
                arrivals=kind,
            )
    except optimizer.Interrupted as interruption:
        result = interruption.result
    with holding_interrupts():
        output.save_schedule(result, out, contractor_sheet, series, hourly)
    output.present(result, scenario.name, describe(result), as_json, report, details=details)
    if result.interrupted:
        raise KeyboardInterrupt


def evaluate(
    source: options.ScenarioName,
    schedule: options.ScheduleName,
    diversion: Annotated[
        Literal["user", "system"],
        Option(help="Who takes the detour: drivers who gain by it, or the flow that costs least in all."),
    ] = "user",
    settings: options.Settings = None,
    column_for: options.ColumnFor = None,
    out: options.ScheduleFile = None,
    series: options.SeriesFile = None,
    hourly: options.HourlyFile = None,
    report: options.Report = None,
    as_json: options.Json = False,
    details: options.Details = False,
    contractor_sheet: options.ContractorSheet = None,
    strict: Annotated[bool, Option("--strict", help="Exit with code 1 if a rule is broken.")] = False,
) -> None:
    """Check a schedule against the rules, and price it."""
    scenario = options.load(source, settings)
    output.check_can_save(scenario, out)
    on_scenario = len(terminal.input_warnings)
    closures = wzsim.load_schedule(schedule, scenario, columns=options.columns(column_for))
    notes = terminal.input_warnings[on_scenario:]
    from wzapp.summaries import diversion as system_summary
    from wzapp.summaries.finish import held_to_on_time
    from wzapp.summaries.schedule import describe, led_by_verdict
    from wzsim.results import SystemOptimum

    with terminal.working():
        result = held_to_on_time(wzsim.evaluate(scenario, closures, diversion))
    output.save_schedule(result, out, contractor_sheet, series, hourly, left_out=terminal.left_out)
    blocks = system_summary.describe(result) if isinstance(result, SystemOptimum) else describe(result)
    summary = led_by_verdict(result, blocks, notes)
    output.present(
        result, scenario.name, summary, as_json, report, left_out=terminal.left_out, details=details
    )
    if strict and result.violations:
        terminal.tell(f"The schedule fails: it breaks {plural(len(result.violations), 'rule')}.", "red")
        raise Exit(RULE_BROKEN)


def simulate(
    source: options.ScenarioName,
    schedule: options.ScheduleName,
    arrivals: Annotated[str, Option(metavar="KIND|FILE", help=options.ARRIVALS)] = "poisson",
    replications: options.Replications = None,
    engine: options.EngineBySize = None,
    settings: options.Settings = None,
    column_for: options.ColumnFor = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    ray_address: options.RayAddress = None,
    trips: Annotated[
        Path | None, options.output("--trips", "Save each vehicle of the first replication.")
    ] = None,
    series: options.SeriesFile = None,
    report: options.Report = None,
    as_json: options.Json = False,
    details: options.Details = False,
) -> None:
    """Price a schedule vehicle by vehicle."""
    scenario = options.load(source, settings)
    for_schedule, for_arrivals = options.split_columns(column_for)
    closures = wzsim.load_schedule(schedule, scenario, columns=options.columns(for_schedule))
    [kind] = options.arrival_kinds([arrivals], scenario, for_arrivals)
    import optimizer
    from wzapp.summaries.simulation import describe
    from wzsim.simulation.simulate import suitable_engine

    with terminal.working() as progress, optimizer.Pool(workers, ray_address) as pool:
        result = wzsim.simulate(
            scenario,
            closures,
            arrivals=kind,
            replications=replications,
            engine=engine or suitable_engine(scenario, closures, replications),
            seed=seed,
            pool=pool,
            progress=progress,
        )
        if trips:
            output.save_frame(result.trips(), trips, "Trips")
    output.save_series(result, series)
    blocks = describe(result, engine is None)
    output.present(
        result, scenario.name, blocks, as_json, report, left_out=terminal.left_out, details=details
    )


def compare(
    source: options.ScenarioName,
    schedule: options.ScheduleOrOptimum = None,
    arrivals: Annotated[
        list[str] | None, Option(metavar="KIND|FILE", help=f"{options.ARRIVALS} Repeatable.")
    ] = None,
    replications: options.Replications = None,
    engine: options.Engine = "compiled",
    settings: options.Settings = None,
    column_for: options.ColumnFor = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    ray_address: options.RayAddress = None,
    report: options.Report = None,
    as_json: options.Json = False,
    details: options.Details = False,
) -> None:
    """Check the deterministic cost against random arrivals and days that vary."""
    scenario = options.load(source, settings)
    for_schedule, for_arrivals = options.split_columns(column_for)
    closures = options.schedule_if_named(schedule, scenario, for_schedule)
    kinds = options.arrival_kinds(arrivals or ["poisson"], scenario, for_arrivals)
    import optimizer
    from wzapp.summaries.simulation import describe_comparison

    with terminal.working() as progress:
        result = optimizer.compare(
            scenario,
            closures,
            arrivals=kinds,
            replications=replications,
            engine=engine,
            seed=seed,
            workers=workers,
            ray_address=ray_address,
            progress=progress,
        )
    blocks = describe_comparison(result)
    output.present(
        result, scenario.name, blocks, as_json, report, left_out=terminal.left_out, details=details
    )

"""Commands that price a given schedule."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Exit, Option

import wzsim
from wzapp.cli import options, output, terminal
from wzapp.view import plural

RULE_BROKEN = 1


def evaluate(
    source: options.ScenarioName,
    schedule: options.ScheduleName,
    diversion: Annotated[
        Literal["user", "system"],
        Option(help="Who takes the detour: drivers who gain by it, or the flow that costs least in all."),
    ] = "user",
    settings: options.Settings = None,
    out: options.ScheduleFile = None,
    series: options.SeriesFile = None,
    report: options.Report = None,
    as_json: options.Json = False,
    contractor_sheet: options.ContractorSheet = None,
    strict: Annotated[bool, Option("--strict", help="Exit with code 1 if a rule is broken.")] = False,
) -> None:
    """Check a schedule against the rules, and price it."""
    scenario = options.load(source, settings)
    output.check_can_save(scenario, out)
    on_scenario = len(terminal.input_warnings)
    closures = wzsim.load_schedule(schedule, scenario)
    notes = terminal.input_warnings[on_scenario:]
    from wzapp.summaries import diversion as system_summary
    from wzapp.summaries.schedule import describe
    from wzapp.summaries.verdict import led_by_verdict
    from wzsim.results import SystemOptimum

    with terminal.working():
        result = wzsim.evaluate(scenario, closures, diversion)
    output.save_schedule(result, out)
    output.save_contractor_sheet(result, contractor_sheet)
    output.save_series(result, series)
    blocks = system_summary.describe(result) if isinstance(result, SystemOptimum) else describe(result)
    output.present(
        result,
        scenario.name,
        led_by_verdict(result, blocks, notes),
        as_json,
        report,
        left_out=terminal.left_out,
    )
    if strict and result.violations:
        terminal.tell(f"The schedule fails: it breaks {plural(len(result.violations), 'rule')}.", "red")
        raise Exit(RULE_BROKEN)


def simulate(
    source: options.ScenarioName,
    schedule: options.ScheduleName,
    arrivals: Annotated[Literal["poisson", "even"], Option(help="How vehicles arrive.")] = "poisson",
    replications: options.Replications = None,
    engine: options.EngineBySize = None,
    settings: options.Settings = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    ray_address: options.RayAddress = None,
    trips: Annotated[
        Path | None, options.output("--trips", "Save each vehicle of the first replication.")
    ] = None,
    series: options.SeriesFile = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Price a schedule vehicle by vehicle."""
    scenario = options.load(source, settings)
    closures = wzsim.load_schedule(schedule, scenario)
    from optimizer import Pool
    from wzapp.summaries.simulation import describe
    from wzsim.simulation.simulate import suitable_engine

    with terminal.working() as progress, Pool(workers, ray_address) as pool:
        result = wzsim.simulate(
            scenario,
            closures,
            arrivals=arrivals,
            replications=replications,
            engine=engine or suitable_engine(scenario, closures, replications),
            seed=seed,
            pool=pool,
            progress=progress,
        )
        if trips:
            output.save_frame(result.trips(), trips, "Trips")
    output.save_series(result, series)
    output.present(
        result, scenario.name, describe(result, engine is None), as_json, report, left_out=terminal.left_out
    )


def compare(
    source: options.ScenarioName,
    schedule: Annotated[
        str | None,
        Argument(metavar="[SCHEDULE]", help="A file or a published name. Left out, the optimum."),
    ] = None,
    replications: options.Replications = None,
    engine: options.Engine = "compiled",
    settings: options.Settings = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    ray_address: options.RayAddress = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Check the deterministic cost against random arrivals and days that vary."""
    scenario = options.load(source, settings)
    closures = None if schedule is None else wzsim.load_schedule(schedule, scenario)
    import optimizer
    from wzapp.summaries.simulation import describe_comparison

    with terminal.working() as progress:
        result = optimizer.compare(
            scenario,
            closures,
            replications=replications,
            engine=engine,
            seed=seed,
            workers=workers,
            ray_address=ray_address,
            progress=progress,
        )
    output.present(
        result, scenario.name, describe_comparison(result), as_json, report, left_out=terminal.left_out
    )

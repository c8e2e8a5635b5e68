"""The command that finds a schedule."""

from typing import Annotated, Literal

from typer import Option

from wzapp.cli import options, output, terminal
from wzsim.support.interrupts import holding_interrupts

GENETIC, SIMULATED = "Genetic algorithm", "With --fitness simulation"


def optimize(
    source: options.ScenarioName,
    method: options.Method = None,
    time_limit: options.TimeLimit = None,
    fitness: Annotated[
        Literal["analytic", "expected", "simulation"],
        Option(help="Minimise the cost on the mean day, over days that vary, or in the simulation."),
    ] = "analytic",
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
    settings: options.Settings = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    ray_address: options.RayAddress = None,
    out: options.ScheduleFile = None,
    series: options.SeriesFile = None,
    report: options.Report = None,
    as_json: options.Json = False,
    contractor_sheet: options.ContractorSheet = None,
) -> None:
    """Find the least-cost lane closure schedule. Ctrl-C ends the search with its best so far."""
    scenario = options.load(source, settings)
    output.check_can_save(scenario, out)
    import optimizer
    from wzapp.summaries.search import describe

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
            )
    except optimizer.Interrupted as interruption:
        result = interruption.result
    with holding_interrupts():
        output.save_schedule(result, out)
        output.save_contractor_sheet(result, contractor_sheet)
        output.save_series(result, series)
    output.present(result, scenario.name, describe(result), as_json, report)
    if result.interrupted:
        raise KeyboardInterrupt

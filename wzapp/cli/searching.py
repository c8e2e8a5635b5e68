"""The command that finds a schedule."""

from pathlib import Path
from typing import Annotated

from typer import Option

import wzsim
from wzapp.cli import options, output, terminal


def optimize(
    source: options.ScenarioName,
    method: options.Method = None,
    time_limit: options.TimeLimit = None,
    runs: Annotated[int, Option(help="Independent runs of a genetic algorithm. The best is kept.")] = 1,
    population: Annotated[int | None, Option(help="Schedules in a generation.")] = None,
    generations: Annotated[int | None, Option(help="Generations in a run.")] = None,
    settings: options.Settings = None,
    seed: options.Seed = 0,
    out: Annotated[Path | None, options.output("--out", "Save the schedule.")] = None,
    series: options.SeriesFile = None,
    as_json: options.Json = False,
) -> None:
    """Find the least-cost lane closure schedule."""
    scenario = options.load(source, settings)
    import optimizer
    from wzapp.summaries.search import describe

    genetic = None
    if (population, generations) != (None, None):
        genetic = optimizer.GeneticSettings(population=population, generations=generations)
    with terminal.working() as progress:
        result = optimizer.solve(
            scenario, method, time_limit=time_limit, seed=seed, runs=runs, genetic=genetic, progress=progress
        )
    if out:
        wzsim.save_schedule(result.schedule, out, scenario)
    output.save_table(result.series, series)
    output.present(result, scenario.name, describe(result), as_json)

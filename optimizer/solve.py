"""The one entry point to every search."""

import math

from optimizer.exact.search import TIME_LIMIT, Searcher, exact_search
from optimizer.feasibility import any_schedule, quickest
from optimizer.fitness import AnalyticFitness
from optimizer.genetic.search import genetic_search
from optimizer.genetic.settings import GeneticSettings
from optimizer.problem import pose
from optimizer.result import Found, Result
from optimizer.sequential import sequential_search
from wzsim.analytic.evaluate import evaluate
from wzsim.errors import InputError, check_choice, check_count, check_positive
from wzsim.progress import Progress, silent
from wzsim.scenario.model import Scenario

METHODS = ("exact", "ga", "ga-string", "sequential")


def solve(
    scenario: Scenario,
    method: str | None = None,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    runs: int = 1,
    genetic: GeneticSettings | None = None,
    progress: Progress = silent,
) -> Result:
    """Find the cheapest schedule. The same arguments give the same result."""
    check_choice("method", method := method or "exact", METHODS)
    check_count("seed", seed, 0, 2**63 - 1)
    check_count("runs", runs, 1, 10_000)
    check_positive("time_limit", limit := time_limit if time_limit is not None else math.inf)
    if not method.startswith("ga") and (runs > 1 or genetic):
        raise InputError("runs, population and generations are for a genetic algorithm. Add method ga.")
    problem = pose(scenario)
    row = any_schedule(problem)
    parts = [problem] if method in ("exact", "ga") else problem.by_crew()
    starts = [(part, first) for part in parts if (first := quickest(part)) is not None]
    if method == "exact":
        fallback = Found(problem.schedule(row), float(AnalyticFitness(problem)(row[None])[0]))
        found = [exact_search(Searcher(problem, time_limit or TIME_LIMIT), fallback, progress)]
    elif method == "sequential":
        found = [min((sequential_search(*start, progress) for start in starts), key=lambda each: each.cost)]
    else:
        settings = genetic or GeneticSettings()
        found = [
            min(
                (
                    genetic_search(*start, method, settings, (seed, run), limit / len(starts), progress)
                    for start in starts
                ),
                key=lambda each: each.cost,
            )
            for run in range(runs)
        ]
    best = min(found, key=lambda each: each.cost)
    priced = evaluate(scenario, best.schedule)
    return Result(
        **vars(priced),
        method=method,
        lower_bound=priced.cost.total if best.lower_bound == best.cost else best.lower_bound,
        caveat=best.caveat,
        seed=seed,
        run_costs=tuple(each.cost for each in found),
        history=best.history,
    )

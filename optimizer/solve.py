"""The one entry point to every search."""

from optimizer.feasibility import no_fit, quickest
from optimizer.genetic.search import genetic_search
from optimizer.genetic.settings import GeneticSettings
from optimizer.problem import pose
from optimizer.result import Result
from wzsim.analytic.evaluate import evaluate
from wzsim.errors import check_choice, check_count
from wzsim.progress import Progress, silent
from wzsim.scenario.model import Scenario

METHODS = ("ga",)


def solve(
    scenario: Scenario,
    method: str = "ga",
    *,
    seed: int = 0,
    runs: int = 1,
    genetic: GeneticSettings | None = None,
    progress: Progress = silent,
) -> Result:
    """Find the cheapest schedule. The same arguments give the same result."""
    check_choice("method", method, METHODS)
    check_count("seed", seed, 0, 2**63 - 1)
    check_count("runs", runs, 1, 10_000)
    problem = pose(scenario)
    if (row := quickest(problem)) is None:
        raise no_fit(problem)
    settings = genetic or GeneticSettings()
    found = [genetic_search(problem, settings, (seed, run), row[None], progress) for run in range(runs)]
    best = min(found, key=lambda each: each.cost)
    return Result(
        **vars(evaluate(scenario, best.schedule)),
        method=method,
        seed=seed,
        run_costs=tuple(each.cost for each in found),
        history=best.history,
    )

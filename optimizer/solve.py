"""The one entry point to every search."""

import math
import warnings
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from optimizer.exact.search import TIME_LIMIT, Searcher, exact_search
from optimizer.feasibility import any_schedule, quickest
from optimizer.fitness import earliest_twin
from optimizer.genetic.search import genetic_search
from optimizer.genetic.settings import GeneticSettings
from optimizer.pool import Pool
from optimizer.problem import Problem, pose
from optimizer.result import Found, Interrupted, Result, Trial
from optimizer.robust import RobustSearch, budget_for, cautious_schedules
from optimizer.sequential import sequential_search
from optimizer.watch import Watch
from wzsim.analytic.evaluate import evaluate
from wzsim.errors import InfeasibleError, InputError, InputWarning, check_choice, check_count, check_positive
from wzsim.interrupts import safe_interrupts
from wzsim.progress import Progress, silent
from wzsim.road import Records
from wzsim.scenario.model import Scenario
from wzsim.simulation.experiment import design
from wzsim.simulation.statistics import STATISTICS

if TYPE_CHECKING:
    from wzsim.simulation.drivers import Driver

METHODS = ("exact", "ga", "ga-string", "sequential")


def solve(
    scenario: Scenario,
    method: str | None = None,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    runs: int = 1,
    genetic: GeneticSettings | None = None,
    fitness: str = "analytic",
    objective: str = "mean",
    engine: str | None = None,
    driver: "type[Driver] | None" = None,
    replications: int | None = None,
    workers: int | None = None,
    ray_address: str | None = None,
    progress: Progress = silent,
) -> Result:
    """Find the cheapest schedule.

    `method` is "exact" by default, "ga", "ga-string" or "sequential". With `fitness="simulation"` it is
    "ga", which minimises the `objective`, "mean" or "p95", of the cost under random traffic. The engine is
    then "compiled", or "simpy" for a subclass of `Driver`. docs/methods.md describes the rest.

    The same arguments give the same result on any number of workers, unless the time limit is reached.
    Raises `InfeasibleError` if no schedule obeys the rules, and `Interrupted` on Ctrl-C.
    """
    check_choice("fitness", fitness, ("analytic", "simulation"))
    simulated = fitness == "simulation"
    method = method or ("ga" if simulated else "exact")
    _check(method, simulated, time_limit, seed, runs, genetic, objective, replications)
    if not simulated and (engine or driver or replications or objective != "mean"):
        raise InputError(
            "engine, replications and objective are for the simulation. Add --fitness simulation."
        )
    settings, limit = genetic or GeneticSettings(), time_limit or math.inf
    watch, trial = Watch(progress), None
    if simulated:
        experiment = design(scenario, "poisson", engine or ("simpy" if driver else "compiled"), driver, seed)
    try:
        with safe_interrupts(), Pool(workers, ray_address) as pool:
            problem = pose(scenario)
            row = any_schedule(problem)
            if simulated:
                optimum = exact_search(Searcher(problem, math.inf), row, watch, widest=2000).schedule
                budget = budget_for(experiment, optimum, objective, replications)
                search = RobustSearch(problem, experiment, objective, settings, budget, limit, pool)
                found = search.run(cautious_schedules(problem, optimum), runs, watch)
                watch.best = min(found, key=_cost)
                trial = search.trial(watch.best.schedule, optimum, progress)
            elif method == "exact":
                found = [_exact(problem, row, time_limit or TIME_LIMIT, seed, watch)]
            elif method == "sequential":
                found = [min((sequential_search(*part, progress) for part in _each_crew(problem)), key=_cost)]
            else:
                parts = [(problem, row)] if method == "ga" else _each_crew(problem)
                found = _genetic_runs(parts, method, settings, seed, runs, limit, pool, watch)
    except KeyboardInterrupt:
        if watch.best is None:
            raise
        raise Interrupted(
            replace(_result(scenario, method, seed, [watch.best], None), interrupted=True)
        ) from None
    if not simulated:
        best = found.index(min(found, key=_cost))
        found[best] = replace(found[best], schedule=earliest_twin(problem, found[best].schedule))
    return _result(scenario, method, seed, found, trial)


def _check(
    method: str,
    simulated: bool,
    time_limit: float | None,
    seed: int,
    runs: int,
    genetic: GeneticSettings | None,
    objective: str,
    replications: int | None,
) -> None:
    check_choice("method", method, METHODS)
    check_choice("objective", objective, STATISTICS)
    check_count("seed", seed, 0, 2**63 - 1)
    check_count("runs", runs, 1, 10_000)
    check_count("replications", 2 if replications is None else replications, 2, 50_000)
    check_positive("time_limit", math.inf if time_limit is None else time_limit)
    if simulated and method != "ga":
        raise InputError(f"Method {method} cannot use the simulation as its fitness. Use --method ga.")
    if not method.startswith("ga") and (runs > 1 or genetic):
        raise InputError("runs, population and generations are for a genetic algorithm. Add --method ga.")
    if method == "sequential" and time_limit is not None:
        warnings.warn("The sequential method has no time limit: it tries every start.", InputWarning, 3)


def _cost(found: Found) -> float:
    return found.cost


def _exact(problem: Problem, row: Records, time_limit: float, seed: int, watch: Watch) -> Found:
    """The exact search. If time runs out far from the bound, the genetic algorithm gets the last fifth."""
    searcher = Searcher(problem, 0.8 * time_limit)
    found = exact_search(searcher, row, watch)
    if searcher.time_used == 1 and found.cost - found.sweeps[-1][1] > 1e-3 * abs(found.cost):
        task = problem, problem.batch([found.schedule])[0], (seed, 0)
        rescue = genetic_search(task, "ga", GeneticSettings(200, 10**6), max(1.0, 0.2 * time_limit), watch)
        found = replace(
            found,
            schedule=rescue.schedule,
            cost=rescue.cost,
            sweeps=(*found.sweeps, (rescue.cost, found.sweeps[-1][1])),
        )
    return found


def _each_crew(problem: Problem) -> list[tuple[Problem, Records]]:
    """The problem of each crew that can do the project alone, with a feasible schedule."""
    parts = [(part, row) for part in problem.by_crew() if (row := quickest(part)) is not None]
    if not parts:
        raise InfeasibleError(
            "no one crew can do the project alone, as this method needs. Use method exact or ga."
        )
    return parts


def _genetic_runs(
    parts: list[tuple[Problem, Records]],
    method: str,
    settings: GeneticSettings,
    seed: int,
    runs: int,
    time_limit: float,
    pool: Pool,
    watch: Watch,
) -> list[Found]:
    """Each run's best over all the parts."""
    tasks = [(*part, (seed, run)) for run in range(runs) for part in parts]
    evolve = partial(genetic_search, method=method, time_limit=time_limit / len(parts))
    if len(tasks) == 1:
        return [evolve(tasks[0], settings=settings, watch=watch)]
    # A short run compiles the code before any worker starts, and leaves something to show for Ctrl-C.
    evolve(tasks[0], settings=replace(settings, generations=5), watch=watch)
    found: list[Found] = []
    for answer in pool.map(partial(evolve, settings=settings, watch=Watch()), tasks):
        found.append(answer)
        watch.offer(answer)
        watch.progress("Evolving", len(found) / len(tasks))
    return [min(found[first : first + len(parts)], key=_cost) for first in range(0, len(found), len(parts))]


def _result(scenario: Scenario, method: str, seed: int, found: list[Found], trial: Trial | None) -> Result:
    best = min(found, key=_cost)
    priced = evaluate(scenario, best.schedule)
    return Result(
        **vars(priced),
        method=method,
        lower_bound=priced.cost.total if best.lower_bound == best.cost else best.lower_bound,
        caveat=best.caveat,
        seed=seed,
        run_costs=tuple(map(_cost, found)),
        history=best.history,
        sweeps=best.sweeps,
        trial=trial,
    )

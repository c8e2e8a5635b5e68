"""One run of the genetic algorithm with the analytic model as its fitness."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from optimizer.corridor.problem import CorridorProblem
from optimizer.genetic.activities import ActivityLists
from optimizer.genetic.corridor import analytic_fitness, as_uniform
from optimizer.genetic.evolution import Evolution
from optimizer.genetic.settings import GeneticSettings
from optimizer.genetic.strings import IntegerStrings
from optimizer.parallel.pool import Pool, give_way
from optimizer.problem.clock import slices
from optimizer.problem.definition import Problem
from optimizer.problem.fitness import Fitness
from optimizer.result import Generation, SearchMonitor, Solution, cheapest, operators_of
from wzsim.road.arrays import Floats, Records
from wzsim.support import stopwatch

POPULATION = 1000  # the dissertation's
GENERATIONS = {"ga": 600, "ga-string": 200}
PATIENCE = 250  # generations with no gain that end a run, unless the caller names a number of generations
WARM_UP = 0.2  # seconds

# Runs that follow one another on a problem price many of the same closures, so they share those prices.
_fitness_of = lru_cache(maxsize=1)(analytic_fitness)


def genetic_search(
    task: tuple[Problem | CorridorProblem, Records, tuple[int, int]],
    method: str,
    settings: GeneticSettings,
    time_limit: float,
    monitor: SearchMonitor,
) -> Solution:
    """Evolve a population that includes one feasible schedule, until it stalls or its budget is out."""
    given, founder, seed = task
    problem = as_uniform(given)
    size, generations = settings.budget(POPULATION, GENERATIONS[method])
    representation = (ActivityLists if method == "ga" else IntegerStrings)(problem, settings)
    deadline = stopwatch.seconds() + time_limit
    fitness = _fitness_of(given)
    if math.isfinite(time_limit):
        fitness = partial(_until, deadline, fitness)
    rng = np.random.default_rng(seed)
    history: list[Generation] = []
    evolution = Evolution(problem, representation, size, settings, rng, founder[None])
    while True:
        population = evolution.tell(fitness(evolution.ask()))
        history.append(population.summary())
        if len(history) == 1 or history[-1].best < history[-2].best:
            best = problem.schedule(representation.decode(population.best(1))[0])
            monitor.offer(Solution(best, history[-1].best))
        monitor.progress("Evolving", len(history) / (generations + 1))
        is_level = len(history) > PATIENCE and history[-1].best >= history[-1 - PATIENCE].best
        has_stalled = is_level and settings.generations is None
        if has_stalled or len(history) > generations or stopwatch.seconds() > deadline:
            return Solution(best, history[-1].best, tuple(history), operators=evolution.tally.counts())


def _until(deadline: float, fitness: Fitness, batch: Records) -> Floats:
    """On a large job, one generation can outlast the limit. Those that it cuts off count as infeasible."""
    costs = np.full(len(batch), np.inf)
    for first, stop in slices(0, len(batch), most=256):
        costs[first:stop] = fitness(batch[first:stop])
        if stopwatch.seconds() > deadline:
            break
    return costs


def independent_runs(
    run_one: Callable[..., Solution],
    parts: Sequence[tuple[Problem | CorridorProblem, Records]],
    settings: GeneticSettings,
    seed: int,
    runs: int,
    pool: Pool,
    monitor: SearchMonitor,
) -> list[Solution]:
    """Each run's best over all the parts."""
    tasks = [(*part, (seed, run)) for run in range(runs) for part in parts]
    if len(tasks) == 1:
        return [run_one(tasks[0], settings=settings, monitor=monitor)]
    # A short run compiles the code before any worker starts, and leaves something to show for Ctrl-C.
    run_one(tasks[0], settings=replace(settings, generations=5), monitor=monitor, time_limit=WARM_UP)
    found: list[Solution] = []
    for answer in pool.map(partial(run_one, settings=settings, monitor=SearchMonitor(give_way)), tasks):
        found.append(answer)
        monitor.offer(answer)
        monitor.progress("Evolving", len(found) / len(tasks))
    by_run = [found[first : first + len(parts)] for first in range(0, len(found), len(parts))]
    return [replace(cheapest(run), operators=operators_of(run)) for run in by_run]

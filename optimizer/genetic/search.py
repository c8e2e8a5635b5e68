"""One run of the genetic algorithm with the analytic model as its fitness."""

import math
import time
from functools import lru_cache

import numpy as np

from optimizer.fitness import AnalyticFitness
from optimizer.genetic.activities import ActivityLists
from optimizer.genetic.evolution import evolve
from optimizer.genetic.settings import GeneticSettings
from optimizer.genetic.strings import IntegerStrings
from optimizer.problem import Problem
from optimizer.result import Found, Generation
from optimizer.watch import Watch
from wzsim.road import Records

POPULATION = 1000  # the dissertation's
GENERATIONS = {"ga": 600, "ga-string": 200}
PATIENCE = 250  # generations with no gain that end a run, unless the caller names a number of generations

# Runs that follow one another on a problem price many of the same closures, so they share their quotes.
_fitness_of = lru_cache(maxsize=1)(AnalyticFitness)


def genetic_search(
    task: tuple[Problem, Records, tuple[int, int]],
    method: str,
    settings: GeneticSettings,
    time_limit: float,
    watch: Watch,
) -> Found:
    """Evolve a population that includes one feasible schedule, until it stalls or its budget is out."""
    problem, founder, seed = task
    size, generations = settings.budget(POPULATION, GENERATIONS[method])
    representation = (ActivityLists if method == "ga" else IntegerStrings)(problem, settings)
    fitness, rng = _fitness_of(problem), np.random.default_rng(seed)
    history: list[Generation] = []
    began = math.inf
    for population in evolve(problem, representation, fitness, size, settings.selection, rng, founder[None]):
        history.append(population.summary())
        if len(history) == 1 or history[-1].best < history[-2].best:
            best = problem.schedule(representation.decode(population.best(1))[0])
            watch.offer(Found(best, history[-1].best))
        watch.progress("Evolving", len(history) / (generations + 1))
        if len(history) == 2:  # all the code has been compiled by now
            began = time.monotonic()
        stalled = len(history) > PATIENCE and history[-1].best >= history[-1 - PATIENCE].best
        if stalled and settings.generations is None:
            break
        if len(history) > generations or time.monotonic() - began > time_limit:
            break
    return Found(best, history[-1].best, tuple(history))

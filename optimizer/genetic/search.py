"""One run of the genetic algorithm with the analytic model as its fitness."""

import time

import numpy as np

from optimizer.fitness import AnalyticFitness
from optimizer.genetic.activities import ActivityLists
from optimizer.genetic.evolution import evolve
from optimizer.genetic.settings import GeneticSettings
from optimizer.genetic.strings import IntegerStrings
from optimizer.problem import Problem
from optimizer.result import Found, Generation
from wzsim.progress import Progress
from wzsim.road import Records

POPULATION = 1000  # the dissertation's
GENERATIONS = {"ga": 600, "ga-string": 200}


def genetic_search(
    problem: Problem,
    founder: Records,
    method: str,
    settings: GeneticSettings,
    seed: tuple[int, int],
    time_limit: float,
    progress: Progress,
) -> Found:
    """Evolve a population that includes one feasible schedule, until its generations or its time are out."""
    size, generations = settings.budget(POPULATION, GENERATIONS[method])
    representation = (ActivityLists if method == "ga" else IntegerStrings)(problem, settings)
    fitness, rng = AnalyticFitness(problem), np.random.default_rng(seed)
    history: list[Generation] = []
    began = time.monotonic()
    for population in evolve(problem, representation, fitness, size, settings.selection, rng, founder[None]):
        history.append(population.summary())
        progress("Evolving", len(history) / (generations + 1))
        if len(history) > generations or time.monotonic() - began > time_limit:
            break
    best = representation.decode(population.best(1))[0]
    return Found(problem.schedule(best), history[-1].best, tuple(history))

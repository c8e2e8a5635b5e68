"""One run of the genetic algorithm with the analytic model as its fitness."""

import numpy as np

from optimizer.fitness import AnalyticFitness
from optimizer.genetic.activities import ActivityLists
from optimizer.genetic.evolution import evolve
from optimizer.genetic.settings import GeneticSettings
from optimizer.problem import Problem
from optimizer.result import Found, Generation
from wzsim.progress import Progress
from wzsim.road import Records


def genetic_search(
    problem: Problem, settings: GeneticSettings, seed: tuple[int, int], founders: Records, progress: Progress
) -> Found:
    """Evolve a population for the set number of generations."""
    lists, rng, history = ActivityLists(problem, settings), np.random.default_rng(seed), []
    for population in evolve(problem, lists, AnalyticFitness(problem), settings, rng, founders):
        costs = population.costs[np.isfinite(population.costs)]
        history.append(Generation(float(costs.min()), float(costs.mean())))
        progress("Evolving", len(history) / (settings.generations + 1))
    return Found(problem.schedule(population.best(1)[0]), history[-1].best, tuple(history))

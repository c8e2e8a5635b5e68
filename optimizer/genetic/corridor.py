"""The genetic algorithm on a corridor: offspring are bred as for a uniform road, and mended when priced.

Each pass is bred as a road that may be closed whenever one of its segments may. A closure is then cut back
to what the segments, the ramps and the limits allow where the crew is, and any work that is left is done at
the end.
"""

from functools import partial
from itertools import pairwise

import numpy as np

from optimizer.corridor.mend import mend
from optimizer.corridor.problem import CorridorProblem
from optimizer.problem.definition import Problem, SearchSpace
from optimizer.problem.fitness import AnalyticFitness, Fitness
from optimizer.problem.stages import Stages
from wzsim.schedule.constraints import shortest_release


def analytic_fitness(problem: Problem | CorridorProblem) -> Fitness:
    """A corridor's mends each batch in place, since that was bred in a looser problem."""
    return partial(mend, problem) if isinstance(problem, CorridorProblem) else AnalyticFitness(problem)


def as_uniform(corridor: Problem | CorridorProblem) -> Problem:
    """The problem to breed in. That of a uniform road is itself.

    A corridor's has a stage for each stretch along which a closure can carry on. It may be closed whenever
    one of its segments may, and has no ramps.
    """
    if isinstance(corridor, Problem):
        return corridor
    scenario, rules = corridor.scenario, corridor.rules
    edges = np.append(0, np.flatnonzero(~rules.course.leads_on) + 1)
    times = np.arange(rules.horizon + 1)
    latest_ends = []
    for first, stop in pairwise(edges):
        barred = (rules.barred_from[np.unique(rules.road_of_stage[first:stop])] == times).all(axis=0)
        next_barred = np.minimum.accumulate(np.where(barred, times, rules.horizon)[:, ::-1], axis=1)[:, ::-1]
        latest_ends.append(np.minimum(next_barred, times + rules.longest[first, :, None]))
    crews, stretches = len(scenario.crews), len(latest_ends)
    space = SearchSpace(
        horizon=rules.horizon,
        length=scenario.project.work_left,
        first_crew=0,
        stop_crew=crews * stretches,
        is_last=True,
        shortest_break=rules.shortest_break,
        shortest_release=shortest_release(scenario, rules.road),
        opening=rules.opening,
        shortest=np.tile(rules.shortest, stretches),
        latest_end=np.concatenate(latest_ends),
        may_end=rules.may_end,
    )
    stages = Stages(np.add.reduceat(rules.course.lengths, edges[:-1]), np.arange(stretches) * crews, crews)
    road = rules.road._replace(crews=np.tile(rules.road.crews, stretches))
    names = tuple(crew.name for crew in scenario.crews)
    return Problem(scenario, road, space, stages, names, rules.finish, days=None, expected=False)

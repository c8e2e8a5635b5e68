"""The same problem on a coarser grid of times, whose schedules are schedules of the problem too.

A large project is first searched on a grid of about an hour, and on one coarse enough to hold the longest
closures. Those schedules are priced on the project's own grid, and their rewards start its bounds. Closures
whose floors alone cost more than the best of them are left out from then on. If its closures nearly outgrow
the table, ever finer grids are searched for up to about half of the time.
"""

import math

import numpy as np

from optimizer.problem.definition import Problem, build_problem, count
from optimizer.problem.fitness import priced
from optimizer.result import Solution
from wzsim.road.arrays import Records, intervals_a_day


def coarser_grids(problem: Problem) -> list[int]:
    """The multiples of the interval that divide a day and fit the horizon, from the finest.

    Traffic and rules mostly change on the hour, so only grids that keep step with the hours are taken.
    """
    day = intervals_a_day(problem.road)
    minutes = problem.scenario.project.interval_minutes
    grids = [factor for factor in range(2, min(day, problem.space.horizon) + 1) if day % factor == 0]
    return [factor for factor in grids if factor * minutes % 60 == 0 or 60 % (factor * minutes) == 0]


def closures_on_grid(problem: Problem, factor: int, longest: float = math.inf) -> float:
    """About how many closures of up to `longest` intervals there are on a grid `factor` times as coarse."""
    space = problem.space
    return float((space.latest_end - np.arange(space.horizon + 1)).clip(max=longest).sum()) / factor**2


def finest_grid(problem: Problem, closures: int, longest: float = math.inf) -> int:
    """The finest of the coarser grids that has no more than so many closures, or else the coarsest."""
    grids = coarser_grids(problem)
    return next((grid for grid in grids if closures_on_grid(problem, grid, longest) <= closures), grids[-1])


def coarsened(problem: Problem, factor: int) -> Problem:
    scenario = problem.scenario
    interval = scenario.project.interval_minutes * factor / 60
    project = scenario.project.model_copy(update={"interval": interval})
    coarse = scenario.model_copy(update={"project": project})
    return build_problem(coarse, problem.space.horizon // factor, expected=problem.expected)


def refined(problem: Problem, row: Records, factor: int) -> Solution:
    """A coarse grid's row, priced on the problem's own. It costs infinity if it breaks a rule there."""
    fine = np.zeros(problem.row_length, dtype=row.dtype)
    closures = fine[: count(row)]
    closures[:] = row[: len(closures)]
    closures["start"] *= factor
    closures["end"] *= factor
    if not problem.allows(fine):
        return Solution(problem.schedule(fine), math.inf)
    return priced(problem, fine)

"""The usual plan, against which a search's saving is measured.

One crew works each permitted window in turn, as far as the limits allow. Where the scenario has no windows,
it works each night. Of the crews that finish in time so, the plan is that of the cheapest.
"""

import math
from bisect import bisect_left
from dataclasses import replace

import numpy as np

from optimizer.exact.dive import take_break
from optimizer.problem.clock import is_overdue
from optimizer.problem.closure_prices import (
    NOTHING,
    Carried,
    PriceCache,
    handed_on,
    make_room,
    price_closure,
)
from optimizer.problem.definition import Problem
from optimizer.problem.fitness import fitness_for_few, priced
from optimizer.problem.residual_queues import NO_ROOM
from optimizer.problem.stages import after_work, at_outset
from optimizer.result import cheapest
from wzsim.road.arrays import WORK_TOLERANCE, Records, possible_work, step_indices
from wzsim.schedule.closures import Schedule


def usual_plan(problem: Problem) -> Schedule | None:
    """The usual plan, or None if it misses the deadline. Raises `TimeoutError` if time runs out."""
    permitted = _at_night(problem) if problem.scenario.limits.windows is None else problem
    cache = fitness_for_few(problem).price_cache
    plans = []
    for crew in range(len(problem.crew_names)):
        make_room(cache)
        if (row := _in_turn(permitted, cache, crew)) is not None:
            plans.append(priced(problem, row))
    return cheapest(plans).schedule if plans else None


def _at_night(problem: Problem) -> Problem:
    road = problem.road
    space = problem.space
    nights = road.steps["night"][step_indices(road, space.horizon * road.stride)].reshape(-1, road.stride)
    by_day = np.append(nights.min(axis=1) < 1, True)
    dawn = np.flatnonzero(by_day)[np.cumsum(by_day) - by_day]
    return replace(problem, space=space._replace(latest_end=np.minimum(space.latest_end, dawn)))


def _in_turn(problem: Problem, cache: PriceCache, number: int) -> Records | None:
    road = problem.road
    space = problem.space
    closures: list[tuple[int, int, int]] = []
    progress = at_outset(problem.stages)
    now = 0
    carried = NOTHING
    roomy = space.latest_end - np.arange(space.horizon + 1) >= space.shortest[:, None]
    for start in np.flatnonzero(roomy.any(axis=0)).tolist():
        crew = int(problem.stages.first_crews[progress.stage]) + number
        if start < now or not roomy[crew, start] or (closures and 0 < start - now < space.shortest_break):
            continue
        if is_overdue():
            raise TimeoutError
        inherited = take_break(road, cache, carried, now, start)[1] if carried != NOTHING else carried
        if end := _latest_end(problem, cache, crew, start, progress.left, inherited):
            closures.append((start, end, crew))
            progress = after_work(problem.stages, progress, possible_work(road, crew, end - start))
            if progress.left <= WORK_TOLERANCE:
                return problem.row(closures)
            now = end
            carried = handed_on(price_closure(road, cache, start, end, crew, inherited), end)
            if carried.residual == NO_ROOM:
                break
    return None


def _latest_end(
    problem: Problem, cache: PriceCache, crew: int, start: int, left: float, carried: Carried
) -> int:
    """The latest end that keeps the limits, up to the end of the stage. 0 if the shortest closure fails."""
    road = problem.road
    space = problem.space

    def fails(end: int) -> bool:
        return math.isinf(price_closure(road, cache, start, end, crew, carried)["fixed"])

    def finishes(end: int) -> bool:
        return possible_work(road, crew, end - start) >= left - WORK_TOLERANCE

    allowed = np.arange(start + space.shortest[crew], space.latest_end[crew, start] + 1)
    if not (ends := allowed[space.may_end[allowed]].tolist()):
        return 0
    ends = ends[: bisect_left(ends, True, key=finishes) + 1]
    if not fails(ends[-1]):
        return ends[-1]
    return 0 if fails(ends[0]) else ends[bisect_left(ends, True, key=fails) - 1]

"""The usual plan, against which a search's saving is measured.

One crew works each permitted window in turn, as far as the limits allow. Where the scenario has no windows,
it works each night. Of the crews that finish in time so, the plan is that of the cheapest.
"""

import math
from bisect import bisect_left
from dataclasses import replace

import numpy as np

from optimizer.corridor.mend import mend
from optimizer.corridor.prices import FOREVER
from optimizer.corridor.problem import CorridorProblem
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
from optimizer.result import Solution, cheapest
from wzsim.road.arrays import WORK_TOLERANCE, Records, Road, possible_work, step_indices
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.stages import stages_left
from wzsim.schedule.closures import Schedule


def usual_plan(problem: Problem | CorridorProblem) -> Schedule | None:
    """The usual plan, or None if it misses the deadline. Raises `TimeoutError` if time runs out."""
    if isinstance(problem, CorridorProblem):
        return _along_corridor(problem)
    permitted = _at_night(problem) if problem.scenario.limits.windows is None else problem
    cache = fitness_for_few(problem).price_cache
    plans = []
    for crew in range(len(problem.crew_names)):
        make_room(cache)
        if (row := _in_turn(permitted, cache, crew)) is not None:
            plans.append(priced(problem, row))
    return cheapest(plans).schedule if plans else None


def _along_corridor(problem: CorridorProblem) -> Schedule | None:
    """Each segment keeps its own windows, or else the night. A closure carries on for as long as it may."""
    scenario, rules = problem.scenario, problem.rules
    dawn = _next_dawn(rules.road, rules.horizon)
    barred_from = rules.barred_from.copy()
    for stage, road in zip(stages_left(scenario), rules.road_of_stage, strict=True):
        if scenario_at(scenario, stage).limits.windows is None:
            barred_from[road] = np.minimum(barred_from[road], dawn)
    permitted = replace(problem, rules=rules._replace(barred_from=barred_from))
    plans = []
    for crew in scenario.usable_crews:
        if is_overdue():
            raise TimeoutError
        row = problem.row([(0, FOREVER, crew)])
        if math.isfinite(cost := mend(permitted, row[None])[0]):
            plans.append(Solution(problem.schedule(row), cost))
    return cheapest(plans).schedule if plans else None


def _next_dawn(road: Road, horizon: int) -> Records:
    """For each time, the first interval from then on that is not all night."""
    nights = road.steps["night"][step_indices(road, horizon * road.stride)].reshape(-1, road.stride)
    by_day = np.append(nights.min(axis=1) < 1, True)
    return np.flatnonzero(by_day)[np.cumsum(by_day) - by_day]


def _at_night(problem: Problem) -> Problem:
    space = problem.space
    dawn = _next_dawn(problem.road, space.horizon)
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

"""A good schedule for little work: take closure after closure by the bounds, and never go back."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optimizer.exact.bounds import costs_to_finish
from optimizer.exact.stage_bounds import BoundedStage
from optimizer.exact.table import Table, last_end
from optimizer.problem.closure_prices import (
    NOTHING,
    Carried,
    PriceCache,
    handed_on,
    make_room,
    price_closure,
    wait,
)
from optimizer.problem.definition import Problem
from optimizer.problem.residual_queues import NO_ROOM
from wzsim.road.arrays import WORK_TOLERANCE, Records, Road, intervals_a_day
from wzsim.road.costs import work_price
from wzsim.support import stopwatch
from wzsim.support.jit import compiled

STARTS = 6
TRIES = 12  # the most starts that are tried for each closure, and the most ends for each start

# `others` is all of a closure's outlook that its floor leaves out.
_OPTION = np.dtype([("floor", "f8"), ("others", "f8"), ("left", "f8"), ("end", "i8"), ("crew", "i8")])


class _Step(NamedTuple):
    """A next closure, priced with the queue that it inherits."""

    outlook: float  # its cost, with the break before it and the bound on all after it
    start: int
    end: int
    crew: int
    left: float
    carried: Carried


def dive(problem: Problem, table: Table, stages: list[BoundedStage], deadline: float) -> Records | None:
    """The row of a schedule, or None at a dead end. The bounds must cover the whole horizon.

    After the deadline it takes the first closure that keeps the limits.
    """
    make_room(table.price_cache)
    closures = []
    last = _Step(outlook=0.0, start=0, end=0, crew=0, left=0.0, carried=NOTHING)
    for stage in stages:
        last = last._replace(left=stage.space.length)
        while last.left > WORK_TOLERANCE:
            best = last._replace(outlook=math.inf)
            for promise, start, idling in _starts(problem, table, stage, last):
                if _will_do(best, promise, deadline):
                    break
                best = _better_step(problem, table, stage, last, start, idling, best, deadline)
            if math.isinf(best.outlook):
                return None
            closures.append((best.start, best.end, best.crew))
            last = best
    return problem.row(closures)


def _will_do(best: _Step, promise: float, deadline: float) -> bool:
    """Whether to look no further, though another closure has this promise."""
    return promise >= best.outlook or (math.isfinite(best.outlook) and stopwatch.seconds() > deadline)


def _starts(
    problem: Problem, table: Table, stage: BoundedStage, last: _Step
) -> Iterator[tuple[float, int, float]]:
    """The bound, time and idling of the best start, then of the best that leaves ever longer to clear."""
    road = problem.road
    space, frame, bounds = stage
    for reach in (2 * len(table.floors), space.horizon):
        times = np.arange(last.end, min(frame.last_end, last.end + space.shortest_break + reach) + 1)
        rests = (times - last.end) * bool(last.end)
        idling = np.where(rests < space.shortest_release, road.prices.idling * road.interval * rests, 0.0)
        idling += road.prices.overhead * road.interval * rests
        if not last.end:
            idling = space.opening[times]
        promises = idling + costs_to_finish(bounds, bounds.ready, times, np.full(len(times), last.left))
        promises[(rests > 0) & (rests < space.shortest_break)] = np.inf
        if np.isfinite(promises).any():
            break
    first = 0
    for tried in range(STARTS):
        if first < len(times):
            first += int(np.argmax(promises[first:] <= promises[first:].min() + 1e-3))
            yield float(promises[first]), int(times[first]), float(idling[first])
            first += max(1, intervals_a_day(road) >> (STARTS - 1 - tried))


def _better_step(
    problem: Problem,
    table: Table,
    stage: BoundedStage,
    last: _Step,
    start: int,
    idling: float,
    best: _Step,
    deadline: float,
) -> _Step:
    """The best closure from this start, or `best` if that is better."""
    road = problem.road
    cache = table.price_cache
    waited, carried = take_break(road, cache, last.carried, last.end, start)
    untried = np.concatenate(
        [
            _options(problem, table, stage, start, crew, last.left)
            for crew in range(stage.space.first_crew, stage.space.stop_crew)
        ]
    )
    untried["others"] += idling + waited
    for _ in range(TRIES):
        promises = untried["floor"] + untried["others"]
        if _will_do(best, promises.min(initial=np.inf), deadline):
            break
        _, others, left, end, crew = untried[promises.argmin()].tolist()
        price = price_closure(road, cache, start, end, crew, carried)
        outlook = float(price["fixed"] + price["clearing"] + others)
        after = handed_on(price, end)
        if outlook < best.outlook and after.residual != NO_ROOM:
            best = _Step(outlook, start, end, crew, left, after)
        untried["floor"][promises.argmin()] = np.inf
        if math.isinf(outlook):  # it exceeded a limit, so try one that is clearly shorter
            untried = untried[untried["end"] <= end - max(1, (end - start) // 8)]
    return best


@compiled
def take_break(
    road: Road, cache: PriceCache, carried: Carried, begin: int, end: int
) -> tuple[float, Carried]:
    return wait(road, cache, carried, begin, end) if begin < end else (0.0, carried)


def _options(
    problem: Problem, table: Table, stage: BoundedStage, start: int, crew: int, left: float
) -> Records:
    """Each closure that a crew could make from this start."""
    road = problem.road
    space, frame, bounds = stage
    ends = np.arange(
        start + space.shortest[crew], min(frame.last_end, last_end(space, table, start, crew)) + 1
    )
    ends = ends[space.may_end[ends]]
    after = (left - table.works[crew, ends - start]).clip(min=0.0)
    rest = costs_to_finish(bounds, bounds.ended, ends, after)
    nights = (table.nights[ends] - table.nights[start]) / (ends - start)
    work = work_price(road.prices, road.crews[crew]["unit_cost"], nights) * (left - after)
    options = np.empty(len(ends), dtype=_OPTION)
    options["floor"] = table.floors[table.places[start], crew, ends - start]
    options["others"] = work + np.where(after > WORK_TOLERANCE, rest, frame.finish[ends])
    options["left"] = after
    options["end"] = ends
    options["crew"] = crew
    return options

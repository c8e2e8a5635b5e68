"""The quickest schedule in which each closure waits until the queue of the one before has cleared.

No closure then bears on another, so it is found with little work however long the horizon or the closures.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from optimizer.exact.dive import take_break
from optimizer.problem.clock import is_overdue, slices
from optimizer.problem.closure_prices import (
    NOTHING,
    PriceCache,
    handed_on,
    has_queue,
    new_price_cache,
    price_closure,
    wait,
)
from optimizer.problem.definition import Problem, SearchSpace
from optimizer.problem.within_limits import longest_by_place
from wzsim.road.arrays import WORK_TOLERANCE, Records, Road, cycle_places, possible_work
from wzsim.support.jit import compiled, shared

PROGRESS = np.dtype(
    [
        ("work", "f8"),  # the most that is done when a closure ends here, or -1
        ("start", "i8"),  # of that closure
        ("crew", "i8"),
        ("follows", "i8"),  # where the closure before one that starts here had best end, or 0
    ]
)


def new_progress(problem: Problem) -> Records:
    progress = np.zeros(problem.space.horizon + 1, dtype=PROGRESS)
    progress["work"][1:] = -1.0
    return progress


def closures_ending_at(progress: Records, end: int) -> list[tuple[int, int, int]]:
    """The schedule that `progress` holds for this end. There is none for an end of 0."""
    closures = []
    while end:
        start = int(progress[end]["start"])
        closures.append((start, end, int(progress[end]["crew"])))
        end = int(progress[start]["follows"])
    return closures[::-1]


def first_end(advance: Callable[[int, int, int], tuple[int, int]], begin: int, horizon: int) -> int:
    """When a stage is first done, or 0 if it is not by the horizon or in the time allowed.

    `advance(first, stop, rested)` goes through those times. It returns when the stage is done, or 0, and the
    new `rested`: the best end of a closure after which the crew has had its break.
    """
    rested = 0
    for first, stop in slices(begin, horizon + 1):
        if is_overdue():
            break
        end, rested = advance(first, stop, rested)
        if end:
            return end
    return 0


def with_clear_queues(problem: Problem, begin: int) -> Records | None:
    """The row of that quickest schedule from `begin` on, or None if none was found to fit the horizon."""
    road = problem.road
    places = cycle_places(road, problem.space.horizon + 1)
    longest = longest_by_place(problem.space.latest_end, places, places.max() + 1)
    cache = new_price_cache(replace(problem, days=problem.on_mean_day().days))
    closures: list[tuple[int, int, int]] = []
    for space in problem.stage_spaces:
        progress = new_progress(problem)
        advance = partial(_first_finish, road, space, cache, places, longest, begin, progress)
        end = first_end(advance, begin, space.horizon)
        if not end:
            return None
        closures += closures_ending_at(progress, end)
        carried = handed_on(price_closure(road, cache, *closures[-1], NOTHING), end)
        begin = end + space.shortest_break
        while not space.is_last and has_queue(take_break(road, cache, carried, end, begin)[1]):
            begin += 1
    return problem.row(closures)


@compiled
def _first_finish(
    road: Road,
    space: SearchSpace,
    cache: PriceCache,
    places: Records,
    longest: Records,
    begin: int,
    progress: Records,
    first: int,
    stop: int,
    rested: int,  # the best end of a closure that lies a break back, and whose queue has cleared
) -> tuple[int, int]:
    """`longest` is by [crew, place], and is cut whenever a closure is found to exceed a limit."""
    for now in range(first, stop):
        here = progress[now]
        if progress[here.follows].work > progress[rested].work:
            rested = here.follows
        here.follows = rested
        while _most_work(road, space, places, longest, begin, now, progress):
            price = price_closure(road, cache, here.start, now, here.crew, NOTHING)
            if price.fixed == np.inf:
                longest[here.crew, places[here.start]] = _within_limits(
                    road, cache, here.start, now, here.crew
                )
                continue
            if here.work >= space.length - WORK_TOLERANCE:
                return now, rested
            clear = now
            carried = handed_on(price, now)
            while has_queue(carried) and clear <= space.horizon:
                clear, carried = clear + 1, wait(road, cache, carried, clear, clear + 1)[1]
            here.follows = now if clear == now and not road.max_continuous else rested
            later = max(clear, now + space.shortest_break)
            if later <= space.horizon and here.work > progress[progress[later].follows].work:
                progress[later].follows = now
            break
    return 0, rested


@shared
def _most_work(
    road: Road, space: SearchSpace, places: Records, longest: Records, begin: int, end: int, progress: Records
) -> bool:
    """Note the closure that ends now with most work done. Returns whether it beats ending earlier."""
    here = progress[end]
    here.work = earlier = progress[here.follows].work
    if not space.may_end[end]:
        return False
    for crew in range(space.first_crew, space.stop_crew):
        widest = 0
        for duration in longest[crew]:
            widest = max(widest, duration)
        for start in range(max(begin, end - widest), end - space.shortest[crew] + 1):
            if end <= min(space.latest_end[crew, start], start + longest[crew, places[start]]):
                work = progress[progress[start].follows].work + possible_work(road, crew, end - start)
                if work > here.work:
                    here.work = work
                    here.start = start
                    here.crew = crew
    return here.work > earlier


@shared
def _within_limits(road: Road, cache: PriceCache, start: int, too_late: int, crew: int) -> int:
    """The longest duration from this start that keeps the limits, by bisection."""
    end = start
    while too_late - end > 1:
        middle = (end + too_late) // 2
        passes = price_closure(road, cache, start, middle, crew, NOTHING).fixed == np.inf
        end, too_late = (end, middle) if passes else (middle, too_late)
    return end - start

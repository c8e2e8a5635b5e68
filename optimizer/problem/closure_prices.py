"""What one closure costs, computed once and remembered.

A closure's cost depends only on its place in the traffic's cycle, its duration, its crew and the queue
that it inherits, so a search asks for the same few thousand again and again. Every search prices closures
and breaks here, and so need not know whether the cost is the mean day's or the mean over days that vary.
"""

from typing import NamedTuple

import numpy as np

from optimizer.problem.definition import Problem
from optimizer.problem.leftovers import NO_ROOM, Leftovers, new_leftovers, price_on_days, slot
from wzsim.analytic.flow import FOREVER, NONE, Impact, Queue, breaks_limits, close_lane, reopen
from wzsim.road.arrays import (
    Record,
    Records,
    Road,
    at_width,
    closed_length,
    step_index,
    work_price_and_rental,
)
from wzsim.road.costs import delay_dollars
from wzsim.support.jit import compiled, shared

CLOSURE_PRICE = np.dtype(
    [
        ("key", "i8"),  # the closure's place, duration and crew in one number
        ("queue_before", "f8"),
        ("behind_before", "f8"),
        ("leftover_before", "i8"),  # with the break since then, in one number
        ("fixed", "f8"),  # setup, rental and the road users' cost while it is up; infinite past a limit
        ("unit_price", "f8"),  # of its work
        ("queue_after", "f8"),
        ("behind_after", "f8"),
        ("leftover_after", "i8"),
        ("shut_after", "i8"),
        ("clearing", "f8"),  # what road users pay more if no closure follows
    ]
)


class Carried(NamedTuple):
    """What a closure hands on to the next."""

    queue: Queue  # on the mean day
    leftover: int  # on the sample of days; see leftovers.py
    since: int  # when the closure ended
    shut: int  # for how long the lane had been shut by then, where that has a limit


NOTHING = Carried(NONE, 0, 0, 0)


class PriceCache(NamedTuple):
    prices: Records  # of a fixed size: a price replaces the one that was in its place. The last is infinite
    leftovers: (
        Leftovers | None
    )  # None where only the mean day counts. The code for the sample is then left out


def new_price_cache(problem: Problem) -> PriceCache:
    leftovers = problem.days and new_leftovers(problem.days, problem.expected)
    prices = np.zeros((1 << 18) + 1, dtype=CLOSURE_PRICE)
    prices[-1]["fixed"] = np.inf
    return PriceCache(prices, leftovers)


def make_room(cache: PriceCache) -> None:
    """Forget all if the leftovers are nearly full. Call it only while no `Carried` is in use."""
    if (leftovers := cache.leftovers) and leftovers.used[0] > 0.75 * len(leftovers.kept):
        cache.prices["key"] = leftovers.alone["key"] = leftovers.by_hash[:] = 0
        leftovers.used[0] = NO_ROOM + 1


@shared
def impact_dollars(road: Road, impact: Impact) -> float:
    return delay_dollars(road.prices, impact.queuing, impact.moving, impact.detour)


@shared
def handed_on(price: Record, end: int) -> Carried:
    return Carried(Queue(price.queue_after, price.behind_after), price.leftover_after, end, price.shut_after)


@compiled
def price_closure(road: Road, cache: PriceCache, start: int, end: int, crew: int, carried: Carried) -> Record:
    """The price of a closure that inherits these queues. It holds until the next call."""
    shut = end - start + (carried.shut if carried.since == start else 0) if road.max_continuous else 0
    if shut > road.max_continuous:
        return cache.prices[-1]
    key, queue = (step_index(road, start * road.stride) << 32) | ((end - start) << 8) | crew, carried.queue
    leftover = ((start - carried.since) << 20) + carried.leftover if carried.leftover else 0
    found = cache.prices[slot(key + (int((queue.extra + queue.behind) * 4096) << 13) + leftover * 0x9E3779B1)]
    is_same_queue = found.queue_before == queue.extra and found.behind_before == queue.behind
    if not (found.key == key and found.leftover_before == leftover and is_same_queue):
        found.key, found.leftover_before = key, leftover
        found.queue_before, found.behind_before = queue
        narrowed = at_width(road, road.crews[crew].width)
        impact = close_lane(narrowed, start, end, closed_length(road, crew, end - start), queue)
        clearing = reopen(road, end, FOREVER, impact.queue)
        found.queue_after, found.behind_after = impact.queue
        found.fixed, found.clearing = impact_dollars(road, impact), impact_dollars(road, clearing)
        found.leftover_after = 0
        if breaks_limits(road, impact, clearing):
            found.fixed = np.inf
        else:
            _weigh_days(road, cache.leftovers, start, end, crew, carried, found)
        found.unit_price, rental = work_price_and_rental(road, start, end, crew)
        found.fixed += road.crews[crew].setup_cost + rental
    found.shut_after = shut
    return found


@shared
def _weigh_days(
    road: Road, leftovers: Leftovers | None, start: int, end: int, crew: int, carried: Carried, price: Record
) -> None:
    """What a leftover is sure to cost is charged at once, to the closure that leaves it."""
    if leftovers is not None:
        dollars, price.leftover_after = price_on_days(
            road, leftovers, price.key, start, end, crew, carried.leftover, carried.since
        )
        if leftovers.is_priced or dollars == np.inf:
            before, after = leftovers.kept[carried.leftover], leftovers.kept[price.leftover_after]
            price.fixed, price.clearing = dollars + after.sure - before.sure, after.owed


@shared
def wait(road: Road, cache: PriceCache, carried: Carried, begin: int, now: int) -> tuple[float, Carried]:
    """What road users pay for a stretch of a break, and the queues at its end."""
    dollars, queue = 0.0, carried.queue
    if queue.extra != 0.0:
        drained = reopen(road, begin, now, queue)
        dollars, queue = impact_dollars(road, drained), drained.queue
    dollars, leftover = _wait_on_days(cache.leftovers, carried, now, dollars)
    return dollars, Carried(queue, leftover, carried.since, carried.shut)


@shared
def _wait_on_days(
    leftovers: Leftovers | None, carried: Carried, now: int, dollars: float
) -> tuple[float, int]:
    if leftovers is None:
        return dollars, 0
    leftover, dollars = leftovers.kept[carried.leftover], 0.0 if leftovers.is_priced else dollars
    if now - carried.since >= leftover.lasts:
        return dollars + leftover.owed, 0
    return dollars, carried.leftover

"""What one closure costs, computed once and remembered.

A closure's cost depends only on its place in the traffic's cycle, its duration, its crew and the queue
that it inherits, so a search asks for the same few thousand again and again. Every search prices closures
and breaks here, and so need not know whether the cost is the mean day's or the mean over days that vary.
"""

import mmap
from typing import Annotated, NamedTuple

import numpy as np

from optimizer.problem.definition import Problem
from optimizer.problem.residual_queues import NO_ROOM, Residuals, new_residuals, price_on_days, slot
from wzsim import pricing
from wzsim.pricing import CLEAR, STATE, State, difference, is_clear, read_state, write_state
from wzsim.road.arrays import Road, closed_length, step_index, work_price_and_rental
from wzsim.road.days import no_days
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Record, Records, dtype_of


class ClosurePrice(Record):
    key: int  # the closure's place, duration and crew in one number
    state_before: Annotated[Record, STATE]
    residual_before: int  # with the break since then, in one number
    fixed: float  # setup, rental and the road users' cost while it is up; infinite past a limit
    unit_price: float  # of its work
    state_after: Annotated[Record, STATE]
    residual_after: int
    shut_after: int
    clearing: float  # what road users pay more if no closure follows


CLOSURE_PRICE = dtype_of(ClosurePrice)


class Carried(NamedTuple):
    """What a closure hands on to the next."""

    state: State  # on the mean day
    residual: int  # on the sample of days; see residual_queues.py
    since: int  # when the closure ended
    shut: int  # for how long the lane had been shut by then, where that has a limit


NOTHING = Carried(state=CLEAR, residual=0, since=0, shut=0)


class PriceCache(NamedTuple):
    prices: Records  # of a fixed size: a price replaces the one that was in its place. The last is infinite
    residuals: Residuals  # with no samples, where only the mean day counts


def new_price_cache(problem: Problem, *, for_few: bool = False) -> PriceCache:
    """A cache `for_few` closures is ready at once, where clearing one takes 3 ms, but is slower to search."""
    size = (1 << 18) + 1
    if for_few:  # the system clears each page when it is first used
        prices = np.frombuffer(mmap.mmap(-1, size * CLOSURE_PRICE.itemsize), dtype=CLOSURE_PRICE)
    else:
        prices = np.zeros(size, dtype=CLOSURE_PRICE)
    prices[-1]["fixed"] = np.inf
    days = problem.days or no_days(problem.road)
    residuals = new_residuals(days, is_priced=problem.expected, clears_slowly=problem.clears_slowly_on_days)
    return PriceCache(prices=prices, residuals=residuals)


def make_room(cache: PriceCache) -> None:
    """Forget all if the residuals are nearly full. Call it only while no `Carried` is in use."""
    residuals = cache.residuals
    if residuals.used[0] > 0.75 * len(residuals.kept):
        cache.prices["key"] = residuals.alone["key"] = residuals.by_hash[:] = 0
        residuals.used[0] = NO_ROOM + 1


@shared
def handed_on(price: ClosurePrice, end: int) -> Carried:
    return Carried(
        state=read_state(price["state_after"]),
        residual=price["residual_after"],
        since=end,
        shut=price["shut_after"],
    )


@shared
def has_queue(carried: Carried) -> bool:
    """Whether a queue is handed on, on the mean day or in any sample."""
    return not is_clear(carried.state) or carried.residual != 0


@shared
def look_up_price(
    road: Road, cache: PriceCache, start: int, end: int, crew: int, carried: Carried
) -> ClosurePrice:
    """The price of a closure that inherits these queues. It holds until the next call."""
    shut = end - start + (carried.shut if carried.since == start else 0) if road.max_continuous else 0
    if shut > road.max_continuous:
        return cache.prices[-1]
    key = (step_index(road, start * road.stride) << 36) | ((end - start) << 16) | crew
    residual = ((start - carried.since) << 20) + carried.residual if carried.residual else 0
    vehicles = difference(carried.state, CLEAR)
    price = cache.prices[slot(key + (int(vehicles * 4096) << 13) + residual * 0x9E3779B1)]
    is_same_state = difference(read_state(price.state_before), carried.state) == 0.0
    if not (price.key == key and price.residual_before == residual and is_same_state):
        price.key = key
        price.residual_before = residual
        write_state(price.state_before, carried.state)
        _work_out(road, cache.residuals, start, end, crew, carried, price)
    price.shut_after = shut
    return price


@compiled
def price_closure(
    road: Road, cache: PriceCache, start: int, end: int, crew: int, carried: Carried
) -> ClosurePrice:
    """`look_up_price`, for Python and for loops in which the cost of a call does not matter."""
    return look_up_price(road, cache, start, end, crew, carried)


@compiled
def _work_out(
    road: Road, residuals: Residuals, start: int, end: int, crew: int, carried: Carried, price: ClosurePrice
) -> None:
    length = closed_length(road, crew, end - start)
    impact = pricing.close(road, road.crews[crew].layout, start, end, length, carried.state)
    clearing = pricing.clear(road, end, impact.state)
    write_state(price.state_after, impact.state)
    price.fixed = pricing.dollars(road, impact)
    price.clearing = pricing.dollars(road, clearing)
    price.residual_after = 0
    if pricing.breaks_limits(road, impact, clearing):
        price.fixed = np.inf
    elif residuals.days.samples:
        _weigh_days(road, residuals, start, end, crew, carried, price)
    price.unit_price, rental = work_price_and_rental(road, start, end, crew)
    price.fixed += road.crews[crew].setup_cost + rental


@shared
def _weigh_days(
    road: Road, residuals: Residuals, start: int, end: int, crew: int, carried: Carried, price: ClosurePrice
) -> None:
    """What a residual is sure to cost is charged at once, to the closure that leaves it."""
    dollars, price.residual_after = price_on_days(
        road, residuals, price.key, start, end, crew, carried.residual, carried.since
    )
    if residuals.is_priced or dollars == np.inf:
        before = residuals.kept[carried.residual]
        after = residuals.kept[price.residual_after]
        price.fixed = dollars + after.sure - before.sure
        price.clearing = after.owed


@shared
def wait(road: Road, cache: PriceCache, carried: Carried, begin: int, now: int) -> tuple[float, Carried]:
    """What road users pay for a stretch of a break, and the queues at its end."""
    dollars = 0.0
    state = carried.state
    residual = carried.residual
    if not is_clear(state):
        drained = pricing.reopen(road, begin, now, state)
        dollars = 0.0 if cache.residuals.is_priced else pricing.dollars(road, drained)
        state = drained.state
    if residual and now - carried.since >= cache.residuals.kept[residual].lasts:
        dollars += cache.residuals.kept[residual].owed
        residual = 0
    return dollars, Carried(state=state, residual=residual, since=carried.since, shut=carried.shut)

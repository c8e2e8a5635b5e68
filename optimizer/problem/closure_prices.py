"""What one closure costs, computed once and remembered.

A closure's cost depends only on its place in the traffic's cycle, its duration, its crew and the queue
that it inherits, so a search asks for the same few thousand again and again.
"""

import numpy as np

from wzsim.analytic.flow import FOREVER, Impact, Queue, breaks_limits, close_lane, reopen
from wzsim.road.arrays import Record, Records, Road, closed_length, step_index, work_price_and_rental
from wzsim.road.costs import delay_dollars
from wzsim.support.jit import compiled, shared

CLOSURE_PRICE = np.dtype(
    [
        ("key", "i8"),  # the closure's place, duration and crew in one number
        ("queue_before", "f8"),
        ("behind_before", "f8"),
        ("fixed", "f8"),  # setup, rental and the road users' cost while it is up; infinite past a limit
        ("unit_price", "f8"),  # of its work
        ("queue_after", "f8"),
        ("behind_after", "f8"),
        ("clearing", "f8"),  # the road users' cost of that queue if no closure follows
    ]
)
_BITS = 18


def new_price_cache() -> Records:
    """An empty memory. It has a fixed size: a price replaces the one that was in its place."""
    return np.zeros(1 << _BITS, dtype=CLOSURE_PRICE)


@shared
def impact_dollars(road: Road, impact: Impact) -> float:
    return delay_dollars(road.prices, impact.queuing, impact.moving, impact.detour)


@shared
def queue_after(price: Record) -> Queue:
    return Queue(price.queue_after, price.behind_after)


@compiled
def price_closure(road: Road, price_cache: Records, start: int, end: int, crew: int, queue: Queue) -> Record:
    """The price of a closure that inherits this extra queue. It holds until the next call."""
    key = (step_index(road, start * road.stride) << 32) | ((end - start) << 8) | crew
    scrambled = (key + (int((queue.extra + queue.behind) * 4096) << 13)) * 0x2545F4914F6CDD1D
    found = price_cache[(scrambled >> (64 - _BITS)) & ((1 << _BITS) - 1)]
    if found.key != key or found.queue_before != queue.extra or found.behind_before != queue.behind:
        impact = close_lane(road, start, end, closed_length(road, crew, end - start), queue)
        found.key, found.queue_before, found.behind_before = key, queue.extra, queue.behind
        found.queue_after, found.behind_after = impact.queue
        clearing = reopen(road, end, FOREVER, impact.queue)
        found.unit_price, rental = work_price_and_rental(road, start, end, crew)
        found.fixed = road.crews[crew].setup_cost + rental + impact_dollars(road, impact)
        found.clearing = impact_dollars(road, clearing)
        if breaks_limits(road, impact, clearing):
            found.fixed = np.inf
    return found

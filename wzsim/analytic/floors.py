"""Floors under what closures and their queues cost road users, added up from each rule's own."""

from typing import NamedTuple

import numpy as np

from wzsim.analytic import rules
from wzsim.analytic.closure import clear
from wzsim.road.arrays import Records, Road, next_index, step_index
from wzsim.road.costs import usage_of, user_dollars
from wzsim.support.jit import compiled, shared
from wzsim.traffic import open_road
from wzsim.traffic.impact import NO_QUEUE, AddedQueue

FLOOR = np.dtype(
    [
        ("fixed", "f8"),  # dollars, while the closure is up
        ("per_length", "f8"),  # and more, for each unit of closed length
        ("clearing", "f8"),  # afterwards, whatever follows
    ]
)


@compiled
def add_floors(
    road: Road, layout: int, start: int, longest: float, weight: float, with_clearing: bool, floors: Records
) -> None:
    """Add, by duration and with this weight, the floors of the closures that start at this interval.

    They hold for any that closes no more than the `longest` length. One pass serves every duration, since
    the floors grow by running sums.
    """
    index = step_index(road, start * road.stride)
    clearing = open_road.clearing_from(index)
    waiting = user_dollars(road.prices, usage_of(queuing=weight))
    queue = fixed = per_length = 0.0
    for duration in range(1, len(floors)):
        for _ in range(road.stride):
            floor = rules.floor(road, road.layouts[layout, index], longest, queue)
            queue = floor.queue
            fixed += floor.fixed * weight
            per_length += floor.per_length * weight
            clearing = open_road.a_step_later(road, clearing, index)
            index = next_index(road, index)
        floors[duration].fixed += fixed
        floors[duration].per_length += per_length
        if with_clearing and queue > NO_QUEUE:
            hours, clearing = open_road.floor(road, clearing, queue)
            floors[duration].clearing += hours * waiting


class Aftermath(NamedTuple):
    """What is to come of the queue that a closure leaves."""

    whole: float  # dollars, if no closure follows
    least: float  # dollars, whatever follows
    steps: int  # of open road, after which it is surely gone


@shared
def aftermath(road: Road, time: int, queue: AddedQueue) -> Aftermath:
    index = step_index(road, time * road.stride)
    least = open_road.floor(road, open_road.clearing_from(index), queue.vehicles)[0]
    return Aftermath(
        whole=user_dollars(road.prices, clear(road, time, queue).usage),
        least=user_dollars(road.prices, usage_of(queuing=least)),
        steps=open_road.steps_to_clear(road, index, queue.vehicles),
    )


def relieved(road: Road) -> Road:
    """The road on which no closure's queue is longer than the true one, or than that of a longer closure.

    All who can divert do. While the back of the queue still moves after the lane reopens, they still do.
    """
    return road._replace(directed=np.full((1, 1), np.inf), is_relieved=True)


def length_matters_to_limits(road: Road) -> bool:
    """Whether the closed length can decide if a closure on the `relieved` road passes a limit."""
    return road.two_lane or road.max_delay < np.inf

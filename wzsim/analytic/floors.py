"""Floors under what closures and their queues cost road users, added up from each rule's own."""

from typing import NamedTuple

import numpy as np

from wzsim.analytic import rules, two_lane
from wzsim.analytic.both_ways import State, clear, ends_of, is_closed
from wzsim.analytic.closure import FOREVER
from wzsim.road.arrays import FULL, OPEN, Records, Road, next_index, other_way, step_index
from wzsim.road.costs import usage_of, user_dollars
from wzsim.support.jit import compiled, shared
from wzsim.traffic import open_road
from wzsim.traffic.impact import NO_QUEUE

FLOOR = np.dtype(
    [
        ("fixed", "f8"),  # dollars, while the closure is up
        ("per_length", "f8"),  # and more, for each unit of closed length
        ("clearing", "f8"),  # afterwards, whatever follows
    ]
)


@shared
def add_floors(
    road: Road, layout: int, start: int, longest: float, weight: float, with_clearing: bool, floors: Records
) -> None:
    """Add, by duration and with this weight, the floors of the closures that start at this interval.

    They hold for any that closes no more than the `longest` length. One pass serves every duration, since
    the floors grow by running sums.
    """
    if road.two_lane:
        two_lane.add_floors(road, layout, start, longest, weight, floors)
    elif is_closed(road, layout):
        _add_one_way(road, layout, start, longest, weight, with_clearing, floors)
    if is_closed(other_way(road), layout):
        _add_one_way(other_way(road), layout, start, longest, weight, with_clearing, floors)


@compiled
def _add_one_way(
    road: Road, layout: int, start: int, longest: float, weight: float, with_clearing: bool, floors: Records
) -> None:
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


@compiled
def aftermath(road: Road, time: int, state: State) -> Aftermath:
    if road.two_lane:
        turns, steps = two_lane.reopen(road, time, FOREVER, ends_of(state))
        return Aftermath(whole=user_dollars(road.prices, turns.usage), least=0.0, steps=steps)
    index = step_index(road, time * road.stride)
    least = 0.0
    steps = 0
    for roadway, queue in ((road, state.main.vehicles), (other_way(road), state.opposing.vehicles)):
        if queue > 0.0:
            least += open_road.floor(roadway, open_road.clearing_from(index), queue)[0]
            steps = max(steps, open_road.steps_to_clear(roadway, index, queue))
    return Aftermath(
        whole=user_dollars(road.prices, clear(road, time, state).usage),
        least=user_dollars(road.prices, usage_of(queuing=least)),
        steps=steps,
    )


def has_rough_floors(road: Road, layout: int) -> bool:
    """`Road.has_rough_floors` for one layout. If it has not, its floors are its costs."""
    if road.two_lane:
        return road.has_rough_floors
    steps = (roadway.layouts[layout] for roadway in road.roadways)
    return any(closed["kind"][0] not in (OPEN, FULL) and closed["divertible"].any() for closed in steps)


def closing_at_least(road: Road, length: float) -> Road:
    """The road on which floors need not hold for closures of less than this length."""
    return road._replace(links=road.links._replace(shortest_work=length - road.links.taper_length))


def clears_slowly(road: Road) -> bool:
    """Whether a queue surely costs no less if a closure follows than if none does."""
    return not road.two_lane and all(map(open_road.clears_slowly, road.roadways))


def relieved(road: Road) -> Road:
    """The road on which no closure's queue is longer than the true one, or than that of a longer closure.

    All who can divert do. While the back of the queue still moves after the lane reopens, they still do.
    A signal whose greens are chosen for the closure leaves nobody behind.
    """
    everyone = np.full((1, 1), np.inf)
    return road._replace(
        directed=everyone, opposing=road.opposing._replace(directed=everyone), is_relieved=True
    )


def length_matters_to_limits(road: Road) -> bool:
    """Whether the closed length can decide if a closure on the `relieved` road exceeds a limit."""
    return road.two_lane or road.max_delay < np.inf

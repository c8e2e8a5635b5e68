"""The road with no closure: the flow that it delivers, and how an added queue drains on it."""

import math
from typing import NamedTuple

from wzsim.road.arrays import Road, Step, first_storage, next_index
from wzsim.road.costs import usage_of
from wzsim.support.jit import shared
from wzsim.traffic import patience
from wzsim.traffic.impact import NO_QUEUE, NO_TIME, AddedQueue, Impact, followed_by, total_queue


@shared
def delivered_flow(road: Road, step: Step, upstream: float, hours: float) -> tuple[float, float]:
    """The flow that the open road delivers from a queue upstream, and for how many of these hours."""
    capacity = road.links.capacity
    if step.demand >= capacity:
        return capacity, hours
    if upstream > NO_QUEUE:
        return capacity, min(hours, upstream / (capacity - step.demand))
    return step.demand, hours


@shared
def advance(road: Road, step: Step, impact: Impact, hours: float) -> Impact:
    """Add so many hours of a step on the open road to the impact so far."""
    capacity = road.links.capacity
    while hours > NO_TIME:
        inflow, steady = delivered_flow(road, step, impact.own_queue, hours)
        added = impact.queue.vehicles
        waiting = patience.advance(road.drivers, capacity, added, 0.0, inflow - capacity, step.demand, steady)
        own_queue = max(0.0, impact.own_queue + (step.demand - inflow) * steady)
        longest = max(total_queue(impact), waiting.queue + own_queue)
        behind_ramp = waiting.queue if first_storage(road) < math.inf else 0.0
        then = Impact(
            queue=AddedQueue(vehicles=waiting.queue, behind_ramp=behind_ramp),
            own_queue=own_queue,
            usage=usage_of(
                queuing=waiting.queuing,
                avoided=waiting.lost * step.demand,
                avoided_vehicles=waiting.leaving * step.demand,
            ),
            longest_queue=longest,
            longest_delay=longest / capacity,
            reach=0.0,
        )
        impact = followed_by(impact, then)
        hours -= steady
    return impact


class Clearing(NamedTuple):
    """The whole steps for which a queue is sure to stand. `floor` goes on from them."""

    steps: int
    following: int  # the index of the step after them
    drained: float  # vehicles, in them all
    drained_sum: float  # the sum over them of the vehicles drained by each one's middle


@shared
def clearing_from(index: int) -> Clearing:
    return Clearing(steps=0, following=index, drained=0.0, drained_sum=0.0)


@shared
def floor(road: Road, clearing: Clearing, queue: float) -> tuple[float, Clearing]:
    """The least vehicle-hours that a queue can cause after its closure, whatever closures follow.

    The queue stands at the start of these steps, which are returned extended to its end.
    """
    steps, index, drained, drained_sum = clearing
    while True:
        drain = _fastest_drain(road, index)
        if drained + drain >= queue:
            break
        drained_sum += drained + drain / 2
        drained += drain
        steps += 1
        index = next_index(road, index)
    last = (queue - drained) ** 2 / (2 * drain) if queue > drained else 0.0
    hours = max(0.0, queue * steps - drained_sum + last) * road.step
    return hours, Clearing(steps=steps, following=index, drained=drained, drained_sum=drained_sum)


@shared
def a_step_later(road: Road, clearing: Clearing, index: int) -> Clearing:
    """The clearing without its first step, whose index is given."""
    if clearing.steps <= 1:
        return clearing_from(next_index(road, index))
    drain = _fastest_drain(road, index)
    steps = clearing.steps - 1
    return Clearing(
        steps=steps,
        following=clearing.following,
        drained=clearing.drained - drain,
        drained_sum=clearing.drained_sum - drain * (steps + 0.5),
    )


@shared
def steps_to_clear(road: Road, index: int, queue: float) -> int:
    """After so many steps of open road, from the one with this index, an added queue is surely gone."""
    steps = 0
    while queue > 0.0:
        queue -= _unused_capacity(road, index)
        index = next_index(road, index)
        steps += 1
    return steps


def clears_slowly(road: Road) -> bool:
    """Whether an added queue surely shrinks no faster at a closure and its detour than on the open road."""
    if road.drivers.least_patience < math.inf:  # the same queue is a longer wait there, so more give up
        return False
    steps = road.steps
    most = steps["demand"].clip(min=steps["capacity"]) + steps["divertible"]
    return bool(not steps["divertible"].any() or most.max() <= road.links.capacity)


@shared
def _unused_capacity(road: Road, index: int) -> float:
    """The vehicles by which an added queue shrinks in a step on the open road."""
    step = road.steps[index]
    own_growth = road.steps[next_index(road, index)].existing_queue - step.existing_queue
    return max(0.0, (road.links.capacity - step.demand) * road.step + own_growth)


@shared
def _fastest_drain(road: Road, index: int) -> float:
    """The most by which an added queue can shrink in a step, even if a closure makes drivers leave it."""
    step = road.steps[index]
    unused = _unused_capacity(road, index)
    leaving = step.demand * road.step if road.drivers.least_patience < math.inf else 0.0
    if step.existing_queue > 0.0:
        return unused + step.divertible * road.step + leaving
    return max(unused, (max(0.0, step.capacity - step.demand) + step.divertible) * road.step) + leaving

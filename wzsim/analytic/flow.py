"""Traffic through a closure and after it (section 3.2), step by step.

A queue is handed on as the *extra* queue: the vehicles beyond those that the road would have queued
with no closure. It is exactly zero once the road has recovered.
"""

from typing import NamedTuple

from wzsim.analytic.diversion import Choice, equilibrium, saving
from wzsim.road.arrays import Record, Road, next_index, point_queue, step_index
from wzsim.road.travel_times import crowding, detour_loss
from wzsim.support.jit import compiled, shared

FOREVER = 1 << 40  # an interval by which every queue has cleared


class Impact(NamedTuple):
    """What a stretch of time does to the traffic."""

    queue: float  # vehicles at the end
    queuing: float  # vehicle-hours
    moving: float  # vehicle-hours
    detour: float  # vehicle-hours
    diverted: float  # vehicles
    longest_queue: float  # vehicles
    longest_delay: float  # hours


@shared
def _standing(queue: float) -> Impact:
    return Impact(queue, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@shared
def _followed_by(first: Impact, then: Impact) -> Impact:
    return Impact(
        then.queue,
        first.queuing + then.queuing,
        first.moving + then.moving,
        first.detour + then.detour,
        first.diverted + then.diverted,
        max(first.longest_queue, then.longest_queue),
        max(first.longest_delay, then.longest_delay),
    )


@shared
def _less_existing(impact: Impact, queue: float, queuing: float) -> Impact:
    """Take away what the road suffers with no closure (Eq. 3.15b)."""
    extra = impact.queue - queue
    return Impact(
        extra if abs(extra) > 1e-7 else 0.0,
        impact.queuing - queuing,
        impact.moving,
        impact.detour,
        impact.diverted,
        impact.longest_queue,
        impact.longest_delay,
    )


@shared
def choice_at(road: Road, step: Record, length: float, queue: float, hours: float) -> Choice:
    return Choice(road.links, length, step.demand, step.capacity, step.service_flow, queue, hours, road.tang)


@shared
def decisions_per_step(road: Road) -> int:
    """How often in a step drivers weigh the routes: once by the dissertation, else every minute."""
    return 1 if road.tang else round(road.step * 60)


@shared
def pass_closure(
    road: Road, step: Record, length: float, queue: float, diverted: float, hours: float
) -> Impact:
    """Steady traffic at a closure on a multilane road (Eq. 3.13, 3.17, 3.31)."""
    staying = step.demand - diverted
    after, queuing = point_queue(queue, staying, step.capacity, hours)
    slowed = min(staying, step.capacity) * hours if road.tang else queue + staying * hours - after
    detour = 0.0
    if diverted > 0.0:
        loss = detour_loss(road.links, step.service_flow + diverted, step.open_time)
        detour = (diverted * loss + crowding(road.links, step.service_flow, diverted)) * hours
    lost, longest = step.slowdown * length, max(queue, after)
    delay = longest / step.capacity + lost
    return Impact(after, queuing, slowed * lost, detour, diverted * hours, longest, delay)


@shared
def alternating_traffic(road: Road, step: Record, length: float) -> Impact:
    """A step of alternating one-way traffic (section 4.8).

    Each direction waits while the other uses the lane and while the lane clears. Where the two flows
    fill the lane the wait has no bound: such a step may not be closed, and its queuing is not priced.
    """
    one, other, shared_lane = step.demand, step.opposing, step.capacity
    moving = (one + other) * length * step.slowdown * road.step
    if one + other >= shared_lane:
        return Impact(0.0, 0.0, moving, 0.0, 0.0, 0.0, 0.0)
    cycle = 2 * length / road.links.work_zone_speed * shared_lane / (shared_lane - one - other)
    red, other_red = cycle * (1 - one / shared_lane), cycle * (1 - other / shared_lane)
    queuing = (one * red + other * other_red) / 2 * road.step
    delay = max(red, other_red) + length * step.slowdown
    return Impact(0.0, queuing, moving, 0.0, 0.0, max(one * red, other * other_red), delay)


@shared
def _closed_step(road: Road, step: Record, length: float, queue: float) -> Impact:
    if road.two_lane:
        return alternating_traffic(road, step, length)
    if step.divertible == 0.0:
        return pass_closure(road, step, length, queue, 0.0, road.step)
    decisions = decisions_per_step(road)
    hours = road.step / decisions
    impact = _standing(queue)
    while decisions > 0:
        diverted = equilibrium(choice_at(road, step, length, impact.queue, hours), step.divertible)
        lasting = decisions if _lasts(road, step, length, impact.queue, diverted, decisions * hours) else 1
        impact = _followed_by(
            impact, pass_closure(road, step, length, impact.queue, diverted, lasting * hours)
        )
        decisions -= lasting
    return impact


@shared
def _lasts(road: Road, step: Record, length: float, queue: float, diverted: float, hours: float) -> bool:
    """Whether drivers will choose the same for the rest of the step, so that it can be taken at once."""
    if road.tang or abs(point_queue(queue, step.demand - diverted, step.capacity, hours)[0] - queue) < 1e-7:
        return True
    if 0.0 < diverted < step.divertible:
        return False
    return (saving(choice_at(road, step, length, queue, hours), diverted) > 0.0) == (diverted > 0.0)


@compiled
def close_lane(road: Road, start: int, end: int, length: float, extra_queue: float) -> Impact:
    """What a closure of this length does while it is up, from interval `start` to `end`."""
    index = step_index(road, start * road.stride)
    impact, existing = _standing(road.steps[index].existing_queue + extra_queue), 0.0
    for _ in range((end - start) * road.stride):
        step = road.steps[index]
        impact = _followed_by(impact, _closed_step(road, step, length, impact.queue))
        existing += step.existing_queuing
        index = next_index(road, index)
    return _less_existing(impact, road.steps[index].existing_queue, existing)


@compiled
def reopen(road: Road, start: int, end: int, extra_queue: float) -> Impact:
    """What an extra queue does on the open road, from interval `start` until `end` or until it is gone."""
    index, capacity = step_index(road, start * road.stride), road.links.capacity
    impact = _standing(extra_queue)
    for _ in range((end - start) * road.stride):
        if impact.queue == 0.0:
            break
        step = road.steps[index]
        queue = max(0.0, step.existing_queue + impact.queue)
        after, queuing = point_queue(queue, step.demand, capacity, road.step)
        index = next_index(road, index)
        whole = Impact(after, queuing, 0.0, 0.0, 0.0, max(queue, after), max(queue, after) / capacity)
        extra = _less_existing(whole, road.steps[index].existing_queue, step.existing_queuing)
        impact = _followed_by(impact, extra)
    return impact


@shared
def breaks_limits(road: Road, closure: Impact, clearing: Impact) -> bool:
    """Whether the queue or the delay passes its limit, in a closure or while its queue clears."""
    queue, delay = (
        max(closure.longest_queue, clearing.longest_queue),
        max(closure.longest_delay, clearing.longest_delay),
    )
    return queue > road.max_queue + 1e-6 or delay > road.max_delay + 1e-9

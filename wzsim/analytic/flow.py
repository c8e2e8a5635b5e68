"""Traffic through a closure and after it (section 3.2), step by step.

A queue is handed on as the *extra* queue: the vehicles beyond those that the road would have queued
with no closure (Eq. 3.15b). The road's own queue stands upstream of it, and lets traffic through at the open
road's capacity. So the extra queue is never negative, and is exactly zero once the road has recovered.

A queue dissolves from its front. What is left of it after a break therefore stands *behind* the exit ramp,
with the road's own, and no driver can avoid it by diverting.
"""

import math
from typing import NamedTuple

from wzsim.analytic.diversion import Choice, equilibrium, saving
from wzsim.analytic.waves import Tail, follow_tail, is_overtaken
from wzsim.road.arrays import Record, Road, next_index, point_queue, step_index
from wzsim.road.travel_times import crowding, detour_loss
from wzsim.support.jit import compiled, shared

FOREVER = 1 << 40  # an interval by which every queue has cleared
MINUTE = 1 / 60
NO_QUEUE = 1e-7  # vehicles that count as none


class Queue(NamedTuple):
    """The extra queue, in vehicles."""

    extra: float
    behind: float  # the part of it that a break has left behind the exit ramp


NONE = Queue(0.0, 0.0)


class Impact(NamedTuple):
    """What a stretch of time does to the traffic."""

    queue: Queue  # at the end
    own_queue: float  # the road's own queue at the end
    queuing: float  # vehicle-hours in the extra queue
    moving: float  # vehicle-hours
    detour: float  # vehicle-hours
    diverted: float  # vehicles
    longest_queue: float  # vehicles in both queues
    longest_delay: float  # hours
    reach: float  # see waves.py; of a closure, it covers the clearing too


@shared
def standing(queue: Queue, own_queue: float) -> Impact:
    """The queues as they are, before any time has passed."""
    return Impact(queue, own_queue, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@shared
def total_queue(impact: Impact) -> float:
    return impact.queue.extra + impact.own_queue


@shared
def followed_by(first: Impact, then: Impact) -> Impact:
    return Impact(
        then.queue if then.queue.extra > NO_QUEUE else NONE,
        then.own_queue if then.own_queue > NO_QUEUE else 0.0,
        first.queuing + then.queuing,
        first.moving + then.moving,
        first.detour + then.detour,
        first.diverted + then.diverted,
        max(first.longest_queue, then.longest_queue),
        max(first.longest_delay, then.longest_delay),
        max(first.reach, then.reach),
    )


@shared
def delivered_flow(road: Road, step: Record, upstream: float, hours: float) -> tuple[float, float]:
    """The flow that the open road delivers from a queue upstream, and for how many of these hours."""
    capacity = road.links.capacity
    if step.demand >= capacity:
        return capacity, hours
    if upstream > NO_QUEUE:
        return capacity, min(hours, upstream / (capacity - step.demand))
    return step.demand, hours


@shared
def choice_at(road: Road, step: Record, length: float, inflow: float, queue: float, hours: float) -> Choice:
    return Choice(road.links, length, inflow, step.capacity, step.service_flow, queue, hours, road.tang)


@shared
def decisions_per_step(road: Road) -> int:
    """How often in a step drivers weigh the routes: once by the dissertation, else every minute."""
    return 1 if road.tang else round(road.step / MINUTE)


@shared
def pass_closure(road: Road, step: Record, choice: Choice, before: Impact, diverted: float) -> Impact:
    """Steady traffic at a closure on a multilane road (Eq. 3.13, 3.17, 3.31)."""
    staying, hours = choice.demand - diverted, choice.hours
    after, queuing = point_queue(choice.queue, staying, step.capacity, hours)
    slowed = choice.queue + staying * hours - after
    if road.tang:
        slowed = min(step.demand - diverted, step.capacity) * hours
    detour = 0.0
    if diverted > 0.0:
        loss = detour_loss(road.links, step.service_flow + diverted, step.open_time)
        detour = (diverted * loss + crowding(road.links, step.service_flow, diverted)) * hours
    own, behind = max(0.0, before.own_queue + (step.demand - choice.demand) * hours), 0.0
    if before.queue.behind > 0.0:
        upstream = while_open(road, step, standing(Queue(before.queue.behind, 0.0), before.own_queue), hours)
        behind, queuing = upstream.queue.extra, queuing + upstream.queuing
    queue, lost = Queue(after + behind, behind), step.slowdown * choice.length
    longest = max(before.queue.extra + before.own_queue, queue.extra + own)
    delay = longest / step.capacity + lost
    return Impact(queue, own, queuing, slowed * lost, detour, diverted * hours, longest, delay, 0.0)


@shared
def alternating_traffic(road: Road, step: Record, length: float) -> Impact:
    """A step of alternating one-way traffic (section 4.8)."""
    return _alternate(road, step, length, step.demand, step.opposing)


@shared
def _alternate(road: Road, step: Record, length: float, one: float, other: float) -> Impact:
    """Each direction waits while the other uses the lane, while the lane clears and while the flagger changes
    over. Where the two flows fill the lane the wait has no bound: such a step may not be closed, and its
    queuing is not priced.
    """
    shared_lane = step.capacity
    moving = (one + other) * length * step.slowdown * road.step
    if one + other >= shared_lane:
        return Impact(NONE, 0.0, 0.0, moving, 0.0, 0.0, 0.0, 0.0, 0.0)
    changeover = length / road.links.work_zone_speed + road.links.switch_time
    cycle = 2 * changeover * shared_lane / (shared_lane - one - other)
    red, other_red = cycle * (1 - one / shared_lane), cycle * (1 - other / shared_lane)
    queuing = (one * red + other * other_red) / 2 * road.step
    longest, delay = max(one * red, other * other_red), max(red, other_red) + length * step.slowdown
    return Impact(NONE, 0.0, queuing, moving, 0.0, 0.0, longest, delay, max(one, other) * cycle)


@shared
def while_flagged(road: Road, step: Record, length: float, queue: float) -> Impact:
    """A step of alternating traffic on a day that may be too busy for the flagger, whose excess queues."""
    demand = step.demand + step.opposing
    if queue == 0.0 and demand <= step.steady_flow:
        return alternating_traffic(road, step, length)
    after, queuing = point_queue(queue, demand, step.steady_flow, road.step)
    flow, share = demand + (queue - after) / road.step, step.demand / demand if demand > 0.0 else 0.5
    passing, most = _alternate(road, step, length, flow * share, flow * (1 - share)), max(queue, after)
    one_side = most * max(share, 1 - share)
    longest, delay = passing.longest_queue + one_side, passing.longest_delay + most / step.steady_flow
    queuing, reach = queuing + passing.queuing, passing.reach + one_side
    return Impact(Queue(after, 0.0), 0.0, queuing, passing.moving, 0.0, 0.0, longest, delay, reach)


@shared
def while_closed(road: Road, step: Record, length: float, impact: Impact, hours: float) -> Impact:
    """Add so many hours of a step at a multilane closure to the impact so far."""
    while hours > 1e-12:
        inflow, steady = delivered_flow(road, step, impact.own_queue + impact.queue.behind, hours)
        ahead = impact.queue.extra - impact.queue.behind
        choice, diverted = choice_at(road, step, length, inflow, ahead, steady), 0.0
        if step.divertible > 0.0:
            next_decision = hours if road.tang else hours - (math.ceil(hours / MINUTE - 1e-6) - 1) * MINUTE
            brief = choice_at(road, step, length, inflow, ahead, min(steady, next_decision))
            most = min(step.divertible, inflow)
            diverted = equilibrium(brief, most)
            choice = choice if _lasts(choice, diverted, most) else brief
        impact = followed_by(impact, pass_closure(road, step, choice, impact, diverted))
        hours -= choice.hours
    return impact


@shared
def _lasts(choice: Choice, diverted: float, most: float) -> bool:
    """Whether drivers will choose the same for the whole stretch, so that it can be taken at once."""
    after = point_queue(choice.queue, choice.demand - diverted, choice.capacity, choice.hours)[0]
    if choice.tang or abs(after - choice.queue) < NO_QUEUE:
        return True
    if 0.0 < diverted < most:
        return False
    return (saving(choice, diverted) > 0.0) == (diverted > 0.0)


@shared
def while_open(road: Road, step: Record, impact: Impact, hours: float) -> Impact:
    """Add so many hours of a step on the open road to the impact so far."""
    capacity, before = road.links.capacity, total_queue(impact)
    own, own_queuing = point_queue(impact.own_queue, step.demand, capacity, hours)
    after, queuing = point_queue(before, step.demand, capacity, hours)
    longest = max(before, after)
    queue = Queue(after - own, after - own if road.links.storage < math.inf and not road.tang else 0.0)
    then = Impact(queue, own, queuing - own_queuing, 0.0, 0.0, 0.0, longest, longest / capacity, 0.0)
    return followed_by(impact, then)


@compiled
def close_lane(road: Road, start: int, end: int, length: float, queue: Queue) -> Impact:
    """What a closure of this length does while it is up, from interval `start` to `end`."""
    index, steps = step_index(road, start * road.stride), (end - start) * road.stride
    impact = standing(queue, road.steps[index].existing_queue)
    tail = Tail(0.0, total_queue(impact), 0.0)
    for number in range(steps):
        step, before, index = road.steps[index], impact, next_index(road, index)
        if road.two_lane:
            impact = followed_by(impact, while_flagged(road, step, length, impact.queue.extra))
            continue
        impact = while_closed(road, step, length, impact, road.step)
        if total_queue(before) + total_queue(impact) == 0.0:
            tail = Tail((number + 1) * road.step, 0.0, tail.reach)
        elif road.follows_tail:
            staying = step.demand - (impact.diverted - before.diverted) / road.step
            tail = follow_tail(road, tail, start, end, number, staying)
    while road.follows_tail and not is_overtaken(road, tail, start, end):
        tail = follow_tail(road, tail, start, end, steps, road.steps[index].demand)
        index, steps = next_index(road, index), steps + 1
    return followed_by(
        impact, Impact(impact.queue, impact.own_queue, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, tail.reach)
    )


@compiled
def reopen(road: Road, start: int, end: int, queue: Queue) -> Impact:
    """What an extra queue does on the open road, from interval `start` until `end` or until it is gone."""
    index = step_index(road, start * road.stride)
    impact = standing(queue, road.steps[index].existing_queue)
    for _ in range((end - start) * road.stride):
        if impact.queue.extra == 0.0:
            break
        impact, index = while_open(road, road.steps[index], impact, road.step), next_index(road, index)
    return impact


@shared
def queue_reach(road: Road, closure: Impact, clearing: Impact) -> float:
    """The length of a closure's longest queue, as the number of stopped vehicles that would fill it."""
    return max(closure.longest_queue, clearing.longest_queue) if road.stacked else closure.reach


@shared
def passes_max_queue(road: Road, closure: Impact, clearing: Impact) -> bool:
    return queue_reach(road, closure, clearing) > road.max_queue + 1e-6


@shared
def passes_max_delay(road: Road, closure: Impact, clearing: Impact) -> bool:
    return max(closure.longest_delay, clearing.longest_delay) > road.max_delay + 1e-9


@shared
def breaks_limits(road: Road, closure: Impact, clearing: Impact) -> bool:
    """Whether the queue or the delay passes its limit, in a closure or while its queue clears."""
    return passes_max_queue(road, closure, clearing) or passes_max_delay(road, closure, clearing)

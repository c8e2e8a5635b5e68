"""The queue at a closure on a multilane road, with a known flow onto the detours (section 3.2)."""

from typing import NamedTuple

from wzsim.road.arrays import Road, Step
from wzsim.road.costs import Usage, combined, usage_of, user_dollars
from wzsim.road.point_queue import point_queue
from wzsim.road.travel_times import Links, breakdown_flow, queue_within
from wzsim.support.jit import shared
from wzsim.traffic import detours, open_road, patience
from wzsim.traffic.detours import NOBODY, Diversion
from wzsim.traffic.impact import (
    NO_QUEUE,
    NO_TIME,
    AddedQueue,
    Floor,
    Impact,
    at_start,
    followed_by,
    past_ramp,
    total_queue,
)


class Stretch(NamedTuple):
    """A time for which the flow that reaches the exit ramp is steady."""

    inflow: float
    hours: float


@shared
def next_stretch(road: Road, step: Step, impact: Impact, hours: float) -> Stretch:
    """The first stretch of these hours. It ends early where the queue behind the ramp runs out."""
    inflow, steady = open_road.delivered_flow(road, step, impact.own_queue + impact.queue.behind_ramp, hours)
    return Stretch(inflow=inflow, hours=steady)


@shared
def holds_up(links: Links, step: Step, queue: float, staying: float) -> bool:
    """Whether a queue stands, or starts because this flow is more than can pass without one."""
    return queue > 0.0 or staying > breakdown_flow(links, step.capacity)


@shared
def passing_dollars(road: Road, step: Step) -> float:
    """What one vehicle bears in a unit length of closure."""
    return user_dollars(road.prices, usage_of(moving=step.slowdown, exposure=1.0))


@shared
def pass_closure(
    road: Road,
    step: Step,
    length: float,
    before: Impact,
    stretch: Stretch,
    diversion: Diversion,
    is_held: bool,
) -> Impact:
    """What one stretch does (Eq. 3.13, 3.17, 3.31), if the closure `holds_up` its traffic or if not."""
    hours = stretch.hours
    diverted = detours.total(diversion.flows)
    staying = stretch.inflow - diverted
    behind_ramp = before.queue.behind_ramp
    growth = staying - step.capacity if is_held else 0.0
    waiting = patience.advance(
        road.drivers, step.capacity, past_ramp(before), behind_ramp, growth, step.demand, hours
    )
    left = waiting.leaving * step.demand
    passed = max(0.0, past_ramp(before) + staying * hours - left - waiting.queue)
    queuing = waiting.queuing
    if behind_ramp > 0.0:  # it drains as on the open road, after the road's own queue
        own, own_queuing = point_queue(before.own_queue, step.demand, stretch.inflow, hours)
        both, both_queuing = point_queue(before.own_queue + behind_ramp, step.demand, stretch.inflow, hours)
        behind_ramp = both - own if both - own > NO_QUEUE else 0.0
        queuing += both_queuing - own_queuing
    own_queue = max(0.0, before.own_queue + (step.demand - stretch.inflow) * hours)
    longest = max(total_queue(before), waiting.queue + behind_ramp + own_queue)
    lost = step.slowdown * length
    usage = usage_of(
        queuing=queuing,
        moving=passed * lost,
        exposure=passed * length,
        avoided=waiting.lost * step.demand,
        avoided_vehicles=left,
    )
    if diverted > 0.0:
        usage = combined(usage, detours.usage_on(road, step, diversion, hours))
        if road.links.bars_trucks:
            usage = combined(usage, _more_trucks(road, step, diversion, waiting.queuing, hours, lost))
    return Impact(
        queue=AddedQueue(vehicles=waiting.queue + behind_ramp, behind_ramp=behind_ramp),
        own_queue=own_queue,
        usage=usage,
        longest_queue=longest,
        longest_delay=longest / step.capacity + lost,
        reach=0.0,
    )


@shared
def _more_trucks(
    road: Road, step: Step, diversion: Diversion, queuing: float, hours: float, lost: float
) -> Usage:
    """Past an exit, trucks that may not divert stand in the place of cars that did."""
    waits = detours.ZEROS
    for route in range(len(road.routes)):
        past_exit = min(queuing, queue_within(road.links, road.routes[route].storage, step.capacity) * hours)
        waits = detours.with_value(waits, route, diversion.flows[route] * past_exit / step.capacity)
    cars = 1.0 - road.links.truck_share
    passing = min(-detours.trucks_part(road, diversion, diversion.flows), cars * step.capacity)
    waiting = min(-detours.trucks_part(road, diversion, waits), cars * queuing)
    return usage_of(trucks_queuing=max(0.0, waiting), trucks_moving=passing * hours * lost)


@shared
def as_directed(road: Road, step: Step, directed: float, inflow: float) -> Diversion:
    """The flow that is sent to the detours, if as many reach the ramps and the detours have room."""
    if not directed > 0.0 or step.divertible == 0.0:
        return NOBODY
    if road.is_relieved:
        return detours.all_full(road, step)
    return detours.spread(road, step, min(directed, step.divertible, inflow), inflow, True)


@shared
def advance(road: Road, step: Step, length: float, impact: Impact, hours: float, directed: float) -> Impact:
    """Add so many hours in which this flow is directed to the detours."""
    while hours > NO_TIME:
        stretch = next_stretch(road, step, impact, hours)
        diversion = as_directed(road, step, directed, stretch.inflow)
        is_held = holds_up(
            road.links, step, impact.queue.vehicles, stretch.inflow - detours.total(diversion.flows)
        )
        impact = followed_by(impact, pass_closure(road, step, length, impact, stretch, diversion, is_held))
        hours -= stretch.hours
    return impact


@shared
def floor(road: Road, step: Step, queue: float) -> Floor:
    """Where nobody diverts, the closed length changes only what passing costs. So this is the cost itself."""
    if queue == 0.0 and step.existing_queue == 0.0 and step.demand <= step.capacity:  # as in most steps
        return Floor(queue=0.0, fixed=0.0, per_length=step.demand * road.step * passing_dollars(road, step))
    before = at_start(AddedQueue(vehicles=queue, behind_ramp=0.0), step.existing_queue)
    impact = advance(road, step, 1.0, before, road.step, 0.0)
    per_length = user_dollars(
        road.prices, usage_of(moving=impact.usage.moving, exposure=impact.usage.exposure)
    )
    return Floor(
        queue=impact.queue.vehicles,
        fixed=user_dollars(road.prices, impact.usage) - per_length,
        per_length=per_length,
    )

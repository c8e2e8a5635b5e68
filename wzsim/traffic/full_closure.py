"""A closed roadway: everyone takes a detour, or stays away.

What the detours have no room for waits in one queue, which stands on the mainline behind the exits. The wait
that drivers weigh against their patience is that queue's, and the detours' extra time.
"""

import math

from wzsim.road.arrays import Road, Step
from wzsim.road.costs import combined, usage_of, user_dollars
from wzsim.road.travel_times import detour_loss
from wzsim.support.jit import compiled, shared
from wzsim.traffic import detours, open_road, patience, roots
from wzsim.traffic.detours import SAME_FLOW
from wzsim.traffic.impact import NO_TIME, AddedQueue, Floor, Impact, at_start, followed_by, total_queue


@compiled
def _extra_times(road: Road, step: Step, flow: float) -> tuple[float, float]:
    """The mean and the longest that the detours add to a trip, with this flow on them."""
    flows = detours.spread(road, step, max(flow, 1e-3), max(flow, 1e-3), False).flows
    hours = longest = 0.0
    for route in range(len(road.routes)):
        if flows[route] > 0.0:
            loss = detour_loss(road.routes[route], step.service_flow[route] + flows[route], step.open_pace)
            hours += flows[route] * loss
            longest = max(longest, loss)
    return hours / max(detours.total(flows), 1e-9), longest


@shared
def _unqueued_flow(road: Road, step: Step, inflow: float) -> float:
    """The flow onto the detours with no queue: that of the drivers who will bear its extra time."""
    most = min(inflow, step.capacity)
    if road.drivers.least_patience == math.inf:
        return most
    flow = 0.0
    bracket = roots.Bracket(kept=0.0, kept_value=0.0, last=0.0, last_value=0.0)
    for tried in range(roots.MOST_GUESSES):
        as_vehicles = _extra_times(road, step, flow)[0] * step.capacity
        surplus = (
            inflow - step.demand * patience.share_leaving(road.drivers, step.capacity, as_vehicles) - flow
        )
        if roots.is_found(tried, surplus, SAME_FLOW):
            break
        bracket = roots.noted(bracket, tried, flow, surplus)
        flow = roots.guess(bracket) if tried else most
    return flow


@compiled
def advance(road: Road, step: Step, impact: Impact, hours: float) -> Impact:
    """Add so many hours of a step."""
    while hours > NO_TIME:
        inflow, steady = open_road.delivered_flow(road, step, impact.own_queue, hours)
        queue = impact.queue.vehicles
        extra, longest_extra = _extra_times(
            road, step, step.capacity if queue else _unqueued_flow(road, step, inflow)
        )
        as_vehicles = extra * step.capacity
        growth = inflow - step.capacity
        waiting = patience.advance(
            road.drivers, step.capacity, queue, as_vehicles, growth, step.demand, steady
        )
        if queue > 0.0 and waiting.queue == 0.0:
            # It drains no faster than now, so a few such steps close in on the moment at which it is gone.
            leaving = step.demand * patience.share_leaving(road.drivers, step.capacity, queue + as_vehicles)
            steady = min(steady, queue / (leaving - growth))
            waiting = patience.advance(
                road.drivers, step.capacity, queue, as_vehicles, growth, step.demand, steady
            )
        left = min(waiting.leaving * step.demand, queue + inflow * steady)
        flow = max(0.0, inflow + (queue - waiting.queue - left) / steady)
        usage = usage_of(queuing=waiting.queuing, avoided=waiting.lost * step.demand, avoided_vehicles=left)
        own_queue = max(0.0, impact.own_queue + (step.demand - inflow) * steady)
        longest = max(total_queue(impact), waiting.queue + own_queue)
        then = Impact(
            queue=AddedQueue(vehicles=waiting.queue, behind_ramp=0.0),
            own_queue=own_queue,
            usage=combined(
                usage, detours.usage_on(road, step, detours.spread(road, step, flow, flow, False), steady)
            ),
            longest_queue=longest,
            longest_delay=longest / step.capacity + longest_extra,
            reach=0.0,
        )
        impact = followed_by(impact, then)
        hours -= steady
    return impact


@shared
def floor(road: Road, step: Step, queue: float) -> Floor:
    """The closed length makes no difference, so this is the cost itself."""
    impact = advance(
        road, step, at_start(AddedQueue(vehicles=queue, behind_ramp=0.0), step.existing_queue), road.step
    )
    return Floor(queue=impact.queue.vehicles, fixed=user_dollars(road.prices, impact.usage), per_length=0.0)

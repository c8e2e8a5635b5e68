"""A closure at which drivers choose their own routes. They weigh them every minute."""

import math

from wzsim.road.arrays import Road, Step
from wzsim.road.costs import usage_of, user_dollars
from wzsim.road.travel_times import Drivers, detour_time, queue_within, running_time
from wzsim.support.jit import compiled, shared
from wzsim.traffic import detours, open_road, patience
from wzsim.traffic.bottleneck import Stretch, holds_up, next_stretch, pass_closure, passing_dollars
from wzsim.traffic.detours import NOBODY, SAME_FLOW, Diversion, total
from wzsim.traffic.equilibrium import MINUTE, Situation, at_exits, equilibrium, waiting
from wzsim.traffic.impact import NO_QUEUE, NO_TIME, AddedQueue, Floor, Impact, followed_by
from wzsim.traffic.patience import Waiting


@shared
def choose(
    road: Road, step: Step, length: float, queue: AddedQueue, stretch: Stretch, likely: float
) -> tuple[Diversion, bool]:
    """The drivers' choice, and whether the closure then `holds_up` traffic."""
    links, drivers, routes = road.links, road.drivers, road.routes
    if queue.vehicles == 0.0 and links.capacity_drop > 0.0:
        flowing = Situation(links, drivers, routes, step, length, queue, stretch, False)
        diversion = equilibrium(flowing, likely)
        if not holds_up(links, step, 0.0, stretch.inflow - total(diversion.flows)):
            return diversion, False
    return equilibrium(Situation(links, drivers, routes, step, length, queue, stretch, True), likely), True


@compiled
def advance(road: Road, step: Step, length: float, impact: Impact, hours: float) -> Impact:
    """Add so many hours of a step. While the choice is sure to stay the same, they are taken at once."""
    earlier = NOBODY
    while hours > NO_TIME:
        stretch = next_stretch(road, step, impact, hours)
        next_decision = hours - (math.ceil(hours / MINUTE - 1e-6) - 1) * MINUTE
        brief = Stretch(inflow=stretch.inflow, hours=min(stretch.hours, next_decision))
        queue = impact.queue
        diversion, is_held = choose(road, step, length, queue, brief, total(earlier.flows))
        situation = Situation(road.links, road.drivers, road.routes, step, length, queue, stretch, is_held)
        at_end = waiting(situation, total(diversion.flows))
        last = AddedQueue(vehicles=at_end.queue + queue.behind_ramp, behind_ramp=queue.behind_ramp)
        lasts = abs(last.vehicles - queue.vehicles) < NO_QUEUE
        if (
            not lasts
            and _is_same(diversion, earlier)
            and _blocks_same_exits(situation, at_end.queue, diversion)
        ):
            lasts = _is_same(diversion, choose(road, step, length, last, brief, total(diversion.flows))[0])
        if not lasts or (queue.behind_ramp > 0.0 and at_end.leaving > 0.0):
            stretch = brief
        impact = followed_by(impact, pass_closure(road, step, length, impact, stretch, diversion, is_held))
        earlier = diversion
        hours -= stretch.hours
    return impact


@shared
def _blocks_same_exits(situation: Situation, last_queue: float, diversion: Diversion) -> bool:
    """Of several. Otherwise a choice that is the same at a stretch's two ends may differ between them."""
    if len(situation.routes) == 1:
        return True
    first_queue = situation.queue.vehicles - situation.queue.behind_ramp
    at_first = at_exits(situation, first_queue, diversion.flows)[1]
    return at_first == at_exits(situation, last_queue, diversion.flows)[1]


@shared
def _is_same(one: Diversion, other: Diversion) -> bool:
    difference = abs(one.trucks - other.trucks)
    for route in range(len(one.flows)):
        difference += abs(one.flows[route] - other.flows[route])
    return difference < SAME_FLOW


@shared
def floor(road: Road, step: Step, longest: float, queue: float) -> Floor:
    """For a closure that closes no more than the `longest` length.

    Nobody diverts below some queue. Suppose that above it all who can do so, and that this costs nothing.
    If they may divert with no queue at all, each loses at least the lesser of the two routes' losses.
    """
    links = road.links
    hours = road.step
    own_queue = step.existing_queue
    slowed = passing_dollars(road, step)
    fixed = per_length = 0.0
    while hours > NO_TIME:
        inflow, steady = open_road.delivered_flow(road, step, own_queue, hours)
        threshold = _diverting_queue(road, step, longest, inflow)
        passing = min(inflow, step.capacity) * steady
        if threshold == 0.0:
            captive = min(max(0.0, inflow - step.divertible), step.capacity) * steady
            least = min(slowed, detours.floor(road, step) / longest)
            per_length += captive * slowed + (passing - captive) * least
        else:
            per_length += passing * slowed
        if holds_up(links, step, queue, inflow - (step.divertible if threshold == 0.0 else 0.0)):
            waiting = _least_waiting(road.drivers, step, queue, inflow - step.capacity, threshold, steady)
            fixed += user_dollars(
                road.prices, usage_of(queuing=waiting.queuing, avoided=waiting.lost * step.demand)
            )
            queue = waiting.queue
        own_queue = max(0.0, own_queue + (step.demand - inflow) * steady)
        hours -= steady
    return Floor(queue=queue, fixed=fixed, per_length=per_length)


@shared
def _diverting_queue(road: Road, step: Step, longest: float, inflow: float) -> float:
    """A queue below which nobody diverts. Drivers look a minute ahead, so it is a minute's growth less."""
    links = road.links
    if road.drivers.perception_sd > 0.0:
        return 0.0
    least = math.inf
    for number in range(len(road.routes)):
        route = road.routes[number]
        running = max(
            running_time(links, route, 0.0, step.speed, inflow, step.capacity),
            running_time(links, route, longest, step.speed, inflow, step.capacity),
        )
        queue = (detour_time(route, step.service_flow[number]) - running) * step.capacity
        if queue <= queue_within(links, route.storage, step.capacity):
            least = min(least, queue)
    return max(0.0, least - max(0.0, inflow - step.capacity) * MINUTE)


@shared
def _least_waiting(
    drivers: Drivers, step: Step, queue: float, growth: float, threshold: float, hours: float
) -> Waiting:
    """The queue where nobody diverts below the threshold, and all who can do so above it."""
    rising = 0.0  # vehicle-hours on the way up to it
    if queue < threshold:
        free = patience.advance(drivers, step.capacity, queue, 0.0, growth, step.demand, hours)
        if free.queue <= threshold:
            return free
        time = hours * (threshold - queue) / (free.queue - queue)  # or less, as it rises ever more slowly
        rising = (queue + threshold) / 2 * time
        queue = threshold
        hours -= time
    relieved = patience.advance(
        drivers, step.capacity, queue, 0.0, growth - step.divertible, step.demand, hours
    )
    below = patience.advance(drivers, step.capacity, threshold, 0.0, growth, step.demand, hours)
    return Waiting(
        queue=max(relieved.queue, min(below.queue, threshold)),
        queuing=rising + max(relieved.queuing, min(below.queuing, threshold * hours)),
        leaving=relieved.leaving,
        lost=relieved.lost,
    )

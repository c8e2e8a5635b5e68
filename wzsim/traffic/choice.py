"""User equilibrium: how many drivers take the detour (section 3.3.3). They weigh the routes every minute."""

import math

from wzsim.road.arrays import Record, Road
from wzsim.road.costs import usage_of, user_dollars
from wzsim.road.point_queue import point_queue
from wzsim.road.travel_times import Links, avoidable_wait, detour_loss, detour_time, running_time
from wzsim.support.jit import compiled, shared
from wzsim.traffic import open_road, roots
from wzsim.traffic.bottleneck import Stretch, next_stretch, pass_closure
from wzsim.traffic.impact import NO_QUEUE, NO_TIME, Floor, Impact, followed_by, past_ramp

MINUTE = 1 / 60
SAME_TIME = 1e-11  # hours between routes that count as equally long


@shared
def mainline_time(
    links: Links, step: Record, length: float, queue: float, stretch: Stretch, diverted: float
) -> float:
    """Eq. 3.22, with the wait for the queue at the stretch's end.

    A driver at the ramp has already sat through the part of a queue that lies behind it.
    """
    staying = stretch.inflow - diverted
    waiting = point_queue(queue, staying, step.capacity, stretch.hours)[0]
    wait = min(waiting / step.capacity, avoidable_wait(links, step.capacity))
    return running_time(links, length, step.speed, staying, step.capacity) + wait


@shared
def saving(
    links: Links, step: Record, length: float, queue: float, stretch: Stretch, diverted: float
) -> float:
    """How much quicker the detour is than the mainline (Eq. 3.26)."""
    mainline = mainline_time(links, step, length, queue, stretch, diverted)
    return mainline - detour_time(links, step.service_flow + diverted)


@compiled
def equilibrium(links: Links, step: Record, length: float, queue: float, stretch: Stretch) -> float:
    """The diverted flow at which the detour saves no time, or the most that can divert."""
    most = min(step.divertible, stretch.inflow)
    first_saving = saving(links, step, length, queue, stretch, 0.0)
    if most <= 0.0 or first_saving <= 0.0:
        return 0.0
    last_saving = saving(links, step, length, queue, stretch, most)
    if last_saving > 0.0:
        return most
    bracket = roots.Bracket(kept=0.0, kept_value=first_saving, last=most, last_value=last_saving)
    for _ in range(roots.MOST_GUESSES):
        flow = roots.guess(bracket)
        found = saving(links, step, length, queue, stretch, flow)
        if abs(found) < SAME_TIME:
            break
        bracket = roots.narrowed(bracket, flow, found)
    return flow


@shared
def advance(road: Road, step: Record, length: float, impact: Impact, hours: float) -> Impact:
    """Add so many hours of a step in which drivers choose their own routes."""
    while hours > NO_TIME:
        stretch = next_stretch(road, step, impact, hours)
        next_decision = hours - (math.ceil(hours / MINUTE - 1e-6) - 1) * MINUTE
        brief = Stretch(inflow=stretch.inflow, hours=min(stretch.hours, next_decision))
        diverted = equilibrium(road.links, step, length, past_ramp(impact), brief)
        if not _lasts(road.links, step, length, past_ramp(impact), stretch, diverted):
            stretch = brief
        impact = followed_by(impact, pass_closure(road, step, length, impact, stretch, diverted))
        hours -= stretch.hours
    return impact


@shared
def _lasts(
    links: Links, step: Record, length: float, queue: float, stretch: Stretch, diverted: float
) -> bool:
    """Whether drivers will choose the same for the whole stretch, so that it can be taken at once."""
    after = point_queue(queue, stretch.inflow - diverted, step.capacity, stretch.hours)[0]
    if abs(after - queue) < NO_QUEUE:
        return True
    if 0.0 < diverted < min(step.divertible, stretch.inflow):
        return False
    return (saving(links, step, length, queue, stretch, diverted) > 0.0) == (diverted > 0.0)


@shared
def floor(road: Road, step: Record, longest: float, queue: float) -> Floor:
    """For a closure that closes no more than the `longest` length.

    Nobody diverts below some queue. Suppose that above it all who can do so, and that this costs nothing.
    If they may divert with no queue at all, each loses at least the lesser of the two routes' losses.
    """
    hours = road.step
    own_queue = step.existing_queue
    slowed = user_dollars(road.prices, usage_of(moving=step.slowdown))
    queuing = per_length = 0.0
    while hours > NO_TIME:
        inflow, steady = open_road.delivered_flow(road, step, own_queue, hours)
        threshold = _diverting_queue(road.links, step, longest, inflow)
        passing = min(inflow, step.capacity) * steady
        if threshold == 0.0:
            captive = min(max(0.0, inflow - step.divertible), step.capacity) * steady
            loss = detour_loss(road.links, step.service_flow, step.open_time)
            least = min(slowed, user_dollars(road.prices, usage_of(detour=loss)) / longest)
            per_length += captive * slowed + (passing - captive) * least
        else:
            per_length += min(step.capacity * steady, passing + min(queue, threshold)) * slowed
        queue, waited = _least_queue(queue, inflow - step.capacity, step.divertible, threshold, steady)
        queuing += waited
        own_queue = max(0.0, own_queue + (step.demand - inflow) * steady)
        hours -= steady
    return Floor(
        queue=queue, fixed=user_dollars(road.prices, usage_of(queuing=queuing)), per_length=per_length
    )


@shared
def _diverting_queue(links: Links, step: Record, longest: float, inflow: float) -> float:
    """A queue below which nobody diverts. Drivers look a minute ahead, so it is a minute's growth less."""
    running = max(
        running_time(links, 0.0, step.speed, inflow, step.capacity),
        running_time(links, longest, step.speed, inflow, step.capacity),
    )
    wait = detour_time(links, step.service_flow) - running
    if wait > avoidable_wait(links, step.capacity):
        return math.inf
    return max(0.0, wait * step.capacity - max(0.0, inflow - step.capacity) * MINUTE)


@shared
def _least_queue(
    queue: float, growth: float, divertible: float, threshold: float, hours: float
) -> tuple[float, float]:
    """As `point_queue`, where nobody diverts below the threshold and all who can do so above it."""
    rate = growth if queue < threshold else growth - divertible
    if threshold == math.inf or (threshold - queue) * rate < 0.0 or rate == 0.0:
        return point_queue(queue, rate, 0.0, hours)
    first = min(hours, (threshold - queue) / rate)
    queue, waited = point_queue(queue, rate, 0.0, first)
    after, then = point_queue(queue, max(growth - divertible, min(growth, 0.0)), 0.0, hours - first)
    return after, waited + then

"""User equilibrium: how many drivers take the detour (section 3.3.3). They weigh the routes every minute."""

import math
from typing import NamedTuple

from wzsim.road.arrays import Record, Road
from wzsim.road.costs import usage_of, user_dollars
from wzsim.road.travel_times import Links, avoidable_wait, detour_loss, detour_time, running_time
from wzsim.support.jit import compiled, shared
from wzsim.traffic import open_road, patience, roots
from wzsim.traffic.bottleneck import Stretch, holds_up, next_stretch, pass_closure
from wzsim.traffic.impact import NO_QUEUE, NO_TIME, AddedQueue, Floor, Impact, followed_by
from wzsim.traffic.patience import Waiting

MINUTE = 1 / 60
SAME_TIME = 1e-11  # hours between routes that count as equally long


class Situation(NamedTuple):
    """What the drivers of one stretch of time face at the exit ramp."""

    links: Links
    step: Record
    length: float  # of the closure
    queue: AddedQueue  # at the stretch's start
    stretch: Stretch
    is_held: bool  # whether the closure `holds_up` traffic


@shared
def _waiting(situation: Situation, diverted: float) -> Waiting:
    links, step, _, queue, stretch, is_held = situation
    growth = stretch.inflow - diverted - step.capacity if is_held else 0.0
    past_ramp = queue.vehicles - queue.behind_ramp
    return patience.advance(
        links, step.capacity, past_ramp, queue.behind_ramp, growth, step.demand, stretch.hours
    )


@shared
def mainline_time(situation: Situation, diverted: float) -> float:
    """Eq. 3.22, with the wait for the queue at the stretch's end.

    A driver at the ramp has already sat through the part of a queue that lies behind it.
    """
    links, step, length, _, stretch, _ = situation
    wait = min(_waiting(situation, diverted).queue / step.capacity, avoidable_wait(links, step.capacity))
    return running_time(links, length, step.speed, stretch.inflow - diverted, step.capacity) + wait


@shared
def saving(situation: Situation, diverted: float) -> float:
    """How much quicker the detour is than the mainline (Eq. 3.26)."""
    return mainline_time(situation, diverted) - detour_time(
        situation.links, situation.step.service_flow + diverted
    )


@shared
def most_diverted(links: Links, step: Record, queue: AddedQueue, inflow: float) -> float:
    """No more than the detour has room for, or than reach its ramp without giving up."""
    leaving = step.demand * patience.share_leaving(links, step.capacity, queue.vehicles)
    return min(step.divertible, max(0.0, inflow - leaving))


@compiled
def equilibrium(situation: Situation) -> float:
    """The diverted flow at which the detour saves no time, or the most that can divert."""
    most = most_diverted(situation.links, situation.step, situation.queue, situation.stretch.inflow)
    first_saving = saving(situation, 0.0)
    if most <= 0.0 or first_saving <= 0.0:
        return 0.0
    last_saving = saving(situation, most)
    if last_saving > 0.0:
        return most
    bracket = roots.Bracket(kept=0.0, kept_value=first_saving, last=most, last_value=last_saving)
    for _ in range(roots.MOST_GUESSES):
        flow = roots.guess(bracket)
        found = saving(situation, flow)
        if abs(found) < SAME_TIME:
            break
        bracket = roots.narrowed(bracket, flow, found)
    return flow


@shared
def advance(road: Road, step: Record, length: float, impact: Impact, hours: float) -> Impact:
    """Add so many hours of a step in which drivers choose their own routes."""
    links = road.links
    while hours > NO_TIME:
        stretch = next_stretch(road, step, impact, hours)
        next_decision = hours - (math.ceil(hours / MINUTE - 1e-6) - 1) * MINUTE
        brief = Stretch(inflow=stretch.inflow, hours=min(stretch.hours, next_decision))
        is_held = impact.queue.vehicles > 0.0 or links.capacity_drop == 0.0
        diverted = equilibrium(Situation(links, step, length, impact.queue, brief, is_held))
        if not is_held and holds_up(links, step, 0.0, stretch.inflow - diverted):
            is_held = True
            diverted = equilibrium(Situation(links, step, length, impact.queue, brief, is_held))
        if not _lasts(Situation(links, step, length, impact.queue, stretch, is_held), diverted):
            stretch = brief
        impact = followed_by(impact, pass_closure(road, step, length, impact, stretch, diverted, is_held))
        hours -= stretch.hours
    return impact


@shared
def _lasts(situation: Situation, diverted: float) -> bool:
    """Whether drivers will choose the same for the whole stretch, so that it can be taken at once."""
    links, step, _, queue, stretch, _ = situation
    waiting = _waiting(situation, diverted)
    if abs(waiting.queue + queue.behind_ramp - queue.vehicles) < NO_QUEUE:
        return True
    if diverted > 0.0 and (waiting.leaving > 0.0 or diverted < min(step.divertible, stretch.inflow)):
        return False
    if waiting.queue == 0.0 and links.capacity_drop > 0.0:  # more can pass from then on
        return diverted == 0.0
    return (saving(situation, diverted) > 0.0) == (diverted > 0.0)


@shared
def floor(road: Road, step: Record, longest: float, queue: float) -> Floor:
    """For a closure that closes no more than the `longest` length.

    Nobody diverts below some queue. Suppose that above it all who can do so, and that this costs nothing.
    If they may divert with no queue at all, each loses at least the lesser of the two routes' losses.
    """
    links = road.links
    hours = road.step
    own_queue = step.existing_queue
    slowed = user_dollars(road.prices, usage_of(moving=step.slowdown))
    fixed = per_length = 0.0
    while hours > NO_TIME:
        inflow, steady = open_road.delivered_flow(road, step, own_queue, hours)
        threshold = _diverting_queue(links, step, longest, inflow)
        passing = min(inflow, step.capacity) * steady
        if threshold == 0.0:
            captive = min(max(0.0, inflow - step.divertible), step.capacity) * steady
            loss = detour_loss(links, step.service_flow, step.open_time)
            least = min(slowed, user_dollars(road.prices, usage_of(detour=loss)) / longest)
            per_length += captive * slowed + (passing - captive) * least
        else:
            per_length += passing * slowed
        if holds_up(links, step, queue, inflow - (step.divertible if threshold == 0.0 else 0.0)):
            waiting = _least_waiting(links, step, queue, inflow - step.capacity, threshold, steady)
            fixed += user_dollars(
                road.prices, usage_of(queuing=waiting.queuing, avoided=waiting.lost * step.demand)
            )
            queue = waiting.queue
        own_queue = max(0.0, own_queue + (step.demand - inflow) * steady)
        hours -= steady
    return Floor(queue=queue, fixed=fixed, per_length=per_length)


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
def _least_waiting(
    links: Links, step: Record, queue: float, growth: float, threshold: float, hours: float
) -> Waiting:
    """The queue where nobody diverts below the threshold, and all who can do so above it."""
    rising = 0.0  # vehicle-hours on the way up to it
    if queue < threshold:
        free = patience.advance(links, step.capacity, queue, 0.0, growth, step.demand, hours)
        if free.queue <= threshold:
            return free
        time = hours * (threshold - queue) / (free.queue - queue)  # or less, as it rises ever more slowly
        rising = (queue + threshold) / 2 * time
        queue = threshold
        hours -= time
    relieved = patience.advance(
        links, step.capacity, queue, 0.0, growth - step.divertible, step.demand, hours
    )
    below = patience.advance(links, step.capacity, threshold, 0.0, growth, step.demand, hours)
    return Waiting(
        queue=max(relieved.queue, min(below.queue, threshold)),
        queuing=rising + max(relieved.queuing, min(below.queuing, threshold * hours)),
        leaving=relieved.leaving,
        lost=relieved.lost,
    )

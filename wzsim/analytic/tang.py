"""The conventions under which the dissertation's tables come out. See docs/explanation/work.md.

They restate a road's figures, and make a lane closure a kind of its own, whose rules are here.

On a two-lane road the flagger's cycle settles at once, no time is lost in starting, and the queue and the
delay are the mean cycle's. No closure is allowed while traffic fills the lane. Days that vary use the
standard rule.
"""

import math

from wzsim.road.arrays import ALTERNATING, LANE, TANG, Road, Step
from wzsim.road.build import build_road
from wzsim.road.costs import combined, usage_of, user_dollars
from wzsim.road.days import Days, sample_days
from wzsim.road.point_queue import point_queue
from wzsim.road.travel_times import detour_time, running_time, slowdown
from wzsim.road.turns import changeover
from wzsim.scenario.checked import Scenario
from wzsim.support.jit import compiled, shared
from wzsim.traffic import detours, open_road, roots
from wzsim.traffic.alternating import NOBODY, Turns, TurnsFloor, passing, priced_floor
from wzsim.traffic.bottleneck import Stretch, next_stretch, pass_closure
from wzsim.traffic.detours import Diversion
from wzsim.traffic.equilibrium import SAME_TIME
from wzsim.traffic.impact import NO_TIME, Floor, Impact, followed_by

SCAN_POINTS = 32


def road_of(scenario: Scenario) -> Road:
    """Volumes are whole vehicles, and a diverted trip is set against the mainline along the project only.

    All drivers are alike and weigh the routes once in a step, and no queue ever blocks the exit ramp.
    """
    road = build_road(scenario, whole_vehicles=True)
    layouts = road.layouts
    layouts["kind"][(layouts["kind"] == LANE) | (layouts["kind"] == ALTERNATING)] = TANG
    road.routes["compared_length"] = scenario.road_length
    road.routes["storage"] = math.inf
    return _at_free_flow(road._replace(decisions=1))


def days_of(scenario: Scenario) -> Days:
    """The dissertation has no days that vary, and a busy one can fill a flagger's lane.

    Its settled cycle has no value there, so on those days the queue is carried through time.
    """
    days = sample_days(scenario, road_of(scenario))
    if scenario.two_lane:
        days.road.layouts["kind"] = ALTERNATING
    return days._replace(road=_at_free_flow(days.road))


def _at_free_flow(road: Road) -> Road:
    """The road with its moving delay counted against an open road that has no traffic."""
    for steps in road.layouts:
        steps["slowdown"] = slowdown(road.links, float(steps["speed"][0]), 0.0)
    return road.with_layouts(road.layouts)


def why_no_bound(road: Road) -> str | None:
    if road.can_divert and (road.steps["kind"] == TANG).any():
        return "under the tang-2008 conventions, a longer queue can cost less where there is a detour"
    return None


@shared
def _average_wait(step: Step, queue: float, stretch: Stretch, diverted: float) -> float:
    """Eq. 3.19."""
    staying = stretch.inflow - diverted
    return point_queue(queue, staying, step.capacity, stretch.hours)[1] / (max(staying, 1e-9) * stretch.hours)


@shared
def mainline_time(
    road: Road, step: Step, length: float, queue: float, stretch: Stretch, diverted: float
) -> float:
    """Eq. 3.22."""
    running = running_time(
        road.links, road.links, length, step.speed, stretch.inflow - diverted, step.capacity
    )
    return running + _average_wait(step, queue, stretch, diverted)


@compiled
def saving(road: Road, step: Step, length: float, queue: float, stretch: Stretch, diverted: float) -> float:
    """How much quicker the detour is than the mainline (Eq. 3.26)."""
    mainline = mainline_time(road, step, length, queue, stretch, diverted)
    return mainline - detour_time(road.routes[0], step.service_flow[0] + diverted)


@shared
def _falls_until(step: Step, queue: float, stretch: Stretch, most: float) -> float:
    """The diverted flow up to which the saving surely falls.

    Eq. 3.19 spreads the standing queue's wait over the drivers who stay, so it rises once they are few.
    """
    if queue == 0.0:
        return most
    if queue >= step.capacity * stretch.hours / 2:
        return 0.0
    return min(most, max(0.0, stretch.inflow - step.capacity / 2))


@compiled
def equilibrium(road: Road, step: Step, length: float, queue: float, stretch: Stretch) -> float:
    """The smallest diverted flow at which the detour saves no time, or the most that can divert."""

    def saved(diverted: float) -> float:
        return saving(road, step, length, queue, stretch, diverted)

    most = min(step.divertible, stretch.inflow)
    low = 0.0
    low_saving = saved(low)
    if most <= 0.0 or low_saving <= 0.0:
        return 0.0
    high = _falls_until(step, queue, stretch, most)
    high_saving = saved(high)
    if high_saving > 0.0 and high < most:
        # From here on the wait rises as drivers leave, so the saving can dip below zero and come back.
        rise = _average_wait(step, queue, stretch, most) - _average_wait(step, queue, stretch, high)
        if saved(most) > rise:
            return most
        stride = (most - high) / SCAN_POINTS
        while high_saving > 0.0 and high < most:
            low = high
            low_saving = high_saving
            high = min(most, high + stride + 1e-9)
            high_saving = saved(high)
    if high_saving > 0.0:
        return most
    bracket = roots.Bracket(kept=low, kept_value=low_saving, last=high, last_value=high_saving)
    for _ in range(roots.MOST_GUESSES):
        flow = roots.guess(bracket)
        found = saved(flow)
        if abs(found) < SAME_TIME:
            break
        bracket = roots.narrowed(bracket, flow, found)
    return flow


@shared
def advance(road: Road, step: Step, length: float, impact: Impact, hours: float, directed: float) -> Impact:
    """Add so many hours of a step. The lesser of the flow and the capacity pays the moving delay."""
    while hours > NO_TIME:
        stretch = next_stretch(road, step, impact, hours)
        if not math.isnan(directed):
            diverted = min(directed, step.divertible, stretch.inflow)
        elif step.divertible > 0.0:
            diverted = equilibrium(road, step, length, impact.queue.vehicles, stretch)
        else:
            diverted = 0.0
        diversion = Diversion(flows=(diverted, 0.0, 0.0, 0.0), trucks=diverted * road.links.truck_share)
        standard = pass_closure(road, step, length, impact, stretch, diversion, True)
        slowed = min(max(0.0, step.demand - diverted), step.capacity) * stretch.hours
        then = Impact(
            queue=standard.queue,
            own_queue=standard.own_queue,
            usage=combined(
                standard.usage, usage_of(moving=slowed * step.slowdown * length - standard.usage.moving)
            ),
            longest_queue=standard.longest_queue,
            longest_delay=standard.longest_delay,
            reach=0.0,
        )
        impact = followed_by(impact, then)
        hours -= stretch.hours
    return impact


@shared
def floor(road: Road, step: Step, longest: float, queue: float) -> Floor:
    """The queue is at least that left when all who can divert do. With no detour, this is the cost itself.

    Those who cannot divert are slowed. The others lose at least the lesser of the two routes' losses.
    """
    hours = road.step
    own_queue = step.existing_queue
    queuing = 0.0
    while hours > NO_TIME:
        inflow, steady = open_road.delivered_flow(road, step, own_queue, hours)
        queue, waited = point_queue(queue, inflow - step.divertible, step.capacity, steady)
        queuing += waited
        own_queue = max(0.0, own_queue + (step.demand - inflow) * steady)
        hours -= steady
    slowed = user_dollars(road.prices, usage_of(moving=step.slowdown))
    passing = min(step.demand, step.capacity) * road.step
    per_length = passing * slowed
    if step.divertible > 0.0:
        captive = min(max(0.0, step.demand - step.divertible), step.capacity) * road.step
        least = min(slowed, detours.floor(road, step) / longest)
        per_length = captive * slowed + (passing - captive) * least
    return Floor(
        queue=queue, fixed=user_dollars(road.prices, usage_of(queuing=queuing)), per_length=per_length
    )


@shared
def settled_cycle(road: Road, step: Step, length: float) -> Turns:
    """A step under a flagger, whose cycle settles at once (section 4.8).

    Each direction waits while the other uses the lane, while the lane clears and while the flagger changes
    over. Where the two flows fill the lane the wait has no bound: such a step may not be closed, and its
    queuing is not priced.
    """
    spare = step.capacity - step.demand - step.opposing
    cycle = 2 * changeover(road.links, length, step.speed) * step.capacity / spare if spare > 0.0 else 0.0
    red = cycle * (1 - step.demand / step.capacity)
    other_red = cycle * (1 - step.opposing / step.capacity)
    queuing = (step.demand * red + step.opposing * other_red) / 2 * road.step
    return Turns(
        queues=NOBODY,
        usage=passing(road, step, length, queuing, 0.0),
        longest_queue=max(step.demand * red, step.opposing * other_red),
        longest_delay=max(red, other_red) + length * step.slowdown if spare > 0.0 else 0.0,
        reach=max(step.demand, step.opposing) * cycle,
        cycle=cycle,
    )


@shared
def settled_floor(road: Road, step: Step) -> TurnsFloor:
    """The cost is a straight line in the closed length, so this is the cost itself."""
    switching = settled_cycle(road, step, 0.0).usage.queuing
    per_length = settled_cycle(road, step, 1.0).usage.queuing - switching
    return priced_floor(road, step, NOBODY, switching, per_length, 0.0)

"""Which rule of traffic holds: by the scenario's conventions, and by the kind of closure.

A two-lane road's are picked in `two_lane.py`.
"""

import math
from functools import lru_cache

from wzsim.analytic import tang
from wzsim.road.arrays import FULL, TANG, Road, Step
from wzsim.road.build import build_road
from wzsim.road.days import Days, sample_days
from wzsim.road.travel_times import running_time
from wzsim.scenario.checked import Scenario
from wzsim.support.jit import shared
from wzsim.traffic import bottleneck, choice, detours, equilibrium, full_closure
from wzsim.traffic.bottleneck import Stretch
from wzsim.traffic.detours import ByRoute, total
from wzsim.traffic.impact import AddedQueue, Floor, Impact


def road_of(scenario: Scenario) -> Road:
    """The scenario's road, under its own conventions."""
    return tang.road_of(scenario) if scenario.conventions == "tang-2008" else build_road(scenario)


@lru_cache(maxsize=2)
def days_of(scenario: Scenario) -> Days:
    """The scenario's sample of days that vary, likewise."""
    if scenario.conventions == "tang-2008":
        return tang.days_of(scenario)
    return sample_days(scenario, road_of(scenario))


@shared
def advance(road: Road, step: Step, length: float, impact: Impact, hours: float, directed: float) -> Impact:
    """Add so many hours at a closure, with a flow that is `directed` to the detour or with `OWN_CHOICE`."""
    if step.kind == FULL:
        return full_closure.advance(road, step, impact, hours)
    if step.kind == TANG:
        return tang.advance(road, step, length, impact, hours, directed)
    if math.isnan(directed) and step.divertible > 0.0:
        return choice.advance(road, step, length, impact, hours)
    return bottleneck.advance(road, step, length, impact, hours, directed)


@shared
def floor(road: Road, step: Step, longest: float, queue: float) -> Floor:
    """Under a step of any closure that closes no more than the `longest` length."""
    if step.kind == FULL:
        return full_closure.floor(road, step, queue)
    if step.kind == TANG:
        return tang.floor(road, step, longest, queue)
    if step.divertible > 0.0:
        return choice.floor(road, step, longest, queue)
    return bottleneck.floor(road, step, queue)


@shared
def diversion(
    road: Road, step: Step, length: float, queue: AddedQueue, stretch: Stretch, directed: float, flow: float
) -> ByRoute:
    """How a flow that diverted in one stretch was spread over the routes."""
    if len(road.routes) < 2 or flow == 0.0:
        return flow, 0.0, 0.0, 0.0
    if step.kind == FULL:
        flows = detours.spread(road, step, flow, flow, False).flows
    elif math.isnan(directed):
        flows = choice.choose(road, step, length, queue, stretch, flow)[0].flows
    else:
        flows = bottleneck.as_directed(road, step, directed, stretch.inflow).flows
    if total(flows) == 0.0:
        return flow, 0.0, 0.0, 0.0
    scale = flow / total(flows)
    return flows[0] * scale, flows[1] * scale, flows[2] * scale, flows[3] * scale


@shared
def mainline_times(
    road: Road, step: Step, length: float, queue: AddedQueue, stretch: Stretch, flows: ByRoute
) -> tuple[float, ByRoute]:
    """The time between the outermost ramps, and between each route's, as drivers reckon them."""
    diverted = total(flows)
    if step.kind == TANG:
        time = tang.mainline_time(road, step, length, queue.vehicles, stretch, diverted)
        return time, (time, 0.0, 0.0, 0.0)
    is_held = bottleneck.holds_up(road.links, step, queue.vehicles, stretch.inflow - diverted)
    situation = equilibrium.Situation(
        road.links, road.drivers, road.routes, step, length, queue, stretch, is_held
    )
    waiting = equilibrium.waiting(situation, diverted).queue
    wait = (
        equilibrium.at_exits(situation, waiting, flows)[0][0] if len(road.routes) else waiting / step.capacity
    )
    staying = max(0.0, stretch.inflow - diverted)
    running = running_time(road.links, road.links, length, step.speed, staying, step.capacity)
    return running + wait, equilibrium.mainline_times(situation, diverted, flows)

"""Which rule of traffic holds: by the scenario's conventions, and by the kind of closure."""

import math
from functools import lru_cache

from wzsim.analytic import tang
from wzsim.road.arrays import ALTERNATING, TANG, Record, Road
from wzsim.road.build import build_road
from wzsim.road.days import Days, sample_days
from wzsim.scenario.model import Scenario
from wzsim.support.jit import shared
from wzsim.traffic import alternating, bottleneck, choice
from wzsim.traffic.bottleneck import Stretch
from wzsim.traffic.impact import AddedQueue, Floor, Impact


def road_of(scenario: Scenario) -> Road:
    """The scenario's road, under its own conventions."""
    return tang.road_of(scenario) if scenario.conventions == "tang-2008" else build_road(scenario)


@lru_cache(maxsize=1)
def days_of(scenario: Scenario) -> Days:
    """The scenario's sample of days that vary, likewise."""
    days = sample_days(scenario, road_of(scenario))
    return days._replace(road=tang.at_free_flow(days.road)) if scenario.conventions == "tang-2008" else days


@shared
def advance(road: Road, step: Record, length: float, impact: Impact, hours: float, directed: float) -> Impact:
    """Add so many hours at a closure, with a flow that is `directed` to the detour or with `OWN_CHOICE`."""
    if step.kind == ALTERNATING:
        return alternating.advance(road, step, length, impact)
    if step.kind == TANG:
        return tang.advance(road, step, length, impact, hours, directed)
    if math.isnan(directed) and step.divertible > 0.0:
        return choice.advance(road, step, length, impact, hours)
    return bottleneck.advance(road, step, length, impact, hours, 0.0 if math.isnan(directed) else directed)


@shared
def floor(road: Road, step: Record, longest: float, queue: float) -> Floor:
    """Under a step of any closure that closes no more than the `longest` length."""
    if step.kind == ALTERNATING:
        return alternating.floor(road, step, queue)
    if step.kind == TANG:
        return tang.floor(road, step, longest, queue)
    if step.divertible > 0.0:
        return choice.floor(road, step, longest, queue)
    return bottleneck.floor(road, step, queue)


@shared
def mainline_time(
    road: Road, step: Record, length: float, queue: AddedQueue, stretch: Stretch, diverted: float
) -> float:
    """The time between the ramps, as drivers reckon it."""
    if step.kind == TANG:
        return tang.mainline_time(road.links, step, length, queue.vehicles, stretch, diverted)
    is_held = bottleneck.holds_up(road.links, step, queue.vehicles, stretch.inflow - diverted)
    return choice.mainline_time(choice.Situation(road.links, step, length, queue, stretch, is_held), diverted)

"""Travel times on the mainline and the detours (sections 3.2.2 to 3.3.4), for every engine.

Times are hours and flows are vehicles an hour. Lengths and speeds are in the scenario's own units.
"""

import math
from typing import NamedTuple

import numpy as np

from wzsim.scenario.checked import Scenario
from wzsim.scenario.derived import open_detours
from wzsim.scenario.keys.detours import Detour
from wzsim.scenario.stages import settings_of
from wzsim.scenario.units import METRES_IN_FOOT, UNITS
from wzsim.support.jit import shared
from wzsim.support.records import Record, Records, dtype_of

FEWEST_ON_RAMP = 8  # vehicles that an exit ramp is taken to hold
MOST_ON_RAMP = 1000
BPR_FACTOR = 0.15
ACCELERATION = 1.5  # metres a second, each second, of traffic that moves off from a stop

# Who tells the two directions of a two-lane road when to go.
FLAGGER = 0
SIGNAL = 1
PILOT_CAR = 2


class Route(Record):
    """A detour. A road's are in the order in which drivers come to their exits."""

    between_ramps: float  # the mainline's length from its exit ramp to its entrance ramp
    after_closure: float  # the part of that which carries only what has passed the closure
    compared_length: float  # of the open mainline, against which a diverted trip's loss is counted
    extra_length: float  # that a diverted trip drives; never negative
    approach_time: float  # from its exit ramp to the closure, unhindered
    storage: float  # vehicles that fit between its exit ramp and the taper; infinite if not known
    ramp_storage: int  # vehicles that can wait on its exit ramp
    ramp_time: float
    service_time: float  # on its empty service road
    service_capacity: float
    takes_trucks: bool


ROUTE = dtype_of(Route)


class Links(NamedTuple):
    """The road's geometry, speeds and capacities."""

    capacity: float  # of the open mainline
    speed: float
    taper_length: float
    shortest_work: float  # the least and the most that one closure covers, without its tapers
    longest_work: float
    between_ramps: float  # the mainline's length from the first exit ramp to the last entrance ramp
    after_closure: float  # the part of it that carries only what has passed the closure
    approach_time: float  # from the first exit ramp to the closure, unhindered
    storage: float  # vehicles that fit between that ramp and the taper; infinite if that is not known
    control: int
    switch_time: float  # lost each time that the shared lane changes direction
    greens: tuple[float, float]  # a signal's, forward and opposing; 0 if they are chosen for the traffic
    acceleration: float
    feet_in_length: float
    capacity_drop: float  # the share by which the flow past a closure falls once a queue stands
    truck_share: float
    bars_trucks: bool  # whether there are trucks, and a detour that they may not take


class Drivers(NamedTuple):
    """How drivers behave, which is the same on every road of a job."""

    least_patience: float  # the wait at which the first drivers give up; infinite if nobody does
    most_patience: float
    informed: float  # the share of drivers who weigh the routes
    perception_sd: float  # of the error in what they take a detour's time to be


def drivers_of(scenario: Scenario) -> Drivers:
    least_patience, most_patience = scenario.drivers.patience or (math.inf, math.inf)
    return Drivers(
        least_patience=least_patience / 60,
        most_patience=most_patience / 60,
        informed=scenario.drivers.informed,
        perception_sd=scenario.drivers.perception_sd / 60,
    )


def links_of(scenario: Scenario, direction: str = "main") -> Links:
    detours = open_detours(scenario, direction).values()
    detour = next(iter(detours), None)
    zone = scenario.work_zone
    upstream = detour.upstream if detour else zone.taper_length / 2
    downstream = max((route.downstream for route in detours), default=zone.taper_length / 2)
    forward_green, opposing_green = zone.green_seconds or (0.0, 0.0)
    feet = UNITS[scenario.units].feet_in_length
    acceleration = ACCELERATION / METRES_IN_FOOT / feet * 3600**2
    return Links(
        capacity=math.inf if scenario.two_lane else scenario.mainline.capacity or math.inf,
        speed=scenario.mainline.speed,
        taper_length=zone.taper_length,
        shortest_work=zone.fixed_length or 0.0,
        longest_work=max(setting.longest_work for setting in settings_of(scenario)),
        between_ramps=upstream + scenario.road_length + downstream,
        approach_time=upstream / scenario.mainline.speed,
        after_closure=max(0.0, downstream - zone.taper_length / 2),  # as Table 5.12 has it
        storage=_storage(scenario, detour),
        control={"flagger": FLAGGER, "signal": SIGNAL, "pilot-car": PILOT_CAR}[zone.control],
        switch_time=zone.switch_seconds / 3600,
        greens=(forward_green / 3600, opposing_green / 3600),
        acceleration=math.inf if scenario.conventions == "tang-2008" else acceleration,
        feet_in_length=feet,
        capacity_drop=zone.capacity_drop,
        truck_share=scenario.costs.truck_share,
        bars_trucks=scenario.costs.truck_share > 0
        and not all(route.trucks for route in open_detours(scenario).values()),
    )


def routes_of(scenario: Scenario, direction: str) -> Records:
    """An array of `ROUTE`."""
    detours = open_detours(scenario, direction).values()
    routes = np.zeros(len(detours), dtype=ROUTE)
    for route, detour in zip(routes, detours, strict=True):
        route["between_ramps"] = detour.upstream + scenario.road_length + detour.downstream
        route["after_closure"] = max(0.0, detour.downstream - scenario.work_zone.taper_length / 2)
        route["compared_length"] = route["between_ramps"]
        route["extra_length"] = max(0.0, detour.length + detour.ramp_length - route["between_ramps"])
        route["approach_time"] = detour.upstream / scenario.mainline.speed
        route["storage"] = _storage(scenario, detour)
        on_ramp = detour.ramp_length / 2 / scenario.lane_length(1)
        route["ramp_storage"] = min(max(on_ramp, FEWEST_ON_RAMP), MOST_ON_RAMP)
        route["ramp_time"] = detour.ramp_length / (detour.ramp_speed or detour.speed)
        route["service_time"] = detour.length / detour.speed
        route["service_capacity"] = detour.capacity
        route["takes_trucks"] = detour.trucks
    return routes


def _storage(scenario: Scenario, detour: Detour | None) -> float:
    """The approach holds at least the vehicles that are on it when the open road flows at capacity."""
    spacing = scenario.queue_length(1)
    if detour is None or spacing is None:
        return math.inf
    flowing = math.ceil(detour.upstream * (scenario.mainline.capacity or 0) / scenario.mainline.speed)
    return max(detour.upstream / spacing, float(flowing))


@shared
def congestion(flow: float, capacity: float) -> float:
    """The Bureau of Public Roads' factor on a link's free-flow time (Eq. 3.16)."""
    load = flow / capacity
    return 1.0 + BPR_FACTOR * (load * load) * (load * load)


@shared
def open_pace(links: Links, flow: float) -> float:
    """The time to drive a unit length of the open mainline (Eq. 3.17c)."""
    return congestion(flow, links.capacity) / links.speed


@shared
def slowdown(links: Links, speed: float, flow: float) -> float:
    """The time lost in a unit length of closure (Eq. 3.17). A closure never speeds traffic up."""
    return max(0.0, 1.0 / speed - open_pace(links, flow))


@shared
def breakdown_flow(links: Links, capacity: float) -> float:
    """The most that passes a closure while no queue stands. Its `capacity` is what passes once one does."""
    return max(capacity, min(capacity / (1.0 - links.capacity_drop), links.capacity))


@shared
def running_time(
    links: Links, ramps: Route | Links, length: float, speed: float, flow: float, capacity: float
) -> float:
    """The mainline's time past a closure, without the queue (Eq. 3.18 to 3.22).

    It is the time between one route's `ramps`, or between the outermost if those are the `Links`.
    """
    before = max(0.0, ramps.between_ramps - ramps.after_closure - length)
    return (
        before * open_pace(links, flow)
        + length / speed
        + ramps.after_closure * open_pace(links, min(flow, capacity))
    )


@shared
def queue_within(links: Links, storage: float, discharge: float) -> float:
    """The queue that fills a stretch with this storage, and leaves it at this rate.

    A queue that moves is less dense than one that stands, and some of its vehicles would be there anyway.
    """
    if storage == math.inf:
        return math.inf
    return storage * max(0.0, 1.0 - discharge / links.capacity)


@shared
def detour_time(route: Route, flow: float) -> float:
    """The time over the ramps and the service road when that carries `flow` in all (Eq. 3.23 to 3.25)."""
    return route.ramp_time + route.service_time * congestion(flow, route.service_capacity)


@shared
def detour_loss(route: Route, flow: float, pace: float) -> float:
    """The time that a diverted trip loses (Eq. 3.30), against the open mainline at this pace.

    Never negative: the routes are in equilibrium before the work (section 3.3, assumption 4).
    """
    return max(0.0, detour_time(route, flow) - route.compared_length * pace)


@shared
def crowding(route: Route, existing: float, diverted: float) -> float:
    """Vehicle-hours an hour that a diverted flow costs the service road's own traffic (Eq. 3.28)."""
    return existing * (detour_time(route, existing + diverted) - detour_time(route, existing))

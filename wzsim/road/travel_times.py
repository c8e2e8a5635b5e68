"""Travel times on the mainline and the detour (sections 3.2.2 to 3.3.4), for every engine.

Times are hours and flows are vehicles an hour. Lengths and speeds are in the scenario's own units.
"""

import math
from typing import NamedTuple

from wzsim.scenario.model import Scenario
from wzsim.support.jit import shared

FEWEST_ON_RAMP = 8  # vehicles that an exit ramp is taken to hold
MOST_ON_RAMP = 1000


class Links(NamedTuple):
    """The road's geometry, speeds and capacities."""

    capacity: float  # of the open mainline
    speed: float
    taper_length: float
    shortest_work: float  # the least and the most that one closure covers, without its tapers
    longest_work: float
    between_ramps: float  # the mainline's length from the exit ramp to the entrance ramp
    after_closure: float  # the part of it that carries only what has passed the closure
    approach_time: float  # from the exit ramp to the closure, unhindered
    service_time: float  # on the empty service road
    service_capacity: float
    ramp_time: float
    storage: float  # vehicles that fit between the exit ramp and the taper; infinite if that is not known
    ramp_storage: int  # vehicles that can wait on the exit ramp
    switch_time: float  # lost each time that a flagger changes direction
    capacity_drop: float  # the share by which the flow past a closure falls once a queue stands
    least_patience: float  # the wait at which the first drivers give up; infinite if nobody does
    most_patience: float


def links_of(scenario: Scenario) -> Links:
    detour = scenario.open_detour
    zone = scenario.work_zone
    upstream = detour.upstream if detour else zone.taper_length / 2
    downstream = detour.downstream if detour else zone.taper_length / 2
    exit_ramp = detour.ramp_length / 2 if detour else 0.0
    least_patience, most_patience = scenario.drivers.patience or (math.inf, math.inf)
    return Links(
        capacity=math.inf if scenario.two_lane else scenario.mainline.capacity or math.inf,
        speed=scenario.mainline.speed,
        taper_length=zone.taper_length,
        shortest_work=zone.fixed_length or 0.0,
        longest_work=zone.fixed_length or min(scenario.project.work_left, scenario.road_length),
        between_ramps=upstream + scenario.road_length + downstream,
        approach_time=upstream / scenario.mainline.speed,
        after_closure=max(0.0, downstream - zone.taper_length / 2),  # as Table 5.12 has it
        service_time=detour.length / detour.speed if detour else 0.0,
        service_capacity=detour.capacity if detour else math.inf,
        ramp_time=detour.ramp_length / (detour.ramp_speed or detour.speed) if detour else 0.0,
        storage=_storage(scenario),
        ramp_storage=int(min(max(exit_ramp / scenario.lane_length(1), FEWEST_ON_RAMP), MOST_ON_RAMP)),
        switch_time=zone.switch_seconds / 3600,
        capacity_drop=zone.capacity_drop,
        least_patience=least_patience / 60,
        most_patience=most_patience / 60,
    )


def _storage(scenario: Scenario) -> float:
    """The approach holds at least the vehicles that are on it when the open road flows at capacity."""
    detour = scenario.open_detour
    spacing = scenario.queue_length(1)
    if detour is None or spacing is None:
        return math.inf
    flowing = math.ceil(detour.upstream * (scenario.mainline.capacity or 0) / scenario.mainline.speed)
    return max(detour.upstream / spacing, float(flowing))


@shared
def congestion(flow: float, capacity: float) -> float:
    """The Bureau of Public Roads' factor on a link's free-flow time (Eq. 3.16)."""
    load = flow / capacity
    return 1.0 + 0.15 * (load * load) * (load * load)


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
def running_time(links: Links, length: float, speed: float, flow: float, capacity: float) -> float:
    """The mainline's time between the ramps past a closure, without the queue (Eq. 3.18 to 3.22)."""
    before = max(0.0, links.between_ramps - links.after_closure - length)
    return (
        before * open_pace(links, flow)
        + length / speed
        + links.after_closure * open_pace(links, min(flow, capacity))
    )


@shared
def avoidable_wait(links: Links, capacity: float) -> float:
    """The longest wait that can lie between the exit ramp and the taper."""
    if links.storage == math.inf:
        return math.inf
    return links.storage * (1.0 / capacity - 1.0 / links.capacity)


@shared
def detour_time(links: Links, flow: float) -> float:
    """The time over the ramps and the service road when that carries `flow` in all (Eq. 3.23 to 3.25)."""
    return links.ramp_time + links.service_time * congestion(flow, links.service_capacity)


@shared
def detour_loss(links: Links, flow: float, mainline_time: float) -> float:
    """The time that a diverted trip loses (Eq. 3.30).

    Never negative: the routes are in equilibrium before the work (section 3.3, assumption 4).
    """
    return max(0.0, detour_time(links, flow) - mainline_time)


@shared
def crowding(links: Links, existing: float, diverted: float) -> float:
    """Vehicle-hours an hour that a diverted flow costs the service road's own traffic (Eq. 3.28)."""
    return existing * (detour_time(links, existing + diverted) - detour_time(links, existing))

"""The rules of driving, which both engines follow.

SimPy calls them as Python, with objects. The compiled engine calls them with records whose fields have
the same names. `arrival` is when a driver at the exit ramp would reach the taper unhindered.
"""

import math
from typing import NamedTuple

import numpy as np

from wzsim.road.arrays import Record
from wzsim.road.travel_times import Links, crowding, detour_time, running_time
from wzsim.simulation.corridor import on_clock
from wzsim.support.jit import shared

MEMORY = 1.5 / 60  # hours: the recent diverted flow fades at this pace, like a mean over three minutes
LONGEST_RAMP_HEADWAY = 0.25  # hours, so that a service road that is full for a while blocks no later hour
STANDING_QUEUE = 10  # vehicles in a row that must wait at the taper before its capacity drops
NO_WAIT = 1e-3  # headways: anything shorter is rounding

TRAFFIC_AHEAD = np.dtype(
    [
        ("served_by", "f8"),  # the taper's cumulative capacity by which all who are bound for it have passed
        ("diverted_flow", "f8"),  # the recent flow onto the detour, as it was when the last vehicle diverted
        ("last_diverted", "f8"),
        ("held_in_a_row", "f8"),  # how many of the last vehicles bound for the taper must all wait there
    ]
)
"""What drivers at the exit ramp know of those who went before."""


class Outlook(NamedTuple):
    """What lies ahead of a driver at the exit ramp."""

    mainline_minutes: float
    """To the entrance ramp, with the wait."""
    detour_minutes: float
    """With the wait on the exit ramp."""
    wait_minutes: float
    """Behind every vehicle between here and the taper, queued or still approaching."""


class Diversion(NamedTuple):
    """One driver's way along the detour, as it is fixed at the exit ramp. Times are hours."""

    ramp_headway: float  # at the exit ramp's end
    service_road_time: float  # to the service road's end
    entrance_ramp_time: float
    unhindered_time: float  # between the ramps on the mainline, with no closure
    crowding: float  # vehicle-hours that it costs the service road's own traffic


@shared
def _cumulative_capacity(conditions: Record, arrival: float) -> float:
    return conditions.capacity_before + (arrival - conditions.start) * conditions.capacity


@shared
def queue_past_ramp(conditions: Record, served_by: float, arrival: float) -> float:
    """The vehicles that one who passes the exit ramp now will have to wait for at the taper."""
    return max(0.0, served_by - _cumulative_capacity(conditions, arrival))


@shared
def _diverted_flow(ahead: Record, arrival: float) -> float:
    """The recent flow onto the detour, as a vehicle that joined it would find it."""
    return ahead.diverted_flow * math.exp((ahead.last_diverted - arrival) / MEMORY) + 0.5 / MEMORY


@shared
def outlook(links: Links, conditions: Record, ahead: Record, arrival: float, ramp_wait: float) -> Outlook:
    """Each route's time, as a driver at the exit ramp judges it.

    A driver cannot tell when the closure will be lifted, so the wait is at the capacity in force.
    """
    flow = _diverted_flow(ahead, arrival)
    wait = queue_past_ramp(conditions, ahead.served_by, arrival) * conditions.headway
    mainline = wait + running_time(
        links,
        links,
        conditions.length,
        conditions.speed,
        max(0.0, conditions.demand - flow),
        conditions.capacity,
    )
    detour = ramp_wait + detour_time(links, conditions.service_flow + min(flow, conditions.spare))
    return Outlook(mainline_minutes=mainline * 60, detour_minutes=detour * 60, wait_minutes=wait * 60)


@shared
def prefers_detour(informed: bool, error: float, routes: Outlook) -> bool:
    """The built-in driver's choice."""
    return informed and routes.detour_minutes + error < routes.mainline_minutes


@shared
def stay_on_mainline(
    links: Links, conditions: Record, ahead: Record, arrival: float, headway: float
) -> float:
    """Let those behind know that one more vehicle is bound for the taper.

    Returns the share of its headway that it will need there, which is under 1 until the capacity drops.
    """
    share = 1.0
    if links.capacity_drop > 0.0:
        must_wait = queue_past_ramp(conditions, ahead.served_by, arrival) > NO_WAIT
        ahead.held_in_a_row = ahead.held_in_a_row + 1.0 if must_wait else 0.0
        if ahead.held_in_a_row < STANDING_QUEUE:
            share = conditions.flowing_share
    ahead.served_by = max(ahead.served_by, _cumulative_capacity(conditions, arrival)) + headway * share
    return share


@shared
def leave_mainline(links: Links, conditions: Record, ahead: Record, arrival: float) -> Diversion:
    """Let those behind know that one more vehicle has diverted."""
    recent_flow = _diverted_flow(ahead, arrival)
    ahead.diverted_flow = recent_flow + 0.5 / MEMORY
    ahead.last_diverted = arrival
    flow = min(recent_flow, conditions.spare)
    entrance_ramp = links.ramp_time / 2
    return Diversion(
        ramp_headway=on_clock(min(1.0 / conditions.spare, LONGEST_RAMP_HEADWAY)),
        service_road_time=on_clock(detour_time(links, conditions.service_flow + flow) - entrance_ramp),
        entrance_ramp_time=on_clock(entrance_ramp),
        unhindered_time=conditions.open_time,
        crowding=crowding(links, conditions.service_flow, flow) / flow,
    )


@shared
def flagged_headway(conditions: Record, headway: float, has_waited: bool) -> float:
    """For how long a vehicle keeps the next from its end of a two-lane closure."""
    return on_clock(headway * conditions.headway) if conditions.closed or has_waited else 0.0


@shared
def changeover_time(links: Links, conditions: Record) -> float:
    """From a vehicle's entry into the shared lane until the other direction may start."""
    return conditions.closure_time + on_clock(links.switch_time)

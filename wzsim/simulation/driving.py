"""The rules of driving, which both engines follow.

SimPy calls them as Python, with objects. The compiled engine calls them with records whose fields have
the same names. `now` is the conditions, and `arrival` is when a driver at the exit ramp would reach the
taper unhindered.
"""

import math

import numpy as np

from wzsim.road.arrays import Record
from wzsim.road.travel_times import Links, crowding, detour_time, running_time
from wzsim.simulation.corridor import on_clock
from wzsim.support.jit import shared

MEMORY = 1.5 / 60  # hours: the recent diverted flow fades at this pace, like a mean over three minutes
LONGEST_RAMP_HEADWAY = 0.25  # hours, so that a service road that is full for a while blocks no later hour

SEEN = np.dtype(
    [
        ("served_by", "f8"),  # the taper's cumulative capacity by which all who are bound for it have passed
        ("flow", "f8"),  # the recent diverted flow, as it was when the last vehicle diverted
        ("last_diverted", "f8"),
    ]
)
"""What drivers at the exit ramp know of those who went before."""


@shared
def _cumulative_capacity(now: Record, arrival: float) -> float:
    return now.capacity_before + (arrival - now.start) * now.capacity


@shared
def _diverted_flow(seen: Record, arrival: float) -> float:
    """The recent flow onto the detour, as a vehicle that joined it now would find it."""
    return seen.flow * math.exp((seen.last_diverted - arrival) / MEMORY) + 0.5 / MEMORY


@shared
def route_minutes(
    links: Links, now: Record, seen: Record, arrival: float, ramp_wait: float
) -> tuple[float, float, float]:
    """The mainline's time, the detour's, and the part of the first that is the wait before the taper.

    A driver cannot tell when the closure will be lifted, so the wait is at the capacity in force.
    """
    flow = _diverted_flow(seen, arrival)
    wait = max(0.0, seen.served_by - _cumulative_capacity(now, arrival)) * now.headway
    mainline = wait + running_time(links, now.length, now.speed, max(0.0, now.demand - flow), now.capacity)
    detour = ramp_wait + detour_time(links, now.service_flow + min(flow, now.spare))
    return mainline * 60, detour * 60, wait * 60


@shared
def prefers_detour(informed: bool, error: float, mainline_minutes: float, detour_minutes: float) -> bool:
    """The built-in driver's choice."""
    return informed and detour_minutes + error < mainline_minutes


@shared
def stay_on_mainline(now: Record, seen: Record, arrival: float, headway: float) -> None:
    """Let those behind know that one more vehicle is bound for the taper."""
    seen.served_by = max(seen.served_by, _cumulative_capacity(now, arrival)) + headway


@shared
def leave_mainline(
    links: Links, now: Record, seen: Record, arrival: float
) -> tuple[float, float, float, float]:
    """Let those behind know that one more vehicle has diverted.

    Returns its headway at the ramp's end, its hours to the service road's end and on the entrance ramp, and
    the vehicle-hours that it costs the service road's own traffic.
    """
    flow = _diverted_flow(seen, arrival)
    seen.flow, seen.last_diverted = flow + 0.5 / MEMORY, arrival
    flow, entrance_ramp = min(flow, now.spare), links.ramp_time / 2
    return (
        on_clock(min(1.0 / now.spare, LONGEST_RAMP_HEADWAY)),
        on_clock(detour_time(links, now.service_flow + flow) - entrance_ramp),
        on_clock(entrance_ramp),
        crowding(links, now.service_flow, flow) / flow,
    )


@shared
def flagged_headway(now: Record, headway: float, has_waited: bool) -> float:
    """For how long a vehicle keeps the next from its end of a two-lane closure."""
    return on_clock(headway * now.headway) if now.closed or has_waited else 0.0


@shared
def changeover_time(links: Links, now: Record) -> float:
    """From a vehicle's entry into the shared lane until the other direction may start."""
    return now.closure_time + on_clock(links.switch_time)

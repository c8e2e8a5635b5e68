"""The road as both engines see it: its conditions in each step, its clock, and the record of a trip."""

import math
from typing import Any, NamedTuple

import numpy as np

from wzsim.road.arrays import Record, Records, Road
from wzsim.road.travel_times import Links, open_pace, slowdown
from wzsim.support.jit import compiled, shared

# Every time is a whole number of ticks, of about 13 nanoseconds. Sums of such times are exact in floating
# point, so the two engines agree to the last bit, and a vehicle that nothing hinders has no delay at all.
TICKS_AN_HOUR = 2.0**38
QUIET_HOURS = 1.0  # with no closure for so long ahead, it no longer matters who diverted earlier

CONDITIONS = np.dtype(
    [
        ("start", "f8"),
        ("demand", "f8"),
        ("capacity", "f8"),
        ("headway", "f8"),  # the mean, at that capacity
        ("capacity_before", "f8"),  # vehicles that could have passed the taper before this step
        ("length", "f8"),  # closed; 0 while the lane is open
        ("closure_time", "f8"),  # to drive that length
        ("speed", "f8"),  # past the closure
        ("onward_time", "f8"),  # from its end to the entrance ramp
        ("unhindered_time", "f8"),  # what those two would take with no closure
        ("open_time", "f8"),  # between the ramps with no closure
        ("service_flow", "f8"),
        ("spare", "f8"),  # the detour's spare capacity; 0 while the lane is open
        ("closed", "?"),
        ("quiet", "?"),  # no closure is up or near
    ],
    align=True,
)
TRIP = np.dtype(
    [
        ("diverge", "f8"),  # when it passed the exit ramp's nose
        ("entry", "f8"),  # when it passed the taper, or would have if it had left the ramp's queue for it
        ("exit", "f8"),  # when it left the closure
        ("rejoin", "f8"),  # when it passed the entrance ramp
        ("lost", "f8"),  # hours, in the closure or on the detour
        ("crowding", "f8"),  # vehicle-hours that it cost the service road's own traffic
        ("diverted", "?"),
        ("blocked", "?"),  # whether it found the approach full
    ],
    align=True,
)


class Corridor(NamedTuple):
    """The road under one schedule, in one replication. Times are hours."""

    links: Links
    conditions: Any  # one for each step; the last holds from then on
    steps_an_hour: float
    approach_time: float
    open_headway: float  # the mean on the open road
    two_lane: bool


@shared
def on_clock(hours: float) -> float:
    """The nearest whole number of ticks."""
    return math.floor(hours * TICKS_AN_HOUR + 0.5) * (1.0 / TICKS_AN_HOUR)


@shared
def conditions_at(corridor: Corridor, time: float) -> Record:
    """For a vehicle that reaches the taper at this time."""
    return corridor.conditions[min(int(time * corridor.steps_an_hour + 1e-6), len(corridor.conditions) - 1)]


def approach_places(corridor: Corridor, vehicles: int) -> int:
    """How many vehicles the approach holds, or 0 if so many could never fill it."""
    return max(1, int(corridor.links.storage)) if corridor.links.storage < vehicles else 0


def build_corridor(road: Road, steps: Records, closed: Records) -> Corridor:
    """From each step's traffic and what is `CLOSED` in it."""
    corridor = Corridor(
        links=road.links,
        conditions=np.empty(len(steps), dtype=CONDITIONS),
        steps_an_hour=1 / road.step,
        approach_time=on_clock(road.links.approach_time),
        open_headway=1 / road.links.capacity,
        two_lane=road.two_lane,
    )
    _set_conditions(corridor, steps, closed)
    return corridor


@compiled
def _set_conditions(corridor: Corridor, steps: Records, closed: Records) -> None:
    links, hours, capacity_before = corridor.links, 1.0 / corridor.steps_an_hour, 0.0
    for index in range(len(steps)):
        step, now = steps[index], corridor.conditions[index]
        closure = closed[min(index, len(closed) - 1)]
        now.closed = index < len(closed) and not math.isnan(closure.length)
        past_closure = min(step.capacity * closure.share, links.capacity)
        now.start, now.demand, now.service_flow = index * hours, step.demand, step.service_flow
        now.capacity = past_closure if now.closed else links.capacity
        # An open two-lane road has no capacity, but a queue left on it drains as it would past a flagger.
        now.headway = 1.0 / (past_closure if corridor.two_lane else now.capacity)
        now.capacity_before = capacity_before
        capacity_before += now.capacity * hours
        now.length = closure.length if now.closed else 0.0
        now.open_time = links.between_ramps * open_pace(links, step.demand)
        lost = on_clock(now.length * slowdown(links, closure.speed, step.demand))
        now.closure_time = on_clock(now.length / closure.speed)
        now.speed = closure.speed
        now.onward_time = on_clock(max(0.0, now.open_time + lost - links.approach_time - now.closure_time))
        now.unhindered_time = now.closure_time + now.onward_time - lost
        has_detour = now.closed and links.service_time > 0.0
        now.spare = max(0.0, links.service_capacity - step.service_flow) if has_detour else 0.0
    next_closed = math.inf
    for index in range(len(steps) - 1, -1, -1):
        now = corridor.conditions[index]
        next_closed = now.start if now.closed else next_closed
        now.quiet = next_closed - now.start > QUIET_HOURS

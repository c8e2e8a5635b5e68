"""The rules of the road, which both engines follow.

SimPy calls them as Python, with objects. The compiled engine calls them with records whose fields have
the same names.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from wzsim.road.arrays import Floats, Record, Records
from wzsim.road.travel_times import (
    Links,
    crowding,
    detour_loss,
    detour_time,
    open_pace,
    running_time,
    slowdown,
)
from wzsim.support.jit import compiled, shared

MEMORY = 1.5 / 60  # hours: the recent diverted flow fades at this pace, like a mean over three minutes
# The exit ramp gives out turns at the detour's spare capacity. A turn waits for a taker for so many of
# the mainline's mean gaps, or else the gaps in the traffic would waste that capacity.
PATIENCE = {"even": 1.0, "poisson": 6.0}

CONDITIONS = np.dtype(
    [
        ("until", "f8"),  # a hair before the step's end
        ("demand", "f8"),
        ("capacity", "f8"),
        ("headway", "f8"),  # 1 / capacity
        ("length", "f8"),  # closed; 0 while the lane is open
        ("lost", "f8"),  # hours of moving delay for a vehicle that passes
        ("open_time", "f8"),  # between the ramps with no closure
        ("service_flow", "f8"),
        ("spare", "f8"),  # the detour's spare capacity; 0 while the lane is open
    ]
)
STATE = np.dtype(
    [
        ("free", "f8"),  # when the bottleneck has served every vehicle that is bound for it
        ("seems_free", "f8"),  # the same to a driver, who cannot tell when the closure will be lifted
        ("flow", "f8"),  # the recent diverted flow, as it was when the last vehicle diverted
        ("last_diverted", "f8"),
        ("ramp_free", "f8"),  # when the detour has room again
    ]
)


class Trip(NamedTuple):
    """What became of one vehicle. Times are hours."""

    diverted: bool
    entry: float  # when it entered the closure, or reached that place on the clock if it diverted
    onward: float  # from then to the entrance ramp
    lost: float  # in the closure or on the detour
    crowding: float  # vehicle-hours that it cost the service road's own traffic


TRIP = np.dtype(list(Trip.__annotations__.items()), align=True)


class Corridor(NamedTuple):
    """The road under one schedule, in one replication."""

    links: Links
    conditions: Any  # one for each step; the last holds from then on
    steps_an_hour: float
    patience: float


@compiled
def set_conditions(links: Links, hours: float, steps: Records, lengths: Floats, conditions: Records) -> None:
    """Fill in each step's conditions from its traffic and its closed length, which is NaN if it is open."""
    for index in range(len(steps)):
        step, now = steps[index], conditions[index]
        closed = index < len(lengths) and not math.isnan(lengths[index])
        now.until = (index + 1 - 1e-6) * hours
        now.demand, now.service_flow = step.demand, step.service_flow
        now.capacity = step.capacity if closed else links.capacity
        now.headway = 1.0 / now.capacity
        now.length = lengths[index] if closed else 0.0
        now.lost = now.length * slowdown(links, step.demand)
        now.open_time = links.between_ramps * open_pace(links, step.demand)
        has_detour = closed and links.service_time > 0.0
        now.spare = max(0.0, links.service_capacity - step.service_flow) if has_detour else 0.0


@shared
def conditions_at(corridor: Corridor, time: float) -> Record:
    return corridor.conditions[min(int(time * corridor.steps_an_hour), len(corridor.conditions) - 1)]


@shared
def may_divert(now: Record, state: Record, arrival: float) -> bool:
    """Drivers divert only while a closure is up, and only into the detour's spare capacity."""
    return now.spare > 0.0 and state.ramp_free <= arrival


@shared
def _diverted_flow(state: Record, arrival: float) -> float:
    """The recent flow onto the detour, as a vehicle that joined it now would find it."""
    return state.flow * math.exp((state.last_diverted - arrival) / MEMORY) + 0.5 / MEMORY


@shared
def route_minutes(links: Links, now: Record, state: Record, arrival: float) -> tuple[float, float, float]:
    """The mainline's time, the detour's, and the part of the first that is the wait behind all ahead."""
    flow, wait = _diverted_flow(state, arrival), max(0.0, state.seems_free - arrival)
    running = running_time(links, now.length, max(0.0, now.demand - flow), now.capacity)
    return (running + wait) * 60, detour_time(links, now.service_flow + min(flow, now.spare)) * 60, wait * 60


@shared
def prefers_detour(informed: bool, error: float, mainline_minutes: float, detour_minutes: float) -> bool:
    """The built-in driver's choice."""
    return informed and detour_minutes + error < mainline_minutes


@shared
def take_mainline(corridor: Corridor, now: Record, state: Record, arrival: float, headway: float) -> Trip:
    """Join the queue. It is served first in, first out, at the capacity in force when service starts."""
    entry = max(arrival, state.free)
    then = conditions_at(corridor, entry) if entry >= now.until else now
    state.free = entry + headway * then.headway
    if now.spare > 0.0 and entry > arrival:
        state.seems_free = max(state.seems_free, arrival) + headway * now.headway
    else:
        state.seems_free = state.free
    return Trip(False, entry, then.open_time + then.lost - corridor.links.approach_time, then.lost, 0.0)


@shared
def take_detour(corridor: Corridor, now: Record, state: Record, arrival: float) -> Trip:
    """Leave by the exit ramp."""
    links, flow = corridor.links, _diverted_flow(state, arrival)
    state.flow, state.last_diverted = flow + 0.5 / MEMORY, arrival
    state.ramp_free = (
        max(state.ramp_free, arrival - corridor.patience / max(now.demand, now.spare)) + 1.0 / now.spare
    )
    flow = min(flow, now.spare)
    load = now.service_flow + flow
    onward = detour_time(links, load) - links.approach_time
    lost = detour_loss(links, load, now.open_time)
    return Trip(True, arrival, onward, lost, crowding(links, now.service_flow, flow) / flow)


@shared
def has_recovered(state: Record, arrival: float, existing_entry: float) -> bool:
    """Whether a vehicle finds the queue that it would have found had there been no closure."""
    return max(arrival, state.free) == existing_entry

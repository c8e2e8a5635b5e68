"""The road as both engines see it: its conditions in each step, its clock, and the record of a trip."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np

from wzsim.road.arrays import FULL, Road, step_index, step_indices
from wzsim.road.travel_times import SIGNAL, Drivers, Links, breakdown_flow, open_pace, slowdown
from wzsim.road.turns import greens, stopping_loss
from wzsim.scenario.keys.detours import MAX_DETOURS
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Floats, Record, Records, dtype_of

# Every time is a whole number of ticks, of about 13 nanoseconds. Sums of such times are exact in floating
# point, so the two engines agree to the last bit, and a vehicle that nothing hinders has no delay at all.
TICKS_AN_HOUR = 2.0**38
LOOK_AHEAD = 1.0  # hours; if no closure starts within them, it no longer matters who diverted earlier
MAINLINE = MAX_DETOURS  # in place of a route's number


class Conditions(Record):
    start: float
    demand: float
    capacity: float
    headway: float  # the mean, at that capacity
    flowing_share: float  # of that headway, which a vehicle needs while no queue stands
    capacity_before: float  # vehicles that could have passed the taper before this step
    length: float  # closed; 0 while the lane is open
    closure_time: float  # to drive that length
    speed: float  # past the closure
    onward_time: float  # from its end to the entrance ramp
    unhindered_time: float  # what those two would take with no closure
    open_pace: float  # hours to drive a unit length with no closure
    service_flow: Annotated[Floats, ("f8", MAX_DETOURS)]
    onto_detours: float  # the most that can leave a road that is fully closed
    greens: Annotated[Floats, ("f8", 2)]  # a signal's, forward and opposing
    stopping_loss: float  # of a vehicle that had to wait, on a two-lane road
    changes_at: float  # when that road's lane is next closed or reopened; infinite if never
    closed: bool
    is_full: bool  # then the few who still reach the taper meet the open road
    no_closure_near: bool  # none is up, or due within `LOOK_AHEAD`


CONDITIONS = dtype_of(Conditions)


class TripRecord(Record):
    diverge: float  # when it passed the first exit ramp's nose
    entry: float  # when it passed the taper, or would have if it had left the ramp's queue for it
    exit: float  # when it left the closure, or turned onto its exit ramp
    rejoin: float  # when it passed its detour's entrance ramp, or the last one
    lost: float  # hours, in the closure or on the detour
    crowding: float  # vehicle-hours that it cost the service road's own traffic
    diverted: bool
    route: Annotated[int, "i1"]  # the detour that it took, if it diverted
    blocked: bool  # whether it found the approach full at the first exit
    gave_up: bool  # then `entry` is its arrival, `lost` is its patience, and the other times are NaN


TRIP = dtype_of(TripRecord)
EXIT = np.dtype(
    [
        ("approach_time", "f8"),  # from it to the taper
        ("driving_time", "f8"),  # from it to the next exit, or from the last to the taper
        ("storage", "f8"),  # vehicles that fit on that stretch
    ]
)
"""Where one or more detours leave the mainline. A road with none has one all the same, at its start."""


class Corridor(NamedTuple):
    """The road under one schedule, in one replication. Times are hours."""

    links: Links
    drivers: Drivers
    routes: Any
    exits: Any
    exit_of: Any  # by route
    conditions: Any  # one for each step; the last holds from then on
    steps_an_hour: float
    approach_time: float  # from the first exit
    open_headway: float  # the mean on the open road
    two_lane: bool
    has_full_closure: bool
    news_delay: float  # the age of the wait by which drivers choose their routes


@shared
def on_clock(hours: float) -> float:
    """The nearest whole number of ticks."""
    return math.floor(hours * TICKS_AN_HOUR + 0.5) * (1.0 / TICKS_AN_HOUR)


@shared
def conditions_at(corridor: Corridor, time: float) -> Conditions:
    """The `CONDITIONS` for a vehicle that reaches the taper at this time."""
    step = int(time * corridor.steps_an_hour + 1e-6)
    steps = len(corridor.conditions)
    return corridor.conditions[step if step < steps else steps - 1]  # `min` would slow SimPy's drivers


def approach_places(corridor: Corridor, vehicles: int) -> list[int]:
    """How many vehicles the approach from each exit holds, or 0 if so many could never fill it."""
    return [max(1, int(storage)) if storage < vehicles else 0 for storage in corridor.exits["storage"]]


def exits_of(road: Road) -> tuple[Records, Records]:
    """The `EXIT`s in the order in which drivers come to them, and each route's."""
    links = road.links
    times = [on_clock(time) for time in road.routes["approach_time"]]
    storages = dict(zip(times, road.routes["storage"], strict=True))
    storages = storages or {on_clock(links.approach_time): links.storage}
    exits = np.zeros(len(storages), dtype=EXIT)
    for exit, time, next_time in zip(exits, storages, [*storages, 0.0][1:], strict=True):
        exit["approach_time"] = time
        exit["driving_time"] = time - next_time
        exit["storage"] = storages[time]
        if next_time and storages[time] < math.inf:
            flowing = math.ceil(exit["driving_time"] * links.capacity)  # it must not hinder the open road
            exit["storage"] = max(int(storages[time]) - int(storages[next_time]), flowing + 1)
    return exits, np.array([[*storages].index(time) for time in times], dtype=np.int64)


def build_corridor(
    road: Road, exits: tuple[Records, Records], steps: Records, closed: Records, news_delay: float = 0.0
) -> Corridor:
    """The corridor, from the `exits_of` the road, each step's traffic, and what is `CLOSED` in it."""
    onto_detours = _onto_detours(road, closed)
    corridor = Corridor(
        links=road.links,
        drivers=road.drivers,
        routes=road.routes,
        exits=exits[0],
        exit_of=exits[1],
        conditions=np.zeros(len(steps), dtype=CONDITIONS),
        steps_an_hour=1 / road.step,
        approach_time=on_clock(road.links.approach_time),
        open_headway=1 / road.links.capacity,
        two_lane=road.two_lane,
        has_full_closure=bool(onto_detours.any()),
        news_delay=news_delay,
    )
    _set_conditions(corridor, steps, closed, onto_detours)
    if road.two_lane:
        _set_turns(corridor, road, closed)
    return corridor


def _onto_detours(road: Road, closed: Records) -> Floats:
    """The detours' capacity in each step of `closed`. It is 0 unless the whole roadway is closed."""
    is_full = road.layouts["kind"][:, 0] == FULL
    if not is_full.any():
        return np.zeros(len(closed))
    capacity = road.layouts["capacity"][closed["layout"], step_indices(road, len(closed))]
    return capacity * (is_full[closed["layout"]] & ~np.isnan(closed["length"]))


@compiled
def _set_conditions(corridor: Corridor, steps: Records, closed: Records, onto_detours: Floats) -> None:
    links = corridor.links
    hours = 1.0 / corridor.steps_an_hour
    capacity_before = 0.0
    for index in range(len(steps)):
        step = steps[index]
        conditions = corridor.conditions[index]
        closure = closed[min(index, len(closed) - 1)]
        conditions.closed = index < len(closed) and not math.isnan(closure.length)
        conditions.onto_detours = onto_detours[index] if conditions.closed else 0.0
        conditions.is_full = conditions.onto_detours > 0.0
        is_narrowed = conditions.closed and not conditions.is_full
        past_closure = min(step.capacity * closure.share, links.capacity)
        conditions.start = index * hours
        conditions.demand = step.demand
        for route in range(len(corridor.routes)):
            conditions.service_flow[route] = step.service_flow[route]
        conditions.capacity = past_closure if is_narrowed else links.capacity
        # An open two-lane road has no capacity, but a queue left on it drains as it would past a flagger.
        conditions.headway = 1.0 / (past_closure if corridor.two_lane else conditions.capacity)
        conditions.flowing_share = 1.0
        if links.capacity_drop > 0.0:
            conditions.flowing_share = conditions.capacity / breakdown_flow(links, conditions.capacity)
        conditions.capacity_before = capacity_before
        capacity_before += conditions.capacity * hours
        conditions.length = closure.length if is_narrowed else 0.0
        conditions.open_pace = open_pace(links, step.demand)
        open_time = links.between_ramps * conditions.open_pace
        lost = on_clock(conditions.length * slowdown(links, closure.speed, step.demand))
        conditions.closure_time = on_clock(conditions.length / closure.speed)
        conditions.speed = closure.speed
        conditions.onward_time = on_clock(
            max(0.0, open_time + lost - links.approach_time - conditions.closure_time)
        )
        conditions.unhindered_time = conditions.closure_time + conditions.onward_time - lost
    next_closed = math.inf
    for index in range(len(steps) - 1, -1, -1):
        conditions = corridor.conditions[index]
        next_closed = conditions.start if conditions.closed else next_closed
        conditions.no_closure_near = next_closed - conditions.start > LOOK_AHEAD


@compiled
def _set_turns(corridor: Corridor, road: Road, closed: Records) -> None:
    """The conditions that only a two-lane road has. A signal is timed for the usual traffic, on any day."""
    links = corridor.links
    changes_at = math.inf
    for index in range(len(corridor.conditions) - 1, -1, -1):
        conditions = corridor.conditions[index]
        conditions.changes_at = changes_at
        if index and corridor.conditions[index - 1].closed != conditions.closed:
            changes_at = on_clock(conditions.start)
        speed = conditions.speed if conditions.closed else links.speed
        conditions.stopping_loss = on_clock(stopping_loss(links, speed))
        if conditions.closed and links.control == SIGNAL:
            usual = road.layouts[closed[index].layout, step_index(road, index)]
            forward, opposing = greens(links, usual, conditions.length, speed)
            conditions.greens[0] = on_clock(forward)
            conditions.greens[1] = on_clock(opposing)

"""The rules at a full closure, which both engines follow.

Every driver takes the quickest detour that is open to it and has room. Failing that, it drives on to a later
exit, or waits at the last one that it can use. One who is past all such exits when the road closes drives
through. As everywhere, the road is closed to those who would reach the taper while the closure is up.

Those who drive through do so at the open road's capacity and speed. They include the queue of a lane
closure that ends as the full closure starts, which the analytic model sends round. `drivers.informed` and
`perception_sd` play no part. A detour that its own traffic fills takes 4 vehicles an hour, and only those
who have no other.

The queue's length counts the vehicles on the ramps as if they stood on the mainline. It always starts at an
exit, so it is no part of the chance of spillback. `variability.capacity_cv` does not vary a detour's
capacity.
"""

import math
from typing import Annotated

from wzsim.road.travel_times import detour_loss
from wzsim.scenario.keys.detours import MAX_DETOURS
from wzsim.simulation.rules.corridor import Conditions, Corridor, TripRecord, conditions_at, on_clock
from wzsim.simulation.rules.route_choice import (
    MEMORY,
    OWN_FLOW,
    Ahead,
    is_open,
    ramp_wait_on_arrival,
    spare_capacity,
)
from wzsim.support.jit import shared
from wzsim.support.records import Floats, Record, dtype_of
from wzsim.traffic.detours import ByRoute


class Choice(Record):
    """How things stood once a driver had chosen its route at the first exit."""

    time: float
    headways: float  # of all who have chosen so far, as multiples of the mean
    served_by: float  # as in `BOUND_FOR_TAPER`
    # Only on a road that has a full closure:
    waiting_for_ramps: float  # vehicles
    flows: Annotated[Floats, ("f8", MAX_DETOURS)]  # recently, onto the detours


CHOICE = dtype_of(Choice)


@shared
def is_closed_at(corridor: Corridor, exit: int, now: float) -> bool:
    """Whether the mainline is closed to a driver who is at this exit now."""
    if not corridor.has_full_closure:
        return False
    return conditions_at(corridor, now + corridor.exits[exit].approach_time).is_full


@shared
def was_sent_round(corridor: Corridor, trip: TripRecord) -> bool:
    """Whether this trip took a detour because the mainline was closed."""
    return trip.diverted and is_closed_at(corridor, corridor.exit_of[trip.route], trip.exit)


@shared
def held_until(corridor: Corridor, exit: int, now: float, is_truck: bool, room_at: ByRoute) -> float:
    """When the driver at the nose looks again: once a ramp has room, or the step ends. `now` if it can go.

    `room_at` is when each route's ramp will have room.
    """
    approach_time = corridor.exits[exit].approach_time
    conditions = conditions_at(corridor, now + approach_time)
    soonest = math.inf
    for route in range(len(corridor.routes)):
        if is_open(corridor, conditions, exit, route, is_truck):
            soonest = min(soonest, room_at[route] if corridor.exit_of[route] == exit else now)
    if soonest == math.inf or soonest <= now:
        return now
    return min(soonest, on_clock(conditions.start + 1.0 / corridor.steps_an_hour) - approach_time)


@shared
def waiting_for_ramps(corridor: Corridor, ahead: Ahead, now: float) -> float:
    """The vehicles past the first exit's nose that a driver there would have to wait for."""
    conditions = conditions_at(corridor, now + corridor.approach_time)
    vehicles = 0.0
    for route in range(len(corridor.routes)):
        to_taper = corridor.exits[corridor.exit_of[route]].approach_time
        on_ramp = max(0.0, ahead.recent[route].served_until - (now + to_taper))
        spare = spare_capacity(corridor, conditions, route)
        if spare > 0.0:
            driving = corridor.approach_time - to_taper
            vehicles += spare * ramp_wait_on_arrival(corridor, ahead, 0, route, spare, on_ramp, driving)
    return vehicles


@shared
def extra_hours(
    corridor: Corridor, conditions: Conditions, latest: Choice, now: float, is_truck: bool
) -> float:
    """What the detours have lately added to the trips on them, which the driver weighs against giving up.

    It counts itself on the best, so that this is that route's extra time if nobody has diverted of late.
    `latest` is the last `CHOICE` made.
    """
    remembered = math.exp(min(0.0, latest.time - now) / MEMORY)
    flow = OWN_FLOW
    hours = 0.0
    least = math.inf
    for route in range(len(corridor.routes)):
        if is_open(corridor, conditions, 0, route, is_truck):
            recent = remembered * latest.flows[route]
            diverted = min(recent + OWN_FLOW, spare_capacity(corridor, conditions, route))
            in_all = conditions.service_flow[route] + diverted
            loss = detour_loss(corridor.routes[route], in_all, conditions.open_pace)
            flow += recent
            hours += recent * loss
            least = min(least, loss)
    return (hours + OWN_FLOW * least) / flow if least < math.inf else 0.0

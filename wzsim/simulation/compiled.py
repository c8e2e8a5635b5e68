"""The compiled engine: the built-in driver's trips, with no events.

Each time of a trip depends only on earlier vehicles, so one loop does what SimPy's resources do. A resource
becomes the time at which it is next free, and a link with storage a ring of the times at which its last
vehicles left it. Both loops run as `Highway.drive` does, and return how many vehicles they sent.
"""

import math

import numpy as np

from wzsim.road.arrays import Floats, Record, Records
from wzsim.simulation.corridor import Corridor, conditions_at, on_clock
from wzsim.simulation.driving import (
    changeover_time,
    flagged_headway,
    leave_mainline,
    prefers_detour,
    route_minutes,
    stay_on_mainline,
)
from wzsim.support.jit import compiled, shared

PLACE = np.dtype([("freed", "f8"), ("wave", "f8")])
"""A place on the approach, as in `Approach`."""


@shared
def _pass_taper(trip: Record, then: Record, entry: float) -> None:
    trip.entry, trip.exit = entry, entry + then.closure_time
    trip.rejoin = trip.exit + then.onward_time
    trip.lost = then.closure_time + then.onward_time - then.unhindered_time
    trip.diverted, trip.crowding = False, 0.0


@compiled
def drive_multilane(
    corridor: Corridor,
    vehicles: Records,
    until: float,
    trips: Records,
    seen: Record,
    places: Records,
    ramp: Floats,
) -> int:
    """`places` is empty where the approach has no bound. It and `ramp` start at minus infinity."""
    links, approach_time = corridor.links, corridor.approach_time
    diverge_free = vehicles[0].existing_entry - approach_time
    bottleneck_free = ramp_free = -math.inf
    recovered, headways, place, ramp_place = math.inf, 0.0, 0, 0
    then, step_hours = corridor.conditions[0], (1 - 1e-5) / corridor.steps_an_hour
    for index in range(len(vehicles)):
        vehicle, trip = vehicles[index], trips[index]
        if vehicle.arrival - approach_time > recovered:
            return index
        time = turn = max(vehicle.arrival - approach_time, diverge_free)
        open_headway, diverts = on_clock(vehicle.headway * corridor.open_headway), False
        if links.service_time > 0.0:
            now = conditions_at(corridor, time + approach_time)
            if now.spare > 0.0 and ramp[ramp_place] <= time:
                minutes = route_minutes(links, now, seen, time + approach_time, max(0.0, ramp_free - time))
                diverts = prefers_detour(vehicle.informed, vehicle.error, minutes[0], minutes[1])
            if diverts:
                headway, service, entrance, trip.crowding = leave_mainline(
                    links, now, seen, time + approach_time
                )
                left = ramp[ramp_place] = max(time, ramp_free)
                ramp_free, ramp_place = left + headway, (ramp_place + 1) % len(ramp)
                trip.diverted, trip.entry, trip.exit = True, left + approach_time, math.nan
                trip.rejoin, trip.lost = (
                    left + service + entrance,
                    max(0.0, service + entrance - now.open_time),
                )
            else:
                stay_on_mainline(now, seen, time + approach_time, vehicle.headway)
        if not diverts:
            if len(places):
                time = max(time, places[place].freed, places[place].wave + headways - approach_time)
            entry = max(time + approach_time, bottleneck_free)
            if entry >= then.start + step_hours:  # or the look-up would hold up every later vehicle
                then = conditions_at(corridor, entry)
            bottleneck_free = entry + on_clock(vehicle.headway * then.headway)
            if len(places):
                places[place].freed, places[place].wave = entry, entry - headways
                headways, place = headways + open_headway, place + 1 if place + 1 < len(places) else 0
            _pass_taper(trip, then, entry)
            if vehicle.arrival >= until and then.quiet and entry <= vehicle.existing_entry:
                recovered = min(recovered, entry)
        trip.diverge, trip.blocked, diverge_free = time, time > turn, time + open_headway
    return len(vehicles)


@shared
def _next_from(vehicles: Records, index: int, opposing: bool) -> int:
    while index < len(vehicles) and vehicles[index].opposing != opposing:
        index += 1
    return index


@shared
def _ready(corridor: Corridor, vehicles: Records, index: int, line_free: float, recovered: float) -> float:
    """When a direction's next vehicle stands first at its stop line."""
    if index == len(vehicles) or vehicles[index].arrival - corridor.approach_time > recovered:
        return math.inf
    return max(vehicles[index].arrival, line_free)


@compiled
def drive_two_lane(corridor: Corridor, vehicles: Records, until: float, trips: Records) -> int:
    """`going` is the next vehicle in the direction that has the lane, and `stopped` the next in the other."""
    going, stopped = _next_from(vehicles, 0, False), _next_from(vehicles, 0, True)
    going_free = stopped_free = held_until = clear = busy_until = -math.inf
    recovered, sent = math.inf, 0
    while True:
        entry = _ready(corridor, vehicles, going, going_free, recovered)
        waiting = _ready(corridor, vehicles, stopped, stopped_free, recovered)
        if entry > max(waiting, held_until):
            entry = max(waiting, held_until, clear)
            going, stopped, going_free, stopped_free = stopped, going, stopped_free, going_free
        if entry == math.inf:
            return sent
        vehicle, trip, then = vehicles[going], trips[going], conditions_at(corridor, entry)
        if vehicle.arrival >= until and then.quiet and busy_until < entry <= vehicle.arrival:
            recovered = min(recovered, entry)
        going_free = entry + flagged_headway(then, vehicle.headway, entry > vehicle.arrival)
        held_until = going_free if then.closed else entry
        if then.closed:
            clear = max(clear, entry + changeover_time(corridor.links, then))
        if going_free > entry:
            busy_until = max(busy_until, going_free, clear)
        _pass_taper(trip, then, entry)
        trip.diverge, trip.blocked = vehicle.arrival - corridor.approach_time, False
        going, sent = _next_from(vehicles, going + 1, vehicle.opposing), sent + 1

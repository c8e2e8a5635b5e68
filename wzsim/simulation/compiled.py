"""The compiled engine: the built-in driver's trips, with no events.

Each time of a trip depends only on earlier vehicles, so one loop does what SimPy's resources do. A resource
becomes the time at which it is next free, and a link with storage a ring of the times at which its last
vehicles left it. Both loops run as `Highway.drive` does, and return how many vehicles they sent.
"""

import math
from typing import NamedTuple

import numpy as np

from wzsim.road.arrays import Floats, Record, Records
from wzsim.simulation.corridor import Corridor, conditions_at, on_clock
from wzsim.simulation.driving import (
    Diversion,
    changeover_time,
    flagged_headway,
    leave_mainline,
    outlook,
    prefers_detour,
    stay_on_mainline,
)
from wzsim.simulation.giving_up import added_wait_minutes, has_patience, hours_lost, patience_minutes
from wzsim.support.jit import compiled, shared

PLACE = np.dtype(
    [
        ("freed", "f8"),  # when its last vehicle passed the taper
        ("wave", "f8"),  # that time, less the open road's headways of all who entered before that vehicle
    ]
)
"""A place on the approach, as in `Storage`."""


class _Approach(NamedTuple):
    next_place: int  # in its ring
    headways: float  # on the open road, of all who have entered so far


class _ExitRamp(NamedTuple):
    next_place: int  # in its ring
    free_at: float  # when the next vehicle may join the service road


@compiled
def drive_multilane(
    corridor: Corridor,
    vehicles: Records,
    until: float,
    trips: Records,
    ahead: Record,
    places: Records,
    ramp_places: Floats,
    choices: Records,
) -> int:
    """`places` is empty where the approach has no bound. It and `ramp_places` start at minus infinity.

    Where drivers give up, `choices` has a first row of zeros, and room for a `CHOICE` by each vehicle.
    """
    links = corridor.links
    approach_time = corridor.approach_time
    has_detour = links.service_time > 0.0
    may_give_up = has_patience(links)
    follows_queue = has_detour or may_give_up or links.capacity_drop > 0.0
    last_choice = 0
    known_choice = 0  # the last that was made before the present vehicle came
    diverge_free = vehicles[0].existing_entry - approach_time
    approach = _Approach(next_place=0, headways=0.0)
    ramp = _ExitRamp(next_place=0, free_at=-math.inf)
    bottleneck_free = -math.inf
    at_taper = corridor.conditions[0]
    step_hours = (1 - 1e-5) / corridor.steps_an_hour
    recovered = math.inf
    for index in range(len(vehicles)):
        vehicle = vehicles[index]
        trip = trips[index]
        if vehicle.arrival - approach_time > recovered:
            return index
        open_headway = on_clock(vehicle.headway * corridor.open_headway)

        # The driver sees the queue ahead, and may give up.
        if may_give_up:
            comes = vehicle.arrival - approach_time
            while known_choice < last_choice and choices[known_choice + 1].time < comes:
                known_choice += 1
            if _gives_up(corridor, vehicle, trip, choices[known_choice], choices[last_choice].headways):
                continue

        # The driver waits for its turn at the diverge, and chooses a route.
        turn = max(vehicle.arrival - approach_time, diverge_free)
        diverge = turn
        if has_detour and _chooses_detour(corridor, vehicle, ahead, ramp, ramp_places, turn):
            # It queues on the exit ramp, and drives the service road.
            arrival = turn + approach_time
            diversion = leave_mainline(links, conditions_at(corridor, arrival), ahead, arrival)
            service_road = max(turn, ramp.free_at)
            ramp = _leave_ramp(ramp, ramp_places, service_road, diversion.ramp_headway)
            _drive_service_road(corridor, trip, diversion, service_road)
        else:
            # It waits for room on the approach, drives it, queues at the taper, and drives the work zone.
            share = 1.0
            if follows_queue:
                arrival = turn + approach_time
                share = stay_on_mainline(
                    links, conditions_at(corridor, arrival), ahead, arrival, vehicle.headway
                )
            if len(places):
                diverge = _room_on_approach(corridor, approach, places, turn)
            entry = max(diverge + approach_time, bottleneck_free)
            if entry >= at_taper.start + step_hours:  # looking up the step for every vehicle would be slow
                at_taper = conditions_at(corridor, entry)
            bottleneck_free = entry + on_clock(vehicle.headway * share * at_taper.headway)
            if len(places):
                approach = _leave_approach(approach, places, entry, open_headway)
            _drive_work_zone(trip, at_taper, entry)
            if vehicle.arrival >= until and at_taper.no_closure_near and entry <= vehicle.existing_entry:
                recovered = min(recovered, entry)
        trip.diverge = diverge
        trip.blocked = diverge > turn
        trip.gave_up = False
        diverge_free = diverge + open_headway
        if may_give_up:
            choice = choices[last_choice + 1]
            choice.time = turn
            choice.headways = choices[last_choice].headways + vehicle.headway
            choice.served_by = ahead.served_by
            last_choice += 1
    return len(vehicles)


@shared
def _gives_up(corridor: Corridor, vehicle: Record, trip: Record, latest: Record, joined: float) -> bool:
    """The choice before the queue. The trip of a driver who gives up is filled in."""
    usual_wait = vehicle.existing_entry - vehicle.arrival
    wait = added_wait_minutes(corridor, latest, joined, vehicle.arrival, usual_wait)
    patience = patience_minutes(corridor.links, vehicle.patience_rank)
    if wait <= patience:
        return False
    trip.gave_up = True
    trip.diverted = False
    trip.blocked = False
    trip.diverge = math.nan
    trip.entry = vehicle.arrival
    trip.exit = math.nan
    trip.rejoin = math.nan
    trip.lost = hours_lost(patience, wait)
    trip.crowding = 0.0
    return True


@shared
def _chooses_detour(
    corridor: Corridor, vehicle: Record, ahead: Record, ramp: _ExitRamp, ramp_places: Floats, turn: float
) -> bool:
    """The choice at the diverge."""
    arrival = turn + corridor.approach_time
    conditions = conditions_at(corridor, arrival)
    if conditions.spare > 0.0 and ramp_places[ramp.next_place] <= turn:
        routes = outlook(corridor.links, conditions, ahead, arrival, max(0.0, ramp.free_at - turn))
        return prefers_detour(vehicle.informed, vehicle.error, routes)
    return False


@shared
def _after(place: int, places: int) -> int:
    """The next place in a ring."""
    return place + 1 if place + 1 < places else 0


@shared
def _leave_ramp(ramp: _ExitRamp, ramp_places: Floats, time: float, headway: float) -> _ExitRamp:
    ramp_places[ramp.next_place] = time
    return _ExitRamp(next_place=_after(ramp.next_place, len(ramp_places)), free_at=time + headway)


@shared
def _drive_service_road(corridor: Corridor, trip: Record, diversion: Diversion, start: float) -> None:
    hours = diversion.service_road_time + diversion.entrance_ramp_time
    trip.diverted = True
    trip.entry = start + corridor.approach_time
    trip.exit = math.nan
    trip.rejoin = start + hours
    trip.lost = max(0.0, hours - diversion.unhindered_time)
    trip.crowding = diversion.crowding


@shared
def _room_on_approach(corridor: Corridor, approach: _Approach, places: Records, turn: float) -> float:
    """When the next place is free, and the wave from its freeing has run back to the diverge."""
    place = places[approach.next_place]
    return max(turn, place.freed, place.wave + approach.headways - corridor.approach_time)


@shared
def _leave_approach(approach: _Approach, places: Records, entry: float, open_headway: float) -> _Approach:
    place = places[approach.next_place]
    place.freed = entry
    place.wave = entry - approach.headways
    return _Approach(
        next_place=_after(approach.next_place, len(places)), headways=approach.headways + open_headway
    )


@shared
def _drive_work_zone(trip: Record, conditions: Record, entry: float) -> None:
    trip.diverted = False
    trip.entry = entry
    trip.exit = entry + conditions.closure_time
    trip.rejoin = trip.exit + conditions.onward_time
    trip.lost = conditions.closure_time + conditions.onward_time - conditions.unhindered_time
    trip.crowding = 0.0


class _StopLine(NamedTuple):
    """One direction's end of the shared lane."""

    first: int  # the index of its next vehicle
    free_at: float


@compiled
def drive_two_lane(corridor: Corridor, vehicles: Records, until: float, trips: Records) -> int:
    """`going` is the direction that has the lane, and `stopped` is the other. The rules are `Flagger`'s."""
    going = _StopLine(first=_next_from(vehicles, 0, False), free_at=-math.inf)
    stopped = _StopLine(first=_next_from(vehicles, 0, True), free_at=-math.inf)
    held_until = -math.inf
    lane_clear = -math.inf
    busy_until = -math.inf
    recovered = math.inf
    sent = 0
    while True:
        # The flagger turns the lane round if a driver is stopped, and the other direction leaves a gap.
        entry = _at_stop_line(corridor, vehicles, going, recovered)
        stopped_since = _at_stop_line(corridor, vehicles, stopped, recovered)
        if entry > max(stopped_since, held_until):
            entry = max(stopped_since, held_until, lane_clear)
            going, stopped = stopped, going
        if entry == math.inf:
            return sent

        # The first driver in the direction that has the lane enters it, and drives the work zone.
        vehicle = vehicles[going.first]
        trip = trips[going.first]
        conditions = conditions_at(corridor, entry)
        if vehicle.arrival >= until and conditions.no_closure_near and busy_until < entry <= vehicle.arrival:
            recovered = min(recovered, entry)
        free_at = entry + flagged_headway(conditions, vehicle.headway, entry > vehicle.arrival)
        held_until = free_at if conditions.closed else entry
        if conditions.closed:
            lane_clear = max(lane_clear, entry + changeover_time(corridor.links, conditions))
        if free_at > entry:
            busy_until = max(busy_until, free_at, lane_clear)
        _drive_work_zone(trip, conditions, entry)
        trip.diverge = vehicle.arrival - corridor.approach_time
        trip.blocked = False
        trip.gave_up = False
        going = _StopLine(first=_next_from(vehicles, going.first + 1, vehicle.opposing), free_at=free_at)
        sent += 1


@shared
def _next_from(vehicles: Records, index: int, opposing: bool) -> int:
    while index < len(vehicles) and vehicles[index].opposing != opposing:
        index += 1
    return index


@shared
def _at_stop_line(corridor: Corridor, vehicles: Records, line: _StopLine, recovered: float) -> float:
    """When a direction's next vehicle stands first at its stop line."""
    if line.first == len(vehicles) or vehicles[line.first].arrival - corridor.approach_time > recovered:
        return math.inf
    return max(vehicles[line.first].arrival, line.free_at)

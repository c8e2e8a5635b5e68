"""The compiled engine on a road with detours.

A driver's choice depends on what others have chosen at later exits by then. So the loop always takes the
earliest turn at any exit, and of two at one instant the one nearer the closure, as `Diverge` does.
Until a vehicle has left the last exit behind, its trip's `entry` is when it comes to its next one.
"""

import math
from typing import NamedTuple

import numpy as np

from wzsim.simulation.arrivals import INFORMED, TRUCK, Vehicle
from wzsim.simulation.compiled.one_queue import drive_work_zone, gives_up, has_recovered, note_choice
from wzsim.simulation.rules.closed_road import Choice, held_until, is_closed_at, waiting_for_ramps
from wzsim.simulation.rules.corridor import (
    MAINLINE,
    Corridor,
    TripRecord,
    approach_places,
    conditions_at,
    on_clock,
)
from wzsim.simulation.rules.driving import BOUND_FOR_TAPER, stay_on_mainline
from wzsim.simulation.rules.giving_up import has_patience
from wzsim.simulation.rules.news import no_news_yet
from wzsim.simulation.rules.route_choice import (
    RECENT_FLOW,
    Ahead,
    hours_by,
    is_open,
    leave_mainline,
    post_news,
    prefers_detour,
    recent_flows,
    served_by,
    view_from,
)
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Floats, Records
from wzsim.traffic.detours import ZEROS, with_value

_DIVERGE = np.dtype(
    [
        ("first", "i8"),  # the vehicle whose turn is next, or that is held at the nose
        ("coming", "i8"),  # vehicles from this one on have yet to set out for it
        ("free_at", "f8"),  # when the next may have its turn
        ("held_since", "f8"),  # when the first chose to stay, while it has no place; otherwise NaN
        # The approach from here to the next exit or the taper:
        ("places", "i8"),  # 0 if it has no bound
        ("next_taken", "i8"),  # in its ring of places
        ("next_freed", "i8"),
        ("headways", "f8"),  # on the open road, of all who have entered so far
    ]
)
_PLACE = np.dtype(
    [
        ("freed", "f8"),  # when its last vehicle left the approach; infinite while that is not known
        ("wave", "f8"),  # that time, less the open road's headways of all who entered before that vehicle
    ]
)
"""A place on an approach, as in `Storage`."""
_RAMP = np.dtype([("next_place", "i8"), ("free_at", "f8")])  # when the next may join the service road


class _Resources(NamedTuple):
    diverges: Records  # by exit
    places: Records  # [exit, place]
    ramps: Records  # by route
    ramp_places: Floats  # [route, place]: when its last vehicle left it


def drive_past_exits(
    corridor: Corridor, vehicles: Records, until: float, trips: Records, choices: Records
) -> int:
    """Fill in the `trips` on a multilane road with detours, and return how many vehicles were sent."""
    diverges = np.zeros(len(corridor.exits), dtype=_DIVERGE)
    diverges["free_at"] = -np.inf
    diverges["held_since"] = np.nan
    diverges["places"] = approach_places(corridor, len(vehicles))
    diverges["free_at"][0] = vehicles[0]["existing_entry"] - corridor.approach_time
    diverges["coming"][0] = len(vehicles)
    ramps = np.zeros(len(corridor.routes), dtype=_RAMP)
    ramps["free_at"] = -np.inf
    resources = _Resources(
        diverges=diverges,
        places=np.full((len(diverges), 2 * max(1, diverges["places"].max())), -np.inf).view(_PLACE),
        ramps=ramps,
        ramp_places=np.full((len(ramps), corridor.routes["ramp_storage"].max()), -np.inf),
    )
    ahead = Ahead(
        taper=np.zeros(1, dtype=BOUND_FOR_TAPER)[0],
        recent=np.zeros(len(ramps), dtype=RECENT_FLOW),
        planned=np.zeros((len(diverges), MAINLINE + 1)),
        news=no_news_yet(corridor.news_delay),
    )
    return _drive(corridor, vehicles, until, trips, choices, resources, ahead)


@compiled
def _drive(
    corridor: Corridor,
    vehicles: Records,
    until: float,
    trips: Records,
    choices: Records,
    resources: _Resources,
    ahead: Ahead,
) -> int:
    links = corridor.links
    last_exit = len(corridor.exits) - 1
    may_give_up = has_patience(corridor.drivers)
    last_choice = 0
    known_choice = 0
    bottleneck_free = -math.inf
    recovered = math.inf
    while True:
        exit, turn = _next_turn(corridor, vehicles, trips, resources)
        if turn == math.inf:
            return resources.diverges[0].coming
        diverge = resources.diverges[exit]
        vehicle = vehicles[diverge.first]
        trip = trips[diverge.first]
        if corridor.news_delay:
            post_news(corridor, ahead, turn)

        # At the first exit the driver sees the queue ahead, and may give up.
        if exit == 0:
            comes = vehicle.arrival - corridor.approach_time
            if comes > recovered:
                diverge.coming = diverge.first
                continue
            if may_give_up:
                while known_choice < last_choice and choices[known_choice + 1].time < comes:
                    known_choice += 1
                if gives_up(corridor, vehicle, trip, choices[known_choice], choices[last_choice].headways):
                    diverge.first += 1
                    continue
            trip.gave_up = False
            trip.diverted = False

        # At a full closure it waits at the nose while its ramps are full, and then has another turn.
        if is_closed_at(corridor, exit, turn):
            diverge.free_at = _held_until(corridor, vehicle, resources, exit, turn)
            if diverge.free_at > turn:
                continue

        # It chooses a route.
        if exit:
            ahead.planned[exit - 1][trip.route] -= vehicle.headway
        route = _chooses_route(corridor, vehicle, resources, ahead, exit, turn)
        trip.route = route
        if route != MAINLINE and corridor.exit_of[route] == exit:
            # It queues on the exit ramp, and drives the service road.
            _pass_nose(corridor, vehicle, trip, resources, exit, turn, turn)
            _drive_detour(corridor, trip, resources, ahead, route, turn)
        elif exit < last_exit:
            # It waits at the nose for room on the way to the next exit.
            ahead.planned[exit][route] += vehicle.headway
            diverge.held_since = turn
        else:
            # It waits for room on the approach, drives it, queues at the taper, and drives the work zone.
            arrival = turn + corridor.exits[exit].approach_time
            conditions = conditions_at(corridor, arrival)
            share = stay_on_mainline(links, conditions, ahead.taper, arrival, vehicle.headway)
            entry = max(_drive_approach(corridor, vehicle, trip, resources, exit, turn), bottleneck_free)
            at_taper = conditions_at(corridor, entry)
            bottleneck_free = entry + on_clock(vehicle.headway * share * at_taper.headway)
            _free_place(resources, exit, entry)
            drive_work_zone(trip, at_taper, entry)
            if has_recovered(vehicle, at_taper, entry, until):
                recovered = min(recovered, entry)
        if exit == 0 and may_give_up:
            note_choice(choices, last_choice, vehicle, turn, served_by(corridor, ahead, 0, turn))
            last_choice += 1
            if corridor.has_full_closure:
                _note_detours(corridor, ahead, choices[last_choice], turn)
        _let_held_drive_on(corridor, vehicles, trips, resources)


@shared
def _next_turn(
    corridor: Corridor, vehicles: Records, trips: Records, resources: _Resources
) -> tuple[int, float]:
    """The exit at which a driver chooses next, and when."""
    soonest_exit = 0
    soonest = math.inf
    for exit in range(len(resources.diverges)):
        diverge = resources.diverges[exit]
        while exit and diverge.first < diverge.coming and _has_left(trips[diverge.first]):
            diverge.first += 1
        if diverge.first < diverge.coming and math.isnan(diverge.held_since):
            if exit:
                comes = trips[diverge.first].entry
            else:
                comes = vehicles[diverge.first].arrival - corridor.approach_time
            if max(comes, diverge.free_at) <= soonest:
                soonest_exit = exit
                soonest = max(comes, diverge.free_at)
    return soonest_exit, soonest


@shared
def _has_left(trip: TripRecord) -> bool:
    return trip.diverted or trip.gave_up


@shared
def _held_until(corridor: Corridor, vehicle: Vehicle, resources: _Resources, exit: int, turn: float) -> float:
    room_at = ZEROS
    for route in range(len(corridor.routes)):
        room_at = with_value(room_at, route, resources.ramp_places[route, resources.ramps[route].next_place])
    return held_until(corridor, exit, turn, vehicle.traits & TRUCK != 0, room_at)


@shared
def _note_detours(corridor: Corridor, ahead: Ahead, choice: Choice, turn: float) -> None:
    choice.waiting_for_ramps = waiting_for_ramps(corridor, ahead, turn)
    flows = recent_flows(corridor, ahead, turn)
    for route in range(len(corridor.routes)):
        choice.flows[route] = flows[route]


@shared
def _chooses_route(
    corridor: Corridor, vehicle: Vehicle, resources: _Resources, ahead: Ahead, exit: int, turn: float
) -> int:
    conditions = conditions_at(corridor, turn + corridor.exits[exit].approach_time)
    if not (conditions.is_full or (conditions.closed and vehicle.traits & INFORMED)):
        return MAINLINE
    view = view_from(corridor, conditions, ahead, exit, turn)
    quickest = MAINLINE
    minutes = math.inf
    for must_have_room in (True, False):
        for route in range(len(corridor.routes)):
            ramp = resources.ramps[route]
            has_room = corridor.exit_of[route] > exit or resources.ramp_places[route, ramp.next_place] <= turn
            if has_room and is_open(corridor, conditions, exit, route, vehicle.traits & TRUCK != 0):
                ramp_wait = max(0.0, ramp.free_at - turn)
                by_route = 60 * hours_by(corridor, conditions, ahead, view, route, ramp_wait, must_have_room)
                if by_route < minutes:
                    quickest = route
                    minutes = by_route
        if quickest != MAINLINE or not conditions.is_full:
            break
    if conditions.is_full or prefers_detour(True, vehicle.error, minutes, 60 * view.hours):
        return quickest
    return MAINLINE


@shared
def _after(place: int, places: int) -> int:
    """The next place in a ring."""
    return place + 1 if place + 1 < places else 0


@shared
def _pass_nose(
    corridor: Corridor,
    vehicle: Vehicle,
    trip: TripRecord,
    resources: _Resources,
    exit: int,
    turn: float,
    now: float,
) -> None:
    """On either route. That frees the diverge, and the vehicle's place before it."""
    diverge = resources.diverges[exit]
    diverge.first += 1
    diverge.free_at = now + on_clock(vehicle.headway * corridor.open_headway)
    if exit:
        _free_place(resources, exit - 1, now)
    else:
        trip.diverge = now
        trip.blocked = now > turn


@shared
def _drive_detour(
    corridor: Corridor, trip: TripRecord, resources: _Resources, ahead: Ahead, route: int, turn: float
) -> None:
    diversion = leave_mainline(corridor, ahead, route, turn)
    ramp = resources.ramps[route]
    service_road = max(turn, ramp.free_at)
    resources.ramp_places[route, ramp.next_place] = service_road
    ramp.next_place = _after(ramp.next_place, corridor.routes[route].ramp_storage)
    ramp.free_at = service_road + diversion.ramp_headway
    hours = diversion.service_road_time + diversion.entrance_ramp_time
    trip.diverted = True
    trip.entry = service_road + corridor.exits[corridor.exit_of[route]].approach_time
    trip.exit = turn
    trip.rejoin = service_road + hours
    trip.lost = max(0.0, hours - diversion.unhindered_time)
    trip.crowding = diversion.crowding


@shared
def _drive_approach(
    corridor: Corridor, vehicle: Vehicle, trip: TripRecord, resources: _Resources, exit: int, turn: float
) -> float:
    """From when the next place is free, and the wave from its freeing has run back. Returns the end."""
    diverge = resources.diverges[exit]
    driving_time = corridor.exits[exit].driving_time
    start = turn
    if diverge.places:
        place = resources.places[exit, diverge.next_taken]
        start = max(turn, place.freed, place.wave + diverge.headways - driving_time)
        place.freed = math.inf
        place.wave = -diverge.headways
        diverge.next_taken = _after(diverge.next_taken, diverge.places)
        diverge.headways += on_clock(vehicle.headway * corridor.open_headway)
    _pass_nose(corridor, vehicle, trip, resources, exit, turn, start)
    return start + driving_time


@shared
def _free_place(resources: _Resources, exit: int, now: float) -> None:
    """The first vehicle on the approach from this exit leaves it."""
    diverge = resources.diverges[exit]
    if diverge.places:
        place = resources.places[exit, diverge.next_freed]
        place.freed = now
        place.wave += now
        diverge.next_freed = _after(diverge.next_freed, diverge.places)


@shared
def _let_held_drive_on(corridor: Corridor, vehicles: Records, trips: Records, resources: _Resources) -> None:
    """Each that now knows when it will have a place, which in turn frees one further upstream."""
    for exit in range(len(resources.diverges) - 2, -1, -1):
        diverge = resources.diverges[exit]
        if not math.isnan(diverge.held_since) and resources.places[exit, diverge.next_taken].freed < math.inf:
            trip = trips[diverge.first]
            vehicle = vehicles[diverge.first]
            trip.entry = _drive_approach(corridor, vehicle, trip, resources, exit, diverge.held_since)
            diverge.held_since = math.nan
            resources.diverges[exit + 1].coming = diverge.first

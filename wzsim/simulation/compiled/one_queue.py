"""The compiled engine: the built-in driver's trips, with no events.

Each time of a trip depends only on earlier vehicles, so one loop does what SimPy's resources do. A resource
becomes the time at which it is next free, and a link with storage a ring of the times at which its last
vehicles left it. The loops run as `Highway.drive` does, and return how many vehicles they sent. That for a
road with detours is in exits.py, and those for a two-lane road are in two_lane.py.
"""

import math

from wzsim.simulation.arrivals import TRUCK, Vehicle
from wzsim.simulation.rules.closed_road import Choice
from wzsim.simulation.rules.corridor import Conditions, Corridor, TripRecord, conditions_at, on_clock
from wzsim.simulation.rules.driving import BoundForTaper, stay_on_mainline
from wzsim.simulation.rules.giving_up import added_wait_minutes, has_patience, hours_lost, patience_minutes
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Records


@compiled
def drive_one_queue(
    corridor: Corridor,
    vehicles: Records,
    until: float,
    trips: Records,
    choices: Records,
    taper: BoundForTaper,
) -> int:
    """A multilane road with no detour. `taper` is an empty `BOUND_FOR_TAPER`.

    Where drivers give up, `choices` has a first row of zeros, and room for a `CHOICE` by each vehicle.
    """
    links = corridor.links
    approach_time = corridor.approach_time
    may_give_up = has_patience(corridor.drivers)
    follows_queue = may_give_up or links.capacity_drop > 0.0
    last_choice = 0
    known_choice = 0  # the last that was made before the present vehicle came
    road_free = vehicles[0].existing_entry - approach_time
    bottleneck_free = -math.inf
    at_taper = corridor.conditions[0]
    step_hours = (1 - 1e-5) / corridor.steps_an_hour
    recovered = math.inf
    for index in range(len(vehicles)):
        vehicle = vehicles[index]
        trip = trips[index]
        comes = vehicle.arrival - approach_time
        if comes > recovered:
            return index

        # The driver sees the queue ahead, and may give up.
        if may_give_up:
            while known_choice < last_choice and choices[known_choice + 1].time < comes:
                known_choice += 1
            if gives_up(corridor, vehicle, trip, choices[known_choice], choices[last_choice].headways):
                continue

        # It waits for its turn on the open road, queues at the taper, and drives the work zone.
        turn = max(comes, road_free)
        road_free = turn + on_clock(vehicle.headway * corridor.open_headway)
        arrival = turn + approach_time
        share = 1.0
        if follows_queue:
            share = stay_on_mainline(links, conditions_at(corridor, arrival), taper, arrival, vehicle.headway)
        entry = max(arrival, bottleneck_free)
        if entry >= at_taper.start + step_hours:  # looking up the step for every vehicle would be slow
            at_taper = conditions_at(corridor, entry)
        bottleneck_free = entry + on_clock(vehicle.headway * share * at_taper.headway)
        drive_work_zone(trip, at_taper, entry)
        if has_recovered(vehicle, at_taper, entry, until):
            recovered = min(recovered, entry)
        trip.diverge = turn
        trip.blocked = False
        trip.gave_up = False
        if may_give_up:
            note_choice(choices, last_choice, vehicle, turn, taper.served_by)
            last_choice += 1
    return len(vehicles)


@shared
def has_recovered(vehicle: Vehicle, at_taper: Conditions, entry: float, until: float) -> bool:
    """Whether a late vehicle passes the taper having waited no longer than usual."""
    return vehicle.arrival >= until and at_taper.no_closure_near and entry <= vehicle.existing_entry


@shared
def note_choice(choices: Records, last: int, vehicle: Vehicle, turn: float, served_by: float) -> None:
    choice = choices[last + 1]
    choice.time = turn
    choice.headways = choices[last].headways + vehicle.headway
    choice.served_by = served_by


@shared
def gives_up(corridor: Corridor, vehicle: Vehicle, trip: TripRecord, latest: Choice, joined: float) -> bool:
    """The choice before the queue. The trip of a driver who gives up is filled in."""
    usual_wait = vehicle.existing_entry - vehicle.arrival
    is_truck = vehicle.traits & TRUCK != 0
    wait = added_wait_minutes(corridor, latest, joined, vehicle.arrival, usual_wait, is_truck)
    patience = patience_minutes(corridor.drivers, vehicle.patience_rank)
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
def drive_work_zone(trip: TripRecord, conditions: Conditions, entry: float) -> None:
    trip.diverted = False
    trip.entry = entry
    trip.exit = entry + conditions.closure_time
    trip.rejoin = trip.exit + conditions.onward_time
    trip.lost = conditions.closure_time + conditions.onward_time - conditions.unhindered_time
    trip.crowding = 0.0

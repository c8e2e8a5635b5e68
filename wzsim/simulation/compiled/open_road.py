"""The vehicles that come between closures. The compiled engine counts them without driving each one.

Nothing but the road's own queue holds them up, and their `existing_entry` already allows for that.
"""

import math
from bisect import bisect_left

import numpy as np

from wzsim.road.arrays import Road
from wzsim.simulation.compiled.one_queue import drive_work_zone
from wzsim.simulation.measures.tally import count_alike, step_end
from wzsim.simulation.rules.corridor import TRIP, Corridor, TripRecord, conditions_at
from wzsim.simulation.rules.giving_up import has_patience
from wzsim.support.jit import compiled
from wzsim.support.records import Floats, Records


def flows_freely(road: Road, exits: Records, headway_cv: float) -> bool:
    """Whether it is certain that nobody stops, gives up or fills an approach while no closure is near."""
    if road.two_lane or has_patience(road.drivers):
        return False
    if not len(road.routes):
        return True
    flowing = math.inf if headway_cv else exits["driving_time"] * road.links.capacity + 1
    return bool((exits["storage"] >= flowing).all())


def clear_of(corridor: Corridor, vehicles: Records, step: int) -> int:
    """How many of the first vehicles have no bearing on a closure that starts at this step."""
    time = (step - 1) / corridor.steps_an_hour - corridor.approach_time - corridor.news_delay
    return _last_unqueued(vehicles[: bisect_left(vehicles["arrival"], time)])


@compiled
def _last_unqueued(vehicles: Records) -> int:
    for index in range(len(vehicles) - 1, 0, -1):
        if vehicles[index].existing_entry == vehicles[index].arrival:
            return index
    return 0


def count_open_road(corridor: Corridor, vehicles: Records, rows: Records, takers: Floats) -> None:
    """Add vehicles that meet no closure to the series' counts. They use nothing and raise no peak."""
    _count(corridor, vehicles, np.zeros(1, dtype=TRIP)[0], rows, takers)


@compiled
def _count(corridor: Corridor, vehicles: Records, trip: TripRecord, rows: Records, takers: Floats) -> None:
    """One `trip` stands for all who arrive in the same step and pass the taper in the same step."""
    first = 0
    while first < len(vehicles):
        leader = vehicles[first]
        drive_work_zone(trip, conditions_at(corridor, leader.existing_entry), leader.existing_entry)
        trip.diverge = leader.existing_entry - corridor.approach_time
        arrival_end = step_end(corridor, leader.arrival)
        entry_end = step_end(corridor, leader.existing_entry)
        count = 1
        waits = leader.existing_entry - leader.arrival
        for vehicle in vehicles[first + 1 :]:
            if vehicle.arrival >= arrival_end or vehicle.existing_entry >= entry_end:
                break
            count += 1
            waits += vehicle.existing_entry - vehicle.arrival
        hours = count * (trip.rejoin - trip.diverge) + (0.0 if len(corridor.routes) else waits)
        count_alike(corridor, leader, trip, count, hours, rows, takers)
        first += count

"""The compiled engine: the built-in driver's trips in one loop, with no events."""

from wzsim.road.arrays import Record, Records
from wzsim.simulation.driving import (
    Corridor,
    conditions_at,
    has_recovered,
    may_divert,
    prefers_detour,
    route_minutes,
    take_detour,
    take_mainline,
)
from wzsim.support.jit import compiled


@compiled
def drive(corridor: Corridor, state: Record, vehicles: Records, until: float, trips: Records) -> int:
    """Send vehicles down the road until a time, and on until it has recovered. Returns how many went."""
    for index in range(len(vehicles)):
        vehicle = vehicles[index]
        arrival = vehicle.arrival
        if arrival >= until and has_recovered(state, arrival, vehicle.existing_entry):
            return index
        now, diverts = conditions_at(corridor, arrival), False
        if may_divert(now, state, arrival):
            mainline, detour, _ = route_minutes(corridor.links, now, state, arrival)
            diverts = prefers_detour(vehicle.informed, vehicle.error, mainline, detour)
        if diverts:
            trip = take_detour(corridor, now, state, arrival)
        else:
            trip = take_mainline(corridor, now, state, arrival, vehicle.headway)
        record = trips[index]
        record.diverted, record.entry, record.onward, record.lost, record.crowding = trip
    return len(vehicles)

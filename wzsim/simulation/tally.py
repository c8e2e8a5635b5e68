"""From one replication's trips to its totals and its series."""

import numpy as np

from wzsim.road.arrays import Floats, Record, Records
from wzsim.road.travel_times import detour_time
from wzsim.simulation.corridor import Corridor
from wzsim.support.jit import compiled, shared

TOTALS = np.dtype(
    [
        ("queuing", "f8"),  # vehicle-hours
        ("moving", "f8"),
        ("detour", "f8"),
        ("diverted", "f8"),  # vehicles
        ("vehicles", "f8"),
        ("longest_queue", "f8"),  # while a closure or its queue is on the road
        ("longest_delay", "f8"),  # minutes
        ("reach", "f8"),  # of the longest queue, as the stopped vehicles that would fill its length
    ]
)


@compiled
def vehicle_hours(vehicles: Records, trips: Records) -> tuple[float, float, float]:
    """Queuing, moving and detour delay, against the same vehicles on the road with no closure."""
    queuing = moving = detour = 0.0
    for index in range(len(trips)):
        trip = trips[index]
        queuing += trip.entry - vehicles[index].existing_entry
        if trip.diverted:
            detour += trip.lost + trip.crowding
        else:
            moving += trip.lost
    return queuing, moving, detour


@shared
def is_affected(vehicle: Record, trip: Record) -> bool:
    """Whether a vehicle met a closure or its queue."""
    return trip.diverted or trip.exit > trip.entry or trip.entry != vehicle.existing_entry


def tally(corridor: Corridor, vehicles: Records, trips: Records, totals: Record, rows: Records) -> None:
    """Fill in the delays among the totals, and the flows of rows of `SERIES` that start at zero."""
    takers = np.zeros((len(rows), 2))
    _count(corridor, vehicles, trips, totals, rows, takers)
    _counts_to_rates(corridor, rows, takers)


@compiled
def _count(
    corridor: Corridor, vehicles: Records, trips: Records, totals: Record, rows: Records, takers: Floats
) -> None:
    """`takers` counts those who took each route in each step."""
    totals.queuing, totals.moving, totals.detour = vehicle_hours(vehicles, trips)
    totals.vehicles, diverted, longest_delay = len(trips), 0, 0.0
    rate, has_ramps = corridor.steps_an_hour, corridor.links.service_time > 0.0
    for index in range(len(trips)):
        vehicle, trip = vehicles[index], trips[index]
        diverted += trip.diverted
        if is_affected(vehicle, trip) and not trip.diverted:
            longest_delay = max(longest_delay, trip.entry - vehicle.arrival + trip.lost)
        came, passed = int(vehicle.arrival * rate), int(trip.entry * rate)
        if came >= len(rows):
            continue
        rows[came].demand += 1
        began = trip.diverge if has_ramps else vehicle.arrival - corridor.approach_time
        chose = int((began + corridor.approach_time) * rate) if has_ramps else came
        if chose < len(rows):
            takers[chose, 1 if trip.diverted else 0] += 1
            if trip.diverted:
                rows[chose].detour_minutes += trip.rejoin - began
            else:
                rows[chose].mainline_minutes += trip.rejoin - began
        if passed < len(rows):
            rows[passed].diverted += trip.diverted
            rows[passed].served += not trip.diverted
        if vehicle.existing_entry * rate >= came + 1:
            for step in range(came, min(len(rows), int(vehicle.existing_entry * rate))):
                rows[step].existing_queue += 1
        if corridor.two_lane:  # a flagger's queues come and go within a step, so they are averaged over it
            for step in range(came, min(len(rows), passed + 1)):
                rows[step].queue += min(trip.entry * rate, step + 1) - max(vehicle.arrival * rate, step)
    totals.diverted, totals.longest_delay = diverted, longest_delay * 60


@compiled
def _counts_to_rates(corridor: Corridor, rows: Records, takers: Floats) -> None:
    """A route that nobody took in a step is given the time that a lone vehicle would have needed."""
    queue = 0.0
    for index in range(len(rows)):
        row, now = rows[index], corridor.conditions[index]
        stayed, diverted = takers[index, 0], takers[index, 1]
        queue += row.demand - row.diverted - row.served
        if not corridor.two_lane:
            row.queue = queue
        lost = now.closure_time + now.onward_time - now.unhindered_time
        unused = now.open_time + lost + min(queue, corridor.links.storage) / now.capacity
        row.mainline_minutes = 60 * (row.mainline_minutes / stayed if stayed else unused)
        unused = detour_time(corridor.links, now.service_flow)
        row.detour_minutes = 60 * (row.detour_minutes / diverted if diverted else unused)
        row.capacity = now.capacity
        row.demand *= corridor.steps_an_hour
        row.served *= corridor.steps_an_hour
        row.diverted *= corridor.steps_an_hour

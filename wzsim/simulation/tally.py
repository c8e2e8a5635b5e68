"""From one replication's trips to its totals and its series."""

import numpy as np

from wzsim.road.arrays import Record, Records
from wzsim.road.travel_times import detour_time
from wzsim.simulation.driving import Corridor
from wzsim.support.jit import compiled

TOTALS = np.dtype(
    [
        ("queuing", "f8"),  # vehicle-hours
        ("moving", "f8"),
        ("detour", "f8"),
        ("diverted", "f8"),  # vehicles
        ("vehicles", "f8"),
        ("longest_queue", "f8"),  # while a closure or its queue is on the road
        ("longest_delay", "f8"),  # minutes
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


@compiled
def tally(corridor: Corridor, vehicles: Records, trips: Records, totals: Record, rows: Records) -> None:
    """Fill in the totals, and rows of `SERIES` that start at zero, one for each step."""
    totals.queuing, totals.moving, totals.detour = vehicle_hours(vehicles, trips)
    totals.vehicles = len(trips)
    rate, approach = corridor.steps_an_hour, corridor.links.approach_time
    head, queue = 0, 0  # the first vehicle that may still be waiting, and how many are
    for index in range(len(trips)):
        vehicle, trip = vehicles[index], trips[index]
        while head < index and (trips[head].diverted or trips[head].entry <= vehicle.arrival):
            queue, head = queue - (not trips[head].diverted), head + 1
        queue += not trip.diverted
        totals.diverted += trip.diverted
        if not trip.diverted and (trip.lost > 0.0 or trip.entry != vehicle.existing_entry):
            totals.longest_queue = max(totals.longest_queue, queue - (trip.entry == vehicle.arrival))
            totals.longest_delay = max(totals.longest_delay, (trip.entry - vehicle.arrival + trip.lost) * 60)
        came, passed = int(vehicle.arrival * rate), int(trip.entry * rate)
        if came < len(rows):
            row, minutes = rows[came], (approach + trip.entry - vehicle.arrival + trip.onward) * 60
            row.demand += 1
            row.existing_queue += 1
            if trip.diverted:
                row.diverted += 1
                row.detour_minutes += minutes
            else:
                row.mainline_minutes += minutes
        if not trip.diverted and passed < len(rows):
            rows[passed].served += 1
        if int(vehicle.existing_entry * rate) < len(rows):
            rows[int(vehicle.existing_entry * rate)].existing_queue -= 1
    _counts_to_rates(corridor, rows)


@compiled
def _counts_to_rates(corridor: Corridor, rows: Records) -> None:
    """A route that nobody took in a step is given the time that a lone vehicle would have needed."""
    queue = existing = 0.0
    for index in range(len(rows)):
        row, now = rows[index], corridor.conditions[index]
        stayed = row.demand - row.diverted
        row.queue = queue = queue + stayed - row.served
        row.existing_queue = existing = existing + row.existing_queue
        unused = (now.open_time + now.lost + queue / now.capacity) * 60
        row.mainline_minutes = row.mainline_minutes / stayed if stayed else unused
        unused = detour_time(corridor.links, now.service_flow) * 60
        row.detour_minutes = row.detour_minutes / row.diverted if row.diverted else unused
        row.capacity = now.capacity
        row.demand *= corridor.steps_an_hour
        row.served *= corridor.steps_an_hour
        row.diverted *= corridor.steps_an_hour

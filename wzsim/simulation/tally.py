"""From one replication's trips to its totals and its series."""

import numpy as np

from wzsim.road.arrays import Floats, Record, Records
from wzsim.road.travel_times import detour_time
from wzsim.simulation.corridor import Corridor, conditions_at
from wzsim.support.jit import compiled, shared

TOTALS = np.dtype(
    [
        ("queuing", "f8"),  # vehicle-hours
        ("moving", "f8"),
        ("detour", "f8"),
        ("diverted", "f8"),  # vehicles
        ("vehicles", "f8"),
        ("longest_queue", "f8"),  # while a closure or its queue is on the road
    ]
)
PEAKS = np.dtype(
    [
        ("longest_delay", "f8"),  # minutes
        ("reach", "f8"),  # of the longest queue, as the stopped vehicles that would fill its length
    ]
)
"""What the limits are set on."""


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


@shared
def peak_of(corridor: Corridor, vehicle: Record, trip: Record, peaks: Records) -> Record:
    """The `PEAKS` of the step that answers for a vehicle's queue and delay.

    That is the step of its arrival if a closure is up, and otherwise the one in which it passes the taper.
    """
    time = vehicle.arrival if conditions_at(corridor, vehicle.arrival).closed else trip.entry
    return peaks[min(int(time * corridor.steps_an_hour + 1e-6), len(peaks) - 1)]


@compiled
def count_trips(
    corridor: Corridor,
    vehicles: Records,
    trips: Records,
    totals: Record,
    rows: Records,
    peaks: Records,
    takers: Floats,
) -> None:
    """Add a stretch's trips to the totals, to rows of `SERIES` as counts, and to each step's longest delay.

    `takers` counts those who took each route in each step.
    """
    queuing, moving, detour = vehicle_hours(vehicles, trips)
    totals.queuing += queuing
    totals.moving += moving
    totals.detour += detour
    totals.vehicles += len(trips)
    diverted = 0
    rate, has_ramps = corridor.steps_an_hour, corridor.links.service_time > 0.0
    for index in range(len(trips)):
        vehicle, trip = vehicles[index], trips[index]
        diverted += trip.diverted
        if is_affected(vehicle, trip) and not trip.diverted:
            peak = peak_of(corridor, vehicle, trip, peaks)
            peak.longest_delay = max(peak.longest_delay, (trip.entry - vehicle.arrival + trip.lost) * 60)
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
    totals.diverted += diverted


@compiled
def counts_to_rates(corridor: Corridor, rows: Records, takers: Floats) -> None:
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

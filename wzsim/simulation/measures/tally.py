"""From one replication's trips to its totals and its series.

A closure answers for a direction's traffic until the next closure there starts. It answers for the road's
own queue only if it adds more than `UNNOTICED` to the wait. Vehicles are whole, so even a closure that
holds nobody up leaves a second or two, which a road at capacity hands on for hours. Those seconds are
priced, but count towards neither the queue's length nor, once the lane is open, the longest delay. The
analytic model has no such margin.

Where a detour bars trucks, each vehicle is priced by its class. Elsewhere all are priced at the mean of the
two.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wzsim.road.costs import Usage, combined, usage_of
from wzsim.road.travel_times import detour_time
from wzsim.scenario.keys.detours import MAX_DETOURS
from wzsim.simulation.arrivals import TRUCK, Vehicle
from wzsim.simulation.rules.closed_road import was_sent_round
from wzsim.simulation.rules.corridor import MAINLINE, Conditions, Corridor, TripRecord, conditions_at
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Floats, Record, Records, dtype_of
from wzsim.support.unsigned import unsigned

TOTALS = np.dtype(
    [
        *((quantity, "f8") for quantity in Usage._fields),
        ("vehicles", "f8"),
        ("diverted_by_route", "f8", MAX_DETOURS),
        ("longest_queue", "f8"),  # while a closure or its queue is on the road
    ]
)


class Peak(Record):
    """What the limits are set on."""

    longest_delay: float  # minutes
    reach: float  # of the longest queue, as the stopped vehicles that would fill its length


PEAKS = dtype_of(Peak)

# Hours. Vehicles are whole, so even a closure that holds nobody up ends with a second or two of delay, and
# a road at capacity hands that on to everyone in its own queue. Up to this much is not a closure's queue.
UNNOTICED = 10 / 3600


@compiled
def usage_of_trips(corridor: Corridor, vehicles: Records, trips: Records) -> Usage:
    """What either engine's trips add to those of the same vehicles on the road with no closure.

    One who gives up is spared its wait in the road's own queue, which comes off the queuing.
    """
    queuing = 0.0
    moving = 0.0
    detour = 0.0
    diverted = 0
    avoided = 0.0
    gave_up = 0
    distance = 0.0
    exposure = 0.0
    at_taper = corridor.conditions[0]
    step_hours = (1 - 1e-5) / corridor.steps_an_hour
    for index in range(len(trips)):
        trip = trips[index]
        queuing += trip.entry - vehicles[index].existing_entry
        if trip.diverted:
            detour += trip.lost + trip.crowding
            diverted += 1
            distance += corridor.routes[trip.route].extra_length
        elif trip.gave_up:
            avoided += trip.lost
            gave_up += 1
        else:
            moving += trip.lost
            if trip.exit > trip.entry:
                if not at_taper.start <= trip.entry < at_taper.start + step_hours:
                    at_taper = conditions_at(corridor, trip.entry)
                exposure += at_taper.length
    usage = usage_of(
        queuing=queuing,
        moving=moving,
        detour=detour,
        diverted=float(diverted),
        avoided=avoided,
        avoided_vehicles=float(gave_up),
        distance=distance,
        exposure=exposure,
    )
    return combined(usage, _trucks_part(corridor, vehicles, trips)) if corridor.links.bars_trucks else usage


@shared
def _trucks_part(corridor: Corridor, vehicles: Records, trips: Records) -> Usage:
    """Less what their usual share would be. A service road's own traffic is taken to have that share."""
    queuing = 0.0
    moving = 0.0
    detour = 0.0
    distance = 0.0
    for index in range(len(trips)):
        trip = trips[index]
        excess = (1.0 if vehicles[index].traits & TRUCK else 0.0) - corridor.links.truck_share
        queuing += excess * (trip.entry - vehicles[index].existing_entry)
        if trip.diverted:
            detour += excess * trip.lost
            distance += excess * corridor.routes[trip.route].extra_length
        elif not trip.gave_up:
            moving += excess * trip.lost
    return usage_of(
        trucks_queuing=queuing, trucks_moving=moving, trucks_detour=detour, trucks_distance=distance
    )


def add_to_totals(totals: Any, usage: Usage, trips: Records, routes: int) -> None:
    """Add a stretch to its replication's `TOTALS`."""
    for quantity, amount in zip(Usage._fields, usage, strict=True):
        if amount:
            totals[quantity] += amount
    totals["vehicles"] += len(trips)
    if routes > 1:
        totals["diverted_by_route"] += np.bincount(trips["route"][trips["diverted"]], minlength=MAX_DETOURS)
    else:
        totals["diverted_by_route"][0] += usage.diverted


def added_up(totals: Sequence[Records]) -> Records:
    """The sum of roadways' or legs' `TOTALS`, but for the longest queue. It has no `diverted_by_route`."""
    whole = np.zeros_like(totals[0])
    for name in (*Usage._fields, "vehicles"):
        whole[name] = sum(part[name] for part in totals)
    whole["longest_queue"] = np.max([part["longest_queue"] for part in totals], axis=0)
    return whole


def usage_by_replication(totals: Records) -> Usage:
    """The replications' usage of the road, with an array for each quantity."""
    columns: dict[str, Any] = {quantity: totals[quantity] for quantity in Usage._fields}
    return Usage(**columns)


def mean_usage(totals: Records) -> Usage:
    return Usage(**{quantity: float(totals[quantity].mean()) for quantity in Usage._fields})


@shared
def held_after(corridor: Corridor, vehicle: Vehicle) -> float:
    """A vehicle that passes the taper after this time was held up by more than the road's own queue."""
    queues_anyway = (
        vehicle.existing_entry - vehicle.arrival > UNNOTICED
        or conditions_at(corridor, vehicle.arrival).demand > corridor.links.capacity
    )
    return vehicle.existing_entry + UNNOTICED if queues_anyway else vehicle.arrival


@shared
def is_affected(corridor: Corridor, vehicle: Vehicle, trip: TripRecord) -> bool:
    """Whether a vehicle met a closure or its queue."""
    if trip.diverted or trip.exit > trip.entry:
        return True
    return trip.entry != vehicle.existing_entry and trip.entry > held_after(corridor, vehicle)


@shared
def peak_of(corridor: Corridor, vehicle: Vehicle, trip: TripRecord, peaks: Records) -> Peak:
    """The `PEAKS` of the step that answers for a vehicle's queue and delay.

    That is the step of its arrival if a closure is up, and otherwise the one in which it passes the taper.
    """
    time = vehicle.arrival if conditions_at(corridor, vehicle.arrival).closed else trip.entry
    return peaks[min(int(time * corridor.steps_an_hour + 1e-6), len(peaks) - 1)]


@compiled
def count_trips(
    corridor: Corridor, vehicles: Records, trips: Records, rows: Records, peaks: Records, takers: Floats
) -> Usage:
    """Add a stretch's trips to rows of `SERIES` as counts, and to each step's longest delay.

    `takers` counts those who took each route in each step. Returns the trips' usage.
    """
    first = 0
    while first < len(trips):
        leader = vehicles[first]
        trip = trips[first]
        delay = _delay_towards_limit(corridor, leader, trip)
        hours = trip.rejoin - _route_began(corridor, leader, trip)
        count = 1
        if not (trip.diverted or trip.gave_up or corridor.two_lane):
            followers, more_hours, delay = _followers(corridor, vehicles[first:], trips[first:], delay)
            count += followers
            hours += more_hours
        if delay > 0.0:
            peak = peak_of(corridor, leader, trip, peaks)
            peak.longest_delay = max(peak.longest_delay, delay * 60)
        count_alike(corridor, leader, trip, count, hours, rows, takers)
        first += count
    return usage_of_trips(corridor, vehicles, trips)


@shared
def _delay(vehicle: Vehicle, trip: TripRecord) -> float:
    return trip.entry - vehicle.arrival + trip.lost


@shared
def _delay_towards_limit(corridor: Corridor, vehicle: Vehicle, trip: TripRecord) -> float:
    """Hours. It is 0 for one that met no closure, or that chose to leave the mainline."""
    if trip.diverted:
        return _delay(vehicle, trip) if was_sent_round(corridor, trip) else 0.0
    return _delay(vehicle, trip) if not trip.gave_up and is_affected(corridor, vehicle, trip) else 0.0


@shared
def _is_timed_from_exit(corridor: Corridor, trip: TripRecord) -> bool:
    """A route's time leaves out the wait before the first exit, unless that is a full closure's queue."""
    return len(corridor.routes) > 0 and not was_sent_round(corridor, trip)


@shared
def _route_began(corridor: Corridor, vehicle: Vehicle, trip: TripRecord) -> float:
    return trip.diverge if _is_timed_from_exit(corridor, trip) else vehicle.arrival - corridor.approach_time


@shared
def step_end(corridor: Corridor, time: float) -> float:
    """Times from this one up to the answer are all in one step, however they are rounded."""
    return (int(time * corridor.steps_an_hour) + 1 - 1e-5) / corridor.steps_an_hour


@shared
def _followers(
    corridor: Corridor, vehicles: Records, trips: Records, delay: float
) -> tuple[int, float, float]:
    """The vehicles behind the first that stay on the mainline too, and do everything in the same steps.

    Returns their number, their hours on the route, and the longest of their delays and this one.
    """
    entry = trips[0].entry
    began = _route_began(corridor, vehicles[0], trips[0])
    arrival_end = step_end(corridor, vehicles[0].arrival)
    existing_end = step_end(corridor, vehicles[0].existing_entry)
    entry_end = step_end(corridor, entry)
    began_end = step_end(corridor, began + corridor.approach_time) - corridor.approach_time
    hours = 0.0
    for index in range(1, len(trips)):
        vehicle = vehicles[unsigned(index)]
        trip = trips[unsigned(index)]
        if trip.diverted or trip.gave_up or not entry <= trip.entry < entry_end:
            return index - 1, hours, delay
        own_start = _route_began(corridor, vehicle, trip)
        comes_later = vehicle.arrival >= arrival_end or vehicle.existing_entry >= existing_end
        if comes_later or not began <= own_start < began_end:
            return index - 1, hours, delay
        hours += trip.rejoin - own_start
        if _delay(vehicle, trip) > delay:
            delay = max(delay, _delay_towards_limit(corridor, vehicle, trip))
    return len(trips) - 1, hours, delay


@shared
def count_alike(
    corridor: Corridor,
    vehicle: Vehicle,
    trip: TripRecord,
    count: int,
    hours: float,
    rows: Records,
    takers: Floats,
) -> None:
    """Add so many trips that fall in the same steps as this one, and take so many hours on their route."""
    rate = corridor.steps_an_hour
    arrival_step = int(vehicle.arrival * rate)
    entry_step = int(trip.entry * rate)
    if arrival_step >= len(rows):
        return
    rows[arrival_step].demand += count
    for step in range(arrival_step, min(len(rows), int(vehicle.existing_entry * rate))):
        rows[step].existing_queue += count
    if trip.gave_up:
        rows[arrival_step].avoided += count
        return
    choice_step = int((_route_began(corridor, vehicle, trip) + corridor.approach_time) * rate)
    if choice_step < len(rows):
        takers[choice_step, trip.route if trip.diverted else MAINLINE] += count
        if trip.diverted:
            rest = _rest_of_way(corridor, corridor.conditions[choice_step], trip.route)
            rows[choice_step].minutes_by_route[trip.route] += hours + count * rest
        else:
            rows[choice_step].mainline_minutes += hours
    if entry_step < len(rows):
        if trip.diverted:
            rows[entry_step].diverted += count
            rows[entry_step].diverted_by_route[trip.route] += count
        else:
            rows[entry_step].served += count
    if corridor.two_lane:  # its queues come and go within a step, so take their mean
        for step in range(arrival_step, min(len(rows), entry_step + 1)):
            rows[step].queue += count * (min(trip.entry * rate, step + 1) - max(vehicle.arrival * rate, step))


@shared
def _elsewhere(corridor: Corridor, conditions: Conditions, route: int) -> float:
    """Hours on the open mainline before and after a detour, from the first exit to the last entrance."""
    return (corridor.links.between_ramps - corridor.routes[route].between_ramps) * conditions.open_pace


@shared
def _rest_of_way(corridor: Corridor, conditions: Conditions, route: int) -> float:
    """The part of that which a trip's own times leave out."""
    to_exit = corridor.approach_time - corridor.exits[corridor.exit_of[route]].approach_time
    return _elsewhere(corridor, conditions, route) - to_exit


@compiled
def counts_to_rates(corridor: Corridor, rows: Records, takers: Floats) -> None:
    """A route that nobody took in a step is given the time that a lone vehicle would have needed."""
    queue = 0.0
    for index in range(len(rows)):
        row = rows[index]
        conditions = corridor.conditions[index]
        stayed = takers[index, MAINLINE]
        queue += row.demand - row.diverted - row.avoided - row.served
        if not corridor.two_lane:
            row.queue = queue
        lost = conditions.closure_time + conditions.onward_time - conditions.unhindered_time
        open_time = corridor.links.between_ramps * conditions.open_pace
        lone_vehicle = open_time + lost + min(queue, corridor.links.storage) / conditions.capacity
        row.mainline_minutes = 60 * (row.mainline_minutes / stayed if stayed else lone_vehicle)
        for route in range(len(corridor.routes)):
            if takers[index, route]:
                hours = row.minutes_by_route[route] / takers[index, route]
            else:
                hours = detour_time(corridor.routes[route], conditions.service_flow[route])
                hours += _elsewhere(corridor, conditions, route)
            row.minutes_by_route[route] = 60 * hours
            row.diverted_by_route[route] *= corridor.steps_an_hour
        row.detour_minutes = row.minutes_by_route[0]
        row.capacity = conditions.capacity
        if conditions.is_full:
            row.capacity = 0.0
            row.mainline_minutes = np.nan
        row.demand *= corridor.steps_an_hour
        row.served *= corridor.steps_an_hour
        row.diverted *= corridor.steps_an_hour
        row.avoided *= corridor.steps_an_hour

"""The longest queue in one replication's trips, in vehicles and by how far back it reaches."""

import numpy as np

from wzsim.road.arrays import Record, Records
from wzsim.simulation.corridor import Corridor, conditions_at
from wzsim.simulation.tally import is_affected
from wzsim.support.jit import compiled, shared


def in_order(vehicles: Records, trips: Records) -> Records:
    """The trips as if nobody had overtaken, which a subclass of `Driver` may. The queues stay the same."""
    trips = trips.copy()
    second = trips["diverted"] | vehicles["opposing"]
    for group in (second, ~second):
        trips["entry"][group] = np.sort(trips["entry"][group])
    trips["diverge"].sort()
    return trips


def measure_queues(
    corridor: Corridor, vehicles: Records, trips: Records, stacked: bool, totals: Record, rows: Records
) -> None:
    """Fill in `longest_queue` and `reach`, and each row's `queue_length` as a reach."""
    for opposing in (False, True) if corridor.two_lane else (False,):
        _count_waiting(corridor, vehicles, trips, opposing, stacked, totals, rows)
        if not stacked:
            _follow_tail(corridor, vehicles, trips, opposing, totals, rows)
    if not stacked and trips["blocked"].any():
        _follow_spillback(corridor, vehicles, trips, totals, rows)


@shared
def _note_reach(corridor: Corridor, totals: Record, rows: Records, time: float, reach: float) -> None:
    totals.reach = max(totals.reach, reach)
    step = max(0, int(time * corridor.steps_an_hour))
    if step < len(rows):
        rows[step].queue_length = max(rows[step].queue_length, reach)


@compiled
def _count_waiting(
    corridor: Corridor,
    vehicles: Records,
    trips: Records,
    opposing: bool,
    stacked: bool,
    totals: Record,
    rows: Records,
) -> None:
    """The vehicles that each arrival finds waiting, for the taper or on the exit ramp."""
    first = first_diverted = waiting = waiting_diverted = longest = 0
    for index in range(len(trips)):
        vehicle, trip = vehicles[index], trips[index]
        if vehicle.opposing != opposing:
            continue
        if not trip.diverted:
            waiting += 1
        else:
            first_diverted, waiting_diverted = (
                first_diverted if waiting_diverted else index,
                waiting_diverted + 1,
            )
        while waiting:
            if not trips[first].diverted and vehicles[first].opposing == opposing:
                if trips[first].entry > vehicle.arrival:
                    break
                waiting -= 1
            first += 1
        while waiting_diverted:
            if trips[first_diverted].diverted:
                if trips[first_diverted].entry > vehicle.arrival:
                    break
                waiting_diverted -= 1
            first_diverted += 1
        if is_affected(vehicle, trip):
            longest = max(longest, waiting + waiting_diverted)
            if stacked:
                _note_reach(corridor, totals, rows, vehicle.arrival, waiting + waiting_diverted)
    totals.longest_queue = max(totals.longest_queue, longest)


@compiled
def _follow_tail(
    corridor: Corridor, vehicles: Records, trips: Records, opposing: bool, totals: Record, rows: Records
) -> None:
    """By Newell's rule, a vehicle is held up n places before the taper if the n-th vehicle ahead passed the
    taper less than n of the open road's headways before its own unhindered arrival."""
    leader, between, headways = 0, 0, 0.0
    for index in range(len(trips)):
        vehicle, trip = vehicles[index], trips[index]
        if trip.diverted or vehicle.opposing != opposing:
            continue
        if not is_affected(vehicle, trip):
            between = 0
            continue
        if not between:
            leader, headways = index, 0.0
        headway = conditions_at(corridor, trip.entry).headway if corridor.two_lane else corridor.open_headway
        while between:
            if not trips[leader].diverted and vehicles[leader].opposing == opposing:
                if trips[leader].entry + headways * headway > vehicle.arrival + 1e-9:
                    break
                between, headways = between - 1, headways - vehicles[leader].headway
            leader += 1
        if between:
            _note_reach(corridor, totals, rows, trips[leader].entry, between)
        between, headways = between + 1, headways + vehicle.headway


@compiled
def _follow_spillback(
    corridor: Corridor, vehicles: Records, trips: Records, totals: Record, rows: Records
) -> None:
    """The same rule behind a blocked exit ramp, where those who will divert stand in the queue too."""
    leader, last_blocked, headways = 0, -1, 0.0
    for index in range(len(trips)):
        comes = vehicles[index].arrival - corridor.approach_time
        while leader < index and trips[leader].diverge + headways * corridor.open_headway <= comes + 1e-9:
            leader, headways = leader + 1, headways - vehicles[leader].headway
        last_blocked = index if trips[index].blocked else last_blocked
        if last_blocked >= leader:
            reach = corridor.links.storage + index - leader
            _note_reach(corridor, totals, rows, trips[leader].diverge, reach)
        headways += vehicles[index].headway

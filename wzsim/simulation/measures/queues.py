"""The longest queue in one replication's trips, in vehicles and by how far back it reaches."""

import numpy as np

from wzsim.simulation.arrivals import ReusedArrays, Vehicle
from wzsim.simulation.measures.tally import held_after, is_affected, peak_of
from wzsim.simulation.rules.closed_road import was_sent_round
from wzsim.simulation.rules.corridor import Corridor, TripRecord, conditions_at
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Record, Records
from wzsim.support.unsigned import unsigned

_PASSAGE = np.dtype([("entry", "f8"), ("headways", "f8")])  # at the taper; of all who passed it before


def in_order(vehicles: Records, trips: Records) -> Records:
    """The trips as if nobody had overtaken, which several ramps or a subclass of `Driver` allow.

    The queues stay the same.
    """
    trips = trips.copy()
    other_queue = trips["diverted"] | vehicles["opposing"]
    for group in (other_queue, ~other_queue):
        trips["entry"][group] = np.sort(trips["entry"][group])
    trips["diverge"].sort()
    return trips


def as_one_queue(corridor: Corridor, trips: Records) -> Records:
    """The trips as if a full closure's ramps were its taper, so that its queue is measured as any other."""
    trips = trips.copy()
    _count_as_staying(corridor, trips)
    return trips


@compiled
def _count_as_staying(corridor: Corridor, trips: Records) -> None:
    for index in range(len(trips)):
        trip = trips[index]
        if was_sent_round(corridor, trip):
            trip.diverted = False
            trip.blocked = False


def measure_queues(
    corridor: Corridor,
    vehicles: Records,
    trips: Records,
    stacked: bool,
    totals: Record,
    rows: Records,
    peaks: Records,
    reused: ReusedArrays,
) -> None:
    """Raise `longest_queue`, each step's `reach`, and each row's `queue_length` as a reach."""
    for opposing in (False, True) if corridor.two_lane else (False,):
        _follow_queue(
            corridor,
            vehicles,
            trips,
            opposing,
            stacked,
            totals,
            rows,
            peaks,
            reused.array(_PASSAGE, len(trips)),
        )
    if not stacked and corridor.links.storage < len(trips) and trips["blocked"].any():
        _follow_spillback(corridor, vehicles, trips, rows, peaks)


@shared
def _note_reach(
    corridor: Corridor, vehicle: Vehicle, trip: TripRecord, rows: Records, peaks: Records, reach: float
) -> None:
    peak = peak_of(corridor, vehicle, trip, peaks)
    peak.reach = max(peak.reach, reach)
    step = max(0, int(vehicle.arrival * corridor.steps_an_hour))
    if step < len(rows):
        rows[step].queue_length = max(rows[step].queue_length, reach)


@compiled
def _follow_queue(
    corridor: Corridor,
    vehicles: Records,
    trips: Records,
    opposing: bool,
    stacked: bool,
    totals: Record,
    rows: Records,
    peaks: Records,
    passages: Records,
) -> None:
    """Measure the queue that each vehicle finds, where it is longer than the longest so far.

    If the longest is 40 vehicles, it is enough to ask whether the 41st from the back is still waiting.
    """
    passed = 0  # mainline vehicles so far
    headways = 0.0  # of those vehicles
    first_affected = 0  # the first of them since the last that met no closure or queue
    on_ramp = 0  # vehicles in the exit ramp's queue
    first_on_ramp = 0
    longest = 0  # vehicles
    reach = 0  # the furthest in this step, in places
    step_end = 0.0
    for index in range(len(trips)):
        vehicle = vehicles[index]
        trip = trips[index]
        if vehicle.opposing != opposing:
            continue
        if trip.diverted:
            first_on_ramp = first_on_ramp if on_ramp else index
            on_ramp = on_ramp + 1
        else:
            passages[unsigned(passed)].entry = trip.entry
            passages[unsigned(passed)].headways = headways
            headways = headways + vehicle.headway
            passed = passed + 1
        while on_ramp and not (
            trips[first_on_ramp].diverted and trips[first_on_ramp].entry > vehicle.arrival
        ):
            on_ramp = on_ramp - trips[first_on_ramp].diverted
            first_on_ramp = first_on_ramp + 1
        if not is_affected(corridor, vehicle, trip):
            first_affected = passed
            continue
        if vehicle.arrival >= step_end:
            step_end = (int(vehicle.arrival * corridor.steps_an_hour) + 1) / corridor.steps_an_hour
            reach = 0
        longest = _waiting(passages, passed, vehicle.arrival, longest - on_ramp) + on_ramp
        before = reach
        if stacked:
            reach = _waiting(passages, passed, vehicle.arrival, reach - on_ramp) + on_ramp
        elif not trip.diverted:
            headway = (
                conditions_at(corridor, trip.entry).headway if corridor.two_lane else corridor.open_headway
            )
            due = held_after(corridor, vehicle)
            if vehicle.arrival < due and trip.entry <= due:  # it stood only in the road's own queue
                first_affected = passed
            reach = _places_back(passages, first_affected, passed - 1, due, headway, reach)
        if reach > before:
            places = reach
            if len(corridor.exits) > 1 and not stacked and reach < corridor.links.storage:
                places = _with_those_who_will_divert(corridor, trips[: index + 1], reach)
            _note_reach(corridor, vehicle, trip, rows, peaks, places)
    totals["longest_queue"] = max(totals["longest_queue"], longest)


@shared
def _with_those_who_will_divert(corridor: Corridor, trips: Records, staying: int) -> int:
    """The places that the last so many mainline vehicles fill, with those among them short of their exits."""
    first = len(trips)
    while staying:
        first -= 1
        staying -= not trips[first].diverted
    places = 0
    for index in range(first, len(trips)):
        trip = trips[index]
        places += not trip.diverted or places >= corridor.routes[trip.route].storage
    return int(min(places, corridor.links.storage))


@shared
def _waiting(passages: Records, passed: int, time: float, at_least: int) -> int:
    """How many of the first so many have yet to pass the taper."""
    count = max(0, at_least)
    while count < passed and passages[unsigned(passed - 1 - count)].entry > time:
        count += 1
    return count


@shared
def _places_back(
    passages: Records, first: int, own: int, arrival: float, headway: float, at_least: int
) -> int:
    """How many places before the taper vehicle `own` is held up by those from the `first` on.

    By Newell's rule, it is held up n places back if the n-th vehicle ahead passed the taper less than n of
    the open road's headways before its own unhindered arrival.
    """
    places = at_least
    while places < own - first:
        leader = passages[unsigned(own - places - 1)]
        if leader.entry + (passages[unsigned(own)].headways - leader.headways) * headway <= arrival + 1e-9:
            break
        places += 1
    return places


@compiled
def _follow_spillback(
    corridor: Corridor, vehicles: Records, trips: Records, rows: Records, peaks: Records
) -> None:
    """Newell's rule behind a blocked exit ramp, where those who will divert stand in the queue too."""
    leader = 0
    last_blocked = -1
    headways = 0.0
    for index in range(len(trips)):
        comes = held_after(corridor, vehicles[index]) - corridor.approach_time
        while leader < index and trips[leader].diverge + headways * corridor.open_headway <= comes + 1e-9:
            headways = headways - vehicles[leader].headway
            leader = leader + 1
        last_blocked = index if trips[index].blocked and trips[index].diverge > comes else last_blocked
        if last_blocked >= leader:
            reach = corridor.links.storage + index - leader
            _note_reach(corridor, vehicles[index], trips[index], rows, peaks, reach)
        headways += vehicles[index].headway

"""The compiled engine on a two-lane road: a twin of `Flagger`, of `Signal` and of `PilotCar`.

Each loop returns how many vehicles it sent. Vehicles enter in the order of time.
"""

import math
from typing import Annotated

import numpy as np

from wzsim.road.travel_times import FLAGGER, PILOT_CAR, SIGNAL
from wzsim.simulation.compiled.one_queue import drive_work_zone
from wzsim.simulation.rules.corridor import Corridor, conditions_at
from wzsim.simulation.rules.turns import (
    LANE_TIMES,
    LaneTimes,
    first_closure,
    fits_in,
    green_from,
    let_in,
    ready_to_return,
)
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Floats, Records, dtype_of


class _Lane(LaneTimes):
    first: Annotated[Floats, ("i8", 2)]  # the index of each direction's next vehicle
    free_at: Annotated[Floats, ("f8", 2)]  # when each stop line can take it
    until: float  # vehicles are sent until then, and on until the road has recovered
    recovered: float
    sent: int


_LANE = dtype_of(_Lane)


def drive_two_lane(corridor: Corridor, vehicles: Records, until: float, trips: Records) -> int:
    """Fill in the `trips` under the road's control, and return how many vehicles were sent."""
    lane = np.zeros(1, dtype=_LANE)[0]
    for name in (*LANE_TIMES, "free_at"):
        lane[name] = -math.inf
    lane["until"] = until
    lane["recovered"] = math.inf
    drive = {FLAGGER: _past_flagger, SIGNAL: _past_signal, PILOT_CAR: _behind_pilot_car}
    return drive[corridor.links.control](corridor, vehicles, trips, lane)


@compiled
def _past_flagger(corridor: Corridor, vehicles: Records, trips: Records, lane: _Lane) -> int:
    _line_up(vehicles, lane)
    going = 0
    while True:
        # The flagger turns the lane round if a driver is stopped, and the other direction leaves a gap.
        entry = _at_stop_line(corridor, vehicles, lane, going)
        turn_ends = max(_at_stop_line(corridor, vehicles, lane, 1 - going), lane.held_until)
        if entry > turn_ends:
            entry = max(turn_ends, lane.clear_at)
            going = 1 - going
        if entry == math.inf:
            return lane.sent
        _enter(corridor, vehicles, trips, lane, going, entry)


@compiled
def _past_signal(corridor: Corridor, vehicles: Records, trips: Records, lane: _Lane) -> int:
    _line_up(vehicles, lane)
    now = -math.inf
    goes_up = first_closure(corridor, vehicles[0].arrival)
    while _drive_open_road(corridor, vehicles, trips, lane, now, goes_up):
        now = goes_up
        direction = 0
        while conditions_at(corridor, now).closed:
            green = green_from(corridor, now, direction)
            while True:
                entry = max(now, _at_stop_line(corridor, vehicles, lane, direction))
                if entry > green.end:
                    break
                conditions = conditions_at(corridor, entry)
                headway = vehicles[lane.first[direction]].headway
                if not (conditions.closed and fits_in(green, conditions, entry, headway)):
                    break
                _enter(corridor, vehicles, trips, lane, direction, entry)
            now = green.all_red_end
            direction = 1 - direction
        goes_up = conditions_at(corridor, now).changes_at
    return lane.sent


@compiled
def _behind_pilot_car(corridor: Corridor, vehicles: Records, trips: Records, lane: _Lane) -> int:
    _line_up(vehicles, lane)
    now = -math.inf
    goes_up = first_closure(corridor, vehicles[0].arrival)
    while _drive_open_road(corridor, vehicles, trips, lane, now, goes_up):
        now = goes_up
        direction = 0
        while conditions_at(corridor, now).closed:
            turned_round = ready_to_return(corridor, now)
            while conditions_at(corridor, now).closed:
                if _at_stop_line(corridor, vehicles, lane, direction) > now:
                    break
                _enter(corridor, vehicles, trips, lane, direction, now)
                now = lane.held_until
            now = max(turned_round, lane.clear_at)
            direction = 1 - direction
        goes_up = conditions_at(corridor, now).changes_at
    return lane.sent


@shared
def _drive_open_road(
    corridor: Corridor, vehicles: Records, trips: Records, lane: _Lane, opens: float, goes_up: float
) -> bool:
    """Both directions go until the next closure `goes_up`. Returns whether any vehicles are left."""
    lane.busy_until = max(lane.busy_until, opens)
    while True:
        forward = _at_stop_line(corridor, vehicles, lane, 0)
        opposing = _at_stop_line(corridor, vehicles, lane, 1)
        entry = max(opens, min(forward, opposing))
        if entry >= goes_up or conditions_at(corridor, entry).closed:
            return entry < math.inf
        _enter(corridor, vehicles, trips, lane, 0 if forward <= opposing else 1, entry)


@shared
def _enter(
    corridor: Corridor, vehicles: Records, trips: Records, lane: _Lane, direction: int, entry: float
) -> None:
    """The first driver at a stop line passes it, and drives the work zone."""
    index = lane.first[direction]
    vehicle = vehicles[index]
    trip = trips[index]
    conditions = conditions_at(corridor, entry)
    has_waited = entry > vehicle.arrival
    is_late = vehicle.arrival >= lane.until
    if is_late and not has_waited and conditions.no_closure_near and lane.busy_until < entry:
        lane.recovered = min(lane.recovered, entry)
    lane.free_at[direction] = entry + let_in(corridor, lane, entry, vehicle.headway, has_waited)
    drive_work_zone(trip, conditions, entry)
    if has_waited:
        trip.rejoin += conditions.stopping_loss
        trip.lost += conditions.stopping_loss
    trip.diverge = vehicle.arrival - corridor.approach_time
    trip.blocked = False
    trip.gave_up = False
    lane.first[direction] = _next_from(vehicles, index + 1, direction)
    lane.sent += 1


@shared
def _line_up(vehicles: Records, lane: _Lane) -> None:
    for direction in range(2):
        lane.first[direction] = _next_from(vehicles, 0, direction)


@shared
def _next_from(vehicles: Records, index: int, direction: int) -> int:
    while index < len(vehicles) and vehicles[index].opposing != direction:
        index += 1
    return index


@shared
def _at_stop_line(corridor: Corridor, vehicles: Records, lane: _Lane, direction: int) -> float:
    """When a direction's next vehicle stands first at its stop line."""
    index = lane.first[direction]
    if index == len(vehicles) or vehicles[index].arrival - corridor.approach_time > lane.recovered:
        return math.inf
    return max(vehicles[index].arrival, lane.free_at[direction])

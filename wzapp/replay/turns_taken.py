"""When each direction of a two-lane road had its turn under a signal or a pilot car, for drawing."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wzsim.road.arrays import step_indices
from wzsim.road.travel_times import SIGNAL
from wzsim.simulation.rules.corridor import LOOK_AHEAD, Corridor, build_corridor, conditions_at, exits_of
from wzsim.simulation.rules.turns import changeover_time, first_closure, green_from, ready_to_return

if TYPE_CHECKING:
    import pandas

    from wzsim.simulation.result import Simulation


class Turn(NamedTuple):
    """A signal's green, or a pilot car's run. Times are hours."""

    direction: int
    start: float
    end: float  # of the green, or when the pilot car reaches the far end
    length: float  # closed as it starts
    next_start: float


class _Entry(NamedTuple):
    time: float
    direction: int
    headway: float


def turns_taken(result: "Simulation", trips: "pandas.DataFrame") -> list[Turn]:
    """The turns that were given during these trips, which may be a part of a replication."""
    road = result._experiment.road
    closed = result._legs[0][0].closed
    steps = road.steps.take(step_indices(road, len(closed) + 1))
    corridor = build_corridor(road, exits_of(road), steps, closed)
    corridor = corridor._replace(conditions=corridor.conditions.view(np.recarray))
    times = trips["closure_entry"].tolist() or [result.closures[0].start, result.closures[0].end]
    take_turn = _green if road.links.control == SIGNAL else partial(_run, _entries(trips))
    return list(_one_after_another(corridor, take_turn, min(times), max(times) + LOOK_AHEAD))


def _one_after_another(
    corridor: Corridor, take_turn: Callable[[Corridor, float, int], Turn], since: float, until: float
) -> Iterator[Turn]:
    now = first_closure(corridor, since)
    direction = 0
    while now < until:
        if conditions_at(corridor, now).closed:
            turn = take_turn(corridor, now, direction)
            yield turn
            now = turn.next_start
            direction = 1 - turn.direction
        else:
            now = conditions_at(corridor, now).changes_at
            direction = 0


def _green(corridor: Corridor, now: float, direction: int) -> Turn:
    green = green_from(corridor, now, direction)
    length = conditions_at(corridor, now).length
    return Turn(direction=direction, start=now, end=green.end, length=length, next_start=green.all_red_end)


def _entries(trips: "pandas.DataFrame") -> list[_Entry]:
    inside = trips[trips["closure_exit"] > trips["closure_entry"]]
    directions = (inside["direction"] == "opposing").astype(int)
    return sorted(map(_Entry, inside["closure_entry"], directions, inside["headway"]))


def _run(entries: list[_Entry], corridor: Corridor, now: float, direction: int) -> Turn:
    """The car leaves with its platoon's first vehicle.

    The trips do not tell the day's capacity, so a run that nobody follows may be out by a part of a headway.
    """
    changeover = ready_to_return(corridor, now) - now
    index = bisect_left(entries, now - changeover / 2, key=lambda entry: entry.time)
    if index < len(entries) and entries[index].time < now + changeover / 2:
        now = entries[index].time
        direction = entries[index].direction
    next_start = ready_to_return(corridor, now)
    while index < len(entries) and entries[index].direction == direction and entries[index].time < next_start:
        follower = entries[index]
        met = conditions_at(corridor, follower.time)
        headway_end = follower.time + follower.headway * met.headway
        next_start = max(next_start, headway_end + changeover_time(corridor, met))
        index += 1
    conditions = conditions_at(corridor, now)
    end = now + conditions.closure_time
    return Turn(direction=direction, start=now, end=end, length=conditions.length, next_start=next_start)

"""Spells of closures, between which the road forgets them, and the spells that schedules share."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from wzsim.road.arrays import CLOSED, Records, Road
from wzsim.road.costs import Usage
from wzsim.simulation.measures.tally import usage_of_trips
from wzsim.simulation.rules.corridor import LOOK_AHEAD, Corridor
from wzsim.simulation.rules.giving_up import has_patience

LONGEST_BREAK = 2  # hours between the closures of one spell


def spells_of(road: Road, closed: Records) -> list[tuple[int, int]]:
    """Each one's first step, and the step after its last."""
    steps = np.flatnonzero(~np.isnan(closed["length"]))
    parts = np.split(steps, np.flatnonzero(np.diff(steps) * road.step > LONGEST_BREAK) + 1)
    return [(int(part[0]), int(part[-1]) + 1) for part in parts if len(part)]


class Driven(NamedTuple):
    """What a spell did to one replication's traffic."""

    usage: Usage
    vehicles: int
    window: slice  # of the schedule's bytes: all that those vehicles could have met or foreseen
    closed: bytes  # in that window


class DrivenSpells:
    """The spells that a stretch of traffic has met. A search's schedules have most of theirs in common.

    A schedule is the bytes of what is `CLOSED` in each step, and a spell is known by its first vehicle and
    the step at which it ends.
    """

    def __init__(self, road: Road, has_own_driver: bool) -> None:
        links = road.links
        # Drivers who judge the queue count the capacity from the horizon's start, whose rounding can tell.
        judges_queue = len(road.routes) or has_patience(road.drivers) or links.capacity_drop
        self._whole_past_counts = bool(judges_queue or road.two_lane or has_own_driver)
        self._driven: dict[tuple[int, int], list[Driven]] = defaultdict(list)

    def find(self, schedule: bytes, first: int, end: int) -> Driven | None:
        return next((met for met in self._driven[first, end] if schedule[met.window] == met.closed), None)

    def add(
        self, schedule: bytes, first: int, end: int, corridor: Corridor, vehicles: Records, trips: Records
    ) -> Driven:
        rate = corridor.steps_an_hour
        since = 0
        until = end
        if len(trips):
            since = 0 if self._whole_past_counts else int(vehicles[0]["arrival"] * rate)
            until = max(end, int(trips["entry"].max() * rate))
        window = slice(since * CLOSED.itemsize, (until + int(LOOK_AHEAD * rate) + 3) * CLOSED.itemsize)
        driven = Driven(
            usage=usage_of_trips(corridor, vehicles, trips),
            vehicles=len(trips),
            window=window,
            closed=schedule[window],
        )
        self._driven[first, end].append(driven)
        return driven

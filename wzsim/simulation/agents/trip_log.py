"""The trips that SimPy's drivers have finished, as the records that the compiled engine also writes."""

import math
from operator import attrgetter

import numpy as np

from wzsim.road.arrays import Floats, Records
from wzsim.simulation.agents.traveller import Trip
from wzsim.simulation.rules.corridor import MAINLINE, TRIP, Corridor

_BATCH = 2048  # trips that are turned into records at once


class TripLog:
    """Trips may end in any order. Their records stand in the order in which the vehicles were sent."""

    def __init__(self, corridor: Corridor, vehicles: int) -> None:
        self._approach_time = corridor.approach_time
        self._to_taper = corridor.exits["approach_time"][corridor.exit_of]  # by route, from its exit
        self._records = np.empty(vehicles, dtype=TRIP)
        self._on_mainline: dict[int, Trip] = {}  # that have ended and are not yet written
        self._on_detours: dict[int, Trip] = {}

    def add_driven(self, index: int, trip: Trip) -> None:
        """Of a driver who has reached the entrance ramp."""
        trips = self._on_detours if trip.route == "detour" else self._on_mainline
        trips[index] = trip
        if len(trips) == _BATCH:
            self._write_driven()

    def add_avoided(self, index: int, trip: Trip, ended: float) -> None:
        """Of a driver who gave up."""
        record = self._records[index]
        record["diverge"] = math.nan
        record["entry"] = trip.exit_ramp + self._approach_time
        record["exit"] = math.nan
        record["rejoin"] = math.nan
        record["lost"] = trip.loss + (ended - trip.exit_ramp)
        record["crowding"] = 0.0
        record["diverted"] = False
        record["route"] = MAINLINE
        record["blocked"] = False
        record["gave_up"] = True

    def records(self, vehicles: int) -> Records:
        """Of the first so many, who must all have finished."""
        self._write_driven()
        return self._records[:vehicles]

    def _write_driven(self) -> None:
        self._write_mainline(self._on_mainline)
        self._write_detours(self._on_detours)
        self._on_mainline.clear()
        self._on_detours.clear()

    def _write_mainline(self, trips: dict[int, Trip]) -> None:
        entry = _column(trips, "closure_entry")
        records = _driven(trips, left_queue=entry)
        records["entry"] = entry
        records["exit"] = _column(trips, "closure_exit")
        records["route"] = MAINLINE
        self._records[list(trips)] = records

    def _write_detours(self, trips: dict[int, Trip]) -> None:
        left_queue = _column(trips, "service_road")
        records = _driven(trips, left_queue)
        records["route"] = _column(trips, "plan")
        records["entry"] = left_queue + self._to_taper[records["route"]]
        records["exit"] = _column(trips, "turn_off")
        records["crowding"] = _column(trips, "crowding")
        records["diverted"] = True
        self._records[list(trips)] = records


def _column(trips: dict[int, Trip], name: str) -> Floats:
    return np.fromiter(map(attrgetter(name), trips.values()), float, len(trips))


def _driven(trips: dict[int, Trip], left_queue: Floats) -> Records:
    """With the fields that all routes have alike."""
    records = np.zeros(len(trips), dtype=TRIP)
    records["diverge"] = _column(trips, "diverge")
    records["rejoin"] = _column(trips, "entrance_ramp")
    records["lost"] = np.maximum(0.0, records["rejoin"] - left_queue - _column(trips, "unhindered_time"))
    records["blocked"] = _column(trips, "blocked")
    return records

"""A replication's trips as a table."""

import math
from collections.abc import Iterable
from operator import itemgetter

import numpy as np
import pandas

from wzsim.simulation.arrivals import TRUCK
from wzsim.simulation.experiment import Run
from wzsim.simulation.legs import Leg

Roadway = Iterable[tuple[Leg, Run]]  # its stretches


def all_trips(roadways: Iterable[Roadway]) -> pandas.DataFrame:
    """One row for each vehicle. Each roadway's vehicles are numbered from 0."""
    frames = []
    for runs in roadways:
        first = 0
        for leg, run in runs:
            frames.append(_frame(leg, run, first))
            first += len(frames[-1])
    return pandas.concat(frames, ignore_index=True)


def worst_stretch(roadways: Iterable[Roadway]) -> pandas.DataFrame:
    """The trips of the stretch with the longest delay. `attrs["hours"]` has its start and its end."""
    return max(map(_worst_of, roadways), key=itemgetter(0))[1]


def _worst_of(runs: Roadway) -> tuple[float, pandas.DataFrame]:
    """One roadway's longest delay, and its stretch."""
    worst = pandas.DataFrame()
    longest = -math.inf
    first = 0
    start = 0.0
    end = math.inf
    for leg, run in runs:
        _, vehicles, trips = run
        if not len(trips):
            continue
        began = float(vehicles["arrival"][0]) if first else 0.0
        delay = (trips["entry"] - vehicles["existing_entry"] + trips["lost"]).max()
        if delay > longest:
            worst = _frame(leg, run, first)
            longest = delay
            start = began
            end = math.inf
        else:
            end = min(end, began)
        first += len(trips)
    worst.attrs["hours"] = start, end
    return longest, worst


def _frame(leg: Leg, run: Run, first: int) -> pandas.DataFrame:
    direction, detours = leg.roadway.direction, leg.roadway.detours
    corridor, vehicles, trips = run
    stayed = np.where(trips["diverted"] | trips["gave_up"], np.nan, 1.0)
    route = np.where(trips["diverted"], trips["route"], len(detours))
    to_taper = np.append(corridor.exits["approach_time"][corridor.exit_of], np.nan)[route]
    is_opposing = vehicles["opposing"] | (direction == "opposing")
    return pandas.DataFrame(
        {
            "vehicle": first + np.arange(len(trips)),
            "route": np.select([trips["diverted"], trips["gave_up"]], ["detour", "avoided"], "mainline"),
            "exit_ramp": vehicles["arrival"] - corridor.approach_time,
            "arrival": vehicles["arrival"] * stayed,
            "closure_entry": trips["entry"] * stayed,
            "closure_exit": trips["exit"] * stayed,
            "entrance_ramp": trips["rejoin"],
            "wait": trips["entry"] - vehicles["arrival"],
            "delay": trips["entry"] - vehicles["existing_entry"] + trips["lost"],
            "diverge": trips["diverge"],
            "service_road": trips["entry"] - to_taper,
            "direction": np.where(is_opposing, "opposing", "forward"),
            "headway": vehicles["headway"],
            "detour": np.array([*detours, ""], dtype=object)[route],
            "turn_off": np.where(trips["diverted"], trips["exit"], np.nan),
            "is_truck": vehicles["traits"] & TRUCK != 0,
        }
        | ({"segment": leg.segment} if leg.segment else {})
    )

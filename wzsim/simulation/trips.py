"""A replication's trips as a table."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import pandas

from wzsim.simulation.arrivals import TRUCK
from wzsim.simulation.experiment import Experiment, Run

Roadways = Sequence[tuple[Experiment, Iterable[Run]]]


def all_trips(roadways: Roadways) -> pandas.DataFrame:
    """Each roadway's vehicles are numbered from 0."""
    frames = []
    for roadway, runs in roadways:
        first = 0
        for run in runs:
            frames.append(_frame(run, roadway, first))
            first += len(run.trips)
    return pandas.concat(frames, ignore_index=True)


def worst_stretch(roadways: Roadways) -> pandas.DataFrame:
    """The trips of the stretch with the longest delay. `attrs["hours"]` has its start and its end."""
    return max((_worst_of(roadway, runs) for roadway, runs in roadways), key=lambda each: each[0])[1]


def _worst_of(roadway: Experiment, runs: Iterable[Run]) -> tuple[float, pandas.DataFrame]:
    """One roadway's longest delay, and its stretch."""
    worst = pandas.DataFrame()
    longest = -math.inf
    first = 0
    start = 0.0
    end = math.inf
    for run in runs:
        if not len(run.trips):
            continue
        began = float(run.vehicles["arrival"][0]) if first else 0.0
        delay = (run.trips["entry"] - run.vehicles["existing_entry"] + run.trips["lost"]).max()
        if delay > longest:
            worst = _frame(run, roadway, first)
            longest = delay
            start = began
            end = math.inf
        else:
            end = min(end, began)
        first += len(run.trips)
    worst.attrs["hours"] = start, end
    return longest, worst


def _frame(run: Run, roadway: Experiment, first: int) -> pandas.DataFrame:
    detours = roadway.detours
    corridor, vehicles, trips = run
    stayed = np.where(trips["diverted"] | trips["gave_up"], np.nan, 1.0)
    route = np.where(trips["diverted"], trips["route"], len(detours))
    to_taper = np.append(corridor.exits["approach_time"][corridor.exit_of], np.nan)[route]
    is_opposing = vehicles["opposing"] | (roadway.direction == "opposing")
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
    )

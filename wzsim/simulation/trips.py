"""A replication's trips as a table."""

import math
from collections.abc import Iterable

import numpy as np
import pandas

from wzsim.simulation.experiment import Run


def all_trips(runs: Iterable[Run]) -> pandas.DataFrame:
    frames: list[pandas.DataFrame] = []
    for run in runs:
        frames.append(_frame(run, sum(map(len, frames))))
    return pandas.concat(frames, ignore_index=True)


def worst_stretch(runs: Iterable[Run]) -> pandas.DataFrame:
    """The trips of the stretch with the longest delay. `attrs["hours"]` has its start and its end."""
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
            worst = _frame(run, first)
            longest = delay
            start = began
            end = math.inf
        else:
            end = min(end, began)
        first += len(run.trips)
    worst.attrs["hours"] = start, end
    return worst


def _frame(run: Run, first: int) -> pandas.DataFrame:
    corridor, vehicles, trips = run
    stayed = np.where(trips["diverted"] | trips["gave_up"], np.nan, 1.0)
    return pandas.DataFrame(
        {
            "vehicle": first + np.arange(len(trips)),
            "route": np.select([trips["diverted"], trips["gave_up"]], ["detour", "avoided"], "mainline"),
            "exit_ramp": vehicles["arrival"] - corridor.approach_time,
            "arrival": vehicles["arrival"] * stayed,
            "closure_entry": trips["entry"] * stayed,
            "closure_exit": trips["exit"],
            "entrance_ramp": trips["rejoin"],
            "wait": trips["entry"] - vehicles["arrival"],
            "delay": trips["entry"] - vehicles["existing_entry"] + trips["lost"],
            "diverge": trips["diverge"],
            "service_road": np.where(trips["diverted"], trips["entry"] - corridor.approach_time, np.nan),
            "direction": np.where(vehicles["opposing"], "opposing", "forward"),
            "headway": vehicles["headway"],
        }
    )

"""The data behind the replay: one replication's recorded trips, and the road that they took."""

import base64
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas

    from wzsim.simulation.result import Simulation

MOST_VEHICLES = 70_000  # 1.5 MB


def replay_data(result: "Simulation", trips: "pandas.DataFrame") -> dict[str, Any]:
    """What replay.js draws. A long project is cut to the vehicles around its longest delay."""
    scenario, clock, closures = result.scenario, result.scenario.clock, result.closures
    last = max(closures[-1].end, trips["entrance_ramp"][trips["delay"].abs() > 1e-9].max())
    trips = trips[trips["exit_ramp"].between(closures[0].start - 0.5, last + 0.5)]
    worst = int(trips["delay"].where(trips["route"] == "mainline").fillna(0).to_numpy().argmax())
    opening = float(trips["exit_ramp"].iloc[worst])
    first = int(np.clip(worst - MOST_VEHICLES // 2, 0, max(0, len(trips) - MOST_VEHICLES)))
    trips = trips.iloc[first : first + MOST_VEHICLES]
    start, end = max(0.0, float(trips["exit_ramp"].min())), float(trips["entrance_ramp"].max())

    def seconds(hours: "pandas.Series") -> str:
        return base64.b64encode((hours.to_numpy() * 3600).astype("<f4").tobytes()).decode()

    first_day, last_day = (clock.day_and_time(hours)[0] for hours in (start, end))
    lanes = max(2, scenario.mainline.lanes or 2)
    return {
        # Seconds from the replay's start to the exit ramp, and from there to each later point.
        "ramp": seconds(trips["exit_ramp"] - start),
        "entry": seconds(trips["closure_entry"] - trips["exit_ramp"]),
        "exit": seconds(trips["closure_exit"] - trips["exit_ramp"]),
        "rejoin": seconds(trips["entrance_ramp"] - trips["exit_ramp"]),
        "approach": float((trips["arrival"] - trips["exit_ramp"]).fillna(0).max() * 3600),
        "duration": (end - start) * 3600,
        "opening": max(0.0, opening - start - 0.1) * 3600,
        "closures": [
            {"start": (each.start - start) * 3600, "end": (each.end - start) * 3600, "crew": each.crew}
            for each in closures
        ],
        "clock": (clock.minute * 60 + start * 3600) % 86400,
        "days": [clock.day_name(day) for day in range(first_day, last_day + 2)],
        "lanes": lanes,
        "openLanes": min(lanes - 1, scenario.work_zone.open_lanes or lanes),
        "detour": scenario.open_detour is not None,
    }

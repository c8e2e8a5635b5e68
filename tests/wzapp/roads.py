"""Simulated roads with one kind of queue each, for the tests of what is drawn from the trips."""

from functools import cache

import wzsim
from tests.cases import DETOURS, changed
from wzsim import Closure

_HOUR = [Closure(1, 2, "M-1")]
_ROADS = {
    "reopening": ("tang-a", 1700, {}, _HOUR),
    "spillback": ("tang-b", 2400, {"detour.upstream": 0.7, "detour.capacity": 700}, _HOUR),
    "diversion": ("tang-b", 2000, {}, _HOUR),
    "two detours": (
        "tang-b",
        2300,
        {"detour": None, "detours": DETOURS[:2], "detours.1.capacity": 300, "detours.2.capacity": 600}
        | {"drivers.perception_sd": 2, "costs.truck_share": 0.1},
        _HOUR,
    ),
    "light": ("tang-a", 150, {}, _HOUR),
    "empty": ("tang-b", 0, {}, _HOUR),
    "two breaks": ("tang-a", 2400, {"project.interval": 1 / 60}, [*_HOUR, Closure(2.05, 3, "M-1")]),
    "two widths": (
        "tang-a",
        2600,
        {"mainline.lanes": 3, "work_zone.capacity": 3000, "crews.M-4.open_lanes": 1}
        | {"crews.M-4.capacity": 1800, "crews.M-4.speed": 30},
        [Closure(1, 2, "M-1"), Closure(2, 2.25, "M-4"), Closure(2.25, 3, "M-1")],
    ),
    "flagger": ("tang-two-lane", 400, {}, [Closure(1, 4, "standard")]),
    "signal": ("tang-two-lane", 250, {"work_zone.control": "signal"}, [Closure(1, 4, "standard")]),
    "pilot car": ("tang-two-lane", 300, {"work_zone.control": "pilot-car"}, [Closure(1, 4, "standard")]),
    "idle pilot car": (
        "tang-two-lane",
        20,
        {"work_zone.control": "pilot-car", "variability": {"capacity_cv": 0.1, "headway_cv": 0.3}},
        [Closure(1, 3, "standard"), Closure(3, 4, "standard")],
    ),
}


@cache
def simulated(name, arrivals="poisson"):
    """One seeded replication and its trips."""
    base, demand, values, closures = _ROADS[name]
    values = values | {
        "conventions": "standard",
        "mainline.traffic": {"volumes": [demand] * 24},
        "work_zone.setup_time": 0,
    }
    if base != "tang-two-lane":
        values = {"mainline.lanes": 2, "work_zone.taper_length": 1} | values
    scenario = changed(base, values)
    result = wzsim.simulate(scenario, closures, arrivals=arrivals, replications=1, engine="compiled", seed=1)
    return result, result.trips()

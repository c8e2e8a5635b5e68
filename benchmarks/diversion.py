"""The time to find the diversion that costs least in all, beside that of the drivers' own choice.

Both are on `tang-b` under `standard`. The closure of 180 days has a queue to manage every day.
"""

from functools import partial

import wzsim
from benchmarks.measure import timed
from benchmarks.tables import header, row
from wzsim import Closure


def main() -> None:
    short = wzsim.load_scenario("tang-b", {"conventions": "standard"})
    values = {"conventions": "standard", "project.max_duration": 4400, "mainline.traffic.aadt": 60_000}
    long = wzsim.load_scenario("tang-b", values)
    cases = {
        "tang-b, B1-1": (short, wzsim.load_schedule("B1-1", short)),
        "one closure of 180 days": (long, [Closure(0, 180 * 24, "M-1")]),
    }
    wzsim.evaluate(*cases["tang-b, B1-1"], "system")
    header("Schedule", "Drivers' own choice, s", "System optimum, s")
    for name, case in cases.items():
        user, system = (timed(partial(wzsim.evaluate, *case, rule))[0] for rule in ("user", "system"))
        row(name, f"{user:.3f}", f"{system:.3f}")

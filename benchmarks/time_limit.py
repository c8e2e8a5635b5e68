"""By how much a search overshoots a short time limit, once its code is compiled."""

from functools import partial

import wzsim
from benchmarks.measure import timed
from optimizer import solve
from tests.cases import VARYING, a_year_without_limits

LIMITS = (1, 4)


def main() -> None:
    ten_times = {"project.length": 50, "project.max_duration": 640}
    year = wzsim.load_scenario("i94", {"project.length": 150, "project.max_duration": 8760})
    searches = {
        "a year with no limits": partial(solve, a_year_without_limits()),
        "tang-b at ten times the size": partial(solve, wzsim.load_scenario("tang-b", ten_times)),
        "tang-b, expected": partial(solve, wzsim.load_scenario("tang-b", VARYING), fitness="expected"),
        "a year of i94, expected": partial(solve, year, fitness="expected"),
        "a year of i94, genetic algorithm": partial(solve, year, "ga"),
        "i94 on the simulation": partial(solve, wzsim.load_scenario("i94"), fitness="simulation"),
    }
    for name, search in searches.items():
        search(time_limit=0.1)
        for limit in LIMITS:
            seconds, _ = timed(partial(search, time_limit=limit))
            print(f"{name}, limit {limit} s: {seconds - limit:+.2f} s", flush=True)

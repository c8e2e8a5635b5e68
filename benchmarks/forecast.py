"""The forecast beside real queues with nothing fitted, and the time that it adds to a result.

A season is 100 closures of 22 hours. The targets are 0.3 s for `i94`, and 2 s for a season.

Only I-80's five eastbound queues are bundled. The scores on the validation page come from

`python -m benchmarks.forecast TAIWAN_CLOSURES --i80 FOLDER`

The file of Taiwan's closures, which may not be bundled, has the columns `start`, `minutes`, `lanes_closed`,
`truck_share`, `delay_min`, and `volumes`, which holds 96 flows. The folder holds `episodes.csv`, and a
scenario and closures for each direction, as in `westbound.toml` and `westbound-closures.csv`.
"""

import argparse
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas

import wzsim
from benchmarks.tables import header, note, row
from optimizer import solve
from wzsim.forecast.result import Range, Risk
from wzsim.forecast.study import QUEUE_MINUTES
from wzsim.support import bundle

NOISE = 1.5  # minutes of delay, which days with no closure also showed
SEASON = {"project.max_duration": 24 * 120}
DAYS = 100
TIMED = {  # a plan that is searched for, or one of so many closures of 22 hours
    "i94": ("i94", {}, 0),
    "corridor": ("corridor", {}, 0),
    "a season of i94": ("i94", SEASON, DAYS),
    "a season with a detour": ("tang-b", SEASON | {"conventions": "standard"}, DAYS),
    "a season on a two-lane road": ("tang-two-lane", SEASON | {"conventions": "standard"}, DAYS),
    "a season along a corridor": ("corridor", SEASON, DAYS),
}


def _at_taiwan(closure) -> Risk:
    """The forecast for one logged closure, from its usual traffic and the default of every other key."""
    start = pandas.Timedelta(f"{closure.start}:00") / pandas.Timedelta(hours=1)
    volumes = [float(flow) for flow in closure.volumes.split()]
    scenario = wzsim.Scenario.model_validate(
        {
            "project": {"length": 1, "max_duration": 48, "interval": 5 / 60},
            "mainline": {"lanes": 3, "speed": 105, "traffic": {"volumes": volumes}},
            "work_zone": {
                "open_lanes": 3 - closure.lanes_closed,
                "speed": 105,
                "fixed_length": 1,
                "setup_cost": 0,
                "setup_time": 0,
            },
            "costs": {"value_of_time": 1, "truck_share": closure.truck_share},
            "crews": [{"name": "crew", "unit_cost": 1, "unit_time": closure.minutes / 60}],
        }
    )
    times = (round(hours * 12) / 12 for hours in (start, start + closure.minutes / 60))
    return wzsim.evaluate(scenario, [wzsim.Closure(*times, "crew")]).forecast


def _taiwan(path: Path) -> None:
    closures = pandas.read_csv(path)
    risks = [_at_taiwan(closure) for closure in closures.itertuples()]
    seen = closures["delay_min"].to_numpy()
    queued = seen >= QUEUE_MINUTES
    low, median, high = np.transpose([risk.longest_delay for risk in risks])
    chances = np.array([risk.chance_of_queue for risk in risks])
    held = np.mean((low - NOISE <= seen) & (seen <= high + NOISE))
    print(f"Taiwan: {len(seen)} closures, of which {queued.sum()} queued")
    print(f"  delay in the range: {held:.0%} (target 80%); guessing no delay: {np.mean(seen <= NOISE):.0%}")
    print(
        f"  Brier score: {np.mean((chances - queued) ** 2):.3f} (target 0.24); guessing: {queued.var():.3f}"
    )
    error, guessed = np.abs(median - seen).mean(), np.abs(seen).mean()
    print(f"  median's error: {error:.1f} min (target 6); guessing no delay: {guessed:.1f}")
    unlikely = chances < 0.1
    print(f"  of {unlikely.sum()} given a chance under 10%, {queued[unlikely].sum()} queued")


def _i80_queues(folder: Path | None) -> Iterator[tuple[float, Range]]:
    """Each episode's longest queue in miles, as seen and as forecast."""
    roads: dict = {"EB": ("i80", "i80-closures")}
    if folder:
        seen = pandas.read_csv(folder / "episodes.csv", index_col="episode")["max_queue_mi"]
        ways = {"EB": "eastbound", "WB": "westbound"}
        roads = {
            way: (folder / f"{name}.toml", folder / f"{name}-closures.csv") for way, name in ways.items()
        }
    else:
        queues = pandas.read_csv(bundle.observations()["i80-queues"])
        seen = queues.groupby("EB-" + queues["time"].str[:10])["queue_mi"].max()
    for way, (road, closures) in roads.items():
        scenario = wzsim.load_scenario(road)
        plan = wzsim.evaluate(scenario, wzsim.load_schedule(closures, scenario))
        lengths = seen[seen.index.str.startswith(way)].sort_index()
        yield from zip(lengths, (risk.queue_length for risk in plan.forecast.closures), strict=True)


def _i80(folder: Path | None) -> None:
    seen, ranges = map(np.array, zip(*_i80_queues(folder), strict=True))
    low, median, high = ranges.T
    guessed = [np.median(np.delete(seen, episode)) for episode in range(len(seen))]
    header("Longest queue seen on I-80, mi", "Forecast: 10th percentile", "Median", "90th percentile")
    for miles, forecast in zip(seen, ranges, strict=True):
        row(*(f"{length:.1f}" for length in (miles, *forecast)))
    note(f"The range holds {np.sum((low <= seen) & (seen <= high))} of {len(seen)} queue lengths.")
    print(f"The median is off by {np.abs(median - seen).mean():.1f} mi on average.")
    print(f"Guessing the median of the other queues is off by {np.abs(guessed - seen).mean():.1f} mi.")


def _times() -> None:
    header("Plan", "Closures", "Sites sampled", "Processor time added, s")
    for label, (name, overrides, days) in TIMED.items():
        scenario = wzsim.load_scenario(name, overrides)
        dusk = (20 - scenario.clock.minute / 60) % 24
        starts = dusk + 24.0 * np.arange(days)
        schedule = [wzsim.Closure(start, start + 22, scenario.crews[0].name) for start in starts.tolist()]
        plan = wzsim.evaluate(scenario, schedule or solve(scenario, time_limit=10).schedule)
        began = time.process_time()
        sites = plan.forecast.samples
        seconds = time.process_time() - began
        row(label, str(len(plan.closures)), str(sites), f"{seconds:.2f}")


def main(words: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.forecast")
    parser.add_argument("taiwan", nargs="?", type=Path)
    parser.add_argument("--i80", type=Path, metavar="FOLDER")
    arguments = parser.parse_args(words)
    if arguments.taiwan:
        _taiwan(arguments.taiwan)
    _i80(arguments.i80)
    _times()


if __name__ == "__main__":
    import sys

    main(sys.argv[1:])

"""Delay, queue length and capacity from a simulator's vehicles, by the same rules for each simulator."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from benchmarks.roads.cases import OVERLOADED_SIGNAL, Case, release

SAMPLE_SECONDS = 14  # a whole number of steps in both simulators
QUEUE_SHARE = 56 / 105  # of the speed limit, under which traffic is queued
CELL_METRES = 100
PLATOON_GAP = 15  # seconds: under any red, and over any headway within a queue
STARTING = 4  # vehicles at the head of a queue, whose headways include the time to move off


@dataclass(frozen=True)
class Run:
    """What a simulator recorded, in metres and seconds."""

    trips: pd.DataFrame
    """By vehicle: `direction`, when it `passed` the taper (NaN on a detour), its `seconds` in all, and
    the name of any `detour` that it took."""
    samples: pd.DataFrame
    """Mainline vehicles before the taper: `time`, `vehicle`, distance `back` from it, and `speed`."""


@dataclass(frozen=True)
class Outcome:
    delay: float
    """Vehicle-hours."""
    queue: float
    """The furthest reach from the taper, in km."""
    diverted: float
    diverted_minutes: float = np.nan
    """The mean delay of those who take the exit."""
    by_detour: dict[str, float] = field(default_factory=dict)
    """The vehicles that take each."""
    unbroken_queue: float = np.nan
    """The reach of the queue that starts at the taper, without any separate jam at an exit."""


@dataclass(frozen=True)
class Capacities:
    discharge: float
    open_road: float | None
    extra_green: float = 0.0
    """The seconds by which a signal's effective green is longer than the one that it shows."""


Simulator = Callable[[Case, int], Run]


def observe(simulator: Simulator, case: Case, seed: int) -> tuple[Outcome, Capacities]:
    """Run a case, and the same vehicles with no closure."""
    run, unclosed = simulator(case, seed), simulator(case.unclosed(), seed)
    delays, diverted = run.trips.seconds - unclosed.trips.seconds, run.trips.passed.isna()
    slow = _slow(case, run)
    reach = slow.back
    if reach.max() > case.approach * 1000 - 2 * CELL_METRES:
        raise RuntimeError(f"{case.name}: the queue fills the approach. Lengthen it.")
    outcome = Outcome(
        delay=delays.sum() / 3600,
        queue=reach.max() / 1000,
        unbroken_queue=_unbroken_reach(slow) / 1000,
        diverted=diverted.sum(),
        diverted_minutes=delays[diverted].mean() / 60,
        by_detour={each.name: float((run.trips.detour == each.name).sum()) for each in case.detours},
    )
    if case.two_lane:
        extra_green = _extra_green(simulator, seed) if case.greens else 0.0
        return outcome, Capacities(discharge=_saturation(run), open_road=None, extra_green=extra_green)
    return outcome, Capacities(_discharge(case, run, slow), _open_capacity(simulator, case.lanes, seed))


def _slow(case: Case, run: Run) -> pd.DataFrame:
    """The samples of slow vehicles, in stretches whose traffic is slow on average too."""
    limit = QUEUE_SHARE * case.speed / 3.6
    samples = run.samples.join(run.trips.direction, on="vehicle")
    cells = samples.groupby(["time", "direction", samples.back // CELL_METRES])
    return samples[(cells.speed.transform("mean") < limit) & (samples.speed < limit)]


def _unbroken_reach(slow: pd.DataFrame) -> float:
    """The furthest slow vehicle with slow traffic in every cell ahead of it, save the taper's own."""
    cell = (slow.back // CELL_METRES).clip(lower=1)
    is_unbroken = cell.groupby([slow.time, slow.direction]).rank(method="dense") == cell
    return float(slow.back[is_unbroken].max())


def _discharge(case: Case, run: Run, slow: pd.DataFrame) -> float:
    """The flow into the closure while a queue stands before it."""
    times = slow.time[slow.back.between(CELL_METRES, 2 * CELL_METRES)].unique()
    times = times[times + SAMPLE_SECONDS < case.lifted_second]
    passed = np.sort(run.trips.passed.dropna())
    counts = np.searchsorted(passed, times + SAMPLE_SECONDS) - np.searchsorted(passed, times)
    return float(counts.mean() * 3600 / SAMPLE_SECONDS)


def _open_capacity(simulator: Simulator, lanes: int, seed: int) -> float:
    """The flow from the second to the seventh minute after a lane reopens on a long queue."""
    case = release(lanes)
    since = simulator(case, seed).trips.passed - case.lifted_second
    return float(since.between(120, 420, inclusive="left").sum() * 12)


def _platoons(run: Run) -> pd.DataFrame:
    """The trips, with each one's `headway` at the stop line and the number of its `platoon`."""
    trips = run.trips.sort_values(["direction", "passed"])
    headway = trips.groupby("direction").passed.diff()
    return trips.assign(headway=headway, platoon=(~(headway < PLATOON_GAP)).cumsum())


def _saturation(run: Run) -> float:
    """The flow of vehicles that had stopped, from the fifth of each platoon on."""
    trips = _platoons(run)
    has_stopped = trips.index.isin(run.samples.vehicle[run.samples.speed < 0.1])
    is_under_way = trips.groupby("platoon").cumcount() >= STARTING
    return float(3600 / trips.headway[has_stopped & is_under_way].mean())


def _extra_green(simulator: Simulator, seed: int) -> float:
    """The yellow that drivers use, less what they lose in moving off, at a signal that always has a queue."""
    run = simulator(OVERLOADED_SIGNAL, seed)
    platoons = _platoons(run).groupby("platoon").passed
    is_full = platoons.min().between(1800, 7200)
    effective = platoons.size()[is_full].mean() * 3600 / _saturation(run)
    return float(effective - OVERLOADED_SIGNAL.greens[0])

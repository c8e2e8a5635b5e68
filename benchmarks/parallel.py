"""Two workers against one, and the recorded tasks replayed on more workers than this machine has."""

import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import optimizer
import wzsim
from benchmarks.measure import timed
from benchmarks.replay import Overhead, Step, record, replay, total
from benchmarks.stand_in import record_at, sample_paces, steady
from optimizer import GeneticSettings, Pool
from tests.cases import VARYING

Job = Callable[..., object]
PAIRS = 3  # of runs on one worker and on two, in turn, because a shared machine's speed drifts
SERVERS = (8, 16, 64)


def _sweep(points: int) -> Job:
    traffic = {"mainline.traffic.aadt": np.linspace(30_000, 60_000, points).round()}
    return partial(optimizer.sweep, wzsim.load_scenario("tang-b", {"conventions": "standard"}), traffic)


def ray_overhead(pool: Pool) -> Overhead:
    """From tasks that do nothing. The driver bears all its threads' time, and the worker all the rest."""
    began = time.process_time()
    both_cores = timed(lambda: list(pool.map(abs, range(3000))))[0] * pool.workers / 3000
    sending = (time.process_time() - began) / 3000
    return Overhead(sending, both_cores - sending, timed(lambda: list(pool.map(abs, range(2))), 500)[0])


def _check(name: str, job: Job, overhead: Overhead) -> None:
    """Each recording is also the run on one worker, for these jobs run nothing ahead on two."""
    pairs = []
    for _ in range(PAIRS):
        steps = record(job, 2)
        pairs.append((total(steps), timed(partial(job, workers=2))[0], replay(steps, 2, overhead)))
    for one, two, replayed in sorted(pairs, key=lambda pair: pair[0] / pair[1]):
        print(
            f"{name}: {one:.1f} s on one worker, {two:.1f} s on two, {one / two:.2f} times as fast;",
            f"replayed {replayed:.1f} s ({replayed / two - 1:+.1%})",
        )


def _project(name: str, recordings: dict[int, list[Step]], overhead: Overhead, start: float) -> None:
    """One worker's time is that of the recording for the fewest workers."""
    first = recordings[min(recordings)]
    one, serial = total(first), total([step for step in first if step.in_driver])
    print(f"{name}: {one:.1f} s on one worker, of which {serial:.2f} s in the driver")
    for workers in SERVERS:
        steps = recordings.get(workers, first)
        seconds = replay(steps, workers, overhead)
        print(
            f"  {workers} workers, {sum(not step.in_driver for step in steps)} tasks: {seconds:.2f} s,",
            f"{one / seconds:.1f} times as fast, or {one / (seconds + start):.1f} with Ray's start and stop",
        )


def main() -> None:
    variable = wzsim.load_scenario("tang-a", VARYING)
    simpy = partial(optimizer.solve, variable, fitness="simulation", engine="simpy")
    brief = partial(simpy, genetic=GeneticSettings(population=6, generations=1), replications=2)
    compiled = partial(optimizer.solve, wzsim.load_scenario("i94"), fitness="simulation")
    small = partial(compiled, genetic=GeneticSettings(population=4, generations=1), replications=2)
    for job in (small, _sweep(4)):
        job(workers=1)

    began = time.perf_counter()
    with Pool(2) as pool:
        list(pool.map(abs, [1, 2]))
        _sweep(4)(workers=2)  # the workers load the code
        start = time.perf_counter() - began - timed(partial(_sweep(4), workers=2))[0]
        brief(workers=2)
        overhead = ray_overhead(pool)
        print(overhead)
        _check("A short SimPy search", brief, overhead)
        _check("A sweep of 48 points", _sweep(48), overhead)
        began = time.perf_counter()
    start += time.perf_counter() - began
    print(f"Ray's start and stop, with the workers' loading of the code: {start:.1f} s")

    wide = partial(simpy, genetic=GeneticSettings(population=64), replications=64)
    paces, counts = sample_paces(wide, 30), (1, *SERVERS)
    micros = [1e6 * pace.seconds / pace.vehicles for pace in paces]
    print(f"SimPy on {len(paces)} stretches: {min(micros):.0f} to {max(micros):.0f} microseconds a vehicle")
    print(f"The short SimPy search at those paces: {total(record_at(paces, brief, 1)):.1f} s on one worker")
    project = partial(_project, overhead=overhead, start=start)
    for name, job, charged in (
        ("population 64, 64 replications", wide, paces),
        ("the same at a steady pace", wide, steady(paces)),
        ("default settings", simpy, paces),
        ("default settings, 8 runs", partial(simpy, runs=8), paces),
    ):
        project(f"SimPy search, {name}", {count: record_at(charged, job, count) for count in counts})
    project("A sweep of 256 points", {64: record(_sweep(256), 64)})  # the same tasks on any number
    project("i94 --fitness simulation", {count: record(compiled, count) for count in counts})
    studies = [sys.executable, Path(__file__).parent.parent / "examples" / "studies.py"]
    print(f"examples/studies.py: {timed(partial(subprocess.check_output, studies))[0]:.0f} s")

"""Two workers against one, and the recorded tasks replayed on more workers than the machine has.

Each measured job runs three times on one worker and on two, with Ray already started. On two cores, the
workers share their cores with Ray's own processes and with the one that hands out the tasks.

The *replay* is how larger machines are judged. A job is run in one process, cut into the tasks that so many
workers would get, and each task's time is recorded with what it waits for. Each task then goes to the first
free worker. Ray's overhead, measured in the same run, is added.

The second table is a **projection** by that replay. No machine of more than two cores was used, and cores
that share memory and caches will do somewhat worse. At its default size, the compiled search of `i94` gains
little beyond 16 workers: each batch waits for the one before, and sending the tasks takes much of the time.

The SimPy searches are on `tang-a` under `standard` with `demand_cv = 0.1`, and the sweeps are of the AADT
of `tang-b` under `standard`. The projected SimPy searches are too long to record whole, so the compiled
engine drives their vehicles, which gives the same trips and the same search. Each stretch of traffic is
then charged the pace of a random one of the stretches that SimPy did drive. The short search checks that
sampling against its real runs.
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

import optimizer
import wzsim
from benchmarks.measure import timed
from benchmarks.replay import Overhead, Step, record, replay, total
from benchmarks.stand_in import record_at, sample_paces
from benchmarks.tables import header, note, row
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
        row(
            name,
            f"{one:.1f}",
            f"{two:.1f}",
            f"{one / two:.2f}",
            f"{replayed:.1f} ({replayed / two - 1:+.0%})",
        )


def _project(name: str, recordings: dict[int, list[Step]], overhead: Overhead, start: float) -> None:
    """One worker's time is that of the recording for the fewest workers."""
    first = recordings[min(recordings)]
    one = total(first)
    times = [replay(recordings.get(workers, first), workers, overhead) for workers in SERVERS]
    row(name, f"{one:.0f}", *(f"{one / seconds:.1f}" for seconds in [*times, times[-1] + start]))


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
        header("Measured", "One worker, s", "Two, s", "Times as fast", "Replayed on two, s")
        _check("A short SimPy search", brief, overhead)
        _check("A sweep of 48 points", _sweep(48), overhead)
        began = time.perf_counter()
    start += time.perf_counter() - began
    note(str(overhead))
    print(f"Its start and stop take {start:.1f} s, with the workers' loading of the code.")

    wide = partial(simpy, genetic=GeneticSettings(population=64), replications=64)
    paces, counts = sample_paces(wide, 30), (1, *SERVERS)
    micros = [1e6 * pace.seconds / pace.vehicles for pace in paces]
    paced = f"{min(micros):.0f} to {max(micros):.0f}"
    sampled = total(record_at(paces, brief, 1))
    print(f"On {len(paces)} stretches, SimPy took {paced} microseconds a vehicle.")
    print(f"At those paces, the short SimPy search would take {sampled:.1f} s on one worker.")
    speed_ups = (f"Times as fast on {workers}" for workers in SERVERS)
    header("Projected", "One worker, s", *speed_ups, f"On {SERVERS[-1]}, with Ray's start and stop")
    project = partial(_project, overhead=overhead, start=start)
    for name, job in (
        ("population 64, 64 replications", wide),
        ("default settings", simpy),
        ("default settings, 8 runs", partial(simpy, runs=8)),
    ):
        project(f"SimPy search, {name}", {count: record_at(paces, job, count) for count in counts})
    project("A sweep of 256 points", {64: record(_sweep(256), 64)})  # the same tasks on any number
    project("`optimize i94 --fitness simulation`", {count: record(compiled, count) for count in counts})

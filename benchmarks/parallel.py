"""Two workers against one, with Ray already started, and what the serial share implies for more."""

import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from unittest.mock import patch

import optimizer
import wzsim
from benchmarks.measure import timed
from optimizer import Pool

VARIABLE = {"conventions": "standard", "variability.demand_cv": 0.1}
PAIRS = 3  # of runs on one worker and on two, in turn, because a shared machine's speed drifts


def _serial_share(job: Callable[..., object]) -> tuple[float, float]:
    """The seconds of a job on one worker, and the share of them spent outside the pool's tasks."""
    inside, original = 0.0, Pool.as_finished

    def clocked(pool: Pool, function: Callable, *rest: object) -> object:
        def task(argument: object) -> object:
            nonlocal inside
            began, answer = time.perf_counter(), function(argument)
            inside += time.perf_counter() - began
            return answer

        return original(pool, task, *rest)

    with patch.object(Pool, "as_finished", clocked):
        seconds, _ = timed(partial(job, workers=1))
    return seconds, 1 - inside / seconds


def main() -> None:
    simulated = partial(optimizer.solve, wzsim.load_scenario("tang-a", VARIABLE), fitness="simulation")
    brief = optimizer.GeneticSettings(population=6, generations=1)
    traffic = {"mainline.traffic.aadt": range(30_000, 60_001, 400)}
    jobs = {
        "SimPy fitness": partial(simulated, engine="simpy", genetic=brief, replications=4),
        "sweep": partial(
            optimizer.sweep, wzsim.load_scenario("tang-b", {"conventions": "standard"}), traffic
        ),
    }
    with Pool(2) as pool:
        print(f"Ray starts in {timed(lambda: list(pool.map(abs, [1, 2])))[0]:.1f} s")
        simulated(engine="simpy", genetic=brief, replications=2, workers=2)  # the workers load the code
        optimizer.sweep(wzsim.load_scenario("tang-b"), {"project.length": [3, 4, 5, 6]}, workers=2)
        for name, job in jobs.items():
            pairs = [(*_serial_share(job), timed(partial(job, workers=2))[0]) for _ in range(PAIRS)]
            pairs.sort(key=lambda pair: pair[0] / pair[2])
            one, serial, two = pairs[PAIRS // 2]
            projected = ", ".join(
                f"{1 / (serial + (1 - serial) / cores):.0f} on {cores}" for cores in (16, 64)
            )
            print(f"{name}: {one:.1f} s on one worker, {two:.1f} s on two, {one / two:.2f} times as fast")
            print("  each pair:", ", ".join(f"{pair[0] / pair[2]:.2f}" for pair in pairs))
            print(f"  serial share {serial:.1%}, so at most {projected} cores")
    studies = [sys.executable, Path(__file__).parent.parent / "examples" / "studies.py"]
    print(f"examples/studies.py: {timed(partial(subprocess.check_output, studies))[0]:.0f} s")

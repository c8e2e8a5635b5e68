"""A search of over five minutes on the compiled simulation: replayed on 64 workers, and measured on two.

The projection is made from processor time, which other programs hardly disturb. Two workers are timed by
the clock, so that figure needs an idle machine.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple
from functools import partial

import optimizer
import wzsim
from benchmarks.measure import timed
from benchmarks.parallel import Job, ray_overhead
from benchmarks.replay import Overhead, Step, record, replay, total

REPLICATIONS = 3200
SERVERS = (2, 8, 16, 64)


@contextmanager
def _two_ready_workers(small: Job) -> Iterator[optimizer.Pool]:
    """Ray, started, with the code loaded in its workers by a small job."""
    with optimizer.Pool(2) as pool:
        list(pool.map(abs, [1, 2]))
        small(workers=2)
        yield pool


def _project(one: float, steps: list[Step], overhead: Overhead) -> None:
    """`one` is the seconds of a real run on one worker, so the cost of cutting finer counts against us."""
    tasks = [step for step in steps if not step.in_driver]
    batches = len({task.waits_for for task in tasks})
    serial = total(steps) - total(tasks)
    print(
        f"{len(tasks)} tasks of {total(tasks):.0f} s in {batches} batches, and {serial:.2f} s in the driver"
    )
    doubled = Overhead(*(2 * seconds for seconds in astuple(overhead)))
    for workers in SERVERS:
        seconds = replay(steps, workers, overhead)
        print(
            f"{workers} workers, projected: {seconds:.2f} s, {one / seconds:.1f} times as fast,",
            f"or {one / replay(steps, workers, doubled):.1f} with twice Ray's overhead",
            flush=True,
        )


def main() -> None:
    search = partial(optimizer.solve, wzsim.load_scenario("i94"), fitness="simulation")
    small = partial(search, genetic=optimizer.GeneticSettings(population=4, generations=1), replications=2)
    job = partial(search, replications=REPLICATIONS)
    small(workers=1)
    with _two_ready_workers(small) as pool:
        overhead = ray_overhead(pool)
    print(f"Ray's overhead: {overhead}", flush=True)

    began = time.process_time()
    elapsed, alone = timed(partial(job, workers=1))
    one = time.process_time() - began
    print(f"i94 --fitness simulation --replications {REPLICATIONS}, on one worker:")
    print(f"{one:.0f} s of processor time, and {elapsed:.0f} s by the clock", flush=True)
    _project(one, record(job, max(SERVERS), time.process_time), overhead)

    with _two_ready_workers(small):
        two, together = timed(partial(job, workers=2))
    assert together.to_dict(forecast=False) == alone.to_dict(forecast=False)
    print(f"2 workers, measured: {two:.0f} s, {one / two:.2f} times as fast")

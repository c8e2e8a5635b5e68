"""A search of over five minutes on the compiled engine: replayed on 64 workers, and measured on two.

It is `optimize i94 --fitness simulation --replications 3200`. The search is recorded as the tasks that 64
workers would get, and replayed as `parallel` describes. Those speed-ups are a **projection**, with Ray
already started and the code loaded in its workers. It is made from processor time, which other programs
hardly disturb. Two workers are timed by the clock, so that figure needs an idle machine.

Every batch loses about a tenth of a second to sending its tasks and waiting for the last. So a search that
is long because it has many generations gains less than this one, which is long because it has many
replications.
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
from benchmarks.tables import header, note, row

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
    header("Projected", *(f"Times as fast on {workers}" for workers in SERVERS))
    doubled = Overhead(*(2 * seconds for seconds in astuple(overhead)))
    for name, charged in {"With Ray's overhead as measured": overhead, "With twice that": doubled}.items():
        speed_ups = (one / replay(steps, workers, charged) for workers in SERVERS)
        row(name, *(f"{speed_up:.{1 if speed_up < 20 else 0}f}" for speed_up in speed_ups))
    note(f"The search has {len(tasks):,} tasks in {batches} batches, which add up to {total(tasks):.0f} s.")
    print(f"The process that hands them out works for {serial:.1f} s besides.")
    print(overhead)
    for workers in (SERVERS[0], SERVERS[-1]):
        print(f"On {workers} workers the replay takes {replay(steps, workers, overhead):.3g} s.")


def main() -> None:
    search = partial(optimizer.solve, wzsim.load_scenario("i94"), fitness="simulation")
    small = partial(search, genetic=optimizer.GeneticSettings(population=4, generations=1), replications=2)
    job = partial(search, replications=REPLICATIONS)
    small(workers=1)
    with _two_ready_workers(small) as pool:
        overhead = ray_overhead(pool)

    began = time.process_time()
    alone = job(workers=1)
    one = time.process_time() - began
    _project(one, record(job, max(SERVERS), time.process_time), overhead)

    with _two_ready_workers(small):
        two, together = timed(partial(job, workers=2))
    assert together.to_dict(forecast=False) == alone.to_dict(forecast=False)
    header("Measured", "One worker, s of processor time", "Two, s by the clock", "Times as fast")
    row(f"{REPLICATIONS:,} replications", f"{one:.0f}", f"{two:.0f}", f"{one / two:.2f}")

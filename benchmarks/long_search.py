"""A search of over five minutes on the compiled simulation: measured on two workers, and replayed on 64."""

from functools import partial

import optimizer
import wzsim
from benchmarks.measure import timed
from benchmarks.parallel import ray_overhead
from benchmarks.replay import record, replay, total

REPLICATIONS = 1000
WORKERS = 64


def main() -> None:
    search = partial(optimizer.solve, wzsim.load_scenario("i94"), fitness="simulation")
    small = partial(search, genetic=optimizer.GeneticSettings(population=4, generations=1), replications=2)
    job = partial(search, replications=REPLICATIONS)
    small(workers=1)
    one, alone = timed(partial(job, workers=1))
    print(f"i94 --fitness simulation --replications {REPLICATIONS}: {one:.0f} s on one worker", flush=True)

    with optimizer.Pool(2) as pool:
        list(pool.map(abs, [1, 2]))
        small(workers=2)  # the workers load the code
        overhead = ray_overhead(pool)
        two, together = timed(partial(job, workers=2))
    assert together.to_dict(forecast=False) == alone.to_dict(forecast=False)
    print(f"2 workers, measured: {two:.0f} s, {one / two:.2f} times as fast; {overhead}", flush=True)

    steps = record(job, WORKERS)
    tasks = [step for step in steps if not step.in_driver]
    seconds = replay(steps, WORKERS, overhead)
    print(
        f"{len(tasks)} tasks of {total(tasks):.0f} s, and {total(steps) - total(tasks):.2f} s in the driver"
    )
    print(f"{WORKERS} workers, projected: {seconds:.2f} s, {one / seconds:.1f} times as fast")

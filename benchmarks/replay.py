"""Record a job as tasks and what each waits for, and replay that on any number of workers."""

import heapq
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any
from unittest.mock import patch

from optimizer import Pool


@dataclass(frozen=True)
class Step:
    """A task for a worker, or a stretch of work in the driver, the process that hands out the tasks."""

    seconds: float
    waits_for: tuple[int, ...] = ()
    """The places of earlier steps."""
    in_driver: bool = False


@dataclass(frozen=True)
class Overhead:
    """The seconds that Ray adds."""

    sending: float = 0.0
    """To the driver, for each task."""
    running: float = 0.0
    """To a worker, for each task."""
    returning: float = 0.0
    """Between a task's end and the start of whatever waits for it."""

    def __str__(self) -> str:
        return (
            f"Ray takes {1000 * self.sending:.1f} ms to send a task, {1000 * self.running:.0f} ms more "
            f"in the worker, and {1000 * self.returning:.0f} ms to return the answer."
        )


def replay(steps: Sequence[Step], workers: int, overhead: Overhead) -> float:
    """The job's seconds. The driver takes the steps in order, and each task goes to the first free worker."""
    driver, free, ends = 0.0, [0.0] * workers, []
    for step in steps:
        driver = max([driver, *(ends[each] for each in step.waits_for)])
        if step.in_driver:
            driver += step.seconds
            ends.append(driver)
        else:
            driver += overhead.sending
            end = max(driver, free[0]) + overhead.running + step.seconds
            heapq.heapreplace(free, end)
            ends.append(end + overhead.returning)
    return max(ends, default=0.0)


def record(
    job: Callable[..., object], workers: int, clock: Callable[[], float] = time.perf_counter
) -> list[Step]:
    """Run `job(workers=workers)` in this process, cut into the tasks that so many workers would get.

    All the time outside the tasks is the driver's. Pickling is counted on the side that does it.
    """
    steps: list[Step] = []
    since, awaited = clock(), ()

    def step(waits_for: tuple[int, ...], in_driver: bool) -> int:
        nonlocal since
        began, since = since, clock()
        steps.append(Step(since - began, waits_for, in_driver))
        return len(steps) - 1

    def as_finished(_: Pool, function: Callable, tasks: Sequence, *__: Any) -> Iterator[tuple[int, Any]]:
        nonlocal awaited
        code, parcels = pickle.dumps(function), [pickle.dumps(task) for task in tasks]
        sent, answers = step(awaited, True), []
        for parcel in parcels:
            answer = pickle.dumps(pickle.loads(code)(pickle.loads(parcel)))
            answers.append((step((sent,), False), answer))
        awaited = ()
        for index, (place, answer) in enumerate(answers):
            step(awaited, True)
            awaited = (place,)
            yield index, pickle.loads(answer)

    with patch.object(Pool, "as_finished", as_finished):
        job(workers=workers)
    step(awaited, True)
    return steps


def total(steps: Sequence[Step]) -> float:
    return sum(step.seconds for step in steps)

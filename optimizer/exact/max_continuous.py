"""The part of the bound that knows `limits.max_continuous`.

A *run* is a row of closures that touch. The cost of finishing then depends on how much longer the lane may
stay shut, which is the run's *allowance*. A bound that left this out would hold, but be far too low.

Where there are too many allowances to carry, the bound lets closures touch freely, and may leave a gap.
"""

from typing import NamedTuple

import numpy as np

from optimizer.problem.definition import SearchSpace
from wzsim.road.arrays import Floats, Road
from wzsim.support.jit import shared

BUDGET = 60_000_000  # pairs of an allowance and a closure, in the whole horizon


class Runs(NamedTuple):
    last: Floats  # [reward, duration]: the relaxed cost of the best closure that starts now, as the last one
    onward: Floats  # [reward, duration]: its cost where others follow, without theirs
    after: Floats  # [reward, time in a ring, allowance]: the cost of finishing when a closure has just ended
    ready: Floats  # [allowance]: the cost of finishing when a closure starts now
    shortest: int  # closure


def new_runs(road: Road, space: SearchSpace, rewards: int) -> Runs | None:
    """None where there is no limit, or it is too long to follow. The kernel then leaves this code out."""
    size = road.max_continuous + 1
    if not 1 < size <= space.horizon or space.horizon * size**2 / 2 > BUDGET:
        return None
    last, onward = np.empty((2, rewards, size))
    return Runs(
        last, onward, np.full((rewards, size, size), np.inf), np.empty(size), int(space.shortest.min())
    )


@shared
def note_closure(
    runs: Runs,
    duration: int,
    level: int,
    floor: float,
    margin: float,
    work: float,
    length: float,
    finish: float,
) -> None:
    """The two cases of `relaxed_closure`, kept apart."""
    runs.last[level, duration] = min(
        runs.last[level, duration], floor + finish + min(0.0, margin * min(work, length))
    )
    if work < length:
        runs.onward[level, duration] = min(runs.onward[level, duration], floor + margin * work)


@shared
def within_runs(runs: Runs, now: int, level: int, resting: float) -> tuple[float, float]:
    """The cost of finishing when a run starts now, and the least when a closure has just ended."""
    size = len(runs.ready)
    ready = runs.ready
    ready[:] = np.inf
    for duration in range(runs.shortest, size):
        last = runs.last[level, duration]
        onward = runs.onward[level, duration]
        if min(last, onward) < np.inf:
            after = runs.after[level, (now + duration) % size]
            for allowance in range(duration, size):
                ready[allowance] = min(ready[allowance], last, onward + after[allowance - duration])
    after = runs.after[level, now % size]
    for allowance in range(size):
        after[allowance] = min(ready[allowance], resting)
    return ready[size - 1], after[max(0, size - 1 - runs.shortest)]

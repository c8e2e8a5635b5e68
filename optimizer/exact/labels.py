"""Partial schedules that have reached the same time, and which of them are worth keeping."""

from typing import NamedTuple

import numpy as np

from wzsim.jit import compiled, shared
from wzsim.road import Record, Records

LABEL = np.dtype(
    [
        ("cost", "f8"),  # up to now
        ("work", "f8"),
        ("queue", "f8"),  # beyond the road's own
        ("clearing", "f8"),  # what that queue is sure to cost yet
        ("bound", "f8"),  # on any whole schedule that begins so
        ("parent", "i4"),  # the stored label that its last closure extended
        ("start", "i4"),  # of its last closure
        ("end", "i4"),  # 0 for the schedule with no closure yet
        ("crew", "i4"),
    ]
)
STAIR = np.dtype([("queue", "f8"), ("cost", "f8")])
SAME_WORK = 1e-12


class Sieve(NamedTuple):
    """Room for merging pools. A pool is a list of labels, from most work to least."""

    merged: Records
    stairs: Records  # the least cost for each queue among labels with more work
    dropped: Records  # one number: the lowest bound of a label given up for want of room
    width: int  # how many labels a pool may hold
    least_unit_price: float


def new_pool(width: int) -> Records:
    return np.empty(2 * width + 4, dtype=LABEL)


def new_sieve(width: int, least_unit_price: float) -> Sieve:
    return Sieve(new_pool(width), np.empty(64, dtype=STAIR), np.array([np.inf]), width, least_unit_price)


@compiled
def absorb(sieve: Sieve, pool: Records, size: int, others: Records) -> int:
    """Merge another pool into this one, and return its new size.

    A label goes if another has as much work done, no longer a queue, and no greater cost once its extra
    work is valued at the least that the work could cost.
    """
    if len(others) == 0:
        return size
    one = other = kept = stairs = 0
    while one < size or other < len(others):
        if other == len(others) or (one < size and pool[one].work >= others[other].work):
            label, one = pool[one], one + 1
        else:
            label, other = others[other], other + 1
        climbed = _climb(sieve.stairs, stairs, label.queue, label.cost - sieve.least_unit_price * label.work)
        if climbed:
            stairs = climbed
            if kept and _is_worse_twin(sieve.merged[kept - 1], label):
                kept -= 1
            sieve.merged[kept] = label
            kept += 1
    if kept > sieve.width:
        return _thin(sieve, kept, pool)
    for index in range(kept):
        pool[index] = sieve.merged[index]
    return kept


@shared
def _is_worse_twin(earlier: Record, label: Record) -> bool:
    return (
        earlier.work - label.work < SAME_WORK and earlier.queue >= label.queue and earlier.cost >= label.cost
    )


@shared
def _climb(stairs: Records, size: int, queue: float, cost: float) -> int:
    """Add a step and return the stairs' new size, or 0 if a step is as good on both counts."""
    for index in range(size):
        if stairs[index].queue <= queue and stairs[index].cost <= cost + 1e-8:
            return 0
    kept = 0
    for index in range(size):
        if stairs[index].queue < queue or stairs[index].cost < cost:
            stairs[kept] = stairs[index]
            kept += 1
    kept = min(kept, len(stairs) - 1)
    stairs[kept].queue, stairs[kept].cost = queue, cost
    return kept + 1


@shared
def _thin(sieve: Sieve, size: int, pool: Records) -> int:
    """Keep the label with most work, and the most promising of each few that follow it."""
    merged, few = sieve.merged, 2 + size // (2 * sieve.width)
    pool[0], kept = merged[0], 1
    for first in range(1, size, few):
        best = first
        for index in range(first + 1, min(size, first + few)):
            best, loser = (index, best) if merged[index].bound < merged[best].bound else (best, index)
            sieve.dropped[0] = min(sieve.dropped[0], merged[loser].bound)
        pool[kept] = merged[best]
        kept += 1
    return kept

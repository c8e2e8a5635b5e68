"""Partial schedules that have reached the same time, and which of them are worth keeping."""

from typing import Annotated, NamedTuple

import numpy as np

from wzsim.pricing import STATE, no_worse, read_state, write_state
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Record, Records, dtype_of


class Label(Record):
    cost: float  # up to now
    work: float
    state: Annotated[Record, STATE]  # of the traffic on the mean day
    clearing: float  # what its queue is sure to cost yet
    bound: float  # on any whole schedule that begins so
    residual: Annotated[int, "i4"]  # its queues on the sample of days, as they were at `end`
    parent: Annotated[int, "i4"]  # the stored label that its last closure extended
    start: Annotated[int, "i4"]  # of its last closure
    end: Annotated[int, "i4"]  # 0 for the schedule with no closure yet
    crew: Annotated[int, "i4"]
    shut: Annotated[int, "i4"]  # for how long the lane has been shut without a break, where that has a limit
    has_dummy: bool  # whether it has a dummy closure; see stage_bounds.py


LABEL = dtype_of(Label)
PARETO_POINT = np.dtype(
    [("state", STATE), ("cost", "f8"), ("residual", "i4"), ("end", "i4"), ("shut", "i4"), ("has_dummy", "?")],
    align=True,
)
SAME_WORK = 1e-12


class DominanceFilter(NamedTuple):
    """Room for merging pools. A pool is a list of labels, from most work to least."""

    merged: Records
    front: Records  # the least cost for each queue among labels with more work
    dropped: Records  # one number: the lowest bound of a label given up for want of room
    width: int  # how many labels a pool may hold
    least_unit_price: float
    needs_same_work: bool  # whether a label with more work done must leave one with less


def new_pool(width: int) -> Records:
    return np.empty(2 * width + 4, dtype=LABEL)


def new_dominance_filter(width: int, least_unit_price: float) -> DominanceFilter:
    return DominanceFilter(
        merged=new_pool(width),
        front=np.empty(64, dtype=PARETO_POINT),
        dropped=np.array([np.inf]),
        width=width,
        least_unit_price=least_unit_price,
        needs_same_work=False,
    )


@compiled
def merge_labels(dominance: DominanceFilter, pool: Records, size: int, others: Records) -> int:
    """Merge another pool into this one, and return its new size.

    A label goes if another has as much work done, no longer a queue or run of closures, and no greater cost
    once its extra work is valued at the least that the work could cost.
    """
    if len(others) == 0:
        return size
    one = other = kept = front = 0
    while one < size or other < len(others):
        if other == len(others) or (one < size and pool[one].work >= others[other].work):
            label = pool[one]
            one = one + 1
        else:
            label = others[other]
            other = other + 1
        if dominance.needs_same_work and kept and dominance.merged[kept - 1].work - label.work > SAME_WORK:
            front = 0
        grown = _add_undominated(
            dominance.front, front, label, label.cost - dominance.least_unit_price * label.work
        )
        if grown:
            front = grown
            if kept and _is_dominated_by_next(dominance.merged[kept - 1], label):
                kept -= 1
            dominance.merged[kept] = label
            kept += 1
    if kept > dominance.width:
        return _thin(dominance, kept, pool)
    for index in range(kept):
        pool[index] = dominance.merged[index]
    return kept


@shared
def _no_worse_queue(one: Label, other: Label) -> bool:
    """Two residuals are not compared, unless they are the same one."""
    if one.residual and (one.residual != other.residual or one.end != other.end):
        return False
    if one.has_dummy and not other.has_dummy:
        return False
    return no_worse(read_state(one.state), read_state(other.state)) and one.shut <= other.shut


@shared
def _is_dominated_by_next(earlier: Label, label: Label) -> bool:
    return (
        earlier.work - label.work < SAME_WORK
        and _no_worse_queue(label, earlier)
        and earlier.cost >= label.cost
    )


@shared
def _add_undominated(front: Records, size: int, label: Label, cost: float) -> int:
    """Add a point to the Pareto front and return its new size, or 0 if one there is as good on both."""
    for index in range(size):
        if _no_worse_queue(front[index], label) and front[index].cost <= cost + 1e-8:
            return 0
    kept = 0
    for index in range(size):
        if not _no_worse_queue(label, front[index]) or front[index].cost < cost:
            front[kept] = front[index]
            kept += 1
    kept = min(kept, len(front) - 1)
    write_state(front[kept].state, read_state(label.state))
    front[kept].cost = cost
    front[kept].residual = label.residual
    front[kept].end = label.end
    front[kept].shut = label.shut
    front[kept].has_dummy = label.has_dummy
    return kept + 1


@shared
def _thin(dominance: DominanceFilter, size: int, pool: Records) -> int:
    """Keep the label with most work, and the most promising of each few that follow it."""
    merged = dominance.merged
    few = 2 + size // (2 * dominance.width)
    pool[0] = merged[0]
    kept = 1
    for first in range(1, size, few):
        best = first
        for index in range(first + 1, min(size, first + few)):
            best, loser = (index, best) if merged[index].bound < merged[best].bound else (best, index)
            dominance.dropped[0] = min(dominance.dropped[0], merged[loser].bound)
        pool[kept] = merged[best]
        kept += 1
    return kept

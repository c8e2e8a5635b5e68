"""The searches' only door to traffic.

A search hands a `State` from one closure to the next, and knows nothing of what is in it. It can store one
in a `STATE` record, and ask whether one is `no_worse` than another. All else that it needs is here too:
what a closure and a break cost, whether they keep the limits, and the floors under those costs.
"""

import numpy as np

from wzsim.analytic.both_ways import (
    CLEAR,
    Effect,
    State,
    breaks_limits,
    clear,
    close,
    is_clear,
    passes_max_queue,
    queue_reach,
    reopen,
)
from wzsim.analytic.expected import is_reliable, on_sample, sample_outcomes
from wzsim.analytic.floors import (
    FLOOR,
    add_floors,
    aftermath,
    clears_slowly,
    closing_at_least,
    has_rough_floors,
    length_matters_to_limits,
    relieved,
)
from wzsim.analytic.premise import why_no_bound
from wzsim.analytic.rules import days_of, road_of
from wzsim.road.arrays import Road
from wzsim.road.costs import user_dollars
from wzsim.support.jit import shared
from wzsim.support.records import Record
from wzsim.traffic.impact import AddedQueue

__all__ = [
    "CLEAR",
    "FLOOR",
    "STATE",
    "Effect",
    "State",
    "add_floors",
    "aftermath",
    "breaks_limits",
    "clear",
    "clears_slowly",
    "close",
    "closing_at_least",
    "days_of",
    "difference",
    "dollars",
    "has_rough_floors",
    "is_clear",
    "is_reliable",
    "length_matters_to_limits",
    "no_worse",
    "on_sample",
    "passes_max_queue",
    "queue_reach",
    "read_state",
    "relieved",
    "reopen",
    "road_of",
    "sample_outcomes",
    "why_no_bound",
    "write_state",
]

_QUEUE = np.dtype([(name, "f8") for name in AddedQueue._fields], align=True)
STATE = np.dtype([(direction, _QUEUE) for direction in State._fields], align=True)


@shared
def _read_queue(record: Record) -> AddedQueue:
    return AddedQueue(vehicles=record["vehicles"], behind_ramp=record["behind_ramp"])


@shared
def read_state(record: Record) -> State:
    return State(main=_read_queue(record["main"]), opposing=_read_queue(record["opposing"]))


@shared
def write_state(record: Record, state: State) -> None:
    record["main"]["vehicles"], record["main"]["behind_ramp"] = state.main
    record["opposing"]["vehicles"], record["opposing"]["behind_ramp"] = state.opposing


@shared
def _no_longer(one: AddedQueue, other: AddedQueue) -> bool:
    return one.vehicles <= other.vehicles and one.behind_ramp <= other.behind_ramp


@shared
def no_worse(one: State, other: State) -> bool:
    """Whether nothing can cost more after the one than after the other."""
    return _no_longer(one.main, other.main) and _no_longer(one.opposing, other.opposing)


@shared
def _apart(one: AddedQueue, other: AddedQueue) -> float:
    return abs(one.vehicles - other.vehicles) + abs(one.behind_ramp - other.behind_ramp)


@shared
def difference(one: State, other: State) -> float:
    """In vehicles. It is zero only between equal states."""
    return _apart(one.main, other.main) + _apart(one.opposing, other.opposing)


@shared
def dollars(road: Road, effect: Effect) -> float:
    """What road users bear."""
    return user_dollars(road.prices, effect.usage)

"""The searches' only door to traffic.

A search hands a `State` from one closure to the next, and knows nothing of what is in it. It can store one
in a `STATE` record, and ask whether one is `no_worse` than another. All else that it needs is here too:
what a closure and a break cost, whether they keep the limits, and the floors under those costs.
"""

import numpy as np

from wzsim.analytic.closure import breaks_limits, clear, close, passes_max_queue, queue_reach, reopen
from wzsim.analytic.expected import is_reliable, on_sample
from wzsim.analytic.floors import (
    FLOOR,
    add_floors,
    aftermath,
    length_matters_to_limits,
    relieved,
)
from wzsim.analytic.premise import why_no_bound
from wzsim.analytic.rules import days_of, road_of
from wzsim.road.arrays import Record, Road
from wzsim.road.costs import user_dollars
from wzsim.support.jit import shared
from wzsim.traffic.impact import CLEAR, AddedQueue, Impact
from wzsim.traffic.open_road import clears_slowly

__all__ = [
    "CLEAR",
    "FLOOR",
    "STATE",
    "Impact",
    "State",
    "add_floors",
    "aftermath",
    "breaks_limits",
    "clear",
    "clears_slowly",
    "close",
    "days_of",
    "difference",
    "dollars",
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
    "why_no_bound",
    "write_state",
]

State = AddedQueue
STATE = np.dtype([(name, "f8") for name in State._fields], align=True)


@shared
def read_state(record: Record) -> State:
    return AddedQueue(vehicles=record["vehicles"], behind_ramp=record["behind_ramp"])


@shared
def write_state(record: Record, state: State) -> None:
    record["vehicles"] = state.vehicles
    record["behind_ramp"] = state.behind_ramp


@shared
def is_clear(state: State) -> bool:
    return state.vehicles == 0.0


@shared
def no_worse(one: State, other: State) -> bool:
    """Whether nothing can cost more after the one than after the other."""
    return one.vehicles <= other.vehicles and one.behind_ramp <= other.behind_ramp


@shared
def difference(one: State, other: State) -> float:
    """In vehicles. It is zero only between equal states."""
    return abs(one.vehicles - other.vehicles) + abs(one.behind_ramp - other.behind_ramp)


@shared
def dollars(road: Road, impact: Impact) -> float:
    """What road users bear."""
    return user_dollars(road.prices, impact.usage)

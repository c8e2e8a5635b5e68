"""A queue that drivers give up on.

Drivers' patience is spread evenly from the least to the most. Those with less than the wait, which is the
added queue over the capacity in force, leave before they reach it, and each loses their own patience.

With F the share who leave, the queue Q grows at `growth - demand * F`. Between the two patiences F is a
straight line in Q, so there it closes in on `growth / demand` as an exponential. All of that is solved
exactly. For 2,000 vph at a capacity of 1,200 and a patience of up to 30 minutes, F tends to 800 / 2,000,
which is a wait of 12 minutes and a queue of 240.
"""

import math
from typing import NamedTuple

from wzsim.road.point_queue import point_queue
from wzsim.road.travel_times import Drivers
from wzsim.support.jit import compiled, shared
from wzsim.traffic.impact import NO_TIME

NARROWEST = 1e-3  # vehicles between the two patiences' queues, where all drivers have the same patience
NO_FLOW = 1e-6


class Waiting(NamedTuple):
    """What becomes of a queue in some hours. The last two are for each vehicle an hour of demand."""

    queue: float  # at the end
    queuing: float  # vehicle-hours
    leaving: float  # vehicles that give up
    lost: float  # vehicle-hours, by those


@shared
def share_leaving(drivers: Drivers, capacity: float, queue: float) -> float:
    """Of those who arrive while this added queue stands."""
    beyond = queue - drivers.least_patience * capacity
    if beyond <= 0.0:
        return 0.0
    return min(1.0, beyond / max((drivers.most_patience - drivers.least_patience) * capacity, NARROWEST))


@shared
def advance(
    drivers: Drivers,
    capacity: float,
    queue: float,
    upstream: float,
    growth: float,
    demand: float,
    hours: float,
) -> Waiting:
    """A queue that would grow at this rate if nobody left. Drivers also count the added vehicles `upstream`.

    A longer queue stays longer, and loses more. So with a lower `growth` this is its own floor.
    """
    after, queuing = point_queue(queue, growth, 0.0, hours)
    if max(queue, after) + upstream <= drivers.least_patience * capacity or demand < NO_FLOW:
        return Waiting(queue=after, queuing=queuing, leaving=0.0, lost=0.0)
    least = drivers.least_patience
    return _with_leavers(
        least, drivers.most_patience - least, capacity, queue, upstream, growth, demand, hours
    )


@compiled
def _with_leavers(
    least: float,
    spread: float,
    capacity: float,
    queue: float,
    upstream: float,
    growth: float,
    demand: float,
    hours: float,
) -> Waiting:
    """The queue is followed as a *level*, which is 0 at the least patience and 1 at the most."""
    first_leaves = least * capacity - upstream  # at this queue
    span = max(spread * capacity, NARROWEST)
    empty = -first_leaves / span
    level = (queue - first_leaves) / span
    pace = demand / span
    settled = growth / demand
    queuing = shares = squares = 0.0  # the sums over time of Q, F and F squared
    while hours > NO_TIME:
        share = min(max(level, 0.0), 1.0)
        rises = settled > share
        time = hours
        if settled == share or (level <= empty and not rises):
            end = level
            levels = level * time
        elif (0.0 <= level < 1.0) if rises else (0.0 < level <= 1.0):
            edge = 1.0 if rises else max(0.0, empty)
            end = settled + (level - settled) * math.exp(-pace * time)
            if (settled > edge and end > edge) if rises else (settled < edge and end < edge):
                time = min(time, math.log((level - settled) / (edge - settled)) / pace)
                end = edge
            levels = settled * time - (end - level) / pace
            share = levels / time if time > 0.0 else share
            squares += settled * levels - (end * end - level * level) / (2 * pace) - share * share * time
        else:  # nobody leaves, or everybody does
            above = 0.0 if level < 0.0 else math.inf
            below = max(1.0, empty) if level > 1.0 else empty
            edge = above if rises else below
            end = level + (settled - share) * pace * time
            if end > edge if rises else end < edge:
                time = (edge - level) / ((settled - share) * pace)
                end = edge
            levels = (level + end) / 2 * time
        queuing += (levels - empty * time) * span
        shares += share * time
        squares += share * share * time
        level = end
        hours -= time
    # Those who leave at a share F have a mean patience of `least + spread * F / 2`.
    lost = least * shares + spread * squares / 2
    return Waiting(queue=max(0.0, level - empty) * span, queuing=queuing, leaving=shares, lost=lost)

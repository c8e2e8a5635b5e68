"""How far back a queue reaches, by kinematic waves on a triangular diagram (Newell 1993).

With A the cumulative arrivals, D the departures and c0 the open road's capacity, the queue that stands at
time t reaches back as far as n stopped vehicles would, where n first solves A(t + n / c0) - D(t) = n.
That n is the queue's *reach*: the vehicles that would have to stop if the lane reopened at t.
"""

from typing import NamedTuple

from wzsim.road.arrays import Road, step_index
from wzsim.support.jit import shared


class Tail(NamedTuple):
    """The back of a closure's queue, followed through time in one pass.

    The traffic that arrives at a time s is the last to be stopped by the queue of an earlier time t, whose
    reach is therefore c0 (s - t). Times are hours from the closure's start.
    """

    moment: float  # t
    backlog: float  # vehicles that would be queued even if the lane had been open since t
    reach: float  # the longest so far


@shared
def follow_tail(road: Road, tail: Tail, start: int, end: int, steps: int, inflow: float) -> Tail:
    """Move s through the step that follows so many, of a closure from interval `start` to `end`."""
    open_capacity, duration = road.links.capacity, (end - start) * road.interval
    now, stop, spare = steps * road.step, (steps + 1) * road.step, open_capacity - inflow
    if tail.backlog > spare * road.step:
        reach = max(tail.reach, open_capacity * (stop - tail.moment))
        return Tail(tail.moment, tail.backlog - spare * road.step, reach)
    now += tail.backlog / spare if tail.backlog > 0.0 else 0.0
    moment, reach = tail.moment, max(tail.reach, open_capacity * (now - tail.moment))
    while moment < min(stop, duration) - 1e-9:
        # t moves on as fast as the spare capacity at s makes up for the capacity that was lost at t.
        number = int(moment / road.step + 1e-9)
        lost = open_capacity - road.steps[step_index(road, start * road.stride + number)].capacity
        to_make_up = lost * ((number + 1) * road.step - moment)
        if to_make_up > spare * (stop - now):
            moment += spare * (stop - now) / lost
            return Tail(moment, 0.0, max(reach, open_capacity * (stop - moment)))
        now, moment = now + (to_make_up / spare if to_make_up > 0.0 else 0.0), (number + 1) * road.step
        reach = max(reach, open_capacity * (now - moment))
    return Tail(moment, 0.0, reach)


@shared
def is_overtaken(road: Road, tail: Tail, start: int, end: int) -> bool:
    """Whether the wave from the lane's reopening has caught up with the tail."""
    return tail.moment >= (end - start) * road.interval - 1e-9

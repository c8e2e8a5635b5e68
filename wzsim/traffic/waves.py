"""How far back a queue reaches, by kinematic waves on a triangular diagram (Newell 1993).

With A the cumulative arrivals, D the departures and c0 the open road's capacity, the queue that stands at
time t reaches back as far as n stopped vehicles would, where n first solves A(t + n / c0) - D(t) = n.
That n is the queue's *reach*: the vehicles that would have to stop if the lane reopened at t.
The arrivals are those that the open road delivers, so a closure that holds nobody up has no reach.
"""

from typing import NamedTuple

from wzsim.road.arrays import Floats, Road, Step, first_storage, next_index, step_index
from wzsim.road.travel_times import queue_within
from wzsim.support.jit import compiled, shared
from wzsim.traffic import open_road, patience


class BackOfQueue(NamedTuple):
    """The back of a closure's queue, followed through time in one pass.

    The traffic that arrives at a time s is the last to be stopped by the queue of an earlier time t, whose
    reach is therefore c0 (s - t). Times are hours from the closure's start.
    """

    moment: float  # t
    backlog: float  # vehicles that would be queued even if the lane had been open since t
    reach: float  # the longest so far


@shared
def follow(
    road: Road, layout: int, back: BackOfQueue, start: int, end: int, now: float, stop: float, inflow: float
) -> BackOfQueue:
    """Move s from `now` to `stop` while this flow arrives, for a closure from interval `start` to `end`."""
    open_capacity = road.links.capacity
    duration = (end - start) * road.interval
    spare = open_capacity - inflow
    moment = back.moment
    if back.backlog > spare * (stop - now):
        reach = max(back.reach, open_capacity * (stop - moment))
        return BackOfQueue(moment=moment, backlog=back.backlog - spare * (stop - now), reach=reach)
    now += back.backlog / spare if back.backlog > 0.0 else 0.0
    reach = max(back.reach, open_capacity * (now - moment))
    while moment < min(stop, duration) - 1e-9:
        # t moves on as fast as the spare capacity at s makes up for the capacity that was lost at t.
        number = int(moment / road.step + 1e-9)
        lost = open_capacity - road.layouts[layout, step_index(road, start * road.stride + number)].capacity
        to_make_up = lost * ((number + 1) * road.step - moment)
        if to_make_up > spare * (stop - now):
            moment += spare * (stop - now) / lost
            return BackOfQueue(moment=moment, backlog=0.0, reach=max(reach, open_capacity * (stop - moment)))
        now += to_make_up / spare if to_make_up > 0.0 else 0.0
        moment = (number + 1) * road.step
        reach = max(reach, open_capacity * (now - moment))
    return BackOfQueue(moment=moment, backlog=0.0, reach=reach)


@shared
def is_overtaken(road: Road, back: BackOfQueue, start: int, end: int) -> bool:
    """Whether the wave from the lane's reopening has caught up with the back of the queue."""
    return back.moment >= (end - start) * road.interval - 1e-9


@shared
def reach_past_ramp(road: Road, step: Step, index: int, hours_left: float, queue: float) -> float:
    """The reach of a queue that blocks the first exit, with so many hours of this step left. Else 0.

    Behind the exit, those who will divert stand in it too. So the rule holds from there, for all traffic.
    """
    links = road.links
    beyond = queue - queue_within(links, first_storage(road), step.capacity)
    if not beyond > 0.0:
        return 0.0
    leaving = patience.share_leaving(road.drivers, step.capacity, queue)
    time = 0.0
    done = road.step - hours_left  # of the step
    while True:
        step = road.steps[index]
        inflow, steady = open_road.delivered_flow(road, step, step.existing_queue, road.step)
        for flow, until in ((inflow, steady), (min(step.demand, links.capacity), road.step)):
            spare = links.capacity - flow + leaving * step.demand
            hours = max(0.0, until - done)
            if spare * hours >= beyond:
                return first_storage(road) + links.capacity * (time + beyond / spare)
            beyond -= spare * hours
            time += hours
            done += hours
        done = 0.0
        index = next_index(road, index)


@compiled
def unstack(capacity: float, hours: float, inflows: Floats, queues: Floats) -> None:
    """Turn the queue at each row's end into its reach: what the open road carries in the time to clear it."""
    for row in range(len(queues)):
        queue = queues[row]
        clearing = 0.0
        later = row + 1
        while queue > 0.0 and later < len(inflows):
            spare = capacity - inflows[later]
            clearing += hours if queue >= spare * hours else queue / spare
            queue -= spare * hours
            later += 1
        queues[row] = max(queues[row], capacity * clearing)

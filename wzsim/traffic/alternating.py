"""One lane for both directions, under a flagger (section 4.8)."""

from wzsim.road.arrays import Record, Road
from wzsim.road.costs import combined, usage_of, user_dollars
from wzsim.road.point_queue import point_queue
from wzsim.support.jit import shared
from wzsim.traffic.impact import CLEAR, AddedQueue, Floor, Impact, at_start, followed_by


@shared
def _settled_cycle(road: Road, step: Record, length: float, one: float, other: float) -> Impact:
    """A step in which these two flows take turns.

    Each direction waits while the other uses the lane, while the lane clears and while the flagger changes
    over. Where the two flows fill the lane the wait has no bound: such a step may not be closed, and its
    queuing is not priced.
    """
    shared_lane = step.capacity
    has_room = one + other < shared_lane
    changeover = length / step.speed + road.links.switch_time
    cycle = 2 * changeover * shared_lane / (shared_lane - one - other) if has_room else 0.0
    red = cycle * (1 - one / shared_lane)
    other_red = cycle * (1 - other / shared_lane)
    return Impact(
        queue=CLEAR,
        own_queue=0.0,
        usage=usage_of(
            queuing=(one * red + other * other_red) / 2 * road.step,
            moving=(one + other) * length * step.slowdown * road.step,
            exposure=(one + other) * length * road.step,
        ),
        longest_queue=max(one * red, other * other_red),
        longest_delay=max(red, other_red) + length * step.slowdown if has_room else 0.0,
        reach=max(one, other) * cycle,
    )


@shared
def advance(road: Road, step: Record, length: float, impact: Impact) -> Impact:
    """Add a whole step. On a day that is too busy for the flagger, the excess waits in a point queue."""
    queue = impact.queue.vehicles
    demand = step.demand + step.opposing
    if queue == 0.0 and demand <= step.steady_flow:
        return followed_by(impact, _settled_cycle(road, step, length, step.demand, step.opposing))
    after, queuing = point_queue(queue, demand, step.steady_flow, road.step)
    flow = demand + (queue - after) / road.step
    share = step.demand / demand if demand > 0.0 else 0.5
    passing = _settled_cycle(road, step, length, flow * share, flow * (1 - share))
    most = max(queue, after)
    one_side = most * max(share, 1 - share)
    then = Impact(
        queue=AddedQueue(vehicles=after, behind_ramp=0.0),
        own_queue=0.0,
        usage=combined(usage_of(queuing=queuing), passing.usage),
        longest_queue=passing.longest_queue + one_side,
        longest_delay=passing.longest_delay + most / step.steady_flow,
        reach=passing.reach + one_side,
    )
    return followed_by(impact, then)


@shared
def floor(road: Road, step: Record, queue: float) -> Floor:
    """The cost is a straight line in the closed length, so this is the cost itself."""
    before = at_start(AddedQueue(vehicles=queue, behind_ramp=0.0), 0.0)
    switching = advance(road, step, 0.0, before)
    fixed = user_dollars(road.prices, switching.usage)
    per_length = user_dollars(road.prices, advance(road, step, 1.0, before).usage) - fixed
    return Floor(queue=switching.queue.vehicles, fixed=fixed, per_length=per_length)

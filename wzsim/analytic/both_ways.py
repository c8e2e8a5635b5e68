"""A closure and a break as both directions meet them, and whether a closure keeps the limits.

The two directions of a multilane road do not bear on each other. One that a closure leaves open only drains.
Those of a two-lane road take turns, and are followed together.
"""

from typing import NamedTuple

from wzsim.analytic import closure, two_lane
from wzsim.road.arrays import OPEN, Road, other_way
from wzsim.road.costs import Usage, combined, usage_of
from wzsim.support.jit import compiled, shared
from wzsim.traffic import impact
from wzsim.traffic.alternating import Ends, Turns
from wzsim.traffic.impact import AddedQueue, Impact


class State(NamedTuple):
    """What one closure or break hands on to the next."""

    main: AddedQueue
    opposing: AddedQueue


CLEAR = State(main=impact.CLEAR, opposing=impact.CLEAR)
BRIEF = 10 / 60


class Effect(NamedTuple):
    """The two directions' `Impact`s together: the sum of their usage, and the worse of their queues."""

    state: State
    usage: Usage
    longest_queue: float
    longest_delay: float
    reach: float


@shared
def is_clear(state: State) -> bool:
    return state.main.vehicles + state.opposing.vehicles == 0.0


@shared
def is_closed(road: Road, layout: int) -> bool:
    """Whether this layout holds up the direction that `road` faces."""
    return len(road.steps) > 0 and road.layouts[layout, 0]["kind"] != OPEN


@shared
def _alone(main: Impact, opposing: AddedQueue) -> Effect:
    return Effect(
        state=State(main=main.queue, opposing=opposing),
        usage=main.usage,
        longest_queue=main.longest_queue,
        longest_delay=main.longest_delay,
        reach=main.reach,
    )


@shared
def ends_of(state: State) -> Ends:
    return Ends(forward=state.main.vehicles, opposing=state.opposing.vehicles)


@shared
def _in_turns(turns: Turns) -> Effect:
    return Effect(
        state=State(
            main=AddedQueue(vehicles=turns.queues.forward, behind_ramp=0.0),
            opposing=AddedQueue(vehicles=turns.queues.opposing, behind_ramp=0.0),
        ),
        usage=turns.usage,
        longest_queue=turns.longest_queue,
        longest_delay=turns.longest_delay,
        reach=turns.reach,
    )


@compiled
def _both(road: Road, layout: int, start: int, end: int, length: float, state: State) -> Effect:
    """With a `layout` of -1, both are open. A closure is judged only on the directions that it holds."""
    main = opposing = impact.CLEAR
    usage = usage_of()
    longest_queue = longest_delay = reach = 0.0
    for is_opposing in (False, True):
        roadway = other_way(road) if is_opposing else road
        queue = state.opposing if is_opposing else state.main
        is_held = layout >= 0 and is_closed(roadway, layout)
        if is_held:
            found = closure.close(roadway, layout, start, end, length, queue)
        else:
            found = closure.reopen(roadway, start, end, queue)
        if is_held or layout < 0:
            longest_queue = max(longest_queue, found.longest_queue)
            longest_delay = max(longest_delay, found.longest_delay)
            reach = max(reach, found.reach)
        usage = combined(usage, found.usage)
        main = main if is_opposing else found.queue
        opposing = found.queue
    return Effect(
        state=State(main=main, opposing=opposing),
        usage=usage,
        longest_queue=longest_queue,
        longest_delay=longest_delay,
        reach=reach,
    )


@shared
def close(road: Road, layout: int, start: int, end: int, length: float, state: State) -> Effect:
    """What a closure of this length does while it is up, from interval `start` to `end`."""
    if road.two_lane:
        return _in_turns(two_lane.close(road, layout, start, end, length, ends_of(state)))
    if len(road.opposing.steps):
        return _both(road, layout, start, end, length, state)
    return _alone(closure.close(road, layout, start, end, length, state.main), state.opposing)


@shared
def reopen(road: Road, start: int, end: int, state: State) -> Effect:
    """What the queues do on the open road, from interval `start` until `end` or until they are gone."""
    if road.two_lane:
        return _in_turns(two_lane.reopen(road, start, end, ends_of(state))[0])
    if state.opposing.vehicles > 0.0:
        return _both(road, -1, start, end, 0.0, state)
    return _alone(closure.reopen(road, start, end, state.main), state.opposing)


@shared
def clear(road: Road, start: int, state: State) -> Effect:
    """What the queues do from interval `start` on, if no closure follows."""
    return reopen(road, start, closure.FOREVER, state)


@shared
def without_brief_queues(road: Road, layout: int, end: int, length: float, while_up: Effect) -> Effect:
    """A two-lane closure that hands on only what its spare capacity would not clear in `BRIEF` hours.

    It pays for the rest at once, as if the lane reopened. So where none follows, nothing changes in all.
    """
    queues = ends_of(while_up.state)
    spare = two_lane.spare_capacity(road, layout, end, length)
    kept = Ends(
        forward=max(0.0, queues.forward - spare.forward * BRIEF),
        opposing=max(0.0, queues.opposing - spare.opposing * BRIEF),
    )
    whole = two_lane.reopen(road, end, closure.FOREVER, queues)[0].usage.queuing
    later = two_lane.reopen(road, end, closure.FOREVER, kept)[0].usage.queuing
    return _in_turns(
        Turns(
            queues=kept,
            usage=combined(while_up.usage, usage_of(queuing=whole - later)),
            longest_queue=while_up.longest_queue,
            longest_delay=while_up.longest_delay,
            reach=while_up.reach,
            cycle=0.0,
        )
    )


@shared
def queue_reach(road: Road, while_up: Effect, clearing: Effect) -> float:
    """The length of a closure's longest queue, as the number of stopped vehicles that would fill it."""
    return max(while_up.longest_queue, clearing.longest_queue) if road.stacked else while_up.reach


@shared
def passes_max_queue(road: Road, while_up: Effect, clearing: Effect) -> bool:
    return queue_reach(road, while_up, clearing) > road.max_queue + 1e-6


@shared
def passes_max_delay(road: Road, while_up: Effect, clearing: Effect) -> bool:
    return max(while_up.longest_delay, clearing.longest_delay) > road.max_delay + 1e-9


@shared
def breaks_limits(road: Road, while_up: Effect, clearing: Effect) -> bool:
    """Whether the queue or the delay exceeds its limit, in a closure or while its queue clears."""
    return passes_max_queue(road, while_up, clearing) or passes_max_delay(road, while_up, clearing)

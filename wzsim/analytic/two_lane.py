"""A two-lane road's traffic through one closure and after it, step by step, and the floors under its cost."""

from wzsim.analytic import tang
from wzsim.road.arrays import TANG, Records, Road, Step, next_index, step_index
from wzsim.road.costs import usage_of
from wzsim.road.travel_times import SIGNAL
from wzsim.support.jit import compiled, shared
from wzsim.traffic import alternating, flagger, signal
from wzsim.traffic.alternating import NOBODY, Ends, Turns, TurnsFloor, followed_by, no_turns


@shared
def advance(road: Road, layout: int, index: int, length: float, queues: Ends) -> Turns:
    """One step at a closure, by the rule that holds there."""
    step = road.layouts[layout, index]
    if step.kind == TANG:
        return tang.settled_cycle(road, step, length)
    if road.links.control == SIGNAL:
        return signal.advance(road, step, length, queues)
    return flagger.advance(road, index, step, length, queues)


@shared
def _floor(road: Road, step: Step, longest: float, queues: Ends) -> TurnsFloor:
    if step.kind == TANG:
        return tang.settled_floor(road, step)
    shortest = min(longest, road.links.shortest_work + road.links.taper_length)
    if road.links.control == SIGNAL:
        return signal.floor(road, step, shortest, longest, queues)
    return flagger.floor(road, step, shortest, longest, queues)


@compiled
def close(road: Road, layout: int, start: int, end: int, length: float, queues: Ends) -> Turns:
    """What a closure of this length does while it is up, from interval `start` to `end`."""
    index = step_index(road, start * road.stride)
    turns = no_turns(queues, usage_of())
    for _ in range((end - start) * road.stride):
        turns = followed_by(turns, advance(road, layout, index, length, turns.queues))
        index = next_index(road, index)
    return turns


@compiled
def reopen(road: Road, start: int, end: int, queues: Ends) -> tuple[Turns, int]:
    """What the queues do from interval `start` until `end` or until they are gone, and the steps it takes."""
    index = step_index(road, start * road.stride)
    turns = no_turns(queues, usage_of())
    steps = 0
    while steps < (end - start) * road.stride and turns.queues.forward + turns.queues.opposing > 0.0:
        turns = followed_by(turns, alternating.drain(road, road.steps[index], turns.queues))
        index = next_index(road, index)
        steps += 1
    return turns, steps


@shared
def spare_capacity(road: Road, layout: int, time: int, length: float) -> Ends:
    """The flow by which each end's queue would shrink if this closure went on, once that queue was long."""
    step = road.layouts[layout, step_index(road, time * road.stride)]
    if road.links.control == SIGNAL:
        return signal.spare_capacity(road, step, length)
    return flagger.spare_capacity(step)


@compiled
def add_floors(road: Road, layout: int, start: int, longest: float, weight: float, floors: Records) -> None:
    """See `floors.add_floors`. They leave out the clearing, which a closure that follows can make cheaper."""
    index = step_index(road, start * road.stride)
    queues = NOBODY
    fixed = per_length = 0.0
    for duration in range(1, len(floors)):
        for _ in range(road.stride):
            floor = _floor(road, road.layouts[layout, index], longest, queues)
            queues = floor.queues
            fixed += floor.fixed * weight
            per_length += floor.per_length * weight
            index = next_index(road, index)
        floors[duration].fixed += fixed
        floors[duration].per_length += per_length

"""One direction's traffic through one closure and after it, step by step."""

from wzsim.analytic import rules
from wzsim.road.arrays import FULL, Road, Step, next_index, step_index
from wzsim.support.jit import compiled, shared
from wzsim.traffic import open_road, waves
from wzsim.traffic.impact import AddedQueue, Impact, at_start, reaching
from wzsim.traffic.waves import BackOfQueue

FOREVER = 1 << 40  # an interval by which every queue has cleared


@compiled
def close(road: Road, layout: int, start: int, end: int, length: float, queue: AddedQueue) -> Impact:
    """What a closure of this length does while it is up, from interval `start` to `end`."""
    first = start * road.stride
    steps = (end - start) * road.stride
    index = step_index(road, first)
    impact = at_start(queue, road.steps[index].existing_queue)
    back = BackOfQueue(moment=0.0, backlog=queue.vehicles, reach=0.0)
    directed_steps, parts = road.directed.shape
    hours = road.step / parts
    while_up = impact
    spilt = 0.0  # the reach behind a blocked exit
    number = 0
    # The back of the queue goes on moving upstream after the closure's last step.
    while number < steps or (road.follows_tail and not waves.is_overtaken(road, back, start, end)):
        step = road.layouts[layout, index]
        before = impact
        if number < steps or road.is_relieved:
            for part in range(parts):
                directed = road.directed[min(first + number, directed_steps - 1), part]
                impact = rules.advance(road, step, length, impact, hours, directed)
        elif impact.queue.vehicles > 0.0:
            impact = open_road.advance(road, step, impact, road.step)
        if number == steps - 1:
            while_up = impact
        if number < steps and before.queue.vehicles + impact.queue.vehicles == 0.0:
            back = BackOfQueue(moment=(number + 1) * road.step, backlog=0.0, reach=back.reach)
        elif road.follows_tail:
            now = number * road.step
            stop = now + road.step
            gone = (_gone(step, impact) - _gone(step, before)) / road.step
            inflow, steady = open_road.delivered_flow(road, step, step.existing_queue, road.step)
            back = waves.follow(road, layout, back, start, end, now, now + steady, inflow - gone)
            if steady < road.step and not waves.is_overtaken(road, back, start, end):
                back = waves.follow(road, layout, back, start, end, now + steady, stop, step.demand - gone)
            passes_exit = step.kind != FULL and impact.usage.diverted > before.usage.diverted
            if number < steps and passes_exit and not road.is_relieved:
                spilt = max(spilt, waves.reach_past_ramp(road, step, index, 0.0, impact.queue.vehicles))
        index = next_index(road, index)
        number += 1
    return reaching(while_up, max(back.reach, spilt))


@shared
def _gone(step: Step, impact: Impact) -> float:
    """The vehicles that never joined the queue. At a full closure, those who divert do so from its head."""
    return impact.usage.avoided_vehicles + (0.0 if step.kind == FULL else impact.usage.diverted)


@compiled
def reopen(road: Road, start: int, end: int, queue: AddedQueue) -> Impact:
    """What an added queue does on the open road, from interval `start` until `end` or until it is gone."""
    index = step_index(road, start * road.stride)
    impact = at_start(queue, road.steps[index].existing_queue)
    for _ in range((end - start) * road.stride):
        if impact.queue.vehicles == 0.0:
            break
        impact = open_road.advance(road, road.steps[index], impact, road.step)
        index = next_index(road, index)
    return impact

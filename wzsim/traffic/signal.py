"""A temporary signal, which keeps its greens whether or not anyone waits.

Each direction has the capacity s green / cycle, a uniform delay, and a queue of those whom a green leaves
behind. Random arrivals leave some behind even under capacity: by Akçelik (1981), 1.5 (x - x0) / (1 - x) at
a load x above x0 = 0.67 + s green / 600. Read the other way, that gives the load which passes while a queue
of any length stands, and so carries the queue through time.
"""

from typing import NamedTuple

from wzsim.road.arrays import Road, Step
from wzsim.road.turns import changeover, greens, stopping_loss
from wzsim.support.jit import shared
from wzsim.traffic.alternating import (
    Ends,
    Turns,
    TurnsFloor,
    needs_longest,
    passing,
    priced_floor,
    room,
    settle,
    unlucky,
)

OVERFLOW = 1.5  # vehicles


class _Direction(NamedTuple):
    left_behind: float  # at the step's end
    queuing: float
    stopped: float  # an hour
    longest_queue: float
    longest_wait: float
    reach: float


@shared
def _left_behind(
    road: Road, step: Step, flow: float, green: float, red: float, queue: float
) -> tuple[float, float]:
    """The overflow after a step, and its vehicle-hours. More green or less red never adds to either."""
    capacity = step.capacity * green / (green + red)
    threshold = min(1.0, 0.67 + step.capacity * green / 600)
    pull = capacity * OVERFLOW * (1.0 - threshold)
    after, queuing = settle(queue + OVERFLOW, flow - capacity, pull, OVERFLOW, road.step)
    return after - OVERFLOW, max(0.0, queuing - OVERFLOW * road.step)


@shared
def _lingering(step: Step, flow: float, green: float, red: float) -> float:
    """For how many times the red the queue stands, since more join it while it moves off."""
    return 1.0 / (1.0 - min(flow / step.capacity, green / (green + red)))


@shared
def _one_direction(road: Road, step: Step, flow: float, green: float, red: float, queue: float) -> _Direction:
    cycle = green + red
    capacity = step.capacity * green / cycle
    after, queuing = _left_behind(road, step, flow, green, red, queue)
    stopped = flow * red / cycle * _lingering(step, flow, green, red)
    load = flow / capacity
    left = after
    if road.is_relieved and road.links.greens[0] == 0.0:  # a longer closure may be given a longer green
        load = left = 0.0
    more = unlucky(flow, red, 1.0 - load * load) if needs_longest(road) else 0.0
    standing = left + flow * red + more
    missed = left + max(0.0, more - max(0.0, capacity - flow) * cycle) if load else 0.0
    return _Direction(
        left_behind=after,
        queuing=queuing + stopped * red / 2 * road.step,
        stopped=stopped,
        longest_queue=standing,
        longest_wait=red + missed / capacity,
        reach=(standing - more) * step.capacity / room(step, flow) + more,
    )


@shared
def advance(road: Road, step: Step, length: float, queues: Ends) -> Turns:
    """One step."""
    all_red = 2 * changeover(road.links, length, step.speed)
    green, other_green = greens(road.links, step, length, step.speed)
    one = _one_direction(road, step, step.demand, green, all_red + other_green, queues.forward)
    other = _one_direction(road, step, step.opposing, other_green, all_red + green, queues.opposing)
    slowed = length * step.slowdown + stopping_loss(road.links, step.speed)
    return Turns(
        queues=Ends(forward=one.left_behind, opposing=other.left_behind),
        usage=passing(road, step, length, one.queuing + other.queuing, one.stopped + other.stopped),
        longest_queue=max(one.longest_queue, other.longest_queue),
        longest_delay=max(one.longest_wait, other.longest_wait) + slowed,
        reach=max(one.reach, other.reach),
        cycle=all_red + green + other_green,
    )


@shared
def spare_capacity(road: Road, step: Step, length: float) -> Ends:
    green, other_green = greens(road.links, step, length, step.speed)
    cycle = 2 * changeover(road.links, length, step.speed) + green + other_green
    return Ends(
        forward=max(0.0, step.capacity * green / cycle - step.demand),
        opposing=max(0.0, step.capacity * other_green / cycle - step.opposing),
    )


@shared
def floor(road: Road, step: Step, shortest: float, longest: float, queues: Ends) -> TurnsFloor:
    """For closed lengths from the `shortest` to the `longest`. Where those are one, it is the cost itself.

    Each direction is given its own longest green and the other's shortest. Its uniform delay is then convex
    in the length, and so lies above its tangent at the middle of the range.
    """
    links = road.links
    least_greens = greens(links, step, shortest, step.speed)
    most_greens = greens(links, step, longest, step.speed)
    middle = (shortest + longest) / 2
    forward = opposing = queuing = per_length = stopped = 0.0
    for own in range(2):
        flow = step.opposing if own else step.demand
        green = most_greens[own]
        least_red = 2 * changeover(links, shortest, step.speed) + least_greens[1 - own]
        most_red = 2 * changeover(links, longest, step.speed) + most_greens[1 - own]
        opposing, left = _left_behind(road, step, flow, green, least_red, queues[own])
        forward = forward if own else opposing
        weight = flow * _lingering(step, flow, least_greens[own], most_red)
        stopped += weight * least_red / (least_red + green)
        red = least_red + 2 * (middle - shortest) / step.speed
        slope = (1.0 - (green / (red + green)) ** 2) / step.speed
        queuing += left + weight * road.step * (red * red / (2 * (red + green)) - slope * middle)
        per_length += weight * road.step * slope
    return priced_floor(road, step, Ends(forward=forward, opposing=opposing), queuing, per_length, stopped)

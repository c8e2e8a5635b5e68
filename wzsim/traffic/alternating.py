"""One lane for both directions: what holds whoever directs them. See `flagger.py` and `signal.py`.

The longest queue and delay are those to expect in the worst cycle of an hour with random arrivals. A long
platoon makes the next one long too, so the allowance for that grows as the lane fills. Once the lane
reopens, both queues leave at once.
"""

import math
from typing import NamedTuple

from wzsim.road.arrays import Road, Step
from wzsim.road.costs import Usage, combined, usage_of, user_dollars
from wzsim.road.point_queue import point_queue
from wzsim.road.turns import stopping_loss
from wzsim.support.jit import shared

LONGEST_PART = 5 / 60  # hours of a step that are solved at once
SETTLED = 1e-10  # the share by which a queue that no longer changes does so in one part
LEAST_ROOM = 0.1  # the share of the lane by which one direction's queue is taken to shrink in its turn
PEAK_HOURS = 1.0  # the longest queue is the one to expect in so long a spell of a step's traffic


class Ends(NamedTuple):
    """The vehicles that wait at each end of the closure, and are carried from one step to the next."""

    forward: float
    opposing: float


NOBODY = Ends(forward=0.0, opposing=0.0)


class Turns(NamedTuple):
    """What a stretch of time does to the two directions."""

    queues: Ends  # at the end
    usage: Usage
    longest_queue: float  # vehicles that stand at one end at once
    longest_delay: float  # hours
    reach: float  # vehicles that stop at one end in one cycle
    cycle: float  # hours, with the mean traffic; of several steps, the longest


class TurnsFloor(NamedTuple):
    """The least that a step can cost road users, at any closed length within a range."""

    queues: Ends  # for the floor's next step
    fixed: float  # dollars
    per_length: float  # dollars more, for each unit of closed length


@shared
def no_turns(queues: Ends, usage: Usage) -> Turns:
    return Turns(queues=queues, usage=usage, longest_queue=0.0, longest_delay=0.0, reach=0.0, cycle=0.0)


@shared
def followed_by(first: Turns, then: Turns) -> Turns:
    return Turns(
        queues=then.queues,
        usage=combined(first.usage, then.usage),
        longest_queue=max(first.longest_queue, then.longest_queue),
        longest_delay=max(first.longest_delay, then.longest_delay),
        reach=max(first.reach, then.reach),
        cycle=max(first.cycle, then.cycle),
    )


@shared
def room(step: Step, flow: float) -> float:
    """The rate at which a direction's queue shrinks while it has the lane."""
    return max(step.capacity - flow, LEAST_ROOM * step.capacity)


@shared
def settle(queue: float, surplus: float, pull: float, least: float, hours: float) -> tuple[float, float]:
    """Follow dN/dt = `surplus` + `pull` / N, with N never under `least`. Returns N and its vehicle-hours.

    Each part of the time is an implicit step, which is the root of a quadratic. It never overshoots, and
    more vehicles at its start never leave fewer at its end.
    """
    parts = math.ceil(hours / LONGEST_PART - 1e-9)
    part_hours = hours / parts
    added = pull * part_hours
    total = 0.0
    for part in range(parts):
        half = (queue + surplus * part_hours) / 2
        root = math.sqrt(half * half + added)
        after = max(least, half + root if half >= 0.0 else added / (root - half))
        if abs(after - queue) <= SETTLED * after:
            return after, (total + after * (parts - part)) * part_hours
        queue = after
        total += queue
    return queue, total * part_hours


@shared
def needs_longest(road: Road) -> bool:
    """Whether to work out the longest queue and delay, which takes more time than the cost."""
    return road.follows_tail or min(road.max_queue, road.max_delay) < math.inf


@shared
def unlucky(flow: float, cycle: float, spare: float) -> float:
    """The vehicles by which random arrivals make the longest platoon of `PEAK_HOURS` exceed the mean one.

    A long platoon makes the next one long too, the more so the smaller the `spare` share of the capacity. So
    platoons vary as the arrivals in `memory` hours do, and that much fewer of them are independent. The
    largest of n normal draws lies about √(2 ln n) deviations above their mean.
    """
    if spare <= 1e-6:
        return math.sqrt(4 * flow * PEAK_HOURS)
    memory = max(cycle / spare, 1e-9)
    return math.sqrt(2 * flow * memory * math.log1p(2 * PEAK_HOURS / memory))


@shared
def passing(road: Road, step: Step, length: float, queuing: float, stopped: float) -> Usage:
    """A step's usage, with these vehicle-hours of waiting and this flow of vehicles that have to stop."""
    driven = (step.demand + step.opposing) * length * road.step
    starting = stopped * road.step * stopping_loss(road.links, step.speed)
    return usage_of(queuing=queuing, moving=driven * step.slowdown + starting, exposure=driven)


@shared
def priced_floor(
    road: Road, step: Step, queues: Ends, queuing: float, queuing_per_length: float, stopped: float
) -> TurnsFloor:
    """From floors under the vehicle-hours of waiting and under the flow that has to stop."""
    return TurnsFloor(
        queues=queues,
        fixed=user_dollars(road.prices, passing(road, step, 0.0, queuing, stopped)),
        per_length=user_dollars(road.prices, passing(road, step, 1.0, queuing_per_length, 0.0)),
    )


@shared
def drain(road: Road, step: Step, queues: Ends) -> Turns:
    """A step after the lane has reopened, in which both queues leave at once."""
    forward, queuing = point_queue(queues.forward, 0.0, room(step, step.demand), road.step)
    opposing, more = point_queue(queues.opposing, 0.0, room(step, step.opposing), road.step)
    return no_turns(Ends(forward=forward, opposing=opposing), usage_of(queuing=queuing + more))

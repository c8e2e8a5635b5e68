"""User equilibrium: how many drivers take the detour (section 3.3.3)."""

from typing import NamedTuple

from wzsim.road.arrays import point_queue
from wzsim.road.travel_times import Links, avoidable_wait, detour_time, running_time
from wzsim.support.jit import compiled, shared

TIME_TOLERANCE = 1e-11  # hours between routes that count as equally long
SCAN_POINTS = 32


class Choice(NamedTuple):
    """What the drivers of one short stretch of time face at the exit ramp."""

    links: Links
    length: float  # of the closure
    demand: float  # the flow that the open road would deliver
    capacity: float
    service_flow: float
    queue: float  # at the stretch's start, beyond the road's own
    hours: float
    tang: bool


@shared
def expected_wait(choice: Choice, diverted: float) -> float:
    """The wait that a driver weighs: for the queue at the stretch's end, or Eq. 3.19's average.

    A driver at the ramp has already sat through the part of a queue that lies behind it.
    """
    staying = choice.demand - diverted
    queue, queuing = point_queue(choice.queue, staying, choice.capacity, choice.hours)
    if choice.tang:
        return queuing / (max(staying, 1e-9) * choice.hours)
    return min(queue / choice.capacity, avoidable_wait(choice.links, choice.capacity))


@shared
def mainline_time(choice: Choice, diverted: float) -> float:
    """Eq. 3.22."""
    running = running_time(choice.links, choice.length, choice.demand - diverted, choice.capacity)
    return running + expected_wait(choice, diverted)


@shared
def saving(choice: Choice, diverted: float) -> float:
    """How much quicker the detour is than the mainline (Eq. 3.26)."""
    return mainline_time(choice, diverted) - detour_time(choice.links, choice.service_flow + diverted)


@compiled
def equilibrium(choice: Choice, most: float) -> float:
    """The smallest diverted flow at which the detour saves no time, or `most` if there is none."""
    low, low_saving = 0.0, saving(choice, 0.0)
    if most <= 0.0 or low_saving <= 0.0:
        return 0.0
    high = _falls_until(choice, most)
    high_saving = saving(choice, high)
    if high_saving > 0.0 and high < most:
        # From here on the wait rises as drivers leave, so the saving can dip below zero and come back.
        if saving(choice, most) - expected_wait(choice, most) + expected_wait(choice, high) > 0.0:
            return most
        stride = (most - high) / SCAN_POINTS
        while high_saving > 0.0 and high < most:
            low, low_saving = high, high_saving
            high = min(most, high + stride + 1e-9)
            high_saving = saving(choice, high)
    return most if high_saving > 0.0 else _root(choice, low, low_saving, high, high_saving)


@shared
def _falls_until(choice: Choice, most: float) -> float:
    """The diverted flow up to which the saving surely falls.

    Eq. 3.19 spreads the standing queue's wait over the drivers who stay, so it rises once they are few.
    """
    if not choice.tang or choice.queue == 0.0:
        return most
    if choice.queue >= choice.capacity * choice.hours / 2:
        return 0.0
    return min(most, max(0.0, choice.demand - choice.capacity / 2))


@shared
def _root(choice: Choice, low: float, low_saving: float, high: float, high_saving: float) -> float:
    """Close in on the zero between two flows, by the Anderson-Bjorck form of false position."""
    kept, kept_saving, last, last_saving = low, low_saving, high, high_saving
    for _ in range(100):
        flow = last - last_saving * (last - kept) / (last_saving - kept_saving)
        found = saving(choice, flow)
        if abs(found) < TIME_TOLERANCE:
            break
        if (found > 0.0) != (last_saving > 0.0):
            kept, kept_saving = last, last_saving
        else:
            shrink = 1.0 - found / last_saving
            kept_saving *= shrink if shrink > 0.0 else 0.5
        last, last_saving = flow, found
    return flow

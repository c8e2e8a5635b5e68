"""The queue that one stretch of time hands to the next, and what the stretches add up to.

What is handed on is the *added* queue: the vehicles beyond those that the road would have queued with no
closure (Eq. 3.15b). The road's own queue stands upstream of it, and lets traffic through at the open road's
capacity. So the added queue is never negative, and is exactly zero once the road has recovered.

A queue dissolves from its front. What is left of it after a break therefore stands behind the exit ramp,
with the road's own, and no driver can avoid it by diverting.
"""

from typing import NamedTuple

from wzsim.road.costs import Usage, combined, usage_of
from wzsim.support.jit import shared

NO_QUEUE = 1e-7  # vehicles that count as none
NO_TIME = 1e-12  # hours that count as none


class AddedQueue(NamedTuple):
    vehicles: float
    behind_ramp: float  # those of them that a break has left behind the exit ramp


CLEAR = AddedQueue(vehicles=0.0, behind_ramp=0.0)


class Impact(NamedTuple):
    """What a stretch of time does to the traffic."""

    queue: AddedQueue  # at the end
    own_queue: float  # the road's own, at the end
    usage: Usage
    longest_queue: float  # vehicles in both queues
    longest_delay: float  # hours
    reach: float  # see waves.py; of a closure, it covers the clearing too


class Floor(NamedTuple):
    """The least that a step at a closure can leave, and cost road users."""

    queue: float  # added vehicles
    fixed: float  # dollars
    per_length: float  # dollars more, for each unit of closed length


@shared
def at_start(queue: AddedQueue, own_queue: float) -> Impact:
    """The queues as they are, before any time has passed."""
    return Impact(
        queue=queue, own_queue=own_queue, usage=usage_of(), longest_queue=0.0, longest_delay=0.0, reach=0.0
    )


@shared
def total_queue(impact: Impact) -> float:
    return impact.queue.vehicles + impact.own_queue


@shared
def past_ramp(impact: Impact) -> float:
    """The vehicles that a driver could avoid by diverting."""
    return impact.queue.vehicles - impact.queue.behind_ramp


@shared
def followed_by(first: Impact, then: Impact) -> Impact:
    return Impact(
        queue=then.queue if then.queue.vehicles > NO_QUEUE else CLEAR,
        own_queue=then.own_queue if then.own_queue > NO_QUEUE else 0.0,
        usage=combined(first.usage, then.usage),
        longest_queue=max(first.longest_queue, then.longest_queue),
        longest_delay=max(first.longest_delay, then.longest_delay),
        reach=max(first.reach, then.reach),
    )


@shared
def reaching(impact: Impact, reach: float) -> Impact:
    """The impact, with a queue that reaches at least so far back."""
    return Impact(
        queue=impact.queue,
        own_queue=impact.own_queue,
        usage=impact.usage,
        longest_queue=impact.longest_queue,
        longest_delay=impact.longest_delay,
        reach=max(impact.reach, reach),
    )

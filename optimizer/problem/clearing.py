"""The least waiting that a queue can cause once its closure has ended, whatever closures follow."""

from typing import NamedTuple

from wzsim.road.arrays import Road, next_index
from wzsim.support.jit import shared


class Clearing(NamedTuple):
    """The whole steps for which a queue is sure to stand."""

    steps: int
    following: int  # the index of the step after them
    drained: float  # vehicles, in them all
    drained_sum: float  # the sum over them of the vehicles drained by each one's middle


def clears_slowly(road: Road) -> bool:
    """Whether an extra queue surely shrinks no faster at a closure and its detour than on the open road."""
    steps = road.steps
    most = steps["demand"].clip(min=steps["capacity"]) + steps["divertible"]
    return bool(not steps["divertible"].any() or most.max() <= road.links.capacity)


@shared
def unused_capacity(road: Road, index: int) -> float:
    """The vehicles by which an extra queue shrinks in a step on the open road."""
    step = road.steps[index]
    own_growth = road.steps[next_index(road, index)].existing_queue - step.existing_queue
    return max(0.0, (road.links.capacity - step.demand) * road.step + own_growth)


@shared
def _fastest_drain(road: Road, index: int) -> float:
    """The same, or more where a later closure could send the queue down the detour."""
    step, unused = road.steps[index], unused_capacity(road, index)
    if step.existing_queue > 0.0:
        return unused + step.divertible * road.step
    return max(unused, (max(0.0, step.capacity - step.demand) + step.divertible) * road.step)


@shared
def least_waiting(road: Road, clearing: Clearing, queue: float) -> tuple[float, Clearing]:
    """Vehicle-hours for a queue at the start of these steps, and the steps extended to its end."""
    steps, index, drained, drained_sum = clearing
    while True:
        drain = _fastest_drain(road, index)
        if drained + drain >= queue:
            break
        steps, index = steps + 1, next_index(road, index)
        drained, drained_sum = drained + drain, drained_sum + drained + drain / 2
    last = (queue - drained) ** 2 / (2 * drain) if queue > drained else 0.0
    return max(0.0, queue * steps - drained_sum + last) * road.step, Clearing(
        steps, index, drained, drained_sum
    )


@shared
def a_step_later(road: Road, clearing: Clearing, index: int) -> Clearing:
    """The same steps without the first, whose index is given."""
    if clearing.steps <= 1:
        return Clearing(0, next_index(road, index), 0.0, 0.0)
    drain, steps = _fastest_drain(road, index), clearing.steps - 1
    drained_sum = clearing.drained_sum - drain * (steps + 0.5)
    return Clearing(steps, clearing.following, clearing.drained - drain, drained_sum)

"""Each direction keeps the lane until its queue is empty, as under a flagger or behind a pilot car.

With N vehicles waiting at the two ends together, s the lane's capacity and w the changeover,

    dN/dt = Q1 + Q2 - s + w (Q1 (s - Q1) + Q2 (s - Q2)) / N

The longer the queues, the less of the time goes to changeovers. Under capacity, N settles where the
dissertation's formula has it. Over capacity it keeps growing.
"""

from wzsim.road.arrays import Road, Step, next_index
from wzsim.road.turns import changeover, stopping_loss
from wzsim.support.jit import shared
from wzsim.traffic.alternating import (
    PEAK_HOURS,
    Ends,
    Turns,
    TurnsFloor,
    needs_longest,
    no_turns,
    passing,
    priced_floor,
    room,
    settle,
    unlucky,
)

NO_CHANGEOVER = 1e-12  # hours
TURN_SO_FAR = 5 / 60  # hours of a step's last turn that lie within the step


@shared
def _pull(step: Step, flow: float) -> float:
    return flow * room(step, flow)


@shared
def _turn(road: Road, index: int, step: Step, standing: float) -> float:
    """How long the heavier direction takes to clear so many. A long turn outlasts the peak that caused it."""
    is_forward = step.demand >= step.opposing
    slowest = rate = room(step, max(step.demand, step.opposing))
    hours = TURN_SO_FAR
    turn = 0.0
    while standing > rate * hours:
        standing -= rate * hours
        turn += hours
        index = next_index(road, index)
        later = road.steps[index]
        rate = max(slowest, room(step, later.demand if is_forward else later.opposing))
        hours = road.step
    return turn + standing / rate


@shared
def advance(road: Road, index: int, step: Step, length: float, queues: Ends) -> Turns:
    """One step, whose `index` in the road is given too."""
    turning = changeover(road.links, length, step.speed)
    flow = step.demand + step.opposing
    pull = _pull(step, step.demand) + _pull(step, step.opposing)
    before = queues.forward + queues.opposing
    waiting, queuing = settle(before, flow - step.capacity, turning * pull, 0.0, road.step)
    forward = waiting * _pull(step, step.demand) / pull if pull > 0.0 else waiting / 2
    after = Ends(forward=forward, opposing=max(0.0, waiting - forward))
    usage = passing(road, step, length, queuing, flow)
    if not needs_longest(road):
        return no_turns(after, usage)

    # A direction's queue is longest as its turn begins. The lighter one waits longest, behind the heavier.
    heavier = max(step.demand, step.opposing)
    lighter = flow - heavier
    standing = waiting + turning * (heavier - lighter)
    turn = _turn(road, index, step, standing)
    more = unlucky(min(heavier, step.capacity), 2 * (turning + turn), 1.0 - flow / step.capacity)
    more /= 1.0 + 4 * turn / PEAK_HOURS  # long turns are few, and seldom fall on the very top of a peak
    platoon = turn * step.capacity + more
    slowed = length * step.slowdown + stopping_loss(road.links, step.speed)
    return Turns(
        queues=after,
        usage=usage,
        longest_queue=standing + more * room(step, heavier) / step.capacity,
        longest_delay=2 * turning + platoon / step.capacity + slowed,
        reach=platoon,
        cycle=2 * turning + turn * (flow / heavier if heavier else 1.0),
    )


@shared
def spare_capacity(step: Step) -> Ends:
    """The lane's, shared between the ends as their traffic is."""
    flow = step.demand + step.opposing
    spare = max(0.0, step.capacity - flow)
    forward = spare * step.demand / flow if flow > 0.0 else spare / 2
    return Ends(forward=forward, opposing=max(0.0, spare - forward))


@shared
def floor(road: Road, step: Step, shortest: float, longest: float, queues: Ends) -> TurnsFloor:
    """For closed lengths from the `shortest` to the `longest`. Where those are one, it is the cost itself.

    N / w settles at the same value whatever the changeover w, but more slowly the longer that is. So it is
    least if it rises as at the longest closure and falls as at the shortest. That is what `queues` carries.
    """
    flow = step.demand + step.opposing
    surplus = flow - step.capacity
    pull = _pull(step, step.demand) + _pull(step, step.opposing)
    is_rising = surplus * queues.forward + pull > 0.0
    turning = max(changeover(road.links, longest if is_rising else shortest, step.speed), NO_CHANGEOVER)
    after, queuing = settle(queues.forward, surplus / turning, pull / turning, 0.0, road.step)
    carried = Ends(forward=after, opposing=0.0)
    return priced_floor(road, step, carried, queuing * road.links.switch_time, queuing / step.speed, flow)

"""Each direction keeps the lane until its queue is empty, as under a flagger or behind a pilot car.

With N vehicles waiting at the two ends together, s the lane's capacity and w the changeover,

    dN/dt = Q1 + Q2 - s + w (Q1 (s - Q1) + Q2 (s - Q2)) / N

The longer the queues, the less of the time goes to changeovers. Under capacity, N settles where the
dissertation's formula has it. Over capacity it keeps growing.
"""

from wzsim.road.arrays import Record, Road
from wzsim.road.turns import changeover, stopping_loss
from wzsim.support.jit import shared
from wzsim.traffic.alternating import Ends, Turns, TurnsFloor, passing, priced_floor, room, settle, unlucky

NO_CHANGEOVER = 1e-12  # hours


@shared
def _pull(step: Record, flow: float) -> float:
    return flow * room(step, flow)


@shared
def advance(road: Road, step: Record, length: float, queues: Ends) -> Turns:
    """One step."""
    turning = changeover(road.links, length, step.speed)
    flow = step.demand + step.opposing
    pull = _pull(step, step.demand) + _pull(step, step.opposing)
    before = queues.forward + queues.opposing
    waiting, queuing = settle(before, flow - step.capacity, turning * pull, 0.0, road.step)
    forward = waiting * _pull(step, step.demand) / pull if pull > 0.0 else waiting / 2

    # A direction's queue is longest as its turn begins. The lighter one waits longest, behind the heavier.
    heavier = max(step.demand, step.opposing)
    lighter = flow - heavier
    standing = waiting + turning * (heavier - lighter)
    green = standing / room(step, heavier)
    other_green = max(0.0, waiting - turning * (heavier - lighter)) / room(step, lighter)
    more = unlucky(heavier, 2 * (turning + green), 1.0 - flow / step.capacity)
    platoon = green * step.capacity + more
    slowed = length * step.slowdown + stopping_loss(road.links, step.speed)
    return Turns(
        queues=Ends(forward=forward, opposing=max(0.0, waiting - forward)),
        usage=passing(road, step, length, queuing, flow),
        longest_queue=standing + more * room(step, heavier) / step.capacity,
        longest_delay=2 * turning + platoon / step.capacity + slowed,
        reach=platoon,
        cycle=2 * turning + green + other_green,
    )


@shared
def floor(road: Road, step: Record, shortest: float, longest: float, queues: Ends) -> TurnsFloor:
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

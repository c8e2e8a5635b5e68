"""The rules by which two directions take turns in one lane, which both engines follow.

A direction is 0 for the forward traffic and 1 for the opposing.

A flagger ends a turn at the first gap, once a driver is stopped at the other end, and rests if nobody
waits. A pilot car's turn ends at the first gap in its platoon. It drives to and fro even alone, and nobody
enters except behind it. The other direction starts one changeover after the last vehicle's headway ends, or
after the car left alone.

At a signal, a vehicle enters if half its headway fits in the green, and the first in line always does.
Where closures of different lengths touch, the all-red clears the longer. A signal or a pilot car starts
with the forward direction. When the closure lifts, the turn ends, and both directions go once the lane is
clear.
"""

import math
from typing import NamedTuple

from wzsim.road.turns import SECOND
from wzsim.simulation.rules.corridor import Conditions, Corridor, conditions_at, on_clock
from wzsim.support.jit import shared
from wzsim.support.records import Record

SHORTEST_RUN = SECOND  # of a pilot car, even where no length is closed


class LaneTimes(Record):
    """What is known of the shared lane. Each time starts at minus infinity."""

    held_until: float  # the end of the last vehicle's headway
    clear_at: float  # when the other direction may start after it
    busy_until: float  # until when a closure, or a vehicle that it held up, can hold another back


LANE_TIMES = tuple(LaneTimes.__annotations__)


class Green(NamedTuple):
    """One direction's green at a signal."""

    direction: int
    start: float
    end: float
    all_red_end: float


@shared
def changeover_time(corridor: Corridor, conditions: Conditions) -> float:
    """To drive through the closure, and to switch directions."""
    return conditions.closure_time + on_clock(corridor.links.switch_time)


@shared
def let_in(corridor: Corridor, lane: LaneTimes, entry: float, headway: float, has_waited: bool) -> float:
    """Note that a vehicle with this multiple of the mean headway enters. Returns the headway in hours.

    The changeover counts from the headway's end. That stands for the time which a platoon loses in starting.
    """
    conditions = conditions_at(corridor, entry)
    hours = on_clock(headway * conditions.headway) if conditions.closed or has_waited else 0.0
    lane.held_until = entry + hours if conditions.closed else entry
    if conditions.closed:
        lane.clear_at = max(lane.clear_at, lane.held_until + changeover_time(corridor, conditions))
    if hours > 0.0:
        lane.busy_until = max(lane.busy_until, entry + hours, lane.clear_at)
    return hours


@shared
def first_closure(corridor: Corridor, time: float) -> float:
    """When the first closure goes up whose turns can matter from this time on. Infinite if none does."""
    index = min(int(time * corridor.steps_an_hour), len(corridor.conditions) - 1)
    while index > 0 and not corridor.conditions[index].no_closure_near:
        index -= 1
    conditions = corridor.conditions[index]
    return 0.0 if conditions.closed else conditions.changes_at


@shared
def green_from(corridor: Corridor, start: float, direction: int) -> Green:
    """It ends early if the closure lifts. Its all-red clears the longest closure that was up during it."""
    conditions = conditions_at(corridor, start)
    end = min(start + conditions.greens[direction], conditions.changes_at)
    all_red_end = end
    step = 1.0 / corridor.steps_an_hour
    time = start
    while conditions.closed and time < end:
        time = on_clock(conditions.start + step)
        all_red_end = max(all_red_end, min(time, end) + changeover_time(corridor, conditions))
        conditions = conditions_at(corridor, time)
    return Green(direction=direction, start=start, end=end, all_red_end=all_red_end)


@shared
def fits_in(green: Green, conditions: Conditions, time: float, headway: float) -> bool:
    """Whether half a vehicle's headway is left of the green. One who waits as it starts always goes.

    On average a green then passes its length in headways, neither more nor less.
    """
    return time == green.start or time + headway * conditions.headway / 2 <= green.end


@shared
def ready_to_return(corridor: Corridor, departure: float) -> float:
    """When a pilot car that nobody follows can leave the far end."""
    hours = changeover_time(corridor, conditions_at(corridor, departure))
    return departure + max(hours, on_clock(SHORTEST_RUN))


NO_GREEN = Green(direction=-1, start=-math.inf, end=-math.inf, all_red_end=-math.inf)

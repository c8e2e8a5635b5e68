"""A schedule's traffic over time on a two-lane road, and the cycles in which the directions take turns."""

import math
from itertools import groupby
from typing import NamedTuple

import numpy as np

from wzsim.analytic import two_lane
from wzsim.results import SignalTiming
from wzsim.road.arrays import Floats, Records, Road, step_index, step_indices
from wzsim.road.travel_times import SIGNAL
from wzsim.road.turns import changeover, greens
from wzsim.scenario.checked import Scenario
from wzsim.schedule.work import Spell
from wzsim.series import SERIES, Series
from wzsim.support.jit import compiled
from wzsim.traffic import alternating
from wzsim.traffic.alternating import NOBODY


class TwoLaneSeries(NamedTuple):
    series: Series
    cycles: Floats  # hours, in each step


def two_lane_series(scenario: Scenario, road: Road, closed: Records) -> TwoLaneSeries:
    """For a road on which this is `CLOSED` in each step, until its queues have cleared."""
    rows = np.zeros(len(closed) + 1, dtype=SERIES)
    cycles = np.zeros(len(closed))
    while (filled := _fill(road, closed, rows, cycles)) == len(rows):
        rows = np.zeros(2 * len(rows), dtype=SERIES)
    series = Series.of(rows[:filled], road.step, has_detour=False, spacing=scenario.queue_length(1))
    return TwoLaneSeries(series=series, cycles=cycles)


@compiled
def _fill(road: Road, closed: Records, rows: Records, cycles: Floats) -> int:
    """Returns how many rows it filled. `queue_length` is left as a number of stopped vehicles."""
    queues = NOBODY
    for now in range(len(rows)):
        before = queues.forward + queues.opposing
        if now >= len(closed) and before == 0.0:
            return now
        row = rows[now]
        index = step_index(road, now)
        step = road.steps[index]
        if now < len(closed) and not math.isnan(closed[now].length):
            step = road.layouts[closed[now].layout, index]
            turns = two_lane.advance(road, closed[now].layout, index, closed[now].length, queues)
            cycles[now] = turns.cycle
            row.capacity = step.capacity
        else:
            turns = alternating.drain(road, step, queues)
            row.capacity = math.inf
        queues = turns.queues
        row.demand = step.demand + step.opposing
        row.served = row.demand - (queues.forward + queues.opposing - before) / road.step
        row.queue = turns.usage.queuing / road.step  # the mean of both directions' queues together
        longest = turns.longest_queue if road.stacked else turns.reach
        row.queue_length = max(longest, queues.forward, queues.opposing)
        passing = max(row.demand, row.served) * road.step
        delay = (turns.usage.queuing + turns.usage.moving) / max(passing, 1e-9)
        row.mainline_minutes = (road.links.between_ramps / road.links.speed + delay) * 60
    return len(rows)


def signal_timings(spell: Spell) -> tuple[SignalTiming, ...]:
    """What to set at one closure's signal, with a new timing wherever a green changes."""
    road = spell.road
    if road.links.control != SIGNAL or spell.closure is None:
        return ()
    length = spell.closure.closed_length
    first = spell.start * road.stride
    steps = road.layouts[spell.layout, step_indices(road, spell.end * road.stride)[first:]].view(np.recarray)
    speed = float(steps[0].speed)
    minutes = round(road.step * 60)
    timings = []
    for (green, opposing_green), run in groupby(greens(road.links, step, length, speed) for step in steps):
        stop = first + len(list(run))
        timings.append(
            SignalTiming(
                start=first * minutes / 60,
                end=stop * minutes / 60,
                green=round(green * 3600, 6),
                opposing_green=round(opposing_green * 3600, 6),
                all_red=changeover(road.links, length, speed) * 3600,
            )
        )
        first = stop
    return tuple(timings)

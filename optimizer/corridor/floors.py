"""Floors under what one part of a closure costs road users, on each road of a corridor."""

from typing import NamedTuple

import numpy as np

from optimizer.corridor.problem import CorridorProblem
from optimizer.corridor.roads import road_at
from optimizer.problem.clock import is_overdue, slices
from optimizer.problem.within_limits import keep_within_limits, longest_by_place
from wzsim import pricing
from wzsim.road.arrays import Road, cycle_places, intervals_a_day
from wzsim.road.days import Days
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Floats, Records

MOST_ENTRIES = 12_000_000
MOST_STEPS = 400_000_000  # to follow. Longer parts than these allow are put together from pieces


class Floors(NamedTuple):
    """Each holds for those hours as a piece of a longer part too, and is infinite if they break a rule."""

    table: Floats  # [road, crew, duration, place, 0 for dollars or 1 for more for each unit of closed length]
    depths: Records  # [road]: the longest duration in the table
    places: Records  # [time]: its place in the traffic's cycle
    weekly: Records  # [time]: its place in a cycle of the ramps too
    barred_from: Records  # [crew, time]: the first interval from then on in which no road may be closed


@shared
def part_floor(floors: Floors, road: int, crew: int, start: int, end: int, length: float) -> float:
    total = 0.0
    while start < end:
        duration = min(end - start, floors.depths[road])
        place = floors.places[start]
        total += floors.table[road, crew, duration, place, 0]
        total += floors.table[road, crew, duration, place, 1] * length
        start += duration
    return total


def tabulate(problem: CorridorProblem, deadline: float) -> Floors:
    """The floors of every road. Those that there is no time for before the deadline are zero."""
    rules = problem.rules
    road, times = rules.road, np.arange(rules.horizon + 1)
    places = cycle_places(road, len(times))
    count = int(places.max()) + 1
    depths = _depths(problem, count)
    table = np.zeros((len(depths), len(road.crews), depths.max() + 1, count, 2))
    for number, depth in enumerate(depths.tolist()):
        if is_overdue(deadline):
            break
        latest_ends = np.minimum(rules.barred_from[number], times + depth)
        _keep_within_limits(problem, number, latest_ends)
        _fill(
            problem,
            number,
            longest_by_place(latest_ends, places, count),
            table[number, :, : depth + 1],
            deadline,
        )
    weekly, week = places, 7 * intervals_a_day(road)
    if len(rules.ramps.alongside):
        weekly = np.where(times < week, times, week + times % week) if road.repeat_from else times % week
    return Floors(table, depths, places, weekly, rules.barred_from.max(axis=0))


def _depths(problem: CorridorProblem, places: int) -> Records:
    """The longest part that each road can have, or that is affordable."""
    rules, traffic = problem.rules, problem.traffic
    crews = rules.road.crews
    hours = crews["setup_time"] + traffic.roads.crews["longest_work"] * crews["unit_time"]
    needed = np.maximum(np.ceil(hours / rules.road.interval) + 1, rules.shortest).max(axis=1)
    starts = needed.size * len(crews) * places
    steps = starts * rules.road.stride * (traffic.samples if traffic.expected else 1)
    most = min(longest_closures(problem).max(), MOST_ENTRIES // starts, max(48, MOST_STEPS // steps))
    return needed.clip(max=max(1, most)).astype(np.int64)


def longest_closures(problem: CorridorProblem) -> Records:
    """By crew, the longest that could lie anywhere."""
    rules = problem.rules
    is_open = rules.barred_from.max(axis=0) > np.arange(rules.horizon + 1)
    runs = [np.diff(np.flatnonzero(np.append(True, ~own))).max() - 1 for own in is_open]
    return np.minimum(rules.longest.max(axis=0), runs)


def _keep_within_limits(problem: CorridorProblem, number: int, latest_ends: Records) -> None:
    """End each part before it is sure to exceed a limit, however little it closes."""
    traffic = problem.traffic
    road = road_at(traffic.roads, number)
    if road.is_limited:
        crews = road.crews.copy()
        crews["longest_work"] = 0.0
        days = Days(road_at(traffic.days, number), traffic.samples, traffic.cycle, traffic.failures_allowed)
        reliable = traffic.samples and days.road.is_limited
        keep_within_limits(road._replace(crews=crews), days if reliable else None, latest_ends)


def priced_road(problem: CorridorProblem, number: int) -> tuple[Road, float]:
    """The road whose traffic sets the cost, and the longest length that a part can close on it."""
    rules, traffic = problem.rules, problem.traffic
    road = road_at(traffic.days if traffic.expected else traffic.roads, number)
    an_interval = road.interval / road.crews["unit_time"].min()  # of work, which a part may take over
    work = min(road.crews["longest_work"].max() + an_interval, max(1, rules.longest.max()) * an_interval)
    return road, float(work) + road.links.taper_length


def _fill(problem: CorridorProblem, number: int, allowed: Records, table: Floats, deadline: float) -> None:
    """One road's table, from the longest part that is `allowed` by [crew, place]."""
    traffic = problem.traffic
    road, longest = priced_road(problem, number)
    samples = traffic.samples if traffic.expected else 1
    layouts = road.crews["layout"]
    for layout in np.unique(layouts).tolist():
        sums = np.zeros(table.shape[2:0:-1], dtype=pricing.FLOOR)
        followed = allowed[layouts == layout].max(axis=0)
        for first, stop in slices(0, len(sums)) if traffic.expected else [(0, len(sums))]:
            if not is_overdue(deadline):
                _follow(road, layout, longest, samples, traffic.cycle, first, stop, followed, sums)
        table[layouts == layout] = np.stack([sums["fixed"].T, sums["per_length"].T], axis=-1)
    table[..., 0][np.arange(table.shape[1])[:, None] > allowed[:, None]] = np.inf


@compiled
def _follow(
    road: Road,
    layout: int,
    longest: float,
    samples: int,
    cycle: int,
    first: int,
    stop: int,
    followed: Records,
    sums: Records,
) -> None:
    for place in range(first, stop):
        for sample in range(samples if followed[place] else 0):
            own = sums[place][: followed[place] + 1]
            pricing.add_floors(road, layout, place + sample * cycle, longest, 1.0 / samples, False, own)

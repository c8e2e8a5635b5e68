"""Closures priced in full before a search asks for them, where the quick floors are too low to guide it.

The closures of one crew and duration all close the same length, so their queues soon fall in with each other.
They are priced from the last start to the first. Each is followed only until its queue is `CLOSE` to that of
a later start, which is never the longer. The rest of its cost is at least that one's, and is read from it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optimizer.exact.table import Table
from optimizer.problem.definition import Problem
from wzsim import pricing
from wzsim.pricing import CLEAR, STATE, State, difference, no_worse, read_state, write_state
from wzsim.road.arrays import Floats, Record, Records, Road, spells_of_traffic
from wzsim.road.days import Days
from wzsim.support.jit import compiled, shared

DETOUR_BUDGET = 5_000_000  # intervals of equilibrium to solve ahead of need
MOST_ON_DAYS = 6_000_000  # closures to price so on the sample of days. With more, none is priced ahead
REMEMBERED = 12  # of a closure's first intervals

CLOSE = 6.0  # vehicles, which make a difference of a few dollars

_LATER = np.dtype(
    [
        ("state", STATE),  # at this time, of a closure that starts later than the one being priced
        ("to_come", "f8"),  # dollars from this time on. Only the difference between two times has a meaning
        ("is_known", "?"),
    ],
    align=True,
)
_INTERVAL = np.dtype([("spell", "i8"), ("before", STATE), ("after", STATE), ("dollars", "f8")])


class _Closures(NamedTuple):
    """Those of one crew and duration."""

    layout: int
    duration: int
    length: float
    with_clearing: bool
    wanted: Records  # [start]
    spells: Records  # [time]: intervals with the same number have the same traffic


def price_ahead(problem: Problem, table: Table, first: int = 0, budgets: int = 1) -> Iterator[int]:
    """Raise the table's floors to the closures' costs.

    It yields each duration that is done, from the `first`, so that the caller can stop when time is short.
    For the mean day, it may spend so many `budgets`.
    """
    (rows, _, durations) = table.floors.shape
    days = problem.days if problem.expected else None
    road = (days.road if days else problem.road)._replace(
        follows_tail=False, max_queue=np.inf, max_delay=np.inf, prices=problem.road.prices
    )
    starts, budget = (days.samples * days.cycle, np.inf) if days else (rows, DETOUR_BUDGET * budgets)
    longest_works = problem.road.crews["longest_work"][:, None]
    lengths = table.works.clip(road.links.shortest_work, longest_works) + road.links.taper_length
    if not (road.has_rough_floors and road.prices.time):
        return
    if days and (road.two_lane or starts * np.count_nonzero(np.diff(lengths)) > MOST_ON_DAYS):
        return
    later = np.zeros(starts + durations, dtype=_LATER)
    recent = np.zeros(REMEMBERED, dtype=_INTERVAL)
    spells = spells_of_traffic(road, starts + durations)
    users = np.zeros(starts)
    places = np.arange(rows)
    allowed = _longest_from_each_place(problem, table, days)
    for duration in range(max(first, int(problem.space.shortest.min())), durations):
        for crew, (shorter, length) in enumerate(lengths[:, duration - 1 : duration + 1].tolist()):
            floors = table.floors[:, crew, duration]
            # A closure that outlasts a whole stage's work is seldom worth having, so a rough floor will do.
            is_idle = table.works[crew, duration - 1] >= problem.stages.lengths.max()
            if (days or is_idle) and shorter == length and duration > problem.space.shortest[crew]:
                np.maximum(floors, table.floors[:, crew, duration - 1], out=floors)
                continue
            layout = problem.road.crews[crew]["layout"]
            wanted = np.resize(allowed[crew] >= duration, starts)
            if not (wanted.any() and pricing.has_rough_floors(road, layout)):
                continue
            closures = _Closures(
                layout=layout,
                duration=duration,
                length=length,
                with_clearing=table.counts_clearing,
                wanted=wanted,
                spells=spells,
            )
            budget -= _price_duration(road, closures, later[: starts + duration], recent, users)
            works = problem.road.crews[crew]["setup_cost"] + table.rentals[places + duration]
            works -= table.rentals[places]
            if days:
                mean = users.reshape(days.samples, days.cycle).mean(axis=0)
                np.maximum(floors, works + mean[places % days.cycle], out=floors)
            else:
                np.maximum(floors, works + users, out=floors)
        yield duration
        if budget <= 0:
            return


def _longest_from_each_place(problem: Problem, table: Table, days: Days | None) -> Records:
    """By [crew, place], in the cycle of the days if they are priced."""
    places = table.places % days.cycle if days else table.places
    longest = np.zeros((len(problem.road.crews), days.cycle if days else len(table.floors)), dtype=np.int64)
    for own, latest_end in zip(longest, problem.space.latest_end, strict=True):
        np.maximum.at(own, places, latest_end - np.arange(len(places)))
    return longest


@compiled
def _price_duration(road: Road, closures: _Closures, later: Records, recent: Records, users: Floats) -> int:
    """Floors under what road users pay for the closures that are wanted. Returns the work that it took.

    Closures that start in the same traffic begin alike, so `recent` holds the last one's first intervals.
    """
    for interval in recent:
        interval.spell = -1
    for time in later:
        time.is_known = False
    solved = 0
    for start in range(len(users) - 1, -1, -1):
        users[start] = 0.0
        if closures.wanted[start]:
            solved += _join(road, closures, start, later, recent)
            end = start + closures.duration
            users[start] = later[start].to_come - later[end].to_come
            state = read_state(later[end].state)
            if closures.with_clearing and not pricing.is_clear(state):
                users[start] += pricing.dollars(road, pricing.clear(road, end, state))
    return solved


@shared
def _join(road: Road, closures: _Closures, start: int, later: Records, recent: Records) -> int:
    """Put the closure from this start into `later`, until it falls in with those there. Returns its work."""
    cycle = (len(road.steps) - road.repeat_from) // road.stride
    solved = 0
    now = start
    state = CLEAR
    while not (later[now].is_known and difference(state, read_state(later[now].state)) < CLOSE):
        write_state(later[now].state, state)
        if now == start + closures.duration:
            break
        before = now - cycle
        has_repeated = before >= start and before * road.stride >= road.repeat_from
        if has_repeated and difference(state, read_state(later[before].state)) < 1e-9:
            later[now].to_come = later[before].to_come
            state = read_state(later[before + 1].state)
        else:
            interval = recent[min(now - start, len(recent) - 1)]
            solved += _follow(road, closures, now, state, interval)
            later[now].to_come = interval.dollars  # for that interval alone, until they are summed below
            state = read_state(interval.after)
        now += 1
    for time in range(now - 1, start - 1, -1):
        later[time].to_come += later[time + 1].to_come
        later[time].is_known = True
    return solved


@shared
def _follow(road: Road, closures: _Closures, now: int, state: State, interval: Record) -> int:
    """Note what happens in this interval, unless the record holds that for a queue that is only just shorter.

    Returns the work that it took.
    """
    before = read_state(interval.before)
    if (
        interval.spell == closures.spells[now]
        and no_worse(before, state)
        and difference(state, before) < CLOSE
    ):
        return 0
    impact = pricing.close(road, closures.layout, now, now + 1, closures.length, state)
    interval.spell = closures.spells[now]
    interval.dollars = pricing.dollars(road, impact)
    write_state(interval.before, state)
    write_state(interval.after, impact.state)
    return 1

"""Closures priced in full before a search asks for them, where the quick floors are too low to guide it.

The closures of one crew and duration all close the same length, so their queues soon fall in with each other.
They are priced from the last start to the first. Each is followed only until its queue is `CLOSE` to that of
a later start, which is never the longer. The rest of its cost is at least that one's, and is read from it.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import Annotated, NamedTuple

import numpy as np

from optimizer.exact.table import Table
from optimizer.parallel.threads import Threads
from optimizer.problem.clock import is_overdue
from optimizer.problem.definition import Problem
from optimizer.problem.within_limits import longest_by_place
from wzsim import pricing
from wzsim.pricing import CLEAR, STATE, State, difference, no_worse, read_state, write_state
from wzsim.road.arrays import Road, spells_of_traffic
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Floats, Record, Records, dtype_of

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


class _Interval(Record):
    spell: int
    before: Annotated[Record, STATE]
    after: Annotated[Record, STATE]
    dollars: float


_INTERVAL = dtype_of(_Interval)


class _Closures(NamedTuple):
    """The closures of one crew and duration."""

    layout: int
    duration: int
    length: float
    with_clearing: bool
    wanted: Records  # [start]
    spells: Records  # [time]: intervals with the same number have the same traffic


class _Pricer:
    """Works out floors for the table, by [place]. It writes to nothing, so threads can share it."""

    def __init__(self, problem: Problem, table: Table) -> None:
        self._problem = problem
        self._table = table
        self._days = days = problem.days if problem.expected else None
        self._road = (days.road if days else problem.road)._replace(
            follows_tail=False, max_queue=np.inf, max_delay=np.inf, prices=problem.road.prices
        )
        self._starts = days.samples * days.cycle if days else len(table.floors)
        links = problem.road.links
        longest_works = problem.road.crews["longest_work"][:, None]
        self._lengths = table.works.clip(links.shortest_work, longest_works) + links.taper_length

    @property
    def is_worth_it(self) -> bool:
        closures = self._starts * np.count_nonzero(np.diff(self._lengths))
        if self._days and (self._road.two_lane or closures > MOST_ON_DAYS):
            return False
        return bool(self._road.has_rough_floors and self._road.prices.time)

    @cached_property
    def _spells(self) -> Records:
        return spells_of_traffic(self._road, self._starts + self._table.floors.shape[2])

    @cached_property
    def _allowed(self) -> Records:
        """The longest closure by [crew, place], in the cycle of the days if they are priced."""
        cycle = self._days.cycle if self._days else len(self._table.floors)
        return longest_by_place(self._problem.space.latest_end, self._table.places % cycle, cycle)

    @cached_property
    def _is_rough(self) -> list[bool]:
        return [pricing.has_rough_floors(self._road, layout) for layout in self._problem.road.crews["layout"]]

    def takes_shorters_floors(self, crew: int, duration: int) -> bool:
        """Whether to make do with the floors of a closure of the same length that ends an interval sooner.

        A closure that outlasts a whole stage's work is seldom worth having.
        """
        problem = self._problem
        is_idle = self._table.works[crew, duration - 1] >= problem.stages.lengths.max()
        is_same_length = self._lengths[crew, duration - 1] == self._lengths[crew, duration]
        return bool((self._days or is_idle) and is_same_length and duration > problem.space.shortest[crew])

    def floors(self, task: tuple[int, int]) -> tuple[Floats | float, int]:
        """The floors of one duration and crew, and the work that they took. 0 where nothing was priced."""
        duration, crew = task
        if self.takes_shorters_floors(crew, duration) or not self._is_rough[crew]:
            return 0.0, 0
        if not (wanted := self._allowed[crew] >= duration).any():
            return 0.0, 0
        table = self._table
        closures = _Closures(
            layout=self._problem.road.crews[crew]["layout"],
            duration=duration,
            length=self._lengths[crew, duration],
            with_clearing=table.counts_clearing,
            wanted=np.tile(wanted, self._starts // len(wanted)),
            spells=self._spells,
        )
        users = np.zeros(self._starts)
        later = np.zeros(self._starts + duration, dtype=_LATER)
        recent = np.full(REMEMBERED, -1, dtype=_INTERVAL)
        work = _price_duration(self._road, closures, later, recent, users)
        places = np.arange(len(table.floors))
        if days := self._days:
            users = users.reshape(days.samples, days.cycle).mean(axis=0)[places % days.cycle]
        rental = table.rentals[places + duration] - table.rentals[places]
        return self._problem.road.crews[crew]["setup_cost"] + rental + users, work


def price_ahead(
    problem: Problem, table: Table, first: int = 0, budgets: int = 1, threads: Threads | None = None
) -> Iterator[int]:
    """Raise the table's floors to just under the closures' costs.

    It yields each duration that is done, from the `first`, so that the caller can stop when time is short.
    For the mean day, it may spend so many `budgets`. On days that vary it uses the `threads`.
    """
    pricer = _Pricer(problem, table)
    if not pricer.is_worth_it:
        return
    _, crews, stop = table.floors.shape
    durations = range(max(first, int(problem.space.shortest.min())), stop)
    budget = np.inf if problem.expected else DETOUR_BUDGET * budgets
    map_tasks = threads.map if threads and problem.expected else map
    answers = map_tasks(pricer.floors, product(durations, range(crews)))
    for duration in durations:
        for crew in range(crews):
            if is_overdue():
                return
            floors, work = next(answers)
            if pricer.takes_shorters_floors(crew, duration):
                floors = table.floors[:, crew, duration - 1]
            np.maximum(table.floors[:, crew, duration], floors, out=table.floors[:, crew, duration])
            budget -= work
        yield duration
        if budget <= 0:
            return


@compiled
def _price_duration(road: Road, closures: _Closures, later: Records, recent: Records, users: Floats) -> int:
    """Floors under what road users pay for the closures that are wanted. Returns the work that it took.

    Closures that start in the same traffic begin alike, so `recent` holds the last one's first intervals.
    """
    solved = 0
    for start in range(len(users) - 1, -1, -1):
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
def _follow(road: Road, closures: _Closures, now: int, state: State, interval: _Interval) -> int:
    """Note what happens in this interval, unless the record holds that for a queue that is only just shorter.

    Returns the work that it took.
    """
    before = read_state(interval.before)
    is_same_traffic = interval.spell == closures.spells[now]
    if is_same_traffic and no_worse(before, state) and difference(state, before) < CLOSE:
        return 0
    impact = pricing.close(road, closures.layout, now, now + 1, closures.length, state)
    interval.spell = closures.spells[now]
    interval.dollars = pricing.dollars(road, impact)
    write_state(interval.before, state)
    write_state(interval.after, impact.state)
    return 1

"""How long one crew's closure may last from each start in a week. Times are intervals."""

from bisect import bisect_left
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from wzsim.pricing import (
    CLEAR,
    Effect,
    breaks_limits,
    clear,
    close,
    difference,
    is_clear,
    is_reliable,
    passes_max_queue,
    reopen,
)
from wzsim.road.arrays import Road, closed_length
from wzsim.road.days import Days
from wzsim.scenario.checked import Scenario
from wzsim.scenario.derived import widened
from wzsim.scenario.stages import settings_of
from wzsim.schedule.constraints import forbidden_times, longest_closures, shortest_closure, too_busy
from wzsim.support.jit import compiled, shared

LONGEST = 168  # hours that the chart looks ahead
QUARTERS = 4
WEEK = 168 * QUARTERS
SAME_QUEUE = 1e-10  # vehicles


def is_unlimited(scenario: Scenario) -> bool:
    """Whether no rule keeps a closure out of the busy hours."""
    limits = scenario.limits
    return (
        limits.max_queue is None
        and limits.max_delay is None
        and not (limits.windows or limits.max_lane_volume)
    )


class CrewWeek:
    """A crew's closure, alone on the road, in a week that starts on Monday at 00:00."""

    def __init__(self, week: Scenario, road: Road, days: Days | None, crew: int) -> None:
        """`crew` is a row of `Road.crews`."""
        self.crew = crew
        setting, number = divmod(crew, len(week.crews))
        self.name = week.crews[number].name
        self.width = widened(week, number, settings_of(week)[setting].least_closed)
        self.shortest = shortest_closure(week, road, crew)
        self._days = days
        self.layout = int(road.crews[crew]["layout"])
        self.road = road
        self.week = week
        ahead = WEEK + LONGEST * QUARTERS
        busy = too_busy(week, road, crew, ahead, needs_room=is_unlimited(week))
        bars = forbidden_times(week, ahead) | busy
        self._until_barred = {key: _until_first(times) for key, times in bars.items()}
        self._longest = longest_closures(week, road, crew)
        most = np.full(WEEK, min(LONGEST * QUARTERS, *self._longest.values()))
        self._most = np.min([most, *self._until_barred.values()], axis=0)
        self._has_detour = week.open_detour is not None
        self._chooses_greens = week.work_zone.control == "signal" and not week.work_zone.green_seconds

    def effects(self, start: int, intervals: int) -> tuple[Effect, Effect]:
        """A closure's effects on the mean traffic: while it is up, and after it."""
        return self._effects(start, start + intervals, self._length(intervals))

    def fits(self, start: int, intervals: int) -> bool:
        return intervals <= int(self._most[start]) and self._keeps_limits(start, intervals)

    def longest(self, start: int, guess: int = 0) -> int:
        """The longest closure from this start. A right guess spares the bisection."""
        return _last_to_pass(partial(self._keeps_limits, start), int(self._most[start]), guess)

    @cached_property
    def longest_from_each_start(self) -> list[int]:
        """A closure tends to end when the one that starts just before it does."""
        if not self._days and self._length(0) == self._length(WEEK):
            longest = self._most.copy()
            if self.road.is_limited:
                _cut_to_limits(self.road, self.layout, self._length(0), longest)
            return list(longest.tolist())
        found = [self.longest(0)]
        for start in range(1, WEEK):
            found.append(self.longest(start, found[-1] - (found[-1] < LONGEST * QUARTERS)))
        return found

    def safe_from_each_start(self) -> list[int]:
        """The longest closures that keep the limits however early they end.

        One that ends earlier closes less road, which can be worse: fewer drivers take a detour, and the
        greens that are chosen for a signal shrink in steps.
        """
        longest = self.longest_from_each_start
        if not self.road.is_limited or self._length(0) == self._length(WEEK):
            return longest
        if self._has_detour:
            return [self._longest_at_least_length(start, most) for start, most in enumerate(longest)]
        if self._chooses_greens:
            return [self._before_first_to_fail(start, most) for start, most in enumerate(longest)]
        return longest

    def cleared_at(self, start: int, end: int) -> int:
        """The first time after a closure's end at which its queue is gone, with the mean traffic."""
        return _cleared_at(self.road, self.layout, start, end, self._length(end - start))

    def ended_by(self, start: int, longest: int) -> str | None:
        """The key that keeps the longest closure from being longer."""
        if longest == self._most[start]:
            return next((key for key, limit in self._limits(start).items() if limit == longest), None)
        effects = self.effects(start, longest + 1)
        if not breaks_limits(self.road, *effects):
            return "limits.reliability"
        return "limits.max_queue" if passes_max_queue(self.road, *effects) else "limits.max_delay"

    def _length(self, intervals: int) -> float:
        return float(closed_length(self.road, self.crew, intervals))

    def _limits(self, start: int) -> dict[str, int]:
        return {key: int(until[start]) for key, until in self._until_barred.items()} | self._longest

    def _effects(self, start: int, end: int, length: float) -> tuple[Effect, Effect]:
        impact = close(self.road, self.layout, start, end, length, CLEAR)
        return impact, clear(self.road, end, impact.state)

    def _keeps_limits(self, start: int, intervals: int, length: float | None = None) -> bool:
        """Whether queue and delay keep their limits. The length is by default what the crew gets done."""
        end = start + intervals
        if length is None:
            length = self._length(intervals)
        if self.road.is_limited and breaks_limits(self.road, *self._effects(start, end, length)):
            return False
        return not self._days or is_reliable(self._days, self.layout, start, end, length)

    def _longest_at_least_length(self, start: int, most: int) -> int:
        return _last_to_pass(partial(self._keeps_limits, start, length=self._length(0)), most, guess=most)

    def _before_first_to_fail(self, start: int, most: int) -> int:
        """Once a closure has its full length, a longer one can only be worse."""
        full_length = self._length(most)
        for intervals in range(1, most):
            if self._length(intervals) == full_length:
                break
            if not self._keeps_limits(start, intervals):
                return intervals - 1
        return most


def _until_first(barred: NDArray[np.bool_]) -> NDArray[np.int_]:
    """From each start in the week, the intervals before the first that is barred."""
    bars, starts = np.append(np.flatnonzero(barred), len(barred)), np.arange(WEEK)
    return bars[np.searchsorted(bars, starts)] - starts


@compiled
def _cleared_at(road: Road, layout: int, start: int, end: int, length: float) -> int:
    state = close(road, layout, start, end, length, CLEAR).state
    time = end
    while time == end or not is_clear(state):
        state = reopen(road, time, time + 1, state).state
        time += 1
    return time


@shared
def _joins_next(road: Road, layout: int, start: int, most: int, length: float) -> bool:
    """Whether a closure keeps the limits until it has the queue of one that starts an interval later."""
    for intervals in (1, 3, 9, 27):
        end = start + intervals
        if 3 * intervals - 2 > most:  # a search would cost no more
            break
        effect = close(road, layout, start, end, length, CLEAR)
        later = close(road, layout, start + 1, end, length, CLEAR).state if intervals > 1 else CLEAR
        if difference(effect.state, later) < SAME_QUEUE:
            return not breaks_limits(road, effect, clear(road, end, effect.state))
    return False


@compiled
def _cut_to_limits(road: Road, layout: int, length: float, longest: NDArray[np.int_]) -> None:
    """Cut the longest closure from each start to what keeps the limits, where all close the same length.

    It works back from the week's end, since a closure tends to end when the next one does. One that
    joins the next needs no search.
    """
    for start in range(WEEK - 1, -1, -1):
        low, high = 0, longest[start]
        tried = min(high, longest[min(start + 1, WEEK - 1)] + 1)
        if start < WEEK - 1 and _joins_next(road, layout, start, tried, length):
            low = high = tried
        stride = 1
        while low < high:
            effect = close(road, layout, start, start + tried, length, CLEAR)
            if breaks_limits(road, effect, clear(road, start + tried, effect.state)):
                high = tried - 1
                tried -= stride
            else:
                low = tried
                tried += stride
            stride *= 2
            if not low < tried <= high:
                tried = (low + high + 1) // 2
        longest[start] = low


def _last_to_pass(passes: Callable[[int], bool], most: int, guess: int) -> int:
    """The greatest number up to `most` that passes, or 0, if all below one that passes do too."""
    low = 0
    high = most
    for tried in (min(guess, high), guess + 1):
        if low < tried <= high:
            low, high = (tried, high) if passes(tried) else (low, tried - 1)
    return low + bisect_left(range(low + 1, high + 1), True, key=lambda number: not passes(number))

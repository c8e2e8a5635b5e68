"""How long one crew's closure may last from each start in a week. Times are intervals."""

from bisect import bisect_left
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from wzsim.pricing import (
    CLEAR,
    Effect,
    breaks_limits,
    clear,
    close,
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

LONGEST = 168  # hours that the chart looks ahead
QUARTERS = 4
WEEK = 168 * QUARTERS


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
        self._bars = forbidden_times(week, ahead) | busy
        self._longest = longest_closures(week, road, crew)
        self._has_detour = week.open_detour is not None
        self._chooses_greens = week.work_zone.control == "signal" and not week.work_zone.green_seconds

    def effects(self, start: int, intervals: int) -> tuple[Effect, Effect]:
        """A closure's effects on the mean traffic: while it is up, and after it."""
        return self._effects(start, start + intervals, self._length(intervals))

    def fits(self, start: int, intervals: int) -> bool:
        return intervals <= self._most(start) and self._keeps_limits(start, intervals)

    def longest(self, start: int, guess: int = 0) -> int:
        """The longest closure from this start. A right guess spares the bisection."""
        return _last_to_pass(partial(self._keeps_limits, start), self._most(start), guess)

    @cached_property
    def longest_from_each_start(self) -> list[int]:
        """A closure tends to end when the one that starts just before it does."""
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
        state = self.effects(start, end - start)[0].state
        time = end
        while time == end or not is_clear(state):
            state = reopen(self.road, time, time + 1, state).state
            time += 1
        return time

    def ended_by(self, start: int, longest: int) -> str | None:
        """The key that keeps the longest closure from being longer."""
        if longest == self._most(start):
            return next((key for key, limit in self._limits(start).items() if limit == longest), None)
        effects = self.effects(start, longest + 1)
        if not breaks_limits(self.road, *effects):
            return "limits.reliability"
        return "limits.max_queue" if passes_max_queue(self.road, *effects) else "limits.max_delay"

    def _length(self, intervals: int) -> float:
        return float(closed_length(self.road, self.crew, intervals))

    def _limits(self, start: int) -> dict[str, int]:
        until = {key: int(np.append(times[start:], True).argmax()) for key, times in self._bars.items()}
        return until | self._longest

    def _most(self, start: int) -> int:
        return min(LONGEST * QUARTERS, *self._limits(start).values())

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


def _last_to_pass(passes: Callable[[int], bool], most: int, guess: int) -> int:
    """The greatest number up to `most` that passes, or 0, if all below one that passes do too."""
    low = 0
    high = most
    for tried in (min(guess, high), guess + 1):
        if low < tried <= high:
            low, high = (tried, high) if passes(tried) else (low, tried - 1)
    return low + bisect_left(range(low + 1, high + 1), True, key=lambda number: not passes(number))

"""How long one crew's closure may last from each start in a week. Times are intervals."""

from bisect import bisect_left

import numpy as np

from wzsim.pricing import CLEAR, Effect, breaks_limits, clear, close, is_reliable, passes_max_queue
from wzsim.road.arrays import Road, closed_length
from wzsim.road.days import Days
from wzsim.scenario.model import Scenario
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
        self.name = week.crews[crew % len(week.crews)].name
        self.shortest = shortest_closure(week, road, crew)
        self._days = days
        self.layout = int(road.crews[crew]["layout"])
        self.road = road
        ahead = WEEK + LONGEST * QUARTERS
        busy = too_busy(week, road, crew, ahead, needs_room=is_unlimited(week))
        self._bars = forbidden_times(week, ahead) | busy
        self._longest = longest_closures(week, road, crew)

    def effects(self, start: int, intervals: int) -> tuple[Effect, Effect]:
        """On the mean traffic: while the closure is up, and after it."""
        impact = close(self.road, self.layout, start, start + intervals, self._length(intervals), CLEAR)
        return impact, clear(self.road, start + intervals, impact.state)

    def fits(self, start: int, intervals: int) -> bool:
        return intervals <= self._most(start) and self._keeps_limits(start, intervals)

    def longest(self, start: int, guess: int = 0) -> int:
        """A right guess spares the bisection."""
        low = 0
        high = self._most(start)
        for tried in (min(guess, high), guess + 1):
            if low < tried <= high:
                low, high = (tried, high) if self._keeps_limits(start, tried) else (low, tried - 1)
        longer = range(low + 1, high + 1)
        return low + bisect_left(longer, True, key=lambda each: not self._keeps_limits(start, each))

    def longest_from_each_start(self) -> list[int]:
        """A closure tends to end when the one that starts just before it does."""
        found = [self.longest(0)]
        for start in range(1, WEEK):
            found.append(self.longest(start, found[-1] - (found[-1] < LONGEST * QUARTERS)))
        return found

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

    def _keeps_limits(self, start: int, intervals: int) -> bool:
        """Those on the queue and the delay."""
        if self.road.is_limited and breaks_limits(self.road, *self.effects(start, intervals)):
            return False
        end = start + intervals
        length = self._length(intervals)
        return not self._days or is_reliable(self._days, self.layout, start, end, length)

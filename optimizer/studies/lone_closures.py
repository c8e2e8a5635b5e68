"""Closures of one length, each alone on the road, in a typical week. Times are minutes from Monday 00:00."""

import math
from collections.abc import Sequence

import numpy as np

from wzsim.export.rates.sheet import Rate
from wzsim.pricing import CLEAR, days_of, on_sample, road_of
from wzsim.road.arrays import Floats, Records, cycle_places
from wzsim.road.costs import Usage, combined, usage_of, user_cost
from wzsim.road.days import Days
from wzsim.scenario.checked import Scenario
from wzsim.schedule.constraints import too_busy
from wzsim.support.clock import WEEK
from wzsim.support.jit import compiled

WEEKS = 3  # a window may start at the end of the horizon's first week, last a week, and run late


class LoneClosures:
    """They keep the scenario's clock, and its grid as far as they can, so they cost what `evaluate` says."""

    def __init__(self, scenario: Scenario, crew: int, length: float, times: Sequence[int]) -> None:
        """Each closure starts and ends at a multiple of what all the `times` are multiples of."""
        self._origin = scenario.clock.minute_of_week
        self._grid = math.gcd(scenario.project.interval_minutes, self._origin, *times)
        project = scenario.project.model_copy(update={"interval": self._grid / 60})
        scenario = scenario.model_copy(update={"project": project})
        road = road_of(scenario)
        mean_day = Days(road=road, samples=1, cycle=0, failures_allowed=0)
        days = days_of(scenario) if scenario.days_vary else mean_day
        # No rate needs the queue's reach, but a two-lane road's longest delay is found along with it.
        self._days = days._replace(road=days.road._replace(follows_tail=scenario.two_lane))
        self._layout = int(road.crews[crew]["layout"])
        self._length = length
        intervals = WEEKS * WEEK // self._grid
        self._places = cycle_places(road, intervals)
        bars = too_busy(scenario, road, crew, intervals)
        self._unpriced = np.zeros(intervals, dtype=bool)
        for key in bars.keys() & {"work_zone.capacity", "detour.capacity"}:
            self._unpriced |= bars[key]
        self._known: dict[tuple[int, ...], tuple[Floats, Floats]] = {}

    def rate(self, start: int, end: int) -> Rate:
        return self.prolonged(start, end, ())[0]

    def prolonged(self, start: int, end: int, minutes_more: Sequence[int]) -> list[Rate]:
        """A closure's rate, and then what keeping it up for each of so many more minutes adds to that."""
        ends = [end, *(end + minutes for minutes in minutes_more)]
        first = (start - self._origin) % WEEK // self._grid
        lasting = np.array([(later - start) // self._grid for later in ends])
        usages, delays = self._mean_effects(first, lasting)
        added = np.vstack([usages[:1], usages[1:] - usages[0]])
        return [
            Rate(
                start=start,
                end=ends[number],
                cost=user_cost(self._days.road.prices, usage),
                usage=usage,
                longest_delay=float(delays[number]) * 60,
                is_understated=bool(self._unpriced[first : first + lasting[number]].any()),
            )
            for number, usage in enumerate(map(Usage._make, added.tolist()))
        ]

    def _mean_effects(self, first: int, lasting: Records) -> tuple[Floats, Floats]:
        """Where every day has the same traffic, one day's closures serve for all."""
        key = (int(self._places[first]), *lasting.tolist())
        if key not in self._known:
            usages = np.zeros((len(lasting), len(Usage._fields)))
            delays = np.zeros(len(lasting))
            _add_samples(self._days, self._layout, first, first + lasting, self._length, usages, delays)
            self._known[key] = usages / self._days.samples, delays / self._days.samples
        return self._known[key]


@compiled
def _add_samples(
    days: Days, layout: int, start: int, ends: Records, length: float, usages: Floats, delays: Floats
) -> None:
    """For each end, the usage and the longest delay. A longer closure goes on from where the last ended."""
    for sample in range(days.samples):
        state = CLEAR
        while_up = usage_of()
        delay = 0.0
        reached = start
        for number in range(len(ends)):
            effect, clearing = on_sample(days, sample, layout, reached, ends[number], length, state)
            state = effect.state
            reached = ends[number]
            while_up = combined(while_up, effect.usage)
            delay = max(delay, effect.longest_delay)
            delays[number] += max(delay, clearing.longest_delay)
            for column, quantity in enumerate(combined(while_up, clearing.usage)):
                usages[number, column] += quantity

"""The lane closure chart: for each hour of the week, how long a closure that starts then may last."""

from bisect import bisect_left
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from wzsim.analytic.expected import is_reliable
from wzsim.analytic.flow import (
    FOREVER,
    NONE,
    Impact,
    breaks_limits,
    close_lane,
    passes_max_queue,
    queue_reach,
    reopen,
)
from wzsim.road.arrays import Road, at_width, closed_length
from wzsim.road.build import build_road
from wzsim.road.days import Days, sample_days
from wzsim.scenario.model import Scenario
from wzsim.schedule.constraints import forbidden_times, longest_closures, shortest_closure, too_busy
from wzsim.support.clock import WEEKDAYS

if TYPE_CHECKING:
    import pandas

LONGEST = 168  # hours that the chart looks ahead
QUARTERS = 4


@dataclass(frozen=True)
class Window:
    day: str
    hour: int
    hours: float
    """The longest closure that could start now, up to a week."""
    usable: bool
    """Whether that is as long as the shortest closure allowed."""
    ended_by: str | None
    """The key that keeps it from being longer."""
    longest_queue: float
    """Vehicles, from a closure of that duration."""
    queue_length: float | None
    longest_delay: float
    """Minutes."""


@dataclass(frozen=True)
class ClosureChart:
    scenario: Scenario = field(repr=False)
    crew: str
    """The fastest that may work. It closes the greatest length."""
    assumed_no_queue: bool
    """The scenario limits neither queue, delay nor hours, so a closure ends where it would cause a queue."""
    windows: tuple[Window, ...]

    def to_dict(self) -> dict[str, Any]:
        head = {"scenario": self.scenario.name, "units": self.scenario.units, "crew": self.crew}
        return head | {"assumed_no_queue": self.assumed_no_queue, "windows": list(map(asdict, self.windows))}

    def to_frame(self) -> "pandas.DataFrame":
        import pandas

        return pandas.DataFrame(self.windows)


def windows(scenario: Scenario) -> ClosureChart:
    """The chart for a typical week. The project's start, deadline and blackout dates play no part in it."""
    project = scenario.project.model_copy(
        update={"start": "Mon 00:00", "interval": 1 / QUARTERS, "not_before": None}
    )
    week = scenario.model_copy(update={"project": project})
    road = build_road(week)
    crew = min(scenario.usable_crews, key=lambda each: scenario.crews[each].unit_time)
    no_queue = not (
        road.is_limited or road.two_lane or scenario.limits.windows or scenario.limits.max_lane_volume
    )
    if no_queue:
        road = road._replace(max_queue=0.0)
    ahead = (168 + LONGEST) * QUARTERS
    bars = forbidden_times(week, ahead) | too_busy(week, road, crew, ahead)
    road = at_width(road, road.crews[crew]["width"])
    days = sample_days(week) if scenario.limits.reliability and scenario.days_vary else None
    found = []
    for hour in range(168):
        start = hour * QUARTERS
        limits = {key: int(np.append(times[start:], True).argmax()) for key, times in bars.items()}
        limits |= longest_closures(week, road, crew)
        found.append(_window(week, road, days, crew, start, limits))
    return ClosureChart(scenario, scenario.crews[crew].name, no_queue, tuple(found))


def _window(
    scenario: Scenario, road: Road, days: Days | None, crew: int, start: int, limits: dict[str, int]
) -> Window:
    def effects(intervals: int) -> tuple[Impact, Impact]:
        impact = close_lane(road, start, start + intervals, float(closed_length(road, crew, intervals)), NONE)
        return impact, reopen(road, start + intervals, FOREVER, impact.queue)

    def is_unreliable(days: Days, intervals: int) -> bool:
        return not is_reliable(
            days,
            start,
            start + intervals,
            float(closed_length(road, crew, intervals)),
            int(road.crews[crew]["width"]),
        )

    most = min(LONGEST * QUARTERS, *limits.values())
    intervals = bisect_left(range(1, most + 1), True, key=lambda each: breaks_limits(road, *effects(each)))
    ended_by = next((key for key, limit in limits.items() if limit == intervals), None)
    if intervals < most:
        ended_by = (
            "limits.max_queue" if passes_max_queue(road, *effects(intervals + 1)) else "limits.max_delay"
        )
    if days and intervals and is_unreliable(days, intervals):
        intervals = bisect_left(range(1, intervals), True, key=lambda each: is_unreliable(days, each))
        ended_by = "limits.reliability"
    queue, delay = np.max(
        [(each.longest_queue, each.longest_delay) for each in effects(intervals)], axis=0
    ).tolist()
    day, hour = divmod(start // QUARTERS, 24)
    usable = intervals >= shortest_closure(scenario, road, crew)
    return Window(
        WEEKDAYS[day],
        hour,
        intervals / QUARTERS,
        usable,
        ended_by,
        queue,
        scenario.queue_length(queue_reach(road, *effects(intervals))),
        delay * 60,
    )

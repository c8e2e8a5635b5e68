"""The permitted spans: stretches of a week that can be closed from end to end, and so can any part of them.

Those that are as long as they can be often overlap: a closure that starts in the tail of the evening peak
must end sooner than one that starts after it. A reader would join them into one, so only some are listed.
Times are quarters of an hour from Monday 00:00.

The longest is listed, then the longest of what is left, each with time for its queue to clear. So
`max_closure` cuts a quiet weekend into several. Spans lie on the grid of `project.interval`. None is under
`min_closure`, nor under an hour unless all are.

A width is tried with its fastest crew, which closes the greatest length. A shorter length can be worse, so
with a detour the least length is tried too, and at a signal with chosen greens every earlier end.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimizer.studies.chart.longest_closure import QUARTERS, WEEK, CrewWeek
from optimizer.studies.chart.whole_corridor import CorridorWeek
from wzsim.scenario.checked import Scenario
from wzsim.support.clock import WEEKDAYS, format_time

HOURS = WEEK // QUARTERS
MINUTES = 60 // QUARTERS
_TIMES = np.arange(2 * WEEK)  # a span may run into the next week


@dataclass(frozen=True)
class PermittedSpan:
    """One closure may fill it, or any part of it, and keep every limit."""

    start: float
    """Hours from Monday 00:00."""
    end: float
    """Over 168 where the span runs into the next week."""
    when: str
    longest_closure: float
    """Hours. It is the whole span."""


@dataclass(frozen=True)
class PermittedWidth:
    """When a closure of one width may be up."""

    lanes_closed: int
    open_lanes: int | None
    crew: str
    """The fastest of that width."""
    spans: tuple[PermittedSpan, ...]
    kind: str = "lane"
    """Or "full", or "crossover"."""

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"spans": [dict(vars(span)) for span in self.spans]}


def permitted_spans(scenario: Scenario, crew: CrewWeek | CorridorWeek) -> tuple[PermittedSpan, ...]:
    """The longest span, then the longest of what is left, and so on, in the order of the week.

    Each one's queue clears before the next starts. They keep to the scenario's grid where they can.
    None is under an hour, unless all are.
    """
    starts = _TIMES[:WEEK]
    own_ends = _TIMES + np.tile(crew.safe_from_each_start(), 2)
    ends = _least_from_here_on(own_ends)[:WEEK]  # so that a closure which starts later may stay as long
    if (ends - starts == WEEK).all():
        return (span_between(0, WEEK),)
    on_grid = _grid(scenario)
    last_on_grid = np.maximum.accumulate(np.where(on_grid, _TIMES, 0))
    shortest = max(crew.shortest, min(QUARTERS, int((ends - starts).max())))
    taken = np.zeros(WEEK, dtype=bool)
    spans: list[PermittedSpan] = []
    while True:
        free_until = _least_from_here_on(np.where(np.tile(taken, 2), _TIMES, 2 * WEEK))[:WEEK]
        free_until = np.minimum(free_until, starts + WEEK)
        ends = last_on_grid[np.clip(free_until - 1, starts, ends)]
        lasting = (ends - starts) * on_grid[:WEEK]
        if lasting.max() < shortest:
            return tuple(sorted(spans, key=lambda span: span.start))
        start = int(np.argmax(2 * lasting + (starts % QUARTERS == 0)))  # of equals, one on the hour
        end = int(ends[start])
        cleared = crew.cleared_at(start, end)
        if cleared > free_until[start]:
            ends[start] -= 1
        else:
            taken[np.arange(start, cleared) % WEEK] = True
            spans.append(span_between(start, end))


def lanes_by_hour(widths: Iterable[PermittedWidth]) -> list[int]:
    """The most lanes that may be closed through each hour. No run of hours joins two spans."""
    spans = [(width.lanes_closed, span) for width in widths for span in width.spans]
    lanes = np.zeros(HOURS, dtype=int)
    for closed, span in sorted(spans, key=lambda pair: (pair[0], -pair[1].longest_closure)):
        with_neighbours = np.arange(np.ceil(span.start) - 1, np.floor(span.end) + 1).astype(int) % HOURS
        hours = with_neighbours[1:-1]
        if widest := lanes[with_neighbours].max():
            hours = hours[lanes[hours] == widest]
        if closed > widest:
            lanes[hours] = closed
    return [int(closed) for closed in lanes]


def _least_from_here_on(times: NDArray[np.int_]) -> NDArray[np.int_]:
    return np.minimum.accumulate(times[::-1])[::-1]


def _grid(scenario: Scenario) -> NDArray[np.bool_]:
    """The times at which the scenario's closures can start and end, or all if it has no quarter hour."""
    minutes = _TIMES * MINUTES - scenario.clock.minute_of_week
    on_grid: NDArray[np.bool_] = minutes % scenario.project.interval_minutes == 0
    return on_grid | ~on_grid.any()


@cache
def span_between(start: int, end: int) -> PermittedSpan:
    """The span between two quarters of an hour."""
    when = f"{_day_and_time(start)} to {_day_and_time(end)}"
    if end - start == WEEK:
        when = "At any time"
    return PermittedSpan(start / QUARTERS, end / QUARTERS, when, (end - start) / QUARTERS)


def _day_and_time(time: int) -> str:
    day, minute = divmod(time % WEEK * MINUTES, 24 * 60)
    return f"{WEEKDAYS[day].title()} {format_time(minute)}"

"""The closures on a calendar: a row for each day of a short project, or for each week of a long one."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from wzapp.view import plural
from wzsim.export.places import has_directions, stage_labels
from wzsim.results import Priced
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.keys.work_zone import KINDS
from wzsim.scenario.lanes import lanes_closed
from wzsim.schedule.closures import WorkedClosure, closure_numbers
from wzsim.support.clock import WEEKDAYS, parse_time

MOST_DAY_ROWS = 16
COLOURS = ("#f0b840", "#7cc4ee", "#5fcfae", "#e3a9c9", "#f3ea70", "#f09a6a", "#c4c4c4")  # light, to write on


@dataclass(frozen=True)
class Bar:
    left: float
    """Percent of the row, as is the width."""
    width: float
    number: str = ""
    when: str = ""
    """The clock times of the part in this row, if the row is a day."""
    colour: str = ""
    tip: str = ""


@dataclass(frozen=True)
class Row:
    days: list[str]
    nights: list[Bar]
    closures: list[Bar]


@dataclass(frozen=True)
class Calendar:
    by_week: bool
    headings: list[str]
    rows: list[Row]
    key: dict[str, str]
    """The colour of each sort of closure, by its caption."""


class _Shown(NamedTuple):
    """A closure, through all the segments in which it closes the same lanes."""

    start: float
    end: float
    number: str
    colour: str
    tip: str


def closure_calendar(result: Priced) -> Calendar:
    clock, closures = result.scenario.clock, result.closures
    first, last = clock.day_and_time(closures[0].start)[0], clock.day_and_time(closures[-1].end - 1 / 60)[0]
    by_week = last - first >= MOST_DAY_ROWS
    days, headings = 1, [f"{hour:02d}:00" for hour in range(0, 24, 3)]
    if by_week:
        days, first = 7, first - ((clock.weekday or 0) + first - 1) % 7
        headings = [] if clock.weekday is None else [day.title() for day in WEEKDAYS]
    captions = [_caption(result, closure) for closure in closures]
    key = {name: COLOURS[index % len(COLOURS)] for index, name in enumerate(dict.fromkeys(captions))}
    shown = []
    parts = zip(closures, closure_numbers(closures), captions, stage_labels(result), strict=True)
    for (number, caption, stage), alike in groupby(parts, lambda part: part[1:]):
        run = [part[0] for part in alike]
        places = " to ".join(dict.fromkeys(filter(None, (run[0].segment, run[-1].segment))))
        tip = [
            f"Closure {number}: {clock.span(run[0].start, run[-1].end)}",
            f"crew {run[0].crew}",
            stage,
            places,
        ]
        shown.append(
            _Shown(run[0].start, run[-1].end, str(number), key[caption], ", ".join(filter(None, tip)))
        )
    rows = [_row(result, day, days, shown) for day in range(first, last + 1, days)]
    return Calendar(by_week, headings, rows, key)


def _caption(result: Priced, closure: WorkedClosure) -> str:
    """Closures with one caption share a colour. Stages go unnamed if they are too many for the colours."""
    lanes = lanes_closed(scenario_at(result.scenario, closure), closure.crew, closure.pass_number)
    what = f"{plural(lanes, 'lane') if lanes else 'Lane'} closed"
    caption = f"{what if closure.kind == 'lane' else KINDS[closure.kind]}, crew {closure.crew}"
    if has_directions(result):
        caption += f", {closure.direction} direction"
    sorts = {(closure.stage, closure.crew) for closure in result.closures}
    return f"{closure.stage}: {caption}" if closure.stage and len(sorts) <= len(COLOURS) else caption


def _row(result: Priced, first: int, days: int, closures: list[_Shown]) -> Row:
    clock, origin = result.scenario.clock, result.scenario.clock.hours(first, 0)
    dusk, dawn = (parse_time(time) / 60 for time in result.scenario.costs.night_hours)
    dusks = (origin + 24 * day + dusk for day in range(-1, days))
    nights = _within(((start, start + (dawn - dusk) % 24) for start in dusks), origin, 24 * days)
    bars = []
    for index, left, width in _within(
        ((closure.start, closure.end) for closure in closures), origin, 24 * days
    ):
        closure = closures[index]
        start, end = (clock.day_and_time(time)[1] for time in (closure.start, closure.end))
        starts_here, ends_here = closure.start > origin - 1e-9, closure.end < origin + 24 * days + 1e-9
        times = {
            (True, True): f"{start} to {end}",
            (True, False): f"from {start}",
            (False, True): f"to {end}",
        }
        when = times.get((starts_here, ends_here), "all day") if days == 1 else ""
        bars.append(Bar(left, width, closure.number, when, closure.colour, closure.tip))
    names = [clock.day_name(day) if day > 0 or clock.date else "" for day in range(first, first + days)]
    if days > 1:  # the weekday heads the column
        names = [" ".join(word for word in name.split() if word.lower() not in WEEKDAYS) for name in names]
    return Row(names, [Bar(left, width) for _, left, width in nights], bars)


def _within(
    spans: Iterable[tuple[float, float]], origin: float, hours: float
) -> Iterator[tuple[int, float, float]]:
    """The index of each span that touches a row, with the left edge and width of its part there."""
    for index, (start, end) in enumerate(spans):
        left, right = max(start - origin, 0.0), min(end - origin, hours)
        if right - left > 1e-9:
            yield index, round(100 * left / hours, 3), round(100 * (right - left) / hours, 3)

"""The lane closure chart: how many lanes may be closed in each hour of the week, and for how long.

With no crews, each closure takes `work_zone.fixed_length`, or else the project's road, or else 1 mile or km.
A `work_zone.capacity` holds for the width that `work_zone.open_lanes` gives, and the other widths' are
estimated. On a two-lane road with a job, but no window or limit on traffic, a closure ends where the two
directions would fill the lane.

An hour shows the widest closure that has the whole hour within a span, and a run of hours never joins two
spans. Each direction with work left has its own chart. A full closure counts as all the lanes, an interior
lane that closes with its neighbours as a wider closure, and a crossover must keep the limits in both
directions. The longest closure from each hour is that of any usable crew. A slower crew closes less road,
so it may stay longer than the spans show.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from optimizer.studies.chart.closure_lengths import LengthTable, length_tables
from optimizer.studies.chart.longest_closure import LONGEST as LONGEST
from optimizer.studies.chart.longest_closure import QUARTERS, CrewWeek, is_unlimited
from optimizer.studies.chart.permitted_spans import PermittedWidth, lanes_by_hour, permitted_spans
from optimizer.studies.chart.whole_corridor import CorridorWeek
from optimizer.studies.worked_roads import worked_roads
from wzsim.pricing import days_of, queue_reach, road_of
from wzsim.readers.scenarios.load import load_for_chart
from wzsim.readers.scenarios.road_only import at_every_width, has_job
from wzsim.road.days import Days, for_reliability, judges_reliability
from wzsim.scenario.capacity import Width
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import is_corridor
from wzsim.scenario.derived import closure_kind
from wzsim.scenario.lanes import lanes_shown
from wzsim.scenario.stages import settings_of
from wzsim.support.arguments import check_types
from wzsim.support.clock import WEEKDAYS
from wzsim.support.errors import InputError
from wzsim.support.notebook import Shown

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Window:
    day: str
    hour: int
    hours: float
    """The longest closure that any usable crew could start now, up to a week."""
    usable: bool
    """Whether that is as long as the shortest closure allowed."""
    ended_by: str | None
    """The key that keeps it from being longer."""
    longest_queue: float
    """Vehicles, from a closure of that duration."""
    queue_length: float | None
    longest_delay: float
    """Minutes."""
    crew: str = ""
    """Whose closure that is. Among equals, the fastest."""
    lanes_closed: int = 0
    """The most lanes for which the whole of this hour lies in a permitted span."""


@dataclass(frozen=True)
class ClosureChart(Shown):
    scenario: Scenario = field(repr=False)
    crew: str
    """The fastest that may work. It closes the greatest length."""
    assumed_no_queue: bool
    """The scenario limits neither queue, delay nor hours, so a closure ends where it would cause a queue."""
    windows: tuple[Window, ...]
    """Empty for a two-lane road with no job."""
    widths: tuple[PermittedWidth, ...] = ()
    """The permitted spans of each width of closure, from the narrowest."""
    direction: str = "main"
    """The direction in which the work lies."""
    opposing: "ClosureChart | None" = None
    """The other direction's chart, where there is work in both."""
    lengths: tuple[LengthTable, ...] = ()
    """On a two-lane road: how much may be closed in each hour, for the limits or for each usual wait."""
    segments: tuple["ClosureChart", ...] = field(default=(), repr=False)
    """Each segment's own chart. This one then holds on all of them, and keeps the ramps' hours."""
    segment: str | None = None
    """The name of the one segment that this is for."""

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints.

        Times are hours from Monday 00:00. Each of `windows` is an hour, with the `lanes_closed` allowed
        through it, and the `hours` and `crew` of the longest closure that starts then. Each of `widths` has
        its `lanes_closed`, `open_lanes`, `crew` and permitted `spans`. Each of `closed_lengths` has its
        `max_delay`, `max_queue`, `longest_tried` and 24 `lengths` a day. A corridor adds `segments`, each
        with these keys, its `name` and its `mileposts`.
        """
        head: dict[str, Any] = {
            "scenario": self.scenario.name,
            "units": self.scenario.units,
            "crew": self.crew,
        }
        if self.segment:
            head = {"name": self.segment, "mileposts": self.scenario.project.mileposts} | head
        return (
            head
            | {
                "assumed_no_queue": self.assumed_no_queue,
                "windows": list(map(asdict, self.windows)),
                "widths": [width.to_dict() for width in self.widths],
                "direction": self.direction,
                "opposing": self.opposing and self.opposing.to_dict(),
                "closed_lengths": [table.to_dict() for table in self.lengths],
            }
            | ({"segments": [chart.to_dict() for chart in self.segments]} if self.segments else {})
        )

    def _shown(self) -> tuple[list[str], "pandas.DataFrame"]:
        import pandas

        if self.lengths:
            table = self.lengths[-1]
            unit = self.scenario.length_unit
            meaning = f"The table gives the {unit} that may be closed in each hour"
            meaning += f", for {table.limits_in_words(unit)}. `to_frame()` has the whole chart."
            frame = pandas.DataFrame({"hour": range(24)} | table.to_dict()["lengths"])
        else:
            meaning = "The table gives the hours for which a closure may last"
            meaning += ", by the day and hour of its start."
            if self.opposing:
                meaning += " It is for the main direction, and `opposing` holds the other's."
            if self.segments:
                meaning += " It holds on every segment, and `segments` has each one's own."
            by_day = pandas.DataFrame(self.windows).pivot(index="hour", columns="day", values="hours")
            frame = by_day[list(WEEKDAYS)].rename_axis(columns=None).reset_index()
        return [f"{self.scenario.name}: the lane closure chart", meaning], frame

    def to_frame(self) -> "pandas.DataFrame":
        import pandas

        if self.segments:
            charts = (replace(self, segments=(), segment="All segments"), *self.segments)
            frames = [chart.to_frame().assign(segment=chart.segment) for chart in charts]
            frame = pandas.concat(frames, ignore_index=True)
            if self.opposing:
                ways = (way for chart in charts for way in (chart, chart.opposing) if way)
                frame["direction"] = [way.direction for way in ways for _ in way.windows]
            return frame
        if self.lengths:
            hours = {"day": np.repeat(WEEKDAYS, 24), "hour": list(range(24)) * 7}
            frame = pandas.DataFrame(self.windows or hours)
            for table in self.lengths:
                wait = f"_{table.max_delay:g}_min" if len(self.lengths) > 1 else ""
                frame[f"closed_length{wait}"] = table.lengths
            return frame
        if self.opposing is None:
            return pandas.DataFrame(self.windows)
        frames = [
            pandas.DataFrame(chart.windows).assign(direction=chart.direction)
            for chart in (self, self.opposing)
        ]
        return pandas.concat(frames, ignore_index=True)


_Charted = tuple[ClosureChart, dict[PermittedWidth, CrewWeek]]
"""A uniform road's chart in one direction, and the closure behind each of its widths."""


def windows(scenario: Scenario | str | Path, overrides: Mapping[str, Any] | None = None) -> ClosureChart:
    """The lane closure chart for a typical week. The start, deadline and blackout dates play no part in it.

        table = windows("tang-a", {"limits.max_delay": 10}).to_frame()

    Args:
        scenario: A scenario, a file or a bundled case's name. With no job, a multilane road is charted for
            every number of lanes closed, and a two-lane road for the `lengths` that may be closed.
        overrides: Values by dotted key, which replace the scenario's.

    Returns a `ClosureChart`: from each hour of the week, how many hours a closure may last. A corridor's
    holds wherever the crew is, and its `segments` have charts of their own.
    """
    check_types(windows, locals())
    if overrides or not isinstance(scenario, Scenario):
        scenario = load_for_chart(scenario, overrides)
    if is_corridor(scenario):
        return _along_corridor(scenario)
    scenario = at_every_width(scenario)
    directions = sorted({setting.direction for setting in settings_of(scenario)})
    return _paired([_chart(scenario, direction)[0] for direction in directions])


def _paired(directions: list[ClosureChart]) -> ClosureChart:
    first, *others = directions
    return replace(first, opposing=next(iter(others), None))


def _along_corridor(scenario: Scenario) -> ClosureChart:
    by_direction: dict[str, list[_Charted]] = defaultdict(list)
    by_segment: dict[str | None, list[ClosureChart]] = defaultdict(list)
    for name, direction, road in worked_roads(scenario, every_pass=True):
        chart, crews = _chart(at_every_width(road), direction)
        by_direction[direction].append((chart, crews))
        by_segment[name].append(replace(chart, segment=name))
    segments = tuple(_paired(charts) for name, charts in by_segment.items() if name)
    whole = [_on_every_segment(scenario, direction, charted) for direction, charted in by_direction.items()]
    return _paired([replace(chart, segments=segments) for chart in whole[:1]] + whole[1:])


def _on_every_segment(scenario: Scenario, direction: str, charted: list[_Charted]) -> ClosureChart:
    """A width counts if every segment has it. One that has only wider closures is held to their hours."""
    closures = {}
    for closed, kind in sorted({(width.lanes_closed, width.kind) for _, crews in charted for width in crews}):
        enough = [
            [
                (width, crew)
                for width, crew in crews.items()
                if width.kind == kind and width.lanes_closed >= closed
            ]
            for _, crews in charted
        ]
        if all(enough):
            narrowest = [min(pairs, key=lambda pair: pair[0].lanes_closed) for pairs in enough]
            spans = {crew: [(span.start, span.end) for span in width.spans] for width, crew in narrowest}
            week = CorridorWeek(scenario, direction, spans)
            width = min((width for width, _ in narrowest), key=lambda width: width.lanes_closed)
            closures[replace(width, spans=permitted_spans(scenario, week))] = week
    if not closures:
        raise InputError("No one kind of closure may be used on every segment. Chart each stage by itself.")
    found = []
    for hour, lanes in enumerate(lanes_by_hour(closures)):
        start = hour * QUARTERS
        lasting = {week: week.longest_from_each_start[start] for week in closures.values()}
        week = max(lasting, key=lambda week: (lasting[week] >= week.shortest, lasting[week]))
        parts = [_window(crew, hour, lasting[week], lanes) for crew in week.crews]
        reaches = [part.queue_length for part in parts if part.queue_length is not None]
        worst = replace(
            parts[0],
            usable=lasting[week] >= week.shortest,
            ended_by=week.ended_by(start),
            longest_queue=max(part.longest_queue for part in parts),
            queue_length=max(reaches, default=None),
            longest_delay=max(part.longest_delay for part in parts),
        )
        found.append(worst)
    no_queue = any(chart.assumed_no_queue for chart, _ in charted)
    return ClosureChart(scenario, charted[0][0].crew, no_queue, tuple(found), tuple(closures), direction)


def _crew_rows(scenario: Scenario, direction: str) -> list[int]:
    """The rows of `Road.crews` that work in this direction, from the fastest, each in its longest stage.

    A crew has one more for each wider closure that an interior lane asks of it.
    """
    rows: dict[tuple[float, int, int], int] = {}
    for number, setting in sorted(enumerate(settings_of(scenario)), key=lambda pair: pair[1].longest_work):
        for crew in setting.crews if setting.direction == direction else ():
            rank = scenario.crews[crew].unit_time, crew, setting.least_closed
            rows[rank] = number * len(scenario.crews) + crew
    return [rows[rank] for rank in sorted(rows)]


def permitted_widths(scenario: Scenario) -> list[PermittedWidth]:
    """A uniform road's `widths` with none of the rest of its chart. A two-lane road needs no job for them."""
    scenario = at_every_width(scenario)
    widths = _crew_by_width(scenario, _crew_weeks(scenario, "main")[0])
    return sorted(widths, key=lambda width: width.lanes_closed)


def _assumes_no_queue(scenario: Scenario) -> bool:
    return is_unlimited(scenario) and not scenario.two_lane


def _crew_weeks(scenario: Scenario, direction: str) -> tuple[list[CrewWeek], Days | None]:
    project = scenario.project.model_copy(
        update={"start": "Mon 00:00", "interval": 1 / QUARTERS, "not_before": None}
    )
    week = scenario.model_copy(update={"project": project})
    road = road_of(week)
    if _assumes_no_queue(scenario):
        road = road._replace(max_queue=0.0)
    days = days_of(for_reliability(week)) if judges_reliability(scenario) else None
    return [CrewWeek(week, road, days, row) for row in _crew_rows(scenario, direction)], days


def _crew_by_width(scenario: Scenario, crews: list[CrewWeek]) -> dict[PermittedWidth, CrewWeek]:
    fastest: dict[tuple[Width, int], CrewWeek] = {}
    for crew in crews:
        fastest.setdefault((crew.width, crew.layout), crew)
    crew_by_width = {}
    for (width, _), crew in fastest.items():
        closed = 1 if width.open_lanes is None else max(1, lanes_shown(scenario) - width.open_lanes)
        kind = closure_kind(scenario, scenario.crews[crew.crew % len(scenario.crews)])
        spans = permitted_spans(scenario, crew)
        crew_by_width[PermittedWidth(closed, width.open_lanes, crew.name, spans, kind)] = crew
    return crew_by_width


def _chart(scenario: Scenario, direction: str) -> _Charted:
    crews, days = _crew_weeks(scenario, direction)
    first, no_queue = crews[0], _assumes_no_queue(scenario)
    lengths = length_tables(first.week, first.road, days, first.crew) if scenario.two_lane else ()
    if scenario.two_lane and not has_job(scenario):
        return ClosureChart(scenario, first.name, no_queue, windows=(), lengths=lengths), {}
    crew_by_width = _crew_by_width(scenario, crews)
    widths = list(crew_by_width)
    found = []
    for hour, lanes in enumerate(lanes_by_hour(widths)):
        crew, intervals = _longest_of_any(crews, hour * QUARTERS)
        found.append(_window(crew, hour, intervals, lanes))
    widths.sort(key=lambda width: width.lanes_closed)
    return ClosureChart(
        scenario, first.name, no_queue, tuple(found), tuple(widths), direction, lengths=lengths
    ), crew_by_width


def _longest_of_any(crews: list[CrewWeek], start: int) -> tuple[CrewWeek, int]:
    """A slower crew closes less road, so a limit on delay or length may leave it longer."""
    best = crews[0]
    most = best.longest_from_each_start[start]
    for crew in crews[1:]:
        is_usable = most >= best.shortest
        to_beat = max(crew.shortest, most + 1 if is_usable else 0)
        if crew.fits(start, to_beat):
            best = crew
            most = crew.longest(start, to_beat)
    return best, most


def _window(crew: CrewWeek, hour: int, intervals: int, lanes: int) -> Window:
    start = hour * QUARTERS
    effects = crew.effects(start, intervals)
    return Window(
        WEEKDAYS[hour // 24],
        hour % 24,
        intervals / QUARTERS,
        intervals >= crew.shortest,
        crew.ended_by(start, intervals),
        float(max(effect.longest_queue for effect in effects)),
        crew.week.queue_length(queue_reach(crew.road, *effects)),
        float(max(effect.longest_delay for effect in effects)) * 60,
        crew.name,
        lanes,
    )

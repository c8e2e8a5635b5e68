"""Closures as other systems list them, in feeds and calendars: on the calendar, and perhaps with no crew."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from wzsim.readers.schedules.selection import Selection, Span
from wzsim.readers.schedules.table.nights import closures_described
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.derived import closure_kind
from wzsim.scenario.lanes import lanes_closed
from wzsim.scenario.stages import stages_left
from wzsim.schedule.closures import Closure, Schedule, ordered_schedule
from wzsim.support.errors import InputError
from wzsim.support.messages import say
from wzsim.support.zones import by_tzdata, find_zone, hours_at


@dataclass(frozen=True)
class Event:
    name: str  # in quotes, for messages
    start: float
    end: float
    crew: str = ""  # only in what wzsim wrote
    kind: str | None = None  # as a crew's closure, if the event tells
    lanes_closed: int | None = None
    words: str = ""  # its description, which may say that it comes each night


def quoted(name: object) -> str:
    return repr(str(name)[:60])


def event_hours(scenario: Scenario, time: datetime.datetime) -> float:
    """From the horizon's start. A time with no zone is on the road's clock already."""
    if time.tzinfo:
        if not scenario.project.timezone:
            raise InputError(
                say("has times in UTC or a named zone. Set `project.timezone`, as in America/New_York.")
            )
        time = by_tzdata(time).astimezone(find_zone(scenario.project.timezone))
    return hours_at(scenario.clock, time)


def schedule_of(events: Sequence[Event], selection: Selection) -> Schedule:
    """Events with the same times are one closure, as are its two directions or the parts of its length."""
    scenario = selection.scenario
    by_times: dict[Span, list[Event]] = defaultdict(list)
    for event in events:
        for span in _spans(event, selection):
            by_times[span].append(event)
    if not by_times:
        raise selection.nothing_left()
    closures = []
    places = []
    for (start, end), group in by_times.items():
        event = max(
            group, key=lambda rival: (bool(rival.crew), rival.kind == "full", rival.lanes_closed or 0)
        )
        for other in group:
            if other is not event and not (other.crew and other.crew == event.crew):
                selection.remark(
                    other.name, "priced as one closure with another event that has the same times."
                )
        if not event.crew and end - start > 24:
            selection.remark(event.name, "read as one unbroken closure of more than a day.")
        closures.append(Closure(start=start, end=end, crew=_crew(event, selection)))
        places.append(f"event {event.name}")
    return ordered_schedule(scenario, closures, places)


def _spans(event: Event, selection: Selection) -> list[Span]:
    """The event's closures in the horizon. Those that wzsim wrote are unbroken, and may be late."""
    name = event.name
    is_own = bool(event.crew)
    if event.end <= event.start:
        raise InputError(f"event {name}: does not end after it starts. Correct it, or remove it.")
    if not selection.meets_horizon(name, (event.start, event.end), is_plan=is_own):
        return []
    spans = [_on_grid(event, selection)]
    if not is_own:
        clock = selection.scenario.clock
        spans = closures_described(f"event {name}", event.words, spans[0], clock, selection.notes)
    return selection.cut(name, spans, is_plan=is_own)


def _on_grid(event: Event, selection: Selection) -> Span:
    grid = selection.scenario.project.interval_minutes
    first = round(event.start * 60 / grid) * grid
    last = max(first + grid, round(event.end * 60 / grid) * grid)
    if max(abs(first - event.start * 60), abs(last - event.end * 60)) > 1.001:  # an end may be 03:59
        selection.remark(
            event.name, say("moved to the nearest times on the {}-minute grid of `project.interval`.", grid)
        )
    return first / 60, last / 60


def _crew(event: Event, selection: Selection) -> str:
    """The one that the event names, the only one, or the only one whose closure fits."""
    scenario = selection.scenario
    usable = scenario.usable_crews
    if event.crew and (len(usable) > 1 or scenario.crew_index(event.crew) is not None):
        return event.crew
    fitting = [crew for crew in usable if _fits(event, scenario, crew)]
    same_kind = [crew for crew in fitting if closure_kind(scenario, scenario.crews[crew]) == event.kind]
    names = [scenario.crews[crew].name for crew in same_kind or fitting or usable]
    if len(names) > 1:
        raise InputError(
            f"event {event.name}: does not tell which crew works it: {' or '.join(map(repr, names))}. "
            + say("Name one in `project.use_crews`.")
        )
    if not fitting:
        closes = "all" if event.kind == "full" else event.lanes_closed or "some"
        advice = "If that is right, set closure or open_lanes to match"
        selection.remark(
            event.name, f"{closes} of the lanes closed, but priced as crew '{names[0]}'. {advice}."
        )
    elif len(usable) > 1 or event.crew:
        selection.remark(event.name, f"priced with the crew '{names[0]}', the only one that fits.")
    return names[0]


def _fits(event: Event, scenario: Scenario, crew: int) -> bool:
    is_full = closure_kind(scenario, scenario.crews[crew]) == "full"
    if event.kind and is_full != (event.kind == "full"):
        return False
    stages = stages_left(scenario)
    closed = lanes_closed(scenario_at(scenario, stages[0]), crew)
    by_pass = {lanes_closed(scenario_at(scenario, stage), crew, stage.pass_number) for stage in stages}
    return is_full or not (closed and event.lanes_closed) or event.lanes_closed in by_pass

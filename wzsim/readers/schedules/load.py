"""A schedule's file: reading CSV or a workbook, and the columns that every saved CSV file begins with."""

from collections.abc import Iterable, Mapping
from operator import attrgetter
from pathlib import Path

from wzsim.readers.schedules.calendar_file import is_calendar, read_calendar
from wzsim.readers.schedules.feed_file import MAX_FEED_BYTES, is_feed, read_feed
from wzsim.readers.schedules.json_file import is_json, parse_json, read_json_schedule
from wzsim.readers.schedules.selection import Selection
from wzsim.readers.schedules.table.claims import crew_of, doubts_of_claims, take_claims
from wzsim.readers.schedules.table.columns import COLUMNS, FIELDS, LayoutError, headed
from wzsim.readers.schedules.table.dating import closure_times
from wzsim.readers.schedules.table.entries import read_entries
from wzsim.readers.schedules.table.listings import subjects_of
from wzsim.readers.tables.headers import (
    NoSuchHeadingError,
    Rows,
    check_fields,
    column_named,
    likely_header,
    named,
)
from wzsim.readers.tables.pages import open_pages
from wzsim.readers.tables.refusals import not_understood, some
from wzsim.scenario.checked import Scenario
from wzsim.schedule.closures import Closure, Schedule, ordered_schedule
from wzsim.support import bundle
from wzsim.support.arguments import check_types
from wzsim.support.errors import InputError, naming, warn
from wzsim.support.files import MAX_TEXT_BYTES, csv_text, decode, read_bytes
from wzsim.support.messages import say

NOTES_SHOWN = 12


def load_schedule(
    source: str | Path, scenario: Scenario, *, columns: Mapping[str, str] | None = None
) -> Schedule:
    """Read a schedule, and return its closures in hours from the start of the scenario's horizon.

    `source` is CSV, a workbook, saved JSON, a WZDx feed or a calendar, or a published name such as `A1-3`.
    `columns` gives a table's heading for any field, as in `{"start": "Reported_On"}`.
    """
    check_types(load_schedule, locals())
    path = bundle.locate(source, bundle.schedules())
    may_be_feed = path.suffix.lower() in (".geojson", ".json")
    content = read_bytes(path, MAX_FEED_BYTES if may_be_feed else MAX_TEXT_BYTES)
    return read_schedule(content, str(source), scenario, columns)


def load_schedules(
    sources: Iterable[str], scenario: Scenario, columns: Mapping[str, str]
) -> dict[str, Schedule]:
    """Several schedules by their sources. `columns` holds for those that have its headings, as one must."""
    schedules, refusals = {}, []
    for source in dict.fromkeys(sources):
        try:
            schedules[source] = load_schedule(source, scenario, columns=columns)
        except NoSuchHeadingError as refusal:
            refusals.append(refusal)
            schedules[source] = load_schedule(source, scenario)
    if refusals and len(refusals) == len(schedules):
        raise refusals[0]
    return schedules


def read_schedule(
    content: bytes, name: str, scenario: Scenario, columns: Mapping[str, str] | None = None
) -> Schedule:
    """Read a schedule from the content of a file of any of those kinds. `name` is for messages."""
    selection, columns = Selection(scenario, "event"), columns or {}
    check_fields(columns, FIELDS)
    if columns and (is_json(content) or is_calendar(content)):
        raise NoSuchHeadingError(
            say("is not a table, so has no columns. Leave out `--column-for`.").about(name)
        )
    if is_json(content):
        data = parse_json(content, name)
        if not is_feed(data):
            return read_json_schedule(data, name, scenario)
        with naming(name):
            schedule = read_feed(data, selection)
    elif is_calendar(content):
        text = decode(content, name)
        with naming(name):
            schedule = read_calendar(text, selection)
    else:
        selection = Selection(scenario, "row")
        notes: list[str] = []
        name, table = _table_in(content, name, columns, notes)
        with naming(name):
            try:
                schedule = _read_table(table, columns, selection, notes)
            except LayoutError as error:
                raise InputError(not_understood(str(error), table, _plain_layout(scenario))) from None
        if len(notes) > NOTES_SHOWN + 1:
            notes[NOTES_SHOWN:] = [f"there are {len(notes) - NOTES_SHOWN} more such doubts."]
        selection.notes += notes
    for warning in selection.warnings(name):
        warn(warning)
    return schedule


def _read_table(table: Rows, columns: Mapping[str, str], selection: Selection, notes: list[str]) -> Schedule:
    scenario = selection.scenario
    if not any(map(any, table)):
        raise LayoutError("is empty, so has no columns.")
    table, header = headed(table, columns)
    for heading in (heading for field, heading in columns.items() if field not in header.named.values()):
        column_named(heading, table[header.row] if header.columns else likely_header(table).names)
    header.check(table, needs_crew=len(scenario.usable_crews) > 1)
    rows, claims = take_claims(table, header, scenario)
    if not (entries := read_entries(rows, table, header, selection, notes)):
        raise LayoutError("has no closures. Add one row for each.")
    # An agency's list names its roads. Any other table is a plan, whose early or late closures break a rule.
    is_list = "road" in subjects_of(header).values() and not header.is_own
    doubts: list[str] = []
    spans_by_row = closure_times(entries, selection, doubts, is_own=header.is_own, is_plan=not is_list)
    if not any(spans_by_row):
        raise selection.nothing_left()
    closures: list[Closure] = []
    sources = []
    for entry, spans in zip(entries, spans_by_row, strict=True):
        for closure in (Closure(start, end, crew_of(entry, scenario)) for start, end in spans):
            if is_list and closure in closures:
                number = entry.place.removeprefix("row ")
                selection.remark(number, "priced as one closure with another row that has the same times.")
            else:
                closures.append(closure)
                sources.append(entry)
    schedule = ordered_schedule(scenario, closures, [entry.place for entry in sources])
    in_order = [sources[at] for at in sorted(range(len(closures)), key=lambda at: closures[at].start)]
    notes += doubts_of_claims(schedule, in_order, claims, scenario)
    notes += doubts  # last, since a long list of notes is cut short
    times = [hours for closure in schedule for hours in (closure.start, closure.end)]
    at_midnight = all(scenario.clock.day_and_time(hours)[1] == "00:00" for hours in times)
    if at_midnight and not header.has("start", "time"):
        notes.append("every closure runs from 00:00 to 00:00. If the cells hold only dates, add the times.")
    return schedule


def schedule_table(
    schedule: Iterable[Closure], scenario: Scenario
) -> tuple[tuple[str, ...], list[tuple[object, ...]]]:
    """The header and rows that say when each closure is up, and with which crew."""
    clock = scenario.clock
    header = COLUMNS if clock.weekday is None else (*COLUMNS, "when")
    rows = [
        (*clock.day_and_time(start), *clock.day_and_time(end), crew, clock.span(start, end))
        for start, end, crew in map(attrgetter("start", "end", "crew"), schedule)
    ]
    return header, [row[: len(header)] for row in rows]


def schedule_csv(schedule: Iterable[Closure], scenario: Scenario) -> str:
    """The times and crews alone, as text that `load_schedule` reads."""
    return csv_text(*schedule_table(schedule, scenario))


def _plain_layout(scenario: Scenario) -> list[str]:
    """A file of one closure that this scenario can read."""
    closure = Closure(start=0, end=8, crew=scenario.crews[scenario.usable_crews[0]].name)
    _, (row,) = schedule_table([closure], scenario)
    return csv_text(COLUMNS, [row[: len(COLUMNS)]]).splitlines()


def _table_in(content: bytes, name: str, columns: Mapping[str, str], notes: list[str]) -> tuple[str, Rows]:
    """The name, for messages, and the rows of the page that holds the schedule."""
    pages = open_pages(content, name, lambda rows: headed(rows, columns)[1].merit)
    headers = {title: headed(page.rows, columns)[1] for title, page in pages.items()}
    found = [
        title for title, header in headers.items() if not header.missing and len(header.named) == len(columns)
    ]
    if len(found) > 1:
        if not (closures := named("closures", found)):
            raise InputError(
                f"{name}: has a schedule on each of {some(found)}. Name the right sheet Closures."
            )
        notes.append("other sheets hold schedules too, which were not read.")
        found = [closures]
    title = max(found or headers, key=lambda title: headers[title].merit)
    return f"{name}, sheet '{title}'" if len(pages) > 1 else name, pages[title].rows

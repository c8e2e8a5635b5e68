"""An iCalendar file as a schedule: each event, or each occurrence of one that repeats, is a closure."""

import datetime
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import compress
from typing import Any
from urllib.parse import unquote

from wzsim.readers.schedules.calendar_times import CalendarTimes
from wzsim.readers.schedules.events import Event, event_hours, quoted, schedule_of
from wzsim.readers.schedules.selection import Listing, Selection
from wzsim.readers.schedules.table.listings import placed_by_words
from wzsim.readers.schedules.table.remarks import is_cancelled, spares_traffic_lanes
from wzsim.scenario.checks.needs import check_given, missing_keys
from wzsim.schedule.closures import Schedule
from wzsim.support.errors import InputError
from wzsim.support.files import encoding_of

CREW = "X-WZSIM-CREW"


def is_calendar(content: bytes) -> bool:
    head = content[:200].decode(encoding_of(content), errors="ignore")
    return head.lstrip("\ufeff \t\r\n").upper().startswith("BEGIN:VCALENDAR")


def calendar_events(text: str) -> list[Any]:
    """The events of an iCalendar text, as the `icalendar` package gives them."""
    return [entry for calendar in _calendars(text) for entry in calendar.walk("VEVENT")]


def read_calendar(text: str, selection: Selection) -> Schedule:
    """The closures in an iCalendar text that `selection` takes for the job's."""
    check_given(missing_keys(selection.scenario, ["project.start"]), "to read a calendar")
    entries: list[tuple[Any, CalendarTimes, Listing]] = []
    for calendar in _calendars(text):
        times = CalendarTimes(calendar)
        for entry in calendar.walk("VEVENT"):
            name = f"{len(entries) + 1} {quoted(entry.get('SUMMARY', ''))}".removesuffix(" ''")
            with _reading(name):
                listing = _listing(name, entry, calendar, times, selection)
            entries.append((entry, times, listing))
    listings = _with_series_cancelled([listing for _, _, listing in entries])
    edited = {listing.identity for listing in listings}
    events: list[Event] = []
    for entry, times, listing in compress(entries, selection.choose(listings)):
        with _reading(listing.name):
            events += _events(listing.name, entry, times, edited, selection)
    return schedule_of(events, selection)


def _calendars(text: str) -> list[Any]:
    """A file may hold several, as when an invitation and its update are saved together."""
    from icalendar import Calendar

    try:
        calendars = list(Calendar.from_ical(text.strip().encode(), multiple=True))
    except (ValueError, TypeError, KeyError, AttributeError, OSError):
        calendars = []
    if not calendars or not text.rstrip().upper().endswith("END:VCALENDAR"):
        raise InputError("is not a whole iCalendar file. Export it again.")
    return calendars


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"event {name}: {error}") from None
    except (ValueError, OverflowError, KeyError, TypeError, AttributeError):
        raise InputError(f"event {name}: its start, end or time zone cannot be read. Correct it.") from None


def _listing(name: str, entry: Any, calendar: Any, times: CalendarTimes, selection: Selection) -> Listing:
    title = "" if CREW in entry else str(entry.get("SUMMARY", ""))  # wzsim's own holds the job's name
    status = None
    if "DTSTART" in entry and not isinstance(entry["DTSTART"].dt, datetime.datetime):
        status = "with no time of day"
    marks = {str(entry.get("STATUS")).upper(), str(calendar.get("METHOD")).upper()}
    if marks & {"CANCELLED", "CANCEL"} or is_cancelled(title.lower()):
        status = "cancelled"
    changed = getattr(entry.get("LAST-MODIFIED") or entry.get("DTSTAMP"), "dt", None)
    changed_at = changed.timestamp() if isinstance(changed, datetime.datetime) else 0
    listing = Listing(
        name,
        status=status,
        shuts_no_lane=spares_traffic_lanes(title, is_label=True),
        identity=(str(entry["UID"]), times.occurrence_replaced(entry)) if entry.get("UID") else None,
        version=(int(entry.get("SEQUENCE", 0)), changed_at, status == "cancelled"),
    )
    if CREW in entry:
        return listing
    listing = placed_by_words(listing, str(entry.get("LOCATION", "")), selection.scenario)
    return placed_by_words(listing, title, selection.scenario)


def _with_series_cancelled(listings: list[Listing]) -> list[Listing]:
    """Cancelling a series also cancels the occurrences of it that were edited."""
    latest = {listing.identity: listing for listing in sorted(listings, key=lambda listing: listing.version)}
    marked = []
    for listing in listings:
        series = latest.get((listing.identity[0], None)) if isinstance(listing.identity, tuple) else None
        is_off = series is not None and series.status == "cancelled"
        marked.append(replace(listing, status="cancelled") if is_off else listing)
    return marked


def _events(
    name: str, entry: Any, times: CalendarTimes, edited: set[Any], selection: Selection
) -> Iterator[Event]:
    """`edited` has the UID and first start of each occurrence that another event stands in for."""
    scenario = selection.scenario
    repeats = "RRULE" in entry or "RDATE" in entry
    crew = unquote(str(entry.get(CREW, "")))
    words = f"{entry.get('SUMMARY', '')}; {entry.get('DESCRIPTION', '')}"
    for start, end in times.occurrences(entry):
        hours = event_hours(scenario, start)
        which = f"{name} on {start:%Y-%m-%d}" if repeats else name
        if repeats and (str(entry.get("UID")), start) in edited:
            selection.leave_out(which, "superseded by a later version")
            continue
        yield Event(which, hours, event_hours(scenario, end), crew, words=words)
        if hours >= scenario.project.max_duration:  # a rule may have no end
            return

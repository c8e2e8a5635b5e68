"""An iCalendar file as a schedule: each event is a closure."""

import datetime
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote

from wzsim.scenario.model import Scenario
from wzsim.scenario.needs import check_given, missing_keys
from wzsim.schedule.closures import Schedule
from wzsim.schedule.events import Event, Remarks, event_hours, quoted, schedule_of
from wzsim.support.errors import InputError
from wzsim.support.files import encoding_of

CREW = "X-WZSIM-CREW"


def is_calendar(content: bytes) -> bool:
    head = content[:200].decode(encoding_of(content), errors="ignore")
    return head.lstrip("\ufeff \t\r\n").upper().startswith("BEGIN:VCALENDAR")


def calendar_events(text: str) -> list[Any]:
    """As the `icalendar` package gives them."""
    from icalendar import Calendar

    try:
        return list(Calendar.from_ical(text.strip().encode()).walk("VEVENT"))
    except (ValueError, TypeError, KeyError, AttributeError, OSError):
        raise InputError("is not a whole iCalendar file. Export it again.") from None


def read_calendar(text: str, scenario: Scenario, remarks: Remarks) -> Schedule:
    check_given(missing_keys(scenario, ["project.start"]), "to read a calendar")
    return schedule_of(list(_events(text, scenario, remarks)), scenario, remarks)


def _events(text: str, scenario: Scenario, remarks: Remarks) -> Iterator[Event]:
    for number, entry in enumerate(calendar_events(text), start=1):
        name = f"{number} {quoted(entry.get('SUMMARY', ''))}".removesuffix(" ''")
        if str(entry.get("STATUS")).upper() == "CANCELLED":
            remarks.leave_out(name, "cancelled")
            continue
        if "RRULE" in entry or "RDATE" in entry:
            raise InputError(
                f"event {name}: repeats. Give each closure its own event, or its row in a table."
            )
        try:
            start = entry.start
            end = entry.end
            if not (isinstance(start, datetime.datetime) and isinstance(end, datetime.datetime)):
                remarks.leave_out(name, "it has no time of day")
                continue
            if "TZID" in entry["DTSTART"].params and not start.tzinfo:
                raise ValueError
            hours = [event_hours(scenario, each) for each in (start, end)]
        except InputError:
            raise
        except (ValueError, OverflowError):
            raise InputError(
                f"event {name}: its start, end or time zone cannot be read. Correct it."
            ) from None
        yield Event(name=name, start=hours[0], end=hours[1], crew=unquote(str(entry.get(CREW, ""))))

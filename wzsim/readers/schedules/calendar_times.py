"""When a calendar's events take place: by the file's own time zones, and by its rules for repeating.

A time zone that the file defines is used as defined, even if a real zone has the same name.
"""

import datetime
import heapq
from collections.abc import Iterator
from itertools import takewhile
from typing import Any

from wzsim.support.errors import InputError

_FREQUENCIES = ("DAILY", "WEEKLY", "MONTHLY", "YEARLY")


class CalendarTimes:
    """The times of one calendar.

    The `icalendar` package prefers a real zone to the file's own of the same name, and keeps the first zone
    of each name for the whole process. So only the clock time is taken from it, and the zone is set here.
    """

    def __init__(self, calendar: Any) -> None:
        from icalendar.timezone.tzp import TZP

        self._provider = TZP()
        self._defined = {
            str(zone.get("TZID")): zone for zone in calendar.walk("VTIMEZONE") if zone.subcomponents
        }
        self._zones: dict[str, datetime.tzinfo | None] = {}

    def occurrence_replaced(self, entry: Any) -> datetime.datetime | None:
        """The start of the occurrence for which an event stands in, if it has a RECURRENCE-ID."""
        if (said := entry.get("RECURRENCE-ID")) is None:
            return None
        if "RANGE" in said.params:
            raise InputError("changes a series from one date on. Give each part its own series.")
        return self._time(said.dt, said)

    def occurrences(self, entry: Any) -> Iterator[tuple[datetime.datetime, datetime.datetime]]:
        """The start and end of each, in order. There may be no last one."""
        first = self._time(entry.start, entry["DTSTART"])
        end = self._time(entry.end, entry.get("DTEND", entry["DTSTART"]))
        if first.tzinfo and end.tzinfo:
            end = end.astimezone(first.tzinfo)
        skipped = self._listed(entry, "EXDATE", first)
        added = sorted([first, *self._listed(entry, "RDATE", first)])
        last = None
        for start in heapq.merge(added, _by_rule(entry["RRULE"], first) if "RRULE" in entry else ()):
            if start != last and start not in skipped:
                yield start, end if start == first else start + (end - first)
            last = start

    def _listed(self, entry: Any, key: str, first: datetime.datetime) -> list[datetime.datetime]:
        """The times under EXDATE or RDATE. A bare date stands for that day's occurrence."""
        lines = entry.get(key, [])
        times = []
        for line in lines if isinstance(lines, list) else [lines]:
            for value in line.dts:
                time = value.dt
                if not isinstance(time, datetime.datetime):
                    time = datetime.datetime.combine(time, first.time())
                time = self._time(time, line)
                times.append(time.replace(tzinfo=time.tzinfo or first.tzinfo))
        return times

    def _time(self, time: datetime.date, written: Any) -> datetime.datetime:
        """A time in the zone that the property `written` names, or `ValueError` if that is not known."""
        if not isinstance(time, datetime.datetime):
            return datetime.datetime.combine(time, datetime.time())
        if (name := written.params.get("TZID")) is None:
            return time
        if name not in self._zones and name in self._defined:
            self._zones[name] = self._provider.create_timezone(self._defined[name])
        if (zone := self._zones.get(name) or self._provider.timezone(name)) is None:
            raise ValueError(name)
        return time.replace(tzinfo=zone)


def _by_rule(rule: Any, first: datetime.datetime) -> Iterator[datetime.datetime]:
    """The starts that an RRULE gives, on the clock of the first."""
    from dateutil.rrule import rrulestr

    if isinstance(rule, list) or rule["FREQ"][0] not in _FREQUENCIES or rule.get("INTERVAL", [1])[0] < 1:
        raise InputError("repeats in a way that is not read. Give each closure its own event.")
    parts = [part for part in rule.to_ical().decode().split(";") if not part.startswith("UNTIL")]
    starts: Iterator[datetime.datetime] = iter(rrulestr(";".join(parts), dtstart=first))
    if "UNTIL" not in rule:
        return starts
    until = rule["UNTIL"][0]
    if not isinstance(until, datetime.datetime):
        until = datetime.datetime.combine(until, datetime.time.max)
    if not (until.tzinfo and first.tzinfo):
        until = until.replace(tzinfo=first.tzinfo)
    return takewhile(lambda start: start <= until, starts)

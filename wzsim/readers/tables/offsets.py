"""Times that a table gives in UTC, or with an offset from it, on the road's own clock."""

import re
from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo

from wzsim.support.clock import Clock
from wzsim.support.messages import say
from wzsim.support.zones import find_zone, wall_time

SET_ZONE = say('Set `project.timezone`, as in <"America/New_York"|America/New_York>')
UTC_IN_HEADING = re.compile(
    r"(?:utc|gmt)(?![a-z])(?: ?(?P<sign>[+-]) ?(?P<hours>1[0-4]|0?\d)(?::?(?P<minutes>[0-5]\d))?)?"
)


def offset_named(heading: str) -> int | None:
    """The minutes ahead of UTC that a heading gives, as in Start (UTC) or End (GMT-5)."""
    if not (mark := UTC_IN_HEADING.search(heading.lower())):
        return None
    return (60 * int(mark["hours"] or 0) + int(mark["minutes"] or 0)) * (-1 if mark["sign"] == "-" else 1)


def on_clock(written: datetime, minutes_ahead: int, zone: ZoneInfo) -> datetime:
    """What the zone's clock shows when one that is so far ahead of UTC shows `written`."""
    instant = written.replace(tzinfo=timezone(timedelta(minutes=minutes_ahead)))
    return instant.astimezone(zone).replace(tzinfo=None)


def hours_on_clock(hours: float, minutes_ahead: int, zone: str, clock: Clock) -> float:
    """A time in hours from the horizon's start, moved from a clock so far ahead of UTC to the zone's."""
    try:
        written = wall_time(clock, hours)
        return hours + (on_clock(written, minutes_ahead, find_zone(zone)) - written) / timedelta(hours=1)
    except OverflowError:  # far outside any horizon
        return hours

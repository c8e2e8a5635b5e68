"""Time zones: the instant that a wall-clock time stands for, and the hours that are skipped or repeated."""

import datetime
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from wzsim.support.clock import Clock
from wzsim.support.errors import suggest

_MINUTE = datetime.timedelta(minutes=1)
_HOUR = datetime.timedelta(hours=1)
_DAY = datetime.timedelta(days=1)


class ClockChange(NamedTuple):
    """The wall-clock times that are skipped or repeated, in hours from the horizon's start."""

    start: float
    end: float  # the first that is neither
    gained: float  # real hours: 1 where the clocks go back an hour, and -1 where they go forward


@lru_cache(maxsize=16)
def find_zone(name: str) -> ZoneInfo:
    """In any letter case, or `ValueError` with the words that follow the name of its key."""
    zones = {zone.casefold(): zone for zone in available_timezones()}
    if zone := zones.get(name.strip().casefold().replace(" ", "_")):
        return ZoneInfo(zone)
    advice = suggest(name, zones.values())
    advice = advice if advice.startswith("Did") else "Name a zone such as America/New_York or Europe/Oslo."
    raise ValueError(f"cannot be '{name}'. {advice}")


def wall_time(clock: Clock, hours: float) -> datetime.datetime:
    """What the road's clock shows, so many of its hours from the horizon's start. That must have a date."""
    assert clock.date is not None
    return (
        datetime.datetime.combine(clock.date, datetime.time()) + (clock.minute + round(hours * 60)) * _MINUTE
    )


def hours_at(clock: Clock, time: datetime.datetime) -> float:
    """The reverse, for the time that the road's clock shows."""
    return (time.replace(tzinfo=None) - wall_time(clock, 0.0)) / _HOUR


def instant(clock: Clock, zone: ZoneInfo, hours: float) -> datetime.datetime:
    """That time in UTC. A repeated time is the first of the two, and a skipped one is on the old clock."""
    return wall_time(clock, hours).replace(tzinfo=zone).astimezone(datetime.UTC)


def real_hours(clock: Clock, zone: ZoneInfo, start: float, end: float) -> float:
    return (instant(clock, zone, end) - instant(clock, zone, start)) / _HOUR


def clock_changes(clock: Clock, zone: ZoneInfo, hours: float) -> Iterator[ClockChange]:
    """Those within a day of a horizon that lasts so long."""
    origin = wall_time(clock, 0.0)
    day = origin - _DAY
    while day < origin + hours * _HOUR:
        shift = _offset(zone, day + _DAY) - _offset(zone, day)
        if shift:
            # The old offset holds to the end of the hour that is skipped or repeated.
            minutes = (day + minute * _MINUTE for minute in range(24 * 60 + 1))
            end = next(time for time in minutes if _offset(zone, time) != _offset(zone, day)) - origin
            yield ClockChange(start=(end - abs(shift)) / _HOUR, end=end / _HOUR, gained=-shift / _HOUR)
        day += _DAY


def _offset(zone: ZoneInfo, time: datetime.datetime) -> datetime.timedelta:
    return zone.utcoffset(time) or datetime.timedelta()

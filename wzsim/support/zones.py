"""Time zones: the instant that a wall-clock time stands for, and the hours that are skipped or repeated."""

import datetime
import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from importlib.resources import files
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from wzsim.support.clock import Clock
from wzsim.support.errors import suggest

_MINUTE = datetime.timedelta(minutes=1)
_HOUR = datetime.timedelta(hours=1)
_DAY = datetime.timedelta(days=1)

_BY_FIRST_LETTERS = {
    "e": "America/New_York",
    "c": "America/Chicago",
    "m": "America/Denver (America/Phoenix in Arizona)",
    "p": "America/Los_Angeles",
    "ak": "America/Anchorage",
}
_US_LETTERS = re.compile(rf"({'|'.join(_BY_FIRST_LETTERS)})[sd]?t")


class ClockChange(NamedTuple):
    """The wall-clock times that are skipped or repeated, in hours from the horizon's start."""

    start: float
    end: float  # the first that is neither
    gained: float  # real hours: 1 where the clocks go back an hour, and -1 where they go forward


class _Zone(ZoneInfo):
    """A zone that was read from a file, which `ZoneInfo` itself will not pickle."""

    def __reduce__(self) -> tuple[Any, ...]:
        return find_zone, (self.key,)


@lru_cache(maxsize=16)
def find_zone(name: str) -> ZoneInfo:
    """Find a zone by its name in any letter case, or raise `ValueError` with words to follow a key.

    Names and rules are those of the tzdata package. The system's may be older, and have names such as
    "localtime" that mean another zone on each machine.
    """
    names = (files("tzdata") / "zones").read_text(encoding="utf-8").split()
    zones = {zone.casefold(): zone for zone in names if zone != "Factory"}  # which stands for "not set"
    if zone := zones.get(name.strip().casefold().replace(" ", "_")):
        with (files("tzdata") / "zoneinfo" / zone).open("rb") as file:
            return _Zone.from_file(file, key=zone)
    raise ValueError(f"cannot be '{name}'. {_advice(name, zones.values())}")


def by_tzdata(time: datetime.datetime) -> datetime.datetime:
    """The same clock time, with the rules of `find_zone` where another library looked its zone up by name."""
    if isinstance(time.tzinfo, ZoneInfo) and time.tzinfo.key:
        return time.replace(tzinfo=find_zone(time.tzinfo.key))
    return time


def roads_zone(name: str) -> str:
    """The name of a zone that a road may keep. EST and MST are zones too, but their clocks never change."""
    zone = find_zone(name)
    if _US_LETTERS.fullmatch(zone.key.casefold()):
        raise ValueError(f"cannot be '{name}', which has no daylight saving time. {_advice(name, ())}")
    return zone.key


def _advice(name: str, zones: Collection[str]) -> str:
    """Letters such as CST are one slip from zones on other continents, so none of those is offered."""
    word = name.strip().casefold().replace(" ", "_")
    if letters := _US_LETTERS.fullmatch(word):
        return f"Name the zone by a city: in the US, that is {_BY_FIRST_LETTERS[letters[1]]}."
    places = sorted(zone for zone in zones if "/" in zone)
    named = [zone for zone in places if zone.casefold().endswith(f"/{word}")]
    advice = f"Did you mean '{named[-1]}'?" if named else suggest(name, places)
    is_likely = advice.startswith("Did") and (named or "/" in word)
    return advice if is_likely else "Name a zone such as America/New_York or Europe/Oslo."


def wall_time(clock: Clock, hours: float) -> datetime.datetime:
    """What the road's clock shows, so many of its hours from the horizon's start. That must have a date."""
    assert clock.date is not None
    midnight = datetime.datetime.combine(clock.date, datetime.time())
    return midnight + (clock.minute + round(hours * 60)) * _MINUTE


def hours_at(clock: Clock, time: datetime.datetime) -> float:
    """The hours from the horizon's start at which the road's clock shows this time."""
    return (time.replace(tzinfo=None) - wall_time(clock, 0.0)) / _HOUR


def instant(clock: Clock, zone: ZoneInfo, hours: float) -> datetime.datetime:
    """UTC at so many hours. A repeated time is the earlier, and a skipped one is on the old clock."""
    return wall_time(clock, hours).replace(tzinfo=zone).astimezone(datetime.UTC)


def real_hours(clock: Clock, zone: ZoneInfo, start: float, end: float) -> float:
    return (instant(clock, zone, end) - instant(clock, zone, start)) / _HOUR


def clock_changes(clock: Clock, zone: ZoneInfo, hours: float) -> Iterator[ClockChange]:
    """The clock changes within a day of a horizon that lasts so long."""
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

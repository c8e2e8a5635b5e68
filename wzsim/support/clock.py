"""Days and times as people write them, and the horizon's hours as days and times.

Times are wall-clock times, so every day has 24 hours. `zones.py` tells where that is not so.
"""

import datetime
import re
from dataclasses import dataclass
from functools import lru_cache

from wzsim.support.cells.dates import MONTHS, WEEKDAYS
from wzsim.support.cells.moments import Moment, read_moment
from wzsim.support.cells.times import DAY
from wzsim.support.errors import unreadable
from wzsim.support.messages import say

WEEK = 7 * DAY
DAY_HEADINGS = tuple(day.title() for day in WEEKDAYS)
HOUR_HEADINGS = tuple(f"{hour:02d}:00-{hour + 1:02d}:00" for hour in range(24))
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"daily": "mon-sun", "weekday": "mon-fri", "weekend": "sat-sun"}

_TIME = re.compile(r"(\d{1,2})(?::(\d\d)(?::(\d\d)(?:[.,]0+)?)?)?\s*(?:([ap])\.?\s?m\.?)?", re.IGNORECASE)
NUMBERED_DAY = re.compile(r"day\s*(\d{1,4})(?:\s+(.*))?", re.IGNORECASE)
_UNTIL = re.compile(r" (?:to|through|thru|until|[-\u2013\u2014]) ", re.IGNORECASE)
_CLOCK = r"\d[\d:]*(?: ?[ap]\.?m\.?)?"
_SPAN = re.compile(rf"(?P<days>\D*?) ?(?:(?P<start>{_CLOCK})-(?P<end_day>[a-z]*) ?(?P<end>{_CLOCK}))?")


def parse_time(value: object) -> int:
    """Minutes after midnight of `7:00`, `07:00:00`, `7:00 PM`, `7 pm` or `24:00`."""
    text = value.isoformat() if isinstance(value, datetime.time) else str(value).strip()
    match = _TIME.fullmatch(text)
    if match and (match[2] or match[4]):
        hour, minute, second = (int(part or 0) for part in match.groups()[:3])
        on_the_dial = not match[4] or 1 <= hour <= 12
        if match[4]:
            hour = hour % 12 + (12 if match[4].lower() == "p" else 0)
        if on_the_dial and minute < 60 and second == 0 and hour * 60 + minute <= DAY:
            return hour * 60 + minute
    raise unreadable(f"'{text}' is not a time of day in whole minutes. Write it like 07:00 or 7:00 PM")


def format_time(minutes: int) -> str:
    """Minutes after midnight as `07:00`."""
    return f"{minutes // 60:02d}:{minutes % 60:02d}"


def _weekday(text: str) -> int:
    word = text.strip(" .").lower()
    for index, name in enumerate(_DAY_NAMES):
        if len(word) >= 3 and name.startswith(word):
            return index
    raise unreadable(f"'{text.strip()}' is not a day of the week. Write it like Mon or Mon-Fri")


def parse_days(text: str) -> list[int]:
    """The days, from 0 for Monday, of `Fri`, `Mon-Thu`, `Sat,Sun`, `weekdays`, `weekend` or `daily`."""
    days = []
    for part in text.lower().split(","):
        first, dash, last = _GROUPS.get(part.strip().removesuffix("s"), part).partition("-")
        start, end = _weekday(first), _weekday(last if dash else first)
        days += [(start + step) % 7 for step in range((end - start) % 7 + 1)]
    return days


def span_parts(text: str) -> re.Match[str]:
    """A span's `days`, `start`, `end_day` and `end` as they are written, in small letters."""
    plain = re.sub(r" ?(?:[-\u2013\u2014]|\bto\b) ?", "-", " ".join(text.lower().split()))
    if not plain or not (match := _SPAN.fullmatch(plain)):
        raise unreadable(
            f'\'{text}\' is not a span. Write it like "Mon-Thu 20:00-06:00" or "Fri 21:00-Mon 05:00"'
        )
    return match


def parse_spans(text: str) -> list[tuple[int, int]]:
    """Minutes from Monday 00:00 of `20:00-06:00`, `Mon-Thu 20:00-06:00`, `Fri 21:00-Mon 05:00` or `Sat-Sun`.

    The days are those on which a span starts. An end may lie past the week's.
    """
    match = span_parts(text)
    days = parse_days(match["days"] or "daily")
    start, end = parse_time(match["start"] or "0:00"), parse_time(match["end"] or "24:00")
    if not match["end_day"]:
        return [(day * DAY + start, day * DAY + end + DAY * (end <= start)) for day in days]
    if len(days) > 1:
        raise unreadable(f"'{text}' ends on one day but starts on several. Name one day on each side")
    begin = days[0] * DAY + start
    return [(begin, begin + ((_weekday(match["end_day"]) * DAY + end - begin) % WEEK or WEEK))]


def _date(moment: Moment, text: str) -> datetime.date | None:
    """A key stands alone, so only the calendar and a weekday can tell the order of its day and month."""
    if moment.dates is None:
        return None
    if moment.dates[0].year is None:
        raise ValueError(f"is '{text}', which has no year. Write the date like 2027-06-07")
    readings = sorted({datetime.date(*reading) for reading in moment.dates if reading.is_on_calendar})  # type: ignore[arg-type]
    fitting = [date for date in readings if moment.weekday in (None, date.weekday())]
    if not fitting:
        days = " and ".join(f"{date} is a {_DAY_NAMES[date.weekday()].title()}" for date in readings)
        raise ValueError(f"is '{text}', but {days}. Correct the weekday or the date")
    if len(fitting) > 1:
        either = " or ".join(f"{date.day} {date:%B}" for date in fitting)
        raise ValueError(
            f"is '{text}', which may be {either}. Write the date as {fitting[0]} or {fitting[1]}"
        )
    if not moment.dates[0].is_on_calendar and str(fitting[0].year) not in text:  # 27-06-14
        raise ValueError(f"is '{text}', whose year may come first or last. Write the date like 2027-06-07")
    return fitting[0]


def parse_date(value: object, advice: str = "") -> datetime.date:
    """A whole day, in any spelling that a schedule's cell may have."""
    text = str(value).strip()
    moment = read_moment(text, "date")
    date = _date(moment, text)
    if date is None or moment.minute or moment.day:
        raise unreadable(f"'{text}' is not a date. Write it like 2027-05-31{advice}")
    return date


@lru_cache(maxsize=4096)  # every search reads a scenario's blackouts again
def parse_period(text: str) -> tuple[int, int]:
    """The two ends of `2027-05-31`, `2027-05-28 to 2027-05-31` or `2027-06-08 20:00 to 2027-06-09 06:00`.

    They are minutes as `Clock.calendar_minute` counts them. A date with no time stands for its whole day,
    and an end with no date is the next such time.
    """
    ends = _UNTIL.split(" ".join(text.split()), maxsplit=1)
    if len(ends) == 2 and _has_time(ends[0]) and (opening := Clock.starting(ends[0])).date:
        start = opening.calendar_minute
    else:
        start = parse_date(ends[0], ", or 2027-06-08 20:00 to 2027-06-09 06:00").toordinal() * DAY
    if len(ends) == 1 or not _has_time(ends[1]):
        end = (parse_date(ends[-1]).toordinal() + 1) * DAY
    elif _TIME.fullmatch(ends[1]):
        end = start + ((parse_time(ends[1]) - start) % DAY or DAY)
    elif (closing := Clock.starting(ends[1])).date:
        end = closing.calendar_minute
    else:
        raise unreadable(f"'{ends[1]}' has no date. Write it like 2027-06-09 06:00")
    if end <= start:
        fault = "ends as it starts" if end == start and _has_time(ends[-1]) else "ends before it starts"
        raise unreadable(f"'{text}' {fault}. Put the earlier date first")
    return start, end


def _has_time(text: str) -> bool:
    try:
        return read_moment(text, "date").minute is not None
    except ValueError:
        return bool(_TIME.fullmatch(text))


def format_period(start: int, end: int) -> str:
    """The text that `parse_period` reads as these minutes. Whole days have no times."""
    if start % DAY or end % DAY:
        return f"{format_minute(start)} to {format_minute(end)}"
    days = dict.fromkeys((start // DAY, end // DAY - 1))
    return " to ".join(datetime.date.fromordinal(day).isoformat() for day in days)


def format_minute(minute: int) -> str:
    """A minute of the calendar as `2027-06-08 20:00`."""
    return f"{datetime.date.fromordinal(minute // DAY)} {format_time(minute % DAY)}"


@lru_cache(maxsize=256)  # a scenario's clock is asked for often
def _starting(text: str) -> "Clock":
    advice = f'is \'{text}\'. Write it like "Fri 20:00" or "2027-05-07 20:00", in local time'
    try:
        moment = read_moment(text)
    except ValueError:
        raise ValueError(advice) from None
    is_bare_number = not moment.names_a_day and not re.search(r"[:apn]", text.lower())  # 2027, or 100 hours
    if is_bare_number or moment == Moment() or moment.day or (moment.minute or 0) >= DAY:
        raise ValueError(advice)
    if moment.says_midnight and moment.names_a_day:
        raise ValueError(
            f"is '{text}', and a day has two midnights. Write 00:00, with the day that it begins"
        )
    date = _date(moment, text)
    return Clock(minute=moment.minute or 0, weekday=date.weekday() if date else moment.weekday, date=date)


@dataclass(frozen=True)
class Clock:
    """Turns hours from the horizon's start into days and clock times. Day 1 is the day it starts on."""

    minute: int = 0
    """The time of day at which the horizon starts."""
    weekday: int | None = None
    date: datetime.date | None = None

    @classmethod
    def starting(cls, value: object) -> "Clock":
        """Read `Fri 20:00`, `2027-05-07 20:00` or any of their parts, spelt as a schedule's cell may be."""
        return _starting(" ".join(str(value).split()))

    def __str__(self) -> str:
        day = "" if self.weekday is None else WEEKDAYS[self.weekday].title()
        return f"{self.date or day} {format_time(self.minute)}".strip()

    @property
    def minute_of_week(self) -> int:
        """The minutes from Monday 00:00 to the horizon's start, which with no weekday is on a Monday."""
        return (self.weekday or 0) * DAY + self.minute

    @property
    def calendar_minute(self) -> int:
        """The horizon's start, as its date's ordinal in minutes plus its time of day. No date counts as 0."""
        return (self.date.toordinal() if self.date else 0) * DAY + self.minute

    def day_and_time(self, hours: float) -> tuple[int, str]:
        day, minute = divmod(self.minute + round(hours * 60), DAY)
        return day + 1, format_time(minute)

    def dates(self, hours: float) -> tuple[datetime.date, datetime.date] | None:
        """The first and last date of a horizon that lasts so long, if it has dates."""
        days, _ = self.day_and_time(max(0.0, hours - 1 / 60))
        return (self.date, self.date + datetime.timedelta(days - 1)) if self.date else None

    def hours(self, day: int, minute: int) -> float:
        return ((day - 1) * DAY + minute - self.minute) / 60

    def hours_until(self, moment: float | str) -> float:
        """Hours to `Day 3 20:00`, a date and time, or the next `Thu 20:00` or `20:00`. A number stays."""
        if not isinstance(moment, str):
            return moment
        if numbered := NUMBERED_DAY.fullmatch(moment):
            return self.hours(int(numbered[1]), parse_time(numbered[2]))
        then = Clock.starting(moment)
        if then.weekday is None:
            return (then.minute - self.minute) % DAY / 60
        if self.date and then.date:
            return self.hours((then.date - self.date).days + 1, then.minute)
        if then.date or self.weekday is None:
            kind = "date" if then.date else "weekday"
            raise ValueError(say("names a {0}, but `project.start` has none. Give that a {0} too", kind))
        return (then.minute_of_week - self.minute_of_week) % WEEK / 60

    def day_name(self, day: int) -> str:
        if self.weekday is None:
            return f"Day {day}"
        weekday = WEEKDAYS[(self.weekday + day - 1) % 7].title()
        if self.date is None:
            return f"Day {day} {weekday}"
        date = self.date + datetime.timedelta(day - 1)
        return f"{weekday} {date.day} {MONTHS[date.month - 1].title()}"

    def label(self, hours: float) -> str:
        day, time = self.day_and_time(hours)
        return f"{self.day_name(day)} {time}"

    def span(self, start: float, end: float) -> str:
        (first, _), (last, time) = self.day_and_time(start), self.day_and_time(end)
        return f"{self.label(start)} to {time if first == last else self.label(end)}"

"""All that one cell says about a moment: its day number, date, weekday and time of day."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from wzsim.support.cells.dates import WEEKDAY, Date, date_readings, weekday_index
from wzsim.support.cells.stamps import split_serial, utc_offset
from wzsim.support.cells.times import DAY, ZONE_MARK, is_range, seconds_of

Holds = Literal["day", "date", "time", "any"]
"""What a column's name says that it holds, which tells what bare figures mean."""

_LAST_FIGURES = re.compile(r"(.*) (\d{3,4}|\d\d?\.\d\d)(?:\.00| ?(?:h|hrs?|hours|uhr)\.?)?")
_BARE_STYLES = {
    "military": r"\d{3,4}(\.0)?",
    "shares": r"0[.,](\d{3,}|5|25|75)",
    "points": r"(0?[1-9]|[12]\d)\.\d\d(0000)?",
    "hours": r"(1[3-9]|2[0-4])(\.0)?",
}
_ADVICE = {
    "day": "Give a whole number from 1, a weekday, or a date like 2027-06-07",
    "date": "Write it like 2027-06-07",
    "any": "Write it like 2027-06-07 21:00 or Mon 9:00 PM, in local time",
}


@dataclass(frozen=True)
class Moment:
    """The parts that a cell gives. The others are None."""

    day: int | None = None
    dates: tuple[Date, Date] | None = None
    """The date, read with the month first and with the day first. One of the two may be off the calendar."""
    weekday: int | None = None
    """From 0 for Monday."""
    minute: int | None = None
    """After midnight. A spreadsheet's sum, such as 30:00, lies past the day's end."""
    says_midnight: bool = False
    """The word alone does not tell the start of a day from its end."""
    offset: int | None = None
    """The minutes by which it says that its clock is ahead of UTC."""

    @property
    def names_a_day(self) -> bool:
        return (self.day, self.dates, self.weekday) != (None, None, None)


def bare_style(times: Iterable[str]) -> str | None:
    """How a file writes its times in bare figures. That tells 0015, less its zeros, from 15 o'clock."""
    times = list(times)
    used = (name for name, form in _BARE_STYLES.items() if any(re.fullmatch(form, time) for time in times))
    return next(used, None)


def read_moment(cell: str, holds: Holds = "any", style: str | None = None) -> Moment:
    """What a cell says in local time, or `ValueError` with the words that follow the name of its key."""
    if _offset(plain(cell)) == 0:
        raise ValueError(f"is '{cell}', which is in UTC. Write it in local time, like 2027-06-07 21:00")
    return read_stamp(cell, holds, style)


def _offset(text: str) -> int | None:
    return None if is_range(text) or text.endswith("-00:00") else utc_offset(text)


def read_stamp(cell: str, holds: Holds = "any", style: str | None = None) -> Moment:
    """What a cell says on any clock, with its offset from UTC, or `ValueError` with the advice."""
    text = plain(cell)
    with suppress(ValueError):
        return replace(_moment(text, holds, style), offset=_offset(text))
    if holds == "time":
        raise ValueError(f"'{cell}' is not a time of day in whole minutes. Write it like 21:00 or 9:00 PM")
    raise ValueError(f"is '{cell}'. {_ADVICE[holds]}")


def plain(cell: str) -> str:
    """In lower case, with single spaces and plain hyphens."""
    return " ".join(re.sub("[\u2010-\u2015\u2212]", "-", cell[:200]).lower().lstrip("'").split())


def _moment(text: str, holds: Holds, style: str | None) -> Moment:
    if re.fullmatch(r"[2-6]\d{4}", text):
        return replace(_day(text), minute=0 if holds in ("any", "time") else None)
    if holds == "day" and (match := re.fullmatch(r"(\d{1,6})(?:[.,]0{1,2})?", text)):
        return _day(f"day {match[1]}")
    bare = re.fullmatch(
        r"(\d{1,4}(?:[.,]\d+(?:e-\d+)?)?)(?:(?<=\d\d) ?(?:hrs?|hours|uhr)\.?|(?<=\d{3}) ?h)?", text
    )
    if bare and holds in ("time", "any"):
        return Moment(minute=_bare_time(bare[1].replace(",", "."), style))
    day, clock = split_serial(text)
    if clock:
        if is_range(clock) and not (day and clock.count(":") > 2 and ZONE_MARK.search(clock)):
            raise ValueError
        return replace(_day(day), minute=_time(clock), says_midnight="midnight" in clock)
    with suppress(ValueError):
        return _day(text)
    if match := _LAST_FIGURES.fullmatch(text):
        return replace(_day(match[1]), minute=_time(match[2]))
    raise ValueError


def _time(text: str) -> int:
    """A database ends a period one second short, at 03:59:59. Other seconds are no plan's."""
    seconds = seconds_of(text)
    if seconds is None or abs(seconds - 60 * round(seconds / 60)) > 1:
        raise ValueError
    if re.match(r"(1[3-9]|2\d):.*pm", text):  # 13:00 PM is a slip for one time or another
        raise ValueError
    return round(seconds / 60)


def _bare_time(text: str, style: str | None) -> int:
    whole, _, decimals = text.partition(".")
    decimals = decimals.rstrip("0") if len(decimals) == 6 else decimals  # as a workbook's number is written
    if decimals and float(text) < 2 and (style == "shares" or len(decimals) > 2):
        return round(float(text) * DAY)
    if len(decimals) == 2 and len(whole) < 3 and (int(whole) or style == "points" or int(decimals) % 25):
        return _time(f"{whole}.{decimals}")
    if float(text) < 1:
        return round(float(text) * DAY)
    if float(text).is_integer() and (len(whole) > 2 or style in ("military", "hours")):
        return _time(whole.zfill(4) if style == "military" else whole)
    raise ValueError


def _day(text: str) -> Moment:
    moment = Moment()
    if match := re.search(r"\bday ?0*([1-9]\d{0,5})\b", text):
        moment = replace(moment, day=int(match[1]))
        text = text.replace(match[0], " ")
    if match := WEEKDAY.search(text):
        moment = replace(moment, weekday=weekday_index(match[0]))
        text = f"{text[: match.start()]} {text[match.end() :]}"
    if re.fullmatch(r"(?:[-@(), ]|at|on)*", text):
        return moment
    readings = date_readings(text)
    month_first = readings.get("mdy")
    day_first = readings.get("dmy")
    if not (date := month_first or day_first):
        raise ValueError
    swapped = date._replace(month=date.day, day=date.month)
    return replace(moment, dates=(month_first or swapped, day_first or swapped))

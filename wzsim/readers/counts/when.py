"""The columns that say when a row was counted, and the moments in them, on the road's own clock.

A time is its interval's start, unless times run to 24:00 or the column is named "end". Dates with points
are day first. A workbook's serials of the 1904 system are read only under a heading such as `Date` or
`Time`.
"""

import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache, partial
from zoneinfo import ZoneInfo

import numpy as np
import pandas

from wzsim.readers.counts.questions import Question
from wzsim.readers.counts.sheet import Floats, Sheet, each_distinct
from wzsim.readers.counts.vocabulary import COUNT, says
from wzsim.readers.tables.headers import words
from wzsim.readers.tables.numbers import is_number, numbers
from wzsim.readers.tables.offsets import on_clock
from wzsim.readers.tables.values import date_orders
from wzsim.support.cells.dates import day_ordinals, is_date, weekday_number
from wzsim.support.cells.stamps import split_serial, split_stamp, utc_offset
from wzsim.support.cells.times import ZONE_MARK, is_range, minute_of
from wzsim.support.clock import DAY
from wzsim.support.errors import InputError
from wzsim.support.messages import say

_DATE = re.compile(r"dat[eua]|fecha|jour|\bday\b|stamp|time|ymd|epoch|unix")
_HOUR = re.compile(r"\b(hours?|hr|hh|hhmm|h|stunde|heure|hora|uur|time|zeit|uhrzeit|period|interval)\b")
_PAPERWORK = re.compile(r"export|creat|updat|modif|print|load|study|report")
_HALVES = {"am": 0, "pm": 720}
_DATE_PARTS = (r"year|yr|yyyy|jahr", r"month|mo|m|monat", r"day|d|dd|tag|day of month")


@dataclass(frozen=True)
class When:
    date: tuple[str, ...]
    """None, one column that may have the time too, or those of year, month and day."""
    time: tuple[str, ...]
    """None, one column, or those of the hour, the minute and AM or PM."""
    dated: bool
    """If not, any `date` holds weekdays."""
    stamped: bool
    """Whether the column of dates has the times."""
    start: str = ""
    """With no `date`, the date or weekday of the first row."""
    runs_on: bool = False
    """Whether the rows run on from `start` through each midnight. If not, they cover 24 hours at most."""
    half_days: bool = False
    """Whether the times stand for both halves of the day."""

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.date, *self.time)

    @property
    def timed(self) -> bool:
        return self.stamped or bool(self.time)


def find_when(sheet: Sheet, headed: Sequence[str] = ()) -> When:
    """`headed` are the columns that are headed by a day or a time, and so hold counts."""
    names = [name for name in sheet.names if name not in headed]
    day, clock = sheet.named.get("date"), sheet.named.get("time")
    if clock and not day and sheet.mostly(clock, lambda cell: is_date(split_serial(cell)[0])):
        day, clock = clock, None
    dates = _date_columns(sheet, [name for name in names if name != clock])
    if day:
        dates = () if _weekday_column(sheet, [day]) else (day,)
    date = dates or _weekday_column(sheet, [day] if day else names)
    stamped = not clock and len(date) == 1 and _varies_in_time(sheet.sample[date[0]])
    time = () if stamped else _time_columns(sheet, [name for name in names if name not in date])
    if clock and clock not in time[:1]:
        time = (clock,)
    return When(date, time, bool(dates), stamped)


def _starting_first(names: list[str]) -> list[str]:
    return sorted(names, key=lambda name: bool(re.search(r"\b(end|ending|to|til|bis|fin)\b", words(name))))


def _named(sheet: Sheet, pattern: str) -> list[str]:
    heading = re.compile(f"({pattern})( record| of data)?")
    return [name for name in sheet.names if heading.fullmatch(words(name)) and sheet.mostly(name, is_number)]


def _date_columns(sheet: Sheet, names: Sequence[str]) -> tuple[str, ...]:
    def holds_date(name: str, cell: str) -> bool:
        serial = re.fullmatch(r"(\d{5})[.,]\d+", cell)
        day = serial[1] if serial else split_stamp(cell)[0]
        return is_date(day) and (not is_number(cell) or bool(_DATE.search(words(name))))

    dated = [name for name in names if sheet.mostly(name, partial(holds_date, name))]
    if dated:
        return (max(_starting_first(dated), key=partial(_likeness_to_a_counts_date, sheet)),)
    parts = [_named(sheet, pattern) for pattern in _DATE_PARTS]
    return tuple(found[0] for found in parts) if all(parts) else ()


def _weekday_column(sheet: Sheet, names: Sequence[str]) -> tuple[str, ...]:
    return tuple(
        name for name in names if sheet.mostly(name, lambda cell: weekday_number(split_stamp(cell)[0]))
    )[:1]


def _likeness_to_a_counts_date(sheet: Sheet, name: str) -> tuple[bool, bool, bool]:
    cells = sheet.sample[name]
    return not _PAPERWORK.search(words(name)), _varies_in_time(cells), len(set(cells) - {""}) > 1


def _varies_in_time(cells: Sequence[str]) -> bool:
    serials = any(re.fullmatch(r"\d{5}[.,]\d*[1-9]\d*", cell) for cell in cells[:50])
    return serials or len({split_stamp(cell)[1] for cell in cells} - {""}) > 1


def _time_columns(sheet: Sheet, names: Sequence[str]) -> tuple[str, ...]:
    def holds_times(name: str) -> bool:
        if not sheet.mostly(name, lambda cell: minute_of(split_stamp(cell)[1] or cell) is not None):
            return False
        named_so = _HOUR.search(words(name)) and not says(COUNT, name)
        return bool(named_so or not sheet.mostly(name, is_number)) and len(set(sheet.sample[name]) - {""}) > 1

    if not (timed := list(filter(holds_times, names))):
        return ()
    hour = max(_starting_first(timed), key=lambda name: _varies_in_time(sheet.sample[name]))
    minute = [] if _varies_in_time(sheet.sample[hour]) else _named(sheet, r"minutes?|min|mm")[:1]
    half = [
        name for name in sheet.names if {cell.lower() for cell in sheet.sample[name]} - {""} == set(_HALVES)
    ]
    return (hour, *minute, *half[:1])


def _minutes(texts: list[str]) -> list[int | None]:
    if sum(bool(re.fullmatch(r"\d{3,4}", text)) for text in texts) > 1:  # then 15 is 00:15, as 115 is 01:15
        texts = [text.zfill(4) if text.isdecimal() else text for text in texts]
    spans = [text for text in texts if re.fullmatch(r"\d+ ?h(rs?)?", text, re.IGNORECASE)]
    totals = spans if len(spans) < len(texts) / 2 else []  # a 24h among times of day
    return in_sequence(texts, [None if text in totals else start_minute(text) for text in texts])


def in_sequence(texts: Sequence[str], minutes: Sequence[int | None]) -> list[int | None]:
    """Settle by their order the times that are unclear alone: 11-12 AM, and a day that opens with 24:00."""
    settled = list(minutes)
    if len(minutes) > 1 and minutes[0] == DAY and texts[0].startswith("24") and 0 < (minutes[1] or 0) <= 60:
        settled[0] = 0
    for index, minute in enumerate(minutes[1:], start=1):
        if minute is None or (before := settled[index - 1]) is None:
            continue
        if minute % 720 >= 660 and is_range(texts[index]) and 0 < (minute + 720 - before) % DAY <= 60:
            settled[index] = (minute + 720) % DAY
    return settled


def day_numbers(texts: Sequence[str], chosen: str | None) -> list[int | None]:
    """The ordinal of each date, in the one order of day and month that fits them all."""
    orders, unclear = ([chosen], None) if chosen else date_orders(texts)
    if unclear:
        reason = f"the order of day and month in dates such as '{unclear}' is ambiguous."
        raise Question(reason, "date_order", orders)
    return [day_ordinals(text).get(orders[0]) for text in texts]


def start_minute(text: str) -> int | None:
    minute = minute_of(text)
    return minute_of(split_stamp(text)[1]) if minute is None and not is_range(text) else minute


def days_and_minutes(sheet: Sheet, when: When, order: str | None) -> tuple[Floats, Floats]:
    """Each row's day, as an ordinal, and its minute of that day. NaN if unreadable, and 0 if not given."""
    table = sheet.read(when.columns or sheet.names[:1])
    days, minutes = np.zeros(len(table)), np.zeros(len(table))
    if len(when.date) == 3:
        joined = ["-".join(map(str.strip, parts)) for parts in table[list(when.date)].to_numpy().tolist()]
        days = each_distinct(joined, partial(day_numbers, chosen="ymd"))
    elif when.date:
        codes, distinct = pandas.factorize(table[when.date[0]])
        dates, times = [], []
        for cell in distinct:
            day, time = split_serial(cell.strip())
            dates.append(sys.intern(day))
            times.append(sys.intern(time or "0:00"))  # spreadsheets leave midnight out
        days = each_distinct(
            dates, lambda texts: day_numbers(texts, order) if when.dated else [*map(weekday_number, texts)]
        )[codes]
        if when.stamped:
            minutes = each_distinct(times, _minutes)[codes]
    if when.time:
        minutes = each_distinct(table[when.time[0]], _minutes)
        for name in when.time[1:]:
            half = each_distinct(table[name], lambda cells: [_HALVES.get(cell.lower()) for cell in cells])
            past_the_hour = each_distinct(table[name], numbers)
            minutes = np.where(np.isnan(half), minutes + past_the_hour, minutes % 720 + half)
        if when.date:
            days = np.where(table[when.date[0]].to_numpy() == "", pandas.Series(days).ffill(), days)
        if when.half_days:
            minutes %= DAY // 2
        elif not when.start or minutes[0] > minutes[-1] == 0:
            _close_days(days, minutes)
    if when.start:
        clock = pandas.Series(minutes).ffill().bfill()
        later = np.cumsum(clock.diff() < -DAY / 2) if when.runs_on else clock < clock[0]
        first = weekday_number(when.start) or day_numbers([when.start], order)[0]
        days = np.asarray(later) + (first or np.nan)
    return days, minutes


def _close_days(days: Floats, minutes: Floats) -> None:
    """Move a midnight that closes its day to 24:00, in place."""
    midnights = np.flatnonzero(minutes == 0)
    closing = (
        (days[midnights - 1] == days[midnights]) & (minutes[midnights - 1] >= DAY - 60) & (midnights > 0)
    )
    undated_start = not days.any() and minutes[0] > 60  # a count from noon to noon passes through midnight
    if len(midnights) and closing.mean() > 0.9 and not undated_start:
        minutes[midnights] = DAY


def utc_note(sheet: Sheet, when: When) -> list[str]:
    """Times with another offset are local already, but few roads keep UTC."""
    for name in when.columns:
        cells = [cell for cell in sheet.sample[name] if cell][:50]
        if {"utc", "gmt"} & set(words(name).split()) or (cells and {*map(utc_offset, cells)} == {0}):
            advice = say('name its zone, as in `--timezone "America/New_York"`.')
            return ["The times are in UTC, and were read as written. If the road's clock differs, " + advice]
    return []


def local_times(
    sheet: Sheet, when: When, rows: np.ndarray, times: Floats, zone: ZoneInfo
) -> tuple[Floats, str]:
    """The times of these rows on the zone's clock, and a note that says how they were converted."""
    note, name = f"The times were converted to {zone.key}.", (when.time or when.date or sheet.names)[0]
    marks = [mark for cell in sheet.sample[name][:50] if (mark := ZONE_MARK.search(cell))]
    if marks and marks[0]["name"]:
        raise InputError(
            say("has times in {}, which are local already. Leave out `--timezone`.", marks[0]["name"])
        )
    if marks:
        offsets = each_distinct(sheet.read([name])[name], lambda cells: [*map(utc_offset, cells)])
        times = times - pandas.Series(offsets).ffill().bfill().to_numpy()[rows]
    elif not utc_note(sheet, when):
        note = f"The times name no zone, so they were taken for UTC and converted to {zone.key}."
    return _on_clock(times, zone), note


def _on_clock(times: Floats, zone: ZoneInfo) -> Floats:
    """Minutes in UTC as minutes on the zone's clock. Pandas may use the system's rules for it."""
    minutes = times.astype(np.int64)

    @cache
    def shift(minute: int) -> float:
        written = datetime.min + timedelta(minutes=minute - DAY)
        return (on_clock(written, 0, zone) - written) / timedelta(minutes=1)

    def quarters_shift(minute: int) -> float:
        midnight = minute // DAY * DAY
        return shift(midnight if shift(midnight) == shift(midnight + DAY) else minute)

    quarters, which = np.unique(minutes // 15 * 15, return_inverse=True)  # clocks change on one
    return minutes + np.array([*map(quarters_shift, quarters.tolist())])[which]

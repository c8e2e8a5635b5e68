"""A sheet's counts, each with the minute at which its interval starts."""

import re
import sys
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas
from numpy.typing import NDArray

from wzsim.counts.layout import Layout, column_named, some, words
from wzsim.counts.sheet import Sheet
from wzsim.counts.spelling import (
    day_numbers,
    heading_minutes,
    in_sequence,
    is_range,
    minute_of,
    numbers,
    split_stamp,
    weekday_number,
)
from wzsim.support.clock import DAY
from wzsim.support.errors import InputError, suggest

Floats = NDArray[np.float64]

_TOTAL = re.compile(
    r"\s*((daily|day|grand|sub|[ap]m) ?)?(total|sum|all\b|avg|average|mean|peak)", re.IGNORECASE
)
_RATE = re.compile(r"vph|/ ?(h|hr|hour|std)\b|per[ _]h|hourly|(\b|_)rate\b", re.IGNORECASE)
MAX_FLOW = 50_000  # vehicles in one count; no road carries more in an hour
CLOCK_CHANGE = (145, 146)  # the hours of the week in which clocks change: Sunday, 01:00 or 02:00


@dataclass(frozen=True)
class Observations:
    counts: pandas.Series
    """By minutes since the day with ordinal 0, each once."""
    interval: int
    duplicates: int
    notes: list[str]


def hour_of_week(hours: Any) -> Any:
    """From 0 for Monday 00:00, of hours since the day with ordinal 0, which is a Sunday."""
    return (hours - 24) % 168


def _each_distinct(cells: Sequence[str], parse: Callable[[list[str]], Sequence[float | None]]) -> Floats:
    """Parse a column by its distinct cells, which are few however many rows it has."""
    codes, distinct = pandas.factorize(np.asarray(cells, dtype=object))
    return np.array(parse([cell.strip() for cell in distinct]), dtype=float)[codes]


def _minutes(texts: list[str]) -> list[int | None]:
    if sum(bool(re.fullmatch(r"\d{3,4}", text)) for text in texts) > 1:  # then 15 is 00:15, as 115 is 01:15
        texts = [text.zfill(4) if text.isdecimal() else text for text in texts]
    spans = [text for text in texts if re.fullmatch(r"\d+ ?h(rs?)?", text, re.IGNORECASE)]
    totals = spans if len(spans) < len(texts) / 2 else []  # a 24h among times of day
    return in_sequence(texts, [None if text in totals else _minute(text) for text in texts])


def _minute(text: str) -> int | None:
    minute = minute_of(text)
    return minute_of(split_stamp(text)[1]) if minute is None and not is_range(text) else minute


def _split_serial(text: str) -> tuple[str, str]:
    return (
        (text[:5], f"0.{text[6:]:0<3}") if text[:5].isdecimal() and text[5:6] in ".," else split_stamp(text)
    )


def _days_and_minutes(table: pandas.DataFrame, layout: Layout, order: str | None) -> tuple[Floats, Floats]:
    """Each as an array that broadcasts against [row, count column]. NaN where it cannot be read."""

    def days_of(cells: Sequence[str]) -> Floats:
        return _each_distinct(
            cells, lambda texts: day_numbers(texts, order) if layout.dated else [*map(weekday_number, texts)]
        )

    times: list[str] = []
    if len(layout.date) == 3:
        days = days_of(
            ["-".join(map(str.strip, parts)) for parts in zip(*(table[n] for n in layout.date), strict=True)]
        )
    elif layout.date:
        codes, distinct = pandas.factorize(table[layout.date[0]])
        dates, times = [], []
        for cell in distinct:
            day, time = _split_serial(cell.strip())
            dates.append(sys.intern(day))
            times.append(sys.intern(time or "0:00"))  # spreadsheets leave midnight out
        days = days_of(dates)[codes]
    if layout.time:
        minutes = _each_distinct(table[layout.time[0]], _minutes)
        for name in layout.time[1:]:
            half = _each_distinct(
                table[name], lambda cells: [{"am": 0, "pm": 720}.get(c.lower()) for c in cells]
            )
            minutes = np.where(
                np.isnan(half), minutes + _each_distinct(table[name], numbers), minutes % 720 + half
            )
        if layout.date:
            days = _with_dates_filled(days, minutes, table[layout.date[0]])
    elif layout.wide:
        return days[:, None], np.array([heading_minutes(layout.counts)], dtype=float)
    else:
        minutes = _each_distinct(times, _minutes)[codes]
    if not layout.date:
        return days_of([split_stamp(name)[0] for name in layout.counts])[None, :], minutes[:, None]
    return days[:, None], minutes[:, None]


def _with_dates_filled(days: Floats, minutes: Floats, cells: pandas.Series) -> Floats:
    """Carry a date down over blank cells, and move a midnight that closes its day to 24:00, in place."""
    days = np.where(cells.to_numpy() == "", pandas.Series(days).ffill(), days)
    midnights = np.flatnonzero(minutes == 0)
    closing = (
        (days[midnights - 1] == days[midnights]) & (minutes[midnights - 1] >= DAY - 60) & (midnights > 0)
    )
    if len(midnights) and closing.mean() > 0.9:
        minutes[midnights] = DAY
    return days


def _subtotals(table: pandas.DataFrame, labels: Sequence[str], times: Sequence[str]) -> NDArray[np.bool_]:
    """The rows that sum up others: Total in the place of a time or a lane, or a span of several hours."""
    found = np.zeros(len(table), dtype=bool)
    for name in labels:
        cells = [
            cell
            for cell in table[name].unique()
            if _TOTAL.match(cell) or (name in times and is_range(cell) and _minute(cell) is None)
        ]
        found |= table[name].isin(cells).to_numpy()
    return found


def _plain(cell: str) -> str:
    """A label without the differences that typing and spreadsheets make."""
    return re.sub(
        r"^0*(\d+?)(\.0+)?$", r"\1", " ".join(unicodedata.normalize("NFKC", cell).casefold().split())
    )


def _matching(table: pandas.DataFrame, where: Mapping[str, str]) -> NDArray[np.bool_]:
    keep = np.ones(len(table), dtype=bool)
    for name, value in where.items():
        present = table[name][keep].unique()
        if not (wanted := [cell for cell in present if _plain(cell) == _plain(value)]):
            advice = suggest(value, present) if len(present) <= 12 else f"It holds {some(present)}."
            raise InputError(f"has no row left with {name} = '{value}'. {advice}")
        keep &= table[name].isin(wanted).to_numpy()
    return keep


def observe(
    sheet: Sheet,
    layout: Layout,
    where: Mapping[str, str],
    add_up: Sequence[str],
    date_order: str | None,
    stamps: str | None,
) -> Observations:
    """The counts of one place. `add_up` names columns, such as the lane, whose values' counts are summed."""
    where = {column_named(sheet, name): value for name, value in where.items()}
    parts = [column_named(sheet, name) for name in add_up]
    table = sheet.read(list({*layout.date, *layout.time, *layout.counts, *layout.places, *where, *parts}))
    days, minutes = _days_and_minutes(table, layout, date_order)
    counts = _each_distinct(table[list(layout.counts)].to_numpy().ravel(), numbers).reshape(len(table), -1)
    if np.nanmax(counts, initial=0, where=counts < 9999) < 8000:
        counts[counts == 9999] = np.nan  # so far above the rest, it marks a gap
    counts = counts if layout.wide else counts.sum(axis=1, keepdims=True)
    summary = _subtotals(table, [*layout.time, *parts], layout.time)
    kept = (_matching(table, where) & ~summary)[:, None]
    times = days * DAY + minutes
    notes = [f"Rows of totals left out: {summary.sum():,}."] if summary.any() else []
    if any(
        re.search(r"\d ?(Z|UTC)$", cell)
        for name in (*layout.date, *layout.time)
        for cell in sheet.sample[name][:9]
    ):
        notes.append(
            "The times are marked as UTC and were read as written. Convert them if local time differs."
        )
    if (large := np.flatnonzero((kept & (counts > MAX_FLOW) & ~np.isnan(times)).any(axis=1))).size:
        advice = "Blank it if it marks a gap, or choose another column with --column."
        raise InputError(f"row {sheet.first_row + large[0]} has a count above {MAX_FLOW:,}. {advice}")
    if (undated := np.flatnonzero((kept & np.isnan(times) & ~np.isnan(counts)).any(axis=1))).size:
        first = sheet.first_row + undated[0]
        if len(undated) > max(3, 0.02 * kept.sum()):
            raise InputError(
                f"row {first} and {len(undated) - 1:,} more have no readable date and time. Mend them."
            )
        notes.append(f"Rows with no readable date and time left out: {len(undated):,}, from row {first}.")
    dated = kept & ~np.isnan(times)
    if not (dated & ~np.isnan(counts)).any():
        raise InputError(f"has no counts under {some(layout.counts, 3)}. Check the file, or --column.")
    rows = np.nonzero(dated)[0]
    for name in layout.places:
        labels = {_plain(cell): cell.strip() for cell in table[name].iloc[rows].unique() if cell.strip()}
        if len(labels) > 1 and name not in parts:
            raise _several_places({name: sorted(labels.values())})
    interval, shift = _interval(times[dated], stamps or _stamps(sheet, layout, minutes))
    if shift:
        notes.append(
            "Each time was taken for the end of its interval. If it is the start, add --stamps start."
        )
    if blanks := int(np.isnan(counts[dated]).sum()):
        notes.append(
            f"{blanks:,} counts are blank, negative, 9999 or not numbers, and were taken as missing."
        )
    part = table.groupby(parts).ngroup().to_numpy()[rows] if parts else 0
    starts = (times[dated].astype(np.int64) - shift) // interval * interval
    found = pandas.DataFrame({"start": starts, "part": part, "count": counts[dated], "row": rows}).dropna()
    distinct = found.drop_duplicates(["start", "part", "count"])
    if clashes := int(distinct.duplicated(["start", "part"]).sum()):
        _refuse_mixture(sheet, layout, distinct, clashes)
        notes.append(f"{clashes:,} intervals appear again with another count, and were averaged.")
    by_start = distinct.groupby(["start", "part"])["count"].mean().groupby("start")
    whole = by_start.sum()[by_start.size() == distinct["part"].nunique()]
    if interval < 60 and not layout.wide and _RATE.search(layout.counts[0]):
        whole, notes = whole * interval / 60, [*notes, "By its name, the column holds vehicles an hour."]
    return Observations(whole, interval, len(found) - len(distinct), notes)


def _stamps(sheet: Sheet, layout: Layout, minutes: Floats) -> str:
    """Which end of its interval a time marks: the end if its column says so, or if times run to 24:00."""
    columns = (*layout.date, *layout.time)
    if any(is_range(cell) for name in layout.time for cell in sheet.sample[name][:9]):
        return "start"
    rounded_up = any("59:59" in cell for name in columns for cell in sheet.sample[name])
    to_24 = np.nanmax(minutes) == DAY and np.nanmin(minutes) > 0 and not rounded_up
    return "end" if to_24 or any(re.search(r"\b(end|ending)\b", words(name)) for name in columns) else "start"


def _interval(times: Floats, stamps: str) -> tuple[int, int]:
    """The minutes that a count covers, and those by which its time lies after its start."""
    gaps, frequency = np.unique(np.diff(np.unique(times)), return_counts=True)
    interval = int(gaps[frequency.argmax()]) if len(gaps) else 60
    if 60 % interval:
        raise InputError(
            f"has counts every {interval:,} minutes. A profile needs an hour or a whole part of one."
        )
    if np.mean(times % interval != np.median(times % interval)) > 0.25:
        raise InputError(f"mixes counts every {interval} minutes with others. Keep one interval to a file.")
    return interval, int(stamps == "end")  # a minute back is inside, whether it ends at 00:14 or 00:15


def _refuse_mixture(sheet: Sheet, layout: Layout, distinct: pandas.DataFrame, clashes: int) -> None:
    """Stop if different counts for one time are too common to be a quirk, and say what tells them apart."""
    if not layout.dated:
        raise InputError(
            "has weekdays but no readable dates, and more than one count for the same time of the week. "
            "Add a column of dates, such as 2024-03-01, or keep one week of one site with --where."
        )
    hours = hour_of_week(distinct["start"][distinct.duplicated(["start", "part"])] // 60)
    if (~hours.isin(CLOCK_CHANGE)).sum() <= 0.005 * len(distinct):
        return
    clashing = distinct[distinct.duplicated(["start", "part"], keep=False)]
    others = [name for name in sheet.names if name not in (*layout.date, *layout.time, *layout.counts)]
    table, choices = sheet.read(others).iloc[clashing["row"]] if others else {}, {}
    for name in others:
        labelled = clashing.assign(label=table[name].to_numpy())
        if labelled.duplicated(["start", "part", "label"]).mean() < 0.1:
            choices[name] = sorted(set(labelled["label"]))
    if choices:
        raise _several_places(choices)
    row = sheet.first_row + int(clashing["row"].iloc[0])
    raise InputError(
        f"has {clashes:,} times with two different counts, from row {row}. Keep one site with --where."
    )


def _several_places(choices: dict[str, list[str]]) -> InputError:
    name = min(choices, key=lambda each: len(choices[each]))
    return InputError(
        f"holds more than one site, direction or class: {name} is {some(choices[name])}. Choose with "
        f'--where "{name}={choices[name][0]}", or add them together with --sum "{name}".'
    )

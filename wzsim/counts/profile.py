"""The mean week in a count file."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas

from wzsim.counts.layout import find_layout
from wzsim.counts.observations import CLOCK_CHANGE, hour_of_week, observe
from wzsim.counts.sheet import MAX_BYTES, open_sheet
from wzsim.counts.spelling import DATE_ORDERS
from wzsim.support.clock import DAY, WEEKDAYS
from wzsim.support.errors import InputError, check_choice
from wzsim.support.files import read_bytes


@dataclass(frozen=True)
class Counts:
    """A weekly profile, and what was read to make it."""

    file: str
    volumes: dict[str, list[float | None]]
    """For "mon" to "sun", the mean of each hour's complete counts. None where there is none."""
    demand_cv: float | None
    """How whole days vary about their weekday's mean. None without two whole days of one weekday."""
    layout: str
    time_columns: tuple[str, ...]
    count_columns: tuple[str, ...]
    interval: int
    """Minutes."""
    first_date: date | None
    """None, as is the last, where the file has weekdays and no dates."""
    last_date: date | None
    hours_counted: int
    hours_missing: int
    """From the first date to the last, those not counted in full."""
    duplicates_dropped: int
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {
            "first_date": self.first_date and self.first_date.isoformat(),
            "last_date": self.last_date and self.last_date.isoformat(),
        }

    def to_frame(self) -> pandas.DataFrame:
        return pandas.DataFrame({"hour": range(24)} | self.volumes).astype(dict.fromkeys(WEEKDAYS, float))


def read_counts(
    path: str | Path,
    *,
    column: str | Sequence[str] = (),
    where: Mapping[str, object] | None = None,
    sum_over: str | Sequence[str] = (),
    date_order: str | None = None,
    stamps: str | None = None,
    sheet: str | None = None,
) -> Counts:
    """Read a CSV, TSV or xlsx file of counts, long or wide. docs/counts.md describes the options.

    Raises `InputError`, naming the choices, where the column, the site or the dates are ambiguous.
    """
    check_choice("date_order", date_order or "dmy", DATE_ORDERS)
    check_choice("stamps", stamps or "start", ("start", "end"))
    content = read_bytes(Path(path), MAX_BYTES)
    try:
        table = open_sheet(content, str(path), sheet)
        layout = find_layout(table, _several(column))
        chosen = {name: str(value) for name, value in (where or {}).items()}
        seen = observe(table, layout, chosen, _several(sum_over), date_order, stamps)
        by_hour = seen.counts.groupby(seen.counts.index // 60)
        hours, notes = _without_false_zeros(by_hour.sum()[by_hour.size() == 60 // seen.interval])
        if hours.empty:
            raise InputError(f"has no hour with all its {seen.interval}-minute counts. Give a longer count.")
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
    first, last = int(seen.counts.index.min() // DAY), int(seen.counts.index.max() // DAY)
    week = hours.groupby(hour_of_week(hours.index)).mean().reindex(range(168)).to_numpy().reshape(7, 24)
    return Counts(
        file=str(path),
        volumes={
            day: [None if math.isnan(v) else v for v in row]
            for day, row in zip(WEEKDAYS, week.tolist(), strict=True)
        },
        demand_cv=_day_to_day(hours),
        layout="wide" if layout.wide else "long",
        time_columns=(*layout.date, *layout.time),
        count_columns=layout.counts,
        interval=seen.interval,
        first_date=date.fromordinal(first) if layout.dated else None,
        last_date=date.fromordinal(last) if layout.dated else None,
        hours_counted=len(hours),
        hours_missing=(last - first + 1) * 24 - len(hours),
        duplicates_dropped=seen.duplicates,
        notes=(*seen.notes, *notes),
    )


def _several(names: str | Sequence[str]) -> Sequence[str]:
    return [names] if isinstance(names, str) else names


def _without_false_zeros(hours: pandas.Series) -> tuple[pandas.Series, list[str]]:
    """Drop a zero that stands for the hour which daylight saving skips, and point out others that are odd."""
    skipped, notes = [], []
    for hour in hours.index[(hours == 0) & np.isin(hour_of_week(hours.index), CLOCK_CHANGE)]:
        day = date.fromordinal(hour // 24)
        changes = (day.month == 3 and (8 <= day.day <= 14 or day.day >= 25)) or (
            (day.month, day.day >= 24) == (9, True) or (day.month, day.day <= 7) == (10, True)
        )
        if changes and min(hours.get(hour - 1, 0), hours.get(hour + 1, 0)) >= 10:
            skipped.append(hour)
            notes.append(
                f"The zero at {day} {hour % 24:02d}:00 is the hour that daylight saving skips: left out."
            )
    hours = hours.drop(skipped)
    if odd := int(((hours == 0) & (hours.groupby(hours.index % 24).transform("median") >= 50)).sum()):
        notes.append(
            f"{odd:,} hours count zero at a time that is usually busy. If the counter was down, blank them."
        )
    return hours, notes


def _day_to_day(hours: pandas.Series) -> float | None:
    """The pooled coefficient of variation of whole days' totals about their weekday's mean."""
    by_day = hours.groupby(hours.index // 24)
    days = by_day.sum()[(by_day.size() == 24) & (by_day.sum() > 0)]
    by_weekday = days.groupby(days.index % 7)
    if (freedom := len(days) - by_weekday.ngroups) < 1:
        return None
    return math.sqrt(((days / by_weekday.transform("mean") - 1) ** 2).sum() / freedom)

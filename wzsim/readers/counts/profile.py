"""The mean week in a count file."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import pandas

from wzsim.readers.counts.columns import choose_series
from wzsim.readers.counts.faults import hour_of_week, name_hours, screen
from wzsim.readers.counts.header import holds_only_a_daily_total
from wzsim.readers.counts.layouts import recognise
from wzsim.readers.counts.observations import Observations, Options, observe
from wzsim.readers.counts.offers import fault_of, with_offers
from wzsim.readers.counts.pages import MAX_BYTES, CountPage, choose_page, open_count_pages
from wzsim.readers.counts.questions import DAILY_TOTAL, UNKNOWN_LAYOUT, Question
from wzsim.readers.counts.sheet import Sheet
from wzsim.readers.tables.headers import check_fields, column_named
from wzsim.readers.tables.refusals import not_understood
from wzsim.support.arguments import check_types
from wzsim.support.cells.dates import DATE_ORDERS
from wzsim.support.clock import DAY, WEEKDAYS
from wzsim.support.errors import InputError, check_choice, naming
from wzsim.support.files import read_bytes
from wzsim.support.messages import joined, say
from wzsim.support.notebook import Shown
from wzsim.support.zones import find_zone

BUSIEST_ROADS = 10_000  # vehicles an hour in one direction, which few roads exceed
PLAIN_LAYOUT = ("Time,Volume", "2026-04-13 07:00,3000", "2026-04-13 08:00,2720")
LACKS_ZEROS = say(
    "No count is zero, and rows are absent at quiet times. If a period with no row had no vehicles, "
    "`add --absent-is-zero`."
)


@dataclass(frozen=True)
class Counts(Shown):
    """A weekly profile, and what was read to make it."""

    file: str
    volumes: dict[str, list[float | None]]
    """For "mon" to "sun", the mean of each hour's complete counts. None where there is none."""
    demand_cv: float | None
    """How whole days vary about their weekday's mean. None without two whole days of one weekday."""
    layout: str
    """One of long, wide and vehicles."""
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

    def _shown(self) -> tuple[list[str], pandas.DataFrame]:
        dates = f", from {self.first_date} to {self.last_date}" if self.first_date else ""
        read = f"{self.hours_counted:,} hours were counted{dates}. The table gives the mean vehicles an hour."
        return [self.file, read, *self.notes], self.to_frame()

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
    rate: bool = False,
    timezone: str | None = None,
    absent_is_zero: bool = False,
    columns: Mapping[str, str] | None = None,
) -> Counts:
    """Read a file of counts, as text or a workbook, and return its mean week in vehicles an hour.

    `column` names the columns of counts to add up, and `columns` the heading of the "date", the "time" or
    the "count". `where` keeps the rows with these values, and `sum_over` adds up the rows of each value of a
    column. `date_order` is "dmy", "mdy" or "ymd". `stamps` says whether a time marks the "start" or the "end"
    of its interval. `sheet` names a workbook's sheet. With `rate`, the counts are vehicles an hour already.
    `timezone` is the zone to convert UTC to. With `absent_is_zero`, a period with no row had no vehicles.

    Where the column, the site, the sheet or the dates are ambiguous, raises an `InputError` whose `option`
    is the argument to give, and whose `choices` are its values. For `where`, `field` is the column.
    """
    check_types(read_counts, locals())
    check_choice("date_order", date_order or "dmy", DATE_ORDERS)
    check_choice("stamps", stamps or "start", ("start", "end"))
    named = dict(columns or {})
    check_fields(named, ("date", "time", "count"))
    counted = [named.pop("count")] if "count" in named else []
    try:
        zone = None if timezone is None else find_zone(timezone)
    except ValueError as error:
        raise InputError(f"timezone {error}") from None
    options = Options(
        sheet=sheet,
        column=[*_several(column), *counted],
        named=named,
        where={name: str(value) for name, value in (where or {}).items()},
        sum_over=_several(sum_over),
        date_order=date_order,
        stamps=stamps,
        rate=rate,
        zone=zone,
        absent_is_zero=absent_is_zero,
    )
    content = read_bytes(Path(path), MAX_BYTES)
    with naming(str(path)):
        read = partial(_read_or_refuse, open_count_pages(content, str(path)), str(path))
        try:
            return read(options)
        except Question as question:
            raise with_offers(question, read, options) from None


def _read_or_refuse(pages: Mapping[str, CountPage], file: str, options: Options) -> Counts:
    page = choose_page(pages, options.sheet)
    try:
        named = {field: column_named(heading, page.sheet.names) for field, heading in options.named.items()}
        counts = _profile(replace(page.sheet, named=named), file, options)
        if counts.hours_counted > 1 or not holds_only_a_daily_total(page.rows):
            return counts
        cause = DAILY_TOTAL
    except InputError as error:
        if isinstance(error, Question) and error.choices:
            raise
        cause = str(error)
        if cause == UNKNOWN_LAYOUT and holds_only_a_daily_total(page.rows):
            cause = DAILY_TOTAL
    raise InputError(not_understood(cause, page.rows, PLAIN_LAYOUT))


def _profile(sheet: Sheet, file: str, options: Options) -> Counts:
    table = recognise(sheet, options.date_order, bool(options.column))
    chosen, doubts = choose_series(sheet, table, options.column)
    seen = observe(sheet, table, chosen, options)
    with_zeros = replace(options, absent_is_zero=True)
    zeros_mend = seen.lacks_zeros and not fault_of(partial(_profile, sheet, file), with_zeros)
    offers = [LACKS_ZEROS] if zeros_mend else []
    hours, faults = _whole_hours(seen, table.dated, offers)
    if seen.interval < 60 and not options.rate and hours.max() > BUSIEST_ROADS:
        total = f"The {seen.interval}-minute counts add up to as much as {hours.max():,.0f} an hour"
        faults.append(say("{}. If each is already in vehicles an hour, `add --rate`.", total))
    first, last = int(seen.counts.index.min() // DAY), int(seen.counts.index.max() // DAY)
    week = hours.groupby(hour_of_week(hours.index)).mean().reindex(range(168)).to_numpy().reshape(7, 24)
    columns = tuple(dict.fromkeys(column for name in chosen for column in table.series[name].columns))
    copies = table.series[chosen[0]].copied_days() if chosen else []
    return Counts(
        file=file,
        volumes={
            day: [None if math.isnan(v) else v for v in row]
            for day, row in zip(WEEKDAYS, week.tolist(), strict=True)
        },
        demand_cv=_day_to_day(hours),
        layout=table.layout,
        time_columns=table.when.columns,
        count_columns=columns or ("rows",),
        interval=seen.interval,
        first_date=date.fromordinal(first) if table.dated else None,
        last_date=date.fromordinal(last) if table.dated else None,
        hours_counted=int((~(hours.index // 24).isin(copies)).sum()),
        hours_missing=(last - first + 1) * 24 - len(hours),
        duplicates_dropped=seen.duplicates,
        notes=(*sheet.notes, *table.notes, *doubts, *seen.notes, *faults),
    )


def _several(names: str | Sequence[str]) -> Sequence[str]:
    return [names] if isinstance(names, str) else names


def _whole_hours(seen: Observations, dated: bool, offers: Sequence[str]) -> tuple[pandas.Series, list[str]]:
    """The count of each hour that has all its intervals and no sure fault. `offers` may mend the rest."""
    by_hour = seen.counts.groupby(seen.counts.index // 60)
    whole = by_hour.size() == 60 // seen.interval
    if not whole.any():
        raise InputError(joined(" ", ["has no hour that was counted from its start to its end.", *offers]))
    hours, notes = screen(by_hour.sum()[whole], dated)
    if not whole.all():
        notes.append(
            f"Only part of the hour was counted: {name_hours(whole.index[~whole], dated)}. Left out."
        )
    return hours, [*notes, *offers]


def _day_to_day(hours: pandas.Series) -> float | None:
    """The pooled coefficient of variation of whole days' totals about their weekday's mean."""
    by_day = hours.groupby(hours.index // 24)
    days = by_day.sum()[(by_day.size() == 24) & (by_day.sum() > 0)]
    by_weekday = days.groupby(days.index % 7)
    if (freedom := len(days) - by_weekday.ngroups) < 1:
        return None
    return math.sqrt(((days / by_weekday.transform("mean") - 1) ** 2).sum() / freedom)

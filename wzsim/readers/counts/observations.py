"""The counts of one place, each with the minute at which its interval starts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import pandas
from numpy.typing import NDArray

from wzsim.readers.counts.faults import (
    CLOCK_CHANGE,
    dead_parts,
    hour_of_week,
    imputed_hours,
    name_hours,
    without_stray_dates,
)
from wzsim.readers.counts.layouts import LongTable
from wzsim.readers.counts.questions import UNKNOWN_LAYOUT
from wzsim.readers.counts.rows import fill_labels, labels_in, matching, place_columns, plain, which_place
from wzsim.readers.counts.sheet import Floats, Sheet, each_distinct
from wzsim.readers.counts.vocabulary import IMPUTED, OBSERVED_SHARE, PLACE, says
from wzsim.readers.counts.when import days_and_minutes, local_times, start_minute, utc_note
from wzsim.readers.tables.headers import column_named, words
from wzsim.readers.tables.numbers import numbers
from wzsim.readers.tables.refusals import some
from wzsim.support.cells.times import is_range
from wzsim.support.clock import DAY
from wzsim.support.errors import InputError
from wzsim.support.messages import say

_TOTAL = re.compile(
    r"\s*((daily|day|grand|sub|[ap]m) ?)?(total|sum|all\b|avg|average|mean|peak)", re.IGNORECASE
)
_RATE = re.compile(
    r"vph|/ ?(h|hr|hour|std)\b|per[ _]h|hourly|(\b|_)rate\b|(?<!quarter.)(?<!half.)(?<!/\d.)\bhour\b", re.I
)
_RESTRICTED = ("2", "4", "5")  # FHWA's codes for a faulty device, and traffic upset by works or by weather
MAX_FLOW = 50_000  # vehicles in one count; no road carries more in an hour
LONGEST_LULL = 6  # hours; a log with no vehicle for longer was not running
QUIET = 10  # vehicles in an interval, beside which an interval with none is no surprise


@dataclass(frozen=True)
class Options:
    """The arguments of `read_counts` that bear on what is read."""

    sheet: str | None
    column: Sequence[str]
    named: Mapping[str, str]
    where: Mapping[str, str]
    sum_over: Sequence[str]
    date_order: str | None
    stamps: str | None
    rate: bool
    zone: ZoneInfo | None
    absent_is_zero: bool


@dataclass(frozen=True)
class Observations:
    counts: pandas.Series
    """By minutes since the day with ordinal 0, each once."""
    interval: int
    duplicates: int
    notes: list[str]
    lacks_zeros: bool = False
    """Whether intervals seem to have no row because they had no vehicles."""


def observe(sheet: Sheet, table: LongTable, chosen: Sequence[str], options: Options) -> Observations:
    """The sum of the chosen series, or the number of vehicles, in the rows that the options select."""
    where = {column_named(name, sheet.names): value for name, value in options.where.items()}
    parts = [column_named(name, sheet.names) for name in options.sum_over]
    increments = [name for name in sheet.names if table.layout == "wide" and words(name) == "time increment"]
    parts = list(dict.fromkeys(parts + increments))
    restrictions = [name for name in sheet.names if re.fullmatch(r"restrictions?( code)?", words(name))]
    columns = [column for name in chosen for column in table.series[name].columns]
    places = [name for name in place_columns(sheet, table, columns) if name not in parts]
    quality = [name for name in sheet.names if says(OBSERVED_SHARE, name) or says(IMPUTED, name)]
    quality = [name for name in quality if name not in columns]
    cells = sheet.read([*table.when.columns, *columns, *places, *where, *parts, *quality, *restrictions])
    days, minutes = days_and_minutes(sheet, table.when, options.date_order)
    notes = fill_labels(cells, [*places, *(name for name in parts if says(PLACE, name))])
    totals = _subtotals(cells, [*table.when.time, *parts], table.when.time)
    notes += [f"Rows of totals left out: {totals.sum():,}."] if totals.any() else []
    kept = matching(cells, where) & ~totals
    rows = np.flatnonzero(kept if chosen else ~totals)  # all of a log's vehicles show when it was running
    records = _records(cells, table, chosen, rows, days * DAY + minutes)
    records = _with_times(sheet, table, records, chosen, notes)
    for name in places:
        if len(labels := labels_in(cells[name].iloc[records["row"][kept[records["row"]]].unique()])) > 1:
            raise which_place(name, labels)
    records = without_stray_dates(records, notes)
    stamps = options.stamps or _stamps(sheet, table, chosen, minutes)
    if options.zone is None:
        notes += utc_note(sheet, table.when) if table.dated else []
    elif not table.dated:
        raise InputError(say("has no dates, so its times cannot be converted. Leave out `--timezone`."))
    else:
        written = records["row"].to_numpy(), records["time"].to_numpy()
        records["time"], note = local_times(sheet, table.when, *written, options.zone)
        notes.append(note)
    if not chosen:
        if options.rate:
            raise InputError(say("has a row for each vehicle, and no rates. `Leave out --rate`."))
        lull = DAY if options.absent_is_zero else 60 * LONGEST_LULL
        vehicles = _vehicles_an_hour(records["time"], kept[records["row"]], lull, notes)
        return Observations(vehicles, 60, 0, notes)
    sparse = options.absent_is_zero or 0 < records["count"].min() <= records["count"].median() <= QUIET
    interval = _interval(records["time"].to_numpy(), sparse)
    if stamps == "end":
        notes.append(
            say("Each time was taken for the end of its interval. If it is the start, add `--stamps start`.")
        )
    # A minute back from the end is inside the interval, whether it ends at 00:14 or 00:15.
    records["start"] = (records.pop("time").astype(np.int64) - (stamps == "end")) // interval * interval
    if blanks := int(records["count"].isna().sum()):
        notes.append(
            f"{blanks:,} counts are blank, negative, 9999 or not numbers, and were taken as missing."
        )
    written_starts = records["start"]
    records = records.dropna()
    for name in restrictions:
        codes = each_distinct(cells[name], lambda texts: [plain(text) in _RESTRICTED for text in texts])
        if (flagged := codes[records["row"]] > 0).all():
            raise InputError(f"has only counts that '{name}' marks as faulty or upset. Give another count.")
        if flagged.any():
            notes.append(
                f"By '{name}' (2, 4 or 5), the device was faulty, or works or weather upset the traffic: "
                f"{name_hours(records['start'][flagged] // 60, table.dated)}. Left out."
            )
        records = records[~flagged]
    for name in quality:
        notes += imputed_hours(name, cells[name].to_numpy()[records["row"]], records["start"], table.dated)
    by_part, duplicates = _by_part(sheet, table, chosen, cells[parts], records, notes)
    by_part = by_part.reindex(_periods(written_starts, interval))
    absent = by_part.isna()
    absent.loc[written_starts.drop(records.index).unique()] = False  # a blank or a fault is no zero
    if options.absent_is_zero:
        notes.append(f"Periods with no row, taken to have had no vehicles: {absent.sum().sum():,}.")
        by_part = by_part.mask(absent, 0)
    beside_absent = by_part[absent.shift(fill_value=False)].median().min()
    lacks_zeros = not options.absent_is_zero and by_part.min().min() > 0 and beside_absent <= QUIET
    counts = _added_up(by_part.dropna(), bool(parts), table.dated, notes)
    if interval < 60 and (options.rate or (table.layout == "long" and _RATE.search(chosen[0]))):
        counts = counts * interval / 60
        notes += [] if options.rate else ["By its name, the column holds vehicles an hour."]
    return Observations(counts, interval, duplicates, notes, bool(lacks_zeros))


def _periods(starts: pandas.Series, interval: int) -> NDArray[np.int64]:
    """The start of every interval in each spell of counting. A whole day with no row ends a spell."""
    minutes, periods = np.unique(starts), []
    for spell in np.split(minutes, np.flatnonzero(np.diff(minutes) > DAY) + 1):
        # A spell reaches to the ends of its first and last hours, if it has lulls as long within it.
        lull = np.diff(spell).max(initial=interval)
        before, after = spell[0] % 60, -(spell[-1] + interval) % 60
        first, last = spell[0] - before * (before < lull), spell[-1] + after * (after < lull)
        periods.append(np.arange(first, last + 1, interval))
    return np.concatenate(periods)


def _subtotals(cells: pandas.DataFrame, labels: Sequence[str], times: Sequence[str]) -> NDArray[np.bool_]:
    """The rows that sum up others: Total in the place of a time or a lane, or a span of several hours."""
    found = np.zeros(len(cells), dtype=bool)
    for name in labels:
        marks = [
            cell
            for cell in cells[name].unique()
            if _TOTAL.match(cell) or (name in times and is_range(cell) and start_minute(cell) is None)
        ]
        found |= cells[name].isin(marks).to_numpy()
    return found


def _records(
    cells: pandas.DataFrame, table: LongTable, chosen: Sequence[str], rows: np.ndarray, times: Floats
) -> pandas.DataFrame:
    """The row, time, series and count of each cell of the chosen series, or of each vehicle."""
    frames = []
    for index, series in enumerate(table.series[name] for name in chosen):
        texts = np.column_stack([cells[name].to_numpy()[rows] for name in series.columns])
        counts = each_distinct(texts.ravel(), numbers).reshape(texts.shape)
        if np.nanmax(counts, initial=0, where=counts < 9999) < 8000:
            counts[counts == 9999] = np.nan  # so far above the rest, it marks a gap
        minutes = np.array(series.minutes)
        if np.isnan(counts[:, minutes % 60 > 0]).all():  # hourly counts on a form for quarters
            counts, minutes = counts[:, minutes % 60 == 0], minutes[minutes % 60 == 0]
        place = {"row": np.repeat(rows, len(minutes)), "time": (times[rows, None] + minutes).ravel()}
        frames.append(pandas.DataFrame(place | {"series": index, "count": counts.ravel()}))
    if not frames:
        vehicles = np.where(np.isnan(times[rows]), np.nan, 1)
        return pandas.DataFrame({"row": rows, "time": times[rows], "count": vehicles})
    return pandas.concat(frames, ignore_index=True)


def _with_times(
    sheet: Sheet, table: LongTable, records: pandas.DataFrame, chosen: Sequence[str], notes: list[str]
) -> pandas.DataFrame:
    """The records whose time can be read, which must be nearly all, and whose counts could be true."""
    timed, counted = records["time"].notna(), records["count"].notna()
    large = records["row"][timed & (records["count"] > MAX_FLOW)]
    if (timed & counted).sum() - len(large) < counted.sum() / 2 or (
        table.layout == "wide" and not counted.any()
    ):
        raise InputError(UNKNOWN_LAYOUT)
    if len(large):
        advice = "Blank it if it marks a gap."
        raise InputError(f"row {sheet.row_numbers[large.min()]} has a count above {MAX_FLOW:,}. {advice}")
    if len(undated := records["row"][~timed & counted].unique()):
        first = sheet.row_numbers[undated.min()]
        if len(undated) > max(3, 0.02 * records["row"].nunique()):
            raise InputError(
                f"row {first} and {len(undated) - 1:,} more have no readable date and time. Mend them."
            )
        notes.append(f"Rows with no readable date and time left out: {len(undated):,}, from row {first}.")
    if not (timed & counted).any():
        raise InputError(f"has no counts under {some(chosen or sheet.names, 3)}.")
    return records[timed].reset_index(drop=True)


def _vehicles_an_hour(
    times: pandas.Series, kept: NDArray[np.bool_], lull: int, notes: list[str]
) -> pandas.Series:
    """A log's kept vehicles in each hour through which it ran, which is until a `lull` of so many minutes."""
    minutes = np.sort(times.to_numpy().astype(np.int64))
    hours: list[int] = []
    for run in np.split(minutes, np.flatnonzero(np.diff(minutes) > lull) + 1):
        first, last = run[0] // 60, run[-1] // 60
        # An hour at either end is whole if no more than a few headways of it are empty.
        late = run[0] % 60 > 3 * (60 - run[0] % 60) / np.sum(run // 60 == first) + 1
        early = 59 - run[-1] % 60 > 3 * (run[-1] % 60 + 1) / np.sum(run // 60 == last) + 1
        hours += range(first + late, last + 1 - early)
    counts = (times[kept].astype(np.int64) // 60).value_counts()
    if partial := len(counts.index.difference(hours)):
        notes.append(f"Part hours in which the log starts or stops were left out: {partial}.")
    return counts.reindex(hours, fill_value=0).astype(float).rename(lambda hour: 60 * hour)


def _stamps(sheet: Sheet, table: LongTable, chosen: Sequence[str], minutes: Floats) -> str:
    """Which end of its interval a time marks: the end if its column says so, or if times run to 24:00."""
    when = table.when
    if not chosen or any(is_range(cell) for name in when.time for cell in sheet.sample[name][:9]):
        return "start"
    if not when.timed:  # the times head the columns
        minutes = np.array(table.series[chosen[0]].minutes) - (0 if when.date or when.start else DAY)
        minutes = minutes[: len(set(table.series[chosen[0]].columns))]
    rounded_up = any("59:59" in cell for name in when.columns for cell in sheet.sample[name])
    to_24 = np.nanmax(minutes) == DAY and np.nanmin(minutes) > 0 and not rounded_up
    named = any(re.search(r"\b(end|ending)\b", words(name)) for name in when.columns)
    return "end" if to_24 or named else "start"


def _interval(times: Floats, sparse: bool) -> int:
    """The minutes that a count covers: the commonest gap, or among `sparse` rows the least common enough."""
    gaps, frequency = np.unique(np.diff(np.unique(times)), return_counts=True)
    if not len(gaps):
        return 60
    interval = int(gaps[frequency >= frequency.max() / (4 if sparse else 1)][0])
    if 60 % interval:
        if interval >= DAY or frequency.max() < frequency.sum() / 2:
            raise InputError(UNKNOWN_LAYOUT)
        raise InputError(
            f"has counts every {interval:,} minutes. A profile needs an hour or a whole part of one."
        )
    if np.mean(times % interval != np.median(times % interval)) > 0.25:
        raise InputError(f"mixes counts every {interval} minutes with others. Keep one interval to a file.")
    return interval


def _by_part(
    sheet: Sheet,
    table: LongTable,
    chosen: Sequence[str],
    part_cells: pandas.DataFrame,
    records: pandas.DataFrame,
    notes: list[str],
) -> tuple[pandas.DataFrame, int]:
    """The counts of each part that is to be added up, by start, and the number of repeats dropped."""
    labels = [""]
    codes = np.zeros(len(records), dtype=int)
    if parts := list(part_cells):
        cells = part_cells.iloc[records["row"]]
        cells = cells.apply(lambda column: column.map({cell: plain(cell) for cell in column.unique()}))
        codes, groups = pandas.MultiIndex.from_frame(cells).factorize()
        labels = [", ".join(map(" ".join, zip(parts, group, strict=True))) for group in groups]
    records = records.assign(part=codes * len(chosen) + records["series"])
    distinct = records.drop_duplicates(["start", "part", "count"])
    if clashes := int(distinct.duplicated(["start", "part"]).sum()):
        _refuse_mixture(sheet, table, chosen, distinct, clashes)
        notes.append(f"{clashes:,} intervals appear again with another count, and were averaged.")
    by_part = distinct.groupby(["start", "part"])["count"].mean()
    names = [label or name for label in labels for name in chosen]
    if len(names) * by_part.index.levshape[0] > 10 * len(by_part) + 10_000:
        advice = say("<Use `--where`, not `--sum`|Choose one of them in place of adding them together>.")
        raise InputError(f"has few times at which every {' and '.join(parts)} was counted. " + advice)
    by_part = by_part.unstack().reindex(columns=range(len(names))).set_axis(names, axis=1)
    return by_part, len(records) - len(distinct)


def _added_up(by_part: pandas.DataFrame, in_rows: bool, dated: bool, notes: list[str]) -> pandas.Series:
    """The sum of the parts. Of parts that came in rows, one may be that sum already."""
    if in_rows and by_part.shape[1] > 2 and len(by_part):
        largest = by_part.iloc[:, by_part.sum().argmax()]
        if (abs(by_part.sum(axis=1) - 2 * largest) <= 0.01 * largest).mean() > 0.95:
            notes.append(f"{largest.name} is the total of the others, so it was not added to them.")
            return largest
    notes += dead_parts(by_part, dated)
    return by_part.sum(axis=1)


def _refuse_mixture(
    sheet: Sheet, table: LongTable, chosen: Sequence[str], distinct: pandas.DataFrame, clashes: int
) -> None:
    """Stop if different counts for one time are too common to be a quirk, and say what tells them apart."""
    hours = hour_of_week(distinct["start"][distinct.duplicated(["start", "part"])] // 60)
    if table.dated and (~hours.isin(CLOCK_CHANGE)).sum() <= 0.005 * len(distinct):
        return
    clashing = distinct[distinct.duplicated(["start", "part"], keep=False)]
    counted = table.series.values() if table.layout == "wide" else [table.series[name] for name in chosen]
    taken = {*table.when.columns, *(name for series in counted for name in series.columns)}
    choices = {}
    for name, cells in sheet.read([name for name in sheet.names if name not in taken]).items():
        labelled = clashing.assign(label=cells.to_numpy()[clashing["row"]])
        labels = labels_in(labelled["label"])
        tells_apart = labelled.duplicated(["start", "part", "label"]).mean() < 0.1
        if tells_apart and 1 < len(labels) <= 2 * clashing.groupby(["start", "part"]).size().max():
            choices[name] = labels
    if choices:
        raise which_place(name := min(choices, key=lambda column: len(choices[column])), choices[name])
    if set(sheet.names) - taken and (not table.dated or clashes > len(distinct) / 4):
        raise InputError(UNKNOWN_LAYOUT)  # another column may hold dates or times, in a spelling not known
    if not table.dated:
        raise InputError(
            "has no column of dates, and more than one count for the same time of the "
            f"{'week' if table.when.date else 'day'}. Add a column of dates, such as 2024-03-01."
        )
    row = sheet.row_numbers[clashing["row"].min()]
    raise InputError(
        f"has {clashes:,} times with two different counts, from row {row}, "
        "and no column that tells them apart. Keep one count for each time."
    )

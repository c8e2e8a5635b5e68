"""The layouts of count files. Each has a recogniser, and all give the same `LongTable`."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from wzsim.readers.counts.questions import DAILY_TOTAL, UNKNOWN_LAYOUT
from wzsim.readers.counts.sheet import SAMPLE_ROWS, Sheet
from wzsim.readers.counts.vocabulary import COUNT, NOT_COUNT, OF_A_STRETCH, OF_A_VEHICLE, PLACE, says
from wzsim.readers.counts.when import When, day_numbers, find_when, in_sequence
from wzsim.readers.tables.numbers import is_number
from wzsim.support.cells.dates import is_date, weekday_number
from wzsim.support.cells.stamps import split_stamp
from wzsim.support.cells.times import is_range, minute_of
from wzsim.support.clock import DAY
from wzsim.support.errors import InputError

_OF_THE_TIME = re.compile(r"[ap]\.?m\.?|h|hrs?|hour|uhr|noon|midnight|midday|average|avg|mean|typical", re.I)


@dataclass(frozen=True)
class Series:
    """Cells that could be the counts. Each column's are counted so many minutes after their row's time."""

    columns: tuple[str, ...]
    minutes: tuple[int, ...]

    def on_every_day(self) -> "Series":
        return Series(self.columns * 7, tuple(day * DAY + at for day in range(1, 8) for at in self.minutes))

    def copied_days(self) -> list[int]:
        """The days for which a column stands besides its first."""
        first = dict(zip(self.columns[::-1], self.minutes[::-1], strict=True))
        repeats = (at for name, at in zip(self.columns, self.minutes, strict=True) if at > first[name])
        return sorted({(at - min(self.minutes) % DAY) // DAY for at in repeats})


@dataclass(frozen=True)
class LongTable:
    """A file as records of a time and a value: one for each row and each column of a series."""

    layout: str
    """One of long, wide and vehicles, in which a row is one vehicle and there are no series."""
    when: When
    series: dict[str, Series]
    dated: bool
    """If not, the days are the weekdays 1 to 7."""
    notes: tuple[str, ...] = ()


def recognise(sheet: Sheet, order: str | None, column_named: bool) -> LongTable:
    """The first layout that fits. If the user named a column of counts, the rows are not vehicles."""
    if table := _times_across(sheet) or _days_across(sheet, order):
        return table
    when = find_when(sheet)
    log = None if column_named else _vehicle_log(sheet, when)
    if table := log or _half_days(sheet, when) or _row_for_each_count(sheet, when):
        return table
    days = Counter(zip(*(sheet.sample[name] for name in when.date), strict=True))
    if len(days) > 1 and days.total() <= 2 * len(days) and len(_numeric(sheet, when)) < 12:
        raise InputError(DAILY_TOTAL)  # a row for each day, or for each day and direction
    raise InputError(UNKNOWN_LAYOUT)


def _readings(sheet: Sheet, name: str) -> Iterator[tuple[str, str]]:
    """The ways to cut a heading into what may be a day or time, and the name of a series."""
    cells = sheet.headings[name]
    pairs = [cells, name.rsplit(" ", 1), name.split(" ", 1)]
    if joined := re.fullmatch(r"(?i)([a-z]+\d)_?([a-z]+_?\d+|(?<=_)\d\d)", name):  # D1H07
        yield joined[2], joined[1]
    for pair in (*pairs, *(pair[::-1] for pair in pairs), name.rsplit("_", 1)):
        if len(pair) == 2 and pair[1][:1].isalpha():
            when, rest = pair
            if not (_OF_THE_TIME.fullmatch(rest) or _weekday_numbers(rest.rstrip(",")) or is_date(rest)):
                yield when, rest
    yield " ".join(cells), ""


def _with_days(sheet: Sheet, table: LongTable) -> LongTable:
    """A table whose rows have no days takes the date in its title, or else is repeated through the week."""
    if table.when.date:
        return table
    if start := sheet.start_date:
        note = f"The rows were taken to begin on the day that the title gives, {start}."
        return replace(table, when=replace(table.when, start=start), dated=is_date(start), notes=(note,))
    series = {name: day_series.on_every_day() for name, day_series in table.series.items()}
    note = "The file has no dates or weekdays, so its one day stands for every day, the weekend too."
    return LongTable(table.layout, table.when, series, False, (note,))


def _times_across(sheet: Sheet) -> LongTable | None:
    """A row for each day, and a column for each time of day."""
    families: dict[tuple[str, str], dict[str, str]] = {}
    for name in sheet.names:
        timed = ((at, rest) for at, rest in _readings(sheet, name) if _heading_minute(at) is not None)
        time, rest = next(timed, (name, ""))
        shape = re.sub(r"[\d\s:]|[ap]\.?m\.?|noon|midnight|midday", "", time.lower())
        if re.search(r"\d|noon|mid", time.lower()):
            families.setdefault((rest, shape), {})[name] = time
    series = {}
    for (rest, shape), times in families.items():
        if len(times) not in (48, 96, 288):
            times = {name: time for name, time in times.items() if _heading_minute(time) is not None}
        plain = all(re.search(r"\d:\d\d|\d ?[ap]m|\d-\d|^h(ou)?r|noon|mid", n.lower()) for n in times)
        if len(times) >= (4 if plain else 24) and None not in (minutes := _column_minutes([*times.values()])):
            label = rest or shape.strip("_-") or next(iter(times))
            series[label] = Series(tuple(times), tuple(minute or 0 for minute in minutes))
    if not series:
        return None
    when = find_when(sheet, [name for timed in series.values() for name in timed.columns])
    if when.stamped or (when.time and all(len(timed.columns) < 24 for timed in series.values())):
        return None  # the headings are bins of speed or length
    return _with_days(sheet, LongTable("wide", replace(when, time=()), series, when.dated))


def _days_across(sheet: Sheet, order: str | None) -> LongTable | None:
    """A row for each time of day, and a column or a group of columns for each date or weekday."""
    readings = {
        name: [(split_stamp(at)[0], rest) for at, rest in _readings(sheet, name)] for name in sheet.names
    }
    for is_day in (is_date, _weekday_numbers):
        found = {
            name: next((pair for pair in pairs if is_day(pair[0])), None) for name, pairs in readings.items()
        }
        if headed := {name: pair for name, pair in found.items() if pair}:
            break
    else:
        return None
    when = find_when(sheet, [name for name in headed if sheet.mostly(name, is_number)])
    if when.date or not when.time:
        return None
    texts, dated = [text for text, _ in headed.values()], is_day is is_date
    days = [*map(_weekday_numbers, texts)]
    if dated:
        days = [[day] if day else [] for day in day_numbers(texts, order)]
    slots: dict[str, list[tuple[str, int]]] = {}
    notes = []
    for own, (name, (_, rest)) in sorted(
        zip(days, headed.items(), strict=True), key=lambda pair: len(pair[0])
    ):
        taken = slots.setdefault(rest or "counts", [])
        if len(own) > 1:  # a column for several days gives way to those for one
            own = [day for day in own if all(day * DAY != minute for _, minute in taken)]
            if len(own) > 1:
                notes.append(f"The column '{name}' stands for each of {len(own)} days.")
        taken += [(name, day * DAY) for day in own]
    series = {
        rest: Series(*zip(*sorted(taken, key=lambda slot: slot[1]), strict=True))
        for rest, taken in slots.items()
        if taken
    }
    return LongTable("wide", when, series, dated, tuple(notes))


def _vehicle_log(sheet: Sheet, when: When) -> LongTable | None:
    """A row for each vehicle: no column counts, and the times are too close or uneven to be intervals."""
    if not (when.date and when.timed) or any(says(OF_A_STRETCH, name) for name in sheet.names):
        return None
    varying = [
        name
        for name in _numeric(sheet, when)
        if not says(NOT_COUNT, name) and not says(PLACE, name) and not _counts_rows(sheet.sample[name])
    ]
    if any(says(COUNT, name) for name in varying):
        return None
    step, share = _commonest_step(sheet, when)
    described = any(says(OF_A_VEHICLE, name) or _counts_rows(sheet.sample[name]) for name in sheet.names)
    uneven = step < 10 or (share < 0.5 and step % 300 > 0)
    if step and (uneven or (step <= 60 and described and not varying and len(sheet.names) > 3)):
        note = "Each row is one vehicle, so the rows were counted."
        return LongTable("vehicles", when, {}, when.dated, (note,))
    return None


def _counts_rows(cells: Sequence[str]) -> bool:
    """Whether a column numbers the rows, or holds 1 in each."""
    values = [int(cell) for cell in cells[:200] if cell.isdecimal() and len(cell) < 16]
    return len(values) > 5 and (set(values) == {1} or bool(np.mean(np.diff(values) == 1) > 0.9))


def _commonest_step(sheet: Sheet, when: When) -> tuple[int, float]:
    """The commonest seconds from one time of day to the next, and their share of all such steps."""
    seconds = []
    for cell in sheet.sample[(when.time or when.date)[0]][: SAMPLE_ROWS // 2]:
        clock = split_stamp(cell)[1] or cell
        second = re.match(r"\d+:\d\d:([0-5]\d)", clock)
        if (minute := minute_of(re.sub(r"(?<=:\d\d):[\d.,]+", "", clock, count=1))) is not None:
            seconds.append(60 * minute + (int(second[1]) if second else 0))
    steps = Counter(np.diff(np.unique(seconds)).tolist())
    step, count = steps.most_common(1)[0] if steps else (0, 0)
    return int(step), count / max(1, steps.total())


def _numeric(sheet: Sheet, when: When) -> list[str]:
    return [name for name in sheet.names if name not in when.columns and sheet.mostly(name, is_number)]


def _half_days(sheet: Sheet, when: When) -> LongTable | None:
    """Twelve hours of rows, with the morning's counts in one column and the afternoon's in another."""
    halves: dict[str, dict[int, str]] = {}
    for name in _numeric(sheet, when):
        if half := re.search(r"(?i)\b(?:(a\.?m|morning)|p\.?m|afternoon)\b\.?", name):
            rest = " ".join(name.replace(half[0], "").split()) or "counts"
            halves.setdefault(rest, {})[0 if half[1] else DAY // 2] = name
    series = {
        rest: Series(tuple(pair.values()), tuple(pair)) for rest, pair in halves.items() if len(pair) == 2
    }
    times = [at for name in when.time[:1] for at in map(minute_of, sheet.sample[name]) if at is not None]
    if not (series and times) or times[0] % (DAY // 2) or max(times) >= 13 * 60:
        return None
    return _with_days(sheet, LongTable("wide", replace(when, half_days=True), series, when.dated))


def _row_for_each_count(sheet: Sheet, when: When) -> LongTable | None:
    """A row for each interval. Every other column could be its count."""
    if not when.timed:
        return None
    if 1 < (step := _commonest_step(sheet, when))[0] < 55 and step[1] > 0.9:
        raise InputError(f"has counts every {step[0]} seconds. Add them up to whole minutes or longer.")
    series = {name: Series((name,), (0,)) for name in sheet.names if name not in when.columns}
    # Rows that labels tell apart may go through one day twice.
    labelled = any(
        says(PLACE, name) or not sheet.mostly(name, is_number) for name in series if any(sheet.sample[name])
    )
    return _with_days(sheet, LongTable("long", replace(when, runs_on=not labelled), series, when.dated))


def _heading_minute(name: str) -> int | None:
    """The time that heads a column of a wide file, such as hour_07, H8 or 7:00-8:00AM."""
    return minute_of(re.sub(r"^[^\W\d]*[ _]?(?=\d)", "", name.strip()))


def _column_minutes(names: Sequence[str]) -> list[int | None]:
    """The times of a wide file's columns. A midnight that comes last closes the day."""
    figures = [re.sub(r"\D", "", name) for name in names]
    if len(names) in (48, 96, 288) and all(figures) and np.all(np.diff(list(map(int, figures))) == 1):
        return [index * DAY // len(names) for index in range(len(names))]  # V00 to V95
    pairs = [tuple(map(int, re.findall(r"\d+", name))) for name in names]
    if len(names) in (48, 96, 288) and len(pairs[0]) == 2 and set(pairs[0]) <= {0, 1}:
        (hour, part), parts = pairs[0], len(names) // 24
        if pairs == [(hour + index // parts, part + index % parts) for index in range(len(names))]:
            return [index * DAY // len(names) for index in range(len(names))]  # INTERVAL_1_1 to _24_4
    minutes = in_sequence(names, list(map(_heading_minute, names)))
    closes = minutes[-1] == 0 and 0 < (minutes[0] or 0) <= 60 and not is_range(names[-1])
    return [*minutes[:-1], DAY] if closes else minutes


def _weekday_numbers(text: str) -> list[int]:
    """The days that a heading such as Sat, Mon-Fri, Weekday or Average weekend stands for."""
    text = re.sub(r"\b(average|avg|mean|typical)\b\.?", "", text.lower()).strip()
    if kind := re.fullmatch(r"(week|work) ?days?|(week ?ends?)", text):
        return [6, 7] if kind[2] else [1, 2, 3, 4, 5]
    ends = [weekday_number(end) or 0 for end in re.split(r"[-\u2013]| to ", text)]
    return list(range(ends[0], ends[-1] + 1)) if all(ends) and len(ends) <= 2 else []

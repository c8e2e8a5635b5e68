"""Which columns hold the date, the time and the count."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import mode

import numpy as np

from wzsim.counts.sheet import Sheet
from wzsim.counts.spelling import (
    heading_minute,
    heading_minutes,
    is_date,
    minute_of,
    numbers,
    split_stamp,
    weekday_number,
)
from wzsim.support.errors import InputError, suggest

_DATE = re.compile(r"dat[eua]|fecha|jour|\bday\b|stamp|time|ymd")
_HOUR = re.compile(r"\b(hours?|hr|hh|hhmm|h|stunde|heure|hora|uur|time|zeit|uhrzeit|period|interval)\b")
_COUNT = re.compile(
    r"vol|count(?![yr])|flow|traffic|veh|total|\bvph\b|\bkfz\b|anzahl|menge|d[ée]bit|intensi|aantal|antal"
)
_ONE_CLASS = re.compile(r"\b(trucks?|hgvs?|lgvs?|heavy|cars?|bus(es)?|bikes?|cycles?|peds?|lkw|pkw)\b")
_DIRECTION = re.compile(r"\b([nsew]b|(north|south|east|west|in|out)( ?bound)?|dir(ection)? ?\w|r[12])\b")
_PAPERWORK = re.compile(r"export|creat|updat|modif|print|load|study|report")
_NOT_COUNT = re.compile(
    r"%|\b(id|no|speed|occupancy|percent|pct|quality|status|flag|station|site|aadt|counter)\b"
)
_PLACE = re.compile(
    r"^(?!wind).*\b(site|station|segment|direction|dir|detector|sensor|counter|location|zst|richtung|lane|class"
    r"|classification)( (id|no|number|name|code|seq|key|of travel))?$"
)
_DATE_PARTS = (r"year|yr|yyyy|jahr", r"month|mo|m|monat", r"day|d|dd|tag|day of month")


@dataclass(frozen=True)
class Layout:
    """In a *long* file a row is one count. In a *wide* one it is a day, or a time of day across days."""

    date: tuple[str, ...]
    """One column, maybe with the time, or those of year, month and day. Empty if dates head columns."""
    time: tuple[str, ...]
    """None, one column, or those of the hour and the minute."""
    counts: tuple[str, ...]
    wide: bool
    places: tuple[str, ...]
    """Columns whose names suggest a site, a direction, a lane or a class of vehicle."""
    dated: bool
    """If not, the file is one week, with weekdays in the place of dates."""


def words(name: str) -> str:
    """A column's name as lower-case words."""
    return " ".join(re.findall(r"[^\W_]+|%", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))).casefold()


def column_named(sheet: Sheet, wanted: str) -> str:
    for name in sorted(sheet.names, key=lambda each: each != wanted):
        if name.casefold() == " ".join(wanted.split()).casefold():
            return name
    raise InputError(f"has no column '{wanted}'. {suggest(wanted, sheet.names)}")


def _mostly(cells: Sequence[str], test: Callable[[str], object]) -> bool:
    filled = [cell for cell in cells[:400] if cell]
    return bool(filled) and sum(map(bool, map(test, filled))) >= 0.7 * len(filled)


def _is_number(cell: str) -> bool:
    return numbers([cell.removeprefix("-")])[0] >= 0


def _starting_first(names: list[str]) -> list[str]:
    return sorted(names, key=lambda name: bool(re.search(r"\b(end|ending|to|bis|fin)\b", words(name))))


def _named(sheet: Sheet, pattern: str) -> list[str]:
    return [
        n
        for n in sheet.names
        if re.fullmatch(f"({pattern})( record| of data)?", words(n)) and _mostly(sheet.sample[n], _is_number)
    ]


def _date_columns(sheet: Sheet) -> tuple[str, ...]:
    def holds_date(name: str, cell: str) -> bool:
        serial = re.fullmatch(r"(\d{5})[.,]\d+", cell)
        day = serial[1] if serial else split_stamp(cell)[0]
        return is_date(day) and (not _is_number(cell) or bool(_DATE.search(words(name))))

    dated = [name for name in sheet.names if _mostly(sheet.sample[name], partial(holds_date, name))]
    if dated:
        return (max(_starting_first(dated), key=partial(_likeness_to_a_counts_date, sheet)),)
    parts = [_named(sheet, pattern) for pattern in _DATE_PARTS]
    return tuple(found[0] for found in parts) if all(parts) else ()


def _weekday_column(sheet: Sheet) -> tuple[str, ...]:
    return tuple(
        name
        for name in sheet.names
        if _mostly(sheet.sample[name], lambda cell: weekday_number(split_stamp(cell)[0]))
    )[:1]


def _likeness_to_a_counts_date(sheet: Sheet, name: str) -> tuple[bool, bool, bool]:
    cells = sheet.sample[name]
    return not _PAPERWORK.search(words(name)), _varies_in_time(cells), len(set(cells) - {""}) > 1


def _varies_in_time(cells: Sequence[str]) -> bool:
    serials = any(re.fullmatch(r"\d{5}[.,]\d*[1-9]\d*", cell) for cell in cells[:50])
    return serials or len({split_stamp(cell)[1] for cell in cells} - {""}) > 1


def _time_columns(sheet: Sheet, taken: Sequence[str]) -> tuple[str, ...]:
    timed = [
        name
        for name in sheet.names
        if name not in taken
        and _mostly(sheet.sample[name], lambda cell: minute_of(split_stamp(cell)[1] or cell) is not None)
        and (
            not _mostly(sheet.sample[name], _is_number)
            or (_HOUR.search(words(name)) and not _COUNT.search(words(name)))
        )
        and len(set(sheet.sample[name])) > 1
    ]
    if not timed:
        return ()
    hour = max(_starting_first(timed), key=lambda name: _varies_in_time(sheet.sample[name]))
    minute = [] if _varies_in_time(sheet.sample[hour]) else _named(sheet, r"minutes?|min|mm")[:1]
    half = [
        name for name in sheet.names if {cell.lower() for cell in sheet.sample[name]} - {""} == {"am", "pm"}
    ]
    return (hour, *minute, *half[:1])


def find_layout(sheet: Sheet, columns: Sequence[str]) -> Layout:
    """`columns` are the count columns that the user named, if any."""
    places = tuple(name for name in sheet.names if _PLACE.search(words(name)))
    date = _date_columns(sheet)
    days = tuple(name for name in sheet.names if is_date(split_stamp(name)[0]))
    if not (dated := bool(date or days)):
        date, days = _weekday_column(sheet), tuple(filter(weekday_number, sheet.names))
    hours = _hour_columns([name for name in sheet.names if name not in date])
    stamped = bool(date) and _varies_in_time(sheet.sample[date[0]])
    if date and not stamped and hours:
        if columns:
            raise InputError("has a column for each time of day, and all are read. Leave out --column.")
        return Layout(date, (), hours, True, places, dated)
    time = () if stamped else _time_columns(sheet, date)
    if not date and time and days:
        return Layout((), time, days, True, places, dated)
    if not date and not days:
        raise InputError(
            f"has no column of dates or weekdays among {some(sheet.names)}. Add one, such as 2024-03-01."
        )
    if not date or not (time or stamped):
        raise InputError("has days but no times of day. A profile needs counts by the hour or finer.")
    chosen = tuple(dict.fromkeys(column_named(sheet, name) for name in columns))
    counts = chosen or (_count_column(sheet, (*date, *time, *places)),)
    return Layout(date, time, counts, False, tuple(name for name in places if name not in counts), dated)


def _most_alike(names: list[str]) -> tuple[str, ...]:
    """The largest family of names that differ only in the time."""
    shapes = [re.sub(r"[\d\s:]|[ap]\.?m\.?|noon|midnight|midday", "", name.lower()) for name in names]
    commonest = mode(shapes) if shapes else None
    return tuple(name for name, shape in zip(names, shapes, strict=True) if shape == commonest)


def _hour_columns(names: Sequence[str]) -> tuple[str, ...]:
    """The columns of a wide file: alike in name, and a whole day's or plainly times of day."""
    numbered = _most_alike([name for name in names if re.search(r"\d", name)])
    if len(numbered) in (48, 96, 288):
        return numbered if None not in heading_minutes(numbered) else ()
    alike = _most_alike([name for name in names if heading_minute(name) is not None])
    plain = all(re.search(r"\d:\d\d|\d ?[ap]m|\d-\d|^h(ou)?r|noon|mid", name.lower()) for name in alike)
    return alike if len(alike) >= (4 if plain else 24) else ()


def _count_column(sheet: Sheet, taken: Sequence[str]) -> str:
    """The one column named as a count, or the total among several, or the only one that could be."""
    numeric = [name for name in sheet.names if name not in taken and _mostly(sheet.sample[name], _is_number)]
    possible = [name for name in numeric if not _NOT_COUNT.search(words(name))]
    named = [name for name in possible if _COUNT.search(words(name))]
    directions = [name for name in possible if _DIRECTION.search(words(name))]
    if all(_ONE_CLASS.search(words(name)) for name in named):
        named = possible
    candidates = list(
        dict.fromkeys([*named, *directions] if not any(map(directions.__contains__, named)) else named)
    )
    if len(candidates) == 1:
        return candidates[0]
    if not candidates:
        raise InputError(f"has no column of counts among {some(sheet.names)}. Name it with --column.")
    values = np.nan_to_num([numbers(sheet.sample[name]) for name in candidates])
    total = values[values.sum(axis=1).argmax()]
    # Parts, such as lanes or classes, add up to their total. A total of two directions is not the profile.
    if (
        len(candidates) > 2
        and not directions
        and np.mean(abs(values.sum(axis=0) - 2 * total) <= 0.02 * total + 1) > 0.9
    ):
        return candidates[values.sum(axis=1).argmax()]
    raise InputError(
        f"has more than one column that could be the count: {some(candidates)}. Choose with --column."
    )


def some(names: Sequence[str], most: int = 12) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(f"'{name}'" for name in names[:most]) + more

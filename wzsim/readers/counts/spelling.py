"""What only count files spell: times and days as headings, and one order of day and month for a column."""

import re
from collections.abc import Sequence

import numpy as np

from wzsim.readers.counts.questions import Question
from wzsim.readers.tables.values import date_orders
from wzsim.support.cells.dates import day_ordinals, weekday_number
from wzsim.support.cells.times import DAY, is_range, minute_of


def heading_minute(name: str) -> int | None:
    """The time that heads a column of a wide file, such as hour_07, H8 or 7:00-8:00AM."""
    return minute_of(re.sub(r"^[^\W\d]*[ _]?(?=\d)", "", name.strip()))


def in_sequence(texts: Sequence[str], minutes: Sequence[int | None]) -> list[int | None]:
    """Settle by their order the times that are unclear alone: 11-12 AM, and a day that opens with 24:00."""
    settled = list(minutes)
    for index, (text, minute) in enumerate(zip(texts, minutes, strict=True)):
        before = settled[index - 1] if index else None
        if minute is None:
            continue
        if (
            before is not None
            and minute % 720 >= 660
            and is_range(text)
            and 0 < (minute + 720 - before) % DAY <= 60
        ):
            settled[index] = (minute + 720) % DAY
        elif (
            index == 0
            and minute == DAY
            and text.startswith("24")
            and 0 < (next(iter(minutes[1:]), 0) or 0) <= 60
        ):
            settled[index] = 0
    return settled


def heading_minutes(names: Sequence[str]) -> list[int | None]:
    """The times of a wide file's columns. A midnight that comes last closes the day."""
    figures = [re.sub(r"\D", "", name) for name in names]
    if len(names) in (48, 96, 288) and all(figures) and np.all(np.diff(list(map(int, figures))) == 1):
        return [index * DAY // len(names) for index in range(len(names))]  # V00 to V95
    pairs = [tuple(map(int, re.findall(r"\d+", name))) for name in names]
    if len(names) in (48, 96, 288) and len(pairs[0]) == 2 and set(pairs[0]) <= {0, 1}:
        (hour, part), parts = pairs[0], len(names) // 24
        if pairs == [(hour + index // parts, part + index % parts) for index in range(len(names))]:
            return [index * DAY // len(names) for index in range(len(names))]  # INTERVAL_1_1 to _24_4
    minutes = in_sequence(names, list(map(heading_minute, names)))
    closes = minutes[-1] == 0 and 0 < (minutes[0] or 0) <= 60 and not is_range(names[-1])
    return [*minutes[:-1], DAY] if closes else minutes


def weekday_numbers(text: str) -> list[int]:
    """The days that a heading such as Sat, Mon-Fri, Weekday or Average weekend stands for."""
    text = re.sub(r"\b(average|avg|mean|typical)\b\.?", "", text.lower()).strip()
    if kind := re.fullmatch(r"(week|work) ?days?|(week ?ends?)", text):
        return [6, 7] if kind[2] else [1, 2, 3, 4, 5]
    ends = [weekday_number(end) or 0 for end in re.split(r"[-\u2013]| to ", text)]
    return list(range(ends[0], ends[-1] + 1)) if all(ends) and len(ends) <= 2 else []


def day_numbers(texts: Sequence[str], chosen: str | None) -> list[int | None]:
    """The ordinal of each date, in the one order of day and month that fits them all."""
    orders, unclear = ([chosen], None) if chosen else date_orders(texts)
    if unclear:
        reason = f"the order of day and month in dates such as '{unclear}' is ambiguous."
        raise Question(reason, "date_order", orders)
    return [day_ordinals(text).get(orders[0]) for text in texts]

"""Dates, times and numbers as count files spell them."""

import math
import re
from collections.abc import Sequence
from datetime import UTC, date, datetime

import numpy as np

from wzsim.counts.questions import Question
from wzsim.support.clock import DAY, MONTHS, WEEKDAYS

DATE_ORDERS = ("dmy", "mdy", "ymd")
EXCEL_EPOCH = date(1899, 12, 30).toordinal()

_DATE = re.compile(r"(?:[^\W\d]+\.?,? )?(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?(?:,? \(?[^\W\d]+\)?)?")
_CLOCK = r"(\d{1,2})(?:[:.h](\d\d)(?::(\d\d(?:[.,]\d+)?))?)?\s*(?:([ap])\.?\s?m?\.?|h|uhr|hrs?)?"
_TIME = re.compile(rf"{_CLOCK}\s*(?:z|utc|gmt|[a-z]{{1,2}}[sd]?t|(?<=:\d\d)[+-](?:0\d|1[0-4])(?::?\d\d)?)?")
_RANGE = re.compile(rf"{_CLOCK}\s*(?:[-\u2013]|to)\s*{_CLOCK}")
_WEEKDAY = re.compile(r"(mon|tues?|wed(nes|s)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\.?")
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GAP = re.compile(r"\W*+(n/?a|nan|null|none|inf|missing|no data)?\W*|#[a-z/0]+[!?]", re.IGNORECASE)


def is_gap(cell: str) -> bool:
    return bool(_GAP.fullmatch(cell))


def is_number(cell: str) -> bool:
    return numbers([cell.removeprefix("-")])[0] >= 0


def is_unix_time(cell: str) -> bool:
    """Seconds or milliseconds since 1970, for a moment from 2001 to 2030."""
    return len(cell) in (10, 13) and cell.isdecimal() and "10" <= cell[:2] < "19"


def split_stamp(text: str) -> tuple[str, str]:
    """The date and the time in a cell. Either may be empty."""
    colon = text.find(":")
    if colon < 0:
        if match := re.fullmatch(r"(.{8,}) (\d\d?)\.(\d\d)(?:\.\d\d(?:\.\d+)?)?( ?[AP]M)?", text):
            return match[1], f"{match[2]}:{match[3]}{match[4] or ''}"  # 08.04.2024 07.00
        if text[-1:] in ("m", "M") and (
            match := re.fullmatch(r"(.*?) ?\b(\d{1,2} ?[ap]m)", text, re.IGNORECASE)
        ):
            return match[1], match[2]
        if is_unix_time(text):
            stamp = datetime.fromtimestamp(int(text[:10]), UTC).isoformat()
            return stamp[:10], stamp[11:19]
        if len(text) in (10, 12) and text.isdecimal():  # 202403011530
            return text[:8], f"{text[8:10]}:{text[10:] or '00'}"
        return text, ""
    if colon in (7, 9) and text[:2].isdecimal() and text[2:5].isalpha() and text[5:colon].isdecimal():
        return text[:colon], text[colon + 1 :]  # SAS's 08APR2024:07:00:00
    cut = max(0, colon - (2 if text[max(0, colon - 2)].isdigit() else 1))
    clock = text[cut:]
    if (
        cut
        and len(clock) > 5
        and clock[-6] in "+-"
        and (text[cut - 1] == "T" or clock.count(":") > 2 or (text[:4].isdecimal() and clock[-5:] < "11"))
    ):
        clock = clock[:-6]  # an offset from UTC, which would pass for the end of a range
    return text[:cut].rstrip(" T,-_"), clock


def _minutes(hour: str, minute: str | None, second: str | None, half: str | None) -> int | None:
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    # Spreadsheets store times a hair short. 00:14:59 is the end of a quarter, not the start of the next.
    minutes = hours * 60 + int(minute or 0) + (float((second or "0").replace(",", ".")) > 59.4)
    return minutes if minutes <= DAY and int(minute or 0) < 60 else None


def _normal(text: str) -> str:
    text = re.sub(r"(12 ?)?(noon|midday)", "12pm", re.sub(r"(12 ?)?midnight", "12am", text.strip().lower()))
    text = re.sub(r"^(\d\d)(\d\d)00$", r"\1:\2", text)
    return re.sub(r"(?<![\d:.,])(\d?\d)(\d\d)(?= ?-|$)", r"\1:\2", text) if len(text) < 12 else text


def is_range(text: str) -> bool:
    return bool(_RANGE.fullmatch(_normal(text)))


def minute_of(text: str) -> int | None:
    """Minutes after midnight of a time, an hour's number, 0730, or the start of a range such as 7-8 AM.

    A range of more than an hour heads a subtotal, so it is no time.
    """
    text = _normal(text)
    if match := _RANGE.fullmatch(text):
        start, end = _minutes(*match.groups()[:4]), _minutes(*match.groups()[4:])
        if start is None or end is None or (end - start) % 720 > 60 or (end - start) % 720 == 0:
            return None
        return (end - (end - start) % 720 if match[8] and not match[4] else start) % DAY
    if re.fullmatch(r"0[.,]\d{3,}", text):  # a spreadsheet's share of a day
        return round(float(text.replace(",", ".")) * DAY)
    match = _TIME.fullmatch(re.sub(r"^(\d+)[.,]0$", r"\1", text))
    return _minutes(*match.groups()) if match else None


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


def _date_parts(text: str) -> tuple[tuple[int, int, int], tuple[str, ...]] | None:
    """A date's three numbers, and the orders that they could be in."""
    text = text.strip().lower()
    if match := re.fullmatch(r"(\d{4}|\d\d)(\d\d)(\d\d)", text):
        if len(text) == 8 and not 1950 < int(match[1]) < 2100:
            return (int(text[:2]), int(text[2:4]), int(text[4:])), ("dmy", "mdy")
        return (int(match[1]), int(match[2]), int(match[3])), ("ymd",) if len(text) == 8 else DATE_ORDERS
    if re.fullmatch(r"[2-6]\d{4}", text):  # a spreadsheet's day number
        day = date.fromordinal(EXCEL_EPOCH + int(text))
        return (day.year, day.month, day.day), ("ymd",)
    if match := _DATE.fullmatch(text):
        orders = ("ymd",) if len(match[1]) == 4 else DATE_ORDERS
        return (int(match[1]), int(match[3]), int(match[4])), orders
    months = [word[:3] for word in re.findall(r"[a-z]{3,9}", text) if word[:3] in MONTHS]
    if len(months) == 1 and len(figures := re.findall(r"\d+", text)) == 2 and len(text) < 40:
        day_text, year = figures[::-1] if len(figures[0]) == 4 else figures
        return (int(year), MONTHS.index(months[0]) + 1, int(day_text)), ("ymd",)
    return None


def _ordinal(parts: tuple[int, int, int], order: str) -> int | None:
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    year += 0 if year > 99 else 2000 if year < 70 else 1900
    try:
        return date(year, month, day).toordinal() if 1900 < year < 2200 else None
    except (ValueError, OverflowError):
        return None


def is_date(text: str) -> bool:
    found = _date_parts(text)
    return found is not None and any(_ordinal(found[0], order) for order in found[1])


def weekday_number(text: str) -> int | None:
    """1 for Monday to 7 for Sunday, which are also the ordinals of the calendar's first week."""
    text = text.strip().lower()
    return WEEKDAYS.index(text[:3]) + 1 if _WEEKDAY.fullmatch(text) else None


def weekday_numbers(text: str) -> list[int]:
    """The days that a heading such as Sat, Mon-Fri, Weekday or Average weekend stands for."""
    text = re.sub(r"\b(average|avg|mean|typical)\b\.?", "", text.lower()).strip()
    if kind := re.fullmatch(r"(week|work) ?days?|(week ?ends?)", text):
        return [6, 7] if kind[2] else [1, 2, 3, 4, 5]
    ends = [weekday_number(end) or 0 for end in re.split(r"[-\u2013]| to ", text)]
    return list(range(ends[0], ends[-1] + 1)) if all(ends) and len(ends) <= 2 else []


def day_numbers(texts: Sequence[str], chosen: str | None) -> list[int | None]:
    """The ordinal of each date, in the one order of day and month that fits them all."""
    parsed = [_date_parts(text) for text in texts]
    readings = {
        order: [found and _ordinal(found[0], order if len(found[1]) > 1 else found[1][0]) for found in parsed]
        for order in ([chosen] if chosen else DATE_ORDERS)
    }
    known = {order: [day for day in days if day] for order, days in readings.items()}
    most = max(map(len, known.values()))
    spans = {order: max(days) - min(days) for order, days in known.items() if len(days) == most and days}
    # With two-digit years, days taken for years scatter a month over decades.
    likely = [order for order, span in spans.items() if span < max(1000, 20 * min(spans.values()))]
    if "dmy" in likely and any("." in text for text in texts):  # dates with points put the day first
        return readings["dmy"]
    if len({tuple(readings[order]) for order in likely}) > 1:
        example = next(
            text
            for text, *days in zip(texts, *(readings[each] for each in likely), strict=True)
            if len(set(days)) > 1
        )
        choices = " or ".join(f"--date-order {order}" for order in likely)
        reason = f"the order of day and month in dates such as '{example}' is ambiguous."
        raise Question(f"{reason} Add {choices}.", "date_order", likely)
    return readings[likely[0] if likely else next(iter(readings))]


def numbers(texts: Sequence[str]) -> list[float]:
    """The counts in a column, NaN for what is blank, negative or no number.

    A point or comma groups thousands if every one in the column has three digits after it and the counts
    come out no larger than a road's could be. Otherwise it is the decimal mark.
    """
    cleaned = [re.sub(r"[\s'\u2019]", "", text) for text in texts]
    marked = [text for text in cleaned if re.fullmatch(r"\d*[.,]\d+", text)]
    grouping = all(_GROUPED.fullmatch(text) and int(text[:-4]) < 50 for text in marked)
    decimals = {re.sub(r"\d", "", text) for text in marked if not _GROUPED.fullmatch(text)}
    return [_number(text, grouping, decimals) for text in cleaned]


def _number(text: str, grouping: bool, decimals: set[str]) -> float:
    if "." in text and "," in text:
        text = text.replace(min(".,", key=text.index), "")
    elif _GROUPED.fullmatch(text) and (grouping or (decimals and text[-4] not in decimals)):
        text = text[:-4] + text[-3:]
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return value if 0 <= value < math.inf else math.nan

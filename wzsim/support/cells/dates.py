"""Dates and weekdays. A reader asks about the same cells many times over, so the answers are remembered."""

import datetime
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

DATE_ORDERS = ("dmy", "mdy", "ymd")
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
WEEKDAY = re.compile(
    r"\b(?:mon?|tu(?:es?)?|we(?:d|ds|dnes)?|th(?:u|urs?)?|fri?|sa(?:t|tur)?|sun?)(?:day)?\b\.?"
)

_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_FIGURES = re.compile(r"(\d{1,4})([-/. ]) ?(\d\d?)(?:\2 ?(\d{1,4}))?\.?")
_MONTH = re.compile(
    r"jan(uary?)?|feb(ruary?)?|mar(ch)?|apr(il)?|may|jun[ei]?|jul[yi]?|aug(ust)?|sept?|oct|nov|dec"
    r"|(septem|octo|novem|decem)b(er|re)"
)
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b|\b(?:at|of|on)\b|[@(),]")


class Date(NamedTuple):
    year: int | None
    """None if it is not written."""
    month: int
    day: int

    @property
    def is_on_calendar(self) -> bool:
        """Whether there is such a day, in some year if none is given."""
        with suppress(ValueError):
            return 1900 < datetime.date(self.year or 2000, self.month, self.day).year <= 2200
        return False


def weekday_number(text: str) -> int | None:
    """1 for Monday to 7 for Sunday, which are also the ordinals of the calendar's first week."""
    text = text.strip().lower()
    if len(text) < 3 or not WEEKDAY.fullmatch(text):  # two letters alone may be a state, or a class of truck
        return None
    return weekday_index(text) + 1


def weekday_index(name: str) -> int:
    """0 for Monday to 6 for Sunday, of a name that `WEEKDAY` found."""
    return [weekday[:2] for weekday in WEEKDAYS].index(name[:2])


@lru_cache(maxsize=4096)
def date_readings(text: str) -> Mapping[str, Date]:
    """What a date means in each of the `DATE_ORDERS` that puts it on the calendar. Empty if it is no date."""
    text = " ".join(_FILLER.sub(" ", text.lower()).split()).strip(" -") if len(text) < 60 else ""
    if re.fullmatch(r"[2-6]\d{4}", text):  # a spreadsheet's count of days
        day = _EXCEL_EPOCH + datetime.timedelta(int(text))
        return dict.fromkeys(DATE_ORDERS, Date(day.year, day.month, day.day))
    if re.fullmatch(r"\d{6}|\d{8}", text):
        cut = 4 if len(text) == 8 and 1950 < int(text[:4]) < 2100 else 2
        return _in_each_order(text[:cut], text[cut : cut + 2], text[cut + 2 :])
    if match := _FIGURES.fullmatch(text):
        return _in_each_order(match[1], match[3], match[4]) if match[4] or match[2] != " " else {}
    words = re.findall(r"[^\W\d]+", text)
    figures = re.findall(r"\d+", text)
    if len(words) != 1 or not _MONTH.fullmatch(words[0]) or len(figures) not in (1, 2):
        return {}
    number, *year = figures[::-1] if len(figures[0]) == 4 else figures
    return _in_any_order("".join(year), str(MONTHS.index(words[0][:3]) + 1), number)


def _in_each_order(first: str, second: str, third: str | None) -> dict[str, Date]:
    if len(first) == 4:
        return _in_any_order(first, second, third or "0")
    readings = {
        "dmy": _date(third, second, first),
        "mdy": _date(third, first, second),
        "ymd": _date(first, second, third or "0"),
    }
    return {order: date for order, date in readings.items() if date.is_on_calendar}


def _in_any_order(year: str, month: str, day: str) -> dict[str, Date]:
    date = _date(year, month, day)
    return dict.fromkeys(DATE_ORDERS, date) if len(year + day) < 7 and date.is_on_calendar else {}


def _date(year: str | None, month: str, day: str) -> Date:
    if not year:
        return Date(None, int(month), int(day))
    century = 0 if len(year) > 2 else 2000 if int(year) < 70 else 1900
    return Date(century + int(year), int(month), int(day))


@lru_cache(maxsize=4096)
def day_ordinals(text: str) -> Mapping[str, int]:
    """The ordinal of a date with a year, in each order that fits. A word at an end passes for a weekday."""
    bare = re.sub(r"^[^\W\d]+\.?,? |,? \(?[^\W\d]+\)?$", "", text.strip())
    readings = date_readings(text) or date_readings(bare)
    return {
        order: datetime.date(year, month, day).toordinal()
        for order, (year, month, day) in readings.items()
        if year
    }


def is_date(text: str) -> bool:
    return bool(day_ordinals(text))

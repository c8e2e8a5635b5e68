"""What one cell of a schedule says about a moment: its day number, date, weekday or time of day."""

import datetime
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from wzsim.support.clock import DAY, format_time, parse_time

Kind = Literal["day", "date", "time", "any", "span", "hours", "crew"]
Date = tuple[int | None, int, int]
"""The year, if it is written, the month and the day."""

EXCEL_EPOCH = datetime.date(1899, 12, 30)
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_WEEKDAYS = ("mo(?:n)?", "tu(?:es?)?", "we(?:d|ds|dnes)?", "th(?:u|urs?)?", "fri?", "sa(?:t|tur)?", "sun?")
_WEEKDAY = re.compile(rf"\b(?:{'|'.join(f'({name})' for name in _WEEKDAYS)})(?:day)?\b\.?")
_HALF = r" ?[ap]\.? ?m?\b\.?"
_TIME = re.compile(
    rf"(?<![\d:/])(?:\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?:{_HALF})?|\d\d?(?:\.\d\d|\d\d)?{_HALF}|\d\d?h(?:\d\d)?\b"
    r"|(?:12(?::00)? ?)?(?:noon|midnight))(?![\d:])"
)
_LAST_FIGURES = re.compile(r"(?:^|(?<= ))(?:\d{3,4}|\d\d?\.\d\d(?:\.00)?)$")
_EXAMPLES = {
    "day": "Give a whole number from 1, a weekday, or a date like 2027-06-07",
    "date": "Write it like 2027-06-07",
}


@dataclass(frozen=True)
class Moment:
    """The parts that a cell gives. The others are None."""

    day: int | None = None
    dates: tuple[Date, Date] | None = None
    """The date, read with the month first and with the day first."""
    weekday: int | None = None
    minute: int | None = None
    says_midnight: bool = False
    """The word alone does not tell the start of a day from its end."""

    @property
    def names_a_day(self) -> bool:
        return (self.day, self.dates, self.weekday) != (None, None, None)


def cell_text(value: object) -> str:
    """A workbook's cell as it would be typed. Spreadsheets store times a hair off, so seconds are rounded."""
    if isinstance(value, datetime.datetime):
        if value.year <= 1900:  # a time of day alone, of which 24:00 falls on 1 January 1900
            return cell_text(datetime.timedelta(days=1) if value.year == 1900 else value.time())
        return (value + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds").removesuffix(":00")
    if isinstance(value, datetime.date):
        return f"{value.isoformat()} 00:00"
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return format_time(minutes) + (f":{seconds:02d}" if seconds else "")
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).strip()


def figure_style(times: Iterable[str]) -> str | None:
    """How a file writes its times in bare figures. That tells 0015, less its zeros, from 15 o'clock."""
    styles = {
        "military": r"\d{3,4}(\.0)?",
        "points": r"(0?[1-9]|[12]\d)\.\d\d",
        "hours": r"(1[3-9]|2[0-4])(\.0)?",
    }
    times = list(times)
    return next((name for name, form in styles.items() if any(re.fullmatch(form, t) for t in times)), None)


def read_moment(cell: str, kind: Kind, style: str | None) -> Moment:
    """What a cell says, or `ValueError` with the words that follow the column's name."""
    with suppress(ValueError, OverflowError):
        return _moment(_plain(cell), kind, style)
    if kind == "time":
        raise ValueError(f"'{cell}' is not a time of day in whole minutes. Write it like 21:00 or 9:00 PM")
    advice = _EXAMPLES.get(kind, "Write it like 2027-06-07 21:00 or Mon 9:00 PM, in local time")
    raise ValueError(f"is '{cell}'. {advice}")


def read_span(cell: str) -> tuple[Moment, Moment]:
    """Both ends of `21:00-04:00` or `Mon 7 Jun 21:00 to Tue 8 Jun 04:00`."""
    text = _plain(cell)
    for cut in re.finditer(r"\b(?:to|until|till|thru|through)\b|-", text[:100]):
        sides = text[: cut.start()].strip(), text[cut.end() :].strip()
        with suppress(ValueError, OverflowError):
            start, end = (_moment(side, "any", None) for side in sides)
            # In 9:00-11:00 PM, the start may be the morning's or the evening's.
            unclear = re.search(r"(?<!\d)([1-9]|1[0-2]):\d\d$", sides[0]) and re.search(
                r"[\d ][ap]\.?m", text
            )
            if start.minute is not None and end.minute is not None and not unclear:
                return start, end
    raise ValueError(f"is '{cell}'. Write it like 21:00-04:00 or 9:00 PM to 4:00 AM")


def read_duration(cell: str) -> int:
    """The minutes in `7.5`, `7,5 h`, `7:30` or `7 h 30 min`."""
    text = _plain(cell)
    if match := re.fullmatch(r"(\d{1,4})(?::| ?h(?:ours?|rs?)? ?)([0-5]\d)(?::00| ?m(?:in)?)?", text):
        return int(match[1]) * 60 + int(match[2])
    if match := re.fullmatch(r"(\d{1,4}(?:[.,]\d+)?) ?(?:h|hrs?|hours?)?\.?", text):
        return round(float(match[1].replace(",", ".")) * 60)
    raise ValueError(f"is '{cell}'. Give hours, like 7.5")


def _plain(cell: str) -> str:
    text = " ".join(re.sub("[\u2010-\u2015\u2212]", "-", cell).lower().lstrip("'").split())
    return re.sub(r"(?<=\d)t(?=\d\d:)", " ", text)


def _moment(text: str, kind: Kind, style: str | None) -> Moment:
    if len(text) > 100:
        raise ValueError
    if kind == "day" and (match := re.fullmatch(r"(\d{1,6})(?:[.,]0{1,2})?", text)) and not _is_serial(text):
        return Moment(day=_day_number(match[1]))
    if _is_serial(text):
        days, minute = divmod(round(float(text.replace(",", ".")) * DAY), DAY)
        date = EXCEL_EPOCH + datetime.timedelta(days)
        timed = minute or kind in ("any", "time")
        return Moment(dates=((date.year, date.month, date.day),) * 2, minute=minute if timed else None)
    text = re.sub(r"(?<=\d\d) ?(?:hrs?|hours|uhr)\.?$|(?<=\d\d\d) ?h$|(?<=:\d\d) ?h$", "", text)
    if kind in ("time", "any") and re.fullmatch(r"\d{1,4}(?:[.,]\d+(?:e-\d+)?)?", text):
        return Moment(minute=_bare_time(text.replace(",", "."), style))
    if match := _TIME.search(text):
        rest = _day_part(f"{text[: match.start()]} {text[match.end() :]}")
        return replace(rest, minute=_time(match[0]), says_midnight="midnight" in match[0])
    with suppress(ValueError):
        return _day_part(text)
    if match := _LAST_FIGURES.search(text):
        return replace(_day_part(text[: match.start()]), minute=_bare_time(match[0][:5], "points"))
    raise ValueError


def _is_serial(text: str) -> bool:
    """Whether it is a spreadsheet's count of days, between 1982 and 2091."""
    return bool(re.fullmatch(r"[3-6]\d{4}(?:[.,]\d+)?", text))


def _day_number(text: str) -> int:
    if int(text) < 1:
        raise ValueError
    return int(text)


def _time(text: str) -> int:
    if "noon" in text or "midnight" in text:
        return DAY // 2 if "noon" in text else 0
    text = re.sub(r"^(\d\d?)h(\d\d)?$", lambda match: f"{match[1]}:{match[2] or '00'}", text)
    text = re.sub(r"^(\d\d?)\.?(\d\d)(?= ?[ap])", r"\1:\2", text)
    return parse_time(re.sub(r"([ap])[. m]*$", r"\1m", text))


def _bare_time(text: str, style: str | None) -> int:
    whole, _, decimals = text.partition(".")
    if len(decimals) == 2 and len(whole) < 3 and (int(whole) or style == "points" or int(decimals) % 25):
        return parse_time(f"{whole}:{decimals}")
    if float(text) < 1:  # a spreadsheet's share of a day
        return round(float(text) * DAY)
    if not float(text).is_integer():
        raise ValueError
    if len(whole) > 2 or style == "military":
        return parse_time(f"{int(whole) // 100}:{int(whole) % 100:02d}")
    if style == "hours":
        return parse_time(f"{whole}:00")
    raise ValueError


def _day_part(text: str) -> Moment:
    day = weekday = None
    if match := re.search(r"\bday ?(\d{1,6})\b", text):
        day, text = _day_number(match[1]), text.replace(match[0], " ")
    if match := _WEEKDAY.search(text):
        weekday, text = (match.lastindex or 1) - 1, f"{text[: match.start()]} {text[match.end() :]}"
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b|\b(?:at|of|on)\b|[@(),]", " ", text).strip(" -")
    return Moment(day, _dates(text) if text else None, weekday)


def _dates(text: str) -> tuple[Date, Date]:
    if match := re.fullmatch(r"(\d{4})([-/. ]?)(\d\d?)\2(\d\d?)\.?", text):
        if not match[2] and len(text) != 8:
            raise ValueError
        readings = [(_year(match[1]), int(match[3]), int(match[4]))] * 2
    elif match := re.fullmatch(r"(\d\d?)([-/.]) ?(\d\d?)(?:\2 ?(\d{4}|\d\d))?\.?", text):
        year, first, second = _year(match[4]), int(match[1]), int(match[3])
        readings = [(year, first, second), (year, second, first)]
    else:
        words, figures = re.findall(r"[^\W\d]+", text), re.findall(r"\d+", text)
        if len(words) != 1 or len(words[0]) < 3 or len(figures) not in (1, 2):
            raise ValueError
        month = [name.startswith(words[0]) for name in _MONTHS].index(True) + 1
        day, *years = figures[::-1] if len(figures[0]) == 4 else figures
        readings = [(_year(years[0] if years else None), month, int(day))] * 2
    if not any(map(is_on_calendar, readings)):
        raise ValueError
    return readings[0], readings[1]


def _year(text: str | None) -> int | None:
    if text is None:
        return None
    if len(text) != 2 and not 1900 <= int(text) <= 2200:
        raise ValueError
    return int(text) + 2000 * (len(text) == 2)


def is_on_calendar(date: Date) -> bool:
    """Whether there is such a day, in some year if none is given."""
    with suppress(ValueError, OverflowError):
        return bool(datetime.date(date[0] or 2000, *date[1:]))
    return False

"""Times of day, alone or as a range."""

import re
from functools import lru_cache

DAY = 1440  # minutes
ZONE_MARK = re.compile(
    r"(?:(?<=:\d\d)|(?<=[.,]\d{3})|(?<=[.,]\d{6})|(?<=[.,]\d{7})|(?<=\.0)|(?<=[ap]m)) ?"
    r"(?:(?P<utc>z|utc|gmt)|(?:utc|gmt)?(?P<sign>[+-])(?P<hours>0\d|1[0-4]):?(?P<minutes>\d\d)?"
    r"|(?P<name>[a-z]{1,2}[sd]?t))$",
    re.IGNORECASE,
)

_CLOCK = (
    r"(\d\d?|\d{3,4}(?=:))(?:[:.h](\d\d)(?::(\d\d(?:[.,]\d+)?))?)?"
    r"\s*(?:([ap])\.?\s?m?\.?|h|uhr|(?:hrs?|hours)\.?)?"
)
_TIME = re.compile(_CLOCK)
_RANGE = re.compile(rf"{_CLOCK}\s*(?:[-\u2013]|to)\s*{_CLOCK}")


def _normal(text: str) -> str:
    """With a colon in 0730 and 073000, and with figures for noon and midnight."""
    text = re.sub(r"(12(:00)? ?)?(noon|midday)", "12pm", text.strip().lower())
    text = re.sub(r"(12(:00)? ?)?midnight", "12am", text)
    text = re.sub(r"^(\d\d)(\d\d)00$", r"\1:\2", text)
    return re.sub(r"(?<![\d:.,])(\d?\d)(\d\d)(?= ?[-aph]|$)", r"\1:\2", text) if len(text) < 12 else text


def _seconds(hour: str, minute: str | None, second: str | None, half: str | None) -> float | None:
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    if int(minute or 0) > 59 or (int(hour) > 12 and hours != int(hour)) or (hours > 24 and not minute):
        return None
    return hours * 3600 + int(minute or 0) * 60 + float((second or "0").replace(",", "."))


def seconds_of(text: str) -> float | None:
    """Seconds after midnight of `21:00`, `9 PM`, `2100`, `21.00`, `21h`, `noon` or a spreadsheet's `0.875`.

    A spreadsheet that adds hours to a time runs on past the day, to `30:00`. Any zone is passed over.
    """
    if re.fullmatch(r"0[.,]\d{3,}", text):
        return round(float(text.replace(",", ".")) * DAY) * 60
    normal = _normal(re.sub(r"^(\d+)[.,]0$", r"\1", text))
    match = _TIME.fullmatch(normal) or _TIME.fullmatch(ZONE_MARK.sub("", normal))
    seconds = _seconds(*match.groups()) if match else None
    return seconds if seconds is None or seconds <= DAY * 60 or ":" in text else None


def is_range(text: str) -> bool:
    return bool(_RANGE.fullmatch(_normal(text)))


def _minute(seconds: float) -> int:
    """Spreadsheets store times a hair short, but 00:14:59 ends a quarter and does not start the next."""
    minute = int(seconds + 0.6) // 60
    return minute if minute == DAY else minute % DAY


@lru_cache(maxsize=4096)
def minute_of(text: str) -> int | None:
    """The minute of the day that a time falls in, or with which a range such as 7-8 AM starts.

    A range of more than an hour heads a subtotal, so it is no time.
    """
    if not (match := _RANGE.fullmatch(_normal(text))):
        seconds = seconds_of(text.strip())
        return None if seconds is None else _minute(seconds)
    first = _seconds(*match.groups()[:4])
    last = _seconds(*match.groups()[4:])
    if first is None or last is None or max(first, last) > DAY * 60:
        return None
    length = (_minute(last) - _minute(first)) % 720
    if not 0 < length <= 60:
        return None
    return (_minute(last) - length if match[8] and not match[4] else _minute(first)) % DAY

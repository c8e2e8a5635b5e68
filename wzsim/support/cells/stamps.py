"""Parting the date from the time, in a cell that has both."""

import re
from datetime import UTC, datetime
from functools import lru_cache

from wzsim.support.cells.dates import WEEKDAY, date_readings
from wzsim.support.cells.times import ZONE_MARK

_WITHOUT_COLON = re.compile(
    r"(?<![\d/.])\b(?:\d\d?(?:\.?\d\d)? ?[ap]\.? ?m?\b\.?|\d\d?h(?:\d\d)?\b"
    r"|(?:12 ?)?(?:noon|midnight))(?![-/])",
    re.IGNORECASE,
)
_TIME_FIRST = re.compile(r"([\d:]+(?: ?[ap]\.?m\b\.?)?),? (.+)", re.IGNORECASE)


def is_unix_time(cell: str) -> bool:
    """Seconds or milliseconds since 1970, for a moment from 2001 to 2030."""
    return len(cell) in (10, 13) and cell.isdecimal() and "10" <= cell[:2] < "19"


def utc_offset(cell: str) -> int | None:
    """The minutes by which a stamp says that it is ahead of UTC."""
    if not (mark := ZONE_MARK.search(cell[-24:])):
        return 0 if is_unix_time(cell) else None
    if mark["sign"]:
        return (60 * int(mark["hours"]) + int(mark["minutes"] or 0)) * (1 if mark["sign"] == "+" else -1)
    return 0 if mark["utc"] else None


def split_serial(text: str) -> tuple[str, str]:
    """The date and the time in a cell that is no count, so that 46545.875 is a spreadsheet's stamp."""
    if text[:5].isdecimal() and text[5:6] in ".,":
        return text[:5], f"0.{text[6:]:0<3}"
    return split_stamp(text)


@lru_cache(maxsize=4096)
def split_stamp(text: str) -> tuple[str, str]:
    """The date and the time in a cell. Either may be empty."""
    colon = text.find(":")
    if colon < 0:
        return _split_without_colon(text)
    if colon < 5 and text[:colon].isdecimal():
        match = _TIME_FIRST.fullmatch(text)
        if match and (WEEKDAY.search(match[2].lower()) or date_readings(match[2])):
            return match[2], match[1]
        return "", text
    if colon in (7, 9) and text[:2].isdecimal() and text[2:5].isalpha() and text[5:colon].isdecimal():
        return text[:colon], text[colon + 1 :]  # SAS's 08APR2024:07:00:00
    cut = max(0, colon - (2 if text[max(0, colon - 2)].isdigit() else 1))
    clock = text[cut:]
    if (
        cut
        and len(clock) > 5
        and clock[-6] in "+-"
        and (text[cut - 1] in "Tt" or clock.count(":") > 2 or (text[:4].isdecimal() and clock[-5:] < "11"))
    ):
        clock = clock[:-6]  # an offset from UTC, which would pass for the end of a range
    cut -= cut > 1 and text[cut - 1] in "Tt" and text[cut - 2].isdigit()
    return text[:cut].rstrip(" ,-_").removesuffix(" T"), clock


def _split_without_colon(text: str) -> tuple[str, str]:
    if is_unix_time(text):
        stamp = datetime.fromtimestamp(int(text[:10]), UTC).isoformat()
        return stamp[:10], stamp[11:19]
    if len(text) in (10, 12) and text.isdecimal():  # 202403011530
        return text[:8], f"{text[8:10]}:{text[10:] or '00'}"
    if match := re.fullmatch(r"(.{8,}) (\d\d?)\.(\d\d)(?:\.\d\d(?:\.\d+)?)?( ?[AaPp][Mm])?", text):
        return match[1], f"{match[2]}:{match[3]}{match[4] or ''}"  # 08.04.2024 07.00
    if matches := list(_WITHOUT_COLON.finditer(text)):
        match = matches[-1]
        return f"{text[: match.start()]}{text[match.end() :]}".strip(), match[0]
    return text, ""

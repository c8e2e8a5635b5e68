"""Cells that give a period: both its ends, or its length."""

import re
from contextlib import suppress
from dataclasses import replace

from wzsim.support.cells.moments import Moment, plain, read_stamp


def read_span(cell: str) -> tuple[Moment, Moment]:
    """Both ends of `21:00-04:00` or `Mon 7 Jun 21:00 to Tue 8 Jun 04:00`."""
    text = plain(cell)
    for cut in re.finditer(r"\b(?:to|until|till|thru|through)\b|-", text[:100]):
        sides = text[: cut.start()].strip(), text[cut.end() :].strip()
        with suppress(ValueError):
            start, end = map(read_stamp, sides)
            # In 9:00-11:00 PM, the start may be the morning's or the evening's.
            is_bare = re.search(r"(?<!\d)([1-9]|1[0-2]):\d\d$", sides[0])
            unclear = is_bare and re.search(r"[\d ][ap]\.?m", text)
            if start.minute is not None and end.minute is not None and not unclear:
                return (start if start.offset is not None else replace(start, offset=end.offset)), end
    raise ValueError(f"is '{cell}'. Write it like 21:00-04:00 or 9:00 PM to 4:00 AM")


def read_duration(cell: str) -> int:
    """The minutes in `7.5`, `7,5 h`, `7:30` or `7 h 30 min`."""
    text = plain(cell)
    if match := re.fullmatch(r"(\d{1,4})(?::| ?h(?:ours?|rs?)? ?)([0-5]\d)(?::00| ?m(?:in)?)?", text):
        return int(match[1]) * 60 + int(match[2])
    if match := re.fullmatch(r"(\d{1,4}(?:[.,]\d+)?) ?(?:h|hrs?|hours?)?\.?", text):
        return round(float(match[1].replace(",", ".")) * 60)
    raise ValueError(f"is '{cell}'. Give hours, like 7.5")

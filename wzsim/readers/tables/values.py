"""A cell's text as a number, an answer, a date or a time."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from wzsim.readers.tables.numbers import is_gap, signed_number
from wzsim.readers.tables.offsets import SET_ZONE, on_clock
from wzsim.support.cells.dates import DATE_ORDERS, day_ordinals, is_date
from wzsim.support.cells.moments import plain
from wzsim.support.cells.stamps import split_serial, split_stamp, utc_offset
from wzsim.support.cells.times import seconds_of
from wzsim.support.messages import say

_ANSWERS = dict.fromkeys(("1", "true", "yes", "y", "x"), True) | dict.fromkeys(
    ("0", "false", "no", "n"), False
)


@dataclass(frozen=True)
class Spelling:
    """How one column writes its values."""

    decimal_mark: str = "."
    date_order: str | None = None
    """None takes any that fits."""
    offset: int | None = None
    """The minutes ahead of UTC that its heading names."""
    zone: ZoneInfo | None = None
    """The road's. With none, UTC is refused and any other offset is taken for the road's own."""

    def read(self, kind: type, cell: str) -> object:
        """The value of that kind in a cell that is not empty, or else `ValueError` with the advice."""
        if kind is str:
            return cell
        text = plain(cell)
        if kind is bool:
            if text not in _ANSWERS:
                raise ValueError("which is neither yes nor no. Write one of them.")
            return _ANSWERS[text]
        if kind in (int, float):
            if math.isnan(number := signed_number(text, self.decimal_mark)):
                raise ValueError("which is no number. Correct it.")
            if kind is int and not number.is_integer():
                raise ValueError("which is no whole number. Correct it.")
            return kind(number)
        day, clock = split_serial(text)
        if kind is time:
            if (seconds := seconds_of(split_stamp(text)[1] or text)) is None:
                raise ValueError("which is no time of day. Write it like 21:00.")
            return (datetime.min + timedelta(seconds=seconds)).time()
        ordinals = day_ordinals(day)
        if not (ordinal := ordinals.get(self.date_order or next(iter(ordinals), ""))):
            raise ValueError("which has no date that fits the others. Write it like 2027-06-07.")
        if kind is date:
            return date.fromordinal(ordinal)
        if (seconds := seconds_of(clock)) is None:
            raise ValueError("which has no time of day. Write it like 2027-06-07 21:00.")
        return self._local(datetime.fromordinal(ordinal) + timedelta(seconds=seconds), utc_offset(text))

    def _local(self, written: datetime, own_offset: int | None) -> datetime:
        offset = self.offset if own_offset is None else own_offset
        if offset is not None and self.zone:
            return on_clock(written, offset, self.zone)
        if offset == 0:
            raise ValueError(say("which is in UTC. {}, or write it in local time.", SET_ZONE))
        return written


def join_stamp(day: str, clock: str) -> str:
    """A date and a time from two cells as one stamp. A spreadsheet may give either the other's part too."""
    if (seconds := seconds_of(plain(clock))) is not None and ":" not in clock:
        clock = f"{seconds // 3600:02.0f}:{seconds % 3600 // 60:02.0f}"
    elif is_date(split_stamp(clock)[0]):
        return clock
    return f"{split_stamp(day)[0]} {clock}".strip()


def could_be(kind: type, cells: Iterable[str]) -> bool:
    """Whether most of a column's filled cells hold values of this kind."""
    filled = [cell for cell in cells if not is_gap(cell)]
    readable = 0
    for cell in filled:
        if kind in (date, time, datetime) and re.fullmatch(r"[\d.]{1,9}", cell):
            continue  # bare figures are as likely to be a number
        with suppress(ValueError):
            Spelling(offset=60).read(kind, re.sub(r"(?i)(z|utc|gmt|\+00:?(00)?)$", "", cell))
            readable += 1
    return readable > len(filled) / 2


def date_orders(texts: Sequence[str]) -> tuple[list[str], str | None]:
    """The orders of day, month and year that best fit all these dates, and a date on which they differ."""
    parsed = [day_ordinals(text) for text in texts]
    known = {order: [found[order] for found in parsed if order in found] for order in DATE_ORDERS}
    most = max(map(len, known.values()))
    spans = {order: max(days) - min(days) for order, days in known.items() if len(days) == most and days}
    # With two-digit years, days taken for years scatter a month over decades.
    likely = [order for order, span in spans.items() if span < max(1000, 20 * min(spans.values()))]
    if not likely or ("dmy" in likely and any("." in text for text in texts)):  # points put the day first
        return ["dmy"], None
    unclear = (text for text, found in zip(texts, parsed, strict=True) if len({*map(found.get, likely)}) > 1)
    return likely, next(unclear, None)

"""Finding a schedule's header, and what each of its columns holds."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, zip_longest
from typing import Literal

from wzsim.support.cells.moments import Holds
from wzsim.support.errors import InputError

Kind = Holds | Literal["span", "hours", "crew", "lanes"]

COLUMNS = ("start_day", "start_time", "end_day", "end_time", "crew")
HEADER_ROWS = 50  # how far down the header is looked for
HEADER_COLUMNS = 256

_SIDES = dict.fromkeys(("start", "starts", "starting", "begin", "begins"), "start") | dict.fromkeys(
    ("end", "ends", "ending", "finish", "stop", "until"), "end"
)
# These may also head places, such as mileposts, so they yield to the words above.
_LOOSE_SIDES = dict.fromkeys(("from", "close", "closed", "closes"), "start") | dict.fromkeys(
    ("to", "open", "opens", "reopen", "reopens", "reopened"), "end"
)
_FILLERS = {"closure", "lane", "work", "shift", "planned", "scheduled", "daily", "nightly"}
_FILLERS |= {"of", "at", "and", "the", "no", "number", "num", "local"}
# These may head a date that is not the closure's, as in Approved Date, so they need a side.
_QUALIFIERS = {"approved", "requested", "proposed", "estimated", "est", "expected", "event", "restriction"}
_KINDS: dict[str, Kind] = {
    "": "any",
    "datetime": "any",
    "date time": "any",
    "day time": "any",
    "day": "day",
    "weekday": "day",
    "day week": "day",
    "date": "date",
    "day date": "date",
    "time": "time",
    "hour": "time",
}
_WITHOUT_SIDE: dict[str, Kind] = {
    **dict.fromkeys(("when", "times", "period", "window", "time window"), "span"),
    **dict.fromkeys(("hours", "hrs", "duration", "duration h", "duration hours", "duration hrs"), "hours"),
    **dict.fromkeys(("crew", "crew name", "crew id", "crew type"), "crew"),
    "night": "date",
}
_LANES = re.compile(r"lanes|(?:closed|open) lanes|lanes (?:closed|open|affected|blocked|taken)")
_UTC = re.compile(
    r"(?:utc|gmt)(?![a-z])(?: ?(?P<sign>[+-]) ?(?P<hours>1[0-4]|0?\d)(?::?(?P<minutes>[0-5]\d))?)?"
)
_OTHER_WORDS = {"date", "day", "time", "hours", "crew", "name", "lanes", "affected", "blocked"}
_KNOWN_WORD = "|".join(
    sorted({*_SIDES, *_LOOSE_SIDES, *_FILLERS, *_QUALIFIERS, *_OTHER_WORDS}, key=len, reverse=True)
)


class LayoutError(InputError):
    """The table as a whole is not understood, so the refusal shows how it was read."""


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    kind: Kind
    side: str = "start"
    loose: bool = False

    @property
    def key(self) -> str:
        return key_of(self.name)

    @property
    def offset(self) -> int | None:
        return offset_named(self.name)


def offset_named(heading: str) -> int | None:
    """The minutes ahead of UTC that a heading gives, as in Start (UTC) or End (GMT-5)."""
    if not (mark := _UTC.search(heading.lower())):
        return None
    return (60 * int(mark["hours"] or 0) + int(mark["minutes"] or 0)) * (-1 if mark["sign"] == "-" else 1)


@dataclass(frozen=True)
class Header:
    row: int
    """The position of its last row, from 0."""
    names: Sequence[str]
    columns: tuple[Column, ...]
    """Those that are read."""

    def has(self, side: str, *kinds: Kind) -> bool:
        return any(column.side == side and column.kind in kinds for column in self.columns)

    def has_times_beside(self, column: Column) -> bool:
        """Whether other columns give the time of day, so that this one need only give the date."""
        if column.kind == "any":
            return self.has(column.side, "time") or self.has("start", "span")
        apart = self.has("start", "time", "span") or (self.has("start", "any") and self.has("start", "date"))
        return column.kind != "time" and (apart or self.has(column.side, "any"))

    @property
    def missing(self) -> list[str]:
        """What no column gives, of the times that every schedule needs."""
        span = self.has("start", "span")
        timed = {side: span or self.has(side, "time", "any") for side in ("start", "end")}
        if self.has("start", "date") and self.has("end", "date") and not any(timed.values()):
            return []  # the dates may hold the times
        ranges = self.has("start", "hours") or any(column.key == "time" for column in self.columns)
        given = {
            "start_day": timed["start"] or self.has("start", "day", "date"),
            "start_time": timed["start"] or (ranges and not timed["end"]),
            "end_time": timed["end"] or ranges,
        }
        return [name for name, found in given.items() if not found]

    @property
    def is_saved_form(self) -> bool:
        """Whether it has the columns of a saved file, beside which a user may keep any others."""
        return {column.key for column in self.columns} >= set(COLUMNS)

    @property
    def is_own(self) -> bool:
        """Whether it is laid out as wzsim saves a schedule, a closure sheet or a contractor's sheet."""
        return self.is_saved_form or self.is_sheet

    @property
    def is_sheet(self) -> bool:
        """Whether it has the figures of a closure sheet or a contractor's sheet."""
        return not {"road_user_cost", "real_hours"}.isdisjoint(map(key_of, self.names))

    @property
    def merit(self) -> tuple[bool, int]:
        return not self.missing, len({(column.side, column.kind) for column in self.columns})

    def check(self, *, needs_crew: bool) -> None:
        place = f"row {self.row + 1}"
        if self.missing:
            if not self.columns:
                raise LayoutError("has no column that is named as a closure's start or end.")
            raise LayoutError(f"{place}: has no column '{self.missing[0]}', or none by a name that is known.")
        if needs_crew and not self.has("start", "crew"):
            raise InputError(f"{place}: has no column 'crew', and the scenario has several crews. Add it.")
        keys = [column.key for column in self.columns if column.kind != "lanes"]
        for key in keys:
            if keys.count(key) > 1 and (key in COLUMNS or not self.is_saved_form):
                advice = "Remove one, or name them apart, as start_date and end_date"
                raise InputError(f"{place}: has more than one column '{key}'. {advice}.")


def find_header(rows: Sequence[Sequence[str]]) -> Header:
    """Of the first rows, the one that names most of what a schedule needs."""
    return max(_headers(rows[:HEADER_ROWS]), key=lambda header: header.merit, default=Header(0, (), ()))


def _headers(rows: Sequence[Sequence[str]]) -> Iterator[Header]:
    for index, row in enumerate(rows):
        yield _header(index, row)
        if index and any(cell.lower() == "time" for cell in row):  # Start and End, each over Date and Time
            above = [top for top, _ in zip_longest(rows[index - 1], row, fillvalue="")]
            spread: Iterator[str] = accumulate(above, lambda left, cell: cell or left)
            names = [
                top if top == cell else f"{wide if cell.lower() in _KINDS and cell else top} {cell}".strip()
                for top, wide, cell in zip_longest(above, spread, row, fillvalue="")
            ]
            yield _header(index, names)


def _header(row: int, names: Sequence[str]) -> Header:
    names = names[:HEADER_COLUMNS]
    found = [column for index, name in enumerate(names) if name and (column := _column(index, name))]
    found = [each for each in found if each.offset is None or not _has_local_twin(each, found)]
    timed = {each.side for each in found if each.kind in ("time", "any") and not each.loose}
    places = [each for each in found if each.loose and each.kind == "any" and each.side in timed]
    return Header(row, names, tuple(each for each in found if each not in places))


def _has_local_twin(column: Column, columns: Sequence[Column]) -> bool:
    """Whether other columns give in local time what this one gives in UTC."""
    local = {(each.side, each.kind) for each in columns if each.offset is None and not each.loose}
    if column.kind == "any" and local >= {("start", "date"), ("end", "date")}:
        return True
    return bool(local & {(column.side, "time"), (column.side, "any"), ("start", "span")})


def key_of(name: str) -> str:
    """A column's name as a saved file spells it."""
    return "_".join(_words(name))


def _words(name: str) -> list[str]:
    """Words that run together, as in closureStartDate, are parted whatever their letter case."""
    name = re.sub(r"[(\[].*?[)\]]", " ", name[:80].lower().replace("lane(s)", "lanes"))
    words = []
    for run in re.findall(r"[^\W_]+", name):
        parts = re.findall(_KNOWN_WORD, run)
        words += parts if "".join(parts) == run else [run]
    return words


def _column(index: int, name: str) -> Column | None:
    words = [word for word in _words(_UTC.sub(" ", name.lower())) if word not in _FILLERS]
    if _LANES.fullmatch(" ".join(words)):
        return Column(index, name, "lanes")
    sides = [word for word in words if word in _SIDES or word in _LOOSE_SIDES]
    rest = " ".join(word for word in words if word not in sides and not (sides and word in _QUALIFIERS))
    if re.search(r"\b(?:min|minutes|days|mp|km|mi)\b", name.lower()):  # in some other unit
        return None
    if len(sides) == 1 and rest in _KINDS:
        return Column(index, name, _KINDS[rest], (_SIDES | _LOOSE_SIDES)[sides[0]], sides[0] in _LOOSE_SIDES)
    kind = _WITHOUT_SIDE.get(rest) or _KINDS.get(rest)
    return Column(index, name, kind) if kind and rest and not sides else None

"""Finding a schedule's header, and what each of its columns holds."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time
from itertools import islice
from typing import Literal

from wzsim.readers.tables.fields import Field, guess_columns, offer_columns
from wzsim.readers.tables.headers import Heads, Rows, likely_header, named_columns, possible_headers
from wzsim.readers.tables.offsets import UTC_IN_HEADING, offset_named
from wzsim.support.cells.moments import Holds, read_stamp
from wzsim.support.errors import InputError
from wzsim.support.messages import joined

Kind = Holds | Literal["span", "hours", "crew", "lanes"]

COLUMNS = ("start_day", "start_time", "end_day", "end_time", "crew")
FIELDS: tuple[str, ...] = (*COLUMNS, "start", "end", "start_date", "end_date", "when", "duration", "lanes")
FIELDS += ("road", "direction", "milepost", "location", "status")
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


@dataclass(frozen=True)
class Header:
    row: int
    """The position of its last row, from 0."""
    names: Sequence[str]
    columns: tuple[Column, ...]
    """The columns that are read."""
    named: Mapping[int, str] = field(default_factory=dict)
    """The field of each column that the user named, by its position."""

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
    def merit(self) -> tuple[int, bool, int]:
        return len(self.named), not self.missing, len({(column.side, column.kind) for column in self.columns})

    def check(self, rows: Rows, *, needs_crew: bool) -> None:
        """Refuse a header that lacks a column or repeats one. `rows` is its whole table."""
        place = f"row {self.row + 1}"
        if self.missing:
            cause = f"{place}: has no column '{self.missing[0]}', or none by a name that is known."
            if not self.columns:
                cause = "has no column that is named as a closure's start or end."
            raise LayoutError(joined(" ", [cause, *islice(_offers(self, rows), 1)]))
        if needs_crew and not self.has("start", "crew"):
            raise InputError(
                f"{place}: has no column 'crew', and the scenario has several crews. " + offer_columns({})
            )
        keys = [column.key for column in self.columns if column.kind != "lanes"]
        for key in keys:
            if keys.count(key) > 1 and (key in COLUMNS or not self.is_saved_form):
                advice = "Remove one, or name them apart, as start_date and end_date"
                raise InputError(f"{place}: has more than one column '{key}'. {advice}.")


def find_header(rows: Rows, columns: Mapping[str, str]) -> Header:
    """Of the first rows, the one that names most of what a schedule needs. The user named `columns`."""
    headers = (_header(heads, columns) for heads in possible_headers(rows))
    return max(headers, key=lambda header: header.merit, default=Header(0, (), ()))


def headed(rows: Rows, columns: Mapping[str, str]) -> tuple[Rows, Header]:
    """The rows and their header. Rows that have none are a start, an end and perhaps a crew.

    That header is added as the last row, at position -1, so that the others keep their numbers.
    """
    header = find_header(rows, columns)
    first = next((row for row in rows if any(row)), [])
    if columns or not header.missing or any(first[3:]) or sum(map(_has_time, first[:2])) < 2:
        return rows, header
    names = ["start", "end", "crew"][: max(map(len, rows))]
    return [*rows, names], _header(Heads(-1, names), columns)


def _has_time(cell: str) -> bool:
    try:
        return not cell.isdecimal() and read_stamp(cell).minute is not None
    except ValueError:
        return False


def _header(heads: Heads, columns: Mapping[str, str]) -> Header:
    names = heads.names[:HEADER_COLUMNS]
    named = named_columns(columns, names)
    for index, field_name in named.items():  # a heading's words in brackets are passed over
        names[index] = f"{field_name} [{re.sub(r'[][()]', '', names[index])}]"
    found = [column for index, name in enumerate(names) if name and (column := _column(index, name))]
    own = [column for column in found if column.index in named]
    found = [column for column in found if column in own or not _gives_way(column, own, found)]
    timed = {column.side for column in found if column.kind in ("time", "any") and not column.loose}
    places = [column for column in found if column.loose and column.kind == "any" and column.side in timed]
    return Header(heads.row, names, tuple(column for column in found if column not in places), named)


def _gives_way(column: Column, named: Sequence[Column], found: Sequence[Column]) -> bool:
    """Whether a column that the user named, or one in local time, holds what this one does."""
    kinds = {other.kind for other in named if other.side == column.side}
    if column.kind in kinds or ("any" in kinds and column.kind in ("day", "date")):
        return True
    return column.offset is not None and _has_local_twin(column, found)


def _offers(header: Header, rows: Rows) -> Iterator[str]:
    """Sentences with flags that name columns of times, and would make the header whole."""
    heads = Heads(header.row, rows[header.row]) if header.columns else likely_header(rows)
    given = {field_name: heads.names[index] for index, field_name in header.named.items()}
    taken = [column.index for column in header.columns]
    for suffix, kind in (("", datetime), ("_time", time)):
        start, end = Field(f"start{suffix}", kind, ("start", "begin")), Field(f"end{suffix}", kind, ("end",))
        for fields in ([end], [start], [start, end]):
            guesses = guess_columns(fields, heads, rows, taken)
            if guesses and not _header(heads, given | guesses).missing:
                yield offer_columns(guesses)


def _has_local_twin(column: Column, columns: Sequence[Column]) -> bool:
    """Whether other columns give in local time what this one gives in UTC."""
    local = {(other.side, other.kind) for other in columns if other.offset is None and not other.loose}
    if column.kind == "any" and local >= {("start", "date"), ("end", "date")}:
        return True
    return bool(local & {(column.side, "time"), (column.side, "any"), ("start", "span")})


def key_of(name: str) -> str:
    """A column's name as a saved file spells it. Words that run together, as in startdate, are parted."""
    name = re.sub(r"[(\[].*?[)\]]", " ", name[:80].lower().replace("lane(s)", "lanes"))
    words = []
    for run in re.findall(r"[^\W_]+", name):
        parts = re.findall(_KNOWN_WORD, run)
        words += parts if "".join(parts) == run else [run]
    return "_".join(words)


def _column(index: int, name: str) -> Column | None:
    key = key_of(UTC_IN_HEADING.sub(" ", name.lower()))
    words = [word for word in key.split("_") if word not in _FILLERS]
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

"""The rows of a schedule's table as what each says about a closure, before the calendar is consulted."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import compress

from wzsim.readers.schedules.selection import Selection
from wzsim.readers.schedules.table.columns import COLUMNS, HEADER_COLUMNS, Column, Header, LayoutError, key_of
from wzsim.readers.schedules.table.listings import columns_used, listings_of
from wzsim.readers.schedules.table.periods import read_duration, read_span
from wzsim.readers.schedules.table.remarks import LANES_CLOSED, MAY_BE_CANCELLED, REPEATED, remark
from wzsim.readers.tables.headers import cell_at
from wzsim.support.cells.moments import Moment, bare_style, read_stamp
from wzsim.support.errors import InputError

_TOTAL = re.compile(r"(?:(?:grand|sub|project|weekly)[ -]?)?(?:totals?|sum)\b", re.IGNORECASE)
_SECONDS = re.compile(r"(?<=\d:\d\d:)(?!59)[0-5]\d(?:\.\d+)?")
_SHEET_FIGURES = re.compile(
    r"no|work|length_closed|\w+_(?:length|milepost|cost)|(?:\w+_)?pass|longest_\w+|cycle_seconds|chance_\w+"
    r"|stage|direction|lane|kind|real_hours|road|closed_side|segment|carries_on"
)
NO_VALUE = "is a formula with no value. Open the file in a spreadsheet, mend any error, and save it"

Row = Sequence[str]


@dataclass(frozen=True)
class Statement:
    """What one cell says about one end of a closure."""

    column: Column
    text: str
    moment: Moment

    @property
    def offset(self) -> int | None:
        """The minutes by which its clock is ahead of UTC, if the cell or its heading says."""
        return self.column.offset if self.moment.offset is None else self.moment.offset

    def __str__(self) -> str:
        return f"{self.column.name} is '{self.text}'"


@dataclass
class Entry:
    """One row."""

    place: str
    sides: dict[str, list[Statement]] = field(default_factory=lambda: {"start": [], "end": []})
    minutes: int | None = None
    """How long the closure lasts, if a column says so."""
    crew: str = ""
    lanes: list[tuple[str, str]] = field(default_factory=list)
    """The heading and the text of each cell that tells of lanes."""
    remarks: list[str] = field(default_factory=list)
    """What it says in words, in lower case."""
    empty: list[Column] = field(default_factory=list)
    is_plain: bool = False
    """Whether its table has only the columns start, end and crew, and so a row for each closure."""

    def lacks(self, side: str, part: str) -> InputError:
        """The refusal of a row that gives no day or no time for its start or end."""
        for column in self.empty:
            if column.side == side and column.kind not in ("crew", "span", "hours", "lanes"):
                return InputError(f"{self.place}: {column.name} is empty. Fill it in, or remove the row.")
        advice = f"Write it like 2027-06-07 21:00, or add the column {side}_{part}"
        return InputError(f"{self.place}: its {side} has no {part}. {advice}.")


def read_entries(
    rows: Sequence[Row], table: Sequence[Row], header: Header, selection: Selection, notes: list[str]
) -> list[Entry]:
    """The job's rows under the header, less blank ones, totals and remarks. Doubts go to `notes`.

    `rows` is `table` less the cells that name a stage or a direction.
    """
    body = {
        number: row[:HEADER_COLUMNS]
        for number, row in enumerate(rows[header.row + 1 :], header.row + 2)
        if any(row) and row != rows[header.row]
    }
    header = _by_content(header, list(body.values()))
    chosen = selection.choose(listings_of(body, table, header, selection.scenario))
    body = dict(compress(body.items(), chosen))
    body = {number: row for number, row in body.items() if _is_closure(number, body, header, notes)}
    if not (body or all(chosen)):
        raise selection.nothing_left()
    if unread := _unread(header, list(body.values()), columns_used(header, selection.scenario)):
        named = f"columns {', '.join(unread)} were" if unread[1:] else f"column {unread[0]} was"
        notes.insert(0, f"the {named} not read, apart from any word such as cancelled or nightly.")
    timed = [column for column in header.columns if column.kind in ("time", "any")]
    style = bare_style(cell_at(row, column.index) for row in body.values() for column in timed)
    entries: list[Entry] = []
    for number, row in body.items():
        try:
            entries.append(_entry(f"row {number}", row, header, style, notes))
        except ValueError as error:
            raise (InputError if entries else LayoutError)(f"row {number}: {error}.") from None
    return entries


def _by_content(header: Header, rows: Sequence[Row]) -> Header:
    """Some names mean several things. Hours may hold 9 PM-5 AM, Night a count, and From a street."""
    columns = []
    untimed = []
    for column in header.columns:
        cells = [_timing(cell_at(row, column.index)) for row in rows]
        as_span = replace(column, kind="span")
        may_be_span = column.kind == "hours" or column.key == "time"
        if may_be_span and any(_is_moment(cell, as_span) for cell in cells):
            columns.append(as_span)
            continue
        columns.append(column)
        style = None if "lane" in column.key else "hours"
        if (column.loose or "night" in column.key) and not any(_is_moment(c, column, style) for c in cells):
            untimed.append(column)
    lanes = [
        replace(column, kind="lanes") for column in untimed if "lane" in column.key and column.side == "start"
    ]
    without = replace(header, columns=(*(column for column in columns if column not in untimed), *lanes))
    if without.missing:  # From and To are times after all, and their cells are refused one by one
        kept = tuple(column for column in columns if column.loose or column not in untimed)
        return replace(header, columns=kept)
    return without


def _is_closure(number: int, body: dict[int, Row], header: Header, notes: list[str]) -> bool:
    filled = [cell for cell in body[number] if cell] or [""]
    cells = {column: text for column in header.columns if (text := cell_at(body[number], column.index))}
    said = {column: text for column, text in cells.items() if column.kind not in ("hours", "lanes")}
    if _is_total(filled[0], said) or (not said and len(filled) == len(cells)):
        return False
    if any(_is_moment(text, column) or text.startswith("=") for column, text in said.items()):
        return True
    if number == next(iter(body)) and not re.search(r"\d", "".join(filled)) and len(body) > 1:
        notes.append(f"row {number}: holds no figures, so was taken for part of the header.")
    elif not said or (len(filled) == 1 and not re.search(r"\d:\d\d|[,;\t|] ?\d{3}", filled[0])):
        notes.append(f"row {number}: '{filled[0][:60]}' is no closure, so was left out.")
    else:
        return True
    return False


def _is_total(first: str, said: dict[Column, str]) -> bool:
    """Whether a row is labelled as a total. A crew or a remark may begin with that word too."""
    labelled = [column for column, text in said.items() if _TOTAL.match(text)]
    if any(column.kind != "crew" for column in labelled):
        return True
    return bool(labelled or _TOTAL.match(first)) and len(said) == len(labelled)


def _unread(header: Header, rows: Sequence[Row], used: set[int]) -> list[str]:
    """The columns that hold something and are not read, less the figures that a closure sheet works out."""
    filled = {index for row in rows for index, cell in enumerate(row) if cell}
    read = used | {column.index for column in header.columns}
    names = {index: cell_at(header.names, index) for index in sorted(filled - read)}
    return [
        f"'{name[:40]}'" if name else f"number {index + 1}"
        for index, name in names.items()
        if not (header.is_sheet and _SHEET_FIGURES.fullmatch(key_of(name)))
    ]


def _timing(text: str) -> str:
    """A cell less any word such as nightly, and less the odd seconds of a database's stamp."""
    return _SECONDS.sub("00", REPEATED.sub("", text).replace("()", "").strip(" ,")) or text


def _is_moment(text: str, column: Column, style: str | None = "hours") -> bool:
    with suppress(ValueError):
        if text and column.kind == "span":
            return bool(read_span(text))
        if text and column.kind not in ("crew", "hours", "lanes", "span"):
            return read_stamp(text, column.kind, style) != Moment()
    return False


def _entry(place: str, row: Row, header: Header, style: str | None, notes: list[str]) -> Entry:
    entry = Entry(place, is_plain=[key_of(name) for name in header.names] == ["start", "end", "crew"])
    for column in header.columns:
        text = cell_at(row, column.index)
        try:
            if not text:
                entry.empty.append(column)
            elif column.kind == "lanes":
                entry.lanes.append((column.name, text))
            elif column.kind != "crew":
                entry.remarks += REPEATED.findall(f"{column.name} {text}".lower())
                _read_cell(entry, column, _timing(text), header, style)
            elif not entry.crew or column.key == "crew":
                entry.crew = text
        except ValueError as error:
            if column.kind == "hours" and header.has("end", "time", "any"):
                entry.remarks.append(remark(column.name, text))
            elif header.is_saved_form and column.key not in COLUMNS:
                notes.append(f"{place}: {column.name} is '{text}', which is no date or time, so was ignored.")
            else:
                raise ValueError(f"{column.name} {NO_VALUE if text.startswith('=') else error}") from None
    read = {column.index for column in header.columns}
    for index, cell in enumerate(row):
        if cell and index not in read:
            said = remark(cell_at(header.names, index), cell)
            entry.remarks.append(said)
            entry.lanes += [("the remark", match[0]) for match in LANES_CLOSED.finditer(said)]
            if MAY_BE_CANCELLED.search(said):
                notes.append(f"{place}: says '{said[:60]}', but was priced. Remove it if it is cancelled.")
    return entry


def _read_cell(entry: Entry, column: Column, text: str, header: Header, style: str | None) -> None:
    try:
        if column.kind == "hours":
            entry.minutes = read_duration(text)
        else:
            moment = read_stamp(text, column.kind if column.kind in ("day", "date", "time") else "any", style)
            if moment.dates and moment.minute == 0 and header.has_times_beside(column):
                moment = replace(moment, minute=None)  # a spreadsheet's date
                text = text.removesuffix(" 00:00")
            entry.sides[column.side].append(Statement(column, text, moment))
    except ValueError as error:
        try:
            span = read_span(text)
        except ValueError:
            if column.kind == "span":
                raise
            raise error from None
        for side, moment in zip(entry.sides.values(), span, strict=True):
            side.append(Statement(column, text, moment))

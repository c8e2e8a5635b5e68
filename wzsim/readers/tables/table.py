"""A table whose columns are known by their fields, and read as typed values."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property, partial
from operator import mul
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from wzsim.readers.tables.fields import Field, columns_of_fields, guess_columns, offer_columns
from wzsim.readers.tables.headers import (
    Heads,
    Rows,
    cell_at,
    check_fields,
    column_named,
    likely_header,
    possible_headers,
    words,
)
from wzsim.readers.tables.numbers import decimal_mark, is_gap
from wzsim.readers.tables.offsets import offset_named
from wzsim.readers.tables.pages import open_pages
from wzsim.readers.tables.refusals import flag, not_understood, some
from wzsim.readers.tables.values import Spelling, date_orders, join_stamp
from wzsim.support.cells.moments import plain
from wzsim.support.cells.stamps import split_serial
from wzsim.support.errors import InputError, naming
from wzsim.support.files import read_bytes
from wzsim.support.messages import Message, say

MAX_BYTES = 200_000_000

Lacks = Callable[[Collection[str], Sequence[str]], Sequence[str]]
"""From the fields that a header gives and its headings, the fields that it still needs."""

# A row's number, as in #3, starts no comment, and nor does a spreadsheet's error, as in #N/A or #REF!.
_COMMENT = re.compile(r"#(?!\d|N/A$|[A-Z/0]+[!?]$|#{4,}$)")
_TOTAL = re.compile(r"(?i)((grand|sub|overall)[ -]?)?(totals?|sum|average|mean)(:|,? (for|of|all)\b.*)?")
_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|[%#$-]|(°|deg ?)?[cf]|[kcm]?m|mi(les)?|ft|feet|in(ch|ches)?|mph|kph|vp[hd]|h(ou)?rs?"
    r"|min(ute)?s?|s(ec(ond)?s?)?|h|veh(icles)?|\w+/(h|hr|s|d|day)|utc|local"
    r"|[ymdhs]{2,4}([-/:. ][ymdhs]{2,4})+"
)


@dataclass
class Table:
    """The rows under a header, less blank ones, comments, totals and repeats of the header."""

    name: str
    """The file, for messages."""
    fields: Mapping[str, Field]
    headings: list[str]
    """With any row of units joined on."""
    positions: dict[str, list[int]]
    """Of the columns that may hold each field."""
    rows: Rows
    row_numbers: list[int]
    """As a spreadsheet shows them."""
    separator: str
    date_order: str | None = None
    zone: ZoneInfo | None = None
    faults: dict[int, str] | None = None
    """What is wrong with each row that has a bad cell, by its index. With None, a bad cell is refused."""
    _values: dict[str, list[Any]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.positions

    def __getitem__(self, name: str) -> list[Any]:
        """A field's value in each row. None where the cell is empty or the file has no such column."""
        if name not in self._values:
            self._values[name] = self._typed(self.fields[name]) if name in self else [None] * len(self)
        return self._values[name]

    def records(self) -> list[dict[str, Any]]:
        """Each row's values by their fields."""
        return [{name: self[name][index] for name in self.fields} for index in range(len(self))]

    def heading(self, name: str) -> str:
        """The heading of a field's column."""
        return " and ".join(self.headings[position] for position in self._columns(name))

    def unit(self, name: str) -> str | None:
        """The key in a field's `units` by which its values were converted. None if the file names no unit."""
        return self.fields[name].unit(self.heading(name))

    def cells(self, name: str) -> list[str]:
        """A field's text in each row."""
        *days, cells = ([cell_at(row, position) for row in self.rows] for position in self._columns(name))
        return list(map(join_stamp, days[0], cells)) if days else cells

    def refusal(self, index: int, name: str, why: str) -> InputError:
        """The error for a field's cell in one row. `why` follows a comma, and ends with the mend."""
        cell = f"{self.heading(name)} is '{self.cells(name)[index]}'"
        return self._error(say("row {}: {}, {}", self.row_numbers[index], cell, why))

    def find_fault(self, index: int, fault: str) -> None:
        """Refuse a row, or keep its first fault if the table keeps `faults`."""
        if self.faults is None:
            raise self._error(say("row {}: {}", self.row_numbers[index], fault))
        self.faults.setdefault(index, fault)

    def _error(self, message: str) -> InputError:
        return InputError(Message(message).about(self.name))

    def _columns(self, name: str) -> list[int]:
        """The position of a field's column, or those of its date and its time."""
        sought, found = self.fields[name], self.positions[name]
        if sought.kind is datetime:
            days = [at for at in found if re.search(r"(date|day)$", words(self.headings[at]))]
            clocks = [at for at in found if re.search(r"(?<!date)(?<!date )time", words(self.headings[at]))]
            if len(days) == len(clocks) == 1:
                return days + clocks

        def merit(position: int) -> tuple[bool, int]:
            heading = self.headings[position]
            return bool(sought.unit(heading)), (sought.likeness(heading) or (False, 0))[1]

        best = [position for position in found if merit(position) == max(map(merit, found))]
        if len(best) > 1:
            rivals = [self.headings[position] for position in best]
            choice = flag("column-for", f"{name}={rivals[0]}")
            doubt = f"the columns {some(rivals)} may each hold the {name}"
            raise self._error(say("{}. Keep one of them<, or choose with {}|>.", doubt, choice))
        return best

    def _typed(self, sought: Field) -> list[Any]:
        cells, heading = self.cells(sought.name), self.heading(sought.name)
        distinct = dict.fromkeys(cells)
        spelling = Spelling(offset=offset_named(heading), zone=self.zone)
        if sought.kind in (int, float):
            spelling = replace(spelling, decimal_mark=decimal_mark(distinct) or self._usual_mark(sought))
        elif sought.kind in (date, datetime):
            spelling = replace(spelling, date_order=self._order_of_dates)
        unit = (sought.units or {}).get(self.unit(sought.name) or "", 1)
        convert = unit if callable(unit) else partial(mul, unit)
        wrong: dict[str, str] = {}
        for cell in distinct:
            try:
                if sought.marks and cell.lower() in sought.marks:
                    distinct[cell] = sought.marks[cell.lower()]
                elif cell and (sought.kind is str or not is_gap(cell)):
                    value: Any = spelling.read(sought.kind, cell)
                    distinct[cell] = convert(value) if sought.units else value
                elif sought.required:
                    wrong[cell] = f"{heading} is empty. Fill it in, or remove the row."
            except ValueError as error:
                wrong[cell] = say("{} is '{}', {}", heading, cell, error)
        for index in (index for index, cell in enumerate(cells) if cell in wrong):
            self.find_fault(index, wrong[cells[index]])
        return [distinct[cell] for cell in cells]

    def _usual_mark(self, sought: Field) -> str:
        """The decimal mark where a column's own cells, such as 1,250, do not tell. Empty for neither."""
        numeric = [at for name in self._of_kind(int, float) for at in self.positions[name]]
        if mark := decimal_mark(cell_at(row, at) for row in self.rows[:1000] for at in numeric):
            return mark
        if self.separator != ";":
            return "."
        return "" if sought.kind is int else ",."

    def _of_kind(self, *kinds: type) -> list[str]:
        return [name for name in self.positions if self.fields[name].kind in kinds]

    @cached_property
    def _order_of_dates(self) -> str:
        """The one order of day and month for all the table's dates."""
        cells = dict.fromkeys(cell for name in self._of_kind(date, datetime) for cell in self.cells(name))
        orders, unclear = date_orders(list(dict.fromkeys(split_serial(plain(cell))[0] for cell in cells)))
        if self.date_order in orders:
            return self.date_order
        if unclear:
            doubt = f"the order of day and month in dates such as '{unclear}' is ambiguous"
            raise self._error(f"{doubt}. Write them like 2027-06-07, or name the month.")
        return orders[0]


def read_table(
    path: str | Path,
    fields: Sequence[Field],
    *,
    columns: Mapping[str, str] | None = None,
    keep_faults: bool = False,
    date_order: str | None = None,
    zone: ZoneInfo | None = None,
    layout: Sequence[str] = (),
    lacks: Lacks | None = None,
) -> Table:
    """Read a table from delimited text, a workbook or a web page, and check every cell of its fields.

    `columns` gives the user's heading for any field. With `keep_faults`, a bad cell is None and its row is in
    `faults`, in place of an `InputError`. `date_order` ("dmy" or "mdy") settles dates that fit either.
    Times in UTC or with an offset are put on the clock of `zone`. For the rest, see `find_table`.
    """
    table = find_table(read_bytes(Path(path), MAX_BYTES), str(path), fields, columns or {}, lacks, layout)
    table = replace(table, date_order=date_order, zone=zone, faults={} if keep_faults else None)
    for index, row in enumerate(table.rows if table.separator else ()):
        if any(row[len(table.headings) :]):  # its cells may stand under the wrong headings
            table.find_fault(
                index, f"has more cells than the header. Put quotes round any '{table.separator}' in one."
            )
    for name in table.fields:
        table[name]
    return table


def find_table(
    content: bytes,
    name: str,
    fields: Sequence[Field],
    columns: Mapping[str, str],
    lacks: Lacks | None = None,
    layout: Sequence[str] = (),
) -> Table:
    """The one table in a file that has these fields. No cell is read until its field is asked for.

    `lacks` stands in for `required`, where one field may do for another. `layout` has the lines of a file
    that always works, for the refusal of one that is not understood.
    """
    by_name = {sought.name: sought for sought in fields}
    required = [sought.name for sought in fields if sought.required]
    check_fields(columns, by_name)

    def missing(heads: Heads) -> list[str]:
        found = columns_of_fields(fields, heads.names, columns)
        needed = lacks(found, heads.names) if lacks else required
        return [field_name for field_name in dict.fromkeys([*columns, *needed]) if field_name not in found]

    def merit(heads: Heads) -> tuple[int, ...]:
        return not missing(heads), sum(map(len, columns_of_fields(fields, heads.names, columns).values()))

    def header_in(rows: Rows) -> Heads:
        """A row that is a whole header alone is not joined to the title above it."""
        possible = (
            heads
            for heads in possible_headers(rows)
            if not heads.is_joined or missing(Heads(heads.row, rows[heads.row]))
        )
        return max(possible, key=merit, default=Heads(0, []))

    pages = open_pages(content, name, lambda rows: merit(header_in(rows)))
    headers = {title: header_in(page.rows) for title, page in pages.items()}
    if len(whole := [title for title, heads in headers.items() if not missing(heads)]) > 1:
        raise InputError(f"{name}: has such a table on each of {some(whole)}. Put them on one sheet.")
    title = max(pages, key=lambda title: (merit(headers[title]), bool(pages[title].rows)))
    rows, heads = pages[title].rows, headers[title]
    if not whole and not columns_of_fields(fields, heads.names, columns):
        heads = likely_header(rows)
    positions = columns_of_fields(fields, heads.names, columns)
    taken = [at for found in positions.values() for at in found]
    if not whole:
        with naming(name):
            for heading in columns.values():
                column_named(heading, heads.names)
        absent = missing(heads)
        offer = offer_columns(guess_columns([by_name[sought] for sought in absent], heads, rows, taken))
        cause = f"has no column for {some(absent)}, or none by a name that is known. " + offer
        if not any(map(any, rows)):
            cause = "is empty."
        raise InputError(not_understood(Message(cause).about(name), rows, layout or [",".join(required)]))
    body = _body(rows, heads, taken)
    headings = heads.names
    typed = [at for sought in fields if sought.kind is not str for at in positions.get(sought.name, ())]
    if _gives_units(units := body.get(heads.row + 2, []), typed):
        headings = [f"{heading} {cell_at(units, at)}".strip() for at, heading in enumerate(headings)]
        del body[heads.row + 2]
    return Table(name, by_name, headings, positions, list(body.values()), list(body), pages[title].separator)


def _body(rows: Rows, heads: Heads, used: Sequence[int]) -> dict[int, list[str]]:
    """The rows of data by their numbers. A total's label stands in a field's place, or beside a blank one."""
    body = {}
    for number, row in enumerate(rows[heads.row + 1 :], start=heads.row + 2):
        first = next(filter(None, row), "")
        if not first or row == rows[heads.row] or _COMMENT.match(row[0]):
            continue
        # Sum is a name too, so the row must have a figure or say Total.
        is_labelled = _TOTAL.fullmatch(first) and re.search(r"(?i)total|\d", "".join(row))
        if not (is_labelled and any(cell_at(row, at) in (first, "") for at in used)):
            body[number] = row
    return body


def _gives_units(row: Sequence[str], typed: Sequence[int]) -> bool:
    """Whether a row has only units, such as mm or (veh/day), in the columns of numbers and times."""
    cells = [cell for at in typed if (cell := cell_at(row, at))]
    return bool(cells) and all(map(_UNIT.fullmatch, cells)) and not any(map(str.isdecimal, "".join(row)))

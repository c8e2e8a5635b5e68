"""The table in a file of observations: its header, its columns and their units."""

import csv
import io
import math
import re
from dataclasses import dataclass
from typing import NamedTuple

from wzsim.scenario.units import KM_IN_MILE, METRES_IN_FOOT
from wzsim.support.cells.first_rows import not_understood
from wzsim.support.cells.moments import plain
from wzsim.support.cells.numbers import is_gap, numbers
from wzsim.support.errors import InputError
from wzsim.support.files import decode
from wzsim.support.workbooks import cell_text, is_workbook, read_sheets

HEADER_ROWS = 30
LAYOUT = ("time,queue_mi", "2027-06-07 21:00,0.4", "2027-06-07 21:05,0.9")

_ROLES = {  # a heading has the first role that it matches
    "past": r"\b(past|beyond|censored|lower bound|at least)\b",
    "delay": r"\bdelay\b(?!.*\bveh)",
    "queue": r"\b(queue|backup|tailback)(?!.*\b(veh|vehicles|speed|time)\b)|^length\b",
    "speed": r"\b(speed|mph|kph|kmh|km h)\b",
    "position": r"\b(upstream|position|distance)\b",
    "hours": r"^(elapsed )?hours$",
    "time": r"time|\bwhen\b|^hour$",
    "date": r"\b(date|day)\b",
}
_KM_IN = {
    r"\b(mi|miles?|mph)\b": KM_IN_MILE,
    r"\b(km|kmh|kph|kilomet(er|re)s?)\b": 1.0,
    r"\b(ft|feet)\b": METRES_IN_FOOT / 1000,
    r"\b(m|met(er|re)s?)\b": 0.001,
}
_POSITION = re.compile(r"(-?\d+(?:[.,]\d+)?) ?(mi|miles?|km|ft|m)?")


class Row(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def words(heading: str) -> str:
    """A heading in small letters, however its words were joined."""
    return re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200])).lower().strip()


def km_in_unit(heading: str) -> float | None:
    """Of the unit of length that a heading names, if it names one."""
    return next((km for pattern, km in _KM_IN.items() if re.search(pattern, words(heading))), None)


@dataclass(frozen=True)
class Table:
    header: Row
    rows: list[Row]

    def columns(self, role: str) -> list[int]:
        return [column for column, heading in enumerate(self.header.cells) if _role(heading) == role]

    def column(self, role: str) -> int | None:
        """The one column with this role. Of several, the only one that names a unit or a length."""
        found = self.columns(role)
        headings = self.header.cells
        lengths = [each for each in found if km_in_unit(headings[each]) or "length" in words(headings[each])]
        if len(found) > 1 and len(lengths) != 1:
            listed = " and ".join(f"'{headings[each]}'" for each in found)
            raise InputError(f"the columns {listed} may each hold the {role}. Keep one of them.")
        return next(iter(lengths or found), None)

    @property
    def sensor_columns(self) -> dict[int, re.Match[str]]:
        """Those that are headed by a position: its figure, and any unit."""
        matches = enumerate(_POSITION.fullmatch(plain(heading)) for heading in self.header.cells)
        return {column: match for column, match in matches if match}

    @property
    def is_understood(self) -> bool:
        has_time = self.columns("time") or self.columns("date") or self.columns("hours")
        has_speeds = (self.columns("speed") and self.columns("position")) or len(self.sensor_columns) > 1
        return bool(has_time and (has_speeds or self.columns("queue")))

    def figure(self, row: Row, column: int, marks: str = "") -> float:
        """The number in a cell, without these marks around it. NaN where the cell is a gap."""
        text = plain(row.cell(column))
        if is_gap(text):
            return math.nan
        digits = text.strip(marks).removeprefix("-")
        heading = self.header.cell(column)
        has_thousands = (km_in_unit(heading) or 1) < 1  # only feet and metres run so high
        if not has_thousands and re.fullmatch(r"\d+[.,]\d{3}", digits):
            digits += "0"
        if math.isnan(value := numbers([digits])[0]):
            raise InputError(
                f"row {row.number}: {heading} is '{row.cell(column)}'. Give a number, or leave it empty."
            )
        return -value if text.startswith("-") else value


def _role(heading: str) -> str | None:
    return next((role for role, pattern in _ROLES.items() if re.search(pattern, words(heading))), None)


def read_table(content: bytes, name: str) -> Table:
    """From CSV with any usual separator, or from the one sheet of a workbook that holds observations."""
    if is_workbook(content):
        sheets = {
            title: [[cell_text(value) for value in row] for row in rows]
            for title, rows in read_sheets(content, name).items()
        }
    else:
        sheets = {"": _split(decode(content, name), name)}
    tables = {title: table for title, cells in sheets.items() if (table := _under_header(cells))}
    if len(tables) > 1:
        listed = ", ".join(f"'{title}'" for title in tables)
        raise InputError(f"{name}: has observations on each of {listed}. Put them on one sheet.")
    if tables:
        return next(iter(tables.values()))
    filled = next((cells for cells in sheets.values() if any(map(any, cells))), [])
    cause = "has no header that wzsim knows" if filled else "is empty"
    needs = "It needs the columns time and queue, or time, miles_upstream (or km_upstream) and speed."
    raise InputError(not_understood(f"{name}: {cause}. {needs}", filled, LAYOUT))


def _split(text: str, name: str) -> list[list[str]]:
    def cells(lines: str, separator: str) -> list[list[str]]:
        reader = csv.reader(io.StringIO(lines), delimiter=separator, skipinitialspace=True)
        return [[cell.strip() for cell in row] for row in reader]

    head = "\n".join(text.split("\n", HEADER_ROWS)[:HEADER_ROWS])
    try:
        return cells(text, next((each for each in ",;\t|" if _under_header(cells(head, each))), ","))
    except csv.Error as error:
        raise InputError(f"{name}: is not a CSV file ({error}). Save it as CSV.") from None


def _under_header(cells: list[list[str]]) -> Table | None:
    """The rows under the first header, less empty ones, comments and repeats of the header."""
    for number, header in enumerate(cells[:HEADER_ROWS], start=1):
        if Table(header=Row(number, header), rows=[]).is_understood:
            rows = [
                Row(later, row)
                for later, row in enumerate(cells[number:], start=number + 1)
                if any(row) and row != header and not row[0].startswith("#")
            ]
            return Table(header=Row(number, header), rows=rows)
    return None

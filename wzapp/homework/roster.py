"""The class: a plain list of ids, or a table such as Canvas, Moodle or Blackboard exports.

Names may be in one column, in two, or left out. Of several columns of ids, the school's own comes first,
then the user name, then the email address. A missing or repeated id is refused, with its row.
"""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from wzsim.readers.tables import Field, Table, read_table
from wzsim.readers.tables.headers import cell_at
from wzsim.readers.tables.pages import open_pages
from wzsim.readers.tables.refusals import flag
from wzsim.readers.tables.table import MAX_BYTES
from wzsim.support.errors import InputError, warn
from wzsim.support.files import read_bytes
from wzsim.support.messages import say

# Canvas's "ID" is a number of its own, which students do not know.
ID_HEADINGS = (
    *("student id", "student id number", "student number", "student no", "sis user id", "id number", "seed"),
    *("id", "user id", "username", "sis login id", "login id", "login", "net id", "email address", "email"),
)
FIELDS = (
    Field("id", str, ID_HEADINGS, required=False),
    Field("name", str, ("name", "full name", "student name", "student"), required=False),
    Field("first_name", str, ("first", "given name", "forename"), required=False),
    Field("last_name", str, ("last", "surname", "family name"), required=False),
)
_CANVAS_HEADINGS = {"points possible", "manual posting", "muted"}  # in rows of their own
_CANVAS_STUDENT = ("student, test", "test student")
_NO_ID = re.compile(r"# |sep=|```")
_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)


@dataclass(frozen=True)
class Student:
    id: str
    """Also the seed of the student's numbers."""
    name: str = ""
    aliases: tuple[str, ...] = field(default=(), compare=False)
    """The roster's other ids for the student that are no bare number, such as an email address."""


@dataclass(frozen=True)
class Roster:
    students: Sequence[Student]
    id_heading: str
    """Of the column that gave the ids."""


def folded(text: str) -> str:
    """Text as it is compared, in which capitals and spacing do not count."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def read_roster(path: Path, columns: Mapping[str, str]) -> Roster:
    """The students in the file's order. `columns` gives the user's heading for any field."""
    table = _plain_list(path) if not columns else None
    if table is None:
        table = read_table(path, FIELDS, columns=columns, lacks=_lacks, layout=("id,name", "s001,"))
    source = "id" if "id" in table else "name"
    drop_empty_columns(table, source)
    students = []
    rows: dict[str, int] = {}
    for index, (student_id, name) in enumerate(zip(ids_in(table, source), _names(table), strict=True)):
        row = table.row_numbers[index]
        if _CANVAS_HEADINGS & set(map(folded, table.rows[index])):
            continue
        if folded(name) in _CANVAS_STUDENT:
            warn(say("row {}: '{}' is no student, and is left out.", row, name).about(path))
            continue
        if not student_id:
            mend = "Fill it in, or take the ids from another column with `--column-for id=HEADING`."
            raise table.refusal(index, source, say("so a student has no id. " + mend))
        if (first := rows.setdefault(folded(student_id), row)) != row:
            raise table.refusal(index, source, f"as in row {first}. Remove one row, or give each its own id.")
        others = (cell_at(table.rows[index], position) for position in table.positions[source])
        aliases = tuple(other for other in others if any(map(str.isalpha, other)))
        students.append(Student(student_id, name if source == "id" else "", aliases))
    if not students:
        raise InputError(f"{path}: lists no student. Give a row for each.")
    return Roster(students, table.heading(source))


def drop_empty_columns(table: Table, name: str) -> None:
    """Exports keep a column of ids that the school does not use. The next best then gives the field."""
    filled = [at for at in table.positions[name] if any(cell_at(row, at) for row in table.rows)]
    table.positions[name] = filled or table.positions[name]


def ids_in(table: Table, name: str) -> list[str]:
    """A column of ids as text. A whole number that a spreadsheet gave decimals loses them again."""
    ids = [re.sub(r"^(\d+)\.0(0{5})?$", r"\1", cell) for cell in table.cells(name)]
    for index, student_id in enumerate(ids):
        if _ROUNDED_ID.fullmatch(student_id):
            why = "which a spreadsheet has rounded. Export the file again, and keep that column as text."
            raise table.refusal(index, name, why)
    return ids


def _lacks(found: Collection[str], headings: Sequence[str]) -> list[str]:
    """A list of names alone needs no ids."""
    if "name" in found and sum(map(bool, headings)) == 1:
        return []
    return ["id"]


def _names(table: Table) -> list[str]:
    parts = zip(table["name"], table["first_name"], table["last_name"], strict=True)
    if "first_name" in table:  # beside which a column headed Name may hold only the surname
        return [" ".join(filter(None, (first, last or name))) for name, first, last in parts]
    return [name or last or "" for name, _, last in parts]


def _plain_list(path: Path) -> Table | None:
    """A file of one column with no heading, as a table. None for any other file."""
    pages = open_pages(read_bytes(path, MAX_BYTES), str(path), lambda rows: ())
    filled = [page.rows for page in pages.values() if any(map(any, page.rows))]
    if len(filled) != 1 or any(any(row[1:]) for row in filled[0]):
        return None
    rows = {number: row for number, row in enumerate(filled[0], 1) if any(row) and not _NO_ID.match(row[0])}
    cells = [row[0] for row in rows.values()]
    if not cells or any(sought.likeness(cell) for sought in FIELDS for cell in cells):
        return None
    first, *rest = (any(map(str.isdecimal, cell)) and " " not in cell for cell in cells)
    if rest and all(rest) and not first:
        doubt = (
            "'{}' may be a heading or an id. If it is a heading, add {}. If not, put the heading id above it."
        )
        raise InputError(say(doubt, cells[0], flag("column-for", f"id={cells[0]}")).about(path))
    fields = {sought.name: sought for sought in FIELDS}
    return Table(str(path), fields, ["id"], {"id": [0]}, list(rows.values()), list(rows), separator="")

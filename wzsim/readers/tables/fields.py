"""What a kind of table asks for, and which of a file's columns gives each field."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import cached_property

from wzsim.readers.tables.headers import Heads, Rows, cell_at, named_columns, words
from wzsim.readers.tables.refusals import flag
from wzsim.readers.tables.values import could_be
from wzsim.support.messages import joined, say


@dataclass(frozen=True)
class Field:
    """A column that a kind of table has."""

    name: str
    """It always works as a heading, and is the FIELD of --column-for."""
    kind: type = str
    """One of str, float, int, bool, date, time and datetime. A datetime may come as a date and a time."""
    headings: Sequence[str | re.Pattern[str]] = ()
    """The usual ones, best first. Text is the whole heading, whatever its case, punctuation and unit.
    A pattern is searched for in the heading's lower-case words."""
    required: bool = True
    """Whether the column must be there, and each of its cells filled."""
    units: Mapping[str, float | Callable[[float], float]] | None = None
    """The factor or function that converts each unit that a heading may name, by a pattern of its words."""
    marks: Mapping[str, float | None] | None = None
    """What stands in a cell for a value, or for none, in small letters: "t" for a trace of rain."""

    def unit(self, heading: str) -> str | None:
        """The key in `units` of the unit that a heading names."""
        return next((unit for unit in self.units or () if re.search(rf"\b({unit})\b", words(heading))), None)

    def likeness(self, heading: str) -> tuple[bool, int] | None:
        """Whether a heading is a usual one in full, and minus its place among those. None if it is none."""
        said = words(heading[:200])
        if unit := self.unit(said):
            bare = re.sub(rf"\b(in )?(deg(rees)? )?({unit})\b", "", said)
        else:
            bare = said if self.units else words(re.sub(r"[(\[].*?[)\]]", "", heading[:200]))
        spellings = {said.replace(" ", ""), re.sub(r" |\b(utc|gmt|local)\b", "", bare)}
        if self.kind is datetime:
            spellings |= {re.sub(r"(date|day)?(time)?$", "", spelling) for spelling in spellings}
        for place, usual in enumerate(self.usual_headings):
            if usual in spellings if isinstance(usual, str) else usual.search(said):
                return isinstance(usual, str), -place
        return None

    @cached_property
    def usual_headings(self) -> list[str | re.Pattern[str]]:
        """The name and the headings, with text in lower case and run together."""
        listed = self.headings if self.name in self.headings else (self.name, *self.headings)
        return [words(usual).replace(" ", "") if isinstance(usual, str) else usual for usual in listed]


def columns_of_fields(
    fields: Sequence[Field], names: Sequence[str], columns: Mapping[str, str]
) -> dict[str, list[int]]:
    """The positions of the columns that may hold each field. `columns` has those that the user named.

    A heading goes to the first field that has it in full, or else to the first whose pattern it fits.
    """
    chosen = named_columns(columns, names)
    found = {field: [index] for index, field in chosen.items()}
    for index, name in enumerate(names):
        fitting = {field.name: likeness[0] for field in fields if name and (likeness := field.likeness(name))}
        if fitting and index not in chosen and (best := max(fitting, key=fitting.__getitem__)) not in columns:
            found.setdefault(best, []).append(index)
    return found


def guess_columns(
    fields: Sequence[Field], heads: Heads, rows: Rows, taken: Collection[int]
) -> dict[str, str]:
    """A heading to offer for each field: of the columns whose cells suit it, the one named most like it.

    A column of numbers or text is offered only if its name is like the field's, or if no other is left.
    """
    body = [row for row in rows[heads.row + 1 : heads.row + 30] if any(row)]
    body = body[1:] or body  # the first may give units
    free = {name: index for index, name in enumerate(heads.names[:256]) if name and index not in taken}
    choices = []
    for field in fields:
        usual = [spelling for spelling in field.usual_headings if isinstance(spelling, str)]
        cells = {name: [cell_at(row, index) for row in body] for name, index in free.items()}
        suited = [name for name in free if could_be(field.kind, cells[name])]
        for name in suited:
            is_alike = any(spelling in words(name).replace(" ", "") for spelling in usual)
            if is_alike or len(free) <= len(fields) or field.kind in (date, time, datetime):
                choices.append((not is_alike, field.name, name))
    guesses: dict[str, str] = {}
    for _, field_name, name in sorted(choices, key=lambda choice: choice[0]):
        if name not in guesses.values():
            guesses.setdefault(field_name, name)
    return {field.name: guesses[field.name] for field in fields if field.name in guesses}


def offer_columns(guesses: Mapping[str, str]) -> str:
    """A sentence with the flags that name these columns, ready to paste."""
    if not guesses:
        return say("Add it<, or name its column with `--column-for FIELD=HEADING`|>.")
    holds = " and ".join(f"'{heading}' holds the {field}" for field, heading in guesses.items())
    flags = joined(" ", (flag("column-for", f"{field}={heading}") for field, heading in guesses.items()))
    return say("If {}, <add {}|give it that name>.", holds, flags)

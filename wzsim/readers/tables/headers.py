"""The rows that may be a table's header, the words of its headings, and the columns that a user names."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import accumulate, zip_longest
from typing import NamedTuple

from wzsim.support.errors import InputError, suggest

Rows = list[list[str]]

HEADER_ROWS = 50  # how far down the header is looked for
_UNDER_A_WIDE_HEADING = re.compile(r"datetime|(date|day) time|(week)?day|day (week|date)|date|time|hour")


class Heads(NamedTuple):
    """A row of headings."""

    row: int
    """The position of its last row, from 0."""
    names: list[str]
    is_joined: bool = False
    """Whether each name is made of the cells of two rows."""


class NoSuchHeadingError(InputError):
    """The user named a column that the file does not have."""


def possible_headers(rows: Sequence[Sequence[str]]) -> Iterator[Heads]:
    """Each of the first rows, and each pair of them such as Start and End over Date and Time."""
    for index, row in enumerate(rows[:HEADER_ROWS]):
        yield Heads(index, list(row))
        if index and any(cell.lower() == "time" for cell in row):
            above = [top for top, _ in zip_longest(rows[index - 1], row, fillvalue="")]
            spread: Iterator[str] = accumulate(above, lambda left, cell: cell or left)
            names = []
            for top, wide, cell in zip_longest(above, spread, row, fillvalue=""):
                over = wide if _UNDER_A_WIDE_HEADING.fullmatch(cell.lower()) else top
                names.append(top if top == cell else f"{over} {cell}".strip())
            yield Heads(index, names, is_joined=True)


def likely_header(rows: Sequence[Sequence[str]]) -> Heads:
    """Where no heading is known, the first of the rows that have most cells which begin with a letter."""
    plain = (heads for heads in possible_headers(rows) if not heads.is_joined)
    return max(plain, key=lambda heads: sum(name[:1].isalpha() for name in heads.names), default=Heads(0, []))


def cell_at(row: Sequence[str], index: int) -> str:
    """A row's cell, which is empty if the row stops short of it."""
    return row[index] if index < len(row) else ""


def words(heading: str) -> str:
    """A heading as lower-case words, however they were joined."""
    return " ".join(re.findall(r"[^\W_]+|%", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))).casefold()


def named(wanted: str, names: Sequence[str]) -> str | None:
    """The name that the user means, whatever its case and spacing."""
    alike = (name for name in names if name.casefold().split() == wanted.casefold().split())
    return wanted if wanted in names else next(alike, None)


def column_named(wanted: str, names: Sequence[str]) -> str:
    """The heading that the user means, or a refusal that offers the nearest."""
    if name := named(wanted, names):
        return name
    raise NoSuchHeadingError(f"has no column '{wanted}'. {suggest(wanted, filter(None, names))}")


def check_fields(columns: Mapping[str, str], fields: Collection[str]) -> None:
    """Refuse a column that is named for a field which the table does not have."""
    for field in columns:
        if field not in fields:
            raise InputError(f"There is no field '{field}' to name a column for. {suggest(field, fields)}")


def named_columns(columns: Mapping[str, str], names: Sequence[str]) -> dict[int, str]:
    """The field of each column that the user named and that is among these names, by its position."""
    found = {field: named(heading, names) for field, heading in columns.items()}
    return {names.index(name): field for field, name in found.items() if name}

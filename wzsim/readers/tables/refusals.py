"""The wording of a table's refusal: its first rows as they were read, and flags to paste."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice

from wzsim.support.messages import Message, say

ROWS_SHOWN = 5
CELLS_SHOWN = 8
CELL_WIDTH = 24


def not_understood(cause: str, rows: Iterable[Sequence[str]], layout: Sequence[str]) -> str:
    """The cause, a file's first rows as they were read, and the lines of a layout that always works."""
    filled = ((number, row) for number, row in enumerate(rows, 1) if any(row))
    shown = [f"  row {number}: {_shown(row)}" for number, row in islice(filled, ROWS_SHOWN)]
    read = ["Its first rows were read as:", *shown] if shown else []
    example = ["This layout always works, as CSV:", *(f"  {line}" for line in layout)]
    return Message(cause).with_listing([*read, *example])


def some(names: Sequence[str], most: int = 12) -> str:
    """The first names in quotes, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(f"'{name}'" for name in names[:most]) + more


def flag(option: str, value: str) -> Message:
    """A flag and its value as a shell takes them."""
    if option == "date_order":
        return say("`--date-order {}`", value)
    return say('`--{} "{}"`', option, re.sub(r'(["$`]|\\(?=["$`\\]|$))', r"\\\1", value))


def _shown(row: Sequence[str]) -> str:
    cells = [
        cell if len(cell) <= CELL_WIDTH else f"{cell[: CELL_WIDTH - 3]}..." for cell in row[:CELLS_SHOWN]
    ]
    more = [f"and {len(row) - CELLS_SHOWN} more"] if len(row) > CELLS_SHOWN else []
    return "".join(letter if letter.isprintable() else " " for letter in " | ".join(cells + more))

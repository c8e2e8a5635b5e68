"""Sentences and tables as lines of a given width, with no figure broken across two."""

import re
from collections.abc import Iterator, Sequence
from itertools import count

from rich.cells import cell_len, chop_cells

from wzapp.view import Grid

NARROWEST_NAME = 12  # columns, to which a column of words may be squeezed

_DAY = (
    r"(?:Day \d+(?: [A-Z][a-z]{2}\b)?|(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)\b(?: \d+ [A-Z][a-z]{2}\b(?: \d{4})?)?)"
)
_UNIT = r"(?:mi|km|min|h|hours?|days?|vph|vehicles|lanes?|lane-\w+|t|litres|gallons)\b"
# A date with its time, a number with its unit, or a flag with its value counts as one word.
_WORD = re.compile(rf"\(?{_DAY}(?: \d\d:\d\d)?\S*|\S*\d {_UNIT}\S*|--[a-z-]+ [^-\s]\S*|\S+(?: \$(?!\S))?")


def printable(text: str) -> str:
    """Control characters from a user's file are shown, not obeyed."""
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def wrap(text: str, width: int, indent: str = "") -> list[str]:
    """Lines after the first are indented. A word that is wider than a line, such as a path, stays whole."""
    if cell_len(text) <= width:
        return [text]
    lines: list[str] = []
    for word in _WORD.findall(text):
        if lines and cell_len(lines[-1]) + 1 + cell_len(word) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(indent + word if lines else word)
    return lines or [""]


def table(grid: Grid, width: int, rule: str = "─") -> Iterator[tuple[str, bool]]:
    """Each line, and whether it is bold.

    To fit, the headings wrap first, then the gaps narrow, and then the columns of words wrap. If that is not
    enough, the table goes on below and repeats the first columns that tell its rows apart.
    """
    header = [printable(" ".join(name.split("\n"))) for name in grid.header]
    rows = [[printable(cell) for cell in row] for row in (*grid.rows, grid.footer) if row]
    for number, (columns, widths, gap) in enumerate(_parts(header, rows, grid.labels, width)):
        if number:
            yield "", False
        for index, row in enumerate([header, *rows]):
            cells = [_cell_lines(row[column], room) for column, room in zip(columns, widths, strict=True)]
            height = max(map(len, cells))
            blanks = [[""] * (height - len(cell)) for cell in cells]
            cells = [
                cell + blank if index else blank + cell for cell, blank in zip(cells, blanks, strict=True)
            ]
            for line in zip(*cells, strict=True):
                padded = map(_pad, line, widths, (column < grid.labels for column in columns))
                yield (" " * gap).join(padded).rstrip(), bool(grid.footer) and index == len(rows)
            if not index:
                yield rule * _span(widths, gap), False


def _pad(text: str, width: int, is_words: bool) -> str:
    space = " " * (width - cell_len(text))
    return text + space if is_words else space + text


def _cell_lines(text: str, width: int) -> list[str]:
    return [piece for line in wrap(text, width) for piece in chop_cells(line, width) or [""]]


def _span(widths: Sequence[int], gap: int) -> int:
    return sum(widths) + gap * (len(widths) - 1)


def _longest_word(texts: Sequence[str]) -> int:
    return max((cell_len(word) for text in texts for word in _WORD.findall(text)), default=1)


def _naming_columns(rows: Sequence[Sequence[str]], labels: int) -> int:
    """How many of the first columns of words it takes to tell the rows apart, or 1 if they cannot."""
    for columns in range(1, labels + 1):
        if len({tuple(row[:columns]) for row in rows}) == len(rows):
            return columns
    return 1


def _parts(
    header: Sequence[str], rows: Sequence[Sequence[str]], labels: int, width: int
) -> Iterator[tuple[list[int], list[int], int]]:
    """The columns of each part of a table, their widths and the gap between them."""
    roomy, two_lines, snug, least = [], [], [], []
    for index, (name, *cells) in enumerate(zip(header, *rows, strict=True)):
        widest, heading = max(map(cell_len, cells), default=0), min(_longest_word([name]), width // 3)
        roomy.append(max(widest, cell_len(name), 1))
        two_lines.append(next(room for room in count(1) if len(wrap(name, room)) <= 2 and room >= heading))
        snug.append(max(widest, heading))
        words = max(NARROWEST_NAME, heading, min(_longest_word(cells), width // 3))
        least.append(min(snug[-1], words) if index < labels else snug[-1])
    repeated = _naming_columns(rows, labels)
    while repeated > 1 and _span(least[:repeated], 1) > width * 2 // 3:
        repeated -= 1
    parts = [list(range(repeated))]
    for index in range(repeated, len(header)):
        if len(parts[-1]) > repeated and _span([least[column] for column in (*parts[-1], index)], 1) > width:
            parts.append(list(range(repeated)))
        parts[-1].append(index)
    for part in parts:
        widths = [snug[column] for column in part]
        gap = 2 if _span(widths, 2) <= width else 1
        while _span(widths, gap) > width and any(
            slack := [room - least[column] for room, column in zip(widths, part, strict=True)]
        ):
            widths[slack.index(max(slack))] -= 1
        for wanted in (two_lines, roomy):
            for place, column in enumerate(part):
                if 0 < wanted[column] - widths[place] <= width - _span(widths, gap):
                    widths[place] = wanted[column]
        yield part, widths, gap

"""A count file's pages, each as a `Sheet`. Of a long text, only the columns that are needed are read."""

import io
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice

import pandas

from wzsim.readers.counts.fhwa import volume_records
from wzsim.readers.counts.header import block_titles, find_headings, is_data, sheet_of_rows, start_date
from wzsim.readers.counts.questions import UNKNOWN_LAYOUT, Question
from wzsim.readers.counts.sheet import SAMPLE_ROWS, Sheet, columns_of
from wzsim.readers.tables.headers import Rows, named
from wzsim.readers.tables.pages import gridded_pages, split_rows
from wzsim.support.errors import InputError
from wzsim.support.files import decode, encoding_of

MAX_BYTES = 400_000_000
MAX_COLUMNS = 5000


@dataclass
class CountPage:
    """A text file, a workbook's sheet or a web page's table."""

    rows: Rows
    """As they were read. Of a long text, only the first."""
    parse: Callable[[Rows], Sheet] = sheet_of_rows

    @cached_property
    def sheet(self) -> Sheet:
        return self.parse(self.rows)


def open_count_pages(content: bytes, name: str) -> dict[str, CountPage]:
    """A file's pages by their titles. Text may have no header, so its separator is told by its shape."""
    if (pages := gridded_pages(content, name)) is not None:
        return {title: CountPage(page.rows) for title, page in pages.items()}
    if encoding_of(content).startswith(("utf-16", "utf-32")) or b"\n" not in content[:65536]:
        content = decode(content, name).encode()
    head = content[: content.rfind(b"\n", 0, 2_000_000) + 1] if len(content) > 2_000_000 else content
    lines = decode(head, name).split("\n")[:SAMPLE_ROWS]
    separator = max("\t;|, ", key=partial(_regularity, lines))
    first_rows = [_cells(line, separator) for line in lines]
    return {"": CountPage(first_rows, partial(_delimited, content, encoding_of(head), separator, lines))}


def _delimited(content: bytes, encoding: str, separator: str, lines: list[str], rows: Rows) -> Sheet:
    def all_lines() -> list[str]:
        return re.split(r"\r\n?|\n", content.decode(encoding, errors="replace").lstrip("\ufeff"))

    if volume_records(lines[:5]) and (records := volume_records(all_lines())):
        return records
    if max(map(len, rows)) > MAX_COLUMNS:
        raise InputError(f"has a row of more than {MAX_COLUMNS:,} cells. Give a row for each day or count.")
    headings, first = find_headings(rows)
    if block_titles(rows, headings, first):
        return sheet_of_rows([_cells(line, separator) for line in all_lines()])
    names, start = list(headings), _line_start(content, first)
    if any(re.search(r'\w"\w', name) for name in names):
        raise InputError(UNKNOWN_LAYOUT)  # two names have run together, so the rest stand over other columns
    _check_widths(rows, first, len(names), spaced=separator == " ")

    def load(wanted: Sequence[str]) -> dict[str, Sequence[str]]:
        numbered = separator.join(map(str, range(len(names)))).encode() + b"\n"
        try:
            table = pandas.read_csv(
                io.BytesIO(b"".join([numbered, memoryview(content)[start:]])),
                sep=separator,
                usecols=[names.index(name) for name in wanted],
                index_col=False,
                dtype=object,
                na_filter=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                encoding=encoding,
                encoding_errors="replace",
            )
        except ValueError as error:
            raise InputError(f"is not a regular table ({str(error).strip()}). Mend that row.") from None
        return {name: table[str(names.index(name))] for name in wanted}

    later = [_cells(line, separator) for line in _later_lines(content, len(lines), encoding)]
    sample, numbers = columns_of(names, rows[first:] + later, names), range(first + 1, len(content) + 2)
    return Sheet(headings, sample, numbers, load, start_date(rows[:first]))


def _line_start(content: bytes, index: int) -> int:
    return sum(map(len, islice(io.BytesIO(content), index)))


def _later_lines(content: bytes, after: int, encoding: str) -> list[str]:
    """Some 500 lines from all through the rest of a file."""
    marks = range(_line_start(content, after), len(content), max(200, len(content) // 500))
    starts = sorted({content.find(b"\n", mark, mark + 65536) + 1 for mark in marks} - {0})
    lines = (re.split(rb"[\r\n]", content[at : at + 65536], maxsplit=1)[0] for at in starts)
    return [line.decode(encoding, "replace") for line in lines]


def _cells(line: str, separator: str) -> list[str]:
    """A line is read alone, so that a stray quote cannot swallow the rows below it."""
    return split_rows([line], separator)[0]


def _regularity(lines: list[str], separator: str) -> int:
    """In tenths, the share of rows that this separator cuts into the commonest number of cells."""
    widths = Counter(len(_cells(line, separator)) for line in lines[:300] if line.strip())
    regular = max((count for width, count in widths.items() if width > 1), default=0)
    return round(10 * regular / max(1, widths.total()) * (0.4 if separator == " " else 1))


def _check_widths(rows: Rows, first: int, width: int, spaced: bool) -> None:
    """Refuse rows that do not fit the header. Where spaces part the cells, they may part a name too."""
    if spaced and sum(map(bool, rows[first])) != width:
        raise InputError(UNKNOWN_LAYOUT)
    for number, row in enumerate(rows[first:], start=first + 1):
        if any(row[width:]):
            if spaced or number == first + 1:
                raise InputError(UNKNOWN_LAYOUT)
            raise InputError(f"row {number} has more cells than the header's {width}. Mend that row.")


def choose_page(pages: Mapping[str, CountPage], tab: str | None) -> CountPage:
    """The page that the user named, or the only one with counts."""
    if not pages:
        raise InputError("holds no table. Save the counts as CSV or xlsx.")
    if title := named(tab or "", list(pages)):
        return pages[title]
    counted = [title for title, page in pages.items() if len(pages) == 1 or _holds_counts(page.rows)]
    if tab is not None and "" not in pages:
        raise Question(f"has no sheet '{tab}'.", "sheet", counted or list(pages))
    if len(counted) > 1:
        raise Question("has counts on more than one sheet.", "sheet", counted)
    return pages[counted[0]] if counted else max(pages.values(), key=lambda page: len(page.rows))


def _holds_counts(rows: Rows) -> bool:
    data = [sum(map(is_data, filter(None, row[:300]))) for row in rows[:100]]
    return sum(count >= 2 for count in data) >= 7 or sum(count for count in data if count >= 24) >= 24

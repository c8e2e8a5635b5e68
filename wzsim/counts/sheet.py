"""A CSV, TSV or xlsx file as named columns of text, from under any title rows."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

import pandas

from wzsim.counts.spelling import is_date, is_range, numbers, split_stamp, weekday_number
from wzsim.support.errors import InputError, check_choice
from wzsim.support.files import decode, encoding_of

MAX_BYTES = 400_000_000
SAMPLE_ROWS = 2000
_GAP = re.compile(r"\W*+(n/?a|nan|null|none|inf|missing|no data)?\W*|#[a-z/0]+[!?]", re.IGNORECASE)


@dataclass(frozen=True)
class Sheet:
    names: list[str]
    sample: dict[str, list[str]]
    """Each column's cells in the first rows."""
    first_row: int
    """The file's row number of the first row of data."""
    read: Callable[[Sequence[str]], pandas.DataFrame]
    """Whole columns of text, by name."""


def open_sheet(content: bytes, name: str, tab: str | None) -> Sheet:
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content, tab)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is in Excel's old xls format. Save it as xlsx or CSV.")
    if encoding_of(content).startswith(("utf-16", "utf-32")) or b"\n" not in content[:65536]:
        content = decode(content, name).encode()
    head = content[: content.rfind(b"\n", 0, 2_000_000) + 1] if len(content) > 2_000_000 else content
    lines = decode(head, name).split("\n")[:SAMPLE_ROWS]
    try:
        separator = max("\t;|, ", key=lambda each: _regularity(lines, each))
        rows = [_cells(line, separator) for line in lines]
    except csv.Error as error:
        raise InputError(f"is not a table ({error}). Save it as CSV.") from None
    header, first = _find_header(rows)
    names = _names(rows[header])
    start = 0
    for _ in range(first):
        start = content.index(b"\n", start) + 1

    def read(wanted: Sequence[str]) -> pandas.DataFrame:
        file = io.BytesIO(content)
        file.seek(start)
        try:
            return pandas.read_csv(
                file,
                sep=separator,
                names=names,
                usecols=list(wanted),
                index_col=False,
                dtype=object,
                na_filter=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                encoding=encoding_of(head),
                encoding_errors="replace",
            )
        except ValueError as error:
            raise InputError(f"is not a regular table ({str(error).strip()}). Mend that row.") from None

    _check_widths(rows, first, len(rows[header]))
    return Sheet(names, _columns(names, rows[first:]), first + 1, read)


def _cells(line: str, separator: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]


def _regularity(lines: list[str], separator: str) -> int:
    """In tenths, the share of rows that this separator cuts into the commonest number of cells."""
    widths = Counter(len(_cells(line, separator)) for line in lines[:300] if line.strip())
    regular = max((count for width, count in widths.items() if width > 1), default=0)
    return round(10 * regular / max(1, widths.total()) * (0.4 if separator == " " else 1))


def _check_widths(rows: list[list[str]], first: int, width: int) -> None:
    for number, row in enumerate(rows[first:], start=first + 1):
        if any(row[width:]):
            advice = "Put quotes around cells that hold the separator."
            raise InputError(f"row {number} has more cells than the header's {width}. {advice}")


def _is_data(cell: str) -> bool:
    day, clock = split_stamp(cell)
    timed = bool(clock) and (cell[0].isdigit() or bool(weekday_number(day)))
    return timed or is_date(day) or is_range(cell) or numbers([cell])[0] >= 0


def _is_when(cell: str) -> bool:
    return _is_data(cell) and not numbers([cell])[0] >= 0


def _word_columns(row: list[str]) -> set[int]:
    """Where a row holds what could be a column's name, and not a count, a time or the mark of a gap."""
    words = {column for column, cell in enumerate(row) if not (_GAP.fullmatch(cell) or _is_data(cell))}
    weekdays = {column for column in words if weekday_number(row[column])}
    if not row[0] and sum(map(_is_when, row)) >= max(5, 0.8 * sum(map(bool, row))):
        return {0}  # the blank corner of a table of days and times
    return words - weekdays if len(weekdays) == 1 else words  # several weekdays are headings


def _find_header(rows: list[list[str]]) -> tuple[int, int]:
    """The header's index and the first row of data's: the last full row of names before the data begin."""
    filled = [[cell for cell in row if cell] for row in rows[:300]]
    body = [len(cells) for cells in filled if len(cells) > 1]
    if len(body) < 2:
        raise InputError("holds no table of counts. It needs a header row, with dates and counts under it.")
    width = sorted(body)[len(body) // 2]
    full = [index for index, cells in enumerate(filled) if len(cells) >= max(2, 0.6 * width)]
    words = {index: _word_columns(rows[index]) for index in full}
    # Columns that hold a word in nearly no row are those in which a header shows itself.
    late = full[len(full) // 2 :]
    wordy = {
        column
        for column, count in Counter(c for index in late for c in words[index]).items()
        if count > len(late) / 4
    }
    first = next((index for index in full if len(words[index] - wordy) == 0), None)
    if first is None or first == full[0]:
        raise InputError("has no header row above its counts. Add one that names the columns.")
    above = [index for index in full if index < first]
    header = max(
        above, key=lambda index: (len(filled[index]), len(words[index]) > 1, len(set(filled[index])), -index)
    )
    if sum(is_date(split_stamp(cell)[0]) and not cell.isdecimal() for cell in rows[header + 1]) >= 5:
        header, first = header + 1, max(first, header + 2)  # the dates under a row of weekdays
    return header, next(index for index in range(header + 1, first + 1) if any(map(_is_data, filled[index])))


def _names(cells: list[str]) -> list[str]:
    names = [" ".join(cell.split()) or f"column {number}" for number, cell in enumerate(cells, start=1)]
    return [
        name if names.index(name) == index else f"{name} ({index + 1})" for index, name in enumerate(names)
    ]


def _columns(names: list[str], rows: Sequence[Sequence[str]]) -> dict[str, list[str]]:
    return {
        name: [row[index] if index < len(row) else "" for row in rows] for index, name in enumerate(names)
    }


def _text(value: Any) -> str:
    if isinstance(value, timedelta):
        return f"{round(value.total_seconds() / 60) // 60}:{round(value.total_seconds() / 60) % 60:02d}"
    if isinstance(value, datetime) and value.year <= 1900:  # a time, of which 24:00 falls on the next day
        return "24:00" if value.time() == time() else value.time().isoformat()
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.6f}"
    return "" if value is None else str(value).strip()


def _workbook(content: bytes, tab: str | None) -> Sheet:
    import openpyxl

    try:
        if sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(content)).infolist()) > 2 * MAX_BYTES:
            raise InputError("is too large a workbook. Save the counts as CSV.")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            if tab is not None:
                check_choice("--sheet", tab, book.sheetnames)
            tables = {}
            for page in book.worksheets:
                if tab in (None, page.title):
                    page.reset_dimensions()
                    tables[page.title] = [[_text(value) for value in row] for row in page.values]
    except InputError:
        raise
    except Exception as error:  # openpyxl has no one type for a damaged file
        raise InputError(f"is not a readable xlsx workbook ({error}). Save it again, or as CSV.") from None
    counted = [title for title, rows in tables.items() if _holds_counts(rows)]
    if len(counted) > 1:
        raise InputError(f"has counts on the sheets {', '.join(counted)}. Choose one with --sheet.")
    rows = tables[counted[0]] if counted else max(tables.values(), key=len, default=[])
    header, first = _find_header(rows)
    names = _names(rows[header])
    columns = _columns(names, rows[first:])
    sample = {name: cells[:SAMPLE_ROWS] for name, cells in columns.items()}
    return Sheet(
        names,
        sample,
        first + 1,
        lambda wanted: pandas.DataFrame({n: columns[n] for n in wanted}, dtype=object),
    )


def _holds_counts(rows: list[list[str]]) -> bool:
    return sum(sum(map(_is_data, filter(None, row))) >= 2 for row in islice(rows, 100)) >= 7

"""A file opened as pages of text cells: delimited text, a workbook's sheets or a web page's tables."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html.parser import HTMLParser
from itertools import islice
from typing import cast

from wzsim.readers.tables.headers import HEADER_ROWS, Rows, likely_header
from wzsim.readers.tables.workbooks import cell_text, is_workbook, read_sheets
from wzsim.support.errors import InputError, naming
from wzsim.support.files import decode, encoding_of, from_spreadsheet
from wzsim.support.messages import Message

MOST_SPANNED = 300  # rows or columns, lest a small page fill the memory
LABEL_COLUMNS = 8  # at the left, where a site or direction may span any number of rows

_OTHER_FORMATS = {
    rb"%PDF": "is a PDF document. Ask for its table as CSV or a workbook, or copy it into one.",
    rb"\x1f\x8b|BZh\d|7z\xbc\xaf|Rar!|\xfd7zXZ": "is compressed. Unpack it, and name the file inside.",
    rb"\x89PNG|\xff\xd8\xff": "is a picture. Ask for its table as CSV or a workbook.",
    rb"PAR1|SQLite format": "is a database file. Export its table as CSV.",
    rb"\s*(\[\s*[\[{]|\{\s*\")": "is JSON, not a table. Download it as CSV.",
    rb"\s*<\?xml": "is XML, whatever its name. Open it in a spreadsheet, and save it as xlsx or CSV.",
    rb"version https://git-lfs": "only points to a file in Git LFS. Download the file itself.",
}


@dataclass(frozen=True)
class Page:
    """A text file, a workbook's sheet or a web page's table. Only a text file has a separator."""

    rows: Rows
    separator: str = ""


def open_pages(content: bytes, name: str, merit: Callable[[Rows], Sequence[int]]) -> dict[str, Page]:
    """A file's pages by their titles. Text is one page, cut by the separator whose rows have most merit."""
    if (pages := gridded_pages(content, name)) is not None:
        if not pages:
            raise InputError(f"{name}: has no sheet of cells. Is it the right file?")
        return pages
    text = decode(content, name)

    def promise(separator: str) -> tuple[int, ...]:
        first_rows = split_rows(io.StringIO(text[:1_000_000]), separator, HEADER_ROWS)
        return *merit(first_rows), len(likely_header(first_rows).names)

    with naming(name):
        separator = max(",;\t|", key=promise)
        return {"": Page(split_rows(io.StringIO(text), separator), separator)}


def gridded_pages(content: bytes, name: str) -> dict[str, Page] | None:
    """The pages of a workbook or a web page, or None for text. The content tells which, not the name."""
    if is_workbook(content):
        sheets = read_sheets(content, name)
        for rows in sheets.values():
            for row in rows:
                row[:] = map(cell_text, row)  # in place, since a sheet may be large
        return {title: Page(cast(Rows, rows)) for title, rows in sheets.items()}
    start = content[:4096].removeprefix(b"\xef\xbb\xbf")
    if (encoding := encoding_of(start)).startswith(("utf-16", "utf-32")):
        start = start.decode(encoding, errors="replace").encode()
    if start.lstrip().startswith(b"<") and re.search(rb"(?i)<(!doctype html|html|table(?![^>]*ss:))", start):
        return {title: Page(rows) for title, rows in _WebTables().read(decode(content, name)).items()}
    for mark, cause in _OTHER_FORMATS.items():
        if re.match(mark, start):
            raise InputError(Message(cause).about(name))
    return None


def split_rows(lines: Iterable[str], separator: str, most: int | None = None) -> Rows:
    """The cells of delimited text, or of its first `most` rows."""
    try:
        rows = islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), most)
        return [[from_spreadsheet(cell.strip()) for cell in row] for row in rows]
    except csv.Error as error:
        raise InputError(f"is not a table ({error}). Save it as CSV.") from None


class _WebTables(HTMLParser):
    """The tables of a web page, which many agencies' sites hand out named as a workbook."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[Rows] = []
        self.open: list[Rows] = []
        self.cell: int | None = None
        self.spanned: dict[int, tuple[int, list[str]]] = {}  # by column: the last row, and the first's cells

    def read(self, text: str) -> dict[str, Rows]:
        self.feed(text)
        return {
            f"Table {number}": [[" ".join(cell.split()) for cell in row] for row in rows]
            for number, rows in enumerate(self.tables, start=1)
        }

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append([])
            self.open.append(self.tables[-1])
            self.cell, self.spanned = None, {}
        elif tag == "tr" and self.open:
            self.open[-1].append([])
            self.cell = None
        elif tag in ("td", "th") and self.open and self.open[-1]:
            row, number = self.open[-1][-1], len(self.open[-1])
            while self.spanned.get(len(row), (0, row))[0] >= number:  # under a cell of several rows
                row.append(self.spanned[len(row)][1][len(row)])
            across = min(_span(dict(attrs).get("colspan")), MOST_SPANNED)
            down = _span(dict(attrs).get("rowspan"))
            if len(row) + across > LABEL_COLUMNS:
                down = min(down, MOST_SPANNED)
            self.cell = len(row)
            row.extend([""] * across)
            if down > 1:
                self.spanned |= dict.fromkeys(range(self.cell, len(row)), (number + down - 1, row))
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self.cell = None
        if tag == "table" and self.open:
            self.open.pop()

    def handle_data(self, data: str) -> None:
        if self.cell is not None:
            self.open[-1][-1][self.cell] += data


def _span(text: str | None) -> int:
    return int(text) if text and re.fullmatch(r"[1-9]\d{0,5}", text) else 1

"""A file opened as pages of text cells: delimited text, a workbook's sheets or a web page's tables."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import cast

from wzsim.readers.tables.headers import HEADER_ROWS, Rows, likely_header
from wzsim.readers.tables.web_page import WebTables
from wzsim.readers.tables.workbooks import cell_text, is_workbook, read_sheets
from wzsim.support.errors import InputError, naming
from wzsim.support.files import decode, encoding_of, from_spreadsheet
from wzsim.support.messages import Message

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
        return {title: Page(rows) for title, rows in WebTables().read(decode(content, name)).items()}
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

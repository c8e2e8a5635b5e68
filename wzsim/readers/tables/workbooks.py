"""The cells of xlsx, xls and ods workbooks.

Calamine lays a sheet out as one rectangle and ends the process if that does not fit in memory, so a zipped
workbook is measured before it is read. An xls sheet is small by its format.
"""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from xml.etree import ElementTree
from xml.parsers import expat

from wzsim.support.errors import InputError
from wzsim.support.messages import Message, say

MAX_UNPACKED_BYTES = 200_000_000
MAX_CELLS = 8_000_000

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>(?!</)""")
_UNPLACED_CELL = re.compile(rb"<(?:\w+:)?c(?:\s(?![^<>]*\br=)[^<>]*)?/?>")
_SHARED_TEXT = re.compile(rb"""\bt=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d+)""")
_VALUELESS_CELL = re.compile(  # an error, or a formula that was never worked out
    rb"""<(?:\w+:)?c\s(?=[^<>]*\br="([A-Z]+)(\d+)")(?:[^<>]*\bt="e"|(?![^<>]*\bt="str")[^<>]*>\s*"""
    rb"""<(?:\w+:)?f\b[^<>]*>(?:[^<>]*</(?:\w+:)?f>)?\s*(?:<(?:\w+:)?v ?/?>\s*)?</(?:\w+:)?[cv]>)"""
)
_DAY_ZERO = {1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}
_DAYS_TO_1904 = 1462
_XLS_FROM_1904 = b"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00"  # Date1904, set, and the next record's head
_XML_FROM_1904 = re.compile(rb"""\bdate1904=["'](?:1|true)|<table:null-date\s[^<>]*["']1904-01-01""")
_DATE_HEADING = re.compile(
    r"dat[eu]|time|stamp|start|begin|finish|\b(?:day|end(?:s|ing)?|from|to|until|when)\b"
)
_AMOUNT_HEADING = re.compile(r"total|volume|vehicles|cost|a?adt|mile|\b(?:count|km|id)\b(?! (?:date|time))")
_TOO_LARGE = "is too large a workbook once unpacked. Save the sheet that you need as CSV."


def is_workbook(content: bytes) -> bool:
    """Whether a file begins as a workbook does, whatever it is named."""
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_sheets(content: bytes, name: str) -> dict[str, list[list[object]]]:
    """Each sheet's rows from cell A1, without the empty cells that end a row.

    A cell is None if empty, or else text, an int, a float, a bool, a `datetime` (a date is its midnight),
    a `time` or a `timedelta`. A merged cell holds for all its rows. A formula gives its saved value,
    or in an xlsx file `=?` if that is missing or an error. A bare number under a heading for dates counts
    its days from 1900, also in a workbook that counts them from 1904.
    """
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

    try:
        if archive := zipfile.ZipFile(io.BytesIO(content)) if content.startswith(_ZIP) else None:
            _check_archive(archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets, cells_in_all = {}, 0
        titles = [listed.name for listed in book.sheets_metadata if listed.typ == SheetTypeEnum.WorkSheet]
        tells_merges = not (archive and "content.xml" in archive.namelist())  # an .ods file does not
        for title in titles:
            sheet = book.get_sheet_by_name(title, load_merged_cells=tells_merges)
            rows, columns = (last + 1 for last in sheet.end or (0, 0))
            _check_extent(rows, columns)
            cells_in_all += rows * max(columns, 8)  # even an empty row takes the memory of several cells
            if cells_in_all > 2 * MAX_CELLS:
                raise InputError(_TOO_LARGE)
            sheets[title] = [_row(list(cells)) for cells in sheet.to_python(skip_empty_area=False)]
            for (top, column), (bottom, _) in (tells_merges and sheet.merged_cell_ranges) or ():
                _fill_down(sheets[title][top : bottom + 1], column)
        if archive:
            for title, row, column in _valueless_cells(archive):
                sheets[title] += [[] for _ in range(row + 1 - len(sheets[title]))]
                _put(sheets[title][row], column, "=?")
        if _counts_from_1904(content, archive):
            for cells_by_row in sheets.values():
                _move_serials(cells_by_row)
        return sheets
    except InputError as error:
        raise InputError(Message(error).about(name)) from None
    except PasswordError:
        raise InputError(say("is protected by a password. Save a copy without one.").about(name)) from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # damage has no one type, and a panic in Rust is not an Exception
        damage = f"is not a readable workbook ({error}). Save it again, or as CSV."
        raise InputError(Message(damage).about(name)) from None


def cell_text(value: object) -> str:
    """A cell as it would be typed. Spreadsheets store times a hair off, so seconds are rounded."""
    if isinstance(value, datetime):
        if value.year >= 1900 and value.year not in _DAY_ZERO:
            return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds").removesuffix(":00")
        # A time of day alone, which runs on into the workbook's first year once it passes midnight.
        value = value - _DAY_ZERO[value.year] if value.year in _DAY_ZERO else value.time()
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}".removesuffix(":00")
    if isinstance(value, float):
        return f"{value:.6f}"  # with three decimals, the point could pass for a mark of thousands
    return "" if value is None else str(value).strip()


def _counts_from_1904(content: bytes, archive: zipfile.ZipFile | None) -> bool:
    """Whether a workbook has the date system that Excel for the Mac once used."""
    if not archive:
        return _XLS_FROM_1904 in content
    parts = {"xl/workbook.xml", "content.xml"} & set(archive.namelist())
    return any(_XML_FROM_1904.search(archive.read(part)) for part in parts)


def _move_serials(rows: list[list[object]]) -> None:
    """Count from 1900 the dates that have lost their format. Only its heading tells one from a volume."""
    holds_dates: dict[int, bool] = {}
    for row in rows:
        for column, value in enumerate(row):
            if isinstance(value, str):
                heading = value.lower().replace("_", " ")
                if _AMOUNT_HEADING.search(heading):
                    holds_dates[column] = False
                elif _DATE_HEADING.search(heading):
                    holds_dates[column] = True
            elif holds_dates.get(column) and isinstance(value, int | float) and 20_000 <= value < 70_000:
                row[column] = value + _DAYS_TO_1904


def _valueless_cells(archive: zipfile.ZipFile) -> Iterator[tuple[str, int, int]]:
    """The sheet, row and column of each such cell of an xlsx file, which Calamine gives as empty."""
    names = set(archive.namelist())
    if not names >= {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"}:
        return
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {link.get("Id"): link.get("Target", "").lstrip("/").removeprefix("xl/") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if (part := f"xl/{parts.get(link)}") in names and "worksheets" in part:
            for match in _VALUELESS_CELL.finditer(archive.read(part)):
                _check_extent(int(match[2]), column := _column_number(match[1]))
                yield sheet.attrib["name"], int(match[2]) - 1, column - 1


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(letters.upper()[::-1]))


def _fill_down(rows: list[list[object]], column: int) -> None:
    """Give a merged cell's value to each of its rows, unless it may be the sum of the numbers on its left."""
    if len(rows) < 2 or column >= len(rows[0]):
        return
    value = rows[0][column]
    beside = [cell for cell, above in zip(rows[1][:column], rows[0], strict=False) if cell != above]
    if isinstance(value, int | float) and any(isinstance(cell, int | float) for cell in beside):
        return
    for row in filter(None, rows[1:]):
        _put(row, column, value)


def _put(row: list[object], column: int, value: object) -> None:
    row += [None] * (column + 1 - len(row))
    row[column] = value


def _row(cells: list[object]) -> list[object]:
    while cells and cells[-1] == "":
        cells.pop()
    return [_value(cell) for cell in cells]


def _value(cell: object) -> object:
    if type(cell) is date:
        return datetime.combine(cell, time())
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    return None if cell == "" else cell


def _check_extent(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"has values as far as row {rows:,} and column {columns:,}, which is too large a sheet. "
            "Delete any stray value far from the table (Ctrl+End finds it), or save the table as CSV."
        )


def _check_archive(archive: zipfile.ZipFile) -> None:
    names = archive.namelist()
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(_TOO_LARGE)

    def unpack(name: str) -> bytes:
        with archive.open(name) as part:  # no further than the size that it declares
            return part.read(archive.getinfo(name).file_size + 1)

    if "content.xml" in names:
        _OpenDocumentExtent().check(unpack("content.xml"))
    elif any(name.lower().endswith("workbook.xml") for name in names):
        shared = b"".join(unpack(name) for name in names if name.lower().endswith("sharedstrings.xml"))
        lengths = [len(text) for text in re.split(rb"<(?:\w+:)?si\b", shared, maxsplit=MAX_CELLS)[1:]]
        text = 0
        for xml in map(unpack, names):
            if b"sheetData" in xml:
                _check_extent(*_xlsx_extent(xml))
                uses = Counter(int(match[1]) for match in _SHARED_TEXT.finditer(xml))
                text += sum(lengths[index] * count for index, count in uses.items() if index < len(lengths))
        if text > MAX_UNPACKED_BYTES:
            raise InputError(_TOO_LARGE)
    elif any(name.lower().endswith("workbook.bin") for name in names):
        raise InputError("is a binary workbook (xlsb). Save it as xlsx or CSV.")
    else:
        raise InputError("is a zip archive, not a workbook. Unpack it, and name the file inside.")


def _xlsx_extent(xml: bytes) -> tuple[int, int]:
    """The last row and column that hold a value. A cell with only a format does not count."""
    rows, letters = 0, set()
    for match in _FILLED_CELL.finditer(xml):
        letters.add(match[1])
        rows = max(rows, int(match[2]))
    columns = max(map(_column_number, letters), default=0)
    if _UNPLACED_CELL.search(xml):  # such a cell follows the one before it
        lines = re.split(rb"<(?:\w+:)?row\b", xml, maxsplit=MAX_CELLS)
        numbered = (re.match(rb"""[^<>]*\br=["'](\d+)""", line) for line in lines)
        rows = max(rows, len(lines), *(int(match[1]) for match in numbered if match))
        columns += max(len(_UNPLACED_CELL.findall(line)) for line in lines)
    return rows, columns


class _OpenDocumentExtent:
    """Follows an ods file's rows and cells, each of which may say that it is repeated."""

    def __init__(self) -> None:
        self.rows = self.column = self.columns = self.copies = self.row_copies = self.text = 0

    def check(self, xml: bytes) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._open
        parser.CharacterDataHandler = lambda text: self._add_text(len(text))
        parser.Parse(xml, True)

    def _add_text(self, length: int) -> None:
        self.text += length * self.copies
        if self.text > MAX_UNPACKED_BYTES:
            raise InputError(_TOO_LARGE)

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.rows = self.columns = 0
        elif tag == "table:table-row":
            self.row_copies = int(attributes.get("table:number-rows-repeated", 1))
            self.rows, self.column = self.rows + self.row_copies, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            repeats = int(attributes.get("table:number-columns-repeated", 1))
            self.column, self.copies = self.column + repeats, 1
            if any(key.startswith("office:") for key in attributes):
                self.columns, self.copies = max(self.columns, self.column), repeats * self.row_copies
                _check_extent(self.rows, self.columns)
                self._add_text(len(attributes.get("office:string-value", "")))
        elif tag == "text:s":
            self._add_text(int(attributes.get("text:c", 1)))

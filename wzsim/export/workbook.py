"""The one writer of workbooks. A sheet is a title, then sentences, headings and tables of typed columns.

    columns = [Column("Road", roads, Form.TEXT), Column("Fee", fees, Form.DOLLARS, is_summed=True)]
    content = workbook([Sheet("Fees", "Fees by road", ["Each is for one night.", Table(columns)])])

The writer sees to widths, styles, a header that stays in view and pages to print. Text is never a formula,
and a message has labels in place of the scenario's keys.
"""

import io
import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple

from openpyxl import Workbook
from openpyxl.cell.cell import Cell, WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from wzsim.export.bare_names import BareNames, count_files
from wzsim.scenario.checked import Scenario
from wzsim.scenario.wording import for_reader
from wzsim.support.errors import InputError
from wzsim.support.messages import Message

MAX_ROWS, LONGEST_NAME = 1_048_576, 31  # Excel's limits on a sheet
PAGE_WIDTH, WIDEST_COLUMN = 105, 76  # letters
LINE_HEIGHT = 15  # points
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_BOLD = Font(name="Calibri", size=11, bold=True)
_RULE = Border(bottom=Side("thin", color="BFC5CC"))
_STYLES: dict[str, dict[str, object]] = {
    "plain": {},
    "title": {"font": Font(name="Calibri", size=14, bold=True)},
    "alert": {"font": _BOLD},
    "shaded": {"font": _BOLD, "fill": PatternFill("solid", fgColor="E8EDF2")},
    "ruled": {"border": _RULE},
    "total": {"font": _BOLD, "border": _RULE},
}


class Form:
    """The usual ones among Excel's number formats."""

    TEXT, GENERAL = "@", "General"
    WHOLE, HUNDREDTHS = "#,##0", "#,##0.00"
    DOLLARS, CENTS = '"$"#,##0', '"$"#,##0.00'
    CHANCE = '[<0.01]"under 1%";[>0.99]"over 99%";0%'  # the sample of days tells no finer


class Column(NamedTuple):
    """A table's column. `form` is one of Excel's number formats, and `Form.TEXT` sets it to the left."""

    heading: str
    values: Sequence[object] = ()
    form: str = Form.GENERAL
    is_summed: bool = False
    least_width: int = 7


class Row(NamedTuple):
    """A table's row. A `form` takes the place of its columns' number formats."""

    values: Sequence[object]
    form: str | None = None
    is_total: bool = False


class Table(NamedTuple):
    """The columns' headings if they have any, their values, any further `rows`, and a row of their sums."""

    columns: Sequence[Column]
    rows: Sequence[Row] = ()


class Heading(NamedTuple):
    """A shaded line across the sheet."""

    text: str


class Alert(str):
    """A sentence in bold."""

    __slots__ = ()


Part = Table | Heading | str


class Sheet(NamedTuple):
    """`name` is on the tab, and any `title` in the first row."""

    name: str
    title: str
    parts: Sequence[Part]
    records: Iterable[Sequence[object]] = ()
    """Last rows with no style, which are written as they come, so there may be a million."""


def under_headings(topics: Mapping[str, Sequence[str]]) -> Iterator[Part]:
    """Each topic that has any sentences, as a heading with those beneath it."""
    for topic, sentences in topics.items():
        if sentences:
            yield Heading(topic)
            yield from sentences


def workbook(sheets: Iterable[Sheet], scenario: Scenario | None = None) -> bytes:
    """The content of an .xlsx file. It is passed on, so it gives a scenario's count files by bare names."""
    book = Workbook(write_only=True)
    book.properties.creator = "wzsim"
    book.properties.title = scenario.name if scenario else None
    names = BareNames(count_files(scenario) if scenario else ())
    for sheet in list(sheets):
        _SheetWriter(book, sheet, names).write()
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def table_workbook(
    name: str, header: Sequence[str], records: Iterable[Sequence[object]], warnings: Sequence[str] = ()
) -> bytes:
    """A sheet of records under their header, and another for any warnings."""
    sheets = [Sheet(name, "", [Table([Column(heading, least_width=13) for heading in header])], records)]
    if warnings:
        sheets.append(Sheet("Warnings", "", warnings))
    return workbook(sheets)


def check_rows(count: int, name: str) -> None:
    """Refuse a table that Excel would cut short."""
    if count >= MAX_ROWS:
        raise InputError(
            f"{name}: the table has {count:,} rows, and a workbook holds at most {MAX_ROWS - 1:,}. "
            "Name a .csv file instead."
        )


def _body(table: Table) -> Iterator[Row]:
    yield from map(Row, zip(*(column.values for column in table.columns), strict=True))
    yield from table.rows
    if any(column.is_summed for column in table.columns):
        sums = [_sum(column) if column.is_summed else None for column in table.columns[1:]]
        yield Row(["Total", *sums], is_total=True)


def _sum(column: Column) -> float:
    return sum(value for value in column.values if isinstance(value, int | float))


def _widths(table: Table) -> Iterator[int]:
    """The letters that each column needs for its values, and for the longest word of its heading."""
    rows = list(_body(table))
    for place, column in enumerate(table.columns):
        letters = [len(word) + 1 for word in column.heading.split()]
        letters += (_letters(row.values[place], row.form or column.form) for row in rows)
        yield min(WIDEST_COLUMN, max(column.least_width, max(letters, default=0) + 2))


def _letters(value: object, form: str) -> int:
    if form == Form.CHANCE:
        return len("under 1%")
    if isinstance(value, int | float):
        return len(f"${value:,.0f}.") + len(form.partition(".")[2])
    return len(str(value or ""))


def _lines(text: str, width: int) -> int:
    return max(1, len(textwrap.wrap(text, width)))


class _SheetWriter:
    """Writes one sheet from the top down, on numbered landscape pages that are one page wide."""

    def __init__(self, book: Workbook, sheet: Sheet, names: BareNames) -> None:
        self._sheet, self._names = sheet, names
        self._page = page = book.create_sheet(
            re.sub(r"[\\/*?:\[\]']", " ", sheet.name)[:LONGEST_NAME].rstrip()
        )
        self._rows: list[tuple[Sequence[object], str, Sequence[str]]] = []  # values, style, number formats
        self._cells: dict[tuple[object, ...], Cell] = {}
        tables = [part for part in sheet.parts if isinstance(part, Table)]
        self._widths = [max(needs) for needs in zip_longest(*map(_widths, tables), fillvalue=0)]
        if any(isinstance(part, str) for part in sheet.parts) and sum(self._widths) < PAGE_WIDTH:
            *others, _ = self._widths or [0]
            self._widths = [*others, PAGE_WIDTH - sum(others)]  # the last column makes room for sentences
        for number, width in enumerate(self._widths, start=1):
            page.column_dimensions[get_column_letter(number)].width = width
        page.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
        page.page_margins.left = page.page_margins.right = page.page_margins.top = 0.5
        page.oddFooter.center.text = "&A, page &P of &N"

    def write(self) -> None:
        self._lay_out()
        for values, style, forms in self._rows:
            cells = zip_longest(values, forms, fillvalue="")
            self._page.append([self._cell(place, *cell, style) for place, cell in enumerate(cells)])
        for record in self._sheet.records:
            self._page.append([self._bare(place, value) for place, value in enumerate(record)])

    def _lay_out(self) -> None:
        """Place the rows. A sheet's only header stays in view, and is printed on every page."""
        if self._sheet.title:
            self._add([self._sheet.title], "title")
        headers = []
        is_under_heading = False
        for part in self._sheet.parts:
            if isinstance(part, str):
                self._add_sentence(part)
            elif isinstance(part, Heading):
                self._add([])
                self._add([part.text, *[None] * (len(self._widths) - 1)], "shaded")
                is_under_heading = True
            else:
                if any(column.heading for column in part.columns):
                    if self._rows and not is_under_heading:
                        self._add([])
                    headers.append(self._add_header(part.columns))
                for row in _body(part):
                    forms = [
                        Form.TEXT if column.form == Form.TEXT else row.form or column.form
                        for column in part.columns
                    ]
                    self._add(row.values, "total" if row.is_total else "ruled", forms)
        if len(headers) == 1:
            (header,) = headers
            self._page.freeze_panes, self._page.print_title_rows = f"B{header + 1}", f"{header}:{header}"

    def _add(
        self, values: Sequence[object], style: str = "plain", forms: Sequence[str] = (), lines: int = 1
    ) -> int:
        """Add a row that is so many lines high, and return its number."""
        self._rows.append((values, style, forms))
        if lines > 1:
            self._page.row_dimensions[len(self._rows)].height = LINE_HEIGHT * lines
        return len(self._rows)

    def _add_sentence(self, text: str) -> None:
        style = "alert" if isinstance(text, Alert) else "plain"
        text = for_reader(text)
        lines = _lines(text, int(1.1 * sum(self._widths)))  # letters are narrow
        row = self._add([text], style, [Form.GENERAL], lines)
        if len(self._widths) > 1:
            self._page.merged_cells.add(f"A{row}:{get_column_letter(len(self._widths))}{row}")

    def _add_header(self, columns: Sequence[Column]) -> int:
        headings = [column.heading for column in columns]
        lines = max(_lines(text, width - 2) for text, width in zip(headings, self._widths, strict=False))
        return self._add(headings, "shaded", [column.form for column in columns], lines)

    def _bare(self, place: int, value: object) -> object:
        if isinstance(value, str) or value in (math.inf, -math.inf):
            return self._cell(place, value, "", "plain")
        return value

    def _cell(self, place: int, value: object, form: str, style: str) -> Cell:
        """Styling a cell is slow, and a row is written at once, so the rows share cells that look alike."""
        if isinstance(value, Message):
            value = for_reader(value)
        if isinstance(value, str) or value in (math.inf, -math.inf):
            value = _NOT_IN_XML.sub(" ", self._names.within(str(value))) or None
        is_like_formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@"))
        look = (place, form, style, type(value), is_like_formula)
        if look not in self._cells:
            self._cells[look] = cell = WriteOnlyCell(self._page)
            cell.quotePrefix = is_like_formula  # so that it stays text when it is edited
            for name, setting in _STYLES[style].items():
                setattr(cell, name, setting)
            if form:
                cell.number_format = form
                cell.alignment = _alignment(place, form, style)
        cell = self._cells[look]
        cell.value = value
        if isinstance(value, str):
            cell.data_type = "s"
        return cell


def _alignment(place: int, form: str, style: str) -> Alignment:
    if style in ("plain", "alert"):
        return Alignment(wrap_text=True, vertical="top")
    if form == Form.TEXT:  # the indent parts it from a figure on its left
        return Alignment(horizontal="left", wrap_text=True, indent=min(place, 1))
    return Alignment(horizontal="right", wrap_text=True)

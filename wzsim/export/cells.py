"""Writing workbooks in memory, in which text is never taken for a formula."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from wzsim.support.errors import InputError

MAX_ROWS = 1_048_576  # Excel's, with the header
BOLD = Font(name="Calibri", size=11, bold=True)
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def add_sheet(book: Workbook, title: str, widths: Iterable[float]) -> Any:
    """A sheet that prints on numbered landscape pages, one page wide."""
    sheet = book.create_sheet(title)
    for number, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.page_margins.left = sheet.page_margins.right = sheet.page_margins.top = 0.5
    sheet.oddFooter.center.text = "&A, page &P of &N"
    return sheet


def cell(sheet: Any, value: object, **style: object) -> Any:
    """A cell for `sheet.append`, with any of openpyxl's styles."""
    is_text = isinstance(value, str)
    made = WriteOnlyCell(sheet, _NOT_IN_XML.sub(" ", str(value)) if is_text else value)
    if is_text:
        made.data_type = "s"
        if str(value).startswith(("=", "+", "-", "@")):
            made.quotePrefix = True  # so that it stays text when it is edited
    for name, setting in style.items():
        setattr(made, name, setting)
    return made


def content(book: Workbook) -> bytes:
    book.properties.creator = "wzsim"
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def check_rows(count: int, name: str) -> None:
    """Refuse a table that Excel would cut short."""
    if count >= MAX_ROWS:
        raise InputError(
            f"{name}: the table has {count:,} rows, and a workbook holds at most {MAX_ROWS - 1:,}. "
            "Name a .csv file instead."
        )


def table_workbook(
    title: str, header: Sequence[str], rows: Iterable[Sequence[object]], warnings: Sequence[str] = ()
) -> bytes:
    """A sheet whose header stays in view, and another for any warnings. Rows are written as they come."""
    book = Workbook(write_only=True)
    sheet = add_sheet(book, title, [max(13, len(name) + 3) for name in header])
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.append([cell(sheet, name, font=BOLD) for name in header])
    for row in rows:
        sheet.append([_plain(sheet, value) for value in row])
    if warnings:
        sheet = add_sheet(book, "Warnings", [110])
        for warning in warnings:
            sheet.append([cell(sheet, warning, alignment=Alignment(wrap_text=True, vertical="top"))])
    return content(book)


def _plain(sheet: Any, value: object) -> object:
    if isinstance(value, str):
        return cell(sheet, value) if value else None
    return str(value) if isinstance(value, float) and math.isinf(value) else value

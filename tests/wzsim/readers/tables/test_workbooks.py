import io
import zipfile
from datetime import date, datetime, time

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from wzsim import InputError
from wzsim.readers.tables.workbooks import MAX_UNPACKED_BYTES, cell_text, is_workbook, read_sheets


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def test_cells_keep_their_types_and_a_far_format_adds_none():
    book = openpyxl.Workbook()
    book.active.append(["a", None, 2, 2.5, date(2027, 6, 7), time(21)])
    book.active["XFD1048576"].number_format = "0.0"
    assert is_workbook(saved(book)) and not is_workbook(b"a,b")
    assert read_sheets(saved(book), "b") == {"Sheet": [["a", None, 2, 2.5, datetime(2027, 6, 7), time(21)]]}


@pytest.mark.parametrize(("epoch", "serial"), [(WINDOWS_EPOCH, 46545.875), (MAC_EPOCH, 45083.875)])
def test_both_date_systems_read_alike(epoch, serial):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["Start", "End", "Date", "Day total", "Station"])
    book.active.append([serial, 1.25, datetime(2027, 6, 7, 21), 45000, 30001])
    book.active["B2"].number_format = "h:mm"
    row = read_sheets(saved(book), "b")["Sheet"][1]
    assert [*map(cell_text, row)] == ["46545.875000", "30:00", "2027-06-07 21:00", "45000", "30001"]


def test_a_stray_value_in_the_far_corner_is_named():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    with pytest.raises(InputError, match=r"b\.xlsx: .* row 1,048,576 and column 16,384"):
        read_sheets(saved(book), "b.xlsx")


BOMBS = {
    "unpacked": lambda: {"xl/workbook.xml": bytes(MAX_UNPACKED_BYTES + 1)},
    "shared text": lambda: {
        "xl/workbook.xml": "",
        "xl/sharedStrings.xml": f"<sst><si><t>{'x' * 10**6}</t></si></sst>",
        "xl/worksheets/sheet1.xml": "<sheetData>" + '<c r="A1" t="s"><v>0</v></c>' * 1000,
    },
    "repeated cells": lambda: {
        "content.xml": '<table:table><table:table-row table:number-rows-repeated="999999">'
        '<table:table-cell office:value="1" table:number-columns-repeated="999"/>'
    },
}


@pytest.mark.parametrize("bomb", BOMBS)
def test_a_small_file_that_would_fill_memory_is_refused(bomb):
    with pytest.raises(InputError, match="too large"):
        read_sheets(zipped(BOMBS[bomb]()), "b")


def test_another_archive_is_named_for_what_it_is():
    with pytest.raises(InputError, match="zip archive"):
        read_sheets(zipped({"counts.csv": "a,b"}), "b")

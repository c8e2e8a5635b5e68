import io
import math

from openpyxl import load_workbook

from wzsim.export.workbook import Column, Form, Heading, Row, Sheet, Table, table_workbook, workbook


def written(*parts, name="Fees"):
    return load_workbook(io.BytesIO(workbook([Sheet(name, "Fees by road", parts)]))).active


def test_columns_alone_give_formats_widths_a_total_and_a_header_that_stays_in_view():
    roads = Column("Road", ["I-94", "Old Shakopee Road West"], Form.TEXT)
    sheet = written("For one night.", Table([roads, Column("Fee", [1e9, 5], Form.DOLLARS, is_summed=True)]))
    assert [row[:2] for row in sheet.values] == [
        ("Fees by road", None),
        ("For one night.", None),
        (None, None),
        ("Road", "Fee"),
        ("I-94", 1e9),
        ("Old Shakopee Road West", 5),
        ("Total", 1e9 + 5),
    ]
    assert sheet["B5"].number_format == Form.DOLLARS and sheet["B7"].font.b and not sheet["B6"].font.b
    assert sheet.column_dimensions["A"].width > len("Old Shakopee Road West")
    assert sheet.column_dimensions["B"].width > len("$1,000,000,005")
    assert (sheet.freeze_panes, sheet.print_title_rows) == ("B5", "$4:$4")


def test_text_is_never_a_formula_and_a_tab_gets_a_name_that_excel_takes():
    sheet = written("=1+1", Heading("=2"), Table([Column("=3", ["=4", "plain"])]), name="a/b" + "c" * 40)
    cells = [cell for cell in sheet["A"][1:] if cell.value]
    assert [(cell.data_type, cell.quotePrefix) for cell in cells] == [("s", True)] * 4 + [("s", False)]
    assert sheet.title == "a b" + "c" * 28


def test_a_row_may_have_its_own_format_and_a_long_sentence_gets_room():
    sheet = written("word " * 60, Table([Column("Chance")], [Row([0.5], Form.CHANCE), Row([2])]))
    assert [cell.number_format for cell in sheet["A"][-2:]] == [Form.CHANCE, "General"]
    assert sheet.row_dimensions[2].height == 45


def test_records_keep_their_own_values_whatever_comes_before_them():
    content = table_workbook("Trips", list("abc"), [["x", 1, math.inf], ["", 2.5, "=y"], ["z", None, 3]])
    rows = list(load_workbook(io.BytesIO(content)).active.values)
    assert rows[1:] == [("x", 1, "inf"), (None, 2.5, "=y"), ("z", None, 3)]

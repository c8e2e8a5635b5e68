"""A made-up kind of table, a depot's deliveries of asphalt, as people might keep it."""

import re
import shlex
from datetime import date, datetime, time

import openpyxl
import pytest

from wzsim import InputError
from wzsim.readers.tables import Field, read_table
from wzsim.support.zones import find_zone

DELIVERIES = (
    Field("arrived", datetime, ("delivery",)),
    Field("loads", int, ("number of loads", re.compile("truck"))),
    Field("haul", float, ("distance",), units={"km": 1, "mi|miles": 1.5}),
    Field("plant", required=False),
    Field("paid", bool, required=False),
)
TIMES = [datetime(2027, 6, 7, 21), datetime(2027, 6, 13, 4, 30)]
PLAIN = "arrived,loads,haul\n2027-06-07 21:00,1200,1.5\n2027-06-13 04:30,65,-3\n"


@pytest.fixture
def read(tmp_path):
    def write_and_read(text, fields=DELIVERIES, encoding="utf-8", **options):
        path = tmp_path / "depot.csv"
        path.write_bytes(text.encode(encoding))
        return read_table(path, fields, **options)

    return write_and_read


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        'Depot report\n\nHaul,NumberOfLoads,Delivery\n1.5,"1,200",6/7/2027 9:00 PM\n-3,65,6/13/27 4:30 AM',
        "Arrived;Trucks in;Distance (km)\n07.06.2027 21:00;1.200;1,5\n13.06.2027 04:30;65;-3\nTotal;1.265;",
        "arrived\tloads\thaul\n\t(veh)\tmi\n46545.875\t1 200\t1\n# wet\n46551.1875\t65.0\t-2\n",
        "Delivery Date|Delivery Time|loads|haul_miles\n7 Jun 2027|9 PM|1200|1\n13 Jun 2027|0430|65|-2",
        "Delivery,,loads,haul\nDate,Time,,\n2027-06-07,21:00,1200,1.5\n2027-06-13,04:30,65,-3",
        "<table><tr><th>arrived<th>loads<th>haul<tr><td>2027-06-07 21:00<td>1,200<td>1.5"
        "<tr><td>2027-06-13 04:30<td>65<td>-3</table>",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_every_spelling_gives_the_same_columns(read, text, encoding):
    table = read(text, encoding=encoding)
    assert (table["arrived"], table["loads"], table["haul"]) == (TIMES, [1200, 65], [1.5, -3])
    assert "plant" not in table
    assert table["plant"] == [None, None]


def test_the_sheet_with_the_fields_is_found_and_rows_keep_their_numbers(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("June")
    for row in (
        ["Depot"],
        ["arrived", "loads", "haul", "paid"],
        [TIMES[0], 3, 1.125, True],
        [],
        ["Total", 3],
    ):
        sheet.append(row)
    book.save(tmp_path / "depot.xlsx")
    table = read_table(tmp_path / "depot.xlsx", DELIVERIES)
    assert table.records() == [{"arrived": TIMES[0], "loads": 3, "haul": 1.125, "plant": None, "paid": True}]
    assert table.row_numbers == [3]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ('a,b\n"165,000",1.250', (165_000, 1.25)),
        ("a;b\n165.000;1,250", (165_000, 1.25)),
        ("a;b\n165,000;1.250", (165_000, 1.25)),
        ('a,b\n"1,165,000","1,234.5"', (1_165_000, 1234.5)),
        ("a;b\n1.165.000;1.234", (1_165_000, 1234)),
        ("a\tb\n165.000\t0,5", (165_000, 0.5)),
    ],
)
def test_thousands_are_told_from_decimals(read, rows, expected):
    table = read(rows, [Field("a", int), Field("b", float)])
    assert (*table["a"], *table["b"]) == expected


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("2027-06-14 01:00,2.5,1", "loads is '2.5', which is no whole number"),
        ("2027-06-14 01:00,2,far", "haul is 'far', which is no number"),
        ("2027-06-14 01:00,1,200,1", "has more cells than the header"),
        ("2027-06-14 01:00,,1", "loads is empty"),
        ("2027-06-14,2,1", "arrived is '2027-06-14', which has no time of day"),
        ("2027-02-30 01:00,2,1", "arrived is '2027-02-30 01:00', which has no date"),
        ("2027-06-14T01:00Z,2,1", "arrived is '2027-06-14T01:00Z', which is in UTC"),
    ],
)
def test_a_bad_cell_stops_the_reading_or_is_its_rows_fault(read, row, fault):
    with pytest.raises(InputError, match=f"depot.csv: row 4: {fault}"):
        read(PLAIN + row)
    table = read(PLAIN + row, keep_faults=True)
    assert list(table.faults) == [2]
    assert table.faults[2].startswith(fault)
    assert table["arrived"][:2] == TIMES


def test_a_missing_field_is_named_and_the_offered_flag_works(read):
    text = PLAIN.replace("arrived", "Reported_On")
    with pytest.raises(InputError, match="has no column for 'arrived'") as refusal:
        read(text)
    [offer] = re.findall(r'--column-for ("[^"]*")', str(refusal.value))
    assert read(text, columns=dict([shlex.split(offer)[0].split("=")]))["arrived"] == TIMES


@pytest.mark.parametrize(
    ("columns", "message"),
    [({"lods": "haul"}, "no field 'lods'.*'loads'"), ({"haul": "hual"}, "no column 'hual'.*'haul'")],
)
def test_a_slip_in_naming_a_column_is_refused(read, columns, message):
    with pytest.raises(InputError, match=message):
        read(PLAIN, columns=columns)


def test_of_two_columns_that_fit_the_user_chooses(read):
    text = "arrived,trucks in,trucks out,haul\n2027-06-07 21:00,1,2,3"
    with pytest.raises(InputError, match=r'may each hold the loads.*--column-for "loads=trucks in"'):
        read(text)
    assert read(text, columns={"loads": "Trucks Out"})["loads"] == [2]


def test_a_unit_may_be_converted_by_a_function(read):
    field = Field("low", float, units={"c": 1, "f": lambda degrees: (degrees - 32) / 1.8})
    assert read("Low (°F)\n-4\n50", [field], encoding="utf-8")["low"] == pytest.approx([-20, 10])


def test_a_column_of_numbers_is_not_offered_by_chance(read):
    with pytest.raises(InputError, match="--column-for FIELD=HEADING"):
        read("arrived,loads,tonnes,price\n2027-06-07 21:00,1,2,3")


def test_dates_that_fit_either_order_are_not_guessed(read):
    fields = [Field("day", date), Field("opens", time)]
    with pytest.raises(InputError, match="'6/7/2027' is ambiguous"):
        read("day,opens\n6/7/2027,7 AM", fields)
    table = read("day,opens\n6/7/2027,7 AM", fields, date_order="dmy")
    assert table.records() == [{"day": date(2027, 7, 6), "opens": time(7)}]


@pytest.mark.parametrize(
    "text",
    [
        "arrived\n2027-06-08T01:00:00Z",
        "Arrived (UTC)\n2027-06-08 01:00",
        "arrived\n2027-06-07 18:00:00-07:00",
    ],
)
def test_times_on_another_clock_are_put_on_the_zones(read, text):
    assert read(text, DELIVERIES[:1], zone=find_zone("America/New_York"))["arrived"] == TIMES[:1]


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#DIV/0!", "#NAME?", "########"])
def test_a_row_that_starts_with_a_spreadsheets_error_is_no_comment(read, error):
    with pytest.raises(InputError, match="row 5: arrived is empty"):
        read(f"{PLAIN}# a remark\n{error},5,1\n")["arrived"]

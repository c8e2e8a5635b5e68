"""Agencies' lists and contractors' sheets. The horizon starts at 19:00 on Monday 7 June 2027."""

import datetime as dt
import io
import warnings
from pathlib import Path

import pytest
from openpyxl import Workbook

import wzsim
from wzsim import Closure, InputError
from wzsim.readers.schedules.load import read_schedule

FILES = Path(__file__).parent / "files"
RANGE = "Start Date,End Date,Start Time,End Time,Notes\n"
JUNE_7 = dt.date(2027, 6, 7)


def scenario(settings=None):
    return wzsim.load_scenario(FILES / "dated.toml", {"project.max_duration": 400} | (settings or {}))


def read(content, settings=None):
    """The schedule, and all that was said while it was read."""
    road = scenario(settings)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        schedule = read_schedule(content if isinstance(content, bytes) else content.encode(), "s", road)
    return schedule, "\n".join(str(each.message) for each in caught)


def nights(*days):
    return tuple(Closure(2 + 24 * day, 9 + 24 * day, "paving") for day in days)


def workbook(*rows, merged=()):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("computed_end.xlsx", []),
        ("date_and_hours.xlsx", []),
        ("seconds.csv", []),
        ("offset.csv", []),
        ("agency_names.csv", ["'recordDate', 'recordTime', 'closureID' were not read"]),
        (
            "cancelled.csv",
            ["1 marked 'cancelled' (row 3)", "'Mill & pave' was taken for 'paving'", "'Night'"],
        ),
        ("lanes_closed.csv", ["row 2: lanes_closed is '2', but"]),
    ],
)
def test_each_sample_is_one_night(name, words):
    schedule, said = read((FILES / f"sched_{name}").read_bytes())
    assert schedule == nights(0)
    assert round(wzsim.evaluate(scenario(), schedule).cost.total) == 31_305
    assert all(each in said for each in words) and bool(said) == bool(words)


def test_a_nightly_range_is_a_closure_each_night():
    schedule, said = read((FILES / "sched_nightly.csv").read_bytes())
    assert schedule == nights(0, 1, 2)
    assert "3 closures from 21:00 to 04:00" in said and "ends on Thu 10 Jun 04:00" in said


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Start,End,Description\n6/7/2027 21:00,6/10/2027 04:00,Paving each night 9 PM to 4 AM", (0, 1, 2)),
        ("Start,End,Nightly?\n6/7/2027 21:00,6/10/2027 04:00,Y", (0, 1, 2)),
        ("Start,End,Duration\n6/7/2027 21:00,6/10/2027 04:00,Nightly", (0, 1, 2)),
        ("Start Date,End Date,Daily Start Time,Daily End Time\n6/7/2027,6/9/2027,21:00,04:00", (0, 1)),
        ("Start,End,Hours\n6/7/2027 0:00,6/9/2027 0:00,9 PM-4 AM nightly", (0, 1)),
        ("Start Date,End Date,Start Time,Hours,Notes\n6/7/2027,6/9/2027,21:00,7,nightly", (0, 1)),
        (RANGE + "6/7/2027,6/16/2027,9 PM,4 AM,Nightly Mon-Thu", (0, 1, 2, 3, 7, 8)),
        (RANGE + "6/10/2027,6/15/2027,9 PM,4 AM,weeknights", (3, 4, 7)),
        (RANGE + "6/7/2027,6/12/2027,9 PM,4 AM,Mon & Wed nights", (0, 2)),
        (
            RANGE + "6/7/2027,6/10/2027,9 PM,4 AM,Nightly from Monday June 7th to Thursday June 10th",
            (0, 1, 2),
        ),
    ],
)
def test_other_ways_to_say_nightly(text, days):
    assert read(text)[0] == read(text.upper())[0] == nights(*days)


def test_daily_hours_include_the_last_date():
    schedule, _ = read(RANGE + "6/8/2027,6/9/2027,9 AM,3 PM,Daily")
    assert schedule == (Closure(14, 20, "paving"), Closure(38, 44, "paving"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (RANGE + "6/7/2027,6/10/2027,9 PM,4 AM,", "is it one unbroken closure of 55 h"),
        (RANGE + "6/8/2027,6/9/2027,9 AM,3 PM,Paving", "or a closure each day"),
        (RANGE + "6/7/2027,6/10/2027,9 PM,4 AM,not continuous", "or a closure each day"),
        (RANGE + "6/7/2027,6/10/2027,9 PM,4 AM,continuous paving nightly", "or a closure each day"),
        ("Start,End\n2027-06-07 21:00,2027-06-10 04:00", "or a closure each day"),
        (RANGE + "6/7/2027,6/16/2027,9 PM,4 AM,nightly except Friday", "on which days"),
        (RANGE + "6/8/2027,6/10/2027,7 AM,5 PM,nightly 9 PM to 4 AM", "do not give the hours"),
        (RANGE + "6/7/2027,6/8/2027,9 PM,4 AM,Cancelled", "Left out: 1 marked 'cancelled'"),
    ],
)
def test_a_range_that_could_mean_either_is_asked_about(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        RANGE + "6/7/2027,6/10/2027,9 PM,4 AM,Continuous",
        "Start,End,Hours\n2027-06-07 21:00,2027-06-10 04:00,55",
        "start_day,start_time,end_day,end_time,crew\n1,21:00,4,04:00,paving",
    ],
)
def test_a_long_closure_that_says_so_is_unbroken(text):
    assert read(text)[0] == (Closure(2, 57, "paving"),)


def test_a_weekend_closure_is_unbroken_with_a_note():
    schedule, said = read("Start,End\n2027-06-11 21:00,2027-06-14 05:00")
    assert schedule == (Closure(98, 154, "paving"),) and "unbroken closure of 56 h" in said


@pytest.mark.parametrize(
    ("heading", "mark", "days", "words"),
    [
        ("Status", "Canceled - rain", (0,), "left out"),
        ("Notes", "Postponed to 6/14", (0,), "left out"),
        ("isCancelled", "TRUE", (0,), "left out"),
        ("Cancelled?", "N", (0, 1), "not read"),
        ("Notes", "Void filling", (0, 1), "not read"),
        ("Notes", "Cancelled if wet", (0, 1), "but was priced"),
        ("Date cancelled", "6/1/2027", (0, 1), "but was priced"),
    ],
)
def test_only_a_row_that_is_surely_cancelled_is_left_out(heading, mark, days, words):
    schedule, said = read(f"Date,From,To,{heading}\n6/7/2027,9 PM,4 AM,\n6/8/2027,9 PM,4 AM,{mark}")
    assert schedule == nights(*days) and words in said


@pytest.mark.parametrize(
    ("heading", "one", "more"),
    [
        ("No. of lanes closed", "1", "2"),
        ("Lane(s) closed", "Right", "Right and center"),
        ("Lane closed", "#2", '"1, 2"'),
        ("LanesAffected", "1 of 4", "All"),
        ("Open lanes", "3", "2"),
        ("Description", "1 right lane of 4 lanes closed", "Two left lanes closed"),
    ],
)
def test_lanes_are_held_against_the_crew(heading, one, more):
    text = f"Date,From,To,{heading}\n6/7/2027,9 PM,4 AM,"
    settings = {"work_zone.open_lanes": 3, "work_zone.capacity": 3300}
    assert "priced" not in read(text + one, settings)[1]
    assert "priced with 1 lane closed" in read(text + more, settings)[1]


def test_merged_cells_hold_for_all_their_rows():
    content = workbook(
        ["Crew", "Start", None, "End", None, "Status"],
        [None, "Date", "Time", "Date", "Time"],
        ["paving", JUNE_7, dt.time(21), dt.date(2027, 6, 8), dt.time(4)],
        [None, dt.date(2027, 6, 8), None, dt.date(2027, 6, 9), None],
        [None, dt.date(2027, 6, 9), None, dt.date(2027, 6, 10), None, "Cancelled"],
        [None, dt.date(2027, 6, 10), None, dt.date(2027, 6, 11), None],
        merged=["A1:A2", "B1:C1", "D1:E1", "F1:F2", "A3:A6", "C3:C6", "E3:E6", "F5:F6"],
    )
    assert read(content) == (nights(0, 1), "s: left out 2 marked 'cancelled' (rows 5, 6).")


@pytest.mark.parametrize("row", [["=A2+1", "=B2", "=C2"], ["=A2+1"], ["#REF!", "#REF!", "#REF!"]])
def test_a_row_of_formulas_with_no_values_is_refused(row):
    with pytest.raises(InputError, match="row 3: Date is a formula with no value"):
        read(workbook(["Date", "Start", "End"], [JUNE_7, dt.time(21), dt.time(4)], row))


@pytest.mark.parametrize("start", ["2027-06-07 19:00", "Fri 23:30", "03:00"])
def test_the_refusal_shows_the_rows_and_a_layout_that_works(start):
    with pytest.raises(InputError, match=r"row 2: 7\. Juni \| abends") as refusal:
        read("Datum,Uhrzeit\n7. Juni,abends", {"project.start": start})
    layout = str(refusal.value).partition("as CSV:\n")[2]
    assert read(layout, {"project.start": start}) == ((Closure(0, 8, "paving"),), "")


@pytest.mark.parametrize("name", ["s.csv", "s.xlsx"])
def test_a_closure_sheet_reads_back_without_a_word(tmp_path, name):
    settings = {"project.mileposts": [10, 11], "work_zone.open_lanes": 3, "work_zone.capacity": 3300}
    plan = (Closure(2, 57, "paving"), *nights(3))
    wzsim.save_schedule(plan, tmp_path / name, scenario(settings))
    assert read((tmp_path / name).read_bytes(), settings) == (plan, "")

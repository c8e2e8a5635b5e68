"""Schedules as people type them. The scenario's week starts on Monday 7 June 2027."""

import datetime as dt
from pathlib import Path

import pytest
from openpyxl import Workbook

import wzsim
from wzsim import Closure, InputError, InputWarning

FILES = Path(__file__).parent / "files"
NIGHT = (Closure(21, 28, "paving"),)
SAVED = "start_day,start_time,end_day,end_time,crew"
pytestmark = pytest.mark.filterwarnings("error::wzsim.InputWarning")


def scenario(**project):
    project = {"start": "2027-06-07 00:00"} | project
    return wzsim.load_scenario(FILES / "dated.toml", {f"project.{key}": project[key] for key in project})


@pytest.fixture
def read(tmp_path):
    def read(content, **project):
        if isinstance(content, str):
            (tmp_path / "s").write_text(content, encoding="utf-8")
        else:
            book = Workbook()
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(tmp_path / "s")
        return wzsim.load_schedule(tmp_path / "s", scenario(**project))

    return read


@pytest.mark.parametrize(
    "name", ["_datetimes.csv", "_us.csv", "_weekdays.csv", "_military.csv", "_no_crew.csv", ".xlsx"]
)
def test_each_sample_holds_the_same_closure(name):
    from_19 = wzsim.load_scenario(FILES / "dated.toml")
    schedule = wzsim.load_schedule(FILES / f"sched{name}", from_19)
    assert schedule == (Closure(2, 9, "paving"),)
    assert round(wzsim.evaluate(from_19, schedule).cost.total) == 31_305


def test_an_edited_when_is_noticed():
    with pytest.raises(InputError, match=r"row 2: the dates and the day numbers disagree.*Mon 7 Jun 2027"):
        wzsim.load_schedule(FILES / "sched_when_edited.csv", scenario())


@pytest.mark.parametrize(
    "text",
    [
        "Date,Start,End\n6/7/27,9 PM,4 AM",
        "Date,From,To\n7/6/2027,9pm,4a",
        "Date;Begin;Finish\n07.06.2027;21.00;4.00",
        "Day,Date,Start Time,End Time\nMonday,7-Jun,2100,400",
        "Night of,Lane closed,Lane reopened\nJune 7th,2100 hrs,0400 hrs",
        'Start,End\n"Monday, June 7, 2027 at 9:00 p.m.","Tue. Jun 8, 2027 4:00 a.m."',
        "Start,End\n2027-06-07T21:00:00,2027-06-08T04:00:00.000",
        "Start,End\n6/7/2027 2100,6/8/2027 0400",
        "Start,End\nMon 21h00,4h",
        "Start,End\nDay 1 21:00,Day 2 04:00",
        "Start,End\n46545.875,46546.1666666667",
        "StartDate,StartTime,EndDate,EndTime\n46545,0.875,46546,0.166667",
        "Start date,End date\n6/7/2027 9:00\u202fPM,6/8/2027 4:00\u202fAM",
        "Date,Start time,End time\n6/7/2027 0:00,21,4",
        "Date,Start,Duration (h)\n20270607,21:00,7",
        "Date,Time\n6/7,9:00 PM \u2013 4:00 AM",
        "Date,Hours\n07-JUN-27,2100-0400",
        "Day,Start,End,Hours,Crew\n1,21:00,04:00,n/a,paving\n,,,7,Total",
        "When\nMon 7 Jun 21:00 to Tue 8 Jun 04:00",
        "Start,,End,,Crew\nDate,Time,Date,Time,\n6/7/2027,21:00,6/8/2027,04:00,paving",
        "Start,End,Hours\n2027-06-07 21:00,04:00,7\nTotal,,7\n,,7",
        "CLOSURESTARTDATE,PlannedEndDate\n07/06/2027 21:00:17,08/06/2027 03:59:00",
        "Requested Start,Est. End\n2027-06-07 21:00:00-04:00,2027-06-08 04:00:00.000 -0400",
        "Start,End\n6/7/2027 9:00:00 PM EDT,6/8/2027 4:00:00 AM EDT",
        "Date,Start,End\n6/7/2027,21:00,1.166667",
        "Start date,Start time,End date,End time\n6/7/2027,21:00,6/8/2027,28:00",
    ],
)
def test_other_spellings_read_the_same(read, text):
    assert read(text) == NIGHT


@pytest.mark.parametrize(
    "rows",
    [
        [["Start", "End"], [dt.datetime(2027, 6, 7, 20, 59, 59, 999000), dt.datetime(2027, 6, 8, 4)]],
        [["Plan"], [], [None, "Date", "Start", "End"], [None, dt.date(2027, 6, 7), dt.time(21), dt.time(4)]],
        [["Date", "Start", "End date", "Hours"], [46545, 2100, dt.date(2027, 6, 8), dt.timedelta(hours=7)]],
    ],
)
def test_a_workbook_is_searched_for_its_schedule(read, rows):
    assert read({"Notes": [["Draft"]], "Plan": rows}) == NIGHT


def test_two_schedules_in_a_workbook_are_asked_about(read):
    rows = [["Start", "End"], ["Mon 21:00", "04:00"]]
    with pytest.raises(InputError, match="each of 'A', 'B'"):
        read({"A": rows, "B": rows})


@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        ("Day,Start,End\n1,15,400", 0.25, 4),  # a spreadsheet drops the zeros of 0015
        ("Day,Start,End\n1,2100,2400", 21, 24),
        ("Start,End\nMon noon,04:00", 12, 28),
        ("Day,Start,End\nMon,9 pm,midnight", 21, 24),
        ("Start,End\nFri 21:00,Mon 05:00", 117, 173),
        ("Day,Start,End,Hours\n1,21:00,04:00,31", 21, 52),
    ],
)
def test_the_edges_of_a_day(read, text, start, end):
    assert read(text) == (Closure(start, end, "paving"),)


def test_the_order_of_day_and_month_is_settled_or_asked_about(read):
    row = "7/6/2027,21:00,04:00"
    with pytest.raises(InputError, match="may be 6 July or 7 June"):
        read(f"Date,Start,End\n{row}", max_duration=1000)
    assert read(f"Day,Date,Start,End\nMon,{row}", max_duration=1000) == NIGHT
    assert read(f"Day,Date,Start,End\nTue,{row}", max_duration=1000)[0].start == 29 * 24 + 21
    assert read(f"Date,Start,End\n{row}\n14/6/2027,21:00,04:00", max_duration=1000)[:1] == NIGHT
    with pytest.raises(InputError, match="does not settle it"):  # not 6 July, merely since 7 June has passed
        read(f"Date,Start,End\n{row}", start="2027-06-14")


def test_a_date_with_no_year_may_fall_in_the_next(read):
    assert read("Start,End\n31 Dec 21:00,1 Jan 04:00", start="2027-12-31") == NIGHT


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Day,Date,Start,End\nTue,2027-06-07,21:00,04:00", "which is Mon 7 Jun 2027, but Day is 'Tue'"),
        ("Start,End\nTue 7 Jun 21:00,04:00", "but that day is Mon 7 Jun 2027"),
        ("Start,End\n2027-06-07,2027-06-08", "its start has no time"),
        ("Start,End\n21:00,04:00", "its start has no day"),
        ("Note,Day,Start,End\nTotal closure,soon,late,early", "Day is 'soon'"),
        ("Night,Date,From,To\n1,6/7/2027,dusk,4 AM", "From is 'dusk'"),
        ("Day,Start,End\n1,9,4", "Start is '9'"),
        ("Day,Start,End\n1,21:00,21:00", "starts and ends at the same time"),
        ("Day,Start,End\nTue,midnight,04:00", "two midnights"),
        ("Night of,Start,End\n2027-06-07,01:00,04:00", "starts before noon"),
        ("Day,Time\n1,9:00-11:00 PM", "is not a time of day"),
        ("Day,Start,End\nMon-Thu,21:00,04:00", "Day is 'Mon-Thu'"),
        ("Start,End\nMon 21:00,Mon 04:00", "does not end after it starts"),
        ("Start,End\n2027-06-07T21:00Z,2027-06-08T04:00Z", "in local time"),
        ("Start,End\n2027-06-31 21:00,04:00", "Start is '2027-06-31 21:00'"),
        ("Start,End\n13/6/2027 21:00,6/14/2027 04:00", "with the day first"),
        ("Date,Start time\n2027-06-07,21:00", "has no column 'end_time'"),
        (f"{SAVED}\n1,21:00,2,04:00,paving\n2;21:00;3;04:00;paving", "row 3"),
    ],
)
def test_what_is_unclear_is_refused(read, text, words):
    with pytest.raises(InputError) as refusal:
        read(text)
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Day,Start,End\nMon,21:00,04:00", "holds that weekday more than once"),
        ("Day,Start,End\n1,21:00,04:00\nDraft only", "'Draft only' is no closure"),
        ("Day,Start,End\n,hh:mm,hh:mm\n1,21:00,04:00", "part of the header"),
        ("Day,Start,End,Done by\n1,21:00,04:00,6/9/2027", "'Done by' was not read"),
        ("Start,End,From,To\n2027-06-07 21:00,04:00,12.5,13.5", "columns 'From', 'To' were not read"),
        ("Date,Hours,From,To\n6/7/2027,9 PM-4 AM,Elm St,Oak St", "columns 'From', 'To' were not read"),
        (f"{SAVED},from,to\n1,21:00,,04:00,,Elm St,Oak St", "columns 'from', 'to' were not read"),
        ("Start,End\n2027-06-07T21:00+05:30,2027-06-08T04:00+05:30", "Offsets from UTC were passed over"),
        ("Day,Start,End\n1,21:00,04:00,wet", "column number 4 was not read"),
        ("Day,Start,End,Hours\n1,21:00,04:00,6", "lie 7 h apart"),
        (f"{SAVED},when\n1,21:00,2,04:00,paving,Mon 7 Jun 22:00 to Tue 8 Jun 04:00", "read as 21:00"),
        (f"{SAVED},when\n1,21:00,2,04:00,paving,first night", "was ignored"),
    ],
)
def test_a_doubt_is_spoken(read, text, words):
    with pytest.warns(InputWarning, match=words):
        assert read(text, max_duration=400) == NIGHT


@pytest.mark.parametrize(
    ("when", "start"),
    [("Mon 7 Jun 21:00 to Tue 8 Jun 04:00", "2027-06-14"), ("Day 1 Mon 21:00 to Day 2 Tue 04:00", "Tue")],
)
def test_a_released_file_notices_that_the_start_has_moved(read, when, start):
    text = f"{SAVED},when\n1,21:00,2,04:00,paving,{when}"
    assert read(text) == NIGHT
    with pytest.raises(InputError, match=r"If project\.start has moved"):
        read(text, start=start)


def test_an_end_that_may_be_the_afternoon_is_spoken_of(read):
    with pytest.warns(InputWarning, match="Add AM or PM"):
        assert read("Day,Start,End\n1,9:00,3:00") == (Closure(9, 27, "paving"),)


def test_dates_need_a_dated_scenario(read):
    with pytest.raises(InputError, match=r"the scenario has no date\. Give project\.start one"):
        read("Start,End\n2027-06-07 21:00,04:00", start="Mon")


@pytest.mark.parametrize(
    "text",
    [
        "Start,End\n2027-06-08T01:00Z,2027-06-08T08:00:00.000Z",
        "Start,End\n2027-06-08 01:00:00+00:00,2027-06-08 08:00 UTC",
        "Start,End\n2027-06-07T20:00-05:00,2027-06-08T13:30+05:30",
        "Start,End\n2027-06-07T21:00-04:00,04:00",
        "Start,End\n1812416400,1812441600",
        "Start,Hours\n2027-06-08T01:00Z,7",
        "Date,When\n2027-06-08,01:00-08:00 UTC",
        "Start (UTC),End (UTC)\n2027-06-08 01:00,2027-06-08 08:00",
        "date,start_time_utc,endTimeUTC\n2027-06-08,01:00,08:00",
        "Start GMT-5,End GMT-5\n2027-06-07 20:00,2027-06-08 03:00",
    ],
)
def test_other_clocks_are_converted_to_the_roads(read, text):
    assert read(text, timezone="America/New_York") == NIGHT


def test_utc_is_converted_across_a_change_of_the_clocks(read):
    text = "Start,End\n2027-11-07T01:00Z,2027-11-07T10:00Z"
    assert read(text, start="2027-11-06 00:00", timezone="America/New_York") == (Closure(21, 29, "paving"),)


def test_local_columns_go_before_those_in_utc(read):
    text = "Start,End,Start (UTC),End (UTC)\n2027-06-07 21:00,04:00,2027-06-08 01:00,08:00"
    with pytest.warns(InputWarning, match="were not read"):
        assert read(text) == NIGHT


@pytest.mark.parametrize(
    ("text", "project", "words"),
    [
        ("Start,End\n2027-06-08T01:00Z,2027-06-08T08:00Z", {}, "Set project.timezone"),
        ("Start UTC,End UTC\n2027-06-08 01:00,08:00", {}, "Set project.timezone"),
        ("Start,End\n2027-06-08T01:00Z,08:00", {"timezone": "US/Eastern"}, "the other time names no zone"),
        ("Day,Start,End\n2,01:00Z,08:00Z", {"timezone": "US/Eastern", "start": "Mon"}, "with no date"),
    ],
)
def test_utc_that_cannot_be_converted_is_refused(read, text, project, words):
    with pytest.raises(InputError, match=words):
        read(text, **project)

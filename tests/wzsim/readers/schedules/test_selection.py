"""Which rows and events are the job's. It is on I-44 northbound, from 00:00 on Monday 7 June 2027."""

import csv
import json
import warnings
from pathlib import Path

import pytest

import wzsim
from wzapp.planner.checks import noting_warnings
from wzsim import InputError
from wzsim.readers.schedules.load import read_schedule
from wzsim.readers.schedules.places import same_road

FILES = Path(__file__).parent / "files" / "agency"
NIGHTS = [(45, 50), (69, 74)]
PLACED = {"project.mileposts": [10, 12], "location.coordinates": [[-92.1, 38.2], [-92.1, 38.229]]}


def job(settings=None):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return wzsim.load_scenario(FILES / "job.toml", settings)


def read(text, settings=None):
    """The closures' hours, the reasons for what was left out, and all that was said."""
    scenario = job(settings)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        schedule = read_schedule(text.encode(), "s", scenario)
    reasons = [row.reason for warning in caught for row in getattr(warning.message, "left_out", ())]
    said = "\n".join(str(warning.message) for warning in caught)
    return [(closure.start, closure.end) for closure in schedule], reasons, said


def sample(name):
    return (FILES / name).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "hours", "words"),
    [
        ("feed_shoulder_only.geojson", NIGHTS, "1 with no traffic lane shut (event 'job-00')"),
        ("list_other_roads.csv", NIGHTS, "1 on a road other than I-44 (row 2)"),
        ("list_all_lanes_open.csv", NIGHTS, "1 with no traffic lane shut (row 2)"),
        ("feed_nights_in_words.geojson", NIGHTS, "2 closures from 21:00 to 02:00"),
        ("feed_under_way.geojson", [(0, 5), (45, 50)], "cut to the horizon"),
        ("feed_direction_unknown.geojson", NIGHTS, "does not tell the direction"),
        ("calendar_two_versions.ics", [(69, 75)], "1 superseded"),
        ("calendar_own_est.ics", [(44, 52)], ""),
    ],
)
def test_each_sample_gives_the_jobs_closures(name, hours, words):
    found, _, said = read(sample(name))
    assert found == hours and words in said


def test_a_cancellation_is_no_closure():
    with pytest.raises(InputError, match="Left out: 1 cancelled"):
        read(sample("calendar_cancelled.ics"))


def test_no_zone_is_kept_from_one_calendar_for_the_next():
    assert read(sample("calendar_custom_central.ics"))[0] == [(45, 53)]
    assert read(sample("calendar_custom_pacific.ics"))[0] == [(47, 55)]
    with pytest.raises(InputError, match="time zone cannot be read"):
        read(calendar("DTSTART;TZID=Customized Time Zone:20270608T210000\nDURATION:PT5H"))


def test_json_and_the_planner_tell_what_was_left_out(cli):
    path = FILES / "list_other_roads.csv"
    outcome = cli("evaluate", str(FILES / "job.toml"), str(path), "--json")
    assert json.loads(outcome.out)["left_out"] == [{"item": "row 2", "reason": "on a road other than I-44"}]
    with noting_warnings(notes := []):
        wzsim.load_schedule(path, job())
    assert "left out 1 on a road other" in notes[0]


@pytest.mark.parametrize(
    ("road", "same", "others"),
    [
        (
            "I-44",
            "I44 NB|IH 44|044|44.0|Route 44|US-50/I-44|I-44 at Elm St",
            "US-44|SR-44|I-444|SR-9 at I-44",
        ),
        ("I-35E", "I-35|Interstate 35 East", "I-35W|I-35E Business|Elm St"),
        ("SR-9", "CO-9|State Highway 9|Hwy 9", "U.S. 9|County Road 9"),
        ("North 5th Street", "N 5th St.", "S 5th St|5"),
    ],
)
def test_a_road_is_known_however_it_is_written(road, same, others):
    assert [name for name in f"{same}|{others}".split("|") if same_road(name, road)] == same.split("|")


@pytest.mark.parametrize(
    ("headings", "kept", "other", "reason"),
    [
        ("Highway", "44", "9", "road other"),
        ("Route", "", "Main St", "road other"),
        ("Route", "I-44 N", "I-44 SB", "direction"),
        ("Location", "Exit 12 near US-50", "US-50 EB at Elm St", "road other"),
        ("Location", "I-44 MP 11", "I-44 NB MP 40-42", "another part"),
        ("Route,Location", "I-44,SB US-50 interchange", "I-44,SB at Elm St", "direction"),
        ("Location", "Exit 4 S", "I-44 S", "direction"),
        ("Work type", "Shoulder", "Shoulder closure", "no traffic lane"),
        ("Summary", "Left lane closed. Shoulder closed.", "Guardrail. Shoulder closed.", "no traffic lane"),
        ("Lanes closed", "1 of 2", "None - shoulder", "no traffic lane"),
        ("Dir", "Both", "S", "direction"),
        ("Direction of travel", "NB/SB", "Westbound", "direction"),
        ("Begin MP,End MP", "12.2,14", "12.4,14", "another part"),
        ("beginPostmile,endPostmile", "0,0", "R40.1,R42", "another part"),
        ("Lat,Long", "38.21,-92.1", "41.8,-92.1", "another part"),
        ("Lanes closed", "Right lane and shoulder", "0", "no traffic lane"),
        ("Closure type,Lanes closed", "Shoulder,1", "Lane,RShoulder", "no traffic lane"),
        ("Facility,Lanes closed", "Mainline,1", "Off Ramp,1", "no traffic lane"),
        ("Notes", "Ramp closed", "Shoulder only; no lane closures", "no traffic lane"),
        ("Description", "Shoulder repair", "Right shoulder closed", "no traffic lane"),
        ("Shoulder closed,Shoulder only", "Y,N", "Y,Y", "no traffic lane"),
        ("Status", "Pending", "Superseded", "marked"),
        ("Permit No,Rev", "7,10", "7,9", "superseded"),
        ("Closure ID,Revision", "7,A", "7,", "superseded"),
    ],
)
def test_a_row_is_left_out_only_for_what_it_says(headings, kept, other, reason):
    text = f"{headings},Start,End\n{kept},2027-06-08 21:00,2027-06-09 02:00\n{other},2027-06-08 23:00,soon"
    hours, (found,), _ = read(text, PLACED)
    assert hours == NIGHTS[:1] and reason in found


def test_a_list_is_cut_to_the_horizon_but_a_late_plan_is_priced():
    times = ["05-01 09:00,2027-05-09 15:00", "06-03 09:00,2027-06-07 05:00", "07-01 21:00,2027-07-02 02:00"]
    hours, reasons, _ = read("Road,Start,End" + "".join(f"\nI-44,2027-{row}" for row in times))
    assert hours == [(0, 5)] and reasons == ["over before project.start", "after project.max_duration"]
    assert read(f"Start,End\n2027-{times[2]}")[0] == [(597, 602)]


def test_several_roads_draw_a_warning_if_the_job_names_none():
    hours, _, said = read(sample("list_other_roads.csv"), {"location.road": None})
    assert len(hours) == 3 and "Set location.road" in said


def test_a_sheet_with_a_wider_closure_for_the_middle_lane_reads_back_without_a_word(tmp_path):
    lanes = {
        "mainline.lanes": 3,
        "work_zone.interior_lane": "with-neighbour",
        "location.closed_side": "right",
    }
    settings = lanes | {"work_zone.fixed_length": None, "project.length": 6, "project.mileposts": [10, 12]}
    plan = tuple(wzsim.Closure(24 * day, 24 * day + 2, "paving") for day in range(3))
    wzsim.save_schedule(plan, path := tmp_path / "sheet.csv", job(settings))
    text = path.read_text(encoding="utf-8-sig")
    assert [row["lanes_closed"] for row in csv.DictReader(text.splitlines())] == ["1", "2", "1"]
    assert read(text, settings) == ([(0, 2), (24, 26), (48, 50)], [], "")


def event(name, day=9, line=None, **more):
    said = {"road_names": ["I-44"], "direction": "northbound", "vehicle_impact": "some-lanes-closed"}
    said |= {"start_date": f"2027-06-{day:02}T02:00:00Z", "end_date": f"2027-06-{day:02}T07:00:00Z"}
    return {
        "id": name,
        "properties": said | more,
        "geometry": line and {"type": "LineString", "coordinates": line},
    }


def feed(*events):
    return json.dumps({"features": events})


@pytest.mark.parametrize(
    ("other", "reason"),
    [
        (event("b", 10, lanes=[{"type": "sidewalk", "status": "closed"}]), "no traffic lane"),
        (event("b", 10, lanes=[{"lane_type": "right-shoulder", "lane_status": "closed"}]), "no traffic lane"),
        (
            event(
                "b", 10, vehicle_impact="all-lanes-closed", lanes=[{"type": "exit-ramp", "status": "closed"}]
            ),
            "no traffic lane",
        ),
        (event("b", 10, [[-92.1, 41.8], [-92.1, 41.83]], beginning_milepost=10, ending_milepost=12), "part"),
        (event("b", 10, [[-92.1, 38.22], [-92.1, 38.2]], direction="unknown"), "direction"),
        (event("b", work_zone_type="moving", start_date="2027-06-09T03:00:00Z"), "moving"),
        (event("b", 10, [[None, 1]], road_names=["SR-9"], lanes=[{"order": 1}]), "road other"),
        (event("a", 10, update_date="2027-05-01T00:00:00Z"), "superseded"),
    ],
)
def test_a_feeds_other_events_are_left_out(other, reason):
    kept = event("a", work_zone_type="planned-moving-area", update_date="2027-06-01T00:00:00Z")
    hours, (found,), _ = read(feed(other, kept), PLACED)
    assert hours == NIGHTS[:1] and reason in found


def test_a_long_event_that_only_hints_at_nights_is_asked_about():
    with pytest.raises(InputError, match="or a closure each day"):
        read(feed(event("a", end_date="2027-06-10T07:00:00Z", description="Closed 9 PM to 2 AM")))


def calendar(*events):
    body = "".join(f"BEGIN:VEVENT\n{lines}\nEND:VEVENT\n" for lines in events)
    return f"BEGIN:VCALENDAR\nVERSION:2.0\n{body}END:VCALENDAR\n"


def night(day):
    return f"DTSTART;TZID=America/Chicago:202706{day:02}T210000\nDURATION:PT5H"


def test_a_series_keeps_its_exceptions():
    series = f"UID:1\n{night(7)}\nRRULE:FREQ=DAILY;UNTIL=20270611T020000Z\nEXDATE:20270608T020000Z"
    moved = f"UID:1\nRECURRENCE-ID:20270610T020000Z\n{night(12)}"
    cancelled = f"UID:1\nRECURRENCE-ID;TZID=America/Chicago:20270610T210000\n{night(10)}\nSTATUS:CANCELLED"
    assert read(calendar(series, moved, cancelled))[0] == [(45, 50), (141, 146)]
    with pytest.raises(InputError, match="no closure"):
        read(calendar(series, moved, f"UID:1\nSEQUENCE:1\n{night(7)}\nSTATUS:CANCELLED"))


def test_a_series_with_no_end_stops_at_the_horizon():
    assert read(calendar(f"{night(8)}\nRRULE:FREQ=WEEKLY"))[0] == [(45, 50), (213, 218)]


@pytest.mark.parametrize(
    "line",
    ["LOCATION:SR-9 northbound", "LOCATION:I-44 SB", "SUMMARY:Canceled: paving", "SUMMARY:Shoulder closure"],
)
def test_a_calendars_words_leave_an_event_out(line):
    hours, reasons, _ = read(calendar(f"{night(8)}\nLOCATION:Bridge over US-50", f"{night(9)}\n{line}"))
    assert hours == NIGHTS[:1] and len(reasons) == 1

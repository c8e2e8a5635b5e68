"""What is shown and handed over for a corridor, and that each file reads back to the same price."""

import csv
import json

import openpyxl
import pytest
from icalendar import Calendar

import wzsim
from tests.corridors import BY_HAND, RAMP, by_hand
from wzapp.documents.contractor_sheet import contractor_sheet
from wzapp.documents.report import report
from wzapp.figures import queue, schedule
from wzapp.figures.corridor import job_picture
from wzapp.summaries.schedule import describe
from wzapp.view import Grid
from wzsim import Closure, InputWarning
from wzsim.export.assumptions import assumptions
from wzsim.export.contractor import contractor_csv
from wzsim.export.schedule_workbook import contractor_workbook

pytestmark = pytest.mark.filterwarnings("error::wzsim.InputWarning")

QUIET, BUSY = BY_HAND["segments"]
# The second segment has a name that a reader could take for a remark.
JOB = {
    "segments": [QUIET, BUSY | {"name": "Cancelled", "lanes": 3, "windows": "18:00-08:00"}],
    "ramps": [RAMP | {"name": "Ramp only, nightly", "windows": "21:00-05:00"}],
    "work_zone": {key: value for key, value in BY_HAND["work_zone"].items() if key != "capacity"},
    "project.timezone": "America/New_York",
    "location.road": "I-95",
    "location.direction": "northbound",
    "location.agency": "State DOT",
    "location.closed_side": "right",
    "location.coordinates": [[-77, 38], [-77, 38.029]],
}
# The first night passes milepost 1 at 01:00, and ends at milepost 1.5.
NIGHTS = [Closure(0, 7, "paver"), Closure(24, 27, "paver")]


@pytest.fixture(scope="module")
def result():
    return wzsim.evaluate(by_hand(JOB), NIGHTS)


def saved(result, path):
    if path.stem == "contractor":
        is_csv = path.suffix == ".csv"
        path.write_bytes(contractor_csv(result).encode() if is_csv else contractor_workbook(result))
    else:
        wzsim.save_schedule(result.schedule, path, result.scenario)
    return path


@pytest.mark.parametrize(
    "name", ["a.csv", "a.xlsx", "a.ics", "a.geojson", "contractor.csv", "contractor.xlsx"]
)
def test_each_file_reads_back_to_the_same_price_with_no_warning(result, tmp_path, name):
    read = wzsim.load_schedule(saved(result, tmp_path / name), result.scenario)
    assert read == result.schedule
    assert wzsim.evaluate(result.scenario, read).cost == result.cost


def test_a_typed_row_may_run_past_a_segments_end_and_is_held_to_the_segment_it_names(result, tmp_path):
    path = tmp_path / "typed.csv"
    path.write_text("start,end,lanes,segment\n2027-06-07 20:00,2027-06-08 03:00,1,quiet\n")
    assert wzsim.load_schedule(path, result.scenario) == (NIGHTS[0],)
    path.write_text(path.read_text().replace("quiet", "Cancelled"))
    with pytest.warns(InputWarning, match="segment is 'Cancelled', but the closure was priced in 'quiet'"):
        wzsim.load_schedule(path, result.scenario)


@pytest.mark.parametrize("name", ["a.csv", "contractor.csv"])
def test_a_sheet_gives_each_part_its_times_segment_and_mileposts(result, tmp_path, name):
    rows = csv.DictReader(saved(result, tmp_path / name).read_text(encoding="utf-8-sig").splitlines())
    assert [(row["start_time"], row["segment"], row["carries_on"], row["to_milepost"]) for row in rows] == [
        ("20:00", "quiet", "no", "1.0"),
        ("01:00", "Cancelled", "yes", "1.5"),
        ("20:00", "Cancelled", "no", "2.0"),
    ]


def test_the_contractor_is_told_each_segments_lanes_and_hours_and_the_ramps_but_no_price(result):
    page = contractor_sheet(result)
    for told in ("2 closures, 10 hours", "1 of 2, right", "1 of 3, right", "1\N{NO-BREAK SPACE}cont."):
        assert told in page
    assert "From milepost 1 to 2, a lane may be closed only in these hours: 18:00-08:00." in page
    assert all(f">{cell}<" in page for cell in ("Mon 7 Jun 23:00", "Tue 8 Jun 00:12", "21:00-05:00"))
    assert "$" not in page


def test_the_workbook_prices_the_ramps_and_lists_the_segments(result, tmp_path):
    book = openpyxl.load_workbook(saved(result, tmp_path / "a.xlsx"))
    assert list(book["Ramps shut"].values)[-1][-1] == pytest.approx(1.2 * 200 * 0.1 * 20)
    assert list(book["Segments"].values)[-1][:5] == ("Cancelled", "1 to 2", "3", "24,000", "6,000")


def test_the_calendar_numbers_whole_closures(result, tmp_path):
    events = Calendar.from_ical(saved(result, tmp_path / "a.ics").read_bytes()).walk("VEVENT")
    told = [str(event["DESCRIPTION"]) for event in events]
    assert [text.splitlines()[1][:14] for text in told] == ["Closure 1 of 2"] * 2 + ["Closure 2 of 2"]
    assert ["no new setup" in text for text in told] == [False, True, False]
    assert "Ramps shut: Ramp only, nightly, Mon 7 Jun 23:00 to Tue 8 Jun 00:12" in told[0]


def test_the_feed_has_each_parts_own_lanes_and_a_ramp_as_a_road_of_its_own(result, tmp_path):
    features = json.loads(saved(result, tmp_path / "a.geojson").read_text())["features"]
    *parts, ramp = (feature["properties"] for feature in features)
    assert [len(part["lanes"]) for part in parts] == [2, 3, 3]
    links = parts[1]["core_details"]["related_road_events"]
    assert {"type": "first-in-sequence", "id": features[0]["id"]} in links
    assert ramp["core_details"]["road_names"] == ["Ramp only, nightly"]
    assert (ramp["start_date"], ramp["end_date"]) == ("2027-06-08T03:00:00Z", "2027-06-08T04:12:00Z")
    assert (ramp["beginning_milepost"], ramp["ending_milepost"]) == (0.5, 0.8)
    assert ramp["vehicle_impact"] == "all-lanes-closed"


def test_the_summary_counts_whole_closures_and_names_segments_and_ramps(result):
    blocks = list(describe(result))
    assert blocks[0].text.startswith("2 closures from")
    grids = {block.title.split()[0]: block for block in blocks if isinstance(block, Grid)}
    assert grids["Schedule"].rows[1][:4] == (
        "1\N{NO-BREAK SPACE}cont.",
        "carries on",
        "Tue 03:00",
        "Cancelled",
    )
    assert grids["Ramps"].footer[-1] == "480"
    assert "The open road can carry 4,000 to 6,000 vph one way in 2 to 3 lanes" in str(
        assumptions(result.scenario)
    )
    assert [segment["capacity"] for segment in result.to_dict()["segments"]] == [4000, 6000]


def test_a_broken_rule_has_the_whole_closures_number():
    late = wzsim.evaluate(by_hand(JOB), [NIGHTS[0], Closure(40, 43, "paver")])
    assert [violation[:9] for violation in late.violations] == ["Closure 2"]


def test_an_estimate_of_the_open_road_is_told_on_a_uniform_road_too():
    def told(mainline):
        road = {"segments": [], "mainline": mainline | {"traffic": QUIET["traffic"]}}
        return str(list(describe(wzsim.evaluate(by_hand(road), [Closure(0, 9, "paver")]))))

    assert "vph on the open road" in told({"lanes": 2, "speed": 60})
    assert "vph on the open road" not in told({"lanes": 2, "speed": 60, "capacity": 4000})


def test_a_segments_traffic_is_doubted_against_its_own_capacity():
    def doubted(lanes):
        heavy = BUSY | {"lanes": lanes, "traffic": {"volumes": [5500] + [500] * 23}}
        with pytest.warns(InputWarning) as caught:  # at least of the one capacity for unlike lanes
            by_hand({"segments": [QUIET | {"lanes": 5 - lanes}, heavy]})
        return any("far over the road's capacity" in str(warning.message) for warning in caught)

    assert doubted(2)
    assert not doubted(3)


@pytest.mark.filterwarnings("ignore::wzsim.InputWarning")
@pytest.mark.parametrize(("bypassed", "spills"), [(["busy"], True), (["quiet"], False), (None, False)])
def test_a_queue_spills_back_only_past_the_exit_as_seen_from_its_own_segment(bypassed, spills):
    """The queue in the second segment reaches under a mile, so not to an exit before the first."""
    detour = {"length": 30, "speed": 30, "capacity": 1000, "upstream": 0.1, "downstream": 0.1}
    heavy = BUSY | {"traffic": {"volumes": [1540] * 24}}
    job = by_hand(
        {"segments": [QUIET, heavy], "detour": detour | ({"segments": bypassed} if bypassed else {})}
    )
    priced = wzsim.evaluate(job, [Closure(0, 9, "paver")])
    assert 0.2 < priced.queue_length < 1
    assert bool(priced.spillback) == spills
    if spills:
        exits = next(trace for trace in queue(priced).data if trace.name.startswith("Exit"))
        assert (exits.x[2][11:16], exits.y[2]) == ("01:00", 0.1)  # only once the crew is in that segment


def test_the_figures_follow_the_crew_along_the_road(result):
    traces = {trace.name: trace for trace in job_picture(result).data}
    assert traces["Closure"].y == pytest.approx((0.5, 1.25, 1.75))
    assert traces["Closure"].width == pytest.approx((1, 0.5, 0.5))
    assert traces["Ramp shut"].y == pytest.approx((0.65,))
    forbidden = next(trace for trace in job_picture(result).data if trace.type == "scatter" and trace.fill)
    assert (forbidden.x[0][:16], set(forbidden.y)) == ("2027-06-08T08:00", {1, 2, None})
    open_road = next(trace for trace in schedule(result).data if trace.name == "Open road's capacity")
    assert open_road.y == (4000, 4000, 6000, 6000)


@pytest.mark.slow
def test_the_report_has_the_picture_after_the_calendar(result):
    page = report(result, "A corridor", describe(result))
    assert page.index('id="calendar"') < page.index("<h2>Where and when") < page.index("<h2>The closures")
    assert '">Cancelled</th>' in page  # above that segment's rows in the closure sheet

"""The permit desk: its command, its files and its page."""

import json
from pathlib import Path

import openpyxl
import pytest
from streamlit.testing.v1 import AppTest

EXAMPLE = Path(__file__).parents[3] / "examples" / "district"
RULES, SEGMENTS, REQUESTS = (EXAMPLE / name for name in ("rules.toml", "segments.csv", "requests.csv"))
VERDICTS = ["approve", "move", "move", "approve", "deny", "not checked"]
COUNTS = "6 requests: 2 approved, 2 to be moved, 1 denied, 1 not checked."

pytestmark = pytest.mark.slow


def permits(cli, *flags, segments=SEGMENTS, requests=REQUESTS):
    return cli("permits", RULES, segments, requests, "--workers", 1, *flags)


def edited(path, old, new):
    Path(path.name).write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    return path.name


def test_every_request_is_answered_in_the_workbook_and_the_report(cli):
    requests = edited(REQUESTS, "P-6", "=<b>6")
    outcome = permits(cli, "--out", "a.xlsx", "--report", "a.html", "--strict", requests=requests)
    assert outcome.code == 1 and COUNTS in outcome.text
    rows = list(openpyxl.load_workbook("a.xlsx")["Answers"].rows)[-6:]
    assert [row[1].value for row in rows] == VERDICTS and rows[-1][0].data_type == "s"
    page = Path("a.html").read_text(encoding="utf-8")
    assert ">P-1</td>" in page and ">=&lt;b&gt;6</td>" in page


def test_a_column_is_named_in_the_table_that_has_its_field(cli):
    files = {"segments": edited(SEGMENTS, "aadt", "Two way"), "requests": edited(REQUESTS, "start", "Up")}
    found = permits(cli, "--json", "--column-for", "aadt=Two way", "--column-for", "start=Up", **files).json
    assert [answer["verdict"] for answer in found["requests"]] == VERDICTS


def test_the_feed_has_each_approved_night_in_utc(cli):
    assert permits(cli, "--out", "a.geojson").code == 0
    events = [feature["properties"] for feature in json.loads(Path("a.geojson").read_bytes())["features"]]
    assert [event["core_details"]["name"] for event in events] == ["P-1", "P-1", "P-1", "P-4"]
    assert (events[0]["start_date"], events[0]["end_date"]) == (
        "2027-06-09T03:00:00Z",
        "2027-06-09T09:00:00Z",
    )
    assert (events[3]["vehicle_impact"], events[3]["beginning_milepost"]) == ("all-lanes-open", 12)


def test_a_feed_with_no_coordinates_is_refused_with_the_columns_that_it_needs(cli):
    outcome = permits(cli, "--out", "a.geojson", requests=edited(REQUESTS, "_longitude", "_x"))
    assert outcome.code == 2 and "from_longitude" in outcome.err and not Path("a.geojson").exists()


def test_the_two_directions_of_a_feeds_flagged_closure_do_not_clash(cli):
    def event(direction, first, last):
        said = {
            "core_details": {"event_type": "work-zone", "road_names": ["SR 12"], "direction": direction},
            "start_date": "2027-06-09T03:00:00Z",
            "end_date": "2027-06-09T09:00:00Z",
            "vehicle_impact": "alternating-one-way",
            "beginning_milepost": first,
            "ending_milepost": last,
        }
        return {"type": "Feature", "id": f"{direction} {first}", "properties": said}

    events = [event("northbound", 1, 2), event("southbound", 2, 1), event("southbound", 3, 2)]
    Path("week.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": events}), "utf-8")
    found = permits(cli, "--json", requests="week.geojson").json
    assert [answer["verdict"] for answer in found["requests"]] == ["approve", "approve", "move"]


def test_two_applicants_for_one_place_on_a_two_lane_road_clash(cli):
    places = ("NB,1,2", "SB,2,1", "SB,3,2")
    rows = (f"SR 12,{place},2027-06-08 22:00,2027-06-09 04:00,1\n" for place in places)
    Path("week.csv").write_text("road,direction,from,to,start,end,lanes\n" + "".join(rows), encoding="utf-8")
    found = permits(cli, "--json", requests="week.csv").json
    assert [answer["verdict"] for answer in found["requests"]] == ["approve", "move", "move"]


def page():
    from wzapp.planner.permits_page import main

    main()


def test_the_page_answers_three_uploads_and_names_a_bad_one():
    def text():
        assert not app.exception
        return " ".join(element.proto.body for element in app.get("html"))

    app = AppTest.from_function(page, default_timeout=120).run()
    assert "Upload these three files" in app.markdown[0].value and COUNTS not in text()
    for uploader, path in zip(app.file_uploader, (RULES, SEGMENTS, REQUESTS), strict=True):
        uploader.set_value((path.name, path.read_bytes(), "text/plain"))
    app.run()
    assert COUNTS in text() and ">P-6</td>" in text()
    assert [button.proto.disabled for button in app.get("download_button")] == [False] * 3
    app.file_uploader[2].set_value(("week.csv", b"a,b\n1,2\n", "text/plain")).run()
    assert "week.csv: has no column" in text() and COUNTS not in text()

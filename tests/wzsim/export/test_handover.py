"""Calendars and WZDx feeds: what they must hold, and that they read back as the same schedule."""

import datetime as dt
import json
import warnings
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from icalendar import Calendar

import optimizer
import wzsim
from wzsim import Closure, InputError, InputWarning

WHOLE_JOB = Path(__file__).parents[2] / "wzapp" / "whole_job.toml"
TEXT = 'A, b; "c" <b>&amp;</b> \\n \\, %2C C:\\New é 道 ' + "long " * 20 + "end"
MILE = 1 / 69.0934  # degrees of latitude
PLACE = {
    "project.start": "2027-11-05 20:00",
    "project.timezone": "America/New_York",
    "location.road": "I-95",
    "location.direction": "northbound",
    "location.agency": "State DOT",
    "location.closed_side": "right",
    "location.coordinates": [[-77, 38], [-77, 38 + MILE / 2], [-77, 38 + 3 * MILE]],  # mileposts 10 to 13
}
# Northbound: two nights in the first lane, and a crossover. Southbound: a lane closure and a full one.
PLAN = (
    Closure(0, 10, "night"),
    Closure(25, 35, "night"),
    Closure(48, 78, "barrier"),
    Closure(86, 96, "night"),
    Closure(106, 120, "blitz"),
)
pytestmark = pytest.mark.filterwarnings("error::wzsim.InputWarning")


def job(settings=None, source=WHOLE_JOB):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return wzsim.load_scenario(source, PLACE | (settings or {}))


@pytest.fixture
def feed(tmp_path):
    def write(scenario, plan=PLAN):
        wzsim.save_schedule(plan, path := tmp_path / "plan.geojson", scenario)
        assert wzsim.load_schedule(path, scenario) == plan
        return json.loads(path.read_text(encoding="utf-8"))

    return write


@pytest.fixture
def calendar(tmp_path):
    def write(scenario, plan=PLAN, name="plan.ics"):
        wzsim.save_schedule(plan, path := tmp_path / name, scenario)
        assert wzsim.load_schedule(path, scenario) == plan
        return Calendar.from_ical(path.read_bytes()).walk("VEVENT")

    return write


def uids(events):
    return [str(each["UID"]) for each in events]


def summary(feature):
    said = feature["properties"]
    return (
        said["core_details"]["direction"],
        said.get("beginning_milepost"),
        said.get("ending_milepost"),
        said["vehicle_impact"],
        " ".join(lane["status"] for lane in said.get("lanes", ())),
    )


def test_a_feed_has_what_the_specification_requires(feed):
    data = feed(job())
    info = data["feed_info"]
    (source,) = info["data_sources"]
    ids = [each["id"] for each in data["features"]]
    assert (data["type"], info["version"], info["publisher"]) == ("FeatureCollection", "4.2", "State DOT")
    assert info["update_date"].endswith("Z") and source["organization_name"] == "State DOT"
    assert len(set(ids)) == 6
    links = []
    for feature in data["features"]:
        said = feature["properties"]
        core = said["core_details"]
        assert (feature["type"], feature["geometry"]["type"]) == ("Feature", "LineString")
        assert (core["event_type"], core["road_names"]) == ("work-zone", ["I-95"])
        assert core["data_source_id"] == source["data_source_id"] and said["location_method"] == "other"
        assert said["start_date"] < said["end_date"] and said["start_date"][-1] == said["end_date"][-1] == "Z"
        flags = [
            said[f"is_{end}_{what}_verified"] for end in ("start", "end") for what in ("date", "position")
        ]
        assert flags == [False] * 4
        assert [(lane["order"], lane["type"]) for lane in said["lanes"]] == [(1, "general"), (2, "general")]
        links.append({each["type"]: ids.index(each["id"]) for each in core["related_road_events"]})
    assert [each.get("first-occurrence") for each in links] == [None, 0, 0, 0, 0, 0]
    assert [each.get("next-occurrence") for each in links] == [1, 2, 4, 4, 5, None]
    assert [each.get("related-work-zone") for each in links] == [None, None, 3, 2, None, None]


def test_each_event_has_its_own_stretch_lanes_and_kind(feed):
    features = feed(job())["features"]
    assert [summary(each) for each in features] == [
        ("northbound", 10, 11, "some-lanes-closed", "open closed"),
        ("northbound", 11, 12, "some-lanes-closed", "open closed"),
        ("northbound", 10, 12, "some-lanes-closed", "shift-left closed"),
        ("southbound", 12, 10, "some-lanes-closed", "closed open"),
        ("southbound", 13, 12, "some-lanes-closed", "open closed"),
        ("southbound", 12, 10, "all-lanes-closed", "closed closed"),
    ]
    for feature in features:
        line = feature["geometry"]["coordinates"]
        posts = [10 + (north - 38) / MILE for _, north in (line[0], line[-1])]
        assert posts == pytest.approx(summary(feature)[1:3], abs=1e-3)


@pytest.mark.parametrize(
    ("open_lanes", "expected"),
    [
        (2, ["open open closed", "open closed open", "closed open open"]),
        (1, ["open closed closed", "open closed closed", "closed closed open"]),
    ],
)
def test_each_pass_closes_its_own_lane(feed, open_lanes, expected):
    lanes = {"mainline.lanes": 3, "work_zone.open_lanes": open_lanes, "stages.1.mileposts": [10, 11]}
    features = feed(job(lanes), tuple(Closure(24 * day, 24 * day + 10, "night") for day in range(3)))[
        "features"
    ]
    assert [summary(each)[-1] for each in features] == expected


@pytest.mark.parametrize("control", ["flagger", "signal", "pilot-car"])
def test_a_two_lane_road_alternates_in_both_directions(feed, control):
    scenario = job({"conventions": "standard", "work_zone.control": control}, "tang-two-lane")
    crew = scenario.crews[0].name
    one, other, later, _ = feed(scenario, (Closure(0, 8, crew), Closure(48, 56, crew)))["features"]
    assert summary(one) == ("northbound", None, None, "alternating-one-way", "alternating-flow")
    assert summary(other) == ("southbound", *summary(one)[1:])
    assert one["geometry"]["coordinates"] == other["geometry"]["coordinates"][::-1]
    assert one["geometry"]["coordinates"][-1] == later["geometry"]["coordinates"][0]


def test_kilometres_are_published_as_miles(feed):
    assert summary(feed(job({"units": "metric"}))["features"][0])[1:3] == (6.214, 6.835)


def test_the_instants_are_right_across_a_change_of_the_clocks(feed, calendar):
    zone = ZoneInfo("America/New_York")
    event = calendar(job())[1]
    said = feed(job())["features"][1]["properties"]
    assert event.start == dt.datetime(2027, 11, 6, 21, tzinfo=zone)
    assert event.end == dt.datetime(2027, 11, 7, 7, tzinfo=zone)
    assert (said["start_date"], said["end_date"]) == ("2027-11-07T01:00:00Z", "2027-11-07T12:00:00Z")
    assert calendar(job({"project.timezone": None}))[1].start == dt.datetime(2027, 11, 6, 21)


def test_text_stays_text(feed, calendar):
    scenario = job({"name": TEXT, "location.road": TEXT, "location.agency": TEXT, "crews.1.name": TEXT})
    plan = (Closure(0, 10, TEXT),)
    (event,) = calendar(scenario, plan)
    data = feed(scenario, plan)
    assert event["SUMMARY"] == f"Right lane closed: {TEXT}"
    assert event["LOCATION"] == f"{TEXT} northbound, milepost 10 to 11"
    assert event["DESCRIPTION"].splitlines()[-2:] == [f"Crew: {TEXT}", TEXT]
    assert data["feed_info"]["publisher"] == TEXT
    assert data["features"][0]["properties"]["core_details"]["road_names"] == [TEXT]


def test_a_new_plan_updates_the_events_of_its_own_job(calendar):
    before = calendar(job())
    later = tuple(Closure(each.start + 24, each.end + 24, each.crew) for each in PLAN)
    after = calendar(job({"costs.value_of_time": 40, "project.start": "2027-11-12 20:00"}), later)
    assert uids(after) == uids(before) and len(set(uids(after))) == 5
    assert after[0]["SEQUENCE"] > before[0]["SEQUENCE"]
    for other in ({"name": "Another"}, {"location.road": "I-64"}, {"stages.2.mileposts": [14, 10]}):
        assert not set(uids(calendar(job(other), name="other.ics"))) & set(uids(before))


def test_a_named_job_keeps_the_ids_that_it_was_released_with(feed, calendar):
    assert uids(calendar(job()))[0] == "846ba936-ac54-55f7-92cb-aa212e91c619-1"
    assert feed(job())["features"][0]["id"] == "a432e4ff-4531-5efa-81f2-2b96c6cb0aa9"


def test_each_starter_is_a_job_of_its_own_and_stays_so_when_planned_again(cli, feed, calendar):
    def ids(file, settings=None):
        scenario = job(settings, file)
        plan = (Closure(0, 10, "standard"),)
        return {*uids(calendar(scenario, plan, f"{file}.ics")), feed(scenario, plan)["features"][0]["id"]}

    cli("init", "a.toml")
    cli("init", "b.toml")
    assert not ids("a.toml") & ids("b.toml")
    assert ids("a.toml") == ids("a.toml", {"project.start": "2027-11-12 20:00", "project.length": 6})
    released = {"name": "My resurfacing project"}
    assert not ids("a.toml", released) & ids("b.toml", released | {"project.length": 6})


def test_a_feeds_source_is_the_agency(feed):
    def source(settings):
        return feed(job(settings))["feed_info"]["data_sources"][0]["data_source_id"]

    assert source({}) == source({"name": "Another"}) != source({"location.agency": "A county"})


def test_a_calendar_names_no_method_as_it_has_no_organizer(calendar, tmp_path):
    calendar(job())
    assert "METHOD" not in Calendar.from_ical((tmp_path / "plan.ics").read_bytes())


def test_a_plan_for_the_rest_leaves_finished_closures_alone(calendar):
    nights = tuple(Closure(24 * day, 24 * day + 10, "night") for day in range(7))
    before = calendar(job(), nights, "nights.ics")
    assert uids(calendar(job({"project.completed": 2}), nights[2:], "new.ics")) == uids(before)[2:]
    calendar(job())  # of uneven closures, whose number only the earlier file tells
    assert uids(calendar(job({"project.completed": 2}), PLAN[2:])) == uids(before)[2:5]
    assert uids(calendar(job({"project.completed": 4}), PLAN[3:])) == uids(before)[3:5]


def test_closures_that_are_dropped_are_named(calendar):
    calendar(job())
    with pytest.warns(InputWarning, match="drops: Wed 10 Nov 06:00 to 20:00. Delete"):
        assert len(calendar(job(), PLAN[:4])) == 4


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("plan.ics", ["project.start"]),
        ("plan.geojson", list(PLACE)),
    ],
)
def test_missing_keys_are_asked_for_before_the_search(cli, monkeypatch, name, keys):
    monkeypatch.setattr(optimizer, "solve", lambda *_, **__: pytest.fail("The search began."))
    outcome = cli("optimize", "tang-b", "--out", name)
    assert outcome.code == 2 and [key for key in PLACE if key in outcome.err] == keys
    assert not Path(name).exists()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"location.closed_side": None}, "location.closed_side"),
        ({"stages.2.mileposts": None}, r"stages\[2\].mileposts"),
        ({"project.mileposts": [10, 12]}, r"take in stages\[2\]"),
    ],
)
def test_nothing_is_guessed(feed, settings, words):
    with pytest.raises(InputError, match=words):
        feed(job(settings))


def event(name, day=6, road="Interstate 95", direction="northbound", kind="work-zone", **more):
    core = {"event_type": kind, "road_names": [road], "direction": direction}
    times = {"start_date": f"2027-11-{day:02}T02:00:00Z", "end_date": f"2027-11-{day:02}T08:59:59Z"}
    said = {"core_details": core, **times, "vehicle_impact": "some-lanes-closed", **more}
    return {"id": name, "type": "Feature", "properties": said}


@pytest.fixture
def read(tmp_path):
    def read(features, settings=None):
        text = json.dumps({"type": "FeatureCollection", "features": features})
        (path := tmp_path / "state.geojson").write_text(text, encoding="utf-8")
        return wzsim.load_schedule(path, job({"stages.2.direction": "main"} | (settings or {})))

    return read


def test_an_agencys_feed_gives_this_projects_closures(read):
    far = {"geometry": {"type": "LineString", "coordinates": [[-77, 39], [-77, 39.1]]}}
    features = [
        event("full", 9, "I-95 NB", vehicle_impact="all-lanes-closed"),
        event("lane"),
        event("same times"),
        event("other road", 7, "I-195"),
        event("south", 7, direction="southbound"),
        event("route", 7, kind="detour"),
        event("off", 7, event_status="cancelled"),
        event("shoulder", 7, vehicle_impact="all-lanes-open"),
        event("posts", 7, beginning_milepost=80, ending_milepost=82),
        event("map", 7) | far,
        event("past", 1),
    ]
    with pytest.warns(InputWarning) as caught:
        assert read(features) == (Closure(2, 9, "night"), Closure(73, 80, "blitz"))
    said = "\n".join(str(each.message) for each in caught)
    for words in (
        "1 on a road other than I-95 (event 'other road')",
        "1 in a direction other than northbound (event 'south')",
        "1 of the type 'detour', not a work zone (event 'route')",
        "1 cancelled (event 'off')",
        "1 with no traffic lane shut (event 'shoulder')",
        "2 on another part of the road (events 'posts', 'map')",
        "1 over before project.start (event 'past')",
        "'same times': priced as one closure",
        "'full': priced with the crew 'blitz'",
    ):
        assert words in said


@pytest.mark.parametrize(
    ("features", "settings", "words"),
    [
        ([event("a")], {"crews.3.closure": "lane"}, "'night' or 'barrier'. Name one in project.use_crews"),
        (
            [event("a")],
            {"project.timezone": None, "location.road": None},
            "location.road .* project.timezone",
        ),
        ([event("a", road="I-64")], {}, "no closure of this project. Left out: 1 on a road other"),
        ([event("a", end_date="2027-11-06T09:00:00")], {}, "'a': end_date is"),
        ([event("a", end_date="2027-11-06T01:00:00Z")], {}, "'a': does not end after"),
        ([event("a"), event("b", start_date="2027-11-06T03:00:00Z")], {}, "'b': overlaps event 'a'"),
        ([{"properties": {"name": "a park"}}], {}, "number 1: has no 'road_names'"),
        ([None], {}, "not laid out as in WZDx"),
    ],
)
def test_a_feed_that_is_unclear_is_refused(read, features, settings, words):
    with pytest.raises(InputError, match=words):
        read(features, settings)


def test_a_feed_that_was_cut_short_is_refused(tmp_path):
    (path := tmp_path / "state.geojson").write_text('{\n"features": [{"id": ', encoding="utf-8")
    with pytest.raises(InputError, match="its JSON is broken at line 2"):
        wzsim.load_schedule(path, job())

"""Segments and ramps in the planner's tables."""

import html
import re
from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

import wzsim
from wzapp.classroom.uploads import uploaded_scenario
from wzapp.planner.checks import BLANK, check
from wzapp.planner.draft import COMMUTER_DAY, Draft
from wzapp.planner.inventory import FILL
from wzsim import Closure
from wzsim.export.scenario_file import scenario_toml
from wzsim.scenario.conversion import converted_exactly

pytestmark = pytest.mark.filterwarnings("ignore::wzsim.InputWarning")
DETOUR = {"length": 4, "speed": 35, "capacity": 1500, "upstream": 0.5, "downstream": 0.5}
FLOWS = [300.0 + 10 * hour for hour in range(24)]
UNSEEN = {
    "mainline.lanes": 2,
    "mainline.traffic": {"aadt": 40000, "shape": "rural-freeway", "split": 0.6, "factor": 1.1},
    "mainline.opposing_traffic": {"volumes": FLOWS},
    "segments": [
        {"mileposts": [0, 3], "traffic": {"volumes": FLOWS}, "opposing_traffic": {"volumes": FLOWS[::-1]}},
        {"mileposts": [3, 6], "traffic": {"aadt": 30000, "percent": list(COMMUTER_DAY)}, "speed": 60},
        {"mileposts": [11, 6], "capacity": 4100, "windows": ["Mon,Wed 20:00-06:00", "Sat"], "name": "Last"},
    ],
    "ramps.1.traffic": {"aadt": 4000, "shape": "arterial"},
    "detour": DETOUR | {"segments": ["Posts 0 to 3"]},
}
RAMPS_ONLY = {"segments": [], "mainline.lanes": 2, "mainline.traffic.volumes": FLOWS, "project.length": 22}
BOTH_WAYS = {"stages": [{"name": "North"}, {"name": "South", "direction": "opposing"}]}


def opened(draft=None):
    app = AppTest.from_string("from wzapp.planner.page import main\nmain()", default_timeout=120).run()
    if draft:
        app.session_state["planner"].draft = draft
        app.session_state["planner"].edition += 1
    return app.run(), app.session_state["planner"]


def draft_of(settings=None):
    return Draft.of(wzsim.load_scenario("corridor", settings))


def edit(app, name, edited=None, added=(), deleted=()):
    """AppTest cannot type into a table, so the table is handed the edits as Streamlit tells them."""
    form = app.session_state["planner"]
    table, _ = form.held[form.key(name)]
    edits = {"edited_rows": edited or {}, "added_rows": added, "deleted_rows": deleted}
    form.draft.put(name, table.stored(edits))
    assert not app.run().exception


def messages(app, kind):
    bodies = (element.proto.body for element in app.get("html"))
    return [html.unescape(re.sub("<.*?>", "", body)) for body in bodies if f'"message {kind}"' in body]


def segment(start, end, aadt, **cells):
    return {"mileposts[1]": start, "mileposts[2]": end, "lanes": 2, "traffic.aadt": aadt, **cells}


@pytest.mark.parametrize(
    "settings",
    [
        {},
        UNSEEN,
        BOTH_WAYS,
        RAMPS_ONLY,
    ],
)
def test_a_corridor_that_is_opened_and_saved_loses_nothing(settings):
    scenario = wzsim.load_scenario("corridor", settings)
    from_form = check(Draft.of(scenario)).scenario
    saved = uploaded_scenario({"s.toml": scenario_toml(from_form).encode()})
    assert check(Draft.of(saved)).scenario.model_dump() == from_form.model_dump() == scenario.model_dump()


def test_switching_units_converts_the_tables_and_the_detour_keeps_its_segment():
    draft = draft_of(UNSEEN)
    before, rows = check(draft).scenario, draft.values["segments"]
    exact = converted_exactly(draft.values, "metric") | {"detour.segments": ["Posts 0 to 4.82803"]}
    draft.convert("metric")
    after = check(draft).scenario
    assert (after.segments[1].speed, after.ramps[0].extra_length) == (97, 4.83)
    assert after.detour.segments == ("Posts 0 to 4.83",)
    after = check(replace(draft, values=exact)).scenario
    in_miles, in_km = (wzsim.evaluate(job, [Closure(1, 45, "paver")]).cost for job in (before, after))
    assert in_km.to_dict() == pytest.approx(in_miles.to_dict()) and in_km.ramps > 0
    draft.convert("us")
    assert draft.values["segments"] == rows


def test_a_blank_capacity_is_estimated_from_the_lanes():
    draft = Draft.of(wzsim.load_scenario("tang-a"))
    draft.put("mainline.capacity", None)
    draft.put("mainline.lanes", None)
    assert check(draft).errors == {"mainline.lanes": BLANK}
    draft.put("mainline.lanes", 2)
    assert 3500 < check(draft).scenario.mainline.capacity < 4800


@pytest.mark.slow
def test_typed_rows_stand_in_for_the_traffic_the_lanes_and_the_amount_of_work():
    draft = Draft.of(wzsim.load_scenario("i94"))
    draft.forms["mainline.traffic"] = "aadt"
    draft.values |= {"mainline.traffic.shape": "urban-freeway", "mainline.traffic.split": 0.6}
    for key in ("mainline.lanes", "mainline.capacity", "project.length", "work_zone.open_lanes"):
        draft.put(key, None)
    app, form = opened(draft)
    assert form.checked.errors.keys() == {"mainline.traffic.aadt", "mainline.lanes", "project.length"}
    second = segment(2, 5, 50000, lanes=3, truck_share=12, windows="Sat; Mon-Thu 20:00-06:00")
    edit(app, "segments", {0: segment(0, 2, 30000)}, added=[second, {}])
    edit(app, "ramps", {0: {"name": "On", "mileposts[1]": 1, "mileposts[2]": 1.2, "traffic.aadt": 900}})
    scenario = form.checked.scenario
    assert scenario.project.length == 2 * 2 + 3 * 3
    typed = scenario.segments[1]
    assert (typed.truck_share, typed.windows) == (0.12, ("Sat", "Mon-Thu 20:00-06:00"))
    assert (typed.traffic.shape, typed.traffic.split[0]) == ("urban-freeway", 0.6)
    assert scenario.ramps[0].traffic.split[0] == 1
    needed = [field.label for field in app.number_input if field.label.endswith("*")]
    assert needed and not [label for label in needed if label.startswith(("AADT", "Lanes", "Amount", "Road"))]


@pytest.mark.slow
def test_an_error_stands_under_its_table_and_names_the_row():
    app, form = opened(draft_of())
    for name, edits, error in [
        ("segments", {1: {"truck_share": 150}}, "Row 2 (Exits 2 to 5), “Trucks”: This must be at most 100%"),
        ("segments", {1: {"mileposts[1]": 2}}, "“From”: The posts overlap the posts of segment 1 from"),
        ("segments", {1: {"mileposts[1]": 3}}, "The segments leave a gap from milepost 2.5 to 3."),
        ("segments", {2: {"mileposts[2]": None}}, "Row 3 (Exits 5 to 7), “To”: Fill this in."),
        ("segments", {2: {"traffic.aadt": None}}, "Row 3 (Exits 5 to 7), “AADT”: Fill this in."),
        ("segments", {0: {"traffic.aadt": 400000}}, "Row 1 (South of exit 2), “AADT”: This averages"),
        ("ramps", {1: {"windows": "nights"}}, "Row 2 (Exit 5 on), “Permitted hours”: "),
    ]:
        edit(app, name, edits)
        summary, at_table = messages(app, "error")
        assert error in at_table and not re.search(r"\[\d", at_table + summary)
        form.draft.values[name] = draft_of().values[name]


@pytest.mark.slow
def test_what_has_no_column_stays_with_its_row_until_a_cell_replaces_it():
    app, form = opened(draft_of(UNSEEN | {"project.mileposts": [3, 11]}))
    assert "Hourly flows came with the file, and are kept, in row 1 (Posts 0 to 3)." in messages(app, "note")
    edit(app, "segments", {0: {"traffic.aadt": 20000}})
    first = form.checked.scenario.segments[0]
    assert (first.traffic.volumes, first.traffic.aadt, first.opposing_traffic.volumes[0]) == (
        None,
        20000,
        530,
    )
    app.multiselect(key=form.key("detour.segments")).set_value(["Last"]).run()
    edit(app, "segments", {1: {"lanes": 3}}, deleted=[0])
    kept, _ = form.checked.scenario.segments
    assert (kept.lanes, kept.traffic.percent) == (3, COMMUTER_DAY)
    assert form.checked.scenario.detour.segments == ("Last",)


@pytest.mark.slow
def test_an_inventory_fills_in_the_table_once_its_questions_are_answered():
    draft = draft_of()
    draft.put("mainline.traffic.shape", "urban-freeway")
    app, form = opened(draft)
    rows = b"Route,Begin MP,End MP,AADT,Num Lanes\nI-5,0,4,40000,4\nI-5,4,20,60000,6\nI-84,0,20,9000,4\n"
    app.file_uploader(key=form.key("inventory")).set_value(("district.csv", rows, "text/csv")).run()

    def fill():
        assert not next(button for button in app.button if button.label == FILL).click().run().exception
        return messages(app, "error")

    [question] = fill()
    assert "district.csv" in question and "'Num Lanes' is of one direction or of both" in question
    app.selectbox(key=form.key("inventory lanes")).set_value("both")
    assert "“Road name”" in fill()[0] and len(form.checked.scenario.segments) == 5
    app.text_input(key=form.key("location.road")).set_value("I-5")
    assert not fill()
    assert any(note.startswith("district.csv") and "both" in note for note in messages(app, "note"))
    app.selectbox(key=form.key("mainline.traffic.shape")).set_value("rural-freeway").run()
    read = [
        (row.mileposts, row.lanes, row.traffic.aadt, row.traffic.shape)
        for row in form.checked.scenario.segments
    ]
    assert read == [((0, 4), 2, 40000, "rural-freeway"), ((4, 11), 3, 60000, "rural-freeway")]


@pytest.mark.slow
def test_the_page_plans_a_corridor_and_draws_its_job_first():
    app, _ = opened(draft_of({"project.length": 3, "project.max_duration": 168, "variability.demand_cv": 0}))
    app.session_state["tab"] = "Details"
    assert not app.run().exception
    assert sum(part.length for part in app.session_state["answers"].shown.result.closures) == pytest.approx(3)
    assert "The job along the road" in next(
        text.value for text in app.markdown if text.value.startswith("**")
    )

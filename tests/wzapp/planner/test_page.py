import re
from pathlib import Path

import openpyxl
import psutil
import pytest
from playwright.sync_api import expect
from streamlit.testing.v1 import AppTest

import optimizer
import wzsim
from tests.wzapp.servers import serve, wait_until_drawn
from wzapp.planner.checks import check
from wzapp.planner.sections import ASSUMED
from wzapp.planner.typical_jobs import start_from
from wzsim.support import bundle

FILES = Path(__file__).parents[2] / "wzsim" / "readers" / "counts" / "files"
NAME = "<b>x</b> **y** [z](w) $a$"
JOB = {
    "Free-flow speed (mph)": 65,
    "Lanes in this direction": 2,
    "Road capacity (vph)": 4400,
    "Amount of work (lane-miles)": 3,
    "Time allowed (days)": 2.5,
    "Speed past the closure (mph)": 45,
    "Setup and removal time (hours)": 1.5,
    "Setup and removal cost ($)": 3000,
    "Crew name": NAME,
    "Cost of work ($ per lane-mile)": 90000,
    "Time for work (hours per lane-mile)": 9,
    "Value of time ($ per vehicle-hour)": 30,
}


@pytest.fixture(scope="module")
def server(browser):
    yield from serve("plan")


def field(page, label):
    return page.get_by_label(label).and_(page.locator("input")).first


def upload(page, place, file):
    page.locator(f".st-key-{place} input[type=file]").set_input_files(file)


def download(page, button, folder):
    wait_until_drawn(page)
    with page.expect_download() as started:
        page.get_by_role("button", name=button).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def test_from_an_empty_page_and_a_count_to_a_workbook_priced_at_the_cost_shown(page, server, tmp_path):
    page.goto(server[1])
    page.get_by_text("Upload a count", exact=True).click()
    upload(page, "field-mainline-traffic", FILES / "tube_48h.csv")
    page.get_by_text("Traffic was counted in tube_48h.csv").wait_for()
    for label, value in JOB.items():
        field(page, label).fill(str(value))
        field(page, label).blur()
    page.get_by_role("button", name="Find the schedule").click()
    page.get_by_role("button", name="Download the workbook").wait_for()
    answer = page.locator(".st-key-answer")
    shown = re.search(r"\$([\d,]+)", answer.locator(".headline").first.inner_text())[1]
    workbook, report, file = (
        download(page, button, tmp_path)
        for button in ("Download the workbook", "Download the report", "Save the scenario file")
    )
    scenario = wzsim.load_scenario(file)
    priced = wzsim.evaluate(scenario, wzsim.load_schedule(workbook, scenario))
    assert f"{priced.expected.total:,.0f}" == shown != f"{priced.cost.total:,.0f}" and not priced.violations
    assert (scenario.project.max_duration, scenario.units, scenario.crews[0].name) == (60, "us", NAME)
    assert shown in report.read_text(encoding="utf-8") and "<b>x" not in report.read_text(encoding="utf-8")
    expect(answer).to_contain_text(NAME)
    assert not answer.locator("b, a, .katex, strong:text-is('y')").count()

    field(page, "Amount of work").fill("2")
    field(page, "Amount of work").blur()
    page.get_by_text("The form has changed").wait_for()
    page.get_by_role("button", name="Download the workbook").wait_for(state="detached")
    expect(answer).not_to_contain_text(shown)

    page.goto(server[1])
    page.get_by_text("Open a saved scenario file").click()
    upload(page, "scenario-file", file)
    page.get_by_text("It came with the scenario file").wait_for()
    assert download(page, "Save the scenario file", tmp_path / "again").read_text(
        encoding="utf-8"
    ) == file.read_text(encoding="utf-8")
    for label, value in JOB.items():
        expect(field(page, label)).to_have_value(str(value))
    assert {each.laddr.ip for each in psutil.Process(server[0].pid).net_connections()} == {"127.0.0.1"}


@pytest.mark.filterwarnings("ignore::wzsim.InputWarning")
def test_from_an_aadt_and_a_share_of_trucks_to_a_rate_sheet(page, server, tmp_path):
    page.goto(server[1])
    page.get_by_role("link", name="Rate sheet").click()
    page.get_by_text("The rates appear once these are filled in or mended: AADT").wait_for()
    for label, value in {"Trucks (%)": 18, "AADT, both directions": 42000}.items():
        field(page, label).fill(str(value))
        field(page, label).blur()
    page.get_by_role("button", name="Download the workbook").wait_for()
    workbook = download(page, "Download the workbook", tmp_path)
    sheet = optimizer.rates(download(page, "Save the scenario file", tmp_path))
    road = sheet.scenario.mainline
    assert (road.traffic.aadt, road.traffic.shape) == (42000, "rural-freeway")
    assert sheet.scenario.costs.truck_share == 0.18
    answer = page.locator(".st-key-answer")
    expect(answer).to_contain_text(f"{sheet.daily['fri']:,.0f}")
    expect(answer).to_contain_text("taken to be 1 mile long")
    daily = next(row for row in openpyxl.load_workbook(workbook)["Rates"].values if row[0] == "All day")
    assert daily[1:8] == pytest.approx(tuple(sheet.daily.values()))


def test_a_question_is_answered_from_a_list_and_the_form_outlasts_another_page(page, server, tmp_path):
    (tmp_path / "c.csv").write_text(
        (FILES / "two_way_total.csv").read_text(encoding="utf-8").replace("Channel 2", NAME)
    )
    page.goto(server[1])
    page.get_by_text("Upload a count", exact=True).click()
    upload(page, "field-mainline-traffic", tmp_path / "c.csv")
    question = page.get_by_role("combobox", name="Which column holds")
    question.scroll_into_view_if_needed()
    wait_until_drawn(page)
    question.click()
    page.get_by_role("option", name=NAME).click()
    read = page.get_by_text(f"Traffic was counted in c.csv, column {NAME}")
    read.wait_for()
    page.keyboard.press("Escape")
    assert not page.locator("b, .katex, a[href=w], strong:text-is('y')").count()
    page.get_by_role("link", name="Strategies").click()
    page.get_by_role("heading", name="Compare strategies").wait_for()
    page.get_by_role("link", name="Planner").click()
    read.wait_for()


def test_a_new_user_goes_from_an_aadt_to_a_contractors_sheet_and_checks_a_schedule(page, server, tmp_path):
    page.goto(server[1])
    page.wait_for_url("**/planner")
    page.get_by_text("Freeway resurfacing at night").click()
    page.get_by_text("Check the assumptions").wait_for()
    assert not page.get_by_text(re.compile("lesson|classroom", re.I)).count()
    for label, value in {"AADT, both": 90000, "Amount of work": 3, "Time allowed": 7}.items():
        field(page, label).fill(str(value))
        field(page, label).blur()
    page.get_by_role("button", name="Find the schedule").click()
    page.get_by_text("These are assumed from the typical job").wait_for()
    needs = page.get_by_text("For a WZDx feed, the form needs")
    expect(needs).to_contain_text("“Road name”, “Direction of travel”")
    expect(page.get_by_role("button", name="Download the feed")).to_be_disabled()
    page.get_by_text("Road name, map and time zone").click()
    field(page, "Road name").fill("I-35W")
    field(page, "Road name").blur()
    expect(needs).to_contain_text("needs “Direction of travel”")
    sheet = download(page, "Download the contractor's sheet", tmp_path).read_text("utf-8")
    assert "I-35W" in sheet and "$" not in sheet
    calendar = download(page, "Download the calendar", tmp_path)

    page.get_by_role("link", name="Check a schedule").click()
    upload(page, "schedule-upload", calendar)
    headline = page.locator(".st-key-answer .headline").first
    expect(headline).to_contain_text("The schedule passes")
    (tmp_path / "theirs.csv").write_text("start_day,start_time,end_day,end_time\n2,07:00,2,15:00\n")
    upload(page, "schedule-upload", tmp_path / "theirs.csv")
    expect(headline).to_contain_text("The schedule fails")
    expect(page.locator(".st-key-answer")).to_contain_text("outside “Hours when a lane may be closed”")


def test_segments_that_are_pasted_are_saved_and_outlast_another_page(page, server, tmp_path):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto(server[1])
    page.get_by_text("Freeway resurfacing at night").click()
    page.get_by_text("Its figures are assumptions").wait_for()
    field(page, "Time allowed").fill("40")
    page.get_by_text("Segments and ramps, where").click()
    wait_until_drawn(page)
    rows = "Rural\t0\t2\t3\t48,000\t12\nTown\t2\t3.5\t4\t90000\t\t55\tSun-Thu 21:00-05:00; Sat"
    page.evaluate("rows => navigator.clipboard.writeText(rows)", rows)
    page.locator(".st-key-table-segments .dvn-scroller").click(position={"x": 80, "y": 52})
    expect(page.locator(".st-key-table-segments td[aria-selected=true]")).to_be_attached()
    page.keyboard.press("Control+V")
    expect(page.get_by_role("button", name="Save the scenario file")).to_be_enabled()
    page.get_by_role("link", name="Check a schedule").click()
    page.get_by_text("Upload a schedule").wait_for()
    page.get_by_role("link", name="Planner").click()
    expect(page.locator(".st-key-table-segments td", has_text="Town")).to_be_attached()
    rural, town = wzsim.load_scenario(download(page, "Save the scenario file", tmp_path)).segments
    assert (rural.name, rural.traffic.aadt, rural.truck_share, rural.lanes) == ("Rural", 48000, 0.12, 3)
    assert (town.mileposts, town.speed, town.windows) == ((2, 3.5), 55, ("Sun-Thu 21:00-05:00", "Sat"))


def opened(example=None):
    app = AppTest.from_string("from wzapp.planner.page import main\nmain()", default_timeout=120).run()
    return app.selectbox(key="example@0").set_value(example).run() if example else app


def errors(app):
    """Each error's text, by the label of the field above it."""
    found, label = {}, None
    for each in app.main:
        if each.type == "html" and "message error" in each.proto.body:
            found[label] = re.sub("<.*?>", "", each.proto.body)
        label = getattr(each, "label", label) if each.type != "html" else label
    return found


def test_an_error_stands_under_its_field_and_opens_the_expander_that_hides_it():
    app = opened("i94")
    app.number_input(key="limits.reliability@1").set_value(120).run()
    assert errors(app) == {"Reliability (%)": "This must be at most 99.9%, not 120%."}
    assert [each.label for each in app.expander if each.proto.expanded] == ["Reliability and other limits"]


def test_a_value_is_kept_though_streamlit_drops_its_callback():
    app = opened("i94")
    app.session_state["work_zone.setup_cost@1"] = 1234.0  # which calls nothing back
    assert app.run().number_input(key="work_zone.setup_cost@1").value == 1234
    assert app.session_state["planner"].checked.scenario.work_zone.setup_cost == 1234


def test_blanks_are_marked_only_once_a_schedule_is_asked_for():
    app = opened()
    assert not errors(app)
    next(each for each in app.button if each.label == "Find the schedule").click().run()
    needed = {each.label for each in app.number_input if each.label.endswith("*")}
    assert len(needed) == 10 and {errors(app)[label] for label in needed} == {"Fill this in."}


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["multilane", "two-lane"])
def test_the_starred_fields_of_an_empty_form_are_enough_for_a_schedule(layout):
    typed = JOB | {"AADT, both directions (vehicles a day)": 3000, "Time allowed (days)": 1}
    typed["Amount of work (lane-miles)"] = 1
    app = opened().selectbox(key="mainline.layout@0").set_value(layout).run()
    for each in app.number_input:
        if each.label.endswith(" *"):
            each.set_value(typed[each.label.removesuffix(" *")])
    next(each for each in app.button if each.label == "Find the schedule").click().run()
    assert not app.exception and not errors(app)
    assert sum(each.length for each in app.session_state["outcome"].result.closures) == pytest.approx(1)


def test_an_error_among_a_typical_jobs_assumptions_unfolds_them():
    app = opened()
    form = app.session_state["planner"]
    start_from(form.draft, "flagger")
    assert not any(each.proto.expanded for each in app.run().expander)
    app.number_input(key="costs.truck_share@0").set_value(120).run()
    assert [each.label for each in app.expander if each.proto.expanded] == [ASSUMED]


@pytest.mark.slow
@pytest.mark.parametrize("name", bundle.scenarios())
def test_showing_a_scenario_changes_nothing_in_it(name):
    app = opened(name).run()
    assert not app.exception and not errors(app)
    assert (
        check(app.session_state["planner"].draft).scenario.model_dump()
        == wzsim.load_scenario(name).model_dump()
    )


def test_switching_units_converts_what_the_fields_show():
    app = opened("i94").radio(key="units@1").set_value("metric").run()
    length = app.number_input(key="project.length@2")
    assert (length.label, length.value) == ("Amount of work (lane-km) *", 16.09344)


@pytest.mark.slow
def test_the_answer_on_other_roads_fills_in_the_patience():
    app = opened("tang-a")
    form = app.session_state["planner"]

    def question():
        return app.radio(key=form.key("other roads"))

    assert question().value == "unknown"
    question().set_value("few").run()
    assert "Use the standard conventions" in form.checked.errors["drivers.patience[1]"]
    next(each for each in app.button if each.label == "Use the standard conventions").click().run()
    assert form.checked.scenario.drivers.patience == (15, 60)
    app.number_input(key=form.key("drivers.patience[2]")).set_value(45.0).run()
    assert question().value is None and form.checked.scenario.drivers.patience == (15, 45)
    question().set_value("none").run()
    assert form.checked.scenario.drivers.patience is None
    assert question().value == form.checked.scenario.uncertainty.other_roads == "none"
    question().set_value("unknown").run()
    assert question().value == "unknown" and form.checked.scenario.uncertainty.other_roads is None
    app.number_input(key=form.key("uncertainty.capacity_cv")).set_value(5.0).run()
    assert form.checked.scenario.uncertainty.capacity_cv == 0.05


@pytest.mark.slow
def test_the_answer_on_weather_fills_in_the_share_of_days_lost():
    app = opened("i94")
    form = app.session_state["planner"]

    def question():
        return app.radio(key=form.key("days in ten"))

    assert question().value == 0
    question().set_value(3).run()
    assert form.checked.scenario.weather.lost_share == (0.3,) and question().value == 3
    app.text_input(key=form.key("weather.lost_share")).set_value("25").run()
    assert form.checked.scenario.weather.lost_share == (0.25,) and question().value is None
    question().set_value(0).run()
    assert form.checked.scenario.weather is None

"""The planner's main page, as a user meets it in a browser."""

import json
import re
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect

import wzsim
from tests.wzapp.layout import faults
from tests.wzapp.planner.browsing import choose, download, field, fill, open_tab, upload
from tests.wzapp.servers import serve, wait_until_drawn
from wzapp.planner.sections import SECTIONS

FILES = Path(__file__).parents[2] / "wzsim" / "readers" / "counts" / "files"
NAME = "<b>x</b> **y** [z](w) $a$"
MARKUP = "b, .katex, a[href=w], strong:text-is('y')"
QUESTION = (
    "Road and job",
    "Lanes each way",
    "AADT",
    "Amount of work",
    "Time allowed",
    "Queue limit",
    "Hours when",
)
pytestmark = pytest.mark.filterwarnings("ignore::wzsim.InputWarning")


@pytest.fixture(scope="module")
def server(browser):
    yield from serve("plan")


@pytest.fixture
def planner(page, server):
    page.set_viewport_size({"width": 1280, "height": 800})
    page.goto(server[1])
    answered(page)
    return page


def headline(page):
    return page.locator(".st-key-headline .headline")


def answered(page, unlike=None):
    """The headline, once it is current and differs from the one given."""
    if unlike:
        expect(headline(page)).not_to_have_text(unlike)
    page.locator(".st-key-headline .current").wait_for(state="attached")
    wait_until_drawn(page)
    return headline(page).inner_text()


def total(page):
    return int(re.search(r"costing \$([\d,]+)", answered(page))[1].replace(",", ""))


def change(page, values):
    """Fill in each field, and wait for its answer."""
    for label, value in values.items():
        before = answered(page)
        fill(page, {label: value})
        answered(page, unlike=before)


def open_example(page, name):
    before = answered(page)
    page.get_by_role("button", name="Open a job").click()
    choose(page, "Or an example", f"{name}:")
    answered(page, unlike=before)


def expect_on_one_screen(page):
    parts = [page.locator(part) for part in ("#calendar .row >> nth=-1", ".fact >> nth=0", ".fact >> nth=1")]
    parts += [
        headline(page),
        page.locator(".st-key-downloads"),
        *(field(page, label) for label in QUESTION[3:]),
    ]
    for part in parts:
        expect(part).to_be_in_viewport(ratio=0.99)
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollTop") == 0


def test_a_newcomer_plans_their_own_road_with_five_fields_and_no_scrolling(planner, cli, tmp_path):
    expect_on_one_screen(planner)
    for label in QUESTION:
        expect(field(planner, label)).to_be_in_viewport(ratio=0.99)
    assert not planner.get_by_text(re.compile("lesson|classroom", re.I)).count()
    before = answered(planner)
    choose(planner, "Road and job", "Rural interstate")
    answered(planner, unlike=before)
    change(planner, {"AADT": 52000, "Lanes each way": 3, "Amount of work": 30, "Time allowed": 40})
    expect_on_one_screen(planner)
    file, workbook = (download(planner, button, tmp_path) for button in ("Save", "Workbook"))
    scenario = wzsim.load_scenario(file)
    assert (scenario.mainline.lanes, scenario.mainline.traffic.aadt) == (3, 52000)
    priced = wzsim.evaluate(scenario, wzsim.load_schedule(workbook, scenario))
    assert round(priced.expected.total) == total(planner) and not priced.violations
    assert round(json.loads(cli("optimize", file, "--json").out)["expected"]["total"]) == total(planner)


def test_a_browser_that_draws_the_fields_late_shows_their_values(page, server):
    held = []
    page.route("**/NumberInput*.js", lambda request: held.append(request))
    page.goto(server[1])
    page.locator(".st-key-headline .current").wait_for(state="attached")
    [request] = held
    request.continue_()
    expect(field(page, "AADT")).to_have_value("90000")


@pytest.mark.parametrize("example", ["i94", "corridor"])
def test_a_long_plan_fits_the_screen_too(planner, example):
    open_example(planner, example)
    expect_on_one_screen(planner)


@pytest.mark.parametrize("width", [390, 1280])
def test_no_tab_has_a_fault_of_layout(planner, width):
    planner.set_viewport_size({"width": width, "height": 800})
    open_example(planner, "i94")
    for name in ("Closures", *SECTIONS, "Plan", "Details"):
        open_tab(planner, name)
        if name == "Details":
            planner.locator(".st-key-details .main-svg").first.wait_for()
        wait_until_drawn(planner)
        planner.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")  # from under the page's bar
        assert faults(planner) == [], name


def test_an_outdated_answer_is_marked_and_cannot_be_downloaded(planner):
    before = answered(planner)
    fill(planner, {"AADT": -5})
    expect(planner.locator(".st-key-status")).to_contain_text("This answer is out of date. Mend “AADT")
    expect(headline(planner)).to_have_text(before)
    expect(planner.locator(".st-key-answer")).to_have_css("opacity", "0.4")
    for label in ("Contractor's sheet", "Report", "Workbook", "Calendar"):
        expect(planner.locator(".st-key-downloads").get_by_role("button", name=label)).to_be_disabled()
    fill(planner, {"AADT": 90000})
    expect(planner.get_by_role("button", name="Workbook")).to_be_enabled()
    expect(planner.locator(".st-key-answer")).to_have_css("opacity", "1")


def edit_cell(page, row, text):
    """Type over the start of a closure."""
    table = page.locator(".st-key-closure-table")
    table.locator(".dvn-scroller").click(position={"x": 300, "y": 17 + 35 * row})
    expect(table.locator("td[aria-selected=true]")).to_be_attached()
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+V")


def test_an_edited_closure_is_priced_and_the_best_plan_comes_back(planner):
    open_example(planner, "i94")
    best = answered(planner)
    open_tab(planner, "Closures")
    expect(planner.locator(".st-key-closure-table td").first).to_have_text("1")
    edit_cell(planner, 3, "Wed 9 Jun 2027 21:15\tThu 10 Jun 2027 05:15")
    expect(headline(planner)).to_contain_text(re.compile(r"passes.*That is \$[\d,]+ more than the best plan"))
    edit_cell(planner, 1, "Mon 7 Jun 2027 17:07")
    expect(headline(planner)).to_contain_text("The schedule fails")
    expect(planner.locator(".st-key-verdict")).to_contain_text("outside “Hours when a lane may be closed”")
    planner.get_by_role("button", name="Back to the best plan").click()
    expect(headline(planner)).to_have_text(best)


def test_a_schedule_is_handed_over_and_one_that_is_uploaded_or_pasted_is_checked(planner, tmp_path):
    planner.get_by_role("button", name="WZDx feed").click()
    expect(planner.get_by_text("For a WZDx feed, the form needs")).to_contain_text("“Road name”, “Direction")
    planner.keyboard.press("Escape")
    open_tab(planner, "Work")
    planner.get_by_text("Road name, map and time zone").click()
    fill(planner, {"Road name": "I-35W"})
    open_tab(planner, "Plan")
    expect(planner.get_by_role("button", name="Contractor's sheet")).to_be_enabled()
    sheet = download(planner, "Contractor's sheet", tmp_path).read_text("utf-8")
    assert "I-35W" in sheet and "$" not in sheet
    calendar = download(planner, "Calendar", tmp_path)

    planner.get_by_role("link", name="Check a schedule").click()
    planner.get_by_role("button", name="Upload one").click()
    upload(planner, "schedule-upload", calendar)
    expect(headline(planner)).to_contain_text(re.compile("The schedule passes.*the same as the best plan"))
    planner.get_by_role("button", name="Paste a schedule").click()
    fill(planner, {"A line for each closure": "Day 2 07:10, Day 2 15:00"})
    expect(headline(planner)).to_contain_text("The schedule fails")
    expect(planner.locator(".st-key-verdict")).to_contain_text("outside “Hours when a lane may be closed”")


def test_a_job_with_a_count_is_saved_and_reopened_as_it_was(planner, server, tmp_path):
    before = answered(planner)
    planner.get_by_role("button", name="Or upload a count").click()
    upload(planner, "count", FILES / "tube_48h.csv")
    planner.get_by_text("Traffic was counted in tube_48h.csv").first.wait_for()
    answered(planner, unlike=before)
    open_tab(planner, "Crews")
    fill(planner, {"Crew name": NAME})
    open_tab(planner, "Plan")
    expect(planner.locator("#calendar")).to_contain_text(NAME)
    assert not planner.locator(".st-key-answer").locator(MARKUP).count()
    shown, cost = answered(planner), total(planner)
    report, file = (download(planner, button, tmp_path).read_text("utf-8") for button in ("Report", "Save"))
    assert f"{cost:,}" in report and "<b>x" not in report

    planner.goto(server[1])
    answered(planner)
    planner.get_by_role("button", name="Open a job").click()
    upload(planner, "scenario-file", tmp_path / "scenario.toml")
    expect(headline(planner)).to_have_text(shown)
    expect(planner.locator(".st-key-field-project-length .assumed")).to_be_attached()
    assert download(planner, "Save", tmp_path / "again").read_text("utf-8") == file
    assert {link.laddr.ip for link in psutil.Process(server[0].pid).net_connections()} == {"127.0.0.1"}


def test_a_question_is_answered_from_a_list_and_the_form_outlasts_another_page(planner, tmp_path):
    count = (FILES / "two_way_total.csv").read_text(encoding="utf-8").replace("Channel 2", NAME)
    (tmp_path / "c.csv").write_text(count, encoding="utf-8")
    planner.get_by_role("button", name="Or upload a count").click()
    upload(planner, "count", tmp_path / "c.csv")
    expect(planner.locator(".st-key-status")).to_contain_text("Answer the question about the count")
    choose(planner, "Which column holds", NAME)
    read = planner.get_by_text(f"Traffic was counted in c.csv, column {NAME}")
    read.wait_for()
    planner.keyboard.press("Escape")
    assert not planner.locator(MARKUP).count()
    planner.get_by_role("link", name="Strategies").click()
    read.wait_for(state="detached")
    planner.get_by_role("link", name="Planner").click()
    open_tab(planner, "Traffic")
    read.wait_for()


def test_segments_that_are_pasted_are_planned_and_saved_and_outlast_another_page(planner, tmp_path):
    planner.context.grant_permissions(["clipboard-read", "clipboard-write"])
    fill(planner, {"Time allowed": 40})
    open_tab(planner, "Road")
    planner.get_by_text("Segments and ramps, where").click()
    wait_until_drawn(planner)
    rows = "Rural\t0\t2\t3\t48,000\t12\nTown\t2\t3.5\t4\t90000\t\t55\tSun-Thu 21:00-05:00; Sat"
    planner.evaluate("rows => navigator.clipboard.writeText(rows)", rows)
    planner.locator(".st-key-table-segments .dvn-scroller").click(position={"x": 80, "y": 52})
    expect(planner.locator(".st-key-table-segments td[aria-selected=true]")).to_be_attached()
    planner.keyboard.press("Control+V")
    expect(field(planner, "Amount of work")).to_have_attribute("placeholder", "Every lane")
    planner.get_by_role("link", name="Strategies").click()
    field(planner, "Amount of work").wait_for(state="detached")
    planner.get_by_role("link", name="Planner").click()
    open_tab(planner, "Road")
    expect(planner.locator(".st-key-table-segments td", has_text="Town")).to_be_attached()
    scenario = wzsim.load_scenario(download(planner, "Save", tmp_path))
    rural, town = scenario.segments
    assert (rural.name, rural.traffic.aadt, rural.truck_share, rural.lanes) == ("Rural", 48000, 0.12, 3)
    assert (town.mileposts, town.speed, town.windows) == ((2, 3.5), 55, ("Sun-Thu 21:00-05:00", "Sat"))
    assert scenario.project.length == 2 * 3 + 1.5 * 4

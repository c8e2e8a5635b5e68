"""The strategies, the rate sheet and the permits, in a browser."""

import re
import tomllib
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect

import optimizer
from tests.wzapp.planner.browsing import download, field
from tests.wzapp.servers import serve, wait_until_drawn
from tests.wzapp.widths import faults_at_both_widths
from wzsim.support.clock import DAY_HEADINGS

DISTRICT = Path(__file__).parents[3] / "examples" / "district"
OUTDATED = "This comparison is out of date"


@pytest.fixture(scope="module")
def server(browser):
    yield from serve("plan")


def visit(page, server, path):
    page.set_viewport_size({"width": 1280, "height": 800})
    page.goto(f"{server[1]}/{path}")
    page.get_by_role("heading").first.wait_for()
    wait_until_drawn(page)


def fill(place, label, value):
    field(place, label).fill(str(value))
    field(place, label).blur()


def choose(page, box, option):
    wait_until_drawn(page)
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option).first.click()


def button(page, name):
    return page.get_by_role("button", name=name)


def expect_no_faults(page):
    assert faults_at_both_widths(page) == []


def test_strategies_are_made_with_fields_and_an_outdated_comparison_cannot_be_downloaded(page, server):
    visit(page, server, "strategies")
    for count, preset in enumerate(("Nights", "Weekends"), start=1):
        button(page, f"Add: {preset}").click()
        expect(button(page, "Plan this one")).to_have_count(count)
    choose(page, page.get_by_role("combobox", name="Also change").last, "Setup and removal cost")
    expect(field(page, "Hours when a lane may be closed")).to_have_value("Sun-Thu 20:00-06:00")
    fill(page, "Setup and removal cost ($)", -5)
    expect(page.get_by_role("alert")).to_have_text(re.compile("This must be at least 0"))
    expect(button(page, "Plan this one").last).to_be_disabled()
    fill(page, "Setup and removal cost ($)", 9000)
    expect(page.get_by_role("alert")).to_have_count(0)
    button(page, "Compare the strategies").click()
    expect(button(page, "Workbook")).to_be_enabled()
    expect_no_faults(page)
    expect(page.locator(".caution", has_text="typical job")).to_have_count(1)
    page.locator("summary", has_text="The details").click()
    expect_no_faults(page)
    fill(page, "Setup and removal cost ($)", 8000)
    expect(page.get_by_text(OUTDATED)).to_be_visible()
    for name in ("Workbook", "Report"):
        expect(button(page, name)).to_be_disabled()


def test_each_of_a_files_strategies_can_be_planned_and_the_comparison_is_kept(page, server):
    visit(page, server, "strategies")
    button(page, "Open a job").click()
    choose(page, page.get_by_role("combobox", name="example"), "interstate: Rehabilitating")
    expect(field(page, "Cost of work")).to_have_value("172000")
    button(page, "Compare the strategies").click()
    table = page.locator(".st-key-comparison table").first
    expect(table.locator("tbody tr")).to_have_count(4, timeout=120_000)
    expect_no_faults(page)
    expect(page.locator(".st-key-comparison .js-plotly-plot")).to_be_in_viewport(ratio=1)
    compared = table.text_content()
    for index, name in ((3, "Full closure"), (1, "Weekends")):
        total = table.locator("tr", has_text=name).locator("td").nth(1).inner_text()
        button(page, "Plan this one").nth(index).click()
        page.wait_for_url("**/planner")
        expect(page.locator(".st-key-facts")).to_contain_text(total, timeout=120_000)
        page.get_by_role("link", name="Strategies").click()
        expect(button(page, "Plan this one")).to_have_count(4)
        expect(table).to_have_text(compared)
        expect(button(page, "Workbook").first).to_be_enabled()
        wait_until_drawn(page)
    expect_no_faults(page)
    button(page, "Put the original back").click()
    expect(button(page, "Put the original back")).to_have_count(0)
    expect(button(page, "Plan this one")).to_have_count(4)
    expect(page.get_by_text(OUTDATED)).to_have_count(0)


def test_the_rate_sheet_asks_for_the_aadt_first_and_shows_the_rental_that_it_charges(page, server, tmp_path):
    visit(page, server, "rates")
    expect(page.locator("input").first).to_have_accessible_name(re.compile("AADT"))
    expect_no_faults(page)
    fill(page, "AADT", 0)
    expect(page.locator(".caution").first).to_contain_text("is 0")
    fill(page, "AADT", 42000)
    fill(page, "Road users' cost counted", 50)
    expect(page.locator(".st-key-answer")).to_contain_text("The lane rental is 50%")
    expect_no_faults(page)
    for shown in (page.locator(".st-key-rental"), button(page, "Lane rental")):
        expect(shown).to_be_in_viewport(ratio=1)
    with page.expect_download() as started:
        button(page, "Lane rental").click()
    fees = tomllib.loads(started.value.path().read_text(encoding="utf-8"))["lane_rental"]
    cells = page.locator(".st-key-rental .js-plotly-plot").evaluate("plot => plot.data[0].text")
    assert len(fees) > 24
    for fee in fees:
        day, hour = DAY_HEADINGS.index(fee["when"][:3]), int(fee["when"].split()[1][:2])
        assert cells[hour][day] == f"{fee['rate']:,}"
    sheet = optimizer.rates(download(page, "Scenario file", tmp_path))
    workbook = openpyxl.load_workbook(download(page, "Workbook", tmp_path))
    daily = next(row for row in workbook["Rates"].values if row[0] == "All day")
    assert daily[1:8] == pytest.approx(tuple(sheet.daily.values()))
    fill(page, "AADT", 90000)
    expect(page.locator(".st-key-rental").first).to_contain_text(re.compile(r"\dk"))
    page.get_by_text("Daily and hourly costs").click()
    expect_no_faults(page)


def test_another_type_of_road_keeps_a_typed_speed_and_outlasts_another_page(page, server):
    visit(page, server, "rates")
    fill(page, "Free-flow speed", 62)
    choose(page, page.get_by_role("combobox", name="Type of road"), "arterial")
    expect(field(page, "Speed past the closure")).to_have_value("35")
    page.get_by_role("link", name="Permits").click()
    page.get_by_text("Upload these three files").wait_for()
    page.get_by_role("link", name="Rate sheet").click()
    expect(field(page, "Speed past the closure")).to_have_value("35")
    expect(field(page, "Free-flow speed")).to_have_value("62")
    for tab in ("Traffic", "Closure", "Prices"):
        page.get_by_role("tab", name=tab).click()
        expect_no_faults(page)


def test_the_answers_to_permit_requests_stand_above_the_files(page, server):
    visit(page, server, "permits")
    expect_no_faults(page)
    for index, name in enumerate(("rules.toml", "segments.csv", "requests.csv")):
        wait_until_drawn(page)
        page.locator("input[type=file]").nth(index).set_input_files(DISTRICT / name)
        page.get_by_text(name).first.wait_for()
    headline = page.get_by_text("6 requests: 2 approved")
    expect(headline).to_be_in_viewport()
    assert headline.bounding_box()["y"] < page.get_by_test_id("stFileUploader").first.bounding_box()["y"]
    expect_no_faults(page)
    page.get_by_text("The details of every request").click()
    expect(page.get_by_role("cell", name="P-6")).to_be_visible()
    expect_no_faults(page)

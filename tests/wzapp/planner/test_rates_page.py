import openpyxl
import pytest
from playwright.sync_api import expect

import optimizer
from tests.wzapp.planner.test_page import download, field
from tests.wzapp.servers import serve
from wzapp.planner.rates_page import new_draft, start_from


@pytest.fixture(scope="module")
def server(browser):
    yield from serve("plan")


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


def test_a_type_of_road_fills_in_its_figures_in_the_forms_units():
    draft = new_draft()
    draft.convert("metric")
    draft.put("work_zone.fixed_length", 3.0)
    start_from(draft, "arterial")
    assert draft.values["mainline.speed"] == pytest.approx(45 * 1.609344)
    assert draft.values["work_zone.fixed_length"] == 3.0

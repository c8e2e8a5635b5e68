"""Every output shows each of several detours."""

import json
from pathlib import Path

import openpyxl
import pytest

import wzsim
from tests.cases import with_detours
from wzapp import figures
from wzsim.export.scenario_file import scenario_toml

NAMES = ["Frontage Road", "Mill Street"]
SMALL = {"detours.1.capacity": 200, "detours.2.capacity": 300}


@pytest.fixture
def two(cli):
    Path("two.toml").write_text(scenario_toml(with_detours(2, SMALL)), encoding="utf-8")
    return lambda command, *flags: cli(command, "two.toml", *flags, "--details")


def test_each_detours_vehicles_and_blocked_exit_are_told(two):
    result = json.loads(two("evaluate", "B1-1", "--json").out)
    far, near = (sum(s["end"] - s["start"] for s in result["spillback_by_detour"][name]) for name in NAMES)
    assert 0 < far < near and result["spillback"] == result["spillback_by_detour"]["Mill Street"]
    said = " ".join(two("evaluate", "B1-1", "--report", "r.html", "--out", "w.xlsx").out.split())
    rows = {row[0]: row[1] for sheet in openpyxl.load_workbook("w.xlsx") for row in sheet.values if row[1:]}
    for name in NAMES:
        vehicles = result["diverted_by_detour"][name]
        for text in (said, Path("r.html").read_text(encoding="utf-8")):
            assert f"{vehicles:,.0f} by {name}" in text and f"the exit to {name}" in text
        assert rows[f"Of those, by {name}"] == pytest.approx(vehicles, abs=0.5)


def test_the_system_optimum_gives_a_flow_for_each_detour(two):
    said = two("evaluate", "B1-1", "--diversion", "system").out
    assert all(f"Flow to divert to {name}" in said and f"Of those, by {name}" in said for name in NAMES)


def test_the_figures_draw_each_route_and_each_exit():
    scenario = with_detours(2, SMALL)
    result = wzsim.evaluate(scenario, wzsim.load_schedule("B1-1", scenario))
    traces = {each.name: each for each in (*figures.routes(result).data, *figures.queue(result).data)}
    for name, detour in zip(NAMES, scenario.detours, strict=True):
        assert max(traces[name].y) == pytest.approx(result.series.minutes_by_detour[name].max())
        assert max(traces[f"Diverted to {name}"].y) == pytest.approx(
            result.series.diverted_by_detour[name].max()
        )
        assert f"Exit to {name}, {detour.upstream:g} km" in traces


@pytest.mark.slow
def test_a_sweep_sets_the_detours_against_none(two):
    flags = (
        "--vary",
        "detours.2.capacity=500,700",
        "--set",
        "project.max_duration=24",
        "--set",
        "project.length=4",
    )
    points = json.loads(two("sweep", *flags, "--workers", "1", "--json").out)["points"]
    assert [each["detour_pays"] for each in points] == [True, True]
    assert 0 < points[0]["detour_saving"] < points[1]["detour_saving"]


def test_the_cliff_is_told_in_the_terminal_and_the_report(cli):
    flags = "--set", "conventions=standard", "--set", "detour.upstream=0.25", "--report", "r.html"
    said = " ".join(cli("evaluate", "tang-b", "B1-1", *flags, "--details").out.split())
    assert "sits on a cliff" in said and "sits on a cliff" in Path("r.html").read_text(encoding="utf-8")


def test_a_new_scenario_has_drivers_who_differ(cli):
    cli("init", "new.toml")
    assert wzsim.load_scenario("new.toml").drivers.perception_sd == 2


def test_a_typical_week_is_told_with_the_road_that_it_is_for(two):
    said = two("evaluate", "B1-1", "--set", 'detours.2.traffic={aadt=2000,shape="arterial"}').out
    assert "On Mill Street, traffic by the hour is typical" in said and "Traffic by the hour" not in said


def test_a_detour_that_only_the_drivers_would_take_gets_no_table_of_zeros(two):
    settings = ("mainline.traffic.aadt=5000", "drivers.perception_sd=5")
    flags = [part for each in settings for part in ("--set", each)]
    said = two("evaluate", "B1-1", "--diversion", "system", *flags).out
    assert "No traffic should be diverted to Frontage Road" in said

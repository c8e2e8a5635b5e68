"""The hourly table, against a queue worked by hand and against the result that it breaks down."""

import csv
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from openpyxl import load_workbook

import optimizer
import wzsim
from tests import cases
from tests.county_road import closed, county_road, steady
from wzsim import Closure
from wzsim.export.hourly import hourly

WHOLE_JOB = Path(__file__).parents[2] / "wzapp" / "whole_job.toml"
BY_HAND = """
units = "us"
project = { length = 1, max_duration = 12, start = "2027-06-07 20:30", interval = 0.5 }
work_zone = { capacity = 1200, speed = 60, setup_cost = 0, setup_time = 0.5 }
costs.value_of_time = 20
crews = [{ name = "a", unit_cost = 1000, unit_time = 2.5 }]

[mainline]
capacity = 3000
speed = 60
lanes = 2
vehicle_spacing = 26.4
traffic.volumes = [
    600, 600, 600, 600, 600, 600, 600, 600, 600, 600, 600, 600,
    600, 600, 600, 600, 600, 600, 600, 600, 1000, 1800, 1500, 1200,
]
"""


def test_a_queue_worked_by_hand_reaches_the_file(cli):
    """It grows by 600 and 300, and holds for half an hour. Then 1,800 vph drain it in half an hour."""
    Path("s.toml").write_text(BY_HAND, encoding="utf-8")
    Path("s.csv").write_text("start,end\n2027-06-07 20:30,2027-06-07 23:30\n", encoding="utf-8")
    assert cli("evaluate", "s.toml", "s.csv", "--hourly", "h.csv").code == 0
    header, *rows = csv.reader(Path("h.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [row[:6] for row in rows] == [
        ["1", "main", "closed", "2027-06-07", "20:30", "21:00"],
        ["1", "main", "closed", "2027-06-07", "21:00", "22:00"],
        ["1", "main", "closed", "2027-06-07", "22:00", "23:00"],
        ["1", "main", "closed", "2027-06-07", "23:00", "23:30"],
        ["1", "main", "reopened", "2027-06-07", "23:30", "00:00"],
    ]
    figures = {name: [float(row[place]) for row in rows] for place, name in enumerate(header) if place > 5}
    assert figures == {
        "Demand (vph)": [1000, 1800, 1500, 1200, 1200],
        "Capacity (vph)": [1200, 1200, 1200, 1200, 3000],
        "Demand over capacity": [0.8333, 1.5, 1.25, 1, 0.4],
        "Diverted (vehicles)": [0] * 5,
        "Longest queue (vehicles)": [0, 600, 900, 900, 900],
        "Longest queue (mi)": [0, 1.5, 2.25, 2.25, 2.25],
        "Longest delay (min)": [0, 30, 45, 45, 18],
        "Queuing (vehicle-hours)": [0, 300, 750, 450, 225],
        "All delay (vehicle-hours)": [0, 300, 750, 450, 225],
    }


def assert_adds_up(result):
    hours = hourly(result)
    assert sum(hour.queued_hours for hour in hours) == pytest.approx(result.queued_hours, abs=1e-6)
    left = result.diverted_vehicles + result.avoided_vehicles
    assert sum(hour.diverted_vehicles for hour in hours) == pytest.approx(left, abs=1e-6)
    assert max(hour.longest_delay for hour in hours) == pytest.approx(result.longest_delay)
    assert max(hour.longest_queue for hour in hours) == pytest.approx(result.longest_queue)
    return hours


@pytest.mark.slow
@settings(max_examples=60)
@given(cases.scheduled())
def test_the_hours_add_up_to_the_result(case):
    scenario, schedule = case
    prices = {"costs.value_of_time": 1, "costs.vehicle_operating": 0, "costs.crash_rate": 0}
    result = wzsim.evaluate(wzsim.load_scenario(scenario, prices), schedule)
    hours = assert_adds_up(result)
    assert sum(hour.delay_hours for hour in hours) == pytest.approx(result.cost.road_user, abs=1e-6)
    closed_hours = sum(hour.end - hour.start for hour in hours if hour.is_closed)
    assert closed_hours == pytest.approx(sum(closure.end - closure.start for closure in schedule))


@pytest.mark.slow
def test_a_corridor_has_each_segments_own_traffic_under_one_closures_number():
    result = optimizer.solve(wzsim.load_scenario("corridor"))
    hours = assert_adds_up(result)
    assert {hour.segment for hour in hours} == {closure.segment for closure in result.closures}
    assert hours[-1].closure == sum(not closure.carries_on for closure in result.closures)
    for hour in (hour for hour in hours if hour.is_closed):
        rows = (result.series.start > hour.start - 1e-9) & (result.series.end < hour.end + 1e-9)
        flows = result.series.demand[rows].mean(), result.series.capacity[rows].mean()
        assert (hour.demand, hour.capacity) == pytest.approx(flows)


def test_a_crossover_has_both_directions_and_a_full_closure_no_ratio():
    schedule = [Closure(0, 6, "blitz"), Closure(12, 24, "barrier")]
    hours = assert_adds_up(wzsim.evaluate(wzsim.load_scenario(WHOLE_JOB), schedule))
    assert {(hour.closure, hour.direction) for hour in hours} == {(1, "main"), (2, "main"), (2, "opposing")}
    assert (hours[0].capacity, hours[0].ratio) == (0, None)
    at_four = {hour.direction: hour.demand for hour in hours if hour.start == 20}
    assert at_four == {"main": 1400, "opposing": 2200}


def test_the_best_diversion_adds_up_too():
    result = wzsim.evaluate(cases.peak_road(1900), [Closure(0, 6, "M-3")], "system")
    assert result.saving > 1
    assert_adds_up(result)


def test_a_signals_capacity_is_that_of_its_greens():
    road = county_road(steady(300, 300), control="signal", green_seconds=30, capacity=1500)
    result = closed(road, (0, 3))
    first, *_, last = assert_adds_up(result)
    assert (first.direction, first.demand) == ("both", 600)
    assert first.capacity == pytest.approx(1500 * 60 / result.cycle_seconds)
    assert first.ratio > 1 and last.capacity is None and not last.is_closed


def test_a_search_saves_it_as_a_workbook(cli):
    found = cli("optimize", "tang-a", "--hourly", "h.xlsx", "--json").json
    header, *rows = load_workbook("h.xlsx")["Hourly"].values
    queuing = np.sum([row[header.index("Queuing (vehicle-hours)")] for row in rows])
    assert queuing == pytest.approx(sum(row["queued_hours"] for row in found["activities"]), abs=0.01)

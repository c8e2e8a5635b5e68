"""Published prices and typical weeks of traffic."""

from statistics import fmean

import pytest

from wzsim import InputError, load_scenario
from wzsim.export.assumptions import assumptions
from wzsim.export.scenario_file import scenario_toml
from wzsim.readers.scenarios.load import parse_scenario
from wzsim.scenario.prices import defaults_of_2007, source_of

TEXT = """
units = "us"
project = { length = 2, max_duration = 100 }
mainline = { capacity = 4400, speed = 70, lanes = 2, traffic = { aadt = 42000, shape = "rural-freeway" } }
work_zone = { capacity = 1400, speed = 50, setup_cost = 1000, setup_time = 2 }
costs = { prices = "usdot-2024", truck_share = 0.18 }
crews = [{ name = "a", unit_cost = 40000, unit_time = 6 }]
"""


def rural(overrides=None, text=TEXT):
    return parse_scenario(text, "rural", overrides or {}, None)


def test_the_set_fills_what_is_not_given():
    costs = rural({"costs.distance_cost": 0.0}).costs
    assert (costs.value_of_time, costs.truck_value_of_time, costs.vehicle_operating) == (33.14, 37.2, 1.38)
    assert (costs.distance_cost, costs.truck_distance_cost) == (0.0, 1.23)
    assert source_of(costs, "distance_cost") == "as given"
    assert source_of(costs, "crash_distance_cost").startswith("2023 dollars")
    assert defaults_of_2007(costs) == []


def test_a_metric_copy_is_filled_by_the_kilometre():
    costs = load_scenario(rural(), {"units": "metric", "mainline.speed": 110}).costs
    assert costs.distance_cost == pytest.approx(0.348, abs=5e-4)
    assert costs.value_of_time == 33.14


@pytest.mark.parametrize(
    ("given", "rate", "by_distance"),
    [({}, 0, 0.18), ({"crash_rate": 50}, 50, 0), ({"crash_cost": 2e5}, 40, 0), ({"crash_rate": 0}, 0, 0.18)],
)
def test_crashes_are_counted_once(given, rate, by_distance):
    costs = rural({f"costs.{key}": value for key, value in given.items()}).costs
    assert (costs.crash_rate, costs.crash_distance_cost) == (rate, by_distance)


def test_a_saved_scenario_keeps_whose_prices_they_were():
    scenario = rural({"costs.value_of_time": 25})
    again = rural(text=scenario_toml(scenario))
    assert vars(again.costs) == vars(scenario.costs)
    assert assumptions(again) == assumptions(scenario)
    assert source_of(again.costs, "value_of_time") == "as given"
    assert "USDOT" in source_of(again.costs, "truck_value_of_time")


@pytest.mark.parametrize("shape", ["rural-freeway", "urban-freeway", "arterial"])
def test_a_shape_is_a_week_that_keeps_the_aadt(shape):
    scenario = rural({"mainline.traffic.shape": shape})
    flows = scenario.mainline.traffic.flows()
    assert len(flows) == 168
    assert fmean(flows) * 24 == pytest.approx(21_000, rel=2e-4)
    assert scenario.clock.weekday == 0
    assert any("was not counted" in sentence for sentence in assumptions(scenario)["Traffic"])


@pytest.mark.parametrize(
    "job",
    [
        {"mainline.layout": "two-lane"},
        {"work_zone.closure": "crossover", "work_zone.opposing_capacity": 1400},
    ],
)
def test_the_opposing_direction_takes_the_rest_of_the_aadt(job):
    traffic = {"mainline.traffic.aadt": 5000, "mainline.traffic.split": 0.6}
    saved = rural(text=scenario_toml(rural(job | traffic)))
    road = load_scenario(saved, {"mainline.traffic.aadt": 10_000}).mainline
    assert road.traffic.flows()[0] == pytest.approx(148 * 0.6)
    assert road.opposing_traffic.flows()[0] == pytest.approx(148 * 0.4)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('prices = "usdot-2024",', "", "costs.value_of_time is missing"),
        ("usdot-2024", "usdot", "costs.prices must be 'usdot-2024'"),
        ("rural-freeway", "rural", "shape must be 'rural-freeway'"),
        ("aadt = 42000,", f"aadt = 42000, percent = {[100 / 24] * 24},", "shape cannot stand beside percent"),
        ('units = "us"', 'conventions = "tang-2008"', "costs.prices is not part of"),
        ("truck_share = 0.18", "user_weight = 25", "costs.user_weight must be at most 1"),
    ],
)
def test_refusals(old, new, message):
    with pytest.raises(InputError, match=message):
        rural(text=TEXT.replace(old, new))

import numpy as np
import pytest

import wzsim
from tests.county_road import county_road
from wzsim.export.scenario_file import scenario_toml
from wzsim.readers.scenarios.load import parse_scenario


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("i94", {"control": "signal"}, "control is for directions that take turns"),
        ("i94", {"switch_seconds": 5}, "switch_seconds is for directions that take turns"),
        ("tang-two-lane", {"green_seconds": 30}, "green_seconds is for a signal"),
        ("tang-two-lane", {"control": "signal"}, "control is always a flagger under tang-2008"),
        ("tang-two-lane", {"control": "pilot-car"}, "control is always a flagger under tang-2008"),
        ("tang-two-lane", {"control": "police"}, "control .*pilot-car"),
    ],
)
def test_a_key_out_of_place_is_refused_by_name(name, values, message):
    with pytest.raises(wzsim.InputError, match=rf"{name}: work_zone\.{message}"):
        wzsim.load_scenario(name, {f"work_zone.{key}": value for key, value in values.items()})


@pytest.mark.parametrize("green", [0, 4, 601, -30, "long", True, [], [30, 30, 30], [30, "x"], float("nan")])
def test_a_bad_green_is_refused(green):
    with pytest.raises(wzsim.InputError, match=r"road\.toml: work_zone\.green_seconds"):
        county_road(control="signal", green_seconds=green)


def test_the_other_direction_carries_the_rest_of_the_aadt():
    traffic = {"aadt": 4800, "percent": [100 / 24] * 24, "split": 0.6}
    scenario = county_road({"mainline.traffic": traffic})
    doubled = wzsim.load_scenario(scenario, {"mainline.traffic.aadt": 9600})
    assert np.array(scenario.mainline.opposing_traffic.flows()) == pytest.approx(80)
    assert np.array(doubled.mainline.opposing_traffic.flows()) == pytest.approx(160)


def test_flows_of_one_direction_do_not_tell_the_other():
    with pytest.raises(wzsim.InputError, match="opposing_traffic is missing"):
        county_road({"mainline.traffic": {"volumes": [200] * 24}})


@pytest.mark.parametrize(
    ("control", "capacity", "switch"), [("flagger", 1587, 0), ("signal", 1587, 2), ("pilot-car", 1091, 6)]
)
def test_each_control_has_its_capacity_and_changeover(control, capacity, switch):
    scenario = county_road({"costs.truck_share": 0.2}, control=control)
    assert (round(scenario.capacity.day), scenario.capacity.estimated) == (capacity, True)
    assert scenario.work_zone.switch_seconds == switch


@pytest.mark.parametrize(
    "zone",
    [{}, {"control": "signal", "green_seconds": [45, 30]}, {"control": "pilot-car", "switch_seconds": 0}],
)
def test_a_saved_scenario_reads_back_the_same(zone):
    scenario = county_road(**zone)
    assert parse_scenario(scenario_toml(scenario), "saved", {}, None).model_dump() == scenario.model_dump()


def test_a_saved_scenarios_changeover_follows_its_control():
    saved = parse_scenario(scenario_toml(county_road()), "saved", {"work_zone.control": "pilot-car"}, None)
    assert saved.work_zone.switch_seconds == 6

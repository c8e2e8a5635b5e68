"""Drivers who give up, and the capacity drop, vehicle by vehicle."""

import json
import math

import numpy as np
import pytest

import wzsim
from optimizer import compare
from optimizer.stochastic.batches import total_costs
from tests.cases import changed, peak_road
from wzapp.figures.paths import paths
from wzapp.replay.scene import replay_data
from wzsim import Closure

pytestmark = pytest.mark.slow

BOTH = {"drivers.patience": [0, 30], "work_zone.capacity_drop": 0.134}
FOUR_HOURS = [Closure(0, 4, "M-3")]
ROADS = {
    "steady": lambda keys: road([2000] * 5, keys),
    "a peak that breaks the flow down": lambda keys: road([1300, 1700, 1300, 1300], keys),
    "its own queue": lambda keys: road([1000, 2400, 2400, 1500, 2200], keys | {"mainline.capacity": 2000}),
    "a detour": lambda keys: peak_road(2600, **{"detour.upstream": 3, "detour.length": 16} | keys),
    "a blocked ramp": lambda keys: peak_road(2600, **{"detour.upstream": 0.2, "detour.length": 14} | keys),
}


def road(volumes, keys):
    traffic = {"volumes": (volumes + [600] * 24)[:24]}
    values = {"conventions": "standard", "mainline.traffic": traffic, "project.max_duration": 10}
    return changed("tang-a", values | keys)


def evenly(scenario, schedule=FOUR_HOURS, engine="compiled", **options):
    return wzsim.simulate(scenario, schedule, arrivals="even", engine=engine, replications=1, **options)


def test_the_queue_levels_off_as_the_closed_form_says():
    result = evenly(road([2000] * 10, {"drivers.patience": [0, 30]}), [Closure(0, 10, "M-3")])
    series = result.series
    up = series.end <= 10
    expected = 240 * (1 - np.exp(-2000 * series.end[up] / (1200 * 0.5)))
    assert series.queue[up] == pytest.approx(expected, rel=0.03)
    assert series.avoided[up & (series.start >= 5)].mean() == pytest.approx(800, rel=0.01)
    left = result.trips().query("route == 'avoided' and 5 < exit_ramp < 9")
    assert left["delay"].mean() * 60 == pytest.approx(6, rel=0.01)
    assert not result.is_random


@pytest.mark.parametrize("patience", [0, 10])
def test_with_one_patience_for_all_the_wait_stops_there(patience):
    result = evenly(road([2000] * 4, {"drivers.patience": patience}))
    assert result.longest_queue.mean == pytest.approx(20 * patience, abs=2)
    assert result.avoided_vehicles == pytest.approx(800 * 4 - 20 * patience, abs=2)


@pytest.mark.parametrize("keys", [BOTH, *({key: value} for key, value in BOTH.items())], ids=" ".join)
@pytest.mark.parametrize("name", ROADS)
def test_even_arrivals_agree_with_the_analytic_model(name, keys):
    scenario = ROADS[name](keys)
    simulated = evenly(scenario)
    analytic = wzsim.evaluate(scenario, FOUR_HOURS)
    assert simulated.cost.road_user == pytest.approx(analytic.cost.road_user, rel=0.03)
    assert simulated.cost.avoided == pytest.approx(analytic.cost.avoided, rel=0.03)
    assert simulated.avoided_vehicles == pytest.approx(analytic.avoided_vehicles, rel=0.03)
    assert simulated.longest_queue.mean == pytest.approx(analytic.longest_queue, rel=0.03)


@pytest.mark.parametrize("arrivals", ["even", "poisson"])
@pytest.mark.parametrize("name", ["its own queue", "a detour", "a blocked ramp"])
def test_both_engines_lose_the_same_drivers(name, arrivals):
    case = ROADS[name](BOTH | {"project.max_duration": 4}), [Closure(0, 3, "M-3")]
    fast = wzsim.simulate(*case, engine="compiled", arrivals=arrivals, replications=1)
    slow = wzsim.simulate(*case, engine="simpy", arrivals=arrivals, replications=1)
    assert fast.avoided_vehicles > 100
    assert fast.trips().equals(slow.trips())
    assert fast.cost == slow.cost


def test_nobody_gives_up_on_the_roads_own_queue():
    keys = {"drivers.patience": 0, "mainline.capacity": 2000, "variability.headway_cv": 0.5}
    result = wzsim.simulate(
        road([2600] * 2, keys), [Closure(7, 10, "M-3")], engine="compiled", replications=1
    )
    before = result.trips().query("exit_ramp < 6.9")
    assert before["wait"].max() > 0.4
    assert (before["route"] == "mainline").all()


def test_random_arrivals_break_down_a_flow_that_even_ones_do_not():
    scenario = road([1300] * 4, {"work_zone.capacity_drop": 0.134})
    assert evenly(scenario).queued_hours == 0
    random = wzsim.simulate(scenario, FOUR_HOURS, engine="compiled", replications=20)
    assert random.longest_queue.mean == pytest.approx(100 * 4, rel=0.15)


def test_the_capacity_comes_back_once_the_queue_has_gone():
    result = evenly(road([1500, 600, 1300, 1300], {"work_zone.capacity_drop": 0.134}))
    assert result.longest_queue.mean == pytest.approx(300, abs=3)
    assert result.trips().query("arrival > 2")["wait"].max() == 0


def test_patience_leaves_the_other_random_numbers_alone():
    noise = {"variability.headway_cv": 0.3, "drivers.informed": 0.5, "drivers.perception_sd": 1}
    plain, patient = (
        wzsim.simulate(ROADS["a detour"](noise | keys), FOUR_HOURS, engine="compiled", replications=1).trips()
        for keys in ({}, {"drivers.patience": [500, 600]})
    )
    assert plain.equals(patient)


def test_every_output_accounts_for_those_who_left():
    comparison = compare(ROADS["a detour"](BOTH), FOUR_HOURS, replications=1, workers=1)
    result = comparison.random
    trips = result.trips()
    left = trips[trips["route"] == "avoided"]
    assert len(left) == result.avoided_vehicles == result.to_frame()["avoided"][0] > 0
    assert left[["diverge", "closure_entry", "entrance_ramp"]].isna().all(axis=None)
    series = result.series
    assert series.avoided @ (series.end - series.start) == pytest.approx(len(left))
    assert series.queue[-1] < 5
    assert total_costs(result._experiment, ([result.schedule], range(1)))[0] == pytest.approx(
        result.cost.total
    )
    assert comparison.even.queue_length.mean == pytest.approx(comparison.analytic.queue_length, rel=0.05)
    json.dumps([comparison.to_dict(), replay_data(result, trips)], allow_nan=False)
    assert "give up" in paths(result, trips).to_json()


def test_a_custom_driver_gives_up_where_the_scenario_sets_no_patience():
    class Hasty(wzsim.Driver):
        def gives_up(self, wait_minutes):
            return wait_minutes > 5

    class Fixed(wzsim.Driver):
        patience = 5

    case = road([2000], {"project.max_duration": 4}), [Closure(0, 3, "M-3")]
    built_in = evenly(changed(case[0], {"drivers.patience": 5}), case[1])
    patient = changed(case[0], {"drivers.patience": 60})
    assert evenly(patient, case[1], engine="simpy", driver=Fixed).cost == built_in.cost
    hasty = evenly(*case, engine="simpy", driver=Hasty)
    assert hasty.avoided_vehicles == built_in.avoided_vehicles > 600
    assert hasty.cost.avoided == pytest.approx(built_in.cost.avoided, rel=0.01)


@pytest.mark.parametrize("value", [5, "low", None])
def test_a_subclass_that_only_has_a_patience_of_its_own_never_gives_up(value):
    class Moody(wzsim.Driver):
        patience = value

    case = road([2000], {"project.max_duration": 4}), [Closure(0, 3, "M-3")]
    assert evenly(*case, engine="simpy", driver=Moody).cost == evenly(*case).cost


def test_a_subclass_finds_its_patience_in_its_constructor():
    found = []

    class Stubborn(wzsim.Driver):
        def __init__(self, model, arrival, headway, informed, error):
            super().__init__(model, arrival, headway, informed, error)
            found.append(self.patience)
            self.patience = math.inf

    scenario = road([2000], {"project.max_duration": 4, "drivers.patience": [2, 6]})
    assert evenly(scenario, [Closure(0, 3, "M-3")], "simpy", driver=Stubborn).avoided_vehicles == 0
    assert np.percentile(found, [0, 50, 100]) == pytest.approx([2, 4, 6], abs=0.01)


def test_giving_up_is_refused_on_a_two_lane_road():
    class Hasty(wzsim.Driver):
        def gives_up(self, wait_minutes):
            return True

    with pytest.raises(wzsim.InputError, match=r"Hasty\.gives_up is not modelled on a two-lane road"):
        wzsim.simulate(wzsim.load_scenario("tang-two-lane"), [Closure(1, 4, "standard")], driver=Hasty)

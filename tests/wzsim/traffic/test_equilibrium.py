"""Several detours, cars and trucks, and drivers who differ."""

from statistics import NormalDist

import numpy as np
import pytest

import wzsim
from tests.brute_force import small_scenario, with_agency_rules, with_several_detours
from tests.cases import changed, random_detours
from tests.optimizer.exact.test_expected import check
from tests.optimizer.exact.test_search import check_against_brute_force
from wzsim import Closure

ALL_DAY = [Closure(0, 12, "M-3")]


def detour(name, **keys):
    usual = {"length": 8, "speed": 60, "capacity": 1600, "upstream": 2, "downstream": 1, "ramp_length": 0.3}
    return usual | {"name": name} | keys


def steady(flow, detours, values=None):
    road = {"conventions": "standard", "mainline.traffic": {"volumes": [flow] * 24}, "mainline.lanes": 2}
    return changed("tang-a", road | {"detours": detours} | (values or {}))


def settled(result):
    """The row in the closure's last minute."""
    return int(np.searchsorted(result.series.end, 12 - 1e-9))


@pytest.mark.parametrize("upstream", [0.15, 2])
@pytest.mark.parametrize("drivers", [{}, {"perception_sd": 2}, {"perception_sd": 1, "informed": 0.6}])
@pytest.mark.parametrize("diversion", ["user", "system"])
def test_two_equal_detours_of_half_the_capacity_cost_what_one_does(upstream, drivers, diversion):
    def cost(parts):
        keys = {"upstream": upstream, "length": 6 + upstream, "capacity": 1600 / parts}
        detours = [detour(str(n), **keys, traffic={"volumes": [600 / parts] * 24}) for n in range(parts)]
        return wzsim.evaluate(steady(1900, detours, {"drivers": drivers}), ALL_DAY, diversion).cost.road_user

    assert cost(2) == pytest.approx(cost(1), rel=1e-4)


def test_the_share_that_diverts_follows_the_saving():
    scenario = steady(1500, [detour("a")], {"drivers": {"perception_sd": 3, "informed": 0.7}})
    series = (result := wzsim.evaluate(scenario, ALL_DAY)).series
    row = settled(result)
    saving = series.mainline_minutes[row] - series.detour_minutes[row]
    assert series.diverted[row] == pytest.approx(1500 * 0.7 * NormalDist().cdf(saving / 3))


def test_all_routes_in_use_take_equally_long_and_the_others_longer():
    busy = {"volumes": [900] * 24}
    detours = [detour("a", traffic=busy), detour("b", length=9.5, upstream=3), detour("c", length=20)]
    result = wzsim.evaluate(steady(2600, detours), ALL_DAY)
    row, series = settled(result), result.series
    minutes = {name: times[row] for name, times in series.minutes_by_detour.items()}
    assert [minutes["a"], minutes["b"]] == pytest.approx([series.mainline_minutes[row]] * 2)
    assert minutes["c"] > minutes["a"] and result.diverted_by_detour["c"] == 0
    assert min(result.diverted_by_detour[name] for name in "ab") > 1000
    assert sum(result.diverted_by_detour.values()) == pytest.approx(result.diverted_vehicles)


def test_behind_a_blocked_exit_drivers_leave_only_as_fast_as_the_queue_moves():
    near = detour("a", upstream=0.3, length=5, speed=80)
    result = wzsim.evaluate(steady(2000, [near], {"drivers.informed": 0.25}), ALL_DAY)
    assert result.series.diverted[settled(result)] == pytest.approx(1200 * 0.25 / 0.75)
    assert result.longest_queue == pytest.approx((2000 - 1200 - 400) * 12, rel=0.01)


def test_where_trucks_are_barred_the_detour_holds_cars_and_the_queue_more_trucks():
    prices = {"costs.truck_share": 0.25, "costs.truck_value_of_time": 45, "work_zone.fixed_length": 5}
    result = wzsim.evaluate(steady(2000, [detour("a", trucks=False)], prices), ALL_DAY)
    row, series = settled(result), result.series
    shorter = wzsim.evaluate(result.scenario, [Closure(0, 11, "M-3")]).activities[0].cost
    an_hour = result.activities[0].cost
    # All 500 trucks an hour are among the 1,200 vehicles that pass.
    assert an_hour.queuing - shorter.queuing == pytest.approx(
        series.queue[row] * (15 + 30 * 500 / 1200), rel=0.05
    )
    same_for_all = wzsim.evaluate(steady(2000, [detour("a")], {"work_zone.fixed_length": 5}), ALL_DAY)
    assert result.cost.detour == pytest.approx(same_for_all.cost.detour)


def test_trucks_take_the_longer_route_that_is_open_to_them():
    detours = [detour("short", trucks=False, capacity=3000), detour("long", length=10)]
    result = wzsim.evaluate(steady(3000, detours, {"costs.truck_share": 0.5}), ALL_DAY)
    flows = {name: flow[settled(result)] for name, flow in result.series.diverted_by_detour.items()}
    assert flows == pytest.approx({"short": 1500, "long": 300}, abs=1)


def test_one_detour_costs_the_same_in_either_table():
    scenario = wzsim.load_scenario("tang-b", {"conventions": "standard"})
    listed = changed(
        scenario.model_copy(update={"detour": None}),
        {"detours": [scenario.detour.model_dump(exclude_none=True)]},
    )
    schedule = wzsim.load_schedule("B1-1", scenario)
    assert wzsim.evaluate(listed, schedule).cost == wzsim.evaluate(scenario, schedule).cost


@pytest.mark.parametrize("seed", range(20))
def test_vehicles_are_conserved_on_every_route(seed):
    rng = np.random.default_rng([31, seed])
    values = random_detours(rng, 5) | {"mainline.traffic": {"volumes": rng.uniform(300, 3200, 24).tolist()}}
    result = wzsim.evaluate(changed("tang-a", values), [Closure(2, 9, "M-3"), Closure(9.5, 20, "M-3")])
    series = result.series
    assert sum(result.diverted_by_detour.values()) == pytest.approx(result.diverted_vehicles, abs=1e-3)
    assert (series.served > -1e-6).all() and (series.served <= series.capacity + 1e-6).all()


@pytest.mark.slow
def test_what_is_proven_equals_brute_force():
    rng = np.random.default_rng(32)
    cases = (with_several_detours(with_agency_rules(small_scenario(rng), rng), rng) for _ in range(60))
    assert sum(map(check_against_brute_force, cases)) >= 20


@pytest.mark.slow
def test_so_does_the_expected_optimum(few_samples):
    rng = np.random.default_rng(33)
    cases = (with_several_detours(small_scenario(rng), rng) for _ in range(15))
    assert sum(check(changed(each, {"variability.demand_cv": 0.12}), "expected") for each in cases) >= 8

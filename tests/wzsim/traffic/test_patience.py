"""Drivers who give up, and the capacity drop, against closed forms and a plain integration."""

import math

import numpy as np
import pytest

import wzsim
from optimizer import solve
from tests.brute_force import small_scenario, with_agency_rules, with_real_drivers
from tests.cases import changed
from tests.optimizer.exact.test_expected import check
from tests.optimizer.exact.test_search import check_against_brute_force
from wzsim import Closure


def road(volumes, **keys):
    values = {"conventions": "standard", "mainline.traffic": {"volumes": (volumes * 24)[:24]}}
    return changed("tang-a", values | {key.replace("__", "."): value for key, value in keys.items()})


def test_the_queue_levels_off_as_the_closed_form_says():
    result = wzsim.evaluate(road([2000], drivers__patience=[0, 30]), [Closure(0, 10, "M-3")])
    series, closure = result.series, result.activities[0]
    up = series.end <= 10
    assert series.queue[up] == pytest.approx(240 * (1 - np.exp(-2000 * series.end[up] / (1200 * 0.5))))
    assert series.avoided[up][-1] == pytest.approx(800)
    shorter = wzsim.evaluate(result.scenario, [Closure(0, 9, "M-3")]).activities[0]
    assert closure.cost.avoided - shorter.cost.avoided == pytest.approx(800 * 6 / 60 * 15)


def test_with_one_patience_for_all_the_wait_stops_there():
    result = wzsim.evaluate(road([2000], drivers__patience=10), [Closure(0, 4, "M-3")])
    assert result.longest_queue == pytest.approx(200, abs=0.01)
    assert result.avoided_vehicles == pytest.approx(800 * 4 - 200, abs=0.01)
    assert result.cost.avoided == pytest.approx(result.avoided_vehicles * 10 / 60 * 15)


def test_with_no_queue_nothing_changes():
    schedule = [Closure(0, 10, "M-3")]
    impatient = road([1100], drivers__patience=[0, 5], work_zone__capacity_drop=0.1)
    assert wzsim.evaluate(impatient, schedule).cost == wzsim.evaluate(road([1100]), schedule).cost


def second_by_second(volumes, open_capacity, least, most, drop, closed):
    """Vehicle-hours queued, vehicles that gave up, and the hours that they lost."""
    total = own = queued = left = lost = 0.0
    for second in range(30 * 3600):
        demand, is_closed = volumes[second // 3600 % 24], closed[0] <= second / 3600 < closed[1]
        capacity = 1200 if is_closed else open_capacity
        wait = (total - own) / capacity * 60
        share = min(1, max(0, (wait - least) / (most - least)))
        if is_closed and total - own < 1e-9 and min(demand + own * 3600, open_capacity) <= 1200 / (1 - drop):
            capacity = open_capacity
        own = max(0, own + (demand - open_capacity) / 3600)
        total = max(own, total + (demand * (1 - share) - capacity) / 3600)
        queued += (total - own) / 3600
        left += demand * share / 3600
        lost += demand * share * (least + min(wait, most)) / 2 / 60 / 3600
    return queued, left, lost


@pytest.mark.parametrize("seed", range(6))
def test_it_matches_a_plain_integration(seed):
    rng = np.random.default_rng([21, seed])
    volumes, capacity = rng.uniform(300, 2300, 24).tolist(), [1900, 4500][seed % 2]
    least, drop = [0, 0, 6][seed % 3], rng.choice([0, 0.15]).item()
    most = least + rng.uniform(3, 40)
    keys = {
        "mainline__capacity": capacity,
        "drivers__patience": [least, most],
        "work_zone__capacity_drop": drop,
    }
    result = wzsim.evaluate(road(volumes, **keys), [Closure(3, 17, "M-3")])
    expected = second_by_second(volumes, capacity, least, most, drop, (3, 17))
    assert (result.queued_hours, result.avoided_vehicles, result.cost.avoided / 15) == pytest.approx(
        expected, rel=0.005
    )
    hours = result.series.end - result.series.start
    gone = result.series.served @ hours + result.avoided_vehicles + result.series.queue[-1]
    assert result.series.demand @ hours == pytest.approx(gone)


def test_a_queue_starts_only_past_the_breakdown_flow_and_then_drains_at_capacity():
    scenario = road([1450, 1550, 1450, 600], work_zone__capacity_drop=0.2)
    series = wzsim.evaluate(scenario, [Closure(0, 4, "M-3")]).series
    assert series.queue[3:16:4] == pytest.approx([0, 350, 600, 0])


@pytest.mark.parametrize("key", ["drivers.patience", "work_zone.capacity_drop"])
@pytest.mark.parametrize(("name", "words"), [("tang-a", "tang-2008"), ("tang-two-lane", "two-lane")])
def test_where_a_key_is_not_modelled_it_is_refused_by_name(key, name, words):
    values = {key: 0.1} | ({"conventions": "standard"} if words == "two-lane" else {})
    with pytest.raises(wzsim.InputError, match=f"{key}.*{words}"):
        wzsim.load_scenario(name, values)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_what_is_proven_equals_brute_force(seed):
    rng = np.random.default_rng([22, seed])
    cases = (with_real_drivers(with_agency_rules(small_scenario(rng), rng), rng) for _ in range(60))
    assert sum(map(check_against_brute_force, cases)) >= 20


@pytest.mark.slow
def test_so_does_the_expected_optimum(few_samples):
    rng = np.random.default_rng(23)
    cases = (with_real_drivers(small_scenario(rng), rng) for _ in range(40))
    assert sum(check(changed(each, {"variability.demand_cv": 0.12}), "expected") for each in cases) >= 20


def test_where_a_longer_queue_can_cost_less_nothing_is_called_proven():
    values = {"conventions": "standard", "drivers.patience": 2, "mainline.traffic.aadt": 60_000}
    result = solve(changed("tang-b", values))
    assert not result.proven and "drivers.patience" in result.caveat


def test_the_system_optimum_counts_those_who_give_up():
    values = {"conventions": "standard", "drivers.patience": [0, 20], "work_zone.capacity_drop": 0.1}
    result = wzsim.evaluate(changed("tang-b", values), [Closure(14, 22, "M-3")], diversion="system")
    assert result.saving > 0 and result.avoided_vehicles < result.equilibrium.avoided_vehicles
    assert (result.series.served > -1e-6).all() and math.isfinite(result.cost.total)

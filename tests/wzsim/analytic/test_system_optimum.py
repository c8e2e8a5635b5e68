"""The diversion that costs least in all, against a separate trial, a linear program and a direct search."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import optimize, sparse

import wzsim
from tests.cases import changed, peak_road, published, scheduled
from wzsim import Closure
from wzsim.analytic.evaluate import _priced
from wzsim.analytic.system_optimum import best_directed
from wzsim.pricing import road_of
from wzsim.road.arrays import step_indices
from wzsim.schedule.work import plan_work

CREWS = [
    {"name": "narrow", "unit_cost": 25_000, "unit_time": 5},
    {"name": "wide", "unit_cost": 25_000, "unit_time": 4, "capacity": 800, "speed": 40},
]


def directed(scenario, schedule):
    """The flows found, with no falling back on the equilibrium, and a function that prices any flows."""
    road = road_of(scenario)
    plan = plan_work(scenario, road, schedule)
    found = best_directed(road, plan.by_step(road)).directed

    def price(flows):
        other = road._replace(directed=flows.reshape(found.shape))
        return _priced(scenario, other, plan_work(scenario, other, schedule)).cost.road_user

    return found.ravel(), price


@pytest.mark.parametrize(("name", "user", "system"), [("B1-1", 18_574, 12_148), ("B1-3", 7_462, 4_614)])
def test_it_matches_a_separate_implementation(name, user, system):
    result = wzsim.evaluate(*published(name, conventions="standard"), diversion="system")
    assert result.cost.road_user == pytest.approx(system, rel=0.01)
    assert result.equilibrium.cost.road_user == pytest.approx(user, abs=1)
    assert result.saving == pytest.approx(result.equilibrium.cost.road_user - result.cost.road_user)


def linear_program(scenario, closures, hours=14, pieces=40):
    """Road users' least cost, from the scenario's own figures. Closures must not slow traffic down."""
    main, detour, costs, minutes = scenario.mainline, scenario.detour, scenario.costs, hours * 60
    demand, local = (np.repeat(each.traffic.volumes[:hours], 60) for each in (main, detour))
    capacity, room = np.full(minutes, float(main.capacity)), np.zeros(minutes)
    for closure in closures:
        up = slice(round(closure.start * 60), round(closure.end * 60))
        capacity[up], room[up] = {"narrow": 1200, "wide": 800}[closure.crew], detour.capacity - local[up]
    own = [0.0]
    for flow in demand:
        own.append(max(0.0, own[-1] + (flow - main.capacity) / 60))
    inflow = demand - np.diff(own) * 60

    def trip(flow):
        ramps = detour.ramp_length / detour.ramp_speed
        return ramps + detour.length / detour.speed * (1 + 0.15 * (flow / detour.capacity) ** 4)

    between = detour.upstream + scenario.project.length + detour.downstream
    direct = between / main.speed * (1 + 0.15 * (demand / main.capacity) ** 4)
    flows = np.linspace(0, np.minimum(room, inflow), pieces + 1)
    lost = flows * np.maximum(0, trip(local + flows) - direct) + local * (trip(local + flows) - trip(local))
    widths = np.diff(flows, axis=0)
    slopes = np.diff(lost, axis=0) / np.maximum(widths, 1e-9) * costs.value_of_time / 60
    queued = costs.value_of_time + costs.vehicle_operating + costs.crash_rate * costs.crash_cost / 1e8
    one = sparse.eye(minutes)
    return optimize.linprog(
        np.append(np.full(minutes, queued / 60), slopes),
        A_ub=sparse.hstack([sparse.eye(minutes, k=-1) - one, *[-one / 60] * pieces]),
        b_ub=(capacity - inflow) / 60,
        bounds=[(0, None)] * minutes + [(0, width) for width in widths.ravel()],
    ).fun


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_it_matches_a_linear_program(seed):
    """Two widths, touching or after a break, on roads that may queue with no closure."""
    rng = np.random.default_rng(seed)
    values = {
        "conventions": "standard",
        "mainline": {"capacity": int(rng.choice([2000, 4500])), "speed": 80},
        "mainline.traffic": {"volumes": rng.integers(900, 2400, 8).tolist() + [200] * 16},
        "detour.traffic": {"volumes": rng.integers(200, 1500, 24).tolist()},
        "detour.length": float(rng.uniform(7, 30)),
        "work_zone.speed": 80,
        "crews": [crew | {"speed": 80} for crew in CREWS],
    }
    scenario = changed("tang-b", values)
    schedule = [Closure(0.5, 3.5, "wide"), Closure(3.5 + seed % 2 / 4, 7, "narrow")]
    result = wzsim.evaluate(scenario, schedule, "system")
    assert result.cost.road_user == pytest.approx(linear_program(scenario, schedule), rel=0.002)
    assert result.saving > 0


@pytest.mark.parametrize("conventions", ["standard", "tang-2008"])
def test_a_direct_search_finds_no_better_flows_where_a_queue_is_left_behind_the_ramp(conventions):
    values = {"crews": CREWS, "detour.capacity": 700, "project.max_duration": 8, "conventions": conventions}
    scenario = peak_road(2600, **values)
    schedule = [Closure(0, 3, "wide"), Closure(3.25, 6, "narrow")]
    result = wzsim.evaluate(scenario, schedule, "system")
    assert result.series.queue[result.series.end == 3.25] > 100
    flows, price = directed(scenario, schedule)
    each, least = round(0.25 / result.series.end[0]), result.cost.road_user
    assert price(flows) == pytest.approx(least)

    def by_quarter_hour(values):
        return price(np.append(np.repeat(values * 700, each), np.zeros(len(flows)))[: len(flows)])

    found = optimize.minimize(
        by_quarter_hour, np.full(24, 0.5), bounds=[(0, 1)] * 24, options={"maxfun": 1000}
    )
    assert least <= found.fun * 1.001 and found.fun <= least * 1.05


def gain_from_nudging(seed, nudges=60):
    """On a busy random road: the shares by which nudged flows, and the equilibrium, beat the flows found."""
    rng = np.random.default_rng([14, seed])
    values = {
        "conventions": ("standard", "tang-2008")[seed % 2],
        "mainline.capacity": int(rng.choice([1900, 2500, 4500])),
        "mainline.traffic": {"volumes": rng.integers(300, 2800, 12).tolist() + [200] * 12},
        "detour.traffic": {"volumes": rng.integers(0, 1500, 24).tolist()},
        "detour.capacity": int(rng.choice([1000, 1700, 3000])),
        "detour.length": float(rng.uniform(7, 25)),
        "detour.upstream": float(rng.choice([0.2, 1])),
        "crews": CREWS,
    }
    scenario, starts = changed("tang-b", values), np.cumsum(3 + rng.choice([0, 0.25, 0.5], 3)) - 3
    schedule = [Closure(start, start + 3, str(rng.choice(["narrow", "wide"]))) for start in starts.tolist()]
    (flows, price), road = directed(scenario, schedule), road_of(scenario)
    each, found = road.decisions, price(flows)
    room = np.repeat(road.steps["divertible"][step_indices(road, len(flows))], each)[: len(flows)]
    least = found
    for _ in range(nudges):
        nudged, first = flows.copy(), rng.integers(40 * each)
        nudged[first : first + rng.integers(1, 3 * each)] += rng.normal() * rng.choice([10, 100, 500])
        nudged = np.clip(nudged, 0, room)
        if (cost := price(nudged)) < least:
            flows, least = nudged, cost
    return 1 - least / found, 1 - wzsim.evaluate(scenario, schedule).cost.road_user / found


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_neither_nudged_flows_nor_the_equilibrium_do_better_on_busy_roads(seed):
    assert max(gain_from_nudging(seed)) < 0.002


@pytest.mark.slow
@settings(max_examples=80)
@given(scheduled(layouts=("detour",)))
def test_it_never_costs_more_than_the_equilibrium_and_its_series_adds_up(case):
    result, user = wzsim.evaluate(*case, diversion="system"), wzsim.evaluate(*case)
    assert result.equilibrium == user and result.cost.total <= user.cost.total
    assert result.cost.agency == user.cost.agency
    flows, price = directed(*case)
    assert price(flows) <= user.cost.road_user + 0.001 * abs(user.cost.road_user) + 0.01
    series = result.series
    hours, is_closed = series.end[0], np.zeros(len(series.end), dtype=bool)
    for closure in result.closures:
        is_closed |= (series.start > closure.start - 1e-9) & (series.end < closure.end + 1e-9)
    assert not series.diverted[~is_closed].any() and series.diverted.min() >= 0
    assert series.diverted.max() <= road_of(case[0]).steps["divertible"].max() + 1e-6
    assert series.diverted.sum() * hours == pytest.approx(result.diverted_vehicles, abs=1e-4)
    assert (series.served <= series.capacity + 1e-4).all()
    assert series.queue[-1] == pytest.approx(series.existing_queue[-1], abs=1e-4)


def test_limits_and_lengths_are_those_of_the_system_optimum():
    scenario = peak_road(1900, **{"detour.upstream": 0.1, "limits.max_queue": 1})
    result = wzsim.evaluate(scenario, [Closure(0, 6, "M-4")], "system")
    assert any("max_queue" in each for each in result.equilibrium.violations)
    assert not any("max_queue" in each for each in result.violations)
    assert result.equilibrium.diverted_vehicles == 0 and result.diverted_vehicles == pytest.approx(
        1400, rel=0.05
    )
    assert result.queue_length == pytest.approx(result.series.queue_length.max(), abs=0.02)


def test_days_that_vary_are_left_out():
    scenario, schedule = published("B1-3", **{"variability.demand_cv": 0.1})
    result = wzsim.evaluate(scenario, schedule, "system")
    assert scenario.days_vary and result.expected is None and result.equilibrium.expected is None
    assert result.cost == wzsim.evaluate(*published("B1-3"), "system").cost


def test_an_empty_schedule_saves_nothing():
    assert wzsim.evaluate(wzsim.load_scenario("tang-b"), [], "system").saving == 0


@pytest.mark.parametrize(
    ("name", "values", "diversion", "words"),
    [
        ("A1-1", {}, "system", r"Add a \[detour\] table"),
        ("two-lane", {}, "system", "two-lane road"),
        ("B1-1", {"detour.enabled": False}, "system", "detour.enabled"),
        ("B1-1", {}, "best", '"user" or "system"'),
    ],
)
def test_what_cannot_be_done_is_refused(name, values, diversion, words):
    with pytest.raises(wzsim.InputError, match=words):
        wzsim.evaluate(*published(name, **values), diversion)


@pytest.mark.slow
def test_its_compiled_code_is_not_imported_until_asked_for():
    imports = "import sys, wzsim, wzapp.documents.report; wzsim.evaluate"
    script = f"{imports}; print('queue_costs' in str(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"

"""The keys for real jobs, in every method, against brute force and against sums done by hand."""

import numpy as np
import pytest

import wzsim
from optimizer import solve
from optimizer.problem.definition import build_problem
from tests.brute_force import JOB_KEYS, everything, small_scenario, with_agency_rules, with_job_rules
from tests.cases import changed
from tests.optimizer.exact.test_expected import check
from wzsim import Closure

STANDARD = {"conventions": "standard"}


def proves_the_earliest_optimum(scenario):
    batch, costs = everything(scenario)
    if not len(costs):
        with pytest.raises(wzsim.InfeasibleError):
            solve(scenario)
        return False
    problem, result = build_problem(scenario), solve(scenario)
    for index in {0, len(costs) // 2, costs.argmin()}:
        priced = wzsim.evaluate(scenario, problem.schedule(batch[index]))
        assert priced.violations == () and priced.cost.total == pytest.approx(costs[index], abs=0.01)
    assert result.violations == () and result.cost.total >= costs.min() - 0.01
    assert result.lower_bound is None or result.lower_bound <= costs.min() + 0.01
    assert result.usual is None or (
        result.usual.violations == () and result.usual.cost.total > costs.min() - 0.01
    )
    if result.proven:
        assert result.cost.total <= costs.min() + 0.01
        first = batch[costs < costs.min() + 0.001]["end"].max(axis=1).min()
        assert result.closures[-1].end <= first * scenario.project.interval
    return result.proven


@pytest.mark.slow
@pytest.mark.parametrize("key", JOB_KEYS)
def test_each_key_alone_equals_brute_force(key):
    rng = np.random.default_rng([14, JOB_KEYS.index(key)])
    assert (
        sum(proves_the_earliest_optimum(with_job_rules(small_scenario(rng), rng, key)) for _ in range(30))
        >= 8
    )


@pytest.mark.slow
def test_the_keys_mixed_with_each_other_and_the_agencys_rules_equal_brute_force():
    rng = np.random.default_rng(14)
    cases = (with_job_rules(with_agency_rules(small_scenario(rng), rng), rng) for _ in range(150))
    assert sum(map(proves_the_earliest_optimum, cases)) >= 35


@pytest.mark.slow
def test_the_keys_for_real_jobs_equal_brute_force_on_days_that_vary(few_samples):
    rng, spread = np.random.default_rng(15), {"variability.demand_cv": 0.15, "variability.capacity_cv": 0.05}
    cases = (with_job_rules(changed(small_scenario(rng), spread), rng) for _ in range(50))
    assert sum(check(each, "expected") for each in cases) >= 15


MIXED = STANDARD | {
    "project.start": "2027-05-28 18:00",
    "project.max_duration": 130,
    "project.interval": 0.5,
    "project.completed": 1,
    "project.not_before": "Sat 01:00",
    "mainline.lanes": 3,
    "crews.M-4.open_lanes": 1,
    "crews.M-4.capacity": 900,
    "limits": {"max_closure": 4, "max_continuous": 8, "max_lane_volume": 700, "holidays": "US"},
    "costs.daily_overhead": 3000,
}


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "ga", "ga-string", "sequential"])
def test_no_method_breaks_a_rule(method):
    scenario = changed("tang-a", MIXED)
    result = solve(scenario, method, time_limit=2 if method.startswith("ga") else None)
    assert result.violations == () and result.proven == (method == "exact")
    assert sum(each.length for each in result.closures) == pytest.approx(4) and result.closures[0].start >= 7
    assert result.cost.overhead == pytest.approx(3000 * (result.closures[-1].end - 7) / 24)


def test_each_broken_rule_is_named():
    plan = [Closure(start, start + 4, "M-4") for start in (5, 9, 13, 54)]
    broken = " ".join(wzsim.evaluate(changed("tang-a", MIXED), plan).violations)
    assert all(key in broken for key in ("not_before", "max_lane_volume", "holidays", "shut for 12 h"))


def test_a_crews_closure_costs_what_that_work_zone_would():
    own, plan = {"capacity": 1000, "speed": 35}, [Closure(18, 32, "M-4")]
    by_crew = changed("tang-b", STANDARD | {f"crews.M-4.{key}": value for key, value in own.items()})
    by_zone = changed("tang-b", STANDARD | {f"work_zone.{key}": value for key, value in own.items()})
    assert wzsim.evaluate(by_crew, plan).cost == wzsim.evaluate(by_zone, plan).cost
    simulated = [wzsim.simulate(each, plan, engine="compiled", replications=2) for each in (by_crew, by_zone)]
    assert simulated[0].cost.total == pytest.approx(simulated[1].cost.total)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tang-a", "tang-b", "tang-two-lane"])
@pytest.mark.parametrize("crews", [("M-3", "M-4"), ("M-4", "M-3")])
def test_the_engines_agree_on_widths_that_touch(name, crews):
    usual = {"name": "M-3", "unit_cost": 25_000, "unit_time": 4.75}
    wide = {"name": "M-4", "unit_cost": 26_000, "unit_time": 3.9, "capacity": 950, "speed": 35}
    scenario, plan = (
        changed(name, STANDARD | {"crews": [usual, wide]}),
        [Closure(3, 7, crews[0]), Closure(7, 10, crews[1])],
    )
    if scenario.two_lane:
        plan = [Closure(0, 3, crews[0]), Closure(3, 6, crews[1])]
    both = [
        wzsim.simulate(scenario, plan, engine=each, replications=1).trips() for each in ("simpy", "compiled")
    ]
    assert both[0].equals(both[1])
    even = wzsim.simulate(scenario, plan, engine="compiled", arrivals="even")
    if not scenario.two_lane:
        assert even.cost.road_user == pytest.approx(wzsim.evaluate(scenario, plan).cost.road_user, rel=0.02)


def test_a_job_of_fixed_length_closes_that_length_whatever_its_hours():
    deck = {
        "work_zone.fixed_length": 0.2,
        "project.length": 30,
        "crews": [{"name": "deck", "unit_cost": 900, "unit_time": 1}],
    }
    result = solve(changed("tang-b", STANDARD | deck | {"detour.length": 3, "project.max_duration": 100}))
    assert {round(each.closed_length, 9) for each in result.closures} == {0.6}
    assert result.scenario.road_length == 0.2 and result.violations == ()


def test_planning_again_is_planning_what_is_left():
    again = solve(changed("i94", {"project.completed": 4, "project.not_before": "2027-06-10 20:00"}))
    left = {"project.length": 6, "project.road_length": 10, "project.start": "2027-06-10 20:00"}
    fresh = solve(changed("i94", left | {"project.max_duration": 336 - 72}))
    assert again.cost.total == pytest.approx(fresh.cost.total, abs=0.02)
    assert again.closures[-1].end == fresh.closures[-1].end + 72


def test_an_overhead_shortens_the_project():
    assert (
        solve(changed("i94", {"costs.daily_overhead": 5000})).duration
        < solve(changed("i94", {})).duration - 24
    )


def test_the_usual_plan_works_each_night_in_turn():
    result = solve(changed("tang-a", STANDARD))
    assert result.usual.schedule == (Closure(0, 6, "M-4"), Closure(20, 30, "M-4"), Closure(44, 53.5, "M-4"))
    assert result.saving == pytest.approx(result.usual.cost.total - result.cost.total) and result.saving > 0
    assert solve(changed("tang-a", {"project.max_duration": 40})).usual is None


def test_the_usual_plan_fills_each_window_as_far_as_the_limits_allow():
    scenario = changed("i94", {})
    plan = solve(scenario).usual.schedule
    assert plan[0].start == 0 and len({each.crew for each in plan}) == 1
    for index, each in enumerate(plan[:-1]):
        longer = [*plan[:index], Closure(each.start, each.end + 0.25, each.crew)]
        assert any("limits." in broken for broken in wzsim.evaluate(scenario, longer).violations)


def test_work_on_a_federal_holiday_draws_a_warning_where_the_units_are_us():
    plan, start = [Closure(0, 8, "large")], {"project.start": "2027-07-05 20:00"}
    (warning,) = wzsim.evaluate(changed("i94", start), plan).warnings
    assert "Independence Day" in warning and "Mon 5 Jul" in warning and "limits.holidays" in warning
    for quiet in ({"units": "metric"}, {"limits.holidays": "us-mn"}, {"project.start": "2027-07-06 00:00"}):
        warnings = wzsim.evaluate(changed("i94", start | quiet), plan).warnings
        assert not any("holiday" in each for each in warnings)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "code", "words"),
    [
        ("crews.large.open_lanes=3", 2, "crews[2].open_lanes is 3, which closes none of mainline.lanes"),
        ("crews.large.open_lanes=0", 2, "open_lanes"),
        ("crews.large.capacity=9000", 2, "above mainline.capacity"),
        ("crews.large.speed=70", 2, "above mainline.speed"),
        ("project.completed=10", 2, "project.completed is 10, which leaves nothing"),
        ("project.not_before=2027-07-01", 2, "project.not_before is not before the end"),
        ("project.not_before=soon", 2, "project.not_before"),
        ("limits.max_continuous=3", 2, "under project.min_closure"),
        ("limits.holidays=US-XX", 2, "limits.holidays is 'US-XX'"),
        ("limits.holidays=Narnia", 2, "no country's code"),
        ("limits.max_lane_volume=150", 3, "without limits.max_lane_volume"),
        ("project.not_before=Day 14 20:00", 3, "without project.not_before"),
    ],
)
def test_a_contradiction_or_a_limit_that_binds_is_named(cli, setting, code, words):
    outcome = cli("optimize", "i94", "--set", setting)
    assert outcome.code == code and words in outcome.err

from itertools import count

import numpy as np
import pytest

import wzsim
from optimizer import frontier, solve
from optimizer.exact import passes, search, searcher, table
from optimizer.exact.feasibility import EarliestFinish
from optimizer.problem.definition import build_problem
from optimizer.problem.fitness import priced
from tests.brute_force import everything, small_scenario, with_agency_rules
from tests.cases import BEST_KNOWN, a_year_without_limits, published


def check_against_brute_force(scenario):
    """Returns whether the result was proven."""
    _, costs = everything(scenario)
    if not len(costs):
        assert EarliestFinish(build_problem(scenario)).quickest() is None
        return False
    result = solve(scenario)
    assert result.violations == ()
    assert result.cost.total >= costs.min() - 1e-6
    assert result.lower_bound is None or result.lower_bound <= costs.min() + 0.01
    assert result.proven == (result.caveat is None)
    assert not result.proven or result.cost.total <= costs.min() + 0.01
    return result.proven


def frontier_equals_brute_force(scenario):
    """Returns whether the frontier was proven."""
    batch, costs = everything(scenario)
    if not len(costs) or (found := frontier(scenario)).caveat:
        return False
    durations = (batch["end"].max(axis=1) - batch["start"][:, 0]) * scenario.project.interval
    assert all(point.violations == () for point in found.points)
    for duration in np.unique(durations):
        cheapest = min(point.cost.total for point in found.points if point.duration <= duration)
        assert cheapest == pytest.approx(costs[durations <= duration].min(), abs=0.02)
    return True


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_what_is_proven_equals_brute_force(seed):
    rng = np.random.default_rng(seed)
    assert sum(check_against_brute_force(small_scenario(rng)) for _ in range(100)) >= 60


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_what_is_proven_equals_brute_force_with_an_agencys_limits_and_a_contract(seed):
    rng = np.random.default_rng([6, seed])
    cases = (with_agency_rules(small_scenario(rng), rng) for _ in range(100))
    assert sum(map(check_against_brute_force, cases)) >= 35


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "limits"),
    [(passes, {"NARROWEST": 1, "WIDEST": 1}), (table, {"MAX_ENTRIES": 1})],
    ids=["room", "table"],
)
def test_the_bound_holds_when_the_search_is_cut_short(monkeypatch, module, limits):
    for name, value in limits.items():
        monkeypatch.setattr(module, name, value)
    rng = np.random.default_rng(7)
    assert not all([check_against_brute_force(small_scenario(rng)) for _ in range(60)])  # noqa: C419


@pytest.mark.slow
@pytest.mark.parametrize("name", BEST_KNOWN)
def test_the_published_problems_reach_the_best_known(name):
    result = solve(published(name)[0])
    assert result.cost.total <= BEST_KNOWN[name] + 1
    assert result.proven == (not name.startswith("B"))


@pytest.mark.parametrize(
    ("name", "conventions", "total"),
    [("tang-a", "tang-2008", 143_375), ("tang-a", "standard", 143_447), ("tang-b", "standard", 141_129)],
)
def test_optima_with_all_crews_are_proven(name, conventions, total):
    result = solve(wzsim.load_scenario(name, {"conventions": conventions}))
    assert result.proven and result.gap == 0
    assert result.cost.total == pytest.approx(total, abs=1)


@pytest.mark.slow
def test_a_time_limit_leaves_a_good_schedule_and_its_gap():
    scenario = wzsim.load_scenario("tang-a", {"project.length": 20, "project.max_duration": 256})
    hurried, best = solve(scenario, time_limit=1e-6), solve(scenario)
    assert best.proven and not hurried.proven and "time limit" in hurried.caveat
    assert hurried.violations == () and 0 < hurried.gap < 0.02
    assert hurried.lower_bound <= best.cost.total <= hurried.cost.total


@pytest.mark.slow
def test_the_frontier_equals_brute_force():
    rng = np.random.default_rng(11)
    cases = (
        with_agency_rules(small_scenario(rng), rng) if n % 2 else small_scenario(rng) for n in range(100)
    )
    assert sum(map(frontier_equals_brute_force, cases)) >= 30


def test_when_time_runs_out_before_any_pass_ends_a_dive_gives_a_good_schedule(monkeypatch):
    monkeypatch.setattr(passes, "GRACE", 0)
    monkeypatch.setattr(search, "genetic_search", lambda task, *_: priced(*task[:2]))
    result = solve(wzsim.load_scenario("tang-a"), time_limit=1e-9)
    assert not result.proven and result.violations == ()
    assert result.lower_bound < 143_375 < result.cost.total + 1 < 1.02 * 143_375


@pytest.mark.slow
def test_when_the_dive_fails_too_the_genetic_algorithm_takes_over(monkeypatch):
    monkeypatch.setattr(passes, "GRACE", 0)
    monkeypatch.setattr(searcher, "dive", lambda *_: None)
    result = solve(wzsim.load_scenario("tang-a"), time_limit=1e-9)
    assert not result.proven and result.violations == ()
    assert result.lower_bound < 143_375 < result.cost.total + 1 < 200_000


@pytest.mark.slow
def test_a_year_with_no_time_to_search_is_still_near_its_optimum(monkeypatch):
    monkeypatch.setattr("wzsim.support.stopwatch.seconds", count(0.0, 1e-5).__next__)
    result = solve(a_year_without_limits(), time_limit=1e-3)
    assert result.violations == () and result.gap < 0.001
    assert result.cost.total == pytest.approx(16.464e6, rel=0.001)


@pytest.mark.slow
def test_of_equal_schedules_the_earliest_is_returned():
    result = solve(wzsim.load_scenario("tang-a", {"project.max_duration": 400}), "ga", seed=2)
    assert result.closures[0].start < 24

"""Every search on jobs in stages, with mixed kinds of closure."""

import numpy as np
import pytest

import wzsim
from optimizer import GeneticSettings, solve
from optimizer.exact.searcher import ExactSearch
from optimizer.problem.definition import build_problem
from tests.brute_force import small_scenario, with_agency_rules, with_whole_job
from tests.cases import changed
from tests.optimizer.exact.test_expected import check
from tests.optimizer.exact.test_search import check_against_brute_force, frontier_equals_brute_force


def whole_jobs(seed, count):
    rng = np.random.default_rng([41, seed])
    for number in range(count):
        scenario = small_scenario(rng)
        if not scenario.two_lane:
            yield with_whole_job(with_agency_rules(scenario, rng) if number % 2 else scenario, rng)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_what_is_proven_equals_brute_force(seed):
    assert sum(map(check_against_brute_force, whole_jobs(seed, 70))) >= 25


@pytest.mark.slow
def test_the_expected_optimum_in_stages_equals_brute_force(few_samples):
    cases = (changed(each, {"variability.demand_cv": 0.12}) for each in whole_jobs(2, 20))
    assert sum(check(each, "expected") for each in cases) >= 6


@pytest.mark.slow
def test_the_proof_holds_where_a_dummy_closure_would_be_cheaper_than_a_break(monkeypatch):
    second_passes, usual = [], ExactSearch._through_stages

    def counted(self, *arguments, dummies):
        second_passes.append(not dummies)
        return usual(self, *arguments, dummies=dummies)

    monkeypatch.setattr(ExactSearch, "_through_stages", counted)
    # The job is under way, so the crew is paid to wait until the opposing direction is quiet enough.
    waiting = {"costs.idling": 20_000, "project.completed": 0.01, "limits.max_closure": 6}
    waiting |= {"mainline.capacity": 4500, "costs.value_of_time": 100}
    waiting["mainline.opposing_traffic"] = {"volumes": [2600] * 14 + [50] * 10}
    waiting |= {"stages.1.direction": "main", "stages.2.direction": "opposing"}
    assert sum(check_against_brute_force(changed(each, waiting)) for each in whole_jobs(3, 50)) >= 15
    assert any(second_passes)


@pytest.mark.slow
def test_the_frontier_equals_brute_force():
    assert sum(map(frontier_equals_brute_force, whole_jobs(4, 24))) >= 8


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "ga", "ga-string", "sequential"])
def test_no_closure_of_any_method_crosses_a_stages_end(method):
    solved = 0
    for scenario in whole_jobs(5, 24):
        try:
            result = solve(
                scenario, method, genetic=GeneticSettings(60, 20) if "ga" in method else None, workers=1
            )
        except wzsim.InfeasibleError:
            continue
        solved += 1
        for found in filter(None, (result, result.usual)):
            assert found.violations == ()
            for stage in scenario.stages:
                closures = [each for each in found.closures if each.stage == stage.name]
                assert sum(each.length for each in closures) == pytest.approx(stage.length)
                assert {each.direction for each in closures} == {stage.direction}
    assert solved >= 8


def test_each_pass_over_the_road_has_its_own_closures():
    scenario = changed("i94", {"project.length": 2, "project.mileposts": [10, 11]})
    work = {}
    for closure in solve(scenario).closures:
        work[closure.stage, closure.pass_number] = (
            work.get((closure.stage, closure.pass_number), 0) + closure.length
        )
    assert work == pytest.approx({("Pass 1", 1): 1, ("Pass 2", 2): 1})


def test_planning_again_goes_on_in_the_stage_that_is_under_way():
    stages = [{"name": "east", "length": 4}, {"name": "west", "length": 6, "direction": "opposing"}]
    values = {"stages": stages, "mainline.opposing_traffic": {"volumes": [1500] * 24}}
    scenario = changed("i94", values | {"project.completed": 5, "project.not_before": 100})
    assert build_problem(scenario).stages.lengths.tolist() == [5]
    assert {(each.stage, each.direction) for each in solve(scenario).closures} == {("west", "opposing")}

"""A scenario's `[search]` decides the plan, unless an argument says otherwise."""

import pytest

import optimizer
from wzsim import InputError, load_scenario
from wzsim.support.errors import gathering

SHORT = {"project.length": 2, "project.max_duration": 96}
KEYS = {"search.fitness": "expected", "search.within": 20}
BRIEF = optimizer.GeneticSettings(population=4, generations=1)


def job(keys):
    return load_scenario("i94", SHORT | keys)


def test_the_keys_give_the_plan_that_the_arguments_give():
    by_keys = optimizer.solve(job(KEYS))
    by_arguments = optimizer.solve(job({}), fitness="expected", within=20)
    assert (by_keys.fitness, by_keys.within) == ("expected", 20)
    assert by_keys.schedule == by_arguments.schedule != optimizer.solve(job({})).schedule


def test_an_argument_overrides_a_key():
    result = optimizer.solve(job(KEYS), fitness="analytic", within=0)
    assert (result.fitness, result.within) == ("analytic", 0)


def test_where_days_do_not_vary_the_expected_cost_is_that_of_the_mean_traffic():
    steady = load_scenario("tang-a", {"search.fitness": "expected"})
    assert optimizer.solve(steady).fitness == "analytic"


def test_a_method_names_each_key_that_it_cannot_use():
    scenario = job(KEYS)
    with gathering() as warnings:
        result = optimizer.solve(scenario, "ga", genetic=BRIEF, workers=1)
    assert (result.fitness, result.within) == ("analytic", None)
    assert [str(warning).split()[0] for warning in warnings] == ["search.fitness", "search.within"]


def test_the_simulation_is_refused_with_within_and_by_studies_that_search_exactly():
    with pytest.raises(InputError, match=r"search\.within cannot be kept"):
        job({"search.fitness": "simulation", "search.within": 1})
    with pytest.raises(InputError, match=r"search\.fitness asks for the simulation, which frontier"):
        optimizer.frontier(job({"search.fitness": "simulation"}))


def test_each_strategy_follows_the_keys_or_sets_its_own():
    tables = [{"name": "Same"}, {"name": "Own", "set": {"search.within": 1, "search.fitness": "analytic"}}]
    comparison = optimizer.strategies(job(KEYS | {"strategies": tables}), workers=1)
    found = {name: (result.fitness, result.within) for name, result in comparison.results.items()}
    assert found == {"Same": ("expected", 20), "Own": ("analytic", 1)}
    assert any("Under Own, search.fitness" in warning for warning in comparison.warnings)


def test_a_ranking_and_a_sweep_follow_the_keys():
    scenario = job(KEYS)
    best = optimizer.solve(scenario)
    assert optimizer.rank(scenario, {}).optimum.schedule == best.schedule
    [point] = optimizer.sweep(scenario, {"project.length": [2]}, workers=1).points
    assert point.closures == best.to_dict(forecast=False)["closures"]

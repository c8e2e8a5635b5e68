"""The least expected cost and `limits.reliability`, against brute force and the simulation."""

from contextlib import closing

import numpy as np
import pytest

import wzsim
from optimizer import frontier, solve, sweep, windows
from optimizer.exact.price_ahead import price_ahead
from optimizer.exact.table import tabulate
from optimizer.parallel.threads import Threads
from optimizer.problem.closure_prices import NOTHING, price_closure
from optimizer.problem.definition import build_problem
from optimizer.stochastic.batches import outcomes
from tests.brute_force import everything, small_scenario, with_agency_rules
from tests.cases import BEST_ON_VARIABLE_DAYS, VARYING, changed
from wzsim.simulation.experiment import build_experiment


def variable_scenario(rng, **overrides):
    scenario = with_agency_rules(small_scenario(rng), rng) if rng.random() < 0.5 else small_scenario(rng)
    spread = {"demand_cv": rng.uniform(0.02, 0.25), "capacity_cv": rng.choice([0.0, 0.1])}
    return changed(scenario, {"variability": spread} | overrides)


def check(scenario, fitness):
    """Returns whether the result was proven. Brute force is itself checked by `evaluate` on a few rows."""
    batch, costs = everything(scenario, expected=fitness == "expected")
    if not len(costs):
        with pytest.raises(wzsim.InfeasibleError):
            solve(scenario, fitness=fitness)
        return False
    problem = build_problem(scenario)
    for index in {0, len(costs) // 2, costs.argmin()}:
        priced = wzsim.evaluate(scenario, problem.schedule(batch[index]))
        assert priced.violations == ()
        total = priced.expected.total if fitness == "expected" else priced.cost.total
        assert total == pytest.approx(costs[index], abs=0.01)
    result = solve(scenario, fitness=fitness)
    bound = result.expected.lower_bound if fitness == "expected" else result.lower_bound
    assert result.violations == () and result.minimised >= costs.min() - 0.01
    assert bound is None or bound <= costs.min() + 0.01
    assert not result.proven or result.minimised <= costs.min() + 0.01
    return result.proven


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_the_expected_optimum_equals_brute_force(few_samples, seed):
    rng = np.random.default_rng([12, seed])
    assert sum(check(variable_scenario(rng), "expected") for _ in range(60)) >= 30


@pytest.mark.slow
@pytest.mark.parametrize("fitness", ["analytic", "expected"])
def test_a_reliable_optimum_equals_brute_force(few_samples, fitness):
    rng, proven = np.random.default_rng(13), 0
    for _ in range(50):
        limit = {"limits.max_queue": rng.uniform(0.5, 6)} if rng.random() < 0.5 else {"limits.max_delay": 30}
        rules = limit | {"limits.reliability": rng.choice([0.7, 0.95]), "mainline.lanes": 2}
        proven += check(variable_scenario(rng, **rules), fitness)
    assert proven >= 15


@pytest.mark.slow
def test_floors_that_the_deadline_cuts_short_are_lower_but_for_the_shortest_closures(
    few_samples, monkeypatch
):
    monkeypatch.setattr("wzsim.support.stopwatch.seconds", lambda: 0.0)
    problem = build_problem(changed("tang-b", VARYING), expected=True)
    whole, hurried, overtime = (
        tabulate(problem, deadline=deadline).floors for deadline in (np.inf, -0.1, -9)
    )
    assert (overtime <= hurried + 1e-6).all() and (overtime[:, :, 1] < hurried[:, :, 1]).any()
    assert (hurried <= whole + 1e-6).all() and (hurried < whole - 1).any()
    assert (hurried[:, :, :16] == whole[:, :, :16]).all()


@pytest.mark.slow
def test_no_floor_is_above_the_closures_mean_cost(few_samples):
    rng = np.random.default_rng(14)
    for _ in range(60):
        problem = build_problem(variable_scenario(rng), expected=True)
        if problem.no_bound:
            continue
        table, space = tabulate(problem), problem.space
        list(price_ahead(problem, table))
        for crew, start in np.ndindex(space.latest_end.shape):
            for end in range(start + space.shortest[crew], space.latest_end[crew, start] + 1):
                price = price_closure(problem.road, table.price_cache, start, end, crew, NOTHING)
                floor = table.floors[table.places[start], crew, end - start]
                assert floor <= price["fixed"] + price["clearing"] * table.counts_clearing + 1e-4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "schedule", "spread"),
    [
        ("tang-a", "A1-3", {}),
        ("tang-a", "A1-1", {"variability.capacity_cv": 0.05}),
        ("tang-b", "B1-3", {}),
        ("tang-b", "B1-1", {"variability.capacity_cv": 0.05}),
    ],
)
def test_the_expected_cost_is_the_simulations_mean_under_even_arrivals(name, schedule, spread):
    scenario = wzsim.load_scenario(name, VARYING | spread)
    closures = wzsim.load_schedule(schedule, scenario)
    priced = wzsim.evaluate(scenario, closures)
    simulated = wzsim.simulate(scenario, closures, arrivals="even", engine="compiled", replications=1500)
    low, high = simulated.total.ci95
    slack = 0.01 * (priced.expected.total - priced.cost.agency)
    assert low - slack <= priced.expected.total <= high + slack


@pytest.mark.slow
def test_the_expected_optimum_is_the_best_known_on_days_that_vary():
    scenario = wzsim.load_scenario("tang-a", VARYING)
    result = solve(scenario, fitness="expected")
    assert result.proven and result.lower_bound is None and result.schedule == BEST_ON_VARIABLE_DAYS
    assert result.expected.total < solve(scenario).expected.total - 3000


def simulated_risk(scenario, schedule):
    """The share of 2,000 replications in which the riskiest closure passes a limit."""
    experiment = build_experiment(scenario, "poisson", "compiled", None, 0)
    return outcomes(experiment, ([schedule], range(2000)))[0, :, 1:].mean(axis=0).max()


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "ga", "ga-string", "sequential"])
def test_every_method_keeps_the_reliability(method):
    loose = wzsim.load_scenario("tang-a", VARYING | {"limits.max_queue": 1.5, "project.max_duration": 96})
    scenario = wzsim.load_scenario(loose, {"limits.reliability": 0.95})
    assert "limits.reliability" in " ".join(wzsim.evaluate(scenario, solve(loose).schedule).violations)
    result = solve(scenario, method, time_limit=None if method == "sequential" else 3)
    assert result.violations == ()
    assert simulated_risk(scenario, result.schedule) <= 0.08


@pytest.mark.slow
def test_the_chart_keeps_the_reliability():
    loose = wzsim.load_scenario("tang-a", VARYING | {"limits.max_queue": 1.5})
    pairs = list(
        zip(
            windows(loose).windows, windows(changed(loose, {"limits.reliability": 0.95})).windows, strict=True
        )
    )
    assert all(strict.hours <= usual.hours for usual, strict in pairs)
    shortened = [strict for usual, strict in pairs if strict.hours < usual.hours]
    assert shortened and {each.ended_by for each in shortened} == {"limits.reliability"}


@pytest.mark.slow
def test_sweeps_and_the_frontier_take_the_expected_cost():
    scenario = wzsim.load_scenario("tang-a", VARYING | {"project.interval": 1})
    best = solve(scenario, fitness="expected").expected.total
    points = sweep(scenario, {"variability.demand_cv": [0.1, 0.2]}, fitness="expected", workers=1).points
    assert points[0].total == pytest.approx(best) and points[1].total > best
    totals = frontier(scenario, fitness="expected").totals
    assert totals[-1] == pytest.approx(best) and totals == sorted(totals, reverse=True)


def test_with_no_variation_the_expected_cost_is_the_mean_traffics():
    with pytest.warns(wzsim.InputWarning, match="demand_cv"):
        result = solve(wzsim.load_scenario("tang-a"), fitness="expected")
    assert result.expected is None and result.proven


def test_closures_are_priced_ahead_alike_on_any_number_of_threads():
    scenario = wzsim.load_scenario("tang-b", VARYING | {"project.length": 1, "project.interval": 1})
    problem = build_problem(scenario, expected=True)
    quick, alone, threaded = (tabulate(problem) for _ in range(3))
    list(price_ahead(problem, alone))
    with closing(Threads(3)) as threads:
        list(price_ahead(problem, threaded, threads=threads))
    assert (threaded.floors == alone.floors).all() and (alone.floors > quick.floors + 1).any()

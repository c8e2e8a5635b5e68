"""Every search counts `costs.user_weight` of road users' cost, and reports the whole."""

import numpy as np
import pytest

import wzsim
from optimizer import GeneticSettings, frontier, rank, solve, sweep
from optimizer.problem.definition import build_problem
from optimizer.problem.fitness import AnalyticFitness
from tests.brute_force import everything, small_scenario, with_agency_rules, with_several_detours
from tests.cases import changed

pytestmark = pytest.mark.filterwarnings("ignore::wzsim.InputWarning")


def priced_today(rng):
    scenario = with_agency_rules(small_scenario(rng), rng)
    if rng.random() < 0.3:
        scenario = with_several_detours(scenario, rng)
    if scenario.conventions == "tang-2008" and rng.random() < 0.5:
        return scenario
    prices = {
        "conventions": "standard",
        "costs.prices": "usdot-2024",
        "costs.truck_share": 0.2,
        "costs.crash_distance_cost": rng.uniform(0.05, 0.5),
        "costs.fuel_price": 1.0,
    }
    return changed(scenario, prices)


def counted(plan, weight, fitness="analytic"):
    total = plan.expected.total if fitness == "expected" else plan.cost.total
    return plan.cost.agency + weight * (total - plan.cost.agency)


@pytest.mark.slow
@pytest.mark.usefixtures("few_samples")
@pytest.mark.parametrize(("fitness", "cases"), [("analytic", 60), ("expected", 24)])
def test_the_weighted_optimum_equals_brute_force(fitness, cases):
    """Brute force prices each schedule with all of road users' cost and with none, and mixes the two."""
    rng = np.random.default_rng(23)
    proven = 0
    for number in range(cases):
        weight = (0.0, 0.25, 1.0, 0.6)[number % 4]
        whole = priced_today(rng)
        if fitness == "expected":
            whole = changed(whole, {"variability.demand_cv": 0.15})
        batch, totals = everything(whole, expected=fitness == "expected")
        if not len(batch):
            continue
        unweighted = build_problem(changed(whole, {"costs.user_weight": 0}), expected=fitness == "expected")
        work = AnalyticFitness(unweighted)(batch)
        costs = work + weight * (totals - work)
        best = wzsim.evaluate(whole, unweighted.schedule(batch[costs.argmin()]))
        assert counted(best, weight, fitness) == pytest.approx(costs.min(), abs=0.01)
        result = solve(changed(whole, {"costs.user_weight": weight}), fitness=fitness)
        assert result.violations == ()
        assert result.cost == wzsim.evaluate(whole, result.schedule).cost
        assert result.minimised == pytest.approx(counted(result, weight, fitness))
        assert result.minimised >= costs.min() - 0.01
        bound = result.expected.lower_bound if fitness == "expected" else result.lower_bound
        assert bound is None or bound <= costs.min() + 0.01
        assert result.proven == (result.caveat is None)
        assert not result.proven or (result.gap == 0 and result.minimised <= costs.min() + 0.01)
        proven += result.proven
    assert proven >= cases / 3


@pytest.fixture(scope="module")
def contract():
    rental = [{"when": "06:00-09:00", "rate": 2000}]
    values = {"conventions": "standard", "project.length": 2, "project.interval": 1}
    return changed("tang-a", values | {"costs.user_weight": 0, "costs.lane_rental": rental})


@pytest.mark.slow
@pytest.mark.parametrize("weight", [0, 0.25])
@pytest.mark.parametrize("method", ["exact", "ga", "ga-string", "sequential"])
def test_each_method_minimises_the_counted_cost(contract, method, weight):
    result = solve(changed(contract, {"costs.user_weight": weight}), method, workers=1)
    assert result.cost.road_user > 100
    assert min(result.run_costs) == pytest.approx(counted(result, weight)) == result.minimised
    assert result.saving == pytest.approx(counted(result.usual, weight) - result.minimised)


@pytest.mark.slow
@pytest.mark.parametrize("weight", [0, 0.25])
def test_the_search_on_the_simulation_minimises_the_counted_cost(contract, weight):
    scenario = changed(contract, {"costs.user_weight": weight})
    brief = GeneticSettings(population=8, generations=2)
    result = solve(scenario, fitness="simulation", genetic=brief, replications=16, workers=1)
    trial = result.trial
    assert result.run_costs[0] == pytest.approx(counted(trial.winner, weight), rel=0.01)
    assert trial.winner.cost.total > 1.01 * result.run_costs[0]
    gain = counted(trial.winner, weight) - counted(trial.deterministic, weight)
    assert trial.difference == pytest.approx(gain, abs=0.01)


@pytest.mark.slow
def test_the_studies_go_by_the_counted_cost(contract):
    best = solve(contract)
    public = solve(changed(contract, {"costs.user_weight": 1}))
    assert best.cost.agency < public.cost.agency and best.cost.total > public.cost.total
    hurried = solve(contract, within=20)
    assert hurried.cost_beside(best) == pytest.approx(best.cost.agency - hurried.cost.agency)
    assert hurried.cost.agency <= 1.2 * best.cost.agency
    totals = frontier(contract).totals
    assert totals == sorted(totals, reverse=True) and totals[-1] == pytest.approx(best.cost.agency)
    points = sweep(contract, {"costs.user_weight": [0, 1]}, workers=1).points
    assert [each.total for each in points] == pytest.approx([best.cost.agency, public.cost.total])
    assert points[0].cost == best.cost.to_dict()
    assert rank(contract, {"public": public.schedule}).plans[0].kind == "optimum"

"""The genetic algorithm on a road that changes along its length."""

import numpy as np
import pytest

import wzsim
from optimizer import GeneticSettings, solve
from tests.corridors import RAMP, VARIANTS, by_hand, random_corridor
from wzsim import InfeasibleError, InputError

BRIEF = GeneticSettings(population=100, generations=40)
RUSH = {"ramps": [RAMP], "segments.busy.traffic.volumes": [1000] * 3 + [1600] * 3 + [1000] * 18}


@pytest.mark.slow
@pytest.mark.parametrize(
    "variant", [name for name, (_, fitness) in VARIANTS.items() if fitness == "analytic"]
)
def test_ga_keeps_every_rule_counts_right_and_comes_close_to_the_proven_optimum(variant):
    excesses = []
    for seed in range(14):
        corridor = random_corridor(np.random.default_rng(seed), queues=seed % 3 > 0)
        scenario = wzsim.load_scenario(corridor, VARIANTS[variant][0])
        try:
            optimum = solve(scenario)
        except InfeasibleError:
            continue
        found = solve(scenario, "ga", genetic=BRIEF, seed=seed)
        assert not found.violations
        assert found.run_costs[0] == pytest.approx(found.minimised, abs=1e-5)
        excesses.append((found.minimised - optimum.minimised) / abs(optimum.minimised))
    assert len(excesses) >= 5
    assert max(excesses) < 0.01
    assert np.median(excesses) == pytest.approx(0, abs=1e-9)


@pytest.mark.slow
def test_a_seed_fixes_each_run_and_the_saving_is_against_the_usual_plan():
    first, again = (solve(by_hand(RUSH), "ga", genetic=BRIEF, seed=3, runs=2, workers=1) for _ in range(2))
    assert (first.schedule, first.run_costs) == (again.schedule, again.run_costs)
    assert first.saving == pytest.approx(first.usual.cost.total - first.cost.total)
    assert first.saving > 1000


@pytest.mark.slow
def test_the_simulation_is_a_fitness_on_a_corridor_too():
    scenario = by_hand(RUSH | {"project.max_duration": 36, "variability.demand_cv": 0.1})
    few = GeneticSettings(population=12, generations=3)
    found = solve(scenario, fitness="simulation", genetic=few, replications=8, workers=1)
    assert not found.violations
    assert found.run_costs[0] == pytest.approx(found.trial.winner.cost.total, rel=0.01)
    assert found.trial.winner.cost.total < found.usual.cost.total - 1000


@pytest.mark.parametrize("method", ["ga-string", "sequential"])
def test_the_dissertations_other_methods_refuse_a_corridor_by_name(method):
    with pytest.raises(InputError, match=f"{method} is for a uniform road"):
        solve(by_hand(), method)


def test_a_search_on_the_simulation_refuses_a_corridors_reliability_by_name():
    scenario = by_hand({"limits.max_delay": 10, "limits.reliability": 0.9})
    with pytest.raises(InputError, match=r"limits\.reliability is for a uniform road"):
        solve(scenario, fitness="simulation")

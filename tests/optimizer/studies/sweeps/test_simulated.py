"""A sweep with the simulation as its fitness."""

import numpy as np
import pytest

import wzsim
from optimizer import GeneticSettings, solve, sweep

A = wzsim.load_scenario("tang-a", {"project.length": 0.5, "project.max_duration": 8, "project.interval": 1})
VARY = {"mainline.traffic.aadt": [40_000, 50_000]}
SEARCH = {"fitness": "simulation", "seed": 3, "replications": 6, "genetic": GeneticSettings(generations=1)}

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("objective", "statistic"), [("mean", np.mean), ("p95", lambda x: np.percentile(x, 95))]
)
def test_a_point_costs_what_the_searchs_own_trial_found(objective, statistic):
    found = sweep(A, VARY, objective=objective, workers=1, **SEARCH)
    point = found.points[1]
    trial = solve(wzsim.load_scenario(A, point.values), objective=objective, workers=1, **SEARCH).trial
    assert point.total == statistic(trial.winner.samples["total"]) != point.cost["total"]
    assert found.to_frame()["simulated_total"].tolist() == [point.total for point in found.points]


@pytest.mark.ray
def test_two_workers_give_the_same_points():
    assert sweep(A, VARY, workers=2, **SEARCH) == sweep(A, VARY, workers=1, **SEARCH)


def test_a_checkpoint_serves_only_the_same_search(tmp_path):
    options = SEARCH | {"workers": 1, "checkpoint": tmp_path / "done"}
    first, again = sweep(A, VARY, **options), sweep(A, VARY, **options)
    assert again.resumed == 2 and again == first
    assert sweep(A, VARY, **options | {"replications": 7}).resumed == 0
    with pytest.raises(wzsim.InputError, match="function of yours"):
        sweep(A, VARY, arrivals=lambda rng, even: even, **options)

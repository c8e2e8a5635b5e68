"""The search on the simulation, and replications on two workers, with each kind of arrivals."""

import runpy
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import optimizer
import wzsim

EXAMPLE = Path(__file__).parents[3] / "examples" / "own_arrivals.py"
SMALL = {
    "conventions": "standard",
    "project": {"length": 0.5, "max_duration": 12},
    "mainline.traffic": {"volumes": [900] * 24},
    "variability": {"bunched_share": 0.7, "min_headway": 0.5},
}
search = partial(
    optimizer.solve,
    fitness="simulation",
    replications=6,
    genetic=optimizer.GeneticSettings(population=30, generations=10),
)


@pytest.mark.slow
def test_the_search_finds_the_hours_that_the_arrivals_leave_quiet():
    def quiet_late(rng, even):
        return np.sort(np.concatenate([even, even[even < 5] + 1e-4]))

    best = search(wzsim.load_scenario("tang-a", SMALL), arrivals=quiet_late, workers=1)
    assert best.trial.winner.arrivals == "function"
    assert best.closures[0].start >= 5


def test_arrivals_are_refused_where_the_search_is_not_on_the_simulation():
    with pytest.raises(wzsim.InputError, match=r"arrivals.* is for the search on the simulation"):
        optimizer.solve(wzsim.load_scenario("tang-a"), arrivals="bunched")


@pytest.mark.slow
@pytest.mark.ray
def test_every_kind_gives_the_same_on_two_workers_as_on_one(tmp_path):
    example = runpy.run_path(str(EXAMPLE), run_name="__main__")
    scenario = wzsim.load_scenario("tang-a", SMALL)
    file = tmp_path / "arrivals.csv"
    np.savetxt(file, np.random.default_rng(0).uniform(0, 12, 3000), "%.6f", header="arrival", comments="")
    kinds = ["bunched", file, example["platoons"]]

    def results(workers):
        schedule = [wzsim.Closure(0, 4, "M-1")]
        compared = optimizer.compare(
            scenario, schedule, arrivals=kinds, engine="simpy", replications=2, workers=workers
        )
        best = search(scenario, arrivals=kinds[-1], runs=2, workers=workers)
        with optimizer.Pool(workers) as pool, pytest.raises(wzsim.InputError, match="Sort them"):
            wzsim.simulate(scenario, schedule, arrivals=lambda rng, even: even[::-1], pool=pool)
        return compared.shifts, best.schedule, best.trial.winner.cost.total

    assert results(2) == results(1)

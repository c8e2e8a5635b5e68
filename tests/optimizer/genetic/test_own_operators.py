"""A user's own operators, and the count of how often each operator improved a schedule."""

import json
import math
import runpy
import threading
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import optimizer
import wzsim
from optimizer import GeneticSettings, Pool, solve
from optimizer.genetic.tally import BUILT_IN, Lineage, Tally
from tests.cases import VARYING
from tests.corridors import random_corridor
from wzsim import Closure, InputError

EXAMPLE = Path(__file__).parents[3] / "examples" / "own_operator.py"
TANG_A = wzsim.load_scenario("tang-a")
CORRIDOR = wzsim.load_scenario(random_corridor(np.random.default_rng(0), queues=True))


def brief(*operators, **settings):
    return GeneticSettings(population=20, generations=5, operators=operators, **settings)


def counts(result):
    return {name: (tried, improved) for name, tried, improved in result.operators}


def unchanged(rng, schedule):
    return schedule


def scatter(rng, schedule):
    """Off the grid, out of order, overlapping, backwards and outside the horizon."""
    shifts = rng.normal(0, 6, (len(schedule), 2))
    return (
        replace(closure, start=closure.start + early, end=closure.end + late)
        for closure, (early, late) in zip(reversed(schedule), shifts, strict=True)
    )


@pytest.mark.parametrize("scenario", [TANG_A, CORRIDOR], ids=["uniform", "corridor"])
def test_an_operator_that_returns_the_optimum_is_credited_with_it(scenario):
    optimum = solve(scenario)
    settings = GeneticSettings(4, 2, operators=[unchanged, lambda *_: optimum.schedule], operator_share=1)
    found = solve(scenario, "ga", genetic=settings)
    assert found.history[0].best > optimum.minimised + 1
    assert found.minimised == pytest.approx(optimum.minimised)
    assert counts(found).keys() == {"unchanged", "operators[1]"}
    assert counts(found)["unchanged"] == (2, 0)
    assert counts(found)["operators[1]"][1] >= 1


@pytest.mark.parametrize("method", ["ga", "ga-string"])
def test_whatever_closures_an_operator_returns_are_repaired_or_discarded(method):
    fragments = [Closure(quarter / 4, (quarter + 1) / 4, "M-1") for quarter in range(200)]
    operators = [scatter, lambda *_: [], lambda *_: fragments]
    found = solve(TANG_A, method, genetic=GeneticSettings(60, 3, operators=operators, operator_share=1))
    assert not found.violations
    assert found.run_costs[0] == pytest.approx(found.minimised)
    assert counts(found)["scatter"][1] > 0 == counts(found)["operators[1]"][1]


def test_a_crew_that_may_not_work_is_not_brought_in_by_an_operator():
    scenario = wzsim.load_scenario("tang-a", {"project.use_crews": ["M-1"]})
    optimum = solve(TANG_A).schedule
    found = solve(scenario, "ga", genetic=brief(lambda *_: optimum))
    assert {closure.crew for closure in found.schedule} == {"M-1"}
    assert counts(found)["operators[0]"] == (10, 0)


def test_counts_are_of_all_the_runs_and_follow_the_rates():
    settings = GeneticSettings(20, 5, crossover=1, mutation=0, moves=0, operators=[partial(unchanged)])
    found = solve(TANG_A, "ga", genetic=settings, runs=3, workers=1)
    assert {name: tried for name, tried, _ in found.operators} == {
        "crossover": 3 * 5 * 7,
        "unchanged": 3 * 5 * 2,
    }


def test_an_offspring_improves_only_if_it_beats_both_its_parents():
    lineage, tally = Lineage.blank(4), Tally([])
    lineage.mates[:] = [0, 0, 1, 3]
    lineage.used[:, 0] = lineage.used[2, 1] = True
    tally.add(lineage, np.array([10.0, 20, 30, 40]), np.array([10, 15, 19, math.inf]))
    assert tally.counts() == (("crossover", 4, 1), ("mutation", 1, 1))


def test_the_command_gives_every_built_in_operators_counts_and_names_the_best(cli):
    line = "optimize", "tang-a", "--method", "ga", "--population", "100", "--generations", "10"
    operators = json.loads(cli(*line, "--json").out)["operators"]
    assert [count["name"] for count in operators] == list(BUILT_IN)
    best = max(operators, key=lambda count: count["improved"] / count["tried"])
    said = f"“{best['name']}”, which did so in {best['improved']} of {best['tried']} attempts"
    assert said in " ".join(cli(*line, "--details").out.split())
    assert solve(TANG_A).operators == ()


@pytest.mark.parametrize(
    ("returned", "said"),
    [
        (None, "it returned None. Return a list"),
        ("M-1", "it returned 'M-1'"),
        (Closure(0, 4, "M-1"), "it returned Closure"),
        ([(0, 4, "M-1")], "must be a Closure object"),
        ([Closure("0", 4, "M-1")], "its start must be a number"),
        ([Closure(0, math.nan, "M-1")], "not finite"),
        ([Closure(0, 4, "M1")], "there is no crew 'M1'. Did you mean 'M-1'"),
    ],
)
def test_a_wrong_return_is_refused_by_the_operators_name(returned, said):
    def faulty(rng, schedule):
        return returned

    with pytest.raises(InputError, match=f"^The operator faulty: .*{said}"):
        solve(TANG_A, "ga", genetic=brief(unchanged, faulty))


@pytest.mark.parametrize(
    ("operator", "raised"), [(lambda *_: 1 / 0, ZeroDivisionError), (lambda schedule: schedule, TypeError)]
)
def test_an_operators_exception_is_named_and_kept_as_the_cause(operator, raised):
    with pytest.raises(InputError, match=rf"operators\[0\]: it raised {raised.__name__}") as caught:
        solve(TANG_A, "ga", genetic=brief(operator))
    assert isinstance(caught.value.__cause__, raised)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"operators": [unchanged, 3]}, r"operators\[1\] must be a function"),
        ({"operators": iter(["swap"])}, r"operators\[0\] must be a function"),
        ({"operators": unchanged}, "operators must be a list"),
        ({"operator_share": 1.5}, "operator_share must be from 0 to 1"),
    ],
)
def test_bad_settings_are_refused(settings, said):
    with pytest.raises(InputError, match=said):
        GeneticSettings(**settings)


@pytest.mark.slow
@pytest.mark.ray
def test_the_example_and_a_lambda_find_the_same_on_two_workers_as_on_one(monkeypatch):
    def results(workers):
        monkeypatch.setattr(optimizer, "solve", partial(solve, workers=workers))
        example = runpy.run_path(str(EXAMPLE), run_name="__main__")
        genetic = brief(example["hand_over"], lambda rng, schedule: schedule[rng.integers(2) :])
        search = partial(solve, genetic=genetic, runs=2, workers=workers)
        return (
            example["best"],
            search(CORRIDOR, "ga"),
            search(wzsim.load_scenario("tang-a", VARYING), fitness="simulation", replications=8),
        )

    alone = results(1)
    assert counts(alone[0])["hand_over"][1] > 0
    assert [counts(found)["operators[1]"][0] for found in alone[1:]] == [10, 10]
    with Pool(2) as pool:
        list(pool.map(abs, [1, 2]))  # Ray starts only once
        assert [found.to_dict() for found in results(2)] == [found.to_dict() for found in alone]
        lock = threading.Lock()
        with pytest.raises(InputError, match=r"cannot be sent to the workers: .*lock"):
            solve(TANG_A, "ga", genetic=brief(lambda _, schedule: lock and schedule), runs=2, workers=2)
        with pytest.raises(InputError, match=r"operators\[0\]: it returned None"):
            list(pool.map(lambda _: solve(TANG_A, "ga", genetic=brief(lambda *_: None)), [1, 2]))

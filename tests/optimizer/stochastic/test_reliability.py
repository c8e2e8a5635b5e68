"""`limits.reliability` under random arrivals: the verdict on it, and the search that keeps it."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.stats import binom

import wzsim
from optimizer import GeneticSettings, compare, solve
from optimizer.stochastic import batches
from optimizer.stochastic.margin import Margin
from tests.cases import VARYING, changed, scheduled
from tests.wzsim.simulation.test_whole_job import STAGES, road
from wzapp.summaries import search, simulation
from wzapp.view import Caution
from wzsim.simulation.experiment import Experiment, build_experiment
from wzsim.simulation.measures.reliability import DID_NOT_HOLD, HELD, TOO_FEW, judge

# Two nights of i94, with a limit that random arrivals alone can pass.
NIGHTS = {"project.length": 1.5, "project.max_duration": 36, "limits.max_queue": 0.1}
NIGHTS |= {"limits.reliability": 0.9, "project.use_crews": ["standard", "large"]}
SMALL = {"fitness": "simulation", "genetic": GeneticSettings(population=12, generations=2), "workers": 1}


def failing(times, replications, closures=1):
    passed = np.zeros((replications, closures), dtype=bool)
    passed[:times, -1] = True
    return passed


def cautions(blocks):
    return " ".join(each for each in blocks if isinstance(each, Caution))


@pytest.mark.parametrize(
    ("times", "replications", "verdict"),
    [(0, 71, TOO_FEW), (0, 72, HELD), (36, 1000, HELD), (37, 1000, TOO_FEW), (71, 1000, DID_NOT_HOLD)],
)
def test_the_verdict_follows_the_interval(times, replications, verdict):
    assert judge(0.95, failing(times, replications), is_random=True).verdict == verdict


def test_the_worst_of_many_closures_that_just_keep_it_is_seldom_condemned():
    rng = np.random.default_rng(0)
    verdicts = [judge(0.95, rng.random((400, 50)) < 0.05, is_random=True).verdict for _ in range(200)]
    assert verdicts.count(DID_NOT_HOLD) <= 10 and HELD not in verdicts


@pytest.mark.parametrize(("times", "replications"), [(0, 20), (4, 200), (15, 200)])
def test_the_replications_advised_would_tell(times, replications):
    needed = judge(0.95, failing(times, replications, 10), is_random=True).replications_to_tell
    again = judge(0.95, failing(needed * times // replications, needed, 10), is_random=True)
    assert again.verdict != TOO_FEW and again.closure == (9 if times else 0)


@pytest.mark.parametrize(("required", "searched", "tried"), [(0.95, 1224, 800), (0.8, 4608, 960)])
def test_a_closure_at_the_margin_nearly_always_holds_in_the_trial(required, searched, tried):
    margin = Margin.for_trial(required, searched, tried)
    holds = [judge(required, failing(times, tried), is_random=True).verdict == HELD for times in range(tried)]
    assert binom.pmf(np.arange(tried), tried, margin.chance) @ holds > 0.97
    assert margin.chance > (1 - required) / 3
    assert margin.is_kept(failing(margin.failures, searched))
    assert not margin.is_kept(failing(margin.failures + 1, searched))
    assert not margin.is_kept(failing(0, searched - 1))


def passes_alike(scenario, schedule, engine="compiled"):
    """The search's measure, from only the affected vehicles, beside the whole simulation's."""
    for name, key in (("queue_length", "max_queue"), ("longest_delay", "max_delay")):
        whole = wzsim.simulate(scenario, schedule, engine="compiled", replications=3)
        if name not in whole._by_closure:
            continue
        peaks = whole._by_closure[name]
        limit = max(0.1, float(np.median(peaks)))
        limits = scenario.limits.model_copy(
            update={"max_queue": None, "max_delay": None, key: limit, "reliability": 0.9}
        )
        experiment = build_experiment(scenario, "poisson", engine, None, 0)
        experiment = replace(experiment, scenario=scenario.model_copy(update={"limits": limits}))
        (found,) = batches.outcomes(experiment, ([schedule], range(3)))
        assert found[:, 0] == pytest.approx(whole.samples["total"], rel=1e-9)
        assert (found[:, 1:] == (peaks > limit + 1e-9)).all()


@pytest.mark.slow
@given(scheduled())
@settings(max_examples=40)
def test_the_search_sees_the_closures_fail_that_the_simulation_does(case):
    passes_alike(changed(case[0], {"variability": {"demand_cv": 0.1, "headway_cv": 0.3}}), case[1])


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["compiled", "simpy"])
def test_the_search_sees_the_same_closures_fail_in_two_directions_on_both_engines(engine):
    scenario = road(1000, STAGES | {"mainline.opposing_traffic": {"volumes": [1150] * 24}})
    passes_alike(scenario, solve(scenario).schedule, engine)


@pytest.mark.slow
def test_compare_says_that_a_plan_for_even_arrivals_fails_and_the_search_finds_one_that_holds():
    scenario = wzsim.load_scenario("i94", NIGHTS)
    compared = compare(scenario, replications=500, workers=1)
    assert compared.analytic.violations == ()
    assert compared.to_dict()["reliability"]["verdict"] == DID_NOT_HOLD
    for text in (cautions(simulation.describe_comparison(compared)), compared._repr_html_()):
        assert "reliability of 90% did not hold" in text and "--fitness simulation" in text
        assert f"number {compared.reliability.closure + 1} " in text

    result = solve(scenario, replications=64, **SMALL)
    assert result.violations == () and result.trial.found_reliable
    assert result.to_dict()["trial"]["reliability"]["verdict"] == HELD
    assert any("reliability of 90% held" in str(each) for each in search.describe(result))
    afresh = wzsim.simulate(scenario, result.schedule, engine="compiled", replications=1000, seed=5)
    assert 0.01 < max(afresh.chance_over_limit_by_closure["max_queue"]) < 0.1


@pytest.mark.slow
def test_where_no_schedule_keeps_it_none_is_claimed():
    """The traffic is so near capacity at all hours that random arrivals always make a queue."""
    values = {"mainline.traffic": {"volumes": [1150] * 24}, "mainline.lanes": 2, "project.length": 0.3}
    values |= {"limits": {"max_queue": 0.05, "reliability": 0.9}, "project.max_duration": 8}
    scenario = wzsim.load_scenario("tang-a", values | VARYING | {"variability.demand_cv": 0.005})
    result = solve(scenario, replications=12, runs=2, **SMALL)
    assert result.violations == () and result.trial.found_reliable is False
    assert result.trial.reliability.verdict == DID_NOT_HOLD
    assert "The search found no schedule" in cautions(search.describe(result))
    assert "The search found no schedule" in result._repr_html_()


def test_without_a_reliability_the_search_measures_no_queue(monkeypatch):
    scenario = wzsim.load_scenario("tang-a", VARYING | {"limits.max_delay": 30})
    monkeypatch.setattr(Experiment, "measure", None)
    experiment = build_experiment(scenario, "poisson", "compiled", None, 0)
    assert batches.outcomes(experiment, ([solve(scenario).schedule], range(2))).shape == (1, 2, 1)


@pytest.mark.slow
def test_with_no_time_the_trial_has_one_replication_and_claims_nothing():
    result = solve(wzsim.load_scenario("i94", NIGHTS), fitness="simulation", time_limit=1e-6, workers=1)
    trial = json.loads(json.dumps(result.to_dict(), allow_nan=False))["trial"]
    assert (trial["winner"]["replications"], trial["ci95"], trial["significant"]) == (1, None, False)
    assert trial["found_reliable"] is False and trial["reliability"]["verdict"] == TOO_FEW
    assert result.violations == () and "too few replications to tell" in cautions(search.describe(result))


@pytest.mark.slow
def test_a_time_limit_that_is_not_reached_changes_nothing():
    scenario = wzsim.load_scenario("i94", NIGHTS)
    free, limited = (solve(scenario, replications=6, time_limit=each, **SMALL) for each in (None, 3000))
    assert free.to_dict() == limited.to_dict()

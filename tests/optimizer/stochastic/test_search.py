from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings

import wzsim
from optimizer import GeneticSettings, Interrupted, solve
from optimizer.result import Trial
from optimizer.stochastic import batches
from optimizer.stochastic.budget import BUDGETS
from tests.cases import BEST_ON_VARIABLE_DAYS, VARYING, changed, scheduled
from tests.wzsim.simulation.test_whole_job import STAGES, road
from wzsim.simulation.experiment import build_experiment

VARIABLE = wzsim.load_scenario("tang-a", VARYING)
SMALL = {"fitness": "simulation", "genetic": GeneticSettings(population=20, generations=4), "workers": 1}


def afresh(schedule, seed=77):
    return wzsim.simulate(VARIABLE, schedule, engine="compiled", replications=500, seed=seed)


@pytest.mark.slow
def test_the_winner_is_near_the_best_known_and_beats_the_deterministic_optimum():
    result = solve(VARIABLE, fitness="simulation", seed=1, workers=1)
    assert result.violations == () and result.lower_bound is None
    assert afresh(result.schedule).cost.total < afresh(BEST_ON_VARIABLE_DAYS).cost.total + 200
    assert result.trial.deterministic.schedule == solve(VARIABLE).schedule
    assert result.trial.significant and result.trial.ci95[0] < -4450 < result.trial.ci95[1] < 0


@pytest.mark.slow
def test_the_95th_percentile_asks_for_more_caution_than_the_mean():
    mean, tail = (solve(VARIABLE, objective=each, replications=128, **SMALL) for each in ("mean", "p95"))
    assert afresh(tail.schedule).total.p95 < afresh(mean.schedule).total.p95 - 1000
    assert tail.trial.difference == pytest.approx(
        tail.trial.winner.total.p95 - tail.trial.deterministic.total.p95
    )


@pytest.mark.slow
def test_nothing_is_run_twice_contenders_get_more_and_the_trial_is_fresh(monkeypatch):
    runs, original = Counter(), batches.total_costs

    def counting(experiment, task):
        runs.update((schedule, replication) for schedule in task[0] for replication in task[1])
        return original(experiment, task)

    monkeypatch.setattr(batches, "total_costs", counting)
    monkeypatch.setattr(batches.Batches, "compile", lambda *_: None)  # its one replication is thrown away
    result = solve(VARIABLE, replications=48, runs=2, **SMALL)
    by_schedule = Counter(schedule for schedule, _ in runs)
    assert set(runs.values()) == {1}
    assert by_schedule[result.schedule] >= BUDGETS["compiled"].finals[-1] * min(by_schedule.values())
    assert min(replication for _, replication in runs) >= result.trial.winner.replications


@pytest.mark.slow
@given(scheduled())
@settings(max_examples=60)
def test_running_only_the_affected_vehicles_gives_the_whole_runs_cost(case):
    scenario = changed(case[0], {"variability": {"demand_cv": 0.1, "headway_cv": 0.3}})
    whole = wzsim.simulate(scenario, case[1], engine="compiled", replications=2).samples["total"]
    (part,) = batches.total_costs(
        build_experiment(scenario, "poisson", "compiled", None, 0), ([case[1]], range(2))
    )
    assert part == pytest.approx(whole, rel=1e-9)


@pytest.mark.slow
def test_a_custom_driver_is_optimised_on_simpy():
    class Stubborn(wzsim.Driver):
        def takes_detour(self, outlook):
            return False

    short = {"project.length": 0.2, "project.max_duration": 1.5, "project.min_closure": 0}
    short |= {"work_zone.setup_time": 0.5, "mainline.traffic": {"volumes": [1400] * 24}}
    scenario = wzsim.load_scenario("tang-b", short | {"detour.length": 2.5})
    tiny = GeneticSettings(population=4, generations=1)
    trial = solve(
        scenario, fitness="simulation", driver=Stubborn, genetic=tiny, replications=2, workers=1
    ).trial
    assert (trial.winner.engine, trial.winner.diverted_vehicles) == ("simpy", 0)
    assert wzsim.evaluate(scenario, trial.winner.schedule).diverted_vehicles > 100


@pytest.mark.slow
def test_a_difference_within_its_interval_is_not_significant():
    one, other = afresh(BEST_ON_VARIABLE_DAYS, 1), afresh(BEST_ON_VARIABLE_DAYS, 2)
    gaps, trial = one.samples["total"] - other.samples["total"], Trial("mean", one, other)
    assert not trial.significant
    assert np.diff(trial.ci95)[0] == pytest.approx(2 * 1.9647 * gaps.std(ddof=1) / 500**0.5, rel=1e-4)


@pytest.mark.parametrize("options", [{"method": "ga"}, {"method": "exact"}, SMALL | {"replications": 16}])
def test_an_interrupted_search_hands_over_its_best(options):
    calls = iter(range(2 if options.get("method") else 9))

    def interrupt(task, share):
        if next(calls, None) is None:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stop:
        solve(VARIABLE, progress=interrupt, **options)
    assert stop.value.result.interrupted and stop.value.result.violations == ()


@pytest.mark.slow
def test_a_job_in_two_directions_is_searched_and_tried_on_both():
    traffic = {"mainline.opposing_traffic": {"volumes": [1150] * 24}, "project.max_duration": 16}
    result = solve(road(1000, STAGES | traffic), replications=4, **SMALL)
    winner = result.trial.winner
    assert [each.direction for each in winner.closures] == ["main", "opposing"]
    assert winner.opposing_series.queue.max() > winner.series.queue.max() > 0

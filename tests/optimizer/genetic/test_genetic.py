import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wzsim
from optimizer import GeneticSettings, solve
from optimizer.exact.feasibility import EarliestFinish
from optimizer.genetic.activities import ActivityLists
from optimizer.genetic.operators import crossover
from optimizer.genetic.repair import repair
from optimizer.genetic.search import GENERATIONS
from optimizer.genetic.tally import Lineage
from optimizer.problem.definition import build_problem, count
from optimizer.problem.fitness import AnalyticFitness
from tests.cases import BEST_KNOWN, published, scenarios
from wzsim import Closure

SMALL = GeneticSettings(population=40, generations=15)


def rows(problem, *schedules):
    return problem.batch([[Closure(*closure) for closure in schedule] for schedule in schedules])


def times(problem, row):
    return [(closure.start, closure.end, closure.crew) for closure in problem.schedule(row)]


@pytest.mark.slow
@pytest.mark.parametrize("name", BEST_KNOWN)
def test_the_default_run_comes_near_the_best_known(name):
    assert solve(published(name)[0], "ga", seed=1).cost.total == pytest.approx(BEST_KNOWN[name], rel=5e-4)


def test_the_seed_decides_the_result():
    scenario = wzsim.load_scenario("tang-b")
    first, again, other = (solve(scenario, "ga", seed=seed, genetic=SMALL) for seed in (3, 3, 4))
    assert first == again
    assert first.history != other.history


def test_history_holds_each_generation_and_the_best_never_worsens():
    result = solve(wzsim.load_scenario("tang-a"), "ga", genetic=SMALL, runs=3)
    best, mean = np.array(result.history).T
    assert len(best) == 16 and np.all(np.diff(best) <= 0) and np.all(mean >= best)
    assert len(set(result.run_costs)) == 3
    assert best[-1] == min(result.run_costs) == pytest.approx(result.cost.total)


@pytest.mark.slow
@given(scenarios(), st.integers(0, 99))
@settings(max_examples=60)
def test_every_offspring_is_feasible_and_its_fitness_is_its_price(scenario, seed):
    problem, rng = build_problem(scenario), np.random.default_rng(seed)
    if EarliestFinish(problem).quickest() is None:
        return
    lists = ActivityLists(problem, GeneticSettings(mutation=0.3))
    batch = lists.random(rng, 12)
    batch[0] = EarliestFinish(problem).quickest()
    children = lists.breed(rng, batch, Lineage.blank(12))
    batch = np.concatenate([batch, lists.breed(rng, children, Lineage.blank(12))])
    for row, cost in zip(batch, AnalyticFitness(problem)(batch), strict=True):
        if count(row):
            result = wzsim.evaluate(scenario, problem.schedule(row))
            assert result.violations == ()
            assert cost == pytest.approx(result.cost.total, rel=1e-9)
        else:
            assert cost == np.inf


def test_thousands_of_offspring_keep_their_closures_in_order():
    problem, rng = build_problem(wzsim.load_scenario("tang-b")), np.random.default_rng(0)
    lists = ActivityLists(problem, GeneticSettings(moves=1))
    batch = lists.breed(rng, lists.random(rng, 20_000), Lineage.blank(20_000))
    gaps = (batch["start"][:, 1:] - batch["end"][:, :-1])[batch["end"][:, 1:] > 0]
    assert np.all((gaps == 0) | (gaps >= 8))


@pytest.mark.parametrize(
    ("crew", "child"),
    [("M-1", [(0, 12, "M-1"), (20, 30, "M-1")]), ("M-4", [(0, 6, "M-1"), (6, 12, "M-4"), (20, 30, "M-1")])],
)
def test_crossover_merges_closures_of_one_crew_at_a_cut(crew, child):
    problem = build_problem(wzsim.load_scenario("tang-a"))
    outer, inner, row = rows(problem, [(0, 8, "M-1"), (18, 30, "M-1")], [(4, 12, crew)], [])
    crossover(outer, inner, 24, 80, 256, row)
    assert times(problem, row) == child


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ([(0, 10), (11, 24)], [(0, 10.5), (10.5, 23.5)]),
        ([(0, 1), (10, 31.5)], [(10, 31.5)]),
        ([(0, 30), (40, 50)], [(0, 21.5)]),
        ([(10, 12.5), (20, 41)], [(9.75, 12.75), (20, 40.5)]),
        ([(0, 10)], [(0, 21.5)]),
    ],
    ids=["B absorbs a break", "B drops a fragment", "C1 cuts", "B extends", "C2 extends"],
)
def test_repairs(before, after):
    problem = build_problem(wzsim.load_scenario("tang-a"))
    (row,) = rows(problem, [(*closure, "M-4") for closure in before])
    repair(problem.road, problem.space, problem.stages, row)
    assert times(problem, row) == [(*closure, "M-4") for closure in after]


def test_a_project_that_cannot_fit_is_told_the_shortest_duration():
    with pytest.raises(wzsim.InfeasibleError, match=r"would do is 21\.5 h"):
        solve(wzsim.load_scenario("tang-a", {"project.max_duration": 21.25}), "ga")
    assert (
        solve(wzsim.load_scenario("tang-a", {"project.max_duration": 21.5}), "ga", genetic=SMALL).duration
        == 21.5
    )


def test_a_stalled_run_ends_unless_its_generations_are_named(monkeypatch):
    monkeypatch.setitem(GENERATIONS, "ga", 10_000)  # so that only a stall can end it
    scenario = wzsim.load_scenario("tang-a")
    stalled = solve(scenario, "ga", genetic=GeneticSettings(population=200)).history
    assert stalled[-252].best > stalled[-251].best == stalled[-1].best
    longer = GeneticSettings(population=200, generations=len(stalled) + 10)
    history = solve(scenario, "ga", genetic=longer).history
    assert history[: len(stalled)] == stalled
    assert len(history) == len(stalled) + 11


INTERRUPTING = """
import os, signal, subprocess, optimizer, wzsim
signal.signal(signal.SIGINT, signal.default_int_handler)
for number in range(40):
    senders = []
    def send_soon(task, share):
        if not senders and share > 2e-6:
            senders.append(subprocess.Popen(["sh", "-c", f"sleep 0.0{10 + number}; kill -INT {os.getpid()}"]))
    try:
        endless = optimizer.GeneticSettings(population=8, generations=10**6)
        optimizer.solve(wzsim.load_scenario("tang-a"), "ga", genetic=endless, progress=send_soon)
    except optimizer.Interrupted as stop:
        print(stop.result.violations, senders[0].wait())
"""


@pytest.mark.slow
def test_ctrl_c_at_any_moment_ends_the_search_cleanly():
    """A tiny population spends its time entering compiled code, where an interrupt would crash."""
    assert subprocess.check_output([sys.executable, "-c", INTERRUPTING], text=True) == "() 0\n" * 40

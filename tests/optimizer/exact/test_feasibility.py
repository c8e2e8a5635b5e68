import re

import numpy as np
import pytest

import wzsim
from optimizer import solve, sweep
from optimizer.exact import feasibility, table
from optimizer.exact.clear_queues import with_clear_queues
from optimizer.exact.feasibility import EarliestFinish, Finding, any_schedule
from optimizer.problem.definition import build_problem
from tests.brute_force import varied_problems
from tests.cases import DETOURS, VARYING, changed, week_long_closures
from wzapp.cli import main


@pytest.mark.slow
@pytest.mark.parametrize("cramped", [False, True])
def test_the_earliest_finish_is_proven_only_where_brute_force_agrees(monkeypatch, cramped):
    if cramped:
        monkeypatch.setattr(table, "MAX_ENTRIES", 1)
        monkeypatch.setattr(feasibility, "MANY_CLOSURES", 0)
        monkeypatch.setattr(feasibility, "WIDEST_UNPROVABLE", 1)
    proven = 0
    for problem, batch, _ in varied_problems(5, 150):
        found = EarliestFinish(problem).find(thorough=True)
        earliest = batch["end"].max(axis=1).min() if len(batch) else np.inf
        assert found.end == earliest if found.proven else found.end >= earliest
        proven += found.proven
    assert proven >= 130


@pytest.mark.slow
def test_a_schedule_with_clear_queues_breaks_no_rule():
    found = 0
    for problem, batch, _ in varied_problems(6, 90):
        if (row := with_clear_queues(problem, 0)) is not None:
            found += 1
            assert problem.schedule(row) in map(problem.schedule, batch[batch[:, 0] == row[0]])
    assert found >= 40


def diverting(limits):
    """Its quickest schedule would keep the limits if every driver who could divert did so."""
    return changed("tang-a", VARYING | {"detours": DETOURS, "project.interval": 1, "limits": limits})


@pytest.mark.slow
def test_a_schedule_to_start_from_is_found_without_following_queues(monkeypatch):
    monkeypatch.delattr(EarliestFinish, "_following_queues")
    problem = build_problem(scenario := diverting({"max_delay": 2}))
    row = any_schedule(problem)
    assert wzsim.evaluate(scenario, problem.schedule(row)).violations == ()
    assert not EarliestFinish(problem).find().proven


@pytest.mark.slow
def test_a_small_project_that_is_judged_on_many_days_follows_queues_for_a_limited_time():
    plain, reliable = (
        build_problem(diverting({"max_delay": 2} | more)) for more in ({}, {"reliability": 0.9})
    )
    assert EarliestFinish(plain, seconds=0).find(thorough=True).proven
    found = EarliestFinish(reliable, seconds=0).find(thorough=True)
    assert found.row is not None and not found.proven


@pytest.mark.slow
def test_a_year_of_week_long_closures_fits():
    problem = build_problem(scenario := week_long_closures())
    assert wzsim.evaluate(scenario, problem.schedule(any_schedule(problem))).violations == ()


@pytest.mark.slow
def test_a_duration_that_is_not_proven_shortest_is_not_called_so(monkeypatch):
    monkeypatch.setattr(feasibility, "TO_EXPLAIN", 0)
    with pytest.raises(wzsim.InfeasibleError, match="cannot be done") as caught:
        solve(week_long_closures({"project.length": 15, "project.max_duration": 2190}))
    hours = float(re.search(r"A duration of (\S+) h would do, and a shorter one might", str(caught.value))[1])
    assert caught.value.proven and hours <= 2755
    problem = build_problem(
        scenario := week_long_closures({"project.length": 15, "project.max_duration": hours})
    )
    assert wzsim.evaluate(scenario, problem.schedule(any_schedule(problem))).violations == ()


def test_a_search_that_finds_nothing_is_not_reported_as_a_proof(monkeypatch, capsys):
    monkeypatch.setattr(EarliestFinish, "find", lambda *_, **__: Finding(None, False))
    monkeypatch.setattr("optimizer.baselines.usual._in_turn", lambda *_: None)
    with pytest.raises(SystemExit, match="3"):
        main(["optimize", "tang-a"])
    message = " ".join(capsys.readouterr().err.split())
    assert "No schedule was found: " in message and "could not prove that there is none" in message
    assert not re.search("feasible|cannot be done|No duration|shortest", message)
    points = sweep(wzsim.load_scenario("tang-a"), {"project.length": [5]}, workers=1).points
    assert [point.status for point in points] == ["none found"]

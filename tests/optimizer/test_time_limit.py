"""What holds when time runs out, by a clock that moves on each time that it is read."""

from itertools import count

import pytest

import wzsim
from optimizer import GeneticSettings, solve
from optimizer.exact import many_stages as spans
from optimizer.exact import searcher
from optimizer.exact.feasibility import EarliestFinish, Finding, any_schedule
from optimizer.exact.long_closures import floor_by_stages
from optimizer.exact.table import tabulate
from optimizer.problem.clock import is_overdue, slices, time_allowed
from optimizer.problem.definition import build_problem
from tests.brute_force import everything, varied_problems
from tests.cases import changed
from tests.optimizer.test_stages import whole_jobs
from wzapp.cli import main
from wzsim.support import stopwatch


@pytest.fixture
def tick(monkeypatch):
    """Sets the seconds that pass between two looks at the clock."""

    def set_pace(seconds):
        monkeypatch.setattr(stopwatch, "seconds", count(0.0, seconds).__next__)

    return set_pace


@pytest.fixture
def two_stages_are_many(monkeypatch):
    monkeypatch.setattr(spans, "MANY_STAGES", 2)
    monkeypatch.setattr(spans, "MANY_CLOSURES", 0)
    monkeypatch.setattr(spans, "NEAR", 0)


def test_an_inner_allowance_cannot_outlast_the_one_around_it(tick):
    tick(1)
    with time_allowed(3), time_allowed(100):
        assert [is_overdue() for _ in range(3)] == [False, False, True]
    assert not is_overdue()


@pytest.mark.parametrize(("seconds", "sizes"), [(0, [1, 2, 4, 3]), (1, [1] * 10)])
def test_slices_cover_the_range_and_grow_only_while_they_are_quick(tick, seconds, sizes):
    tick(seconds)
    parts = [range(*part) for part in slices(5, 15)]
    assert [len(part) for part in parts] == sizes
    assert [time for part in parts for time in part] == list(range(5, 15))


@pytest.mark.slow
@pytest.mark.parametrize("longest", [1, None])
def test_the_floor_by_stages_never_passes_the_least_cost(longest):
    staged = ((build_problem(job), *everything(job)) for job in whole_jobs(4, 40))
    shares = [
        floor_by_stages(problem, tabulate(problem, longest)) - costs.min()
        for problem, _, costs in (*staged, *varied_problems(8, 45))
        if len(costs) and not problem.no_bound
    ]
    assert len(shares) >= 25 and max(shares) <= 0.01


@pytest.mark.slow
@pytest.mark.parametrize("by_spans", [False, True])
def test_wherever_time_runs_out_nothing_false_is_claimed(tick, request, by_spans):
    if by_spans:
        request.getfixturevalue("two_stages_are_many")
    outcomes = set()
    for job in whole_jobs(5, 24):
        _, costs = everything(job)
        for seconds in (0.3, 0.03, 0.01, 0.003, 0.0003) if len(costs) else ():
            tick(seconds)
            try:
                result = solve(job, time_limit=1)
            except wzsim.InfeasibleError as error:
                assert not error.proven and "--time-limit" in str(error)
                outcomes.add("none found")
                continue
            assert result.violations == ()
            assert result.lower_bound is None or result.lower_bound <= costs.min() + 0.01
            assert not result.proven or result.cost.total <= costs.min() + 0.01
            outcomes.add("proven" if result.proven else "best found")
    assert outcomes == {"none found", "best found", "proven"}


@pytest.mark.slow
def test_a_job_with_no_room_for_full_bounds_gets_a_good_schedule_and_a_true_bound(monkeypatch):
    stages = [{"name": f"s{number}", "length": 1 + number / 10} for number in range(8)]
    project = {"project.max_duration": 1200, "project.interval": 1}
    job = changed("tang-a", {"conventions": "standard", "stages": stages} | project)
    best = solve(job, time_limit=600)
    monkeypatch.setattr(searcher, "TIMES_HELD", (4000, 4000))
    result = solve(job, time_limit=600)
    assert best.proven and not result.proven and "room" in result.caveat
    assert result.violations == ()
    assert 0.9 * (best.cost.total - best.cost.idling) < result.lower_bound < best.cost.total
    assert result.cost.total == pytest.approx(best.cost.total, rel=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "ga", "ga-string", "sequential"])
def test_every_method_stops_soon_after_the_limit(tick, method):
    tick(0.002)
    genetic = GeneticSettings(population=20, generations=10**6) if method.startswith("ga") else None
    job = changed("tang-b", {"project.length": 20, "project.max_duration": 600})
    result = solve(job, method, time_limit=3, genetic=genetic, workers=1)
    assert result.violations == () and 2 < stopwatch.seconds() < 4.2


def test_a_check_that_is_cut_short_proves_nothing(tick):
    problem = build_problem(wzsim.load_scenario("tang-a"))
    tick(1)
    with time_allowed(0):
        assert EarliestFinish(problem).find() == Finding(None, False)
        with pytest.raises(wzsim.InfeasibleError, match="time limit was reached first") as caught:
            any_schedule(problem)
    assert not caught.value.proven


def test_a_user_whose_time_ran_out_is_told_how_to_give_more(tick, capsys):
    tick(10)
    with pytest.raises(SystemExit, match="3"):
        main(["optimize", "tang-a", "--time-limit", "1"])
    message = " ".join(capsys.readouterr().err.split())
    assert "No schedule was found" in message and "--time-limit SECONDS" in message
    assert "feasible" not in message


def test_the_usual_plan_stands_in_where_the_quickest_schedule_is_not_found_in_time(monkeypatch):
    monkeypatch.setattr(EarliestFinish, "find", lambda *_: Finding(None, False))
    assert solve(wzsim.load_scenario("tang-a")).proven


def test_a_usual_plan_that_there_was_no_time_for_is_not_said_to_miss_the_deadline(monkeypatch, capsys):
    monkeypatch.setattr("optimizer.baselines.usual.is_overdue", lambda: True)
    with pytest.raises(SystemExit, match="0"):
        main(["optimize", "tang-a", "--details"])
    summary = " ".join(capsys.readouterr().out.split())
    assert "too short to work out the usual plan" in summary and "would not finish" not in summary

"""The exact search along a corridor, against every schedule that small corridors allow."""

import numpy as np
import pytest

import wzsim
from optimizer import solve
from optimizer.corridor import cells as cells_module
from optimizer.corridor.bounds import backward_pass
from optimizer.corridor.cells import cell_at, divide
from optimizer.corridor.floors import tabulate
from optimizer.corridor.prices import after, at_outset, costs_of, is_done, place, price
from optimizer.corridor.problem import build_corridor
from optimizer.problem.definition import CLOSURE
from optimizer.result import Interrupted
from tests.corridors import RAMP, VARIANTS, by_hand, random_corridor
from wzsim.support.errors import InfeasibleError, InputError

CASES = [(variant, seed) for variant in VARIANTS for seed in range(30 if variant == "plain" else 8)]


def small(variant, seed):
    values, fitness = VARIANTS[variant]
    scenario = wzsim.load_scenario(random_corridor(np.random.default_rng(seed), queues=seed % 3 > 0), values)
    return build_corridor(scenario, expected=fitness == "expected"), fitness


def every_schedule(problem):
    """Each schedule of whole closures that keeps the rules, as a row, and its cost."""
    rules, parts = problem.rules, problem.scratch().parts.view(np.recarray)

    def endings(position):
        if is_done(position):
            yield []
        for start in range(position.end, rules.horizon):
            for end in range(start + 1, rules.horizon + 1):
                for crew in range(len(rules.shortest)):
                    if number := place(rules, position, start, end, crew, parts.view(np.ndarray)):
                        reached = after(rules, position, crew, parts[:number])
                        if reached not in known:
                            known[reached] = list(endings(reached))
                        yield from ([(start, end, crew), *rest] for rest in known[reached])

    known = {}
    rows = [problem.row(closures) for closures in endings(at_outset(rules))]
    rows = np.array(rows, dtype=CLOSURE).reshape(-1, problem.row_length)
    costs = costs_of(problem, rows)
    return rows[costs < np.inf], costs[costs < np.inf]


@pytest.mark.parametrize(("variant", "seed"), CASES)
def test_the_search_proves_the_cheapest_of_every_schedule_with_either_kind_of_cell(
    variant, seed, monkeypatch
):
    problem, fitness = small(variant, seed)
    rows, costs = every_schedule(problem)
    for _ in ("positions", "stretches"):
        if len(rows):
            best = solve(problem.scenario, fitness=fitness)
            assert best.minimised == pytest.approx(costs.min(), abs=0.011)
            assert not best.violations
            assert best.proven
            first_end = rows[costs < costs.min() + 1e-7]["end"].max(axis=1).min()
            assert best.closures[-1].end <= 2 * first_end
        else:
            with pytest.raises(InfeasibleError, match="cannot be done"):
                solve(problem.scenario, fitness=fitness)
        monkeypatch.setattr(cells_module, "_reachable", lambda *_: None)


@pytest.mark.parametrize(("variant", "seed"), CASES[::2])
def test_no_bound_passes_what_the_rest_of_a_schedule_costs(variant, seed):
    problem, _ = small(variant, seed)
    rules, floors = problem.rules, tabulate(problem, np.inf)
    rows, costs = every_schedule(problem)
    tables = [
        backward_pass(problem, divide(problem, affordable), floors, rules.finish, slope, np.inf)
        for affordable, slope in ((1e9, 0.0), (1.0, 0.0), (600.0, 40_000.0))
    ]
    for index in costs.argsort()[: 40 * 5 : 5]:
        (parts, queues), position, rest = problem.scratch(), at_outset(rules), costs[index]
        for start, end, crew in rows[index][rows[index]["end"] > 0].tolist():
            own = parts[: place(rules, position, start, end, crew, parts)]
            rest -= price(rules, problem.traffic, position, crew, own, queues)
            position = after(rules, position, crew, own.view(np.recarray))
            for bounds in tables:
                cell = bounds.cells.cells[cell_at(bounds.cells, position.stage, position.left)]
                left = position.left + rules.course.lengths[position.stage + 1 :].sum()
                assert cell["earliest"] <= end <= cell["latest"]
                assert bounds.table[cell["offset"] + end] + bounds.slope * left <= rest + 1e-3


@pytest.mark.parametrize("seed", [0, 1, 3, 4])
def test_within_gives_the_first_end_in_the_budget(seed):
    problem, _ = small("plain", seed)
    rows, costs = every_schedule(problem)
    best = solve(problem.scenario, within=20)
    assert best.closures[-1].end == 2 * rows[costs <= 1.2 * costs.min()]["end"].max(axis=1).min()
    assert best.is_earliest


def whole_and_cut(values):
    """The best plans for `i94`, and for the same road in 13 segments that differ by a hair."""
    whole = wzsim.load_scenario("i94", values)
    posts = np.linspace(0, 10, 14).tolist()
    segments = [
        {"mileposts": posts[number : number + 2], "speed": 60 + number / 1000} for number in range(13)
    ]
    cut = solve(wzsim.load_scenario(whole, {"segments": segments, "project.mileposts": [0, 10]}))
    assert len({closure.segment for closure in cut.closures}) == 13
    assert not cut.violations
    return solve(whole), cut


@pytest.mark.slow
def test_cutting_a_road_into_segments_loses_no_work_and_makes_no_plan_dearer():
    whole, cut = whole_and_cut({})
    same_plan = wzsim.evaluate(cut.scenario, whole.schedule)
    assert not same_plan.violations
    assert same_plan.cost.agency == pytest.approx(whole.cost.agency)
    assert cut.cost.agency <= whole.cost.agency * 1.004
    assert cut.cost.total <= same_plan.cost.total


@pytest.mark.slow
def test_a_cut_road_costs_the_agency_what_it_did_whole_where_the_closed_length_slows_nobody():
    """Elsewhere it can cost less: each part closes only its own length, so longer closures pay."""
    whole, cut = whole_and_cut({"work_zone.speed": 60})
    assert cut.cost.agency == pytest.approx(whole.cost.agency, rel=0.004)


@pytest.mark.slow
@pytest.mark.parametrize("fitness", ["analytic", "expected"])
def test_the_bundled_corridor_is_proven_and_beats_the_usual_plan(fitness):
    best = solve(wzsim.load_scenario("corridor"), fitness=fitness, time_limit=600)
    assert best.proven
    assert not best.violations
    assert best.saving > 0


def test_both_directions_are_planned_in_turn():
    stages = [{"name": "Out", "length": 2}, {"name": "Back", "length": 2, "direction": "opposing"}]
    opposing = {"mainline.opposing_traffic": {"volumes": [700] * 24}, "project.length": 4, "stages": stages}
    best = solve(by_hand(opposing | {"project.interval": 1, "project.max_duration": 19}))
    assert [closure.segment for closure in best.closures] == ["quiet", "busy", "busy", "quiet"]
    assert best.cost.maintenance == pytest.approx(2 * 1000 + 4 * 10_000)
    assert best.proven


def test_a_job_that_does_not_fit_is_told_the_shortest_duration_and_the_hours_that_bind():
    with pytest.raises(InfeasibleError, match="shortest duration that would do is 9 h"):
        solve(by_hand({"project.max_duration": 8}))
    with pytest.raises(InfeasibleError, match="without the ramps' own permitted hours"):
        solve(by_hand({"project.max_duration": 9, "ramps": [RAMP | {"windows": "10:00-14:00"}]}))


def test_an_interrupted_search_hands_back_the_best_so_far():
    def interrupt(*_):
        raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        solve(by_hand(), progress=interrupt)
    assert not caught.value.result.violations


def test_the_genetic_algorithm_runs_and_the_other_methods_are_refused_by_name():
    assert solve(by_hand(), "ga").cost.total == pytest.approx(solve(by_hand()).cost.total, rel=0.01)
    with pytest.raises(InputError, match="sequential"):
        solve(by_hand(), "sequential")

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wzsim
from optimizer import GeneticSettings, solve
from optimizer.genetic.strings import IntegerStrings, mutate, splice
from optimizer.problem.definition import build_problem
from tests.cases import scenarios
from wzsim import Closure

VALID = [
    cells
    for cells in map("".join, product("012", repeat=3))
    if not {cells[:2], cells[1:]} & {"02", "20", "22"}
]


def string(text):
    return np.array(list(map(int, text)), dtype=np.int8)


def text(cells):
    return "".join(map(str, cells))


@pytest.mark.slow
@given(scenarios(), st.sampled_from(["exact", "ga", "ga-string", "sequential"]))
@settings(max_examples=80)
def test_every_method_returns_a_feasible_schedule_at_its_true_cost(scenario, method):
    genetic = GeneticSettings(population=20, generations=5) if method.startswith("ga") else None
    try:
        result = solve(scenario, method, genetic=genetic)
    except wzsim.InfeasibleError:
        assert scenario.two_lane
        return
    assert result.violations == ()
    assert result.run_costs[0] == pytest.approx(
        wzsim.evaluate(scenario, result.schedule).cost.total, rel=1e-9
    )
    assert method in ("exact", "ga") or len({closure.crew for closure in result.closures}) == 1


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tang-a", "tang-two-lane"])
def test_the_integer_string_comes_near_the_optimum(name):
    scenario = wzsim.load_scenario(name)
    assert -1e-9 < solve(scenario, "ga-string").cost.total / solve(scenario).cost.total - 1 < 0.005


def test_the_sequential_search_repeats_the_closure_of_least_average_cost():
    steady = {f"mainline.{side}.volumes": [400] * 24 for side in ("traffic", "opposing_traffic")}
    scenario = wzsim.load_scenario("tang-two-lane", steady)

    def average(hours):
        result = wzsim.evaluate(scenario, [Closure(0, hours, "standard")])
        return result.cost.total / result.closures[0].length

    *whole, _ = solve(scenario, "sequential").closures
    assert {closure.end - closure.start for closure in whole} == {min(np.arange(2.25, 24, 0.25), key=average)}


def test_a_string_marks_touching_closures_and_reads_back():
    problem = build_problem(
        wzsim.load_scenario("tang-two-lane", {"project.interval": 2, "project.max_duration": 20})
    )
    strings = IntegerStrings(problem, GeneticSettings())
    batch = problem.batch([[Closure(start, end, "standard") for start, end in [(2, 8), (8, 12), (16, 20)]]])
    assert text(strings.encode(batch)[0, 1:-1]) == "0112110011"
    assert np.array_equal(strings.decode(strings.encode(batch)), batch)


def test_table_4_2_repairs_16_of_the_28_mutations_of_valid_cells():
    repaired = 0
    for before, new in product(VALID, range(3)):
        if new != int(before[1]):
            mutate(cells := string(before), 1, new)
            assert text(cells) in VALID
            repaired += text(cells) != f"{before[0]}{new}{before[2]}"
    assert (len(VALID), repaired) == (14, 16)


@pytest.mark.parametrize(
    ("own", "mate", "child"), [("0000", "1121", "0010"), ("1211", "0000", "1101"), ("1211", "1121", "1121")]
)
def test_table_4_1_repairs_the_crossover_points(own, mate, child):
    splice(cells := string(own), string(mate), 2, 3)
    assert text(cells) == child

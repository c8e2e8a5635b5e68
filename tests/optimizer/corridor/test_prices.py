"""The searches' own prices along a corridor are those of `evaluate`."""

import numpy as np
import pytest

import wzsim
from optimizer.corridor.prices import after, at_outset, costs_of, is_done, may_follow
from optimizer.corridor.problem import build_corridor
from tests.corridors import VARIANTS, random_corridor
from wzsim.results import counted_cost
from wzsim.schedule.parts import split


def random_row(rng, problem):
    """Closures until the work is done. They may break any rule, but no two are joined into one."""
    rules, parts = problem.rules, problem.scratch().parts.view(np.recarray)
    position, closures = at_outset(rules), []
    while not is_done(position) and len(closures) < 8:
        start, crew = position.end + int(rng.choice([0, 0, 1, 2])), int(rng.integers(len(rules.shortest)))
        end = start + int(rng.integers(2, 6))
        if crew != position.joins or may_follow(rules, position, start, end, crew):
            number = split(rules.road, rules.course, crew, start, end, *position[:2], parts.view(np.ndarray))
            position = after(rules, position, crew, parts[:number])
            closures.append((start, end, crew))
    return problem.row(closures)


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_row_costs_what_evaluate_says_and_infinity_if_it_breaks_a_rule(variant):
    values, fitness = VARIANTS[variant]
    allowed = broken = 0
    for seed in range(12):
        rng = np.random.default_rng(seed)
        scenario = wzsim.load_scenario(random_corridor(rng, queues=seed % 3 > 0), values)
        problem = build_corridor(scenario, expected=fitness == "expected")
        for _ in range(6):
            row = random_row(rng, problem)
            result = wzsim.evaluate(scenario, problem.schedule(row))
            cost = np.inf if result.violations else counted_cost(result, fitness)
            assert costs_of(problem, row[None])[0] == pytest.approx(cost, abs=1e-5)
            allowed += not result.violations
            broken += bool(result.violations)
    assert min(allowed, broken) >= 3

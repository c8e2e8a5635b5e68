"""Mending a row along a corridor, and the usual plan that is made so."""

import numpy as np
import pytest

import wzsim
from optimizer.baselines.usual import usual_plan
from optimizer.corridor.mend import mend
from optimizer.corridor.prices import costs_of
from optimizer.corridor.problem import build_corridor
from tests.corridors import RAMP, VARIANTS, by_hand, random_corridor
from tests.optimizer.corridor.test_prices import random_row
from wzsim.results import counted_cost


@pytest.mark.slow
@pytest.mark.parametrize("variant", VARIANTS)
def test_a_mended_row_breaks_no_rule_and_costs_what_was_counted_and_a_sound_one_is_kept(variant):
    values, fitness = VARIANTS[variant]
    mended = kept = 0
    for seed in range(12):
        rng = np.random.default_rng(seed)
        scenario = wzsim.load_scenario(random_corridor(rng, queues=seed % 3 > 0), values)
        problem = build_corridor(scenario, expected=fitness == "expected")
        for _ in range(6):
            given = random_row(rng, problem)
            row = given.copy()
            (cost,) = mend(problem, row[None])
            if np.isfinite(costs_of(problem, given[None])[0]):
                assert np.isfinite(cost)
                assert row.tolist() == given.tolist()
                kept += 1
            elif np.isfinite(cost):
                result = wzsim.evaluate(scenario, problem.schedule(row))
                assert not result.violations
                assert cost == pytest.approx(counted_cost(result, fitness), abs=1e-5)
                mended += 1
    assert min(mended, kept) >= 3


NIGHTS = {"limits.windows": "20:00-06:00"}


@pytest.mark.parametrize(
    ("values", "hours"),
    [
        (NIGHTS, [(0, 9)]),
        (NIGHTS | {"limits.max_continuous": 6, "project.min_break": 8}, [(0, 6), (24, 28)]),
        (NIGHTS | {"segments.busy.windows": "02:00-05:00"}, [(0, 5), (6, 9), (30, 33)]),
        (NIGHTS | {"ramps": [RAMP | {"windows": "01:00-06:00"}]}, [(0, 3), (5, 10), (24, 27)]),
        ({"costs.night_hours": ["22:00", "05:00"]}, [(2, 9), (26, 29)]),
        ({"costs.night_hours": ["22:00", "05:00"], "segments.quiet.windows": "20:00-06:00"}, [(0, 9)]),
        (NIGHTS | {"segments.busy.windows": "02:00-04:00"}, None),
    ],
)
def test_the_usual_plan_takes_each_window_of_the_segment_where_the_crew_is(values, hours):
    plan = usual_plan(build_corridor(by_hand(values | {"project.min_closure": 2})))
    assert (plan and [(closure.start, closure.end) for closure in plan]) == hours


def test_the_usual_plan_ends_a_closure_before_it_passes_a_limit():
    rush = [1000] * 3 + [2500] * 2 + [1000] * 19  # from 03:00, 1,000 vehicles an hour cannot pass
    scenario = by_hand(NIGHTS | {"segments.busy.traffic.volumes": rush, "limits.max_delay": 5})
    plan = usual_plan(build_corridor(scenario))
    assert (plan[0].start, plan[0].end) == (0, 7)
    assert not wzsim.evaluate(scenario, plan).violations

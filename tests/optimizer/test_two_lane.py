"""Every control of a two-lane road, in the searches."""

import numpy as np
import pytest

from optimizer import solve
from optimizer.exact import price_ahead
from tests.brute_force import everything, two_lane_scenario
from tests.cases import changed
from tests.optimizer.exact.test_search import check_against_brute_force

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::wzsim.InputWarning")]
each_control = pytest.mark.parametrize("control", ["flagger", "signal", "pilot-car"])


@each_control
def test_what_is_proven_equals_brute_force(control):
    rng = np.random.default_rng(list(control.encode()))
    assert sum(check_against_brute_force(two_lane_scenario(rng, control)) for _ in range(50)) >= 25


@each_control
def test_the_quick_floors_are_enough_for_the_proof(monkeypatch, control):
    monkeypatch.setattr(price_ahead, "DETOUR_BUDGET", 0)
    rng = np.random.default_rng([1, *control.encode()])
    assert sum(check_against_brute_force(two_lane_scenario(rng, control)) for _ in range(20)) >= 8


@each_control
@pytest.mark.usefixtures("few_samples")
def test_the_expected_optimum_on_two_lanes_equals_brute_force(control):
    rng = np.random.default_rng([2, *control.encode()])
    proven = 0
    for _ in range(15):
        scenario = changed(two_lane_scenario(rng, control), {"variability.demand_cv": 0.1})
        _, costs = everything(scenario, expected=True)
        if len(costs):
            result = solve(scenario, fitness="expected")
            assert result.expected.lower_bound <= costs.min() + 0.01 <= result.expected.total + 0.02
            assert not result.proven or result.expected.total <= costs.min() + 0.01
            proven += result.proven
    assert proven >= 6


@each_control
@pytest.mark.parametrize("method", ["ga", "ga-string", "sequential"])
def test_no_other_method_beats_the_optimum_or_breaks_a_limit(control, method):
    values = {"conventions": "standard", "work_zone.control": control, "limits.max_delay": 8}
    scenario = changed("tang-two-lane", values | {"project.length": 2, "project.interval": 1})
    result = solve(scenario, method, workers=1)
    assert result.violations == ()
    assert 1 - 1e-9 <= result.cost.total / solve(scenario).cost.total < 1.05

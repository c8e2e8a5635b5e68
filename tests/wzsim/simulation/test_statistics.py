import numpy as np
import pytest
from scipy.stats import binom

import wzsim
from tests.cases import published
from wzsim import Closure
from wzsim.simulation.measures.statistics import chance_interval
from wzsim.simulation.simulate import suitable_engine


def test_a_chance_has_clopper_and_pearsons_interval():
    assert chance_interval(0.5, 2) == pytest.approx((1 - 0.975**0.5, 0.975**0.5))
    assert chance_interval(0, 30) == pytest.approx((0, 1 - 0.025 ** (1 / 30)))
    assert chance_interval(1, 30) == pytest.approx((0.025 ** (1 / 30), 1))


@pytest.mark.parametrize("size", [1, 2, 10, 200])
def test_it_holds_the_true_chance_95_times_in_100(size):
    low, high = np.array([chance_interval(times / size, size) for times in range(size + 1)]).T
    for chance in np.linspace(0.001, 0.999, 60):
        assert binom.pmf(np.arange(size + 1), size, chance) @ ((low <= chance) & (chance <= high)) >= 0.95


def test_no_interval_goes_below_zero_and_two_replications_are_too_few():
    case = published("A1-3", **{"variability.demand_cv": 0.4, "mainline.lanes": 2})
    result = wzsim.simulate(*case, engine="compiled", replications=2)
    for each in (result.longest_queue, result.longest_delay, result.queue_length):
        assert each.ci95[0] == 0 < each.mean < each.ci95[1]
    assert result.total.ci95[0] == pytest.approx(result.cost.agency)
    assert result.too_few_replications
    assert not wzsim.simulate(*case, engine="compiled", replications=10).too_few_replications
    assert not wzsim.simulate(*published("A1-3"), engine="compiled", arrivals="even").too_few_replications


def test_each_closure_has_the_chance_that_it_would_have_alone():
    values = {"mainline.lanes": 2, "limits": {"max_queue": 2, "max_delay": 12}, "variability.demand_cv": 0.1}
    values["mainline.traffic"] = {"volumes": [300] * 6 + [1250] * 6 + [300] * 2 + [1300] * 4 + [300] * 6}
    scenario = wzsim.load_scenario("tang-a", values)
    schedule = [Closure(0, 5, "M-1"), Closure(5, 11, "M-1"), Closure(14, 17, "M-1")]

    def run(closures):
        return wzsim.simulate(scenario, closures, engine="compiled", replications=60)

    result, alone = run(schedule), [run([closure]).chance_over_limit for closure in schedule]
    for key, chances in result.chance_over_limit_by_closure.items():
        assert chances == [each[key] for each in alone]
        assert chances[0] == 0 < min(chances[1:]) <= max(chances) <= result.chance_over_limit[key] < 1
        low, high = result.to_dict()["chance_over_limit_by_closure_ci95"][key][1]
        assert low < chances[1] < high


@pytest.mark.parametrize(
    ("hours", "replications", "engine"),
    [(34, None, "simpy"), (36, None, "compiled"), (36, 2, "compiled"), (34, 100, "compiled")],
)
def test_simpy_is_chosen_for_up_to_35000_vehicles(hours, replications, engine):
    values = {"mainline.traffic": {"volumes": [1000] * 24}, "project.max_duration": hours}
    scenario = wzsim.load_scenario("tang-a", values)
    assert suitable_engine(scenario, [Closure(0, hours, "M-1")], replications) == engine

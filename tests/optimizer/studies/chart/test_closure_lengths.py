import pytest

import wzsim
from optimizer import windows
from tests.county_road import closed, county_road, steady

pytestmark = pytest.mark.filterwarnings("ignore::wzsim.InputWarning")


def is_kept(scenario, hour, length):
    """By `evaluate`, in the second of two closures that touch."""
    scenario = wzsim.load_scenario(scenario, {"work_zone.fixed_length": length - 0.1})
    result = closed(scenario, (167 + hour, 168 + hour), (168 + hour, 169 + hour))
    return not any(each.startswith("Closure 2") for each in result.violations)


@pytest.mark.slow
@pytest.mark.parametrize(
    "values",
    [
        {},
        {"work_zone.control": "pilot-car"},
        {"work_zone.control": "signal"},
        {"work_zone.control": "signal", "work_zone.green_seconds": [60, 40]},
        {"limits.max_queue": 0.2},
        {"conventions": "tang-2008"},
        {"variability.demand_cv": 0.15, "limits.reliability": 0.9},
    ],
)
def test_each_length_keeps_the_limits_and_a_longer_one_does_not(values):
    scenario = county_road({"limits.max_delay": 8, "limits.max_closure": 3} | values)
    (table,) = windows(scenario).lengths
    for hour in (0, 8, 17, 18, 133):
        length = table.lengths[hour]
        assert is_kept(scenario, hour, length) and not is_kept(scenario, hour, length + 0.01)


def test_no_shorter_closure_fails_under_a_chosen_timing():
    scenario = county_road({"limits.max_delay": 4, "limits.max_closure": 3}, control="signal")
    parts = round(windows(scenario).lengths[0].lengths[17] * 100)
    assert parts > 20 and all(is_kept(scenario, 17, each / 100) for each in range(11, parts))


def test_with_no_limit_there_is_a_table_for_each_usual_wait():
    chart = windows(county_road(steady(300, 300) | {"conventions": "tang-2008"}, capacity=1200))
    # The red is 3 crossings of 2.4 minutes a mile, and a mile costs 1.31 minutes of slower driving.
    assert [(each.max_delay, set(each.lengths)) for each in chart.lengths] == [
        (5, {0.58}),
        (10, {1.17}),
        (15, {1.76}),
    ]
    assert set(chart.to_frame()["closed_length_10_min"]) == {1.17}


@pytest.mark.parametrize("conventions", ["standard", "tang-2008"])
def test_nothing_may_be_closed_while_traffic_overfills_the_lane(conventions):
    chart = windows(
        wzsim.load_scenario("tang-two-lane", {"mainline.traffic.factor": 1.6, "conventions": conventions})
    )
    assert chart.lengths[0].lengths[8] == chart.windows[8].lanes_closed == 0
    assert chart.lengths[0].lengths[2] > 0 and chart.windows[2].lanes_closed == 1

"""A two-lane road's rules against their closed forms."""

import pytest

import wzsim
from tests.cases import changed

LENGTH = 0.5
CHANGEOVER = LENGTH / 50 + 4 / 3600
STARTING = (50 / 3.6 + (30 / 3.6) ** 2 / (80 / 3.6)) / (2 * 1.5) / 3600


def steady(forward, opposing, hours=10, **values):
    """A closure in steady traffic, at a dollar for each vehicle-hour."""
    scenario = changed(
        "tang-two-lane",
        {
            "conventions": "standard",
            "mainline.traffic.volumes": [forward] * 24,
            "mainline.opposing_traffic.volumes": [opposing] * 24,
            "costs": {"value_of_time": 1, "vehicle_operating": 0, "crash_rate": 0},
            "work_zone.fixed_length": LENGTH,
            "work_zone.capacity": 1500,
            "work_zone.switch_seconds": 4,
        }
        | {f"work_zone.{key}": value for key, value in values.items()},
    )
    return wzsim.evaluate(scenario, [wzsim.Closure(0, hours, scenario.crews[0].name)])


@pytest.mark.parametrize("control", ["flagger", "pilot-car"])
def test_the_queue_settles_at_the_dissertations_formula(control):
    result = steady(500, 300, control=control)
    settled = CHANGEOVER * (500 * 1000 + 300 * 1200) / 700
    assert result.series.queue[30] == pytest.approx(settled)
    assert result.cost.queuing == pytest.approx(10 * settled, rel=0.005)
    assert result.cost.moving == pytest.approx(8000 * (LENGTH * (1 / 50 - 1 / 80) + STARTING))
    assert result.cycle_seconds == pytest.approx(2 * CHANGEOVER * 1500 / 700 * 3600)


def test_at_capacity_the_queue_grows_as_the_root_of_the_time():
    result = steady(750, 750, hours=20)
    assert result.violations == steady(100, 100, hours=20).violations
    assert result.series.queue[79] == pytest.approx((2 * CHANGEOVER * 2 * 750**2 * 19.875) ** 0.5, rel=0.005)


def test_over_capacity_every_vehicle_is_served_once_the_lane_reopens():
    result = steady(900, 900, hours=3)
    series = result.series
    assert series.queue[11] > 300 * 2.875 and result.activities[-1].kind == "clearing"
    assert series.served.sum() == pytest.approx(series.demand.sum())
    assert series.queue @ (series.end - series.start) == pytest.approx(result.queued_hours)


def test_a_lightly_loaded_signal_has_websters_uniform_delay():
    result = steady(250, 120, control="signal", green_seconds=[50, 30])
    cycle = 80 / 3600 + 2 * CHANGEOVER
    delays = [
        flow * cycle * (1 - green / 3600 / cycle) ** 2 / (2 * (1 - flow / 1500))
        for flow, green in ((250, 50), (120, 30))
    ]
    assert result.cost.queuing == pytest.approx(10 * sum(delays))
    (timing,) = result.activities[0].signal_timings
    assert (timing.green, timing.opposing_green, timing.all_red) == pytest.approx((50, 30, 40))
    assert timing.cycle == pytest.approx(160) == result.cycle_seconds


def test_what_a_signal_cannot_pass_is_left_behind_in_that_direction_alone():
    capacity = 1500 * 40 / 160
    left = steady(600, 50, control="signal", green_seconds=40).series
    assert left.demand[39] - left.served[39] == pytest.approx(600 - capacity, rel=0.001)


def test_a_signals_green_follows_the_length_and_grows_for_a_busy_direction():
    def timing(*flows, **values):
        return steady(*flows, control="signal", **values).activities[0].signal_timings[0]

    assert [timing(50, 50, fixed_length=km).green for km in (0.1, 0.3, 2)] == [20, 40, 60]
    busy = timing(800, 100)
    assert busy.opposing_green == 60
    assert 0.87 < 800 / (1500 * busy.green / busy.cycle) <= 0.9


@pytest.mark.parametrize("control", ["flagger", "signal", "pilot-car"])
def test_an_empty_road_costs_nothing(control):
    result = steady(0, 0, control=control)
    assert result.cost.road_user == 0 and result.longest_queue == 0

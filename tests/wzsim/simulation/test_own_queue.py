"""On a road that queues with no closure, the simulation and the analytic model tell the same story."""

from pathlib import Path

import numpy as np
import pytest

import wzsim
from tests.cases import changed

FILES = Path(__file__).parent / "files"

pytestmark = pytest.mark.filterwarnings("ignore::wzsim.InputWarning")


def priced(name, overrides=None, replications=None):
    scenario = wzsim.load_scenario(FILES / f"own-queue-{name}.toml", overrides or {})
    schedule = wzsim.load_schedule(FILES / f"own-queue-{name}.csv", scenario)
    even = wzsim.simulate(scenario, schedule, arrivals="even", engine="compiled", replications=replications)
    return wzsim.evaluate(scenario, schedule), even


def test_a_closure_whose_detour_takes_the_excess_does_not_answer_for_the_roads_own_queue():
    analytic, even = priced("length")
    assert analytic.series.existing_queue.max() > 1900
    assert max(analytic.queue_length, analytic.series.queue_length.max(), even.queue_length.mean) < 0.1
    assert not analytic.spillback
    assert even.longest_delay.mean <= analytic.longest_delay


@pytest.mark.parametrize("overrides", [{"detour.enabled": False}, {"detour.capacity": 2000}])
def test_a_closure_that_adds_to_that_queue_does(overrides):
    analytic, even = priced("length", overrides)
    assert analytic.queue_length > 50
    assert even.queue_length.mean == pytest.approx(analytic.queue_length, rel=0.05)
    assert even.queue_length.mean == pytest.approx(analytic.series.queue_length.max(), rel=0.01)


def test_a_closure_that_ends_as_the_roads_own_queue_starts_passes_no_limit():
    analytic, even = priced("chance", replications=40)
    assert even.series.existing_queue.max() > 500
    assert analytic.expected.chance_over_limit["max_delay"] == even.chance_over_limit["max_delay"] == 0
    assert even.chance_of_spillback == 0


@pytest.mark.slow
def test_busy_days_leave_a_queue_from_before_the_horizon():
    analytic, even = priced("cost", replications=1000)
    low, high = even.total.ci95
    assert 40_000 < low < analytic.expected.total < high
    low, high = even.chance_ci95(even.chance_over_limit["max_queue"])
    assert low < analytic.expected.chance_over_limit["max_queue"] < high


def in_the_morning_queue(start_hour, **options):
    """A closure from 09:00 to 10:00, on a road whose own queue peaks at 1,200 vehicles at 08:00."""
    scenario = changed(
        "tang-a",
        {
            "conventions": "standard",
            "project.start": f"2027-06-09 {start_hour:02}:00",
            "project.max_duration": 12,
            "mainline.capacity": 2000,
            "mainline.traffic": {"volumes": [300] * 6 + [2600] * 2 + [1500] * 2 + [300] * 14},
            "work_zone.setup_time": 0,
            "variability.demand_cv": 0.001,
        },
    )
    schedule = [wzsim.Closure(9 - start_hour, 10 - start_hour, "M-3")]
    return wzsim.evaluate(scenario, schedule), wzsim.simulate(scenario, schedule, replications=2, **options)


@pytest.mark.parametrize("start_hour", [0, 7, 9])
def test_where_days_vary_the_cost_does_not_depend_on_when_the_horizon_starts(start_hour):
    from_midnight, _ = in_the_morning_queue(0, arrivals="even", engine="compiled")
    analytic, even = in_the_morning_queue(start_hour, arrivals="even", engine="compiled")
    expected = analytic.expected.total - analytic.cost.total + analytic.cost.road_user
    assert expected == pytest.approx(from_midnight.cost.road_user, rel=0.01)
    assert even.cost.road_user == pytest.approx(expected, rel=0.02)


def test_both_engines_start_behind_the_same_queue():
    compiled, simpy = (in_the_morning_queue(9, engine=engine)[1].trips() for engine in ("compiled", "simpy"))
    assert np.count_nonzero(compiled.arrival == 0) > 600
    assert compiled.equals(simpy)

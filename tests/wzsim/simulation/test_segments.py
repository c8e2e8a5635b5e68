"""The simulation along segments and past ramps, against the analytic model and engine against engine."""

import numpy as np
import pandas
import pytest

import optimizer
import wzsim
from tests.corridors import RAMP, by_hand, random_corridor
from wzapp import figures
from wzsim import Closure, InputError

pytestmark = pytest.mark.filterwarnings("ignore::wzsim.InputWarning")
NIGHT = [Closure(0, 9, "paver")]


def flows(first, second):
    return {"segments.1.traffic.volumes": [first] * 24, "segments.2.traffic.volumes": [second] * 24}


def detour(*segments):
    table = {"length": 3, "speed": 30, "capacity": 1500, "traffic": {"volumes": [200] * 24}}
    return {"name": "by " + segments[0], "upstream": 1, "downstream": 0.5, "segments": segments} | table


QUEUE = flows(1600, 1450)
RUSH = [4400, 4400, *[1600] * 22]  # over the open road's capacity as the crew moves on
CASES = {
    "no queue": {},
    "a queue carried on": QUEUE,
    "other lanes and trucks": QUEUE
    | {"segments.2.lanes": 3, "segments.2.truck_share": 0.4, "segments.2.speed": 70}
    | {"costs.truck_share": 0.05, "costs.truck_value_of_time": 60},
    "a detour round the first": flows(1900, 1450) | {"detours": [detour("quiet")]},
    "a detour round the second": flows(1600, 1900) | {"detours": [detour("busy")]},
    "a detour round each": flows(1900, 2000) | {"detours": [detour("quiet"), detour("busy")]},
    "drivers who give up": flows(1900, 1800) | {"drivers.patience": [5, 25]},
    "roads that queue anyway": {
        "segments.1.traffic.volumes": RUSH,
        "segments.2.traffic.volumes": [4200, 4200, *[1000] * 22],
    },
    "an exit that stays blocked": flows(3000, 2900) | {"detours": [detour("quiet", "busy")]},
    "a full closure": flows(1400, 1250) | {"detours": [detour("quiet", "busy")], "crews.1.closure": "full"},
    "a crossover": QUEUE
    | {"crews.1.closure": "crossover", "mainline.opposing_traffic": {"volumes": [1550] * 24}},
    "a short segment under a long queue": {
        "segments": [
            {"mileposts": posts, "traffic": {"volumes": [flow] * 24}}
            for posts, flow in (([0, 1], 2000), ([1, 1.1], 1700), ([1.1, 2], 1200))
        ]
    },
    "a ramp": QUEUE | {"ramps": [RAMP]},
}


def even(scenario, schedule=NIGHT, engine="compiled"):
    return wzsim.simulate(scenario, schedule, arrivals="even", engine=engine)


@pytest.mark.parametrize("engine", ["compiled", pytest.param("simpy", marks=pytest.mark.slow)])
@pytest.mark.parametrize("case", CASES)
def test_even_arrivals_agree_with_the_analytic_model(case, engine):
    scenario = by_hand(CASES[case] | {"project.max_duration": 12})
    analytic, simulated = wzsim.evaluate(scenario, NIGHT), even(scenario, engine=engine)
    assert simulated.cost.road_user == pytest.approx(analytic.cost.road_user, rel=0.03)
    assert simulated.total.mean == pytest.approx(simulated.cost.total)
    assert simulated.diverted_by_detour == pytest.approx(analytic.diverted_by_detour, rel=0.03)
    assert simulated.avoided_vehicles == pytest.approx(analytic.avoided_vehicles, rel=0.03)
    assert simulated.longest_queue.mean == pytest.approx(analytic.longest_queue, rel=0.03, abs=3)
    assert simulated.ramp_closures == analytic.ramp_closures
    assert simulated.cost.ramps == analytic.cost.ramps


@pytest.mark.parametrize("case", ["a queue carried on", "other lanes and trucks", "roads that queue anyway"])
def test_the_series_runs_on_across_the_boundary(case):
    scenario = by_hand(CASES[case] | {"project.max_duration": 12})
    analytic, simulated = wzsim.evaluate(scenario, NIGHT).series, even(scenario).series
    for column in ("demand", "capacity", "queue", "existing_queue"):
        assert getattr(simulated, column)[:48] == pytest.approx(getattr(analytic, column)[:48], abs=5)


def test_a_queue_that_outlasts_a_break_meets_the_next_segments_closure():
    scenario = by_hand(flows(2400, 1200))
    schedule = [Closure(0, 5, "paver"), Closure(6, 11, "paver")]
    analytic = wzsim.evaluate(scenario, schedule)
    assert analytic.series.queue[23] > 1000
    assert even(scenario, schedule).queued_hours == pytest.approx(analytic.queued_hours, rel=0.005)


def test_a_vehicle_that_queues_across_the_boundary_has_one_trip():
    result = even(by_hand(QUEUE))
    trips = result.trips()
    assert len(trips) == result.vehicles
    assert trips["arrival"].is_monotonic_increasing
    assert trips["wait"].sum() == pytest.approx(result.queued_hours)
    assert trips["delay"].max() * 60 == pytest.approx(result.longest_delay.mean)
    assert ((trips["segment"] == "busy") & (trips["arrival"] < 5)).sum() == pytest.approx(500, abs=1)


@pytest.mark.parametrize(("lanes", "passed"), [(2, [1, 1]), (4, [1, 0])])
def test_each_part_is_judged_by_the_queues_length_on_its_own_lanes(lanes, passed):
    scenario = by_hand(QUEUE | {"segments.2.lanes": lanes, "limits.max_queue": 1.5})
    assert even(scenario).chance_over_limit_by_closure == {"max_queue": passed}


def test_a_day_is_as_busy_on_every_segment():
    scenario = by_hand({"variability.demand_cv": 0.2, "project.start": "2027-06-07 08:00"})
    demand = wzsim.simulate(scenario, NIGHT, arrivals="even", engine="compiled", replications=1).series.demand
    assert demand[:20].mean() != pytest.approx(600, rel=0.02)
    assert demand[:20].mean() / 600 == pytest.approx(demand[20:40].mean() / 1000, rel=0.002)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_the_engines_give_the_same_trips_on_random_corridors(seed):
    rng = np.random.default_rng(seed)
    extras = [
        {},
        {"detours": [detour("s1")]},
        {"drivers.patience": [2, 20], "work_zone.capacity_drop": 0.1},
        {"detours": [detour("s0", "s1")], "variability": {"demand_cv": 0.2, "headway_cv": 0.3}},
    ]
    scenario = wzsim.load_scenario(random_corridor(rng, queues=True), extras[seed % 4])
    schedule = [Closure(0, 6, "a"), Closure(8, 12, "a")]
    compiled, simpy = (
        wzsim.simulate(scenario, schedule, engine=engine, replications=1, seed=seed)
        for engine in ("compiled", "simpy")
    )
    assert compiled.trips()["segment"].nunique() > 1
    pandas.testing.assert_frame_equal(compiled.trips(), simpy.trips(), check_exact=True)
    assert compiled.cost.total == pytest.approx(simpy.cost.total)
    pandas.testing.assert_frame_equal(compiled.series.to_frame(), simpy.series.to_frame())


def test_compare_takes_a_corridor_and_the_figure_of_paths_is_refused():
    comparison = optimizer.compare(by_hand(CASES["a ramp"]), NIGHT, replications=10, workers=1)
    assert abs(comparison.causes["model"].dollars) < 0.01 * comparison.analytic.cost.road_user
    with pytest.raises(InputError, match="segments"):
        figures.paths(comparison.random)

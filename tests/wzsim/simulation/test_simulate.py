import gc

import mesa
import numpy as np
import pytest

import wzsim
from tests.cases import PRINTED, published
from wzsim import Closure
from wzsim.simulation.measures.statistics import estimate

MULTILANE = [name for name in PRINTED if name != "two-lane"]


def compiled(*case, **options):
    return wzsim.simulate(*case, engine="compiled", **options)


def steady(volume, hours, base="tang-a", **overrides):
    values = {"mainline.traffic": {"volumes": [volume] * 24}, "project.max_duration": hours}
    return wzsim.load_scenario(base, values | overrides), [Closure(0, hours, "M-1")]


@pytest.mark.parametrize("name", MULTILANE)
def test_even_arrivals_agree_with_the_analytic_model(name):
    case = published(name, conventions="standard")
    analytic, even = wzsim.evaluate(*case), compiled(*case, arrivals="even")
    assert even.replications == 1
    assert even.cost.road_user == pytest.approx(analytic.cost.road_user, rel=0.02 if "B" in name else 0.005)
    assert even.diverted_vehicles == pytest.approx(analytic.diverted_vehicles, rel=0.05)
    assert even.cost.agency == pytest.approx(analytic.cost.agency)


@pytest.mark.slow
@pytest.mark.parametrize(("base", "within"), [("tang-a", 0.005), ("tang-b", 0.02)])
def test_even_arrivals_agree_on_random_schedules(base, within):
    """A third of the closures touch, and the narrower road queues at the peaks with no closure."""
    rng = np.random.default_rng(1)
    for _ in range(100):
        road = {"mainline.traffic.aadt": 5000 * int(rng.integers(7, 13))}
        road["mainline.capacity"] = int(rng.choice([1900, 4500]))
        scenario, start, schedule = wzsim.load_scenario(base, road | {"conventions": "standard"}), 0.0, []
        for _ in range(rng.integers(1, 4)):
            start += rng.choice([0, 2, rng.integers(96) / 4])
            end = start + rng.integers(12, 70) / 4
            schedule.append(Closure(start, end, scenario.crews[rng.integers(4)].name))
            start = end
        even = compiled(scenario, schedule, arrivals="even").cost.road_user
        assert even == pytest.approx(wzsim.evaluate(scenario, schedule).cost.road_user, rel=within)


@pytest.mark.slow
@pytest.mark.parametrize("headway_cv", [0, 0.5])
@pytest.mark.parametrize("load", [0.5, 0.9])
def test_the_mean_wait_is_that_of_pollaczek_and_khinchine(load, headway_cv):
    result = compiled(*steady(1200 * load, 100, **{"variability.headway_cv": headway_cv}), replications=1)
    waits = [result.trips(n).query("2 < arrival < 99")["wait"].mean() for n in range(30)]
    low, high = estimate(np.array(waits)).ci95
    assert low < load * (1 + headway_cv**2) / (2 * 1200 * (1 - load)) < high < low * 1.05


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "mean", "diverted"),
    [
        ("A1-1", 22_035, 0),
        ("A1-3", 10_636, 0),
        ("A1-4", 5_395, 0),
        ("B1-1", 18_433, 3338),
        ("B1-3", 7_627, 398),
    ],
)
def test_poisson_means_agree_with_a_separate_implementation(name, mean, diverted):
    result = compiled(*published(name), replications=400)
    assert (result.cost.road_user, result.diverted_vehicles) == pytest.approx((mean, diverted), rel=0.03)
    assert result.total.mean == pytest.approx(result.cost.total)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_no_vehicle_is_lost_when_the_queue_outlasts_the_horizon(engine):
    scenario, schedule = steady(1800, 5, **{"mainline.capacity": 2000, "variability.demand_cv": 0.05})
    result = wzsim.simulate(scenario, schedule, engine=engine, replications=1, seed=3)
    trips, series = result.trips(), result.series
    assert trips["closure_entry"].max() > 10 and len(trips) == result.vehicles
    assert trips["delay"].iloc[-1] < 1 / 60, "the run went on until the queue was gone"
    assert trips["closure_entry"].is_monotonic_increasing
    times = trips[["exit_ramp", "arrival", "closure_entry", "closure_exit", "entrance_ramp"]]
    assert (np.diff(times.to_numpy(), axis=1) >= 0).all()
    assert trips["delay"].sum() * 15 == pytest.approx(result.cost.queuing + result.cost.moving)
    assert (series.demand - series.served).sum() / 4 == pytest.approx(series.queue[-1])


def test_two_schedules_meet_the_same_traffic_and_replications_differ():
    scenario, schedule = published("A1-3", **{"variability.demand_cv": 0.1})
    one, other = (
        compiled(scenario, schedule, replications=2),
        compiled(scenario, schedule[:1], replications=2),
    )
    assert one.trips(1)["exit_ramp"].equals(other.trips(1)["exit_ramp"])
    assert one.trips(0)["exit_ramp"][0] != one.trips(1)["exit_ramp"][0]


@pytest.mark.parametrize(("key", "column"), [("demand_cv", "vehicles"), ("capacity_cv", "longest_queue")])
def test_daily_factors_have_mean_one_and_the_stated_variation(key, column):
    case = steady(900 if key == "demand_cv" else 2400, 4, **{f"variability.{key}": 0.1})
    samples = compiled(*case, arrivals="even", replications=600).to_frame()[column]
    factors = samples / samples.mean() if key == "demand_cv" else (2400 - samples / 4) / 1200
    assert factors.mean() == pytest.approx(1, abs=0.015)
    assert factors.std() == pytest.approx(0.1, abs=0.02)


def test_the_fewer_are_informed_the_fewer_divert_and_the_longer_the_queue():
    def run(informed, **more):
        return compiled(*steady(1800, 6, "tang-b", **{"drivers.informed": informed}, **more), replications=20)

    few, all_ = run(0.1), run(1)
    assert few.chance_of_spillback == 1
    assert few.diverted_vehicles == pytest.approx(1200 / 9 * 6, rel=0.05), "one for each nine that pass"
    endless_storage = run(0.1, **{"mainline.jam_spacing": 0.1})
    assert endless_storage.diverted_vehicles == pytest.approx(0.1 * 1800 * 6, rel=0.05)
    assert all_.diverted_vehicles == pytest.approx(600 * 6, rel=0.05)
    assert few.longest_queue.mean > 10 * all_.longest_queue.mean


def test_a_subclass_decides_the_route_within_the_detours_capacity():
    class Fleeing(wzsim.Driver):
        def takes_detour(self, outlook):
            return True

    case = steady(1000, 3, "tang-b", **{"detour.traffic": {"volumes": [1300] * 24}})
    result = wzsim.simulate(*case, driver=Fleeing, arrivals="even", replications=1)
    assert result.diverted_vehicles == pytest.approx(400 * 3 + int(150 / 7.62), abs=2), (
        "and a full ramp at the end"
    )
    with pytest.raises(wzsim.InputError, match="built-in driver"):
        compiled(*case, driver=Fleeing)


@pytest.mark.slow
def test_finished_models_are_let_go():
    wzsim.simulate(*steady(500, 3), replications=3)
    gc.collect()
    assert not [
        each for each in gc.get_objects() if type(each) is not type and issubclass(type(each), mesa.Model)
    ]


def test_the_interval_is_students():
    found = estimate(np.array([1.0, 2.0, 3.0, 6.0]))
    assert found.ci95 == pytest.approx((3 - 3.4374, 3 + 3.4374), abs=1e-3)

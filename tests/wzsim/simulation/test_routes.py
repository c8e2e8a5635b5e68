"""Several detours, cars and trucks, in both engines and against the analytic model."""

from pathlib import Path

import numpy as np
import pytest

import wzsim
from tests.cases import changed, random_detours
from tests.wzsim.simulation.test_corridor import most_at_once
from tests.wzsim.traffic.test_equilibrium import detour, steady
from wzsim import Closure

CLIFF = Path(__file__).with_name("cliff.toml")
MORNING = [Closure(0, 3, "M-3")]
BRIEF = {"project.max_duration": 3}


def even(scenario, schedule, engine="compiled", replications=1):
    return wzsim.simulate(scenario, schedule, arrivals="even", engine=engine, replications=replications)


def random_case(seed, values=None):
    """A peak of two hours, which about a third of the roads cannot carry even with no closure."""
    rng = np.random.default_rng(seed)
    keys = random_detours(rng, road_length=5)
    peak = rng.choice([1500, 1900, 2600, 3400]).item()
    keys |= {
        "mainline.traffic": {"volumes": [600, peak, peak] + [600] * 21},
        "mainline.capacity": rng.choice([4500, 4500, max(2000, peak - 300)]).item(),
        "project.max_duration": 6,
        "detour": None,
    }
    return changed("tang-b", keys | (values or {})), [Closure(0, rng.choice([2.5, 4, 6]).item(), "M-3")]


# Of the first 300 seeds, these miss the target. docs/reference/validation.md gives their errors.
KNOWN_GAPS = {
    58: "The analytic model sends too few down a blocked exit beside a full one.",
    106: "The analytic model has no queue on a full exit ramp.",
    146: "The analytic model has no queue on a full exit ramp.",
}
SEEDS = [
    pytest.param(
        seed, marks=[pytest.mark.xfail(reason=KNOWN_GAPS[seed], strict=True)] if seed in KNOWN_GAPS else []
    )
    for seed in range(300)
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_the_analytic_cost_is_near_that_of_even_arrivals(seed):
    scenario, schedule = random_case(seed)
    five_vehicle_hours = 5 * scenario.costs.value_of_time
    simulated = even(scenario, schedule, replications=2).cost.road_user
    analytic = wzsim.evaluate(scenario, schedule).cost.road_user
    assert analytic == pytest.approx(simulated, rel=0.1, abs=five_vehicle_hours)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_both_engines_give_every_vehicle_the_same_trip(seed):
    real = {"drivers.patience": [0, 40], "work_zone.capacity_drop": 0.134, "variability.headway_cv": 0.4}
    case = random_case(seed, [{}, real, {"drivers.patience": [5, 30]}][seed % 3])
    options = {"arrivals": ["even", "poisson"][seed % 2], "replications": 1}
    fast, slow = (wzsim.simulate(*case, engine=engine, **options) for engine in ("compiled", "simpy"))
    assert fast.trips().equals(slow.trips())
    assert fast.cost == slow.cost


@pytest.mark.parametrize("seed", range(10))
def test_results_series_and_trips_agree_on_each_route(seed):
    scenario, schedule = random_case(seed)
    result = wzsim.simulate(scenario, schedule, engine="compiled", replications=1)
    trips = result.trips()
    assert sum(result.diverted_by_detour.values()) == result.diverted_vehicles
    assert sum(result.series.diverted_by_detour.values()) == pytest.approx(result.series.diverted)
    assert (trips["delay"] >= 0).all()
    for each in scenario.detours:
        takers = trips[trips["detour"] == each.name]
        assert len(takers) == result.diverted_by_detour[each.name]
        assert (takers["diverge"] <= takers["turn_off"]).all()
        assert (takers["turn_off"] <= takers["service_road"]).all()
        assert each.trucks or not takers["is_truck"].any()


@pytest.mark.parametrize("upstream", [0.15, 2])
@pytest.mark.parametrize("drivers", [{}, {"perception_sd": 2}])
def test_two_equal_detours_of_half_the_capacity_cost_what_one_does(upstream, drivers):
    whole = [detour("whole", upstream=upstream)]
    halves = [detour(name, upstream=upstream, capacity=800) for name in ("east", "west")]
    one, two = (
        even(steady(1900, each, BRIEF | {"drivers": drivers}), MORNING, replications=8)
        for each in (whole, halves)
    )
    assert two.cost.road_user == pytest.approx(one.cost.road_user, rel=0.01)
    assert two.diverted_by_detour["east"] == pytest.approx(two.diverted_by_detour["west"], rel=0.02)


def test_the_routes_in_use_take_equally_long():
    routes = [detour("far", upstream=3, length=9, capacity=900), detour("near", capacity=700)]
    series = even(steady(2400, routes, BRIEF), MORNING).series
    settled = (series.start >= 2) & (series.end <= 2.75)
    for name in ("far", "near"):
        assert series.diverted_by_detour[name][settled].mean() > 300
        minutes = series.minutes_by_detour[name][settled].mean()
        assert minutes == pytest.approx(series.mainline_minutes[settled].mean(), abs=0.2)


def test_a_full_stretch_blocks_the_exit_upstream_and_no_wait_is_lost():
    routes = [detour("far", upstream=0.5), detour("near", upstream=0.2)]
    trips = even(steady(1900, routes, BRIEF | {"drivers.informed": 0}), MORNING).trips()
    point_queue = even(steady(1900, [], BRIEF), MORNING).trips()
    assert 80 < most_at_once(trips["diverge"], trips["closure_entry"]) <= 2 * 500 / 7.62
    assert (trips["diverge"] - trips["exit_ramp"]).max() > 1
    assert trips["closure_entry"][:5000].equals(point_queue["closure_entry"][:5000])


@pytest.mark.parametrize("arrivals", ["even", "poisson"])
def test_trucks_come_at_their_share(arrivals):
    scenario = steady(1000, [], BRIEF | {"costs.truck_share": 0.25})
    trips = wzsim.simulate(scenario, MORNING, arrivals=arrivals, engine="compiled", replications=1).trips()
    assert trips["is_truck"].mean() == pytest.approx(0.25, abs=0.025)
    assert (set(np.diff(np.flatnonzero(trips["is_truck"]))) == {4}) == (arrivals == "even")


def test_where_trucks_are_barred_each_vehicle_is_priced_by_its_class():
    prices = {"costs.truck_share": 0.25, "costs.value_of_time": 15, "costs.truck_value_of_time": 40}
    result = even(steady(1900, [detour("lane", trucks=False)], BRIEF | prices), MORNING)
    trips = result.trips()
    dollars = trips["delay"] @ np.where(trips["is_truck"], 40, 15)
    assert result.diverted_vehicles > 1000
    assert result.cost.queuing + result.cost.moving + result.cost.detour == pytest.approx(dollars)


DISTANCE_PRICES = {
    "costs.truck_share": 0.2,
    "costs.distance_cost": 0.4,
    "costs.truck_distance_cost": 0.9,
    "costs.crash_distance_cost": 0.1,
    "costs.crash_rate": 0,
    "work_zone.crash_factor": 1.6,
}


def priced(model, scenario, schedule):
    return wzsim.evaluate(scenario, schedule) if model == "analytic" else even(scenario, schedule, model)


@pytest.mark.parametrize("model", ["analytic", "compiled", "simpy"])
@pytest.mark.parametrize(("trucks", "dollars_a_km"), [(True, 0.8 * 0.4 + 0.2 * 0.9), (False, 0.4)])
def test_a_steady_flow_on_a_detour_bears_its_distance_and_crashes(model, trucks, dollars_a_km):
    """The detour is 2.3 km longer but far quicker, so all who may take it do: 600 vph, or their 480 cars."""
    fast = detour("bypass", length=10, speed=130, ramp_speed=130, trucks=trucks)
    scenario = steady(600, [fast], BRIEF | DISTANCE_PRICES | {"project.length": 5})
    result = priced(model, scenario, MORNING)
    diverted = 3 * (600 if trucks else 480)
    extra_km = diverted * (10 + 0.3 - (2 + 5 + 1))
    past_closure_km = (3 * 600 - diverted) * ((3 - 2) / 4.75 + 0.4)
    assert result.cost.distance == pytest.approx(extra_km * dollars_a_km, rel=1e-6)
    assert result.cost.crash == pytest.approx(0.1 * extra_km + 0.1 * 0.6 * past_closure_km, rel=1e-6)


@pytest.mark.parametrize("model", ["analytic", "compiled", "simpy"])
def test_both_directions_of_a_two_lane_road_bear_the_added_crashes(model):
    flows = {f"mainline.{name}": {"volumes": [100] * 24} for name in ("traffic", "opposing_traffic")}
    scenario = changed("tang-two-lane", {"conventions": "standard"} | flows | BRIEF | DISTANCE_PRICES)
    result = priced(model, scenario, [Closure(0, 3, scenario.crews[0].name)])
    vehicle_km = 3 * 200 * result.closures[0].closed_length
    assert result.cost.crash == pytest.approx(0.1 * 0.6 * vehicle_km, rel=0.01)


def on_the_cliff(values):
    scenario = changed(CLIFF, {"drivers.perception_sd": 2} | values)
    return scenario, wzsim.load_schedule(CLIFF.with_suffix(".csv"), scenario)


@pytest.mark.parametrize("upstream", [0.1, 0.15, 0.21, 0.25, 0.3, 0.4, 0.5, 0.75, 1])
def test_drivers_who_differ_make_no_cliff(upstream):
    case = on_the_cliff({"detour.upstream": upstream})
    simulated = even(*case, replications=8).cost.road_user
    assert wzsim.evaluate(*case).cost.road_user == pytest.approx(simulated, rel=0.15)


@pytest.mark.parametrize("model", ["analytic", "compiled"])
def test_more_capacity_costs_them_less(model):
    less, more = (priced(model, *on_the_cliff({"work_zone.capacity": each})) for each in (1200, 1300))
    assert more.cost.road_user < less.cost.road_user

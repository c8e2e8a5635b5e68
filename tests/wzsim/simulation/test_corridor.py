"""The simulation as a road: storage, spillback, the shared lane, and times that come from the clock."""

import copy

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optimizer
import wzsim
from tests.cases import changed, peak_road, published, scheduled
from wzsim import Closure

NOISE = {
    "variability": {"demand_cv": 0.1, "capacity_cv": 0.1, "headway_cv": 0.4},
    "drivers": {"informed": 0.6, "perception_sd": 1},
}
CONTROLS = ["flagger", "signal", "pilot-car"]
TIMES = ["exit_ramp", "diverge", "closure_entry", "closure_exit", "entrance_ramp"]


@st.composite
def runs(draw, layouts, real_drivers=False, control=None):
    """A scenario whose ramp may be near, up to two closures, and the options of one replication."""
    scenario, schedule = draw(scheduled(layouts=layouts))
    values = {"project.max_duration": 4} | (copy.deepcopy(NOISE) if draw(st.booleans()) else {})
    if scenario.two_lane:
        values["work_zone.switch_seconds"] = draw(st.sampled_from([0, 5]))
        values["work_zone.control"] = control = control or draw(st.sampled_from(CONTROLS))
        if control != "flagger" or draw(st.booleans()):
            values["conventions"] = "standard"
        if control == "signal":
            values["work_zone.green_seconds"] = draw(st.sampled_from([None, [15, 40]]))
    if scenario.detour:
        values["detour.upstream"] = draw(st.sampled_from([0.05, 0.2, 1]))
        values["detour.ramp_length"] = draw(st.sampled_from([0, 0.3]))
    if real_drivers:
        values["conventions"] = "standard"
        values["drivers.patience"] = draw(st.sampled_from([[0, 20], [2, 6], 3, 0, None]))
        values["work_zone.capacity_drop"] = draw(st.sampled_from([0.134, 0.4, 0]))
    shift = schedule[0].start - schedule[0].start % 2
    schedule = [Closure(each.start - shift, each.end - shift, each.crew) for each in schedule[:2]]
    options = {"arrivals": draw(st.sampled_from(["even", "poisson"])), "seed": draw(st.integers(0, 9))}
    return changed(scenario, values), schedule, options | {"replications": 1}


def compiled_trips(scenario, schedule, options):
    return wzsim.simulate(scenario, schedule, engine="compiled", **options).trips()


def most_at_once(entries, exits):
    entries, exits = np.sort(entries), np.sort(exits)
    return (np.arange(1, len(entries) + 1) - np.searchsorted(exits, entries, side="right")).max(initial=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("layout", "real_drivers", "control"),
    [
        *((layout, real, None) for layout in ("plain", "detour") for real in (False, True)),
        *(("two-lane", False, control) for control in CONTROLS),
    ],
)
@given(data=st.data())
@settings(max_examples=10)
def test_both_engines_give_every_vehicle_the_same_trip(layout, real_drivers, control, data):
    scenario, schedule, options = data.draw(runs([layout], real_drivers, control))
    fast = wzsim.simulate(scenario, schedule, engine="compiled", **options)
    slow = wzsim.simulate(scenario, schedule, engine="simpy", **options)
    assert fast.trips().equals(slow.trips())
    assert fast.cost == slow.cost


@pytest.mark.slow
@pytest.mark.parametrize("arrivals", ["even", "poisson"])
def test_both_engines_agree_with_the_mainline_and_the_ramp_both_full(arrivals):
    scenario = peak_road(2600, **{"detour.upstream": 0.5, "detour.capacity": 300, "detour.length": 5})
    case, options = (scenario, [Closure(0, 4, "M-3")]), {"arrivals": arrivals, "replications": 1}
    trips = compiled_trips(*case, options)
    assert trips.equals(wzsim.simulate(*case, engine="simpy", **options).trips())
    mainline, detour = trips.query("route == 'mainline'"), trips.query("route == 'detour'")
    assert most_at_once(detour["diverge"], detour["service_road"]) == int(150 / 7.62)
    assert most_at_once(mainline["diverge"], mainline["closure_entry"]) > 100
    assert (detour["diverge"] - detour["exit_ramp"]).max() > 0.25, "those who divert are blocked too"


@pytest.mark.slow
@given(runs(["plain", "detour", "two-lane"]))
@settings(max_examples=60)
def test_vehicles_are_conserved_and_keep_their_order(run):
    scenario, schedule, options = run
    result = wzsim.simulate(scenario, schedule, engine="compiled", **options)
    trips, series = result.trips(), result.series
    assert len(trips) == result.vehicles and trips["entrance_ramp"].notna().all()
    assert (trips["closure_entry"].notna() ^ trips["service_road"].notna()).all()
    assert (trips["delay"] >= 0).all() and trips["diverge"].is_monotonic_increasing
    for _, group in trips.groupby(["route", "direction"]):
        assert group["closure_entry"].fillna(group["service_road"]).is_monotonic_increasing
    assert (np.diff(trips.query("route == 'mainline'")[TIMES].to_numpy()) >= 0).all()
    passed = (trips["closure_entry"] < series.end[-1]).sum()
    assert series.served @ (series.end - series.start) == pytest.approx(passed)


@pytest.mark.slow
@given(runs(["detour"]))
@settings(max_examples=60)
def test_no_link_holds_more_than_its_storage(run):
    trips, detour = compiled_trips(*run), run[0].detour
    stayed, left = trips.query("route == 'mainline'"), trips.query("route == 'detour'")
    assert most_at_once(stayed["diverge"], stayed["closure_entry"]) <= 2 * detour.upstream * 1000 / 7.62
    assert most_at_once(left["diverge"], left["service_road"]) <= max(8, detour.ramp_length * 500 / 7.62)


@pytest.mark.slow
@given(runs(["detour"]))
@settings(max_examples=60)
def test_with_no_diversion_every_wait_is_the_point_queues_for_any_storage(run):
    scenario, schedule, options = run
    stored = compiled_trips(changed(scenario, {"drivers.informed": 0}), schedule, options)
    point = compiled_trips(changed(scenario, {"detour.enabled": False}), schedule, options)
    shared = min(len(stored), len(point))
    assert stored["closure_entry"][:shared].equals(point["closure_entry"][:shared])
    assert stored["delay"].sum() == pytest.approx(point["delay"].sum(), abs=1e-9)


def test_the_waits_are_those_of_lindleys_recursion():
    scenario = peak_road(1900, **{"detour.upstream": 0.1, "drivers.informed": 0})
    trips = compiled_trips(scenario, [Closure(0, 12, "M-3")], {"replications": 1}).query("arrival < 11")
    free, entries = 0.0, []
    for arrival in trips["arrival"]:
        entries.append(max(arrival, free))
        free = entries[-1] + 1 / 1200
    assert trips["closure_entry"].to_numpy() == pytest.approx(entries, abs=1e-7)


@pytest.mark.slow
@given(runs(["two-lane"]))
@settings(max_examples=60)
def test_opposing_vehicles_never_share_the_lane(run):
    trips = compiled_trips(*run).query("closure_exit > closure_entry").sort_values("closure_entry")
    switch = run[0].work_zone.switch_seconds / 3600
    for direction in ("forward", "opposing"):
        own = trips["direction"] == direction
        clear = trips["closure_exit"].where(own, -1.0).cummax() + switch
        assert (trips["closure_entry"][~own] >= clear[~own] - 1e-9).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["B1-1", "two-lane"])
def test_a_driver_who_first_waits_a_minute_has_a_minute_more_of_delay(name):
    class Late(wzsim.Driver):
        def travel(self):
            yield self.model.env.timeout(1 / 60)
            yield from super().travel()

    steady = {"project.max_duration": 3, "mainline.traffic.volumes": [300] * 24}
    scenario, _ = published(name, **steady)  # so that a minute later is no busier
    case = scenario, [Closure(0, 3, scenario.crews[0].name)]
    usual, late = (wzsim.simulate(*case, driver=each, replications=1).trips() for each in (None, Late))
    early = (usual["exit_ramp"] < 2.5).sum()
    more = late["delay"][:early] - usual["delay"][:early]
    assert more.to_numpy() == pytest.approx(1 / 60, abs=1e-9)


def test_one_driver_who_stops_is_overtaken_and_makes_no_queue():
    class Stopping(wzsim.Driver):
        def travel(self):
            yield self.model.env.timeout(0.5 * (self.unique_id == 10))
            yield from super().travel()
            yield self.model.env.timeout(0.25 * (self.unique_id == 20))

    case = peak_road(600), [Closure(0, 3, "M-3")]
    usual, stopped = (
        wzsim.simulate(*case, driver=each, arrivals="even", replications=1) for each in (None, Stopping)
    )
    assert stopped.trips()["delay"].sum() - usual.trips()["delay"].sum() == pytest.approx(0.75, abs=1e-3)
    assert stopped.longest_queue.mean <= 2


def test_agents_keep_their_route_and_times():
    drivers = []

    class Kept(wzsim.Driver):
        def travel(self):
            drivers.append(self)
            yield from super().travel()

    result = wzsim.simulate(peak_road(1900), [Closure(0, 3, "M-3")], driver=Kept, replications=1)
    trips, kept = result.trips(), drivers[: int(result.vehicles)]
    assert [driver.trip.route for driver in kept] == trips["route"].tolist()
    for name in (*TIMES, "service_road"):
        assert np.array_equal([getattr(driver.trip, name) for driver in kept], trips[name], equal_nan=True)


def test_a_driver_who_takes_neither_route_is_told_so():
    class Lost(wzsim.Driver):
        def travel(self):
            yield self.model.env.timeout(1)

    with pytest.raises(wzsim.InputError, match=r"Lost\.travel took neither route"):
        wzsim.simulate(peak_road(600), [Closure(0, 3, "M-3")], driver=Lost, replications=1)


@pytest.mark.parametrize(
    ("upstream", "diverts"), [(0.1, False), (0.15, False), (0.5, True), (1, True), (4, True)]
)
def test_even_arrivals_agree_with_the_ramp_near_and_far(upstream, diverts):
    case = peak_road(1900, **{"detour.upstream": upstream}), [Closure(0, 6, "M-3")]
    analytic, even = wzsim.evaluate(*case), wzsim.simulate(*case, engine="compiled", arrivals="even")
    assert even.cost.road_user == pytest.approx(analytic.cost.road_user, rel=0.03)
    assert even.queue_length.mean == pytest.approx(analytic.queue_length, rel=0.1)
    assert (analytic.diverted_vehicles > 0) == (even.diverted_vehicles > 0) == diverts
    assert bool(analytic.spillback) == even.chance_of_spillback == (not diverts)


@pytest.mark.slow
def test_the_two_lane_road_is_compared_and_searched():
    scenario = wzsim.load_scenario("tang-two-lane", {"project.length": 1.5, "work_zone.switch_seconds": 5})
    comparison = optimizer.compare(scenario, replications=20, workers=1)
    assert comparison.random.cost.road_user == pytest.approx(comparison.analytic.cost.road_user, rel=0.15)
    brief = optimizer.GeneticSettings(population=8, generations=2)
    result = optimizer.solve(scenario, fitness="simulation", genetic=brief, replications=8, workers=1)
    assert result.violations == () and result.trial.difference < 100

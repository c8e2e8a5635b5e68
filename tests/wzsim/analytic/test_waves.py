"""A queue's length, and what a closure does on a road of limited length and with a queue of its own."""

from itertools import accumulate

import numpy as np
import pytest
from hypothesis import given, settings

import optimizer
import wzsim
from tests.cases import changed, peak_road, scheduled
from wzsim import Closure

K = 2 / 0.00762  # stopped vehicles in a km of two lanes


def plain(peak, **overrides):
    return peak_road(peak, **{"detour.enabled": False} | overrides)


def newells_reach(result, closure):
    """The largest n over a closure, from the definition, with the curves sampled every few seconds."""
    scenario, series, c0 = result.scenario, result.series, result.scenario.mainline.capacity
    times = np.arange(0, series.end[-1] + 24, 1 / 900)
    rows = np.minimum(np.searchsorted(series.end, times + 1e-9), len(series.end) - 1)
    demand = np.array(scenario.mainline.traffic.flows())[(times + 1e-9).astype(int) % 24]
    capacity = np.where(times < closure.end - 1e-9, series.capacity[rows], c0)
    growth = ((demand - capacity) / 900)[:-1].tolist()
    queues = np.array(list(accumulate(growth, lambda queue, more: max(0, queue + more), initial=0.0)))
    excess = np.append(0, np.cumsum(demand - c0) / 900)[:-1]  # A(s) - c0 s
    during = np.flatnonzero((closure.start <= times) & (times <= closure.end + 1e-9) & (queues > 0))
    return max((np.argmax(excess[t:] <= excess[t] - queues[t]) * c0 / 900 for t in during), default=0)


def test_a_queue_that_peaks_in_the_closure_and_one_that_the_lane_reopens_on():
    peaks, reopened = (wzsim.evaluate(plain(1900), [Closure(0, end, "M-3")]) for end in (6, 2))
    assert peaks.queue_length == pytest.approx(1400 / (K * (1 - 1200 / 4500)))
    assert reopened.queue_length == pytest.approx(700 / (K * (1 - 1900 / 4500)))
    assert reopened.series.queue_length.max() == pytest.approx(reopened.queue_length)


@pytest.mark.slow
@given(scheduled(layouts=("plain",)))
@settings(max_examples=30)
def test_the_length_follows_newells_definition(case):
    """The capacity is estimated, so it differs by night, and the road may have a queue of its own."""
    zone = {"speed": 50, "setup_cost": 0, "setup_time": 1, "truck_pce": 4}
    scenario = changed(case[0], {"work_zone": zone, "costs.truck_share": 0.15})
    result = wzsim.evaluate(scenario, case[1][:2])
    lengths = [each.queue_length for each in result.activities if each.crew]
    for closure, length in zip(result.closures, lengths, strict=True):
        stopped = length * K * 25 / (0.85 * 25 + 0.15 * 70)  # K is for cars alone
        assert stopped == pytest.approx(newells_reach(result, closure), abs=12, rel=0.005)


def test_vehicle_spacing_keeps_the_stacked_length_and_jam_spacing_scales_the_real_one():
    def lengths(**overrides):
        case = plain(1900, **overrides), [Closure(0, 6, "M-3")]
        even = wzsim.simulate(*case, engine="compiled", arrivals="even")
        return wzsim.evaluate(*case).queue_length, even.queue_length.mean

    assert lengths(**{"mainline.vehicle_spacing": 8}) == pytest.approx([1400 * 8 / 2000] * 2, rel=0.002)
    assert lengths(**{"mainline.jam_spacing": 15.24}) == pytest.approx(2 * np.array(lengths()))
    with pytest.raises(wzsim.InputError, match="jam_spacing cannot stand beside vehicle_spacing"):
        lengths(**{"mainline.vehicle_spacing": 8, "mainline.jam_spacing": 8})


def test_without_lanes_there_is_no_length_and_the_ramp_is_never_blocked():
    scenario = peak_road(1900, **{"detour.upstream": 0.1, "mainline.lanes": None})
    result = wzsim.evaluate(scenario, [Closure(0, 6, "M-3")])
    assert result.queue_length is None and result.spillback == [] and result.diverted_vehicles > 1000


def test_results_say_when_the_queue_reaches_the_ramp(cli):
    flags = ("evaluate", "tang-b", "B1-1", "--set", "conventions=standard", "--set", "detour.upstream=0.1")
    assert "The queue reaches the exit ramp, 0.1 km before the taper, and blocks it: Day" in cli(*flags).text
    assert cli(*flags, "--json").json["spillback"][0]["when"].startswith("Day")
    assert cli(*flags[:5], "--json").json["spillback"] == []


def test_the_road_between_the_ramps_is_as_long_as_the_road_not_the_work():
    once, twice = (peak_road(1900, **{"project.length": km, "project.road_length": 5}) for km in (5, 10))
    one, two = (wzsim.evaluate(each, [Closure(0, 5, "M-3")]) for each in (once, twice))
    assert two.cost.road_user == one.cost.road_user
    assert two.series.mainline_minutes[-1] == pytest.approx(7 / 80 * 60, rel=1e-3)


def test_a_closure_is_no_longer_than_the_road():
    quick = {"project.length": 2, "project.use_crews": "standard", "crews.standard.unit_time": 0.25}
    (closure,) = optimizer.solve(
        wzsim.load_scenario("i94", quick | {"limits.max_closure_length": 3})
    ).closures
    assert closure.closed_length == pytest.approx(2.3)


@pytest.mark.slow
@given(scheduled(layouts=("detour",)))
def test_no_closure_earns_a_credit_for_draining_the_roads_own_queue(case):
    scenario = changed(case[0], {"detour.capacity": 3000})
    result = wzsim.evaluate(scenario, case[1])
    assert min(min(each.cost.to_dict().values()) for each in result.activities) > -1e-6
    assert (result.series.queue >= result.series.existing_queue).all()


def test_a_queue_that_outlasts_a_break_stands_behind_the_ramp():
    """The next closure then builds a queue of its own before anyone diverts, as in the simulation."""
    full = {"mainline.capacity": 1900, "mainline.traffic.volumes": [1900] * 12 + [600] * 12}
    case = peak_road(0, **full, **{"project.max_duration": 9}), [Closure(0, 3, "M-3"), Closure(5, 8, "M-3")]
    analytic, even = wzsim.evaluate(*case), wzsim.simulate(*case, engine="compiled", arrivals="even")
    first, _, second, _ = analytic.activities
    assert second.longest_queue == pytest.approx(2 * first.longest_queue)
    assert analytic.cost.road_user == pytest.approx(even.cost.road_user, rel=0.02)


def test_trucks_lengthen_the_queue_unless_a_spacing_is_given():
    def length(**values):
        scenario = wzsim.load_scenario("i94", {"work_zone.capacity": 2800} | values)
        return wzsim.evaluate(scenario, [wzsim.Closure(8, 14, scenario.crews[0].name)]).queue_length

    cars = length(**{"costs.truck_share": 0})
    assert cars > 0
    assert length(**{"costs.truck_share": 0.2}) == pytest.approx(cars * 34 / 25)
    assert length(**{"costs.truck_share": 0.2, "mainline.jam_spacing": 25}) == pytest.approx(cars)

"""The studies on a road that changes along its length."""

import pytest

import optimizer
import wzsim
from tests.corridors import RAMP, by_hand
from wzsim import Closure, InputError, InputWarning

ONE_NIGHT = {"project.max_duration": 12}
AT_ONCE = [Closure(0, 9, "paver")]


def test_a_segment_is_set_by_its_position_or_by_its_name():
    scenario = by_hand(
        {"segments.2.lanes": 3, "work_zone.capacity": None, "segments.QUIET.traffic.factor": 0.5}
    )
    assert [segment.lanes for segment in scenario.segments] == [None, 3]
    assert [segment.traffic.factor for segment in scenario.segments] == [0.5, 1]


@pytest.mark.filterwarnings("error")
def test_one_key_of_a_segments_traffic_is_set_over_the_mainlines():
    segments = [{"mileposts": [0, 1]}, {"mileposts": [1, 2]}]
    road = {"segments": segments, "mainline.traffic": {"aadt": 20_000, "shape": "urban-freeway"}}
    scenario = by_hand(road | {"segments.2.traffic.aadt": 30_000})
    assert (scenario.segments[1].traffic.aadt, scenario.segments[1].traffic.shape) == (
        30_000,
        "urban-freeway",
    )
    assert (scenario.segments[0].traffic, scenario.mainline.traffic.aadt) == (None, 20_000)


@pytest.mark.parametrize("key", ["segments.1.lanes", "ramps.1.extra_minutes"])
def test_a_key_of_a_corridor_is_refused_on_a_uniform_road(key):
    with pytest.raises(InputError, match="and the scenario has none"):
        wzsim.load_scenario("i94", {key: 2})


def test_a_key_that_every_segment_overrules_is_not_passed_over():
    with pytest.warns(InputWarning, match=r"mainline\.traffic changes nothing, as every segment has its own"):
        by_hand({"mainline.traffic.volumes": [100] * 24})


def test_frontier_refuses_a_corridor_by_name():
    with pytest.raises(InputError, match="frontier is for a uniform road, and cannot be used with segments"):
        optimizer.frontier(by_hand())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "values"), [("segments.busy.traffic.factor", [0.5, 1, 1.4]), ("segments.2.speed", [40, 50, 60])]
)
def test_a_sweep_of_the_second_segment_gives_each_variants_optimum(key, values):
    points = optimizer.sweep(by_hand(ONE_NIGHT), {key: values}, workers=1).points
    optima = [optimizer.solve(by_hand(ONE_NIGHT | {key: value})).cost.total for value in values]
    assert [point.total for point in points] == pytest.approx(optima)
    assert optima[0] < optima[1] < optima[2]
    assert {closure["segment"] for closure in points[0].closures} == {"quiet", "busy"}


@pytest.mark.slow
def test_strategies_may_differ_in_one_segment_or_one_ramp():
    ways = {
        "As it stands": {},
        "Signed detour": {"ramps.on.extra_minutes": 3},
        "No time": {"segments.busy.windows": "12:00-13:00"},
    }
    listed = [{"name": name, "set": keys} for name, keys in ways.items()]
    scenario = by_hand(ONE_NIGHT | {"ramps": [RAMP], "mainline.lanes": 2, "strategies": listed})
    signed, plain, none = optimizer.strategies(scenario, workers=1).strategies
    assert (signed.name, plain.name, none.result) == ("Signed detour", "As it stands", None)
    # The ramp's 200 vehicles an hour save 3 minutes each, at $20 an hour, for the 1.2 hours that it is shut.
    assert plain.minimised - signed.minimised == pytest.approx(200 * 1.2 * 3 / 60 * 20)


@pytest.mark.slow
def test_a_strategy_need_not_use_the_segments_opposing_traffic():
    opposing = {f"segments.{number}.opposing_traffic.volumes": [300] * 24 for number in (1, 2)}
    scenario = by_hand(ONE_NIGHT | opposing | {"strategies": [{"name": "One lane"}]})
    (only,) = optimizer.strategies(scenario, workers=1).strategies
    assert only.minimised == pytest.approx(optimizer.solve(by_hand(ONE_NIGHT)).cost.total)


@pytest.mark.slow
def test_rank_sets_a_plan_beside_a_corridors_optimum_and_usual_plan():
    scenario = by_hand({"segments.busy.windows": "22:00-06:00", "limits.windows": "20:00-06:00"})
    plans = {"Two nights": [Closure(0, 5, "paver"), Closure(26, 31, "paver")], "At once": AT_ONCE}
    ranked = {plan.name: plan for plan in optimizer.rank(scenario, plans).plans}
    assert ranked["Usual plan"].total == pytest.approx(ranked["At once"].total)
    assert ranked["Optimum"].total == min(plan.total for plan in ranked.values())
    assert not any(plan.priced.violations for plan in ranked.values())


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "ga"])
@pytest.mark.parametrize(("done", "segments"), [(0.5, {"quiet", "busy"}), (1, {"busy"}), (1.5, {"busy"})])
def test_planning_again_takes_up_the_work_in_the_segment_where_it_stopped(method, done, segments):
    scenario = by_hand({"project.completed": done, "project.not_before": 24, "project.max_duration": 40})
    rest = optimizer.solve(scenario, method, workers=1)
    assert not rest.violations
    assert rest.closures[0].start >= 24
    assert not rest.closures[0].carries_on
    assert {closure.segment for closure in rest.closures} == segments
    assert sum(closure.length for closure in rest.closures) == pytest.approx(2 - done)

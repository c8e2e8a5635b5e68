"""The studies on a road that changes along its length."""

import pytest

import optimizer
import wzsim
from tests.corridors import by_hand
from wzsim import InputError, InputWarning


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

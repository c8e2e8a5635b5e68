"""Full closures, crossovers and stages in the analytic model."""

import pytest

import wzsim
from tests.cases import changed
from wzsim import Closure

TEN_HOURS = [Closure(0, 10, "M-3")]
DETOUR = {"name": "a", "length": 12, "speed": 60, "capacity": 1800, "upstream": 1, "downstream": 1}


def flat(flow):
    return {"volumes": [flow] * 24}


def road(flow, values):
    return changed(
        "tang-a", {"conventions": "standard", "mainline.traffic": flat(flow), "mainline.lanes": 2} | values
    )


def closed(flow, values=None):
    return road(
        flow, {"work_zone.closure": "full", "detours": [DETOUR | {"traffic": flat(500)}]} | (values or {})
    )


def detour_hours(flow):
    return 12 / 60 * (1 + 0.15 * (flow / 1800) ** 4)


def test_a_full_closure_in_steady_flow_matches_the_hand_formula():
    result = wzsim.evaluate(closed(900, {"costs.distance_cost": 0.35}), TEN_HOURS)
    extra_time = detour_hours(1400) - 7 / 80 * (1 + 0.15 * (900 / 4500) ** 4)
    own_traffic = 500 * (detour_hours(1400) - detour_hours(500)) * 15
    assert result.cost.road_user == pytest.approx(10 * (900 * (extra_time * 15 + 5 * 0.35) + own_traffic))
    assert result.diverted_by_detour == pytest.approx({"a": 9000})
    assert result.longest_delay == pytest.approx(extra_time * 60)
    assert result.series.served[:600] == pytest.approx(0, abs=1e-6) and result.closures[0].kind == "full"


def test_what_the_detour_has_no_room_for_queues_and_the_limits_apply():
    result = wzsim.evaluate(closed(1400, {"limits.max_queue": 2, "limits.max_delay": 30}), TEN_HOURS)
    assert result.longest_queue == pytest.approx((1400 - 1300) * 10)
    assert result.queue_length == pytest.approx(1000 / (1 - 1300 / 4500) * 7.62 / 2000, rel=0.04)
    assert sum("max_queue" in each or "max_delay" in each for each in result.violations) == 2


def test_drivers_weigh_the_detours_extra_time_against_their_patience():
    result = wzsim.evaluate(closed(900, {"drivers.patience": [0, 20]}), TEN_HOURS)
    assert result.avoided_vehicles == pytest.approx(9000 * result.longest_delay / 20)
    assert result.avoided_vehicles + result.diverted_vehicles == pytest.approx(9000)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"detours": []}, "no detour to take"),
        ({"detours.1.trucks": False, "costs.truck_share": 0.1}, "bars the trucks"),
        ({"work_zone.closure": "crossover"}, "opposing_traffic is missing"),
        ({"stages": [{"name": "a", "length": 1}], "project.length": 5}, "stages add up to 1"),
    ],
)
def test_a_job_that_cannot_be_posed_is_refused_with_the_reason(values, words):
    with pytest.raises(wzsim.InputError, match=words):
        closed(900, values)


def test_a_crossover_equals_the_two_directions_priced_apart():
    values = {
        "work_zone.closure": "crossover",
        "work_zone.opposing_capacity": 1400,
        "mainline.opposing_traffic": flat(1600),
    }
    both = wzsim.evaluate(road(1300, values), TEN_HOURS)
    apart = [
        wzsim.evaluate(road(flow, {"work_zone.capacity": capacity}), TEN_HOURS)
        for flow, capacity in ((1300, 1200), (1600, 1400))
    ]
    assert both.cost.road_user == pytest.approx(sum(each.cost.road_user for each in apart))
    assert both.queue_length == pytest.approx(max(each.queue_length for each in apart))
    assert both.opposing_series.queue == pytest.approx(apart[1].series.queue)


def test_a_crossovers_capacity_is_estimated_with_the_manuals_factor():
    values = {"work_zone.speed": 35, "mainline.opposing_traffic": flat(900), "work_zone.closure": "crossover"}
    scenario = changed("i94", values)
    result = wzsim.evaluate(scenario, [Closure(0, 6, "standard")])
    assert result.opposing_series.capacity[0] == pytest.approx(scenario.capacity.night)
    assert result.series.capacity[0] == pytest.approx(0.9 * scenario.capacity.night)


def test_a_queue_in_one_direction_drains_while_the_other_is_worked():
    stages = [{"name": "east", "length": 1}, {"name": "west", "length": 4, "direction": "opposing"}]
    scenario = road(1500, {"stages": stages, "mainline.opposing_traffic": flat(1300)})
    result = wzsim.evaluate(scenario, [Closure(0, 10, "M-3"), Closure(10, 15, "M-3")])
    assert [(each.stage, each.direction) for each in result.closures] == [
        ("east", "main"),
        ("west", "opposing"),
    ]
    assert result.closures[0].length == 1 and result.closures[0].closed_length == pytest.approx(1.4)
    east = 3000 * (10 + 3000 / (4500 - 1500)) / 2
    west = 500 * (5 + 500 / (4500 - 1300)) / 2
    assert result.queued_hours == pytest.approx(east + west)
    assert result.activities[1].longest_queue == pytest.approx(500)

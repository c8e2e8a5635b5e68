import numpy as np
import pytest
from hypothesis import given

import wzsim
from tests.cases import PRINTED, published, scheduled
from wzsim import Closure
from wzsim.analytic import tang
from wzsim.road.travel_times import links_of
from wzsim.traffic.bottleneck import Stretch

ITEMS = ("total", "maintenance", "idling", "queuing", "moving", "detour", "vehicle_operating", "crash")


def steady(volume, **overrides):
    values = {"conventions": "standard", "mainline.traffic": {"volumes": [volume] * 24}}
    return wzsim.load_scenario("tang-a", values | overrides)


@pytest.mark.parametrize("name", ["A1-1", "A1-2", "A1-3", "A1-4", "two-lane"])
def test_schedules_without_a_detour_cost_what_was_printed(name):
    result = wzsim.evaluate(*published(name))
    assert result.violations == ()
    for item in ITEMS:
        assert result.cost.to_dict()[item] == pytest.approx(float(PRINTED[name][item]), abs=1)


@pytest.mark.parametrize("name", ["B1-1", "B1-2", "B1-3", "B1-4", "B2"])
def test_schedules_with_a_detour_come_near_the_printed_total(name):
    total = wzsim.evaluate(*published(name)).cost.total
    assert total == pytest.approx(float(PRINTED[name]["total"]), rel=5e-4)


def test_the_short_break_in_b2_is_a_violation():
    (violation,) = wzsim.evaluate(*published("B2")).violations
    assert "1.75 h" in violation and "min_break" in violation


@pytest.mark.parametrize(
    ("name", "cost", "diverted"),
    [
        ("A1-1", 19_007, 0),
        ("A1-3", 9_283, 0),
        ("A1-4", 4_595, 0),
        ("B1-1", 18_574, 3_300),
        ("B1-3", 7_462, 356),
    ],
)
def test_standard_conventions_agree_with_a_separate_implementation(name, cost, diverted):
    result = wzsim.evaluate(*published(name, conventions="standard"))
    assert (result.cost.road_user, result.diverted_vehicles) == pytest.approx((cost, diverted), abs=1)


def test_rows_match_table_5_7():
    rows = wzsim.evaluate(*published("A1-3")).to_frame()
    assert rows["total"].tolist() == pytest.approx([62_904, 1_979, 16_313, 3_653, 58_988], abs=1)
    assert rows["kind"].tolist() == ["closure", "break"] * 2 + ["closure"]


def test_a_queue_has_the_area_of_its_triangle_and_drains_past_the_horizon():
    result = wzsim.evaluate(steady(1500, **{"project.max_duration": 4}), [Closure(0, 4, "M-3")])
    queue = (1500 - 1200) * 4
    assert result.longest_queue == pytest.approx(queue)
    assert result.cost.queuing == pytest.approx(15 * queue * (4 + queue / (4500 - 1500)) / 2)
    assert (result.activities[-1].kind, result.series.end[-1]) == ("clearing", 4.5)


def test_touching_closures_carry_the_queue_and_each_pays_its_setup():
    one = wzsim.evaluate(steady(1500), [Closure(0, 8, "M-3")])
    two = wzsim.evaluate(steady(1500), [Closure(0, 4, "M-3"), Closure(4, 8, "M-3")])
    assert two.cost.queuing == pytest.approx(one.cost.queuing)
    assert two.cost.maintenance == pytest.approx(2 * (1000 + 25_243 * 2 / 4.75))
    assert two.cost.idling == 0


def test_the_queue_that_the_road_has_anyway_is_not_charged():
    volumes = [500] * 7 + [2000] * 2 + [500] * 15
    scenario = steady(0, **{"mainline.traffic.volumes": volumes, "mainline.capacity": 1200})
    result = wzsim.evaluate(scenario, [Closure(5, 12, "M-3")])
    assert result.longest_queue == pytest.approx(1600)
    assert result.cost.queuing == pytest.approx(0, abs=1e-6)


def test_the_night_factor_follows_the_share_of_the_closure_at_night():
    result = wzsim.evaluate(steady(0, **{"costs.night_factor": 1.2}), [Closure(18, 26, "M-3")])
    assert result.cost.maintenance == pytest.approx(1000 + 25_243 * 6 / 4.75 * (1 + 0.2 * 6 / 8))


@pytest.mark.parametrize(
    ("closures", "words"),
    [
        ([(0, 10)], "undone"),
        ([(0, 2.5), (10, 40)], "min_closure"),
        ([(40, 70)], "max_duration"),
        ([(0, 30), (32, 40)], "no work left"),
    ],
)
def test_each_broken_rule_is_named(closures, words):
    (violation,) = wzsim.evaluate(steady(100), [Closure(*times, "M-3") for times in closures]).violations
    assert words in violation


def test_a_two_lane_road_may_not_be_closed_when_the_flows_fill_the_lane():
    scenario = wzsim.load_scenario("tang-two-lane", {"work_zone.capacity": 1152})
    (violation,) = wzsim.evaluate(scenario, [Closure(10, 57, "standard")]).violations
    assert "Day 2 08:00" in violation


def test_under_eq_3_19_the_smallest_root_is_taken():
    rng, road = np.random.default_rng(0), tang.road_of(wzsim.load_scenario("tang-b"))
    step = road.steps[0]
    step["capacity"], step["service_flow"], step["divertible"] = 1200, 700, 1000
    for _ in range(200):
        demand = rng.uniform(300, 2200)
        choice = road, step, rng.uniform(0.5, 5), rng.uniform(0, 200), Stretch(demand, 0.25)
        flows = np.linspace(0, min(demand, 1000.0), 401)
        first = next((flow for flow in flows if tang.saving(*choice, flow) <= 0), flows[-1])
        assert tang.equilibrium(*choice) == pytest.approx(first, abs=flows[1])


@pytest.mark.slow
@given(scheduled())
def test_items_and_rows_add_up_to_the_total(case):
    result = wzsim.evaluate(*case)
    cost = result.cost.to_dict()
    assert cost.pop("total") == pytest.approx(sum(cost.values()))
    assert result.cost.total == pytest.approx(sum(row.cost.total for row in result.activities))


@pytest.mark.slow
@given(scheduled(layouts=("plain", "detour")))
def test_vehicles_are_conserved(case):
    result = wzsim.evaluate(*case)
    series = result.series
    hours = series.end - series.start
    assert np.all(series.served <= series.capacity + 1e-6) and np.all(series.served >= -1e-6)
    extra = series.queue - series.existing_queue > 1e-6
    standing = extra & np.append(False, extra[:-1])
    assert np.allclose(series.served[standing], series.capacity[standing])
    assert series.demand @ hours == pytest.approx(
        series.served @ hours + result.diverted_vehicles + series.existing_queue[-1], abs=1e-3
    )


@pytest.mark.slow
@given(scheduled(layouts=("detour",), conventions=("standard",)))
def test_drivers_leave_no_time_to_be_saved(case):
    scenario, schedule = case
    series = wzsim.evaluate(scenario, schedule).series
    closed = np.any([(each.start <= series.start) & (series.start < each.end) for each in schedule], axis=0)
    own = np.array(scenario.detour.traffic.flows())[series.start.astype(int) % 24]
    delivered = series.demand - np.diff(series.existing_queue, prepend=0) / (series.end - series.start)
    # Once the queue reaches the exit ramp, those who wait in it can divert as well as those who arrive.
    queue = np.append(0, (series.queue - series.existing_queue)[:-1])
    beyond_ramp = queue - links_of(scenario).storage * (1 - 1200 / scenario.mainline.capacity)
    blocked = np.clip(beyond_ramp / (1200 / 60), 0, 1)
    at_ramp = np.maximum(delivered, blocked) / np.maximum(1 - blocked, 1e-12)
    most = np.clip(scenario.detour.capacity - own, 0, at_ramp)
    saved = series.mainline_minutes - series.detour_minutes
    assert np.all(series.diverted <= most * closed + 1e-9)
    # A minute in which the road's own queue ends is two stretches of time, each with its own choice.
    saved[(series.existing_queue == 0) & (delivered > series.demand + 1e-6)] = 0
    assert np.all(saved[series.diverted > 0] > -1e-6)
    assert np.all(saved[closed & (series.diverted < most - 1e-9)] < 1e-6)

"""Closures along segments and past ramps, against figures worked by hand."""

import numpy as np
import pytest

import wzsim
from tests.corridors import BY_HAND, RAMP, by_hand, random_corridor
from wzsim import Closure, InputError
from wzsim.export.closure_sheet import closure_rows
from wzsim.export.scenario_file import scenario_toml

pytestmark = pytest.mark.filterwarnings("ignore::wzsim.InputWarning")
NIGHT = [Closure(0, 9, "paver")]


def rows(result):
    return [(part.segment, part.start, part.end, part.carries_on) for part in result.closures]


def slowed(flow):
    """Hours that a vehicle loses in a mile of closure."""
    return 1 / 30 - (1 + 0.15 * (flow / 4000) ** 4) / 60


def test_a_closure_carries_on_with_one_setup_and_meets_each_segments_traffic():
    result = wzsim.evaluate(by_hand(), NIGHT)
    assert rows(result) == [("quiet", 0, 5, False), ("busy", 5, 9, True)]
    assert result.violations == ()
    assert result.cost.maintenance == pytest.approx(21_000)
    assert result.cost.moving == pytest.approx(20 * (5 * 600 * slowed(600) + 4 * 1000 * slowed(1000)))
    assert result.series.demand[[0, 19, 20, 35]].tolist() == [600, 600, 1000, 1000]


def test_the_next_segment_inherits_the_queue():
    flows = {"segments.1.traffic.volumes": [1600] * 24, "segments.2.traffic.volumes": [1450] * 24}
    result = wzsim.evaluate(by_hand(flows), NIGHT)
    # It grows to 500 in 5 hours, falls to 300 in 4, and then clears at 4,000 - 1,450 vph.
    assert result.queued_hours == pytest.approx(500 * 5 / 2 + 400 * 4 + 300**2 / 2550 / 2)
    assert result.series.queue[[19, 35]] == pytest.approx([500, 300])


def test_on_days_that_barely_vary_the_expected_cost_is_the_mean_days():
    flows = {"segments.1.traffic.volumes": [1600] * 24, "segments.2.traffic.volumes": [1450] * 24}
    result = wzsim.evaluate(by_hand(flows | {"variability.demand_cv": 1e-6, "ramps": [RAMP]}), NIGHT)
    assert result.expected.total == pytest.approx(result.cost.total)


def test_a_boundary_between_two_intervals_loses_no_work():
    posts = {"segments.1.mileposts": [0, 0.9], "segments.2.mileposts": [0.9, 2]}
    result = wzsim.evaluate(by_hand(posts), NIGHT)
    assert rows(result) == [("quiet", 0, 4.5, False), ("busy", 4.5, 9, True)]
    assert [part.length for part in result.closures] == pytest.approx([0.9, 1.1])
    assert [row.to_milepost for row in closure_rows(result)] == pytest.approx([0.9, 2])
    assert result.violations == ()


def test_a_closure_that_touches_the_last_within_a_segment_pays_its_own_setup():
    result = wzsim.evaluate(by_hand(), [Closure(0, 3, "paver"), Closure(3, 10, "paver")])
    assert [part.carries_on for part in result.closures] == [False, False, True]
    assert result.cost.maintenance == pytest.approx(22_000)


def test_a_ramp_is_charged_for_as_long_as_the_crew_is_beside_it():
    result = wzsim.evaluate(by_hand({"ramps": [RAMP], "costs.distance_cost": 0.5}), NIGHT)
    (shut,) = result.ramp_closures
    assert (shut.name, shut.start, shut.end) == ("on", pytest.approx(3), pytest.approx(4.2))
    assert result.cost.ramps == shut.cost == pytest.approx(1.2 * 200 * (0.1 * 20 + 2 * 0.5))
    assert result.cost.total == pytest.approx(wzsim.evaluate(by_hand(), NIGHT).cost.total + 720)


def test_a_ramp_needs_no_segments_and_changes_nothing_else():
    uniform = {key: table for key, table in BY_HAND.items() if key != "segments"}
    uniform["mainline"] = BY_HAND["mainline"] | {"traffic": {"volumes": [1600] * 24}}
    plain, with_ramp = (wzsim.Scenario.model_validate(uniform | more) for more in ({}, {"ramps": [RAMP]}))
    assert wzsim.evaluate(with_ramp, NIGHT).cost.total == pytest.approx(
        wzsim.evaluate(plain, NIGHT).cost.total + 1.2 * 200 * 2
    )


@pytest.mark.parametrize(("side", "hours"), [("right", 3), ("left", 27)])
def test_only_the_pass_on_its_side_shuts_a_ramp(side, hours):
    scenario = by_hand({"ramps": [RAMP | {"side": side}], "project.length": 4})
    result = wzsim.evaluate(scenario, [*NIGHT, Closure(24, 33, "paver")])
    assert [shut.start for shut in result.ramp_closures] == [pytest.approx(hours)]


def test_a_ramp_across_a_boundary_is_shut_once_and_during_a_setup_beside_it():
    scenario = by_hand({"ramps": [RAMP | {"mileposts": [0.9, 1.5]}]})
    result = wzsim.evaluate(scenario, [Closure(0, 6, "paver"), Closure(24, 28, "paver")])
    assert [(shut.start, shut.end) for shut in result.ramp_closures] == [(4.6, 6), (24, 26)]


@pytest.mark.parametrize(
    ("values", "fault"),
    [
        ({"segments.2.windows": "02:00-06:00"}, "is up in 'busy' at Tue 8 Jun 01:00, outside"),
        ({"ramps": [RAMP | {"windows": "23:30-05:00"}]}, "shuts the ramp 'on' from Mon 7 Jun 23:00"),
        ({"limits.max_continuous": 8}, "for 9 h, over limits.max_continuous"),
        ({"limits.max_closure_length": 1.5}, "closes 2 mi for 9 h"),
        (
            {"segments.2.traffic.volumes": [1800] * 24, "limits.max_delay": 10},
            "Closure 1 (Tue 8 Jun 01:00), in 'busy',",
        ),
    ],
)
def test_each_part_keeps_its_own_rules_and_the_whole_closure_the_rest(values, fault):
    (violation,) = wzsim.evaluate(by_hand(values | {"project.min_closure": 6}), NIGHT).violations
    assert fault in violation


def test_a_segment_too_short_for_a_row_still_keeps_its_hours():
    quiet, busy = BY_HAND["segments"]
    bridge = quiet | {"name": "bridge", "mileposts": [1, 1.01], "windows": "12:00-13:00"}
    result = wzsim.evaluate(by_hand({"segments": [quiet, bridge, busy | {"mileposts": [1.01, 2]}]}), NIGHT)
    assert [part.length for part in result.closures] == pytest.approx([1, 1])
    assert [row.from_milepost for row in closure_rows(result)] == pytest.approx([0, 1])
    assert len(result.violations) == 1 and "in 'bridge'" in result.violations[0]


def test_the_job_is_every_lane_and_a_pass_covers_the_segments_that_have_it():
    scenario = wzsim.load_scenario("corridor")
    assert scenario.project.length == 26
    assert wzsim.load_scenario(scenario, {"segments.1.lanes": 3}).project.length == 28.5
    result = wzsim.evaluate(scenario, [Closure(100 * lane, 100 * lane + 90, "paver") for lane in range(3)])
    assert [(part.pass_number, part.open_lanes) for part in result.closures] == [
        *[(1, 1)] * 3,
        *[(1, 2)] * 2,
        *[(2, 1)] * 5,
        *[(3, 2)] * 2,
    ]


def test_segments_that_are_alike_cost_what_the_uniform_road_does():
    whole = wzsim.load_scenario("tang-b", {"conventions": "standard", "project.mileposts": [0, 5]})
    cut = wzsim.load_scenario(whole, {"segments": [{"mileposts": [0, 2]}, {"mileposts": [2, 5]}]})
    schedule = wzsim.load_schedule("B1-1", whole)
    assert wzsim.evaluate(cut, schedule).cost.total == pytest.approx(
        wzsim.evaluate(whole, schedule).cost.total
    )


def test_a_detour_serves_only_the_segments_that_it_bypasses():
    detour = {"length": 4, "speed": 45, "capacity": 1500, "upstream": 1, "downstream": 1, "segments": "busy"}
    flows = {f"segments.{number}.traffic.volumes": [1700 + number] * 24 for number in (1, 2)}
    result = wzsim.evaluate(by_hand(flows | {"detour": detour}), NIGHT)
    quiet, busy, *_ = result.activities
    assert quiet.diverted_vehicles == 0 < busy.diverted_vehicles
    assert result.diverted_by_detour == {"detour": pytest.approx(busy.diverted_vehicles, rel=0.01)}


@pytest.mark.parametrize(
    ("speed", "shape", "lane"), [(65, "urban-freeway", 2350), (75, None, 2400), (50, None, 2000)]
)
def test_the_open_roads_capacity_is_estimated_where_it_is_not_given(speed, shape, lane):
    traffic = {"aadt": 30_000, "shape": shape} if shape else {"volumes": [500] * 24}
    tables = {key: table for key, table in BY_HAND.items() if key != "segments"}
    tables["mainline"] = {"lanes": 3, "speed": speed, "traffic": traffic}
    scenario = wzsim.load_scenario(wzsim.Scenario.model_validate(tables), {"costs.truck_share": 0.1})
    assert scenario.mainline.capacity == pytest.approx(3 * lane / 1.1)


@pytest.mark.parametrize(
    ("values", "fault"),
    [
        ({"segments.2.mileposts": [1.2, 2]}, "segments leave a gap from milepost 1 to 1.2"),
        ({"segments.2.mileposts": [0.8, 2]}, "from milepost 0.8 to 1"),
        ({"project.mileposts": [0, 3]}, "gap from milepost 2 to 3"),
        ({"segments.2.name": "Quiet"}, "have two named"),
        ({"segments.2.speed": 20}, "This is in the segment 'busy'"),
        ({"segments.2.traffic.volumes": [5000] * 24}, r"segments\[2\].traffic averages 5,000"),
        ({"work_zone.fixed_length": 1}, "cannot stand beside work_zone.fixed_length"),
        ({"mainline.layout": "two-lane"}, "not modelled on a two-lane road"),
        ({"conventions": "tang-2008"}, "not part of the tang-2008"),
    ],
)
def test_a_corridor_that_cannot_be_planned_is_refused_by_name(values, fault):
    with pytest.raises(InputError, match=fault):
        by_hand(values)


def test_a_saved_corridor_opens_the_same(tmp_path):
    scenario = wzsim.load_scenario("corridor")
    (tmp_path / "saved.toml").write_text(scenario_toml(scenario), "utf-8")
    again = wzsim.load_scenario(tmp_path / "saved.toml")
    assert wzsim.evaluate(again, NIGHT).cost == wzsim.evaluate(scenario, NIGHT).cost
    assert "length" not in again.project.model_fields_set


@pytest.mark.parametrize("seed", range(30))
def test_the_parts_of_any_schedule_price_as_the_schedule_did(seed):
    rng = np.random.default_rng(seed)
    scenario = random_corridor(rng, queues=bool(seed % 2))
    times = (2 * np.sort(rng.choice(12, 4, replace=False))).tolist()
    whole = wzsim.evaluate(scenario, [Closure(times[0], times[1], "a"), Closure(times[2], times[3], "a")])
    again = wzsim.evaluate(scenario, whole.schedule)
    assert (again.closures, again.cost, again.violations) == (whole.closures, whole.cost, whole.violations)
    assert sum(row.total_cost for row in closure_rows(whole)) == pytest.approx(whole.cost.total, abs=0.02)

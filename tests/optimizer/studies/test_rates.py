import tomllib
import warnings

import pytest

import optimizer
import wzsim
from tests.county_road import closed, county_road
from tests.rate_cases import INTERSTATE, steady
from wzsim.export.rates.sheet import fees, rounded
from wzsim.export.rates.workbook import Working
from wzsim.scenario.stages import stages_left

pytestmark = pytest.mark.filterwarnings("ignore::wzsim.InputWarning")

TODAY = {"conventions": "standard", "costs.prices": "usdot-2024", "costs.truck_share": 0.15}
WEST = {"name": "West", "length": 1, "direction": "opposing"}
BOTH_WAYS = {"conventions": "standard", "mainline.opposing_traffic.volumes": [300] * 12 + [1400] * 12}
CASES = {
    "a count, from a Monday evening": ("i94", {"variability.demand_cv": 0, "variability.capacity_cv": 0}),
    "a contractor's weight": ("tang-a", {"costs.user_weight": 0, "project.start": "Thu 07:00"}),
    "the dissertation's detour": ("tang-b", {}),
    "a detour that bars trucks": ("tang-b", TODAY | {"detour.trucks": False, "drivers.perception_sd": 2}),
    "patience": ("tang-a", TODAY | {"drivers.patience": [0, 30], "work_zone.capacity_drop": 0.1}),
    "a full closure": ("tang-b", TODAY | {"work_zone.closure": "full", "mainline.traffic.factor": 0.5}),
    "a crossover": (
        "tang-a",
        BOTH_WAYS | {"work_zone.closure": "crossover", "work_zone.opposing_capacity": 1300},
    ),
    "stages": ("tang-a", BOTH_WAYS | {"stages": [WEST, {"name": "East", "length": 4}]}),
    "a flagger": ("tang-two-lane", {}),
    "windows off the quarter hour": ("tang-a", {"project.interval": 1 / 12, "limits.windows": "9:10-14:50"}),
}


def evaluated(sheet, rate):
    """What `evaluate` charges road users for the same closure, in the scenario's first week."""
    scenario = sheet.scenario
    length = scenario.work_zone.fixed_length or stages_left(scenario)[0].road
    scenario = wzsim.load_scenario(scenario, {"work_zone.fixed_length": length})
    start = (rate.start - scenario.clock.minute_of_week) % (168 * 60) / 60
    crew = scenario.crews[sheet.crew].name
    result = wzsim.evaluate(scenario, [wzsim.Closure(start, start + (rate.end - rate.start) / 60, crew)])
    assert result.closures[0].closed_length == pytest.approx(sheet.closed_length)
    if result.expected:
        return result.expected.total - (result.cost.total - result.cost.road_user)
    return result.cost.road_user


def assert_equal_to_evaluate(sheet, every):
    for rate in (*sheet.days, *sheet.hours[::every]):
        assert rate.dollars == pytest.approx(evaluated(sheet, rate), abs=0.01), rate.when
    assert sheet.late
    for late in sheet.late[::every]:
        on_time = evaluated(sheet, late.on_time)
        for rate in late.added.values():
            assert rate.dollars == pytest.approx(evaluated(sheet, rate) - on_time, abs=0.01), rate.when


@pytest.fixture
def interstate(tmp_path):
    (path := tmp_path / "interstate.toml").write_text(INTERSTATE)
    return path


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_every_figure_equals_evaluate(case):
    assert_equal_to_evaluate(optimizer.rates(*CASES[case]), every=1)


@pytest.mark.slow
def test_where_days_vary_a_figure_is_evaluates_expected_cost(interstate):
    sheet = optimizer.rates(interstate, {"project.start": "Wed 20:00"})
    assert_equal_to_evaluate(sheet, every=11)
    assert sheet.daily["mon"] > 1.2 * optimizer.rates(interstate, {"variability.demand_cv": 0}).daily["mon"]


def test_an_hours_queue_matches_the_triangle_worked_by_hand(tmp_path):
    """300 vehicles queue in the hour, and leave at 2,500 vph. A late 15 minutes follows a night of 10 h."""
    sheet = optimizer.rates(steady(tmp_path, 1500))
    vehicle_hours = 300 * (1 + 300 / 2500) / 2
    lines = {line.item: line for line in Working(sheet.scenario).lines(sheet.hours[0].usage)}
    queuing = lines["Queuing delay"]
    assert (queuing.cars, queuing.car_price) == pytest.approx((0.8 * vehicle_hours, 33.14))
    assert (queuing.trucks, queuing.truck_price) == pytest.approx((0.2 * vehicle_hours, 37.20))
    assert lines["Crashes"].dollars == pytest.approx(1200 * 2 * 0.18 * 0.6)
    assert sheet.late[0].added[15].usage.queuing == pytest.approx(vehicle_hours * (10.25**2 - 10**2))


@pytest.mark.parametrize("case", CASES)
def test_the_working_adds_up_to_each_rate(case):
    sheet = optimizer.rates(*CASES[case])
    working = Working(sheet.scenario)
    for rate in (*sheet.days, *sheet.hours, *sheet.late[0].added.values()):
        assert sum(line.dollars for line in working.lines(rate.usage)) == pytest.approx(rate.dollars)


def test_no_truck_is_charged_for_a_detour_that_bars_them():
    sheet = optimizer.rates(*CASES["a detour that bars trucks"])
    lines = list(Working(sheet.scenario).lines(sheet.days[0].usage))
    (driven,) = [line for line in lines if line.item == "Detour distance"]
    assert driven.cars > 100 and driven.trucks == 0


@pytest.mark.parametrize(("weight", "share"), [(1, 1), (0.25, 0.25), (0, 1)])
def test_the_lane_rental_loads_and_charges_each_hours_rounded_rate(interstate, weight, share):
    mean_days = {"variability.demand_cv": 0}
    sheet = optimizer.rates(interstate, mean_days | {"costs.user_weight": weight})
    assert sheet.hourly == optimizer.rates(interstate, mean_days).hourly
    listed = tomllib.loads(sheet.lane_rental_toml())["lane_rental"]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rented = wzsim.load_scenario(sheet.scenario, {"costs.lane_rental": listed, "costs.user_weight": 0})
    assert not [each for each in caught if "lane_rental" in str(each.message)]
    week = wzsim.evaluate(
        rented, [wzsim.Closure(hour, hour + 1, rented.crews[0].name) for hour in range(168)]
    )
    charged = [each.cost.lane_rental for each in week.activities if each.kind == "closure"]
    assert charged == pytest.approx([rounded(share * rate.dollars) for rate in sheet.hours])
    assert charged == pytest.approx([share * rate.dollars for rate in sheet.hours], rel=0.05, abs=12.5)


def test_like_hours_and_days_share_a_fee():
    weekday = [12] * 7 + [1234, 1160] + [13] * 15
    assert fees(weekday * 5 + [0] * 24 + weekday) == [
        {"when": "Mon-Fri 07:00-09:00", "rate": 1200},
        {"when": "Mon-Fri 09:00-24:00", "rate": 25},
        {"when": "Sun 07:00-09:00", "rate": 1200},
        {"when": "Sun 09:00-24:00", "rate": 25},
    ]


@pytest.mark.parametrize(
    ("windows", "expected"),
    [
        (["Sun 22:00-Mon 05:00", "Mon 04:00-06:10"], ["Sun 22:00 to Mon 06:10"]),
        (["Fri 21:00-Mon 05:00", "Tue 9:00-15:00"], ["Tue 09:00 to Tue 15:00", "Fri 21:00 to Mon 05:00"]),
        (["daily"], []),
    ],
)
def test_windows_that_touch_are_one(tmp_path, windows, expected):
    sheet = optimizer.rates(steady(tmp_path, 600), {"limits.windows": windows, "project.interval": 2})
    assert [each.on_time.when for each in sheet.late] == expected
    for late in sheet.late:
        assert late.added[15].dollars == pytest.approx(sheet.hourly["mon"][0] / 4)


def test_a_full_flagger_lane_is_said_to_be_priced_too_low():
    sheet = optimizer.rates("tang-two-lane", {"mainline.traffic.factor": 4})
    assert 0 < sum(rate.is_understated for rate in sheet.hours) < 168
    assert any("too low" in each for each in sheet.warnings)


def test_the_standard_conventions_price_a_full_lane():
    sheet = optimizer.rates("tang-two-lane", {"mainline.traffic.factor": 1.2, "conventions": "standard"})
    assert not any(rate.is_understated for rate in sheet.hours)
    assert not any("too low" in each for each in sheet.warnings)
    assert max(sheet.hourly["mon"]) == sheet.hourly["mon"][8]


@pytest.mark.parametrize(("control", "doubt"), [("signal", "red lasts"), ("pilot-car", "round trip")])
def test_a_two_lane_road_has_its_cycle_and_the_warnings_on_its_control(control, doubt):
    days = [(24 * day, 24 * day + 24) for day in range(7)]
    road = county_road(control=control, fixed_length=3)
    longest = max(closed(road, day).cycle_seconds for day in days)
    dated = {"project.start": "2027-06-09 07:15", "limits.holidays": "US", "variability.demand_cv": 0.1}
    sheet = optimizer.rates(county_road(dated, control=control, fixed_length=3))
    assert sheet.to_dict()["cycle_seconds"] == pytest.approx(longest)
    assert any(doubt in each for each in sheet.warnings)


@pytest.mark.parametrize("control", ["flagger", "signal", "pilot-car"])
@pytest.mark.parametrize(("aadt", "is_warned"), [(42_000, True), (4_000, False)])
def test_a_long_wait_on_a_two_lane_road_draws_a_warning(tmp_path, control, aadt, is_warned):
    path = tmp_path / "road.toml"
    path.write_text(f"""
        units = "us"
        mainline = {{ layout = "two-lane", speed = 55, traffic = {{ aadt = {aadt}, shape = "arterial" }} }}
        work_zone = {{ control = "{control}", speed = 30, fixed_length = 0.5 }}
        costs = {{ prices = "usdot-2024" }}
    """)
    sheet = optimizer.rates(path)
    assert any("Drivers are held up for as long as" in warning for warning in sheet.warnings) == is_warned
    monday = wzsim.evaluate(sheet.scenario, [wzsim.Closure(0, 24, sheet.scenario.crews[0].name)])
    assert sheet.days[0].longest_delay == pytest.approx(monday.longest_delay)

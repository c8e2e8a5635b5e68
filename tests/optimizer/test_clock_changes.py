"""Nights on which the clocks change."""

import numpy as np
import pytest

import wzsim
from optimizer import frontier, solve
from tests.brute_force import small_scenario, with_whole_job
from tests.cases import changed
from tests.optimizer.exact.test_search import check_against_brute_force, frontier_equals_brute_force
from wzsim import Closure
from wzsim.support.clock import Clock
from wzsim.support.zones import clock_changes, find_zone

AUTUMN = "2027-11-06 00:00"
SPRING = "2027-03-13 00:00"
NIGHT = (21, 29)


def road(start, values=None):
    crews = [{"name": "paving", "unit_cost": 100_000, "unit_time": 8}]
    usual = {"project.start": start, "project.timezone": "America/Chicago", "project.use_crews": "paving"}
    return changed("tang-a", usual | {"crews": crews, "conventions": "standard"} | (values or {}))


def warnings_of(scenario, *times):
    result = wzsim.evaluate(scenario, [Closure(start, end, "paving") for start, end in times])
    return [each for each in result.warnings if "clocks" in each]


@pytest.mark.parametrize(
    ("zone", "start", "change"),
    [
        ("America/Chicago", AUTUMN, (25, 26, 1)),
        ("america/new york", SPRING, (26, 27, -1)),
        ("Europe/London", "2027-10-31 01:30", (-0.5, 0.5, 1)),
        ("Australia/Lord_Howe", "2027-10-02 12:00", (14, 14.5, -0.5)),
        ("America/Santiago", "2027-04-03 00:00", (23, 24, 1)),
        ("America/Phoenix", AUTUMN, None),
    ],
)
def test_the_hour_that_is_skipped_or_repeated(zone, start, change):
    assert list(clock_changes(Clock.starting(start), find_zone(zone), 96)) == [change] * bool(change)


def test_a_closure_across_a_change_is_named_with_its_real_hours_and_the_limits_that_they_break():
    (text,) = warnings_of(road(AUTUMN, {"limits.max_continuous": 8, "limits.max_closure": 9}), NIGHT)
    assert "Closure 1 (Sat 6 Nov 21:00 to Sun 7 Nov 05:00) really lasts 9 hours, not 8" in text
    assert "limits.max_continuous of 8 h" in text and "max_closure" not in text
    (text,) = warnings_of(road(SPRING, {"project.min_closure": 8}), NIGHT)
    assert "really lasts 7 hours" in text and "under project.min_closure" in text
    (text,) = warnings_of(road(AUTUMN, {"limits.max_continuous": 12}), (17, 21), NIGHT)
    assert text.startswith("Closure 2") and "13 hours with the closures that it touches" in text
    assert warnings_of(road(AUTUMN), (10, 24.75), (26, 33)) == []


def test_a_closure_that_starts_or_ends_in_a_skipped_or_repeated_hour_is_named():
    assert "occurs twice" in warnings_of(road(AUTUMN), (21, 25))[0]
    assert "starts at a time that is skipped" in warnings_of(road(SPRING), (26.5, 32))[0]


def test_us_units_need_no_zone_for_the_warning():
    us = changed("four-lane", {"project.start": AUTUMN})
    night = [Closure(*NIGHT, us.crews[0].name)]
    assert any(
        "9 hours" in each and "project.timezone" in each for each in wzsim.evaluate(us, night).warnings
    )
    arizona = changed(us, {"project.timezone": "America/Phoenix"})
    assert not any("clocks" in each for each in wzsim.evaluate(arizona, night).warnings)


def test_an_unknown_zone_is_refused_with_a_suggestion():
    with pytest.raises(
        wzsim.InputError, match=r"project\.timezone cannot be 'America/Chicgo'.*America/Chicago"
    ):
        road(AUTUMN, {"project.timezone": "America/Chicgo"})


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_searches_equal_brute_force():
    rng = np.random.default_rng(26)
    proven = frontiers = 0
    for number in range(60):
        scenario = small_scenario(rng)
        scenario = with_whole_job(scenario, rng) if number % 4 == 0 else scenario
        day, hour = [("2027-11-06", 25), ("2027-03-13", 26)][number % 2]
        start = f"{day} {hour - scenario.project.interval * rng.integers(2, 7):02.0f}:00"
        scenario = changed(scenario, {"project.start": start, "project.timezone": "America/Denver"})
        proven += check_against_brute_force(scenario)
        frontiers += frontier_equals_brute_force(scenario)
    assert min(proven, frontiers) >= 25


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "ga", "ga-string", "sequential"])
@pytest.mark.parametrize(
    ("start", "hour", "windows"), [(AUTUMN, 25, "20:00-03:00"), (SPRING, 26, "21:00-04:00")]
)
def test_no_method_starts_or_ends_a_closure_in_that_hour(method, start, hour, windows):
    values = {"project.length": 0.42, "project.not_before": 12, "project.max_duration": 36}
    scenario = road(start, values | {"limits.windows": windows, "limits.max_closure": 5.5})
    result = solve(scenario, method, workers=1)
    plans = [result, *filter(None, [result.usual]), *frontier(scenario).points]
    times = [time for plan in plans for each in plan.closures for time in (each.start, each.end)]
    assert result.violations == () and not any(hour <= time < hour + 1 for time in times)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("EST", "no daylight saving time.* America/New_York"),
        ("mst", "America/Denver .America/Phoenix in Arizona"),
        ("CST", "America/Chicago"),
        ("PT", "America/Los_Angeles"),
        ("Oslo", "Did you mean 'Europe/Oslo'"),
        ("Eastern", "Did you mean 'US/Eastern'"),
        ("America", "Name a zone such as"),
    ],
)
def test_a_zone_that_is_named_loosely_is_refused_with_the_likely_one(name, advice):
    with pytest.raises(wzsim.InputError, match=f"project.timezone cannot be '{name}'.*{advice}"):
        wzsim.load_scenario("i94", {"project.timezone": name})

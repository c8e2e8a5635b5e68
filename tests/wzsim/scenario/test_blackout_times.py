"""`limits.blackout_dates` with times."""

import numpy as np
import pytest

import optimizer
import wzsim
from tests import brute_force
from tests.cases import changed
from wzsim.schedule.nights import permitted_nights

KEY = "limits.blackout_dates"
NIGHT = "2027-06-08 20:00 to 2027-06-09 06:00"


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        (NIGHT, NIGHT),
        ("June 8, 2027 8 PM until June 9, 2027 6 AM", NIGHT),
        ("2027-06-08 20:00 to 06:00", NIGHT),
        ("2027-06-08 20:00 to 2027-06-09", "2027-06-08 20:00 to 2027-06-10 00:00"),
        ("2027-06-08 to 2027-06-09 06:00", "2027-06-08 00:00 to 2027-06-09 06:00"),
        ("2027-06-08 00:00 to 2027-06-09 00:00", "2027-06-08"),
    ],
)
def test_times_are_kept_in_one_spelling(text, kept):
    assert wzsim.load_scenario("i94", {KEY: text}).limits.blackout_dates == (kept,)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2027-06-09 06:00 to 2027-06-08 20:00", "ends before it starts"),
        ("2027-06-09 06:00 to 2027-06-09 06:00", "ends as it starts"),
        ("2027-06-09 06:00 to Fri 06:00", "has no date"),
        ("20:00 to 06:00", "is not a date"),
    ],
)
def test_times_that_make_no_period_are_refused(text, words):
    with pytest.raises(wzsim.InputError, match=f"{KEY}.*{words}"):
        wzsim.load_scenario("i94", {KEY: text})


@pytest.mark.parametrize(
    ("start", "end", "is_barred"), [(0, 3, False), (0, 3.25, True), (4.75, 9, True), (5, 9, False)]
)
def test_a_closure_may_touch_the_times_but_not_enter_them(start, end, is_barred):
    scenario = wzsim.load_scenario("i94", {KEY: "2027-06-07 23:00 to 2027-06-08 00:50"})
    plan = wzsim.evaluate(scenario, [wzsim.Closure(start, end, scenario.crews[0].name)])
    assert any(KEY in violation for violation in plan.violations) == is_barred


def test_a_barred_night_is_no_spare_night():
    nights = set(permitted_nights(wzsim.load_scenario("i94"), ()))
    assert nights - set(permitted_nights(wzsim.load_scenario("i94", {KEY: NIGHT}), ())) == {(24, 34)}


def test_times_just_before_the_start_bar_nothing():
    with pytest.warns(wzsim.InputWarning, match="bars nothing"):
        wzsim.load_scenario("i94", {KEY: "2027-06-07 06:00 to 2027-06-07 20:00"})


def test_the_search_matches_brute_force_around_the_times():
    rng, compared = np.random.default_rng(1), 0
    values = {"project.start": "2027-05-07 00:00", KEY: "2027-05-07 03:10 to 2027-05-07 05:00"}
    for _ in range(8):
        scenario = changed(brute_force.small_scenario(rng), values)
        if len(costs := brute_force.everything(scenario)[1]):
            assert optimizer.solve(scenario, workers=1).minimised == pytest.approx(costs.min())
            compared += 1
    assert compared >= 3

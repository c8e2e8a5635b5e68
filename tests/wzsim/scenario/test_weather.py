"""The keys of `[weather]` give a chain of good and lost days, or are refused with the mend."""

import numpy as np
import pytest

from wzsim import InputError, load_scenario
from wzsim.export.assumptions import assumptions
from wzsim.scenario.weather import target_hours, weather_chain

MONTHLY = [month / 20 for month in range(1, 13)]


def chain_of(share, again=None, **project):
    settings = {f"project.{key}": value for key, value in project.items()}
    return weather_chain(
        load_scenario("tang-a", {"weather": {"lost_share": share, "lost_again": again}} | settings)
    )


@pytest.mark.parametrize(("share", "again"), [(0.25, 0.57), (0.8, 0.75), (0.1, 0), (0, 0.5), (1, 1)])
def test_the_share_is_that_of_the_long_run(share, again):
    chain = chain_of(share, again)
    assert chain.first == share
    assert chain.after_lost == pytest.approx(again)
    assert share * chain.after_lost + (1 - share) * chain.after_good == pytest.approx(share)


def test_days_are_independent_unless_runs_are_given():
    chain = chain_of(0.3)
    assert np.array([chain.after_good, chain.after_lost]) == pytest.approx(0.3)
    assert chain.lost_share == (0.3,) * 12


def test_each_calendar_day_of_the_horizon_has_its_months_share():
    chain = chain_of(MONTHLY, start="2027-12-30 20:00", max_duration=60)
    assert chain.after_good == pytest.approx([0.6, 0.6, 0.05, 0.05])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"weather.lost_share": MONTHLY}, "project.start needs a date, since the weather differs by month"),
        ({"weather.lost_share": [0.1, 0.2]}, "has 2 entries. Give one, or 12"),
        ({"weather.lost_share": 20}, "If you mean 20%, write 0.2"),
        ({"weather.lost_share": 0.8, "weather.lost_again": 0.5}, "Make it at least 0.75"),
        ({"weather.lost_share": MONTHLY, "weather.lost_again": 0.1}, "in November, too low"),
        ({"weather.lost_share": 0.2, "weather.lost_again": 1}, "would never end"),
        ({"weather.lost_again": 0.5}, "weather.lost_share is missing"),
        ({"weather.lost_share": 0.2, "weather.max_rain": 5}, "max_rain is for reading a file"),
        ({"weather.record": "a.csv"}, "needs the contract's rule"),
        ({"weather": {"record": "a.csv", "lost_share": 0.2}}, "Remove one"),
        ({"limits.on_time": 0.9}, "limits.on_time needs the days that are lost"),
    ],
)
def test_weather_that_cannot_be_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        load_scenario("tang-a", settings)


def test_the_target_is_the_contracts_or_else_the_horizons_end():
    assert target_hours(load_scenario("tang-a", {"project.max_duration": 90})) == 90
    assert target_hours(load_scenario("tang-a", {"costs.target_duration": 50})) == 50


def test_the_assumptions_state_the_weather():
    scenario = load_scenario("tang-a", {"weather.lost_share": 0.2, "weather.lost_again": 0.5})
    stated = " ".join(assumptions(scenario)["Variation"])
    assert "Days lost to weather: 20%." in stated and "losing the next is 50%." in stated

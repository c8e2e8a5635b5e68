"""Slips in a scenario are refused or draw a warning that names the key, and sound scenarios draw none."""

import warnings
from typing import get_args

import pytest
from pydantic import BaseModel

import wzsim
from wzapp.cli.starter import starter_scenario
from wzsim import InputError
from wzsim.export.scenario_file import scenario_toml
from wzsim.scenario.declaration import keys_under
from wzsim.scenario.holidays import barred_holidays, holidays_in_words
from wzsim.support import bundle

JULY = {"project.start": "2027-06-28 20:00"}


def warned(source, values=None):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        wzsim.load_scenario(source, values)
    return [str(each.message) for each in caught]


@pytest.mark.parametrize("name", bundle.scenarios())
def test_no_bundled_scenario_draws_a_warning(name):
    assert warned(name) == []


@pytest.mark.parametrize("units", ["us", "metric"])
def test_nor_does_a_new_one(tmp_path, units):
    (tmp_path / "s.toml").write_text(starter_scenario(units))
    assert warned(tmp_path / "s.toml") == []


@pytest.mark.parametrize(
    ("name", "key", "value", "words"),
    [
        ("i94", "limits.max_queue", 4000, "4,000 feet, that is 0.7576 mi"),
        ("i94", "mainline.jam_spacing", 7.62, "7.62 metres, that is 25 ft"),
        ("i94", "costs.night_factor", 0.1, "that is 1.1."),
        ("i94", "costs.night_factor", 10, "a rise of 10%, that is 1.1."),
        ("i94", "costs.night_factor", 110, "110%, that is 1.1."),
        ("i94", "mainline.speed", 100, "100 km/h, that is 62.14 mph"),
        ("i94", "work_zone.capacity", 1600, "1,600 for each lane, that is 3,200 vph"),
        ("i94", "mainline.capacity", 30_000, "seldom over 7,800 vph for 3 lanes"),
        ("i94", "work_zone.setup_time", 90, "90 minutes, that is 1.5 h"),
        ("i94", "crews[2].unit_cost", 98, "98 thousand, that is $98,000"),
        ("i94", "crews[1].unit_time", 600, "600 minutes, that is 10 h"),
        ("i94", "limits.max_delay", 0.25, "0.25 hours, that is 15 minutes"),
        ("i94", "limits.reliability", 0.05, "that is 0.95"),
        ("i94", "costs.idle_fuel", 1.2, "1.2 litres"),
        ("i94", "costs.truck_share", 1, "1%, that is 0.01"),
        ("i94", "mainline.traffic.factor", 0.03, "that is 1.03"),
        ("i94", "mainline.traffic.volumes", [4.2] * 24, "not shares or thousands"),
        ("tang-b", "mainline.jam_spacing", 25, "25 feet, that is 7.62 m"),
        ("tang-b", "mainline.speed", 65, "65 mph, that is 104.6 km/h"),
        ("tang-b", "limits.max_queue", 1200, "1,200 metres, that is 1.2 km"),
        ("tang-b", "detour.length", 7000, "7,000 metres, that is 7 km"),
        ("tang-b", "mainline.traffic.aadt", 45, "45 thousand"),
        ("tang-b", "costs.fuel_price", 3.5, "$3.5 a gallon"),
        ("tang-two-lane", "work_zone.switch_seconds", 0.5, "that is 30 s"),
        ("i94", "limits.blackout_dates", "2026-06-12", "runs from 2027-06-07 to 2027-06-21"),
        ("i94", "limits.blackout_dates", ["2027-06-21", "2027-06-22"], "nothing with 2027-06-22,"),
        ("i94", "project.not_before", "2026-06-10 20:00", "before project.start"),
        ("i94", "project.not_before", "Thu 20:00", '"2027-06-10 20:00" or "2027-06-17 20:00"'),
        ("tang-a", "project.not_before", "20:00", '"Day 1 20:00" or "Day 2 20:00"'),
        ("tang-a", "limits.windows", "9:00-3:00", "lasts 18 hours. Is 09:00-15:00 or 21:00-03:00 meant?"),
        ("tang-a", "limits.windows", "Mon-Fri 9 AM to 3:30", "Is 09:00-15:30 meant?"),
        ("tang-a", "limits.windows", "7:00-11:00 PM", "Is 19:00-23:00 meant?"),
        ("tang-a", "limits.windows", "20:00-12:00", "Is 20:00-24:00 meant?"),
        ("tang-a", "limits.windows", "Fri 9:00-Mon 5:00", "a start at 21:00"),
        ("tang-a", "costs.lane_rental", [{"when": "9:00-3:00", "rate": 500}], "09:00-15:00"),
        ("tang-a", "costs.lane_rental", [{"when": "3:00-6:30", "rate": 500}], "15:00-18:30"),
        ("tang-a", "costs.night_hours", ["8:00", "6:00"], "Is 20:00-06:00 meant?"),
        ("tang-a", "costs.night_hours", ["06:00", "20:00"], "evening's time first"),
    ],
)
def test_what_is_very_unlikely_opens_with_one_warning(name, key, value, words):
    (warning,) = warned(name, {key: value})
    assert warning.startswith(f"{name}: {key} ") and words in warning


def test_so_does_a_daytime_window_under_the_standard_conventions():
    values = {"conventions": "standard", "project.max_duration": 200, "limits.windows": "9:00-3:00"}
    (warning,) = warned("tang-a", values)
    assert "15:00" in warning


@pytest.mark.parametrize(
    ("target", "words"), [(10, "10 days, that is 240 h"), (400, "no schedule can be late")]
)
def test_so_does_a_target_in_days_or_outside_the_project(target, words):
    values = {"project.length": 8, "costs.target_duration": target, "costs.disincentive": 5000}
    (warning,) = warned("i94", values)
    assert "costs.target_duration" in warning and words in warning


@pytest.mark.parametrize(
    "values",
    [
        {
            "limits.windows": [
                "9:00-15:00",
                "21:00-5:00",
                "9 AM-3 AM",
                "0:00-5:00",
                "1:00-5:00",
                "Sat 06:00-06:00",
            ]
        },
        {"limits.windows": ["9:00-3:00 PM", "8 PM-5:00", "19:00-07:30", "Sat 07:00-Mon 05:00", "9:00-12:00"]},
        {"limits.blackout_dates": ["2027-06-01 to 2027-06-07", "2027-06-21"]},
        {"project.not_before": "Thu 20:00", "project.max_duration": 168},
        {"limits.max_queue": 0, "work_zone.taper_length": 0, "work_zone.setup_cost": 0},
        {"work_zone.fixed_length": 0.2, "project.length": 400, "crews.1.unit_cost": 250},
        {"costs.night_hours": ["00:00", "05:00"]},
    ],
)
def test_what_is_plain_draws_none(values):
    assert warned("i94", values) == []


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("i94", {"work_zone.taper_length": 1500}, "taper_length is 1,500 mi, which cannot be.*0.2841 mi"),
        ("tang-a", {"work_zone.taper_length": 400}, "400 metres, that is 0.4 km"),
        ("i94", {"work_zone.open_lanes": 5, "work_zone.capacity": 3200}, "work_zone.open_lanes is 5"),
        ("i94", {"work_zone.open_lanes": 3}, "work_zone.open_lanes is 3, which closes none"),
        ("i94", {"crews.large.open_lanes": 3, "crews.large.capacity": 3200}, r"crews\[2\].open_lanes is 3"),
        ("tang-two-lane", {"work_zone.open_lanes": 2}, "keeps one lane open"),
        ("i94", {"limits.holidays": "MN"}, 'Mongolia.*Minnesota.*"US-MN".*"MNG"'),
        ("i94", {"limits.holidays": "ca"}, 'Canada.*California.*"US-CA".*"CAN"'),
        ("i94", {"limits.holidays": "Georgia"}, '"US-GA".*"GEO"'),
        ("i94", {"limits.holidays": "TX"}, 'For Texas, write "US-TX"'),
    ],
)
def test_what_cannot_be_is_refused_and_what_is_ambiguous_is_asked(name, values, words):
    with pytest.raises(InputError, match=words):
        wzsim.load_scenario(name, values)


@pytest.mark.parametrize(
    ("region", "name", "days"),
    [
        ("US-MN", "Minnesota, United States", ["07-04", "07-05"]),
        ("minnesota", "Minnesota, United States", ["07-04", "07-05"]),
        ("CAN", "Canada", ["07-01"]),
        ("Canada", "Canada", ["07-01"]),
        ("CA-ON", "Ontario, Canada", ["07-01"]),
        ("DEU", "Germany", []),
    ],
)
def test_the_country_and_its_dates_are_named_and_survive_saving(tmp_path, region, name, days):
    scenario = wzsim.load_scenario("i94", JULY | {"limits.holidays": region})
    assert [f"{day:%m-%d}" for day in barred_holidays(scenario)] == days
    (sentence,) = holidays_in_words(scenario)
    assert name in sentence and all(f"2027-{day}" in sentence for day in days)
    (tmp_path / "s.toml").write_text(scenario_toml(scenario))
    assert barred_holidays(wzsim.load_scenario(tmp_path / "s.toml")) == barred_holidays(scenario)


def test_in_metric_units_a_code_is_a_country():
    scenario = wzsim.load_scenario("tang-a", JULY | {"limits.holidays": "CA"})
    assert "(Canada): Canada Day on 2027-07-01" in next(
        holidays_in_words(wzsim.load_scenario(scenario, {"project.max_duration": 100}))
    )


def numeric_keys(annotation, key=""):
    if annotation is float:
        yield key[1:]
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield from numeric_keys(field.annotation, f"{key}.{name}")
    for inner in get_args(annotation):
        yield from numeric_keys(inner, key)


def test_every_number_has_a_range_or_a_check_of_its_own():
    ranged = {name.replace("[]", "") for name, key in keys_under(wzsim.Scenario) if key.about.usual}
    keys = set(numeric_keys(wzsim.Scenario))
    assert ranged <= keys
    own_check = {
        "max_duration",
        "completed",
        "not_before",
        "target_duration",
        "percent",
        "volumes",
        "daily_total",
        "coordinates",
        "max_rain",
        "min_temperature",
    }
    assert {key.rpartition(".")[2] for key in keys - ranged} == own_check


@pytest.mark.parametrize("patience", [0, [0, 0]])
def test_no_patience_is_not_taken_for_off(patience):
    with pytest.warns(wzsim.InputWarning, match='drivers.patience is 0, which does not mean "off"'):
        wzsim.load_scenario("i94", {"drivers.patience": patience})


def test_an_aadt_of_0_is_doubted_on_the_road_but_not_on_a_detour():
    (warning,) = warned("tang-a", {"mainline.traffic.aadt": 0})
    assert "mainline.traffic.aadt is 0" in warning
    assert warned("interstate", {"detours.1.traffic": {"aadt": 0, "shape": "arterial"}}) == []

import pytest

import wzsim
from tests.county_road import closed, county_road, steady
from wzsim.export.assumptions import assumptions
from wzsim.results import turns_of
from wzsim.schedule.turns import timing_rows, timing_week
from wzsim.support.clock import parse_spans

SIGNAL = {"control": "signal"}
PILOT = {"control": "pilot-car"}


@pytest.mark.parametrize(
    ("words", "zone", "flows", "over", "under"),
    [
        ("far too long", {}, (300, 70), {}, {"fixed_length": 0.5}),
        ("one direction alone needs 91%", {}, (20, 1365), {"capacity": 1500}, {"capacity": 1520}),
        ("round trip", PILOT, (100, 100), {"fixed_length": 2.5}, {"fixed_length": 2.3}),
        ("drives at 45 mph", PILOT, (100, 100), {"speed": 45}, {"speed": 40}),
        ("for 2 h in all", SIGNAL, (100, 300), {"green_seconds": [20, 30]}, {"green_seconds": [20, 35]}),
        ("broken signal", SIGNAL, (100, 100), {"green_seconds": [30, 100]}, {"green_seconds": [30, 90]}),
    ],
)
def test_a_warning_comes_only_past_its_threshold(words, zone, flows, over, under):
    def is_warned(values):
        result = closed(county_road(steady(*flows), **zone, **values), (8, 10))
        return any(words in each for each in result.warnings)

    assert is_warned(over) and not is_warned(under)


@pytest.mark.parametrize("control", ["flagger", "signal", "pilot-car"])
def test_an_ordinary_day_draws_no_warning(control):
    assert closed(county_road(control=control), (8, 16)).warnings == ()


def test_the_dissertations_road_draws_no_warning_about_its_turns():
    scenario = wzsim.load_scenario("tang-two-lane")
    assert wzsim.evaluate(scenario, wzsim.load_schedule("two-lane", scenario)).warnings == ()


def test_one_timing_takes_one_row_however_long_the_closure():
    result = closed(county_road(**SIGNAL, green_seconds=[45, 30]), (7, 300))
    (row,) = timing_rows(result.scenario, turns_of(result))
    assert row == ("", "", "All day", (45, 30, 74))  # half a mile at 25 mph, and 2 s
    assert row.setting.cycle == pytest.approx(result.cycle_seconds)


@pytest.mark.parametrize("start", ["Mon 00:00", "Sat 21:30"])
def test_the_grouped_rows_give_each_hour_its_own_timing_and_no_other(start):
    scenario = county_road({"mainline.traffic.aadt": 14000, "project.start": start}, **SIGNAL)
    (turns,) = turns_of(closed(scenario, (5, 350)))
    rows = timing_rows(scenario, [turns])
    week = timing_week(scenario, [turns])
    assert len(week) <= 24 < len(rows)
    greens = {}
    for row in rows:
        for days in (row.days or "Mon-Sun").split(", "):
            for hours in row.hours.replace("All day", "").split(", "):
                for first, stop in parse_spans(f"{days} {hours}"):
                    assert not greens.keys() & set(range(first, stop))
                    greens |= dict.fromkeys(range(first, stop), row.setting[:2])
    for hours, settings in week.items():
        for names, setting in settings.items():
            for days in names.split(", "):
                for first, stop in parse_spans(f"{days} {hours}"):
                    assert {greens[minute] for minute in range(first, stop)} == {setting[:2]}
    for timing in turns.timings:
        for minute in range(round(timing.start * 60), round(timing.end * 60), 15):
            place = (scenario.clock.minute_of_week + minute) % (168 * 60)
            assert greens[place] == (timing.green, timing.opposing_green)


def test_closures_of_different_lengths_have_their_own_timings():
    values = {"work_zone.fixed_length": None, "project.length": 3, "crews.deck.unit_time": 10}
    result = closed(county_road(values, **SIGNAL, green_seconds=30), (0, 4), (6, 10), (12, 14), (24, 28))
    rows = timing_rows(result.scenario, turns_of(result))
    assert [(row.closures, row.hours, row.setting.all_red) for row in rows] == [
        ("1-2, 4", "00:00-04:00, 06:00-10:00", 74),
        ("3", "12:00-14:00", 45.2),
    ]


def test_the_assumptions_name_the_control_and_its_figures():
    text = " ".join(assumptions(county_road(**PILOT))["Work zone"])
    assert all(each in text for each in ("A pilot car", "3.3 s between", "6 s more", "1.5 m/s"))
    assert "flagger" not in text
    assert "accelerate" not in " ".join(assumptions(wzsim.load_scenario("tang-two-lane"))["Work zone"])

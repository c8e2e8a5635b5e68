import re
from dataclasses import replace
from pathlib import Path

import pytest

import wzsim
from tests.cases import DETOURS, with_detours
from wzapp.classroom.uploads import uploaded_scenario
from wzapp.planner.checks import BLANK, UNANSWERED, check
from wzapp.planner.counted import ADD_UP, Upload, choices
from wzapp.planner.draft import Draft
from wzapp.planner.fields import field_for
from wzapp.planner.outcome import plan
from wzapp.planner.wording import in_form_words
from wzsim import Closure
from wzsim.export.scenario_file import scenario_toml
from wzsim.readers.scenarios.faults import _keys
from wzsim.scenario.conversion import converted_exactly
from wzsim.scenario.keys.weather import RECORD_KEYS
from wzsim.support import bundle

FILES = Path(__file__).parents[2] / "wzsim" / "readers" / "counts" / "files"
TRAFFIC = "mainline.traffic"
RARE = {
    "project.mileposts": [17.5, 12.5],
    "project.completed": 1,
    "project.not_before": 2.5,
    "mainline.lanes": 2,
    "mainline.jam_spacing": 8,
    "work_zone.lateral_clearance": 1,
    "costs.night_hours": ["21:00", "05:00"],
    "costs.lane_rental": [{"when": "06:30-09:00", "rate": 2000}, {"rate": 5}],
    "costs.idle_fuel": 2,
    "costs.fuel_price": 1.5,
    "limits.max_queue": 0.2,
    "limits.max_closure_length": 2,
    "crews.1.speed": 40,
    "variability.headway_cv": 0.3,
    "drivers.informed": 0.4,
    "conventions": "standard",
}


def draft_of(name, settings=None):
    return Draft.of(wzsim.load_scenario(name, settings))


def counted(name, content=None):
    draft = draft_of("i94")
    draft.put("variability.demand_cv", None)
    draft.forms[TRAFFIC] = "count"
    draft.set_count(TRAFFIC, Upload(name, (FILES / name).read_bytes() if content is None else content))
    return draft


def reopened(scenario):
    return check(Draft.of(uploaded_scenario({"s.toml": scenario_toml(scenario).encode()}))).scenario


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        *((name, {}) for name in bundle.scenarios()),
        ("tang-b", RARE),
        ("i94", {"drivers.patience": [0, 30], "work_zone.capacity_drop": 0.134}),
        ("tang-b", {"detour.enabled": False}),
        ("tang-b", {"detour.name": "Mill Street", "detour.trucks": False, "conventions": "standard"}),
        (with_detours(1), {}),
        (with_detours(3), {"detours.2.enabled": False}),
        ("tang-two-lane", {"work_zone.switch_seconds": 5}),
    ],
)
def test_a_scenario_goes_through_the_form_and_its_file_whole(name, settings):
    scenario = wzsim.load_scenario(name, settings)
    from_form = check(Draft.of(scenario)).scenario
    assert from_form.model_dump() == reopened(from_form).model_dump() == scenario.model_dump()


def test_a_saved_count_needs_no_other_file_and_keeps_its_source():
    scenario = check(counted("tube_48h.csv")).scenario
    again = reopened(scenario)
    assert again.model_dump() == scenario.model_dump()
    assert again.mainline.traffic.source.file == "tube_48h.csv" and again.mainline.traffic.source.uncounted


def test_the_form_offers_to_take_absent_rows_for_zero():
    draft = counted("c.csv", (FILES.parent / "brought" / "count_zero_rows_absent.csv").read_bytes())
    assert "say so under" in in_form_words(check(draft).readings[TRAFFIC].counts.notes[-1])
    draft.put(f"{TRAFFIC}.reading.absent_is_zero", True)
    assert check(draft).readings[TRAFFIC].counts.volumes["mon"][2] == 52


def test_every_key_with_a_unit_has_a_field_so_that_it_is_converted():
    paths = {".".join(path) for path in _keys(wzsim.Scenario)}
    keys = {key for key in paths if not any(other.startswith(f"{key}.") for other in paths)}
    keys = {
        re.sub(r"^(crews|detours|stages|segments|ramps|costs.lane_rental)", r"\1[1]", key)
        for key in keys
        if ".source." not in key
    }
    without = {key for key in keys if not field_for(key) and not field_for(f"{key}[1]")}
    assert without == {
        "units",
        "conventions",
        "variability.headway_cv",
        "variability.bunched_share",
        "variability.min_headway",
        "strategies.name",
        "strategies.set",
        *(f"planner.{key}" for key in ("typical_job", "title", "assumed", "automatic")),
        *(f"weather.{key}" for key in RECORD_KEYS),  # loading replaces them by shares
    }


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("tang-b", RARE),
        (with_detours(3), {}),
        ("i94", {"work_zone.lateral_clearance": 4}),
        ("i94", {"work_zone.fixed_length": 0.2, "project.length": 60, "crews.1.unit_time": 1}),
    ],
)
def test_switching_units_keeps_the_project_and_switching_back_its_numbers(name, settings):
    draft = draft_of(name, settings)
    before, values, units = check(draft).scenario, dict(draft.values), draft.units
    draft.convert("us" if units == "metric" else "metric")
    rounded = check(draft).scenario
    after = check(replace(draft, values=converted_exactly(values, draft.units))).scenario
    assert rounded.mainline.speed == round(after.mainline.speed)
    schedule = [Closure(4, 14, before.crews[0].name)]
    first, second = (wzsim.evaluate(each, schedule) for each in (before, after))
    mile = 1.609344 if units == "us" else 1 / 1.609344
    assert after.units != units and after.mainline.speed == pytest.approx(before.mainline.speed * mile)
    assert second.cost.to_dict() == pytest.approx(first.cost.to_dict())
    assert second.queue_length == pytest.approx(first.queue_length * mile) and first.queue_length > 0
    draft.convert(units)
    assert draft.values == values


@pytest.mark.parametrize(
    ("key", "typed", "message"),
    [
        ("work_zone.speed", 70.0, "This is 70, above “Free-flow speed” of 60. Lower it."),
        ("costs.truck_share", 150.0, "This must be at most 100%, not 150%."),
        ("project.max_duration", 400.0, "This must be at most 366 days, not 400 days."),
        ("project.interval", 7.0, "whole minutes that divide a day, such as 15"),
        ("crews[2].unit_time", None, BLANK),
        ("limits.windows", "Sat-Sun\nnights", "'nights' is not a day of the week"),
        ("costs.night_hours[2]", "dawn", "'dawn' is not a time of day"),
        ("mainline.traffic.volumes", "1 2 x", "Entry 3 must be a number, not 'x'."),
        ("mainline.traffic.volumes", "1,200 1,300", "This has 2 values."),
    ],
)
def test_an_error_is_at_its_field_in_the_form_s_terms(key, typed, message):
    draft = draft_of("i94")
    draft.put(key, field_for(key).stored(typed))
    checked = check(draft)
    assert checked.scenario is None and list(checked.errors) == [key] and message in checked.errors[key]


def test_the_column_is_asked_for_and_the_answer_is_read():
    draft = counted("two_way_total.csv")
    checked = check(draft)
    question = checked.readings[TRAFFIC].fault
    assert checked.errors == {TRAFFIC: UNANSWERED} and choices(question) == [
        "Channel 1",
        "Channel 2",
        "Total",
    ]
    draft.uploads[TRAFFIC].answer(0, question, ["Channel 2"])
    expected = wzsim.read_counts(FILES / "two_way_total.csv", column="Channel 2")
    assert check(draft).readings[TRAFFIC].counts.volumes == expected.volumes


@pytest.mark.parametrize(("choice", "flow"), [("2", 300), (ADD_UP, 500)])
def test_one_lane_may_be_chosen_or_all_added_up(choice, flow):
    rows = (f"2026-04-14 {h}:00,{lane},{100 * (lane + 1) + h}\n" for h in range(24) for lane in (1, 2))
    draft = counted("lanes.csv", ("Time,Lane,Volume\n" + "".join(rows)).encode())
    question = check(draft).readings[TRAFFIC].fault
    assert choice in choices(question)
    draft.uploads[TRAFFIC].answer(0, question, choice)
    assert check(draft).scenario.mainline.traffic.flows()[24] == flow


def test_weekend_flows_open_the_weekend_of_a_short_count():
    draft = counted("tube_48h.csv")
    draft.values |= {f"{TRAFFIC}.gaps.{day}": [700.0] * 24 for day in ("sat", "sun")}
    traffic = check(draft).scenario.mainline.traffic
    assert traffic.flows()[120:] == [700] * 48 and not traffic.source.uncounted
    draft.put(f"{TRAFFIC}.gaps.sun", [700.0] * 23)
    assert list(check(draft).errors) == [f"{TRAFFIC}.gaps.sun"]


def test_days_vary_as_in_a_long_count_or_else_by_the_stated_default():
    short = check(counted("tube_48h.csv"))
    assert short.scenario.variability.demand_cv == 0.1
    rows = (
        f"2026-04-{1 + d:02} {h}:00,{(900 + 20 * h) * (4 + d // 7) // 4}\n"
        for d in range(14)
        for h in range(24)
    )
    long = check(counted("long.csv", ("Time,Volume\n" + "".join(rows)).encode()))
    assert long.scenario.variability.demand_cv == pytest.approx(2**0.5 / 9, abs=0.001)


def test_a_count_is_read_from_its_content_whatever_its_name(tmp_path):
    (tmp_path / "c.csv").write_bytes((FILES / "tube_48h.csv").read_bytes())
    checked = check(counted(str(tmp_path / "c.csv"), b""))
    assert checked.scenario is None and checked.errors[TRAFFIC].startswith(str(tmp_path / "c.csv"))
    assert (tmp_path / "c.csv").read_bytes()


def test_an_aadt_alone_gives_the_traffic():
    draft = draft_of("i94")
    draft.forms[TRAFFIC] = "aadt"
    assert check(draft).errors == {f"{TRAFFIC}.aadt": BLANK}
    for key, typed in ((f"{TRAFFIC}.aadt", 80000.0), (f"{TRAFFIC}.split", "55")):
        draft.put(key, field_for(key).stored(typed))
    assert sum(check(draft).scenario.mainline.traffic.flows()) == pytest.approx(44000, rel=0.005)


def test_numbers_are_read_back_as_they_are_shown():
    field, flows = field_for(f"{TRAFFIC}.volumes"), [1.0, 200.0, 1200.5] * 56
    assert field.stored(field.shown(flows)) == flows == field.stored("1\t200\t1,200.5\n" * 56)


def test_removing_a_crew_moves_the_later_ones_up():
    draft = draft_of("i94")
    draft.remove_row("crews", 2)
    assert check(draft).scenario.crews == wzsim.load_scenario("i94").crews[::2]


def test_a_new_project_has_drivers_who_differ_and_an_opened_one_has_its_own():
    assert Draft.blank().values["drivers.perception_sd"] == 2
    assert check(draft_of("tang-b")).scenario.drivers.perception_sd == 0


def test_a_detour_that_is_added_and_removed_leaves_the_first_as_it_was():
    draft = draft_of("tang-b", {"conventions": "standard"})
    before = check(draft).scenario
    draft.add_detour()
    assert {key.partition(".")[0] for key in check(draft).errors} == {"detours[2]"}
    draft.values |= {f"detours[2].{key}": value for key, value in DETOURS[0].items()}
    first, second = check(draft).scenario.detours
    assert (first.name, first.traffic, second.capacity) == ("Detour 1", before.detour.traffic, 900)
    draft.remove_detour("detours[2]")
    assert check(draft).scenario.detour == before.detour.model_copy(update={"name": "Detour 1"})


def test_a_detours_count_moves_up_with_it():
    draft = Draft.of(with_detours(3))
    draft.forms["detours[3].traffic"] = "count"
    draft.set_count("detours[3].traffic", Upload("tube.csv", (FILES / "tube_48h.csv").read_bytes()))
    draft.remove_detour("detours[1]")
    mill, route = check(draft).scenario.detours
    assert (mill.trucks, mill.traffic.volumes[0], route.traffic.source.file) == (False, 200, "tube.csv")


def test_no_schedule_is_explained_by_the_form_s_labels():
    outcome = plan(wzsim.load_scenario("i94", {"project.max_duration": 72}))
    assert not outcome.result and outcome.blocks[0].text == "No schedule can keep all of these rules."
    assert "“Hours when a lane may be closed”" in outcome.blocks[1]
    assert "“Time allowed”" in outcome.blocks[1] and not re.search(r"\w[._]\w*[a-z]", outcome.blocks[1])


def test_a_slip_is_told_once_in_the_forms_words_and_the_holidays_are_named():
    draft = draft_of("i94", {"project.length": 1, "variability.demand_cv": 0, "limits.holidays": "US-MN"})
    draft.put("limits.max_queue", 4000.0)
    checked = check(draft)
    (warning,) = checked.warnings
    assert field_for("limits.max_queue").label in warning and "4,000 feet" in warning
    outcome = plan(checked.scenario, checked.warnings)
    assert outcome.blocks.count(warning) == 1
    assert any("(Minnesota, United States): Juneteenth" in str(block) for block in outcome.blocks)
    draft.put("limits.holidays", "MN")
    assert "US-MN" in check(draft).errors["limits.holidays"]


def test_an_unlikely_share_is_told_as_the_percentage_that_was_typed():
    draft = draft_of("i94")
    draft.put("costs.truck_share", 0.0005)
    (warning,) = check(draft).warnings
    assert warning.endswith("” is 0.05%, which is very unlikely: it is seldom under 0.2%. Check it.")

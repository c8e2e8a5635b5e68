import pytest

from wzapp.planner.checks import check
from wzapp.planner.draft import Draft
from wzapp.planner.fields import FIELDS
from wzapp.planner.outcome import carried_over, plan
from wzapp.planner.typical_jobs import JOBS, start_from
from wzsim.findings.assumed import assumed_labels

AADTS = {"urban-freeway": 110_000, "rural-interstate": 25_000, "urban-arterial": 24_000}


def started(name, units="us"):
    draft = Draft.blank()
    draft.convert(units)
    start_from(draft, name)
    draft.put("mainline.traffic.aadt", AADTS.get(name, 3000))
    draft.put("project.length", 20.0 if draft.fixed_length else 2.0)
    draft.put("project.start", "2027-06-07 20:00")
    draft.put("project.max_duration", 72.0)
    return draft


@pytest.mark.parametrize("name", JOBS)
def test_traffic_length_and_dates_are_enough_for_a_schedule(name):
    checked = check(started(name))
    [warning] = checked.warnings
    assert not checked.errors and JOBS[name]["title"] in warning and len(warning.split()) < 25
    result = plan(checked.scenario).result
    assert result.closures and not result.violations


@pytest.mark.parametrize("name", JOBS)
def test_a_job_in_metric_units_is_the_same_job_in_round_figures(name):
    exact = started(name)
    exact.convert("metric")
    draft = started(name, "metric")
    checked = check(draft)
    [warning] = checked.warnings
    assert not checked.errors and JOBS[name]["title"] in warning and len(warning.split()) < 25
    assert checked.scenario.mainline.speed % 10 == 0
    for key in draft.assumed:
        value = exact.values[key]
        assert draft.values[key] == (pytest.approx(value, rel=0.06) if isinstance(value, float) else value)


@pytest.mark.parametrize("name", JOBS)
def test_a_job_leaves_nothing_of_the_one_before(name):
    for before in JOBS:
        draft = Draft.blank()
        start_from(draft, before)
        start_from(draft, name)
        alone = Draft.blank()
        start_from(alone, name)
        assert draft == alone


def test_another_job_keeps_the_users_own_figures_but_takes_no_miles_for_hours():
    draft = started("flagger")
    start_from(draft, "pilot-car")
    assert check(draft).scenario.project.length == 2
    start_from(draft, "bridge")
    assert draft.values["project.length"] == 120 and "project.length" in draft.assumed


@pytest.mark.parametrize("name", JOBS)
@pytest.mark.parametrize("hourly", [{"shape": "arterial"}, {"shape": None, "percent": [100 / 24] * 24}])
def test_a_job_keeps_the_users_share_hours_and_trucks(name, hourly):
    draft = started("rural-interstate")
    own = {f"mainline.traffic.{key}": value for key, value in (hourly | {"split": 0.62}).items()}
    own |= {"costs.truck_share": 0.21, "limits.windows": ["Sat"]}
    for key, value in own.items():
        draft.put(key, value)
    start_from(draft, name)
    assert {key: draft.values.get(key) for key in own} == own and not draft.assumed & own.keys()


def test_a_figure_is_assumed_until_it_is_changed():
    draft = started("flagger")
    labels = assumed_labels(check(draft).scenario)
    assert {"Cost of work", "Traffic by the hour"} <= set(labels) and "AADT" not in " ".join(labels)
    draft.put("crews[1].unit_cost", 70_000.0)
    draft.put("mainline.traffic.shape", None)
    assert set(labels) - set(assumed_labels(check(draft).scenario)) == {"Cost of work", "Traffic by the hour"}


def test_a_schedule_outlasts_a_new_road_name_but_not_a_new_price():
    draft = started("bridge")
    outcome = plan(check(draft).scenario)
    draft.put("location.road", "Mill Road")
    assert carried_over(outcome, check(draft).scenario).result.scenario.location.road == "Mill Road"
    draft.put("work_zone.setup_cost", 500.0)
    assert carried_over(outcome, check(draft).scenario) is None


def test_every_field_has_help():
    assert [key for key, each in FIELDS.items() if not each.help] == []

import pytest

from tests.wzapp.planner.test_typical_jobs import started
from tests.wzapp.planner.test_wording import OF_A_FILE
from wzapp.planner.answer import lacking
from wzapp.planner.checks import check
from wzapp.planner.fields import field_for
from wzapp.planner.outcome import check_schedule, plan
from wzsim.export.calendar import check_calendar
from wzsim.export.feed import check_feed
from wzsim.export.save import save_closure_sheet

LOCATED = {
    "location.road": "I-94",
    "location.direction": "westbound",
    "location.closed_side": "right",
    "location.agency": "State DOT",
    "location.coordinates": "-93.17, 44.95\n-93.21\t44.95\n",
    "project.timezone": "America/Chicago",
}


def test_what_a_feed_and_a_calendar_lack_is_named_by_the_forms_labels():
    draft = started("urban-freeway")
    draft.put("project.start", None)
    draft.put("limits.holidays", None)
    scenario = check(draft).scenario
    needs = lacking(check_feed, scenario)
    assert all(f"“{field_for(key).label}”" in needs for key in LOCATED) and not OF_A_FILE.search(needs)
    assert "a date in “Earliest start”. Add it" in lacking(check_calendar, scenario)


def test_each_file_that_is_handed_over_passes_when_it_is_uploaded(tmp_path):
    draft = started("urban-freeway")
    for key, typed in LOCATED.items():
        draft.put(key, field_for(key).stored(typed))
    scenario = check(draft).scenario
    result = plan(scenario).result
    assert not lacking(check_feed, scenario)
    for suffix in ("csv", "xlsx", "json", "geojson", "ics"):
        save_closure_sheet(result, path := tmp_path / f"plan.{suffix}")
        outcome = check_schedule(scenario, path.name, path.read_bytes())
        assert outcome.blocks[0].text.startswith("The schedule passes")
        assert outcome.result.cost.total == pytest.approx(result.cost.total)


def test_points_are_read_back_as_they_are_shown():
    field = field_for("location.coordinates")
    points = [[-93.1712345, 44.95], [-93.21, 44.9587654]]
    assert field.stored(field.shown(points)) == points

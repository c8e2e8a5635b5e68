import copy
import re

import pytest

from tests.wzapp.planner.test_draft import draft_of
from tests.wzapp.planner.test_typical_jobs import started
from wzapp.planner.checks import check
from wzapp.planner.fields import FIELDS, field_for
from wzapp.planner.outcome import check_schedule, plan
from wzapp.planner.wording import in_form_words
from wzsim.support.messages import say

OF_A_FILE = re.compile(r"[a-z\]]\.[a-z]{2}|[a-z]_[a-z]|--[a-z]| = |[\[\]]")
TYPED = {
    "number": [0.0001, 0.7, 300.0, 1e7],
    "whole": [1, 40],
    "points": ["1, 2", "44.9 -93.1\n45 -93.2", "1 x\n2 3", "45 -70\n45 -71", "500 500\n1 1"],
}


@pytest.mark.slow
@pytest.mark.parametrize("job", ["urban-freeway", "bridge", "detour"])
def test_no_error_or_warning_of_any_field_speaks_of_a_scenario_file(job):
    whole = draft_of("tang-b", {"conventions": "standard"}) if job == "detour" else started(job)
    keys = [key for key in FIELDS if key.startswith("detour.") == (job == "detour")]
    messages = set()
    for key in keys:
        each = field_for(re.sub("^traffic", "mainline.traffic", key).replace("[]", "[1]"))
        for typed in each.choices or TYPED.get(each.kind, [True] if each.kind == "flag" else ["x"]):
            draft = copy.deepcopy(whole)
            draft.put(each.key, each.stored(typed))
            checked = check(draft)
            messages |= {*checked.errors.values(), *checked.warnings}
    assert len(messages) > 10
    assert sorted(filter(OF_A_FILE.search, messages)) == []


@pytest.mark.parametrize(
    ("message", "told"),
    [
        (
            say("It ends past `project.max_duration` of {:g h@}.", 60),
            "It ends past “Time allowed” of 2.5 days.",
        ),
        (say("`costs.target_duration` is {:g h@}, but", 24), "“Target finish” is 1 day, but"),
        (say("under `limits.reliability` of {:.0%@}.", 0.95), "under “Reliability” of 95%."),
        (say("under `limits.reliability` of {:g@}.", 0.95), "under “Reliability” of 95%."),
        (say("under `project.min_closure` of {:g h@}.", 4), "under “Shortest closure” of 4 h."),
        (say('`Set work_zone.control = "signal"`'), "Choose “Temporary signal” under “Traffic control”"),
        (say("Not up to {:g h@project.max_duration-}.", 8784.2), "Not up to 366 days."),
        (say("Crew '{}' is slow.", "project.length --column"), "Crew 'project.length --column' is slow."),
    ],
)
def test_figures_are_in_the_fields_units(message, told):
    assert in_form_words(message) == told


def test_the_days_that_are_said_to_do_can_be_typed_in():
    draft = started("flagger")
    draft.put("project.max_duration", 12.0)
    reason = plan(check(draft).scenario).blocks[1]
    assert "“Time allowed” of 0.5 days" in reason and not OF_A_FILE.search(reason)
    days = float(re.search(r"would do is ([\d.]+) days", reason)[1])
    draft.put("project.max_duration", field_for("project.max_duration").stored(days))
    assert plan(check(draft).scenario).result


def checked_against_nights(content, name="theirs.csv"):
    return check_schedule(check(started("urban-freeway")).scenario, name, content)


def test_a_schedule_that_breaks_a_rule_leads_with_that_in_the_forms_words():
    outcome = checked_against_nights(b"start,end\n2027-06-10 18:00,2027-06-11 05:00\n")
    assert outcome.blocks[0].text.startswith("The schedule fails")
    sentences = [block for block in outcome.blocks if isinstance(block, str)]
    assert any("past “Time allowed” of 3 days" in each for each in sentences)
    assert not any(map(OF_A_FILE.search, sentences))


@pytest.mark.parametrize(
    "content", [b"", b"{}", b"PK\x03\x04", b"a,b\n1,2\n", b"x" * 2_000_001], ids=range(5)
)
def test_a_file_that_is_no_schedule_is_refused_by_name(content):
    outcome = checked_against_nights(content)
    assert outcome.result is None and outcome.blocks[1].startswith("theirs.csv")


def test_a_schedule_is_read_from_its_content_whatever_its_name(tmp_path):
    content = b"start,end\n2027-06-07 21:00,2027-06-08 05:00\n"
    (path := tmp_path / "other.csv").write_bytes(content)
    assert checked_against_nights(content).result
    assert not checked_against_nights(b"", str(path)).result
    assert not checked_against_nights(b"", "A1-3").result

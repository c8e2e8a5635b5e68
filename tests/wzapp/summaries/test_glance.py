import re

import pytest

import optimizer
import wzsim
from wzapp.summaries import schedule, search
from wzapp.summaries.cautions import with_warnings
from wzapp.summaries.glance import apart
from wzapp.view import COSTS, TRAFFIC, WARNINGS, WEATHER, Caution, Fact, Grid, Headline, dollars
from wzsim.support.messages import Message, Weight, say

LAST_LINE = "Add --details for the rest."


def facts(blocks):
    return {block.label: block for block in blocks if isinstance(block, Fact)}


def test_the_lead_has_the_three_gravest_warnings_wherever_they_stood_and_counts_the_rest():
    blocks = [Headline("When"), Caution("A note.", Weight.NOTE), Caution("A doubt."), COSTS, "Dear."]
    added = [Message("Far off.", Weight.RESULT), Message("A danger.", Weight.SAFETY), "Another doubt."]
    lead, rest = apart(with_warnings(blocks, added))
    assert lead[1:] == ["A danger.", "Far off.", "A doubt.", "The details hold 2 more warnings."]
    assert rest == [WARNINGS, "Another doubt.", "A note.", COSTS, "Dear."]


def test_hidden_warnings_about_safety_are_counted_as_such():
    lead, _ = apart([Caution(f"Danger {number}.", Weight.SAFETY) for number in range(4)])
    assert lead[-1] == "The details hold 1 more warning, 1 about safety."


def test_a_long_warning_is_cut_at_a_sentence_and_kept_whole_in_the_rest_unless_it_is_about_safety():
    long = say("`project.length` is odd. {}", "Here is " + "very " * 50 + "long advice.")
    lead, rest = apart([Caution(long)])
    assert lead == ["project.length is odd."] and lead[0].named_keys == ("project.length",)
    assert rest == [WARNINGS, long]
    assert apart([Caution(long)], shorten=False) == ([long], [])
    assert apart([Caution(long, Weight.SAFETY)]) == ([long], [])


def test_each_section_comes_once_and_an_empty_one_not_at_all():
    _, rest = apart([COSTS, "One.", WEATHER, TRAFFIC, "Two.", COSTS, "Three."])
    assert rest == [COSTS, "One.", "Three.", TRAFFIC, "Two."]


@pytest.mark.slow
def test_a_search_leads_with_when_then_the_cost_then_the_queue():
    result = optimizer.solve(wzsim.load_scenario("i94"))
    lead, _ = apart(search.describe(result))
    assert list(map(type, lead)) == [Headline, Grid, Fact, Fact, Caution]
    assert [row[0] for row in lead[1].rows] == [str(number) for number in range(1, 14)]
    assert "Work, lane-mi" in lead[1].header
    cost, queue = facts(lead).values()
    assert cost.figure == dollars(result.cost.total) and f"saves {dollars(result.saving)}" in cost.text
    assert queue.figure == f"{result.forecast.chance_of_queue:.0%} chance"
    assert f"0.75 mi limit is about {result.forecast.chance_over_limit['max_queue']:.0%}." in queue.text
    assert all(len(fact.text.split()) <= 25 for fact in (cost, queue))


@pytest.mark.slow
@pytest.mark.parametrize("fitness", ["analytic", "expected"])
def test_a_given_schedule_is_priced_on_the_basis_of_the_scenarios_search(fitness):
    scenario = wzsim.load_scenario("i94", {"search.fitness": fitness})
    found = optimizer.solve(scenario)
    total = dollars(found.expected.total if fitness == "expected" else found.cost.total)
    for summary in (search.describe(found), schedule.describe(wzsim.evaluate(scenario, found.schedule))):
        lead, _ = apart(summary)
        assert total in lead[0].text and facts(lead)["Cost"].figure == total


@pytest.mark.slow
def test_the_plan_for_i94_fits_35_lines_with_its_closures(cli):
    lines = cli("optimize", "i94").out.splitlines()
    assert len(lines) <= 35 and max(map(len, lines)) <= 80
    assert sum(bool(re.match(r"\d+ +\w{3} \d+ Jun", line)) for line in lines) == 13


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "evaluate tang-b B2",
        "simulate tang-b B1-3 --engine compiled --replications 20 --workers 1",
        "compare tang-b B1-3 --replications 20 --workers 1",
        "rank tang-b B1-1 B2",
        "frontier tang-b",
        "windows i94",
        "windows tang-two-lane",
        "rates i94",
        "calibrate i80 i80-closures i80-queues",
    ],
)
def test_a_command_prints_a_short_lead_and_details_only_add_to_it(cli, line):
    brief, whole = cli(*line.split()), cli(*line.split(), "--details")
    assert len(brief.out.splitlines()) <= 35 and brief.out.splitlines()[-1] == LAST_LINE
    answer, *warnings = brief.text.removesuffix(LAST_LINE).split("Warning: ")
    assert whole.text.startswith(answer) and all(warning in whole.text for warning in warnings)
    assert "== " in whole.out and LAST_LINE not in whole.text


@pytest.mark.slow
def test_a_closure_that_carries_on_into_another_segment_keeps_its_number(cli):
    assert re.search(r"(?m)^(\d+) .*\n\1 cont\. ", cli("optimize", "corridor").out)


def test_a_converted_limit_is_shown_to_four_figures(cli):
    text = cli("evaluate", "tang-b", "B1-1", "--set", "limits.max_queue=0.1207008").text
    assert "limits.max_queue of 0.1207 km" in text and "the 0.1207 km limit" in text


def test_closures_that_touch_for_too_long_are_named_by_their_numbers():
    scenario = wzsim.load_scenario("tang-a", {"limits.max_continuous": 8, "project.min_break": 0})
    closures = [wzsim.Closure(start, start + 5, "M-3") for start in (0, 10, 15)]
    assert any(rule.startswith("Closures 2 to 3 ") for rule in wzsim.evaluate(scenario, closures).violations)

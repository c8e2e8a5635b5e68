from pathlib import Path

import pytest

import optimizer
import wzsim
from wzapp.summaries.decision import decision
from wzapp.summaries.schedule import activities
from wzapp.view import Grid
from wzsim import Closure


def tables(result):
    grids = [block for block in decision(result) if isinstance(block, Grid)]
    return [{row[0]: row[1:] for row in (*grid.rows, grid.footer) if row} for grid in grids]


def amounts(cells):
    return [int(cell.replace("$", "").replace(",", "")) for cell in cells]


def lead(outcome):
    return outcome.text.partition("== The")[0]


@pytest.mark.slow
@pytest.mark.parametrize("fitness", ["analytic", "expected"])
def test_the_costs_are_split_and_compared_in_the_terms_that_were_minimised(fitness):
    result = optimizer.solve(wzsim.load_scenario("i94"), fitness=fitness)
    _closures, costs, traffic = tables(result)
    ours, usual, saving = (amounts(costs[name]) for name in ("This schedule", "Usual plan", "Saving"))
    total = result.expected.total if fitness == "expected" else result.cost.total
    assert ours == pytest.approx([result.cost.agency, total - result.cost.agency, total], abs=0.5)
    assert usual[0] == round(result.usual.cost.agency) and saving[2] == round(result.saving)
    assert saving == pytest.approx([theirs - own for own, theirs in zip(ours, usual, strict=True)], abs=1)
    chance = result.forecast.chance_over_limit["max_queue"]
    queue = result.forecast.queue_length
    assert traffic["Longest queue"] == (
        f"{result.queue_length:.2f} mi",
        f"{queue.p10:.1f} to {queue.p90:.1f} mi",
        "0.75 mi",
        f"about {chance:.0%}",
    )


def test_free_breaks_are_dropped_and_the_rows_still_add_up():
    result = optimizer.solve(wzsim.load_scenario("four-lane"))
    grid = activities(result)
    assert len(grid.rows) == len(result.closures) < len(result.activities)
    assert sum(amounts(row[grid.header.index("Agency $")] for row in grid.rows)) == pytest.approx(
        result.cost.agency, abs=len(grid.rows) / 2
    )
    paid = wzsim.evaluate(wzsim.load_scenario("tang-a"), [Closure(0, 5, "M-3"), Closure(8, 13, "M-3")])
    assert [(row[0], row[3]) for row in activities(paid).rows] == [
        ("1", "M-3"),
        ("", "(break)"),
        ("2", "M-3"),
    ]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("evaluate tang-b B2", "it breaks 1 rule. Rule broken: The break before closure 2"),
        ("simulate tang-b B2 --engine compiled --replications 2", "Warning: 2 replications are too few"),
        ("evaluate tang-b B1-1 --set detour.upstream=0.1", "Warning: The queue reaches the exit ramp"),
        ("evaluate tang-b B1-3 --set detour.length=1 --set detour.speed=80", "the detour is quicker than"),
        ("evaluate tang-b B2 --diversion system", "it breaks 1 rule. Rule broken"),
        ("optimize tang-b", "Warning: This is the best schedule found, but it is not proven"),
        ("optimize i94", "Warning: A lane is closed on federal holidays"),
    ],
)
def test_every_kind_of_warning_is_part_of_the_decision(cli, line, words):
    assert words in cli(*line.split()).text


def test_a_counts_notes_and_doubts_are_told_once(cli):
    rows = (f"2024-03-12 {hour}:00,{6500 - 500 * abs(hour - 12) + hour}\n" for hour in range(24))
    Path("c.csv").write_text("time,volume\n" + "".join(rows), encoding="utf-8")
    settings = ("--set", 'mainline.traffic={counts="c.csv"}', "--set", "project.start=Tue 18:00")
    text = cli("evaluate", "tang-a", "A1-3", *settings, "--details").text
    assert text.count("far over the road's capacity") == text.count("Traffic was counted in c.csv") == 1
    assert "Warning: c.csv: " in text


def test_many_broken_rules_are_counted_first_and_listed_later(cli):
    quick = ("--engine", "compiled", "--replications", "1")
    outcome = cli(
        "simulate", "tang-two-lane", "two-lane", "--set", "limits.max_closure=3", *quick, "--details"
    )
    broken = cli("evaluate", "tang-two-lane", "two-lane", "--set", "limits.max_closure=3", "--json").json[
        "violations"
    ]
    assert lead(outcome).count("Rule broken") == 3 and f"breaks {len(broken)} rules" in lead(outcome)
    assert f"The details hold {len(broken) - 3} more broken rules." in lead(outcome)
    assert all(each in outcome.text for each in broken)

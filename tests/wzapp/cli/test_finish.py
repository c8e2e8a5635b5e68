"""The chance of finishing on time, in its own command and wherever a schedule is shown."""

import csv
import re
from pathlib import Path

import openpyxl
import pytest
from scipy.stats import binom

import wzsim
from wzapp.planner.answer import figures_of
from wzapp.planner.outcome import check_schedule, plan
from wzapp.view import Fact

JOB = """
units = "us"
project = { length = 3, start = "2027-06-07 00:00", max_duration = 192, min_closure = 6 }
mainline = { lanes = 3, capacity = 6600, speed = 65, traffic = { aadt = 30000, shape = "urban-freeway" } }
work_zone = { open_lanes = 2, capacity = 3200, speed = 50, setup_cost = 1000, setup_time = 1 }
limits = { windows = ["09:00-15:00"] }
costs = { prices = "usdot-2024", truck_share = 0.1, target_duration = 96, disincentive = 5000 }
crews = [{ name = "paver", unit_cost = 50000, unit_time = 5 }]
strategies = [{ name = "Dry", set = { "weather.lost_share" = 0.05 } }, { name = "Wet", set = {} }]
"""
WET = ("job.toml", "--set", "weather.lost_share=0.2")
THREE_IN_FOUR = binom.sf(2, 4, 0.8)


@pytest.fixture(autouse=True)
def files(cli):
    """A job of three whole shifts, with four before its target, and the plan that works the first three."""
    Path("job.toml").write_text(JOB, encoding="utf-8")
    rows = (f"2027-06-0{day} 09:00,2027-06-0{day} 15:00,paver\n" for day in (7, 8, 9))
    Path("plan.csv").write_text("start,end,crew\n" + "".join(rows), encoding="utf-8")


@pytest.mark.slow
def test_finish_gives_the_binomials_chance_and_dates(cli):
    found = cli("finish", *WET, "plan.csv", "--workers", 1, "--json", "--out", "curve.csv").json
    assert found["on_time"] == pytest.approx(THREE_IN_FOUR)
    assert (found["p50"], found["p90"], found["lost_share"]) == (63, 111, [0.2] * 12)
    assert found["never"] == pytest.approx(binom.cdf(2, 8, 0.8), abs=1e-3)
    assert 0 < found["damages"] < found["cost"]
    assert len(list(csv.DictReader(Path("curve.csv").read_text("utf-8-sig").splitlines()))) == 6


@pytest.mark.slow
@pytest.mark.parametrize("command", ["finish", "evaluate"])
def test_the_terminal_and_the_report_give_one_summary(cli, command):
    said = cli(command, *WET, "plan.csv", "--report", "page.html", "--details").text
    page = Path("page.html").read_text("utf-8")
    for words in (
        "chance of finishing by Fri 11 Jun 2027 00:00",
        "82%",
        "90% sure to finish by",
        "Fri 11 Jun 2027 15:00",
        "allow 5 working days",
    ):
        assert words in said
        assert words in page
    assert '"Chance of finishing"' in page


def test_with_no_weather_finish_says_what_to_add_and_nothing_else_speaks_of_it(cli):
    refused = cli("finish", "job.toml")
    assert refused.code == 2
    assert "job.toml" in refused.err
    assert "lost_share" in refused.err
    assert "weather" not in cli("evaluate", "job.toml", "plan.csv").text
    assert "finish" not in cli("evaluate", "job.toml", "plan.csv", "--json").json


@pytest.mark.parametrize(("required", "passes"), [(0.8, True), (0.85, False)])
def test_a_schedule_fails_if_it_does_not_keep_the_chance(cli, required, passes):
    limit = ("--set", f"limits.on_time={required}")
    checked = cli("evaluate", *WET, "plan.csv", *limit, "--json").json
    assert checked["passes"] is passes
    assert checked["finish"]["on_time"] == pytest.approx(THREE_IN_FOUR)
    assert cli("evaluate", *WET, "plan.csv", *limit, "--strict").code == (not passes)
    scenario = wzsim.load_scenario("job.toml", {"weather.lost_share": 0.2, "limits.on_time": required})
    outcome = check_schedule(scenario, "plan.csv", Path("plan.csv").read_bytes())
    assert ("passes" in outcome.blocks[0].text) is passes


def test_a_search_says_its_chance_and_what_the_safety_costs(cli):
    said = cli("optimize", *WET, "--set", "limits.on_time=0.8", "--workers", 1, "--details").text
    assert "Finish: 82% chance. With the weather, that is the chance of finishing by Fri 11 Jun" in said
    assert "the cheapest plan found without it" in said


def test_a_schedule_that_leaves_work_undone_is_checked_but_has_no_finish(cli):
    Path("part.csv").write_text("\n".join(Path("plan.csv").read_text("utf-8").splitlines()[:3]), "utf-8")
    checked = cli("evaluate", *WET, "part.csv", "--json").json
    assert not checked["passes"]
    assert "finish" not in checked
    assert cli("finish", *WET, "part.csv").code == 2


def test_the_planners_answer_has_the_chance_and_its_figure():
    outcome = plan(wzsim.load_scenario("job.toml", {"weather.lost_share": 0.2}))
    assert any(
        "the chance of finishing by" in block.text for block in outcome.blocks if isinstance(block, Fact)
    )
    curve, target = list(figures_of(outcome.result))[-1].data
    assert target.x[0].startswith("2027-06-11T00:00")
    by_target = max(chance for time, chance in zip(curve.x, curve.y, strict=True) if time <= target.x[0])
    assert by_target == pytest.approx(outcome.result.finish.on_time)


def test_the_contractors_sheets_list_the_spare_nights_and_no_price(cli):
    for name in ("sheet.html", "sheet.xlsx"):
        cli("evaluate", *WET, "plan.csv", "--contractor-sheet", name)
    limits = [row[0] for row in openpyxl.load_workbook("sheet.xlsx")["Limits"].values if row and row[0]]
    for text in (Path("sheet.html").read_text("utf-8"), "\n".join(limits)):
        spare = text.partition("Spare nights")[2]
        assert re.findall(r"\w+ \d+ Jun \S+ to [\d:]+", spare) == ["Thu 10 Jun 09:00 to 15:00"]
        assert "$" not in text


@pytest.mark.slow
def test_strategies_have_a_column_for_the_chance(cli):
    found = cli("strategies", *WET, "--workers", 1, "--json", "--out", "ways.xlsx").json["strategies"]
    chances = [strategy["on_time"] for strategy in found]
    assert chances[0] > chances[1] > 0
    rows = {row[0]: row[1:] for row in openpyxl.load_workbook("ways.xlsx")["Strategies"].values if row}
    assert list(rows["Chance of finishing on time"]) == pytest.approx(chances)
    assert f"about {chances[1]:.0%}" in cli("strategies", *WET, "--workers", 1, "--details").text

"""The sheet for the contractor, and the check of a contractor's schedule."""

import csv
import html
import json
import re
from pathlib import Path

import openpyxl
import pytest

JOB = Path(__file__).parents[1] / "whole_job.toml"
FILES = Path(__file__).parents[2] / "wzsim" / "readers" / "schedules" / "files"
PLAN = """Start,End,Crew
2027-11-05 21:00,2027-11-06 05:00,night
2027-11-06 21:00,2027-11-07 07:00,blitz
2027-11-07 20:00,2027-11-08 05:00,blitz
2027-11-08 20:00,2027-11-09 16:00,barrier
2027-11-09 20:00,2027-11-10 16:00,barrier
"""
SETTINGS = {
    "project.start": "2027-11-05 20:00",
    "project.timezone": "America/Chicago",
    "location.road": "=I-94 <i>",
    "location.direction": "eastbound",
    "location.closed_side": "right",
    "limits.max_closure": 22,
}
SET = [word for key, value in SETTINGS.items() for word in ("--set", f"{key}={value}")]


def words(file):
    page = Path(file).read_text(encoding="utf-8").partition("<body>")[2].partition("<script>")[0]
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", page)).split())


def content(file):
    if file.endswith(".xlsx"):
        return [list(sheet.values) for sheet in openpyxl.load_workbook(file)]
    return Path(file).read_text(encoding="utf-8")


@pytest.fixture
def sheet(cli):
    Path("plan.csv").write_text(PLAN, encoding="utf-8")
    return lambda file, *more: cli(
        "evaluate", JOB, "plan.csv", *SET, *more, "--contractor-sheet", file, "--json"
    )


def test_the_page_says_where_and_when_and_users_text_stays_text(sheet):
    assert sheet("c.html").code == 0
    text = words("c.html")
    assert "Road =I-94 <i>" in text and "<i>" not in content("c.html") and "<b>" not in content("c.html")
    assert (
        "1 Fri 5 Nov 2027 21:00 Sat 6 Nov 2027 05:00 8.00 Nightly <b>north</b> Eastbound Lane closure "
        "1 of 2, right 1 of 2 10.00 to 10.75"
    ) in text
    assert "11.00*" in text and "go back during closure 2, so it lasts 11 hours and not 10" in text
    assert "South Westbound Crossover All" in text
    assert "Longest closure: 22 h." in text and "eastbound traffic takes East Road" in text


@pytest.mark.parametrize("file", ["c.html", "c.csv", "c.xlsx"])
def test_no_price_changes_the_sheet(sheet, file):
    usual = sheet(file).json["cost"]["total"]
    before = content(file)
    prices = (
        "costs.value_of_time=77",
        "work_zone.setup_cost=4321",
        "costs.idling=987",
        "costs.daily_overhead=55",
    )
    assert sheet(file, *(f"--set={each}" for each in prices)).json["cost"]["total"] != usual
    assert content(file) == before
    assert not re.search(r"(?i)\$|cost|price|100,?000|95,?000|3,?000", str(before))


@pytest.mark.parametrize("file", ["c.csv", "c.xlsx"])
def test_the_table_reads_back_as_the_schedule(cli, sheet, file):
    saved = sheet(file).json
    again = cli("evaluate", JOB, file, *SET, "--json").json
    assert (again["closures"], again["warnings"]) == (saved["closures"], saved["warnings"])


def test_a_road_s_name_is_no_formula(sheet):
    sheet("c.csv")
    assert next(csv.DictReader(content("c.csv").splitlines()))["road"] == "'=I-94 <i>"


def test_optimize_gives_a_signal_s_timing(cli):
    signal = ("--set", "work_zone.control=signal", "--set", "work_zone.green_seconds=[60, 45]")
    outcome = cli(
        "optimize", "tang-two-lane", "--set", "conventions=standard", *signal, "--contractor-sheet", "c.html"
    )
    assert outcome.code == 0, outcome.err
    assert "Kind Signal" in words("c.html")
    assert re.search(r"Green Opposing green All-red Cycle .* 60 45 ", words("c.html"))


@pytest.mark.parametrize(
    ("file", "refusal"), [("c.pdf", "print the HTML sheet"), ("no/c.html", "no/c.html"), ("r.html", "both")]
)
def test_the_name_is_checked_before_the_search(cli, monkeypatch, file, refusal):
    monkeypatch.setattr("optimizer.solve", None)
    outcome = cli("optimize", "tang-a", "--report", "r.html", "--contractor-sheet", file)
    assert outcome.code == 2 and refusal in outcome.err.replace("\\", "/")


def test_a_failing_schedule_leads_with_each_broken_rule_once(cli):
    check = ("evaluate", "tang-b", "B1-3", "--set", "limits.max_closure=3", "--set", "project.min_break=9")
    result = cli(*check, "--json").json
    assert result["passes"] is False and len(result["violations"]) == 5
    lead = " ".join(f"Rule broken: {each}" for each in result["violations"][:3])
    lead = f"{result['scenario']} The schedule fails: it breaks 5 rules. {lead} The details hold 2 more"
    outcome = cli(
        *check,
        "--strict",
        "--report",
        "r.html",
        "--out",
        "o.csv",
        "--contractor-sheet",
        "c.html",
        "--details",
    )
    assert outcome.code == 1 and Path("o.csv").exists()

    def labelled(text):
        text = text.replace("limits.max_closure", "“Longest closure”")
        return text.replace("project.min_break", "“Shortest break”")

    for text, worded in ((outcome.text, str), (words("r.html"), labelled)):
        assert text.startswith(worded(lead))
        assert all(text.count(worded(violation)) == 1 for violation in result["violations"])
    assert all(labelled(violation) in words("c.html") for violation in result["violations"])
    strict = cli(*check, "--strict", "--json")
    assert strict.code == 1 and json.loads(strict.out) == result


def test_strict_leaves_the_other_exit_codes(cli):
    outcome = cli("evaluate", "tang-b", "B1-3", "--strict")
    assert outcome.code == 0 and "The schedule passes: it keeps every rule" in outcome.text
    assert cli("evaluate", "tang-b", "B1-3", "--json").json["passes"] is True
    assert cli("evaluate", "tang-b", "missing.csv", "--strict").code == 2


def test_a_pass_does_not_hide_a_row_that_was_left_out(cli):
    outcome = cli("evaluate", FILES / "dated.toml", FILES / "sched_cancelled.csv", "--strict")
    assert outcome.code == 0
    verdict = outcome.text
    assert "passes, with warnings" in verdict and "which is 1 closure" in verdict and "row 3" in verdict


def test_json_says_that_a_shape_is_no_count(cli):
    shaped = ("--set", 'mainline.traffic={aadt=30000, split=0.5, shape="rural-freeway"}')
    for command in (("evaluate", "tang-a", "A1-1"), ("windows", "tang-a")):
        (note,) = cli(*command, *shaped, "--json").json["notes"]
        assert "typical" in note and note in cli(*command, *shaped, "--details").text
    assert cli("evaluate", "tang-a", "A1-1", "--json").json["notes"] == []


@pytest.mark.parametrize(("scenario", "key"), [("tang-b", "detour.name"), (JOB, "detours[2].name")])
def test_no_detour_is_named_mainline(cli, scenario, key):
    outcome = cli("windows", scenario, "--set", f"{key}=Mainline")
    assert outcome.code == 2 and f"{key} cannot be 'Mainline'" in outcome.err

import html
import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import optimizer
import wzsim
from wzapp.documents.report import report
from wzapp.summaries.cautions import with_warnings
from wzapp.summaries.simulation import describe_comparison

NAME = "</script><b>x"
HOSTILE = ("--set", f"name={NAME}", "--set", f"crews.3.name={NAME}")


def opened(page, cli, *arguments):
    outcome = cli(*arguments, "--report", "r.html")
    assert outcome.code == 0, outcome.err
    page.context.set_offline(True)
    page.goto(Path("r.html").resolve().as_uri())
    page.wait_for_function(
        "[...document.querySelectorAll('.plot')].every((plot) => plot.querySelector('.gtitle'))"
    )
    return page.locator(".gtitle").all_text_contents()


@pytest.mark.parametrize(
    ("line", "title"),
    [
        ("optimize four-lane", "Convergence of the search"),
        ("optimize i94 --method ga --generations 5 --population 30", "Convergence of the search"),
        (
            "optimize tang-a --fitness simulation --generations 1 --replications 4",
            "Distribution of the total cost",
        ),
        ("optimize tang-two-lane", "Queue"),
        ("evaluate tang-b B2", "The two routes"),
        ("compare tang-a A1-3 --replications 20", "Arrivals and departures at the longest queue"),
        ("compare tang-b --set mainline.traffic.aadt=0 --replications 2", "Queue"),
        ("sweep tang-b --vary project.max_duration=10,40,64 --vary detour.enabled=true,false", "Least cost"),
        ("frontier tang-a --set project.interval=1", "Cost against duration"),
        ("rank tang-b B1-1 B2", "The plans side by side"),
        ("windows i94", "Lane closure chart"),
        ("counts c.csv", "Weekly profile"),
        ("reproduce", "Saving on the published schedules"),
    ],
)
def test_every_report_draws_offline_with_titled_axes(page, cli, line, title):
    Path("c.csv").write_text(
        "time,volume\n" + "".join(f"2024-03-11 {hour}:00,{hour}\n" for hour in range(24)), encoding="utf-8"
    )
    titles = opened(page, cli, *line.split())
    assert title in titles
    assert page.locator(".xtitle").count() == len(titles)
    assert f"wzsim {wzsim.__version__}" in page.inner_text("body")


def test_the_replay_plays_pauses_and_scrubs_and_names_stay_text(page, cli):
    Path("s.csv").write_text(
        f"start_day,start_time,end_day,end_time,crew\n1,6:00,1,9:00,{NAME}", encoding="utf-8"
    )
    opened(
        page,
        cli,
        "simulate",
        "tang-b",
        "s.csv",
        "--set",
        "project.max_duration=9",
        "--replications",
        2,
        *HOSTILE,
    )
    assert page.inner_text("h1") == page.title() == NAME
    assert f"Closed, crew {NAME}" in page.locator(".legendtext").all_text_contents()
    assert page.locator("b").count() == 0

    def state():
        road = page.locator("[data-part=road]").evaluate("(canvas) => canvas.toDataURL()")
        return road, page.inner_text("[data-part=clock]")

    before = state()
    page.click("[data-part=play]")
    page.wait_for_function(
        "(was) => document.querySelector('[data-part=clock]').textContent > was", arg=before[1]
    )
    page.click("[data-part=play]")
    paused = state()
    page.wait_for_timeout(200)
    assert before[0] != paused[0] and state() == paused
    assert re.match(r"[1-9]\d+ queued, [1-9]\d+ on the detour", page.inner_text("[data-part=status]"))
    page.locator("[data-part=scrubber]").fill("0")
    assert state()[1].startswith("Day 1 05:30") and page.inner_text("[data-part=status]").startswith(
        "0 queued"
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tang-b", "tang-two-lane", "i94"])
def test_a_report_leads_with_the_cost_and_holds_what_repeats_it(cli, name):
    found = cli("optimize", name, "--set", "costs.idling=900", "--report", "r.html", "--json").json
    text = Path("r.html").read_text(encoding="utf-8")
    assert text.index(f"${found['cost']['total']:,.0f}") < text.index("<figure>") < text.index("<pre>")
    _, scenario, schedule = map(html.unescape, re.findall(r"<pre>(.*?)</pre>", text, re.DOTALL)[:3])
    Path("s.toml").write_text(scenario, encoding="utf-8")
    Path("s.csv").write_text(schedule, encoding="utf-8")
    assert cli("evaluate", "s.toml", "s.csv", "--json").json["cost"] == found["cost"]


def printed(page, paper, pages=""):
    if not shutil.which("pdftotext"):
        pytest.skip("Reading a printed page needs pdftotext, from Poppler.")
    page.pdf(path="r.pdf", format=paper, page_ranges=pages)
    return subprocess.check_output(["pdftotext", "-raw", "r.pdf", "-"], text=True)


def first_page(page, paper):
    return " ".join(printed(page, paper, "1").split())


def test_the_first_printed_page_is_the_decision_and_the_solver_comes_last(page, cli):
    opened(page, cli, "optimize", "four-lane", "--set", "variability.demand_cv=0.1", "--out", "found.json")
    found = json.loads(Path("found.json").read_text(encoding="utf-8"))
    chance = found["forecast"]["chance_over_limit"]["max_queue"]
    facts = [
        f"{len(found['closures'])} closures from",
        "Night",  # in the calendar's key
        f"${found['saving']:,.0f}",
        "0.75 mi",
    ]
    facts += [f"about {chance:.0%}" if chance >= 0.01 else "under 1%"]
    for paper in ("Letter", "A4"):
        text = first_page(page, paper)
        places = [text.index(fact) for fact in facts]
        assert places == sorted(places)
    assert page.locator("h2").all_text_contents() == [
        "The closures",
        "The costs",
        "The traffic",
        "Hour by hour",
        "What was assumed",
        "How the schedule was found",
        "To repeat this result",
    ]
    assert page.locator("#sheet tbody tr:not(.subheading)").count() == len(found["closures"]) + 1
    page.emulate_media(media="print")
    assert page.locator("#sheet table").evaluate("(table) => table.offsetWidth") <= 680


@pytest.mark.slow
def test_print_has_the_hourly_table_and_no_inputs_and_no_page_ends_in_a_heading(page, cli):
    opened(page, cli, "optimize", "i94")
    pages = [text.strip().splitlines() for text in printed(page, "Letter").split("\f") if text.strip()]
    headings = page.locator("h2, h3, caption, .gtitle, .subheading").all_text_contents()
    assert not {lines[-1] for lines in pages} & {heading.strip() for heading in headings}
    text = "\n".join(line for lines in pages for line in lines)
    assert "Closure 13, Mon 21 Jun" in text and "max_duration" not in text


@pytest.mark.slow
def test_the_way_to_the_replay_works(cli):
    cli("optimize", "tang-a", "--report", "r.html")
    text = Path("r.html").read_text(encoding="utf-8")
    _, scenario, schedule, command = map(html.unescape, re.findall(r"<pre>(.*?)</pre>", text, re.DOTALL)[:4])
    Path("scenario.toml").write_text(scenario, encoding="utf-8")
    Path("schedule.csv").write_text(schedule, encoding="utf-8")
    assert cli(*command.split()[1:], "--replications", 2).code == 0
    assert 'id="replay"' in Path("replay.html").read_text(encoding="utf-8")


def test_too_many_warnings_leave_the_first_page_whole_and_none_is_lost(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scenario = wzsim.load_scenario("tang-a", {"limits.max_delay": 9, "variability.demand_cv": 0.1})
    result = optimizer.compare(scenario, replications=20, workers=1)
    doubts = [f"Doubt {number}: {'The count of that Wednesday looks low. ' * 4}" for number in range(30)]
    blocks = with_warnings(describe_comparison(result), doubts)
    Path("r.html").write_text(
        report(result, "Resurfacing the northbound lanes " * 4, blocks), encoding="utf-8"
    )
    page.goto(Path("r.html").resolve().as_uri())
    for paper in ("Letter", "A4"):
        assert re.search(r"The details hold \d+ more warnings", first_page(page, paper))
    assert all(page.inner_text("body").count(f"Doubt {number}:") == 1 for number in range(30))


def test_names_stay_text_in_the_calendar_the_sheet_and_the_assumptions(page, cli):
    name = '"><b>x</b><img src=x>{{7*7}}'
    Path("<b>.csv").write_text("day,start,end,hours,crew\n1,20:00,23:00,5,M-3\n", encoding="utf-8")
    opened(page, cli, "evaluate", "tang-b", "<b>.csv")
    assert "<b>.csv: " in page.inner_text(".warnings") and not page.locator("b").count()
    opened(page, cli, "optimize", "tang-a", "--set", f"crews.3.name='{name}'")
    for part in ("#calendar", "#sheet", "#assumptions"):
        assert name in page.inner_text(part)
    assert any(name in bar.get_attribute("title") for bar in page.locator("#calendar .bar").all())
    assert page.locator("b, img").count() == 0

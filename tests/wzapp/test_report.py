import html
import re
from pathlib import Path

import pytest

import wzsim
from wzapp import figures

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
        ("optimize tang-two-lane", "Convergence of the search"),
        ("optimize i94 --method ga --generations 5 --population 30", "Convergence of the search"),
        (
            "optimize tang-a --fitness simulation --generations 1 --replications 4",
            "Distribution of the total cost",
        ),
        ("evaluate tang-b B2", "The two routes"),
        ("compare tang-a A1-3 --replications 20", "Arrivals and departures at the longest queue"),
        ("compare tang-b --set mainline.traffic.aadt=0 --replications 2", "Queue"),
        ("sweep tang-b --vary project.max_duration=10,40,64 --vary detour.enabled=true,false", "Least cost"),
        ("frontier tang-a --set project.interval=1", "Cost against duration"),
        ("windows i94", "Lane closure chart"),
        ("counts c.csv", "Weekly profile"),
        ("reproduce", "Saving on the published schedules"),
    ],
)
def test_every_report_draws_offline_with_titled_axes(page, cli, line, title):
    Path("c.csv").write_text(
        "time,volume\n" + "".join(f"2024-03-11 {hour}:00,{hour}\n" for hour in range(24))
    )
    titles = opened(page, cli, *line.split())
    assert title in titles
    assert page.locator(".xtitle").count() == len(titles)
    assert f"wzsim {wzsim.__version__}" in page.inner_text("body")


def test_the_replay_plays_pauses_and_scrubs_and_names_stay_text(page, cli):
    Path("s.csv").write_text(f"start_day,start_time,end_day,end_time,crew\n1,6:00,1,9:00,{NAME}")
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


@pytest.mark.parametrize("name", ["tang-b", "tang-two-lane", "i94"])
def test_a_report_leads_with_the_cost_and_holds_what_repeats_it(cli, name):
    found = cli("optimize", name, "--set", "costs.idling=900", "--report", "r.html", "--json").json
    text = Path("r.html").read_text()
    assert text.index(f"${found['cost']['total']:,.0f}") < text.index("<figure>") < text.index("<pre>")
    _, scenario, schedule = map(html.unescape, re.findall(r"<pre>(.*?)</pre>", text, re.DOTALL)[:3])
    Path("s.toml").write_text(scenario)
    Path("s.csv").write_text(schedule)
    assert cli("evaluate", "s.toml", "s.csv", "--json").json["cost"] == found["cost"]


def test_the_gap_between_the_cumulative_curves_is_the_queue():
    scenario = wzsim.load_scenario("tang-a")
    result = wzsim.evaluate(scenario, wzsim.load_schedule("A1-3", scenario))
    passed, arrived = figures.cumulative(result).data[-2:]
    assert max(arrived.y - passed.y) == pytest.approx(result.longest_queue)

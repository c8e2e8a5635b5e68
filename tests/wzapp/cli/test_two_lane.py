from pathlib import Path

import openpyxl
import pytest

import optimizer
import wzsim
from tests.county_road import JOB, ROAD, closed, county_road

SIGNAL = ("--set", "work_zone.control=signal", "--set", "work_zone.green_seconds=[45,30]")


def words(outcome):
    assert outcome.code == 0, outcome.err
    return " ".join(outcome.out.split())


def test_the_lengths_need_only_the_road(cli):
    Path("road.toml").write_text(ROAD, encoding="utf-8")
    Path("job.toml").write_text(ROAD + JOB, encoding="utf-8")
    limit = ("--set", "limits.max_delay=10")
    outcome = cli("windows", "road.toml", *limit, "--report", "road.html", "--out", "road.csv")
    (table,) = cli("windows", "job.toml", *limit, "--json").json["closed_lengths"]
    assert f"17:00-18:00 {' '.join(f'{day[17]:.2f}' for day in table['lengths'].values())}" in words(outcome)
    assert "fixed_length" not in outcome.out + outcome.err and "crew" not in outcome.out
    assert "Longest closed length" in Path("road.html").read_text("utf-8")
    assert f"mon,17,{table['lengths']['mon'][17]}" in Path("road.csv").read_text("utf-8")
    assert "mi that may be closed" in optimizer.windows("road.toml")._repr_html_()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ROAD + JOB.replace("work_zone.setup_cost = 500", ""), "setup_cost is missing"),
        (ROAD.replace("speed = 25", "sped = 25"), "sped"),
    ],
)
def test_other_gaps_in_the_file_are_still_refused(cli, text, message):
    Path("road.toml").write_text(text, encoding="utf-8")
    outcome = cli("windows", "road.toml")
    assert outcome.code == 2 and message in outcome.err


@pytest.mark.parametrize(
    "command", [("evaluate",), ("simulate", "--engine", "compiled", "--replications", "2")]
)
def test_a_result_gives_the_cycle_and_the_timing(cli, command):
    Path("job.toml").write_text(ROAD + JOB, encoding="utf-8")
    Path("plan.csv").write_text("start,end,crew\nMon 08:00,Mon 12:00,deck\n", encoding="utf-8")
    text = words(cli(command[0], "job.toml", "plan.csv", *command[1:], *SIGNAL, "--details"))
    assert "take up to 3.7 minutes" in text and "08:00-12:00 45 30 74 223" in text


@pytest.mark.filterwarnings("error::wzsim.InputWarning")
@pytest.mark.parametrize("name", ["sheet.xlsx", "sheet.csv"])
def test_the_closure_sheet_gives_the_cycle_and_reads_back(cli, name):
    Path("job.toml").write_text(ROAD + JOB, encoding="utf-8")
    Path("plan.csv").write_text("start,end,crew\nMon 08:00,Mon 12:00,deck\n", encoding="utf-8")
    words(cli("evaluate", "job.toml", "plan.csv", *SIGNAL, "--out", name))
    assert wzsim.load_schedule(name, county_road()) == (wzsim.Closure(8, 12, "deck"),)
    if name.endswith("csv"):
        assert Path(name).read_text("utf-8").split()[-1].endswith(",223.0")
    else:
        book = openpyxl.load_workbook(name)
        assert list(book["Signal timing"].values)[-1] == ("08:00-12:00", 45, 30, 74, 223)
        assert "Longest cycle (s)" in list(book["Closures"].values)[3]


def test_a_notebook_gives_the_timing():
    page = closed(county_road(control="signal", green_seconds=[45, 30]), (8, 12))._repr_html_()
    assert "(08:00-12:00): green 45 s, opposing green 30 s, all-red 74 s, cycle 223 s" in page

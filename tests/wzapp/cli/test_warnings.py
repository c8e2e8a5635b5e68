"""A doubt about the scenario reaches every output, and a file's name decides its format."""

import json
from pathlib import Path

import openpyxl
import pytest

import optimizer
import wzsim

COUNTS = Path(__file__).parents[3] / "examples" / "counts.csv"
SMALL = ("--set", "project.length=1", "--set", "project.max_duration=40")
SLIP = ("tang-a", *SMALL, "--set", "costs.night_factor=0.1")
WORDS = "costs.night_factor is 0.1, which is very unlikely"
WITH_OUT = [
    ("optimize",),
    ("evaluate", "plan.csv"),
    ("rank", "plan.csv"),
    ("frontier",),
    ("windows",),
    ("sweep", "--vary", "costs.idling=700,800", "--workers", "1"),
]
SIMULATING = [(name, "plan.csv", "--replications", "2", "--workers", "1") for name in ("simulate", "compare")]


@pytest.fixture
def run(cli):
    Path("plan.csv").write_text("day,start,end,crew\n1,19:00,23:45,M-3\n", encoding="utf-8")
    return lambda command, *flags: cli(command[0], *SLIP, *command[1:], *flags)


@pytest.mark.slow
@pytest.mark.parametrize("command", WITH_OUT + SIMULATING, ids=lambda command: command[0])
def test_every_command_tells_of_a_slip_once_in_its_text_and_its_json(run, command):
    assert run(command).text.count(WORDS) == 1
    outcome = run(command, "--json")
    assert sum(WORDS in each for each in outcome.json["warnings"]) == 1
    assert " ".join(outcome.err.split()).count(WORDS) == 1


@pytest.mark.slow
@pytest.mark.parametrize("command", [("optimize",), ("windows",)], ids=lambda command: command[0])
def test_the_report_and_the_workbook_hold_the_warnings(run, command):
    assert run(command, "--out", "out.xlsx", "--report", "out.html").code == 0
    told = WORDS.replace("costs.night_factor", "“Night work cost factor”")
    assert told in Path("out.html").read_text(encoding="utf-8")
    assert any(told in str(row) for sheet in openpyxl.load_workbook("out.xlsx") for row in sheet.values)


def test_the_holidays_are_named_with_their_dates(cli):
    line = ("optimize", "i94", "--set", "project.length=1", "--set", "limits.holidays=US-MN")
    assert "(Minnesota, United States): Juneteenth" in cli(*line, "--details").text
    assert list(cli(*line, "--json").json["holidays"]["dates"]) == ["2027-06-18", "2027-06-19"]


@pytest.mark.slow
@pytest.mark.parametrize("command", WITH_OUT, ids=lambda command: command[0])
def test_out_writes_json_for_that_name(run, command):
    printed = run(command, "--json", "--out", "out.JSON").json
    assert json.loads(Path("out.JSON").read_text(encoding="utf-8")) == printed


def test_a_count_and_a_series_are_saved_as_json_for_that_name(cli, run):
    printed = cli("counts", COUNTS, "--where", "Direction=NB", "--json", "--out", "week.json").json
    assert json.loads(Path("week.json").read_text(encoding="utf-8")) == printed
    assert run(("evaluate", "plan.csv"), "--series", "series.json").code == 0
    assert "demand" in json.loads(Path("series.json").read_text(encoding="utf-8"))[0]


@pytest.mark.parametrize(
    ("command", "flag", "name"),
    [
        *((command, "--out", "plan.pdf") for command in WITH_OUT),
        *(
            (("optimize",), "--out", name)
            for name in ("a.DOCX", "a.html", "a.tsv", "a.xls", "a.toml", "a.png")
        ),
        *((("optimize",), "--report", name) for name in ("a.pdf", "a.csv", "a.xlsx", "a.json", "a.txt")),
        (("optimize",), "--series", "a.parquet"),
        (("simulate", "plan.csv"), "--trips", "a.xml"),
    ],
)
def test_another_format_is_refused_before_the_search(run, monkeypatch, command, flag, name):
    monkeypatch.setattr(optimizer, "solve", lambda *_, **__: pytest.fail("The search began."))
    outcome = run(command, flag, name)
    assert outcome.code == 2 and name in outcome.err and "End the name in" in outcome.err
    assert not Path(name).exists()


@pytest.mark.parametrize("name", ["plan", "plan.txt", "plan.v2", "plan.json"])
def test_python_saves_under_a_plain_name_and_reads_it_back(tmp_path, name):
    scenario = wzsim.load_scenario("tang-a")
    schedule = wzsim.load_schedule("A1-3", scenario)
    wzsim.save_schedule(schedule, tmp_path / name, scenario)
    assert (tmp_path / name).read_text(encoding="utf-8").startswith("{") == name.endswith(".json")
    assert wzsim.load_schedule(tmp_path / name, scenario) == schedule
    with pytest.raises(wzsim.InputError, match="End the name in"):
        wzsim.save_schedule(schedule, tmp_path / "plan.pdf", scenario)


def test_a_schedule_saved_as_json_does_not_move_with_the_start(tmp_path):
    scenario = wzsim.load_scenario("tang-a")
    wzsim.save_schedule(wzsim.load_schedule("A1-3", scenario), tmp_path / "plan.json", scenario)
    with pytest.raises(wzsim.InputError, match="closure 1 was saved as"):
        wzsim.load_schedule(tmp_path / "plan.json", wzsim.load_scenario(scenario, {"project.start": "03:00"}))

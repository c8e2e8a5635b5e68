"""A report is passed on: it shows no folder of its author's, and gives no advice about flags."""

import html
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import openpyxl
import pytest
import typer.main

import wzsim
from wzapp.cli import app
from wzapp.cli.typed import to_paste
from wzsim.export.bare_names import BareNames
from wzsim.support import bundle

FILES = Path(__file__).parents[2] / "wzsim" / "readers" / "schedules" / "files"
COMMANDS = typer.main.get_command(app).commands
FOLDER = "my secret jobs"
QUICK = ("--replications", "2", "--workers", "1", "--engine", "compiled")
ARGUMENTS = {
    "optimize": ("@s.toml", "--set", "variability.demand_cv=0.1", "--out", "@o.csv", "--series=@series.csv"),
    "evaluate": ("@s.toml", "@plan.csv", "--set", 'mainline.traffic.counts="../my secret jobs/b/c.csv"'),
    "simulate": ("@s.toml", "@plan.csv", *QUICK),
    "compare": ("@s.toml", "@plan.csv", *QUICK),
    "calibrate": ("@i80.toml", "@past.csv", "@seen.csv", "--queue-speed", "30"),
    "strategies": ("@s.toml", "--workers", "1"),
    "rank": ("@s.toml", "@plan.csv", "@b/plan.csv", "--set", "variability.demand_cv=0.1"),
    "sweep": ("@s.toml", "--vary", "mainline.traffic.counts=@c.csv,@b/c.csv", "--workers", "1"),
    "frontier": ("@s.toml",),
    "windows": ("@s.toml",),
    "rates": ("@s.toml",),
    "permits": ("@district/rules.toml", "@district/segments.csv", "@district/requests.csv", "--workers", "1"),
    "policy": ("@district/rules.toml", "@district/segments.csv", "--workers", "1"),
    "finish": ("@s.toml", "--set", "weather.lost_share=0.1", "--workers", "1"),
    "season": ("@season.toml", "--workers", "1"),
    "reproduce": (),
    "counts": ("@c.csv",),
}


@pytest.fixture
def folder(tmp_path):
    """A count in UTC and in Windows-1252, and a schedule with a cancelled row: each is named in a warning."""
    folder = tmp_path / FOLDER
    (folder / "b").mkdir(parents=True)
    rows = [
        f"2026-06-{day:02}T{hour:02}:00Z,{300 + hour * 70 + day}" for day in range(1, 8) for hour in range(24)
    ]
    for place in (folder, folder / "b"):
        (place / "c.csv").write_text("\n".join(["Time,Volume à l'est", *rows]), encoding="cp1252")
        shutil.copy(FILES / "sched_cancelled.csv", place / "plan.csv")
    text = (FILES / "dated.toml").read_text(encoding="utf-8").replace("= 168", "= 36")
    text = re.sub("volumes = .*", lambda _: f"counts = '{folder / 'c.csv'}'", text)
    text += "[[strategies]]\nname = 'As it is'\n"
    text += (
        f"[[strategies]]\nname = 'Other'\nset = {{ mainline.traffic.counts = '{folder / 'b' / 'c.csv'}' }}\n"
    )
    (folder / "s.toml").write_text(text, encoding="utf-8")
    shutil.copy(bundle.scenarios()["i80"], folder / "i80.toml")
    shutil.copy(bundle.schedules()["i80-closures"], folder / "past.csv")
    shutil.copy(bundle.observations()["i80-queues"], folder / "seen.csv")
    shutil.copytree(Path(__file__).parents[3] / "examples" / "district", folder / "district")
    (folder / "season.toml").write_text('jobs = ["s.toml"]', encoding="utf-8")
    return folder


def test_every_command_with_a_report_is_tried():
    reporting = {
        name for name, each in COMMANDS.items() if any("--report" in one.opts for one in each.params)
    }
    assert reporting == set(ARGUMENTS)


@pytest.mark.slow
@pytest.mark.parametrize("command", ARGUMENTS)
def test_a_report_has_no_path_and_no_advice_about_flags(cli, folder, command):
    arguments = [each.replace("@", f"{folder}/") for each in ARGUMENTS[command]]
    outcome = cli(command, *arguments, "--report", folder / "r.html")
    assert outcome.code == 0, outcome.err
    page = (folder / "r.html").read_text(encoding="utf-8")
    assert "secret" not in page and folder.parent.name not in page
    body = re.sub("(?s)<(script|style)>.*?</\\1>|<pre>wzsim .*?</pre>", "", page)
    assert re.findall(r".{30}\s--[a-z]+", body) == []
    if command == "policy":  # its page is for contractors, so it has no command to repeat
        return
    words = shlex.split(re.search("<pre>(wzsim .*?)</pre>", html.unescape(page))[1])
    assert words[:2] + words[-2:] == ["wzsim", command, "--report", "r.html"]


def test_the_terminal_keeps_the_advice_and_the_report_the_fact(cli, folder):
    outcome = cli(
        "rank",
        folder / "s.toml",
        folder / "plan.csv",
        folder / "b/plan.csv",
        "--report",
        "r.html",
        "--details",
    )
    page = Path("r.html").read_text(encoding="utf-8")
    assert "--timezone" in outcome.text and "c.csv: The times are in UTC" in page
    assert ">plan (2).csv</td>" in page
    command, scenario = re.findall("(?s)<pre>(.*?)</pre>", html.unescape(page))[:2]
    assert command == 'wzsim rank s.toml plan.csv "plan (2).csv" --report r.html --details'
    assert tomllib.loads(scenario)["mainline"]["traffic"]["source"]["file"] == "c.csv"


def test_a_windows_path_goes_also_as_toml_quotes_it():
    names = BareNames([r"C:\Users\eng\c.csv"])
    assert names.within([r"C:\Users\eng\c.csv: odd", r'"C:\\Users\\eng\\c.csv"']) == ["c.csv: odd", '"c.csv"']


@pytest.mark.parametrize(
    ("word", "pasted"),
    [
        ("project.length=8", "project.length=8"),
        ("R&D plan.csv", '"R&D plan.csv"'),
        ("a.b=1,2", '"a.b=1,2"'),
        ('limits.windows=["Mon 20:00-06:00"]', "\"limits.windows=['Mon 20:00-06:00']\""),
    ],
)
def test_one_spelling_suits_every_shell(word, pasted):
    assert to_paste(["wzsim", "--set", word]) == {"The command": f"wzsim --set {pasted}"}


@pytest.mark.parametrize(
    ("word", "prompt", "powershell"),
    [
        ("name=Main St's $5 job", '^"name=Main St\'s $5 job^"', "'name=Main St''s $5 job'"),
        ('name=12" pipe', '^"name=12\\^" pipe^"', '--% "name=12\\" pipe"'),
    ],
)
def test_each_shell_gets_its_own_where_none_does(word, prompt, powershell):
    *windows, posix = to_paste(["wzsim", word]).values()
    assert windows == [f"wzsim {prompt}", f"wzsim {powershell}"] and shlex.split(posix) == ["wzsim", word]


def test_a_workbook_names_a_count_file_without_its_folder(tmp_path):
    count = tmp_path / "=count.csv"
    count.write_text(
        "Date,Time,Volume\n"
        + "".join(f"2026-06-{1 + h // 24:02},{h % 24}:00,{200 + h}\n" for h in range(168))
    )
    scenario = wzsim.load_scenario("tang-a", {"mainline.traffic": {"counts": str(count)}})
    wzsim.save_schedule([wzsim.Closure(19, 31, "M-3")], tmp_path / "plan.xlsx", scenario)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    text = " ".join(str(value) for sheet in book for row in sheet.values for value in row)
    assert "counted in =count.csv" in text
    assert tmp_path.name not in text

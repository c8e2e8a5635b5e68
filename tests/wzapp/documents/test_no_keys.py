"""Nothing that a contractor or a manager reads has a scenario's key in it, or a flag."""

import html
import re
from pathlib import Path

import pytest
from openpyxl import load_workbook

from wzsim.scenario.declaration import keys_under
from wzsim.scenario.derived import Tables
from wzsim.scenario.wording import for_reader
from wzsim.support import bundle
from wzsim.support.messages import say

DISTRICT = Path(__file__).parents[3] / "examples" / "district"
NAMES = [name.split(".") for name, _ in keys_under(Tables)]
DOTTED = {rf"{name[-2].removesuffix('[]')}(?:\[\d+]|\.[\w-]+)?\.{name[-1]}" for name in NAMES if name[1:]}
BARE = {name[-1] for name in NAMES if "_" in name[-1]}
KEY = re.compile(rf"\b(?:{'|'.join(sorted(DOTTED | BARE))})\b|(?<!\S)--[a-z][a-z-]+")
PLAN = {"i80": "i80-closures", "tang-a": "A1-3", "tang-b": "B2", "tang-two-lane": "two-lane"}
DOUBTFUL = {
    "tang-a": "limits.max_queue=0.01 mainline.lanes=2 limits.max_delay=1 project.max_duration=30 "
    "project.min_closure=12 limits.windows=['9:00-3:00'] project.use_crews=['M-1'] limits.max_closure=13 "
    "limits.max_closure_length=0.5 limits.max_continuous=14 limits.max_lane_volume=100 "
    "costs.night_hours=['7:00','5:00'] limits.reliability=0.9 costs.value_of_time=900 "
    "project.start=2027-07-04",
    "tang-b": "drivers.informed=0.5 drivers.news_delay=5 detour.length=1 costs.target_duration=2 "
    "costs.incentive=100 costs.lane_rental=[{when='3:00-6:00',rate=50}] "
    "project.start='2027-07-04' limits.blackout_dates=['2026-01-01'] project.not_before='2027-07-01'",
    "tang-two-lane": "conventions=standard work_zone.control=signal work_zone.green_seconds=10 "
    "project.start=2027-07-04",
    "i80": "drivers.patience=[0,0] uncertainty.other_roads=many costs.user_weight=0.5",
}


def words(path):
    """What a file shows. A report's folded inputs are for the engineer."""
    if path.suffix == ".xlsx":
        rows = (row for sheet in load_workbook(path) for row in sheet.values)
        return "\n".join(str(cell) for row in rows for cell in row)
    text = path.read_text(encoding="utf-8").replace("\n ", "" if path.suffix == ".ics" else "\n ")
    figures = re.findall(r"^drawFigures\(.*", text, re.MULTILINE)
    text = re.sub(r'(?s)<(script|style)>.*?</\1>|<details id="inputs">.*?</details>', "", text)
    return html.unescape(" ".join([re.sub("<[^>]*>", " ", text), *figures]))


def keys_written(cli, *arguments):
    outcome = cli(*arguments)
    assert outcome.code == 0, outcome.err
    written = {path.name: words(path) for path in Path().iterdir()}
    assert written
    return [
        f"{name}: {text[max(0, found.start() - 60) : found.end() + 40]}"
        for name, text in written.items()
        for found in KEY.finditer(text)
    ]


def test_the_search_finds_keys_however_they_are_written():
    text = "limits.windows, crews[2].speed, crews.fast.speed, max_queue and --within, at its speed. Limits."
    assert len(KEY.findall(text)) == 5


def test_a_reader_gets_labels_and_no_advice_to_set_a_key():
    told = say(
        "`crews[2].unit_time` is {:g h@}, over `limits.max_closure`. Check it<, or add `--rate`|>. "
        'To allow it, `set conventions = "standard"`. Or give `weather.lost_share`. See `detour.length`.',
        30,
    )
    assert for_reader(told) == (
        "“Time for work” of crew 2 is 30 h, over “Longest closure”. Check it. See “Detour length”."
    )
    assert for_reader("A crew named limits.windows") == "A crew named limits.windows"
    assert for_reader(say("Add `--rate`.")) == ""


@pytest.mark.slow
@pytest.mark.parametrize("name", bundle.scenarios())
def test_a_bundled_scenarios_documents(cli, name):
    command = ["evaluate", name, PLAN[name]] if name in PLAN else ["optimize", name]
    files = "--out o.xlsx --contractor-sheet c.html --report r.html --hourly h.xlsx"
    assert keys_written(cli, *command, *files.split()) == []


@pytest.mark.slow
@pytest.mark.parametrize("name", DOUBTFUL)
@pytest.mark.parametrize(
    "files",
    [
        "--out o.xlsx --contractor-sheet c.html --report r.html --hourly h.xlsx",
        "--contractor-sheet c.xlsx",
        "--contractor-sheet c.csv --out o.ics",
    ],
)
def test_the_documents_of_a_schedule_with_many_faults(cli, name, files):
    command = ["evaluate", name, PLAN[name], *(f"--set={setting}" for setting in DOUBTFUL[name].split())]
    assert KEY.search(cli(*command, "--details").out)
    assert keys_written(cli, *command, *files.split()) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "optimize i94 --set weather.lost_share=0.2 --set limits.on_time=0.8 --set costs.user_weight=0.5",
        "optimize tang-a --method ga --generations 2 --population 20",
        "finish tang-a A1-3 --set weather.lost_share=0.2 --workers 1",
        "strategies interstate --workers 1",
        "rank tang-b B1-1 B2",
        "sweep tang-b --vary project.max_duration=10,40,64 --vary detour.enabled=true,false --workers 1",
        "frontier tang-a --set project.interval=1",
        "windows i94",
        "windows tang-two-lane --set limits.max_delay=5",
        "rates i94",
        "rates interstate --set costs.user_weight=0.5",
        "permits @rules.toml @segments.csv @requests.csv --workers 1",
        "policy @rules.toml @segments.csv --workers 1",
        "season @season.toml --workers 1",
    ],
)
def test_a_studys_documents(cli, line):
    arguments = [DISTRICT / word[1:] if word[0] == "@" else word for word in line.split()]
    is_for_people = arguments[0] in ("optimize", "strategies", "rates", "permits", "policy")
    assert keys_written(cli, *arguments, "--report", "r.html", *["--out=o.xlsx"] * is_for_people) == []

"""The installed `wzsim.exe`, as it is typed into cmd.exe, with its output in the legacy code page."""

import json
import locale
import re
import shutil
import subprocess
from pathlib import Path

import pytest

COUNTS = Path(__file__).parents[1] / "examples" / "counts.csv"
FEW = "--replications 2 --workers 1"
SMALL = "--set project.length=1 --set conventions=standard"
PLACE = (
    "--set project.timezone=America/Chicago --set location.road=I-94 --set location.direction=westbound "
    "--set location.agency=Agency --set location.closed_side=right "
    '--set "location.coordinates=[[-93.1,44.95],[-93.2,44.96]]"'
)
SAVED = r"(?:--out|--key|--report|--series|--trips|--rental|--contractor-sheet|--init|^init|>) (\S+)"
SITTINGS = {
    "help": ["--help > help.txt", "scenarios > list.txt"],
    "init": [
        "init été.toml --units us",
        "optimize été.toml --out été.csv --report été.html --series queue.csv",
        "evaluate été.toml été.csv --out été.xlsx",
        "rank été.toml été.csv été.xlsx --out ranks.csv",
    ],
    "counts": [
        "counts counts.csv --where Direction=NB --init counted.toml --out week.csv --report counts.html",
        "windows counted.toml --out windows.xlsx --report windows.html",
    ],
    "expected": [
        "optimize i94 --fitness expected --out plan.xlsx --report plan.html",
        "evaluate i94 plan.xlsx --out plan.json",
    ],
    "handing over": [
        f"optimize i94 {PLACE} --out plan.ics --contractor-sheet sheet.html",
        f"evaluate i94 plan.ics {PLACE} --strict --out plan.geojson",
        f"evaluate i94 plan.geojson {PLACE} --strict",
    ],
    "genetic": [
        f"optimize tang-b {SMALL} --fitness simulation --population 8 --generations 2 {FEW} --out plan.csv"
    ],
    "simulate": [
        f"simulate tang-b B1-3 --engine compiled {FEW} --report simulation.html --trips trips.csv",
        f"simulate tang-two-lane two-lane --engine simpy {FEW} --series queue.xlsx",
    ],
    "compare": [f"compare tang-b {SMALL} {FEW} --report comparison.html"],
    "sweep": ["sweep tang-b --vary mainline.traffic.aadt=30000:40000:10000 --workers 1 --out sweep.csv"],
    "frontier": [f"frontier tang-b {SMALL} --out frontier.csv --report frontier.html"],
    "finish": ["finish i94 --set weather.lost_share=0.1 --workers 1 --out finish.csv --report finish.html"],
    "policy": ["policy rules.toml segments.csv --workers 1 --out hours.xlsx --report hours.html"],
    "season": ["season season.toml --workers 1 --out season.csv --report season.html"],
    "rates": ["rates i94 --out rates.xlsx --report rates.html --rental rental.toml"],
    "permits": ["permits rules.toml segments.csv requests.csv --workers 1 --out answers.xlsx"],
    "strategies": ["strategies interstate --workers 1 --time-limit 2 --out ways.xlsx --report ways.html"],
    "calibrate": ["calibrate i80 i80-closures i80-queues --out fitted.toml --report fit.html"],
    "homework": [
        "homework roster.csv --lessons 1 --out sheets.html --key key.csv",
        "homework roster.csv --lessons 1 --mark answers.csv --out marks.xlsx",
    ],
    "reproduce": ["reproduce > tables.txt"],
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Its name has a space, a letter of the code page and a letter outside it."""
    assert locale.getencoding() == "cp1252"
    folder = tmp_path / "Chaussée Łomża"
    folder.mkdir()
    shutil.copy(COUNTS, folder)
    shutil.copytree(COUNTS.parent / "district", folder, dirs_exist_ok=True)
    shutil.copytree(COUNTS.parent / "class", folder, dirs_exist_ok=True)
    monkeypatch.chdir(folder)
    return folder


def wzsim(line):
    """What the command prints into a pipe."""
    done = subprocess.run(f"wzsim {line}", shell=True, capture_output=True, encoding="cp1252")
    assert done.returncode == 0 and "Traceback" not in done.stderr, f"wzsim {line}\n{done.stderr}"
    return done.stdout


@pytest.mark.parametrize("name", SITTINGS)
def test_the_commands_run_and_save_their_files(name):
    for line in SITTINGS[name]:
        wzsim(line)
        for saved in re.findall(SAVED, line):
            assert Path(saved).stat().st_size > 0, line


def test_a_schedule_costs_what_it_does_on_linux_and_reads_back(folder):
    found = json.loads(wzsim(f'optimize tang-b --json --out "{folder / "the plan.csv"}"'))
    priced = json.loads(wzsim('evaluate tang-b "the plan.csv" --json'))
    assert round(found["cost"]["total"]) == round(priced["cost"]["total"]) == 141_082


def test_a_letter_outside_the_code_page_stops_no_output_and_is_kept_in_files():
    line = 'evaluate tang-b B1-3 --set "name=Chaussée Łomża"'
    wzsim(f"{line} --report page.html > said.txt")
    assert "Chaussée ?om?a" in Path("said.txt").read_text(encoding="cp1252")
    assert "Chaussée Łomża" in Path("page.html").read_text(encoding="utf-8")
    assert "Chaussée ?om?a" in wzsim(f"{line} | more")

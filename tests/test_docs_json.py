"""The manual's page on JSON names the keys that the commands print."""

import re
import shutil

import pytest
from typer.main import get_group

from docs_build.pages import DOCS, ROOT
from wzapp.cli import app

SMALL = "tang-b --set project.length=1"
FEW = "--replications 2 --engine compiled --workers 1"
WEATHER = "--set weather.lost_share=0.1"
RUNS = {
    "evaluate": "tang-b B1-3 --set conventions=standard --diversion system",
    "optimize": f"i94 {WEATHER} --set project.start=2027-06-07 --set limits.holidays=US --workers 1",
    "simulate": f"tang-b B1-3 {FEW}",
    "compare": f"tang-b B1-3 {FEW}",
    "finish": f"i94 {WEATHER} --workers 1",
    "strategies": "interstate --time-limit 1 --workers 1",
    "rank": "tang-b B1-3",
    "frontier": SMALL,
    "sweep": f"{SMALL} --vary mainline.traffic.aadt=30000,40000 --workers 1",
    "season": "district/season.toml --workers 1",
    "windows": "i94",
    "rates": "i94",
    "policy": "district/rules.toml district/segments.csv --workers 1",
    "permits": "district/rules.toml district/segments.csv district/requests.csv --workers 1",
    "calibrate": "i80 i80-closures i80-queues",
    "counts": "counts.csv --where Direction=NB",
    "scenarios": "",
    "reproduce": "",
}
PRICING = ("evaluate", "optimize", "simulate")


def names_in(text):
    return set(re.findall(r"`(\w+)`", text))


def keys_within(value):
    if isinstance(value, dict):
        return set(value) | keys_within(list(value.values()))
    return set().union(*map(keys_within, value)) if isinstance(value, list) else set()


def parts_of_the_page():
    """The opening, and the text under each heading or in each command's row."""
    opening, *sections = (DOCS / "reference/json.md").read_text(encoding="utf-8").split("\n## ")
    parts = {heading.strip("`"): text for heading, text in (section.split("\n", 1) for section in sections)}
    return opening, parts | dict(re.findall(r"(?m)^\| `(\w+)` \|(.*)", parts["Other commands"]))


def test_every_command_that_prints_json_is_run():
    commands = get_group(app).commands.values()
    printing = {command.name for command in commands for flag in command.params if "--json" in flag.opts}
    assert printing == set(RUNS)


@pytest.mark.slow
@pytest.mark.parametrize(
    "commands", [PRICING, *((name,) for name in RUNS if name not in PRICING)], ids="-".join
)
def test_the_page_names_all_the_keys_that_are_printed_and_no_others(cli, commands):
    shutil.copytree(ROOT / "examples", ".", dirs_exist_ok=True)
    opening, parts = parts_of_the_page()
    shared = names_in(parts["Priced schedules"]) - set(PRICING) if commands == PRICING else set()
    all_printed = set()
    for command in commands:
        printed = cli(command, *RUNS[command].split(), "--json").json
        own = names_in(parts.get(command, ""))
        keys = {key.removesuffix("_ci95") if key.startswith("chance") else key for key in printed}
        assert keys - own - shared - names_in(opening) == set(), command
        assert own - keys_within(printed) == set(), command
        all_printed |= keys_within(printed)
    assert shared - all_printed == set()

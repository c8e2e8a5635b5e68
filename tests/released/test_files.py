"""The second promise: scenario and schedule files that a release saved or read open whole.

Each folder under `files` is named for a release. `NAME.json` holds what that release read from
`NAME.toml` and `NAME.csv`, and the agency's cost of that schedule. None of these files may be edited.
"""

import json
from pathlib import Path

import pytest

import wzsim

FILES = Path(__file__).parent / "files"
SCENARIOS = sorted(FILES.glob("*/*.toml"))


def holds(whole, part):
    """Whether every value of `part` is in `whole`, which may have gained keys."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_saved_files_open_whole(path, tmp_path):
    then = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
    scenario = wzsim.load_scenario(path)
    assert holds(scenario.model_dump(mode="json"), then["scenario"])
    schedule = wzsim.load_schedule(path.with_suffix(".csv"), scenario)
    assert [[each.start, each.end, each.crew] for each in schedule] == then["schedule"]
    assert wzsim.evaluate(scenario, schedule).cost.agency == pytest.approx(then["agency"], abs=0.01)
    wzsim.save_schedule(schedule, tmp_path / "again.csv", scenario)
    assert wzsim.load_schedule(tmp_path / "again.csv", scenario) == schedule


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["55-hours.csv", "55-hours.xlsx"])
def test_a_saved_closure_from_monday_night_to_thursday_morning_opens_unbroken(name):
    """Its dates and times could also be read as three nights. `wzsim evaluate i94 --out` saved it."""
    schedule = wzsim.load_schedule(FILES / "2b7c123" / name, wzsim.load_scenario("i94"))
    assert schedule == (wzsim.Closure(1, 56, "standard"),)


def test_every_release_has_its_files():
    assert {path.parent.name for path in SCENARIOS} >= {"44c3595"}

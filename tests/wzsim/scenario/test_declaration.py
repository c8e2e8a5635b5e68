"""A key is declared once, and everything that shows it follows."""

import json
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import wzsim
from wzapp.cli.starter import starter_scenario
from wzsim.export.assumptions import assumptions
from wzsim.scenario.declaration import key_named, keys_under
from wzsim.scenario.wording import key_label, key_with_unit
from wzsim.support import bundle

ROOT = Path(__file__).parents[3]
NEW_KEY = '''
    sign_distance: Amount = optional(0.5, "First warning sign", LENGTH, Range(0.1, 2))
    """How far ahead of the taper it stands."""
'''
NEW_TABLE = '''
class Snow(Section):
    stormy: float = optional(0.0, "Days of snow", SHARE)
    """The share on which nobody can work."""


'''
SHOW_EVERYWHERE = """
import json, runpy, sys, wzsim
from wzapp.cli.starter import starter_scenario
from wzapp.planner.draft import Draft
from wzapp.planner.fields import unplaced
from wzsim.export.assumptions import assumptions
from wzsim.scenario.checks.ranges import out_of_range
from wzsim.scenario.wording import key_with_unit

scenario = wzsim.load_scenario(sys.argv[2], {"work_zone.sign_distance": 1500, "snow.stormy": 0.2})
draft = Draft.of(scenario)
draft.convert("metric")
docs = runpy.run_path(sys.argv[1])
print(json.dumps({
    "ranges": {finding.key: finding.text for finding in out_of_range(scenario)},
    "form": {field.title("us", False): field.help for field in unplaced(draft.rows)},
    "metric": draft.tables()["work_zone"]["sign_distance"],
    "starter": starter_scenario("us"),
    "assumptions": assumptions(scenario),
    "axis": key_with_unit(scenario, "work_zone.sign_distance"),
    "docs": docs["page"](),
}))
"""


def insert(path, before, text):
    source = path.read_text("utf-8")
    assert before in source
    path.write_text(source.replace(before, text + before, 1), "utf-8")


@pytest.mark.slow
def test_a_new_key_and_a_new_table_need_only_their_declarations(tmp_path):
    for package in ("wzsim", "wzapp", "optimizer"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    keys = tmp_path / "wzsim" / "scenario" / "keys"
    insert(keys / "work_zone.py", "    truck_pce:", NEW_KEY)
    insert(keys / "top_level.py", "class TopLevel", "from wzsim.scenario.units import SHARE\n" + NEW_TABLE)
    insert(keys / "top_level.py", "    drivers:", "    snow: Snow = Snow()\n")
    command = [
        sys.executable,
        "-c",
        SHOW_EVERYWHERE,
        ROOT / "docs_build" / "keys.py",
        bundle.locate("i94", bundle.scenarios()),
    ]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    shown = json.loads(run.stdout)
    assert "If you mean 1,500 feet, that is 0.2841 mi" in shown["ranges"]["work_zone.sign_distance"]
    assert shown["form"] == {
        "First warning sign (miles)": "How far ahead of the taper it stands.",
        "Days of snow (%)": "The share on which nobody can work.",
    }
    assert shown["metric"] == round(1500 * 1.609344, 2)
    assert re.search(r"# sign_distance = 0.5 +# First warning sign \(miles\)", shown["starter"])
    assert "# [snow]\n# stormy = 0" in shown["starter"]
    assert "First warning sign: 1,500 mi." in shown["assumptions"]["Work zone"]
    assert "Days of snow: 20%." in shown["assumptions"]["Road"]
    assert shown["axis"] == "First warning sign (miles)"
    assert "| `sign_distance` | km or miles | 0.5 | **First warning sign.** How far" in shown["docs"]
    assert "## `[snow]`" in shown["docs"]


def test_every_key_has_a_label_and_help():
    keys = {name: key for name, key in keys_under(wzsim.Scenario) if not key.inner and ".source." not in name}
    assert [name for name, key in keys.items() if not (key.about.label and key.paragraphs[0])] == []


def test_a_crews_speed_has_the_work_zones_unit_range_and_help():
    crews, zones = (key_named(wzsim.Scenario, name) for name in ("crews[2].speed", "work_zone.speed"))
    assert crews.about.measure is zones.about.measure
    assert crews.about.usual is zones.about.usual
    assert crews.paragraphs == zones.paragraphs


@pytest.mark.parametrize(
    ("key", "settings", "unit"),
    [
        ("project.length", {}, "lane-miles"),
        ("project.length", {"work_zone.fixed_length": 0.2}, "crew-hours"),
        ("crews.speed.unit_time", {}, "hours per lane-mile"),
        ("detours.2.speed", {}, "mph"),
        ("project.max_duration", {}, "hours"),
        ("work_zone.lateral_clearance", {}, "feet"),
    ],
)
def test_an_axis_has_the_unit_that_a_file_takes(key, settings, unit):
    scenario = wzsim.load_scenario("i94", {"units": "us", **settings})
    assert key_with_unit(scenario, key) == f"{key_label(key)} ({unit})"


def test_a_key_with_no_sentence_is_listed_unless_it_has_its_default():
    listed = "Cars that one truck equals: 3."
    assert listed in assumptions(wzsim.load_scenario("i94", {"work_zone.truck_pce": 3}))["Work zone"]
    assert "truck equals" not in str(assumptions(wzsim.load_scenario("i94", {"work_zone.truck_pce": 2})))


@pytest.mark.parametrize("units", ["us", "metric"])
def test_each_commented_key_of_the_starter_is_valid_toml_under_its_own_table(units):
    switched_on = re.sub(r"(?m)^# (?=\[+[\w.]+]+$|\w+ = (?!\.\.\.))", "", starter_scenario(units))
    tables = tomllib.loads(switched_on)
    del tables["costs"]["lane_rental"], tables["detour"]["traffic"], tables["mainline"]["traffic"]
    for name in ("project", "mainline", "work_zone", "costs", "limits", "detour", "location", "drivers"):
        assert [key for key in tables[name] if not key_named(wzsim.Scenario, f"{name}.{key}")] == []
    assert tables["limits"]["max_queue"] == {"us": 0.75, "metric": 1.2}[units]


@pytest.mark.filterwarnings("ignore::wzsim.InputWarning")
@pytest.mark.parametrize("units", ["us", "metric"])
def test_the_starters_segment_and_ramp_make_a_corridor_once_switched_on(units, tmp_path):
    blocks = starter_scenario(units).split("\n\n")
    for position, block in enumerate(blocks):
        if re.search(r"(?m)^# \[\[(segments|ramps)]]", block):
            blocks[position] = re.sub(r"(?m)^# (?=\[\[|\w+ = )", "", block)
    (tmp_path / "s.toml").write_text(re.sub(r"(?m)^length = .*", "", "\n\n".join(blocks)), "utf-8")
    scenario = wzsim.load_scenario(tmp_path / "s.toml")
    assert scenario.project.length == {"us": 5, "metric": 8}[units]
    assert scenario.ramps[0].traffic.split[0] == 1

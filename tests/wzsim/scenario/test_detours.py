"""Each of several detours is read, doubted and saved as a lone one is."""

import shutil
from pathlib import Path

import pytest

import wzsim
from tests.cases import with_detours
from wzsim.export.assumptions import assumptions
from wzsim.export.scenario_file import scenario_toml

COUNT = Path(__file__).parents[1] / "readers" / "counts" / "files" / "tube_48h.csv"


@pytest.mark.parametrize("entry", ["detours.2", "detours[2]", "detours.mill street"])
def test_a_detour_is_set_by_its_number_or_its_name(entry):
    scenario = wzsim.load_scenario(with_detours(), {f"{entry}.capacity": 650})
    assert [each.capacity for each in scenario.detours] == [900, 650]


@pytest.mark.parametrize(
    ("source", "key", "message"),
    [
        (with_detours(), "detour.capacity", "like detours.1.capacity"),
        (with_detours(), "detours.3.capacity", "names no entry '3'"),
        (with_detours(), "detours.2.speed", r"detours\[2].speed is .* which cannot be"),
        ("tang-b", "detours.1.capacity", "like detour.capacity"),
    ],
)
def test_a_mistake_names_its_key(source, key, message):
    with pytest.raises(wzsim.InputError, match=message):
        wzsim.load_scenario(source, {key: 900})


@pytest.mark.parametrize(
    ("key", "value", "doubt"),
    [
        ("capacity", 20_000, "capacity is 20,000"),
        ("length", 2, "length is so short"),
        ("traffic.volumes", [2000] * 24, "traffic peaks at 2,000"),
        ("traffic.factor", 3, "traffic.factor is 3"),
    ],
)
def test_a_doubt_names_its_detour(key, value, doubt):
    with pytest.warns(wzsim.InputWarning, match=rf"detours\[2]\.{doubt}"):
        with_detours(2, {f"detours.2.{key}": value})


@pytest.mark.filterwarnings("ignore::wzsim.InputWarning")
def test_a_detours_count_is_read_judged_and_saved(tmp_path):
    count = shutil.copy(COUNT, tmp_path)
    scenario = with_detours(2, {"detours.2.traffic.counts": str(count), "detours.2.capacity": 100})
    assert list(scenario.count_sources) == ["detours[2].traffic"]
    assert "detours[2].traffic.counts: the busiest hour" in " ".join(wzsim.evaluate(scenario, []).warnings)
    Path(count).unlink()
    (tmp_path / "saved.toml").write_text(scenario_toml(scenario))
    assert wzsim.load_scenario(tmp_path / "saved.toml").model_dump() == scenario.model_dump()


def test_a_lone_detour_is_saved_as_one():
    text = scenario_toml(wzsim.load_scenario("tang-b"))
    assert "[detour]" in text and "detours" not in text


@pytest.mark.parametrize(("key", "value"), [("drivers.informed", 0.5), ("drivers.perception_sd", 2)])
def test_the_dissertations_conventions_say_that_they_take_drivers_as_alike(key, value):
    with pytest.warns(wzsim.InputWarning, match=f"{key} is used only by the simulation"):
        wzsim.load_scenario("tang-b", {key: value})


def test_the_assumptions_give_each_detour_and_the_drivers():
    said = assumptions(with_detours())
    frontage, mill = said["Road"][-2:]
    assert "Frontage Road" in frontage and "trucks" not in frontage
    assert "Mill Street" in mill and mill.endswith("It bars trucks.")
    traffic = " ".join(said["Traffic"])
    assert "Mill Street already carries 4,800" in traffic and "deviation of 2 min" in traffic

import pytest

import wzsim
from wzsim import InputError, InputWarning
from wzsim.readers.scenarios.load import parse_value
from wzsim.support import bundle

TEXT = bundle.scenarios()["tang-b"].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("project.lenght", 5, "project.lenght is not a known key. Did you mean 'length'?"),
        ("project.idling", 5, "Did you mean 'costs.idling'?"),
        ("project.length", "5", "project.length must be a number, not '5'"),
        ("project.length", True, "project.length must be a number, not true"),
        ("project.length", 0, "project.length must be above 0"),
        ("costs.idling", -1, "costs.idling must be at least 0"),
        ("costs.idling", float("nan"), "costs.idling must be"),
        ("mainline.speed", float("inf"), "mainline.speed must be"),
        ("mainline.traffic.percent", [4] * 25, "mainline.traffic.percent has 25 values"),
        ("mainline.traffic.percent", [1] * 24, "mainline.traffic.percent adds up to 24"),
        ("mainline.traffic.split.3", 1.5, "mainline.traffic.split[3] must be at most 1"),
        (
            "mainline.traffic",
            {"aadt": 1, "volumes": [1] * 24},
            "mainline.traffic.aadt cannot stand beside volumes",
        ),
        ("mainline.traffic.aadt", 400_000, "never clear"),
        ("work_zone.capacity", 5000, "work_zone.capacity is 5000, above mainline.capacity"),
        ("project.use_crews", "M-33", "Did you mean 'M-3'?"),
        ("project.interval", 0.7, "project.interval is 0.7 h"),
        ("project.max_duration", 1e6, "project.max_duration must be at most 8,784"),
        ("crews", [{"name": f"c{n}", "unit_cost": 1, "unit_time": 1} for n in range(33)], "at most 32"),
        ("crews.M-1.name", "m-3", "two named"),
        ("crews.M-1.name", "a\x1b[2J", "control character"),
        ("crews.M-9.unit_cost", 1, "names no entry 'M-9'"),
        ("costs.night_hours", ["25:00", "06:00"], "costs.night_hours[1] '25:00' is not a time"),
        ("conventions", "tang", "conventions must be 'standard' or 'tang-2008'"),
        ("work_zone.capacity_drop", 10, "drop must be under 1, not 10. If you mean 10%, write 0.1."),
        ("costs.truck_share", 18, "share must be at most 1, not 18. If you mean 18%, write 0.18."),
        ("drivers.patience", "0-30", "patience must be the least and the most minutes, as in [0, 30]"),
        ("name.first", 1, "name.first is not a known key"),
    ],
)
def test_bad_values_are_refused_by_name(key, value, words):
    with pytest.raises(InputError, match=r"^tang-b: ") as refusal:
        wzsim.load_scenario("tang-b", {key: value})
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.replace("[project]", "[Project]").replace("speed", "Speed").replace("metric", "METRIC").encode(),
        TEXT.replace('"20:00", "06:00"', '"8:00 PM", 06:00:00').encode(),
    ],
    ids=["mark", "utf-16", "utf-16 unmarked", "letter case", "times"],
)
def test_files_from_other_editors_read_the_same(tmp_path, content):
    (tmp_path / "s.toml").write_bytes(content)
    assert wzsim.load_scenario(tmp_path / "s.toml") == wzsim.load_scenario("tang-b")


def test_a_code_page_is_read_with_a_warning(tmp_path):
    (tmp_path / "s.toml").write_bytes(TEXT.replace("Resurfacing", "Réfection").encode("cp1252"))
    with pytest.warns(InputWarning, match="Windows-1252"):
        assert wzsim.load_scenario(tmp_path / "s.toml").name.startswith("Réfection")


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"a = ", "not valid TOML"), (b"", "project is missing"), (b"#" * 2_000_001, "limit of 2 MB")],
    ids=["syntax", "empty", "huge"],
)
def test_bad_files_are_refused(tmp_path, content, words):
    (tmp_path / "s.toml").write_bytes(content)
    with pytest.raises(InputError, match=words):
        wzsim.load_scenario(tmp_path / "s.toml")


def test_a_scenario_is_immutable_and_a_copy_can_be_changed():
    scenario = wzsim.load_scenario("tang-b")
    with pytest.raises(ValueError, match="frozen"):
        scenario.project.length = 1
    assert wzsim.load_scenario(scenario) == scenario
    assert wzsim.load_scenario(scenario, {"crews.m-3.unit_time": 4}).crews[2].unit_time == 4
    assert scenario.crews[2].unit_time == 4.75


def test_a_detour_that_beats_the_open_road_draws_a_warning():
    with pytest.warns(InputWarning, match="detour.length"):
        wzsim.load_scenario("tang-b", {"project.length": 50})


@pytest.mark.parametrize(
    ("text", "value"), [("8", 8), ("standard", "standard"), ('["a"]', ["a"]), ("[M-1, M-3]", ["M-1", "M-3"])]
)
def test_a_setting_is_toml_or_a_bare_word(text, value):
    assert parse_value(text) == value


def test_a_missing_table_is_named_with_the_keys_that_it_needs(tmp_path):
    (tmp_path / "s.toml").write_text('name = "A road"')
    with pytest.raises(InputError, match=r"\[project] needs at least: .*max_duration"):
        wzsim.load_scenario(tmp_path / "s.toml")

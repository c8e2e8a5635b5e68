"""Known values are recovered from made-up observations, and the bundled road is fitted."""

import json
from pathlib import Path

import numpy as np
import pytest

import wzsim
from wzsim import Closure, InputError, InputWarning

ROAD = {"project.max_duration": 168, "mainline.traffic.volumes": [600] * 6 + [1700, 2500] * 7 + [900] * 4}
CLOSURES = [
    Closure(start, end, "inspection") for start, end in ((7, 8), (32, 36), (57, 58), (78, 84), (110, 112))
]
DETOUR = {"length": 6, "speed": 30, "capacity": 300, "upstream": 1, "downstream": 1}


def watched(folder, truth, road=ROAD, closures=CLOSURES, last_sensor=np.inf):
    series = wzsim.evaluate(wzsim.load_scenario("i80", road | truth), closures).series
    rows = [
        f"{hours},{length:.4f}" if length < last_sensor else f"{hours},>{last_sensor}"
        for hours, length in zip(series.end, series.queue_length, strict=True)
    ]
    path = folder / "seen.csv"
    path.write_text("\n".join(["hours,queue_mi", *rows]))
    return wzsim.load_scenario("i80", road), closures, path


@pytest.mark.slow
@pytest.mark.parametrize(
    ("truth", "road"),
    [
        ({"drivers.patience": [0, 70], "mainline.jam_spacing": 28}, ROAD),
        ({"drivers.patience": [10, 20], "mainline.jam_spacing": 50}, ROAD),
        ({"drivers.patience": [0, 18], "mainline.jam_spacing": 45, "work_zone.capacity": 1550}, ROAD),
        (
            {"drivers.patience": [0, 45], "mainline.vehicle_spacing": 55},
            ROAD | {"mainline.vehicle_spacing": 25},
        ),
        ({"drivers.patience": [0, 45], "mainline.jam_spacing": 30}, ROAD | {"detour": DETOUR}),
        ({"drivers.patience": [0, 40], "mainline.jam_spacing": 48}, ROAD | {"work_zone.capacity_drop": 0.13}),
    ],
)
def test_known_values_are_recovered(tmp_path, truth, road):
    result = wzsim.calibrate(*watched(tmp_path, truth, road), fit_capacity="work_zone.capacity" in truth)
    assert result.fitted == {key: pytest.approx(value, rel=0.02) for key, value in truth.items()}
    assert result.errors["left_out"]["longest_queue"] < 0.02 < result.errors["defaults"]["longest_queue"]


@pytest.mark.slow
def test_a_queue_past_the_last_sensor_does_not_shorten_the_fit(tmp_path):
    truth = {"drivers.patience": [0, 50], "mainline.jam_spacing": 40}
    result = wzsim.calibrate(*watched(tmp_path, truth, last_sensor=2))
    assert result.fitted == {key: pytest.approx(value, rel=0.03) for key, value in truth.items()}
    assert any(each.episode.is_lower_bound and each.fitted.longest_queue > 2.5 for each in result.closures)


def test_one_closure_is_too_few_and_cannot_be_left_out(tmp_path):
    result = wzsim.calibrate(*watched(tmp_path, {"drivers.patience": [0, 30]}, closures=CLOSURES[1:2]))
    assert "only 1 closure, which is too few" in result.warnings[0]
    assert result.errors["left_out"]["longest_queue"] is None
    assert result.to_frame()["when"].tolist() == ["Tue 28 Apr 08:00 to 12:00"]


def test_a_closure_has_no_part_in_the_fit_that_leaves_it_out(tmp_path):
    scenario, closures, path = watched(tmp_path, {"drivers.patience": [0, 30]}, closures=CLOSURES[:2])
    before = wzsim.calibrate(scenario, closures, path).closures[1]
    header, *rows = (line.split(",") for line in path.read_text(encoding="utf-8").splitlines())
    doubled = [f"{hours},{float(miles) * (2 if float(hours) > 24 else 1)}" for hours, miles in rows]
    path.write_text("\n".join([",".join(header), *doubled]))
    after = wzsim.calibrate(scenario, closures, path).closures[1]
    assert (after.left_out, after.median) == (before.left_out, before.median)
    assert after.fitted.longest_queue > 1.2 * before.fitted.longest_queue


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("tang-two-lane", {}, "drivers.patience, which is not modelled on a two-lane road"),
        ("tang-b", {}, "drivers.patience, which is not part of the tang-2008"),
        ("corridor", {}, "calibrate is for a uniform road, and cannot be used with segments"),
        ("i80", {"crews.1.capacity": 1400}, "crew 'inspection' has a capacity"),
    ],
)
def test_what_cannot_be_fitted_is_refused_by_name(name, keys, message):
    with pytest.raises(InputError, match=message):
        wzsim.calibrate(wzsim.load_scenario(name, keys), CLOSURES, "i80-queues", fit_capacity=True)


def test_a_queue_speed_that_cannot_apply_is_not_passed_over(tmp_path):
    inputs = watched(tmp_path, {"drivers.patience": [0, 30]}, closures=CLOSURES[:1])
    with pytest.raises(InputError, match=r"less than mainline\.speed, which is 65"):
        wzsim.calibrate(*inputs, queue_speed=65)
    with pytest.warns(InputWarning, match="--queue-speed has no effect"):
        wzsim.calibrate(*inputs, queue_speed=30)


@pytest.mark.slow
def test_the_bundled_road_is_fitted_saved_and_drawn(cli):
    line = "calibrate i80 i80-closures i80-queues --json --out fitted.toml --report fit.html"
    data = json.loads(cli(*line.split()).out)
    assert data["fitted"] == {
        "drivers.patience": [0, pytest.approx(31, rel=0.1)],
        "mainline.jam_spacing": pytest.approx(61, rel=0.1),
    }
    assert data["errors"]["left_out"]["longest_queue"] < data["errors"]["defaults"]["longest_queue"] / 5
    assert [each["past_last_sensor"] for each in data["closures"]] == [False, False, False, True, False]
    settings = [part for key, value in data["fitted"].items() for part in ("--set", f"{key}={value}")]
    assert wzsim.load_scenario("fitted.toml") == wzsim.load_scenario(
        "i80", data["fitted"] | data["uncertainty"]
    )
    before, after = (data["forecast"][when]["longest_delay"] for when in ("before", "after"))
    assert after["p90"] - after["p10"] < (before["p90"] - before["p10"]) / 2
    assert json.loads(cli(*line.split()[:5], *settings).out)["closures"] == data["closures"]
    saved = json.loads(cli("evaluate", "fitted.toml", "i80-closures", "--json").out)
    assert [each["queue_length"] for each in saved["activities"] if each["crew"]] == pytest.approx(
        [each["fitted"]["longest_queue"] for each in data["closures"]], rel=0.03
    )
    assert Path("fit.html").read_text(encoding="utf-8").count("<figcaption>") == 5

import json
from pathlib import Path

import pandas
import pytest

import wzsim
from optimizer import solve, sweep

AADT = "mainline.traffic.aadt"
A, B = wzsim.load_scenario("tang-a"), wzsim.load_scenario("tang-b")


def test_each_point_is_the_optimum_and_a_bad_one_is_a_row():
    points = sweep(A, {"project.max_duration": [-1, 10, 64]}, workers=1).points
    assert [point.status for point in points] == ["invalid", "infeasible", "proven"]
    assert points[0].reason.startswith("project.max_duration must be above 0")
    assert "21.5 h" in points[1].reason
    assert (points[2].total, points[2].best_crew) == (solve(A).cost.total, "M-3")


def test_thresholds_bracket_a_change_of_crew_and_the_detours_starting_to_pay():
    found = sweep(B, {AADT: [25_000, 45_000]}, workers=1)
    assert [(each.kind, each.low, each.high, each.after) for each in found.thresholds] == [
        ("crew", 25_000, 45_000, "M-3"),
        ("detour", 25_000, 45_000, "pays"),
    ]
    assert found.points[1].detour_saving == pytest.approx(143_375 - 141_082, abs=1)


def test_a_sweep_by_crew_finds_where_the_cheapest_changes():
    (threshold,) = sweep(
        A, {"project.use_crews": ["M-3", "M-4"], AADT: [45_000, 50_000]}, workers=1
    ).thresholds
    assert (threshold.key, threshold.before, threshold.after) == (AADT, "M-3", "M-4")


@pytest.mark.slow
def test_a_sweep_resumes_with_the_same_inputs_and_only_then(tmp_path):
    def interrupt(task, share):
        if share > 0.7:
            raise KeyboardInterrupt

    vary, options = {AADT: [30_000, 35_000, 40_000, 45_000]}, {"checkpoint": tmp_path / "done", "workers": 1}
    with pytest.raises(KeyboardInterrupt):
        sweep(A, vary, progress=interrupt, **options)
    with options["checkpoint"].open("a") as file:
        file.write('\n{"digest": "cut sho')
    resumed = sweep(A, vary, **options)
    assert resumed.resumed == 3 and resumed == sweep(A, vary, workers=1)
    assert sweep(wzsim.load_scenario(A, {"costs.idling": 1}), vary, **options).resumed == 0


def test_the_command_writes_csv_or_json(cli):
    line = (
        "sweep",
        "tang-a",
        "--vary",
        "costs.night_factor=1:1.2:0.1",
        "--vary",
        "project.use_crews=M-3,M-4",
    )
    assert "proven M-4" in cli(*line, "--out", "s.csv").text
    assert pandas.read_csv("s.csv")["costs.night_factor"].tolist() == [1, 1, 1.1, 1.1, 1.2, 1.2]
    assert cli(*line, "--out", "s.json", "--json").json == json.loads(
        Path("s.json").read_text(encoding="utf-8")
    )


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ("project.lenght=1,2", "Did you mean 'length'"),
        ("project.length=1:5", "FROM:TO:STEP"),
        ("project.length=1:5:0", "FROM:TO:STEP"),
        ("project.length=5:1:1", "FROM:TO:STEP"),
        ("project.length=1:5:1e-9", "10,000"),
        ("project.length=nan,inf", "project.length"),
        ("project.length=", "0 points"),
    ],
)
def test_a_bad_range_is_refused(cli, vary, words):
    outcome = cli("sweep", "tang-a", "--vary", vary)
    assert outcome.code == 2 and words in outcome.err

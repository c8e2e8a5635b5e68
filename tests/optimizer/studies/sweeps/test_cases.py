"""Many keys, and tables of points."""

from pathlib import Path

import pandas
import pytest

import wzsim
from optimizer import solve, sweep
from optimizer.studies.sweeps.cases import cases_of
from wzapp import figures
from wzapp.summaries.sweep import describe
from wzapp.view import Grid

AADT = "mainline.traffic.aadt"
A = wzsim.load_scenario("tang-a", {"project.length": 2, "project.interval": 1})
ROWS = [
    {"name": "Mean", AADT: 30_000, "mainline.lanes": 3},
    {"name": "7", "costs.idling": 400.5, "project.use_crews": ["M-1", "M-3"]},
]


def test_each_combination_of_four_keys_is_its_own_optimum():
    vary = {AADT: [30_000, 45_000], "project.length": [1, 2], "costs.idling": [100, 800]}
    found = sweep(A, vary | {"costs.value_of_time": [10, 30]}, workers=1)
    assert len({tuple(point.values.values()) for point in found.points}) == 16
    for point in found.points[::5]:
        assert point.total == solve(wzsim.load_scenario(A, point.values)).cost.total
    panels = {trace.xaxis for trace in figures.sweep(found).data}
    assert len(panels) == 4 and sum(len(trace.x) for trace in figures.sweep(found).data) == 4 * 16


def test_a_threshold_among_three_keys_holds_the_other_two():
    vary = {AADT: [25_000, 45_000], "costs.idling": [800], "project.length": [5]}
    crew, _ = sweep(wzsim.load_scenario("tang-b"), vary, workers=1).thresholds
    assert (crew.after, crew.where) == ("M-3", {"costs.idling": 800, "project.length": 5})


def test_a_row_is_the_optimum_with_the_scenarios_own_value_in_its_gaps():
    found = sweep(A, ROWS, workers=1)
    assert [point.values[AADT] for point in found.points] == [30_000, 45_000]
    totals = [solve(wzsim.load_scenario(A, row)).cost.total for row in ROWS]
    assert [point.total for point in found.points] == totals
    bars = figures.sweep(found)
    assert bars.layout.yaxis.ticktext == ("Mean", "7")
    assert {row: cost for bar in bars.data for row, cost in zip(bar.y, bar.x, strict=True)} == dict(
        enumerate(totals)
    )


def test_a_frame_a_workbook_and_a_european_file_give_the_same_cases(tmp_path):
    frame = pandas.DataFrame(ROWS)
    frame.to_excel(tmp_path / "points.xlsx", index=False)
    (tmp_path / "points.csv").write_text(
        "Cases to try\n\nName;AADT;mainline.lanes;costs.idling;project.use_crews\n"
        "Mean;30 000;3;;\n7;;;400,5;[M-1, M-3]\n"
    )
    cases = cases_of(A, ROWS, {})
    assert cases_of(A, frame, {}) == cases
    assert cases_of(A, tmp_path / "points.xlsx", {}) == cases
    assert cases_of(A, tmp_path / "points.csv", {AADT: "AADT"}) == cases


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("project.length\n1\n-2", "p.csv: row 3: project.length must be above 0"),
        ("project.length\n1\nlong", "p.csv: row 3: project.length is 'long'"),
        ("project.length,costs.idling\n1,#N/A", "p.csv: row 2: costs.idling is '#N/A'"),
        ("project.lenght\n1", "row 2: project.lenght is not a known key. Did you mean 'length'"),
        ("project.length,notes\n1,wet", "row 2: notes is not a known key"),
        ("project.length,Project.Length\n1,2", "2 columns for project.length"),
        ("project.length,costs.idling\n1,", "no value under costs.idling"),
        ("project.length,costs.idling\n1,2,3", "row 2: '3' stands under no heading"),
        ("project.length,costs.idling\n", "has 0 points"),
        ("AADT,miles\n1,2", "name,mainline.traffic.aadt"),
    ],
)
def test_a_bad_table_is_refused_before_any_search(cli, text, words):
    Path("p.csv").write_text(text, encoding="utf-8")
    outcome = cli("sweep", "tang-a", "--points", "p.csv", "--checkpoint", "done")
    assert outcome.code == 2 and words in " ".join(outcome.err.split())
    assert not Path("done").exists()


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ([{"project.length": 1}, {"project.length": 0}], "vary: row 2: project.length"),
        ([1, 2], "must be a dict"),
        ([], "0 points"),
        ([{}], "names no key"),
        ({}, "at least one key"),
        ({"project.length": 2}, "must be a list"),
    ],
)
def test_bad_points_are_refused_in_python(vary, words):
    with pytest.raises(wzsim.InputError, match=words):
        sweep(A, vary)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "either --vary"),
        ("--vary project.length=1 --points p.csv", "either --vary"),
        ("--vary project.length=1 --column-for a=b", "file of points"),
        ("--vary project.length=1 --share 1/2", "needs --checkpoint"),
        ("--vary project.length=1 --share 0/2 --checkpoint c", "counted from 1"),
        ("--vary project.length=1 --share half --checkpoint c", "K/N"),
        ("--vary project.length=1 --replications 5", "--fitness simulation"),
    ],
)
def test_flags_that_do_not_go_together_are_refused(cli, flags, words):
    outcome = cli("sweep", "tang-a", *flags.split())
    assert outcome.code == 2 and words in " ".join(outcome.err.split())


@pytest.mark.slow
def test_a_long_sweeps_summary_opens_on_its_cheapest_and_dearest_cases():
    found = sweep(A, {AADT: range(20_000, 41_000, 1000), "project.length": [1, 2]}, workers=1)
    extremes, everything, *_ = (block for block in describe(found) if isinstance(block, Grid))
    by_cost = sorted(everything.rows, key=lambda row: int(row[-1].replace(",", "")))
    assert len(by_cost) == 42 and extremes.rows == by_cost[:3] + by_cost[-3:]

"""The bundled case whose crews close one lane or two."""

import pytest
from openpyxl import load_workbook

import wzsim
from optimizer import solve


def test_the_optimum_uses_both_widths_and_is_cheaper_than_either_alone():
    both = solve(wzsim.load_scenario("four-lane"))
    assert both.proven and both.violations == ()
    assert {closure.open_lanes for closure in both.closures} == {2, 3}
    for crew in ("single", "echelon"):
        alone = solve(wzsim.load_scenario("four-lane", {"project.use_crews": [crew]}))
        assert alone.proven and both.cost.total < alone.cost.total - 5000


def test_the_workbook_gives_the_lanes_closed_the_overhead_and_the_saving(cli, tmp_path):
    result = cli("optimize", "four-lane", "--json", "--out", tmp_path / "plan.xlsx").json
    book = load_workbook(tmp_path / "plan.xlsx")
    header, *rows, _ = list(book["Closures"].values)[3:]
    lanes = [row[header.index("Lanes closed")] for row in rows]
    assert lanes == [4 - closure["open_lanes"] for closure in result["closures"]]
    summary = {row[0]: row[1] for row in book["Cost summary"].values if row}
    assert summary["This schedule saves"] == pytest.approx(result["saving"])
    assert summary["Daily overhead"] == pytest.approx(2500 * result["duration"] / 24)


def test_the_terminal_names_each_width(cli):
    out = cli("optimize", "four-lane", "--details").text
    assert "Lanes" in out and "with 3 lanes open" in out and "with 2 lanes open" in out
    assert "Lanes" not in cli("evaluate", "tang-a", "A1-1", "--details").out

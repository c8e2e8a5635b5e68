import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from wzapp.cli import app, layout, terminal
from wzapp.view import Grid
from wzsim.support import bundle

COUNTS = Path(__file__).parents[3] / "examples" / "counts.csv"
BROKEN_FIGURE = re.compile(
    r"\d\n *(mi|km|min|h|hours|vph|vehicles|lane-mi|lane-km|Jun|Sep)\b"
    r"|\bDay\n *\d|\$\n\d|\d,\n\d{3}\b"
)


def shown(cli, monkeypatch, *arguments):
    """The outcome of a command, checked for its width and for each figure of its tables."""
    blocks, show = [], terminal.show
    with monkeypatch.context() as patch:
        patch.setattr(terminal, "show", lambda each: (blocks.extend(each), show(each)))
        outcome = cli(*arguments)
    assert outcome.code == 0, outcome.err
    assert [line for line in (outcome.out + outcome.err).splitlines() if cell_len(line) > 80] == []
    for grid in (block for block in blocks if isinstance(block, Grid)):
        cells = (
            cell for row in grid.rows for index, cell in enumerate(row) if index >= grid.labels or ":" in cell
        )
        assert [cell for cell in cells if cell not in outcome.out] == []
    for sentence in (block for block in blocks if not isinstance(block, Grid)):
        assert not BROKEN_FIGURE.search("\n".join(layout.wrap(getattr(sentence, "text", sentence), 80)))
    return outcome


@pytest.mark.slow
@pytest.mark.parametrize("name", list(bundle.scenarios()))
def test_every_command_fits_80_columns_on_every_bundled_case(cli, monkeypatch, name):
    coarse, few = "--set project.interval=1", "--replications 2 --engine compiled --workers 1"
    work = "project.completed=19" if name == "interstate" else "project.length=5"
    for line in (
        f"optimize {name} --out s.csv",
        f"evaluate {name} s.csv",
        f"simulate {name} s.csv {few}",
        f"compare {name} s.csv {few} --set variability.demand_cv=0.1",
        f"windows {name}",
        f"frontier {name} {coarse} --time-limit 2",
        f"sweep {name} {coarse} --vary costs.value_of_time=10,40 --vary {work} --workers 1",
        f"init --from {name}",
    ):
        if line.startswith("frontier corridor"):
            assert "frontier is for a uniform road" in cli(*line.split()).err
        else:
            shown(cli, monkeypatch, *line.split())


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "optimize i94 --fitness expected",
        "optimize tang-a --fitness simulation --generations 1 --replications 4 --workers 1",
        "optimize tang-a --method ga --runs 2 --generations 2 --workers 1",
        "evaluate tang-b B1-3 --diversion system",
        "counts COUNTS --where Direction=NB",
        "reproduce",
        "scenarios",
        "rank tang-b B1-1 B1-3 B2 --set variability.demand_cv=0.1 --set limits.max_delay=5",
    ],
)
def test_the_other_outputs_fit_80_columns(cli, monkeypatch, line):
    Path("counts.csv").write_bytes(COUNTS.read_bytes())
    shown(cli, monkeypatch, *line.replace("COUNTS", "counts.csv").split())


def test_each_commands_help_fits_80_columns(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    for command in app.registered_commands:
        shown(cli, monkeypatch, command.name or command.callback.__name__, "--help")


@pytest.mark.parametrize("width", range(22, 60))
def test_a_date_a_unit_and_a_flag_stay_with_their_figures(width):
    whole = ["Mon 7 Jun 2027 20:30", "Day 12 Tue 05:00", "0.75 mi", "3,397 vph", "--fitness expected"]
    lines = layout.wrap(" and then ".join(whole), width)
    assert all(any(each in line for line in lines) for each in whole) and max(map(len, lines)) <= width


@given(
    st.lists(st.text("ab 道\x1b", max_size=120), min_size=2, max_size=2),
    st.lists(st.integers(0, 10**12), min_size=1, max_size=15),
)
def test_any_table_fits_and_keeps_its_figures_whole(names, numbers):
    figures = [f"{each:,}" for each in numbers]
    grid = Grid("", ("Name", "Crew", *["A long heading $"] * len(figures)), [(*names, *figures)], labels=2)
    lines = [line for line, _ in layout.table(grid, 80)]
    assert max(map(cell_len, lines)) <= 80 and "\x1b" not in "".join(lines)
    assert re.findall(r"(?<!\S)\d[\d,]*(?!\S)", " ".join(lines)) == figures


def test_a_table_that_goes_on_below_repeats_what_tells_its_rows_apart():
    rows = [("many", weight, "proven", *["1,000,000"] * 9) for weight in ("none", "whole")]
    grid = Grid("", ("Roads", "Weight", "Status", *["Cost $"] * 9), rows, labels=3)
    text = "\n".join(line for line, _ in layout.table(grid, 80))
    assert text.count("Roads") == text.count("Weight") == 2 and text.count("Status") == 1

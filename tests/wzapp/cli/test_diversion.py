"""`evaluate --diversion system` on the terminal and in its files."""

import json
from dataclasses import astuple
from pathlib import Path

import openpyxl
import pandas
import pytest

import wzsim
from tests.cases import changed
from wzapp.summaries.diversion import flow_to_divert
from wzsim import Closure

COMMAND = ("evaluate", "tang-b", "B1-3", "--diversion", "system")


def test_json_series_workbook_and_report_hold_the_system_optimum(cli):
    files = ("--series", "s.csv", "--out", "o.xlsx", "--report", "r.html")
    code, out, _ = astuple(cli(*COMMAND, "--set", "conventions=standard", "--json", *files))
    data = json.loads(out)
    assert code == 0 and data["diversion"] == "system"
    assert data["saving"] == pytest.approx(data["equilibrium"]["cost"]["total"] - data["cost"]["total"])
    assert data["saving"] > 2000
    assert pandas.read_csv("s.csv")["diverted"].sum() / 60 == pytest.approx(data["diverted_vehicles"])
    assert "The flow to divert" in Path("r.html").read_text(encoding="utf-8")
    cells = [cell for sheet in openpyxl.load_workbook("o.xlsx") for row in sheet.values for cell in row]
    assert "Saving against drivers' own choice of route" in cells


def test_the_terminal_shows_both_and_says_what_is_assumed(cli):
    code, out, _ = astuple(cli(*COMMAND, "--set", "variability.demand_cv=0.1", "--details"))
    assert code == 0 and "Drivers' own choice  System optimum" in out and "Flow to divert" in out
    out = " ".join(out.split())
    assert "for the mean traffic" in out and "tang-2008 conventions" in out and "on average" not in out


def test_a_road_with_no_detour_is_refused(cli):
    code, out, err = astuple(cli("evaluate", "tang-a", "A1-1", "--diversion", "system"))
    assert (code, out) == (2, "") and "needs a detour" in err


@pytest.mark.parametrize(
    ("days", "start", "columns"),
    [(2, "05:30", ["Day 1", "Day 2"]), (9, "05:30", ["Mean day"]), (9, "Wed 05:30", ["Mon", "Tue", "Wed"])],
)
def test_the_table_gives_the_flow_by_the_clock(days, start, columns):
    """Demand is 400 vph over the closure's capacity from 08:00 to 09:00, and the detour is little slower."""
    values = {
        "conventions": "standard",
        "project.start": start,
        "project.max_duration": 240,
        "mainline.traffic": {"volumes": [300] * 8 + [1600] + [300] * 15},
        "detour.traffic": {"volumes": [0] * 24},
    }
    schedule = [Closure(24 * day + 1, 24 * day + 5, "M-1") for day in range(days)]
    table = next(flow_to_divert(wzsim.evaluate(changed("tang-b", values), schedule, "system")))
    [row] = table.rows
    assert list(table.header[1:4]) == columns and row[0] == "08:00-09:00"
    assert all(380 <= int(cell.split()[0]) <= 400 for cell in row[1:])

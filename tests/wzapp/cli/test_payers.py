"""Lane rental has a column of its own, and the output says what a search counted."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

RENTAL = ("--set", 'costs.lane_rental=[{when="daily",rate=100}]')
SMALL = ("tang-a", "--set", "conventions=standard", "--set", "project.length=2")


def words(outcome):
    return " ".join(outcome.out.split())


def test_the_rental_is_apart_from_the_agencys_cost_but_for_the_released_column(cli):
    said = words(cli("optimize", *SMALL, *RENTAL, "--out", "plan.csv", "--details"))
    cost = json.loads(cli("evaluate", SMALL[0], "plan.csv", *SMALL[1:], *RENTAL, "--json").out)["cost"]
    work = cost["maintenance"] + cost["idling"]
    assert f"${work:,.0f} ${cost['lane_rental']:,.0f}" in said
    assert "on top of road users' cost" in said
    rows = list(csv.DictReader(Path("plan.csv").read_text("utf-8-sig").splitlines()))
    assert sum(float(row["agency_cost"]) for row in rows) == pytest.approx(
        work + cost["lane_rental"], abs=0.01
    )
    columns = list(rows[0])
    assert columns.index("contract_cost") == columns.index("total_cost") + 1
    cli("optimize", *SMALL, *RENTAL, "--out", "plan.xlsx", "--details")
    _, _, _, header, *_, total = openpyxl.load_workbook("plan.xlsx")["Closures"].values
    sums = dict(zip(header, total, strict=True))
    assert (sums["Agency cost"], sums["Rental cost"]) == pytest.approx((work, cost["lane_rental"]), abs=0.01)
    assert cli("evaluate", SMALL[0], "plan.xlsx", *SMALL[1:], *RENTAL, "--details").code == 0


def test_a_proof_says_what_was_counted(cli):
    said = words(cli("optimize", *SMALL, *RENTAL, "--set", "costs.user_weight=0"))
    assert "for the figures given, counting none of road users' cost." in said
    assert "on top of" not in said


def test_prices_of_2007_get_one_note(cli):
    cli("init", "road.toml")
    assert "2007" not in words(cli("optimize", "road.toml", "--details"))
    old = Path("road.toml").read_text(encoding="utf-8").replace('prices = "usdot-2024"', "value_of_time = 15")
    Path("road.toml").write_text(old, encoding="utf-8")
    assert words(cli("optimize", "road.toml", "--details")).count("defaults of 2007") == 1

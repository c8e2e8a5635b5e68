import csv
import html
import re
import tomllib
from pathlib import Path

import openpyxl
import pytest

from tests.rate_cases import INTERSTATE, steady

DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


@pytest.mark.slow
def test_ten_lines_give_every_output(cli):
    assert len(INTERSTATE.splitlines()) == 10
    Path("road.toml").write_text(INTERSTATE.replace("Rural interstate", "=1+1 <b>"), encoding="utf-8")
    files = ("--out", "r.xlsx", "--report", "r.html", "--rental", "r.toml")
    data = cli("rates", "road.toml", *files, "--json").json
    assert list(data["daily"]) == list(data["hourly"]) == DAYS
    assert {len(hours) for hours in data["hourly"].values()} == {24}
    assert list(data["late"][0]["added"]) == [str(minutes) for minutes in range(15, 121, 15)]
    assert tomllib.loads(Path("r.toml").read_text(encoding="utf-8"))["lane_rental"] == data["lane_rental"]

    book = openpyxl.load_workbook("r.xlsx")
    friday = [row for row in book["Daily working"].values if row[0] == "Fri"]
    worked = sum(row[4] * row[5] + row[7] * row[8] for row in friday[:-1])
    assert worked == pytest.approx(data["daily"]["fri"]) == friday[-1][-1]
    assert book["Assumptions"]["A2"].data_type == "s"
    words = " ".join(str(each) for sheet in book for row in sheet.values for each in row)
    page = Path("r.html").read_text(encoding="utf-8")
    assert "not counted" in words and '"heatmap"' in page and "=1+1 &lt;b&gt;" in page
    assert "no crew given" not in words + page and "The project is" not in words + page

    Path("again.toml").write_text(
        html.unescape(re.findall(r"(?s)<pre>(.*?)</pre>", page)[1]), encoding="utf-8"
    )
    assert cli("rates", "again.toml", "--json").json["daily"] == data["daily"]


def test_the_terminal_and_the_csv_give_the_same_figures(cli, tmp_path):
    outcome = cli(
        "rates", steady(tmp_path, 600), "--out", "r.csv", "--set", "costs.user_weight=0.25", "--details"
    )
    rows = list(csv.DictReader(Path("r.csv").read_text("utf-8-sig").splitlines()))
    assert [row["rate"] for row in rows] == ["daily"] * 7 + ["hourly"] * 168 + ["late"] * 56
    assert f"costs road users ${float(rows[0]['dollars']):,.0f} a day" in outcome.text
    assert "The lane rental is 25% of each hour's rate" in outcome.text
    assert "each night from 20:00 to 06:00" in outcome.text


@pytest.mark.parametrize(
    ("line", "length"),
    [
        ("project.mileposts = [10, 13.5]", 3.5),
        ("project.road_length = 3", 3),
        ("project.length = 4", 4),
        ("stages = [{ name = 'a', length = 2 }, { name = 'b', length = 5 }]", 2),
        ("", 1),
    ],
)
def test_the_closed_length_is_the_roads_or_else_assumed_with_a_warning(cli, tmp_path, line, length):
    path = steady(tmp_path, 600)
    path.write_text(
        path.read_text(encoding="utf-8").replace("fixed_length = 2", "taper_length = 0.25") + line
    )
    data = cli("rates", path, "--json").json
    assert data["closed_length"] == length + 0.25
    assert any("taken to be 1 mile long" in each for each in data["warnings"]) == (not line)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [("speed = 40, ", "", "work_zone.speed is missing"), ('units = "us"', "project = 3", "project")],
)
def test_what_the_rates_need_is_asked_for_by_name(cli, tmp_path, old, new, named):
    path = steady(tmp_path, 600)
    path.write_text(path.read_text(encoding="utf-8").replace(old, new))
    outcome = cli("rates", path)
    assert outcome.code == 2 and f"steady.toml: {named}" in outcome.err

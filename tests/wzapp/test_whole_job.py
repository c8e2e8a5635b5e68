"""What users see of stages, directions, full closures and crossovers."""

import csv
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from openpyxl import load_workbook

import optimizer
import wzsim
from wzapp import figures
from wzapp.figures.selection import of_traffic
from wzapp.planner.checks import BLANK, check
from wzapp.planner.draft import Draft
from wzapp.summaries import windows
from wzapp.view import Headline
from wzsim import Closure
from wzsim.export.assumptions import assumptions
from wzsim.export.closure_sheet import closure_rows
from wzsim.export.scenario_file import scenario_toml
from wzsim.findings.doubts import doubts
from wzsim.scenario.conversion import converted_exactly

FILE = Path(__file__).with_name("whole_job.toml")
NORTH = "Nightly <b>north</b>"
# Two nights on the first lane, a crossover on the second, then a lane closure and a full one southbound.
PLAN = (
    Closure(0, 10, "night"),
    Closure(24, 34, "night"),
    Closure(48, 78, "barrier"),
    Closure(86, 96, "night"),
    Closure(106, 120, "blitz"),
)


def job(settings=None):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wzsim.InputWarning)
        return wzsim.load_scenario(FILE, settings)


@pytest.fixture(scope="module")
def result():
    return wzsim.evaluate(job(), PLAN)


@pytest.fixture
def plan(tmp_path):
    wzsim.save_schedule(PLAN, path := tmp_path / "plan.csv", job())
    return path


def test_the_sheet_places_each_closure_in_its_own_stage(result):
    rows = closure_rows(result)
    assert [(r.stage, r.direction, r.lane, r.kind, r.lanes_closed) for r in rows] == [
        (NORTH, "main", 1, "lane", 1),
        (NORTH, "main", 1, "lane", 1),
        (NORTH, "main", 2, "crossover", 1),
        ("South", "opposing", None, "lane", 1),
        ("South", "opposing", None, "full", 2),
    ]
    posts = [(10, 11), (11, 12), (10, 12), (13, 12), (12, 10)]
    assert [(r.from_milepost, r.to_milepost) for r in rows] == posts


def test_planning_again_goes_on_in_the_stage_under_way():
    (row,) = closure_rows(wzsim.evaluate(job({"project.completed": 4.5}), PLAN[:1]))
    assert (row.stage, row.from_milepost, row.to_milepost) == ("South", 12.5, 11.5)


def test_an_opposing_stage_runs_back_along_the_projects_mileposts():
    stages = [{"name": "South", "length": 2, "direction": "opposing"}]
    (row,) = closure_rows(wzsim.evaluate(job({"stages": stages, "project.mileposts": [10, 12]}), PLAN[:1]))
    assert (row.from_milepost, row.to_milepost) == (12, 11)


def test_no_closure_of_an_optimum_works_in_two_lanes():
    settings = {
        "stages": [],
        "project.length": 2,
        "project.mileposts": [10, 11],
        "project.use_crews": "night",
    }
    best = optimizer.solve(job(settings | {"limits.windows": "21:00-05:00"}), workers=1)
    rows = closure_rows(best)
    assert [row.lane for row in rows] == [1, 1, 2, 2]
    assert [(row.from_milepost, row.to_milepost) for row in rows[::2]] == [
        (10, rows[1].from_milepost),
        (10, rows[3].from_milepost),
    ]
    assert rows[1].to_milepost == rows[3].to_milepost == 11


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.json"])
def test_a_saved_sheet_reads_back_whatever_its_stages_are_called(tmp_path, name):
    wzsim.save_schedule(PLAN, tmp_path / name, job())
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert wzsim.load_schedule(tmp_path / name, job()) == PLAN


def test_the_new_columns_come_last(plan, tmp_path):
    assert plan.read_text("utf-8").splitlines()[0].endswith(",stage,direction,lane,kind")
    wzsim.save_schedule(PLAN, tmp_path / "plan.xlsx", job())
    rows = list(load_workbook(tmp_path / "plan.xlsx")["Closures"].values)
    assert rows[3][-3:] == ("Stage", "Direction", "Kind")
    assert rows[6][-3:] == (f"{NORTH}, lane 2", "Main", "Crossover")


def test_the_terminal_the_report_and_the_series_name_both_directions(cli, plan):
    outcome = cli("evaluate", FILE, plan, "--report", "report.html", "--series", "series.csv", "--details")
    assert "1 full closure (14 hours) and 1 crossover (30 hours)" in outcome.text
    assert re.search(r"South\W+Opposing\W+Full", outcome.out)
    page = Path("report.html").read_text("utf-8")
    assert "South: Full closure, crew blitz, opposing direction" in page
    assert "north&lt;/b&gt;, lane 2 (main direction)" in page and NORTH not in page
    with Path("series.csv").open(encoding="utf-8-sig") as file:
        closed = {row["direction"] for row in csv.DictReader(file) if float(row["capacity"]) == 0}
    assert closed == {"opposing"}


def test_only_the_queue_that_reaches_an_exit_is_said_to_block_it(result):
    spans = result.spillback_by_detour
    assert not spans["East Road"] and spans["West Road"] == result.spillback
    assert any(86 < start < 96 for start, _ in result.spillback)
    full = wzsim.evaluate(job({"project.completed": 4}), [Closure(10, 24, "blitz")])
    assert full.queue_length > 0.3 and not full.spillback


def test_a_long_wait_for_the_opposing_detour_draws_the_warning():
    full = wzsim.evaluate(job({"project.completed": 4}), [Closure(10, 24, "blitz")])
    # The queue gains 100, 700 and 700 vehicles in three hours, and drains at 1,500 vph.
    assert any("as long as 60 minutes" in each for each in full.warnings)


def test_each_direction_has_figures_of_its_own_closures(result):
    titles = [figure.layout.title.text for figure in of_traffic(result, None)]
    assert {"Queue, main direction", "Queue, opposing direction"} <= set(titles)
    main, opposing = (
        {each.name for each in figures.schedule(result, way).data} for way in ("main", "opposing")
    )
    assert opposing - main == {"Full closure, crew blitz"} and "Crossover, crew barrier" in main


def test_the_count_curves_at_a_full_closure_lie_one_queue_apart():
    full = wzsim.evaluate(job({"project.completed": 4}), [Closure(10, 24, "blitz")])
    passed, arrived = (np.array(each.y) for each in figures.cumulative(full).data[-2:])
    assert (arrived - passed).max() == pytest.approx(1500) and passed[-1] > passed[0]


def test_the_system_optimum_gives_each_directions_flows(cli, plan):
    outcome = cli("evaluate", FILE, plan, "--diversion", "system", "--report", "report.html", "--details")
    assert outcome.code == 0 and "Flow to divert to West Road" in outcome.text
    assert "The flow to divert, opposing direction" in Path("report.html").read_text("utf-8")


def test_the_assumptions_tell_of_each_stage_and_kind():
    text = " ".join(sentence for topic in assumptions(job()).values() for sentence in topic)
    assert "Stage 2, South, is 3 lane-mi in the opposing direction, from milepost 13 to 10." in text
    assert "Crew blitz closes the whole roadway" in text and "1,500 vph in the direction that crosses" in text


def test_a_job_of_fixed_length_is_told_in_crew_hours(cli, plan):
    outcome = cli(
        "evaluate",
        FILE,
        plan,
        "--set",
        "work_zone.fixed_length=0.2",
        "--set",
        "stages.1.length=1008",
        "--details",
    )
    assert "crew-hours of work" in outcome.text and "of 1011 crew-hours undone" in outcome.text
    assert "lane-mi" not in outcome.text


def test_the_chart_has_each_direction_with_its_own_traffic_and_crews():
    settings = {"stages.1.use_crews": "night", "stages.2.use_crews": "blitz"}
    chart = optimizer.windows(job(settings))
    for each, kind, peak in ((chart, "lane", [7, 8]), (chart.opposing, "full", [15, 16, 17])):
        assert [width.kind for width in each.widths] == [kind]
        assert [window.hour for window in each.windows[:24] if not window.lanes_closed] == peak
    main, opposing = (block.text for block in windows.describe(chart) if type(block) is Headline)
    assert main.endswith("main direction.") and opposing.startswith("A full closure may be up in 147")
    assert list(chart.to_frame()["direction"][::168]) == ["main", "opposing"]


@pytest.mark.parametrize(
    ("crew", "completed", "words"),
    [("blitz", 0, "is a full closure"), ("barrier", 0, "is a crossover"), ("night", 4, "stage 'South'")],
)
def test_calibrate_names_a_closure_that_it_cannot_fit(crew, completed, words):
    with pytest.raises(wzsim.InputError, match=words):
        wzsim.calibrate(job({"project.completed": completed}), [Closure(0, 10, crew)], "unread.csv")


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        ({"stages.South.length": 1584}, "stages[2].length"),
        ({"stages.South.mileposts": [10, 13]}, "stages[2].mileposts"),
        ({"crews.barrier.opposing_capacity": 150}, "crews[3].opposing_capacity"),
        ({"crews.blitz.capacity": 1400}, "crews[2].capacity"),
        (
            {"crews.barrier.closure": "lane", "work_zone.opposing_capacity": 1500},
            "work_zone.opposing_capacity",
        ),
        (
            {"crews.barrier.closure": "lane", "stages": [{"name": "a", "length": 1}]},
            "mainline.opposing_traffic",
        ),
    ],
)
def test_a_slip_in_a_whole_job_is_doubted(settings, key):
    assert not doubts(job())
    assert key in [each.split()[0] for each in doubts(job(settings))]


def test_the_length_follows_a_stage_that_is_set_on_a_copy_or_a_saved_file(tmp_path):
    (saved := tmp_path / "saved.toml").write_text(scenario_toml(job()), "utf-8")
    assert wzsim.load_scenario(saved).model_dump() == job().model_dump()
    for source in (saved, job()):
        assert wzsim.load_scenario(source, {"stages.South.length": 6}).project.length == 10
    with pytest.raises(wzsim.InputError, match=r"stages\[2].length makes over 2,000 passes"):
        job({"stages.South.length": 15840})
    with pytest.raises(wzsim.InputError, match="has none"):
        wzsim.load_scenario("i94", {"stages.1.length": 6})


def test_the_opposing_traffic_may_come_from_a_count(tmp_path):
    rows = (
        f"2027-05-{day:02d} {hour:02d}:00,{500 + 20 * hour + day}"
        for day in range(3, 10)
        for hour in range(24)
    )
    (count := tmp_path / "count.csv").write_text("\n".join(["time,volume", *rows]), "utf-8")
    counted = wzsim.evaluate(job({"mainline.opposing_traffic.counts": str(count)}), PLAN)
    assert counted.opposing_series.demand[0] == 903 and counted.series.demand[0] == 700


def test_a_whole_job_goes_through_the_planner_and_changes_units():
    draft = Draft.of(job())
    assert check(draft).scenario.model_dump() == job().model_dump() and not draft.without_field()
    draft.values = converted_exactly(draft.values, "metric")
    metric = wzsim.evaluate(check(draft).scenario, PLAN)
    assert metric.cost.total == pytest.approx(wzsim.evaluate(job(), PLAN).cost.total, rel=1e-4)


def test_the_planner_asks_for_what_a_new_stage_lacks():
    draft = Draft.of(wzsim.load_scenario("i94"))
    draft.add_stage()
    assert check(draft).scenario.stages[0].length == draft.values["project.length"]
    draft.add_stage()
    draft.put("stages[2].direction", "opposing")
    draft.put("stages[2].mileposts[1]", 4.0)
    errors = check(draft).errors
    assert errors.keys() == {"stages[2].length", "stages[2].mileposts[2]", "mainline.opposing_traffic.aadt"}
    assert errors["stages[2].length"] == errors["stages[2].mileposts[2]"] == BLANK

import csv
import datetime as dt
from pathlib import Path

import pytest
from openpyxl import load_workbook

import wzsim
from wzsim import Closure, InputError, InputWarning
from wzsim.export import workbook
from wzsim.export.assumptions import assumptions
from wzsim.export.closure_sheet import closure_rows
from wzsim.export.scenario_file import scenario_toml
from wzsim.forecast.statement import risk_statement
from wzsim.scenario.wording import for_reader

FILES = Path(__file__).parent.parent / "readers" / "schedules" / "files"
# They can do 1, 1.5, 1.5 and 1 miles. The second runs into the morning's peak and leaves a queue.
PLAN = tuple(Closure(*span, "paving") for span in ((21, 28), (46, 56), (68, 78), (96, 103)))
pytestmark = pytest.mark.filterwarnings("error::wzsim.InputWarning")


def scenario(**settings):
    return wzsim.load_scenario(
        FILES / "dated.toml", {"project.length": 5, "project.start": "2027-06-07", **settings}
    )


def saved(path, road, plan=PLAN):
    wzsim.save_schedule(plan, path, road)
    return load_workbook(path)


@pytest.mark.parametrize(
    ("mileposts", "places"),
    [
        ([10.1, 12.1], [(10.1, 1, 11.1, 1), (11.1, 1, 12.1, 1), (10.1, 2, 11.6, 2), (11.6, 2, 12.1, 2)]),
        ([8.3, 5.8], [(8.3, 1, 7.3, 1), (7.3, 1, 5.8, 1), (8.3, 2, 6.8, 2), (6.8, 2, 5.8, 2)]),
    ],
)
def test_work_runs_along_the_mileposts_pass_by_pass(mileposts, places):
    rows = closure_rows(wzsim.evaluate(scenario(**{"project.mileposts": mileposts}), PLAN))
    found = [(row.from_milepost, row.from_pass, row.to_milepost, row.to_pass) for row in rows]
    assert found == [pytest.approx(place) for place in places]


def test_mileposts_give_the_road_length_and_are_saved(tmp_path):
    road = scenario(**{"project.mileposts": [11.3, 10.1]})
    same = scenario(**{"project.road_length": 1.2})
    assert wzsim.evaluate(road, PLAN).cost == wzsim.evaluate(same, PLAN).cost
    assert wzsim.evaluate(road, PLAN).cost != wzsim.evaluate(scenario(), PLAN).cost
    (tmp_path / "s.toml").write_text(scenario_toml(road))
    assert wzsim.load_scenario(tmp_path / "s.toml").project == road.project


@pytest.mark.parametrize(
    ("mileposts", "words"),
    [
        ([1, 4], r"road_length is 2, but project\.mileposts lie 3 apart"),
        ([1, 1], "two diff"),
        ([1], "two diff"),
    ],
)
def test_bad_mileposts_are_named(mileposts, words):
    with pytest.raises(InputError, match=words):
        scenario(**{"project.mileposts": mileposts, "project.road_length": 2})


def test_the_csv_file_adds_up_to_the_whole_cost(tmp_path):
    result = wzsim.evaluate(scenario(), PLAN)
    assert any(each.cost.queuing for each in result.activities if each.kind == "break")
    assert result.activities[-1].kind == "clearing"
    wzsim.save_schedule(PLAN, tmp_path / "s.csv", scenario())
    rows = list(csv.DictReader((tmp_path / "s.csv").read_text(encoding="utf-8").splitlines()))
    assert [rows[0][key] for key in ("start_date", "end_date", "hours")] == [
        "2027-06-07",
        "2027-06-08",
        "7.0",
    ]
    assert sum(float(row["total_cost"]) for row in rows) == pytest.approx(result.cost.total, abs=0.01)
    assert sum(float(row["agency_cost"]) for row in rows) == pytest.approx(result.cost.agency, abs=0.005)
    assert max(float(row["longest_delay"]) for row in rows) == pytest.approx(result.longest_delay, abs=1e-4)
    with pytest.raises(InputError, match="disagree"):  # 7 June is a Monday in both years
        wzsim.load_schedule(tmp_path / "s.csv", scenario(**{"project.start": "2032-06-07"}))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["s.csv", "s.XLSX"])
@pytest.mark.parametrize("start", ["2027-12-29 06:00", "2027-06-07", "Fri 20:00", "03:00"])
@pytest.mark.parametrize("crew", ["=1+1", "'=1", "007", "#N/A", "Total paving"])
def test_both_forms_read_back(tmp_path, name, start, crew):
    road = scenario(**{"project.start": start, "crews.1.name": crew, "mainline.traffic.volumes": [500] * 24})
    plan = tuple(Closure(each.start, each.end, crew) for each in PLAN)
    wzsim.save_schedule(plan, tmp_path / name, road)
    assert wzsim.load_schedule(tmp_path / name, road) == plan


def test_the_workbook_has_dates_costs_and_chances_and_prints_across(tmp_path):
    road = scenario(**{"variability.demand_cv": 0.1, "limits.max_delay": 20, "crews.1.name": "=A1"})
    plan = [Closure(each.start, each.end, "=A1") for each in PLAN]
    book, result = saved(tmp_path / "s.xlsx", road, plan), wzsim.evaluate(road, plan)
    assert book.sheetnames == ["Closures", "Cost summary", "Assumptions"]
    assert {sheet.page_setup.orientation for sheet in book} == {"landscape"}
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    header, *rows, total = list(book["Closures"].values)[3:]
    assert rows[0][1:4] == (dt.datetime(2027, 6, 7, 21), dt.datetime(2027, 6, 8, 4), "=A1")
    assert header[-1] == "Total cost"
    assert [sum(row[-1] for row in rows), total[-1]] == pytest.approx([result.cost.total] * 2, abs=0.01)
    figures = {row[0]: row[1] for row in book["Cost summary"].values}
    assert figures["Total"] == pytest.approx(result.cost.total)
    assert figures["Expected cost"] == pytest.approx(result.expected.total)
    assert set(risk_statement(result).sentences()) <= set(figures)
    assert result.violations and set(map(for_reader, result.violations)) <= set(figures)


def test_the_assumptions_give_the_scenario_in_words():
    topics = assumptions(scenario(**{"limits.max_queue": 0, "project.mileposts": [9, 4]}))
    assert list(topics) == ["Road", "Traffic", "Work zone", "Crews", "Prices", "Rules", "Variation"]
    assert "5 mi of road, from milepost 9 to 4" in topics["Road"][0]
    assert (
        "33,257 vehicles a day over the week, with a peak of 3,200 vph on Mon at 16:00"
        in topics["Traffic"][0]
    )
    assert "Longest queue allowed: 0 mi." in topics["Rules"]


def test_a_schedule_that_cannot_be_priced_is_still_saved_as_csv(tmp_path):
    with pytest.warns(InputWarning, match="no crew 'other'"):
        wzsim.save_schedule([Closure(21, 28, "other")], tmp_path / "s.csv", scenario())
    assert "1,21:00,2,04:00,other" in (tmp_path / "s.csv").read_text(encoding="utf-8")


def test_evaluate_turns_a_typed_plan_into_a_closure_sheet(cli):
    typed = cli("evaluate", FILES / "dated.toml", FILES / "sched_us.csv", "--out", "s.xlsx", "--json").json
    assert cli("evaluate", FILES / "dated.toml", "s.xlsx", "--json").json == typed


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "evaluate tang-b B1-3 --series",
        "windows i94 --out",
        "frontier tang-a --set project.length=1 --out",
        "sweep tang-a --set project.length=1 --vary costs.idling=0,800 --workers 1 --out",
        f"counts {Path(__file__).parents[3] / 'examples' / 'counts.csv'} --where Direction=NB --out",
    ],
    ids=lambda line: line.split()[0],
)
def test_a_table_is_the_same_in_a_workbook(cli, line):
    import pandas

    assert cli(*line.split(), "t.xlsx").code == cli(*line.split(), "t.csv").code == 0
    pandas.testing.assert_frame_equal(
        pandas.read_excel("t.xlsx", engine="openpyxl"), pandas.read_csv("t.csv"), check_dtype=False
    )


def test_a_table_too_long_for_excel_is_refused(cli, monkeypatch):
    line = ("simulate", "tang-a", "s.csv", "--set", "project.max_duration=4", "--replications", 1)
    Path("s.csv").write_text("day,start,end,crew\n1,0:00,3:00,M-4", encoding="utf-8")
    assert cli(*line, "--trips", "all.xlsx").code == 0
    monkeypatch.setattr(workbook, "MAX_ROWS", load_workbook("all.xlsx")["Trips"].max_row - 1)
    outcome = cli(*line, "--trips", "t.xlsx")
    assert outcome.code == 2 and ".csv" in outcome.err and not Path("t.xlsx").exists()


def test_no_other_kind_of_workbook_is_faked(cli):
    outcome = cli("optimize", "tang-a", "--out", "s.xls")
    assert outcome.code == 2 and ".xlsx" in outcome.err and not Path("s.xls").exists()


def test_mileposts_go_on_from_the_work_completed():
    road = scenario(**{"project.mileposts": [10, 12], "project.completed": 2.5})
    rows = closure_rows(wzsim.evaluate(road, PLAN[:2]))
    found = [(row.from_milepost, row.from_pass, row.to_milepost, row.to_pass) for row in rows]
    assert found == [pytest.approx(place) for place in [(10.5, 2, 11.5, 2), (11.5, 2, 12, 2)]]


def test_a_job_of_fixed_length_takes_its_whole_span_each_time():
    road = scenario(**{"project.mileposts": [10.2, 10], "work_zone.fixed_length": 0.2})
    rows = closure_rows(wzsim.evaluate(road, PLAN))
    assert {(row.from_milepost, row.to_milepost, row.to_pass) for row in rows} == {(10.2, 10, 1)}


def test_the_assumptions_state_the_keys_for_real_jobs():
    values = {
        "project.completed": 2,
        "project.not_before": "2027-09-15 21:00",
        "work_zone.fixed_length": 0.4,
        "limits.max_continuous": 30,
    }
    text = " ".join(map(" ".join, assumptions(wzsim.load_scenario("four-lane", values)).values()))
    for words in (
        "2 crew-hours is already done",
        "start before Wed 15 Sep 21:00",
        "the whole 0.4 mi",
        "Must reopen after: 30 h",
        "Most traffic per open lane: 1,500 vph",
        "holidays of US",
        "$2,500 a day",
        "crew echelon leaves 2 lanes open and passes up to 3,231 vph by day",
    ):
        assert words in text


def test_the_summary_warns_of_work_on_a_holiday(tmp_path):
    book = saved(tmp_path / "plan.xlsx", scenario(**{"project.start": "2027-07-03"}))
    assert any("Independence Day" in str(row[0]) for row in book["Cost summary"].values if row)

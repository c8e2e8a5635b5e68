import json
import pickle
import shutil
from pathlib import Path

import openpyxl
import pytest

import optimizer
import wzsim
from wzapp.summaries.strategies import all_cautions
from wzsim.export.scenario_file import scenario_toml
from wzsim.readers.scenarios.strategies import scenario_of
from wzsim.support.errors import NoneFoundError

JOB = """
units = "us"
project = { length = 2, max_duration = 72, interval = 1, start = "Fri 20:00" }
work_zone = { capacity = 1400, speed = 50, setup_cost = 3000, setup_time = 1 }
costs = { value_of_time = 30 }
variability = { demand_cv = 0.1 }
crews = [{ name = "Paving", unit_cost = 90000, unit_time = 8 }]
[mainline]
lanes = 2
capacity = 4000
speed = 65
traffic = { aadt = 40000, shape = "rural-freeway" }
opposing_traffic = { aadt = 36000, shape = "rural-freeway" }
"""
NAME = "=<b>a/b</b>"
STRATEGIES = f"""
[[strategies]]
name = "Too short"
set.limits.windows = "02:00-04:00"
[[strategies]]
name = "Nights"
set = {{ "limits.windows" = "20:00-06:00" }}
[[strategies]]
name = "Full"
set.work_zone.closure = "full"
[[strategies]]
name = "{NAME}"
set = {{ work_zone = {{ closure = "crossover" }}, "crews.PAVING.unit_cost" = 60000 }}
"""


@pytest.fixture
def written(tmp_path):
    def write(strategies=STRATEGIES):
        (path := tmp_path / "job.toml").write_text(JOB + strategies)
        return path

    return write


def one(settings):
    return f'[[strategies]]\nname = "Mine"\nset = {settings}\n'


@pytest.mark.parametrize("fitness", ["analytic", "expected"])
def test_each_is_what_optimize_finds_with_its_keys_and_the_cheapest_is_first(written, fitness):
    found = optimizer.strategies(wzsim.load_scenario(written()), fitness=fitness, workers=1).strategies
    assert [(each.name, each.status) for each in found] == [
        (NAME, "proven"),
        ("Nights", "proven"),
        ("Too short", "infeasible"),
        ("Full", "invalid"),
    ]
    assert "no detour" in found[3].reason
    alone = [
        {"work_zone.closure": "crossover", "crews.1.unit_cost": 60000},
        {"limits.windows": "20:00-06:00", "mainline.opposing_traffic": None},
    ]
    for strategy, settings in zip(found, alone, strict=False):
        best = optimizer.solve(wzsim.load_scenario(written(""), settings), fitness=fitness)
        figures = strategy.figures()
        assert strategy.result.schedule == best.schedule
        assert figures["agency"] + figures["road_user"] == pytest.approx(best.minimised)
        assert wzsim.load_scenario(strategy.result.scenario).strategies == ()


def test_they_are_ranked_by_the_cost_that_is_counted(written):
    day = '{ "limits.windows" = "08:00-20:00", "crews.1.unit_cost" = 87000, "work_zone.capacity" = 1000 }'
    path = written(one(day) + '[[strategies]]\nname = "Any time"')
    firsts = [
        optimizer.strategies(wzsim.load_scenario(path, {"costs.user_weight": weight}), workers=1).strategies[
            0
        ]
        for weight in (1, 0)
    ]
    assert [each.name for each in firsts] == ["Any time", "Mine"]
    assert firsts[1].minimised == firsts[1].figures()["agency"] < firsts[1].figures()["total"]


def test_infeasible_is_said_only_with_a_proof(written, monkeypatch):
    def give_up(*_, **__):
        raise NoneFoundError("time ran out.")

    monkeypatch.setattr("optimizer.studies.variants.solve", give_up)
    (found,) = optimizer.strategies(wzsim.load_scenario(written(one("{}"))), workers=1).strategies
    assert (found.status, found.proven, found.reason) == ("none found", False, "time ran out.")


@pytest.mark.ray
def test_two_workers_give_the_same_as_one(written):
    scenario = wzsim.load_scenario(written())
    alone, spread = (optimizer.strategies(scenario, workers=count).to_dict() for count in (1, 2))
    assert alone == spread


def test_a_scenario_with_strategies_is_hashable_and_saves_whole(written, tmp_path):
    shutil.copy(Path(__file__).parents[3] / "examples" / "counts.csv", tmp_path)
    counted = '{ mainline.traffic = { counts = "counts.csv", where = { Direction = "NB" } }, limits = {} }'
    dated = '[[strategies]]\nname = "Later"\nset.project.start = 2027-03-01 20:00:00\n'
    scenario = wzsim.load_scenario(written(STRATEGIES + one(counted) + dated))
    (tmp_path / "counts.csv").unlink()
    (saved := tmp_path / "saved.toml").write_text(scenario_toml(scenario))
    again = wzsim.load_scenario(saved)
    assert again.strategies == scenario.strategies and hash(again) == hash(pickle.loads(pickle.dumps(again)))
    assert scenario_of(again, again.strategies[4]).mainline.traffic.source.file == "counts.csv"


def test_set_reaches_a_strategy_and_a_strategy_may_restage_the_job(written):
    scenario = wzsim.load_scenario(written(), {"strategies.too short.set.limits.windows": "01:00-09:00"})
    assert dict(scenario.strategies[0].set) == {"limits.windows": "01:00-09:00"}
    shorter = [{"name": "Short", "set": {"stages.1.length": 3}}]
    scenario = wzsim.load_scenario("interstate", {"strategies": shorter})
    assert scenario_of(scenario, scenario.strategies[0]).project.length == 21


@pytest.mark.parametrize(
    ("strategies", "told"),
    [
        (one('{ "limits.windos" = "Sat" }'), "'Mine', limits.windos is not a known key. Did you mean"),
        (one('{ "crews.other.unit_time" = 3 }'), "'Mine', crews.other.unit_time names no entry"),
        (one('{ work_zone.speed = "fast" }'), "'Mine', work_zone.speed must be a number"),
        (one('{ mainline.traffic.counts = "none.csv" }'), "'Mine', mainline.traffic.counts"),
        (one('{ "project.length" = 1, project.length = 2 }'), "gives project.length twice"),
        (one('{ units = "metric" }'), "strategies[1].set cannot change units"),
        (one("3"), "strategies[1].set must be a table"),
        (one("{}") * 2, "two named 'Mine'"),
        (one('{ work_zone.closure = "full" }'), "no strategy is valid"),
        ('[[stages]]\nname = "All"\nlength = 2', "has no [[strategies]]"),
    ],
)
def test_bad_input_names_the_file_and_the_strategy(cli, written, strategies, told):
    outcome = cli("strategies", written(strategies), "--workers", 1)
    assert outcome.code == 2 and "job.toml: " in outcome.err and told in outcome.err


def test_the_json_the_workbook_and_the_report_agree(cli, written):
    outcome = cli("strategies", written(), "--workers", 1, "--json", "--out", "s.xlsx", "--report", "s.html")
    first, second, infeasible, _ = json.loads(outcome.out)["strategies"]
    assert first["proven"] and first["cost"]["total"] < second["cost"]["total"]
    assert first["hours_closed"] == sum(each["end"] - each["start"] for each in first["closures"])
    assert (infeasible["cost"], infeasible["proven"], infeasible["closures"]) == (None, False, [])
    book = openpyxl.load_workbook("s.xlsx")
    rows = {row[0]: row[1:] for row in book["Strategies"].values}
    assert rows["Total"] == pytest.approx((first["total"], second["total"], None, None))
    assert book["Strategies"]["B3"].data_type == "s" and "2 Nights" in book.sheetnames
    page = Path("s.html").read_text(encoding="utf-8")
    assert f"${first['total']:,.0f}" in page and NAME not in page and "“Too short” is infeasible" in page


def test_the_table_is_given_even_if_none_can_be_done(cli, written):
    outcome = cli(
        "strategies", written(one("{ project.max_duration = 4 }")), "--out", "s.csv", "--report", "s.html"
    )
    assert "No strategy has a schedule." in outcome.out and "Mine,infeasible" in Path("s.csv").read_text(
        encoding="utf-8"
    )


@pytest.mark.slow
def test_the_bundled_case_is_proven_and_draws_no_warning():
    comparison = optimizer.strategies(wzsim.load_scenario("interstate"), time_limit=120, workers=1)
    assert [each.name for each in comparison.strategies if each.proven] == [
        "Full closure",
        "Weekends",
        "Nights",
        "Crossover",
    ]
    assert not all_cautions(comparison)

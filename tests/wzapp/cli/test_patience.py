"""Drivers who give up reach every output, and a wait that nobody would sit through is doubted."""

import json
from pathlib import Path

import openpyxl
import pandas
import pytest

import wzsim
from wzapp import figures
from wzapp.cli import inputs
from wzapp.planner.wording import in_form_words
from wzapp.summaries.diversion import side_by_side

STEADY = {"conventions": "standard", "mainline.traffic.volumes": [2000] * 24, "mainline.lanes": 2}
IMPATIENT = {"drivers.patience": [0, 30]}
NOON = ("tang-a", "plan.csv", "--set", "conventions=standard", "--set", "mainline.lanes=2")


def priced(hours, values, name="tang-a", **options):
    scenario = wzsim.load_scenario(name, values)
    return wzsim.evaluate(scenario, [wzsim.Closure(0, hours, scenario.crews[0].name)], **options)


def doubt(result):
    return [each for each in result.warnings if "real drivers would leave" in each]


@pytest.fixture
def plan(cli):
    Path("plan.csv").write_text("day,start,end,crew\n1,06:00,19:00,M-3\n", encoding="utf-8")


def test_a_wait_is_doubted_from_twenty_minutes_unless_drivers_can_give_up():
    def busy(flow):
        return STEADY | {"mainline.traffic.volumes": [flow] * 24}

    assert not doubt(priced(4, busy(1300)))  # 400 vehicles at 1,200 vph
    (warning,) = doubt(priced(4, busy(1305)))
    assert "21 minutes" in warning and "set drivers.patience" in warning
    assert "answer “Do drivers have other roads?”" in in_form_words(warning)
    assert not doubt(priced(4, busy(2000) | {"drivers.patience": 90}))


@pytest.mark.filterwarnings("ignore::wzsim.InputWarning")
def test_the_roads_own_queue_is_not_blamed_on_patience():
    own = {"mainline.traffic.volumes": [6000] * 2 + [100] * 22, "work_zone.capacity": 4400}
    result = priced(3, STEADY | own)
    assert result.longest_delay > 30 and not doubt(result)


def test_the_advice_fits_where_patience_is_refused():
    (warning,) = doubt(priced(4, STEADY | {"conventions": "tang-2008"}))
    assert 'set conventions = "standard" and drivers.patience' in warning
    assert "press “Use the standard conventions” and answer" in in_form_words(warning)
    flows = {f"mainline.{each}.volumes": [580] * 24 for each in ("traffic", "opposing_traffic")}
    result = priced(8, flows, "tang-two-lane")
    for each in (
        result,
        wzsim.simulate(result.scenario, result.schedule, engine="compiled", arrivals="even"),
    ):
        (warning,) = doubt(each)
        assert "limits.max_delay" in warning and "set drivers.patience" not in warning


@pytest.mark.parametrize("name", ["tang-a", "tang-b"])
def test_the_queue_if_nobody_left_is_that_without_patience(name):
    result, staying = priced(4, STEADY | IMPATIENT, name), priced(4, STEADY, name)
    assert staying.if_nobody_left is None
    assert vars(result.if_nobody_left) == {key: getattr(staying, key) for key in vars(result.if_nobody_left)}
    assert result.longest_queue < staying.longest_queue


def test_every_output_shows_who_gives_up(cli, plan):
    assert "drivers.patience" in " ".join(cli("evaluate", *NOON, "--json").json["warnings"])
    line = ("evaluate", *NOON, "--set", "drivers.patience=[0,30]")
    found = cli(*line, "--json").json
    text = " ".join(cli(*line, "--out", "a.xlsx", "--report", "a.html", "--details").text.split())
    reach = found["if_nobody_left"]["queue_length"]
    for shown in (text, Path("a.html").read_text(encoding="utf-8")):
        assert f"would reach back {reach:.2f} km" in shown and "Drivers who give up" in shown
        assert f"{found['avoided_vehicles']:,.0f} drivers give up" in shown
    cells = {row[0]: row[1] for sheet in openpyxl.load_workbook("a.xlsx") for row in sheet.values if row[1:]}
    assert cells["Drivers who give up"] == pytest.approx(found["cost"]["avoided"], abs=0.01)
    assert cells["Farthest that it would reach back"] == pytest.approx(reach, abs=0.01)


def test_those_who_give_up_are_not_drawn_in_the_queue():
    curves = {each.name: each.y for each in figures.cumulative(priced(4, STEADY | IMPATIENT)).data}
    assert (curves["Arrived at it"] - curves["Passed the closure"]).max() == pytest.approx(240, abs=0.1)


def test_the_system_optimum_is_compared_on_them():
    result = priced(4, STEADY | IMPATIENT, "tang-b", diversion="system")
    own = result.to_dict()["equilibrium"]["avoided_vehicles"]
    assert ("Gave up, vehicles", f"{own:,.0f}", f"{result.avoided_vehicles:,.0f}") in side_by_side(
        result
    ).rows


def test_a_sweep_over_patience_puts_the_new_columns_last(cli):
    forced = ("conventions=standard", "project.length=2", "project.max_duration=12", "project.interval=1")
    line = ("sweep", "tang-a", *(f"--set={each}" for each in forced), "--workers", "1")
    line += ("--vary", "drivers.patience=[0,10],[0,60]", "--vary", "costs.idling=700,800")
    assert "[0, 60]" in cli(*line, "--out", "a.csv", "--report", "a.html").text
    table = pandas.read_csv("a.csv")
    assert list(table)[-4:] == ["overhead", "avoided", "avoided_vehicles", "distance"]
    assert json.loads(table["drivers.patience"][0]) == [0, 10]
    assert table["avoided_vehicles"][0] > table["avoided_vehicles"][3] > 0


@pytest.mark.parametrize(
    ("typed", "patience"), [(["what", " Many"], (0, 30)), (["few"], (15, 60)), ([""], None), ([], None)]
)
def test_init_asks_on_a_terminal(cli, monkeypatch, typed, patience):
    def answer(_):
        if not typed:
            raise EOFError
        return typed.pop(0)

    monkeypatch.setattr(inputs, "_is_attended", lambda: True)
    monkeypatch.setattr("builtins.input", answer)
    assert "Wisconsin" in cli("init", "a.toml").text
    assert wzsim.load_scenario("a.toml").drivers.patience == patience


def test_init_needs_no_terminal(cli):
    assert "other roads" not in cli("init", "a.toml").text
    assert "Do drivers have other roads?" in Path("a.toml").read_text(encoding="utf-8")
    assert "can halve a real delay" in cli("init", "b.toml", "--other-roads", "many").err
    cli("init", "c.toml", "--other-roads", "none")
    assert [wzsim.load_scenario(name).uncertainty.other_roads for name in ("a.toml", "c.toml")] == [
        None,
        "none",
    ]
    assert [wzsim.load_scenario(each).drivers.patience for each in ("a.toml", "b.toml")] == [None, (0, 30)]

from dataclasses import replace
from html import escape

import pytest

import wzsim
from wzapp.other_roads import ANSWERS
from wzapp.summaries.decision import decision
from wzsim import Closure
from wzsim.forecast.statement import risk_statement
from wzsim.scenario.keys.uncertainty import PATIENCE

NIGHTS = [Closure(day * 24 + 1, day * 24 + 6, "M-3") for day in range(8)]


def forecast_as(**figures):
    result = wzsim.evaluate(wzsim.load_scenario("tang-a"), NIGHTS)
    forecast = result.forecast
    if chances := figures.pop("chances", None):
        pairs = zip(forecast.closures, chances, strict=True)
        figures["closures"] = tuple(replace(risk, chance_of_queue=chance) for risk, chance in pairs)
    vars(result)["forecast"] = replace(forecast, **figures)
    return risk_statement(result)


@pytest.mark.parametrize(
    ("chances", "words"),
    [
        ([0.09] * 8, "and under 10% at each closure."),
        ([0, 0.3, *[0] * 6], ". Closure 2 (from"),
        ([0.1, 0, 0.4, 0.2, *[0] * 4], "Closures 1, 3 and 4 may queue, above all number 3 (from"),
        ([0, *[0.2] * 6, 0.4], "Of the 8 closures, 7 may queue, above all number 8 (from"),
    ],
)
def test_the_closures_that_may_queue_are_named_or_counted(chances, words):
    assert words in forecast_as(chances=chances).queues


@pytest.mark.parametrize(
    ("unknown", "remedy"),
    [
        ("capacity", "speeds at a past closure"),
        ("patience", "speeds at a past closure"),
        ("demand", "a week's count"),
        ("days", "no measurement"),
    ],
)
def test_what_to_measure_follows_the_chief_unknown(unknown, remedy):
    assert remedy in forecast_as(shares={unknown: 1.0}).to_measure


def test_the_decision_and_the_notebook_give_the_same_statement():
    result = wzsim.evaluate(wzsim.load_scenario("tang-a"), NIGHTS)
    statement, blocks = risk_statement(result), list(decision(result))
    assert statement.queues in blocks and statement.to_measure in blocks
    assert all(escape(sentence) in result._repr_html_() for sentence in statement.sentences())


def test_a_simulation_keeps_its_own_chances_and_says_what_they_leave_out(cli):
    text = cli("simulate", "tang-a", "A1-3", "--engine", "compiled", "--replications", "1", "--details").text
    assert "The runs leave out any error" in text and "Good to bad day" not in text


def test_many_other_roads_draws_a_warning(cli):
    cli("init", "a.toml")
    assert "can halve a real delay" in cli("optimize", "a.toml", "--set", "uncertainty.other_roads=many").text


def test_the_answers_mean_the_same_to_the_forecast():
    assert {name: ANSWERS[name].patience for name in PATIENCE} == PATIENCE

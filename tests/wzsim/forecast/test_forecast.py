"""The forecast: its spreads, its ranges, and a reliability that counts what is not known."""

import math

import numpy as np
import pytest

from optimizer import solve
from wzsim import Closure, InputError, Scenario, evaluate, load_scenario, load_schedule

CERTAIN = {"capacity_cv": 0, "demand_cv": 0, "spacing_cv": 0, "other_roads": "none"}
EVENING = [Closure(18, 23, "crew")]
FLOWS = [400] * 6 + [2200] * 12 + [1800, 1600, 1400, 1100, 800, 500]


def road(capacity=1500, factor=1, traffic=None, zone=None, **tables):
    return Scenario.model_validate(
        {
            "units": "us",
            "project": {"length": 2, "max_duration": 72, "interval": 1},
            "mainline": {"lanes": 2, "speed": 65, "traffic": traffic or {"volumes": FLOWS, "factor": factor}},
            "work_zone": {
                "capacity": capacity,
                "speed": 50,
                "setup_cost": 2000,
                "setup_time": 1,
                **(zone or {}),
            },
            "costs": {"value_of_time": 20},
            "crews": [{"name": "crew", "unit_cost": 1000, "unit_time": 8}],
        }
        | tables
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "schedule", "changes"),
    [
        ("tang-b", "B1-3", {}),
        ("tang-b", "B1-3", {"conventions": "standard"}),
        ("tang-two-lane", "two-lane", {"conventions": "standard"}),
        (
            "i80",
            "i80-closures",
            {"work_zone.closure": "crossover", "mainline.opposing_traffic": {"volumes": FLOWS}},
        ),
        ("corridor", None, {"variability": {}}),
    ],
)
def test_with_nothing_unknown_the_forecast_is_the_price(name, schedule, changes):
    scenario = load_scenario(name, changes | {"uncertainty": CERTAIN, "work_zone.capacity_drop": 0})
    days = [Closure(24 * day, 24 * day + 14, scenario.crews[0].name) for day in range(8)]
    plan = evaluate(scenario, load_schedule(schedule, scenario) if schedule else days)
    assert plan.forecast.road_user == pytest.approx([plan.cost.road_user] * 3)
    assert plan.forecast.longest_delay == pytest.approx([plan.longest_delay] * 3)
    assert plan.forecast.queue_length == (plan.queue_length and pytest.approx([plan.queue_length] * 3))
    assert plan.forecast.chief_unknown is None


@pytest.mark.slow
def test_four_in_five_sites_drawn_from_the_stated_spreads_lie_within_the_range():
    forecast = evaluate(road(limits={"max_delay": 15}, factor=1.15), EVENING).forecast
    spreads = forecast.spreads
    rng = np.random.default_rng(1)

    def factor(spread):
        variance = math.log1p(spread.cv**2)
        return rng.lognormal(-variance / 2, math.sqrt(variance))

    figures = []
    for _ in range(400):
        drivers = {"patience": spreads.patience[rng.integers(len(spreads.patience))]}
        site = road(1500 * factor(spreads.capacity), 1.15 * factor(spreads.demand), drivers=drivers)
        plan = evaluate(site, EVENING)
        figures.append((plan.longest_delay, plan.queue_length * factor(spreads.spacing), plan.cost.road_user))
    ranges = (forecast.longest_delay, forecast.queue_length, forecast.road_user)
    for values, (low, median, high) in zip(np.transpose(figures), ranges, strict=True):
        assert np.mean((low <= values) & (values <= high)) == pytest.approx(0.8, abs=0.05)
        assert np.mean(values < median) == pytest.approx(0.5, abs=0.07)
    over = np.mean(np.transpose(figures)[0] > 15)
    assert forecast.chance_over_limit == {"max_queue": None, "max_delay": pytest.approx(over, abs=0.07)}


def test_what_is_estimated_is_drawn_more_widely_than_what_is_given():
    guessed = road(capacity=None, traffic={"aadt": 50_000, "shape": "urban-freeway"})
    wide = evaluate(guessed, EVENING).forecast.spreads
    narrow = evaluate(road(drivers={"patience": [10, 20]}), EVENING).forecast.spreads
    assert (wide.capacity.cv, wide.demand.cv, wide.capacity_drop) == (0.15, 0.15, 0.134)
    assert wide.patience == ((0, 30), (15, 60), None)
    assert (narrow.capacity.cv, narrow.demand.cv, narrow.capacity_drop) == (0.05, 0.1, 0)
    assert narrow.patience == ((8, 16), (10, 20), (12.5, 25))


@pytest.mark.parametrize(
    ("unknown", "doubt", "days"),
    [
        ("capacity", {"capacity_cv": 0.2, "demand_cv": 0.02}, {}),
        ("demand", {"capacity_cv": 0.02, "demand_cv": 0.2}, {}),
        ("patience", {"other_roads": "unknown", "demand_cv": 0.01}, {}),
        ("days", {"demand_cv": 0.02}, {"demand_cv": 0.2}),
    ],
)
def test_the_widest_spread_is_the_chief_unknown(unknown, doubt, days):
    forecast = evaluate(road(uncertainty=CERTAIN | doubt, variability=days), EVENING).forecast
    assert forecast.chief_unknown == unknown
    assert sum(forecast.shares.values()) == pytest.approx(1)


def test_the_forecast_is_worked_out_only_when_asked_for():
    plan = evaluate(road(), [Closure(1, 4, "crew"), *EVENING])
    plan.to_frame()
    assert "forecast" not in plan.to_dict(forecast=False) | vars(plan)
    night, evening = (closure["forecast"] for closure in plan.to_dict()["closures"])
    assert night["chance_of_queue"] == 0
    assert evening["chance_of_queue"] == plan.to_dict()["forecast"]["chance_of_queue"] > 0.5
    assert plan.forecast.to_frame()["longest_delay_p90"][1] == evening["longest_delay"]["p90"]


def test_a_site_far_busier_than_its_road_still_clears():
    plan = evaluate(road(factor=1.5, uncertainty={"demand_cv": 0.7}), EVENING)
    assert plan.forecast.longest_delay.p90 > plan.longest_delay


def test_other_roads_are_refused_where_nobody_gives_up():
    with pytest.raises(InputError, match=r"uncertainty\.other_roads"):
        load_scenario("tang-two-lane", {"uncertainty.other_roads": "many"})


@pytest.mark.slow
@pytest.mark.parametrize(("days", "fitness"), [(0, "analytic"), (0.05, "analytic"), (0.05, "expected")])
def test_reliability_adds_the_sites_variance_to_the_days_and_changes_no_price(days, fitness):
    limits = {"max_delay": 15, "reliability": 0.95}
    plain = road(limits=limits, variability={"capacity_cv": days})
    doubted = road(limits=limits, variability={"capacity_cv": days}, uncertainty={"capacity_cv": 0.25})
    wider = road(limits=limits, variability={"capacity_cv": math.hypot(days, 0.25)})
    risky = [Closure(19, 28, "crew"), Closure(43, 52, "crew")]
    before, after = evaluate(plain, risky), evaluate(doubted, risky)
    assert (after.cost, after.expected) == (before.cost, before.expected)
    assert not before.violations
    assert len(after.violations) == len(evaluate(wider, risky).violations) == 2
    best = solve(doubted, fitness=fitness, workers=1)
    assert not best.violations
    assert not evaluate(wider, best.schedule).violations
    if fitness == "analytic":
        assert best.cost.total == pytest.approx(solve(wider, workers=1).cost.total)


@pytest.mark.slow
def test_the_expected_search_along_a_corridor_keeps_a_reliability_that_counts_the_site():
    tables = {
        "project": {"mileposts": [0, 2], "max_duration": 240, "interval": 1},
        "segments": [{"mileposts": [0, 1]}, {"mileposts": [1, 2], "speed": 60}],
        "limits": {"max_delay": 3, "reliability": 0.99},
        "variability": {"capacity_cv": 0.02},
    }
    doubted = road(**tables, uncertainty={"capacity_cv": 0.4})
    assert evaluate(doubted, solve(road(**tables), fitness="expected", workers=1).schedule).violations
    best = solve(doubted, fitness="expected", workers=1)
    assert not best.violations
    assert best.expected.lower_bound <= best.expected.total

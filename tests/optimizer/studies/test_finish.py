"""The chance of finishing on time, against the binomial, a chain worked out apart and brute force."""

import itertools
import json
import math
from functools import cache

import numpy as np
import pytest

import wzsim
from optimizer import finish, solve
from tests.cases import changed
from wzsim import Closure
from wzsim.support.errors import InfeasibleError, InputError

NIGHT = {"name": "paver", "unit_cost": 20_000, "unit_time": 7}


def whole_nights(needed, permitted, overrun=0, values=None):
    """Each night, from 22:00 to 06:00, does one unit of work or none."""
    job = {
        "conventions": "standard",
        "project": {
            "length": needed,
            "start": "2027-06-07 12:00",
            "max_duration": 24 * (permitted + overrun),
            "interval": 1,
            "min_closure": 8,
        },
        "mainline.traffic": {"volumes": [300] * 24},
        "work_zone.setup_time": 1,
        "limits.windows": "22:00-06:00",
        "costs.idling": 0,
        "costs.target_duration": 24 * permitted,
        "costs.disincentive": 5000,
        "crews": [NIGHT],
        "weather.lost_share": 1 / 6,
    }
    return changed("tang-a", job | (values or {}))


def binomial(needed, nights, lost=1 / 6):
    ways = range(needed, nights + 1)
    return sum(math.comb(nights, good) * (1 - lost) ** good * lost ** (nights - good) for good in ways)


@pytest.mark.parametrize(("needed", "permitted", "chance"), [(10, 12, 0.677), (30, 32, 0.08)])
def test_whole_nights_and_independent_days_give_the_binomial(needed, permitted, chance):
    found = finish(whole_nights(needed, permitted, overrun=8), workers=1)
    assert found.on_time == pytest.approx(binomial(needed, permitted), abs=1e-3)
    assert found.on_time == pytest.approx(chance, abs=0.005)
    assert found.never == pytest.approx(1 - binomial(needed, permitted + 8), abs=1e-3)
    assert found.curve[-1][1] + found.never == pytest.approx(1)
    assert len(found.spare_nights) == 2
    assert found.working_days == next(n for n in itertools.count(needed) if binomial(needed, n) >= 0.9)
    assert found.p90 == 24 * found.working_days - 6


def test_runs_of_lost_days_give_the_chain_worked_out_apart():
    share, again = 0.25, 0.57

    @cache
    def chance(needed, nights, lost):
        if not (needed and nights):
            return float(not needed)
        after_good = chance(needed - 1, nights - 1, share * (1 - again) / (1 - share))
        return lost * chance(needed, nights - 1, again) + (1 - lost) * after_good

    weather = {"weather.lost_share": share, "weather.lost_again": again}
    found = finish(whole_nights(6, 9, overrun=4, values=weather), workers=1)
    assert found.on_time == pytest.approx(chance(6, 9, share), abs=1e-3)
    assert found.never == pytest.approx(1 - chance(6, 13, share), abs=1e-3)


def test_the_mean_cost_has_the_damages_and_counts_unfinished_work_as_ending_with_the_horizon():
    found = finish(whole_nights(3, 3, overrun=3), workers=1)
    days_late = sum((binomial(3, n) - binomial(3, n - 1)) * (n - 3.25) for n in (4, 5, 6))
    assert found.damages == pytest.approx(5000 * (days_late + 3 * (1 - binomial(3, 6))))
    assert found.cost == pytest.approx(found.plan.cost.total + found.damages)
    assert json.loads(json.dumps(found.to_dict()))["on_time"] == found.to_frame()["chance"][0]


def test_with_no_day_lost_the_finish_is_the_plans_own():
    values = {"weather.lost_share": 0, "costs.idling": 100, "costs.daily_overhead": 900}
    best = solve(whole_nights(3, 5, values=values))
    assert best.finish.curve == ((best.closures[-1].end, 1.0),)
    assert best.finish.cost == pytest.approx(best.cost.total)


def test_a_given_schedule_is_followed_until_its_first_loss():
    late = [Closure(24 * night + 10, 24 * night + 18, "paver") for night in (2, 3, 4)]
    scenario = whole_nights(3, 6)
    assert finish(scenario, late, workers=1).on_time == pytest.approx(binomial(3, 4))
    with pytest.raises(InputError, match="does not do all the work"):
        finish(scenario, late[:2])
    with pytest.raises(InputError, match=r"weather\.lost_share"):
        finish(wzsim.load_scenario("tang-a"))


def test_an_optimum_that_keeps_the_chance_is_still_proven():
    best = solve(whole_nights(3, 8, values={"limits.on_time": 0.9}), workers=1)
    assert best.proven
    assert best.safety_cost == 0


def test_a_chance_that_no_plan_reaches_is_reported_with_the_best_and_a_target_that_would_do():
    with pytest.raises(InfeasibleError, match=r"best chance found is 67\.7%.* 330 h") as failure:
        solve(whole_nights(10, 12, overrun=4, values={"limits.on_time": 0.9}), workers=1)
    assert not failure.value.proven


def safest_chance(nights, permitted, lost):
    """Of a schedule on these nights, if after its first loss the crew goes out on every night."""
    firsts = (
        (1 - lost) ** done * lost * binomial(len(nights) - done, permitted - night - 1, lost)
        for done, night in enumerate(nights)
    )
    return (1 - lost) ** len(nights) + sum(firsts)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_no_schedule_that_keeps_the_chance_is_1_percent_cheaper(seed):
    rng = np.random.default_rng(seed)
    needed, lost, required = int(rng.integers(2, 5)), rng.uniform(0.1, 0.25), rng.choice([0.8, 0.9])
    days = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
    rates = rng.uniform(0, 800, 7) + np.linspace(900, 0, 7)
    rentals = [{"when": f"{day} 22:00-24:00", "rate": rate} for day, rate in zip(days, rates, strict=True)]
    values = {"weather.lost_share": lost, "limits.on_time": float(required), "costs.lane_rental": rentals}
    scenario = whole_nights(needed, 7, values=values)
    costs = [
        wzsim.evaluate(scenario, [Closure(24 * n + 10, 24 * n + 18, "paver") for n in nights]).cost.total
        for nights in itertools.combinations(range(7), needed)
        if safest_chance(nights, 7, lost) >= required
    ]
    best = solve(scenario, workers=1)
    assert min(costs) - 0.01 <= best.cost.total <= 1.01 * min(costs)
    assert best.finish.on_time == finish(scenario, best.schedule, workers=1).on_time >= required
    assert best.safety_cost == pytest.approx(best.cost.total - best.lower_bound)
    assert best.proven == (best.safety_cost < 0.01)


def test_a_faster_crew_is_taken_where_only_that_keeps_the_chance():
    crews = [NIGHT, {"name": "double", "unit_cost": 24_000, "unit_time": 3.5}]
    best = solve(whole_nights(4, 4, values={"crews": crews, "limits.on_time": 0.97}), workers=1)
    assert "double" in {closure.crew for closure in best.closures}
    assert best.finish.on_time >= 0.97
    assert best.safety_cost > 0
    assert not best.proven


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_no_choice_of_nights_and_crews_that_keeps_the_chance_is_1_percent_cheaper(seed):
    rng = np.random.default_rng(seed)
    crews = [NIGHT, {"name": "double", "unit_cost": rng.uniform(21_000, 24_000), "unit_time": 3.5}]
    rentals = [{"when": f"{day} 22:00-24:00", "rate": rng.uniform(0, 2000)} for day in ("Mon", "Tue", "Wed")]
    values = {"crews": crews, "costs.lane_rental": rentals, "limits.on_time": 0.95}
    scenario = whole_nights(3, 4, values=values)
    best = solve(scenario, workers=1)
    assert best.finish.on_time >= 0.95
    for choice in itertools.product((None, "paver", "double"), repeat=4):
        schedule = [Closure(24 * n + 10, 24 * n + 18, crew) for n, crew in enumerate(choice) if crew]
        plan = wzsim.evaluate(scenario, schedule)
        if not plan.violations and plan.cost.total < best.cost.total / 1.01:
            assert finish(scenario, schedule, workers=1).on_time < 0.95


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("tang-two-lane", {"project.interval": 1}),
        (
            "corridor",
            {"project.mileposts": [4.5, 5.5], "project.max_duration": 240, "costs.target_duration": 120},
        ),
    ],
)
def test_the_chances_add_up_on_every_kind_of_road(name, values):
    found = finish(wzsim.load_scenario(name, values | {"weather.lost_share": 0.1}), workers=1)
    assert found.curve[-1][1] + found.never == pytest.approx(1)
    assert found.searches > 0
    assert found.cost > found.plan.cost.total


@pytest.mark.ray
def test_any_number_of_workers_gives_the_same_finish():
    scenario = wzsim.load_scenario("i94", {"project.interval": 1, "weather.lost_share": 0.2})
    alone = finish(scenario, workers=1)
    assert alone.searches > 2 * 14  # so that some days have several to share
    assert finish(scenario, workers=2).to_dict() == alone.to_dict()

"""What the searches' proofs need of every rule of traffic."""

import numpy as np
import pytest

from tests.cases import changed, random_detours
from wzsim import pricing
from wzsim.road.days import sample_time
from wzsim.traffic.impact import AddedQueue


def plain(rng):
    volumes = rng.uniform(100, rng.choice([1500, 2300]), 24).tolist()
    return {"mainline.traffic": {"volumes": volumes}, "mainline.capacity": rng.choice([1900, 4500]).item()}


def with_detour(rng):
    detour = {"length": 5 + rng.choice([1.2, 2, 5]).item(), "upstream": rng.choice([0.05, 0.3, 1]).item()}
    detour["capacity"] = rng.choice([750, 1700]).item()
    return plain(rng) | {f"detour.{key}": value for key, value in detour.items()}


def both_ways(rng):
    sides = ("traffic", "opposing_traffic")
    values = {f"mainline.{side}.volumes": rng.uniform(50, 680, 24).tolist() for side in sides}
    return values | {"work_zone.switch_seconds": rng.choice([0, 20]).item()}


def signalled(rng):
    greens = {"work_zone.green_seconds": rng.integers(20, 200, 2).tolist()} if rng.random() < 0.5 else {}
    return both_ways(rng) | greens | {"work_zone.control": "signal", "work_zone.capacity": 1900}


def impatient(rng):
    least = rng.choice([0, 0, 8]).item()
    return {"drivers.patience": [least, least + rng.choice([0, 15, 40]).item()]}


def dropping(rng):
    return {"work_zone.capacity_drop": rng.uniform(0.04, 0.25)}


def differing(rng):
    return {
        "drivers.perception_sd": rng.choice([0.5, 2, 5]).item(),
        "drivers.informed": rng.choice([0.4, 1]).item(),
    }


def by_distance(rng):
    return {
        "costs.distance_cost": 0.35,
        "costs.truck_distance_cost": 0.76,
        "costs.crash_distance_cost": rng.uniform(0.05, 0.3),
    }


def closed_fully(rng):
    values = random_detours(rng, 5)
    values["detours"][0]["trucks"] = True
    return plain(rng) | values | {"work_zone.closure": "full"}


def crossed_over(rng):
    opposing = {"volumes": rng.uniform(100, 1800, 24).tolist()}
    return {
        "work_zone.closure": "crossover",
        "work_zone.opposing_capacity": 1300,
        "mainline.opposing_traffic": opposing,
    }


RULES = {
    "full closure": ("tang-a", lambda rng: closed_fully(rng) | by_distance(rng)),
    "full closure and patience": ("tang-a", lambda rng: closed_fully(rng) | impatient(rng)),
    "crossover": ("tang-b", lambda rng: with_detour(rng) | crossed_over(rng)),
    "costs by distance": ("tang-a", lambda rng: plain(rng) | random_detours(rng, 5) | by_distance(rng)),
    "crashes past a closure": ("tang-a", lambda rng: plain(rng) | by_distance(rng) | dropping(rng)),
    "crashes past a flagger": ("tang-two-lane", lambda rng: both_ways(rng) | by_distance(rng)),
    "drivers who differ": ("tang-b", lambda rng: with_detour(rng) | differing(rng)),
    "several detours": ("tang-a", lambda rng: plain(rng) | random_detours(rng, 5)),
    "every rule": (
        "tang-a",
        lambda rng: plain(rng) | random_detours(rng, 5) | impatient(rng) | dropping(rng),
    ),
    "patience": ("tang-a", lambda rng: plain(rng) | impatient(rng)),
    "capacity drop": ("tang-a", lambda rng: plain(rng) | dropping(rng)),
    "patience and a drop": ("tang-a", lambda rng: plain(rng) | impatient(rng) | dropping(rng)),
    "choice, patience and a drop": ("tang-b", lambda rng: with_detour(rng) | impatient(rng) | dropping(rng)),
    "choice and a drop": ("tang-b", lambda rng: with_detour(rng) | dropping(rng)),
    "bottleneck": ("tang-a", plain),
    "choice": ("tang-b", with_detour),
    "flagger": ("tang-two-lane", both_ways),
    "pilot car": ("tang-two-lane", lambda rng: both_ways(rng) | {"work_zone.control": "pilot-car"}),
    "signal": ("tang-two-lane", signalled),
    "tang": ("tang-a", lambda rng: plain(rng) | {"conventions": "tang-2008"}),
    "tang, with a detour": ("tang-b", lambda rng: with_detour(rng) | {"conventions": "tang-2008"}),
}


def closures(rule):
    """Random closures on busy and quiet days: the road, the start and end, and the closed length."""
    name, values = RULES[rule]
    rng = np.random.default_rng(list(rule.encode()))
    for _ in range(12):
        scenario = changed(name, {"conventions": "standard", "variability.demand_cv": 0.1} | values(rng))
        days = pricing.days_of(scenario)
        for _ in range(25):
            start = sample_time(days, int(rng.integers(96)), int(rng.integers(days.samples)))
            yield days.road, start, start + int(rng.integers(8, 60)), rng.uniform(0.5, 4)


def price(road, start, end, length, state=pricing.CLEAR):
    impact = pricing.close(road, 0, start, end, length, state)
    return pricing.dollars(road, impact), impact.state


@pytest.mark.parametrize("rule", RULES)
def test_the_floor_never_passes_the_cost(rule):
    ratios = []
    for road, start, end, length in closures(rule):
        floors = np.zeros(end - start + 1, dtype=pricing.FLOOR)
        pricing.add_floors(
            pricing.closing_at_least(road, length / 1.2), 0, start, length * 1.2, 1.0, True, floors
        )
        cost, left = price(road, start, end, length)
        floor = floors[-1]["fixed"] + floors[-1]["per_length"] * length
        assert floor <= cost + 1e-4
        assert floors[-1]["clearing"] <= pricing.dollars(road, pricing.clear(road, end, left)) + 1e-4
        ratios.append(floor / cost if cost else 1)
    assert np.median(ratios) > 0.4


@pytest.mark.slow
@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "tang, with a detour"])
def test_a_longer_inherited_queue_never_costs_less(rule):
    checked = 0
    for road, start, end, length in closures(rule):
        if pricing.why_no_bound(road, (end - start) * road.interval, length):
            continue
        states = [
            pricing.CLEAR._replace(main=AddedQueue(vehicles, 0.0))
            for vehicles in (0.0, 0.01, 3.0, 40.0, 45.0, 600.0)
        ]
        costs, left = zip(*(price(road, start, end, length, state) for state in states), strict=True)
        assert (np.diff(costs) > -1e-4).all()
        assert (np.diff([each.main.vehicles for each in left]) > -1e-4).all()
        checked += 1
    assert checked >= 100


@pytest.mark.parametrize("rule", ["flagger", "pilot car", "signal"])
def test_a_longer_queue_at_either_end_of_a_shared_lane_never_eases_a_cost_or_a_limit(rule):
    for road, start, end, length in closures(rule):
        for side in pricing.CLEAR._fields:
            figures = []
            for vehicles in (0.0, 3.0, 40.0, 600.0):
                state = pricing.CLEAR._replace(**{side: AddedQueue(vehicles, 0.0)})
                effect = pricing.close(road, 0, start, end - 6, length, state)
                worst = (effect.longest_queue, effect.longest_delay, effect.reach)
                figures.append((pricing.dollars(road, effect), *worst, *(each[0] for each in effect.state)))
            assert (np.diff(figures, axis=0) > -1e-4).all()


@pytest.mark.parametrize("rule", ["flagger", "pilot car", "signal"])
def test_a_shared_lanes_floor_holds_for_any_shorter_closure_and_is_the_cost_at_a_fixed_length(rule):
    for road, start, end, length in closures(rule):
        cost, _ = price(road, start, end, length / 4)
        fixed = pricing.closing_at_least(road, length / 4)
        floors = np.zeros((2, end - start + 1), dtype=pricing.FLOOR)
        pricing.add_floors(road, 0, start, length, 1.0, True, floors[0])
        pricing.add_floors(fixed, 0, start, length / 4, 1.0, True, floors[1])
        rough, exact = floors["fixed"][:, -1] + floors["per_length"][:, -1] * length / 4
        assert rough <= cost + 1e-4
        assert exact == pytest.approx(cost, rel=1e-7)


@pytest.mark.parametrize("rule", RULES)
def test_no_queue_on_the_relieved_road_is_longer_than_that_of_a_longer_closure(rule):
    for road, start, end, length in closures(rule):
        least = pricing.close(pricing.relieved(road), 0, start, end, length, pricing.CLEAR)
        for later in (0, 1, 5):
            longer = length * (1 + later / 20) if road.two_lane else length
            true = pricing.close(road, 0, start, end + later, longer, pricing.CLEAR)
            assert least.reach <= true.reach + 1e-4 and least.longest_delay <= true.longest_delay + 1e-6

"""The analytic model of a two-lane road against its simulation, under each control."""

from itertools import product
from pathlib import Path

import pytest

import optimizer
import wzsim
from tests.cases import changed
from wzsim import Closure

FILE = Path(__file__).parent / "files" / "flagger.toml"
DAYTIME = [Closure(7, 15, "standard")]
BUSY_DAYS = {"demand_cv": 0.1}


def daytime(factor, **more):
    mainline = wzsim.load_scenario(FILE).mainline
    for side in ("traffic", "opposing_traffic"):
        more[f"mainline.{side}.volumes"] = [volume * factor for volume in getattr(mainline, side).volumes]
    return wzsim.load_scenario(FILE, more), DAYTIME


def both(case, replications):
    return wzsim.evaluate(*case), wzsim.simulate(*case, engine="compiled", replications=replications)


@pytest.mark.parametrize("control", ["flagger", "pilot-car"])
def test_a_peak_near_or_over_capacity_costs_what_the_simulation_says(control):
    costs = []
    for factor in (0.7, 1, 1.04, 1.15):
        analytic, simulated = both(daytime(factor, **{"work_zone.control": control}), 100)
        assert analytic.cost.road_user == pytest.approx(simulated.cost.road_user, rel=0.1)
        assert analytic.longest_delay == pytest.approx(simulated.longest_delay.mean, rel=0.2)
        assert analytic.queue_length == pytest.approx(simulated.queue_length.mean, rel=0.2)
        costs.append(analytic.cost.road_user)
    assert costs == sorted(set(costs))


@pytest.mark.parametrize("factor", [0.7, 1, 1.15])
def test_so_does_a_peak_at_a_signal(factor):
    analytic, simulated = both(daytime(factor, **{"work_zone.control": "signal"}), 100)
    assert analytic.cost.road_user == pytest.approx(simulated.cost.road_user, rel=0.1)


def steady(control, km, forward, opposing):
    values = {
        "work_zone.control": control,
        "work_zone.fixed_length": km,
        "project.length": km,
        "crews.standard.unit_time": 1,
        "mainline.traffic.volumes": [forward] * 24,
        "mainline.opposing_traffic.volumes": [opposing] * 24,
    }
    return wzsim.load_scenario(FILE, values), [Closure(7, 11, "standard")]


@pytest.mark.parametrize("control", ["signal", "pilot-car"])
@pytest.mark.parametrize("km", [0.2, 0.8, 2])
@pytest.mark.parametrize(("forward", "opposing"), [(100, 100), (300, 200), (420, 420), (520, 520)])
def test_steady_traffic_costs_what_the_simulation_says(control, km, forward, opposing):
    analytic, simulated = both(steady(control, km, forward, opposing), 60)
    assert analytic.cost.road_user == pytest.approx(simulated.cost.road_user, rel=0.15)


def test_a_flagger_in_light_traffic_costs_what_the_simulation_says_or_draws_a_warning():
    errors = {True: [], False: []}
    for km, forward, share in product([0.3, 1.5], [60, 120, 240, 360, 480], [1, 0.5, 0.2]):
        analytic, simulated = both(steady("flagger", km, forward, forward * share), 200)
        is_warned = any("far too long" in each for each in analytic.warnings)
        errors[is_warned].append(analytic.cost.road_user / simulated.cost.road_user - 1)
    assert len(errors[False]) >= 10 and max(map(abs, errors[False])) < 0.1
    assert max(errors[True]) > 0.5


@pytest.mark.slow
@pytest.mark.parametrize("days", [BUSY_DAYS, BUSY_DAYS | {"capacity_cv": 0.1}])
@pytest.mark.parametrize("name", ["flagger", "pilot-car", "signal", "dissertation"])
def test_the_expected_cost_is_the_simulations(name, days):
    if name == "dissertation":
        scenario = changed("tang-two-lane", {"conventions": "standard"})
        case = changed(scenario, {"variability": days}), optimizer.solve(scenario, workers=1).schedule
    else:
        case = daytime(0.8 if name == "signal" else 1, variability=days, **{"work_zone.control": name})
    analytic, simulated = both(case, 1000)
    work = analytic.cost.total - analytic.cost.road_user
    assert analytic.expected.total - work == pytest.approx(simulated.cost.road_user, rel=0.1)

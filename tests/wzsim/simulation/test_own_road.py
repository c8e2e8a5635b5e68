"""A user's own subclass of the Mesa model."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import wzsim
from optimizer import Pool
from tests.wzsim.traffic.test_equilibrium import detour, steady
from wzsim import Closure, InputError

EXAMPLE = Path(__file__).parents[3] / "examples" / "meter.py"
SHORT = {"conventions": "standard", "project.max_duration": 3}
ROADS = {
    "a capacity drop": lambda: steady(1150, [], SHORT | {"work_zone.capacity_drop": 0.1}),
    "a detour": lambda: steady(1500, [detour("near")], SHORT),
    "two lanes": lambda: wzsim.load_scenario("tang-two-lane", SHORT),
}


def simulate(scenario, **options):
    closure = Closure(0, 2.5, scenario.crews[0].name)
    return wzsim.simulate(scenario, [closure], **{"replications": 1} | options)


class Empty(wzsim.Highway):
    def before_taper(self, driver):
        yield from ()


class Toll(wzsim.Highway):
    def before_taper(self, driver):
        if self.closure_is_up:
            yield self.env.timeout(1 / 60)


@pytest.mark.slow
@pytest.mark.parametrize("road", ROADS)
def test_a_road_that_adds_nothing_costs_what_the_built_in_one_does(road):
    scenario = ROADS[road]()
    built_in = simulate(scenario, engine="compiled")
    assert built_in.queued_hours > 0
    assert simulate(scenario, model=Empty).cost.road_user == pytest.approx(built_in.cost.road_user)


@pytest.mark.slow
def test_a_wait_before_the_taper_counts_as_queuing():
    result = simulate(steady(120, [], SHORT), model=Toll, arrivals="even")
    assert result.queued_hours == pytest.approx(120 * 2.5 / 60, rel=0.01)


@pytest.mark.slow
def test_drivers_of_both_directions_meet_it_on_a_two_lane_road():
    met = []

    class Counting(wzsim.Highway):
        def before_taper(self, driver):
            met.append((type(driver), driver.opposing))
            yield from ()

    class Mine(wzsim.Driver):
        pass

    simulate(ROADS["two lanes"](), model=Counting, driver=Mine)
    assert set(met) == {(Mine, False), (Mine, True)}


@pytest.fixture(scope="module")
def example():
    return runpy.run_path(str(EXAMPLE))


@pytest.mark.slow
def test_the_examples_meter_keeps_its_headway_and_the_lanes_capacity(example):
    metered = example["result"]
    built_in = wzsim.simulate(example["scenario"], example["schedule"], engine="compiled", replications=4)
    assert metered.queued_hours < built_in.queued_hours / 3
    entries = metered.trips()["closure_entry"]
    assert np.diff(entries[entries < 4]).min() == pytest.approx(1 / example["Metered"].rate, rel=1e-3)


@pytest.mark.slow
@pytest.mark.ray
def test_the_examples_road_gives_the_same_on_two_workers(example):
    case = example["scenario"], example["schedule"]
    with Pool(2) as pool:
        list(pool.map(abs, [1, 2]))  # starts the workers
        shared = wzsim.simulate(*case, model=example["Metered"], replications=4, pool=pool)
    assert shared.to_dict() == example["result"].to_dict()


def subclass(**members):
    return type("Mine", (wzsim.Highway,), members)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": wzsim.Driver}, "model must be a subclass of wzsim.Highway"),
        ({"model": "meter"}, "model must be a subclass of wzsim.Highway, not 'meter'"),
        ({"model": Toll, "engine": "compiled"}, 'only the built-in model. Use engine="simpy"'),
        ({"model": subclass(__init__=lambda self, inputs, rate: None)}, "Mine.__init__ takes arguments"),
        ({"model": subclass(__init__=lambda self, inputs: None)}, "Mine.__init__ must call super"),
        ({"model": subclass(before_taper=lambda self, driver: 1)}, "Mine.before_taper must be a SimPy"),
        ({"model": subclass(before_taper=lambda self: (yield))}, "Mine.before_taper must be a SimPy"),
        ({"model": subclass(step=lambda self: None)}, "Mine.step would never be called"),
        ({"model": subclass(run_model=lambda self: None)}, "Mine.run_model must call super"),
    ],
)
def test_a_bad_model_is_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        simulate(steady(120, [], SHORT), **options)

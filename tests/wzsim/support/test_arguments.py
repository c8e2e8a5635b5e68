"""Every argument of the public functions is refused when it is of the wrong type."""

import inspect

import numpy as np
import pytest

import optimizer
import wzsim
from wzsim import Closure, InputError

PLAN = [Closure(0, 10, "M-3")]
PUBLIC = [getattr(package, name) for package in (wzsim, optimizer) for name in package.__all__]
FUNCTIONS = [*filter(inspect.isfunction, PUBLIC), optimizer.GeneticSettings, optimizer.Pool]


@pytest.fixture(scope="module")
def scenario():
    return wzsim.load_scenario("tang-a")


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_each_argument_is_refused_by_name(function, scenario):
    sound = {"scenario": scenario, "schedule": PLAN, "plans": {"a": PLAN}, "vary": {"project.length": [1]}}
    parameters = inspect.signature(function).parameters
    needed = {
        name: sound.get(name, "a.csv")
        for name in parameters
        if parameters[name].default is inspect.Parameter.empty
    }
    for name in parameters.keys() - {"driver", "model"}:
        with pytest.raises(InputError, match=f"^{name} must be .*, not an object of type object"):
            function(**needed | {name: object()})


def test_an_array_is_no_choice_and_a_function_no_chance(scenario):
    with pytest.raises(
        InputError, match=r"arrivals must be text or a path or a function.*, not an object of type ndarray"
    ):
        wzsim.simulate(scenario, PLAN, arrivals=np.arange(3.0))
    with pytest.raises(InputError, match="mutation must be a number, not an object of type function"):
        optimizer.GeneticSettings(mutation=lambda schedule: schedule)


@pytest.mark.parametrize(
    ("schedule", "words"),
    [
        ("A1-1", "schedule must be a list, not 'A1-1'"),
        ([(0, 10, "M-3")], r"schedule\[0\] must be a Closure"),
        (iter([None]), "closure 1 must be a Closure"),
        ([Closure("21:00", 10, "M-3")], "closure 1: its start must be a number, not '21:00'"),
    ],
)
def test_what_a_schedule_holds_is_checked_too(scenario, schedule, words):
    with pytest.raises(InputError, match=words):
        wzsim.evaluate(scenario, schedule)


def test_numpys_numbers_and_a_generator_are_taken(scenario):
    plan = (Closure(np.int64(0), np.float32(10), np.str_(closure.crew)) for closure in PLAN)
    assert wzsim.evaluate(scenario, plan).cost == wzsim.evaluate(scenario, PLAN).cost
    assert optimizer.GeneticSettings(np.int64(10), mutation=0).budget(5, 7) == (10, 7)


def test_a_driver_cannot_change_its_arrival(scenario):
    class Late(wzsim.Driver):
        def __init__(self, model, arrival, headway, informed, error):
            super().__init__(model, arrival + 1, headway, informed, error)

    with pytest.raises(InputError, match=r"Late\.__init__ changes arrival"):
        wzsim.simulate(scenario, PLAN, driver=Late, replications=1)

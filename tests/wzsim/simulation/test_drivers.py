"""A user's own driver: its choice among routes, and the habits that come from Mesa."""

import pickle

import pytest

import wzsim
from tests.wzsim.traffic.test_equilibrium import detour, steady
from wzsim import Closure

ROUTES = [detour("far", upstream=3, length=12), detour("near", trucks=False)]


def simulate(driver):
    scenario = steady(100, ROUTES, {"project.max_duration": 3, "costs.truck_share": 0.25})
    return wzsim.simulate(scenario, [Closure(0, 3, "M-3")], driver=driver, arrivals="even", replications=1)


def test_a_driver_picks_a_route_and_is_asked_at_each_exit_until_it_leaves():
    offers = {True: set(), False: set()}

    class ByClass(wzsim.Driver):
        def chooses_route(self, outlook):
            offers[self.is_truck].add(tuple((route.name, route.leaves_here) for route in outlook.routes))
            return outlook.routes[0] if self.is_truck else "near"

    assert simulate(ByClass).diverted_by_detour == {"far": 75, "near": 225}
    assert offers[True] == {(("far", True),)}
    assert offers[False] == {(("far", True), ("near", False)), (("near", True),)}


def test_one_who_takes_a_detour_takes_the_quickest_that_is_open_to_it():
    class Fleeing(wzsim.Driver):
        def takes_detour(self, outlook):
            assert outlook.detour_minutes == outlook.quickest.minutes
            return True

    assert simulate(Fleeing).diverted_by_detour == {"far": 75, "near": 225}


def test_an_outlook_is_still_three_times_and_keeps_its_routes():
    assert wzsim.Outlook(9, 8, 2) == (9, 8, 2)
    assert wzsim.Outlook(9, 8, 2).quickest is None
    outlook = wzsim.Outlook(9, 8, 2, routes=["far"])._replace(wait_minutes=3)
    copied = pickle.loads(pickle.dumps(outlook))
    assert copied.wait_minutes == 3
    assert copied.routes == ("far",)


def test_a_constructor_may_take_only_the_model():
    made = []

    class Mesan(wzsim.Driver):
        def __init__(self, model, mood="calm"):
            super().__init__(model)
            made.append((self.arrival, mood))

    assert simulate(Mesan).cost == simulate(wzsim.Driver).cost
    assert made[0] == (pytest.approx(0.5 / 100), "calm")


def test_a_step_that_something_calls_is_allowed():
    steps = []

    class Stepping(wzsim.Driver):
        def step(self):
            steps.append(self.unique_id)

        def travel(self):
            self.step()
            yield from super().travel()

    assert simulate(Stepping).vehicles == len(steps)


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"step": lambda self: None}, "Mine.step would never be called"),
        ({"takes_detour": lambda self, outlook: None}, "Mine.takes_detour returned None"),
        ({"chooses_route": lambda self, outlook: "ferry"}, "returned 'ferry'.*'far', 'near'"),
        ({"chooses_route": lambda self, outlook: "near"}, r"returned 'near'.*\(here 'far'\)"),
        ({"chooses_route": lambda self, outlook: True}, "returned True"),
        ({"__init__": lambda self, model: None}, r"must call super\(\).__init__"),
        ({"__init__": lambda self, model, mood: None}, "arguments that the simulation cannot give"),
    ],
)
def test_a_slip_gets_one_clear_message(members, message):
    with pytest.raises(wzsim.InputError, match=message):
        simulate(type("Mine", (wzsim.Driver,), members))


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"gives_up": lambda self, wait_minutes: None}, "Mine.gives_up returned None"),
        ({"patience": -5}, "Mine.patience is -5. Give one number"),
        ({"patience": "10"}, "Mine.patience is '10'"),
        ({"patience": float("nan")}, "Mine.patience is nan"),
    ],
)
def test_a_slip_in_giving_up_gets_one_clear_message(members, message):
    scenario = steady(2000, ROUTES, {"project.max_duration": 3, "drivers.patience": 30})
    with pytest.raises(wzsim.InputError, match=message):
        wzsim.simulate(scenario, [Closure(0, 3, "M-3")], driver=type("Mine", (wzsim.Driver,), members))


def test_vehicles_queue_behind_any_other_process_that_requests_the_bottleneck():
    waiting = []

    def hold_traffic(model):
        yield model.env.timeout(1 - model.env.now)
        with model.bottleneck.request() as turn:
            yield turn
            yield model.env.timeout(0.1)
            waiting.append(len(model.bottleneck.queue))

    class Held(wzsim.Driver):
        @classmethod
        def prepare(cls, model):
            model.env.process(hold_traffic(model))

        def takes_detour(self, outlook):
            return False

    simulate(Held)
    assert waiting == [10]  # six minutes of 100 vehicles an hour

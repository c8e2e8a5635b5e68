"""The first promise: what has been released keeps working."""

import pytest

import wzsim
from tests.released import surface


@pytest.mark.parametrize("name", surface.LISTS)
def test_nothing_that_was_released_is_gone(cli, name):
    assert sorted(surface.released(name) - set(surface.LISTS[name]())) == []


@pytest.mark.parametrize("name", ["python", "commands"])
def test_no_released_call_needs_a_new_argument(name):
    released, today = surface.released(name), set(surface.LISTS[name]())
    for line in today - released:
        owner = line.partition("(" if name == "python" else " ")[0]
        is_argument = line.endswith(")") if name == "python" else line.count(" ") == 1 + ("argument" in line)
        if is_argument and owner in released:
            assert f"{line} optional" in today


def simulate(driver):
    scenario = wzsim.load_scenario("tang-b", {"project.max_duration": 10})
    through_the_peak = [wzsim.Closure(5, 9, "M-3")]
    return wzsim.simulate(scenario, through_the_peak, driver=driver, replications=1, arrivals="even")


def test_a_driver_may_override_takes_detour():
    outlooks = []

    class Wary(wzsim.Driver):
        def takes_detour(self, outlook):
            outlooks.append(outlook)
            return self.informed and outlook.wait_minutes > 0.2 + self.error

    result = simulate(Wary)
    outlooks.clear()
    assert (result.trips()["route"] == "detour").sum() == result.diverted_vehicles
    assert result.diverted_vehicles == sum(each.wait_minutes > 0.2 for each in outlooks) > 0
    mainline, detour, wait = outlooks[-1]
    assert 0 <= wait < mainline and detour > 0


def test_a_driver_may_override_travel_and_its_constructor():
    log = []

    class Logged(wzsim.Driver):
        def __init__(self, model, arrival, headway, informed, error):
            super().__init__(model, arrival, headway, informed, error)
            self.log = log

        def travel(self):
            began = self.model.env.now
            yield from super().travel()
            self.log.append((self.arrival, began, self.model.env.now))

    result = simulate(Logged)
    assert result.cost == simulate(wzsim.Driver).cost
    log.clear()
    trips, (_, began, ended) = result.trips(), zip(*sorted(log), strict=True)
    assert began == pytest.approx(trips["exit_ramp"].tolist())
    assert ended == pytest.approx(trips["entrance_ramp"].tolist())

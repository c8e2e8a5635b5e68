"""A flagger, a signal and a pilot car: the rules that each keeps, in both engines."""

import numpy as np
import pytest

import wzsim
from tests.cases import changed
from wzsim import Closure
from wzsim.simulation import experiment

CONTROLS = ["flagger", "signal", "pilot-car"]
SECOND = 1 / 3600
CREWS = [
    {"name": "slow", "unit_cost": 0, "unit_time": 4},
    {"name": "quick", "unit_cost": 0, "unit_time": 0.25},
]
# Long and short closures touch, one break is shorter than a changeover, and each closure lifts on a queue.
AWKWARD = [
    Closure(0, 0.5, "quick"),
    Closure(0.5, 1, "slow"),
    Closure(1, 1.5, "quick"),
    Closure(1.5 + 1 / 60, 2, "quick"),
    Closure(2.1, 2.5, "slow"),
    Closure(5, 5.5, "quick"),
]


def road(control, forward, opposing, **more):
    values = {
        "conventions": "standard",
        "project": {"length": 20, "max_duration": 6, "interval": 1 / 60},
        "crews": CREWS,
        "mainline.traffic": {"volumes": [forward] * 24},
        "mainline.opposing_traffic": {"volumes": [opposing] * 24},
        "work_zone.control": control,
        "work_zone.switch_seconds": 4,
        "work_zone.setup_time": 0,
    }
    return changed("tang-two-lane", values | more)


def half_a_km(control, forward, opposing, **more):
    """It takes 36 s to drive, so a changeover takes 40 s. Vehicles leave a queue 3 s apart."""
    scenario = road(control, forward, opposing, **{"work_zone.fixed_length": 0.5}, **more)
    return scenario, [Closure(1, 3, "slow")]


def trips_of(case, arrivals="poisson"):
    return wzsim.simulate(*case, engine="compiled", arrivals=arrivals, replications=1).trips()


def inside(trips):
    return trips.query("closure_exit > closure_entry").sort_values("closure_entry")


@pytest.mark.parametrize("control", CONTROLS)
@pytest.mark.parametrize(("flow", "arrivals"), [(600, "even"), (550, "poisson"), (8, "poisson")])
def test_the_engines_agree_and_the_directions_never_meet_at_awkward_closures(control, flow, arrivals):
    days = {"variability": {"demand_cv": 0.1, "capacity_cv": 0.1, "headway_cv": 0.4}}
    scenario = road(control, flow, flow / 2, **(days if arrivals == "poisson" else {}))
    fast, slow = (
        wzsim.simulate(scenario, AWKWARD, engine=engine, arrivals=arrivals, replications=1)
        for engine in ("compiled", "simpy")
    )
    trips = fast.trips()
    assert trips.equals(slow.trips()) and fast.cost == slow.cost
    trips = trips.sort_values("closure_entry")
    for direction in ("forward", "opposing"):
        own = trips["direction"] == direction
        in_lane = own & (trips["closure_exit"] > trips["closure_entry"])
        clear = trips["closure_exit"].where(in_lane, -1.0).cummax() + 4 * SECOND
        assert (trips["closure_entry"][~own] >= clear[~own] - 1e-9).all()


@pytest.mark.parametrize("control", CONTROLS)
@pytest.mark.parametrize("engine", ["compiled", "simpy"])
def test_stretches_change_no_trip(control, engine, monkeypatch):
    case = road(control, 300, 200), AWKWARD
    whole = trips_of(case)
    monkeypatch.setattr(experiment, "STRETCH_VEHICLES", 600)
    assert wzsim.simulate(*case, engine=engine, replications=1).trips().equals(whole)


@pytest.mark.parametrize("control", ["signal", "pilot-car"])
def test_a_closure_of_no_length_does_not_stop_the_clock(control):
    scenario = road(control, 100, 100, **{"work_zone.setup_time": 1, "work_zone.switch_seconds": 0})
    case = scenario, [Closure(0, 0.5, "slow")]
    assert trips_of(case).equals(wzsim.simulate(*case, replications=1).trips())


def test_a_signal_keeps_its_greens_from_when_the_closure_goes_up():
    trips = inside(trips_of(half_a_km("signal", 150, 20, **{"work_zone.green_seconds": [30, 20]})))
    in_cycle = ((trips["closure_entry"] - 1) / SECOND + 0.001) % (30 + 40 + 20 + 40)
    forward = trips["direction"] == "forward"
    assert (in_cycle[forward].min(), in_cycle[forward].max()) == pytest.approx((0, 28.3), abs=0.21)
    assert in_cycle[~forward].min() == pytest.approx(70, abs=0.01) and in_cycle[~forward].max() < 88.51


@pytest.mark.parametrize(("green", "vehicles"), [(28, 9), (29, 10), (31, 10), (32, 11)])
def test_a_full_green_passes_its_length_in_headways_to_the_nearest_vehicle(green, vehicles):
    trips = trips_of(half_a_km("signal", 900, 0, **{"work_zone.green_seconds": [green, green]}), "even")
    start = 1 + 5 * (2 * green + 80) * SECOND
    assert trips["closure_entry"].between(start - SECOND, start + 60 * SECOND).sum() == vehicles


@pytest.mark.parametrize(("flow", "green"), [(100, 30), (230, 40), (310, 60)])
def test_even_arrivals_at_a_signal_wait_for_websters_uniform_delay(flow, green):
    values = {"work_zone.green_seconds": [green, green], "work_zone.capacity": 1800}
    cycle = 2 * green + 80
    uniform = (cycle - green) ** 2 / (2 * cycle * (1 - flow / 1800))
    waits = inside(trips_of(half_a_km("signal", flow, flow, **values), "even"))["wait"]
    assert waits.mean() / SECOND == pytest.approx(uniform, rel=0.04)


def test_a_pilot_car_shuttles_without_rest_and_nobody_enters_except_behind_it():
    trips = inside(trips_of(half_a_km("pilot-car", 40, 15)))
    entries = ((trips["closure_entry"] - 1) / SECOND).round(3).tolist()
    waiting = list(zip(entries, trips["direction"] == "opposing", strict=True))
    clock = runs = 0
    while waiting and clock < 7200:
        while waiting and waiting[0] == (clock, runs % 2):
            waiting.pop(0)
            clock += 3
        clock += 40
        runs += 1
    assert not waiting and runs > len(trips) > 80


def test_a_flagger_rests_and_counts_a_changeover_from_the_end_of_the_last_headway():
    trips = inside(trips_of(half_a_km("flagger", 40, 15)))
    has_turned = (trips["direction"] != trips["direction"].shift()).to_numpy()[1:]
    gaps = np.diff(trips["closure_entry"])[has_turned] / SECOND
    assert gaps.min() == pytest.approx(3 + 40)
    assert (trips["wait"] == 0).mean() > 0.5


@pytest.mark.parametrize(
    ("conventions", "loss"), [("standard", (50 + 30**2 / 80) / 3.6 / 3), ("tang-2008", 0)]
)
def test_a_vehicle_that_had_to_wait_loses_time_in_regaining_speed(conventions, loss):
    trips = inside(trips_of(half_a_km("flagger", 100, 100, conventions=conventions)))
    lost = (trips["delay"] - trips["wait"]) / SECOND - (36 - 22.5)
    assert lost.to_numpy() == pytest.approx(np.where(trips["wait"] > 0, loss, 0), abs=1e-4)
    assert 0 < (trips["wait"] > 0).mean() < 1


@pytest.mark.parametrize("control", ["signal", "pilot-car"])
def test_a_driver_of_your_own_is_directed_too(control):
    class Hesitant(wzsim.Driver):
        def travel(self):
            self.headway = 2
            yield self.model.env.timeout(self.random.random() / 60)
            yield from super().travel()

    trips = inside(wzsim.simulate(*half_a_km(control, 150, 150), driver=Hesitant, replications=1).trips())
    has_turned = (trips["direction"] != trips["direction"].shift()).to_numpy()[1:]
    gaps = np.diff(trips["closure_entry"]) / SECOND
    assert gaps[~has_turned].min() == pytest.approx(6) and gaps[has_turned].min() > 40

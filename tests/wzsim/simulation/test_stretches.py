"""A replication that is worked through in stretches is the one that is run whole."""

import numpy as np
import pytest

import wzsim
from optimizer.stochastic.batches import total_costs
from wzapp.replay.scene import replay_data
from wzsim import Closure
from wzsim.simulation import experiment
from wzsim.simulation.arrivals import traffic

NOISE = {
    "variability": {
        "demand_cv": 0.1,
        "capacity_cv": 0.05,
        "headway_cv": 0.3,
        "bunched_share": 0.5,
        "min_headway": 0.5,
    }
}
ROADS = {
    "plain": ("tang-a", {"mainline.traffic.aadt": 50_000, "mainline.capacity": 1900, "mainline.lanes": 2}),
    "detour": ("tang-b", {"drivers": {"informed": 0.6, "perception_sd": 1}, "limits.max_delay": 5}),
    "drivers who give up": (
        "tang-b",
        {"conventions": "standard", "drivers.patience": [0, 10], "work_zone.capacity_drop": 0.1},
    ),
    "two-lane": ("tang-two-lane", {"limits.max_delay": 5}),
}


def case(road, hours=60, spans=((5, 10), (10, 14), (19, 30), (31, 35), (54, 60))):
    base, values = ROADS[road]
    scenario = wzsim.load_scenario(base, values | NOISE | {"project.max_duration": hours})
    return scenario, [Closure(start, end, scenario.crews[0].name) for start, end in spans]


@pytest.mark.slow
@pytest.mark.parametrize(
    "pattern", ["even", "poisson", "bunched", lambda rng, even: np.sort(even + rng.random(len(even)) / 20)]
)
@pytest.mark.parametrize("road", ROADS)
def test_stretches_change_no_trip_and_no_result(road, pattern, monkeypatch):
    options = {"engine": "compiled", "arrivals": pattern, "replications": 3}
    whole = wzsim.simulate(*case(road), **options)
    trips = whole.trips()
    monkeypatch.setattr(experiment, "STRETCH_VEHICLES", 2000)
    parts = wzsim.simulate(*case(road), **options)
    assert len(parts.worst_trips()) < len(trips) * 0.8
    assert parts.trips().equals(trips)
    assert parts.to_frame().to_numpy() == pytest.approx(whole.to_frame().to_numpy(), rel=1e-9)
    assert np.allclose(parts.series.to_frame(), whole.series.to_frame(), equal_nan=True)
    assert parts.chance_over_limit_by_closure == whole.chance_over_limit_by_closure
    both = [parts.schedule[3:], parts.schedule]
    assert total_costs(parts._experiment, (both, range(3)))[1] == pytest.approx(whole.samples["total"])


@pytest.mark.slow
@pytest.mark.parametrize("road", ROADS)
def test_both_engines_give_the_same_trips_in_stretches(road, monkeypatch):
    monkeypatch.setattr(experiment, "STRETCH_VEHICLES", 300)
    short = case(road, 9, ((0, 3), (6, 8)))
    fast, slow = (wzsim.simulate(*short, engine=engine, replications=1) for engine in ("compiled", "simpy"))
    assert len(fast.worst_trips()) < fast.vehicles
    assert fast.trips().equals(slow.trips())


def test_only_a_stretch_has_to_fit_in_memory(monkeypatch):
    monkeypatch.setattr(experiment, "STRETCH_VEHICLES", 10_000)
    monkeypatch.setattr(traffic, "MAX_VEHICLES", 50_000)
    result = wzsim.simulate(*case("detour", 240, ((20, 28), (200, 205))), engine="compiled", replications=1)
    assert result.vehicles > 150_000
    assert total_costs(result._experiment, ([result.schedule], range(1)))[0] == pytest.approx(
        result.cost.total
    )
    with pytest.raises(wzsim.InputError, match="without an hour free of closures"):
        wzsim.simulate(*case("detour", 240, ((0, 240),)), engine="compiled", replications=1)


def test_the_replay_keeps_to_the_stretch_with_the_longest_delay(monkeypatch):
    monkeypatch.setattr(experiment, "STRETCH_VEHICLES", 10_000)
    schedule = case("detour", 240, ((0, 4), (102, 106), (216, 220)))
    result = wzsim.simulate(*schedule, engine="compiled", replications=1)
    trips = result.worst_trips()
    assert trips["delay"].max() == result.trips()["delay"].max()
    assert replay_data(result, trips)["duration"] < 24 * 3600

"""Drivers who choose their routes by an old report of the wait."""

import numpy as np
import pytest

import wzsim
from tests.cases import changed, random_detours
from wzsim.simulation import experiment

CLOSURES = [wzsim.Closure(0, 2, "M-1")]
STEADY = {
    "conventions": "standard",
    "project.interval": 1 / 60,
    "project.max_duration": 8,
    "mainline.traffic": {"volumes": [1600] * 24},
    "work_zone.capacity": 1200,
    "work_zone.setup_time": 0,
}


def road(minutes):
    detour = {"detour.length": 8, "detour.upstream": 3, "detour.traffic": {"volumes": [0] * 24}}
    return changed("tang-b", STEADY | detour | {"drivers.news_delay": minutes})


def even(scenario, **options):
    return wzsim.simulate(scenario, CLOSURES, arrivals="even", **options)


def first_diversion(result):
    """Minutes, at which that vehicle would have reached the taper."""
    trips = result.trips()
    approach_time = trips.arrival[0] - trips.exit_ramp[0]
    return (trips.exit_ramp[trips.route == "detour"].min() + approach_time) * 60


@pytest.mark.parametrize("minutes", [1, 4, 10])
def test_the_queue_overshoots_by_what_joins_it_while_the_news_travels(minutes):
    fresh, stale = (even(road(each), engine="compiled") for each in (0, minutes))
    first_diverted = [first_diversion(each) for each in (fresh, stale)]
    assert first_diverted[1] - first_diverted[0] == pytest.approx(minutes, abs=0.2)
    first_peak = stale.series.queue[: int(first_diverted[1]) + 2].max()
    at_first_diversion = fresh.series.queue[int(first_diverted[0]) - 1]
    assert first_peak - at_first_diversion == pytest.approx(400 * minutes / 60, abs=7)
    assert np.ptp(stale.series.queue[60:120]) > 3 * np.ptp(fresh.series.queue[60:120])


@pytest.mark.slow
def test_a_custom_driver_is_told_the_wait_of_so_long_ago():
    def waits(minutes):
        seen = []

        class Stays(wzsim.Driver):
            def takes_detour(self, outlook):
                seen.append((self.arrival * 60, outlook.wait_minutes))
                return False

        even(road(minutes), driver=Stays, replications=1)
        return np.array(seen)[:1000].T

    times, now = waits(0)
    assert now.max() > 10
    assert waits(5)[1] == pytest.approx(np.interp(times - 5, times, now, left=0), abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_both_engines_give_the_same_trips(seed):
    rng = np.random.default_rng(seed)
    drivers = {"drivers.news_delay": rng.uniform(0.5, 12), "drivers.patience": [5, 40] if seed % 2 else None}
    drivers["drivers.perception_sd"] = 3
    scenario = changed("tang-a", STEADY | {"project.max_duration": 3} | random_detours(rng, 5) | drivers)
    compiled, simpy = (
        wzsim.simulate(scenario, CLOSURES, engine=engine, replications=1).trips()
        for engine in ("compiled", "simpy")
    )
    assert (compiled.route == "detour").any()
    assert compiled.equals(simpy)


def test_a_run_in_stretches_is_the_same_as_an_unbroken_one(monkeypatch):
    closures = [*CLOSURES, wzsim.Closure(5, 7, "M-1")]
    whole = wzsim.simulate(road(6), closures, engine="compiled", replications=2)
    monkeypatch.setattr(experiment, "STRETCH_VEHICLES", 3000)
    parted = wzsim.simulate(road(6), closures, engine="compiled", replications=2)
    assert parted.samples["total"] == pytest.approx(whole.samples["total"])


def test_the_analytic_model_says_that_it_leaves_the_delay_out():
    def names_it(result):
        return any("drivers.news_delay" in each for each in result.warnings)

    assert names_it(wzsim.evaluate(road(5), CLOSURES))
    assert not names_it(wzsim.evaluate(road(0), CLOSURES))
    assert not names_it(even(road(5), engine="compiled"))


@pytest.mark.parametrize("minutes", [-1, 61])
def test_a_delay_out_of_range_is_refused_by_name(minutes):
    with pytest.raises(wzsim.InputError, match=r"drivers\.news_delay"):
        wzsim.load_scenario("tang-b", {"drivers.news_delay": minutes})

"""Full closures, crossovers and stages in two directions, vehicle by vehicle."""

import math

import numpy as np
import pandas
import pytest

import wzsim
from optimizer import compare
from optimizer.stochastic.batches import total_costs
from tests.cases import changed
from tests.wzsim.traffic.test_whole_job import DETOUR, closed, flat, road
from wzapp.figures import paths
from wzapp.replay.scene import replay_data
from wzapp.replay.stream import streams
from wzapp.replay.waves import trace_waves
from wzsim import Closure
from wzsim.simulation import experiment

pytestmark = pytest.mark.slow

ONE = [Closure(1, 7, "M-3")]
TWO = [Closure(1, 4, "M-3"), Closure(6, 9, "M-3")]
SHORT = {"project.max_duration": 10}
FIRST = DETOUR | {"traffic": flat(500)}
LATER = FIRST | {"name": "b", "upstream": 0.4, "length": 11.4, "capacity": 1200}
BACK = FIRST | {"name": "back", "direction": "opposing", "upstream": 2}
OPPOSING = SHORT | {"mainline.opposing_traffic": flat(1500)}
CROSSOVER = OPPOSING | {"work_zone.closure": "crossover", "work_zone.opposing_capacity": 1400}
STAGES = OPPOSING | {
    "project.length": 0.4,
    "stages": [{"name": "east", "length": 0.2}, {"name": "west", "length": 0.2, "direction": "opposing"}],
}
PATIENCE = {"drivers.patience": [0, 40]}
JOBS = {
    "a full closure": lambda: (closed(900, SHORT), ONE),
    "over the detour's capacity": lambda: (closed(1500, SHORT), ONE),
    "patience": lambda: (closed(900, SHORT | PATIENCE), ONE),
    "patience and a queue": lambda: (closed(2400, SHORT | PATIENCE), ONE),
    "two exits over capacity": lambda: (closed(2300, SHORT | {"detours": [FIRST, LATER]}), ONE),
    "two exits and patience": lambda: (closed(3600, SHORT | PATIENCE | {"detours": [FIRST, LATER]}), ONE),
    "a crossover": lambda: (road(1300, CROSSOVER), ONE),
    "stages": lambda: (road(1400, STAGES), TWO),
    "full closures in stages": lambda: (closed(900, STAGES | {"detours": [FIRST, BACK]}), TWO),
}
VARIED = {
    "variability": {"demand_cv": 0.1, "capacity_cv": 0.05, "headway_cv": 0.3},
    "drivers.informed": 0.6,
    "drivers.perception_sd": 3,
    "drivers.news_delay": 2,
}


def evenly(scenario, schedule, engine="compiled", **options):
    return wzsim.simulate(scenario, schedule, arrivals="even", engine=engine, replications=1, **options)


def assert_same_trips(scenario, schedule):
    simpy, compiled = (
        wzsim.simulate(scenario, schedule, engine=engine, replications=1) for engine in ("simpy", "compiled")
    )
    assert simpy.cost.total == pytest.approx(compiled.cost.total, rel=1e-9)
    trips = compiled.trips()
    pandas.testing.assert_frame_equal(simpy.trips(), trips, rtol=0, atol=1e-9)
    return trips


@pytest.mark.parametrize("name", JOBS)
def test_even_arrivals_agree_with_the_analytic_model(name):
    analytic = wzsim.evaluate(*JOBS[name]())
    result = evenly(*JOBS[name]())
    assert result.cost.road_user == pytest.approx(analytic.cost.road_user, rel=0.03)
    assert result.diverted_by_detour == pytest.approx(analytic.diverted_by_detour, rel=0.03)
    assert result.avoided_vehicles == pytest.approx(analytic.avoided_vehicles, rel=0.03)
    assert result.longest_queue.mean == pytest.approx(analytic.longest_queue, rel=0.03, abs=1)
    # As behind a lane closure, the length agrees less closely where drivers give up.
    share = 0.05 if result.avoided_vehicles else 0.03
    assert result.queue_length.mean == pytest.approx(analytic.queue_length, rel=share, abs=0.01)


@pytest.mark.parametrize("name", JOBS)
def test_the_engines_give_the_same_trips(name):
    scenario, schedule = JOBS[name]()
    shorter = [Closure(each.start / 2 - 0.5, each.start / 2 + 1.75, each.crew) for each in schedule]
    assert_same_trips(changed(scenario, VARIED | {"project.max_duration": 5}), shorter)


@pytest.mark.parametrize("barred", [1, 2])
def test_each_class_takes_a_detour_that_is_open_to_it_however_little_it_knows(barred):
    keys = {"detours": [FIRST, LATER], f"detours.{barred}.trucks": False, "costs.truck_share": 0.3}
    scenario = closed(2100, keys | VARIED | PATIENCE | {"drivers.informed": 0, "project.max_duration": 4})
    trips = assert_same_trips(scenario, [Closure(0.5, 3, "M-3")])
    assert not trips["closure_entry"].between(0.5, 3 - 1e-6).any()
    assert set(trips.query("is_truck and route == 'detour'")["detour"]) == {"ba"[barred - 1]}


def test_a_lane_closures_queue_drives_through_when_the_road_closes_behind_it():
    crew = {"unit_cost": 1000, "unit_time": 5}
    crews = [crew | {"name": "lane"}, crew | {"name": "all", "closure": "full"}]
    keys = {"crews": crews, "detours": [FIRST], "drivers.informed": 0, "project.max_duration": 6}
    trips = assert_same_trips(road(1250, keys), [Closure(0, 2.5, "lane"), Closure(2.5, 5, "all")])
    through = trips[trips["closure_entry"].between(2.5, 5 - 1e-6)]
    assert len(through) > 20 and (through["diverge"] + 1 / 80 < 2.5).all()


def test_a_detour_that_its_own_traffic_fills_lets_a_few_on_until_the_road_reopens():
    scenario = closed(200, {"detours.1.traffic": flat(1800), "project.max_duration": 4})
    trips = assert_same_trips(scenario, [Closure(0, 3, "M-3")])
    assert 12 <= (trips["route"] == "detour").sum() <= 12 + 9
    assert trips["closure_entry"].min() == pytest.approx(3)


def test_the_limits_apply_to_a_full_closures_queue_and_delay():
    limits = SHORT | {"limits.max_queue": 2, "limits.max_delay": 6}
    flowing = evenly(closed(900, limits), ONE)
    assert flowing.longest_delay.mean == pytest.approx(
        wzsim.evaluate(closed(900), ONE).longest_delay, rel=0.03
    )
    assert flowing.chance_over_limit == {"max_queue": 0, "max_delay": 1}
    assert evenly(closed(1500, limits), ONE).chance_over_limit == {"max_queue": 1, "max_delay": 1}
    up = (flowing.series.start >= 1) & (flowing.series.end <= 7)
    assert not flowing.series.served[up].any() and not flowing.series.capacity[up].any()


def test_a_driver_who_insists_on_a_closed_mainline_is_sent_round():
    seen = set()

    class Stubborn(wzsim.Driver):
        def takes_detour(self, outlook):
            seen.add((self.opposing, outlook.mainline_minutes))
            return False

    class Reckless(wzsim.Driver):
        def travel(self):
            yield from self.model.diverge.wait_for_turn(self)
            yield from self.model.diverge.go_straight_on(self)

    scenario = closed(100, STAGES | {"detours": [FIRST, BACK], "mainline.opposing_traffic": flat(100)})
    assert evenly(scenario, TWO, "simpy", driver=Stubborn).cost == evenly(scenario, TWO).cost
    assert seen == {(False, math.inf), (True, math.inf)}
    with pytest.raises(wzsim.InputError, match=r"Reckless\.travel drove past its detours"):
        evenly(scenario, [Closure(0, 3, "M-3")], "simpy", driver=Reckless)


def test_each_closure_answers_for_the_directions_that_it_holds_up():
    scenario = road(1400, STAGES | {"mainline.opposing_traffic": flat(900), "limits.max_delay": 10})
    result = evenly(scenario, [Closure(1, 4, "M-3"), Closure(4, 7, "M-3")])
    assert result.chance_over_limit_by_closure == {"max_delay": [1, 0]}
    assert result.series.queue.max() == pytest.approx(600, abs=2) and result.opposing_series.queue.max() <= 1
    within_horizon = result.trips().query("arrival < 10")
    assert within_horizon["direction"].value_counts().to_dict() == {"forward": 14000, "opposing": 9000}
    assert set(result.trips(direction="opposing")["direction"]) == {"opposing"}
    assert set(result.worst_trips()["direction"]) == {"forward"}


def test_the_directions_have_the_same_days_and_arrivals_of_their_own():
    scenario = road(1500, CROSSOVER | {"variability.demand_cv": 0.2})
    even = evenly(scenario, ONE)
    assert even.series.demand.mean() != pytest.approx(1500, rel=0.01)
    assert even.opposing_series.demand == pytest.approx(even.series.demand)
    random = wzsim.simulate(scenario, ONE, engine="compiled", replications=1)
    main, opposing = (random.trips(direction=way)["arrival"][:100] for way in ("main", "opposing"))
    assert not np.isin(main, opposing).any()


@pytest.mark.parametrize("name", ["a crossover", "stages", "full closures in stages"])
def test_stretches_and_the_searchs_fitness_cost_the_same(name, monkeypatch):
    scenario, schedule = JOBS[name]()
    scenario = changed(scenario, VARIED | PATIENCE | {"project.max_duration": 30})
    schedule = [schedule[0], Closure(20, 23, "M-3")]
    whole = wzsim.simulate(scenario, schedule, engine="compiled", replications=2)
    monkeypatch.setattr(experiment, "STRETCH_VEHICLES", 5000)
    parts = wzsim.simulate(scenario, schedule, engine="compiled", replications=2)
    assert parts.samples["total"] == pytest.approx(whole.samples["total"])
    costs = total_costs(parts._experiment, ([schedule[:1], schedule], range(2)))
    assert costs[1] == pytest.approx(whole.samples["total"])


def test_compare_finds_the_hours_of_a_queue_in_the_opposing_direction():
    scenario = road(100, STAGES | {"mainline.opposing_traffic": flat(1190)})
    hours = compare(scenario, TWO, replications=20, workers=1).hours
    assert hours and all(6 <= start < end <= 10 for start, end in hours)


def test_a_full_closures_queue_is_drawn_from_its_exit_and_clears_from_there():
    result = evenly(closed(1500, SHORT), ONE)
    (waves,) = trace_waves(streams(result, result.trips()))
    (wave,) = waves.recoveries
    assert wave.origin == 1 and wave.start == pytest.approx(7 - 1 / 80, abs=0.002)
    assert wave.reach - 1 == pytest.approx(result.queue_length.mean, rel=0.02)
    assert "Road closed" in [trace.name for trace in paths(result).data]


def test_the_drawings_show_one_direction_and_name_it():
    result = evenly(*JOBS["full closures in stages"]())
    worst = replay_data(result, result.trips())
    assert worst["roadway"] == "opposing direction" and worst["exits"] == [-2]
    assert [each["full"] for each in worst["closures"]] == [True]
    assert replay_data(result, result.trips(), "main")["exits"] == [-1]
    assert "in the main direction" in paths(result, direction="main").layout.title.text
    with pytest.raises(wzsim.InputError, match="meets a closure in the opposing direction"):
        paths(evenly(result.scenario, TWO[:1]), direction="opposing")


def test_nobody_is_drawn_queuing_past_the_last_exit_of_a_closed_road():
    result = evenly(*JOBS["two exits over capacity"]())
    (stream,) = streams(result, result.trips())
    assert stream.at_taper.places.max() <= 1 and stream.exits[-1].queue.places.max() > 20

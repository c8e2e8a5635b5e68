import numpy as np
import pytest

from tests.wzapp.roads import simulated
from wzapp import figures
from wzapp.replay.stream import streams
from wzapp.replay.waves import trace_waves


def traces(figure):
    return {trace.name: trace for trace in figure.data}


def positions(trace):
    return np.array([y for y in trace.y if y is not None])


@pytest.mark.parametrize(
    "name", ["reopening", "spillback", "two breaks", "flagger", "signal", "pilot car", "two detours"]
)
def test_the_tail_in_the_figure_reaches_as_far_as_the_simulation_says(name):
    result, trips = simulated(name)
    tail, closed = positions(traces(figures.paths(result, trips))["Tail of the queue"]), result.closures[0]
    reach = max(-tail.min(), tail.max() - closed.closed_length)
    assert reach == pytest.approx(result.queue_length.mean, abs=2.1 * result.scenario.queue_length(1))


def test_the_tail_and_the_recovery_wave_move_at_the_speeds_of_kinematic_waves():
    result, trips = simulated("reopening", "even")
    (waves,) = trace_waves(streams(result, trips))
    (tail,), (recovery,) = waves.tails, waves.recoveries
    jam = 1 / result.scenario.queue_length(1)
    backward = 4500 / (jam - 4500 / 80)
    shock = (1700 - 1200) / (jam - 1200 / backward - 1700 / 80)
    assert np.polyfit(tail.times, tail.reaches, 1)[0] == pytest.approx(shock, rel=0.01)
    assert recovery.start == pytest.approx(2, abs=1 / 1000)
    assert recovery.reach / (recovery.end - recovery.start) == pytest.approx(backward, rel=0.01)
    assert (recovery.end, recovery.reach) == (tail.times[-1], tail.reaches.max())


def test_each_reopening_sends_its_own_wave_although_the_next_closure_has_begun():
    result, trips = simulated("two breaks", "even")
    first, second = trace_waves(streams(result, trips))[0].recoveries
    speeds = [wave.reach / (wave.end - wave.start) for wave in (first, second)]
    assert first.end > result.closures[1].start
    assert speeds[0] == pytest.approx(speeds[1], rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["reopening", "spillback", "diversion", "flagger", "two detours"])
def test_a_path_keeps_the_recorded_times_and_never_exceeds_the_free_speed(name):
    result, trips = simulated(name)
    for stream in streams(result, trips):
        for vehicle in range(0, len(stream.trips), 37):
            trip, (times, places) = stream.trips.iloc[vehicle], stream.path(vehicle, 5.0)
            assert (np.abs(np.diff(places)) <= np.diff(times) * 80 + 1e-5).all()
            if trip.route == "detour":
                assert np.interp(trip.diverge, times, places) == pytest.approx(stream.exit_ramp, abs=1e-4)
            elif trip.closure_exit > trip.closure_entry:
                ends = [0, result.closures[0].closed_length][:: -1 if stream.opposing else 1]
                passed = np.interp([trip.closure_entry, trip.closure_exit], times, places)
                assert passed == pytest.approx(ends, abs=1e-4)


def test_each_detours_vehicles_turn_off_at_its_own_exit_and_have_their_own_line():
    result, trips = simulated("two detours")
    (stream,) = streams(result, trips)
    drawn = traces(figures.paths(result, trips))
    for detour in result.scenario.detours:
        assert {f"Takes {detour.name}", f"Exit to {detour.name}"} <= set(drawn)
        vehicles = np.flatnonzero(stream.trips["detour"] == detour.name)[::9]
        places = [np.interp(stream.trips["turn_off"].iat[each], *stream.path(each, 5.0)) for each in vehicles]
        assert len(places) > 10 and places == pytest.approx([-detour.upstream] * len(places), abs=0.01)


def test_the_figure_labels_the_tail_and_the_wave_and_draws_both_directions():
    figure = figures.paths(simulated("flagger")[0])
    assert [each.text for each in figure.layout.annotations] == ["Tail of the queue", "Recovery wave"]
    forward, opposing = (traces(figure)[name].y for name in ("Forward", "Opposing"))
    assert forward[0] < forward[1] and opposing[0] > opposing[1]


@pytest.mark.parametrize(
    ("name", "trace", "words"),
    [
        ("signal", "Signal shows green", "signal turns green"),
        ("pilot car", "Pilot car", "pilot car sets off"),
    ],
)
def test_the_figure_draws_and_names_the_roads_own_control(name, trace, words):
    result, trips = simulated(name)
    figure = figures.paths(result, trips)
    assert set(positions(traces(figure)[trace])) == {0, result.closures[0].closed_length}
    assert words in figure.layout.meta["caption"]
    assert "flagger" not in figure.to_json() + figures.queue(result).to_json()


@pytest.mark.parametrize("name", ["light", "empty"])
def test_the_figure_marks_no_queue_where_none_forms(name):
    figure = figures.paths(*simulated(name, "even"))
    assert "No queue forms" in figure.layout.meta["caption"]
    assert not figure.layout.annotations


def test_vehicles_bound_for_the_detour_stand_in_a_queue_that_has_passed_the_exit_ramp():
    result, trips = simulated("spillback")
    (stream,) = streams(result, trips)
    vehicle = np.flatnonzero(stream.diverted)[-1]
    times, places = stream.path(vehicle, 1.0)
    slow = np.diff(places) < np.diff(times) * result.scenario.mainline.speed / 2
    assert places[:-1][slow].min() < stream.exit_ramp - 1

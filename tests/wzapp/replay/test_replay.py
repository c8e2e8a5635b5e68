import json
import re

import numpy as np
import pytest

from tests.wzapp.roads import simulated
from wzapp.documents import TEMPLATES
from wzapp.replay import scene as replay
from wzapp.replay.stream import streams


class Replay:
    """A road's replay, open in the browser. Times are the simulation's hours."""

    def __init__(self, page, name, arrivals="poisson"):
        self.page, (self.result, self.trips) = page, simulated(name, arrivals)
        self.data = replay.replay_data(self.result, self.trips)
        page.set_content(TEMPLATES.get_template("replay.html").render(replay=self.data))
        page.evaluate("(data) => { window.traffic = replayTraffic(data); }", self.data)

    def seconds(self, hours):
        return (hours - self.result.closures[0].start) * 3600 + self.data["closures"][0]["start"]

    def vehicles(self, hours, direction=0):
        script = "([direction, time]) => traffic[direction].vehicles(time, 10)"
        return self.page.evaluate(script, [direction, self.seconds(hours)])

    def status(self, hours):
        self.page.locator("[data-part=scrubber]").fill(str(round(self.seconds(hours))))
        return self.page.inner_text("[data-part=status]")

    def picture(self):
        return self.page.locator("[data-part=road]").evaluate("(canvas) => canvas.toDataURL()")

    def pixels(self, colour):
        script = """(canvas, colour) => {
          const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
          return data.filter((_, at) => at % 4 === 0 && colour.every((c, i) => data[at + i] === c)).length;
        }"""
        return self.page.locator("[data-part=road]").evaluate(script, colour)


@pytest.mark.parametrize("name", ["reopening", "spillback", "two detours"])
def test_the_queued_vehicles_reach_as_far_back_as_the_simulation_says(page, name):
    shown = Replay(page, name)
    script = """(end) => Math.max(...Array.from({ length: end / 4 }, (_, step) => Math.max(0,
      ...traffic[0].vehicles(4 * step, 10).filter((each) => each.queued).map((each) => -each.x))))"""
    reach = page.evaluate(script, shown.data["duration"])
    assert reach == pytest.approx(shown.result.queue_length.mean, rel=0.02)


def test_traffic_past_the_taper_is_spaced_by_its_flow_and_speed(page):
    shown = Replay(page, "reopening", "even")
    vehicles, closed = shown.vehicles(1.9), shown.result.closures[0].closed_length
    x = np.sort([each["x"] for each in vehicles])
    assert np.diff(x[(x > 0) & (x < closed)]) == pytest.approx(50 / 1200, rel=0.02)
    assert np.diff(x[(x > closed) & (x < 9)]) == pytest.approx(80 / 1200, rel=0.02)


def test_each_closure_has_its_own_lanes_and_speed(page):
    shown = Replay(page, "two widths", "even")
    for hours, closure, lanes, spacing in ((1.9, 0, 2, 50 / 2600), (2.2, 1, 1, 30 / 1800)):
        closed = shown.result.closures[closure].closed_length
        inside = [each for each in shown.vehicles(hours) if 0 < each["x"] < closed]
        assert {each["openLanes"] for each in inside} == {lanes}
        assert [each["length"] for each in inside] == pytest.approx([closed] * len(inside), abs=0.001)
        assert np.diff(np.sort([each["x"] for each in inside])) == pytest.approx(spacing, rel=0.03)


def test_after_the_lane_reopens_the_tail_moves_upstream_until_the_wave_overtakes_it(page):
    shown = Replay(page, "reopening", "even")
    queues = [[each["x"] for each in shown.vehicles(hours) if each["queued"]] for hours in (2, 2.05, 2.1)]
    tails, heads = [min(queue) for queue in queues], [max(queue) for queue in queues]
    assert tails[0] > tails[1] > tails[2]
    assert heads[0] - heads[2] > 5 * (tails[0] - tails[2])
    assert float(re.search(r"tail (\S+) km", shown.status(2.1))[1]) == pytest.approx(-tails[2], abs=0.02)
    assert shown.status(2.3) == "0 queued"


@pytest.mark.parametrize(
    "name", ["reopening", "spillback", "diversion", "flagger", "two widths", "two detours"]
)
def test_the_replay_and_the_figure_put_a_vehicle_in_the_same_place(page, name, monkeypatch):
    monkeypatch.setattr("wzapp.replay.queue.MOST_BENDS", 10**6)
    shown = Replay(page, name)
    kept, _, _ = replay._cut(shown.result, shown.trips, 2)
    for direction, stream in enumerate(streams(shown.result, kept)):
        for hours in (1.5, 2.01):
            vehicles = shown.vehicles(hours, direction)[::5]
            expected = [np.interp(hours, *stream.path(each["index"], 200)) for each in vehicles]
            assert len(vehicles) > 10
            assert [each["x"] for each in vehicles] == pytest.approx(expected, abs=0.002)


def test_each_detour_holds_the_vehicles_that_the_trips_put_on_it(page):
    shown = Replay(page, "two detours")
    trips, status = shown.trips, shown.status(1.5)
    counts = trips[(trips["turn_off"] <= 1.5) & (trips["entrance_ramp"] > 1.5)]["detour"].value_counts()
    assert len(counts) == 2
    for name, count in counts.items():
        assert f"{count} on {name}" in status


def test_each_flagger_shows_slow_only_while_its_own_direction_enters(page):
    shown, red = Replay(page, "flagger"), [0xC1, 0x12, 0x1F]
    inside = shown.trips[shown.trips["closure_entry"].between(2, 3)].sort_values("closure_entry")
    directions, entries = inside["direction"].to_numpy(), inside["closure_entry"].to_numpy()
    first = np.flatnonzero((directions[1:] == "forward") & (directions[:-1] == "opposing"))[0] + 1

    clearing = shown.status(entries[first] - 5 / 3600)
    two_signs = shown.pixels(red)
    assert "Forward: STOP" in clearing and "Opposing: STOP" in clearing
    standing = np.sort([each["x"] for each in shown.vehicles(entries[first] - 5 / 3600)])
    assert np.diff(standing[standing <= 0][-5:]) == pytest.approx(shown.result.scenario.lane_length(1))

    going = shown.status(entries[first] + 5 / 3600)
    assert "Forward: SLOW" in going and "Opposing: STOP" in going
    assert two_signs > 500 and shown.pixels(red) == pytest.approx(two_signs / 2, rel=0.1)
    assert "STOP" not in shown.status(0.6) and shown.pixels(red) == 0


def test_a_signal_is_green_whenever_a_vehicle_passes_it_and_both_are_red_while_the_lane_clears(page):
    shown, green = Replay(page, "signal"), [0x2E, 0xE6, 0x6B]
    inside = shown.trips[shown.trips["closure_entry"].between(1, 3.99)]
    script = "([way, times]) => times.map((time) => [way, 1 - way].map((each) => traffic[each].sign(time)))"
    for way, direction in enumerate(("forward", "opposing")):
        times = shown.seconds(inside[inside["direction"] == direction]["closure_entry"]) + 0.1
        assert set(map(tuple, page.evaluate(script, [way, times.tolist()]))) == {("green", "red")}
    assert "Forward: green" in shown.status(1 + 5 / 3600) and shown.pixels(green) > 100
    clearing = shown.status(1 + (shown.data["control"]["turns"][0][0][1] - shown.seconds(1) + 5) / 3600)
    assert clearing.count(": red") == 2 and shown.pixels(green) == 0
    assert "flagger" not in page.inner_text("#replay")


@pytest.mark.parametrize("name", ["pilot car", "idle pilot car"])
def test_the_pilot_car_is_ahead_of_every_vehicle_in_the_lane_and_never_rests(page, name):
    shown, yellow = Replay(page, name), [0xFF, 0xE6, 0x00]
    runs = sorted((*run, way) for way, each in enumerate(shown.data["control"]["turns"]) for run in each)
    starts, ends, _, ways = np.array(runs).T
    assert (np.diff(ways) != 0).all() and (starts[1:] > ends[:-1]).all()
    inside = shown.trips.query("closure_exit > closure_entry")
    latest = starts.searchsorted(shown.seconds(inside["closure_entry"]) + 0.02) - 1
    assert (ways[latest] == (inside["direction"] == "opposing")).all()
    assert inside.groupby(latest)["closure_entry"].min().map(shown.seconds).tolist() == pytest.approx(
        starts[np.unique(latest)], abs=0.02
    )
    script = "(time) => traffic[1].pilotRun(time).x"
    assert page.evaluate(script, (starts[1] + 3 * ends[1]) / 4) == pytest.approx(runs[1][2] / 4)
    shown.status(2)
    assert shown.pixels(yellow) > 100
    shown.status(0.6)
    assert shown.pixels(yellow) == 0


def test_each_view_the_zoom_and_a_drag_change_the_picture(page):
    shown, pictures = Replay(page, "reopening"), set()
    for view in ("taper", "tail", "road", "queue"):
        page.select_option("[data-part=view]", view)
        pictures.add(shown.picture())
    whole_queue = shown.picture()
    page.click("[data-part=closer]")
    pictures.add(shown.picture())
    page.click("[data-part=further]")
    assert shown.picture() == whole_queue
    page.drag_and_drop("[data-part=road]", "[data-part=road]", target_position={"x": 100, "y": 50})
    assert len(pictures | {shown.picture()}) == 6


@pytest.mark.parametrize("name", ["light", "empty"])
def test_nobody_is_queued_in_light_traffic(page, name):
    assert Replay(page, name, "even").status(1.5).startswith("0 queued")


def test_a_long_project_is_cut_to_the_vehicles_around_its_longest_queue(page, monkeypatch):
    whole = replay.replay_data(*simulated("reopening"))
    monkeypatch.setattr(replay, "MOST_VEHICLES", 2500)
    shown = Replay(page, "reopening")
    assert len(json.dumps(shown.data)) < 0.7 * len(json.dumps(whole))
    assert shown.data["longestReach"] == pytest.approx(whole["longestReach"])
    assert 0 < shown.data["opening"] < shown.data["duration"] < whole["duration"]


def test_on_a_phone_the_road_is_drawn_shorter_and_not_smaller(page):
    Replay(page, "reopening", "even")
    heights = []
    for width in (1000, 390):
        page.set_viewport_size({"width": width, "height": 800})
        page.wait_for_function("(road = document.querySelector('canvas')).width == 2 * road.clientWidth")
        heights.append(page.locator("[data-part=road]").bounding_box()["height"])
    assert heights[1] > 0.8 * heights[0]

import itertools
import random
from pathlib import Path

import pytest

import wzsim
from optimizer import windows
from wzsim import Closure

pytestmark = pytest.mark.filterwarnings("ignore::wzsim.InputWarning")

ROAD = """
units = "us"
mainline = { lanes = 2, capacity = 4400, speed = 65, traffic = { aadt = 60000, shape = "urban-freeway" } }
costs = { prices = "usdot-2024", truck_share = 0.15 }
limits = { max_queue = 0.75, max_delay = 10 }
work_zone.speed = 50
"""
JOB = """
work_zone.setup_cost = 0
work_zone.setup_time = 0
project = { length = 5, start = "Mon 00:00", max_duration = 504 }
crews = [{ name = "x", unit_cost = 0, unit_time = 1 }]
"""
FOUR_LANES = {"mainline.lanes": 4, "mainline.capacity": 8800, "mainline.traffic.aadt": 110_000}
DETOUR = {"length": 8, "speed": 45, "capacity": 1500, "upstream": 1.5, "downstream": 1}
TWO_LANE = {"layout": "two-lane", "speed": 55, "traffic": {"aadt": 9000, "shape": "arterial"}}
KINDS = {
    "plain": {},
    "a detour": {"detour": DETOUR, "work_zone.speed": 30},
    "a full closure": {"detour": DETOUR, "work_zone.closure": "full"},
    "a crossover": {"work_zone.closure": "crossover"},
    "patience": {"drivers.patience": [0, 30], "work_zone.capacity_drop": 0.1},
    "reliability": {"limits.reliability": 0.8, "variability.demand_cv": 0.1},
    "a flagger": {"mainline": TWO_LANE, "work_zone.speed": 30, "project.length": 1},
    "a signal": {"mainline": TWO_LANE, "work_zone.control": "signal", "project.length": 0.6},
}
RULES = [
    {"limits.max_continuous": 9},
    {"limits.max_closure": 6.5},
    {"limits.max_closure_length": 2.5},
    {"limits.windows": ["19:30-07:00", "Sat 00:00-Mon 00:00"]},
    {"project.min_closure": 3},
    {"project.interval": 1},
    {"work_zone.setup_time": 1.5, "work_zone.taper_length": 0.1},
    {"work_zone.fixed_length": 0.5},
]


def written(folder, text):
    path = folder / "road.toml"
    path.write_text(text, encoding="utf-8")
    return path


def random_road(folder, kind, rng):
    lanes = rng.choice([2, 3])
    values = {
        "mainline.lanes": lanes,
        "mainline.capacity": 2200 * lanes,
        "mainline.traffic.aadt": lanes * rng.randrange(16_000, 34_000),
        "mainline.traffic.shape": rng.choice(["urban-freeway", "rural-freeway"]),
        "limits.max_queue": rng.uniform(0.2, 2),
        "limits.max_delay": rng.uniform(4, 20),
        "crews.x.unit_time": rng.uniform(1, 6),
    }
    for rule in (*rng.sample(RULES, rng.randrange(3)), KINDS[kind]):
        values |= rule
    return wzsim.load_scenario(written(folder, ROAD + JOB), values)


def broken(scenario, start, end, crew="x"):
    violations = wzsim.evaluate(scenario, [Closure(start, end, crew)]).violations
    return [violation for violation in violations if "undone" not in violation]


def runs_of_hours(chart, lanes):
    """Those of the chart by the hour, from the first hour in which the lanes must stay open."""
    allowed = [window.lanes_closed >= lanes for window in chart.windows] * 2
    first = allowed.index(False) if False in allowed else 0
    for is_allowed, run in itertools.groupby(range(first, first + 168), allowed.__getitem__):
        if is_allowed:
            hours = list(run)
            yield hours[0], hours[-1] + 1


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2))])
@pytest.mark.parametrize("kind", KINDS)
def test_every_span_of_a_random_road_and_any_part_of_it_can_be_closed(tmp_path, kind, seed):
    rng = random.Random(f"{kind} {seed}")
    scenario = random_road(tmp_path, kind, rng)
    chart = windows(scenario)
    (width,) = chart.widths
    assert width.spans
    step = scenario.project.interval
    for span in width.spans:
        assert broken(scenario, span.start, span.end) == []
        for _ in range(2):
            first, last = sorted(rng.sample(range(round(span.longest_closure / step) + 1), 2))
            part = broken(scenario, span.start + first * step, span.start + last * step)
            assert [violation for violation in part if "limits." in violation] == []
    for start, end in runs_of_hours(chart, width.lanes_closed):
        assert any(
            span.start <= start % 168 + week and start % 168 + week + end - start <= span.end
            for span in width.spans
            for week in (0, 168)
        )


def test_a_day_that_takes_only_brief_closures_is_no_span(tmp_path):
    scenario = wzsim.load_scenario(written(tmp_path, ROAD + JOB), {"work_zone.fixed_length": 0.5})
    assert "queues 7.3" in broken(scenario, 33, 38)[0]
    spans = windows(scenario).widths[0].spans
    assert not any(span.start < 38 and span.end > 33 for span in spans)
    assert len(spans) == 7 and spans[-1].end > 168
    for span in spans:
        assert broken(scenario, span.start - 0.25, span.end) and broken(scenario, span.start, span.end + 0.25)


def test_all_the_spans_can_be_closed_in_one_week(tmp_path):
    values = {"work_zone.fixed_length": 0.5, "project.length": 500, "mainline.traffic.aadt": 48_000}
    scenario = wzsim.load_scenario(written(tmp_path, ROAD + JOB), values | {"limits.max_continuous": 8})
    closures = [Closure(span.start, span.end, "x") for span in windows(scenario).widths[0].spans]
    (undone,) = wzsim.evaluate(scenario, closures).violations
    assert len(closures) > 14 and "undone" in undone


def test_each_direction_has_spans_that_its_own_traffic_allows(tmp_path):
    path = written(tmp_path, ROAD + JOB)
    stages = [{"name": way, "length": 2.5, "direction": way} for way in ("main", "opposing")]
    traffic = {"mainline.opposing_traffic.volumes": [2200] * 10 + [600] * 14}
    chart = windows(path, traffic | {"stages": stages})
    assert chart.widths != chart.opposing.widths
    for stage, one_way in zip(stages, (chart, chart.opposing), strict=True):
        scenario = wzsim.load_scenario(path, traffic | {"stages": [stage], "project.length": 2.5})
        assert not any(broken(scenario, span.start, span.end) for span in one_way.widths[0].spans)


def test_an_interior_lane_with_its_neighbour_has_the_spans_of_two_lanes(tmp_path):
    path = written(tmp_path, ROAD + JOB)
    road = FOUR_LANES | {"project.road_length": 1}
    passes = {"project.length": 4, "work_zone.interior_lane": "with-neighbour"}
    for closed, width in zip((1, 2), windows(path, road | passes).widths, strict=True):
        (alone,) = windows(path, road | {"project.length": 1, "work_zone.open_lanes": 4 - closed}).widths
        assert width == alone


def test_a_road_with_no_job_is_charted_for_every_width(tmp_path):
    chart = windows(written(tmp_path, ROAD), FOUR_LANES)
    assert [(width.lanes_closed, width.open_lanes) for width in chart.widths] == [(1, 3), (2, 2), (3, 1)]
    assert {window.lanes_closed for window in chart.windows} == {1, 2, 3}
    for width in chart.widths:
        zone = {"work_zone.open_lanes": width.open_lanes, "work_zone.fixed_length": 1}
        job = wzsim.load_scenario(written(tmp_path, ROAD + JOB), FOUR_LANES | zone)
        assert width.spans == windows(job).widths[0].spans
        assert not any(broken(job, start, end) for start, end in runs_of_hours(chart, width.lanes_closed))


@pytest.mark.slow
def test_the_command_charts_a_road_with_no_job(cli):
    written(Path(), ROAD.replace("lanes = 2, capacity = 4400", "lanes = 3, capacity = 6600"))
    outcome = cli("windows", "road.toml", "--report", "road.html", "--out", "road.csv")
    assert outcome.code == 0 and "2 lanes  " in outcome.out and "taken to be 1 mi long" in outcome.text
    assert "no crew given" not in outcome.out + Path("road.html").read_text("utf-8")
    assert [width["lanes_closed"] for width in cli("windows", "road.toml", "--json").json["widths"]] == [1, 2]

"""Past closures narrow the forecast, and it still holds the truth."""

import numpy as np
import pytest

import wzsim
from wzapp.figures.calibration import time_space
from wzapp.summaries.calibration import describe
from wzsim import Closure
from wzsim.scenario.keys.uncertainty import PATIENCE

VOLUMES = np.array([600] * 6 + [1300, 1700, 2100, 1500] * 4 + [900] * 2)
ROAD = {"project.max_duration": 168, "project.interval": 0.25, "mainline.traffic.volumes": VOLUMES.tolist()}
PAST = [
    Closure(start, end, "inspection") for start, end in ((7, 9), (30, 34), (56, 58), (78, 84), (107, 110))
]
NEXT = [Closure(127, 132, "inspection")]


def road(**keys):
    return wzsim.load_scenario("i80", ROAD | {key.replace("__", "."): value for key, value in keys.items()})


def watch(path, sites):
    """Write the queues and delays at the past closures, each of which has a site of its own."""
    rows = ["hours,queue_mi,delay_min"]
    for closure, site in zip(PAST, sites, strict=True):
        series = wzsim.evaluate(site, [closure]).series
        table = zip(series.end, series.queue_length, 60 * series.queue / series.served, strict=True)
        rows += [",".join(map(str, row)) for row in table if closure.start < row[0] <= closure.end]
    path.write_text("\n".join(rows))
    return path


def quiet(path, closures):
    hours = np.concatenate([np.arange(closure.start, closure.end, 0.25) + 0.25 for closure in closures])
    path.write_text("\n".join(["hours,queue_mi", *(f"{hour},0" for hour in hours)]))
    return path


@pytest.mark.slow
def test_on_sites_drawn_from_the_spreads_the_range_narrows_and_still_holds(tmp_path):
    rng = np.random.default_rng(0)
    scenario = road(variability__demand_cv=0.04)
    before = wzsim.evaluate(scenario, NEXT).forecast
    spreads = before.spreads
    held, widths = [], []
    for number in range(12):
        capacity, demand, spacing = rng.lognormal(
            0, [spreads.capacity.cv, spreads.demand.cv, spreads.spacing.cv]
        )
        *past, coming = (
            road(
                work_zone__capacity=scenario.capacity.day * capacity,
                work_zone__capacity_drop=spreads.capacity_drop,
                mainline__traffic__volumes=(VOLUMES * demand * day).tolist(),
                mainline__jam_spacing=scenario.lane_length(5280) * spacing,
                drivers__patience=list(PATIENCE.values())[number % 3],
            )
            for day in rng.lognormal(0, 0.04, len(PAST) + 1)
        )
        result = wzsim.calibrate(
            scenario, PAST, watch(tmp_path / "seen.csv", past), fit_capacity=number % 2 == 1
        )
        after = wzsim.evaluate(result.scenario, NEXT).forecast
        truth = wzsim.evaluate(coming, NEXT)
        for figure in ("longest_delay", "queue_length"):
            low, _, high = getattr(after, figure)
            held.append(low <= getattr(truth, figure) <= high)
            widths.append((high - low) / np.ptp(getattr(before, figure)))
    assert np.mean(held) >= 0.8
    assert np.median(widths) < 0.6


@pytest.mark.parametrize("fit_capacity", [False, True])
def test_quiet_closures_raise_the_low_end_of_the_capacity(tmp_path, fit_capacity):
    closures = [Closure(day * 24 + 6, day * 24 + 8, "inspection") for day in range(4)]
    result = wzsim.calibrate(
        road(), closures, quiet(tmp_path / "seen.csv", closures), fit_capacity=fit_capacity
    )
    assert result.after.capacity.p10 > 1.1 * result.before.capacity.p10
    assert set(result.fitted) == ({"work_zone.capacity"} if fit_capacity else set())
    before, after = (wzsim.evaluate(scenario, closures) for scenario in (road(), result.scenario))
    assert after.forecast.chance_of_queue < before.forecast.chance_of_queue / 2
    assert (after.cost == before.cost) != fit_capacity
    assert "No queue formed at 4 closures" in str(next(describe(result)))


def test_quiet_closures_in_light_traffic_teach_nothing(tmp_path):
    closures = [Closure(day * 24 + 1, day * 24 + 4, "inspection") for day in range(4)]
    result = wzsim.calibrate(road(), closures, quiet(tmp_path / "seen.csv", closures))
    assert result.after.capacity == pytest.approx(result.before.capacity, rel=0.01)


@pytest.mark.slow
def test_a_fitted_patience_replaces_the_answer_on_other_roads(tmp_path):
    seen = watch(tmp_path / "seen.csv", [road(drivers__patience=[0, 20])] * len(PAST))
    result = wzsim.calibrate(road(uncertainty__other_roads="none"), PAST, seen)
    assert wzsim.evaluate(result.scenario, NEXT).forecast.spreads.patience_basis == "given"


@pytest.mark.slow
def test_delays_alone_fit_the_patience_and_leave_the_spacing(tmp_path):
    path = watch(tmp_path / "seen.csv", [road(drivers__patience=[0, 45])] * len(PAST))
    rows = (line.split(",") for line in path.read_text(encoding="utf-8").splitlines())
    path.write_text("\n".join(f"{hours},{delay}" for hours, _, delay in rows))
    result = wzsim.calibrate(road(), PAST, path)
    assert result.fitted == {"drivers.patience": pytest.approx([0, 45], rel=0.02)}
    assert "uncertainty.spacing_cv" not in result.uncertainty
    assert result.errors["left_out"]["longest_delay"] < 0.02
    assert result.closures[0].observed.longest_queue is None
    assert "the longest delay is off by 0%" in str(list(describe(result)))
    assert time_space(result)[0].layout.yaxis.title.text == "Delay (minutes)"


def test_reliability_is_judged_around_the_capacity_that_was_learnt():
    keys = {"limits__max_delay": 5, "limits__reliability": 0.9, "uncertainty__capacity_cv": 0.03}
    closures = [Closure(0, 4, "inspection")]
    as_given, learnt = (
        wzsim.evaluate(road(**keys, uncertainty__capacity_factor=factor), closures) for factor in (1, 0.42)
    )
    assert learnt.cost == as_given.cost
    assert not any("reliability" in str(fault) for fault in as_given.violations)
    assert any("reliability" in str(fault) for fault in learnt.violations)

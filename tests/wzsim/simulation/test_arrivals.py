"""Bunched arrivals, measured ones, and those of a user's function."""

import runpy
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas
import pytest
from scipy import stats

import wzsim
from wzsim import Closure

EXAMPLE = Path(__file__).parents[3] / "examples" / "own_arrivals.py"
CYCLE = 2 / 60
BUNCHED = {"variability": {"bunched_share": 0.6, "min_headway": 1.2}}


def steady(hours=2, volumes=(1000,) * 24, base="tang-a", **overrides):
    values = {"mainline.traffic": {"volumes": list(volumes)}, "project.max_duration": hours}
    scenario = wzsim.load_scenario(base, values | overrides)
    return scenario, [Closure(0, hours, scenario.crews[0].name)]


def trips(case, arrivals, engine="compiled"):
    return wzsim.simulate(*case, arrivals=arrivals, engine=engine, replications=1).trips()


def platoons(rng, even):
    start = np.floor(even / CYCLE) * CYCLE
    return start + CYCLE / 2 + (even - start) / 2


def jitter(rng, even):
    return np.sort(even + rng.uniform(0, 0.02, len(even)))


def written(folder, heading, rows):
    path = folder / "arrivals.csv"
    path.write_text("\n".join([heading, *map(str, rows)]) + "\n")
    return path


@pytest.mark.parametrize(("share", "least"), [(0.6, 1.2), (0.3, 0), (0, 2), (0.9, 3)])
def test_bunched_headways_follow_cowans_distribution(share, least):
    case = steady(200, variability={"bunched_share": share, "min_headway": least})
    headways = np.diff(trips(case, "bunched")["arrival"]) * 3600
    assert headways.mean() == pytest.approx(3.6, rel=0.015)
    assert headways.min() > least - 1e-4
    is_free = headways > least + 1e-4
    assert 1 - is_free.mean() == pytest.approx(share, abs=0.005)
    gaps = stats.expon(least, (3.6 - least) / (1 - share))
    assert stats.kstest(headways[is_free], gaps.cdf).pvalue > 0.01


def test_bunched_arrivals_keep_a_flow_that_changes_by_the_hour():
    volumes = [200, 1100, 0, 600] * 6
    hours = trips(steady(960, volumes, **BUNCHED), "bunched").query("arrival < 960")["arrival"]
    assert np.bincount(hours.astype(int) % 4) / 240 == pytest.approx(volumes[:4], rel=0.03)


def test_a_least_headway_that_the_traffic_cannot_keep_is_refused():
    with pytest.raises(wzsim.InputError, match=r"min_headway.*at most 900 .* has 1,000"):
        trips(steady(variability={"min_headway": 4}), "bunched")


def test_bunched_arrivals_with_no_keys_are_warned_of():
    with pytest.warns(wzsim.InputWarning, match="no different from Poisson's"):
        trips(steady(), "bunched")


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["compiled", "simpy"])
def test_platoons_of_a_minute_wait_19_seconds_where_even_arrivals_wait_none(engine, tmp_path):
    case = steady()
    file = written(tmp_path, "arrival", platoons(None, (np.arange(2000) + 0.5) / 1000))
    for arrivals, seconds in ((platoons, 19.4), (file, 19.4), ("even", 0)):
        waits = trips(case, arrivals, engine).query("arrival < 1.9")["wait"]
        assert waits.mean() * 3600 == pytest.approx(seconds, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("base", ["tang-b", "tang-two-lane"])
@pytest.mark.parametrize("arrivals", ["bunched", jitter])
def test_both_engines_give_the_same_trips(base, arrivals):
    case = steady(2, [400 if "two" in base else 1300] * 24, base, **BUNCHED)
    assert trips(case, arrivals).equals(trips(case, arrivals, "simpy"))


def test_a_function_that_changes_nothing_gives_even_arrivals():
    case = steady(volumes=[1500] * 24)
    assert trips(case, lambda rng, even: even).equals(trips(case, "even"))


def test_a_functions_generator_belongs_to_the_seed_and_the_replication():
    first, again, other = (
        wzsim.simulate(*steady(), arrivals=jitter, engine="compiled", replications=3, seed=seed).samples
        for seed in (1, 1, 2)
    )
    assert list(first["total"]) == list(again["total"])
    assert len({*first["total"], *other["total"]}) == 6


@pytest.mark.parametrize(
    ("arrivals", "fault"),
    [
        (lambda rng, even: None, "returned None"),
        (lambda rng, even: ["soon"], "as numbers"),
        (lambda rng, even: [[1], [1, 2]], "one flat array"),
        (lambda rng, even: even * np.nan, "finite"),
        (lambda rng, even: even - 1, "before the horizon"),
        (lambda rng, even: even * 3600, "not minutes or seconds"),
        (lambda rng, even: even[::-1], "Sort them"),
        (lambda even: even, r"TypeError.*f\(rng, even\)"),
        ("bunchd", "Did you mean 'bunched'"),
        ("absent.csv", "absent.csv"),
        (3, "arrivals must be"),
    ],
)
def test_bad_arrivals_are_refused(arrivals, fault):
    with pytest.raises(wzsim.InputError, match=fault):
        trips(steady(), arrivals)


HOURS = np.array([0.01, 0.5, 0.5005, 1.25, 1.99])
MOMENTS = [datetime(2027, 6, 8, 23) + timedelta(hours=hours) for hours in HOURS]


@pytest.mark.parametrize(
    ("start", "heading", "rows"),
    [
        ("23:00", "arrival", HOURS[::-1]),
        ("23:00", "Time (s)", HOURS * 3600),
        ("23:00", "minutes", HOURS * 60),
        ("23:00", "time", [moment.time() for moment in MOMENTS]),
        ("23:00", "vehicle,time", [f"{number},{moment.time()}" for number, moment in enumerate(MOMENTS)]),
        ("23:00", "timestamp", MOMENTS),
        ("2027-06-08 23:00", "timestamp", 46546 + (23 + HOURS) / 24),
        ("Tue 23:00", "timestamp", MOMENTS),
        (
            "2027-06-08 23:00",
            "Date,Time,Speed",
            [f"{moment.date()},{moment.time()},61" for moment in MOMENTS],
        ),
    ],
)
def test_a_files_times_are_those_that_are_simulated(start, heading, rows, tmp_path):
    case = steady(**{"project.start": start})
    result = wzsim.simulate(*case, arrivals=written(tmp_path, heading, rows), engine="compiled")
    assert (result.arrivals, result.replications) == ("measured", 1)
    assert result.trips().query("arrival < 2")["arrival"].to_numpy() == pytest.approx(HOURS, abs=1e-6)


def test_vehicles_come_evenly_where_a_file_does_not_reach(tmp_path):
    with pytest.warns(wzsim.InputWarning, match="covers only .*00:30 to 01:00"):
        hours = trips(steady(), written(tmp_path, "arrival", [0.51, 0.7, 0.99]))["arrival"]
    assert list(np.histogram(hours, [0, 0.5, 1, 2])[0]) == [500, 3, 1000]


def test_a_workbook_gives_its_clock_times_to_the_second(tmp_path):
    pandas.DataFrame({"Timestamp": MOMENTS}).to_excel(tmp_path / "arrivals.xlsx", index=False)
    driven = trips(steady(**{"project.start": "23:00"}), tmp_path / "arrivals.xlsx").query("arrival < 2")
    assert driven["arrival"].to_numpy() == pytest.approx((HOURS * 3600).round() / 3600, abs=1e-6)


def test_a_file_gives_both_directions_of_a_two_lane_road(tmp_path):
    rows = ["0.1,main", "0.2,WB", "1.8,Opposing", "1.9,eastbound", "1.95,main"]
    case = steady(2, [300] * 24, "tang-two-lane", **{"location.direction": "eastbound"})
    driven = trips(case, written(tmp_path, "arrival,direction", rows))
    assert list(driven.query("arrival < 2")["direction"] == "opposing") == [False, True, True, False, False]


@pytest.mark.parametrize(
    ("heading", "rows", "fault"),
    [
        ("arrival", [], "has no vehicles"),
        ("speed,class", ["61,2"], "no column for 'arrival'"),
        ("arrival", [0.1, "soon", 0.3], "row 3: arrival is 'soon'"),
        ("arrival", [0.1, -1], "row 3.*before the start"),
        ("time", [3, 7100], "row 3.*Name the unit"),
        ("time", ["05:00:00", "01:00:00"], "row 3.*in order"),
        ("time", ["2020-01-01 00:00:01"], "no vehicle within the horizon"),
        ("arrival,direction", ["0.1,1", "0.2,2"], "row 2.*neither main nor opposing"),
    ],
)
def test_a_bad_file_is_refused_by_its_name_and_row(heading, rows, fault, tmp_path):
    with pytest.raises(wzsim.InputError, match=f"arrivals.csv.*{fault}"):
        trips(steady(**{"project.start": "2027-06-08 00:00"}), written(tmp_path, heading, rows))


@pytest.mark.slow
def test_the_example_shows_the_platoons_wait(capsys):
    runpy.run_path(str(EXAMPLE))
    lines = capsys.readouterr().out.splitlines()
    assert (lines[0], lines[2]) == ("Even: a vehicle waits 0.0 s", "Platoons: a vehicle waits 19.4 s")

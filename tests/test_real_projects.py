"""The week, the units, the agency's limits and the contract's costs."""

import numpy as np
import pytest

import wzsim
from optimizer import GeneticSettings, solve, windows
from optimizer.exact.feasibility import EarliestFinish
from optimizer.problem.definition import build_problem
from tests.brute_force import small_scenario, with_agency_rules
from wzsim import Closure, InputError
from wzsim.support.clock import parse_spans

MILE = 1.609344


def road(volume=600, **overrides):
    values = {"conventions": "standard", "mainline.traffic.volumes": [volume] * 24, "mainline.lanes": 2}
    return wzsim.load_scenario(
        "tang-a", values | {key.replace("__", "."): value for key, value in overrides.items()}
    )


def price(scenario, *closures):
    return wzsim.evaluate(scenario, [Closure(start, end, "M-3") for start, end in closures])


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("Mon-Tue 20:00-06:00", [(20, 30), (44, 54)]),
        ("fri 9 PM \u2013 monday 5:00 AM", [(117, 173)]),
        ("Sat,Sun 09:00 to 24:00", [(129, 144), (153, 168)]),
        ("weekend", [(120, 144), (144, 168)]),
        ("Sun-Mon 22:00-02:00", [(166, 170), (22, 26)]),
    ],
)
def test_spans_as_agencies_write_them(text, hours):
    assert [(start / 60, end / 60) for start, end in parse_spans(text)] == hours


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"limits.windows": ["Mon-Thr 20:00-06:00"]}, "limits.windows[1] 'thr' is not a day"),
        ({"limits.windows": ["Mon 20:00"]}, "limits.windows[1] 'Mon 20:00' is not a span"),
        ({"limits.blackout_dates": ["2027-05-31"]}, "project.start needs a date"),
        ({"limits.max_queue": 1, "mainline.lanes": None}, "mainline.lanes is missing"),
        ({"project.start": "5/7/2027"}, "project.start is '5/7/2027'"),
        ({"costs.incentive": 1}, "costs.target_duration is missing"),
        ({"mainline.traffic.volumes": {"mon-fri": [1] * 24}}, "has no profile for sat, sun"),
        ({"mainline.traffic.volumes": {"daily": [1] * 23}}, "volumes.daily must be a list of 24"),
    ],
)
def test_bad_values_are_refused_by_name(overrides, words):
    with pytest.raises(InputError) as refusal:
        wzsim.load_scenario("tang-a", overrides)
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("start", "label"), [("Fri 20:00", "Day 2 Sat 01:00"), ("2027-05-07 8 PM", "Sat 8 May 01:00")]
)
def test_the_start_sets_the_traffic_the_labels_and_the_files_days(tmp_path, start, label):
    volumes = {"weekdays": [100] * 24, "sat": list(range(96)), "sun": [300] * 24}
    scenario = road(
        project__start=start, project__interval=1, mainline__traffic={"volumes": volumes, "factor": 2}
    )
    result = price(scenario, (5, 9))
    assert result.series.demand[14:19].tolist() == [200, 200, 0, 2, 4]
    assert result.to_dict()["closures"][0]["when"] == f"{label} to 05:00"
    wzsim.save_schedule(result.schedule, tmp_path / "s.csv", scenario)
    assert "2,01:00,2,05:00" in (tmp_path / "s.csv").read_text(encoding="utf-8")
    assert wzsim.load_schedule(tmp_path / "s.csv", scenario) == result.schedule


@pytest.mark.slow
def test_us_units_give_the_same_schedule_and_cost():
    common = {
        "conventions": "standard",
        "mainline.lanes": 2,
        "costs.fuel_price": 1.0,
        "limits.max_queue": 0.06,
    }
    metric = wzsim.load_scenario("tang-b", common | {"mainline.vehicle_spacing": 8})
    values = {"units": "us", "mainline.vehicle_spacing": 8 / 0.3048, "costs.fuel_price": 3.785411784}
    for section, keys in {
        "project": "length",
        "mainline": "speed",
        "work_zone": "speed taper_length",
        "limits": "max_queue",
        "detour": "length speed ramp_length ramp_speed upstream downstream",
    }.items():
        values |= {f"{section}.{key}": getattr(getattr(metric, section), key) / MILE for key in keys.split()}
    for crew in metric.crews:
        values |= {
            f"crews.{crew.name}.{key}": getattr(crew, key) * MILE for key in ("unit_cost", "unit_time")
        }
    ours, theirs = solve(metric), solve(wzsim.load_scenario(metric, values))
    assert ours.cost.total > 141_500, "the queue limit binds"
    assert theirs.schedule == ours.schedule
    assert (theirs.cost.total, theirs.co2) == pytest.approx((ours.cost.total, ours.co2), abs=0.01)
    assert theirs.idle_fuel == pytest.approx(ours.idle_fuel / 3.785411784)


def test_the_contracts_costs():
    fees = [{"when": "06:30-09:00", "rate": 2000}, {"when": "Tue 09:00-15:00", "rate": 500}]
    terms = {
        "target_duration": 48,
        "incentive": 2400,
        "disincentive": 4800,
        "lane_rental": fees,
        "release_after": 4,
    }
    scenario = road(**{f"costs__{key}": value for key, value in terms.items()}, crews__3__setup_cost=0)
    early, late = price(scenario, (0, 10), (14, 20), (24.25, 34)).cost, price(scenario, (50, 54)).cost
    assert (early.lane_rental, early.idling, early.incentive) == pytest.approx((10_500, 3200, -1400))
    assert (late.incentive, late.maintenance) == pytest.approx((1200, 25_243 * 2 / 4.75))
    assert (
        price(road(), (0, 10)).cost.to_dict().items()
        >= {"lane_rental": 0, "incentive": 0, "emissions": 0}.items()
    )


def test_trucks_fuel_and_co2_in_both_models():
    prices = {
        "truck_share": 0.2,
        "truck_value_of_time": 40,
        "idle_fuel": 2,
        "fuel_price": 1.5,
        "co2_price": 100,
    }
    scenario = road(1500, **{f"costs__{key}": value for key, value in prices.items()})
    analytic, hours = price(scenario, (0, 4)), 1200 * 4.4 / 2
    assert (analytic.cost.queuing, analytic.idle_fuel) == pytest.approx((20 * hours, 2 * hours))
    assert analytic.cost.emissions == pytest.approx(2 * hours * (1.5 + 100 * 0.00235))
    even = wzsim.simulate(scenario, analytic.schedule, arrivals="even", engine="compiled")
    assert (even.cost.emissions, even.co2) == pytest.approx(
        (analytic.cost.emissions, analytic.co2), rel=0.005
    )


def test_capacity_is_estimated_as_the_manual_has_it():
    i94 = wzsim.load_scenario("i94", {"costs.truck_share": 0})
    assert i94.capacity == (2 * 1783.5, 2 * (1783.5 - 59), True)
    assert set(wzsim.evaluate(i94, [Closure(8, 12, "large")]).series.capacity) == {7200, 3567, 3449}
    changes = {"open_lanes": 1, "barrier": "concrete", "area": "rural", "lateral_clearance": 20}
    other = wzsim.load_scenario("i94", {f"work_zone.{key}": value for key, value in changes.items()})
    assert other.capacity.day == pytest.approx((2093 - 154 * 2 - 179 + 9 * 12) / 1.05)


@pytest.mark.parametrize(
    ("key", "kept", "broken"),
    [
        ("windows", "Fri 22:00-Sun 00:00", "Fri 22:00-Sat 23:00"),
        ("blackout_dates", "2027-05-09", "2027-05-01 to 2027-05-08"),
        ("max_queue", 2600 / (1 - 13 / 45) * 7.62 / 2000, 2599 / (1 - 13 / 45) * 7.62 / 2000),
        ("max_delay", 133, 132),
        ("max_closure", 26, 25.9),
        ("max_closure_length", 5.4, 5.39),
    ],
)
def test_each_limit_is_a_violation_just_past_it(key, kept, broken):
    def violations(limit):
        return price(
            road(1300, project__start="2027-05-07 22:00", **{f"limits__{key}": limit}), (0, 26)
        ).violations

    assert violations(kept) == ()
    assert [f"limits.{key}" in each for each in violations(broken)] == [True]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["ga", "ga-string", "sequential", "simulation"])
def test_no_method_breaks_a_limit(method):
    rng, solved = np.random.default_rng(3), 0
    options = {} if method == "sequential" else {"genetic": GeneticSettings(population=12, generations=3)}
    options |= {"fitness": method, "replications": 2} if method == "simulation" else {"method": method}
    while solved < (8 if method == "simulation" else 40):
        scenario = with_agency_rules(small_scenario(rng), rng)
        if EarliestFinish(build_problem(scenario).by_crew()[0]).quickest() is not None:
            solved += 1
            assert solve(scenario, workers=1, **options).violations == ()


def test_the_limit_that_binds_is_named():
    scenario = wzsim.load_scenario(
        "i94", {"limits.max_closure": 4, "limits.max_delay": 60, "project.length": 25}
    )
    with pytest.raises(
        wzsim.InfeasibleError, match=r"fit without limits\.max_closure\. The shortest duration"
    ):
        solve(wzsim.load_scenario(scenario, {"project.length": 20}))


def test_the_simulation_reports_the_chance_of_passing_a_limit():
    scenario = road(
        1150, limits__max_queue=40 * 7.62 / 2000, limits__max_delay=60, mainline__vehicle_spacing=7.62
    )
    result = wzsim.simulate(scenario, [Closure(0, 6, "M-3")], engine="compiled", replications=200)
    assert result.chance_over_limit["max_queue"] == (result.samples["longest_queue"] > 40.001).mean() > 0.2
    assert result.chance_over_limit["max_delay"] == 0


def test_the_chart_gives_the_longest_closure_that_evaluate_accepts():
    scenario = wzsim.load_scenario("i94", {"project.start": "Mon 00:00"})
    chart = windows(scenario)
    assert {window.ended_by for window in chart.windows} == {"limits.windows", "limits.max_queue"}
    for start, window in enumerate(chart.windows):
        if window.usable:
            fits, over = (
                wzsim.evaluate(scenario, [Closure(start, start + window.hours + more, chart.crew)])
                for more in (0, 0.25)
            )
            assert not any("limits" in each for each in fits.violations)
            assert any(window.ended_by in each for each in over.violations)
            assert (window.longest_queue, window.longest_delay) == pytest.approx(
                (fits.longest_queue, fits.longest_delay)
            )


@pytest.mark.slow
def test_i94_from_the_command_line(cli):
    result = cli("optimize", "i94", "--json").json
    assert result["proven"] and result["violations"] == []
    assert sum(closure["length"] for closure in result["closures"]) == pytest.approx(10)
    assert "3,397 vph by day" in cli("windows", "i94", "--details").text
    assert (
        "Chance of exceeding the queue limit of 0.75 mi"
        in cli("compare", "i94", "--replications", 3, "--details").text
    )

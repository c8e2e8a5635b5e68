"""A pass over an interior lane, closed alone or with its neighbours."""

import csv
import json
import tomllib
from pathlib import Path

import numpy as np
import pytest

import wzsim
from optimizer import GeneticSettings, solve
from tests.brute_force import small_scenario, with_agency_rules, with_interior_lane
from tests.cases import changed
from tests.optimizer.exact.test_expected import check
from tests.optimizer.exact.test_search import check_against_brute_force
from wzapp.cli.starter import starter_scenario
from wzapp.planner.draft import Draft
from wzapp.planner.typical_jobs import start_from
from wzsim.scenario.lanes import closed_lanes

pytestmark = pytest.mark.filterwarnings("ignore::wzsim.InputWarning")
JOB = Path(__file__).parent / "files" / "middle-lane.toml"
WIDER = {"work_zone.interior_lane": "with-neighbour"}
NIGHTS = [wzsim.Closure(24 * night, 24 * night + 10, "paver") for night in range(3)]


def job(values=None):
    return wzsim.load_scenario(JOB, values)


def of_interior_lane(result):
    return [warning for warning in result.warnings if "interior_lane" in warning]


def written_out(values=None):
    """The same job in three stages, with a crew that closes two lanes in the second."""
    pace = {"unit_cost": 110000, "unit_time": 8}
    crews = [{"name": "paver"} | pace, {"name": "wide", "open_lanes": 1} | pace]
    stages = [
        {"name": lane, "length": 1, "use_crews": ["wide" if lane == "middle" else "paver"]}
        for lane in ("right", "middle", "left")
    ]
    return job({"crews": crews, "stages": stages} | (values or {}))


WRITTEN_OUT = [NIGHTS[0], wzsim.Closure(24, 34, "wide"), NIGHTS[2]]


def test_leaving_the_key_out_prices_the_lane_alone_and_warns():
    unsaid = wzsim.evaluate(job(), NIGHTS)
    alone = wzsim.evaluate(job({"work_zone.interior_lane": "alone"}), NIGHTS)
    assert unsaid.cost == alone.cost
    assert [closure.open_lanes for closure in unsaid.closures] == [2, 2, 2]
    assert "pass 2 closes an interior lane alone" in of_interior_lane(unsaid)[0]
    assert not of_interior_lane(alone)


@pytest.mark.parametrize(
    "values",
    [{"project.length": 1}, {"work_zone.open_lanes": 1}, {"project.completed": 2}, {"mainline.lanes": 2}],
)
def test_a_job_that_leaves_no_crew_between_live_lanes_draws_no_warning(values):
    assert not of_interior_lane(wzsim.evaluate(job(values), NIGHTS[:1]))


def test_the_wider_closure_costs_what_a_crew_that_closes_two_lanes_would():
    varying = {"variability.demand_cv": 0.1}
    wider = wzsim.evaluate(job(WIDER | varying), NIGHTS)
    expected = wzsim.evaluate(written_out(varying), WRITTEN_OUT)
    assert [closure.open_lanes for closure in wider.closures] == [2, 1, 2]
    assert wider.cost == expected.cost
    assert wider.expected == expected.expected
    assert wider.cost.road_user > 2 * wzsim.evaluate(job(), NIGHTS).cost.road_user


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_both_engines_close_the_neighbour(engine):
    wider = wzsim.simulate(job(WIDER), NIGHTS, engine=engine, replications=1)
    expected = wzsim.simulate(written_out(), WRITTEN_OUT, engine="compiled", replications=1)
    assert wider.cost.road_user == pytest.approx(expected.cost.road_user)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "ga", "ga-string", "sequential"])
def test_every_search_prices_the_wider_closure(method):
    scenario = job(WIDER | {"project.max_duration": 144})
    genetic = GeneticSettings(40, 10) if "ga" in method else None
    result = solve(scenario, method, genetic=genetic, workers=1)
    assert {(closure.pass_number, closure.open_lanes) for closure in result.closures} == {
        (1, 2),
        (2, 1),
        (3, 2),
    }
    assert result.cost.total >= solve(written_out({"project.max_duration": 144})).cost.total - 0.01


@pytest.mark.parametrize(
    ("lanes", "closed"),
    [
        (3, [[3], [2, 3], [1]]),
        (4, [[4], [3, 4], [1, 2], [1]]),
        (5, [[5], [4, 5], [3, 4, 5], [1, 2], [1]]),
    ],
)
def test_each_pass_closes_the_lanes_out_to_the_nearer_edge(lanes, closed):
    scenario = job(WIDER | {"mainline.lanes": lanes})
    assert [closed_lanes(scenario, "paver", number + 1) for number in range(2 * lanes)] == closed * 2


def test_a_wider_closure_never_passes_more_than_the_measured_narrow_one():
    measured = {"work_zone.capacity": 900}
    wider = wzsim.evaluate(job(WIDER | measured), NIGHTS)
    assert wider.cost == wzsim.evaluate(job(measured), NIGHTS).cost


def test_the_sheet_and_the_feed_show_both_lanes_and_read_back(cli):
    wider = ("--set", "work_zone.interior_lane=with-neighbour")
    plan = cli("optimize", JOB, *wider, "--contractor-sheet", "m.csv", "--out", "m.geojson", "--json").json
    rows = csv.DictReader(Path("m.csv").read_text("utf-8-sig").splitlines())
    assert {(row["lane"], row["lanes_closed"], row["closed_side"]) for row in rows} == {
        ("1", "1", "right"),
        ("2", "2", "right"),
        ("3", "1", "left"),
    }
    events = json.loads(Path("m.geojson").read_text("utf-8"))["features"]
    assert {tuple(lane["status"] for lane in event["properties"]["lanes"]) for event in events} == {
        ("open", "open", "closed"),
        ("open", "closed", "closed"),
        ("closed", "open", "open"),
    }
    for saved in ("m.csv", "m.geojson"):
        again = cli("evaluate", JOB, saved, *wider, "--json").json
        assert again["cost"] == plan["cost"]
        assert not [warning for warning in again["warnings"] if "open_lanes" in warning]


def test_a_row_that_closes_the_middle_lane_alone_is_doubted_where_its_neighbour_must_close(cli):
    rows = [f"2027-06-0{day} 20:00,2027-06-{day + 1:02d} 06:00,1" for day in (7, 8, 9)]
    Path("plan.csv").write_text("\n".join(["Start,End,Lanes closed", *rows]), "utf-8")
    found = cli("evaluate", JOB, "plan.csv", "--set", "work_zone.interior_lane=with-neighbour", "--json").json
    (doubt,) = [warning for warning in found["warnings"] if "open_lanes" in warning]
    assert "row 3: Lanes closed is '1', but the crew 'paver' was priced with 2 lanes closed" in doubt


def test_the_contractor_is_told_of_a_lane_that_is_closed_alone(cli):
    cli("optimize", JOB, "--contractor-sheet", "m.html")
    assert "In pass 2, an interior lane is closed alone" in Path("m.html").read_text("utf-8")


def test_a_new_project_closes_the_neighbour():
    assert tomllib.loads(starter_scenario("us"))["work_zone"]["interior_lane"] == "with-neighbour"
    draft = Draft.blank()
    start_from(draft, "urban-freeway")
    assert draft.tables()["work_zone"]["interior_lane"] == "with-neighbour"
    assert "interior_lane" not in Draft.of(job()).tables()["work_zone"]


def random_jobs(seed, count):
    rng = np.random.default_rng([43, seed])
    for number in range(count):
        scenario = small_scenario(rng)
        if not scenario.two_lane:
            yield with_interior_lane(with_agency_rules(scenario, rng) if number % 2 else scenario, rng)


@pytest.mark.slow
def test_the_proven_optimum_equals_brute_force():
    assert sum(map(check_against_brute_force, random_jobs(0, 60))) >= 20


@pytest.mark.slow
def test_the_expected_optimum_equals_brute_force(few_samples):
    jobs = (changed(scenario, {"variability.demand_cv": 0.12}) for scenario in random_jobs(1, 16))
    assert sum(check(scenario, "expected") for scenario in jobs) >= 5

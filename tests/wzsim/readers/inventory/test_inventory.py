"""Inventories in each layout, read whole and as the segments of one job."""

import re

import pytest

from wzsim import Closure, InputError, evaluate, load_scenario
from wzsim.readers.inventory import read_inventory
from wzsim.readers.scenarios.strategies import scenario_of
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.stages import stages_left
from wzsim.support.errors import gathering

JOB = """
units = "us"
project = { mileposts = [1, 4], max_duration = 336 }
location = { road = "I-5", direction = "NB" }
mainline = { speed = 65, inventory = "roads.csv", traffic = { shape = "urban-freeway" } }
work_zone = { speed = 45, setup_cost = 1000, setup_time = 1, interior_lane = "alone" }
costs = { prices = "usdot-2024" }
crews = [{ name = "Paver", unit_cost = 1000, unit_time = 2 }]
"""
RANGES = """Route_ID,startMilepost,endMilepost,Average daily traffic counts Year_2015,\
Number of Lanes DECR MP direction ,Number of Lanes INCR MP direction
5,0,2,40000,2,3
5,2.01,5,60000,3,3
90,0,9,99000,4,4
"""
IN_ORDER = """tmc,road,direction,miles,road_order,faciltype,thrulanes,aadt,aadt_singl,aadt_combi,truck,\
thrulanes_unidir,aadt_unidir
b,I-5,NORTHBOUND,3,2,2,6,60000,2000,4000,1,3.5,31000
a,I-5,NORTHBOUND,2,1,2,4,40000,1000,1000,1,2,21000
c,I-5,SOUTHBOUND,2,1,2,6,60000,2000,4000,1,3,29000
d,I-5,SOUTHBOUND,3,2,2,4,40000,1000,1000,1,2,19000
"""
POINTS = """ROUTE,COUNTY,PM,DESCRIPTION,BACK_AADT,AHEAD_AADT
005,SD,0,Border,,40000
005,SD,R2,Main St,40000,60000
005,SD,5,County line,60000,
005,ORA,0,County line,,70000
005,ORA,6,Oak St,70000,80000
"""
HPMS = """Route_ID,Begin_Point,End_Point,AADT,Future_AADT,Through_Lanes,Facility_Type,Lane_Width,Speed_Limit
5,0,2,40000,50000,4,2,12,65
5,2,5,30000,40000,3,1,12,55
"""
PLAIN = "road,direction,from,to,aadt,lanes,truck_share,shape\n"
BOTH_WAYS = {"stages": [{"name": "North"}, {"name": "South", "direction": "opposing"}]}


@pytest.fixture
def load(tmp_path):
    def load(table, overrides=None, more=""):
        (tmp_path / "roads.csv").write_text(table)
        (tmp_path / "job.toml").write_text(JOB + more)
        with gathering() as heard:
            scenario = load_scenario(tmp_path / "job.toml", overrides)
        load.notes = " ".join(map(str, heard))
        return scenario

    return load


def figures(scenario):
    return [(*segment.mileposts, segment.traffic.aadt, segment.lanes) for segment in scenario.segments]


def test_ranges_give_the_lanes_of_the_way_that_the_mileposts_run(load):
    assert figures(load(RANGES)) == [(1, 2, 40000, 3), (2, 4, 60000, 3)]
    assert "AADT of both directions" in load.notes
    south = load(RANGES, {"project.mileposts": [4, 1], "location.direction": "SB"})
    assert figures(south) == [(4, 2, 60000, 3), (2, 1, 40000, 2)]


def test_each_direction_is_worked_with_its_own_lanes(load):
    scenario = load(RANGES, BOTH_WAYS)
    assert [stage.length for stage in scenario.stages] == [9, 8]
    lanes = {
        (stage.direction, min(stage.mileposts)): scenario_at(scenario, stage).mainline.lanes
        for stage in stages_left(scenario)
    }
    assert lanes == {("main", 1): 3, ("main", 2): 3, ("opposing", 2): 3, ("opposing", 1): 2}


def test_a_schedule_is_priced_through_segments_whose_directions_differ(load):
    scenario = load(RANGES, BOTH_WAYS | {"project.start": "2027-06-07 22:00"})
    result = evaluate(scenario, [Closure(start=24 * day, end=24 * day + 7, crew="Paver") for day in range(6)])
    open_lanes = {closure.segment: closure.open_lanes for closure in result.closures}
    assert open_lanes == {"Posts 1 to 2": 2, "Posts 2 to 4": 2, "Posts 1 to 2 (opposing)": 1}
    assert result.opposing_series is not None


def test_segments_in_order_give_each_direction_its_own_traffic(load):
    scenario = load(IN_ORDER, BOTH_WAYS)
    assert figures(scenario) == [(1, 2, 42000, 2), (2, 3, 62000, 3), (3, 4, 62000, 3)]
    assert [segment.opposing_traffic.aadt for segment in scenario.segments] == [38000, 38000, 58000]
    assert [segment.opposing_lanes for segment in scenario.segments] == [None, 2, None]
    assert [segment.truck_share for segment in scenario.segments] == [0.05, 0.1, 0.1]
    assert "'aadt_unidir' as the AADT of one direction" in load.notes


def test_points_need_a_county_where_the_postmiles_start_again(load):
    with pytest.raises(InputError, match=r"'SD', 'ORA'\. Set mainline\.inventory\.where\.county"):
        load(POINTS, {"mainline.lanes": 3})
    scenario = load(POINTS, {"mainline.lanes": 3, "mainline.inventory.where.county": "sd"})
    assert figures(scenario) == [(1, 2, 40000, None), (2, 4, 60000, None)]


def test_hpms_counts_both_directions_except_on_a_one_way_road(load):
    assert figures(load(HPMS)) == [(1, 2, 40000, 2), (2, 4, 60000, 3)]


@pytest.mark.parametrize(
    ("headings", "key", "answer", "expected"),
    [
        ("aadt,Num_Lanes", "lanes", "both", (40000, 2)),
        ("aadt,Num_Lanes", "lanes", "one", (40000, 4)),
        ("ADT 2024,lanes", "aadt", "one", (80000, 4)),
    ],
)
def test_headings_that_settle_nothing_are_asked_about(load, headings, key, answer, expected):
    table = f"road,direction,from,to,{headings}\nI-5,N,0,5,40000,4\n"
    with pytest.raises(InputError, match=f"one direction or of both. Set mainline.inventory.{key} "):
        load(table)
    assert figures(load(table, {f"mainline.inventory.{key}": answer})) == [(1, 4, *expected)]


@pytest.mark.parametrize(
    ("second", "overrides", "message"),
    [
        ("I-5,,2.5,5,9000,2", {}, "gap for northbound traffic from milepost 2 to 2.5"),
        ("I-5,,1.5,5,9000,2", {}, "rows 2 and 3 overlap from milepost 1.5 to 2"),
        ("I-5,,2,5,many,2", {}, "from milepost 2 to 4. See row 3: aadt is 'many'"),
        ("I-5,NB,2,5,9000,2", BOTH_WAYS, "gap for southbound traffic from milepost 2 to 4"),
        ("I-5,,2,5,9000,2", {"location.road": "I-6"}, "has no road 'I-6'"),
        ("I-5,,2,5,9000,", {}, "has no lanes from milepost 2 to 4"),
    ],
)
def test_faults_are_named_by_milepost(load, second, overrides, message):
    with pytest.raises(InputError, match=message):
        load(f"{PLAIN}I-5,,0,2,8000,2\n{second}\n", overrides)


def test_a_column_may_be_named(load):
    table = "from,to,AADT 2023,AADT 2024,lanes\n0,5,8000,9000,2\n"
    with pytest.raises(InputError, match=r'columns = { aadt = "AADT 2023" }'):
        load(table)
    assert figures(load(table, {"mainline.inventory.columns.aadt": "AADT 2024"})) == [(1, 4, 9000, 2)]


def test_a_strategy_reads_the_inventory_for_itself_and_then_no_file_is_needed(load, tmp_path):
    more = (
        '[[strategies]]\nname = "Longer"\nset = { project.mileposts = [0, 5], mainline.traffic.factor = 1.1 }'
    )
    scenario = load(RANGES, {"segments.1.lanes": 4}, more)
    (tmp_path / "roads.csv").unlink()
    with gathering():
        scenario = load_scenario(scenario, {"name": "Copy"})
    assert figures(scenario)[0] == (1, 2, 40000, 4)
    longer = scenario_of(scenario, scenario.strategies[0])
    assert figures(longer) == [(0, 2, 40000, 3), (2, 5, 60000, 3)]
    assert longer.segments[0].traffic.factor == 1.1


def test_a_whole_inventory_lists_its_bad_rows(tmp_path):
    rows = "I-5,,0,2,8000,2,12%,Rural freeway\nI-5,SB,2,3,,2\nUS-2,up,0,1,900,1\nUS-2,EB,4,1,900,1,8%\n"
    (tmp_path / "roads.csv").write_text(PLAIN + rows)
    inventory = read_inventory(tmp_path / "roads.csv")
    assert [(row.direction, row.mileposts, row.truck_share, row.shape) for row in inventory.stretches] == [
        (None, (0, 2), 0.12, "rural-freeway"),
        ("eastbound", (1, 4), 0.08, None),
    ]
    assert [(row.row, row.reason[:11]) for row in inventory.left_out] == [
        (3, "has no AADT"),
        (4, "'up' is no "),
    ]


def test_a_reading_that_the_user_gave_draws_no_warning(tmp_path):
    (tmp_path / "roads.csv").write_text("from,to,aadt,lanes,COMM_VEH_PCT\n0,11,40000,2,14\n", "utf-8")
    told = '{ file = "roads.csv", aadt = "both", lanes = "one" }'
    (job := tmp_path / "job.toml").write_text(JOB.replace('"roads.csv"', told), "utf-8")
    with gathering() as warnings:
        [segment] = load_scenario(job).segments
    assert (segment.traffic.aadt, segment.truck_share, warnings) == (40000, 0.14, [])


def test_the_line_that_is_offered_for_unknown_headings_works_when_pasted(tmp_path):
    (tmp_path / "roads.csv").write_text("Log Mile Start,Log Mile Stop,aadt,lanes\n0,5,40000,2\n", "utf-8")
    (job := tmp_path / "job.toml").write_text(JOB, "utf-8")
    with pytest.raises(InputError) as refusal:
        load_scenario(job)
    line = re.search(r"inventory = \{.*}", str(refusal.value))[0]
    job.write_text(JOB.replace('inventory = "roads.csv"', line), "utf-8")
    with gathering() as warnings:
        assert load_scenario(job).segments[0].mileposts == (1, 4)
    assert "--column-for" not in str(refusal.value)
    assert any("gives no trucks" in str(warning) for warning in warnings)

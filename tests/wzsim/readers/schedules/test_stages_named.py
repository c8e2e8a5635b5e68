"""A row's stage and direction are checked against those that its order in time gives it."""

import warnings

import pytest

import wzsim
from wzsim.readers.schedules.load import read_schedule

ROAD = {"conventions": "standard", "location.direction": "northbound"}
STAGES = {
    "mainline.opposing_traffic.volumes": [300] * 24,
    "stages": [
        {"name": "Nightly north", "length": 1},
        {"name": "South", "length": 4, "direction": "opposing"},
    ],
}


def doubts(values, heading, first, second):
    """The later closure stands first in the file."""
    scenario = wzsim.load_scenario("tang-a", ROAD | values)
    header = f"start_day,start_time,end_day,end_time,crew,{heading}"
    text = f"{header}\n2,19:00,3,07:00,M-3,{second}\n1,19:00,2,07:00,M-3,{first}"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert len(read_schedule(text.encode(), "plan.csv", scenario)) == 2
    return [str(each.message) for each in caught]


@pytest.mark.parametrize(
    ("heading", "north", "south"),
    [("Stage", "nightly North", "South"), ("direction", "main", "opposing"), ("Dir.", "NB", "Southbound")],
)
def test_rows_that_do_the_stages_in_another_order(heading, north, south):
    assert doubts(STAGES, heading, north, south) == []
    first, second = doubts(STAGES, heading, south, north)
    assert f"row 3: {heading} is '{south}', but the closure was priced northbound" in first
    assert (
        f"row 2: {heading} is '{north}', but the closure was priced southbound, in the stage 'South'"
        in second
    )


def test_rows_in_a_direction_that_has_no_work():
    (doubt,) = doubts({}, "Direction", "SB", "SB")
    assert "row 3 and 1 more: Direction is 'SB', but the closure was priced northbound" in doubt


def test_a_direction_that_the_scenario_does_not_name_is_not_read():
    (doubt,) = doubts({}, "Direction", "EB", "EB")
    assert "'Direction' was not read" in doubt

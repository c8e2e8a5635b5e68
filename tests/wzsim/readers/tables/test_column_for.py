"""Naming a column, in each kind of table that is read."""

import re

import pytest

import wzsim
from wzsim import InputError
from wzsim.readers.observed.observations import read_observations
from wzsim.readers.schedules.load import load_schedules

CLOSURE = (104, 106)  # Friday 1 May 2015, from 08:00
OWN_NAMES = "Start,Began,Ended\n2015-05-01 06:00,2015-05-01 08:00,2015-05-01 10:00"


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "table.csv").write_text(text)
        return str(tmp_path / "table.csv")

    return write


def offered(read):
    with pytest.raises(InputError) as refusal:
        read()
    return dict(re.findall(r'--column-for "(\w+)=([^"]*)"', str(refusal.value)))


def times(schedule):
    [closure] = schedule
    return closure.start, closure.end


@pytest.mark.parametrize(
    "text",
    [
        "w__end_date,w__start_date\n2015-05-01 10:00,2015-05-01 08:00",
        "Closures\nReported_On;Cleared_On\n2015-05-01 08:00;2015-05-01 10:00",
        "Reported_On,End\n2015-05-01 08:00,2015-05-01 10:00",
        "Date,Cones out,Cones in\n2015-05-01,08:00,10:00",
    ],
)
def test_the_flags_offered_for_a_schedule_read_it(file, text):
    scenario, path = wzsim.load_scenario("i80"), file(text)
    columns = offered(lambda: wzsim.load_schedule(path, scenario))
    assert times(wzsim.load_schedule(path, scenario, columns=columns)) == CLOSURE


def test_a_named_column_goes_before_one_that_is_known(file):
    columns = {"start": "began", "end": "Ended"}
    with pytest.warns(wzsim.InputWarning, match="'Start' was not read"):
        assert (
            times(wzsim.load_schedule(file(OWN_NAMES), wzsim.load_scenario("i80"), columns=columns))
            == CLOSURE
        )


def test_of_several_schedules_one_must_have_the_named_column(file, tmp_path):
    scenario, usual = wzsim.load_scenario("i80"), tmp_path / "usual.csv"
    usual.write_text("Start,End\n2015-05-01 08:00,2015-05-01 10:00")
    own = file(usual.read_text().replace("End", "Ended"))
    plans = load_schedules([own, str(usual)], scenario, {"end": "Ended"})
    assert [*map(times, plans.values())] == [CLOSURE, CLOSURE]
    with pytest.raises(InputError, match="has no column 'Ended'"):
        load_schedules([str(usual)], scenario, {"end": "Ended"})


def test_the_flags_offered_for_observations_read_them(file):
    scenario, schedule = wzsim.load_scenario("i80"), [wzsim.Closure(*CLOSURE, "inspection")]
    path = file("Reported_On,Back of jam\n,ft\n2015-05-01 08:30,2640")
    columns = offered(lambda: read_observations(path, scenario, schedule))
    seen = read_observations(path, scenario, schedule, columns=columns)
    assert (*seen.hours, *seen.length) == pytest.approx((104.5, 0.5))


def test_a_count_takes_its_date_and_count_from_the_named_columns(file):
    rows = (f"2027-06-08 {hour}:00,2027-06-07 {hour}:00,{hour + 50},{hour + 100}" for hour in range(24))
    path = file("\n".join(["Date,Reported_On,NB,SB", *rows]))
    counts = wzsim.read_counts(path, columns={"date": "Reported_On", "count": "SB"})
    assert counts.volumes["mon"] == list(range(100, 124))

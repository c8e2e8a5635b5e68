"""A scenario's dates are spelt as a schedule's are, and one that could mean two days is asked about."""

import datetime

import pytest

import wzsim


@pytest.mark.parametrize(
    "start",
    [
        "2027-06-07T20:00:00",
        "2027-06-07T20:00:00-05:00",
        "2027/6/7 8:00 pm",
        "June 7, 2027 8 PM",
        "MONDAY, 7 JUNE 2027 20:00",
        "7-Jun-27 20:00",
        "Mon 6/7/2027 20:00",
        "Mon 07.06.2027 20:00",
        datetime.datetime(2027, 6, 7, 20),
    ],
)
def test_every_spelling_gives_the_same_start(start):
    assert wzsim.load_scenario("i94", {"project.start": start}).project.start == "2027-06-07 20:00"


def test_so_it_is_for_the_other_dates():
    values = {
        "project.not_before": "6/14/2027 9:00 PM",
        "limits.blackout_dates": ["15/06/2027", "Jun 17, 2027 TO Jun 18, 2027", "6/19/27 - 6/20/27"],
    }
    scenario = wzsim.load_scenario("i94", values)
    assert scenario.not_before == 169
    assert scenario.limits.blackout_dates == (
        "2027-06-15",
        "2027-06-17 to 2027-06-18",
        "2027-06-19 to 2027-06-20",
    )


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("project.start", "6/7/2027 20:00", "7 June or 6 July. Write the date as 2027-06-07 or 2027-07-06"),
        ("project.start", "Fri 2027-06-07 20:00", "2027-06-07 is a Monday"),
        ("project.start", "June 7 20:00", "no year"),
        ("project.start", "27-06-14 20:00", "year may come first or last"),
        ("project.start", "Fri midnight", "two midnights"),
        ("project.start", "2027-06-07T20:00Z", "in local time"),
        ("project.start", "2027-02-30", "Write it like"),
        ("project.start", "Day 2 20:00", "Write it like"),
        ("project.start", 2027, "Write it like"),
        ("project.start", "", "Write it like"),
        ("project.not_before", "100 hours", "Write it like"),
        ("limits.blackout_dates", "6/12/2027", "12 June or 6 December"),
        ("limits.blackout_dates", "2027-06-12 20:00", "is not a date"),
        ("limits.blackout_dates", "Sat", "is not a date"),
    ],
)
def test_what_is_not_one_moment_is_refused(key, value, words):
    with pytest.raises(wzsim.InputError, match=f"{key}.*{words}"):
        wzsim.load_scenario("i94", {key: value})

import pytest

from wzapp.classroom.predictions import Choice, Quantity, TimeOfDay
from wzapp.homework.readings import readings

CREWS = ["M-1: 6.75 h and $24,860 a km", "B-25B: 5.5 h and $24,983 a km"]


@pytest.mark.parametrize(
    ("unit", "text", "meanings"),
    [
        ("vehicles", "about 800 cars.", [800]),
        ("vehicle-hours", "1 333 veh-h", [1333]),
        ("vehicle-hours", "1,333", [1333, 1.333]),
        ("vehicle-hours", "1.333,5", [1333.5]),
        ("km/h", "8,9km/h", [8.9]),
        ("seconds", "2.5 min", [150]),
        ("km", "1.25E+01 km", [12.5]),
        ("km", "1500 m", [1.5]),
        ("miles", "2640 ft", [0.5]),
        ("vph", "400 veh/h", [400]),
        ("dollars", "$141,250.50", [141250.5]),
        ("%", "25 %", [25]),
        ("", "7 closures", [7]),
        ("vehicles", "800 km", []),
        ("vehicles", "700-800", []),
        ("vehicles", "7 8", []),
        ("vehicles", "800 or 900", []),
        ("seconds", "3:20", []),
        ("seconds", "3 min 20 s", []),
        ("vehicles", "9" * 400, []),
    ],
)
def test_a_number_is_read_in_the_unit_that_was_asked_for(unit, text, meanings):
    assert readings(Quantity("", unit), text) == pytest.approx(meanings)


@pytest.mark.parametrize(
    ("text", "meanings"),
    [("13:30", [13.5]), ("1:30 p.m.", [13.5]), ("10.30", [10.5, 10.3]), ("No queue", [None]), ("soon", [])],
)
def test_a_time_of_day_is_read_as_people_write_it(text, meanings):
    assert readings(TimeOfDay("", "No queue"), text) == meanings


@pytest.mark.parametrize(
    ("text", "meanings"), [("m1", CREWS[:1]), ("Crew B-25B", CREWS[1:]), (CREWS[1], CREWS[1:]), ("M", [])]
)
def test_a_choice_is_known_by_its_name(text, meanings):
    assert readings(Choice("", CREWS), text) == meanings

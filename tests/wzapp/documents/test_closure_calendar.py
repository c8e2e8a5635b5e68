import pytest

import wzsim
from wzapp.documents.closure_calendar import closure_calendar
from wzsim import Closure


def calendar(start, *spans):
    scenario = wzsim.load_scenario("tang-a", {"project.start": start, "project.max_duration": 2190})
    return closure_calendar(wzsim.evaluate(scenario, [Closure(*span, "M-3") for span in spans]))


def test_a_night_is_split_at_midnight_between_two_days():
    first, second = calendar("2027-06-09 18:00", (0, 12)).rows
    assert (first.days, second.days) == (["Wed 9 Jun"], ["Thu 10 Jun"])
    assert [(bar.left, bar.width, bar.number, bar.when) for bar in first.closures + second.closures] == [
        (75, 25, "1", "from 18:00"),
        (0, 25, "1", "to 06:00"),
    ]


@pytest.mark.parametrize(
    ("start", "first_days", "day"),
    [
        ("2027-06-09 12:00", ["7 Jun", "8 Jun", "9 Jun"], 2),
        ("Wed 12:00", ["", "", "Day 1"], 2),
        ("12:00", ["Day 1", "Day 2", "Day 3"], 0),
    ],
)
def test_a_season_has_a_row_for_each_week_and_loses_no_hour(start, first_days, day):
    found = calendar(start, *((72 * index, 72 * index + 20) for index in range(28)))
    assert found.by_week and len(found.rows) == (13 if day else 12)
    assert found.rows[0].days[:3] == first_days
    assert found.rows[0].closures[0].left == pytest.approx(100 * (day + 0.5) / 7, abs=1e-3)
    bars = [bar for row in found.rows for bar in row.closures]
    assert sum(bar.width for bar in bars) * 1.68 == pytest.approx(28 * 20, abs=0.1)
    assert {bar.number for bar in bars} >= {str(number) for number in range(1, 29)}

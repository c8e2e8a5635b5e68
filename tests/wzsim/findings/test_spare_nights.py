"""The nights that a plan leaves free, and the warning where they are too few for any bad weather."""

from wzsim import Closure, evaluate, load_scenario
from wzsim.schedule.nights import spare_nights

NIGHTS = {"project.start": "Mon 20:00", "project.max_duration": 480, "limits.windows": "20:00-06:00"}


def priced(nights, settings, name="tang-a"):
    scenario = load_scenario(name, NIGHTS | settings)
    crew = scenario.crews[0].name
    return evaluate(scenario, [Closure(24 * night, 24 * night + 3, crew) for night in nights])


def spare(result):
    return spare_nights(result.scenario, result.closures)


def test_spare_nights_are_permitted_free_and_before_the_target():
    assert spare(priced([0, 2], {"costs.target_duration": 102})) == [(24, 34), (72, 82), (96, 102)]
    assert spare(priced([0, 2], {"costs.target_duration": 97})) == [(24, 34), (72, 82)]  # too short to set up


def test_unbroken_time_counts_by_the_day():
    assert spare(priced([1], {"costs.target_duration": 72, "limits.windows": None})) == [(0, 24), (48, 72)]


def test_a_corridors_nights_are_those_of_the_segment_where_the_work_stands():
    first = {"project.start": "2027-06-07 20:00", "segments.1.windows": "20:00-04:00"}
    settings = first | {"segments.2.windows": "20:00-05:00"}
    start, end = load_scenario("corridor").segments[0].mileposts
    assert spare(priced([0], settings, "corridor"))[0] == (24, 32)
    assert spare(priced([0], settings | {"project.completed": abs(end - start)}, "corridor"))[0] == (24, 33)


def test_under_a_tenth_to_spare_draws_a_warning_unless_weather_is_given():
    def warning(nights, settings):
        return " ".join(text for text in priced(range(nights), settings).warnings if "to spare" in text)

    assert "has 1 of its 11 permitted nights" in warning(10, {"costs.target_duration": 264})
    assert not warning(9, {"costs.target_duration": 240})
    assert not warning(10, {"costs.target_duration": 264, "weather.lost_share": 0.1})
    assert not warning(10, {"project.max_duration": 264})

import pytest

from wzsim import InputError, InputWarning, load_scenario
from wzsim.export.scenario_file import scenario_toml
from wzsim.readers.scenarios.load import parse_value
from wzsim.support.geodesy import km_along, stretch

LINE = [[-77.47, 37.6], [-77.47, 37.62], [-77.46, 37.644]]  # about 5 km, northwards
pytestmark = pytest.mark.filterwarnings("error")


def located(**keys):
    settings = {"project.timezone": "America/New_York", "project.length": 5}
    return load_scenario("tang-b", settings | {f"location.{key}": value for key, value in keys.items()})


def test_it_is_saved_and_loaded_again(tmp_path):
    scenario = located(road="I-95", direction="NB", closed_side="Right", coordinates=parse_value(str(LINE)))
    text = scenario_toml(scenario)
    (tmp_path / "job.toml").write_text(text, encoding="utf-8")
    assert "    [-77.47, 37.6],\n" in text
    assert load_scenario(tmp_path / "job.toml").location == scenario.location
    assert scenario.location.heading("main") == "northbound"
    assert scenario.location.heading("opposing") == "southbound"
    assert "location" not in scenario_toml(located())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"coordinates": [[47.6, -122.3], [47.7, -122.3]]}, r"longitude first, as in \[-122.3, 47.6\]"),
        ({"coordinates": [[500000, 4100000], [500100, 4100000]]}, "not on the globe"),
        ({"coordinates": [[float("nan"), 1], [2, 1]]}, "not on the globe"),
        ({"coordinates": [-77.47, 37.6]}, "two numbers"),
        ({"coordinates": LINE[:1]}, "two or more"),
        ({"coordinates": LINE[:1] * 2}, "in one place"),
        ({"direction": "up"}, "location.direction must be 'northbound'"),
    ],
)
def test_what_cannot_be_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        located(**keys)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ([point[::-1] for point in LINE], "Antarctica. Put the longitude first"),
        ([[-east, north] for east, north in LINE], "west of Greenwich are negative"),
        (LINE[::-1], "run against location.direction"),
        (LINE[:2], "a line of 2.22 km, but the work lies on 5 km"),
        ([*LINE, [-77.46, 38]], "but the work lies on 5 km"),
    ],
)
def test_an_unlikely_line_draws_a_warning(line, message):
    with pytest.warns(InputWarning, match=message):
        located(direction="northbound", coordinates=line)


def test_a_stretch_keeps_the_bends_between_its_ends():
    line = [(0, 0), (0.01, 0), (0.01, 0), (0.01, 0.03)]
    assert km_along(line)[-1] == pytest.approx(0.04 * 60 * 1.852, rel=1e-3)  # a minute is a nautical mile
    first, *bends, last = stretch(line, 0.5, 0.125)
    assert first == pytest.approx((0.01, 0.01))
    assert set(bends) == {(0.01, 0)}
    assert last == pytest.approx((0.005, 0))

"""A daily record gives each month's lost days, and its gaps and units are named."""

from datetime import date, timedelta
from types import SimpleNamespace

import pytest

from wzapp.planner.checks import check
from wzapp.planner.draft import Draft
from wzapp.summaries.strategies import changes
from wzsim import InputError, load_scenario
from wzsim.export.assumptions import assumptions
from wzsim.export.bare_names import BareNames, count_files
from wzsim.export.scenario_file import scenario_toml
from wzsim.readers.scenarios.strategies import scenario_of
from wzsim.support.errors import gathering

YEAR = [date(2021, 1, 1) + timedelta(number) for number in range(365)]
LENGTHS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
SHARES = [(3 + (month == 0)) / length for month, length in enumerate(LENGTHS)]
IN_UNITS = {
    "metric": lambda mm, high, low: f"{mm},{high},{low}",
    "us": lambda mm, high, low: f"{mm / 25.4:.2f},{high * 1.8 + 32:.0f},{low * 1.8 + 32:.0f}",
    "tenths": lambda mm, high, low: f"{mm * 10:.0f},{high * 10},{low * 10}",
}


def lines(units="metric"):
    """It pours from the 10th to the 12th, the 20th has just 0.2 inches, and 5 January is cold."""
    rain = {10: 60, 11: 60, 12: 60, 20: 5.08 if units != "tenths" else 5}
    heat = {date(2021, 1, 5): (5, -5)}
    return {day: f"{day},{IN_UNITS[units](rain.get(day.day, 0), *heat.get(day, (20, 10)))}" for day in YEAR}


@pytest.fixture
def load(tmp_path):
    def loaded(rows, header="DATE,PRCP,TMAX,TMIN", others=None, **keys):
        path = tmp_path / "daily.csv"
        path.write_text("\n".join([header, *rows]), "utf-8")
        table = {"record": str(path), "max_rain": 0.2, "min_temperature": 40} | keys
        settings = {"project.start": "2027-06-07 20:00", "weather": table} | (others or {})
        with gathering() as heard:
            scenario = load_scenario("i94", settings)
        return scenario, " ".join(map(str, heard))

    return loaded


@pytest.mark.parametrize("units", IN_UNITS)
def test_the_same_days_are_lost_in_any_units(load, units):
    scenario, said = load(lines(units).values(), record_units=units)
    assert scenario.weather.lost_share == pytest.approx(SHARES)
    assert scenario.weather.lost_again == pytest.approx([2 / 4] + [2 / 3] * 11)
    assert not said


def test_headings_may_name_the_units(load):
    scenario, said = load(lines().values(), "date,precipitation (mm),temp_max (°C),temp_min (°C)")
    assert scenario.weather.lost_share == pytest.approx(SHARES) and not said


def test_units_that_nothing_names_are_the_scenarios_with_a_note(load):
    scenario, said = load(lines("us").values())
    assert scenario.weather.lost_share == pytest.approx(SHARES)
    assert "read in the scenario's, inches and °F" in said


@pytest.mark.parametrize(
    ("real", "taken"), [("metric", None), ("tenths", None), ("us", "metric"), ("metric", "tenths")]
)
def test_figures_that_cannot_be_in_those_units_are_refused(load, real, taken):
    with pytest.raises(InputError, match=f'cannot be in .* Set weather.record_units to .*"{real}"'):
        load(lines(real).values(), record_units=taken)


def test_gaps_are_named_and_left_out_but_a_trace_is_no_gap(load):
    rows = {
        day: f'{line},",,7,"' for day, line in lines("us").items() if not (day.month == 3 and day.day < 6)
    }
    rows[date(2021, 4, 1)] = "2021-04-01,-9999,60,50,"
    rows[date(2021, 4, 2)] = '2021-04-02,9.0,60,50,",G,7,"'
    rows[date(2021, 5, 1)] = "2021-05-01,T,60,50,"
    scenario, said = load(rows.values(), "DATE,PRCP,TMAX,TMIN,PRCP_ATTRIBUTES")
    assert scenario.weather.lost_share[2:5] == pytest.approx([3 / 26, 3 / 28, 3 / 31])
    assert (
        "on 7 of its 365 days, which are left out: 2021-03-01 to 2021-03-05, 2021-04-01 to 2021-04-02."
        in said
    )
    assert "few days in March (26)" in said


def test_a_recorded_mean_goes_before_the_middle_of_the_range(load):
    rows = [f"{line},{30 if day == date(2021, 2, 1) else ''}" for day, line in lines("us").items()]
    assert load(rows, "DATE,PRCP,TMAX,TMIN,TAVG")[0].weather.lost_share[:2] == pytest.approx([4 / 31, 4 / 28])


def test_one_of_several_stations_must_be_chosen(load):
    rows = [f'US1,"WET, WA US",{line}' for line in lines("us").values()]
    rows += [f'US2,"DRY, WA US",{day},0,70,50' for day in YEAR]
    header = "STATION,NAME,DATE,PRCP,TMAX,TMIN"
    with pytest.raises(InputError, match=r"'US1: WET, WA US', 'US2: DRY, WA US'\. Give the code"):
        load(rows, header)
    assert load(rows, header, station="us1")[0].weather.lost_share == pytest.approx(SHARES)
    assert load(rows, header, station="Dry, WA US")[0].weather.lost_share == (0,) * 12


@pytest.mark.parametrize(
    ("rows", "header", "message"),
    [
        (list(lines("us").values())[:-31], "DATE,PRCP,TMAX,TMIN", "rule needs in December"),
        ([], "DATE,PRCP,TMAX,TMIN", "rule needs in January, February"),
        (lines("us").values(), "DATE,SNOW,TMAX,TMIN", "no column of rain"),
        (lines("us").values(), "DATE,PRCP,TMAX,AWND", "no mean temperature"),
        (lines("us").values(), "when,PRCP,TMAX,TMIN", r"(?s)no column for 'date'.*DATE,PRCP \(mm\)"),
        ([*lines("us").values(), "2021-01-01,1,60,50"], "DATE,PRCP,TMAX,TMIN", "row 367: .* as in row 2"),
        ([*lines("us").values(), "2022-01-01,-1,60,50"], "DATE,PRCP,TMAX,TMIN", "row 367: .* rain cannot"),
    ],
)
def test_a_record_that_cannot_serve_is_refused(load, rows, header, message):
    with pytest.raises(InputError, match=message) as refusal:
        load(rows, header)
    assert "--column-for" not in str(refusal.value)


def test_a_change_to_the_rule_reads_the_record_again_and_a_share_replaces_it(load):
    scenario, _ = load(lines("us").values(), record_units="us")
    assert load_scenario(scenario, {"weather.max_rain": 0.1}).weather.lost_share[1] == pytest.approx(4 / 28)
    plain = load_scenario(scenario, {"weather.lost_share": 0.1}).weather
    assert (plain.lost_share, plain.lost_again, plain.source) == ((0.1,), None, None)


def test_a_saved_scenario_its_strategies_and_the_form_need_no_record(load, tmp_path):
    strategies = [{"name": "Hardy", "set": {"weather.max_rain": 3}}]
    scenario, _ = load(lines("us").values(), others={"strategies": strategies})
    (tmp_path / "daily.csv").unlink()
    draft = Draft.of(scenario)
    assert not [key for key in draft.without_field() if key.startswith("weather")]
    (tmp_path / "saved.toml").write_text(scenario_toml(check(draft).scenario), "utf-8")
    saved = load_scenario(tmp_path / "saved.toml")
    assert saved.weather == scenario.weather and hash(saved.weather) == hash(scenario.weather)
    assert scenario_of(saved, saved.strategies[0]).weather.lost_share == pytest.approx([1 / 31] + [0] * 11)
    shown = changes(SimpleNamespace(settings=saved.strategies[0].set))
    assert 'weather.record = "daily.csv"; weather.max_rain = 3' in shown
    stated = str(BareNames(count_files(saved)).within(assumptions(saved)))
    assert "recorded in daily.csv" in stated and tmp_path.name not in stated

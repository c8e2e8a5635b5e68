import datetime
import re
from pathlib import Path

import pytest

import optimizer
import wzsim
from tests.cases import changed
from wzsim.export.scenario_file import scenario_toml

DAY = [100 + 60 * hour for hour in range(24)]


def write_count(first, hours, scale=1):
    """Hourly counts, with each day a tenth busier than the one before."""
    times = [datetime.datetime.fromisoformat(first) + datetime.timedelta(hours=n) for n in range(hours)]
    rows = [f"{at},{round(DAY[at.hour] * scale * (1 + at.weekday() / 10))}" for at in times]
    Path("c.csv").write_text("\n".join(["Time,Volume", *rows]), encoding="utf-8")


def counted(**overrides):
    values = {"conventions": "standard", "project.length": 2, "mainline.traffic.counts": "c.csv"}
    return changed("tang-a", values | overrides)


@pytest.fixture
def tube(cli):
    write_count("2026-04-14 11:00", 48)  # from a Tuesday


def test_an_uncounted_weekday_hour_takes_the_mean_of_the_counted_ones(tube):
    flows = counted().mainline.traffic.flows()
    assert flows[24 + 12] == pytest.approx(DAY[12] * 1.1)
    assert flows[12] == flows[96 + 12] == pytest.approx(DAY[12] * 1.15)
    assert flows[2] == pytest.approx(DAY[2] * 1.25)


def test_no_closure_is_planned_in_an_uncounted_weekend_until_its_flows_are_given(tube):
    weekend = {"project.start": "Sat 00:00", "project.max_duration": 40}
    with pytest.raises(wzsim.InfeasibleError, match=r"c\.csv does not cover .* mainline\.traffic\.volumes"):
        optimizer.solve(counted(**weekend))
    assert not any(each.usable for each in optimizer.windows(counted()).windows[120:])
    given = counted(**weekend, **{"mainline.traffic.volumes": {"weekend": [7] * 96}})
    assert given.mainline.traffic.flows()[5 * 96 :] == [7] * 192
    assert given.mainline.traffic.flows()[4 * (24 + 12)] == pytest.approx(DAY[12] * 1.1)
    plan = optimizer.solve(given).schedule
    assert "does not cover" in wzsim.evaluate(counted(**weekend), plan).violations[0]


def test_nor_in_an_hour_that_no_weekday_covers(cli):
    write_count("2026-04-14 07:00", 12)
    for closure in optimizer.solve(counted(**{"project.max_duration": 100})).closures:
        assert closure.start % 24 >= 7 and closure.end - closure.start // 24 * 24 <= 19


def test_a_saved_scenario_keeps_what_was_never_counted(tube):
    Path("saved.toml").write_text(scenario_toml(counted()), encoding="utf-8")
    assert wzsim.load_scenario("saved.toml").count_sources == counted().count_sources


@pytest.mark.parametrize("command", ["optimize", "windows", "frontier"])
def test_every_result_says_what_was_read(cli, tube, command):
    Path("saved.toml").write_text(scenario_toml(counted(**{"project.interval": 1})), encoding="utf-8")
    out = cli(command, "saved.toml", "--details").out
    assert all(words in " ".join(out.split()) for words in ("column Volume", "2026-04-16", "never counted"))
    source = cli(command, "saved.toml", "--json").json["counts"]["mainline.traffic"]
    assert source["daily_total"] == pytest.approx(sum(DAY[:11]) * 1.25 + sum(DAY[11:]) * 1.15)


@pytest.mark.parametrize(("scale", "words"), [(3.2, "far over .* rate = true"), (0.02, "very few")])
def test_flows_that_do_not_suit_the_road_draw_a_warning(cli, scale, words):
    write_count("2026-04-13 00:00", 48, scale)
    with pytest.warns(wzsim.InputWarning) as caught:
        wzsim.load_scenario("tang-a", {"mainline.traffic.counts": "c.csv"})
    assert re.search(words, str(caught[-1].message))


def test_flows_that_could_never_clear_name_the_likely_cause(cli):
    write_count("2026-04-13 00:00", 48, 8)
    with pytest.raises(wzsim.InputError, match="rate = true"):
        counted()

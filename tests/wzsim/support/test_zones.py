"""A plan does not depend on the machine's own zone files."""

import pickle
import zoneinfo
from datetime import datetime, timedelta
from importlib.resources import files

import pytest

import wzsim
from wzsim.support.zones import find_zone


@pytest.fixture(autouse=True)
def wrong_system_files(tmp_path):
    """Chicago keeps Tokyo's time here."""
    (tmp_path / "America").mkdir()
    for name in ("America/Chicago", "localtime"):
        (tmp_path / name).write_bytes((files("tzdata") / "zoneinfo/Asia/Tokyo").read_bytes())
    before = zoneinfo.TZPATH
    zoneinfo.reset_tzpath([tmp_path])
    zoneinfo.ZoneInfo.clear_cache()
    find_zone.cache_clear()
    yield
    zoneinfo.reset_tzpath(before)
    zoneinfo.ZoneInfo.clear_cache()


def test_the_packages_rules_win_and_the_callers_stay_as_they_were():
    winter = datetime(2027, 1, 15)
    zone = pickle.loads(pickle.dumps(find_zone("america/chicago")))
    assert zone.utcoffset(winter) == timedelta(hours=-6)
    assert zoneinfo.ZoneInfo("America/Chicago").utcoffset(winter) == timedelta(hours=9)


@pytest.mark.parametrize("name", ["localtime", "Factory", "posixrules"])
def test_a_name_that_is_no_place_is_refused(name):
    with pytest.raises(wzsim.InputError, match=f"timezone cannot be '{name}'"):
        wzsim.load_scenario("i94", {"project.timezone": name})


def test_a_calendars_own_zone_has_the_packages_rules(tmp_path):
    settings = {"project.start": "2027-01-15 00:00", "project.timezone": "UTC", "project.use_crews": ["M-3"]}
    times = "DTSTART;TZID=America/Chicago:20270115T010000\nDTEND;TZID=America/Chicago:20270115T090000"
    path = tmp_path / "plan.ics"
    path.write_text(f"BEGIN:VCALENDAR\nBEGIN:VEVENT\n{times}\nEND:VEVENT\nEND:VCALENDAR\n", encoding="utf-8")
    assert wzsim.load_schedule(path, wzsim.load_scenario("tang-a", settings)) == (
        wzsim.Closure(7, 15, "M-3"),
    )


def test_counts_are_converted_by_the_packages_rules(tmp_path):
    def profile(mark, hours_ahead, **options):
        first = datetime(2027, 1, 4, hours_ahead)
        rows = (f"{first + timedelta(hours=hour):%Y-%m-%dT%H:%M}{mark},{100 + hour}" for hour in range(168))
        (path := tmp_path / "counts.csv").write_text("\n".join(["time,volume", *rows]), encoding="utf-8")
        return wzsim.read_counts(path, **options).to_frame()

    assert profile("Z", 6, timezone="America/Chicago").equals(profile("", 0))

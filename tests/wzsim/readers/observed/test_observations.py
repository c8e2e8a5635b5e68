"""Files of queue lengths and of speeds, as people keep them."""

from datetime import datetime

import openpyxl
import pytest

import wzsim
from wzsim import Closure, InputError
from wzsim.readers.observed.observations import read_observations

CLOSURES = (Closure(104, 106, "inspection"),)  # Friday 1 May 2015, from 08:00


@pytest.fixture
def file(tmp_path):
    def write(text):
        path = tmp_path / "seen.csv"
        path.write_text(text)
        return path

    return write


def read(path):
    return read_observations(path, wzsim.load_scenario("i80"), CLOSURES)


@pytest.mark.parametrize(
    "text",
    [
        "time,queue_mi\n2015-05-01 08:30,1.250\n2015-05-01 09:00,>2.500",
        "Queues\n\nDate;Time;Queue length (ft)\n01/05/2015;09:00;13,200+\n01/05/2015;08:30;6,600",
        "Timestamp,queue_km,past_last_sensor\n5/1/2015 8:30 AM,2.01168,no\n5/1/2015 9:00 AM,4.02336,TRUE",
        "day,time,queue\n5,08:30,1.25\n5,08:45,n/a\n5,09:00,2.5+",
    ],
)
def test_queue_lengths(file, text):
    seen = read(file(text))
    assert seen.hours.tolist() == [104.5, 105]
    assert seen.length == pytest.approx([1.25, 2.5])
    assert seen.is_lower_bound.tolist() == [False, True]


def test_a_workbook_with_a_column_for_each_sensor(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["time", 0, 1, 2, 3, 4, 5])
    book.active.append(
        [datetime(2015, 5, 1, 8, 0), 13, 13, 65, 65, 65, 13]
    )  # another bottleneck, far upstream
    book.active.append([datetime(2015, 5, 1, 8, 5), 13, 65, 13, None, 65, 65])
    book.active.append([datetime(2015, 5, 1, 8, 10), 13, 13, 13, 13, 13, 13])
    book.save(tmp_path / "seen.xlsx")
    seen = read(tmp_path / "seen.xlsx")
    assert seen.length.tolist() == [1.5, 3, 5.5]
    assert seen.delay == pytest.approx([miles * 60 * (1 / 13 - 1 / 65) for miles in (1.5, 2, 5.5)])
    assert seen.is_lower_bound.tolist() == [False, False, True]


def test_speeds_in_other_units_with_a_row_for_each_lane(file):
    rows = [(0, 20), (0, 40), (1000, 60), (2000, 70), (-1000, 110)]
    text = "".join(f"\n2015-05-01 08:30:00,{metres},{speed}" for metres, speed in rows)
    assert read(file(f"time,upstream_m,speed_kmh{text}")).length == pytest.approx([1.5 / 1.609344])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("a,b\n1,2", "has no column for 'time', 'queue'"),
        ("time,queue\n", "has no observations"),
        ("time,queue\n2015-05-01 08:30,", "has no figure under queue"),
        ("time,queue\n2015-05-01 08:30,long", "row 2: queue is 'long'"),
        ("time,queue\n2015-05-01 08:30,-1", "row 2: .* negative"),
        ("time,queue\n2015-05-01 08:30,6600", "row 2: .* name its unit"),
        ("time,queue\n2015-05-01 08:30,1\n2015-05-01 08:30,2", "row 3: .* another length"),
        ("time,queue\n08:30,1", "row 2: .* needs both"),
        ("time,queue\n2015-05-01T08:30:00Z,1", "row 2: .* UTC"),
        ("time,queue\n2016-05-01 08:30,1", "has no observation during any closure"),
        ("time,miles_upstream,speed\n2015-05-01 08:30,1,20", "has speeds from fewer than two places"),
    ],
)
def test_bad_observations_get_one_clear_error(file, text, message):
    with pytest.raises(InputError, match=f"seen.csv: {message}"):
        wzsim.calibrate(wzsim.load_scenario("i80"), CLOSURES, file(text))


@pytest.mark.parametrize(
    "text",
    [
        "time,queue\n2015-05-01T13:30:00Z,1",
        "time,queue\n2015-05-01T09:30:00-04:00,1",
        "Time (UTC),queue\n2015-05-01 13:30,1",
        "time,queue\n1430487000,1",
        "time,queue\n2015-05-01 08:30,1",
    ],
)
def test_times_on_another_clock_are_converted_to_the_roads(file, text):
    scenario = wzsim.load_scenario("i80", {"project.timezone": "America/Chicago"})
    assert read_observations(file(text), scenario, CLOSURES).hours.tolist() == [104.5]


def test_a_heading_in_utc_needs_the_roads_zone(file):
    with pytest.raises(InputError, match=r"is in UTC\. Set project\.timezone"):
        read(file("Time (UTC),queue\n2015-05-01 13:30,1"))

"""What is not understood is called so, and what is offered works."""

import math
import random
from datetime import datetime, timedelta
from pathlib import Path

import pytest

import wzsim
from wzsim.readers.counts.questions import Question
from wzsim.readers.scenarios.counted import read_count_files
from wzsim.support.errors import CountNote

FILES = Path(__file__).parent / "brought"
MONDAY = datetime(2027, 6, 14)
HOURS = [MONDAY + timedelta(hours=hour) for hour in range(48)]
UNKNOWN, SPEEDS, DAILY = "is in a layout that is not known.", "holds speeds", "holds only a daily total"


@pytest.fixture
def read(tmp_path):
    def read_lines(lines, **options):
        (tmp_path / "c.csv").write_text("\n".join(lines))
        return wzsim.read_counts(tmp_path / "c.csv", **options)

    return read_lines


def offers_zeros(counts):
    return any("--absent-is-zero" in note for note in counts.notes)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("count_headings_shifted.xlsx", UNKNOWN),
        ("count_sheet_per_hour.xlsx", UNKNOWN),
        ("count_binned_lines.A01", UNKNOWN),
        ("count_vehicle_log_header.V01", UNKNOWN),
        ("count_vehicle_log_spaced.txt", UNKNOWN),
        ("count_heading_lacks_comma.csv", UNKNOWN),
        ("count_daily_total_only.csv", DAILY),
        ("speeds_probe.csv", SPEEDS),
        ("speeds_by_postmile.csv", SPEEDS),
    ],
)
def test_a_refusal_offers_no_flag_and_shows_a_layout_that_works(read, name, cause):
    with pytest.raises(wzsim.InputError) as refusal:
        wzsim.read_counts(FILES / name)
    message = str(refusal.value).removeprefix(f"{FILES / name}: ")
    assert message.startswith(cause) and "--" not in message.splitlines()[0]
    assert ("calibrate" in message) == (cause == SPEEDS)
    assert read(message.partition("as CSV:\n")[2].splitlines()).volumes["mon"][7] == 3000


MINUTES = [MONDAY + timedelta(minutes=minute) for minute in range(300)]
REFUSED = {
    "probes each minute": (
        ["tmc_code,tstamp,speed,reference_speed,confidence", *(f"A,{t},{t.minute},65,0.9" for t in MINUTES)],
        SPEEDS,
    ),
    "travel times": (["Time,TravelTime", *(f"{t},{30 + 9 * t.hour}" for t in HOURS)], SPEEDS),
    "probes counted": (["Time,Speed,Sample count", *(f"{t},55,{t.hour}" for t in HOURS)], SPEEDS),
    "names run together": (
        ['"Time","NB""SB","Total",', *(f"{t},{t.hour},1,{t.hour + 1}" for t in HOURS)],
        UNKNOWN,
    ),
    "mph": (["Time,Avg mph,Miles", *(f"{t},{20 + 2 * t.hour},0.5" for t in HOURS)], SPEEDS),
    "one total": (
        [",Average Daily Flow,Car", "00:00,5200,4100", "07-19,4000,3000", "06-22,4800,3900"],
        DAILY,
    ),
    "an aadt": (["Site,AADT", "12,5200"], DAILY),
    "days": (["Date,Way,Volume", *(f"2027-06-{d},{w},900" for d in range(13, 28) for w in "NS")], DAILY),
    "unread times": (["Date,Slot,Volume,AADT", *(f"{t:%F},s{t.hour}x,{t.hour},90" for t in HOURS)], UNKNOWN),
    "unread dates": (["Tag,Hour,Volume", *(f"d{t:%jx%H},{t.hour},{t.day * t.hour}" for t in HOURS)], UNKNOWN),
    "spaced names": (["Date Time Mean Speed Volume", *(f"{t} 55 {t.hour}" for t in HOURS)], UNKNOWN),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_other_files_of_each_kind_are_refused_alike(read, kind):
    lines, cause = REFUSED[kind]
    with pytest.raises(wzsim.InputError, match=cause):
        read(lines)


def test_a_time_column_needs_no_heading():
    assert wzsim.read_counts(FILES / "count_blank_time_heading.csv").volumes["mon"][7] == 660


@pytest.mark.parametrize("titles", [[], ["Route 9", ""]])
@pytest.mark.parametrize(
    ("header", "row"), [(",Volume", "{t},{n}"), (",,NB", "{t:%F},{t:%R},{n}"), ("Count,", "{n},{t}")]
)
def test_dates_and_times_need_no_heading_wherever_they_stand(read, titles, header, row):
    lines = [*titles, header, *(row.format(t=t, n=100 + t.hour) for t in HOURS)]
    assert read(lines).volumes["tue"] == list(range(100, 124))


def test_every_column_that_is_named_or_offered_works(read):
    lines = [f"{t},{','.join(str(n * (9 + t.hour)) for n in range(1, 6))},{-1 - t.hour}" for t in HOURS]
    with pytest.raises(Question) as asked:
        read(["Time," + ",".join(f"Volume {letter}" for letter in "ABCDFG"), *lines])
    assert len(asked.value.choices) == 5 and "Volume G" not in str(asked.value)


def test_absent_rows_draw_an_offer_that_the_command_and_a_scenario_take(cli):
    path = FILES / "count_zero_rows_absent.csv"
    assert offers_zeros(wzsim.read_counts(path))
    found = cli("counts", path, "--absent-is-zero", "--json").json
    assert (found["volumes"]["mon"][2], found["hours_missing"]) == (52, 0)
    table = {"counts": path.name, "absent_is_zero": True}
    with pytest.warns(CountNote):
        read_count_files({"mainline": {"traffic": table}}, lambda _: path)
    assert table["volumes"]["mon"][2] == 52


@pytest.mark.parametrize("minutes", [1, 5, 15, 60])
def test_zeros_that_are_left_out_give_the_week_of_zeros_that_are_written(read, minutes):
    rng = random.Random(minutes)
    times = [MONDAY + timedelta(minutes=at) for at in range(0, 3 * 1440, minutes)]
    counts = {
        (t, lane): rng.randint(t in (times[0], times[-1]), 2 + math.floor(6 * math.sin(t.hour / 8)))
        for t in times
        for lane in (1, 2)
    }
    written = ["Time,Lane,Volume", *(f"{t},{lane},{n}" for (t, lane), n in counts.items())]
    sparse = [line for line in written if not line.endswith(",0")]
    whole = read(written, sum_over="Lane")
    assert read(sparse, sum_over="Lane", absent_is_zero=True).volumes == whole.volumes
    assert not offers_zeros(whole)


def test_a_count_with_no_whole_hour_is_offered_zeros(read):
    lines = ["Time,Volume", *(f"{t},{1 + t.minute % 2}" for t in MINUTES if t.minute % 10 != 5)]
    with pytest.raises(wzsim.InputError, match="--absent-is-zero"):
        read(lines)
    assert read(lines, absent_is_zero=True).volumes["mon"][2] == 78


def test_a_blank_and_a_day_with_no_row_stay_missing(read):
    times = [*HOURS[:24], *(t + timedelta(2) for t in HOURS[:24])]
    lines = ["Time,Volume", *(f"{t},{'' if t.hour == 5 else t.hour + 1}" for t in times if t.hour != 3)]
    volumes = read(lines, absent_is_zero=True).volumes
    assert (volumes["mon"][3:6], volumes["tue"]) == ([0, 5, None], [None] * 24)


def test_an_outage_in_busy_traffic_draws_no_offer(read):
    assert not offers_zeros(read(["Time,Volume", *(f"{t},{500 + t.hour}" for t in HOURS if t.hour != 3)]))

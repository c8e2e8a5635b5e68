"""Travel times, probe exports and detectors' contours, as agencies have them."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import wzsim
from wzsim import Closure, InputError
from wzsim.readers.observed.columns import part_columns
from wzsim.readers.observed.observations import read_observations
from wzsim.support.errors import gathering

READERS = Path(__file__).parents[1]
JOB = READERS / "schedules/files/agency/job.toml"
PROBE = READERS / "counts/brought/speeds_probe.csv"
CONTOUR = READERS / "counts/brought/speeds_by_postmile.csv"
SEGMENTS = Path(__file__).with_name("speeds_probe_segments.csv")
CLOSURES = (Closure(14, 16, "crew"),)
NO_DIRECTION = {"location.direction": None}


@pytest.fixture
def read(tmp_path):
    """Gives the observations and what was said of them. A table may be a path, a frame or text."""

    def saved(table, name):
        if table is None or isinstance(table, Path):
            return table
        (tmp_path / name).write_text(table if isinstance(table, str) else table.to_csv(index=False))
        return tmp_path / name

    def read(table, positions=None, taper=None, settings=None, closures=CLOSURES, columns=None):
        scenario = wzsim.load_scenario(JOB, settings or {})
        files = saved(table, "seen.csv"), saved(positions, "segments.csv")
        with gathering() as notes:
            seen = read_observations(files[0], scenario, closures, None, columns, files[1], taper)
        return seen, " ".join(map(str, notes))

    return read


def assert_the_queue(seen, miles=1.5):
    closed = (seen.hours >= 14) & (seen.hours < 16)
    assert closed.sum() == 24
    assert seen.length == pytest.approx(miles * closed)
    assert seen.delay[closed] == pytest.approx(miles * 60 * (1 / 18 - 1 / 65), rel=1e-3)


def offered(error):
    """The value of each flag in a refusal."""
    return [shlex.split(flag)[1] for flag in re.findall(r'--[\w-]+ "[^"]*"', str(error.value))]


@pytest.mark.parametrize(
    ("header", "before", "closed"),
    [
        ("time,travel_time_min", "5", "12"),
        ("Timestamp,Travel Time (sec),Length (mi),Speed", "300,5,60", "720,5,25"),
        ("time,travel_time_seconds,free_flow", "280,300", '"1,020",600'),
        ("time,Usual travel time (s),Journey time (minutes)", "300,5", "300,12"),
        ("time,travel time", "0:05:00", "0:12:00"),
        ("time,delay_s", "-20", "420"),
    ],
)
def test_travel_times_give_delays_and_no_lengths(read, header, before, closed):
    seen, notes = read(f"{header}\n2027-06-07 15:00,{closed}\n2027-06-07 13:00,{before}\n2027-06-07 15:05,")
    assert seen.hours.tolist() == [13, 15]
    assert seen.delay == pytest.approx([0, 7])
    assert np.isnan(seen.length).all()
    assert ("taken as 5.0 minutes" in notes) == (not re.search("free|Usual|delay", header))


def test_travel_times_of_a_closure_alone_need_the_usual_one(read):
    with pytest.raises(InputError, match="has no usual travel time"):
        read("time,travel_time_min\n2027-06-07 15:00,12")


def test_a_night_with_no_date_runs_on_past_midnight(read):
    seen, _ = read("time,delay_min\n23:00,4\n00:00,5\n01:00,6", closures=(Closure(46, 50, "crew"),))
    assert seen.hours.tolist() == [47, 48, 49]


def test_a_probe_export_ends_at_the_taper_unless_told(read):
    seen, notes = read(PROBE, SEGMENTS)
    assert_the_queue(seen)
    assert "end of the last segment, 900+00105" in notes


def in_utc(probe):
    stamps = pd.to_datetime(probe.measurement_tstamp) + pd.Timedelta(hours=5)
    return probe.assign(measurement_tstamp=stamps.dt.strftime("%Y-%m-%dT%H:%M:%SZ"))


@pytest.mark.parametrize(
    "change",
    [
        lambda probe: probe.drop(columns="speed"),
        lambda probe: probe.drop(columns="travel_time_seconds"),
        lambda probe: probe.assign(speed=probe.speed * 1.609344),
        lambda probe: probe.rename(columns={"tmc_code": "xd_id"}),
        lambda probe: probe.drop(index=[20, 21, 116, 165, 166]).sample(frac=1, random_state=1),
        in_utc,
    ],
)
def test_probe_exports_of_other_forms_give_the_same_queue(read, change):
    assert_the_queue(read(change(pd.read_csv(PROBE)), SEGMENTS)[0])


def test_a_queue_reaches_the_end_of_its_last_segment_however_long(read):
    segments = pd.read_csv(SEGMENTS).assign(miles=[1, 0.2, 3, 0.1, 0.7, 1.2])
    assert_the_queue(read(pd.read_csv(PROBE).drop(columns="travel_time_seconds"), segments)[0], miles=2)


@pytest.mark.parametrize(("taper", "miles"), [("900+00104", 1), (37.25, 1.25), ("37", 1.5)])
def test_the_taper_is_a_segments_end_or_a_milepost(read, taper, miles):
    segments = pd.read_csv(SEGMENTS).assign(start_milepost=np.arange(40, 37, -0.5))
    assert read(PROBE, segments, taper)[0].length.max() == pytest.approx(miles)


def test_the_other_direction_is_left_out_or_asked_about(read):
    probe, segments = pd.read_csv(PROBE), pd.read_csv(SEGMENTS)
    probe = pd.concat([probe, probe.assign(tmc_code=probe.tmc_code.str.replace("+", "-"), speed=9)])
    segments = pd.concat([segments, segments.assign(tmc=segments.tmc.str.replace("+", "-"), direction="S")])
    assert_the_queue(read(probe, segments)[0])
    assert_the_queue(read(probe, segments, "900+00105", NO_DIRECTION)[0])
    with pytest.raises(InputError) as error:
        read(probe, segments, settings=NO_DIRECTION)
    assert offered(error) == ["location.direction=northbound"]


def test_a_column_of_the_segments_can_be_named_as_the_refusal_offers(read):
    segments = pd.read_csv(SEGMENTS).rename(columns={"road_order": "Reach order"})
    with pytest.raises(InputError) as error:
        read(PROBE, segments)
    columns, _ = part_columns(dict(choice.split("=") for choice in offered(error)))
    assert_the_queue(read(PROBE, segments, columns=columns)[0])


def wide(contour, rows="Time", columns="Postmile (Abs)"):
    return contour.pivot(index=rows, columns=columns, values="AggSpeed").reset_index()


@pytest.mark.parametrize(
    "change",
    [
        lambda contour: contour,
        lambda contour: contour.rename(columns=str.upper),
        lambda contour: contour.assign(
            Time=[f"{int(time[:2]) + 5}{time[2:]}" for time in contour.Time]
        ).rename(columns={"Time": "Time (UTC)"}),
        wide,
        lambda contour: wide(contour, "Postmile (Abs)", "Time"),
        lambda contour: contour.assign(**{"Postmile (Abs)": 40 - contour["Postmile (Abs)"]}),
        lambda contour: contour.assign(speed_kmh=contour.AggSpeed * 1.609344).drop(columns="AggSpeed"),
        lambda contour: pd.concat([contour.assign(Fwy="I44-S", AggSpeed=9), contour.assign(Fwy="I44-N")]),
        lambda contour: contour.drop(index=[92, 93, 99]),
    ],
)
def test_contours_give_the_queue_and_say_what_was_assumed(read, change):
    seen, notes = read(change(pd.read_csv(CONTOUR)), taper=20)
    assert_the_queue(seen)
    assert "has no dates" in notes
    assert "traffic was taken to run towards" in notes


def test_a_direction_that_nothing_shows_is_asked_for(read):
    with pytest.raises(InputError, match="which way traffic runs") as error:
        read(CONTOUR, taper=19.25, settings=NO_DIRECTION)
    assert offered(error) == ["project.mileposts=[19.25, 29.25]", "project.mileposts=[19.25, 9.25]"]
    seen, _ = read(CONTOUR, taper=19.25, settings={"project.mileposts": [19.25, 29.25]})
    assert seen.length.max() == 0.75


def test_a_file_that_needs_a_flag_offers_it(read):
    for table, value in [
        (CONTOUR, "20"),
        (wide(pd.read_csv(CONTOUR)), "20"),
        (PROBE, "TMC_Identification.csv"),
    ]:
        with pytest.raises(InputError) as error:
            read(table)
        assert offered(error) == [value]


def test_a_file_with_no_date_must_meet_the_closures_on_one_day(read):
    with pytest.raises(InputError, match="meet a closure on 2 days"):
        read(CONTOUR, taper=20, closures=(*CLOSURES, Closure(38, 40, "crew")))


@pytest.mark.slow
def test_a_queue_that_the_estimated_capacity_rules_out_has_that_capacity_fitted():
    scenario = wzsim.load_scenario(JOB)
    past = [Closure(14, 16, "paving")]
    with pytest.warns(wzsim.InputWarning, match="only an estimate, so it is fitted too"):
        result = wzsim.calibrate(scenario, past, PROBE, positions=SEGMENTS)
    assert result.closures[0].observed.longest_queue == pytest.approx(1.5)
    assert result.fitted["work_zone.capacity"] < scenario.capacity.day
    measured = wzsim.load_scenario(scenario, {"work_zone.capacity": 1600})
    with pytest.raises(InputError, match="add --fit-capacity"):
        wzsim.calibrate(measured, past, PROBE, positions=SEGMENTS)

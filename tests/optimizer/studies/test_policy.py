import json
import random

import openpyxl
import pytest

import optimizer
import wzsim
from optimizer.studies import policy as study
from optimizer.studies.chart.longest_closure import WEEK
from optimizer.studies.chart.permitted_spans import span_between
from optimizer.studies.chart.windows import _crew_weeks
from optimizer.studies.district import Roadway, load_district
from wzapp.cli import main
from wzapp.documents.permitted_hours import hours_by_day
from wzsim.readers.scenarios.road_only import at_every_width

RULES = """
units = "us"
mainline = { speed = 65, traffic.shape = "urban-freeway" }
work_zone = { speed = 40, fixed_length = 0.5 }
limits = { max_queue = 0.75, max_delay = 10 }
"""
ROWS = ["I-1,NB,0,2,90000,3,0.1", "I-1,NB,2,3,none,3,0.1", "SR 2,,5,9,14000,1,", "I-3,EB,0,1,900000,2,0.1"]
LIMITS = [
    {},
    {"limits.max_queue": 0.1, "work_zone.capacity_drop": 0.134},
    {"limits.max_queue": 6, "limits.max_delay": 45, "limits.max_closure": 30},
    {"limits.windows": ["Mon-Fri 18:00-09:00"], "work_zone.control": "signal"},
]


@pytest.fixture
def files(tmp_path):
    def write(rows=ROWS, rules=RULES):
        (tmp_path / "rules.toml").write_text(rules, "utf-8")
        header = "road,direction,from,to,aadt,lanes,truck_share"
        (tmp_path / "roads.csv").write_text("\n".join([header, *rows]), "utf-8")
        return str(tmp_path / "rules.toml"), str(tmp_path / "roads.csv")

    return write


def random_rows(rng):
    return [
        f"R,NB,{lanes},{lanes + 1},{lanes * rng.randrange(9000, 19000) * min(lanes, 2)},{lanes},0.1"
        for lanes in (1, 2, 3)
    ]


def test_bad_rows_are_listed_and_the_rest_have_hours(files):
    result = optimizer.policy(*files(), workers=1)
    found = [(segment.road, segment.direction, len(segment.widths)) for segment in result.segments]
    assert found == [("I-1", "northbound", 2), ("SR 2", "increasing", 1), ("SR 2", "decreasing", 1)]
    assert [row.row for row in result.left_out] == [3, 5]
    assert "never clear" in result.left_out[1].reason


def test_the_widths_are_those_of_windows_for_that_road(files):
    rules, roads = files()
    road = {"mainline.lanes": 3, "mainline.traffic.aadt": 90000, "costs.truck_share": 0.1}
    chart = optimizer.windows(rules, road | {"costs.value_of_time": 20})
    segment = optimizer.policy(rules, roads, workers=1).to_dict()["segments"][0]
    assert segment["widths"] == chart.to_dict()["widths"]
    assert all(width["spans"] for width in segment["widths"])


@pytest.mark.parametrize("seed", range(len(LIMITS)))
def test_every_span_and_any_part_of_it_keeps_the_limits_under_evaluate(files, seed):
    rng = random.Random(seed)
    paths = files(random_rows(rng))
    district = load_district(*paths, LIMITS[seed])
    job = {"project.start": "Mon 00:00", "project.max_duration": 336}
    job["crews"] = [{"name": "Crew", "unit_cost": 0, "unit_time": 1}]
    result = optimizer.policy(*paths, LIMITS[seed], workers=1)
    for source, segment in zip(district.segments, result.segments, strict=True):
        assert segment.widths[0].spans
        for width in segment.widths:
            for span in rng.sample(width.spans, min(3, len(width.spans))):
                part = sorted(rng.sample(range(round(span.start * 4), round(span.end * 4) + 1), 2))
                for start, end in ((span.start, span.end), (part[0] / 4, part[1] / 4)):
                    own = {"work_zone.open_lanes": width.open_lanes, "project.length": end - start}
                    scenario = district.scenario(source.roadway, job | own)
                    assert not wzsim.evaluate(scenario, [wzsim.Closure(start, end, "Crew")]).violations


@pytest.mark.parametrize("seed", range(len(LIMITS)))
def test_the_quick_search_finds_what_bisection_does(files, seed):
    rng = random.Random(seed)
    district = load_district(*files(random_rows(rng)), LIMITS[seed])
    for segment in district.segments:
        for crew in _crew_weeks(at_every_width(district.scenario(segment.roadway)), "main")[0]:
            for start in rng.sample(range(WEEK), 25):
                assert crew.longest_from_each_start[start] == crew.longest(start)


def test_an_interrupted_run_resumes_unless_the_rules_have_changed(files, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(study, "BATCH", 2)
    paths, saving = files(), {"checkpoint": tmp_path / "saved.jsonl", "workers": 1}
    with pytest.raises(KeyboardInterrupt):
        optimizer.policy(*paths, progress=interrupt, **saving)
    resumed = optimizer.policy(*paths, **saving)
    assert resumed.resumed == 2
    assert resumed == optimizer.policy(*paths, workers=1)
    assert optimizer.policy(*paths, {"limits.max_queue": 2}, **saving).resumed == 0


def test_speeds_are_needed_only_for_a_delay_or_a_two_lane_road(files):
    bare = 'units = "us"\nmainline.traffic.shape = "arterial"\nlimits.max_queue = 1'
    district = load_district(*files(rules=bare))
    assert district.scenario(Roadway(30000, 2)).mainline.speed == 65
    with pytest.raises(wzsim.InputError, match=r"work_zone\.speed is missing"):
        district.scenario(Roadway(3000, 1))
    with pytest.raises(wzsim.InputError, match=r"rules\.toml.*speed is missing"):
        load_district(*files(rules=bare), {"limits.max_delay": 10})


def test_a_span_over_the_weeks_end_is_told_day_by_day():
    days = hours_by_day([span_between(84, 118), span_between(5 * 96 - 6, WEEK + 20)])
    assert days == [
        "00:00-05:00, 21:00-24:00",
        "00:00-05:30",
        "None",
        "None",
        "22:30-24:00",
        *["All day"] * 2,
    ]


def test_the_command_writes_its_files_with_users_text_as_text(files, tmp_path, capsys):
    name = "=1</script><b>"
    book, page = tmp_path / "hours.xlsx", tmp_path / "hours.html"
    paths = files([f"{name},NB,0,2,60000,2,0.1", f"{name},NB,2,3,,2,0.1"])
    with pytest.raises(SystemExit) as ending:
        main(["policy", *paths, "--workers", "1", "--json", "--out", str(book), "--report", str(page)])
    assert not ending.value.code
    assert json.loads(capsys.readouterr().out)["segments"][0]["mileposts"] == [0, 2]
    assert "<b>" not in page.read_text("utf-8")
    sheets = openpyxl.load_workbook(book)
    assert sheets.sheetnames == ["Permitted hours", "Basis", "Left out"]
    cell = list(sheets["Permitted hours"].rows)[-1][0]
    assert (cell.value, cell.data_type) == (name, "s")

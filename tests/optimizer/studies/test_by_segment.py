"""A corridor's chart and rates, for the whole and for each segment."""

import pytest

import optimizer
from tests.corridors import BY_HAND, RAMP, by_hand
from wzapp.documents.report import report
from wzapp.summaries import rates as rate_summary
from wzapp.summaries import windows as chart_summary
from wzsim.export.rates.workbook import rate_workbook
from wzsim.readers.scenarios.load import load_road

HOURS = {"segments.quiet.windows": "20:00-08:00", "segments.busy.windows": "22:00-10:00"}


def hours_from(chart, hour):
    return chart.windows[hour].hours


def test_the_whole_chart_holds_on_every_segment():
    chart = optimizer.windows(by_hand(HOURS))
    quiet, busy = chart.segments
    assert [hours_from(own, 20) for own in (quiet, busy, chart)] == [12, 0, 0]
    assert [hours_from(own, 22) for own in (quiet, busy, chart)] == [10, 12, 10]
    assert chart.widths[0].spans[0].when == "Mon 22:00 to Tue 08:00"
    assert [own["name"] for own in chart.to_dict()["segments"]] == ["quiet", "busy"]
    assert list(chart.to_frame()["segment"].unique()) == ["All segments", "quiet", "busy"]
    page = report(chart, "Chart", chart_summary.describe(chart))
    assert "Segment: busy" in page
    assert "22-10" in page


def test_only_the_whole_chart_keeps_a_ramps_hours():
    chart = optimizer.windows(by_hand(HOURS | {"ramps": [RAMP | {"windows": "21:00-03:00"}]}))
    assert (hours_from(chart, 22), chart.windows[22].ended_by) == (5, "ramps[1].windows")
    assert hours_from(chart.segments[0], 22) == 10


def test_with_no_job_a_width_holds_for_the_whole_only_if_every_segment_has_it(tmp_path):
    segments = [
        f"{{ mileposts = [{post}, {post + 1}], lanes = {lanes} }}" for post, lanes in ((0, 3), (1, 2))
    ]
    (tmp_path / "road.toml").write_text(
        f"segments = [{', '.join(segments)}]\n"
        'mainline = { speed = 100, traffic = { aadt = 40000, shape = "urban-freeway" } }\n'
        'work_zone = { speed = 70 }\ncosts = { prices = "usdot-2024" }\n'
    )
    chart = optimizer.windows(tmp_path / "road.toml")
    closed = [[width.lanes_closed for width in own.widths] for own in (*chart.segments, chart)]
    assert closed == [[1, 2], [1], [1]]
    assert any("as long as its segment" in str(block) for block in chart_summary.describe(chart))
    assert len(optimizer.rates(load_road(tmp_path / "road.toml")).segments) == 2


def test_each_segment_has_its_rate_and_the_whole_has_the_dearest():
    sheet = optimizer.rates(by_hand())
    for own, segment in zip(sheet.segments, BY_HAND["segments"], strict=True):
        alone = by_hand({"segments": [], "mainline.traffic": segment["traffic"], "project.mileposts": [0, 1]})
        assert own.daily == pytest.approx(optimizer.rates(alone).daily)
    assert (sheet.segment, sheet.daily) == ("busy", sheet.segments[1].daily)
    assert sheet.daily["mon"] > sheet.segments[0].daily["mon"]
    assert set(sheet.to_frame()["segment"]) == {"quiet", "busy"}
    assert "Segment: quiet" in report(sheet, "Rates", rate_summary.describe(sheet))
    assert rate_workbook(sheet, []).startswith(b"PK")


def test_each_direction_is_charted_and_priced_with_its_own_traffic():
    stages = [{"name": "Out", "length": 2}, {"name": "Back", "length": 2, "direction": "opposing"}]
    scenario = by_hand({"stages": stages, "mainline.opposing_traffic": {"volumes": [1600] * 24}})
    chart = optimizer.windows(scenario)
    assert hours_from(chart, 0) > 0 == hours_from(chart.opposing, 0)
    assert hours_from(chart.segments[0].opposing, 0) == 0
    sheet = optimizer.rates(scenario)
    assert [own.label for own in sheet.segments] == ["quiet", "busy", "quiet (opposing)", "busy (opposing)"]
    assert sheet.direction == "opposing"

"""What the chart and the rates of a corridor say of its segments, in one line each."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from optimizer.studies.chart.windows import ClosureChart
from wzapp.view import Block, Grid, whole
from wzsim.export.rates.sheet import RateSheet
from wzsim.scenario.lanes import lanes_shown
from wzsim.support.messages import say


def chart_by_segment(whole_road: ClosureChart) -> Iterator[Block]:
    """Of one direction."""
    charts = [
        way
        for chart in whole_road.segments
        for way in (chart, chart.opposing)
        if way and way.direction == whole_road.direction
    ]
    if charts:
        yield "That holds wherever the crew is. One segment may allow more:"
        header = ("Segment", "Mon to Thu", "Sat and Sun", "Lanes", "Hours a week")
        rows = [
            (
                chart.segment or "",
                _hours_on(chart, range(4)),
                _hours_on(chart, (5, 6)),
                str(lanes_shown(chart.scenario)),
                str(sum(window.lanes_closed > 0 for window in chart.windows)),
            )
            for chart in charts
        ]
        yield Grid("Hours when each segment may have a closure", header, rows, labels=3)
        yield say("For each segment's whole chart, add `--report FILE.html` or `--out FILE.csv`.")
    ramps = [ramp for ramp in whole_road.scenario.ramps if ramp.direction == whole_road.direction]
    if any(ramp.windows for ramp in ramps):
        yield "The whole road's chart also keeps to the hours in which each ramp may be shut." + (
            " A segment's own does not, as a ramp is shut only while the crew is beside it." * bool(charts)
        )
    elif ramps:
        yield "The ramps may be shut at any time, so they play no part in the chart."


def _hours_on(chart: ClosureChart, days: Sequence[int]) -> str:
    """Those that allow a closure on all of these days, such as "21-05, 10-14"."""
    free = [all(chart.windows[24 * day + hour].lanes_closed for day in days) for hour in range(24)]
    if all(free) or not any(free):
        return "All day" if all(free) else "None"
    starts = [hour for hour in range(24) if free[hour] and not free[hour - 1]]
    return ", ".join(f"{hour:02d}-{(hour + (free * 2)[hour:].index(False)) % 24:02d}" for hour in starts)


def rates_by_segment(sheet: RateSheet) -> Iterator[Block]:
    if not sheet.segments:
        return
    unit = sheet.scenario.length_unit
    header = ("Segment", unit.capitalize(), "Weekday", "Weekend day", "Lowest hour", "Highest hour")
    rows = []
    for own in sheet.segments:
        days, hours = list(own.daily.values()), [rate.dollars for rate in own.hours]
        figures = fmean(days[:5]), fmean(days[5:]), min(hours), max(hours)
        rows.append((own.label, f"{own.closed_length:.2f}", *map(whole, figures)))
    yield Grid("Road user cost of a closure on each segment, $", header, rows)
    yield say("For all of each segment's rates, add `--report FILE.html` or `--out FILE.xlsx`.")

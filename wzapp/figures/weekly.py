"""Figures by the hour of the week: counts, rates, and the lanes or the length that may be closed."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import plotly.graph_objects as go

from wzapp.figures.palette import INK, ORANGE, SKY, YELLOW
from wzapp.figures.style import curve, frame, swatch
from wzapp.view import dollars, plural, whole
from wzsim.export.rates.sheet import RateSheet, rounded
from wzsim.scenario.stages import has_two_roadways
from wzsim.support.clock import WEEKDAYS

if TYPE_CHECKING:
    from optimizer.studies.chart.windows import ClosureChart
    from wzsim.readers.counts.profile import Counts

_LANE_COLOURS = ("#e2e2e2", SKY, ORANGE, YELLOW, "#e3b5cf")  # by lanes closed, light enough to write on
_SHADES = ("#fffbe6", "#fdd27a", "#f0793d")  # light enough to write on
_CELLS = {"texttemplate": "%{text}", "textfont": {"size": 12, "color": INK}, "showscale": False, "xgap": 2}
_HOURS = [f"{hour:02d}:00 to {hour + 1:02d}:00" for hour in range(24)]
_MIDDLES = [hour + 0.5 for hour in range(24)]


def _clock_ticks(step: int) -> dict[str, Any]:
    """An axis's ticks, every `step` hours of a day."""
    ticks = list(range(0, 25, step))
    return {"tickvals": ticks, "ticktext": [f"{hour:02d}:00" for hour in ticks]}


def heat_map(sheet: RateSheet) -> go.Figure:
    """The cost of closing in each hour of the week."""
    caption = (
        "Each cell gives what road users lose to a closure of that hour alone, with the clearing of its "
        "queue. Darker hours cost more. The colours go by ratio, so that quiet hours can be told apart too."
    )
    figure = frame("Cost of closing for one hour", caption, "Day (of the week)", "Hour (time of day)", 640)
    return _by_hour(figure, [rate.dollars for rate in sheet.hours], dollars)


def rental_map(sheet: RateSheet) -> go.Figure:
    """The lane rental that is charged in each hour of the week."""
    caption = "Each cell gives the fee for keeping the lane closed through that hour."
    figure = frame("Lane rental, $ an hour", caption, "", "", 480)
    fees = [rounded(rate.dollars * sheet.rental_share) for rate in sheet.hours]
    return _by_hour(figure, fees, _fee).update_layout(margin={"l": 50, "r": 0, "t": 35, "b": 25})


def _fee(fee: float) -> str:
    """Short enough for a phone. A fee has two significant figures, so none is lost."""
    return f"{fee / 1000:g}k" if fee >= 10_000 else whole(fee)


def _by_hour(figure: go.Figure, week: Sequence[float], written: Callable[[float], str]) -> go.Figure:
    """Fill a figure with a column for each day and a row for each hour, from a week's 168 sums."""
    costs = np.reshape(week, (7, 24)).T
    figure.add_heatmap(
        x=[day.title() for day in WEEKDAYS],
        y=_MIDDLES,
        z=np.log10(np.maximum(costs, 1.0)).round(3).tolist(),
        text=[list(map(written, hour)) for hour in costs.tolist()],
        hovertext=[[hour] * 7 for hour in _HOURS],
        hovertemplate="%{x} %{hovertext}: %{text}<extra></extra>",
        colorscale=_SHADES,
        ygap=1,
        **_CELLS,
    )
    figure.update_yaxes(_clock_ticks(2), ticks="outside", range=[24, 0], showgrid=False)
    figure.update_xaxes(type="category", showgrid=False)
    return figure.update_layout(showlegend=False, margin={"t": 45})


def closed_lengths(chart: "ClosureChart") -> go.Figure:
    """How much of a two-lane road may be closed in each hour."""
    unit = chart.scenario.length_unit
    caption = (
        "Each line is the longest closure, with its tapers, that keeps a limit through each hour. "
        f"None over {chart.lengths[0].longest_tried:g} {unit} was tried."
    )
    is_daily = all(table.is_daily for table in chart.lengths)
    hours = 24 if is_daily else 168
    time = "Hour (time of day)" if is_daily else "Day (from its 00:00)"
    figure = frame("Longest closed length", caption, time, f"Closed length ({unit})", 400)
    for index, table in enumerate(chart.lengths):
        lengths = [*table.lengths[:hours], table.lengths[hours - 1]]
        curve(figure, index, f"For {table.limits_in_words(unit)}", x=list(range(hours + 1)), y=lengths)
    figure.update_traces(mode="lines", line_shape="hv", showlegend=True)
    days = {"tickvals": list(range(0, 168, 24)), "ticktext": [day.title() for day in WEEKDAYS]}
    figure.update_xaxes(_clock_ticks(3) if is_daily else days, range=[0, hours])
    return figure.update_yaxes(rangemode="tozero")


def closure_chart(chart: "ClosureChart") -> go.Figure:
    """Return a grid of the lanes that may close, by day and hour. `chart` is from `optimizer.windows`."""
    caption = (
        "Each cell gives the most lanes that may be closed through that hour. One closure may last through a "
        "whole run of hours that allow its lanes. A grey hour is not wholly within a permitted span."
    )
    side = f", for work in the {chart.direction} direction" if has_two_roadways(chart.scenario) else ""
    figure = frame(f"Lane closure chart{side}", caption, "Hour (time of day)", "Day (of the week)", 400)
    lanes = np.array([window.lanes_closed for window in chart.windows]).reshape(7, 24).tolist()
    counts = sorted({0}.union(*lanes))
    names = {count: f"{plural(count, 'lane')} may be closed" if count else "No closure" for count in counts}
    colours = {count: _LANE_COLOURS[min(count, len(_LANE_COLOURS) - 1)] for count in counts}
    top = max(1, counts[-1])
    figure.add_heatmap(
        x=_MIDDLES,
        y=[day.title() for day in WEEKDAYS],
        z=lanes,
        text=[[str(count or "") for count in day] for day in lanes],
        hovertext=[[f"{_HOURS[hour]}: {names[count]}" for hour, count in enumerate(day)] for day in lanes],
        hovertemplate="%{y} %{hovertext}<extra></extra>",
        colorscale=[[count / top, colours.get(count, _LANE_COLOURS[0])] for count in range(top + 1)],
        zmin=0,
        zmax=top,
        ygap=2,
        **_CELLS,
    )
    for count in counts:
        swatch(figure, names[count], colours[count])
    figure.update_xaxes(_clock_ticks(3), ticks="outside", range=[0, 24], showgrid=False)
    return figure.update_yaxes(type="category", range=[6.5, -0.5], showgrid=False)


def week(counts: "Counts") -> go.Figure:
    """Return a chart of each day's mean flows, in vehicles an hour. `counts` is from `wzsim.read_counts`."""
    caption = (
        "Each point is the mean of all complete counts of that hour. A gap is an hour that was not counted."
    )
    figure = frame(
        "Weekly profile", caption, "Start of the hour (time of day)", "Flow (vehicles an hour)", 420
    )
    for index, (day, volumes) in enumerate(counts.volumes.items()):
        curve(figure, index, day.title(), x=[f"{hour:02d}:00" for hour in range(24)], y=volumes)
    return figure.update_xaxes(type="category", dtick=3).update_yaxes(rangemode="tozero")

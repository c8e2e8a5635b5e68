"""Figures of sweeps, the frontier, the lane closure chart and count files."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from optimizer.studies.sweeps.thresholds import numeric_keys
from wzapp.figures.costs import cost_axis
from wzapp.figures.style import (
    BLUE,
    COLOURS,
    DASHES,
    GREY,
    INK,
    MARKERS,
    ORANGE,
    SKY,
    VERMILION,
    YELLOW,
    frame,
    line,
    swatch,
    text,
)
from wzapp.view import key_with_unit, plural, value_text
from wzsim.scenario.stages import has_two_roadways
from wzsim.support.clock import WEEKDAYS

if TYPE_CHECKING:
    from optimizer.studies.chart.windows import ClosureChart
    from optimizer.studies.frontier import Frontier
    from optimizer.studies.reproduce import Reproduction
    from optimizer.studies.sweeps.sweep import Point, Sweep
    from wzsim.readers.counts.profile import Counts

_LINE_COLOURS = [colour for colour in COLOURS if colour != YELLOW]  # too faint on white
_LANE_COLOURS = ("#e2e2e2", SKY, ORANGE, YELLOW, "#e3b5cf")  # by lanes closed, light enough to write on


def curve(figure: go.Figure, index: int, name: str, **trace: object) -> None:
    """The n-th of a family of curves, told apart by colour and by marker."""
    colour, marker = _LINE_COLOURS[index % 7], {"symbol": MARKERS[index % 7], "size": 7}
    line(
        figure,
        text(name),
        colour,
        DASHES[index // 7 % 4],
        mode="lines+markers",
        marker=marker,
        yhoverformat=",.0f",
        **trace,
    )


def sweep(result: "Sweep") -> go.Figure:
    """The least cost along the first numeric key, a curve for each value of the other, and the thresholds."""
    key, others = result.axis, [each for each in result.keys if each != result.axis]
    caption = (
        "Each point is the cost of the best schedule for that value. A ring marks where the best crew "
        "changes, or where the detour starts or stops saving money. At a gap, no schedule was found."
    )
    figure = frame(
        "Least cost",
        caption,
        text(key_with_unit(key, result.scenario.length_unit)),
        cost_axis(result.is_weighted),
        460,
    )
    lines: dict[str, list[Point]] = defaultdict(list)
    for point in result.points:
        lines[value_text(point.values[others[0]]) if others else "Least cost"].append(point)
    numeric = key in numeric_keys(result.keys, result.points)
    for index, (name, points) in enumerate(lines.items()):
        points = sorted(points, key=lambda point: point.values[key]) if numeric else points
        x = [point.values[key] if numeric else text(value_text(point.values[key])) for point in points]
        crews = [text(point.best_crew or "") for point in points]
        curve(
            figure,
            index,
            name,
            x=x,
            y=[point.total if point.cost else None for point in points],
            hovertext=crews,
        )
    marks: dict[tuple[float, float], list[str]] = defaultdict(list)
    for each in result.thresholds:
        alike = [point for point in result.points if each.where.items() <= point.values.items()]
        ends = [
            min(point.total for point in alike if point.values[key] == value)
            for value in (each.low, each.high)
        ]
        label = f"{each.before} to {each.after}" if each.kind == "crew" else f"detour {each.after}"
        marks[(each.low + each.high) / 2, sum(ends) / 2].append(text(label))
    if marks:
        x, y = map(list, zip(*marks, strict=True))
        ring, labels = (
            {"symbol": "circle-open", "size": 15, "color": INK, "line": {"width": 2}},
            list(map("<br>".join, marks.values())),
        )
        mode = "markers+text" if len(marks) <= 5 else "markers"
        figure.add_scatter(
            x=x,
            y=y,
            name="Threshold",
            mode=mode,
            marker=ring,
            text=labels,
            textposition="top left" if not others else "bottom right",
            cliponaxis=False,
        )
    title = text(others[0]) if others else ""
    return figure.update_layout(
        legend_title_text=title, xaxis={"tickformat": ",~f"} if numeric else {"type": "category"}
    )


def frontier(result: "Frontier") -> go.Figure:
    """The least cost against the project's duration."""
    caption = (
        "Each dot is the cheapest schedule that finishes within that many hours. "
        "The drop from one dot to the next is what the extra time saves."
    )
    figure = frame(
        "Cost against duration",
        caption,
        "From first closure to last (hours)",
        cost_axis(result.scenario.costs.user_weight != 1),
        420,
    )
    x, y = [point.duration for point in result.points], result.totals
    line(figure, "Least cost", BLUE, x=x, y=y, shape="hv", mode="lines+markers", yhoverformat=",.0f")
    figure.add_scatter(
        x=x[-1:],
        y=y[-1:],
        name="Cheapest",
        mode="markers",
        marker={"symbol": "star", "size": 15, "color": VERMILION},
    )
    return figure


def closure_chart(chart: "ClosureChart") -> go.Figure:
    """For each hour of the week, how many lanes may be closed."""
    caption = (
        "Each cell gives the most lanes that may be closed through that hour. One closure may last through a "
        "whole run of hours that allow its lanes. A grey hour is not wholly within a permitted span."
    )
    side = f", for work in the {chart.direction} direction" if has_two_roadways(chart.scenario) else ""
    figure = frame(f"Lane closure chart{side}", caption, "Hour (time of day)", "Day (of the week)", 400)
    lanes = np.array([each.lanes_closed for each in chart.windows]).reshape(7, 24)
    counts = sorted({0, *lanes.ravel().tolist()})
    names = {each: f"{plural(each, 'lane')} may be closed" if each else "No closure" for each in counts}
    colours = {each: _LANE_COLOURS[min(each, len(_LANE_COLOURS) - 1)] for each in counts}
    top = max(1, counts[-1])
    figure.add_heatmap(
        x=[hour + 0.5 for hour in range(24)],
        y=[day.title() for day in WEEKDAYS],
        z=lanes.tolist(),
        text=[[str(each or "") for each in day] for day in lanes.tolist()],
        hovertext=[
            [f"{hour:02d}:00 to {hour + 1:02d}:00: {names[each]}" for hour, each in enumerate(day)]
            for day in lanes.tolist()
        ],
        texttemplate="%{text}",
        textfont={"size": 12, "color": INK},
        hovertemplate="%{y} %{hovertext}<extra></extra>",
        colorscale=[[each / top, colours.get(each, _LANE_COLOURS[0])] for each in range(top + 1)],
        zmin=0,
        zmax=top,
        showscale=False,
        xgap=2,
        ygap=2,
    )
    for each in counts:
        swatch(figure, names[each], colours[each])
    ticks = list(range(0, 25, 3))
    figure.update_xaxes(tickvals=ticks, ticktext=[f"{hour:02d}:00" for hour in ticks], ticks="outside")
    figure.update_xaxes(range=[0, 24], showgrid=False)
    return figure.update_yaxes(type="category", range=[6.5, -0.5], showgrid=False)


def week(counts: "Counts") -> go.Figure:
    """A count file's mean hourly volumes."""
    caption = (
        "Each point is the mean of all complete counts of that hour. A gap is an hour that was not counted."
    )
    figure = frame(
        "Weekly profile", caption, "Start of the hour (time of day)", "Flow (vehicles an hour)", 420
    )
    for index, (day, volumes) in enumerate(counts.volumes.items()):
        curve(figure, index, day.title(), x=[f"{hour:02d}:00" for hour in range(24)], y=volumes)
    return figure.update_xaxes(type="category", dtick=3).update_yaxes(rangemode="tozero")


def savings(reproduction: "Reproduction") -> go.Figure:
    """What our optimum saves on each published schedule."""
    caption = "Each bar is the published schedule's cost less the optimum's, both priced by the same model."
    figure = frame("Saving on the published schedules", caption, "Schedule (name)", "Saving ($)")
    saved = np.round([case.priced.cost.total - case.optimum.cost.total for case in reproduction.cases])
    names = [case.schedule for case in reproduction.cases]
    figure.add_bar(
        x=names, y=saved, text=saved, textposition="outside", cliponaxis=False, textfont_color=GREY
    )
    return figure.update_layout(showlegend=False, margin={"t": 55})

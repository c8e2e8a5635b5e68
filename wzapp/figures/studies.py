"""Figures of sweeps, the frontier, the lane closure chart and count files."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from optimizer.studies.thresholds import numeric_keys
from wzapp.figures.style import (
    BLUE,
    COLOURS,
    DASHES,
    GREY,
    INK,
    MARKERS,
    SKY,
    VERMILION,
    YELLOW,
    frame,
    line,
    text,
)
from wzapp.view import hours, key_with_unit, value_text
from wzsim.support.clock import WEEKDAYS

if TYPE_CHECKING:
    from optimizer.studies.frontier import Frontier
    from optimizer.studies.reproduce import Reproduction
    from optimizer.studies.sweep import Point, Sweep
    from optimizer.studies.windows import ClosureChart
    from wzsim.counts.profile import Counts

_LINE_COLOURS = [colour for colour in COLOURS if colour != YELLOW]  # too faint on white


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
        "Rings mark where the best crew changes or a detour starts or stops paying. A gap has no schedule."
    )
    figure = frame(
        "Least cost", caption, text(key_with_unit(key, result.scenario.length_unit)), "Total cost ($)", 460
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
        "Each dot is the cheapest schedule that takes no longer. The "
        "drop between two is what the time is worth."
    )
    figure = frame(
        "Cost against duration", caption, "From first closure to last (hours)", "Total cost ($)", 420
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
    """For each hour of the week, how long a closure that starts then may last."""
    caption = (
        "Each cell gives the hours that a closure starting then may last. Grey: not even the shortest fits."
    )
    figure = frame("Lane closure chart", caption, "Start (time of day)", "Start (day)", 400)
    days = [chart.windows[day * 24 : day * 24 + 24] for day in range(7)]
    figure.add_heatmap(
        x=[f"{hour:02d}:00" for hour in range(24)],
        y=[day.title() for day in WEEKDAYS],
        z=[[each.hours if each.usable else None for each in day] for day in days],
        text=[[hours(each.hours) if each.usable else "" for each in day] for day in days],
        customdata=[[(each.longest_queue, each.longest_delay) for each in day] for day in days],
        texttemplate="%{text}",
        textfont={"size": 10, "color": INK},
        hovertemplate=(
            "%{y} %{x}: %{z} h, queue %{customdata[0]:,.0f} vehicles, delay "
            "%{customdata[1]:.1f} min<extra></extra>"
        ),
        hoverongaps=False,
        colorscale=[[0, "#f0f7fc"], [1, SKY]],
        zmin=0,
        colorbar={"title": {"text": "Hours"}, "thickness": 12},
        xgap=2,
        ygap=2,
    )
    figure.update_xaxes(type="category", showgrid=False, dtick=3).update_yaxes(
        autorange="reversed", showgrid=False
    )
    return figure.update_layout(plot_bgcolor="#cfcfcf", showlegend=False, margin={"t": 50})


def week(counts: "Counts") -> go.Figure:
    """A count file's mean hourly volumes."""
    caption = "The mean of every complete count of that hour. A gap has no count."
    figure = frame(
        "Weekly profile", caption, "Start of the hour (time of day)", "Flow (vehicles an hour)", 420
    )
    for index, (day, volumes) in enumerate(counts.volumes.items()):
        curve(figure, index, day.title(), x=[f"{hour:02d}:00" for hour in range(24)], y=volumes)
    return figure.update_xaxes(type="category", dtick=3).update_yaxes(rangemode="tozero")


def savings(reproduction: "Reproduction") -> go.Figure:
    """What our optimum saves on each published schedule."""
    caption = "Both schedules are priced by the same model."
    figure = frame("Saving on the published schedules", caption, "Schedule (name)", "Saving ($)")
    saved = np.round([case.priced.cost.total - case.optimum.cost.total for case in reproduction.cases])
    names = [case.schedule for case in reproduction.cases]
    figure.add_bar(
        x=names, y=saved, text=saved, textposition="outside", cliponaxis=False, textfont_color=GREY
    )
    return figure.update_layout(showlegend=False, margin={"t": 55})

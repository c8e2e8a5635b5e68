"""The figure of a sweep: curves along one key, a bar for each named point, or a panel for each key."""

import math
from collections import defaultdict
from typing import Any

import plotly.graph_objects as go

from optimizer.studies.sweeps.cases import LABEL
from optimizer.studies.sweeps.point import Point
from optimizer.studies.sweeps.sweep import Sweep
from optimizer.studies.sweeps.thresholds import numeric_keys
from wzapp.figures.costs import cost_axis
from wzapp.figures.palette import COLOURS, INK, MARKERS
from wzapp.figures.style import curve, frame, text
from wzapp.view import dollars, value_text
from wzsim.scenario.wording import key_label, key_with_unit

MOST_CURVES = 7  # where each is for several keys' values
MOST_BARS = 30


def sweep(result: Sweep) -> go.Figure:
    """Return a chart of a sweep's least costs, in dollars. `result` comes from `optimizer.sweep`.

    Points that fall on a few curves along the first numeric key are drawn so, with their thresholds ringed.
    Otherwise a short table of named points has a bar for each, and any other sweep a panel for each key.
    """
    others = [key for key in result.varied if key != result.axis]
    lines: dict[str, list[Point]] = defaultdict(list)
    for point in result.points:
        lines[", ".join(value_text(point.values[key]) for key in others) or "Least cost"].append(point)
    if LABEL in result.keys and len(result.points) <= MOST_BARS:
        return _bars(result)
    are_curves = 2 * len(lines) <= len(result.points) and (len(others) == 1 or len(lines) <= MOST_CURVES)
    if are_curves or not others:
        return _curves(result, lines).update_layout(legend_title_text=text(", ".join(map(key_label, others))))
    return _panels(result)


def _places(result: Sweep, key: str, points: list[Point]) -> list[Any]:
    """Where points lie on a key's axis."""
    if numeric_keys([key], result.points):
        return [point.values[key] for point in points]
    return [text(value_text(point.values[key])) for point in points]


def _axis(result: Sweep, key: str) -> dict[str, Any]:
    kind = {"tickformat": ",~f"} if numeric_keys([key], result.points) else {"type": "category"}
    return kind | {"title": {"text": text(key_with_unit(result.scenario, key)), "standoff": 10}}


def _by_crew(result: Sweep) -> dict[str, list[Point]]:
    crews = defaultdict(list)
    for point in result.points:
        if point.best_crew:
            crews[text(point.best_crew)].append(point)
    return crews


def _settings(point: Point) -> str:
    return "<br>".join(text(f"{key_label(key)} = {value_text(value)}") for key, value in point.values.items())


def _curves(result: Sweep, lines: dict[str, list[Point]]) -> go.Figure:
    key = result.axis
    caption = (
        "Each point is the cost of the best schedule for that value. A ring marks where the best crew "
        "changes, or where the detour starts or stops saving money. At a gap, no schedule was found."
    )
    figure = frame("Least cost", caption, "", cost_axis(result.is_weighted), 460)
    for index, (name, points) in enumerate(lines.items()):
        if numeric_keys([key], result.points):
            points.sort(key=lambda point: point.values[key])
        crews = [text(point.best_crew or "") for point in points]
        y = [point.total if point.cost else None for point in points]
        curve(figure, index, name, x=_places(result, key, points), y=y, hovertext=crews)
    marks: dict[tuple[float, float], list[str]] = defaultdict(list)
    for threshold in result.thresholds:
        alike = [point for point in result.points if threshold.where.items() <= point.values.items()]
        sides = (
            [point for point in alike if point.values[key] == end] for end in (threshold.low, threshold.high)
        )
        ends = [min(point.total for point in side) for side in sides]
        marks[(threshold.low + threshold.high) / 2, sum(ends) / 2].append(text(threshold.label))
    if marks:
        x, y = map(list, zip(*marks, strict=True))
        ring = {"symbol": "circle-open", "size": 15, "color": INK, "line": {"width": 2}}
        figure.add_scatter(
            x=x,
            y=y,
            name="Threshold",
            mode="markers+text" if len(marks) <= (5 if len(result.varied) <= 2 else 2) else "markers",
            marker=ring,
            text=list(map("<br>".join, marks.values())),
            textposition="top left" if len(result.varied) == 1 else "bottom right",
            cliponaxis=False,
        )
    return figure.update_layout(xaxis=_axis(result, key))


def _bars(result: Sweep) -> go.Figure:
    caption = (
        "Each bar is the cost of the best schedule in that case, in the colour of the crew that does most "
        "of the work. Where there is no bar, no schedule was found."
    )
    count = len(result.points)
    figure = frame("Least cost", caption, cost_axis(result.is_weighted), "Case (name)", 180 + 30 * count)
    rows = {id(point): row for row, point in enumerate(result.points)}  # two points may share a name
    for crew, points in _by_crew(result).items():
        figure.add_bar(
            name=crew,
            orientation="h",
            x=[point.total for point in points],
            y=[rows[id(point)] for point in points],
            text=[dollars(point.total) for point in points],
            hovertext=list(map(_settings, points)),
            hoverinfo="text",
        )
    names = _places(result, LABEL, list(result.points))
    figure.update_yaxes(
        tickvals=list(range(count)), ticktext=names, range=[count - 0.5, -0.5], showgrid=False
    )
    return figure.update_layout(barmode="overlay", legend_title_text="Best crew", xaxis_tickformat=",~f")


def _panels(result: Sweep) -> go.Figure:
    caption = (
        "Each panel shows every case that has a schedule, against one setting. The more the dots rise or "
        "fall across a panel, the more it matters. A dot's colour is the crew that does most of the work."
    )
    rows = math.ceil(len(result.varied) / 2)
    figure = frame("Least cost", caption, "", cost_axis(result.is_weighted), 120 + 260 * rows)
    x_axis, y_axis = figure.layout.xaxis.to_plotly_json(), figure.layout.yaxis.to_plotly_json()
    grid = {"rows": rows, "columns": 2, "pattern": "independent", "xgap": 0.25, "ygap": 0.3}
    figure.update_layout(grid=grid, legend_title_text="Best crew")
    for panel, key in enumerate(result.varied, start=1):
        figure.update_layout({f"xaxis{panel}": x_axis | _axis(result, key), f"yaxis{panel}": y_axis})
        for index, (crew, points) in enumerate(_by_crew(result).items()):
            figure.add_scatter(
                name=crew,
                x=_places(result, key, points),
                y=[point.total for point in points],
                xaxis=f"x{panel}",
                yaxis=f"y{panel}",
                mode="markers",
                marker={"color": COLOURS[index % len(COLOURS)], "symbol": MARKERS[index % 7], "size": 7},
                opacity=0.8,
                legendgroup=crew,
                showlegend=panel == 1,
                hovertext=list(map(_settings, points)),
                yhoverformat=",.0f",
            )
    return figure

"""Figures of sweeps, the frontier, the finish and the published schedules."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from optimizer.studies.sweeps.thresholds import numeric_keys
from wzapp.figures.costs import cost_axis
from wzapp.figures.palette import BLUE, GREY, INK, VERMILION
from wzapp.figures.style import Timeline, curve, dot, frame, line, text
from wzapp.view import value_text
from wzsim.scenario.wording import key_with_unit

if TYPE_CHECKING:
    from optimizer.studies.finish import Finish
    from optimizer.studies.frontier import Frontier
    from optimizer.studies.reproduce import Reproduction
    from optimizer.studies.sweeps.sweep import Point, Sweep


def sweep(result: "Sweep") -> go.Figure:
    """Return a chart of the least cost in dollars along a sweep's first numeric key.

    `result` comes from `optimizer.sweep`. Each value of its other key has a curve, and thresholds are ringed.
    """
    key, others = result.axis, [name for name in result.keys if name != result.axis]
    caption = (
        "Each point is the cost of the best schedule for that value. A ring marks where the best crew "
        "changes, or where the detour starts or stops saving money. At a gap, no schedule was found."
    )
    x_title = text(key_with_unit(result.scenario, key))
    figure = frame("Least cost", caption, x_title, cost_axis(result.is_weighted), 460)
    lines: dict[str, list[Point]] = defaultdict(list)
    for point in result.points:
        lines[value_text(point.values[others[0]]) if others else "Least cost"].append(point)
    numeric = key in numeric_keys(result.keys, result.points)
    for index, (name, points) in enumerate(lines.items()):
        points = sorted(points, key=lambda point: point.values[key]) if numeric else points
        x = [point.values[key] if numeric else text(value_text(point.values[key])) for point in points]
        crews = [text(point.best_crew or "") for point in points]
        y = [point.total if point.cost else None for point in points]
        curve(figure, index, name, x=x, y=y, hovertext=crews)
    marks: dict[tuple[float, float], list[str]] = defaultdict(list)
    for threshold in result.thresholds:
        alike = [point for point in result.points if threshold.where.items() <= point.values.items()]
        sides = (
            [point for point in alike if point.values[key] == end] for end in (threshold.low, threshold.high)
        )
        ends = [min(point.total for point in side) for side in sides]
        label = (
            f"{threshold.before} to {threshold.after}"
            if threshold.kind == "crew"
            else f"detour {threshold.after}"
        )
        marks[(threshold.low + threshold.high) / 2, sum(ends) / 2].append(text(label))
    if marks:
        x, y = map(list, zip(*marks, strict=True))
        ring = {"symbol": "circle-open", "size": 15, "color": INK, "line": {"width": 2}}
        figure.add_scatter(
            x=x,
            y=y,
            name="Threshold",
            mode="markers+text" if len(marks) <= 5 else "markers",
            marker=ring,
            text=list(map("<br>".join, marks.values())),
            textposition="top left" if not others else "bottom right",
            cliponaxis=False,
        )
    title = text(others[0]) if others else ""
    return figure.update_layout(
        legend_title_text=title, xaxis={"tickformat": ",~f"} if numeric else {"type": "category"}
    )


def chance_of_finishing(finish: "Finish") -> go.Figure:
    """Return a chart of the chance that the work has ended by each date, with the target marked."""
    caption = (
        "Each step is a time at which the work may end. The height at the dashed line is the chance of "
        "finishing on time. Where the curve stays under 100%, the work may not end within the horizon."
    )
    scenario = finish.scenario
    figure = frame("Chance of finishing", caption, "Date", "Chance of having finished")
    timeline, horizon = Timeline(scenario.clock), scenario.project.max_duration
    ends, chances = zip((0.0, 0.0), *finish.curve, (horizon, 1 - finish.never), strict=True)
    x = list(map(timeline.at, ends))
    line(figure, "Finished by then", BLUE, x=x, y=chances, shape="hv", yhoverformat=".0%")
    line(figure, "Target", VERMILION, "dash", x=[timeline.at(finish.target)] * 2, y=[0, 1], hoverinfo="x")
    first = min(ends[1], finish.target)
    last = max(finish.target, next((end for end, chance in finish.curve if chance > 0.999), horizon))
    timeline.draw(figure, max(0.0, first - 48), last + 24)
    return figure.update_yaxes(range=[0, 1.03], tickformat=".0%")


def frontier(result: "Frontier") -> go.Figure:
    """Return a chart of the least cost in dollars against the project's duration in hours.

    `result` comes from `optimizer.frontier`.
    """
    caption = (
        "Each dot is the cheapest schedule that finishes within that many hours. "
        "The drop from one dot to the next is what the extra time saves."
    )
    y_title = cost_axis(result.scenario.costs.user_weight != 1)
    figure = frame("Cost against duration", caption, "From first closure to last (hours)", y_title, 420)
    x, y = [point.duration for point in result.points], result.totals
    line(figure, "Least cost", BLUE, x=x, y=y, shape="hv", mode="lines+markers", yhoverformat=",.0f")
    dot(figure, "Cheapest", x[-1], y[-1], symbol="star", size=15)
    return figure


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

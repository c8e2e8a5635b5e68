"""Figures of a schedule and its traffic."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from wzapp.figures.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    ROUTE_COLOURS,
    SKY,
    VERMILION,
    Timeline,
    line,
    over_time,
    text,
)
from wzsim.export.directions import in_direction, one_way
from wzsim.results import Priced, SystemOptimum
from wzsim.road.arrays import Floats
from wzsim.scenario.wording import KINDS
from wzsim.series import Series

MOST_POINTS = 6000


def trace_points(timeline: Timeline, times: Floats, values: Floats) -> dict[str, Any]:
    """A trace's data, thinned to the peaks of short stretches where there are too many to draw."""
    stride = -(-len(values) // MOST_POINTS)
    peaks = np.maximum.reduceat(values, np.arange(0, len(values), stride))
    return timeline.every(times[::stride]) | {"y": peaks.astype(np.float32)}


def _any_detour(result: Priced) -> str:
    return "a detour" if len(result.diverted_by_detour) > 1 else "the detour"


def schedule(result: Priced, direction: str | None = None) -> go.Figure:
    """The closures over demand and capacity, with the nights shaded. Of two roadways, it draws one."""
    crews = list(dict.fromkeys(closure.crew for closure in result.closures))
    side = in_direction(result, direction)
    result = one_way(result, direction)
    caption = (
        "The black line is the traffic that wants to use the road. Each coloured bar is a closure, and its "
        "height is the flow that can pass it. Where the line rises above a bar, traffic queues"
    ) + (f" or takes {_any_detour(result)}." if result.scenario.open_detour else ".")
    if result.scenario.two_lane:
        caption = (
            "The black line is both directions' traffic. Each coloured bar is a closure, and its height is "
            "the open lane's capacity. The directions take turns, so traffic queues even below the top of a "
            "bar, and the longer the nearer it comes."
        )
    if some_leave := result.avoided_vehicles >= 0.5:
        caption += " The gap between the black line and the dotted one is the flow of drivers who give up."
    if any(each.kind == "full" for each in result.closures):
        caption += " Nothing passes a full closure, which is hatched up to the open road's capacity."
    if result.scenario.work_zone.capacity_drop:
        caption += " Until a queue forms, somewhat more than a bar's height can pass."
    figure, timeline = over_time(
        result, f"Schedule, demand and capacity{side}", caption, "Flow (vehicles an hour)", nights=True
    )
    series = result.series
    kinds = {closure.crew: closure.kind for closure in result.closures}
    tops = np.where(series.capacity == 0, result.scenario.mainline.capacity or 0.0, series.capacity)
    for crew, kind in kinds.items():
        times: list[str | None] = []
        heights: list[float | None] = []
        for closure in (each for each in result.closures if each.crew == crew):
            rows = np.flatnonzero((closure.start <= series.start + 1e-9) & (series.end - 1e-9 <= closure.end))
            rows = rows[np.append(True, np.diff(tops[rows]) != 0)]
            edges = np.repeat([*series.start[rows], closure.end], 2)
            times += [*map(timeline.at, edges.tolist()), None]
            heights += [0, *np.repeat(tops[rows], 2).tolist(), 0, None]
        colour = (ORANGE, SKY, GREEN, PURPLE)[crews.index(crew) % 4]
        name = f"{'Closed' if kind == 'lane' else KINDS[kind]}, crew {text(crew)}"
        line(
            figure,
            name,
            "white",
            x=times,
            y=heights,
            fill="toself",
            fillcolor=colour,
            fillpattern={"shape": "/", "fgcolor": colour, "bgcolor": "white"} if kind == "full" else None,
            opacity=0.7,
            width=1.5,
            hoverinfo="skip",
        )
    both = " (both directions)" if result.scenario.two_lane else ""
    line(figure, f"Demand{both}", INK, shape="hv", **trace_points(timeline, series.start, series.demand))
    if some_leave:
        staying = trace_points(timeline, series.start, series.demand - series.avoided)
        line(figure, "Less those who give up", INK, "dot", shape="hv", width=1.5, **staying)
    if not result.scenario.two_lane:
        ends = [timeline.at(0), timeline.at(series.end[-1])]
        line(
            figure,
            "Open road's capacity",
            GREY,
            "dash",
            x=ends,
            y=[result.scenario.mainline.capacity] * 2,
            hoverinfo="skip",
        )
    return figure


def add_panel(figure: go.Figure, title: str, share: float) -> None:
    """Put a second y axis under the first, on this share of the height."""
    lower = figure.layout.yaxis.to_plotly_json() | {
        "domain": [0, share],
        "title": {"text": title, "standoff": 10},
    }
    figure.update_layout(
        height=480, yaxis={"domain": [share + 0.08, 1]}, yaxis2=lower, xaxis={"anchor": "y2"}
    )


def routes(result: Priced, direction: str | None = None) -> go.Figure:
    """Each route's travel time, over the diverted flows. Of two roadways, it draws one."""
    side = in_direction(result, direction)
    result = one_way(result, direction)
    detour, is_several = _any_detour(result), len(result.diverted_by_detour) > 1
    caption = f"While a lane is closed, drivers take {detour} until it saves no time or has no room left."
    if result.scenario.drivers.perception_sd and result.scenario.conventions == "standard":
        caption = f"Drivers misjudge the times, so some take {detour} even while it is the slower route."
    if isinstance(result, SystemOptimum):
        caption = (
            f"The flow that costs least in all may send drivers to {detour} while it is the slower route."
        )
    if any(each.kind == "full" for each in result.closures):
        caption += (
            " In a full closure the mainline has no time, and a detour's includes the wait at its exit."
        )
    if is_several:
        caption += " All times are from the first exit to the last entrance, and the flows are stacked."
    caption = (
        f"The upper panel shows each route's travel time, and the lower one the flow diverted. {caption}"
    )
    title = "The routes" if is_several else "The two routes"
    figure, timeline = over_time(result, title + side, caption, "Travel time (minutes)")
    series = result.series
    line(
        figure, "Mainline", BLUE, shape="hv", **trace_points(timeline, series.start, series.mainline_minutes)
    )
    if is_several:
        _draw_detours(figure, timeline, series)
    else:
        minutes = trace_points(timeline, series.start, series.detour_minutes)
        line(figure, "Detour", VERMILION, "dash", shape="hv", **minutes)
        flow = trace_points(timeline, series.start, series.diverted)
        line(figure, "Diverted flow", GREEN, shape="hv", yaxis="y2", fill="tozeroy", width=1, **flow)
    add_panel(figure, "Diverted (vph)", 0.36)
    return figure.update_layout(yaxis_rangemode="normal")


def _draw_detours(figure: go.Figure, timeline: Timeline, series: Series) -> None:
    """A detour has one colour and one entry in the legend, for both panels."""
    dashes = ("dash", "dot", "dashdot", "longdash")
    for name, colour, dash in zip(series.diverted_by_detour, ROUTE_COLOURS, dashes, strict=False):
        shared: dict[str, Any] = {"shape": "hv", "legendgroup": colour}
        minutes = trace_points(timeline, series.start, series.minutes_by_detour[name])
        line(figure, text(name), colour, dash, **shared, **minutes)
        flow = trace_points(timeline, series.start, series.diverted_by_detour[name])
        stacked: dict[str, Any] = {"yaxis": "y2", "stackgroup": "diverted", "showlegend": False, "width": 1}
        line(figure, f"Diverted to {text(name)}", colour, **shared, **stacked, **flow)

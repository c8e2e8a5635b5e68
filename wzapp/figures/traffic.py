"""Figures of a schedule and its traffic."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from wzapp.figures.palette import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    ROUTE_COLOURS,
    ROUTE_DASHES,
    SKY,
    VERMILION,
)
from wzapp.figures.style import Timeline, add_panel, line, over_time, text
from wzsim.export.directions import in_direction, one_way
from wzsim.results import Priced, SystemOptimum
from wzsim.scenario.checked import Scenario
from wzsim.scenario.derived import open_detours
from wzsim.scenario.keys.work_zone import KINDS
from wzsim.schedule.closures import at_the_crew
from wzsim.series import Series


def _any_detour(result: Priced) -> str:
    return "a detour" if len(result.diverted_by_detour) > 1 else "the detour"


def schedule(result: Priced, direction: str | None = None) -> go.Figure:
    """Return a chart of the closures over demand and capacity, in vehicles an hour, with the nights shaded.

    `result` is an evaluation, a search result or a simulation.
    `direction` is "main" or "opposing", where two roadways are worked on.
    """
    crews = list(dict.fromkeys(closure.crew for closure in result.closures))
    side, worked = in_direction(result, direction), result.closures
    result = one_way(result, direction)
    escape = f" or takes {_any_detour(result)}" if result.scenario.open_detour else ""
    caption = (
        "The black line is the traffic that wants to use the road. Each coloured bar is a closure, and its "
        f"height is the flow that can pass it. Where the line rises above a bar, traffic queues{escape}."
    )
    if result.scenario.two_lane:
        caption = (
            "The black line is both directions' traffic. Each coloured bar is a closure, and its height is "
            "the open lane's capacity. The directions take turns, so traffic queues even below the top of a "
            "bar, and the longer the nearer it comes."
        )
    if result.scenario.segments:
        caption += " The traffic and the capacity are those of the segment where the crew last worked."
    if some_leave := result.avoided_vehicles >= 0.5:
        caption += " The gap between the black line and the dotted one is the flow of drivers who give up."
    if any(closure.kind == "full" for closure in result.closures):
        caption += " Nothing passes a full closure, which is hatched up to the open road's capacity."
    if result.scenario.work_zone.capacity_drop:
        caption += " Until a queue forms, somewhat more than a bar's height can pass."
    figure, timeline = over_time(
        result, f"Schedule, demand and capacity{side}", caption, "Flow (vehicles an hour)", nights=True
    )
    series = result.series
    kinds = {closure.crew: closure.kind for closure in result.closures}
    open_road = at_the_crew(result.scenario, worked, series.start, lambda road: road.mainline.capacity or 0.0)
    tops = np.where(series.capacity == 0, open_road, series.capacity)
    for crew, kind in kinds.items():
        times: list[str | None] = []
        heights: list[float | None] = []
        for closure in (closure for closure in result.closures if closure.crew == crew):
            rows = np.flatnonzero((closure.start <= series.start + 1e-9) & (series.end - 1e-9 <= closure.end))
            rows = rows[np.append(True, np.diff(tops[rows]) != 0)]
            edges = np.repeat([*series.start[rows], closure.end], 2)
            times += [*timeline.all_at(edges), None]
            heights += [0, *np.repeat(tops[rows], 2).tolist(), 0, None]
        colour = (ORANGE, SKY, GREEN, PURPLE)[crews.index(crew) % 4]
        name = f"{'Closed' if kind == 'lane' else KINDS[kind]}, crew {text(crew)}"
        hatching = {"shape": "/", "fgcolor": colour, "bgcolor": "white"} if kind == "full" else None
        fill: dict[str, Any] = {
            "fill": "toself",
            "fillcolor": colour,
            "fillpattern": hatching,
            "opacity": 0.7,
        }
        line(figure, name, "white", x=times, y=heights, width=1.5, hoverinfo="skip", **fill)
    both = " (both directions)" if result.scenario.two_lane else ""
    line(figure, f"Demand{both}", INK, shape="hv", **timeline.points(series.start, series.demand))
    if some_leave:
        staying = timeline.points(series.start, series.demand - series.avoided)
        line(figure, "Less those who give up", INK, "dot", shape="hv", width=1.5, **staying)
    if not result.scenario.two_lane:
        line(
            figure,
            "Open road's capacity",
            GREY,
            "dash",
            hoverinfo="skip",
            **timeline.steps(series, open_road),
        )
    return figure


def routes(result: Priced, direction: str | None = None) -> go.Figure:
    """Return a chart of each route's travel time in minutes, over the diverted flows in vehicles an hour.

    `result` is an evaluation or a simulation of a road with a detour.
    `direction` is "main" or "opposing", where two roadways are worked on.
    """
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
    if any(closure.kind == "full" for closure in result.closures):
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
    line(figure, "Mainline", BLUE, shape="hv", **timeline.points(series.start, series.mainline_minutes))
    if is_several:
        _draw_detours(figure, timeline, series)
    else:
        minutes = timeline.points(series.start, series.detour_minutes)
        line(figure, "Detour", VERMILION, "dash", shape="hv", **minutes)
        flow = timeline.points(series.start, series.diverted)
        line(figure, "Diverted flow", GREEN, shape="hv", yaxis="y2", fill="tozeroy", width=1, **flow)
    add_panel(figure, "Diverted (vph)", 0.36)
    return figure.update_layout(yaxis_rangemode="normal")


def _draw_detours(figure: go.Figure, timeline: Timeline, series: Series) -> None:
    """A detour has one colour and one entry in the legend, for both panels."""
    for name, colour, dash in zip(series.diverted_by_detour, ROUTE_COLOURS, ROUTE_DASHES, strict=False):
        shared: dict[str, Any] = {"shape": "hv", "legendgroup": colour}
        minutes = timeline.points(series.start, series.minutes_by_detour[name])
        line(figure, text(name), colour, dash, **shared, **minutes)
        flow = timeline.points(series.start, series.diverted_by_detour[name])
        stacked: dict[str, Any] = {"yaxis": "y2", "stackgroup": "diverted", "showlegend": False, "width": 1}
        line(figure, f"Diverted to {text(name)}", colour, **shared, **stacked, **flow)


def diversion(result: SystemOptimum, direction: str | None = None) -> go.Figure:
    """The flow that the system optimum diverts and the one that drivers choose, over the queue of each."""
    side = in_direction(result, direction)
    result = one_way(result, direction)
    caption = (
        "Drivers divert only when the detour is quicker for them. The system optimum also counts the delay "
        "that each causes to others. The lower panel shows the queue that each leaves on the mainline."
    )
    longer = max(result, result.equilibrium, key=lambda priced: priced.queued_hours)
    figure, timeline = over_time(longer, f"The flow to divert{side}", caption, "Diverted (vph)")
    for series, name, colour, dash in (
        (result.series, "System optimum", BLUE, "solid"),
        (result.equilibrium.series, "Drivers' own choice", VERMILION, "dash"),
    ):
        flow = timeline.points(series.start, series.diverted)
        line(figure, name, colour, dash, shape="hv", legendgroup=name, **flow)
        queue = timeline.points(series.end, series.queue)
        line(figure, f"{name}, queue", colour, dash, yaxis="y2", legendgroup=name, showlegend=False, **queue)
    add_panel(figure, "Queue (vehicles)", 0.44)
    return figure


def exit_names(scenario: Scenario, direction: str | None = None) -> dict[float, str]:
    """The exits' names, by their distance before the taper. Detours that leave at one place share a name."""
    detours = open_detours(scenario, direction).values()
    names: dict[float, list[str]] = {}
    for detour in detours:
        names.setdefault(detour.upstream, []).append(text(detour.name))
    if len(detours) == 1:
        return dict.fromkeys(names, "Exit ramp")
    return {upstream: f"Exit to {' and '.join(sharing)}" for upstream, sharing in names.items()}

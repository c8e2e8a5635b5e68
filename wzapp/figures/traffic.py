"""Figures of a schedule and its traffic."""

from typing import TYPE_CHECKING, Any

import numpy as np
import plotly.graph_objects as go

from wzapp.figures.style import (
    BAND,
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    Timeline,
    line,
    over_time,
    text,
)
from wzsim.results import Priced, SystemOptimum
from wzsim.road.arrays import Floats

if TYPE_CHECKING:
    from wzsim.simulation.result import Simulation

MOST_POINTS = 6000


def trace_points(timeline: Timeline, times: Floats, values: Floats) -> dict[str, Any]:
    """A trace's data, thinned to the peaks of short stretches where there are too many to draw."""
    stride = -(-len(values) // MOST_POINTS)
    peaks = np.maximum.reduceat(values, np.arange(0, len(values), stride))
    return timeline.every(times[::stride]) | {"y": peaks.astype(np.float32)}


def schedule(result: Priced) -> go.Figure:
    """The closures over demand and capacity, with the nights shaded."""
    caption = (
        "Bars are closures, as high as the capacity that they leave. Demand above a bar queues or diverts."
    )
    figure, timeline = over_time(
        result, "Schedule, demand and capacity", caption, "Flow (vehicles an hour)", nights=True
    )
    series, crews = result.series, list(dict.fromkeys(closure.crew for closure in result.closures))
    for index, crew in enumerate(crews):
        times: list[str | None] = []
        heights: list[float | None] = []
        for closure in (each for each in result.closures if each.crew == crew):
            rows = np.flatnonzero((closure.start <= series.start + 1e-9) & (series.end - 1e-9 <= closure.end))
            rows = rows[np.append(True, np.diff(series.capacity[rows]) != 0)]
            edges = np.repeat([*series.start[rows], closure.end], 2)
            times += [*map(timeline.at, edges.tolist()), None]
            heights += [0, *np.repeat(series.capacity[rows], 2).tolist(), 0, None]
        colour = (ORANGE, SKY, GREEN, PURPLE)[index % 4]
        name = f"Closed, crew {text(crew)}"
        line(
            figure,
            name,
            "white",
            x=times,
            y=heights,
            fill="toself",
            fillcolor=colour,
            opacity=0.7,
            width=1.5,
            hoverinfo="skip",
        )
    both = " (both directions)" if result.scenario.two_lane else ""
    line(figure, f"Demand{both}", INK, shape="hv", **trace_points(timeline, series.start, series.demand))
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


def queue(analytic: Priced | None = None, simulation: "Simulation | None" = None) -> go.Figure:
    """The queue over time: deterministic, or simulated with its 5-95% band, or both.

    Where the number of lanes is known, a second panel shows how far back it reaches.
    """
    result = analytic or simulation
    if result is None:
        raise ValueError("Give an evaluation, a simulation, or both.")
    caption = "The queue grows while demand exceeds capacity, and drains when it no longer does."
    if simulation and simulation.replications > 1:
        caption = "At each moment, nine in ten replications have a queue inside the band."
    if result.scenario.two_lane:
        caption = "The mean number of vehicles waiting for their turn, at both ends of the closure together."
    figure, timeline = over_time(result, "Queue", caption, "Queue (vehicles)")
    shown = []
    if simulation:
        if simulation.replications > 1:
            low, high = (
                trace_points(timeline, simulation.series.end, edge) for edge in simulation.queue_band
            )
            line(figure, "5%", BAND, width=0, showlegend=False, **low)
            line(figure, "Simulated, 5 to 95%", BAND, width=0, fill="tonexty", fillcolor=BAND, **high)
        shown.append(
            (
                simulation.series,
                "Simulated mean" if simulation.replications > 1 else "Simulated",
                BLUE,
                "solid",
            )
        )
    if analytic:
        shown.append((analytic.series, "Deterministic", VERMILION, "dash" if simulation else "solid"))
    for series, name, colour, dash in shown:
        line(figure, name, colour, dash, **trace_points(timeline, series.end, series.queue))
    if result.series.existing_queue.max() > 5:
        own = trace_points(timeline, result.series.end, result.series.existing_queue)
        line(figure, "With no closure", GREY, "dot", **own)
    if result.scenario.queue_length(1) is not None:
        for series, name, colour, dash in shown:
            lengths = trace_points(timeline, series.end, series.queue_length)
            line(figure, f"{name}, length", colour, dash, yaxis="y2", showlegend=False, **lengths)
        _length_panel(figure, timeline, result)
    return figure


def _length_panel(figure: go.Figure, timeline: Timeline, result: Priced) -> None:
    """The lower panel's axis, with the limit and, if the queue comes near it, the exit ramp."""
    scenario, unit, ends = (
        result.scenario,
        result.scenario.length_unit,
        [timeline.at(0), timeline.at(result.series.end[-1])],
    )
    marks = [("Limit", scenario.limits.max_queue, INK, "dashdot")]
    if (detour := scenario.open_detour) and result.series.queue_length.max() > detour.upstream / 2:
        marks.append(("Exit ramp", detour.upstream, GREEN, "longdash"))
    for name, length, colour, dash in marks:
        if length is not None:
            line(
                figure,
                f"{name}, {length:g} {unit}",
                colour,
                dash,
                x=ends,
                y=[length] * 2,
                width=1,
                yaxis="y2",
            )
    add_panel(figure, f"Length ({unit})", 0.44)
    figure.layout.meta = {
        "caption": figure.layout.meta["caption"]
        + " The lower panel shows how far back a closure's queue reaches from the taper"
        + (", at the end where it is longer." if scenario.two_lane else ".")
    }


def add_panel(figure: go.Figure, title: str, share: float) -> None:
    """Put a second y axis under the first, on this share of the height."""
    lower = figure.layout.yaxis.to_plotly_json() | {
        "domain": [0, share],
        "title": {"text": title, "standoff": 10},
    }
    figure.update_layout(
        height=480, yaxis={"domain": [share + 0.08, 1]}, yaxis2=lower, xaxis={"anchor": "y2"}
    )


def cumulative(result: Priced) -> go.Figure:
    """Cumulative arrivals and departures around the longest queue. The gap between them is the delay."""
    series = result.series
    added = series.queue - series.existing_queue
    peak = int(added.argmax())
    calm = np.flatnonzero(added <= max(0.5, added[peak] / 20))
    hours = series.end - series.start
    pad = max(1, round(0.25 / hours[0]))
    first = max(0, int(calm[calm < peak].max(initial=0)) + 1 - pad)
    rows = slice(first, int(calm[calm > peak].min(initial=len(added) - 1)) + 1 + pad)
    times = np.append(series.start[first], series.end[rows])
    standing = series.queue[first - 1] if first else 0.0
    arrived = np.append(0, np.cumsum((series.demand - series.diverted)[rows] * hours[rows])) + standing
    passed = np.append(0, np.cumsum(series.served[rows] * hours[rows]))
    caption = "Upright, the gap is the queue. Across, it is one vehicle's wait. Its area is the total delay."
    figure, timeline = over_time(
        result, "Arrivals and departures at the longest queue", caption, "Count (vehicles)"
    )
    timeline.draw(figure, times[0], times[-1])
    line(figure, "Passed the closure", VERMILION, "dash", y=passed, **timeline.every(times))
    line(figure, "Arrived at it", BLUE, y=arrived, fill="tonexty", fillcolor=BAND, **timeline.every(times))
    return figure


def routes(result: Priced) -> go.Figure:
    """Both routes' travel times, over the diverted flow."""
    caption = "While a lane is closed, drivers divert until the detour saves no time or has no room left."
    if isinstance(result, SystemOptimum):
        caption = (
            "The flow that costs least in all may send drivers to the detour while it is the slower route."
        )
    figure, timeline = over_time(result, "The two routes", caption, "Travel time (minutes)")
    series = result.series
    line(
        figure, "Mainline", BLUE, shape="hv", **trace_points(timeline, series.start, series.mainline_minutes)
    )
    line(
        figure,
        "Detour",
        VERMILION,
        "dash",
        shape="hv",
        **trace_points(timeline, series.start, series.detour_minutes),
    )
    flow = trace_points(timeline, series.start, series.diverted)
    line(figure, "Diverted flow", GREEN, shape="hv", yaxis="y2", fill="tozeroy", width=1, **flow)
    add_panel(figure, "Diverted (vph)", 0.36)
    return figure.update_layout(yaxis_rangemode="normal")

"""Each past closure in time and space: the queue that was seen, and the model's."""

import numpy as np
import plotly.graph_objects as go

from wzapp.figures.palette import BLUE, CLOSED, GREY, INK, VERMILION
from wzapp.figures.style import Timeline, frame, line, swatch
from wzsim.calibration.predictor import traffic_at
from wzsim.calibration.result import Calibration, ComparedClosure
from wzsim.readers.observed.sensors import SpeedMap

MARGIN = 0.1  # hours on either side
SLOW_TO_FAST = [[0, VERMILION], [0.55, "#F6C9A0"], [1, "#FFFFFF"]]


def time_space(result: Calibration) -> list[go.Figure]:
    """One figure for each closure, all to the same scale of distance, or of delay if no length was seen."""
    measure = result.closures[0].episode.chief_measure
    longest = max(
        getattr(measures, measure)
        for compared in result.closures
        for measures in (compared.observed, compared.fitted)
    )
    return [_of_closure(result, compared, 1.25 * longest or 1.0) for compared in result.closures]


def _of_closure(result: Calibration, compared: ComparedClosure, top: float) -> go.Figure:
    seen = compared.episode.seen
    closure = compared.episode.closure
    unit = result.scenario.length_unit
    subject, axis, sizes = "back of the queue", "Upstream of the taper", seen.length
    if not compared.episode.has_lengths:
        subject, axis, sizes, unit = "delay", "Delay", seen.delay, "minutes"
    caption = f"The {subject} as it was seen, and as the model gives it."
    caption += " The fitted queue may peak at the reopening, when drivers stop giving up."
    if (by_default := getattr(compared.defaults, compared.episode.chief_measure)) > top:
        caption += f" With the defaults it runs off the figure, to {by_default:.1f} {unit}."
    if seen.speeds:
        caption += " The darker the ground, the slower the traffic at that sensor."
    figure = frame(compared.when, caption, "Time", f"{axis} ({unit})")
    timeline = Timeline(result.scenario.clock)
    start = closure.start - MARGIN
    end = max(closure.end, float(seen.hours[-1])) + MARGIN
    if seen.speeds:
        _speeds(figure, timeline, seen.speeds, result)
    for name, symbol, shown in (
        ("Seen", "circle", ~seen.is_lower_bound),
        ("Seen, at least", "triangle-up", seen.is_lower_bound),
    ):
        if shown.any():
            times = timeline.all_at(seen.hours[shown])
            marker = {"color": INK, "symbol": symbol, "size": 6 if symbol == "circle" else 10}
            figure.add_scatter(x=times, y=sizes[shown].round(2), name=name, mode="markers", marker=marker)
    for series, name, colour, dash in (
        (result.series, "Fitted", BLUE, "solid"),
        (result.default_series, "Defaults", GREY, "dash"),
    ):
        shown = (series.end >= start) & (series.end <= end)
        modelled = (
            series.queue_length if compared.episode.has_lengths else traffic_at(series, series.end).delay
        )
        line(figure, name, colour, dash, x=timeline.all_at(series.end[shown]), y=modelled[shown])
    (strip,) = timeline.shade([(closure.start, closure.end)], CLOSED)
    figure.update_layout(shapes=[strip | {"y0": 0.95, "layer": "above", "fillcolor": GREY, "opacity": 0.5}])
    swatch(figure, "Lane closed", "rgba(119,119,119,0.5)")
    timeline.draw(figure, start, end)
    figure.update_yaxes(range=[0, top])
    return figure


def _speeds(figure: go.Figure, timeline: Timeline, readings: SpeedMap, result: Calibration) -> None:
    unit = "mph" if result.scenario.units == "us" else "km/h"
    figure.add_heatmap(
        x=timeline.all_at(readings.hours),
        y=readings.positions,
        z=np.round(readings.speeds.T),
        zmin=0,
        zmax=result.scenario.mainline.speed,
        colorscale=SLOW_TO_FAST,
        colorbar={"title": {"text": unit}, "thickness": 12},
        hovertemplate=f"%{{z}} {unit}<extra></extra>",
        hoverongaps=False,
    )

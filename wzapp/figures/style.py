"""What all figures share: colours, the frame, and an axis of days and clock times."""

import html
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
import plotly.graph_objects as go

from wzsim.results import Priced
from wzsim.road.arrays import Floats
from wzsim.support.clock import Clock, parse_time

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, YELLOW, INK = COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#F0E442",
    "#222222",
)
GREY, NIGHT, CLOSED, BAND = "#777777", "rgba(40,50,110,0.10)", "rgba(230,159,0,0.16)", "rgba(0,114,178,0.22)"
DASHES = ("solid", "dash", "dot", "dashdot")
MARKERS = ("circle", "square", "diamond", "triangle-up", "x", "cross", "star")


def text(users: object) -> str:
    """A user's words, which Plotly would otherwise read as its own markup."""
    return html.escape(str(users), quote=False).replace("%{", "%&#123;")


def frame(title: str, caption: str, x: str, y: str, height: int = 380) -> go.Figure:
    """An empty figure. Its caption, which says how to read it, travels in `layout.meta`."""
    axis = {
        "gridcolor": "#ececec",
        "linecolor": "#999",
        "showline": True,
        "zeroline": False,
        "automargin": True,
    }
    return go.Figure(
        layout={
            "template": "none",
            "title": {"text": title, "x": 0, "xref": "paper", "y": 1, "yanchor": "top", "pad": {"t": 10}},
            "meta": {"caption": caption},
            "height": height,
            "font": {"family": "system-ui, sans-serif", "size": 13, "color": INK},
            "colorway": COLOURS,
            "paper_bgcolor": "white",
            "plot_bgcolor": "white",
            "margin": {"l": 75, "r": 30, "t": 88, "b": 55},
            "showlegend": True,
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
            "xaxis": axis | {"title": {"text": x, "standoff": 10}},
            "yaxis": axis | {"title": {"text": y, "standoff": 10}, "tickformat": ",~f"},
        }
    )


ROUTE_COLOURS = (GREEN, PURPLE, ORANGE, SKY)  # of the detours, in the order of their exits


def line(figure: go.Figure, name: str, colour: str, dash: str = "solid", **trace: Any) -> None:
    style = {
        "color": colour,
        "dash": dash,
        "width": trace.pop("width", 2),
        "shape": trace.pop("shape", "linear"),
    }
    figure.add_scatter(name=name, line=style, **{"mode": "lines", "yhoverformat": ",.4~r"} | trace)


def swatch(figure: go.Figure, name: str, colour: str) -> None:
    """A legend entry for shapes."""
    marker = {"symbol": "square", "size": 14, "color": colour, "line": {"width": 0.5, "color": GREY}}
    figure.add_scatter(x=[None], y=[None], name=name, mode="markers", marker=marker, hoverinfo="skip")


class Timeline:
    """Hours as a date axis. Without a real date, day N is the N-th of a year that starts on the right day."""

    def __init__(self, clock: Clock) -> None:
        years = (date(year, 1, 1) for year in range(2001, 2030))
        first = clock.date or next(day for day in years if day.weekday() == (clock.weekday or 0))
        self._origin = datetime.combine(first, datetime.min.time()) + timedelta(minutes=clock.minute)
        self._day = "%a %-d %b" if clock.date else "Day %-j" if clock.weekday is None else "Day %-j %a"

    def at(self, hours: float) -> str:
        return (self._origin + timedelta(hours=hours)).isoformat(timespec="milliseconds")

    def every(self, hours: Floats) -> dict[str, Any]:
        """The `x` of a trace with evenly spaced times."""
        return {"x0": self.at(hours[0]), "dx": float(np.diff(hours[:2]).sum()) * 3.6e6}

    def draw(self, figure: go.Figure, start: float, end: float) -> None:
        figure.update_xaxes(
            type="date",
            range=[self.at(start), self.at(end)],
            tickangle=0,
            tickformatstops=[
                {"dtickrange": [None, 8e7], "value": f"%H:%M<br>{self._day}"},  # up to ticks a day apart
                {"dtickrange": [8e7, None], "value": self._day},
            ],
            hoverformat=f"{self._day} %H:%M",
        )

    def shade(self, spans: list[tuple[float, float]], colour: str) -> list[dict[str, Any]]:
        box = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 0}}
        return [box | {"x0": self.at(start), "x1": self.at(end), "fillcolor": colour} for start, end in spans]


def over_time(
    result: Priced, title: str, caption: str, y: str, *, nights: bool = False
) -> tuple[go.Figure, Timeline]:
    """A figure across a schedule's hours, with its closures or else the nights shaded."""
    figure, timeline = frame(title, caption, "Time", y), Timeline(result.scenario.clock)
    end, closures = float(result.series.end[-1]), result.closures
    margin = max(2.0, result.duration / 20)
    timeline.draw(figure, max(0.0, closures[0].start - margin), min(end, _cleared(result) + margin))
    spans = [(closure.start, closure.end) for closure in closures]
    if nights:
        dusk, dawn = (parse_time(each) / 60 for each in result.scenario.costs.night_hours)
        starts = np.arange(-24, end + 24, 24) + dusk - result.scenario.clock.minute / 60
        spans = [(start, start + (dawn - dusk) % 24) for start in starts.tolist()]
    figure.update_layout(shapes=timeline.shade(spans, NIGHT if nights else CLOSED), hovermode="x unified")
    figure.update_yaxes(rangemode="tozero")
    closed = "Lane closed" if all(each.kind == "lane" for each in closures) else "Closure"
    swatch(figure, "Night" if nights else closed, NIGHT if nights else CLOSED)
    return figure, timeline


def _cleared(result: Priced) -> float:
    series = result.series
    queued = series.end[series.queue - series.existing_queue > 0.5]
    return max(result.closures[-1].end, float(queued.max(initial=0.0)))

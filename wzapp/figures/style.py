"""What all figures share: the frame, the kinds of trace, and an axis of days and clock times."""

import html
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
import plotly.graph_objects as go

from wzapp.figures.palette import BAND, CLOSED, COLOURS, DASHES, GREY, INK, MARKERS, NIGHT, VERMILION, YELLOW
from wzsim.results import Priced
from wzsim.road.arrays import Floats
from wzsim.series import Series
from wzsim.support.clock import Clock, parse_time

MOST_POINTS = 6000  # in one trace
_AXIS = {"gridcolor": "#ececec", "linecolor": "#999", "showline": True, "zeroline": False, "automargin": True}
_LINE_COLOURS = [colour for colour in COLOURS if colour != YELLOW]  # too faint on white


def text(users: object) -> str:
    """A user's words, which Plotly would otherwise read as its own markup."""
    return html.escape(str(users), quote=False).replace("%{", "%&#123;")


def frame(title: str, caption: str, x: str, y: str, height: int = 380) -> go.Figure:
    """An empty figure. Its caption, which says how to read it, travels in `layout.meta`."""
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
            "xaxis": _AXIS | {"title": {"text": x, "standoff": 10}},
            "yaxis": _AXIS | {"title": {"text": y, "standoff": 10}, "tickformat": ",~f"},
        }
    )


def line(figure: go.Figure, name: str, colour: str, dash: str = "solid", **trace: Any) -> None:
    """Add a line. `trace` holds its data, its `width` and `shape`, and any options of Plotly's `Scatter`."""
    width, shape = trace.pop("width", 2), trace.pop("shape", "linear")
    style = {"color": colour, "dash": dash, "width": width, "shape": shape}
    figure.add_scatter(name=name, line=style, **{"mode": "lines", "yhoverformat": ",.4~r"} | trace)


def curve(figure: go.Figure, index: int, name: str, **trace: Any) -> None:
    """Add one of a family of lines, which their `index` tells apart by colour and by marker."""
    colour, dash = _LINE_COLOURS[index % 7], DASHES[index // 7 % 4]
    marker = {"symbol": MARKERS[index % 7], "size": 7}
    line(figure, text(name), colour, dash, mode="lines+markers", marker=marker, yhoverformat=",.0f", **trace)


def band(figure: go.Figure, name: str, colour: str, **trace: Any) -> None:
    """Add a line, and shade the gap between it and the line added last."""
    line(figure, name, colour, fill="tonexty", fillcolor=BAND, **trace)


def dot(figure: go.Figure, name: str, x: float, y: float, **marker: Any) -> None:
    """Mark one point in red."""
    figure.add_scatter(
        x=[x], y=[y], name=name, mode="markers", marker={"size": 12, "color": VERMILION} | marker
    )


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
        self._day = "Day %-j" if clock.weekday is None else "Day %-j %a"
        if clock.date:
            self._day = "%a %-d %b"

    def at(self, hours: float) -> str:
        return (self._origin + timedelta(hours=hours)).isoformat(timespec="milliseconds")

    def all_at(self, hours: Floats) -> list[str]:
        return list(map(self.at, hours.tolist()))

    def points(self, hours: Floats, values: Floats) -> dict[str, Any]:
        """A trace's data, thinned to the peaks of short stretches where there are too many to draw."""
        stride = -(-len(values) // MOST_POINTS)
        peaks = np.maximum.reduceat(values, np.arange(0, len(values), stride))
        return self.every(hours[::stride]) | {"y": peaks.astype(np.float32)}

    def steps(self, series: Series, values: Floats) -> dict[str, Any]:
        """A trace's data for a figure that seldom changes from row to row. Infinity leaves a gap."""
        rows = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
        edges = np.repeat([*series.start[rows], series.end[-1]], 2)[1:-1]
        heights = np.where(np.isinf(values), np.nan, values)[rows]
        return {"x": self.all_at(edges), "y": np.repeat(heights, 2).tolist()}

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
        dusk, dawn = (parse_time(time) / 60 for time in result.scenario.costs.night_hours)
        starts = np.arange(-24, end + 24, 24) + dusk - result.scenario.clock.minute / 60
        spans = [(start, start + (dawn - dusk) % 24) for start in starts.tolist()]
    figure.update_layout(shapes=timeline.shade(spans, NIGHT if nights else CLOSED), hovermode="x unified")
    figure.update_yaxes(rangemode="tozero")
    closed = "Lane closed" if all(closure.kind == "lane" for closure in closures) else "Closure"
    swatch(figure, "Night" if nights else closed, NIGHT if nights else CLOSED)
    return figure, timeline


def _cleared(result: Priced) -> float:
    series = result.series
    queued = series.end[series.queue - series.existing_queue > 0.5]
    return max(result.closures[-1].end, float(queued.max(initial=0.0)))


def add_panel(figure: go.Figure, title: str, share: float) -> None:
    """Put a second y axis under the first, on this share of the height."""
    lower = figure.layout.yaxis.to_plotly_json()
    lower |= {"domain": [0, share], "title": {"text": title, "standoff": 10}}
    figure.update_layout(
        height=480, yaxis={"domain": [share + 0.08, 1]}, yaxis2=lower, xaxis={"anchor": "y2"}
    )

"""The picture of a job along a corridor: mileposts against time."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

import numpy as np
import plotly.graph_objects as go

from wzapp.figures.palette import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY, VERMILION
from wzapp.figures.style import Timeline, add_panel, frame, swatch, text
from wzapp.view import mileposts
from wzsim.export.places import places
from wzsim.results import Priced
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import job_reach, sites, uniform_roads
from wzsim.scenario.wording import stage_label
from wzsim.schedule.constraints import forbidden_times

_PASS_COLOURS = (ORANGE, BLUE, GREEN, PURPLE, SKY, VERMILION)  # in the order of the calendar's
_FORBIDDEN = "#ebebeb"
_LABEL_PIXELS = 15  # the least room between two names beside the picture
_LONGEST_NAME = 26  # letters


def job_picture(result: Priced) -> go.Figure:
    """Return a chart of where the crew is and when, with a panel for each direction that is worked.

    `result` is a priced schedule whose scenario has segments or ramps.
    """
    scenario = result.scenario
    caption = (
        "Each band is a closure, from its setup to its removal and over the mileposts that it works. "
        "No lane may be closed in the grey hours. On screen, drag across some days to enlarge them."
    )
    ways = sorted({closure.direction for closure in result.closures}) or ["main"]
    figure = frame("The job along the road", caption, "Time", _axis_title(scenario, ways[0], ways), 520)
    if ways[1:]:
        add_panel(figure, _axis_title(scenario, ways[1], ways), 0.46)
        figure.update_layout(height=720, yaxis2={"matches": "y"})
    axes = dict(zip(ways, ("y", "y2"), strict=False))
    timeline, margin = Timeline(scenario.clock), max(2.0, result.duration / 50)
    start, end = 0.0, scenario.project.max_duration
    if result.closures:
        start, end = max(0.0, result.closures[0].start - margin), result.closures[-1].end + margin
    timeline.draw(figure, start, end)
    forbidden = _forbidden(scenario, timeline, end)
    _draw_closures(figure, result, timeline, axes)
    for direction, axis in axes.items():
        # Plotly draws lines over bars, unless they are told to lie lower.
        shade = {"fill": "toself", "fillcolor": _FORBIDDEN, "mode": "none", "zorder": -1}
        figure.add_scatter(yaxis=axis, showlegend=False, hoverinfo="skip", **forbidden, **shade)
        _draw_road(figure, scenario, direction, axis, pixels=370 / len(axes) ** 0.5)
        _draw_ramps_shut(figure, result, timeline, direction, axis)
    if forbidden["x"]:
        swatch(figure, "No closure allowed", _FORBIDDEN)
    figure.update_xaxes(showgrid=False, ticks="outside")
    figure.update_yaxes(range=job_reach(scenario), showgrid=False, zeroline=False)
    return figure.update_layout(barmode="overlay", hovermode="closest")


def _axis_title(scenario: Scenario, direction: str, ways: list[str]) -> str:
    title = f"Milepost ({scenario.length_unit})"
    heading = scenario.location.heading(direction) or (ways != ["main"] and f"{direction} direction")
    return f"{heading.capitalize()}<br>{title}" if heading else title


def _draw_closures(figure: go.Figure, result: Priced, timeline: Timeline, axes: dict[str, str]) -> None:
    """A colour for each stage and pass, or for each pass alone where those are too many."""
    parts = list(zip(result.closures, places(result), strict=True))
    names = [stage_label(place.stage) or "Closure" for _, place in parts]
    if len(set(names)) > len(_PASS_COLOURS):
        names = [f"Pass {closure.pass_number}" for closure, _ in parts]
    bars: dict[tuple[str, str], list[tuple[str, float, float, float, str]]] = {}
    for name, (closure, place) in zip(names, parts, strict=True):
        first, last = place.from_milepost or 0.0, place.to_milepost or 0.0
        tip = [result.scenario.clock.span(closure.start, closure.end), closure.segment]
        tip += [f"Mileposts {mileposts(first, last)}", stage_label(place.stage), f"Crew {closure.crew}"]
        bars.setdefault((name, closure.direction), []).append(
            (
                timeline.at(closure.start),
                (closure.end - closure.start) * 3.6e6,  # milliseconds
                (first + last) / 2,
                abs(last - first),
                "<br>".join(map(text, filter(None, tip))),
            )
        )
    colours: dict[str, str] = {}
    for (name, direction), rows in bars.items():
        is_new = name not in colours
        colour = colours.setdefault(name, _PASS_COLOURS[len(colours) % len(_PASS_COLOURS)])
        figure.add_bar(
            **dict(zip(("base", "x", "y", "width", "hovertext"), zip(*rows, strict=True), strict=True)),
            name=text(name),
            legendgroup=name,
            showlegend=is_new,
            yaxis=axes[direction],
            orientation="h",
            marker={"color": colour, "line": {"color": colour, "width": 1.5}},
            hoverinfo="text",
        )


def _forbidden(scenario: Scenario, timeline: Timeline, until: float) -> dict[str, list[Any]]:
    """The outlines of the times and places in which no lane may close. Alike neighbours share theirs."""
    interval = scenario.project.interval_minutes / 60
    count = int(until / interval) + 1
    roads = uniform_roads(scenario)

    def spans(road: Scenario) -> list[list[int]]:
        barred = np.any([np.zeros(count, dtype=bool), *forbidden_times(road, count).values()], axis=0)
        return list(np.flatnonzero(np.diff(barred, prepend=False, append=False)).reshape(-1, 2).tolist())

    outline: dict[str, list[Any]] = {"x": [], "y": []}
    for barred, neighbours in groupby(sites(scenario), lambda site: spans(roads[site.name])):
        alike = list(neighbours)
        low, high = alike[0].low, alike[-1].high
        for first, last in barred:
            start, end = timeline.at(first * interval), timeline.at(last * interval)
            outline["x"] += [start, start, end, end, None]
            outline["y"] += [low, high, high, low, None]
    return outline


def _draw_road(figure: go.Figure, scenario: Scenario, direction: str, axis: str, pixels: float) -> None:
    """Rule the segments' ends and the ramps, and name as many of them as a panel of this height can hold."""
    low, high = job_reach(scenario)
    room = (high - low) * _LABEL_PIXELS / pixels
    ramps = [(sum(ramp.mileposts) / 2, ramp.name) for ramp in scenario.ramps if ramp.direction == direction]
    segments = []
    if len(sites(scenario)) * _LABEL_PIXELS <= pixels:  # more would be a mesh
        segments = [((site.low + site.high) / 2, site.name) for site in sites(scenario) if site.name]
        _rule(figure, axis, (site.low for site in sites(scenario)[1:]), color="#c4c4c4", width=0.6)
    _rule(figure, axis, (post for post, _ in ramps), color=GREY, width=0.8, dash="dot")
    labels: dict[float, str] = {}
    for mark, named in (("◆ ", ramps), ("", segments)):
        for post, name in named:
            if low <= post <= high and all(abs(post - other) >= room for other in labels):
                labels[post] = mark + text(name[:_LONGEST_NAME] + "…" * (len(name) > _LONGEST_NAME))
    beside = {"y": "3", "y2": "4"}[axis]
    figure.layout[f"yaxis{beside}"] = {
        "overlaying": axis,
        "matches": "y",
        "side": "right",
        "tickvals": list(labels),
        "ticktext": list(labels.values()),
        "tickfont": {"size": 11},
        "automargin": True,
    }
    figure.add_scatter(x=[None], y=[None], yaxis=f"y{beside}", showlegend=False)  # an unused axis is hidden


def _rule(figure: go.Figure, axis: str, posts: Iterable[float], **line: Any) -> None:
    across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "yref": axis, "line": line}
    figure.layout.shapes += tuple(across | {"y0": post, "y1": post} for post in posts)


def _draw_ramps_shut(
    figure: go.Figure, result: Priced, timeline: Timeline, direction: str, axis: str
) -> None:
    """A diamond at each time that a ramp is shut, with a bar as long as it stays so."""
    scenario = result.scenario
    posts = {ramp.name: sum(ramp.mileposts) / 2 for ramp in scenario.ramps if ramp.direction == direction}
    if shuts := [shut for shut in result.ramp_closures if shut.name in posts]:
        figure.add_scatter(
            x=[timeline.at((shut.start + shut.end) / 2) for shut in shuts],
            y=[posts[shut.name] for shut in shuts],
            error_x={"array": [(shut.end - shut.start) * 1.8e6 for shut in shuts], "width": 0, "color": INK},
            hovertext=[f"{text(shut.name)}<br>{scenario.clock.span(shut.start, shut.end)}" for shut in shuts],
            hoverinfo="text",
            name="Ramp shut",
            legendgroup="ramps",
            showlegend=all(trace.name != "Ramp shut" for trace in figure.data),
            yaxis=axis,
            mode="markers",
            marker={"symbol": "diamond", "size": 8, "color": INK, "line": {"color": "white", "width": 1}},
        )

"""The time-space diagram: vehicles' paths, the tail of the queue and the recovery wave."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from wzapp.figures.palette import (
    BLUE,
    CLOSED,
    GREEN,
    GREY,
    INK,
    PURPLE,
    ROUTE_COLOURS,
    ROUTE_DASHES,
    VERMILION,
)
from wzapp.figures.style import Timeline, frame, line, swatch, text
from wzapp.figures.traffic import exit_names
from wzapp.replay.controls import control_words
from wzapp.replay.stream import MAINLINE, Stream, one_roadway, streams
from wzapp.replay.turns_taken import Turn, turns_taken
from wzapp.replay.waves import Highlight, Waves, highlight, trace_waves
from wzapp.view import plural
from wzsim.road.arrays import Floats
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.lanes import lanes_shown_closed

if TYPE_CHECKING:
    import pandas

    from wzsim.simulation.result import Simulation

MOST_PATHS = 120
MOST_TAIL_POINTS = 400
MINUTE = 1 / 60
SHADES = (CLOSED, "rgba(230,159,0,0.38)", "rgba(230,159,0,0.6)")  # for one lane closed, two, and more
PILOT_CAR = "#8a5a00"
ROAD_CLOSED = "rgba(90,90,90,0.22)"

Curve = tuple[Floats, Floats]


def paths(
    result: "Simulation",
    trips: "pandas.DataFrame | None" = None,
    direction: str | None = None,
    *,
    during: tuple[float, float] | None = None,
) -> go.Figure:
    """Return a time-space diagram of vehicles' paths around the longest queue, in km or miles.

    `result` is a simulation, and `trips` is a table from its `trips` method: by default the first
    replication's. Of two roadways it shows `direction`, "main" or "opposing", or else the more delayed.
    `during` gives two hours of the horizon, to show the longest queue between them instead.
    """
    scenario = result.scenario
    trips = one_roadway(result, result.trips(direction=direction) if trips is None else trips, direction)
    directions = trace_waves(streams(result, trips))
    start, end = _hours_shown(directions, highlight(directions, during))
    tails = [curve for waves in directions for curve in _tails(waves, start, end)]
    recoveries = [curve for waves in directions for curve in _recoveries(waves, start, end)]
    low, high = _road_shown(directions[0].stream, tails, start, end)
    seen = [_seen(waves.stream, start, end, high - low) for waves in directions]
    stride = max(1, -(-sum(map(len, seen)) // MOST_PATHS))

    title = "Vehicles' paths at the longest queue" if tails else "Vehicles' paths through the closure"
    if not tails and directions[0].stream.closures[0].kind == "full":
        title = "Vehicles' paths round the closure"
    if roadway := directions[0].stream.name:
        title += f", in the {roadway}"
    caption = _caption(stride, directions[0].stream, bool(tails), bool(recoveries))
    origin = f"the forward {control_words(scenario).post}" if scenario.two_lane else "the taper"
    figure = frame(title, caption, "Time", f"Distance past {origin} ({scenario.length_unit})", 500)
    timeline = Timeline(scenario.clock)
    for waves, vehicles in zip(directions, seen, strict=True):
        _draw_vehicles(figure, timeline, waves.stream, vehicles[::stride], high - low)
    for name, colour, curves, side in (
        ("Tail of the queue", VERMILION, tails, -1),
        ("Recovery wave", INK, recoveries, 1),
    ):
        if curves:
            line(figure, name, colour, width=3, **_joined(timeline, curves))
            _label(figure, timeline, name, colour, max(curves, key=lambda curve: np.ptp(curve[1])), side)
    if (control := scenario.work_zone.control) != "flagger":
        turns = [turn for turn in turns_taken(result, trips) if start < turn.next_start and turn.start < end]
        draw_turns = _draw_greens if control == "signal" else _draw_pilot_car
        draw_turns(figure, timeline, turns)
    _draw_road(figure, timeline, directions[0].stream, start, end)
    timeline.draw(figure, start, end)
    return figure.update_yaxes(range=[low, high])


def _caption(stride: int, stream: Stream, has_tail: bool, has_recovery: bool) -> str:
    two_lane = stream.scenario.two_lane
    sentences = [
        "Each thin line follows one vehicle along the road: the flatter the line, the slower the vehicle.",
        f"{'Every vehicle' if stride == 1 else f'One vehicle in {stride}'} is drawn.",
    ]
    if two_lane:
        sentences.append("Each direction stands at its own end while the other has the lane.")
    sentences.append("Vehicles slow down at the tail of the queue." if has_tail else "No queue forms.")
    if has_recovery:
        what = "road" if stream.sent_round.any() else "lane"
        cause = control_words(stream.scenario).release if two_lane else f"the {what} reopens"
        sentences.append(
            f"When {cause}, a recovery wave runs upstream, and the queue is gone where it overtakes the tail."
        )
    if stream.sent_round.any():
        sentences.append(
            "While the whole road is closed, all traffic leaves it, and a queue starts at the exit."
        )
    if stream.diverted.any():
        which = "Each" if len(stream.detours) > 1 else "The"
        sentences.append(f"{which} detour is drawn between its ramps, whatever its own length.")
    if stream.result.avoided_vehicles:
        sentences.append("Drivers who give up leave before the queue, and are not drawn.")
    return " ".join(sentences)


def _hours_shown(directions: Sequence[Waves], shown: Highlight) -> tuple[float, float]:
    """A few cycles of turns, or else the queue's life, cut to its end or its peak if that is long."""
    if starts := [start for start, _ in directions[0].turns]:
        turn = int(np.searchsorted(starts, shown.peak))
        cycle = np.median(np.diff(starts[max(0, turn - 3) : turn + 2])) if len(starts) > 1 else 0.0
        half = max(4 * MINUTE, 1.4 * float(cycle))
        return shown.peak - half, shown.peak + half
    if wave := shown.recovery:
        start, end = max(shown.start, wave.start - max(10 * MINUTE, 6 * (wave.end - wave.start))), wave.end
    else:
        half = 8 * float(np.max(directions[0].stream.trips["wait"].to_numpy(), initial=0.0))
        start, end = max(shown.start, shown.peak - half), min(shown.end, shown.peak + half)
    pad = max(4 * MINUTE, (end - start) / 8)
    return start - pad, end + pad


def _road_shown(stream: Stream, tails: Sequence[Curve], start: float, end: float) -> tuple[float, float]:
    scenario = stream.scenario
    closures = [closure for closure in stream.closures if closure.start < end and start < closure.end]
    closed = max((closure.closed_length for closure in closures), default=0.0)
    positions = np.hstack([0.0, *(positions for _, positions in tails)])
    low = min(float(positions.min()), stream.exit_ramp if stream.detours else 0.0)
    low = min(low, -scenario.lane_length(15))
    high = max(closed, float(positions.max())) if scenario.two_lane or not tails else min(closed, -0.6 * low)
    margin = (high - low) / 8
    return low - margin, high + margin


def _seen(stream: Stream, start: float, end: float, length: float) -> NDArray[np.intp]:
    """The vehicles that are near the closure between two times."""
    trips, hours = stream.trips, length / stream.speeds.min()
    past = (
        trips["closure_entry"].fillna(trips["service_road"]).mask(stream.sent_round, trips["entrance_ramp"])
    )
    return np.flatnonzero((past >= start - hours) & (trips["exit_ramp"] <= end + hours))


def _tails(waves: Waves, start: float, end: float) -> Iterable[Curve]:
    for times, reaches in waves.tails:
        if len(rows := np.flatnonzero((start <= times) & (times <= end))) > 1:
            rows = np.union1d(
                rows[:: -(-len(rows) // MOST_TAIL_POINTS)], rows[[int(reaches[rows].argmax()), -1]]
            )
            yield times[rows], waves.stream.on_road(-reaches[rows], times[-1])


def _recoveries(waves: Waves, start: float, end: float) -> Iterable[Curve]:
    for wave in waves.recoveries:
        if start <= wave.end and wave.start <= end:
            positions = waves.stream.on_road(-np.array([wave.origin, wave.reach]), wave.end)
            yield np.array([wave.start, wave.end]), positions


def _joined(timeline: Timeline, curves: Iterable[Curve]) -> dict[str, Any]:
    """Several curves as one trace's data, with a gap after each."""
    x: list[str | None] = []
    y: list[float | None] = []
    for times, positions in curves:
        x += [*timeline.all_at(times), None]
        y += [*positions.round(4).tolist(), None]
    return {"x": x, "y": y, "hoverinfo": "skip"}


def _draw_vehicles(
    figure: go.Figure, timeline: Timeline, stream: Stream, vehicles: NDArray[np.intp], margin: float
) -> None:
    name = "On the mainline"
    if stream.scenario.two_lane:
        name = "Opposing" if stream.opposing else "Forward"
    kinds = [(name, PURPLE if stream.opposing else BLUE, MAINLINE)]
    for route, detour in enumerate(stream.detours):
        taken = text(detour.name) if len(stream.detours) > 1 else "the detour"
        kinds.append((f"Takes {taken}", ROUTE_COLOURS[route], route))
    for name, colour, route in kinds:
        if curves := [
            stream.path(vehicle, margin) for vehicle in vehicles if stream.routes[vehicle] == route
        ]:
            line(figure, name, colour, width=1, opacity=0.75, **_joined(timeline, curves))


def _draw_greens(figure: go.Figure, timeline: Timeline, turns: Sequence[Turn]) -> None:
    """Draw the greens as bars along each signal's stop line."""
    bars = [(np.array([turn.start, turn.end]), np.full(2, turn.length * turn.direction)) for turn in turns]
    line(figure, "Signal shows green", GREEN, width=6, **_joined(timeline, bars))


def _draw_pilot_car(figure: go.Figure, timeline: Timeline, turns: Sequence[Turn]) -> None:
    """Draw the pilot car, which drives through the closure and waits at the far end for its next run."""
    runs = []
    for turn in turns:
        positions = turn.length * np.array([1, 0, 0] if turn.direction else [0, 1, 1])
        runs.append((np.array([turn.start, turn.end, turn.next_start]), positions))
    line(figure, "Pilot car", PILOT_CAR, width=3, **_joined(timeline, runs))


def _label(figure: go.Figure, timeline: Timeline, name: str, colour: str, curve: Curve, side: int) -> None:
    """Name a curve at its middle, from its earlier side (-1) or its later side (1)."""
    times, positions = curve
    middle = float(times[0] + times[-1]) / 2
    figure.add_annotation(
        text=name,
        x=timeline.at(middle),
        y=float(np.interp(middle, times, positions)),
        ax=28 * side,
        ay=-22 * side * (1 if positions.mean() < 0 else -1),
        xanchor="left" if side > 0 else "right",
        font={"color": colour},
        arrowcolor=colour,
        bgcolor="rgba(255,255,255,0.9)",
    )


def _shade(lanes: int) -> str:
    return SHADES[min(lanes, len(SHADES)) - 1]


def _draw_road(figure: go.Figure, timeline: Timeline, stream: Stream, start: float, end: float) -> None:
    """Shade each closure over its hours and its length, and mark the exits."""
    lanes_closed = set()
    is_road_closed = False
    for closure in stream.closures:
        if closure.start < end and start < closure.end:
            if closure.kind == "full":
                is_road_closed = True
                shade = ROAD_CLOSED
            else:
                lanes = lanes_shown_closed(
                    scenario_at(stream.scenario, closure), closure.crew, closure.pass_number
                )
                lanes_closed.add(lanes)
                shade = _shade(lanes)
            (box,) = timeline.shade([(closure.start, closure.end)], shade)
            figure.add_shape(box | {"yref": "y", "y1": closure.closed_length})
    for lanes in sorted(lanes_closed):
        swatch(
            figure, "Lane closed" if lanes_closed == {1} else f"{plural(lanes, 'lane')} closed", _shade(lanes)
        )
    if is_road_closed:
        swatch(figure, "Road closed", ROAD_CLOSED)
    exits = exit_names(stream.scenario, stream.direction)
    for (upstream, name), dash in zip(exits.items(), ROUTE_DASHES, strict=False):
        ends = np.array([start, end]), np.full(2, -upstream)
        line(figure, name, GREY, dash, width=1.5, **_joined(timeline, [ends]))

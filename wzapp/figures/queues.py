"""Figures of the queue, and of the risk that it exceeds a limit.

The queue that the road would have with no work is grey, and no limit applies to it alone. After a lane
reopens, the simulated mean length is drawn only while the closure causes most of the queue.
"""

from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from wzapp.figures.palette import BAND, BLUE, GREY, INK, ORANGE, ROUTE_COLOURS, VERMILION
from wzapp.figures.style import Timeline, add_panel, band, frame, line, over_time, text
from wzapp.figures.traffic import exit_names
from wzapp.replay.controls import control_words
from wzsim.export.directions import in_direction, one_way
from wzsim.forecast.statement import LIMITS
from wzsim.results import Evaluation, Priced
from wzsim.road.arrays import Floats
from wzsim.scenario.derived import detour_names
from wzsim.schedule.closures import closure_numbers, exit_distances

if TYPE_CHECKING:
    from wzsim.simulation.result import Simulation

OWN_QUEUE = "The road's own queue"
NOTICEABLE = 5  # vehicles
THINNEST_GAP = 0.1  # between cumulative curves, as a share of their height, that is drawn without a tilt

Curves = list[tuple[Priced, str, str, str]]  # each with its name, colour and dash


def _at_closures(result: Priced, *, mainly: bool = False) -> NDArray[np.bool_]:
    """The rows in which a lane is closed, or in which a closure's queue is still clearing.

    With `mainly`, the clearing ends once the road's own queue is the larger part.
    """
    series = result.series
    clearing = series.queue - series.existing_queue > np.maximum(0.5, series.existing_queue * mainly)
    rows = np.zeros(len(clearing), dtype=bool)
    for closure in result.closures:
        first, stop = np.searchsorted(series.start, [closure.start - 1e-9, closure.end - 1e-9])
        while stop < len(rows) and clearing[stop]:
            stop += 1
        rows[first:stop] = True
    return rows


def _lengths(result: Priced) -> Floats:
    """The queue's length by row. A closure's peak that falls between two rows is given to the higher one."""
    series, lengths = result.series, result.series.queue_length.copy()
    for activity in result.activities if isinstance(result, Evaluation) else ():
        if activity.queue_length:
            first, stop = np.searchsorted(series.start, [activity.start - 1e-9, activity.end - 1e-9])
            lengths[first + lengths[first:stop].argmax()] = activity.queue_length
    return lengths


def queue(
    analytic: Priced | None = None, simulation: "Simulation | None" = None, direction: str | None = None
) -> go.Figure:
    """Return a chart of the closures' queue over time, in vehicles and, if lanes are known, in km or miles.

    Give `analytic` (an evaluation), `simulation` (drawn with its 5% to 95% band), or both.
    `direction` is "main" or "opposing", where two roadways are worked on.
    The queue that the road would have with no closure is drawn apart, in grey.
    """
    result = analytic or simulation
    if result is None:
        raise ValueError("Give an evaluation, a simulation, or both.")
    side = in_direction(result, direction)
    analytic = analytic and one_way(analytic, direction)
    simulation = simulation and one_way(simulation, direction)
    result = one_way(result, direction)
    scenario, has_length = result.scenario, result.scenario.queue_length(1) is not None
    curves: Curves = []
    if simulation:
        name = "Simulated mean" if simulation.replications > 1 else "Simulated"
        curves.append((simulation, name, BLUE, "solid"))
    if analytic:
        name, dash = ("Deterministic", "dash") if simulation else ("Queue at the closure", "solid")
        curves.append((analytic, name, VERMILION, dash))
    own = (simulation or result).series
    has_own = bool(own.existing_queue.max() > NOTICEABLE)
    caption = _caption(result, simulation, has_length, has_own)
    title = f"Queue length ({scenario.length_unit})" if has_length else "Queue (vehicles)"
    figure, timeline = over_time(result, f"Queue{side}", caption, title)
    axis = {"yaxis": "y2" if has_length else "y"}
    if has_own:
        points = timeline.points(own.end, own.existing_queue)
        line(figure, OWN_QUEUE, GREY, width=1, fill="tozeroy", fillcolor="#d4d4d4", **axis, **points)
    if simulation and simulation.replications > 1:
        rows = _at_closures(simulation)
        low, high = (timeline.points(own.end, edge * rows) for edge in simulation.queue_band)
        line(figure, "5%", BAND, width=0, showlegend=False, **axis, **low)
        band(figure, "Simulated, 5 to 95%", BAND, width=0, **axis, **high)
    for priced, name, colour, dash in curves:
        series, rows = priced.series, _at_closures(priced)
        line(figure, name, colour, dash, **axis, **timeline.points(series.end, series.queue * rows))
        if has_length:
            # One replication in which the open road jams all day would otherwise swamp the mean length.
            rows = _at_closures(priced, mainly=priced is simulation)
            lengths = timeline.points(series.end, _lengths(priced) * rows)
            line(figure, f"{name}, length", colour, dash, showlegend=False, **lengths)
    if has_length:
        _mark_limits(figure, timeline, result, curves)
        add_panel(figure, "Vehicles", 0.32)
    return figure


def _caption(result: Priced, simulation: "Simulation | None", has_length: bool, has_own: bool) -> str:
    two_lane = result.scenario.two_lane
    vehicles = "the number of vehicles waiting"
    if two_lane:
        vehicles = "the mean number of vehicles waiting for their turn, at both ends together"
    sentences = [f"The line gives {vehicles} at the closure."]
    if has_length:
        start = "the taper"
        if two_lane:
            start = f"the {control_words(result.scenario).post}, at the end where it is longer"
        sentences = [
            f"The upper panel shows how far back a closure's queue reaches from {start}.",
            f"The lower panel shows {vehicles}.",
        ]
    if any(closure.kind == "full" for closure in result.closures):
        sentences.append("At a full closure, the queue stands behind the exit to the detour.")
    if simulation and simulation.replications > 1:
        sentences.append("At any moment, nine replications in ten have a queue inside the blue band.")
    if has_own:
        sentences.append(
            "Grey is the queue that the road would have with no work at all, to which no limit applies. "
            "A closure's line includes it while the lane is closed and until the closure's queue clears."
        )
        if simulation and has_length:
            sentences.append(
                "After the lane reopens, the simulated length is drawn only while the closure causes "
                "most of the queue."
            )
    return " ".join(sentences)


def _mark_limits(figure: go.Figure, timeline: Timeline, result: Priced, curves: Curves) -> None:
    """The limit and, if the queue comes near it, the exit ramp."""
    scenario, series = result.scenario, result.series
    marks = []
    if (limit := scenario.limits.max_queue) is not None:
        marks.append(("Limit", np.full(len(series.start), limit), INK, "dashdot"))
    exits = {name: np.full(len(series.start), upstream) for upstream, name in exit_names(scenario).items()}
    if scenario.segments:
        exits = {
            f"Exit to {text(name)}": exit_distances(scenario, result.closures, series.start, name)
            for name in detour_names(scenario)
        }
    longest = max(priced.series.queue_length.max() for priced, *_ in curves)
    for (name, lengths), colour in zip(exits.items(), ROUTE_COLOURS, strict=False):
        if longest > lengths.min() / 2 and any(closure.kind != "full" for closure in result.closures):
            # An exit far behind the crew would set the scale.
            marks.append((name, np.where(lengths < 2 * longest, lengths, np.inf), colour, "longdash"))
    for name, lengths, colour, dash in marks:
        label = name if lengths.max() > lengths.min() else f"{name}, {lengths[0]:g} {scenario.length_unit}"
        line(figure, label, colour, dash, width=1, **timeline.steps(series, lengths))


def risk(result: Evaluation) -> go.Figure:
    """Each closure's chance of a queue and of exceeding each limit, by the forecast."""
    caption = (
        "The chances allow for days that vary, and for what is not known of the capacity, the demand and "
        "drivers' patience. Closures are numbered as in the calendar and the closure sheet."
    )
    if result.scenario.segments:
        caption += " A closure that works in several segments has the chance of the worst."
    numbers, forecasts = closure_numbers(result.closures), result.forecast.closures
    figure = frame("Chance that each closure queues", caption, "Closure (number)", "Chance (%)", 280)
    bars = [("A queue", BLUE, [forecast.chance_of_queue for forecast in forecasts])]
    for key, colour in zip(LIMITS, (VERMILION, ORANGE), strict=True):
        if result.forecast.chance_over_limit.get(key) is not None:
            over = [forecast.chance_over_limit[key] or 0.0 for forecast in forecasts]
            bars.append((f"Exceeding the {key.removeprefix('max_')} limit", colour, over))
    for name, colour, chances in bars:
        figure.add_bar(
            name=name,
            x=numbers,
            y=[100 * chance for chance in chances],
            marker_color=colour,
            hovertext=[result.scenario.clock.span(closure.start, closure.end) for closure in result.closures],
            hovertemplate="%{hovertext}: %{y:.0f}%",
        )
    figure.update_xaxes(dtick=1 if numbers[-1] <= 25 else None, range=[0.4, numbers[-1] + 0.6])
    figure.update_yaxes(range=[0, 100])
    return figure.update_layout(showlegend=True, barmode="group")


def cumulative(result: Priced, direction: str | None = None) -> go.Figure:
    """Return the cumulative arrivals and departures at the longest queue. The area between is the delay.

    `result` is an evaluation or a simulation.
    `direction` is "main" or "opposing", where two roadways are worked on.
    Where the curves would merge into one line, a steady flow is taken from both, as in an oblique plot.
    """
    side = in_direction(result, direction)
    result = one_way(result, direction)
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
    exiting = series.diverted * (series.capacity == 0)  # a full closure's queue leaves by the exit
    served = series.served + exiting
    staying = series.demand - series.diverted - series.avoided + exiting
    arrived = np.append(0, np.cumsum(staying[rows] * hours[rows])) + standing
    passed = np.append(0, np.cumsum(served[rows] * hours[rows]))
    caption = (
        "The curves count the vehicles that have reached the closure and those that have passed it. The "
        "vertical gap between them is the queue, and the shaded area is the total delay. "
    )
    if exiting[rows].any():
        caption += "A vehicle passes a full closure when it gets onto a detour. "
    title, tilt = "Count (vehicles)", 0
    if (arrived - passed).max() < THINNEST_GAP * arrived[-1]:
        tilt = round(served[peak])
        # The time before the queue would set the scale.
        lead = max(0, int((arrived - passed > 0.5).argmax()) - 1)
        times, arrived, passed = times[lead:], arrived[lead:], passed[lead:]
        title = f"Count less {tilt:,} vph"
        caption += (
            f"To make the gap visible, a steady {tilt:,} vph is subtracted from both. "
            "So a curve rises where its flow is above that rate, and falls where it is below."
        )
    else:
        caption += "The horizontal gap is one vehicle's wait."
    figure, timeline = over_time(
        result, f"Arrivals and departures at the longest queue{side}", caption, title
    )
    timeline.draw(figure, times[0], times[-1])
    figure.update_xaxes(nticks=7)
    steady = tilt * (times - times[0])
    steady += (passed - steady).min()
    line(figure, "Passed the closure", VERMILION, "dash", y=passed - steady, **timeline.every(times))
    band(figure, "Arrived at it", BLUE, y=arrived - steady, **timeline.every(times))
    return figure

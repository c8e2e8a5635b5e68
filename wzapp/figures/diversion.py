"""The system optimum beside the drivers' own equilibrium."""

import plotly.graph_objects as go

from wzapp.figures.style import BLUE, VERMILION, line, over_time
from wzapp.figures.traffic import add_panel, trace_points
from wzsim.export.directions import in_direction, one_way
from wzsim.results import SystemOptimum


def diversion(result: SystemOptimum, direction: str | None = None) -> go.Figure:
    """Both diverted flows, over both queues."""
    side = in_direction(result, direction)
    result = one_way(result, direction)
    caption = (
        "Drivers divert only when the detour is quicker for them. The system optimum also counts the delay "
        "that each causes to others. The lower panel shows the queue that each leaves on the mainline."
    )
    longer = max(result, result.equilibrium, key=lambda each: each.queued_hours)
    figure, timeline = over_time(longer, f"The flow to divert{side}", caption, "Diverted (vph)")
    for series, name, colour, dash in (
        (result.series, "System optimum", BLUE, "solid"),
        (result.equilibrium.series, "Drivers' own choice", VERMILION, "dash"),
    ):
        flow = trace_points(timeline, series.start, series.diverted)
        line(figure, name, colour, dash, shape="hv", legendgroup=name, **flow)
        queue = trace_points(timeline, series.end, series.queue)
        line(figure, f"{name}, queue", colour, dash, yaxis="y2", legendgroup=name, showlegend=False, **queue)
    add_panel(figure, "Queue (vehicles)", 0.44)
    return figure

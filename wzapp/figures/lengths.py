"""How much of a two-lane road may be closed, hour by hour."""

import plotly.graph_objects as go

from optimizer.studies.chart.windows import ClosureChart
from wzapp.figures.studies import curve
from wzapp.figures.style import frame
from wzsim.support.clock import WEEKDAYS


def closed_lengths(chart: ClosureChart) -> go.Figure:
    unit = chart.scenario.length_unit
    caption = (
        "Each line is the longest closure, with its tapers, that keeps a limit through each hour. "
        f"None over {chart.lengths[0].longest_tried:g} {unit} was tried."
    )
    is_daily = all(table.is_daily for table in chart.lengths)
    hours = 24 if is_daily else 168
    time = "Hour (time of day)" if is_daily else "Day (from its 00:00)"
    figure = frame("Longest closed length", caption, time, f"Closed length ({unit})", 400)
    for index, table in enumerate(chart.lengths):
        lengths = [*table.lengths[:hours], table.lengths[hours - 1]]
        curve(figure, index, f"For {table.limits_in_words(unit)}", x=list(range(hours + 1)), y=lengths)
    figure.update_traces(mode="lines", line_shape="hv", showlegend=True)
    ticks = range(0, 25, 3) if is_daily else range(0, 168, 24)
    names = [f"{hour:02d}:00" if is_daily else WEEKDAYS[hour // 24].title() for hour in ticks]
    figure.update_xaxes(tickvals=list(ticks), ticktext=names, range=[0, hours])
    return figure.update_yaxes(rangemode="tozero")

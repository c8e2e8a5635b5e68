"""Figures of the frontier, the finish and the published schedules."""

from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from wzapp.figures.costs import cost_axis
from wzapp.figures.palette import BLUE, GREY, VERMILION
from wzapp.figures.style import Timeline, dot, frame, line

if TYPE_CHECKING:
    from optimizer.studies.finish import Finish
    from optimizer.studies.frontier import Frontier
    from optimizer.studies.reproduce import Reproduction


def chance_of_finishing(finish: "Finish") -> go.Figure:
    """Return a chart of the chance that the work has ended by each date, with the target marked."""
    caption = (
        "Each step is a time at which the work may end. The height at the dashed line is the chance of "
        "finishing on time. Where the curve stays under 100%, the work may not end within the horizon."
    )
    scenario = finish.scenario
    figure = frame("Chance of finishing", caption, "Date", "Chance of having finished")
    timeline, horizon = Timeline(scenario.clock), scenario.project.max_duration
    ends, chances = zip((0.0, 0.0), *finish.curve, (horizon, 1 - finish.never), strict=True)
    x = list(map(timeline.at, ends))
    line(figure, "Finished by then", BLUE, x=x, y=chances, shape="hv", yhoverformat=".0%")
    line(figure, "Target", VERMILION, "dash", x=[timeline.at(finish.target)] * 2, y=[0, 1], hoverinfo="x")
    first = min(ends[1], finish.target)
    last = max(finish.target, next((end for end, chance in finish.curve if chance > 0.999), horizon))
    timeline.draw(figure, max(0.0, first - 48), last + 24)
    return figure.update_yaxes(range=[0, 1.03], tickformat=".0%")


def frontier(result: "Frontier") -> go.Figure:
    """Return a chart of the least cost in dollars against the project's duration in hours.

    `result` comes from `optimizer.frontier`.
    """
    caption = (
        "Each dot is the cheapest schedule that finishes within that many hours. "
        "The drop from one dot to the next is what the extra time saves."
    )
    y_title = cost_axis(result.scenario.costs.user_weight != 1)
    figure = frame("Cost against duration", caption, "From first closure to last (hours)", y_title, 420)
    x, y = [point.duration for point in result.points], result.totals
    line(figure, "Least cost", BLUE, x=x, y=y, shape="hv", mode="lines+markers", yhoverformat=",.0f")
    dot(figure, "Cheapest", x[-1], y[-1], symbol="star", size=15)
    return figure


def savings(reproduction: "Reproduction") -> go.Figure:
    """What our optimum saves on each published schedule."""
    caption = "Each bar is the published schedule's cost less the optimum's, both priced by the same model."
    figure = frame("Saving on the published schedules", caption, "Schedule (name)", "Saving ($)")
    saved = np.round([case.priced.cost.total - case.optimum.cost.total for case in reproduction.cases])
    names = [case.schedule for case in reproduction.cases]
    figure.add_bar(
        x=names, y=saved, text=saved, textposition="outside", cliponaxis=False, textfont_color=GREY
    )
    return figure.update_layout(showlegend=False, margin={"t": 55})

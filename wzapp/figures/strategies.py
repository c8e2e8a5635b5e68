"""Figures of the strategies side by side."""

from typing import TYPE_CHECKING

import plotly.graph_objects as go

from wzapp.figures.palette import BLUE, INK, ORANGE
from wzapp.figures.style import frame, text
from wzapp.view import dollars

if TYPE_CHECKING:
    from optimizer.studies.strategies import Strategies


def strategy_figures(comparison: "Strategies") -> list[go.Figure]:
    return [_costs(comparison), _closures(comparison)] if comparison.results else []


def _by_name(figure: go.Figure, comparison: "Strategies") -> go.Figure:
    names = list(map(text, comparison.results))
    return figure.update_yaxes(
        tickvals=list(range(len(names))),
        ticktext=[f"{name}  " for name in names],
        range=[len(names) - 0.5, -0.5],
        showgrid=False,
    )


def _costs(comparison: "Strategies") -> go.Figure:
    rows = [strategy.figures() for strategy in comparison.strategies if strategy.result]
    basis = "on average over days that vary" if comparison.fitness == "expected" else "with the mean traffic"
    caption = f"Each bar is the cost of a strategy's best schedule, {basis}."
    figure = frame("Who pays what", caption, "Cost ($)", "", 150 + 44 * len(rows))
    for name, key, colour in (("Agency", "agency", BLUE), ("Road users", "road_user", ORANGE)):
        costs = [row[key] for row in rows]
        figure.add_bar(x=costs, orientation="h", name=name, marker_color=colour, hovertemplate="$%{x:,.0f}")
    for place, row in enumerate(rows):
        end = max(0.0, row["agency"]) + row["road_user"]
        figure.add_annotation(x=end, y=place, text=dollars(row["total"]), xanchor="left", showarrow=False)
    least = min(0.0, *(row["agency"] for row in rows))
    most = max(max(0.0, row["agency"]) + row["road_user"] for row in rows)
    figure.update_xaxes(tickformat=",~f", range=[least, most + 0.15 * (most - least)])
    return _by_name(figure, comparison).update_layout(barmode="relative")


def _closures(comparison: "Strategies") -> go.Figure:
    results = comparison.results
    caption = "Each bar is one closure. Closures that follow each other with no break look like one."
    figure = frame("When the road is worked on", caption, "Days from the start", "", 120 + 44 * len(results))
    for place, result in enumerate(results.values()):
        span = result.scenario.clock.span
        figure.add_bar(
            base=[closure.start / 24 for closure in result.closures],
            x=[(closure.end - closure.start) / 24 for closure in result.closures],
            y=[place] * len(result.closures),
            orientation="h",
            width=0.6,
            marker_color=INK,
            hovertext=[
                text(f"{span(closure.start, closure.end)} {closure.stage or ''}")
                for closure in result.closures
            ],
            hoverinfo="text",
        )
    figure.update_xaxes(range=[0, 1.02 * max(result.closures[-1].end for result in results.values()) / 24])
    return _by_name(figure, comparison).update_layout(barmode="overlay", showlegend=False, margin={"t": 50})

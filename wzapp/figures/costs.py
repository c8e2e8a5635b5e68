"""Figures of what a schedule costs, and of the search for it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import plotly.graph_objects as go

from wzapp.figures.palette import BLUE, COLOURS, DASHES, GREY, INK, VERMILION
from wzapp.figures.style import frame, line, text
from wzapp.summaries.sampling import cause_names
from wzapp.view import ARRIVALS, CAUSES, dollars
from wzsim.export.items import ITEMS
from wzsim.results import Priced, counted_cost
from wzsim.road.costs import Cost

if TYPE_CHECKING:
    from optimizer.result import Result
    from optimizer.studies.compare import Comparison
    from optimizer.studies.rank import Ranking
    from wzsim.simulation.result import Simulation


def cost_axis(is_weighted: bool) -> str:
    """The title of an axis that holds what a search minimised."""
    return "Counted cost ($)" if is_weighted else "Total cost ($)"


def items(results: Priced | Mapping[str, Priced]) -> go.Figure:
    """Return a bar chart of the cost by item, in dollars.

    `results` is one evaluation, search result or simulation, or a dict of them by name to set side by side.
    """
    named = {"Cost": results} if isinstance(results, Priced) else results
    costs = {name: result.cost.to_dict() for name, result in named.items()}
    shown = [item for item in ITEMS if any(cost[item] for cost in costs.values())]
    agency = ", ".join(ITEMS[item].lower() for item in shown if Cost(**{item: 1.0}).work) or "nothing"
    caption = f"The agency pays for these items: {agency}. "
    if any(Cost(**{item: 1.0}).contract for item in shown):
        caption += "Lane rental and incentives pass between it and the contractor. "
    caption += "Road users bear the rest."
    figure = frame("Cost by item", caption, "Cost ($)", "", 150 + len(shown) * (14 + 18 * len(named)))
    for name, cost in costs.items():
        values, labels = [cost[item] for item in shown], [ITEMS[item] for item in shown]
        figure.add_bar(x=values, y=labels, orientation="h", name=text(name), text=list(map(dollars, values)))
    figure.update_traces(
        textposition="outside", cliponaxis=False, constraintext="none", hoverinfo="y+name+text"
    )
    values = [0.0, *(cost[item] for cost in costs.values() for item in shown)]
    room = 0.14 * (max(values) - min(values))
    figure.update_xaxes(range=[min(values) - room * (min(values) < 0), max(values) + room], tickformat=",~f")
    figure.update_yaxes(autorange="reversed", ticksuffix="  ", showgrid=False)
    return figure.update_layout(showlegend=len(named) > 1, margin={"t": 80 if len(named) > 1 else 50})


def _differences(figure: go.Figure, names: list[str], amounts: list[float], **bar: Any) -> go.Figure:
    """Draw amounts of dollars as bars to either side of zero, each labelled with its name and its amount."""
    labels = [f"{name}: {dollars(amount)}" for name, amount in zip(names, amounts, strict=True)]
    figure.add_bar(x=amounts, y=labels, orientation="h", hoverinfo="y", **bar)
    figure.update_xaxes(tickformat=",~f", zeroline=True, zerolinecolor=GREY)
    figure.update_yaxes(autorange="reversed", ticksuffix="  ", showgrid=False)
    return figure.update_layout(showlegend=False, margin={"t": 50})


def ranking(result: "Ranking") -> go.Figure:
    """What each plan costs beyond the first in rank. The totals themselves would look alike."""
    plans, first = result.plans, result.plans[0]
    cost = "expected cost" if result.fitness == "expected" else "cost"
    if result.scenario.costs.user_weight != 1:
        cost = f"counted {cost}"
    caption = f"Each bar is a plan's {cost} less that of the plan ranked first. A grey plan breaks a rule."
    figure = frame("The plans side by side", caption, f"Extra {cost} ($)", "", 130 + 32 * len(plans))
    extra = [plan.total - first.total for plan in plans]
    colours = [GREY if plan.priced.violations else BLUE for plan in plans]
    return _differences(figure, [text(plan.name) for plan in plans], extra, marker_color=colours)


def causes(comparison: "Comparison") -> go.Figure:
    """The gap between the analytic cost and the simulated mean, cause by cause."""
    labels = cause_names(comparison.random.arrivals)
    parts = [(labels[name], cause.dollars, cause.ci95) for name, cause in comparison.causes.items()]
    parts.append(("All three", comparison.difference, comparison.difference_ci95))
    caption = (
        f"The three causes add up to the gap between the deterministic cost of "
        f"{dollars(comparison.analytic.cost.total)} and the simulated mean of "
        f"{dollars(comparison.random.cost.total)}. The thin black lines are 95% confidence intervals."
    )
    if comparison.random.too_few_replications:
        caption += " The replications are too few to trust them."
    figure = frame("Why the simulated cost differs", caption, "Added to the deterministic cost ($)", "", 290)
    return _added_costs(figure, parts, [BLUE] * len(CAUSES) + [GREY])


def shifts(comparison: "Comparison") -> go.Figure:
    """How far each kind of arrivals moves the analytic cost."""
    parts = [
        (text(ARRIVALS.get(name, name)), shift.dollars, shift.ci95)
        for name, shift in comparison.shifts.items()
    ]
    caption = (
        "Each bar is the simulated mean with one kind of arrivals, on the mean day, less the deterministic "
        f"cost, of which road users bear {dollars(comparison.analytic.cost.road_user)}. "
        "The thin black lines are 95% confidence intervals."
    )
    title = "How far arrivals move the cost"
    figure = frame(title, caption, "Added to the deterministic cost ($)", "", 130 + 40 * len(parts))
    return _added_costs(figure, parts, [GREY] + [BLUE] * (len(parts) - 1))


def _added_costs(
    figure: go.Figure, parts: list[tuple[str, float, tuple[float, float] | None]], colours: list[str]
) -> go.Figure:
    """Draw a bar for each name and amount of dollars, with its interval if it has one."""
    names = [name for name, _, _ in parts]
    amounts = np.array([amount for _, amount, _ in parts])
    low, high = np.array([interval or (amount, amount) for _, amount, interval in parts]).T
    errors = {"array": (high - amounts).tolist(), "arrayminus": (amounts - low).tolist(), "color": INK}
    return _differences(
        figure, names, amounts.tolist(), name="Added cost", marker_color=colours, error_x=errors
    )


def distribution(
    simulations: "Simulation | Mapping[str, Simulation]", analytic: Priced | None = None
) -> go.Figure:
    """Return a histogram of the total cost over replications, in dollars.

    `simulations` is one simulation, or a dict of them by name. The cost of `analytic`, an evaluation of the
    same schedule, is marked by a line.
    """
    named = simulations if isinstance(simulations, Mapping) else {"Random traffic": simulations}
    everything = np.concatenate([simulation.samples["total"] for simulation in named.values()])
    low, high = everything.min(), np.percentile(everything, 99.5, method="higher")
    edges = np.linspace(low - 0.5, high + 0.5, int(np.clip(len(everything) ** 0.5 * 1.5, 6, 50)))
    caption = (
        "Each replication simulates the whole project once. A bar is the share of replications that cost "
        "that much. The last bar includes the few that cost even more."
    )
    figure = frame("Distribution of the total cost", caption, "Total cost ($)", "Replications (%)")
    middles = (edges[1:] + edges[:-1]) / 2

    def mark(name: str, cost: float, colour: str, dash: str) -> None:
        style = {"color": colour, "dash": dash}
        figure.add_vline(cost, line=style, name=f"{name}, {dollars(cost)}", showlegend=True, opacity=1)

    for index, (name, simulation) in enumerate(named.items()):
        counts = np.histogram(simulation.samples["total"].clip(max=high), edges)[0]
        shares = counts * 100 / simulation.replications
        figure.add_bar(x=middles, y=shares, name=text(name), opacity=0.8, marker_color=COLOURS[index])
        mark("Mean", simulation.total.mean, INK if len(named) == 1 else COLOURS[index], DASHES[index % 4])
    if analytic:
        mark("Deterministic", analytic.cost.total, VERMILION, "dash")
    return figure.update_layout(barmode="group", bargap=0.05, xaxis={"tickformat": ",~f"})


def convergence(result: "Result", exact: "Result | None" = None) -> go.Figure:
    """Return a chart of a search's best cost in dollars, by generation or by pass.

    `result` comes from `optimizer.solve`. For a genetic search, `exact` may be the exact search's result for
    the same scenario: its lower bound is drawn too, or else its cost.
    """
    axis = cost_axis(result.scenario.costs.user_weight != 1)
    if result.history:
        caption = (
            "The genetic algorithm improves a set of schedules, one generation at a time. The lines give "
            "the cheapest in the set and the mean. Once the best stays level, more generations gain little."
        )
        figure = frame("Convergence of the search", caption, "Generation (number)", axis)
        best, mean = np.array(result.history).T
        line(figure, "Best", BLUE, y=best, shape="hv", yhoverformat=",.0f")
        line(figure, "Mean", GREY, "dot", y=mean, yhoverformat=",.0f")
        floor, top = best.min(), max(best[0], np.median(mean) if len(mean) > 50 else mean.max())
        if exact:
            floor = counted_cost(exact) if exact.lower_bound is None else exact.lower_bound
            name = "The exact search's best" if exact.lower_bound is None else "Lower bound"
            line(figure, name, VERMILION, "dash", x=[0, len(best) - 1], y=[floor] * 2, yhoverformat=",.0f")
    else:
        bounded = result.gap is not None
        caption = (
            "The search goes over the project in several passes. The blue line is the cheapest schedule "
            "found so far, which may start above the chart. "
        )
        caption += (
            "No schedule can cost less than the dashed line, so where they meet the schedule is the cheapest."
            if bounded
            else "The dashed line estimates the least possible cost, but on this road it is not a proof."
        )
        figure = frame("Convergence of the search", caption, "Pass (number)", axis)
        best, floors = np.array(result.sweeps).T
        options: dict[str, Any] = {"x0": 1, "mode": "lines+markers", "yhoverformat": ",.0f"}
        line(figure, "Best schedule", BLUE, y=best, shape="hv", **options)
        name = "Lower bound" if bounded else "Estimated least cost"
        line(figure, name, VERMILION, "dash", y=floors, **options)
        floor = floors.min()
        top = min(best[0], best[-1] + max(best[-1] - floor, 100))
        figure.update_xaxes(dtick=1)
    room = max(10.0, 0.06 * (top - floor))
    return figure.update_yaxes(range=[floor - room, top + room], tickformat=",.0f")

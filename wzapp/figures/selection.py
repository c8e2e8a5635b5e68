"""Which figures a result's report draws. One that would show nothing is left out."""

from collections.abc import Callable, Iterator
from typing import Any

import plotly.graph_objects as go

from optimizer import Result, solve
from optimizer.settings import for_least_cost
from optimizer.studies.chart.windows import ClosureChart
from optimizer.studies.compare import Comparison
from optimizer.studies.finish import Finish
from optimizer.studies.frontier import Frontier
from optimizer.studies.rank import Ranking
from optimizer.studies.reproduce import Reproduction
from optimizer.studies.season import Season
from optimizer.studies.sweeps.sweep import Sweep
from wzapp.figures.costs import causes, convergence, distribution, items, ranking, shifts
from wzapp.figures.queues import NOTICEABLE, cumulative, queue, risk
from wzapp.figures.season import jobs_and_crews
from wzapp.figures.studies import chance_of_finishing, frontier, savings
from wzapp.figures.style import Timeline
from wzapp.figures.sweeps import sweep
from wzapp.figures.traffic import diversion, routes, schedule
from wzapp.figures.weekly import closed_lengths, closure_chart, heat_map, week
from wzsim.export.directions import directions_held, one_way
from wzsim.export.rates.sheet import RateSheet
from wzsim.readers.counts.profile import Counts
from wzsim.results import Evaluation, Priced, SystemOptimum
from wzsim.simulation.result import Simulation

WEEK = 168.0
LONGEST_DRAWN_WHOLE = 16 * 24.0  # hours; in a longer project, single days are too narrow to see
_ONE_FIGURE: dict[type, Callable[[Any], go.Figure]] = {
    Counts: week,
    Finish: chance_of_finishing,
    Frontier: frontier,
    Ranking: ranking,
    RateSheet: heat_map,
    Reproduction: savings,
    Season: jobs_and_crews,
    Sweep: sweep,
}


def of_study(study: object) -> list[go.Figure]:
    """A study's figures, which follow the first table of its summary. It may have none."""
    if isinstance(study, ClosureChart):
        drawn = [closed_lengths(study)] if study.lengths else []
        return drawn + [closure_chart(chart) for chart in (study, study.opposing) if chart and chart.windows]
    return [draw(study) for kind, draw in _ONE_FIGURE.items() if isinstance(study, kind)]


def of_traffic(analytic: Evaluation, simulation: Simulation | None) -> Iterator[go.Figure]:
    first, *others = directions_held(analytic)
    yield from _of_queue(analytic, simulation, first)
    if len(analytic.closures) > 1 and not simulation and analytic.forecast.chance_of_queue:
        yield risk(analytic)
    yield from _of_flows(analytic, first)
    for direction in others:
        yield from _of_queue(analytic, simulation, direction)
        yield from _of_flows(analytic, direction)


def in_brief(analytic: Evaluation) -> Iterator[go.Figure]:
    """The schedule in each direction, and its queue if it has one."""
    for direction in directions_held(analytic):
        yield schedule(analytic, direction)
        if _longest_queue(analytic, direction) >= 1:
            yield queue(analytic, direction=direction)


def _longest_queue(analytic: Evaluation, direction: str) -> float:
    if analytic.opposing_series is None:
        return analytic.longest_queue
    series = one_way(analytic, direction).series
    return float((series.queue - series.existing_queue).max())


def _of_queue(analytic: Evaluation, simulation: Simulation | None, direction: str) -> Iterator[go.Figure]:
    side = one_way(analytic, direction)
    if isinstance(analytic, SystemOptimum) and side.scenario.open_detour:
        yield _worst_week(diversion(analytic, direction), analytic, direction)
    yield _worst_week(schedule(analytic, direction), analytic, direction)
    if simulation or _longest_queue(analytic, direction) >= 0.5:
        yield _worst_week(queue(analytic, simulation, direction), analytic, direction)


def _of_flows(analytic: Evaluation, direction: str) -> Iterator[go.Figure]:
    side = one_way(analytic, direction)
    added = side.series.queue - side.series.existing_queue
    if not analytic.scenario.two_lane and added.max() >= NOTICEABLE:
        yield cumulative(analytic, direction)
    if side.scenario.open_detour:
        yield _worst_week(routes(analytic, direction), analytic, direction)


def _worst_week(figure: go.Figure, both_ways: Evaluation, direction: str) -> go.Figure:
    """Zoom a long project's figure in on the week around its longest delay."""
    result = one_way(both_ways, direction)
    if result.duration > LONGEST_DRAWN_WHOLE:
        starts = {closure.start for closure in result.closures}
        met = (activity for activity in both_ways.activities if activity.start in starts)
        worst = max(met, key=lambda activity: activity.longest_delay)
        start = max(
            result.closures[0].start - 4, min(worst.start - WEEK / 2, result.closures[-1].end + 4 - WEEK)
        )
        Timeline(result.scenario.clock).draw(figure, max(0.0, start), max(0.0, start) + WEEK)
        note = " Shown is the week with the longest delay. On screen, double-click to see the whole project."
        figure.layout.meta = {"caption": figure.layout.meta["caption"] + note}
    return figure


def of_costs(
    result: Priced | Comparison, analytic: Evaluation, simulation: Simulation | None
) -> Iterator[go.Figure]:
    if simulation:
        yield items({"Deterministic": analytic, "Simulated": simulation})
    if isinstance(result, Comparison):
        yield causes(result)
        if len(result.by_arrivals) > 2:
            yield shifts(result)
    if isinstance(result, Result) and (trial := result.trial):
        yield distribution({"This schedule": trial.winner, "Best for the mean traffic": trial.deterministic})
    elif simulation and simulation.replications > 1:
        yield distribution(simulation, analytic)


def of_search(result: Result | None) -> Iterator[go.Figure]:
    if result and (result.history or len(result.sweeps) > 1):
        has_rival = result.history and not result.trial and not result.interrupted
        yield convergence(result, solve(for_least_cost(result.scenario), time_limit=3) if has_rival else None)

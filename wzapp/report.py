"""A result as one HTML file that needs no network."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

import jinja2
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

import wzsim
from optimizer import Result, solve
from optimizer.studies.compare import Comparison
from optimizer.studies.frontier import Frontier
from optimizer.studies.reproduce import Reproduction
from optimizer.studies.sweep import Sweep
from optimizer.studies.windows import ClosureChart
from wzapp import figures
from wzapp.figures.costs import causes
from wzapp.figures.diversion import diversion
from wzapp.figures.studies import savings
from wzapp.replay import replay_data
from wzapp.view import Block, Grid, Headline
from wzsim.results import Priced, SystemOptimum
from wzsim.scenario.dump import scenario_toml
from wzsim.schedule.csv_file import schedule_csv
from wzsim.simulation.result import Simulation

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("wzapp"), autoescape=True, trim_blocks=True, lstrip_blocks=True
)
_ONE_FIGURE: dict[type, Any] = {
    Sweep: figures.sweep,
    Frontier: figures.frontier,
    ClosureChart: figures.closure_chart,
    Reproduction: savings,
}


def report(result: Any, title: str, blocks: Iterable[Block], command: str | None = None) -> str:
    """The page: the recommendation, the figures, the other tables, and what is needed to repeat it."""
    blocks = list(blocks)
    cut = next((index + 1 for index, block in enumerate(blocks) if isinstance(block, Grid)), len(blocks))
    lead, details = blocks[:cut], blocks[cut:]
    if details and isinstance(details[-1], Headline):  # a conclusion belongs with the recommendation
        lead.insert(1, details.pop().text)  # type: ignore[union-attr]
    priced, simulation = _priced(result), _simulation(result)
    trips = simulation.worst_trips() if simulation and simulation.vehicles else None
    drawn = list(_figures(result, priced, simulation))
    replay = None
    if simulation and trips is not None and len(trips) and trips["delay"].any():
        drawn.append(figures.paths(simulation, trips))
        replay = replay_data(simulation, trips)
    inputs = {"Command": command} if command else {}
    if scenario := getattr(priced or result, "scenario", None):
        inputs["Scenario, with every setting applied"] = scenario_toml(scenario)
    if priced:
        inputs["Schedule"] = schedule_csv(priced.schedule, priced.scenario)
    return TEMPLATES.get_template("report.html").render(
        title=title,
        lead=lead,
        details=details,
        figures=[json.loads(figure.to_json()) for figure in drawn],
        replay=replay,
        inputs=inputs,
        version=wzsim.__version__,
        seed=getattr(simulation or result, "seed", None),
        plotly=get_plotlyjs(),
    )


def _priced(result: Any) -> Priced | None:
    return (
        result.analytic if isinstance(result, Comparison) else result if isinstance(result, Priced) else None
    )


def _simulation(result: Any) -> Simulation | None:
    if isinstance(result, Comparison):
        return result.random
    if isinstance(result, Result) and result.trial:
        return result.trial.winner
    return result if isinstance(result, Simulation) else None


def _figures(result: Any, priced: Priced | None, simulation: Simulation | None) -> Iterator[go.Figure]:
    if priced is None:
        yield _ONE_FIGURE.get(type(result), figures.week)(result)
        return
    analytic = wzsim.evaluate(priced.scenario, priced.schedule) if isinstance(priced, Simulation) else priced
    if isinstance(priced, SystemOptimum):
        yield diversion(priced)
    yield figures.schedule(analytic)
    yield figures.queue(analytic, simulation)
    if not priced.scenario.two_lane and (priced.series.queue - priced.series.existing_queue).max() >= 1:
        yield figures.cumulative(priced)
    if priced.scenario.open_detour:
        yield figures.routes(priced)
    yield figures.items({"Deterministic": analytic, "Simulated": simulation} if simulation else priced)
    if isinstance(result, Comparison):
        yield causes(result)
    if isinstance(result, Result) and result.trial:
        yield figures.distribution(
            {"This schedule": result.trial.winner, "Deterministic optimum": result.trial.deterministic}
        )
    elif simulation and simulation.replications > 1:
        yield figures.distribution(simulation, analytic)
    if isinstance(priced, Result) and (priced.history or priced.sweeps):
        has_rival = priced.history and not priced.trial and not priced.interrupted
        yield figures.convergence(priced, solve(priced.scenario, time_limit=3) if has_rival else None)

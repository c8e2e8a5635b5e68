"""A schedule's risk, by its forecast. Where a simulation is the result, its own chances stand instead."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from wzapp.summaries import sampling
from wzapp.summaries.cautions import estimated_capacity
from wzapp.summaries.pricings import Pricings
from wzapp.view import Block, dollars, grid_of, queue_text, whole
from wzsim.forecast.statement import LEFT_OUT_OF_RUNS, LIMITS, chance_text, risk_statement
from wzsim.results import Evaluation
from wzsim.scenario.checked import Scenario
from wzsim.scenario.wording import limit_text

if TYPE_CHECKING:
    from wzsim.simulation.result import Simulation

CHANCE = "Chance of exceeding"


def risk(priced: Pricings) -> Iterator[Block]:
    """Which closures may queue and how badly, what to measure, and what is assumed."""
    plan, analytic, simulation, _ = priced
    if simulation:
        yield from _simulated(simulation, analytic)
    elif analytic:
        yield from _forecast(analytic)
    yield from estimated_capacity(plan.scenario)
    if analytic:
        yield from _if_nobody_left(analytic)


def side_by_side(label: str, names: Sequence[str], results: Sequence[Evaluation]) -> Block:
    """Several schedules' chances of a queue and of exceeding each limit. `label` heads their `names`."""
    forecasts = [result.forecast for result in results]
    columns = {label: names, "A queue": [chance_text(forecast.chance_of_queue) for forecast in forecasts]}
    for key in LIMITS:
        chances = [forecast.chance_over_limit.get(key) for forecast in forecasts]
        if any(chance is not None for chance in chances):
            columns[f"Exceeding {key.removeprefix('max_')} limit"] = list(map(chance_text, chances))
    return grid_of("Chance that it happens at least once in the project", columns)


def _figures(scenario: Scenario, vehicles: float, length: float | None, minutes: float) -> list[str]:
    return [queue_text(vehicles, length, scenario.length_unit), f"{minutes:.1f} min"]


def _with_mean_traffic(result: Evaluation) -> list[str]:
    return _figures(result.scenario, result.longest_queue, result.queue_length, result.longest_delay)


def _forecast(result: Evaluation) -> Iterator[Block]:
    statement = risk_statement(result)
    names, ranges, limits, chances = zip(*statement.outlooks, strict=True)
    columns = {
        "": names,
        "Mean traffic": [*_with_mean_traffic(result), dollars(result.cost.road_user)],
        "Good to bad day": ranges,
    }
    if any(limits):
        columns |= {"Limit": limits, CHANCE: chances}
    yield statement.queues
    yield grid_of("Queue and delay at the closures", columns)
    yield statement.to_measure


def _simulated(simulation: "Simulation", analytic: Evaluation | None) -> Iterator[Block]:
    scenario, columns = simulation.scenario, {"": ["Longest queue", "Longest delay"]}
    if analytic:
        columns["Mean traffic"] = _with_mean_traffic(analytic)
    # The mean of a longest queue is ruled by rare jams, so percentiles stand here.
    shares = {"Typical run": 50}
    if simulation.replications >= 20:
        shares["Worst run in 20"] = 95
    for name, share in shares.items():
        found = {key: float(np.percentile(values, share)) for key, values in simulation.samples.items()}
        columns[name] = _figures(
            scenario, found["longest_queue"], found.get("queue_length"), found["longest_delay"]
        )
    if chances := simulation.chance_over_limit:
        columns["Limit"] = [limit_text(scenario, key) or "" for key in LIMITS]
        columns[CHANCE] = [
            sampling.brief_chance(simulation, chances[key]) if key in chances else "" for key in LIMITS
        ]
    yield grid_of("Queue and delay at the closures", columns)
    runs = "was one" if simulation.replications == 1 else f"were {simulation.replications:,}"
    yield f"Each run simulates all the closures, and there {runs}. {LEFT_OUT_OF_RUNS}"


def _if_nobody_left(result: Evaluation) -> Iterator[str]:
    if not (worst := result.if_nobody_left):
        return
    if not round(result.avoided_vehicles):
        yield "With the mean traffic no driver gives up, so the longest queue is the same if nobody leaves."
        return
    queue = f"hold {whole(worst.longest_queue)} vehicles"
    if worst.queue_length is not None:
        queue = f"reach back {worst.queue_length:.2f} {result.scenario.length_unit}"
    yield (
        f"With the mean traffic, {whole(result.avoided_vehicles)} drivers give up and go another way. If "
        f"nobody left, the longest queue would {queue}. Place the warning signs by that."
    )

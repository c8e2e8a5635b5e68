"""Price a schedule vehicle by vehicle."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from wzsim.analytic.evaluate import evaluate
from wzsim.results import SERIES, Series
from wzsim.road.costs import delay_cost, delay_dollars
from wzsim.scenario.model import Scenario
from wzsim.schedule.closures import Closure
from wzsim.schedule.work import plan_work
from wzsim.simulation.experiment import MAX_REPLICATIONS, Experiment, build_experiment
from wzsim.simulation.result import Simulation
from wzsim.support.errors import check_count
from wzsim.support.progress import Progress, silent

if TYPE_CHECKING:
    from wzsim.simulation.drivers import Driver

# By engine: vehicles to simulate by default, and the fewest and most replications to make of them.
_DEFAULTS = {"simpy": (1e6, 2, 10), "compiled": (2e8, 30, 1000)}
_VEHICLES_A_TASK = {"simpy": 5e4, "compiled": 3e6}
_BAND_REPLICATIONS = 1000


class Workers(Protocol):
    """Whatever runs tasks and returns their answers in order: `optimizer.Pool`, or an executor."""

    def map(self, function: Callable[[Any], Any], tasks: Sequence[Any], /) -> Iterator[Any]: ...


def simulate(
    scenario: Scenario,
    schedule: Iterable[Closure],
    *,
    arrivals: str = "poisson",
    replications: int | None = None,
    engine: str = "simpy",
    driver: "type[Driver] | None" = None,
    seed: int = 0,
    pool: Workers | None = None,
    progress: Progress = silent,
) -> Simulation:
    """What a schedule costs when each vehicle arrives, chooses its route and queues on its own.

    `arrivals` is "poisson" or "even". `engine` is "simpy", which takes a subclass of `Driver`, or
    "compiled", which gives the built-in driver's same trips far faster. Left out, `replications` is as
    many as take some seconds, or one where nothing is random.
    `pool` spreads them over cores, and changes no result.
    """
    return replicate(
        build_experiment(scenario, arrivals, engine, driver, seed), schedule, replications, pool, progress
    )


def replicate(
    experiment: Experiment,
    schedule: Iterable[Closure],
    replications: int | None,
    pool: Workers | None,
    progress: Progress,
) -> Simulation:
    """Run an experiment's first so many replications."""
    scenario, engine = experiment.scenario, experiment.engine
    road, analytic = experiment.road, evaluate(scenario, schedule)
    plan = plan_work(scenario, road, analytic.schedule)
    lengths = np.full(math.ceil(analytic.series.end[-1] / road.step - 1e-9), np.nan)
    lengths[: plan.intervals * road.stride] = plan.closed_lengths().repeat(road.stride)
    vehicles = max(
        1.0, float((road.steps["demand"] + road.steps["opposing"]).mean()) * len(lengths) * road.step
    )
    if replications is None:
        replications = _default_replications(experiment, vehicles)
    check_count("replications", replications, 1, MAX_REPLICATIONS)

    size = int(np.clip(_VEHICLES_A_TASK[engine] / vehicles, 1, 100))
    tasks = [range(first, min(first + size, replications)) for first in range(0, replications, size)]
    parts, queues, sums = [], [], np.zeros((len(lengths), len(SERIES.names or ())))
    replace(experiment, driver=None).tally(np.full(1, np.nan), [0])  # compile before any worker starts
    answers = (pool.map if pool else map)(partial(experiment.tally, lengths), tasks)
    for task, (part, rows) in zip(tasks, answers, strict=True):
        progress("Simulating", task.stop / replications)
        parts.append(part)
        sums += rows.view(float).reshape(len(task), *sums.shape).sum(axis=0)
        queues.append(rows["queue"][: max(0, _BAND_REPLICATIONS - task.start)].copy())

    totals: Any = np.concatenate(parts)
    hours = totals["queuing"], totals["moving"], totals["detour"]
    samples: dict[str, Any] = {"total": plan.cost.total + delay_dollars(road.prices, *hours)}
    samples |= {name: totals[name] for name in ("longest_queue", "longest_delay", "diverted", "vehicles")}
    spacing = scenario.queue_length(1)
    if spacing is not None:
        samples["queue_length"] = totals["reach"] * spacing
    low, high = np.percentile(np.concatenate(queues), [5, 95], axis=0)
    return Simulation(
        scenario=scenario,
        closures=plan.closures,
        cost=plan.cost + delay_cost(road.prices, *(float(each.mean()) for each in hours)),
        diverted_vehicles=float(totals["diverted"].mean()),
        queued_hours=float(totals["queuing"].mean()),
        violations=analytic.violations,
        series=Series.of(
            (sums / replications).view(SERIES)[:, 0],
            road.step,
            has_detour=bool(scenario.open_detour),
            spacing=spacing,
        ),
        arrivals=experiment.arrivals,
        engine=engine,
        seed=experiment.seed,
        vehicles=float(totals["vehicles"].mean()),
        queue_band=(low, high),
        samples=samples,
        _experiment=experiment,
        _lengths=lengths,
    )


def _default_replications(experiment: Experiment, vehicles: float) -> int:
    scenario = experiment.scenario
    steady = not any(dict(scenario.variability).values()) and scenario.drivers.perception_sd == 0
    if experiment.arrivals == "even" and steady and scenario.drivers.informed == 1 and not experiment.driver:
        return 1
    budget, fewest, most = _DEFAULTS[experiment.engine]
    return int(np.clip(budget / vehicles, fewest, most))

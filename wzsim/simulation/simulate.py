"""Price a schedule vehicle by vehicle."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from wzsim.analytic.evaluate import evaluate
from wzsim.results import SERIES, Evaluation, Series
from wzsim.road.arrays import Records
from wzsim.road.costs import user_cost, user_dollars
from wzsim.scenario.model import Scenario
from wzsim.schedule.closures import Closure
from wzsim.schedule.work import Plan, plan_work
from wzsim.simulation.experiment import MAX_REPLICATIONS, Experiment, build_experiment
from wzsim.simulation.result import Simulation
from wzsim.simulation.statistics import FEWEST_TO_TRUST
from wzsim.simulation.tally import mean_usage, usage_by_replication
from wzsim.support.errors import check_count
from wzsim.support.progress import Progress, portion, silent

if TYPE_CHECKING:
    from wzsim.simulation.drivers import Driver

# By engine: vehicles to simulate by default, and the fewest and most replications to make of them.
_DEFAULTS = {"simpy": (1e6, 2, FEWEST_TO_TRUST), "compiled": (2e8, FEWEST_TO_TRUST, 1000)}
_SIMPY_VEHICLES = 350_000  # SimPy drives about so many in 20 s
_VEHICLES_A_TASK = {"simpy": 2e3, "compiled": 3e6}  # about 0.1 s, which repays sending it to a worker
_BAND_REPLICATIONS = 1000
_Tallies = tuple[Records, Records, Records]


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
    experiment = build_experiment(scenario, arrivals, engine, driver, seed)
    return replicate(experiment, [schedule], replications, pool, progress)[0]


def suitable_engine(scenario: Scenario, schedule: Iterable[Closure], replications: int | None) -> str:
    """SimPy if it can run ten replications, or as many more as are asked for, in about 20 s.

    That is judged from the number of vehicles, so every machine chooses alike.
    """
    experiment = build_experiment(scenario, "poisson", "compiled", None, 0)
    vehicles = experiment.mean_vehicles(_steps(experiment, evaluate(scenario, schedule))).sum()
    return "simpy" if vehicles * max(FEWEST_TO_TRUST, replications or 0) <= _SIMPY_VEHICLES else "compiled"


class _Replications(NamedTuple):
    """One schedule's replications, laid out as tasks."""

    analytic: Evaluation
    plan: Plan
    closed: Records
    starts: list[int]
    tasks: list[range]


def replicate(
    experiment: Experiment,
    schedules: Sequence[Iterable[Closure]],
    replications: int | None,
    pool: Workers | None,
    progress: Progress,
) -> list[Simulation]:
    """Run an experiment's first so many replications of each schedule, all in one batch."""
    jobs = [_lay_out(experiment, schedule, replications) for schedule in schedules]
    no_closure = Plan((), 1).by_step(experiment.road)
    replace(experiment, driver=None).tally(no_closure, [0], [0])  # compile before any worker starts
    tally = partial(_tally, experiment, [(job.closed, job.starts) for job in jobs])
    tasks = [(index, task) for index, job in enumerate(jobs) for task in job.tasks]
    answers = iter((pool.map if pool else map)(tally, tasks))
    return [
        _gather(experiment, job, answers, portion(progress, index / len(jobs), (index + 1) / len(jobs)))
        for index, job in enumerate(jobs)
    ]


def _lay_out(experiment: Experiment, schedule: Iterable[Closure], replications: int | None) -> _Replications:
    road = experiment.road
    analytic = evaluate(experiment.scenario, schedule)
    plan = plan_work(experiment.scenario, road, analytic.schedule)
    closed = plan.by_step(road, _steps(experiment, analytic))
    starts = [spell.start * road.stride for spell in plan.spells if spell.closure]
    vehicles = max(1.0, float(experiment.mean_vehicles(len(closed)).sum()))
    if replications is None:
        replications = _default_replications(experiment, vehicles)
    check_count("replications", replications, 1, MAX_REPLICATIONS)
    size = int(np.clip(_VEHICLES_A_TASK[experiment.engine] / vehicles, 1, 100))
    tasks = [range(first, min(first + size, replications)) for first in range(0, replications, size)]
    return _Replications(analytic=analytic, plan=plan, closed=closed, starts=starts, tasks=tasks)


def _tally(
    experiment: Experiment, closures: list[tuple[Records, list[int]]], task: tuple[int, range]
) -> _Tallies:
    index, replications = task
    return experiment.tally(*closures[index], replications)


def _gather(
    experiment: Experiment, job: _Replications, answers: Iterator[_Tallies], progress: Progress
) -> Simulation:
    """From the next answers, one for each of the job's tasks."""
    analytic, plan, closed, starts, tasks = job
    scenario = experiment.scenario
    road = experiment.road
    replications = tasks[-1].stop
    parts = []
    peak_parts = []
    queues = []
    sums = np.zeros((len(closed), SERIES.itemsize // 8))
    for task in tasks:
        part, rows, peaks = next(answers)
        progress("Simulating", task.stop / replications)
        parts.append(part)
        peak_parts.append(peaks)
        sums += rows.view(float).reshape(len(task), *sums.shape).sum(axis=0)
        queues.append(rows["queue"][: max(0, _BAND_REPLICATIONS - task.start)].copy())

    totals: Any = np.concatenate(parts)
    usage = mean_usage(totals)
    samples: dict[str, Any] = {
        "total": plan.cost.total + user_dollars(road.prices, usage_by_replication(totals))
    }
    peaks = np.concatenate(peak_parts)
    spacing = scenario.queue_length(1)
    by_closure = {"longest_delay": peaks["longest_delay"]}
    samples |= {"longest_queue": totals["longest_queue"], "longest_delay": peaks["longest_delay"].max(axis=1)}
    samples |= {name: totals[name] for name in ("diverted", "vehicles")}
    by_detour = dict(zip(experiment.detours, totals["diverted_by_route"].T, strict=False))
    if len(by_detour) > 1:
        samples |= {f"diverted: {name}": vehicles for name, vehicles in by_detour.items()}
    if scenario.drivers.patience or usage.avoided_vehicles:
        samples["avoided"] = totals["avoided_vehicles"]
    if spacing is not None:
        by_closure["queue_length"] = peaks["reach"] * spacing
        samples["queue_length"] = by_closure["queue_length"].max(axis=1)
    low, high = np.percentile(np.concatenate(queues), [5, 95], axis=0)
    return Simulation(
        scenario=scenario,
        closures=plan.closures,
        cost=plan.cost + user_cost(road.prices, usage),
        diverted_vehicles=usage.diverted,
        diverted_by_detour={name: float(vehicles.mean()) for name, vehicles in by_detour.items()},
        avoided_vehicles=usage.avoided_vehicles,
        queued_hours=usage.queuing,
        violations=analytic.violations,
        series=Series.of(
            (sums / replications).view(SERIES)[:, 0],
            road.step,
            has_detour=bool(experiment.detours),
            detours=experiment.detours,
            spacing=spacing,
        ),
        arrivals=experiment.arrivals,
        engine=experiment.engine,
        seed=experiment.seed,
        vehicles=float(totals["vehicles"].mean()),
        queue_band=(low, high),
        samples=samples,
        _experiment=experiment,
        _closed=closed,
        _by_closure={name: values[:, : len(starts)] for name, values in by_closure.items()},
    )


def _steps(experiment: Experiment, analytic: Evaluation) -> int:
    """To the horizon's end, or to that of the mean day's last queue."""
    return math.ceil(analytic.series.end[-1] / experiment.road.step - 1e-9)


def _default_replications(experiment: Experiment, vehicles: float) -> int:
    if not experiment.is_random:
        return 1
    budget, fewest, most = _DEFAULTS[experiment.engine]
    return int(np.clip(budget / vehicles, fewest, most))

"""Price a schedule vehicle by vehicle."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from wzsim.analytic.evaluate import evaluate
from wzsim.results import Evaluation
from wzsim.road.arrays import Floats, Records
from wzsim.road.costs import user_cost, user_dollars
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.derived import detour_names, open_detours
from wzsim.schedule.closures import Closure, checked_schedule
from wzsim.schedule.work import Plan, plan_work
from wzsim.series import SERIES, Series
from wzsim.simulation.arrivals.kinds import GivenArrivals
from wzsim.simulation.experiment import MAX_REPLICATIONS, Experiment, build_experiment, first_steps
from wzsim.simulation.legs import Leg, legs_of, tally
from wzsim.simulation.measures.statistics import FEWEST_TO_TRUST
from wzsim.simulation.measures.tally import PEAKS, added_up, mean_usage, usage_by_replication
from wzsim.simulation.result import Simulation
from wzsim.support.arguments import check_types
from wzsim.support.errors import check_count
from wzsim.support.progress import Progress, portion, silent

if TYPE_CHECKING:
    from wzsim.simulation.agents.drivers import Driver
    from wzsim.simulation.agents.highway import Highway

# By engine: vehicles to simulate by default, and the fewest and most replications to make of them.
_DEFAULTS = {"simpy": (1e6, 2, FEWEST_TO_TRUST), "compiled": (2e8, FEWEST_TO_TRUST, 1000)}
_SIMPY_VEHICLES = 350_000  # SimPy drives about so many in 15 s
_VEHICLES_A_TASK = {"simpy": 2e3, "compiled": 3e6}  # about 0.1 s, which repays sending it to a worker
_MANY_TASKS = 256  # past so many, tasks grow up to fivefold, or sending them would keep many workers waiting
_BAND_REPLICATIONS = 1000
_Tallies = tuple[Records, Floats, Floats, Records]  # totals, the sum of the series, the band's queues, peaks


@runtime_checkable
class Workers(Protocol):
    """Whatever runs tasks and returns their answers in order: `optimizer.Pool`, or an executor."""

    def map(self, function: Callable[[Any], Any], tasks: Sequence[Any], /) -> Iterator[Any]: ...


def simulate(
    scenario: Scenario,
    schedule: Iterable[Closure],
    *,
    arrivals: GivenArrivals = "poisson",
    replications: int | None = None,
    engine: str = "simpy",
    driver: "type[Driver] | None" = None,
    model: "type[Highway] | None" = None,
    seed: int = 0,
    pool: Workers | None = None,
    progress: Progress = silent,
) -> Simulation:
    """What a schedule costs when each vehicle arrives, chooses its route and queues on its own.

    `arrivals` is "poisson", "even", "bunched", the path of a table of measured times, or a function
    `f(rng, even)`, which gets a seeded NumPy generator and the hours of even arrivals, and returns hours.
    `engine` is "simpy", which takes a subclass of `Driver`, or
    "compiled", which gives the built-in driver's same trips far faster. Left out, `replications` is as
    many as take some seconds, or one where nothing is random.
    `seed` fixes the traffic, so that every schedule meets the same. `pool` spreads the replications over
    cores, and changes no result. `progress` is called with a stage's name and the share that is done.
    `model` is a subclass of `Highway`, for a road of your own on the SimPy engine.
    Returns a `Simulation`, whose costs are in dollars.
    """
    check_types(simulate, locals())
    experiment = build_experiment(scenario, arrivals, engine, driver, seed)
    if model is not None:
        experiment = experiment.with_model(model)
    return replicate(experiment, [schedule], replications, pool, progress)[0]


def suitable_engine(scenario: Scenario, schedule: Iterable[Closure], replications: int | None) -> str:
    """SimPy if it can run ten replications, or as many more as are asked for, in about 15 s.

    That is judged from the number of vehicles, so every machine chooses alike.
    """
    experiment = build_experiment(scenario, "poisson", "compiled", None, 0)
    vehicles = _mean_vehicles(_lay_out(experiment, schedule, 1).roadways)
    return "simpy" if vehicles * max(FEWEST_TO_TRUST, replications or 0) <= _SIMPY_VEHICLES else "compiled"


class _Closures(NamedTuple):
    """A schedule as one roadway meets it."""

    legs: list[Leg]
    detours: tuple[str, ...]  # the names of all its routes
    numbers: list[int]  # of the closures that hold it up, from 0
    starts: list[int]  # their first steps


class _Measured(NamedTuple):
    """One roadway in all the replications."""

    totals: Records  # [replication, leg]
    peaks: Records  # [replication, closure]
    series: Series
    queue_band: tuple[Floats, Floats]


class _Replications(NamedTuple):
    """One schedule's replications, laid out as tasks."""

    analytic: Evaluation
    plan: Plan
    roadways: list[_Closures]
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
    no_closure = legs_of(replace(experiment, driver=None, model=None), Plan((), 1), 0)[0]
    tally(no_closure, no_closure[0].roadway.detours, [0], [0])  # compile before any worker starts
    run = experiment.for_pool(partial(_tally, [job.roadways for job in jobs]))
    tasks = [
        (index, roadway, task)
        for index, job in enumerate(jobs)
        for roadway in range(len(job.roadways))
        for task in job.tasks
    ]
    answers = iter((pool.map if pool else map)(run, tasks))
    return [
        _gather(experiment, job, answers, portion(progress, index / len(jobs), (index + 1) / len(jobs)))
        for index, job in enumerate(jobs)
    ]


def _lay_out(experiment: Experiment, schedule: Iterable[Closure], replications: int | None) -> _Replications:
    analytic = evaluate(experiment.scenario, checked_schedule(experiment.scenario, schedule))
    plan = plan_work(experiment.scenario, experiment.road, analytic.schedule)
    roadways = []
    for legs in legs_of(experiment, plan, _steps(experiment, analytic)):
        direction = legs[0].roadway.direction
        starts = first_steps(plan, direction)
        detours = tuple(detour_names(experiment.scenario, direction))
        roadways.append(_Closures(legs, detours, numbers=list(starts), starts=list(starts.values())))
    vehicles = max(1.0, _mean_vehicles(roadways))
    if replications is None:
        replications = _default_replications(experiment, vehicles)
    check_count("replications", replications, 1, MAX_REPLICATIONS)
    fewest = _VEHICLES_A_TASK[experiment.engine] / vehicles
    size = int(np.clip(np.clip(replications / _MANY_TASKS, fewest, 5 * fewest), 1, 100))
    tasks = [range(first, min(first + size, replications)) for first in range(0, replications, size)]
    return _Replications(analytic=analytic, plan=plan, roadways=roadways, tasks=tasks)


def _tally(schedules: list[list[_Closures]], task: tuple[int, int, range]) -> _Tallies:
    index, roadway, replications = task
    closures = schedules[index][roadway]
    totals, rows, peaks = tally(closures.legs, closures.detours, closures.starts, replications)
    sums = rows.view(float).reshape(*rows.shape, -1).sum(axis=0)
    return totals, sums, rows["queue"][: max(0, _BAND_REPLICATIONS - replications.start)].copy(), peaks


def _measure(
    closures: _Closures, job: _Replications, answers: Iterator[_Tallies], progress: Progress
) -> _Measured:
    """Sum up one roadway from the next `answers`, one for each of the job's tasks."""
    replications = job.tasks[-1].stop
    totals = []
    queues = []
    peaks = np.zeros((replications, max(1, len(job.plan.closures))), dtype=PEAKS)
    sums = np.zeros((closures.legs[-1].end, SERIES.itemsize // 8))
    for task in job.tasks:
        part, summed, in_band, by_closure = next(answers)
        progress("Simulating", task.stop / replications)
        totals.append(part)
        peaks[task.start : task.stop, closures.numbers] = by_closure[:, : len(closures.numbers)]
        sums += summed
        queues.append(in_band)
    low, high = np.percentile(np.concatenate(queues), [5, 95], axis=0)
    series = Series.of(
        (sums / replications).view(SERIES)[:, 0],
        closures.legs[0].roadway.road.step,
        has_detour=bool(closures.detours),
        detours=closures.detours,
        spacing=1.0,
    )
    return _Measured(totals=np.concatenate(totals), peaks=peaks, series=series, queue_band=(low, high))


def _spills_back(scenario: Scenario, closures: _Closures, plan: Plan, peaks: Records) -> Records | None:
    """By replication, whether a queue passes an exit. A full closure's starts there, and is left out."""
    direction = closures.legs[0].roadway.direction
    numbers = [number for number in closures.numbers if plan.closures[number].kind != "full"]
    if not closures.detours or scenario.queue_length(1) is None or (plan.closures and not numbers):
        return None
    detours = (open_detours(scenario_at(scenario, plan.closures[number]), direction) for number in numbers)
    exits = [min((detour.upstream for detour in own.values()), default=math.inf) for own in detours]
    return (peaks["reach"][:, numbers] > np.array(exits) - 1e-9).any(axis=1)


def _gather(
    experiment: Experiment, job: _Replications, answers: Iterator[_Tallies], progress: Progress
) -> Simulation:
    """A schedule's result from the next `answers`. A closure has its worse roadway's queue and delay."""
    scenario = experiment.scenario
    plan = job.plan
    measured: list[_Measured] = []
    by_detour: dict[str, Floats] = {}
    spills = []
    for index, closures in enumerate(job.roadways):
        share = portion(progress, index / len(job.roadways), (index + 1) / len(job.roadways))
        found = _measure(closures, job, answers, share)
        measured.append(found)
        by_detour |= {name: np.zeros(len(found.totals)) for name in closures.detours}
        for leg, own in zip(closures.legs, found.totals.T, strict=True):
            for name, vehicles in zip(leg.roadway.detours, own["diverted_by_route"].T, strict=False):
                by_detour[name] += vehicles
        if (spilt := _spills_back(scenario, closures, plan, found.peaks)) is not None:
            spills.append(spilt)

    by_leg = [added_up(own) for own in np.stack([roadway.totals for roadway in measured]).transpose(2, 0, 1)]
    priced = [(leg.roadway.road.prices, own) for leg, own in zip(job.roadways[0].legs, by_leg, strict=True)]
    totals: Any = added_up(by_leg)
    usage = mean_usage(totals)
    peaks = np.stack([roadway.peaks for roadway in measured])
    by_closure = {"longest_delay": peaks["longest_delay"].max(axis=0)}
    samples: dict[str, Any] = {
        "total": plan.cost.total
        + sum(user_dollars(prices, usage_by_replication(own)) for prices, own in priced),
        "longest_queue": totals["longest_queue"],
        "longest_delay": by_closure["longest_delay"].max(axis=1),
        "diverted": totals["diverted"],
        "vehicles": totals["vehicles"],
    }
    if len(by_detour) > 1:
        samples |= {f"diverted: {name}": vehicles for name, vehicles in by_detour.items()}
    if scenario.drivers.patience or usage.avoided_vehicles:
        samples["avoided"] = totals["avoided_vehicles"]
    if scenario.queue_length(1) is not None:
        by_closure["queue_length"] = peaks["reach"].max(axis=0)
        samples["queue_length"] = by_closure["queue_length"].max(axis=1)
    main, *opposing = measured
    return Simulation(
        scenario=scenario,
        closures=plan.closures,
        ramp_closures=plan.ramp_closures,
        cost=sum((user_cost(prices, mean_usage(own)) for prices, own in priced), plan.cost),
        diverted_vehicles=usage.diverted,
        diverted_by_detour={name: float(vehicles.mean()) for name, vehicles in by_detour.items()},
        avoided_vehicles=usage.avoided_vehicles,
        queued_hours=usage.queuing,
        violations=job.analytic.violations,
        series=main.series,
        opposing_series=opposing[0].series if opposing else None,
        arrivals=experiment.arrivals.name,
        engine=experiment.engine,
        seed=experiment.seed,
        vehicles=float(totals["vehicles"].mean()),
        queue_band=main.queue_band,
        opposing_queue_band=opposing[0].queue_band if opposing else None,
        samples=samples,
        _experiment=experiment,
        _legs=[closures.legs for closures in job.roadways],
        _by_closure={name: values[:, : len(plan.closures)] for name, values in by_closure.items()},
        _spills_back=np.any(spills, axis=0) if spills else None,
    )


def _steps(experiment: Experiment, analytic: Evaluation) -> int:
    """To the horizon's end, or to that of the mean day's last queue."""
    end = max(series.end[-1] for series in (analytic.series, analytic.opposing_series) if series is not None)
    return math.ceil(end / experiment.road.step - 1e-9)


def _mean_vehicles(roadways: list[_Closures]) -> float:
    legs = (leg for roadway in roadways for leg in roadway.legs)
    return sum(float(leg.roadway.mean_vehicles(leg.end)[leg.first :].sum()) for leg in legs)


def _default_replications(experiment: Experiment, vehicles: float) -> int:
    if not experiment.is_random:
        return 1
    budget, fewest, most = _DEFAULTS[experiment.engine]
    return int(np.clip(budget / vehicles, fewest, most))

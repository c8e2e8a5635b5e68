"""Replications that searches ask for, gathered into batches and cut into tasks for the workers."""

import math
from collections.abc import Generator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from optimizer.parallel.pool import Pool
from optimizer.stochastic.limits_exceeded import costs_and_passing
from wzsim.road.arrays import OPEN, Floats
from wzsim.scenario.corridor import is_corridor
from wzsim.schedule.closures import Schedule
from wzsim.schedule.work import Plan, plan_work
from wzsim.simulation.experiment import Experiment
from wzsim.simulation.legs import road_user_costs
from wzsim.support import stopwatch

BATCH_SHARE = 0.01  # about how much of a search one batch is, by which the pool judges whether to start Ray
# By engine: the vehicles that it drives in the time that a task takes to send, and the most in a task.
SENDING_VEHICLES = {"simpy": 30, "compiled": 3e4}
MOST_VEHICLES = {"simpy": 5e3, "compiled": 3e7}
LAST_TASKS = 1 / 6  # of those most vehicles, in each task at the end of a long batch
SECONDS_A_VEHICLE = {"simpy": 5e-5, "compiled": 2e-8}  # until a batch has been timed
LONGEST_SLICE = 5.0  # seconds between two looks at the clock, where there is a deadline


class Order(NamedTuple):
    """Each of these schedules on each of these replications."""

    schedules: list[Schedule]
    replications: range
    may_need: int = 0
    """How many more replications may be asked for next. Idle workers start on them."""
    deadline: float = math.inf
    """By `stopwatch`. Replications that would not be done by then are left out."""


Outcome = TypeVar("Outcome")
Search = Generator[list[Order], list[Floats], Outcome]
"""Yields its orders, is sent their `outcomes`, and at last returns what it found."""


class Batches:
    """Runs orders on a pool, and learns their pace so as to keep their deadlines."""

    def __init__(self, experiment: Experiment, pool: Pool) -> None:
        self.experiment = experiment
        self.pool = pool
        self._flow = mean_flow(experiment)
        self._pace = SECONDS_A_VEHICLE[experiment.engine]

    def compile(self, schedule: Schedule) -> None:
        """Compile the kernels before any worker starts, on the briefest closure and without SimPy."""
        brief = replace(schedule[0], start=0.0, end=self.experiment.road.interval)
        outcomes(replace(self.experiment, engine="compiled", driver=None), ([(brief,)], range(1)))

    def least_for_trial(self, schedule: Schedule) -> float:
        """About the seconds of one whole replication of two such schedules."""
        return 2 * SECONDS_A_VEHICLE[self.experiment.engine] * self._flow * schedule[-1].end

    def side_by_side(self, searches: Sequence[Search[Outcome]]) -> list[Outcome]:
        """The searches' outcomes. Each batch holds the next orders of all that are still going."""
        ended: dict[int, Outcome] = {}
        replies: dict[int, list[Floats] | None] = dict.fromkeys(range(len(searches)))
        while replies:
            orders = {}
            for index, reply in replies.items():
                try:
                    orders[index] = next(searches[index]) if reply is None else searches[index].send(reply)
                except StopIteration as end:
                    ended[index] = end.value
            answers = iter(self._run([order for asked in orders.values() for order in asked]))
            replies = {index: [next(answers) for _ in asked] for index, asked in orders.items()}
        return [ended[index] for index in range(len(searches))]

    def _run(self, orders: list[Order]) -> list[Floats]:
        """With a deadline, a few replications at a time, for as long as one more will fit."""
        deadline = max((order.deadline for order in orders), default=math.inf)
        if math.isinf(deadline):
            return run_batch(orders, self.experiment, self.pool, BATCH_SHARE)
        parts = [[_no_outcomes(self.experiment, order.schedules, 0)] for order in orders]
        done = 0
        while going := [at for at, order in enumerate(orders) if len(order.replications) > done]:
            began = stopwatch.seconds()
            left = deadline - began
            vehicles = sum(self._vehicles(orders[at].schedules) for at in going)
            if (seconds := vehicles * self._pace) > left:
                break
            size = max(1, int(min(left / 3, LONGEST_SLICE) / seconds))
            some = [Order(orders[at].schedules, orders[at].replications[done : done + size]) for at in going]
            vehicles = sum(self._vehicles(order.schedules) * len(order.replications) for order in some)
            share = max(BATCH_SHARE, min(1.0, vehicles * self._pace / left))
            for at, part in zip(going, run_batch(some, self.experiment, self.pool, share), strict=True):
                parts[at].append(part)
            self._pace = max(stopwatch.seconds() - began, 1e-4) / vehicles
            done += size
        return [np.concatenate(part, axis=1) for part in parts]

    def _vehicles(self, schedules: list[Schedule]) -> float:
        """The vehicles of one replication. Drawing them counts only for the compiled engine."""
        hours = sum(map(closed_hours, schedules))
        if self.experiment.engine == "compiled":
            hours += max(schedule[-1].end for schedule in schedules)
        return max(1.0, self._flow * hours)


def run_batch(orders: list[Order], experiment: Experiment, pool: Pool, share: float) -> list[Floats]:
    """Each order's `outcomes`, with any replications that were run ahead."""
    if experiment.engine == "simpy":  # a compiled batch is cut to fit the workers
        orders = fill_idle_workers(orders, pool.workers)
    answers = [_no_outcomes(experiment, order.schedules, len(order.replications)) for order in orders]
    pieces = split(orders, experiment, pool.workers)
    tasks = [(orders[at].schedules[rows], orders[at].replications[span]) for at, rows, span in pieces]
    for index, answer in pool.as_finished(experiment.for_pool(partial(outcomes, experiment)), tasks, share):
        at, rows, span = pieces[index]
        answers[at][rows, span, : answer.shape[2]] = answer
    return answers


def fill_idle_workers(orders: list[Order], workers: int) -> list[Order]:
    """The orders with more replications, for the workers that would have none in the batch's last round."""
    idle = -sum(len(order.schedules) * len(order.replications) for order in orders) % workers
    more = idle // max(1, sum(len(order.schedules) for order in orders if order.may_need))
    return [
        Order(schedules, range(replications.start, replications.stop + min(more, may_need)))
        for schedules, replications, may_need, _ in orders
    ]


def split(orders: list[Order], experiment: Experiment, workers: int) -> list[tuple[int, slice, slice]]:
    """Tasks as an order's index, its rows and its columns. The longest come first, so that all end together.

    There are two for each worker, or fewer if the first would end before the last was sent. A long batch has
    more, which shorten towards its end. Schedules share a task where they can, to share its traffic.
    """
    flow = mean_flow(experiment)
    loads = [np.array([flow * closed_hours(schedule) for schedule in order.schedules]) for order in orders]
    left = sum(load.sum() * len(order.replications) for load, order in zip(loads, orders, strict=True))
    most = MOST_VEHICLES[experiment.engine]
    longest = min(most, max(1.0, left / (2 * workers), math.sqrt(left * SENDING_VEHICLES[experiment.engine])))
    shortest = min(longest, LAST_TASKS * most)
    pieces = []
    for at, (schedules, replications, *_) in enumerate(orders):
        load = max(1.0, loads[at].sum())
        parts = min(len(schedules), max(1, int(load / longest)))
        first = 0
        while remaining := len(replications) - first:
            size = min(longest, max(shortest, left / (2 * workers)))
            width = math.ceil(remaining / max(1, round(remaining * load / size)))
            for part in range(parts):
                rows = slice(part, None, parts)
                pieces.append((loads[at][rows].sum() * width, (at, rows, slice(first, first + width))))
            first += width
            left -= load * width
    return [piece for _, piece in sorted(pieces, key=lambda sized: -sized[0])]


def mean_flow(experiment: Experiment) -> float:
    """Vehicles an hour, in all the directions that one closure can hold up."""
    held = [
        (road.steps["demand"] + road.steps["opposing"]).mean() * (road.layouts["kind"][:, 0] != OPEN)
        for road in experiment.road.roadways
    ]
    return float(np.sum(held, axis=0).max())


def closed_hours(schedule: Schedule) -> float:
    return sum(closure.end - closure.start for closure in schedule)


def _no_outcomes(experiment: Experiment, schedules: list[Schedule], replications: int) -> Floats:
    closures = max(map(len, schedules)) if experiment.scenario.limits.reliability else 0
    return np.zeros((len(schedules), replications, 1 + closures))


def outcomes(experiment: Experiment, task: tuple[list[Schedule], range]) -> Floats:
    """By [schedule, replication]: the `total_costs`, and then 1 for each closure that exceeded a limit.

    Queues are measured only for `limits.reliability`. Without it there is the cost alone.
    """
    if not experiment.scenario.limits.reliability:
        return total_costs(experiment, task)[..., None]
    schedules, replications = task
    plans = [plan_work(experiment.scenario, experiment.road, schedule) for schedule in schedules]
    measured = [costs_and_passing(roadway, plans, replications) for roadway in experiment.roadways]
    users, passed = zip(*measured, strict=True)
    return np.dstack([_counted(experiment, plans, users), np.any(passed, axis=0)])


def total_costs(experiment: Experiment, task: tuple[list[Schedule], range]) -> Floats:
    """The dollars that a search counts, by [schedule, replication]."""
    schedules, replications = task
    plans = [plan_work(experiment.scenario, experiment.road, schedule) for schedule in schedules]
    if is_corridor(experiment.scenario):
        by_plan = [road_user_costs(experiment, plan, replications) for plan in plans]
        return _counted(experiment, plans, [np.array(by_plan)])
    users = [
        roadway.road_user_costs([plan.by_step(roadway.road) for plan in plans], replications)
        for roadway in experiment.roadways
    ]
    return _counted(experiment, plans, users)


def _counted(experiment: Experiment, plans: list[Plan], users: Sequence[Floats]) -> Floats:
    counted = experiment.scenario.costs.user_weight * np.sum(users, axis=0)
    return counted + [[plan.cost.total] for plan in plans]

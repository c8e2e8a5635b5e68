"""Replications that searches ask for, gathered into batches and cut into tasks for the workers."""

import math
from collections.abc import Generator, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from optimizer.parallel.pool import Pool
from wzsim.road.arrays import OPEN, Floats
from wzsim.schedule.closures import Schedule
from wzsim.schedule.work import plan_work
from wzsim.simulation.experiment import Experiment

BATCH_SHARE = 0.01  # about how much of a search one batch is, by which the pool judges whether to start Ray
# By engine: the vehicles that it drives in the time that a task takes to send, and the most in a task.
SENDING_VEHICLES = {"simpy": 30, "compiled": 3e4}
MOST_VEHICLES = {"simpy": 5e3, "compiled": 8e7}


class Order(NamedTuple):
    """Each of these schedules on each of these replications."""

    schedules: list[Schedule]
    replications: range
    may_need: int = 0
    """How many more replications may be asked for next. Idle workers start on them."""


Outcome = TypeVar("Outcome")
Search = Generator[list[Order], list[Floats], Outcome]
"""Yields its orders, is sent their costs by [schedule, replication], and at last returns its outcome."""


def side_by_side(searches: Sequence[Search[Outcome]], experiment: Experiment, pool: Pool) -> list[Outcome]:
    """The searches' outcomes. Each batch holds the next orders of all that are still going."""
    outcomes: dict[int, Outcome] = {}
    replies: dict[int, list[Floats] | None] = dict.fromkeys(range(len(searches)))
    while replies:
        orders = {}
        for index, reply in replies.items():
            try:
                orders[index] = next(searches[index]) if reply is None else searches[index].send(reply)
            except StopIteration as end:
                outcomes[index] = end.value
        costs = iter(run_batch([order for each in orders.values() for order in each], experiment, pool))
        replies = {index: [next(costs) for _ in each] for index, each in orders.items()}
    return [outcomes[index] for index in range(len(searches))]


def run_batch(orders: list[Order], experiment: Experiment, pool: Pool) -> list[Floats]:
    """Each order's dollars by [schedule, replication], with any replications that were run ahead."""
    if experiment.engine == "simpy":  # a compiled batch is cut to fit the workers
        orders = fill_idle_workers(orders, pool.workers)
    costs = [np.empty((len(order.schedules), len(order.replications))) for order in orders]
    pieces = split(orders, experiment, pool.workers)
    tasks = [(orders[at].schedules[rows], orders[at].replications[span]) for at, rows, span in pieces]
    for index, answer in pool.as_finished(partial(total_costs, experiment), tasks, BATCH_SHARE):
        at, rows, span = pieces[index]
        costs[at][rows, span] = answer
    return costs


def fill_idle_workers(orders: list[Order], workers: int) -> list[Order]:
    """The orders with more replications, for the workers that would have none in the batch's last round."""
    idle = -sum(len(order.schedules) * len(order.replications) for order in orders) % workers
    more = idle // max(1, sum(len(order.schedules) for order in orders if order.may_need))
    return [
        Order(schedules, range(replications.start, replications.stop + min(more, may_need)))
        for schedules, replications, may_need in orders
    ]


def split(orders: list[Order], experiment: Experiment, workers: int) -> list[tuple[int, slice, slice]]:
    """Tasks as an order's index, its rows and its columns. The longest come first, so that all end together.

    There are two for each worker, or fewer if the first would end before the last was sent. Schedules share
    a task where they can, to share its traffic.
    """
    flow = mean_flow(experiment)
    loads = [np.array([flow * closed_hours(each) for each in order.schedules]) for order in orders]
    totals = [load.sum() * len(order.replications) for load, order in zip(loads, orders, strict=True)]
    size = max(sum(totals) / (2 * workers), math.sqrt(sum(totals) * SENDING_VEHICLES[experiment.engine]))
    size = min(MOST_VEHICLES[experiment.engine], max(1.0, size))
    pieces = []
    for at, (schedules, replications, _) in enumerate(orders):
        wanted = max(1, round(totals[at] / size))
        spans = min(len(replications), wanted)
        parts = min(len(schedules), wanted // spans)
        for span in range(spans):
            first, stop = (math.ceil(len(replications) * edge / spans) for edge in (span, span + 1))
            for part in range(parts):
                rows = slice(part, None, parts)
                pieces.append((loads[at][rows].sum() * (stop - first), (at, rows, slice(first, stop))))
    return [piece for _, piece in sorted(pieces, key=lambda each: -each[0])]


def mean_flow(experiment: Experiment) -> float:
    """Vehicles an hour, in all the directions that one closure can hold up."""
    held = [
        (road.steps["demand"] + road.steps["opposing"]).mean() * (road.layouts["kind"][:, 0] != OPEN)
        for road in experiment.road.roadways
    ]
    return float(np.sum(held, axis=0).max())


def closed_hours(schedule: Schedule) -> float:
    return sum(closure.end - closure.start for closure in schedule)


def total_costs(experiment: Experiment, task: tuple[list[Schedule], range]) -> Floats:
    """The dollars that a search counts, by [schedule, replication]."""
    schedules, replications = task
    plans = [plan_work(experiment.scenario, experiment.road, schedule) for schedule in schedules]
    users = [
        roadway.road_user_costs([plan.by_step(roadway.road) for plan in plans], replications)
        for roadway in experiment.roadways
    ]
    counted = experiment.scenario.costs.user_weight * np.sum(users, axis=0)
    return counted + [[plan.cost.total] for plan in plans]

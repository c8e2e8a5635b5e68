"""Fitness: a batch of schedules in, their costs out."""

from collections.abc import Callable

import numpy as np

from optimizer.problem.closure_prices import impact_dollars, new_price_cache, price_closure, queue_after
from optimizer.problem.definition import Problem, count
from optimizer.result import Solution
from wzsim.analytic.flow import NONE, reopen
from wzsim.road.arrays import Floats, Records, Road, intervals_a_day, possible_work
from wzsim.road.costs import break_dollars
from wzsim.schedule.closures import Schedule
from wzsim.support.jit import compiled

Fitness = Callable[[Records], Floats]
"""Takes a table of rows of `CLOSURE`. An empty row, or one that passes a limit, costs infinity."""


class AnalyticFitness:
    """The total that `wzsim.evaluate` gives."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._price_cache = new_price_cache()

    def __call__(self, batch: Records) -> Floats:
        costs = np.empty(len(batch))
        _price(self._problem.road, self._price_cache, self._problem.space.length, batch, costs)
        return costs + self._problem.finish[batch["end"].max(axis=1, initial=0)]


def priced(problem: Problem, row: Records) -> Solution:
    return Solution(problem.schedule(row), float(AnalyticFitness(problem)(row[None])[0]))


def earliest_equivalent(problem: Problem, schedule: Schedule) -> Schedule:
    """The same schedule whole days earlier, if that is allowed and costs the same."""
    day, (row,) = intervals_a_day(problem.road), problem.batch([schedule])
    shifts = np.arange(row[0]["start"] // day, -1, -1)[:, None] * day * (row["end"] > 0)
    shifted = np.tile(row, (len(shifts), 1))
    shifted["start"] -= shifts
    shifted["end"] -= shifts
    shifted = shifted[
        (shifted["end"] <= problem.space.latest_end[shifted["crew"], shifted["start"]]).all(axis=1)
    ]
    costs = AnalyticFitness(problem)(shifted)
    return problem.schedule(shifted[np.argmax(abs(costs - costs[-1]) < 1e-6)])


@compiled
def _price(road: Road, price_cache: Records, length: float, batch: Records, costs: Floats) -> None:
    for index in range(len(batch)):
        row = batch[index]
        total, left, queue, clearing, before = 0.0, length, NONE, np.inf, row[0].start
        for place in range(count(row)):
            start, end, crew = row[place].start, row[place].end, row[place].crew
            if before < start:
                total += break_dollars(road.prices, (start - before) * road.interval)
            if before < start and queue.extra != 0.0:
                drained = reopen(road, before, start, queue)
                total, queue = total + impact_dollars(road, drained), drained.queue
            price = price_closure(road, price_cache, start, end, crew, queue)
            work = min(left, possible_work(road, crew, end - start))
            total += price.fixed + price.unit_price * work
            left, queue, clearing, before = left - work, queue_after(price), price.clearing, end
        costs[index] = total + clearing

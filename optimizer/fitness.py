"""Fitness: a batch of schedules in, their costs out."""

from collections.abc import Callable

import numpy as np

from optimizer.problem import Problem, count
from optimizer.quotes import impact_dollars, new_quotes, quote
from optimizer.result import Found
from wzsim.analytic.flow import reopen
from wzsim.costs import break_dollars
from wzsim.jit import compiled
from wzsim.results import Floats
from wzsim.road import Records, Road, intervals_a_day, possible_work
from wzsim.schedule import Schedule

Fitness = Callable[[Records], Floats]
"""Takes a table of rows of `CLOSURE`. An empty row, or one that passes a limit, costs infinity."""


class AnalyticFitness:
    """The total that `wzsim.evaluate` gives."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._quotes = new_quotes()

    def __call__(self, batch: Records) -> Floats:
        costs = np.empty(len(batch))
        _price(self._problem.road, self._quotes, self._problem.space.length, batch, costs)
        return costs + self._problem.finish[batch["end"].max(axis=1, initial=0)]


def priced(problem: Problem, row: Records) -> Found:
    return Found(problem.schedule(row), float(AnalyticFitness(problem)(row[None])[0]))


def earliest_twin(problem: Problem, schedule: Schedule) -> Schedule:
    """The same schedule whole days earlier, if that is allowed and costs the same."""
    day, (row,) = intervals_a_day(problem.road), problem.batch([schedule])
    shifts = np.arange(row[0]["start"] // day, -1, -1)[:, None] * day * (row["end"] > 0)
    twins = np.tile(row, (len(shifts), 1))
    twins["start"] -= shifts
    twins["end"] -= shifts
    twins = twins[(twins["end"] <= problem.space.latest_end[twins["crew"], twins["start"]]).all(axis=1)]
    costs = AnalyticFitness(problem)(twins)
    return problem.schedule(twins[np.argmax(abs(costs - costs[-1]) < 1e-6)])


@compiled
def _price(road: Road, quotes: Records, length: float, batch: Records, costs: Floats) -> None:
    for index in range(len(batch)):
        row = batch[index]
        total, left, queue, clearing, before = 0.0, length, 0.0, np.inf, row[0].start
        for place in range(count(row)):
            start, end, crew = row[place].start, row[place].end, row[place].crew
            if before < start:
                total += break_dollars(road.prices, (start - before) * road.interval)
            if before < start and queue != 0.0:
                drained = reopen(road, before, start, queue)
                total, queue = total + impact_dollars(road, drained), drained.queue
            price = quote(road, quotes, start, end, crew, queue)
            work = min(left, possible_work(road, crew, end - start))
            total += price.fixed + price.unit_price * work
            left, queue, clearing, before = left - work, price.queue_after, price.clearing, end
        costs[index] = total + clearing

"""Fitness: a batch of schedules in, their costs out."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from optimizer.problem.closure_prices import (
    NOTHING,
    PriceCache,
    handed_on,
    look_up_price,
    make_room,
    new_price_cache,
    wait,
)
from optimizer.problem.definition import Problem, count
from optimizer.problem.residual_queues import NO_ROOM
from optimizer.problem.stages import Stages, after_work, at_outset
from optimizer.result import Solution
from wzsim.road.arrays import Floats, Records, Road, intervals_a_day, possible_work
from wzsim.road.costs import pause_dollars
from wzsim.schedule.closures import Schedule
from wzsim.support.jit import compiled

Fitness = Callable[[Records], Floats]
"""Takes a table of rows of `CLOSURE`. An empty row, or one that exceeds a limit, costs infinity."""


class AnalyticFitness:
    """The total that `wzsim.evaluate` gives: the expected one, if the problem asks for that."""

    def __init__(self, problem: Problem, *, for_few: bool = False) -> None:
        self._problem = problem
        self.price_cache = new_price_cache(problem, for_few=for_few)

    def __call__(self, batch: Records) -> Floats:
        problem = self._problem
        costs = np.empty(len(batch))
        done = 0
        while done < len(batch):
            make_room(self.price_cache)
            done += _price(problem.road, self.price_cache, problem.stages, batch[done:], costs[done:])
        costs += problem.space.opening[batch["start"][:, 0]]
        return costs + problem.finish[batch["end"].max(axis=1, initial=0)]


@lru_cache(maxsize=2)
def fitness_for_few(problem: Problem) -> AnalyticFitness:
    """The schedules that a search prices one by one have many closures alike, so they share those prices."""
    return AnalyticFitness(problem, for_few=True)


def priced(problem: Problem, row: Records) -> Solution:
    return Solution(problem.schedule(row), float(fitness_for_few(problem)(row[None])[0]))


def earliest_equivalent(problem: Problem, schedule: Schedule) -> Schedule:
    """The same schedule whole days earlier, if that is allowed and costs the same."""
    day = intervals_a_day(problem.road)
    row = problem.row_of(schedule)
    shifts = np.arange(row[0]["start"] // day, -1, -1)[:, None] * day * (row["end"] > 0)
    shifted = np.tile(row, (len(shifts), 1))
    shifted["start"] -= shifts
    shifted["end"] -= shifts
    shifted = shifted[[problem.allows(earlier) for earlier in shifted[:-1]] + [True]]
    costs = fitness_for_few(problem)(shifted)
    return problem.schedule(shifted[np.argmax(abs(costs - costs[-1]) < 1e-6)])


@compiled
def _price(road: Road, price_cache: PriceCache, stages: Stages, batch: Records, costs: Floats) -> int:
    """Returns how many rows it priced, which is all unless the residuals run out of room."""
    for index in range(len(batch)):
        row = batch[index]
        total = 0.0
        progress = at_outset(stages)
        carried = NOTHING
        clearing = np.inf
        before = row[0].start
        for place in range(count(row)):
            start = row[place].start
            end = row[place].end
            crew = stages.first_crews[progress.stage] + row[place].crew
            if carried.residual == NO_ROOM:
                return index
            if before < start:
                waited, carried = wait(road, price_cache, carried, before, start)
                total += pause_dollars(road.prices, (start - before) * road.interval) + waited
            price = look_up_price(road, price_cache, start, end, crew, carried)
            work = min(progress.left, possible_work(road, crew, end - start))
            total += price.fixed + price.unit_price * work
            progress = after_work(stages, progress, work)
            carried = handed_on(price, end)
            clearing = price.clearing
            before = end
            if total == np.inf:
                break
        costs[index] = total + clearing
    return len(batch)

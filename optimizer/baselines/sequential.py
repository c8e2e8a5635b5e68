"""The sequential search of section 4.1, for one crew.

From each starting time in turn, it takes the closure with the least cost per unit length, then the next,
until the project is done. The section leaves open how a break is chosen: here the break before a closure
is chosen with it, and counts towards its cost. A choice after which the rest cannot fit is passed over.
"""

import numpy as np

from optimizer.exact.table import Table, last_end, price_of_work, tabulate
from optimizer.problem.clock import is_overdue
from optimizer.problem.closure_prices import NOTHING, Carried, handed_on, make_room, price_closure, wait
from optimizer.problem.definition import CLOSURE, Problem, SearchSpace
from optimizer.problem.fitness import priced
from optimizer.problem.residual_queues import NO_ROOM
from optimizer.problem.stages import Stages, WorkLeft, after_work, at_outset, work_left
from optimizer.result import Solution, cheapest
from wzsim.road.arrays import WORK_TOLERANCE, Floats, Records, Road
from wzsim.road.costs import pause_dollars
from wzsim.support.jit import compiled, shared
from wzsim.support.progress import Progress


def sequential_search(problem: Problem, fallback: Records, report: Progress) -> Solution:
    """The cheapest of `fallback` and the schedules built from each start that there is time for."""
    road = problem.road
    space = problem.space
    table = tabulate(problem)
    room = np.zeros((2, space.horizon + space.shortest_break + 1))
    _measure_room(space, table, room[0], room[1])
    found: list[Solution] = []
    for start in problem.distinct_starts(space.horizon):
        if is_overdue():
            break
        report("Trying each start", start / space.horizon)
        make_room(table.price_cache)
        row = np.zeros(problem.row_length, dtype=CLOSURE)
        if _build(road, space, problem.stages, table, room[1], start, row):
            found = [cheapest([*found, priced(problem, row)])]
    return cheapest([*found, priced(problem, fallback)])


@compiled
def _measure_room(space: SearchSpace, table: Table, after_break: Floats, after_closure: Floats) -> None:
    """The most work that can be done from each time on, by what has just ended."""
    for start in range(space.horizon - 1, -1, -1):
        most = 0.0
        for crew in range(space.stop_crew):
            for end in range(start + space.shortest[crew], last_end(space, table, start, crew) + 1):
                if space.may_end[end]:
                    most = max(most, table.works[crew, end - start] + after_closure[end])
        after_break[start] = max(most, after_break[start + 1])
        after_closure[start] = max(most, after_break[start + space.shortest_break])


@compiled
def _build(
    road: Road, space: SearchSpace, stages: Stages, table: Table, room: Floats, first: int, row: Records
) -> bool:
    """Fill the row from a starting time. Returns whether the project got done."""
    now = first
    progress = at_outset(stages)
    carried = NOTHING
    for place in range(len(row) - 1):
        best = np.inf
        chosen = (0, 0, NOTHING)
        for start in range(now, space.horizon if place else now + 1):
            if now < start < now + space.shortest_break:
                continue
            waiting, drained = wait(road, table.price_cache, carried, now, start)
            waiting += pause_dollars(road.prices, (start - now) * road.interval)
            average, end, after = _best_closure(
                road, space, stages, table, room, start, progress, drained, waiting, best
            )
            if average < best:
                best = average
                chosen = (start, end, after)
            if best < np.inf and (start - now) * road.interval > 24:
                break
        if best == np.inf or chosen[2].residual == NO_ROOM:
            return False
        row[place].start, now, carried = chosen
        row[place].end = now
        progress = after_work(stages, progress, table.works[0, now - row[place].start])
        if progress.left <= WORK_TOLERANCE:
            return True
    return False


@shared
def _best_closure(
    road: Road,
    space: SearchSpace,
    stages: Stages,
    table: Table,
    room: Floats,
    start: int,
    progress: WorkLeft,
    carried: Carried,
    waiting: float,
    best: float,
) -> tuple[float, int, Carried]:
    """Of the closures from `start` that beat `best`: the least average cost, its end and its queue."""
    crew = stages.first_crews[progress.stage]
    left = work_left(stages, progress)
    best_end = 0
    best_queue = NOTHING
    for end in range(start + space.shortest[crew], last_end(space, table, start, crew) + 1):
        if not space.may_end[end]:
            continue
        work = min(progress.left, table.works[crew, end - start])
        unit_price = price_of_work(road, table, start, end, crew)
        floor = unit_price + (waiting + table.floors[table.places[start], crew, end - start]) / work
        if floor < best and left - work <= room[end] + WORK_TOLERANCE:
            price = price_closure(road, table.price_cache, start, end, crew, carried)
            average = unit_price + (waiting + price.fixed + price.clearing) / work
            if average < best:
                best = average
                best_end = end
                best_queue = handed_on(price, end)
        if progress.left - work <= WORK_TOLERANCE:
            break
    return best, best_end, best_queue

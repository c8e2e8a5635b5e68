"""Follow a row of closures along a corridor, and make it a schedule that keeps every rule."""

import math

import numpy as np

from optimizer.corridor.prices import FOREVER, Position, after, at_outset, drain, is_done, place, price
from optimizer.corridor.problem import CorridorProblem, Rules, Scratch, Traffic
from optimizer.problem.definition import count
from wzsim.pricing import CLEAR, write_state
from wzsim.road.arrays import WORK_TOLERANCE
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Floats, Records


def mend(problem: CorridorProblem, batch: Records) -> Floats:
    """Mend each of a table of rows in place, and return their costs. Infinity means that it failed.

    A closure is cut back to the first part of it that keeps the rules and the limits where the crew then is.
    From the last closure on, its crew takes every chance to close until the work is done. So one closure
    that ends `FOREVER` becomes a whole schedule. A row that is a schedule already is not changed.
    """
    costs = np.empty(len(batch))
    _mend_rows(problem.rules, problem.traffic, batch, problem.scratch(), problem.scratch().queues, costs)
    return costs


@compiled
def _mend_rows(
    rules: Rules, traffic: Traffic, batch: Records, scratch: Scratch, queues: Records, costs: Floats
) -> None:
    for index in range(len(batch)):
        costs[index] = _mend_row(rules, traffic, batch[index], scratch, queues)


@shared
def _mend_row(rules: Rules, traffic: Traffic, row: Records, scratch: Scratch, queues: Records) -> float:
    """`queues` are those after the closures that are settled, and `scratch` has those of the one on trial."""
    for queue in queues:
        write_state(queue, CLEAR)
    position = at_outset(rules)
    given = count(row)
    taken = kept = first = last = crew = 0
    total = 0.0 if given else np.inf
    is_cut = False
    while total < np.inf and not is_done(position):
        if taken < given:
            first, last, crew = row[taken].start, row[taken].end, row[taken].crew
        is_open_ended = taken >= given - is_cut or last > rules.horizon
        latest = rules.horizon if is_open_ended else last
        dollars, parts = np.inf, scratch.parts[:0]
        for start in range(max(first, position.end), latest - rules.shortest[crew] + 1):
            if rules.barred_from[rules.road_of_stage[position.stage], crew, start] == start:
                continue
            end = min(latest, start + rules.longest[position.stage, crew])
            if is_open_ended:
                end = min(end, _end_of_pass(rules, position, start, crew))
            if start == first:  # as most are sound
                dollars, number = _try(rules, traffic, position, start, end, crew, scratch, queues)
            if dollars == np.inf:
                dollars, number = _longest(rules, traffic, position, start, end, crew, scratch, queues)
            if dollars < np.inf:
                parts = scratch.parts[:number]
                break
        taken += 1
        if dollars == np.inf and not is_open_ended:
            is_cut = True
        elif dollars == np.inf:
            total = np.inf
        else:
            total += dollars
            position = after(rules, position, crew, parts)
            is_cut |= position.end - parts[0].start < last - first
            row[kept].start, row[kept].end, row[kept].crew = parts[0].start, position.end, crew
            kept += 1
            _copy(scratch.queues, queues)
    for closure in row[kept:given]:
        closure.start = closure.end = closure.crew = 0
    return total + drain(traffic, position, FOREVER, queues) + rules.finish[position.end]


@shared
def _end_of_pass(rules: Rules, position: Position, start: int, crew: int) -> int:
    """The first end allowed by which a closure would have gone as far as it can carry on."""
    stage, work = position.stage, position.left
    while rules.course.leads_on[stage]:
        stage += 1
        work += rules.course.lengths[stage]
    pace = rules.road.crews[crew]
    hours = pace["setup_time"] + (work - WORK_TOLERANCE / 2) * pace["unit_time"]
    end = start + max(rules.shortest[crew], math.ceil(hours / rules.road.interval))
    while end < rules.horizon and not rules.may_end[end]:
        end += 1
    return end


@shared
def _longest(
    rules: Rules,
    traffic: Traffic,
    position: Position,
    start: int,
    latest: int,
    crew: int,
    scratch: Scratch,
    queues: Records,
) -> tuple[float, int]:
    """`_try` for the longest closure from this start that holds, by bisection."""
    holds = start + rules.shortest[crew]
    while holds < latest and not rules.may_end[holds]:
        holds += 1
    if holds > latest or _try(rules, traffic, position, start, holds, crew, scratch, queues)[0] == np.inf:
        return np.inf, 0
    end = latest
    while holds < latest:
        if _try(rules, traffic, position, start, end, crew, scratch, queues)[0] < np.inf:
            holds = end
        else:
            latest = end - 1
        end = (holds + latest + 1) // 2
    return _try(rules, traffic, position, start, holds, crew, scratch, queues)


@compiled
def _try(
    rules: Rules,
    traffic: Traffic,
    position: Position,
    start: int,
    end: int,
    crew: int,
    scratch: Scratch,
    queues: Records,
) -> tuple[float, int]:
    """A closure's cost, or infinity, and the number of its parts, which with its queues go into `scratch`.

    It ends before any hour that the clocks skip or repeat.
    """
    while end > start and not rules.may_end[end]:
        end -= 1
    number = place(rules, position, start, end, crew, scratch.parts)
    if number == 0:
        return np.inf, 0
    _copy(queues, scratch.queues)
    return price(rules, traffic, position, crew, scratch.parts[:number], scratch.queues), number


@shared
def _copy(source: Records, queues: Records) -> None:
    for day in range(len(source)):
        queues[day] = source[day]

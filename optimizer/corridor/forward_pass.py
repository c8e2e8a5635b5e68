"""The forward pass: schedules built position by position along a corridor, at their true prices.

A *label* is the start of a schedule. A *candidate* is a label with one more closure, which is known only by
its floor until the pass comes to its position. Labels dominate only at the same position and time.
"""

import math
from typing import NamedTuple

import numpy as np

from optimizer.corridor.bounds import (
    Bounds,
    Workspace,
    bound_at,
    fill_ahead,
    lengthen,
    new_workspace,
    work_left,
)
from optimizer.corridor.cells import NEAR, cell_at
from optimizer.corridor.prices import (
    NO_CREW,
    Position,
    after,
    at_outset,
    drain,
    is_done,
    may_follow,
    place,
    price,
    wait_dollars,
)
from optimizer.corridor.problem import CorridorProblem, Rules, Scratch, Traffic
from optimizer.problem.clock import is_overdue, slices
from wzsim.pricing import STATE, is_clear, no_worse, read_state
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Record, Records, dtype_of

MOST_LABELS = 1_000_000
MOST_QUEUES = 6_000_000  # states of 32 bytes


class Label(Record):
    stage: int  # these six are its `Position`
    left: float
    end: int
    shut: int
    road: int
    joins: int
    cost: float
    cleared: float  # with what its queues cost if no closure follows
    clear_by: int  # when they are then gone
    queues: int  # their row in `Pass.queues`; 0 for none
    parent: int
    start: int
    crew: int
    sibling: int  # the label before it with the same end


class Candidate(Record):
    bound: float  # under the whole schedule's cost
    floor: float  # under its own
    work_left: float
    parent: int
    start: int
    end: int
    crew: int


class Tally(Record):
    labels: int
    queues: int
    waiting: int
    here: int  # the first label at the position in hand
    best: int  # the label of the cheapest whole schedule
    cutoff: float  # only what costs less is of use
    dropped: float  # the least bound of all that there was no room for


class Pass(NamedTuple):
    labels: Records
    queues: Records
    waiting: Records  # a heap of candidates, with the highest bound on top
    by_end: Records  # [time]: the last label that ends then
    ready: Records  # [time]: the cheapest label that can go on from then with no queue
    tallies: Records  # just one


def forward_pass(
    problem: CorridorProblem, bounds: Bounds, width: int, cutoff: float, deadline: float
) -> tuple[Records | None, float]:
    """The cheapest row found under the cutoff with so many candidates at a time, and a bound on any other."""
    rules, traffic, scratch = problem.rules, problem.traffic, problem.scratch()
    state = Pass(
        labels=np.zeros(MOST_LABELS, dtype=dtype_of(Label)),
        queues=np.zeros((MOST_QUEUES // len(scratch.queues), len(scratch.queues)), dtype=STATE),
        waiting=np.zeros(width, dtype=dtype_of(Candidate)),
        by_end=np.zeros(rules.horizon + 1, dtype=np.int64),
        ready=np.zeros(rules.horizon + 1, dtype=np.int64),
        tallies=np.array([(1, 1, 0, 0, 0, cutoff, np.inf)], dtype=dtype_of(Tally)),
    )
    state.labels[0] = (*at_outset(rules), *[0] * 8)
    space = new_workspace(problem, rules.horizon + 1 + 8 * width)
    tally, taken = state.tallies[0], np.zeros_like(state.waiting)
    floor = math.inf
    while floor == math.inf and (group := taken[: _advance(rules, bounds, space, state, taken)]).size:
        group = group[group["bound"].argsort(kind="stable")]
        for first, stop in slices(0, len(group)) if len(group) > 16 else [(0, len(group))]:
            if is_overdue(deadline):
                floor = state.waiting["bound"][: tally["waiting"]].min(initial=group["bound"][0])
                break
            _settle(rules, traffic, bounds, scratch, state, group[first:stop])
    closures = []
    label = state.labels[tally["best"]]
    while label["end"]:
        closures.append((label["start"], label["end"], label["crew"]))
        label = state.labels[label["parent"]]
    return problem.row(closures[::-1]) if closures else None, float(
        min(floor, tally["dropped"], tally["cutoff"])
    )


@shared
def _position(label: Label) -> Position:
    return Position(label.stage, label.left, label.end, label.shut, label.road, label.joins)


@shared
def _cutoff(state: Pass) -> float:
    """What a candidate must be under to get a place."""
    tally = state.tallies[0]
    if tally.waiting < len(state.waiting):
        return tally.cutoff
    tally.dropped = min(tally.dropped, state.waiting[0].bound)
    return state.waiting[0].bound


@shared
def _vacancy(state: Pass, bound: float) -> Candidate:
    """The place in the heap for a candidate with this bound. In a full heap, the top one makes way."""
    heap, tally = state.waiting, state.tallies[0]
    if tally.waiting < len(heap):
        hole = tally.waiting
        tally.waiting += 1
        while hole and heap[(hole - 1) // 2].bound < bound:
            heap[hole] = heap[(hole - 1) // 2]
            hole = (hole - 1) // 2
        return heap[hole]
    hole = 0
    while 2 * hole + 1 < len(heap):
        child = 2 * hole + 1
        child += child + 1 < len(heap) and heap[child + 1].bound > heap[child].bound
        if heap[child].bound <= bound:
            break
        heap[hole] = heap[child]
        hole = child
    return heap[hole]


@compiled
def _advance(rules: Rules, bounds: Bounds, space: Workspace, state: Pass, taken: Records) -> int:
    """Add the candidates from the labels in hand. Then take out and count those at the next position."""
    tally = state.tallies[0]
    if tally.here < tally.labels and not is_done(_position(state.labels[tally.here])):
        for crew in range(len(rules.shortest)):
            _add_candidates(rules, bounds, space, state, crew, _list_starts(rules, bounds, space, state))
    tally.here = tally.labels
    waiting = state.waiting[: tally.waiting]
    most_left = 0.0
    for candidate in waiting:
        most_left = max(most_left, candidate.work_left)
    count = tally.waiting = 0
    for candidate in waiting:
        taken[count] = candidate
        if candidate.work_left > most_left - NEAR / 10:
            count += 1
        else:
            _copy(taken[count], _vacancy(state, taken[count].bound))
    return count


@shared
def _copy(source: Candidate, target: Candidate) -> None:
    target.bound, target.floor, target.work_left = source.bound, source.floor, source.work_left
    target.parent, target.start, target.end, target.crew = (
        source.parent,
        source.start,
        source.end,
        source.crew,
    )


@shared
def _list_starts(rules: Rules, bounds: Bounds, space: Workspace, state: Pass) -> int:
    """The starts that are worth trying: the cheapest at each time, and any cheaper that has strings to it."""
    tally = state.tallies[0]
    here = state.labels[tally.here]
    cell = bounds.cells.cells[cell_at(bounds.cells, here.stage, here.left)]
    sloped = bounds.slope * work_left(bounds, here.stage, here.left)
    cutoff = _cutoff(state) - sloped
    overhead = rules.road.prices.overhead * rules.road.interval
    ahead, cheapest = space.by_time[1], space.by_time[2]
    fill_ahead(rules, bounds, cell, cell.earliest, ahead)
    cheapest[cell.earliest : cell.latest + 1] = np.inf
    count = 0
    for is_free in (True, False):
        for number in range(tally.here, tally.labels):
            label = state.labels[number]
            free_from = label.clear_by
            if label.joins != NO_CREW or label.shut:
                free_from = max(free_from, label.end + 1)
            for time in range(free_from, cell.latest + 1) if is_free else range(label.end, free_from):
                cost = label.cleared if is_free else label.cost
                if time > cell.latest or (
                    number and cost + overhead * (time - label.end) + ahead[time] >= cutoff
                ):
                    break
                cost += wait_dollars(rules, label.end, time)
                if (number and 0 < time - label.end < rules.shortest_break) or cost >= cheapest[time]:
                    continue
                if is_free:
                    cheapest[time], state.ready[time] = cost, number
                elif count + rules.horizon + 1 < len(space.starts):
                    count = _list_start(space, count, time, number, cost)
                else:
                    tally.dropped = min(tally.dropped, cost + bound_at(bounds, cell, time) + sloped)
    for time in range(cell.earliest, cell.latest + 1):
        if cheapest[time] + bound_at(bounds, cell, time) < cutoff and rules.may_end[time]:
            count = _list_start(space, count, time, state.ready[time], cheapest[time])
    return count


@shared
def _list_start(space: Workspace, count: int, time: int, label: int, cost: float) -> int:
    start = space.starts[count]
    start.time, start.label, start.cost, start.room = time, label, cost, np.inf
    return count + 1


@shared
def _add_candidates(
    rules: Rules, bounds: Bounds, space: Workspace, state: Pass, crew: int, count: int
) -> None:
    here = state.labels[state.tallies[0].here]
    cell = bounds.cells.cells[cell_at(bounds.cells, here.stage, here.left)]
    sloped = bounds.slope * work_left(bounds, here.stage, here.left)
    duration = rules.shortest[crew]
    while count and duration <= rules.longest[here.stage, crew]:
        count, left = lengthen(rules, bounds, space, here.stage, here.left, here.left, crew, duration, count)
        for start in space.starts[:count]:
            start.room = _cutoff(state) - start.cost - sloped
            end = start.time + duration
            if start.room <= bound_at(bounds, cell, start.time):
                start.room = -np.inf
            elif start.bound < start.room and may_follow(
                rules, _position(state.labels[start.label]), start.time, end, crew
            ):
                bound = start.cost + start.bound + sloped
                added = _vacancy(state, bound)
                added.bound, added.floor, added.work_left = bound, start.cost + start.floor, left
                added.parent, added.start, added.end, added.crew = start.label, start.time, end, crew
        duration += 1


@compiled
def _settle(
    rules: Rules, traffic: Traffic, bounds: Bounds, scratch: Scratch, state: Pass, candidates: Records
) -> None:
    """Price these candidates, and make labels of those that are still of use."""
    tally, queues = state.tallies[0], scratch.queues
    for candidate in candidates:
        parent = state.labels[candidate.parent]
        start, end, crew = candidate.start, candidate.end, candidate.crew
        parts = scratch.parts[: place(rules, _position(parent), start, end, crew, scratch.parts)]
        if candidate.bound >= tally.cutoff or len(parts) == 0:
            continue
        position = after(rules, _position(parent), crew, parts)
        if _is_dominated(state, position, candidate.floor, state.queues[0]):
            continue
        is_free = start >= parent.clear_by
        _copy_queues(state.queues[0 if is_free else parent.queues], queues)
        cost = parent.cleared if is_free else parent.cost
        cost += price(rules, traffic, _position(parent), crew, parts, queues)
        bound = candidate.bound + cost - candidate.floor
        if bound >= tally.cutoff or _is_dominated(state, position, cost, queues):
            continue
        if tally.labels == len(state.labels) or tally.queues == len(state.queues):
            tally.dropped = min(tally.dropped, bound)
            continue
        label = state.labels[tally.labels]
        label.stage, label.left, label.end, label.shut, label.road, label.joins = position
        label.parent, label.start, label.crew, label.cost = candidate.parent, start, crew, cost
        _clear(traffic, state, label, queues)
        label.sibling, state.by_end[end] = state.by_end[end], tally.labels
        if is_done(position) and label.cleared + bounds.finish[end] < tally.cutoff:
            tally.best, tally.cutoff = tally.labels, label.cleared + bounds.finish[end]
        tally.labels += 1


@shared
def _clear(traffic: Traffic, state: Pass, label: Label, queues: Records) -> None:
    """Keep a label's queues, and follow them until they are gone."""
    tally = state.tallies[0]
    label.cleared, label.clear_by = label.cost, label.end
    if _has_queue(queues):
        label.queues = tally.queues
        tally.queues += 1
        _copy_queues(queues, state.queues[label.queues])
    while _has_queue(queues):
        since = Position(label.stage, label.left, label.clear_by, label.shut, label.road, label.joins)
        label.clear_by += 1 + (label.clear_by - label.end) // 4
        label.cleared += drain(traffic, since, label.clear_by, queues)


@shared
def _has_queue(queues: Records) -> bool:
    for queue in queues:  # noqa: SIM110, since numba has no generators
        if not is_clear(read_state(queue)):
            return True
    return False


@shared
def _copy_queues(source: Records, target: Records) -> None:
    for day in range(len(source)):
        target[day] = source[day]


@shared
def _is_dominated(state: Pass, position: Position, cost: float, queues: Records) -> bool:
    """Whether a label with the same end costs no more, and leaves every way on as open and as cheap."""
    number = state.by_end[position.end]
    while number >= state.tallies[0].here:
        label = state.labels[number]
        is_as_free = label.shut <= position.shut and (label.joins == NO_CREW or label.joins == position.joins)
        if label.cost <= cost + 1e-9 and is_as_free and (label.queues == 0 or label.road == position.road):
            day = 0 if label.queues else len(queues)
            while day < len(queues) and no_worse(
                read_state(state.queues[label.queues, day]), read_state(queues[day])
            ):
                day += 1
            if day == len(queues):
                return True
        number = label.sibling
    return False

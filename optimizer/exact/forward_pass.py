"""One pass through time that builds every schedule which could cost less than a cutoff."""

from typing import NamedTuple

import numpy as np

from optimizer.exact.bounds import REWARDS, Bounds, TimeFrame, cost_to_finish, relaxed_closure
from optimizer.exact.labels import LABEL, DominanceFilter, Label, merge_labels, new_dominance_filter, new_pool
from optimizer.exact.table import Table, last_end, price_of_work, raise_floor
from optimizer.problem.closure_prices import (
    NOTHING,
    Carried,
    handed_on,
    has_queue,
    look_up_price,
    make_room,
    wait,
)
from optimizer.problem.definition import Problem, SearchSpace
from optimizer.problem.residual_queues import NO_ROOM
from optimizer.result import Solution
from wzsim.pricing import CLEAR, is_clear, read_state, write_state
from wzsim.road.arrays import WORK_TOLERANCE, Road
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Floats, Record, Records, dtype_of

MAX_LABELS = 8_000_000  # 770 MB if all are used
CENT = 0.005  # a saving under this is none


class _Span(Record):
    first: int
    stop: int


_SPAN = dtype_of(_Span)
_TALLY = np.dtype(
    [
        ("cutoff", "f8"),
        ("tightens", "?"),
        ("stored", "i8"),
        ("idle", "i8"),
        ("released", "i8"),
        ("with_dummy", "f8"),  # the least cost of a schedule with a dummy closure; see stage_bounds.py
    ]
)


class ForwardPass(NamedTuple):
    store: Records  # every label that a later one may build on
    ended: Records  # [time]: the span of the store whose last closure ends then
    handed: Records  # [time]: the part of that which finishes the stage, for the next stage to go on from
    ready: Records  # [time]: the span of the store from which a closure may start then
    best_ready: Floats  # [time, reward]: the least relaxed cost among those
    finishes: Records  # [time]: the cheapest whole schedule that ends then
    pool: Records
    idle: Records  # the pool in a break that may end now
    released: Records  # the pool in a break so long that it costs nothing
    fresh: Records
    dominance: DominanceFilter
    tally: Records


def new_forward_pass(
    problem: Problem, table: Table, width: int, cutoff: float, *, tightens: bool
) -> ForwardPass:
    """With `tightens`, each whole schedule found lowers the cutoff to its own cost."""
    make_room(table.price_cache)
    times = problem.space.horizon + 1
    passes = 2 * len(problem.stages.lengths) - 1  # all but the last stage may be gone through twice
    finishes = np.zeros(times, dtype=LABEL)
    finishes["cost"] = np.inf
    return ForwardPass(
        store=np.empty(min(MAX_LABELS, 2 * times * (width + 1) * passes), dtype=LABEL),
        ended=np.zeros(times, dtype=_SPAN),
        handed=np.zeros(times, dtype=_SPAN),
        ready=np.zeros(times, dtype=_SPAN),
        best_ready=np.empty((times, REWARDS)),
        finishes=finishes,
        pool=new_pool(width),
        idle=new_pool(width),
        released=new_pool(width),
        fresh=new_pool(width),
        dominance=new_dominance_filter(width, table.least_unit_price),
        tally=np.array([(cutoff, tightens, 0, 0, 0, np.inf)], dtype=_TALLY),
    )


def finished_at(problem: Problem, forward: ForwardPass, end: int) -> Records:
    """The row of the cheapest schedule that the forward pass found to end at this time."""
    closures = []
    label = forward.finishes[end]
    while label["end"]:
        closures.append((label["start"], label["end"], label["crew"]))
        label = forward.store[label["parent"]]
    return problem.row(closures[::-1])


def solution_at(problem: Problem, forward: ForwardPass, end: int | None = None) -> Solution:
    """The cheapest schedule found to end at this time, or at any. If there is none, it costs infinity."""
    costs = forward.finishes["cost"]
    end = int(costs.argmin()) if end is None else end
    return Solution(problem.schedule(finished_at(problem, forward, end)), float(costs[end]))


@compiled
def advance(
    road: Road,
    space: SearchSpace,
    table: Table,
    frame: TimeFrame,
    bounds: Bounds,
    forward: ForwardPass,
    begin: int,
    stop: int,
) -> None:
    """Carry the forward pass through one stage, for the times from `begin` up to `stop`."""
    for now in range(begin, stop):
        size = _end_closures(road, space, table, frame, bounds, forward, now)
        size = _take_over(space, bounds, forward, now, size)
        _store(forward, forward.pool[:size], forward.ended[now])
        _hand_on(space, forward, now)
        _take_breaks(road, space, table, bounds, forward, now)
        size = _gather_ready(space, frame, bounds, forward, now)
        _store(forward, forward.pool[:size], forward.ready[now])
        forward.best_ready[now] = np.inf
        for label in forward.pool[:size]:
            for level in range(REWARDS):
                relaxed = label.cost + label.clearing + bounds.rewards[level] * (space.length - label.work)
                forward.best_ready[now, level] = min(forward.best_ready[now, level], relaxed)


@shared
def _store(forward: ForwardPass, labels: Records, span: _Span) -> None:
    tally = forward.tally[0]
    span.first = tally.stored
    for label in labels:
        if tally.stored < len(forward.store):
            forward.store[tally.stored] = label
            tally.stored += 1
        else:
            forward.dominance.dropped[0] = min(forward.dominance.dropped[0], label.bound)
    span.stop = tally.stored


@shared
def _take_over(space: SearchSpace, bounds: Bounds, forward: ForwardPass, now: int, size: int) -> int:
    """Add to the pool the schedules that finish the stage before this one now. Returns its new size."""
    fresh = 0
    for label in forward.store[_all_of(forward.handed[now])]:
        forward.fresh[fresh] = label
        forward.fresh[fresh].work = 0.0
        fresh += _passes(space, bounds, bounds.ended, forward, forward.fresh[fresh], now)
    return merge_labels(forward.dominance, forward.pool, size, forward.fresh[:fresh])


@shared
def _hand_on(space: SearchSpace, forward: ForwardPass, now: int) -> None:
    """Mark the labels that finish the stage now. Since they have most work done, they come first."""
    handed = forward.handed[now]
    handed.first = handed.stop = forward.ended[now].first
    while handed.stop < forward.ended[now].stop and forward.store[handed.stop].work == space.length:
        handed.stop += 1


@shared
def _all_of(span: _Span) -> slice:
    return slice(span.first, span.stop)


@shared
def _carried(label: Label) -> Carried:
    return Carried(
        state=read_state(label.state),
        residual=np.int64(label.residual),  # type: ignore[arg-type]
        since=np.int64(label.end),  # type: ignore[arg-type]
        shut=np.int64(label.shut),  # type: ignore[arg-type]
    )


@shared
def _end_closures(
    road: Road,
    space: SearchSpace,
    table: Table,
    frame: TimeFrame,
    bounds: Bounds,
    forward: ForwardPass,
    end: int,
) -> int:
    """Fill the pool with the schedules whose last closure ends now. Returns how many there are."""
    if not space.may_end[end]:
        return 0
    size = 0
    for start in range(max(frame.first_start, end + 1 - table.floors.shape[2]), end):
        if forward.ready[start].first == forward.ready[start].stop:
            continue
        for crew in range(space.first_crew, space.stop_crew):
            if not start + space.shortest[crew] <= end <= last_end(space, table, start, crew):
                continue
            if _is_promising(road, space, table, frame, bounds, forward, start, end, crew):
                fresh = _extend(road, space, table, frame, bounds, forward, start, end, crew)
                size = merge_labels(forward.dominance, forward.pool, size, forward.fresh[:fresh])
    return size


@shared
def _is_promising(
    road: Road,
    space: SearchSpace,
    table: Table,
    frame: TimeFrame,
    bounds: Bounds,
    forward: ForwardPass,
    start: int,
    end: int,
    crew: int,
) -> bool:
    """Whether any schedule through this closure could beat the cutoff."""
    room = forward.tally[0].cutoff - table.floors[table.places[start], crew, end - start]
    work = table.works[crew, end - start]
    price = price_of_work(road, table, start, end, crew)
    for level in range(REWARDS):
        margin = price - bounds.rewards[level]
        rest = relaxed_closure(margin, work, space.length, frame.finish[end], bounds.ended[end, level])
        if not forward.best_ready[start, level] + rest < room:
            return False
    return True


@shared
def _extend(
    road: Road,
    space: SearchSpace,
    table: Table,
    frame: TimeFrame,
    bounds: Bounds,
    forward: ForwardPass,
    start: int,
    end: int,
    crew: int,
) -> int:
    """Add the closure to each schedule that is ready for it. Returns how many now lie in `fresh`."""
    tally = forward.tally[0]
    count = 0
    unit_price = price_of_work(road, table, start, end, crew)
    floor = table.floors[table.places[start], crew, end - start]
    costs_alone = (0.0, NOTHING, 0.0)
    is_priced = False
    possible = table.works[crew, end - start]
    for parent in range(forward.ready[start].first, forward.ready[start].stop):
        before = forward.store[parent]
        work = min(possible, space.length - before.work)
        left = space.length - before.work - work
        is_dummy = before.work == space.length
        if is_dummy and forward.dominance.needs_same_work:
            continue
        ends_stage = left <= WORK_TOLERANCE
        is_last = ends_stage and space.is_last
        rest = frame.finish[end] if ends_stage else cost_to_finish(bounds, bounds.ended, end, left)
        cost = before.cost + unit_price * work
        room = tally.cutoff - (cost + before.clearing + rest)
        if floor < room and not is_priced:  # which may take long, so it waits until a schedule needs it
            alone = raise_floor(road, table, start, end, crew)
            costs_alone = (alone.fixed, handed_on(alone, end), alone.clearing)
            floor = table.floors[table.places[start], crew, end - start]
            is_priced = True
        if not floor < room:
            continue
        fixed, carried, clearing = costs_alone
        if has_queue(_carried(before)) or before.shut:
            price = look_up_price(road, table.price_cache, start, end, crew, _carried(before))
            fixed = price.fixed
            carried = handed_on(price, end)
            clearing = price.clearing
        label = forward.fresh[count]
        label.cost = cost + fixed
        label.work = space.length if ends_stage else before.work + work
        label.has_dummy = before.has_dummy or is_dummy
        write_state(label.state, carried.state)
        label.residual = carried.residual
        label.shut = carried.shut
        label.clearing = clearing if is_last or table.counts_clearing else 0.0
        label.bound = label.cost + label.clearing + rest
        label.parent = parent
        label.start = start
        label.end = end
        label.crew = crew
        if not label.bound < tally.cutoff:
            continue
        if not is_last and label.residual == NO_ROOM:
            forward.dominance.dropped[0] = min(forward.dominance.dropped[0], label.bound)
        elif not is_last:
            count += 1
        elif label.has_dummy:
            tally.with_dummy = min(tally.with_dummy, label.bound)
        elif label.bound < forward.finishes[end].cost:
            label.cost = label.bound
            forward.finishes[end] = label
            tally.cutoff = label.bound - CENT if tally.tightens else tally.cutoff
    return count


@shared
def _take_breaks(
    road: Road, space: SearchSpace, table: Table, bounds: Bounds, forward: ForwardPass, now: int
) -> None:
    """Bring both pools of schedules in a break up to now, with those whose break is just long enough.

    A break that is charged for past the crew's release does no harm: its free twin is in the other pool.
    """
    tally = forward.tally[0]
    for is_free in range(2):
        pool, size = (forward.released, tally.released) if is_free else (forward.idle, tally.idle)
        since = now - (space.shortest_release if is_free else space.shortest_break)
        size = _wait(road, space, table, bounds, forward, pool[:size], now - 1, now, is_free, pool)
        if since >= 0:
            entering = forward.store[_all_of(forward.ended[since])]
            fresh = _wait(road, space, table, bounds, forward, entering, since, now, is_free, forward.fresh)
            size = merge_labels(forward.dominance, pool, size, forward.fresh[:fresh])
        tally.idle, tally.released = (tally.idle, size) if is_free else (size, tally.released)


@shared
def _wait(
    road: Road,
    space: SearchSpace,
    table: Table,
    bounds: Bounds,
    forward: ForwardPass,
    labels: Records,
    since: int,
    now: int,
    is_free: int,
    out: Records,
) -> int:
    """Let the crew idle and the queue drain. Returns how many labels stay under the cutoff, now in `out`."""
    count = 0
    rate = road.prices.overhead + (0.0 if is_free else road.prices.idling)
    for before in labels:
        out[count] = before
        label = out[count]
        label.cost = label.cost + rate * (now - since) * road.interval
        label.shut = 0
        if has_queue(_carried(label)):
            spent, carried = wait(road, table.price_cache, _carried(label), since, now)
            label.cost += spent
            write_state(label.state, carried.state)
            label.residual = carried.residual
            label.clearing = 0.0 if is_clear(carried.state) else max(0.0, label.clearing - spent)
        count += _passes(space, bounds, bounds.released if is_free else bounds.idle, forward, label, now)
    return count


@shared
def _passes(
    space: SearchSpace, bounds: Bounds, relaxed: Floats, forward: ForwardPass, label: Label, now: int
) -> bool:
    """Renew a label's bound, and tell whether it is under the cutoff."""
    label.bound = (
        label.cost + label.clearing + cost_to_finish(bounds, relaxed, now, space.length - label.work)
    )
    return label.bound < forward.tally[0].cutoff


@shared
def _gather_ready(
    space: SearchSpace, frame: TimeFrame, bounds: Bounds, forward: ForwardPass, now: int
) -> int:
    """Fill the pool with the schedules that could start a closure now. Returns how many there are."""
    size = 0
    if now <= frame.last_start:
        empty = forward.pool[0]
        empty.cost = space.opening[now]
        empty.work = empty.clearing = 0.0
        write_state(empty.state, CLEAR)
        empty.residual = empty.end = empty.shut = 0
        empty.has_dummy = False
        size += _passes(space, bounds, bounds.ready, forward, empty, now)
    tally = forward.tally[0]
    ended = forward.store[_all_of(forward.ended[now])]
    for labels in (ended, forward.idle[: tally.idle], forward.released[: tally.released]):
        fresh = 0
        for label in labels:
            forward.fresh[fresh] = label
            fresh += _passes(space, bounds, bounds.ready, forward, forward.fresh[fresh], now)
        size = merge_labels(forward.dominance, forward.pool, size, forward.fresh[:fresh])
    return size

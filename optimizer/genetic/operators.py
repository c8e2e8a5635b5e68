"""Crossover and mutation on lists of activities: those of section 4.4.2, and moves that know the problem."""

import math

from numpy.random import Generator

from optimizer.genetic.repair import room_after, room_before
from optimizer.genetic.rows import (
    BREAK,
    below,
    insert,
    intervals_for,
    overlay,
    put,
    remove,
    shortage_of,
    truncate,
)
from optimizer.genetic.tally import ADD, CREW, DAY, DIVIDE, DROP, MERGE, SHIFT, SLIDE, WORK
from optimizer.problem.definition import SearchSpace, count
from optimizer.problem.stages import Stages
from wzsim.road.arrays import WORK_TOLERANCE, Records, Road, intervals_a_day
from wzsim.support.jit import compiled, shared


@compiled
def crossover(outer: Records, inner: Records, cut: int, next_cut: int, horizon: int, child: Records) -> None:
    """Two-point crossover: `inner`'s activities between the cuts and `outer`'s outside them.

    Closures that meet at a cut merge if they have the same crew.
    """
    truncate(child, 0)
    closures = 0
    for parent, start, end in ((outer, 0, cut), (inner, cut, next_cut), (outer, next_cut, horizon)):
        for place in range(count(parent)):
            closure = parent[place]
            first = max(start, closure.start)
            last = min(end, closure.end)
            if first >= last or closures + 1 == len(child):
                continue
            previous = child[max(0, closures - 1)]
            if closures and previous.end == first == start and previous.crew == closure.crew:
                previous.end = last
            else:
                put(child[closures], first, last, closure.crew)
                closures += 1


@compiled
def split(rng: Generator, space: SearchSpace, crews: int, row: Records) -> None:
    """Split the activity at a random interval, and give one part a random crew or a break."""
    cut = below(rng, space.horizon)
    start = 0
    end = space.horizon
    for place in range(count(row)):
        for edge in (row[place].start, row[place].end):
            start, end = (edge, end) if edge <= cut else (start, min(end, edge))
    start, end = (start, cut) if rng.random() < 0.5 else (cut, end)
    overlay(row, start, end, below(rng, crews + 1) + BREAK)


@compiled
def apply_moves(
    rng: Generator, road: Road, space: SearchSpace, stages: Stages, row: Records, used: Records
) -> None:
    """Make one or more random moves of the kind that a planner would try, and mark them as `used`."""
    while row[0].end > 0:
        place = below(rng, count(row))
        draw = rng.random()
        if draw < 0.40:
            _shift_boundary(rng, space, row, place)
            used[SHIFT] = True
        elif draw < 0.50:
            _slide(space, row, place, place + 1, _distance(rng))
            used[SLIDE] = True
        elif draw < 0.62:
            _change_crew(rng, stages.crews, row, place)
            used[CREW] = True
        elif draw < 0.70:
            _merge(row, place)
            used[MERGE] = True
        elif draw < 0.76:
            remove(row, place)
            used[DROP] = True
        elif draw < 0.84:
            _divide(rng, space, row, place)
            used[DIVIDE] = True
        elif draw < 0.90:
            _add_closure(rng, space, stages, row, place)
            used[ADD] = True
        else:
            _shift_by_a_day(rng, road, space, row, place)
            used[DAY] = True
        if rng.random() < 0.6:
            break
    if row[0].end > 0 and rng.random() < 0.9:
        _move_work(rng, road, space, stages, row)
        used[WORK] = True


@compiled
def _distance(rng: Generator) -> int:
    """A number of intervals, either way: mostly one or two, now and then dozens."""
    size = int(math.exp(rng.random() ** 2 * 3.7))
    return size if rng.random() < 0.5 else -size


@compiled
def _set_times(space: SearchSpace, row: Records, place: int, start: int, end: int) -> None:
    """Give a closure new times. Closures that it touched go on touching it."""
    closure = row[place]
    start = max(0, start)
    end = min(space.horizon, end)
    if end <= start:
        return
    if place and row[place - 1].end == closure.start:
        row[place - 1].end = min(max(start, closure.start), closure.end)
    if row[place + 1].start == closure.end:
        row[place + 1].start = max(min(end, closure.end), closure.start)
    crew = closure.crew
    remove(row, place)
    overlay(row, start, end, crew)


@shared
def _shift_boundary(rng: Generator, space: SearchSpace, row: Records, place: int) -> None:
    start = row[place].start
    end = row[place].end
    shift = _distance(rng)
    start, end = (start + shift, end) if rng.random() < 0.5 else (start, end + shift)
    _set_times(space, row, place, start, end)


@compiled
def _slide(space: SearchSpace, row: Records, first: int, stop: int, shift: int) -> None:
    """Move the closures from `first` up to `stop` in time."""
    if stop == first + 1:
        _set_times(space, row, first, row[first].start + shift, row[first].end + shift)
        return
    earliest = row[first - 1].end if first else 0
    latest = row[stop].start if row[stop].end > 0 else space.horizon
    for place in range(stop - 1, first - 1, -1):
        start = max(earliest, row[place].start + shift)
        end = min(latest, row[place].end + shift)
        if start < end:
            row[place].start = start
            row[place].end = end
        else:
            remove(row, place)


@shared
def _change_crew(rng: Generator, crews: int, row: Records, place: int) -> None:
    crew = below(rng, crews)
    everywhere = rng.random() < 0.25
    for other in range(count(row)):
        if everywhere or other == place:
            row[other].crew = crew


@shared
def _merge(row: Records, place: int) -> None:
    """Join a closure to the next, across any break between them."""
    if row[place + 1].end > 0:
        row[place].end = row[place + 1].end
        remove(row, place + 1)


@shared
def _divide(rng: Generator, space: SearchSpace, row: Records, place: int) -> None:
    """Cut a closure in two, which touch or have a short break between them."""
    end = row[place].end
    cut = row[place].start + 1 + below(rng, end - row[place].start)
    resume = cut if rng.random() < 0.5 else cut + space.shortest_break - 1 + abs(_distance(rng))
    if resume < end:
        row[place].end = cut
        insert(row, place + 1, resume, end, row[place].crew)


@shared
def _add_closure(rng: Generator, space: SearchSpace, stages: Stages, row: Records, place: int) -> None:
    crew = row[place].crew
    start = below(rng, space.horizon)
    end = start + space.shortest[crew] - 1 + abs(_distance(rng))
    latest = start
    for first_crew in stages.first_crews:
        latest = max(latest, space.latest_end[first_crew + crew, start])
    overlay(row, start, min(end, latest), crew)


@shared
def _shift_by_a_day(rng: Generator, road: Road, space: SearchSpace, row: Records, place: int) -> None:
    """Move the whole schedule or its rest by a day, or move or copy one closure to another day."""
    day = intervals_a_day(road) * (1 if rng.random() < 0.5 else -1)
    draw = rng.random()
    if draw < 0.3:
        _slide(space, row, place if draw < 0.1 else 0, count(row), day)
        return
    shift = day * (1 + below(rng, (row[count(row) - 1].end - row[0].start) // abs(day) + 1))
    start = row[place].start + shift
    end = row[place].end + shift
    crew = row[place].crew
    if draw < 0.6:
        remove(row, place)
    overlay(row, max(0, start), min(space.horizon, end), crew)


@compiled
def _move_work(rng: Generator, road: Road, space: SearchSpace, stages: Stages, row: Records) -> None:
    """Let random closures take on the work that a move left undone, or shed what it added."""
    for attempt in range(8):
        shortage = shortage_of(road, stages, row) - WORK_TOLERANCE / 2
        place = below(rng, count(row))
        closure = row[place]
        change = math.ceil(intervals_for(road, closure.crew, shortage))
        if change == 0:
            return
        if abs(change) > 1 and attempt < 6 and rng.random() < 0.5:
            change = int(math.copysign(1 + below(rng, abs(change)), change))
        change = max(change, min(0, space.shortest[closure.crew] - (closure.end - closure.start)))
        if rng.random() < 0.5:
            room = room_before(space, row, place)
            start = closure.start - (min(change, room) if room else change)
            end = closure.end
        else:
            room = room_after(space, row, place)
            start = closure.start
            end = closure.end + (min(change, room) if room else change)
        _set_times(space, row, place, start, end)

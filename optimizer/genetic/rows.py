"""Edits to a schedule held as a row of closures.

This is the list of activities of section 4.4.1, with each break held as the gap between two closures.
"""

from numpy.random import Generator

from optimizer.problem.definition import RowEntry, count
from optimizer.problem.stages import Stages, after_work, at_outset, work_left
from wzsim.road.arrays import Road, possible_work
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Records

BREAK = -1  # in place of a crew


@compiled
def below(rng: Generator, limit: int) -> int:
    """A random whole number from 0 to `limit` - 1."""
    return int(rng.random() * limit)


@shared
def put(closure: RowEntry, start: int, end: int, crew: int) -> None:
    closure.start = start
    closure.end = end
    closure.crew = crew


@compiled
def truncate(row: Records, closures: int) -> None:
    """Keep only the first so many closures."""
    while row[closures].end > 0:
        row[closures].start = row[closures].end = row[closures].crew = 0
        closures += 1


@compiled
def copy(source: Records, row: Records) -> None:
    closures = count(source)
    truncate(row, closures)
    for place in range(closures):
        row[place] = source[place]


@compiled
def remove(row: Records, place: int) -> None:
    while row[place].end > 0:
        row[place] = row[place + 1]
        place += 1


@compiled
def insert(row: Records, place: int, start: int, end: int, crew: int) -> None:
    """Insert a closure, if the row has room for it."""
    closures = count(row)
    if closures + 1 < len(row):
        for moved in range(closures, place, -1):
            row[moved] = row[moved - 1]
        put(row[place], start, end, crew)


@compiled
def overlay(row: Records, start: int, end: int, crew: int) -> None:
    """Make the time from `start` to `end` one closure or a `BREAK`, cutting back what was there."""
    if end <= start:
        return
    place = 0
    while 0 < row[place].end <= start:
        place += 1
    if row[place].end > 0 and row[place].start < start:
        if row[place].end > end:
            insert(row, place + 1, end, row[place].end, row[place].crew)
        row[place].end = start
        place += 1
    while 0 < row[place].end <= end:
        remove(row, place)
    if row[place].end > 0:
        row[place].start = max(row[place].start, end)
    if crew != BREAK:
        insert(row, place, start, end, crew)


@shared
def work_of(road: Road, closure: RowEntry) -> float:
    return possible_work(road, closure.crew, closure.end - closure.start)


@compiled
def shortage_of(road: Road, stages: Stages, row: Records) -> float:
    """The work that a row leaves undone. It is negative if the last stage has closures to spare."""
    progress = at_outset(stages)
    excess = 0.0
    for place in range(count(row)):
        work = work_of(road, row[place])
        if progress.stage + 1 == len(stages.lengths):
            excess += max(0.0, work - progress.left)
        progress = after_work(stages, progress, work)
    return work_left(stages, progress) - excess


@shared
def intervals_for(road: Road, crew: int, work: float) -> float:
    """How many more intervals a crew needs for so much more work (Eq. 4.4, 4.8)."""
    return work * road.crews[crew].unit_time / road.interval

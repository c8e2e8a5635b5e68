"""The positions along a corridor at which a closure can start, and the times at which the crew can be there.

Position follows from the hours worked, and starts afresh with each pass. Where few can be reached, as with
one crew, each is a *cell* of its own. Otherwise a cell is a stretch of one stage.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from optimizer.corridor.floors import longest_closures
from optimizer.corridor.problem import CorridorProblem
from wzsim.support.jit import shared
from wzsim.support.records import Floats, Record, Records, dtype_of

NEAR = 1e-8  # lengths of work that count as the same
MOST_BOUNDS = 60_000_000  # of 8 bytes


class Cell(Record):
    stage: int
    most_left: float  # of the stage's work
    least_left: float
    earliest: int  # the times at which a job can stand here and still finish
    latest: int
    offset: int  # added to a time, gives its place in the table of bounds


CELL = dtype_of(Cell)


class Cells(NamedTuple):
    cells: Records  # in order. The last is the finished job
    done: Floats  # [cell]: the work that is done where it begins
    done_after: Floats  # [stage]: the work that is done where it ends
    size: int  # of the table of bounds
    stays: int  # the most closures in a row that can start in one cell
    is_exact: bool  # whether each cell is one position


@shared
def cell_at(cells: Cells, stage: int, left: float) -> int:
    done = cells.done_after[stage] - left + NEAR
    low, high = 0, len(cells.done)
    while high - low > 1:
        middle = (low + high) // 2
        if cells.done[middle] <= done:
            low = middle
        else:
            high = middle
    return low


def divide(problem: CorridorProblem, affordable: float, fineness: float = 4.0) -> Cells:
    """The finest cells from which, at all their times, no more than so many closures can start.

    If they are stretches, there are at most about `fineness` of them in an interval's work.
    """
    rules = problem.rules
    road, lengths = rules.road, rules.course.lengths
    ends = lengths.cumsum()
    passes = np.append(0.0, ends[~rules.course.leads_on])
    works, pace = [np.zeros(0)], NEAR
    for crew, shortest, longest in zip(road.crews, rules.shortest, longest_closures(problem), strict=True):
        durations = np.arange(shortest, longest + 1)
        work = (durations * road.interval - crew["setup_time"]) / crew["unit_time"]
        works.append(work[: np.searchsorted(work, np.diff(passes).max()) + 1])
        pace = (work / durations).max(initial=pace)
    steps = np.concatenate(works)
    is_open = rules.barred_from.max(axis=(0, 1)) > np.arange(rules.horizon + 1)
    most_done = np.append(0, is_open[:-1].cumsum()) * pace  # by each time
    band = max(1.0, rules.horizon * (1 - ends[-1] / max(NEAR, most_done[-1])))
    most = min(MOST_BOUNDS / band, affordable / max(1.0, band * is_open.mean() * len(steps)))
    done = _reachable(passes, steps, most)
    is_exact, width = done is not None, 0.0
    if done is None:
        width = max(
            ends[-1] / max(1, most - len(ends)), road.interval / road.crews["unit_time"].max() / fineness
        )
        cuts = [
            np.linspace(low, high, math.ceil((high - low) / width) + 1)[:-1]
            for low, high in pairwise([0, *ends])
        ]
        done = np.concatenate(cuts)
    done = np.append(done, ends[-1])
    furthest = done if is_exact else np.maximum(done, np.append(done[1:], 0.0) - 2 * NEAR)
    cells = np.zeros(len(done), dtype=CELL)
    cells["stage"] = stages = np.searchsorted(ends, done + NEAR).clip(max=len(ends) - 1)
    cells["most_left"] = np.minimum(ends[stages] - done, lengths[stages])
    cells["least_left"] = np.minimum(ends[stages] - furthest, lengths[stages])
    cells["earliest"] = np.searchsorted(most_done, done - 100 * NEAR)
    spare = most_done[-1] - (ends[-1] - furthest) + 100 * NEAR
    cells["latest"] = np.searchsorted(most_done, spare, side="right") - 1
    sizes = np.maximum(0, cells["latest"] + 1 - cells["earliest"])
    cells["offset"] = sizes.cumsum() - sizes - cells["earliest"]
    stays = max(1, math.ceil(width / steps.min(initial=np.inf)))
    return Cells(cells, done, ends, int(sizes.sum()), stays, is_exact)


def _reachable(passes: Floats, steps: Floats, most: float) -> Floats | None:
    """Every sum of these steps of work from the start of a pass, or None if there are more than so many."""
    lengths = np.diff(passes)
    found = newest = np.zeros(1)
    while len(newest):
        if np.searchsorted(found, lengths - NEAR).sum() > most or len(newest) * len(steps) > 4e6:
            return None
        sums = np.sort(newest[:, None] + steps, axis=None)
        sums = sums[(np.diff(sums, prepend=-1.0) > NEAR / 10) & (sums < lengths.max())]
        newest = sums[np.searchsorted(found, sums - NEAR / 10) == np.searchsorted(found, sums + NEAR / 10)]
        found = np.sort(np.append(found, newest))
    return np.concatenate([low + found[found < high - low - NEAR / 10] for low, high in pairwise(passes)])

"""A floor under the cost of finishing the project from any time, with any work left.

Pay the schedule a *reward* for each unit length of work and drop the need to do a set amount: what is
left is a plain shortest path. Its cost, plus the reward on the work that is really left, is a lower bound
for any reward (a Lagrangian relaxation). Several *levels* of reward are carried, and the best is used.
"""

import math
import mmap
from typing import NamedTuple

import numpy as np

from optimizer.exact.max_continuous import Runs, new_runs, note_closure, within_runs
from optimizer.exact.table import Table, last_end, price_of_work
from optimizer.problem.clock import is_overdue
from optimizer.problem.definition import SearchSpace
from wzsim.road.arrays import WORK_TOLERANCE, Floats, Records, Road
from wzsim.support.jit import compiled, shared

REWARDS = 16
# Multiples of the best reward. Those below it serve states that are ahead, those above it states behind.
_LEVELS = 1 + np.array([0, -2, 2, -6, 6, -15, 15, -35, 35, -70, 70, -150, 150, 400, 1000, 4000]) / 1000


class TimeFrame(NamedTuple):
    """When the project may start and end, and what it costs to finish at each time."""

    first_start: int
    last_start: int
    last_end: int
    finish: Floats  # never falls as time goes on, between the times at which it is finite


class Bounds(NamedTuple):
    rewards: Floats
    ready: Floats  # [time, reward]: when a closure starts now
    idle: Floats  # in a break that may end now
    released: Floats  # in a break that may end now, and costs nothing
    ended: Floats  # when a closure has just ended
    most_work: Floats  # [time]: the most that can be done from then on


def new_bounds(space: SearchSpace) -> Bounds:
    """They take memory only for the times that are filled, since the system hands out each page when used."""
    times = space.horizon + 1
    rewards = np.append(0.0, np.geomspace(1.0, 1e10, REWARDS - 1))
    ready, idle, released, ended = np.frombuffer(mmap.mmap(-1, 4 * times * REWARDS * 8)).reshape(4, times, -1)
    return Bounds(rewards, ready, idle, released, ended, np.empty(times))


def update_bounds(
    road: Road,
    space: SearchSpace,
    table: Table,
    frame: TimeFrame,
    bounds: Bounds,
    deadline: float = math.inf,
    enough: float = math.inf,
) -> float:
    """Fill the bounds from the table as it stands, around the best reward. Returns the project's bound.

    The rewards are no longer improved after the deadline, or once the bound is `enough`.
    """

    runs = new_runs(road, space, REWARDS)

    def whole_project(rewards: Floats) -> Floats:
        bounds.rewards[:] = rewards
        backward_pass(road, space, table, frame, bounds, runs)
        starts = slice(frame.first_start, frame.last_start + 1)
        return (space.opening[starts, None] + bounds.ready[starts]).min(axis=0) + rewards * space.length

    totals = whole_project(bounds.rewards)
    if np.isinf(totals[0]) or bounds.most_work[frame.first_start] < space.length - WORK_TOLERANCE:
        return np.inf
    if bounds.rewards[0] > 0 and totals.argmax() == 0:  # the first level is still the best reward
        return float(totals[0])
    while not is_overdue(deadline) and totals.max() < enough:
        order = np.argsort(bounds.rewards)  # the bound is concave, so its peak lies beside the best so far
        best = int(totals[order].argmax())
        low, peak, high = bounds.rewards[order][np.clip([best - 1, best, best + 1], 0, REWARDS - 1)]
        if high - low <= 1e-3 * peak or high < 1e-3 or peak > 1e9:
            return float(whole_project(peak * _LEVELS).max())
        totals = whole_project(np.linspace(low, high, REWARDS))
    return float(totals.max())


@shared
def cost_to_finish(bounds: Bounds, relaxed: Floats, time: int, left: float) -> float:
    """The floor for a state, given the array of `bounds` for its kind."""
    if left > bounds.most_work[time] + 2 * WORK_TOLERANCE:
        return np.inf
    floor = -np.inf
    for level in range(REWARDS):
        floor = max(floor, relaxed[time, level] + bounds.rewards[level] * left)
    return floor


def costs_to_finish(bounds: Bounds, relaxed: Floats, times: Records, left: Floats) -> Floats:
    """`cost_to_finish` for many states."""
    floors = (relaxed[times] + left[:, None] * bounds.rewards).max(axis=1)
    return np.where(left > bounds.most_work[times] + 2 * WORK_TOLERANCE, np.inf, floors)


@shared
def relaxed_closure(margin: float, work: float, length: float, finish: float, then: float) -> float:
    """The relaxed cost of a closure's work and all after it: as the last closure, or with more to follow."""
    as_last = finish + min(0.0, margin * min(work, length))
    return min(as_last, margin * work + then) if work < length else as_last


@shared
def _lower(best: Floats, cost: float, work: float, rewards: Floats, finish: float, then: Floats) -> None:
    """For each reward, by a closure that does all its work. The processor takes several rewards at once."""
    for level in range(len(rewards)):
        best[level] = min(best[level], cost - rewards[level] * work + min(finish, then[level]))


@compiled
def backward_pass(
    road: Road, space: SearchSpace, table: Table, frame: TimeFrame, bounds: Bounds, runs: Runs | None
) -> None:
    rewards, ready, idle, released, ended, most_work = bounds
    overhead = road.prices.overhead * road.interval
    idling = road.prices.idling * road.interval + overhead
    for start in range(frame.last_end, frame.first_start - 1, -1):
        later = min(start + 1, frame.last_end)
        rested = start + space.shortest_break
        most_work[start] = most_work[later] if start < later else 0.0
        ready[start] = np.inf
        if runs is not None:
            runs.last[:] = np.inf
            runs.onward[:] = np.inf
        best = ready[start]
        floors = table.floors[table.places[start]]
        # A closure that could do all the work is the last, so two numbers stand for all of those.
        with_none_done = with_all_done = np.inf
        most = most_work[start]
        for crew in range(space.first_crew, space.stop_crew):
            latest = min(frame.last_end, last_end(space, table, start, crew))
            for end in range(start + space.shortest[crew], latest + 1):
                floor = floors[crew, end - start]
                work = table.works[crew, end - start]
                if floor == np.inf:
                    continue
                most = max(most, work + most_work[end])
                finish = frame.finish[end]
                price = price_of_work(road, table, start, end, crew)
                with_none_done = min(with_none_done, floor + finish)
                if work >= space.length:
                    with_all_done = min(with_all_done, floor + finish + price * space.length)
                else:
                    _lower(best, floor + price * work, work, rewards, finish, ended[end])
                if runs is not None:
                    for level in range(len(rewards)):
                        note_closure(
                            runs,
                            end - start,
                            level,
                            floor,
                            price - rewards[level],
                            work,
                            space.length,
                            finish,
                        )
        most_work[start] = most
        for level in range(len(rewards)):
            as_last = min(with_none_done, with_all_done - rewards[level] * space.length)
            ready[start, level] = min(ready[start, level], as_last)
            resting = np.inf  # the cost of finishing if a break starts now
            if rested <= frame.last_end:
                resting = idling * space.shortest_break + idle[rested, level]
            if start + space.shortest_release <= frame.last_end:
                free = overhead * space.shortest_release + released[start + space.shortest_release, level]
                resting = min(resting, free)
            ended[start, level] = min(ready[start, level], resting)
            if runs is not None:
                ready[start, level], ended[start, level] = within_runs(runs, start, level, resting)
            idle[start, level] = released[start, level] = now = ready[start, level]
            if start < later:
                idle[start, level] = min(now, idling + idle[later, level])
                released[start, level] = min(now, overhead + released[later, level])

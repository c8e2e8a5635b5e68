"""The bounds of a project's stages, from the last to the first.

Each stage is a project of its own, whose cost of finishing at a time is the bound on all the stages after it.

Within a stage, a search drops a partial schedule if another has more work done for no more cost. That other
can copy the first one's closures, but may then finish the stage early, with closures to spare. To have them
stay in its copy, a *spare* closure is allowed: one that does no work, in a stage that is finished. A real
schedule has none, but the bounds allow for them, and so hold for every copy. One is seldom worth its setup.
"""

import math
from typing import NamedTuple

import numpy as np

from optimizer.exact.bounds import (
    Bounds,
    TimeFrame,
    backward_pass,
    costs_to_finish,
    new_bounds,
    update_bounds,
)
from optimizer.exact.table import Table
from optimizer.problem.definition import Problem, SearchSpace, count
from optimizer.problem.stages import after_work, at_outset
from wzsim.road.arrays import Floats, Records, possible_work
from wzsim.support.errors import InputError

MOST_TIMES = 4_000_000  # intervals in the horizon, times stages. Their bounds then take 2 GB


class Leg(NamedTuple):
    """One stage, as a search goes through it."""

    space: SearchSpace
    frame: TimeFrame
    bounds: Bounds


def new_legs(problem: Problem) -> list[Leg]:
    spaces = problem.stage_spaces
    horizon = problem.space.horizon
    if len(spaces) * horizon > MOST_TIMES:
        raise InputError(
            f"{len(spaces):,} stages or passes over {horizon:,} intervals are too many to search. "
            "Lengthen project.interval, or plan the job in parts."
        )
    return [Leg(space, TimeFrame(0, horizon, horizon, problem.finish), new_bounds(space)) for space in spaces]


def stage_starts(problem: Problem, row: Records) -> list[int]:
    """When each stage of this schedule starts."""
    starts: dict[int, int] = {}
    progress = at_outset(problem.stages)
    for start, end, crew in row[: count(row)].tolist():
        starts.setdefault(progress.stage, start)
        progress = after_work(problem.stages, progress, possible_work(problem.road, crew, end - start))
    return list(starts.values())


def update_legs(
    problem: Problem,
    table: Table,
    frame: TimeFrame,
    legs: list[Leg],
    aims: list[int],
    deadline: float,
    enough: float,
) -> float:
    """Fill each stage's frame and bounds, and return the project's bound.

    A later stage's rewards are chosen for a start no sooner than its `aim`. Any would give a true bound.
    """
    times = np.arange(problem.space.horizon + 1)
    finish = frame.finish
    last_end = frame.last_end
    for number in range(len(legs) - 1, 0, -1):
        space, _, bounds = legs[number]
        _borrow_rewards(legs, number)
        own = TimeFrame(frame.first_start, last_end, last_end, finish)
        aimed = space._replace(opening=np.where(times < min(aims[number], last_end), np.inf, 0.0))
        update_bounds(problem.road, aimed, table, own, bounds, deadline)
        legs[number] = Leg(space, own._replace(last_start=-1), bounds)
        finish = _with_spare_closures(problem, table, legs[number - 1], own, _entering(legs[number], times))
        last_end = int(np.flatnonzero(np.isfinite(finish)).max(initial=frame.first_start))
    space, _, bounds = legs[0]
    _borrow_rewards(legs, 0)
    own = TimeFrame(frame.first_start, min(frame.last_start, last_end), last_end, finish)
    legs[0] = Leg(space, own, bounds)
    return update_bounds(problem.road, space, table, own, bounds, deadline, enough)


def _borrow_rewards(legs: list[Leg], number: int) -> None:
    """A stage that has no rewards yet starts from those of the next, if that is just like it."""
    space, _, bounds = legs[number]
    for later in legs[number + 1 : number + 2]:
        if not bounds.rewards[0] and later.space.first_crew == space.first_crew:
            bounds.rewards[:] = later.bounds.rewards


def _entering(leg: Leg, times: Records) -> Floats:
    """The bound on this stage and those after it, by the time at which the one before ends."""
    within = times[leg.frame.first_start : leg.frame.last_end + 1]
    bound = np.full(len(times), math.inf)
    bound[within] = costs_to_finish(
        leg.bounds, leg.bounds.ended, within, np.full(len(within), leg.space.length)
    )
    return bound


def _with_spare_closures(
    problem: Problem, table: Table, leg: Leg, frame: TimeFrame, finish: Floats
) -> Floats:
    """The same where spare closures of this stage may come first. Its bounds are used as scratch paper."""
    no_work = table._replace(works=np.zeros_like(table.works))
    one_reward = leg.bounds._replace(rewards=leg.bounds.rewards[:1])
    backward_pass(problem.road, leg.space, no_work, frame._replace(finish=finish), one_reward, None)
    within = slice(frame.first_start, frame.last_end + 1)
    finish[within] = np.minimum(finish[within], leg.bounds.ended[within, 0])
    return finish

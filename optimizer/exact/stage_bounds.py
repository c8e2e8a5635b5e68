"""The bounds of a project's stages, from the last to the first.

Each stage is a project of its own, whose cost of finishing at a time is the bound on all the stages after it.

Within a stage, a search drops a partial schedule if another has more work done for no more cost. That other
can copy the first one's closures, but may then finish the stage early, with closures to spare. To have them
stay in its copy, a *dummy* closure is allowed: one that does no work, in a stage that is finished. A real
schedule has none, but the bounds allow for them, and so hold for every copy. One is seldom worth its setup.
"""

import math
from itertools import pairwise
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
from optimizer.problem.clock import is_overdue
from optimizer.problem.definition import Problem, SearchSpace, count
from optimizer.problem.stages import after_work, at_outset
from wzsim.road.arrays import Floats, Records, possible_work
from wzsim.support.errors import InputError
from wzsim.support.messages import say

MOST_TIMES = 40_000_000  # intervals in the horizon, times stages


class BoundedStage(NamedTuple):
    """One stage, as a search goes through it."""

    space: SearchSpace
    frame: TimeFrame
    bounds: Bounds


class Span(NamedTuple):
    """The times within which a stage must lie. Neither is earlier than that of the stage before."""

    first: int
    last: int


def spans_around(problem: Problem, row: Records, leeway: int, stretch: float) -> list[Span]:
    """Each stage's time in this schedule, with all times multiplied by `stretch` and leeway on both sides."""
    edges = [round(time * stretch) for time in (*stage_starts(problem, row), int(row["end"].max()))]
    horizon = problem.space.horizon
    return [Span(max(0, start - leeway), min(horizon, end + leeway)) for start, end in pairwise(edges)]


def new_stage_bounds(problem: Problem) -> list[BoundedStage]:
    spaces = problem.stage_spaces
    horizon = problem.space.horizon
    if len(spaces) * horizon > MOST_TIMES:
        size = f"{len(spaces):,} stages or passes over {horizon:,} intervals are too many to search."
        raise InputError(say("{} Lengthen `project.interval`, or plan the job in parts.", size))
    whole = TimeFrame(0, horizon, horizon, problem.finish)
    return [BoundedStage(space, whole, new_bounds(space)) for space in spaces]


def stage_starts(problem: Problem, row: Records) -> list[int]:
    """When each stage of this schedule starts."""
    starts: dict[int, int] = {}
    progress = at_outset(problem.stages)
    for start, end, crew in row[: count(row)].tolist():
        starts.setdefault(progress.stage, start)
        progress = after_work(problem.stages, progress, possible_work(problem.road, crew, end - start))
    return list(starts.values())


def update_stage_bounds(
    problem: Problem,
    table: Table,
    frame: TimeFrame,
    stages: list[BoundedStage],
    spans: list[Span],
    *,
    aims: list[int],
    rewards_until: float,
    deadline: float,
    enough: float,
) -> float:
    """Fill each stage's frame and bounds, and return the bound on schedules that keep each stage in its span.

    A later stage's rewards are chosen for a start no sooner than its `aim`. Any would give a true bound.
    If the deadline passes between two stages, the bounds are of no use, and minus infinity is returned.
    """
    times = np.arange(problem.space.horizon + 1)
    finish = frame.finish
    last_end = frame.last_end
    for number in range(len(stages) - 1, -1, -1):
        space, _, bounds = stages[number]
        first = max(frame.first_start, spans[number].first)
        last_end = min(last_end, spans[number].last)
        if last_end < first:
            return math.inf
        _borrow_rewards(stages, number)
        own = TimeFrame(first, last_end, last_end, finish)
        if not number:
            break
        aimed = space._replace(opening=np.where(times < min(aims[number], last_end), np.inf, 0.0))
        update_bounds(problem.road, aimed, table, own, bounds, rewards_until)
        stages[number] = BoundedStage(space, own._replace(last_start=-1), bounds)
        if is_overdue(deadline):
            return -math.inf
        finish = _with_dummy_closures(
            problem, table, stages[number - 1], own, _entering(stages[number], times)
        )
        last_end = int(np.flatnonzero(np.isfinite(finish)).max(initial=frame.first_start))
    own = own._replace(last_start=max(first, min(frame.last_start, last_end)))
    stages[0] = BoundedStage(space, own, bounds)
    return update_bounds(problem.road, space, table, own, bounds, rewards_until, enough)


def _borrow_rewards(stages: list[BoundedStage], number: int) -> None:
    """A stage that has no rewards yet starts from those of the next one that is just like it."""
    space, _, bounds = stages[number]
    alike = (later for later in stages[number + 1 :] if later.space.first_crew == space.first_crew)
    if not bounds.rewards[0] and (later := next(alike, None)):
        bounds.rewards[:] = later.bounds.rewards


def _entering(stage: BoundedStage, times: Records) -> Floats:
    """The bound on this stage and those after it, by the time at which the one before ends."""
    within = times[stage.frame.first_start : stage.frame.last_end + 1]
    bound = np.full(len(times), math.inf)
    bound[within] = costs_to_finish(
        stage.bounds, stage.bounds.ended, within, np.full(len(within), stage.space.length)
    )
    return bound


def _with_dummy_closures(
    problem: Problem, table: Table, stage: BoundedStage, frame: TimeFrame, finish: Floats
) -> Floats:
    """The bound `finish`, lowered where this stage's dummy closures may come first. It spoils its bounds."""
    no_work = table._replace(works=np.zeros_like(table.works))
    one_reward = stage.bounds._replace(rewards=stage.bounds.rewards[:1])
    backward_pass(problem.road, stage.space, no_work, frame._replace(finish=finish), one_reward, None)
    within = slice(frame.first_start, frame.last_end + 1)
    finish[within] = np.minimum(finish[within], stage.bounds.ended[within, 0])
    return finish

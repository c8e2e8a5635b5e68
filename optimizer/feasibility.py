"""Whether the project fits, and what would make it fit."""

import numpy as np

from optimizer.problem import CLOSURE, Problem, Space, pose
from wzsim.errors import InfeasibleError
from wzsim.jit import compiled
from wzsim.road import WORK_TOLERANCE, Records, Road, possible_work
from wzsim.scenario.model import MAX_HOURS, MAX_INTERVALS

_PROGRESS = np.dtype(
    [
        ("work", "f8"),  # the most that is done when a closure ends here, or -1
        ("start", "i8"),  # of that closure
        ("crew", "i8"),
        ("follows", "i8"),  # where the closure before one that starts here had best end, or 0
    ]
)


def quickest(problem: Problem, begin: int = 0) -> Records | None:
    """The row of the schedule that finishes first, starting at `begin` or later. None if none fits."""
    progress = np.zeros(problem.space.horizon + 1, dtype=_PROGRESS)
    progress["work"][1:] = -1.0
    end, closures = _first_finish(problem.road, problem.space, begin, progress), []
    while end:
        start = int(progress[end]["start"])
        closures.append((start, end, progress[end]["crew"]))
        end = progress[start]["follows"]
    if not closures:
        return None
    row = np.zeros(problem.row_length, dtype=CLOSURE)
    row[: len(closures)] = closures[::-1]
    return row


@compiled
def _first_finish(road: Road, space: Space, begin: int, progress: Records) -> int:
    rested = 0  # the best end of a closure that lies at least a break back
    for start in range(begin, space.horizon + 1):
        if progress[start].work >= space.length - WORK_TOLERANCE:
            return start
        earlier = max(0, start - space.shortest_break)
        if progress[earlier].work > progress[rested].work:
            rested = earlier
        follows = progress[start].follows = start if progress[start].work > progress[rested].work else rested
        for crew in range(len(road.crews)):
            for end in range(start + space.shortest[crew], space.latest_end[crew, start] + 1):
                work, then = progress[follows].work + possible_work(road, crew, end - start), progress[end]
                if work > then.work:
                    then.work, then.start, then.crew = work, start, crew
                if work >= space.length:
                    break
    return 0


def any_schedule(problem: Problem) -> Records:
    """The row of a feasible schedule, or `InfeasibleError`."""
    if (row := quickest(problem)) is None:
        raise _no_fit(problem)
    return row


def _no_fit(problem: Problem) -> InfeasibleError:
    """The error for a project that does not fit, with the shortest duration that would do."""
    scenario, interval = problem.scenario, problem.road.interval
    project = scenario.project
    fact = (
        f"{project.length:g} lane-{scenario.length_unit} cannot be done within "
        f"project.max_duration of {project.max_duration:g} h."
    )
    longest, horizon = min(MAX_INTERVALS, int(MAX_HOURS / interval)), max(1, problem.space.horizon)
    while horizon < longest:
        horizon = min(longest, horizon * 4)
        if (row := quickest(pose(scenario, horizon))) is not None:
            hours = np.ceil(row["end"].max() * interval * 1e4 - 1e-6) / 1e4
            return InfeasibleError(f"{fact} The shortest duration that would do is {hours:.9g} h.")
    advice = "Shorten project.length or project.min_closure, or use a faster crew."
    return InfeasibleError(f"{fact} No duration up to {longest * interval:g} h would do. {advice}")

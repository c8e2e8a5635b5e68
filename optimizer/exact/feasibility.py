"""Whether the project fits, and what would make it fit."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from optimizer.exact.bounds import TimeFrame
from optimizer.exact.forward_pass import finished_at
from optimizer.exact.search import WIDEST_UNPROVABLE, ExactSearch
from optimizer.problem.definition import CLOSURE, Problem, SearchSpace, build_problem
from optimizer.problem.fitness import AnalyticFitness
from wzsim.road.arrays import WORK_TOLERANCE, Records, Road, possible_work
from wzsim.road.costs import Prices
from wzsim.scenario.model import Scenario
from wzsim.scenario.sections import MAX_HOURS, MAX_INTERVALS, Limits
from wzsim.support.errors import InfeasibleError
from wzsim.support.jit import compiled

_PROGRESS = np.dtype(
    [
        ("work", "f8"),  # the most that is done when a closure ends here, or -1
        ("start", "i8"),  # of that closure
        ("crew", "i8"),
        ("follows", "i8"),  # where the closure before one that starts here had best end, or 0
    ]
)


class EarliestFinish:
    """Finds the schedules that finish first, whatever they cost."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def quickest(self, begin: int = 0) -> Records | None:
        """The row of the one that starts at `begin` or later. None if none fits the horizon."""
        problem = self._problem
        row = _ignoring_queues(problem, begin)
        if row is None or not problem.road.is_limited or np.isfinite(self._fitness(row[None])[0]):
            return row
        horizon = problem.space.horizon
        frame = TimeFrame(begin, horizon, horizon, np.arange(horizon + 1.0))
        if math.isinf(self._searcher.update_bounds(frame)):
            return None
        forward, _ = self._searcher.forward_pass(frame, WIDEST_UNPROVABLE, math.inf, deadline=math.inf)
        if np.isinf(forward.finishes["cost"].min()):
            return None
        return problem.batch(
            [problem.schedule(finished_at(forward, int(forward.finishes["cost"].argmin())))]
        )[0]

    @cached_property
    def _fitness(self) -> AnalyticFitness:
        return AnalyticFitness(self._problem)

    @cached_property
    def _searcher(self) -> ExactSearch:
        """The exact search on a road where all is free, which follows the queues and their limits."""
        road = self._problem.road
        steps, crews = road.steps.copy(), road.crews.copy()
        steps["rental"] = crews["unit_cost"] = crews["setup_cost"] = 0.0
        free = road._replace(steps=steps, crews=crews, prices=Prices(*[0.0] * len(Prices._fields)))
        return ExactSearch(replace(self._problem, road=free), math.inf)


def quickest(problem: Problem) -> Records | None:
    return EarliestFinish(problem).quickest()


def any_schedule(problem: Problem) -> Records:
    """The row of a feasible schedule, or `InfeasibleError` with what would make room for one."""
    if (row := quickest(problem)) is None:
        raise InfeasibleError(" ".join(_explain(problem)))
    return row


def single_crew_problems(problem: Problem) -> list[tuple[Problem, Records]]:
    """The problem of each crew that can do the project alone, with a feasible schedule."""
    parts = [(part, row) for part in problem.by_crew() if (row := quickest(part)) is not None]
    if not parts:
        raise InfeasibleError(
            "no one crew can do the project alone, as this method needs. Use method exact or ga."
        )
    return parts


def _ignoring_queues(problem: Problem, begin: int) -> Records | None:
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
def _first_finish(road: Road, space: SearchSpace, begin: int, progress: Records) -> int:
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


def _explain(problem: Problem) -> Iterator[str]:
    scenario, interval = problem.scenario, problem.road.interval
    project, limits = scenario.project, scenario.limits
    yield (
        f"{project.length:g} lane-{scenario.length_unit} cannot be done within "
        f"project.max_duration of {project.max_duration:g} h."
    )
    keys = [key for key, value in limits if value != Limits.model_fields[key].default]
    if binding := [f"limits.{key}" for key in keys if _fits_without(scenario, [key])]:
        yield f"The limit that binds: it would fit without {' or without '.join(binding)}."
    elif len(keys) > 1 and _fits_without(scenario, keys):
        yield f"The limits bind together: lifting only one of {', '.join(keys)} is not enough."
    longest, horizon = min(MAX_INTERVALS, int(MAX_HOURS / interval)), max(1, problem.space.horizon)
    while horizon < longest:
        horizon = min(longest, horizon * 4)
        if (row := quickest(build_problem(scenario, horizon))) is not None:
            hours = np.ceil(row["end"].max() * interval * 1e4 - 1e-6) / 1e4
            yield f"The shortest duration that would do is {hours:.9g} h."
            return
    yield f"No duration up to {longest * interval:g} h would do."
    if not binding:
        yield "Shorten project.length, project.min_closure or project.interval, or ease the limits."


def _fits_without(scenario: Scenario, keys: list[str]) -> bool:
    eased = scenario.limits.model_copy(update={key: Limits.model_fields[key].default for key in keys})
    return quickest(build_problem(scenario.model_copy(update={"limits": eased}))) is not None

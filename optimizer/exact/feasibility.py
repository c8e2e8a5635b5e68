"""Whether the project fits, and what would make it fit.

The shortest duration that would do has a proof of its own, so it may be proven where the job's not fitting
is not, and the other way round.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from optimizer.corridor.problem import build_corridor
from optimizer.corridor.search import CorridorSearch
from optimizer.exact.bounds import TimeFrame
from optimizer.exact.clear_queues import closures_ending_at, first_end, new_progress, with_clear_queues
from optimizer.exact.coarse import closures_on_grid
from optimizer.exact.forward_pass import finished_at
from optimizer.exact.passes import WIDEST_UNPROVABLE
from optimizer.exact.searcher import ExactSearch
from optimizer.problem.clock import is_overdue
from optimizer.problem.definition import Problem, SearchSpace, build_problem, count
from optimizer.problem.fitness import AnalyticFitness
from wzsim.road.arrays import WORK_TOLERANCE, Records, Road, possible_work
from wzsim.road.costs import Prices
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import is_corridor
from wzsim.scenario.keys.limits import Limits
from wzsim.scenario.keys.project import MAX_INTERVALS
from wzsim.scenario.values import MAX_HOURS
from wzsim.scenario.wording import work_unit
from wzsim.support import stopwatch
from wzsim.support.errors import InfeasibleError, NoneFoundError
from wzsim.support.jit import compiled
from wzsim.support.messages import joined, say

# In the horizon, on all the days that judge them. With more, the search that follows queues has a time limit.
MANY_CLOSURES = 200_000
TO_FIND = 60.0
TO_EXPLAIN = 5.0  # seconds that it then has: for a schedule, and for each piece of advice
MORE_TIME = say("Give the search more time with `--time-limit SECONDS`.")
OUT_OF_TIME = say("the time limit was reached first, so there may still be one. {}", MORE_TIME)
_GIVE_FLOWS = "To use them, give their flows <as `{}.volumes`|under “Flows for hours that were not counted”>."


class Finding(NamedTuple):
    row: Records | None
    proven: bool  # that no schedule ends earlier or, with no row, that there is none

    @property
    def end(self) -> float:
        return math.inf if self.row is None else int(self.row["end"].max())


class EarliestFinish:
    """Finds the schedules that finish first, whatever they cost."""

    def __init__(self, problem: Problem, seconds: float = TO_FIND) -> None:
        self._problem = problem.on_mean_day()
        days = self._problem.days
        self._is_large = closures_on_grid(problem, 1) * (days.samples if days else 1) > MANY_CLOSURES
        self._seconds = seconds if self._is_large else math.inf

    def quickest(self, begin: int = 0) -> Records | None:
        """The row of the quickest found that starts at `begin` or later, if any."""
        return self.find(begin, thorough=not self._is_large).row

    def find(self, begin: int = 0, *, thorough: bool = False) -> Finding:
        """A quick schedule, and whether it is proven the quickest.

        Following the queues can take minutes, so that is the last resort unless the search is `thorough`.
        """
        problem = self._problem
        relaxed = Finding(_ignoring_queues(problem, begin), True)
        if relaxed.row is None:
            return Finding(None, not is_overdue())
        if self._keeps_limits(relaxed.row):
            return relaxed
        if is_overdue():
            return Finding(None, False)
        row = _ignoring_queues(problem, begin, rests=True) if len(problem.stage_spaces) > 1 else None
        if row is None or not self._keeps_limits(row):
            row = with_clear_queues(problem, begin)
        found = Finding(row if row is not None and self._keeps_limits(row) else None, False)
        if found.end > relaxed.end and (thorough or found.row is None) and not is_overdue():
            found = self._following_queues(begin, found)
        return Finding(found.row, found.proven or found.end == relaxed.end)

    def _keeps_limits(self, row: Records) -> bool:
        road = self._problem.road
        breaks = row["start"][1 : count(row)] - row["end"][: count(row) - 1]
        if ((breaks > 0) & (breaks < self._problem.space.shortest_break)).any():  # between two stages
            return False
        return not (road.is_limited or road.max_continuous) or bool(np.isfinite(self._fitness(row[None])[0]))

    def _following_queues(self, begin: int, known: Finding) -> Finding:
        """Search for a schedule that ends before the one known."""
        problem = self._problem
        searcher = self._searcher
        last = int(min(problem.space.horizon, known.end - 1))
        frame = TimeFrame(begin, last, last, np.arange(problem.space.horizon + 1.0))
        deadline = stopwatch.seconds() + self._seconds
        if math.isfinite(floor := searcher.update_bounds(frame, deadline)):
            forward, floor = searcher.forward_pass(frame, WIDEST_UNPROVABLE, math.inf, deadline=deadline)
            if np.isfinite(forward.finishes["cost"].min()):
                known = Finding(finished_at(problem, forward, int(forward.finishes["cost"].argmin())), False)
        is_sound = floor > -math.inf and searcher.is_complete and not problem.no_bound
        return Finding(known.row, is_sound and (floor == math.inf or floor > known.end - 1))

    @cached_property
    def _fitness(self) -> AnalyticFitness:
        return AnalyticFitness(self._problem, for_few=True)

    @cached_property
    def _searcher(self) -> ExactSearch:
        """The exact search on a road where all is free, which follows the queues and their limits."""
        road = self._problem.road
        steps = road.layouts.copy()
        crews = road.crews.copy()
        steps["rental"] = crews["unit_cost"] = crews["setup_cost"] = 0.0
        free = road.with_layouts(steps)._replace(crews=crews, prices=Prices(*[0.0] * len(Prices._fields)))
        space = self._problem.space._replace(opening=np.zeros_like(self._problem.space.opening))
        return ExactSearch(replace(self._problem, road=free, space=space), math.inf)


def any_schedule(problem: Problem) -> Records:
    """The row of a feasible schedule, or `InfeasibleError` with what would make room for one."""
    found = EarliestFinish(problem).find()
    if found.row is None:
        raise none_fits(problem.scenario, proven=found.proven)
    return found.row


def none_fits(scenario: Scenario, *, proven: bool) -> Exception:
    """The error for a search that found no schedule, with what would make room for one."""
    if not proven and is_overdue():
        return NoneFoundError(OUT_OF_TIME)
    error = InfeasibleError if proven else NoneFoundError
    return error(joined(" ", _explain(scenario, proven)))


def single_crew_problems(problem: Problem) -> list[tuple[Problem, Records]]:
    """The problem of each crew that can do the project alone, with a feasible schedule."""
    findings = [(part, EarliestFinish(part).find()) for part in problem.by_crew()]
    if parts := [(part, found.row) for part, found in findings if found.row is not None]:
        return parts
    why = "the project alone, as this method needs. Use method exact or ga."
    if all(found.proven for _, found in findings):
        raise InfeasibleError(f"no one crew can do {why}")
    if is_overdue():
        raise NoneFoundError(OUT_OF_TIME)
    raise NoneFoundError(f"the search found no way for one crew to do {why}")


def _ignoring_queues(problem: Problem, begin: int, *, rests: bool = False) -> Records | None:
    """The quickest if no closure inherited a queue. No schedule ends before it.

    A break between two stages may be too short, unless the crew always `rests` there.
    """
    closures = []
    for space in problem.stage_spaces:
        progress = new_progress(problem)
        end = first_end(partial(_first_finish, problem.road, space, progress), begin, space.horizon)
        if not end:
            return None
        closures += closures_ending_at(progress, end)
        begin = end + rests * space.shortest_break
    return problem.row(closures)


@compiled
def _first_finish(
    road: Road, space: SearchSpace, progress: Records, first: int, stop: int, rested: int
) -> tuple[int, int]:
    """`rested` is the best end of a closure that lies at least a break back."""
    for start in range(first, stop):
        if progress[start].work >= space.length - WORK_TOLERANCE:
            return start, rested
        earlier = max(0, start - space.shortest_break)
        if progress[earlier].work > progress[rested].work:
            rested = earlier
        follows = progress[start].follows = start if progress[start].work > progress[rested].work else rested
        for crew in range(space.first_crew, space.stop_crew):
            for end in range(start + space.shortest[crew], space.latest_end[crew, start] + 1):
                if not space.may_end[end]:
                    continue
                work = progress[follows].work + possible_work(road, crew, end - start)
                then = progress[end]
                if work > then.work:
                    then.work = work
                    then.start = start
                    then.crew = crew
                if work >= space.length:
                    break
    return 0, rested


def _explain(scenario: Scenario, proven: bool) -> Iterator[str]:
    """Sentences that claim no more than is proven."""
    project = scenario.project
    interval = project.interval_minutes / 60
    work = f"{project.work_left:g} {work_unit(scenario)}"
    within = say("within `project.max_duration` of {:g h@}", project.max_duration)
    if proven:
        yield say("{} cannot be done {}.", work, within)
    else:
        yield say(
            "the search found no way to do {} {}, but could not prove that there is none.", work, within
        )
    for key, source in scenario.count_sources.items():
        if source.uncounted:
            hours = ", ".join(source.uncounted[:3])
            yield f"No closure is planned in the hours that {source.file} does not cover ({hours})."
            yield say(_GIVE_FLOWS, key)
    keys = [key for key, value in scenario.limits if value != Limits.model_fields[key].default]
    eased = {key: _without(scenario, [key]) for key in keys}
    if binding := [say("`limits.{}`", key) for key in keys if eased[key].row is not None]:
        lead = "The limit that binds: it" if proven else "It"
        yield say("{} would fit without {}.", lead, joined(" or without ", binding))
    elif len(keys) > 1 and _without(scenario, keys).row is not None:
        limits = joined(", ", [say("`(limits.){}`", key) for key in keys])
        if all(found.proven for found in eased.values()):
            yield say("The limits bind together: lifting only one of {} is not enough.", limits)
        else:
            yield say("It would fit without all of these limits: {}.", limits)
    for name, tables in (("segments", scenario.segments), ("ramps", scenario.ramps)):
        always = tuple(table.model_copy(update={"windows": None}) for table in tables)
        if always != tables and _without(scenario.model_copy(update={name: always}), []).row is not None:
            yield f"It would fit without the {name}' own permitted hours."
    if scenario.not_before:
        from_start = scenario.model_copy(update={"project": project.model_copy(update={"not_before": None})})
        if _without(from_start, []).row is not None:
            yield say("It would fit without `project.not_before`.")
    longest = min(MAX_INTERVALS, int(MAX_HOURS / interval))
    horizon = max(1, project.intervals)
    found = Finding(None, proven)
    while horizon < longest and found.row is None and not is_overdue():
        horizon = min(longest, horizon * 4)
        found = _quick_look(scenario, horizon)
    if found.row is not None:
        yield _shortest_duration(scenario, found)
        return
    if is_overdue():
        yield say("The time limit was reached before a duration that would do was found. {}", MORE_TIME)
        return
    hours = say("{:g h@project.max_duration-}", longest * interval)
    yield say("No duration up to {} would do." if found.proven else "None was found in {} either.", hours)
    if not binding:
        yield say(
            "Shorten `project.length`, `project.min_closure` or `project.interval`, or ease the limits."
        )


def _shortest_duration(scenario: Scenario, found: Finding) -> str:
    if not (found.proven or is_overdue()):  # a horizon that ends with that schedule has fewer closures to try
        again = _quick_look(scenario, int(found.end), thorough=True)
        found = again if again.end <= found.end else found
    hours = np.ceil(found.end * scenario.project.interval_minutes / 60 * 1e4 - 1e-6) / 1e4
    if found.proven:
        return say("The shortest duration that would do is {:.9g h@project.max_duration+}.", hours)
    return say("A duration of {:.9g h@project.max_duration+} would do, and a shorter one might.", hours)


def _without(scenario: Scenario, keys: list[str]) -> Finding:
    if is_overdue():
        return Finding(None, False)
    eased = scenario.limits.model_copy(update={key: Limits.model_fields[key].default for key in keys})
    return _quick_look(scenario.model_copy(update={"limits": eased}))


def _quick_look(scenario: Scenario, horizon: int | None = None, *, thorough: bool = False) -> Finding:
    if not is_corridor(scenario):
        return EarliestFinish(build_problem(scenario, horizon), TO_EXPLAIN).find(thorough=thorough)
    searcher = CorridorSearch(build_corridor(scenario, horizon), TO_EXPLAIN)
    row, earliest, _ = searcher.quickest(any_will_do=horizon is None)
    return Finding(row, earliest >= Finding(row, False).end)

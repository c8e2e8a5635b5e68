"""One job's best plan within what the others leave it."""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from optimizer.corridor.problem import build_corridor
from optimizer.corridor.search import CorridorSearch
from optimizer.exact.feasibility import EarliestFinish
from optimizer.exact.search import exact_search
from optimizer.exact.searcher import ExactSearch
from optimizer.parallel.pool import Pool
from optimizer.problem.definition import build_problem
from optimizer.problem.fitness import earliest_equivalent
from optimizer.result import SearchMonitor
from optimizer.studies.finish.plans import SEARCH_TIME
from optimizer.studies.season.rules import Period, Plan, Rules
from wzsim.analytic.evaluate import evaluate
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import is_corridor
from wzsim.scenario.stages import stages_left
from wzsim.schedule.closures import Schedule
from wzsim.support.clock import format_period
from wzsim.support.errors import InfeasibleError
from wzsim.support.interrupts import safe_interrupts


class Room(NamedTuple):
    """What a job is left: the time from a start to a deadline, less some periods and some crews."""

    job: int
    start: int
    end: int
    barred: frozenset[Period] = frozenset()
    without: frozenset[str] = frozenset()
    longest: float | None = None  # hours of one closure
    in_haste: bool = False  # whether the plan must end as early as it can


class Answer(NamedTuple):
    plan: Plan | None
    is_hopeless: bool = False  # whether it is proven that there is no plan


class Planner:
    """Plans jobs on the workers, and keeps every answer."""

    def __init__(self, rules: Rules, pool: Pool, optima: list[Plan]) -> None:
        self.rules = rules
        self.optima = optima
        self.answers = {Room(plan.job, *rules.horizon(plan.job)): Answer(plan) for plan in optima}
        self._pool = pool

    def plan(self, rooms: Iterable[Room]) -> list[Plan]:
        """The best plan in each of these rooms that has one."""
        rooms = list(rooms)
        new = [room for room in dict.fromkeys(rooms) if room not in self.answers]
        self.answers.update(zip(new, self._pool.map(partial(_answer, self.rules), new), strict=True))
        return [plan for room in rooms if (plan := self.answers[room].plan)]

    @property
    def plans(self) -> list[Plan]:
        """All the different plans so far."""
        return list(dict.fromkeys(answer.plan for answer in self.answers.values() if answer.plan))


def _answer(rules: Rules, room: Room) -> Answer:
    job = rules.jobs[room.job]
    scenario = _within(job, room)
    if scenario is None:
        return Answer(None, is_hopeless=True)
    try:
        with safe_interrupts():
            schedule, is_hopeless = _search(scenario, room.in_haste)
    except InfeasibleError as error:
        return Answer(None, error.proven)
    if schedule is None:
        return Answer(None, is_hopeless)
    priced = evaluate(job, schedule)
    return Answer(None if priced.violations else rules.plan(room.job, priced))


def _within(job: Scenario, room: Room) -> Scenario | None:
    """The job with only this room. None if that leaves it no time, or a stage no crew."""
    origin = job.clock.calendar_minute
    lost = {job.crew_index(crew) for crew in room.without}
    too_short = room.end - room.start < job.project.interval_minutes
    if too_short or any(lost.issuperset(stage.crews) for stage in stages_left(job)):
        return None

    def left(names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        return tuple(name for name in names or () if job.crew_index(name) not in lost) or names

    barred = [(start, end) for start, end in [(origin, room.start), *sorted(room.barred)] if start < end]
    blackouts = (*job.limits.blackout_dates, *(format_period(*period) for period in barred))
    crews = job.project.use_crews or tuple(crew.name for crew in job.crews)
    project = {"max_duration": (room.end - origin) / 60, "use_crews": left(crews)}
    limits = {"blackout_dates": blackouts, "max_closure": room.longest or job.limits.max_closure}
    tables = {
        "project": job.project.model_copy(update=project),
        "limits": job.limits.model_copy(update=limits),
        "stages": tuple(
            table.model_copy(update={"use_crews": left(table.use_crews)}) for table in job.stages
        ),
    }
    return job.model_copy(update=tables)


def _search(scenario: Scenario, in_haste: bool) -> tuple[Schedule | None, bool]:
    """The cheapest or the quickest schedule, and whether there is surely none."""
    if is_corridor(scenario):
        search = CorridorSearch(build_corridor(scenario), SEARCH_TIME)
        if in_haste:
            row = search.quickest().row
            return None if row is None else search.problem.schedule(row), search.is_infeasible
        found = search.cheapest()
        return found.schedule if found else None, search.is_infeasible
    problem = build_problem(scenario)
    row, is_proven = EarliestFinish(problem, SEARCH_TIME).find()
    if row is None:
        return None, is_proven
    if in_haste:
        return problem.schedule(row), False
    best = exact_search(ExactSearch(problem, SEARCH_TIME), row, SearchMonitor())
    return earliest_equivalent(problem, best.schedule), False

"""The first generation of a search on the simulation: optima by the calculation, some of them cautious.

With `limits.reliability`, they include schedules that keep the limits with up to 40% of the capacity in
reserve. On a corridor there are only the deterministic and the expected optimum.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from optimizer.corridor.problem import CorridorProblem, build_corridor
from optimizer.corridor.search import CorridorSearch
from optimizer.exact.feasibility import TO_FIND, EarliestFinish
from optimizer.exact.search import TIME_LIMIT, exact_search
from optimizer.exact.searcher import ExactSearch
from optimizer.parallel.pool import Pool
from optimizer.problem.definition import Problem, build_problem
from optimizer.problem.fitness import AnalyticFitness
from optimizer.problem.within_limits import keep_within_limits
from optimizer.result import SearchMonitor
from optimizer.stochastic.margin import Margin
from wzsim.road.arrays import Records, Road
from wzsim.road.days import Days
from wzsim.schedule.closures import Schedule
from wzsim.support import stopwatch
from wzsim.support.errors import InputError

# Work zone capacities, as shares of the true one. A schedule made for less keeps clear of the peaks' edges.
CAUTION = (0.97, 0.94, 0.9, 0.85, 0.8)
# Shares of the capacity with which a schedule must keep a reliability, though priced on the true road.
RESERVES = (1.0, 0.98, 0.96, 0.94, 0.91, 0.88, 0.84, 0.8, 0.7, 0.6)
ROUGH = 200  # labels a time in the searches for them, which need no proof
FOUNDERS_SHARE = 0.2  # about how much of a search they are, by which the pool judges whether to start Ray

Founders = dict[Schedule, Records]
"""Each with the latest ends that its closures were allowed. The likeliest to win comes first."""


@dataclass(frozen=True)
class _Recipe:
    capacity: float = 1.0
    """The share of the work zone's capacity that is planned for."""
    reserve: float | None = None
    """The share with which each closure must keep the limits, as often as the search's margin asks."""
    expected: bool = False
    crew: int | None = None


class _Shared(NamedTuple):
    problem: Problem  # without its sample of days, which is quicker to make again than to send
    optimum: Schedule
    margin: Margin | None
    seconds: float


def first_generation(
    problem: Problem | CorridorProblem, optimum: Schedule, margin: Margin | None, pool: Pool, deadline: float
) -> Founders:
    """The expected and the deterministic optimum, and more cautious ones. Time may leave only the second."""
    if isinstance(problem, CorridorProblem):
        return dict.fromkeys(_along_corridor(problem, optimum, deadline), problem.rules.barred_from)
    recipes = _recipes(problem, margin)
    seconds = deadline - stopwatch.seconds()
    shared = _Shared(problem=replace(problem, days=None), optimum=optimum, margin=margin, seconds=seconds / 2)
    found = {}
    share = max(FOUNDERS_SHARE, min(1.0, 10 / max(1.0, seconds)))  # a short limit never repays starting Ray
    for index, founder in pool.as_finished(partial(_found, shared), recipes if seconds > 0 else [], share):
        found[index] = founder
        if stopwatch.seconds() > deadline:
            break
    ordered = [found[index] for index in sorted(found)]
    has_favourite = 0 in found and bool(margin or problem.scenario.days_vary)
    ordered.insert(has_favourite, (optimum, problem.space.latest_end))
    founders: Founders = {}
    for schedule, latest_end in ordered:
        founders.setdefault(schedule, latest_end)
    founders.pop((), None)
    costs = AnalyticFitness(problem, for_few=True)(problem.batch(founders))
    return {
        schedule: founders[schedule]
        for schedule, cost in zip(founders, costs, strict=True)
        if np.isfinite(cost)
    }


def _along_corridor(problem: CorridorProblem, optimum: Schedule, deadline: float) -> list[Schedule]:
    """A corridor has no cautious founders."""
    seconds = min(TIME_LIMIT, deadline - stopwatch.seconds())
    if problem.scenario.days_vary and seconds > 0:
        with suppress(InputError):  # its days are too many to hold
            on_days = build_corridor(problem.scenario, expected=True)
            if found := CorridorSearch(on_days, seconds).cheapest(problem.row_of(optimum)):
                return [found.schedule, optimum]
    return [optimum]


def _recipes(problem: Problem, margin: Margin | None) -> list[_Recipe]:
    days_vary = problem.scenario.days_vary
    recipes = [_Recipe(expected=True)] if days_vary else []
    if margin:
        reserved = [_Recipe(reserve=share, expected=days_vary) for share in RESERVES]
        recipes = [reserved[2], *recipes, *reserved[:2], *reserved[3:]]  # the best guess, if time is short
    recipes += [_Recipe(capacity=share, reserve=share if margin else None) for share in CAUTION]
    crews = range(len(problem.crew_names)) if len(problem.crew_names) > 1 else ()
    return recipes + [_Recipe(capacity=share, crew=crew) for share in (1.0, 0.9) for crew in crews]


def _found(shared: _Shared, recipe: _Recipe) -> tuple[Schedule, Records]:
    """The schedule is empty if there is none."""
    problem = shared.problem
    if recipe.expected or recipe.reserve:
        problem = build_problem(problem.scenario, expected=recipe.expected)
    if recipe.reserve and shared.margin:
        days = _cautious_days(problem.days, recipe.reserve, shared.margin)
        keep_within_limits(_narrowed(problem.road, recipe.reserve), days, problem.space.latest_end)
        if not recipe.expected:  # nor may closures that touch add up to one that is too long
            problem = replace(problem, days=days)
    latest_end = problem.space.latest_end
    problem = replace(problem, road=_narrowed(problem.road, recipe.capacity))
    if recipe.crew is not None:
        problem = problem.by_crew()[recipe.crew]
    row: Records | None
    if recipe == _Recipe(expected=True):
        row = problem.row_of(shared.optimum)
    elif (row := EarliestFinish(problem, min(TO_FIND, shared.seconds)).find().row) is None:
        return (), latest_end
    search = ExactSearch(problem, shared.seconds)
    return exact_search(search, row, SearchMonitor(), ROUGH).schedule, latest_end


def _cautious_days(days: Days | None, share: float, margin: Margin) -> Days | None:
    if days is None:
        return None
    return days._replace(road=_narrowed(days.road, share), failures_allowed=int(margin.chance * days.samples))


def _narrowed(road: Road, share: float) -> Road:
    if share == 1:
        return road
    roadways = []
    for roadway in road.roadways:
        layouts = roadway.layouts.copy()
        layouts["capacity"] *= share
        roadways.append(roadway.with_layouts(layouts))
    return road.with_roadways(roadways)

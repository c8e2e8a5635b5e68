"""The best plan from where the work stands, and a plan as the chain follows it, closure by closure."""

from typing import NamedTuple

from optimizer.corridor.problem import build_corridor
from optimizer.corridor.search import CorridorSearch
from optimizer.exact.feasibility import EarliestFinish
from optimizer.exact.search import exact_search
from optimizer.exact.searcher import ExactSearch
from optimizer.problem.definition import build_problem
from optimizer.problem.fitness import earliest_equivalent
from optimizer.result import SearchMonitor
from wzsim.analytic.evaluate import evaluate
from wzsim.results import Evaluation
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import is_corridor
from wzsim.scenario.values import SMALLEST
from wzsim.scenario.weather import target_hours
from wzsim.schedule.closures import Schedule
from wzsim.support.interrupts import safe_interrupts

SEARCH_TIME = 4.0  # seconds for each search, after which its best plan so far will do


class Shift(NamedTuple):
    """A whole closure, in however many segments."""

    start: float
    end: float
    work: float
    dollars: float  # with the queue that it leaves, but with no incentive or disincentive


class Standing(NamedTuple):
    """Where the work stands, and the time by which the rest should end if it can."""

    not_before: float
    completed: float
    deadline: float | None = None


def shifts_of(plan: Evaluation) -> list[Shift]:
    shifts: list[Shift] = []
    closures = iter(plan.closures)
    for activity in plan.activities:
        if activity.kind == "closure":
            if not next(closures).carries_on:
                shifts.append(Shift(activity.start, activity.end, 0.0, 0.0))
            start, _, work, dollars = shifts[-1]
            dollars += activity.cost.total - activity.cost.incentive
            shifts[-1] = Shift(start, activity.end, work + activity.length, dollars)
        elif shifts:
            shifts[-1] = shifts[-1]._replace(dollars=shifts[-1].dollars + activity.cost.road_user)
    return shifts


def from_standing(scenario: Scenario, standing: Standing, hurry: float) -> Scenario:
    """The rest of the job, in which each day past the standing's deadline costs `hurry` dollars more."""
    project = {"not_before": standing.not_before, "completed": standing.completed}
    tables: dict[str, object] = {"project": scenario.project.model_copy(update=project)}
    if standing.deadline is not None:
        costs = {"target_duration": standing.deadline, "disincentive": scenario.costs.disincentive + hurry}
        tables["costs"] = scenario.costs.model_copy(update=costs)
    return scenario.model_copy(update=tables)


def cheapest_schedule(scenario: Scenario, *, expected: bool = False) -> Schedule | None:
    """The exact search alone, without the usual plan and the advice that take `solve` as long again."""
    if scenario.not_before >= scenario.project.max_duration or scenario.project.work_left < SMALLEST:
        return None
    with safe_interrupts():
        if is_corridor(scenario):
            found = CorridorSearch(build_corridor(scenario, expected=expected), SEARCH_TIME).cheapest()
            return found.schedule if found else None
        problem = build_problem(scenario, expected=expected)
        if (row := EarliestFinish(problem).find().row) is None:
            return None
        best = exact_search(ExactSearch(problem, SEARCH_TIME), row, SearchMonitor())
        return earliest_equivalent(problem, best.schedule)


def plan_again(scenario: Scenario, hurry: float, standing: Standing) -> list[Shift]:
    """The rest of the work, or nothing if no way is found to do it within the horizon.

    Where even haste would miss the target, the plan is the cheapest.
    """
    if not scenario.limits.reliability:  # then days that vary change no plan, and only slow its pricing
        scenario = scenario.model_copy(update={"variability": type(scenario.variability)()})
    rest = from_standing(scenario, standing, hurry)
    schedule = cheapest_schedule(rest)
    if schedule and standing.deadline is not None and schedule[-1].end > target_hours(scenario):
        return plan_again(scenario, hurry, standing._replace(deadline=None))
    return shifts_of(evaluate(rest, schedule)) if schedule else []

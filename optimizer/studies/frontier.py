"""The least cost for each project duration: the trade-off behind A+B contracts (sections 2.3.1, 6.2)."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from optimizer.exact.bounds import TimeFrame
from optimizer.exact.feasibility import EarliestFinish, any_schedule
from optimizer.exact.forward_pass import CENT, finished_at
from optimizer.exact.passes import NARROWEST, WIDEST
from optimizer.exact.search import exact_search
from optimizer.exact.searcher import ExactSearch
from optimizer.problem.clock import LEEWAY, time_allowed
from optimizer.problem.definition import build_problem, count
from optimizer.problem.fitness import AnalyticFitness
from optimizer.result import SearchMonitor
from optimizer.settings import exact_fitness_of, warn_unused
from wzsim.analytic.evaluate import evaluate
from wzsim.results import Evaluation, counted_cost
from wzsim.road.arrays import Records
from wzsim.scenario.checked import Scenario
from wzsim.scenario.checks.corridor import refuse_corridor
from wzsim.schedule.closures import count_closures
from wzsim.support import stopwatch
from wzsim.support.arguments import check_types
from wzsim.support.errors import check_positive
from wzsim.support.notebook import Shown
from wzsim.support.progress import Progress, silent

if TYPE_CHECKING:
    import pandas

TIME_LIMIT = 60.0


@dataclass(frozen=True)
class Frontier(Shown):
    """Each schedule is the cheapest that takes no longer than it does, from the quickest to the cheapest."""

    scenario: Scenario = field(repr=False)
    points: tuple[Evaluation, ...]
    caveat: str | None
    """Why the points are not proven optimal, if they are not."""
    fitness: str = "analytic"

    @property
    def totals(self) -> list[float]:
        """The cost that was minimised at each point: over days that vary, if that was the fitness."""
        return [counted_cost(point, self.fitness) for point in self.points]

    def to_dict(self) -> dict[str, Any]:
        keys = ("duration", "cost", "closures", "expected")
        return {
            "scenario": self.scenario.name,
            "points": [{key: whole[key] for key in keys} for whole in map(Evaluation.to_dict, self.points)],
            "proven": self.caveat is None,
            "caveat": self.caveat,
            "fitness": self.fitness,
            "user_weight": self.scenario.costs.user_weight,
            "minimised": self.totals,
        }

    def _shown(self) -> tuple[list[str], "pandas.DataFrame"]:
        status = f"Best found, not proven: {self.caveat}." if self.caveat else "Each point is proven optimal."
        frame = self.to_frame().filter(["duration", "closures", "total", "expected_total", "minimised"])
        return [f"{self.scenario.name}: the least cost for each duration in hours", status], frame

    def to_frame(self) -> "pandas.DataFrame":
        import pandas

        frame = pandas.DataFrame(
            {
                "duration": point.duration,
                "start": point.closures[0].start,
                "closures": count_closures(point.closures),
            }
            | point.cost.to_dict()
            | ({"expected_total": point.expected.total} if point.expected else {})
            for point in self.points
        )
        if self.scenario.costs.user_weight != 1:
            frame["minimised"] = self.totals
        # The newer columns come last, since programs may read the others by position.
        return frame[sorted(frame, key=lambda name: name in ("overhead", "avoided", "distance", "minimised"))]


class _Cheapest:
    """The best schedule known for each duration in intervals, up to that of the optimum."""

    def __init__(self, longest: int) -> None:
        self.costs = np.full(longest + 1, np.inf)
        self.rows: dict[int, Records] = {}

    def offer(self, row: Records, cost: float) -> None:
        duration = int(row[count(row) - 1]["end"] - row[0]["start"])
        if duration < len(self.costs) and cost < self.costs[duration]:
            self.costs[duration] = cost
            self.rows[duration] = row

    def ceilings(self) -> Records:
        """What a schedule of each duration must beat."""
        return np.minimum.accumulate(self.costs)

    def steps(self) -> list[Records]:
        before = np.append(np.inf, self.ceilings()[:-1])
        return [self.rows[duration] for duration in np.flatnonzero(self.costs < before - CENT).tolist()]


def frontier(
    scenario: Scenario,
    *,
    time_limit: float | None = None,
    fitness: str | None = None,
    progress: Progress = silent,
) -> Frontier:
    """The least cost for each duration, from the first closure's start to the last one's end.

        for point in frontier(scenario).points:
            print(point.duration, point.cost.total)

    Args:
        scenario: The road, the job and the rules.
        time_limit: Seconds for all the points together, 60 by default.
        fitness: "analytic" for the mean traffic's cost, or "expected" for the mean over days that vary.
            By default it is the scenario's `search.fitness`.
        progress: Called with the task's name and the share of it that is done.

    Returns a `Frontier` of priced schedules, in hours and dollars, from the quickest to the cheapest.
    """
    check_types(frontier, locals())
    fitness = exact_fitness_of(scenario, fitness, "frontier")
    refuse_corridor(scenario, "frontier")
    if scenario.search.within is not None:
        warn_unused("within", "frontier")
    check_positive("time_limit", time_limit := TIME_LIMIT if time_limit is None else time_limit)
    began = stopwatch.seconds()
    with time_allowed(time_limit + LEEWAY):
        problem = build_problem(scenario, expected=fitness == "expected")
        row = any_schedule(problem)
    price = AnalyticFitness(problem)
    time_limit = max(0.0, time_limit - (stopwatch.seconds() - began))
    searcher = ExactSearch(problem, time_limit / 3)
    optimum = exact_search(searcher, row, SearchMonitor(progress))
    searcher.deadline = searcher.began + time_limit
    row = problem.row_of(optimum.schedule)
    cheapest = _Cheapest(int(row["end"].max() - row[0]["start"]))
    cheapest.offer(row, optimum.cost)
    with time_allowed(searcher.time_left):
        starts = list(problem.distinct_starts(len(cheapest.costs)))
    earliest = EarliestFinish(problem)
    for start in starts:
        if not searcher.time_left:
            break
        with time_allowed(searcher.time_left + LEEWAY):
            quick = earliest.quickest(start)
        if quick is not None:
            cheapest.offer(quick, float(price(quick[None])[0]))
    for width in (NARROWEST * 2, WIDEST):  # a rough pass makes the thorough one quick
        unsettled = []
        for index, start in enumerate(starts):
            progress("Trying each start", index / len(starts))
            if searcher.time_used == 1 or not _improve(searcher, cheapest, start, width):
                unsettled.append(start)
        starts = unsettled
    points = tuple(evaluate(scenario, problem.schedule(row)) for row in cheapest.steps())
    caveat = optimum.caveat
    if not caveat and (starts or not searcher.is_complete):
        caveat = "the search reached its limits"
    return Frontier(scenario, points, caveat, "expected" if problem.expected else "analytic")


def _improve(searcher: ExactSearch, cheapest: _Cheapest, start: int, width: int) -> bool:
    """Find the schedules from one start that beat the frontier. Returns whether none can have been missed.

    Finishing is paid the frontier's cost for that duration, so they are those that cost under nothing.
    """
    problem = searcher.problem
    ceilings = np.full(problem.space.horizon + 1, np.inf)
    stop = min(len(ceilings), start + len(cheapest.costs))
    ceilings[start:stop] = cheapest.ceilings()[: stop - start]
    frame = TimeFrame(start, start, stop - 1, np.where(np.isinf(ceilings), np.inf, problem.finish - ceilings))
    if (bound := searcher.update_bounds(frame)) >= -CENT:
        return True
    if bound == -np.inf:
        return False
    forward, floor = searcher.forward_pass(frame, width, -CENT, deadline=searcher.deadline, tightens=False)
    for end in np.flatnonzero(np.isfinite(forward.finishes["cost"])).tolist():
        cheapest.offer(finished_at(problem, forward, end), forward.finishes[end]["cost"] + ceilings[end])
    return floor >= -CENT

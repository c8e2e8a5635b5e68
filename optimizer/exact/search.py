"""The exact search from end to end: a head start on a large job, the passes, and the bound to claim."""

import math
from dataclasses import replace

from optimizer.exact.coarse import closures_on_grid, coarsened, coarser_grids, finest_grid, refined
from optimizer.exact.forward_pass import CENT
from optimizer.exact.long_closures import floor_by_stages, floor_of_untabled
from optimizer.exact.many_stages import can_go_on, has_many_stages, within_spans
from optimizer.exact.passes import WIDEST_UNPROVABLE, run_passes
from optimizer.exact.searcher import ExactSearch
from optimizer.exact.table import affordable_duration
from optimizer.genetic.search import genetic_search
from optimizer.genetic.settings import GeneticSettings
from optimizer.problem.clock import OVERTIME, is_overdue
from optimizer.problem.definition import Problem
from optimizer.problem.fitness import priced
from optimizer.result import SearchMonitor, Solution
from wzsim.road.arrays import Records
from wzsim.support import stopwatch

TIME_LIMIT = 20.0  # seconds, by default
SHORTEST_RESCUE = 0.1  # seconds
# Closures in the horizon: the most to search with no head start, on a coarser grid, and in a first look.
HEAD_START = 8_000_000
LARGE = 20_000_000
FIRST_LOOK = 3_000_000
FIRST_LOOK_TIMES = 9000  # the most intervals in the horizon of that grid


def exact_search(
    searcher: ExactSearch, fallback: Records, monitor: SearchMonitor, widest: int | None = None
) -> Solution:
    """The cheapest schedule, with its lower bound where one holds. `fallback` is any feasible row."""
    problem = searcher.problem
    best = priced(problem, fallback)
    monitor.offer(best)
    floor = -math.inf
    if has_many_stages(problem):
        best, floor = within_spans(searcher, best, monitor)
        if floor >= best.cost - 2 * CENT or not can_go_on(searcher):
            return _with_bound(searcher, best, floor)
    is_large = closures_on_grid(problem, 1) * len(problem.crew_names) > HEAD_START
    if (not searcher.is_complete or is_large) and coarser_grids(problem):
        best = _HeadStart(searcher, best, monitor).search()
    best, lower = run_passes(searcher, best, monitor, widest)
    if problem.no_bound:
        return _with_bound(searcher, best, lower)
    if lower == floor == -math.inf:
        floor = floor_by_stages(problem, searcher.table, searcher.deadline)
    if lower > floor:
        overtime = max(2 * OVERTIME, (searcher.deadline - searcher.began) / 4)
        untabled = floor_of_untabled(problem, searcher.table, best.cost, searcher.deadline, overtime)
        if (untabled := max(untabled, floor)) < min(lower, best.cost):
            best = replace(best, sweeps=tuple((cost, min(swept, untabled)) for cost, swept in best.sweeps))
            return replace(best, lower_bound=untabled, caveat="the longest closures were too many to try")
    else:
        best = replace(best, sweeps=((best.cost, min(floor, best.cost)),))
    return _with_bound(searcher, best, max(lower, floor))


def _with_bound(searcher: ExactSearch, best: Solution, lower: float) -> Solution:
    if no_bound := searcher.problem.no_bound:
        return replace(best, caveat=no_bound)
    if lower < best.cost - 2 * CENT:
        caveat = "the time limit was reached" if searcher.time_used == 1 else "the search ran out of room"
        return replace(best, lower_bound=lower, caveat=caveat)
    return replace(best, lower_bound=best.cost)


class _HeadStart:
    """The best schedule on a few coarser grids, if it beats the one given, and rewards for the searcher."""

    def __init__(self, searcher: ExactSearch, best: Solution, monitor: SearchMonitor) -> None:
        self._searcher = searcher
        self._problem = searcher.problem
        self._monitor = monitor
        self._best = best

    def search(self) -> Solution:
        """Dive on a grid that is fine enough for short closures, and on one that holds the longest.

        If the best schedule's closures nearly outgrow the searcher's table, ever finer grids are searched.
        """
        problem = self._problem
        searcher = self._searcher
        grids = coarser_grids(problem)
        fine = next((grid for grid in grids if problem.space.horizon // grid <= FIRST_LOOK_TIMES), grids[-1])
        self._dive(fine, FIRST_LOOK)
        rough = finest_grid(problem, FIRST_LOOK)
        if rough > fine and stopwatch.seconds() < searcher.deadline + OVERTIME:
            self._dive(rough, LARGE)
        longest = (
            1.5 * max(closure.end - closure.start for closure in self._best.schedule) / problem.road.interval
        )
        if longest > searcher.longest and not searcher.is_complete:
            factors = [finest_grid(problem, LARGE, longest)]
            while 2 * factors[0] in grids and closures_on_grid(problem, factors[0], longest) > FIRST_LOOK:
                factors.insert(0, 2 * factors[0])
            for factor in factors:
                if searcher.time_used < 0.5:
                    self._improve(factor, math.ceil(longest / factor))
        return self._best

    def _dive(self, factor: int, closures: int) -> None:
        problem = coarsened(self._problem, factor)
        coarse = self._coarse_search(problem, affordable_duration(problem, closures), 1 / 8)
        _ = coarse.table  # in its own share of the time
        coarse.deadline = self._searcher.deadline
        if math.isinf(coarse.update_bounds(coarse.whole)):
            return
        if not self._searcher.has_rewards:
            self._searcher.take_rewards(coarse)
        if (row := coarse.dive()) is not None:
            self._offer(coarse, row, factor)

    def _improve(self, factor: int, longest: int) -> None:
        coarse = self._coarse_search(coarsened(self._problem, factor), longest, 1 / 3)
        found, _ = run_passes(coarse, self._best, SearchMonitor(), WIDEST_UNPROVABLE)
        if found.cost < self._best.cost:
            self._offer(coarse, coarse.problem.row_of(found.schedule), factor)

    def _coarse_search(self, problem: Problem, longest: int, share_of_time: float) -> ExactSearch:
        self._monitor.progress("Searching", self._searcher.time_used)
        coarse = ExactSearch(problem, self._searcher.time_left * share_of_time, max(1, longest))
        if self._searcher.has_rewards:
            coarse.take_rewards(self._searcher)
        return coarse

    def _offer(self, coarse: ExactSearch, row: Records, factor: int) -> None:
        if (found := refined(self._problem, row, factor)).cost < self._best.cost:
            self._best = found
            self._searcher.take_rewards(coarse)
            self._monitor.offer(found)


def search_or_breed(
    searcher: ExactSearch, row: Records, breeding_time: float, seed: int, monitor: SearchMonitor
) -> Solution:
    """The exact search. If time runs out far from the bound, the genetic algorithm gets more seconds."""
    problem = searcher.problem
    found = exact_search(searcher, row, monitor)
    floor = found.sweeps[-1][1] if found.sweeps else -math.inf
    if searcher.time_used == 1 and found.cost - floor > 1e-3 * abs(found.cost) and not is_overdue():
        task = problem, problem.row_of(found.schedule), (seed, 0)
        seconds = max(SHORTEST_RESCUE, searcher.deadline + breeding_time - stopwatch.seconds())
        rescue = genetic_search(task, "ga", GeneticSettings(200, 10**6), seconds, monitor)
        sweeps = (*found.sweeps, (rescue.cost, floor))
        found = replace(found, schedule=rescue.schedule, cost=rescue.cost, sweeps=sweeps)
    return found

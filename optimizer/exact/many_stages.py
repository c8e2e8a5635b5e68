"""A good schedule for a job of many stages, with each stage held to a span of time.

The spans lie around the best schedule so far, and move with it. The work then grows with the stages plus the
horizon, and not with their product. Bounds within spans guide the search, but prove nothing about the job.
"""

import math
from dataclasses import replace

from optimizer.exact.coarse import closures_on_grid
from optimizer.exact.long_closures import floor_by_stages
from optimizer.exact.passes import FIRST_SLACK, WIDEST_UNPROVABLE, after_dive, run_passes
from optimizer.exact.searcher import ExactSearch
from optimizer.exact.stage_bounds import spans_around
from optimizer.exact.table import works_by_duration
from optimizer.problem.clock import is_overdue
from optimizer.problem.definition import Problem
from optimizer.problem.fitness import priced
from optimizer.result import SearchMonitor, Solution, cheapest
from wzsim.road.arrays import intervals_a_day
from wzsim.support import stopwatch

MANY_STAGES = 8
MANY_CLOSURES = 8_000_000  # in the horizon, times stages
SHORTEST = 3.0  # seconds that this search may take from the full one, however small a share that leaves
NEAR = 2
FAR = 7  # days of leeway on each side of a stage


def is_large(problem: Problem) -> bool:
    """Whether bounds on the whole horizon for every stage are slow to fill."""
    closures = closures_on_grid(problem, 1) * len(problem.crew_names)
    return closures * len(problem.stage_spaces) > MANY_CLOSURES


def has_many_stages(problem: Problem) -> bool:
    """Whether the job needs this search before the full one."""
    return len(problem.stage_spaces) >= MANY_STAGES and is_large(problem)


def can_go_on(searcher: ExactSearch) -> bool:
    """Whether there is memory and time for the full search."""
    return searcher.has_room(searcher.whole) and searcher.time_used < 0.5


def within_spans(searcher: ExactSearch, best: Solution, monitor: SearchMonitor) -> tuple[Solution, float]:
    """The best schedule found, and a floor under all. It uses all the time unless the searcher can go on."""
    problem = searcher.problem
    seconds = searcher.time_left
    if can_go_on(searcher):
        seconds = min(seconds, max(SHORTEST, seconds / 3))
    deadline = stopwatch.seconds() + seconds
    if problem.expected:
        best = _from_mean_day(problem, best, seconds / 3)
    narrow = searcher.with_shorter_table((deadline - stopwatch.seconds()) / 2, _longest_needed(problem))
    floor = floor_by_stages(problem, narrow.table, narrow.deadline)
    narrow.deadline = deadline
    best = _dives(narrow, best, monitor)
    if searcher.time_left and not can_go_on(searcher):
        narrow.deadline = searcher.deadline
        narrow.has_rewards = True
        _hold_to(narrow, best, NEAR)
        best, _ = run_passes(narrow, best, SearchMonitor(monitor.progress), WIDEST_UNPROVABLE)
    return replace(best, sweeps=((best.cost, min(floor, best.cost)),)), floor


def _from_mean_day(problem: Problem, best: Solution, seconds: float) -> Solution:
    """The better of `best` and a dive on the mean day, whose closures are many times quicker to price."""
    mean = problem.on_mean_day()
    narrow = ExactSearch(mean, seconds, _longest_needed(mean))
    found = _dives(narrow, priced(mean, problem.row_of(best.schedule)), SearchMonitor())
    return cheapest([best, priced(problem, problem.row_of(found.schedule))])


def _dives(narrow: ExactSearch, best: Solution, monitor: SearchMonitor) -> Solution:
    """Dive with the job spread over the whole horizon, and then around the best for as long as that gains."""

    def dive_around(found: Solution, days: int, *, spread: bool = False) -> Solution:
        if is_overdue(narrow.deadline):
            return found
        monitor.progress("Searching", narrow.time_used)
        _hold_to(narrow, found, days, spread=spread)
        narrow.update_bounds(narrow.whole, narrow.deadline)
        monitor.offer(found := after_dive(narrow, found))
        return found

    best = dive_around(best, NEAR, spread=True)
    for days in (NEAR, FAR):
        gain = math.inf
        while gain > FIRST_SLACK * abs(best.cost):
            found = dive_around(best, days)
            gain, best = best.cost - found.cost, found
    return best


def _hold_to(narrow: ExactSearch, best: Solution, days: int, *, spread: bool = False) -> None:
    problem = narrow.problem
    row = problem.row_of(best.schedule)
    stretch = problem.space.horizon / row["end"].max() if spread else 1.0
    narrow.spans = spans_around(problem, row, days * intervals_a_day(problem.road), stretch)
    narrow.aims = [(3 * first + last) // 4 for first, last in narrow.spans]


def _longest_needed(problem: Problem) -> int:
    """The duration in which any crew does any whole stage, or less if such closures are too many."""
    affordable = max(1, MANY_CLOSURES // problem.space.horizon // len(problem.crew_names))
    works = works_by_duration(problem.road, affordable)
    needed = (works < problem.road.crews["longest_work"][:, None]).sum(axis=1)
    return int(max(needed.max(), problem.space.shortest.max()))

"""Forward passes with a rising cutoff and more room, until the best meets the bound or time is up."""

import math
from dataclasses import replace

from optimizer.exact.forward_pass import CENT, solution_at
from optimizer.exact.searcher import GRACE, ExactSearch
from optimizer.problem.clock import is_overdue
from optimizer.problem.fitness import priced
from optimizer.result import SearchMonitor, Solution, cheapest

# The labels that a forward pass may keep for each time.
NARROWEST = 24
WIDENING = 8
WIDEST_UNPROVABLE = 2000
WIDEST = 100_000
FIRST_SLACK = 2e-4  # of the bound, for each stage


def run_passes(
    searcher: ExactSearch, best: Solution, monitor: SearchMonitor, widest: int | None
) -> tuple[Solution, float]:
    """The best schedule, and a floor under those that the table can express."""
    problem = searcher.problem
    frame = searcher.whole
    widest = widest or (WIDEST_UNPROVABLE if problem.no_bound else WIDEST)
    lower = -math.inf
    slack = 0.0
    width = NARROWEST
    grace = 0.0 if searcher.has_rewards else GRACE
    passes: list[tuple[float, float]] = []
    while lower < best.cost - 2 * CENT and width <= widest:
        # A low cutoff makes a quick forward pass, so it rises until a first schedule is found.
        deadline = searcher.deadline if slack == math.inf else max(searcher.deadline, searcher.began + grace)
        if passes and is_overdue(deadline):
            break
        monitor.progress("Searching", searcher.time_used)
        searcher.aim_at(best)
        rewards_until = deadline if searcher.has_rewards else math.inf
        if (bound := searcher.update_bounds(frame, rewards_until, best.cost)) == -math.inf:
            return best, lower
        lower = max(lower, bound)
        if problem.days and not passes and searcher.time_left and math.isfinite(lower):
            best = after_dive(searcher, best)  # since each closure under the cutoff takes long to price
        slack = max(
            slack * (2 if searcher.time_used < 1 else 8), FIRST_SLACK * abs(lower) * len(searcher.stages), 1.0
        )
        cutoff = min(best.cost - CENT, lower + slack)
        forward, floor = searcher.forward_pass(frame, width, cutoff, deadline=deadline)
        if (found := solution_at(problem, forward)).cost < best.cost - CENT:
            best = found
        lower = max(lower, floor)
        passes.append((best.cost, min(lower, best.cost)))
        monitor.offer(best := replace(best, sweeps=tuple(passes)))
        used = width
        if best.cost - CENT <= cutoff:
            slack = math.inf
            width = width * WIDENING
    if slack < math.inf and lower < best.cost - 2 * CENT:
        best = after_dive(searcher, best)
        monitor.offer(best := replace(best, sweeps=(*passes, (best.cost, min(lower, best.cost)))))
    if passes and searcher.time_left:
        best = _earliest_of_equals(searcher, best, used)
    return best, lower


def after_dive(searcher: ExactSearch, best: Solution) -> Solution:
    row = searcher.dive()
    return best if row is None else cheapest([best, priced(searcher.problem, row)])


def _earliest_of_equals(searcher: ExactSearch, best: Solution, width: int) -> Solution:
    """A pass goes forward in time, so the first schedule that it finds at this cost ends first."""
    problem = searcher.problem
    frame = searcher.whole._replace(last_end=problem.end_of(best.schedule) - 1)
    forward, _ = searcher.forward_pass(frame, width, best.cost + CENT, deadline=searcher.deadline)
    found = solution_at(problem, forward)
    return replace(best, schedule=found.schedule, cost=min(found.cost, best.cost)) if found.schedule else best

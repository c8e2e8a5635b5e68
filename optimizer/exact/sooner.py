"""Schedules that finish sooner than the cheapest, for a little more.

`--within` bisects on the deadline, with a forward pass for each. Without it, the search only takes a quick
look for a schedule that ends `MUCH_SOONER` for `ALMOST_NOTHING` more. Along a corridor it does not look.
"""

import math
from dataclasses import replace

import numpy as np

from optimizer.exact.forward_pass import CENT, solution_at
from optimizer.exact.passes import NARROWEST, WIDENING, WIDEST
from optimizer.exact.searcher import ExactSearch
from optimizer.result import Solution
from wzsim.road.arrays import intervals_a_day

ALMOST_NOTHING = 0.1  # per cent
MUCH_SOONER = 0.1  # of the time until the finish, and at least a day
LOOKS = 3  # for a much sooner finish, which is only mentioned and so is not worth a proof


def earliest_within(searcher: ExactSearch, cheapest: Solution, percent: float) -> Solution:
    """The schedule that ends first of those that cost at most so much more, by bisection on the end."""
    problem = searcher.problem
    budget = _budget(cheapest, percent)
    best = cheapest
    too_soon = 0  # nothing within the budget was found to end by then
    is_proven = cheapest.caveat is None
    width = NARROWEST
    while too_soon + 1 < problem.end_of(best.schedule) and searcher.time_left:
        last_end = (too_soon + problem.end_of(best.schedule)) // 2
        found, is_sure = _earliest_by(searcher, last_end, budget, width, searcher.deadline)
        if found:
            best = found
        elif is_sure or width * WIDENING > WIDEST:
            too_soon = last_end
            is_proven &= is_sure
        else:
            width *= WIDENING
    is_proven &= too_soon + 1 >= problem.end_of(best.schedule)
    if best is cheapest:
        return replace(cheapest, is_earliest=is_proven)
    caveat = cheapest.caveat or f"it finishes sooner than the cheapest, for at most {percent:g}% more"
    return replace(
        cheapest,
        schedule=best.schedule,
        cost=best.cost,
        caveat=caveat,
        cheapest=cheapest,
        is_earliest=is_proven,
    )


def with_much_sooner(searcher: ExactSearch, cheapest: Solution) -> Solution:
    """The cheapest, with a schedule that ends much sooner for almost nothing if a quick look finds one."""
    problem = searcher.problem
    best = cheapest
    for _ in range(LOOKS if searcher.time_left else 0):
        end = problem.end_of(best.schedule)
        last_end = end - max(intervals_a_day(problem.road), round(MUCH_SOONER * end))
        # So near the least cost, the rewards that the search has found will do.
        found, _ = _earliest_by(searcher, last_end, _budget(cheapest, ALMOST_NOTHING), NARROWEST, -math.inf)
        if not found:
            break
        best = found
    return cheapest if best is cheapest else replace(cheapest, sooner=best)


def _budget(cheapest: Solution, percent: float) -> float:
    return cheapest.cost + abs(cheapest.cost) * percent / 100 + CENT


def _earliest_by(
    searcher: ExactSearch, last_end: int, budget: float, width: int, rewards_until: float
) -> tuple[Solution | None, bool]:
    """The first found that ends by then within the budget. If none is, also whether there surely is none."""
    frame = searcher.whole._replace(last_start=last_end, last_end=last_end)
    if last_end <= 0 or (bound := searcher.update_bounds(frame, rewards_until, budget)) >= budget:
        return None, True
    if bound == -math.inf:
        return None, False
    forward, floor = searcher.forward_pass(frame, width, budget, deadline=searcher.deadline, tightens=False)
    ends = np.flatnonzero(np.isfinite(forward.finishes["cost"]))
    if not len(ends):
        return None, floor >= budget
    return solution_at(searcher.problem, forward, int(ends[0])), False

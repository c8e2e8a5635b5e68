"""Forward passes with a rising cutoff and more room, until the best meets the bound or time is up."""

import math
import time
from dataclasses import replace

from optimizer.exact.bounds import TimeFrame, new_bounds, update_bounds
from optimizer.exact.forward_pass import CENT, ForwardPass, advance, finished_at, new_forward_pass
from optimizer.exact.table import floor_of_untabled, price_ahead, tabulate, why_no_bound
from optimizer.genetic.search import genetic_search
from optimizer.genetic.settings import GeneticSettings
from optimizer.problem.definition import Problem
from optimizer.problem.fitness import priced
from optimizer.problem.monitor import SearchMonitor
from optimizer.result import Solution
from wzsim.road.arrays import Records

# The labels that a forward pass may keep for each time.
NARROWEST, WIDENING, WIDEST_UNPROVABLE, WIDEST = 24, 8, 2000, 100_000
TIME_LIMIT = 20.0  # seconds, by default
GRACE = 1.5  # seconds for finding a first schedule, however short the limit
FIRST_SLACK = 2e-4  # of the bound


class ExactSearch:
    """A problem's table and bounds, which improve with every forward pass, and the time that is left."""

    def __init__(self, problem: Problem, time_limit: float) -> None:
        self.problem, self.table, self.bounds = problem, tabulate(problem), new_bounds(problem.space)
        horizon = problem.space.horizon
        nothing = TimeFrame(horizon, horizon, horizon, problem.finish)
        self.update_bounds(nothing)  # compile before the clock starts
        self.forward_pass(nothing, NARROWEST, 0.0, deadline=math.inf)
        self.bounds = new_bounds(problem.space)
        pricing = price_ahead(problem, self.table)
        next(pricing, None)
        self.began = time.monotonic()
        self.deadline = self.began + time_limit
        for _ in pricing:
            if self.time_used > 0.5:
                break

    @property
    def time_used(self) -> float:
        """As a share of the limit."""
        return min(1.0, (time.monotonic() - self.began) / max(self.deadline - self.began, 1e-9))

    @property
    def untabled(self) -> float:
        """A floor under the schedules that the table cannot express."""
        return floor_of_untabled(self.problem, self.table) + float(self.problem.finish[0])

    def update_bounds(self, frame: TimeFrame) -> float:
        return update_bounds(self.problem.road, self.problem.space, self.table, frame, self.bounds)

    def forward_pass(
        self, frame: TimeFrame, width: int, cutoff: float, *, deadline: float, tightens: bool = True
    ) -> tuple[ForwardPass, float]:
        """A forward pass, and a floor under every schedule that it did not find."""
        road, space = self.problem.road, self.problem.space
        forward = new_forward_pass(space, self.table, width, cutoff, tightens=tightens)
        now, stride = frame.first_start, 8
        while now <= frame.last_end:
            began = time.monotonic()
            if began > deadline:
                return forward, -math.inf
            stop = min(now + stride, frame.last_end + 1)
            advance(road, space, self.table, frame, self.bounds, forward, now, stop)
            now, stride = (
                stop,
                min(64, stride * 2) if time.monotonic() - began < 0.02 else max(1, stride // 2),
            )
        return forward, min(float(forward.tally[0]["cutoff"]), float(forward.dominance.dropped[0]))


def exact_search(
    searcher: ExactSearch, fallback: Records, monitor: SearchMonitor, widest: int | None = None
) -> Solution:
    """The cheapest schedule, with its lower bound where one holds. `fallback` is any feasible row."""
    problem, horizon = searcher.problem, searcher.problem.space.horizon
    frame, no_bound = TimeFrame(0, horizon, horizon, problem.finish), why_no_bound(problem.road)
    widest = widest or (WIDEST_UNPROVABLE if no_bound else WIDEST)
    best, lower, slack, width = priced(problem, fallback), -math.inf, 0.0, NARROWEST
    passes: list[tuple[float, float]] = []
    while lower < best.cost - 2 * CENT and width <= widest:
        # A low cutoff makes a quick forward pass, so it rises until a first schedule is found.
        deadline = searcher.deadline if slack == math.inf else max(searcher.deadline, searcher.began + GRACE)
        if passes and time.monotonic() > deadline:
            break
        monitor.progress("Searching", searcher.time_used)
        lower = max(lower, searcher.update_bounds(frame))
        slack = max(slack * (2 if searcher.time_used < 1 else 8), FIRST_SLACK * abs(lower), 1.0)
        cutoff = min(best.cost - CENT, lower + slack)
        forward, floor = searcher.forward_pass(frame, width, cutoff, deadline=deadline)
        best, lower = _better(problem, forward, best), max(lower, floor)
        passes.append((best.cost, min(lower, best.cost)))
        monitor.offer(best := replace(best, sweeps=tuple(passes)))
        if best.cost - CENT <= cutoff:
            slack, width = math.inf, width * WIDENING
    if no_bound:
        return replace(best, caveat=no_bound)
    if (untabled := searcher.untabled) < min(lower, best.cost):
        return replace(best, lower_bound=untabled, caveat="the longest closures were too many to try")
    if lower < best.cost - 2 * CENT:
        caveat = "the time limit was reached" if searcher.time_used == 1 else "the search ran out of room"
        return replace(best, lower_bound=lower, caveat=caveat)
    return replace(best, lower_bound=best.cost)


def _better(problem: Problem, forward: ForwardPass, best: Solution) -> Solution:
    end = int(forward.finishes["cost"].argmin())
    if (cost := float(forward.finishes[end]["cost"])) < best.cost - CENT:
        return Solution(problem.schedule(finished_at(forward, end)), cost)
    return best


def search_within(
    problem: Problem, row: Records, time_limit: float, seed: int, monitor: SearchMonitor
) -> Solution:
    """The exact search. If time runs out far from the bound, the genetic algorithm gets the last fifth."""
    searcher = ExactSearch(problem, 0.8 * time_limit)
    found = exact_search(searcher, row, monitor)
    if searcher.time_used == 1 and found.cost - found.sweeps[-1][1] > 1e-3 * abs(found.cost):
        task = problem, problem.batch([found.schedule])[0], (seed, 0)
        rescue = genetic_search(task, "ga", GeneticSettings(200, 10**6), max(1.0, 0.2 * time_limit), monitor)
        found = replace(
            found,
            schedule=rescue.schedule,
            cost=rescue.cost,
            sweeps=(*found.sweeps, (rescue.cost, found.sweeps[-1][1])),
        )
    return found

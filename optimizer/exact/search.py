"""Sweeps with a rising cutoff and more room, until the best schedule meets the bound or time is up."""

import math
import time
from dataclasses import replace

from optimizer.exact.bounds import Goal, new_bounds, tighten
from optimizer.exact.sweep import CENT, Sweep, advance, finished_at, new_sweep
from optimizer.fitness import priced
from optimizer.problem import Problem
from optimizer.result import Found
from optimizer.table import floor_of_untabled, sharpen, tabulate, why_no_bound
from optimizer.watch import Watch
from wzsim.road import Records

# The labels that a sweep may keep for each time.
NARROWEST, WIDENING, WIDEST_UNPROVABLE, WIDEST = 24, 8, 2000, 100_000
TIME_LIMIT = 20.0  # seconds, by default
GRACE = 1.5  # seconds for finding a first schedule, however short the limit
FIRST_SLACK = 2e-4  # of the bound


class Searcher:
    """A problem's table and bounds, which improve with every sweep, and the time that is left."""

    def __init__(self, problem: Problem, time_limit: float) -> None:
        self.problem, self.table, self.bounds = problem, tabulate(problem), new_bounds(problem.space)
        horizon = problem.space.horizon
        nothing = Goal(horizon, horizon, horizon, problem.finish)
        self.tighten(nothing)  # compile before the clock starts
        self.sweep(nothing, NARROWEST, 0.0, deadline=math.inf)
        self.bounds = new_bounds(problem.space)
        sharpening = sharpen(problem, self.table)
        next(sharpening, None)
        self.began = time.monotonic()
        self.deadline = self.began + time_limit
        for _ in sharpening:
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

    def tighten(self, goal: Goal) -> float:
        return tighten(self.problem.road, self.problem.space, self.table, goal, self.bounds)

    def sweep(
        self, goal: Goal, width: int, cutoff: float, *, deadline: float, tightens: bool = True
    ) -> tuple[Sweep, float]:
        """A sweep, and a floor under every schedule that it did not find."""
        road, space = self.problem.road, self.problem.space
        sweep = new_sweep(space, self.table, width, cutoff, tightens=tightens)
        now, stride = goal.first_start, 8
        while now <= goal.last_end:
            began = time.monotonic()
            if began > deadline:
                return sweep, -math.inf
            stop = min(now + stride, goal.last_end + 1)
            advance(road, space, self.table, goal, self.bounds, sweep, now, stop)
            now, stride = (
                stop,
                min(64, stride * 2) if time.monotonic() - began < 0.02 else max(1, stride // 2),
            )
        return sweep, min(float(sweep.tally[0]["cutoff"]), float(sweep.sieve.dropped[0]))


def exact_search(searcher: Searcher, fallback: Records, watch: Watch, widest: int | None = None) -> Found:
    """The cheapest schedule, with its lower bound where one holds. `fallback` is any feasible row."""
    problem, horizon = searcher.problem, searcher.problem.space.horizon
    goal, no_bound = Goal(0, horizon, horizon, problem.finish), why_no_bound(problem.road)
    widest = widest or (WIDEST_UNPROVABLE if no_bound else WIDEST)
    best, lower, slack, width = priced(problem, fallback), -math.inf, 0.0, NARROWEST
    sweeps: list[tuple[float, float]] = []
    while lower < best.cost - 2 * CENT and width <= widest:
        # A low cutoff makes a quick sweep, so it rises until a first schedule is found.
        deadline = searcher.deadline if slack == math.inf else max(searcher.deadline, searcher.began + GRACE)
        if sweeps and time.monotonic() > deadline:
            break
        watch.progress("Searching", searcher.time_used)
        lower = max(lower, searcher.tighten(goal))
        slack = max(slack * (2 if searcher.time_used < 1 else 8), FIRST_SLACK * abs(lower), 1.0)
        cutoff = min(best.cost - CENT, lower + slack)
        sweep, floor = searcher.sweep(goal, width, cutoff, deadline=deadline)
        best, lower = _better(problem, sweep, best), max(lower, floor)
        sweeps.append((best.cost, min(lower, best.cost)))
        watch.offer(best := replace(best, sweeps=tuple(sweeps)))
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


def _better(problem: Problem, sweep: Sweep, best: Found) -> Found:
    end = int(sweep.finishes["cost"].argmin())
    if (cost := float(sweep.finishes[end]["cost"])) < best.cost - CENT:
        return Found(problem.schedule(finished_at(sweep, end)), cost)
    return best

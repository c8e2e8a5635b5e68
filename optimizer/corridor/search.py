"""The exact search along a corridor: bounds from a backward pass, and then ever wider forward passes."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optimizer.corridor.bounds import backward_pass
from optimizer.corridor.cells import Cells, divide
from optimizer.corridor.floors import Floors, priced_road, tabulate
from optimizer.corridor.forward_pass import forward_pass
from optimizer.corridor.prices import costs_of
from optimizer.corridor.problem import CorridorProblem
from optimizer.problem.clock import LEEWAY, is_overdue
from optimizer.result import SearchMonitor, Solution
from wzsim.pricing import why_no_bound
from wzsim.support import stopwatch
from wzsim.support.records import Floats, Records

CENT = 0.01
WIDTHS = (32, 256, 2048, 16_384, 131_072)
CLOSURES_A_SECOND = 30e6  # that the backward pass may try, for each second of the time limit
HURRY = 1e9  # dollars an interval, so that nothing else counts


class Found(NamedTuple):
    row: Records | None
    bound: float  # no schedule costs less
    sweeps: tuple[tuple[float, float], ...] = ()


class CorridorSearch:
    """Searches of one corridor that share their floors and so many seconds."""

    def __init__(
        self, problem: CorridorProblem, seconds: float, monitor: SearchMonitor | None = None
    ) -> None:
        self.problem = problem
        self.is_infeasible = False
        """Whether a search has proven that no schedule fits."""
        self._began = stopwatch.seconds()
        self._seconds = seconds
        self._deadline = self._began + seconds
        self._monitor = monitor or SearchMonitor()
        self._times: Floats = np.arange(problem.rules.horizon + 1, dtype=np.float64)

    @cached_property
    def _floors(self) -> Floors:
        return tabulate(self.problem, self._began + self._seconds / 2)

    @cached_property
    def no_bound(self) -> str | None:
        """Why a longer inherited queue might cost less on one of the roads, which would void the floors."""
        rules = self.problem.rules
        shortest = (1 if rules.course.leads_on.any() else int(rules.shortest.min())) * rules.road.interval
        roads = (priced_road(self.problem, number) for number in range(len(rules.barred_from)))
        return next(filter(None, (why_no_bound(road, shortest, longest) for road, longest in roads)), None)

    @property
    def _can_rule_out(self) -> bool:
        """Whether the schedules that the search leaves out for exceeding a limit surely do."""
        return not (self.problem.rules.road.is_limited and self.no_bound)

    def cheapest(self, row: Records | None = None) -> Solution | None:
        """The cheapest schedule, and of equals the first to end. `row` is any to start from."""
        if row is not None:
            self._monitor.offer(self._priced(row))
        found = self._search(self.problem.rules.finish + self._times * (CENT / len(self._times)), row)
        if found.row is None and found.bound < math.inf:
            self._seconds, self._deadline = LEEWAY, max(self._deadline, stopwatch.seconds() + LEEWAY)
            found = found._replace(row=self.quickest(any_will_do=True).row)
        if found.row is None:
            return None
        best = replace(self._priced(found.row), sweeps=found.sweeps)
        if self.no_bound:
            return replace(best, caveat=self.no_bound)
        if found.bound > best.cost - CENT:
            return replace(best, lower_bound=best.cost)
        caveat = "the time limit was reached" if is_overdue(self._deadline) else "the search ran out of room"
        return replace(
            best, lower_bound=found.bound - CENT if found.bound > -math.inf else None, caveat=caveat
        )

    def quickest(self, *, any_will_do: bool = False) -> Found:
        """The schedule that ends first. The bound is on its end, and is infinite if surely none fits."""
        found = self._search(self._times * HURRY, None, tolerance=math.inf if any_will_do else HURRY / 2)
        if not self._can_rule_out:
            return Found(found.row, 0)
        return Found(found.row, np.ceil(found.bound / HURRY - 0.25))

    def earliest_within(self, cheapest: Solution, percent: float, seconds: float) -> Solution:
        """The schedule that ends first of those that cost at most so much more, by bisection on the end."""
        self._deadline = stopwatch.seconds() + seconds
        self._monitor = SearchMonitor(self._monitor.progress)
        budget = cheapest.cost + abs(cheapest.cost) * percent / 100 + CENT
        best, is_proven = cheapest, cheapest.caveat is None
        too_soon, end = 0, int(self.problem.row_of(cheapest.schedule)["end"].max())
        while too_soon + 1 < end and not is_overdue(self._deadline):
            last_end = (too_soon + end) // 2
            finish = np.where(self._times <= last_end, self.problem.rules.finish, np.inf)
            found = self._search(finish, None, budget=budget, widths=WIDTHS[:3])
            if found.row is None:
                too_soon = last_end
                is_proven &= found.bound >= budget
            else:
                best, end = self._priced(found.row), int(found.row["end"].max())
        cheapest = replace(cheapest, is_earliest=is_proven and too_soon + 1 >= end)
        if best.schedule == cheapest.schedule:
            return cheapest
        caveat = cheapest.caveat or f"it finishes sooner than the cheapest, for at most {percent:g}% more"
        return replace(cheapest, schedule=best.schedule, cost=best.cost, caveat=caveat, cheapest=cheapest)

    def _priced(self, row: Records) -> Solution:
        return Solution(self.problem.schedule(row), float(costs_of(self.problem, row[None])[0]))

    def _passes(self, widths: tuple[int, ...]) -> Iterator[tuple[Cells, int]]:
        """The cells and the width of each forward pass. The caller makes it before asking for the next."""
        # In powers of two, so that the cells do not depend on how long the set-up took.
        affordable = CLOSURES_A_SECOND * 2.0 ** round(math.log2(self._seconds))
        cells = divide(self.problem, affordable)
        if not cells.is_exact:  # a rough look first, for the slope
            yield divide(self.problem, affordable / 16, fineness=1 / 2), widths[0]
        while not cells.is_exact:
            began = stopwatch.seconds()
            yield cells, widths[0]
            took = max(stopwatch.seconds() - began, 1e-3)
            yield from ((cells, width) for width in widths[1:3])
            affordable *= (times := 0.6 * (self._deadline - stopwatch.seconds()) / took)
            finer = divide(self.problem, affordable, fineness=16) if times > 2 else cells
            if not (finer.is_exact or finer.size > 1.5 * cells.size):
                widths = widths[3:]
                break
            cells = finer
        yield from ((cells, width) for width in widths)

    def _search(
        self,
        finish: Floats,
        row: Records | None,
        *,
        budget: float = math.inf,
        tolerance: float = 0.0,
        widths: tuple[int, ...] = WIDTHS,
    ) -> Found:
        """The cheapest row if it costs so much to `finish` at each time, or any row within a `budget`."""
        problem = self.problem
        tolerance = tolerance or CENT / len(finish) / 2

        def cost_of(row: Records) -> float:
            end = row["end"].max()
            return float(self._priced(row).cost - problem.rules.finish[end] + finish[end])

        cutoff = budget if row is None else cost_of(row) - tolerance
        bounds = None
        floor, slope = -math.inf, 0.0
        sweeps = []
        for cells, width in self._passes(widths):
            if bounds is None or bounds.cells is not cells:
                del bounds  # which frees its memory
                if row is not None:
                    outlay = self._priced(row).cost - problem.rules.finish[row["end"].max()]
                    slope = outlay / problem.scenario.project.work_left
                if not (bounds := backward_pass(problem, cells, self._floors, finish, slope, self._deadline)):
                    break
            self._monitor.progress("Searching", min(1.0, (stopwatch.seconds() - self._began) / self._seconds))
            better, bound = forward_pass(problem, bounds, width, cutoff, self._deadline)
            floor = max(floor, bound)
            if better is not None:
                row, cutoff = better, cost_of(better) - tolerance
                self._monitor.offer(self._priced(row))
            if row is not None:
                cost = self._priced(row).cost
                sweeps.append((cost, min(cost, floor)))
            if floor >= cutoff or is_overdue(self._deadline) or (row is not None and budget < math.inf):
                break
        if row is None and floor == math.inf:
            self.is_infeasible = self._can_rule_out
        return Found(row, floor, tuple(sweeps))

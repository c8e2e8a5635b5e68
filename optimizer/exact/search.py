"""Forward passes with a rising cutoff and more room, until the best meets the bound or time is up."""

import math
from dataclasses import replace

from optimizer.exact.bounds import TimeFrame
from optimizer.exact.coarse import closures_on_grid, coarsened, coarser_grids, finest_grid, refined
from optimizer.exact.dive import dive
from optimizer.exact.forward_pass import CENT, ForwardPass, advance, finished_at, new_forward_pass
from optimizer.exact.long_closures import floor_of_untabled
from optimizer.exact.price_ahead import price_ahead
from optimizer.exact.stages import new_legs, stage_starts, update_legs
from optimizer.exact.table import affordable_duration, latest_ends_within, longest_closure, tabulate
from optimizer.genetic.search import genetic_search
from optimizer.genetic.settings import GeneticSettings
from optimizer.parallel.threads import Threads
from optimizer.problem.definition import Problem
from optimizer.problem.fitness import priced
from optimizer.problem.monitor import SearchMonitor
from optimizer.result import Solution, cheapest
from wzsim.road.arrays import Records
from wzsim.support import stopwatch

# The labels that a forward pass may keep for each time.
NARROWEST = 24
WIDENING = 8
WIDEST_UNPROVABLE = 2000
WIDEST = 100_000
TIME_LIMIT = 20.0  # seconds, by default
GRACE = 0.4  # seconds for finding a first schedule, however short the limit
OVERTIME = 0.4  # seconds past the deadline, after which only what a schedule needs is done
SHORTEST_RESCUE = 0.1  # seconds
FIRST_SLACK = 2e-4  # of the bound, for each stage
# Closures in the horizon: the most to search with no head start, on a coarser grid, and in a first look.
HEAD_START = 8_000_000
LARGE = 20_000_000
FIRST_LOOK = 3_000_000
FIRST_LOOK_TIMES = 9000  # the most intervals in the horizon of that grid


class ExactSearch:
    """A problem's table and bounds, which improve with every forward pass, and the time that is left."""

    def __init__(
        self, problem: Problem, time_limit: float, longest: int | None = None, threads: Threads | None = None
    ) -> None:
        self.began = stopwatch.seconds()
        self.deadline = self.began + time_limit
        self.problem = problem
        self.table = tabulate(problem, longest, self.deadline)
        self.legs = new_legs(problem)
        self.aims = [0] * len(self.legs)  # about when each stage is likely to start
        horizon = problem.space.horizon
        self.has_rewards = False  # from another grid, so that a bound cut short is still a good one
        self.whole = TimeFrame(0, horizon, horizon, problem.finish)
        for _ in price_ahead(problem, self.table, threads=threads):
            if self.time_used > 0.5:
                break

    @property
    def time_used(self) -> float:
        """As a share of the limit."""
        return min(1.0, (stopwatch.seconds() - self.began) / max(self.deadline - self.began, 1e-9))

    @property
    def time_left(self) -> float:
        return max(0.0, self.deadline - stopwatch.seconds())

    @property
    def longest(self) -> int:
        """The longest duration in the table."""
        return self.table.floors.shape[2] - 1

    @property
    def is_complete(self) -> bool:
        """Whether the table holds every closure that is allowed."""
        return self.longest >= longest_closure(self.problem.space)

    def update_bounds(self, frame: TimeFrame, deadline: float = math.inf, enough: float = math.inf) -> float:
        """The project's bound. It and the passes that follow heed no schedule that costs over `enough`."""
        problem = self.problem
        least_work = self.table.least_unit_price * problem.space.length
        # A frame may have no time at which to finish, as in the hour when the clocks change.
        spare = enough + 1.0 - least_work - frame.finish.min() if enough < math.inf else math.inf
        latest_end = latest_ends_within(problem.space, self.table, spare)
        self.legs = [leg._replace(space=leg.space._replace(latest_end=latest_end)) for leg in self.legs]
        return update_legs(problem, self.table, frame, self.legs, self.aims, deadline, enough)

    def aim_at(self, best: Solution) -> None:
        """Make the bounds tightest for schedules whose stages start about when this one's do."""
        if len(self.legs) > 1:
            self.aims = stage_starts(self.problem, self.problem.batch([best.schedule])[0])

    def take_rewards(self, other: "ExactSearch") -> None:
        for leg, source in zip(self.legs, other.legs, strict=True):
            leg.bounds.rewards[:] = source.bounds.rewards
        self.has_rewards = True

    def dive(self) -> Records | None:
        """A good row by the bounds for the whole horizon, as they stand. Overtime, it is any row."""
        return dive(self.problem, self.table, self.legs, self.deadline + OVERTIME)

    def forward_pass(
        self, frame: TimeFrame, width: int, cutoff: float, *, deadline: float, tightens: bool = True
    ) -> tuple[ForwardPass, float]:
        """A forward pass by the bounds as they stand, and a floor under each schedule that it missed."""
        forward = new_forward_pass(self.problem, self.table, width, cutoff, tightens=tightens)
        tally = forward.tally[0]
        dropped = self._through_stages(forward, frame.last_end, deadline, spares=True)
        if tally["with_spare"] < min(tally["cutoff"], dropped):  # which may have hidden a real schedule
            hidden = float(tally["with_spare"])
            dropped = max(hidden, self._through_stages(forward, frame.last_end, deadline, spares=False))
        return forward, min(float(tally["cutoff"]), dropped)

    def _through_stages(self, forward: ForwardPass, last_end: int, deadline: float, *, spares: bool) -> float:
        """Returns the lowest bound of a schedule that was given up, for want of room or of time."""
        forward.handed[:] = 0
        forward.dominance.dropped[0] = math.inf
        for space, frame, bounds in self.legs:
            dominance = forward.dominance._replace(needs_same_work=not (spares or space.is_last))
            in_stage = forward._replace(dominance=dominance)
            forward.tally["idle"] = forward.tally["released"] = 0
            now = frame.first_start
            stride = 8
            while now <= min(frame.last_end, last_end):
                began = stopwatch.seconds()
                if began > deadline:
                    return -math.inf
                stop = min(now + stride, frame.last_end + 1, last_end + 1)
                advance(self.problem.road, space, self.table, frame, bounds, in_stage, now, stop)
                now = stop
                stride = min(64, stride * 2) if stopwatch.seconds() - began < 0.02 else max(1, stride // 2)
        return float(forward.dominance.dropped[0])


def exact_search(
    searcher: ExactSearch, fallback: Records, monitor: SearchMonitor, widest: int | None = None
) -> Solution:
    """The cheapest schedule, with its lower bound where one holds. `fallback` is any feasible row."""
    problem = searcher.problem
    best = priced(searcher.problem, fallback)
    monitor.offer(best)
    is_large = closures_on_grid(problem, 1) * len(problem.crew_names) > HEAD_START
    if (not searcher.is_complete or is_large) and coarser_grids(problem):
        best = _HeadStart(searcher, best, monitor).search()
    best, lower = _passes(searcher, best, monitor, widest)
    if no_bound := problem.no_bound:
        return replace(best, caveat=no_bound)
    untabled = floor_of_untabled(problem, searcher.table, best.cost, searcher.deadline)
    if untabled < min(lower, best.cost):
        best = replace(best, sweeps=tuple((cost, min(floor, untabled)) for cost, floor in best.sweeps))
        return replace(best, lower_bound=untabled, caveat="the longest closures were too many to try")
    if lower < best.cost - 2 * CENT:
        caveat = "the time limit was reached" if searcher.time_used == 1 else "the search ran out of room"
        return replace(best, lower_bound=lower, caveat=caveat)
    return replace(best, lower_bound=best.cost)


def _passes(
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
        if passes and stopwatch.seconds() > deadline:
            break
        monitor.progress("Searching", searcher.time_used)
        searcher.aim_at(best)
        rewards_until = deadline if searcher.has_rewards else math.inf
        lower = max(lower, searcher.update_bounds(frame, rewards_until, best.cost))
        if problem.days and not passes and searcher.time_left and math.isfinite(lower):
            best = _after_dive(searcher, best)  # since each closure under the cutoff takes long to price
        slack = max(
            slack * (2 if searcher.time_used < 1 else 8), FIRST_SLACK * abs(lower) * len(searcher.legs), 1.0
        )
        cutoff = min(best.cost - CENT, lower + slack)
        forward, floor = searcher.forward_pass(frame, width, cutoff, deadline=deadline)
        best = _better(problem, forward, best)
        lower = max(lower, floor)
        passes.append((best.cost, min(lower, best.cost)))
        monitor.offer(best := replace(best, sweeps=tuple(passes)))
        used = width
        if best.cost - CENT <= cutoff:
            slack = math.inf
            width = width * WIDENING
    if slack < math.inf and lower < best.cost - 2 * CENT:
        best = _after_dive(searcher, best)
        monitor.offer(best := replace(best, sweeps=(*passes, (best.cost, min(lower, best.cost)))))
    if passes and searcher.time_left:
        best = _earliest_of_equals(searcher, best, used)
    return best, lower


def _after_dive(searcher: ExactSearch, best: Solution) -> Solution:
    row = searcher.dive()
    return best if row is None else cheapest([best, priced(searcher.problem, row)])


def _earliest_of_equals(searcher: ExactSearch, best: Solution, width: int) -> Solution:
    """A pass goes forward in time, so the first schedule that it finds at this cost ends first."""
    problem = searcher.problem
    frame = searcher.whole._replace(
        last_end=math.ceil(best.schedule[-1].end / problem.road.interval - 1e-6) - 1
    )
    forward, _ = searcher.forward_pass(frame, width, best.cost + CENT, deadline=searcher.deadline)
    end = int(forward.finishes["cost"].argmin())
    if math.isinf(cost := float(forward.finishes[end]["cost"])):
        return best
    return replace(
        best, schedule=problem.schedule(finished_at(problem, forward, end)), cost=min(cost, best.cost)
    )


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
        grids = coarser_grids(self._problem)
        fine = next((each for each in grids if problem.space.horizon // each <= FIRST_LOOK_TIMES), grids[-1])
        self._dive(fine, FIRST_LOOK)
        rough = finest_grid(problem, FIRST_LOOK)
        if rough > fine and stopwatch.seconds() < searcher.deadline + OVERTIME:
            self._dive(rough, LARGE)
        longest = 1.5 * max(each.end - each.start for each in self._best.schedule) / problem.road.interval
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
        if math.isinf(coarse.update_bounds(coarse.whole)):
            return
        if not self._searcher.has_rewards:
            self._searcher.take_rewards(coarse)
        coarse.deadline = self._searcher.deadline
        if (row := coarse.dive()) is not None:
            self._offer(coarse, row, factor)

    def _improve(self, factor: int, longest: int) -> None:
        coarse = self._coarse_search(coarsened(self._problem, factor), longest, 1 / 3)
        found, _ = _passes(coarse, self._best, SearchMonitor(), WIDEST_UNPROVABLE)
        if found.cost < self._best.cost:
            self._offer(coarse, coarse.problem.batch([found.schedule])[0], factor)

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


def _better(problem: Problem, forward: ForwardPass, best: Solution) -> Solution:
    end = int(forward.finishes["cost"].argmin())
    if (cost := float(forward.finishes[end]["cost"])) < best.cost - CENT:
        return Solution(problem.schedule(finished_at(problem, forward, end)), cost)
    return best


def search_or_breed(
    searcher: ExactSearch, row: Records, spare_time: float, seed: int, monitor: SearchMonitor
) -> Solution:
    """The exact search. If time runs out far from the bound, the genetic algorithm gets the spare time."""
    problem = searcher.problem
    found = exact_search(searcher, row, monitor)
    if searcher.time_used == 1 and found.cost - found.sweeps[-1][1] > 1e-3 * abs(found.cost):
        task = problem, problem.batch([found.schedule])[0], (seed, 0)
        seconds = max(SHORTEST_RESCUE, searcher.deadline + spare_time - stopwatch.seconds())
        rescue = genetic_search(task, "ga", GeneticSettings(200, 10**6), seconds, monitor)
        found = replace(
            found,
            schedule=rescue.schedule,
            cost=rescue.cost,
            sweeps=(*found.sweeps, (rescue.cost, found.sweeps[-1][1])),
        )
    return found

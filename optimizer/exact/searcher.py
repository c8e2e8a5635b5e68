"""What an exact search works with: the table, the bounds of each stage, and the time that is left."""

import math
from functools import cached_property

from optimizer.exact.bounds import TimeFrame
from optimizer.exact.dive import dive
from optimizer.exact.forward_pass import ForwardPass, advance, new_forward_pass
from optimizer.exact.price_ahead import price_ahead
from optimizer.exact.stage_bounds import Span, new_stage_bounds, stage_starts, update_stage_bounds
from optimizer.exact.table import Table, latest_ends_within, longest_closure, tabulate
from optimizer.parallel.threads import Threads
from optimizer.problem.clock import OVERTIME, is_overdue, slices, time_allowed
from optimizer.problem.definition import Problem
from optimizer.result import Solution
from wzsim.road.arrays import Records
from wzsim.support import stopwatch

GRACE = 0.4  # seconds for finding a first schedule, however short the limit
# Intervals in the spans of all the stages, each of which takes half a kilobyte for its bounds.
TIMES_HELD = 800_000, 4_000_000  # the most in any search, and in one with a long time limit
TIMES_A_SECOND = 40_000  # of that limit


class ExactSearch:
    """A problem's table and bounds, which improve with every forward pass, and the time that is left."""

    def __init__(
        self, problem: Problem, time_limit: float, longest: int | None = None, threads: Threads | None = None
    ) -> None:
        self.began = stopwatch.seconds()
        self.deadline = self.began + time_limit
        self.problem = problem
        self._longest = longest
        self._threads = threads
        self._most_times = min(max(TIMES_HELD[0], TIMES_A_SECOND * time_limit), TIMES_HELD[1])
        self.stages = new_stage_bounds(problem)
        self.aims = [0] * len(self.stages)  # about when each stage is likely to start
        horizon = problem.space.horizon
        self.spans = [Span(0, horizon)] * len(self.stages)  # only schedules that keep to them are searched
        self.has_rewards = False  # from another grid, so that a bound cut short is still a good one
        self._has_bounds = False
        self.whole = TimeFrame(0, horizon, horizon, problem.finish)

    @cached_property
    def table(self) -> Table:
        """It is filled when first needed, with up to half of the time that is then left for pricing ahead."""
        halfway = stopwatch.seconds() + self.time_left / 2
        table = tabulate(self.problem, self._longest, self.deadline)
        with time_allowed(self.time_left + OVERTIME):
            for _ in price_ahead(self.problem, table, threads=self._threads):
                if is_overdue(halfway):
                    break
        return table

    def with_shorter_table(self, time_limit: float, longest: int) -> "ExactSearch":
        return ExactSearch(self.problem, time_limit, longest, self._threads)

    def has_room(self, frame: TimeFrame) -> bool:
        """Whether the bounds of all the stages fit in memory."""
        times = (min(last, frame.last_end) - max(first, frame.first_start) for first, last in self.spans)
        return sum(times) <= self._most_times

    @property
    def time_used(self) -> float:
        """The share of the time limit that is gone."""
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
        """The project's bound. It and the passes that follow heed no schedule that costs over `enough`.

        The rewards are improved until the deadline. Minus infinity means that time or memory ran out.
        """
        problem = self.problem
        self._has_bounds = False
        give_up = max(self.deadline, self.began + GRACE) + OVERTIME
        if not self.has_room(frame):
            return -math.inf
        least_work = self.table.least_unit_price * problem.space.length
        # A frame may have no time at which to finish, as in the hour when the clocks change.
        affordable = enough + 1.0 - least_work - frame.finish.min() if enough < math.inf else math.inf
        latest_end = latest_ends_within(problem.space, self.table, affordable)
        self.stages = [
            stage._replace(space=stage.space._replace(latest_end=latest_end)) for stage in self.stages
        ]
        bound = update_stage_bounds(
            problem,
            self.table,
            frame,
            self.stages,
            self.spans,
            aims=self.aims,
            rewards_until=min(deadline, give_up),
            deadline=give_up,
            enough=enough,
        )
        self._has_bounds = math.isfinite(bound)
        return bound

    def aim_at(self, best: Solution) -> None:
        """Make the bounds tightest for schedules whose stages start about when this one's do."""
        if len(self.stages) > 1:
            self.aims = stage_starts(self.problem, self.problem.row_of(best.schedule))

    def take_rewards(self, other: "ExactSearch") -> None:
        for stage, source in zip(self.stages, other.stages, strict=True):
            stage.bounds.rewards[:] = source.bounds.rewards
        self.has_rewards = True

    def dive(self) -> Records | None:
        """A good row by the bounds for the whole horizon, as they stand. Overtime, it is any row."""
        if not self._has_bounds:
            return None
        return dive(self.problem, self.table, self.stages, self.deadline + OVERTIME)

    def forward_pass(
        self, frame: TimeFrame, width: int, cutoff: float, *, deadline: float, tightens: bool = True
    ) -> tuple[ForwardPass, float]:
        """A forward pass by the bounds as they stand, and a floor under each schedule that it missed."""
        forward = new_forward_pass(self.problem, self.table, width, cutoff, tightens=tightens)
        if not self._has_bounds:
            return forward, -math.inf
        tally = forward.tally[0]
        dropped = self._through_stages(forward, frame.last_end, deadline, dummies=True)
        if tally["with_dummy"] < min(tally["cutoff"], dropped):  # which may have hidden a real schedule
            hidden = float(tally["with_dummy"])
            dropped = max(hidden, self._through_stages(forward, frame.last_end, deadline, dummies=False))
        return forward, min(float(tally["cutoff"]), dropped)

    def _through_stages(
        self, forward: ForwardPass, last_end: int, deadline: float, *, dummies: bool
    ) -> float:
        """Returns the lowest bound of a schedule that was given up, for want of room or of time."""
        forward.handed[:] = 0
        forward.dominance.dropped[0] = math.inf
        for space, frame, bounds in self.stages:
            dominance = forward.dominance._replace(needs_same_work=not (dummies or space.is_last))
            in_stage = forward._replace(dominance=dominance)
            forward.tally["idle"] = forward.tally["released"] = 0
            forward.ended[: frame.first_start] = 0  # which are of earlier stages
            for now, stop in slices(frame.first_start, min(frame.last_end, last_end) + 1, most=64):
                if is_overdue(deadline):
                    return -math.inf
                advance(self.problem.road, space, self.table, frame, bounds, in_stage, now, stop)
        return float(forward.dominance.dropped[0])

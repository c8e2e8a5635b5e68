"""A scenario as a search sees it: intervals, the crews that may work, and where closures may lie."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optimizer.problem.clock import is_overdue
from optimizer.problem.stages import Stages, after_work, at_outset
from optimizer.problem.within_limits import keep_within_limits
from wzsim.pricing import clears_slowly, days_of, road_of, why_no_bound
from wzsim.road.arrays import WORK_TOLERANCE, Road, closed_length, possible_work, step_index
from wzsim.road.costs import finish_dollars, hours_to_resume, pause_dollars, weighted
from wzsim.road.days import Days, for_reliability, judges_reliability
from wzsim.scenario.checked import Scenario
from wzsim.scenario.checks.corridor import refuse_corridor
from wzsim.scenario.stages import setting_of, settings_of, stages_left
from wzsim.schedule.clock_changes import clear_times
from wzsim.schedule.closures import Closure, Schedule
from wzsim.schedule.constraints import (
    forbidden_times,
    longest_closures,
    shortest_break,
    shortest_closure,
    shortest_release,
    too_busy,
)
from wzsim.support.errors import warn
from wzsim.support.jit import compiled, shared
from wzsim.support.messages import say
from wzsim.support.records import Floats, Record, Records, dtype_of


class RowEntry(Record):
    """A schedule is a row of these, in order of time and followed by zeros. A batch is a table of rows.

    Its crews are numbered as in `Problem.crew_names`, whatever their stage.
    """

    start: int
    end: int
    crew: int


CLOSURE = dtype_of(RowEntry)


class SearchSpace(NamedTuple):
    """The rules of a schedule, or of one of its stages, in intervals.

    Crews are numbered as in the problem's road, which lists them all once for each `Setting` of the stages.
    """

    horizon: int
    length: float  # of work
    first_crew: int  # those that may work run from this one up to `stop_crew`
    stop_crew: int
    is_last: bool  # whether the project ends with it
    shortest_break: int
    shortest_release: int  # the shortest break that costs nothing
    opening: Floats  # [start]: what the wait costs if the first closure starts then
    shortest: Records  # [crew]: the shortest closure
    latest_end: Records  # [crew, start]: the latest end of a closure. An earlier one may yet exceed a limit
    may_end: Records  # [time]: false in an hour that the clocks skip or repeat


@compiled
def is_allowed(road: Road, space: SearchSpace, stages: Stages, row: Records) -> bool:
    """Whether a row does all the work, and each of its closures may lie where it does in its stage."""
    progress = at_outset(stages)
    for closure in row[: count(row)]:
        crew = stages.first_crews[progress.stage] + closure.crew
        if progress.left <= WORK_TOLERANCE or closure.end > space.latest_end[crew, closure.start]:
            return False
        if not space.may_end[closure.end]:
            return False
        progress = after_work(stages, progress, possible_work(road, crew, closure.end - closure.start))
    return progress.left <= WORK_TOLERANCE


@shared
def count(row: Records) -> int:
    """How many closures a row holds. Its last place is always empty."""
    closures = 0
    while row[closures]["end"] > 0:
        closures += 1
    return closures


@dataclass(frozen=True, eq=False)
class Problem:
    scenario: Scenario
    road: Road
    """Holds only the crews that may work."""
    space: SearchSpace
    stages: Stages
    crew_names: tuple[str, ...]
    finish: Floats
    """What it costs to finish at each time."""
    days: Days | None
    """The sample of days that vary, where the cost or `limits.reliability` needs it."""
    expected: bool
    """Whether the cost is the mean over that sample, and not the mean day's."""

    @property
    def row_length(self) -> int:
        """Places in a row: the most closures that fit, a few more for operators, and the empty last."""
        return self.space.horizon // int(self.space.shortest.min()) + 6

    @cached_property
    def stage_spaces(self) -> list[SearchSpace]:
        """The rules of each stage in turn."""
        return [
            self.space._replace(
                length=length,
                first_crew=first,
                stop_crew=first + len(self.crew_names),
                is_last=number == len(self.stages.lengths),
            )
            for number, (length, first) in enumerate(
                zip(self.stages.lengths.tolist(), self.stages.first_crews.tolist(), strict=True), 1
            )
        ]

    @property
    def rules(self) -> tuple[Road, SearchSpace, Stages]:
        """What a kernel needs to tell whether a row is a schedule."""
        return self.road, self.space, self.stages

    def allows(self, row: Records) -> bool:
        return is_allowed(*self.rules, row)

    def row(self, closures: Sequence[tuple[int, int, int]]) -> Records:
        """A row from the start, end and crew of each closure, with the crews numbered as in the road."""
        row = np.zeros(self.row_length, dtype=CLOSURE)
        row[: len(closures)] = closures
        row["crew"] %= len(self.crew_names)
        return row

    @cached_property
    def clears_slowly_on_days(self) -> bool:
        """Every price cache asks, and the answer takes a pass over all the days."""
        return clears_slowly(self.days.road if self.days else self.road)

    @cached_property
    def no_bound(self) -> str | None:
        """Why a longer inherited queue might cost less here, which would void the floors."""
        durations = (self.space.latest_end - np.arange(self.space.horizon + 1)).max(axis=1).tolist()
        longest = max(float(closed_length(self.road, crew, most)) for crew, most in enumerate(durations))
        shortest = int(self.space.shortest.min()) * self.road.interval
        priced = self.days.road if self.days and self.expected else self.road
        return why_no_bound(priced._replace(prices=self.road.prices), shortest, longest)

    def on_mean_day(self) -> "Problem":
        """The problem priced with the mean traffic. It keeps the days only for `limits.reliability`."""
        days = self.days if self.days and self.days.road.is_limited else None
        return replace(self, days=days, expected=False)

    def by_crew(self) -> list["Problem"]:
        """The same problem for each crew alone."""
        crews = len(self.crew_names)
        return [
            replace(
                self,
                road=self.road._replace(crews=self.road.crews[crew::crews].copy()),
                space=self.space._replace(
                    stop_crew=self.space.stop_crew // crews,
                    shortest=self.space.shortest[crew::crews].copy(),
                    latest_end=self.space.latest_end[crew::crews].copy(),
                ),
                stages=self.stages._replace(first_crews=self.stages.first_crews // crews, crews=1),
                crew_names=(name,),
            )
            for crew, name in enumerate(self.crew_names)
        ]

    def distinct_starts(self, span: int) -> Iterator[int]:
        """The times at which the project could start, less those that offer, over so many intervals,
        the same traffic as an earlier one, no more freedom and no cheaper wait.

        Once the time allowed is out, it leaves no more of them out.
        """
        space = self.space
        times = np.arange(self.space.horizon + 1)
        longest = space.latest_end - times
        freedom = np.vstack([longest, space.may_end])
        by_place: dict[int, list[int]] = {}
        for start in np.flatnonzero((longest >= space.shortest[:, None]).any(axis=0)).tolist():
            ahead = freedom[:, start : start + span]
            earlier = by_place.setdefault(step_index(self.road, start * self.road.stride), [])
            rivals = (other for other in earlier if space.opening[other] <= space.opening[start])
            as_free = ((freedom[:, other : other + ahead.shape[1]] >= ahead).all() for other in rivals)
            if is_overdue() or not any(as_free):
                earlier.append(start)
                yield start

    def schedule(self, row: Records) -> Schedule:
        minutes = self.scenario.project.interval_minutes
        return tuple(
            Closure(start * minutes / 60, end * minutes / 60, self.crew_names[crew])
            for start, end, crew in row[: count(row)].tolist()
        )

    def end_of(self, schedule: Schedule) -> int:
        """The time at which the last closure ends, in intervals."""
        return round(schedule[-1].end / self.road.interval)

    def row_of(self, schedule: Schedule) -> Records:
        return self.batch([schedule])[0]

    def batch(self, schedules: Iterable[Schedule]) -> Records:
        schedules = list(schedules)
        interval = self.road.interval
        rows = np.zeros((len(schedules), self.row_length), dtype=CLOSURE)
        for row, schedule in zip(rows, schedules, strict=True):
            row[: len(schedule)] = [
                (
                    round(closure.start / interval),
                    round(closure.end / interval),
                    self.crew_names.index(closure.crew),
                )
                for closure in schedule
            ]
        return rows


def build_problem(scenario: Scenario, horizon: int | None = None, *, expected: bool = False) -> Problem:
    """The scenario's problem, over its own horizon or over so many intervals."""
    refuse_corridor(scenario, "This search")
    horizon = scenario.project.intervals if horizon is None else horizon
    road = road_of(scenario)
    road = road._replace(prices=weighted(road.prices, scenario.costs.user_weight))
    settings = settings_of(scenario)
    usable = sorted({crew for setting in settings for crew in setting.crews})
    crews = [number * len(scenario.crews) + crew for number in range(len(settings)) for crew in usable]
    times = np.arange(horizon + 1)
    always = list(forbidden_times(scenario, horizon).values())
    latest_end = np.array([_latest_ends(scenario, road, crew, always, horizon) for crew in crews])
    barred = [crew not in setting.crews for setting in settings for crew in usable]
    latest_end[barred] = times
    space = SearchSpace(
        horizon=horizon,
        length=scenario.project.work_left,
        first_crew=0,
        stop_crew=len(crews),
        is_last=True,
        shortest_break=shortest_break(scenario, road),
        shortest_release=shortest_release(scenario, road),
        opening=np.empty(horizon + 1),
        shortest=np.array([shortest_closure(scenario, road, crew) for crew in crews]),
        latest_end=latest_end,
        may_end=clear_times(scenario, horizon),
    )
    _price_opening(road, space.opening)
    road = road._replace(crews=road.crews[crews], follows_tail=road.follows_tail and road.max_queue < np.inf)
    if overhead := road.prices.overhead:  # while a lane is closed, it is one more rental
        road.layouts["rental"] += overhead * road.step
        road = road.with_layouts(road.layouts)
    if expected and not scenario.days_vary:
        why = say("The scenario has no `variability.demand_cv` or `(variability.)capacity_cv`")
        warn(why + ", so its expected cost is that of the mean traffic.")
        expected = False
    judged = for_reliability(scenario)
    days = (
        _days(judged, road, keeps_limits=True) if judges_reliability(scenario) and road.is_limited else None
    )
    if road.is_limited:
        keep_within_limits(road, days, space.latest_end)
    if expected and (days is None or judged is not scenario):  # `solve` checks what that leaves out
        days = _days(scenario, road, keeps_limits=False)
    _keep_to_clear_times(space)
    stages = stages_left(scenario)
    return Problem(
        scenario=scenario,
        road=road,
        space=space,
        stages=Stages(
            crews=len(usable),
            lengths=np.array([stage.work_left for stage in stages]),
            first_crews=np.array(
                [settings.index(setting_of(scenario, stage)) * len(usable) for stage in stages]
            ),
        ),
        crew_names=tuple(scenario.crews[crew].name for crew in usable),
        finish=finish_dollars(road.prices, times * road.interval),
        days=days,
        expected=expected,
    )


def _keep_to_clear_times(space: SearchSpace) -> None:
    """Start no closure at a time at which none may end, and let no latest end be such a time."""
    times = np.arange(space.horizon + 1)
    last_clear = np.maximum.accumulate(times * space.may_end)
    space.latest_end[:] = np.where(space.may_end, np.maximum(times, last_clear[space.latest_end]), times)


@compiled
def _price_opening(road: Road, opening: Floats) -> None:
    for start in range(len(opening)):
        opening[start] = pause_dollars(road.prices, hours_to_resume(road.prices, start * road.interval))


def _latest_ends(scenario: Scenario, road: Road, crew: int, always: list[Records], horizon: int) -> Records:
    """A crew's latest end from each start, by the rules on when and for how long a lane may be closed."""
    bars = [np.zeros(horizon), *always, *too_busy(scenario, road, crew, horizon).values()]
    blocked = np.append(np.any(bars, axis=0), True)
    next_blocked = np.flatnonzero(blocked)[np.cumsum(blocked) - blocked]
    longest = max(0, min(longest_closures(scenario, road, crew).values()))
    return np.minimum(next_blocked, np.arange(horizon + 1) + longest)


def _days(scenario: Scenario, road: Road, keeps_limits: bool) -> Days:
    days = days_of(scenario)
    days = days._replace(road=days.road._replace(prices=road.prices))
    if keeps_limits:
        return days._replace(road=days.road._replace(follows_tail=road.follows_tail))
    return days._replace(road=days.road._replace(max_queue=np.inf, max_delay=np.inf, follows_tail=False))

"""A scenario as a search sees it: intervals, the crews that may work, and where closures may lie."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from wzsim.analytic.flow import NONE, breaks_limits, close_lane
from wzsim.road.arrays import Floats, Records, Road, closed_length, cycle_places, step_index
from wzsim.road.build import build_road
from wzsim.road.costs import finish_dollars
from wzsim.scenario.model import Scenario
from wzsim.schedule.closures import Closure, Schedule
from wzsim.schedule.constraints import (
    forbidden_times,
    longest_closures,
    shortest_break,
    shortest_closure,
    shortest_release,
)
from wzsim.support.jit import compiled, shared

CLOSURE = np.dtype([("start", "i8"), ("end", "i8"), ("crew", "i8")])
"""A schedule is a row of these, in order of time and followed by zeros. A batch is a table of rows."""


class SearchSpace(NamedTuple):
    """The rules of a schedule, in intervals. Crews are numbered as in the problem's road."""

    horizon: int
    length: float  # of the project
    shortest_break: int
    shortest_release: int  # the shortest break that costs nothing
    shortest: Records  # [crew]: the shortest closure
    latest_end: Records  # [crew, start]: the latest end of a closure. An earlier one may yet pass a limit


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
    crew_names: tuple[str, ...]
    finish: Floats
    """What it costs to finish at each time."""

    @property
    def row_length(self) -> int:
        """Places in a row: the most closures that fit, spares for operators, and the empty last."""
        return self.space.horizon // int(self.space.shortest.min()) + 6

    def rebuilt(self, scenario: Scenario, horizon: int | None = None) -> "Problem":
        """The problem of another scenario or horizon, with the same fitness."""
        return build_problem(scenario, horizon)

    def by_crew(self) -> list["Problem"]:
        """The same problem for each crew alone."""
        return [
            replace(
                self,
                road=self.road._replace(crews=self.road.crews[[crew]]),
                space=self.space._replace(
                    shortest=self.space.shortest[[crew]], latest_end=self.space.latest_end[[crew]]
                ),
                crew_names=(name,),
            )
            for crew, name in enumerate(self.crew_names)
        ]

    def distinct_starts(self, span: int) -> list[int]:
        """The times at which the project could start, less those that offer, over so many intervals,
        the same traffic as an earlier one and no more freedom."""
        space, times = self.space, np.arange(self.space.horizon + 1)
        longest = space.latest_end - times
        by_place: dict[int, list[int]] = {}
        for start in np.flatnonzero((longest >= space.shortest[:, None]).any(axis=0)).tolist():
            ahead = longest[:, start : start + span]
            earlier = by_place.setdefault(step_index(self.road, start * self.road.stride), [])
            if not any((longest[:, other : other + ahead.shape[1]] >= ahead).all() for other in earlier):
                earlier.append(start)
        return sorted(start for starts in by_place.values() for start in starts)

    def schedule(self, row: Records) -> Schedule:
        minutes = self.scenario.project.interval_minutes
        return tuple(
            Closure(start * minutes / 60, end * minutes / 60, self.crew_names[crew])
            for start, end, crew in row[: count(row)].tolist()
        )

    def batch(self, schedules: Iterable[Schedule]) -> Records:
        schedules, interval = list(schedules), self.road.interval
        rows = np.zeros((len(schedules), self.row_length), dtype=CLOSURE)
        for row, schedule in zip(rows, schedules, strict=True):
            row[: len(schedule)] = [
                (round(each.start / interval), round(each.end / interval), self.crew_names.index(each.crew))
                for each in schedule
            ]
        return rows


def build_problem(scenario: Scenario, horizon: int | None = None) -> Problem:
    """The scenario's problem, over its own horizon or over so many intervals."""
    horizon = scenario.project.intervals if horizon is None else horizon
    road, crews = build_road(scenario), scenario.usable_crews
    times = np.arange(horizon + 1)
    blocked = np.append(
        np.any([np.zeros(horizon), *forbidden_times(scenario, road, horizon).values()], axis=0), True
    )
    next_blocked = np.flatnonzero(blocked)[np.cumsum(blocked) - blocked]
    latest_end = np.array(
        [
            np.minimum(next_blocked, times + max(0, min(longest_closures(scenario, road, crew).values())))
            for crew in crews
        ]
    )
    space = SearchSpace(
        horizon=horizon,
        length=scenario.project.length,
        shortest_break=shortest_break(scenario, road),
        shortest_release=shortest_release(scenario, road),
        shortest=np.array([shortest_closure(scenario, road, crew) for crew in crews]),
        latest_end=latest_end,
    )
    road = road._replace(crews=road.crews[crews], follows_tail=road.follows_tail and road.max_queue < np.inf)
    if road.is_limited:
        _keep_within_limits(road, space)
    names = tuple(scenario.crews[crew].name for crew in crews)
    return Problem(scenario, road, space, names, finish_dollars(road.prices, times * road.interval))


def _keep_within_limits(road: Road, space: SearchSpace) -> None:
    """End closures before they are sure to pass a limit, even if all who can divert do."""
    relieved = road._replace(steps=road.steps.copy())
    relieved.steps["demand"] -= road.steps["divertible"]
    relieved.steps["divertible"] = 0.0
    times = np.arange(space.horizon + 1)
    places = cycle_places(road, len(times))
    for crew, latest_end in enumerate(space.latest_end):
        longest = np.zeros(places.max() + 1, dtype=np.int64)
        np.maximum.at(longest, places, latest_end - times)
        _shorten(relieved, crew, longest)
        np.minimum(latest_end, times + longest[places], out=latest_end)


@compiled
def _shorten(road: Road, crew: int, longest: Records) -> None:
    """Cut each place's longest closure to the longest within the limits, by bisection."""
    for start in range(len(longest)):
        low, high = 0, longest[start]
        while low < high:
            middle = min((low + high + 1) // 2, 2 * low + 16)
            impact = close_lane(road, start, start + middle, closed_length(road, crew, middle), NONE)
            low, high = (low, middle - 1) if breaks_limits(road, impact, impact) else (middle, high)
        longest[start] = low

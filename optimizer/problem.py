"""A scenario as a search sees it: intervals, the crews that may work, and where closures may lie."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from wzsim.jit import shared
from wzsim.results import Floats
from wzsim.road import Records, Road, step_index
from wzsim.rules import overloaded, shortest_break, shortest_closure
from wzsim.scenario.model import Scenario
from wzsim.schedule import Closure, Schedule
from wzsim.survey import survey

CLOSURE = np.dtype([("start", "i8"), ("end", "i8"), ("crew", "i8")])
"""A schedule is a row of these, in order of time and followed by zeros. A batch is a table of rows."""


class Space(NamedTuple):
    """The rules of a schedule, in intervals. Crews are numbered as in the problem's road."""

    horizon: int
    length: float  # of the project
    shortest_break: int
    shortest: Records  # [crew]: the shortest closure
    latest_end: Records  # [crew, start]: the latest end of a closure


@shared
def count(row: Records) -> int:
    """How many closures a row holds. Its last place is always empty."""
    closures = 0
    while row[closures]["end"] > 0:
        closures += 1
    return closures


@dataclass(frozen=True)
class Problem:
    scenario: Scenario
    road: Road
    """Holds only the crews that may work."""
    space: Space
    crew_names: tuple[str, ...]
    finish: Floats
    """What it costs to finish at each time."""

    @property
    def row_length(self) -> int:
        """Places in a row: the most closures that fit, spares for operators, and the empty last."""
        return self.space.horizon // int(self.space.shortest.min()) + 6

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


def pose(scenario: Scenario, horizon: int | None = None) -> Problem:
    """The scenario's problem, over its own horizon or over so many intervals."""
    horizon = scenario.project.intervals if horizon is None else horizon
    road, crews = survey(scenario), scenario.usable_crews
    blocked = np.append(overloaded(road, horizon), True)
    latest_end = np.flatnonzero(blocked)[np.cumsum(blocked) - blocked]
    space = Space(
        horizon=horizon,
        length=scenario.project.length,
        shortest_break=shortest_break(scenario, road),
        shortest=np.array([shortest_closure(scenario, road, crew) for crew in crews]),
        latest_end=np.tile(latest_end, (len(crews), 1)),
    )
    names = tuple(scenario.crews[crew].name for crew in crews)
    return Problem(scenario, road._replace(crews=road.crews[crews]), space, names, np.zeros(horizon + 1))

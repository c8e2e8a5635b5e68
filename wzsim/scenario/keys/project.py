"""`[project]` and `[[stages]]`: the work, where it lies and when it must be done."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from wzsim.scenario.values import (
    MAX_HOURS,
    SMALLEST,
    Amount,
    Direction,
    Hours,
    KeyProblem,
    Moment,
    Name,
    Positive,
    Section,
    Several,
    Start,
    Zone,
)
from wzsim.support.clock import DAY

MAX_INTERVALS = 36_000
MAX_STAGES = 100


def _road_between(mileposts: tuple[float, ...]) -> float:
    if len(mileposts) != 2 or abs(mileposts[1] - mileposts[0]) < SMALLEST:
        advice = "Give where the work starts and ends, in the direction of travel, as in [12.4, 17.9]"
        raise KeyProblem("mileposts", f"must be two different numbers. {advice}")
    return round(abs(mileposts[1] - mileposts[0]), 9)


class Project(Section):
    length: Positive
    max_duration: Annotated[Positive, Field(le=MAX_HOURS)]
    start: Start | None = None
    timezone: Zone | None = None
    interval: Positive = 0.25
    min_closure: Hours = 0.0
    min_break: Hours = 0.0
    use_crews: Several[Name] | None = None
    road_length: Positive | None = None
    mileposts: tuple[Amount, ...] | None = None
    completed: Amount = 0.0
    not_before: Moment | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        minutes = self.interval_minutes
        if minutes < 1 or abs(self.interval * 60 - minutes) > 0.02 or DAY % minutes:
            advice = "Use whole minutes that divide a day, such as 0.25, 0.5 or 1"
            raise KeyProblem("interval", f"is {self.interval:g} h. {advice}")
        if self.intervals > MAX_INTERVALS:
            size = f"makes {self.intervals:,} intervals, over the limit of {MAX_INTERVALS:,}"
            raise KeyProblem("max_duration", f"{size}. Shorten it or lengthen project.interval")
        if self.work_left < SMALLEST:
            clash = f"is {self.completed:g}, which leaves nothing of project.length of {self.length:g}"
            raise KeyProblem("completed", f"{clash}. Lower it")
        return self

    @model_validator(mode="after")
    def _check_mileposts(self) -> Self:
        if self.mileposts is None:
            return self
        _road_between(self.mileposts)
        if self.road_length is not None and not math.isclose(self.road_length, self.road, abs_tol=SMALLEST):
            clash = f"is {self.road_length:g}, but project.mileposts lie {self.road:g} apart"
            raise KeyProblem("road_length", f"{clash}. Remove road_length, or correct one of them")
        return self

    @property
    def road(self) -> float:
        """The length of road that the work lies on."""
        if self.mileposts:
            return _road_between(self.mileposts)
        return self.length if self.road_length is None else self.road_length

    @property
    def work_left(self) -> float:
        return self.length - self.completed

    @property
    def interval_minutes(self) -> int:
        return round(self.interval * 60)

    @property
    def intervals(self) -> int:
        """How many whole intervals the horizon holds."""
        return math.floor(self.max_duration * 60 / self.interval_minutes + 1e-9)


class StageTable(Section):
    name: Name
    length: Positive
    direction: Direction = "main"
    mileposts: tuple[Amount, ...] | None = None
    use_crews: Several[Name] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.mileposts is not None:
            _road_between(self.mileposts)
        return self

    @property
    def road(self) -> float | None:
        """The length of road that it lies on, if it says."""
        return _road_between(self.mileposts) if self.mileposts else None

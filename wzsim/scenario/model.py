"""The scenario: the project, the road, the crews and the prices. docs/scenario.md describes each key."""

import math
from statistics import fmean
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wzsim.clock import DAY, Clock
from wzsim.errors import suggest
from wzsim.scenario.fields import (
    Amount,
    Flag,
    KeyProblem,
    Name,
    Positive,
    Section,
    Several,
    Share,
    TimeOfDay,
    Word,
)
from wzsim.scenario.traffic import Traffic

MAX_HOURS = 8784  # a leap year
MAX_INTERVALS = 36_000
MAX_CREWS = 32
MAX_MEAN_LOAD = 0.99

Hours = Annotated[Amount, Field(le=MAX_HOURS)]


class Project(Section):
    length: Positive
    max_duration: Annotated[Positive, Field(le=MAX_HOURS)]
    interval: Positive = 0.25
    min_closure: Hours = 0.0
    min_break: Hours = 0.0
    use_crews: Several[Name] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        minutes = self.interval_minutes
        if minutes < 1 or abs(self.interval * 60 - minutes) > 0.02 or DAY % minutes:
            advice = "Use whole minutes that divide a day, such as 0.25, 0.5 or 1"
            raise KeyProblem("interval", f"is {self.interval:g} h. {advice}")
        if self.intervals > MAX_INTERVALS:
            size = f"makes {self.intervals:,} intervals, over the limit of {MAX_INTERVALS:,}"
            raise KeyProblem("max_duration", f"{size}. Shorten it or lengthen project.interval")
        return self

    @property
    def interval_minutes(self) -> int:
        return round(self.interval * 60)

    @property
    def intervals(self) -> int:
        """How many whole intervals the horizon holds."""
        return math.floor(self.max_duration * 60 / self.interval_minutes + 1e-9)


class Mainline(Section):
    layout: Word[Literal["multilane", "two-lane"]] = "multilane"
    capacity: Positive | None = None
    speed: Positive
    traffic: Traffic
    opposing_traffic: Traffic | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.layout == "two-lane":
            if self.opposing_traffic is None:
                raise KeyProblem("opposing_traffic", "is missing. A two-lane road needs both directions")
        elif self.opposing_traffic is not None:
            raise KeyProblem("opposing_traffic", 'needs layout = "two-lane". Set that, or remove this')
        elif self.capacity is None:
            raise KeyProblem("capacity", "is missing. Give the open road's vehicles an hour, one way")
        elif (mean := fmean(self.traffic.flows())) > MAX_MEAN_LOAD * self.capacity:
            load = f"averages {mean:,.0f} vph on a road of {self.capacity:,g}, so a queue would never clear"
            raise KeyProblem("traffic", f"{load}. Lower it or raise mainline.capacity")
        return self


class WorkZone(Section):
    capacity: Positive
    speed: Positive
    taper_length: Amount = 0.0
    setup_cost: Amount
    setup_time: Hours


class Costs(Section):
    value_of_time: Amount
    vehicle_operating: Amount = 0.91
    crash_rate: Amount = 40.0
    crash_cost: Amount = 142_000.0
    idling: Amount = 0.0
    night_factor: Positive = 1.0
    night_hours: tuple[TimeOfDay, TimeOfDay] = ("20:00", "06:00")


class Detour(Section):
    enabled: Flag = True
    length: Positive
    speed: Positive
    capacity: Positive
    ramp_length: Amount = 0.0
    ramp_speed: Positive | None = None
    upstream: Amount
    downstream: Amount
    traffic: Traffic = Field(default_factory=lambda: Traffic(volumes=(0.0,) * 24))


class Variability(Section):
    demand_cv: Share = 0.0
    capacity_cv: Share = 0.0
    headway_cv: Annotated[Amount, Field(le=3)] = 0.0


class Drivers(Section):
    informed: Share = 1.0
    perception_sd: Amount = 0.0


class Crew(Section):
    name: Name
    unit_cost: Amount
    unit_time: Positive


class Scenario(Section):
    """Everything that decides what a schedule costs. `load_scenario` makes one."""

    name: Name = "Unnamed project"
    units: Word[Literal["metric"]] = "metric"
    conventions: Word[Literal["standard", "tang-2008"]] = "standard"
    project: Project
    mainline: Mainline
    work_zone: WorkZone
    costs: Costs
    detour: Detour | None = None
    variability: Variability = Field(default_factory=Variability)
    drivers: Drivers = Field(default_factory=Drivers)
    crews: Annotated[tuple[Crew, ...], Field(min_length=1, max_length=MAX_CREWS)]

    @model_validator(mode="after")
    def _check_road(self) -> Self:
        for key in ("capacity", "speed"):
            closed, open_ = getattr(self.work_zone, key), getattr(self.mainline, key)
            if None not in (closed, open_) and closed > open_:
                raise KeyProblem(
                    f"work_zone.{key}", f"is {closed:g}, above mainline.{key} of {open_:g}. Lower it"
                )
        if self.two_lane and self.open_detour:
            raise KeyProblem("detour", "is not modelled on a two-lane road. Remove it")
        return self

    @model_validator(mode="after")
    def _check_crews(self) -> Self:
        names = [crew.name for crew in self.crews]
        for index, name in enumerate(names):
            if self.crew_index(name) != index:
                raise KeyProblem("crews", f"has two named '{name}'. Rename one")
        if self.project.use_crews == ():
            raise KeyProblem("project.use_crews", "is empty. Name a crew, or leave it out to use all")
        for name in self.project.use_crews or ():
            if self.crew_index(name) is None:
                raise KeyProblem("project.use_crews", f"names no crew '{name}'. {suggest(name, names)}")
        return self

    @property
    def two_lane(self) -> bool:
        return self.mainline.layout == "two-lane"

    @property
    def open_detour(self) -> Detour | None:
        """The detour, if drivers may take it."""
        return self.detour if self.detour and self.detour.enabled else None

    @property
    def clock(self) -> Clock:
        return Clock()

    @property
    def length_unit(self) -> str:
        return "km"

    @property
    def usable_crews(self) -> list[int]:
        """The positions in `crews` of those that a search may choose."""
        if self.project.use_crews is None:
            return list(range(len(self.crews)))
        chosen = {self.crew_index(name) for name in self.project.use_crews}
        return [index for index in range(len(self.crews)) if index in chosen]

    def crew_index(self, name: str) -> int | None:
        """The position in `crews` of the one with this name, in any letter case."""
        wanted = name.casefold()
        return next((index for index, crew in enumerate(self.crews) if crew.name.casefold() == wanted), None)

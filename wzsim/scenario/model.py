"""The scenario as a whole: the checks across its tables, and what follows from them."""

from functools import partial
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wzsim.scenario.capacity import Capacity, discharge_rate
from wzsim.scenario.fields import (
    KeyProblem,
    Name,
    Section,
    Word,
)
from wzsim.scenario.sections import (
    MAX_CREWS,
    Costs,
    Crew,
    Detour,
    Drivers,
    Limits,
    Mainline,
    Project,
    Variability,
    WorkZone,
)
from wzsim.scenario.traffic import CountSource, Traffic
from wzsim.scenario.units import UNITS
from wzsim.support.clock import Clock, parse_spans
from wzsim.support.errors import suggest

JAM_SPACING = 25.0  # feet of lane for each stopped vehicle
IDLE_FUEL = 1.2  # litres an hour
CO2_PER_LITRE = 0.00235  # tonnes, from petrol


class Scenario(Section):
    """Everything that decides what a schedule costs. `load_scenario` makes one."""

    name: Name = "Unnamed project"
    units: Word[Literal["metric", "us"]] = "metric"
    conventions: Word[Literal["standard", "tang-2008"]] = "standard"
    project: Project
    mainline: Mainline
    work_zone: WorkZone
    costs: Costs
    limits: Limits = Field(default_factory=Limits)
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
        if self.work_zone.switch_seconds and not self.two_lane:
            advice = 'Set mainline.layout = "two-lane", or remove this'
            raise KeyProblem("work_zone.switch_seconds", f"is for a flagger on a two-lane road. {advice}")
        return self

    @model_validator(mode="after")
    def _check_lanes(self) -> Self:
        lanes, zone = self.mainline.lanes, self.work_zone
        if zone.capacity is None and self.two_lane:
            raise KeyProblem("work_zone.capacity", "is missing. Give the shared lane's vehicles an hour")
        if zone.capacity is None and lanes is None:
            raise KeyProblem(
                "work_zone.capacity", "is missing. Give it, or give mainline.lanes for an estimate"
            )
        if zone.capacity is None and (lanes or 0) <= (zone.open_lanes or 1):
            raise KeyProblem("mainline.lanes", "must exceed work_zone.open_lanes, which is at least 1")
        if self.limits.max_queue is not None and self.queue_length(1) is None:
            raise KeyProblem("mainline.lanes", "is missing. limits.max_queue is a length, so it needs them")
        if self.limits.blackout_dates and self.clock.date is None:
            raise KeyProblem(
                "project.start", 'needs a date for limits.blackout_dates, as in "2027-05-07 20:00"'
            )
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
    def days_vary(self) -> bool:
        """Whether demand or the work zone's capacity differs from one day to the next."""
        return bool(self.variability.demand_cv or self.variability.capacity_cv)

    @property
    def open_detour(self) -> Detour | None:
        """The detour, if drivers may take it."""
        return self.detour if self.detour and self.detour.enabled else None

    @property
    def clock(self) -> Clock:
        """A scenario whose days differ starts on a Monday unless it says otherwise."""
        clock = Clock.starting(self.project.start) if self.project.start else Clock()
        spans = [*(self.limits.windows or ()), *(fee.when for fee in self.costs.lane_rental)]
        weekly = any(each.weekly for each in self.profiles) or any(
            len(parse_spans(each)) < 7 for each in spans
        )
        return Clock(clock.minute, 0) if weekly and clock.weekday is None else clock

    @property
    def profiles(self) -> list[Traffic]:
        detour = self.open_detour
        return [
            each
            for each in (self.mainline.traffic, self.mainline.opposing_traffic, detour and detour.traffic)
            if each
        ]

    @property
    def count_sources(self) -> dict[str, CountSource]:
        """The count behind each profile that has one, by the profile's key."""
        detour = self.open_detour
        profiles = {
            "mainline.traffic": self.mainline.traffic,
            "mainline.opposing_traffic": self.mainline.opposing_traffic,
            "detour.traffic": detour.traffic if detour else None,
        }
        return {key: each.source for key, each in profiles.items() if each and each.source}

    @property
    def capacity(self) -> Capacity:
        """The work zone's, as given or else as estimated."""
        zone, lanes = self.work_zone, self.mainline.lanes or 0
        if zone.capacity is not None:
            return Capacity(zone.capacity, zone.capacity, estimated=False)
        open_lanes = zone.open_lanes or lanes - 1
        rate = partial(
            discharge_rate,
            lanes,
            open_lanes,
            soft=zone.barrier != "concrete",
            rural=zone.area == "rural",
            lateral_feet=zone.lateral_clearance * UNITS[self.units].feet_in_short,
        )
        vehicles = open_lanes / (1 + self.costs.truck_share * (zone.truck_pce - 1))
        day, night = (min(rate(night=dark) * vehicles, self.mainline.capacity or 0) for dark in (False, True))
        return Capacity(day, night, estimated=True)

    def lane_length(self, vehicles: float) -> float:
        """The length of one lane that so many stopped vehicles fill."""
        units, spacing = UNITS[self.units], self.mainline.vehicle_spacing or self.mainline.jam_spacing
        return (
            vehicles
            * (JAM_SPACING if spacing is None else spacing * units.feet_in_short)
            / units.feet_in_length
        )

    def queue_length(self, vehicles: float) -> float | None:
        """The road that so many stopped vehicles fill, over all its lanes. None if those are not given."""
        lanes = 1 if self.two_lane else self.mainline.lanes
        return self.lane_length(vehicles) / lanes if lanes else None

    def idling_emissions(self, vehicle_hours: float) -> tuple[float, float]:
        """The fuel that queued vehicles burn, and its CO2 in tonnes."""
        litres_in_unit, rate = UNITS[self.units].litres_in_fuel, self.costs.idle_fuel
        litres = vehicle_hours * (IDLE_FUEL if rate is None else rate * litres_in_unit)
        return litres / litres_in_unit, litres * CO2_PER_LITRE

    @property
    def length_unit(self) -> str:
        return UNITS[self.units].length

    @property
    def usable_crews(self) -> list[int]:
        """The positions in `crews` of those that a search may choose."""
        if self.project.use_crews is None:
            return list(range(len(self.crews)))
        chosen = {self.crew_index(name) for name in self.project.use_crews}
        return [index for index in range(len(self.crews)) if index in chosen]

    def crew_index(self, name: str) -> int | None:
        """The position in `crews` of the one with this name, in any letter case."""
        names = [crew.name.casefold().split() for crew in self.crews]  # any kind of space will do
        return names.index(wanted) if (wanted := name.casefold().split()) in names else None

"""The tables of a scenario, each with its own checks. docs/scenario.md describes each key."""

import math
from statistics import fmean
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from wzsim.scenario.controls import CONTROLS
from wzsim.scenario.fields import (
    SMALLEST,
    Amount,
    Dates,
    Flag,
    KeyProblem,
    Lanes,
    Moment,
    Name,
    OneOrMore,
    Positive,
    Region,
    Section,
    Several,
    Share,
    Span,
    Start,
    TimeOfDay,
    Word,
    Zone,
)
from wzsim.scenario.traffic import MISREAD_COUNT, Traffic
from wzsim.support.clock import DAY

MAX_HOURS = 8784  # a leap year
MAX_INTERVALS = 36_000
MAX_CREWS = 32
MAX_DETOURS = 4
MAX_STAGES = 100
MAX_RULES = 1000  # windows, blackout dates or lane rental fees
MAX_MEAN_LOAD = 0.99

Hours = Annotated[Amount, Field(le=MAX_HOURS)]
Direction = Word[Literal["main", "opposing"]]
ClosureKind = Word[Literal["lane", "full", "crossover"]]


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


class Mainline(Section):
    layout: Word[Literal["multilane", "two-lane"]] = "multilane"
    capacity: Positive | None = None
    speed: Positive
    lanes: Lanes | None = None
    vehicle_spacing: Positive | None = None
    jam_spacing: Positive | None = None
    traffic: Traffic
    opposing_traffic: Traffic | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.jam_spacing is not None and self.vehicle_spacing is not None:
            clash = "cannot stand beside vehicle_spacing, which asks for a stacked queue"
            raise KeyProblem("jam_spacing", f"{clash}. Remove one")
        if self.layout == "two-lane":
            self.fill_opposing_traffic()
            if self.opposing_traffic is None:
                advice = "A two-lane road needs both directions. Give it, or give traffic as a two-way aadt"
                raise KeyProblem("opposing_traffic", f"is missing. {advice}")
        elif self.capacity is None:
            raise KeyProblem("capacity", "is missing. Give the open road's vehicles an hour, one way")
        else:
            self.check_load("traffic", self.traffic, self.capacity)
            self.check_load("opposing_traffic", self.opposing_traffic, self.capacity)
        return self

    def fill_opposing_traffic(self) -> None:
        """A shape, or a two-lane road's AADT, gives the other direction too. Only the checks call this.

        It stays out of `model_fields_set`, so that it follows a change of the AADT.
        """
        is_two_way = (
            self.layout == "two-lane" and self.traffic.aadt is not None and min(self.traffic.split) < 1
        )
        if self.opposing_traffic is None and (self.traffic.shape or is_two_way):
            object.__setattr__(self, "opposing_traffic", self.traffic.other_direction())

    @staticmethod
    def check_load(key: str, traffic: Traffic | None, capacity: float) -> None:
        if traffic and (mean := fmean(traffic.flows())) > MAX_MEAN_LOAD * capacity:
            load = f"averages {mean:,.0f} vph on a road of {capacity:,g}, so a queue would never clear"
            if traffic.source:
                raise KeyProblem(key, f"{load}. That is far over the road's capacity. {MISREAD_COUNT}")
            raise KeyProblem(key, f"{load}. Lower it or raise mainline.capacity")


def _both_directions(value: Any) -> Any:
    if isinstance(value, list | tuple) and len(value) == 2:
        return value
    if isinstance(value, int | float):
        return value, value
    raise ValueError("must be a number of seconds, or one for each direction, as in [45, 30]")


Green = Annotated[Amount, Field(ge=5, le=600)]


class WorkZone(Section):
    capacity: Positive | None = None
    speed: Positive
    taper_length: Amount = 0.0
    setup_cost: Amount
    setup_time: Hours
    control: Word[Literal["flagger", "signal", "pilot-car"]] = "flagger"
    green_seconds: Annotated[tuple[Green, Green], BeforeValidator(_both_directions)] | None = None
    switch_seconds: Annotated[Amount, Field(le=600)] = 0.0  # by default, the control's
    fixed_length: Positive | None = None
    capacity_drop: Annotated[Amount, Field(lt=1)] = 0.0
    crash_factor: Annotated[Amount, Field(ge=1, le=100)] = 1.6
    closure: ClosureKind = "lane"
    opposing_capacity: Positive | None = None
    interior_lane: Word[Literal["with-neighbour", "alone"]] | None = None
    # What the capacity is estimated from, where none is given.
    open_lanes: Lanes | None = None
    barrier: Word[Literal["cones", "drums", "concrete"]] = "drums"
    area: Word[Literal["urban", "rural"]] = "urban"
    lateral_clearance: Amount = 0.0
    truck_pce: Annotated[Amount, Field(ge=1, le=10)] = 2.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.green_seconds and self.control != "signal":
            raise KeyProblem(
                "green_seconds", 'is for a signal. Set work_zone.control = "signal", or remove this'
            )
        if "switch_seconds" not in self.model_fields_set:  # and it stays out, so that it follows the control
            object.__setattr__(self, "switch_seconds", CONTROLS[self.control].switch_seconds)
        return self


class Rental(Section):
    when: Span = "daily"
    rate: Amount


class Costs(Section):
    prices: Word[Literal["usdot-2024"]] | None = None
    user_weight: Share = 1.0
    value_of_time: Amount = 0.0  # required, unless `prices` fills it
    truck_share: Share = 0.0
    truck_value_of_time: Amount | None = None
    vehicle_operating: Amount = 0.91
    crash_rate: Amount = 40.0
    crash_cost: Amount = 142_000.0
    distance_cost: Amount = 0.0
    truck_distance_cost: Amount | None = None
    crash_distance_cost: Amount = 0.0
    idling: Amount = 0.0
    release_after: Hours | None = None
    daily_overhead: Amount = 0.0
    night_factor: Positive = 1.0
    night_hours: tuple[TimeOfDay, TimeOfDay] = ("20:00", "06:00")
    lane_rental: Annotated[tuple[Rental, ...], Field(max_length=MAX_RULES)] = ()
    target_duration: Hours | None = None
    incentive: Amount = 0.0
    disincentive: Amount = 0.0
    idle_fuel: Amount | None = None
    fuel_price: Amount = 0.0
    co2_price: Amount = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.prices and "value_of_time" not in self.model_fields_set:
            raise KeyProblem("value_of_time", 'is missing. Add it, or set costs.prices = "usdot-2024"')
        if (self.incentive or self.disincentive) and self.target_duration is None:
            raise KeyProblem("target_duration", "is missing. An incentive or disincentive counts from it")
        return self


class Limits(Section):
    windows: Annotated[OneOrMore[Span], Field(min_length=1, max_length=MAX_RULES)] | None = None
    blackout_dates: Annotated[OneOrMore[Dates], Field(max_length=MAX_RULES)] = ()
    max_queue: Amount | None = None
    max_delay: Amount | None = None
    reliability: Annotated[Positive, Field(le=0.999)] | None = None
    max_closure: Positive | None = None
    max_closure_length: Positive | None = None
    max_continuous: Positive | None = None
    max_lane_volume: Positive | None = None
    holidays: Region | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.reliability and self.max_queue is None and self.max_delay is None:
            raise KeyProblem(
                "reliability", "is the chance of keeping max_queue and max_delay. Give one of them"
            )
        return self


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
    name: Name = "detour"
    trucks: Flag = True
    direction: Direction = "main"


class NamedDetour(Detour):
    """One of several."""

    name: Name


class Variability(Section):
    demand_cv: Share = 0.0
    capacity_cv: Share = 0.0
    headway_cv: Annotated[Amount, Field(le=3)] = 0.0


def _least_and_most(value: Any) -> Any:
    if not isinstance(value, list | tuple | str):
        return value, value
    if isinstance(value, str) or len(value) != 2:
        raise ValueError("must be the least and the most minutes, as in [0, 30], or one number for all")
    return value


def _in_order(minutes: tuple[float, float]) -> tuple[float, float]:
    least, most = minutes
    if least > most:
        raise ValueError(f"must give the least minutes first, as in [{most:g}, {least:g}]")
    return minutes


Patience = Annotated[tuple[Amount, Amount], BeforeValidator(_least_and_most), AfterValidator(_in_order)]


class Drivers(Section):
    informed: Share = 1.0
    perception_sd: Amount = 0.0
    news_delay: Annotated[Amount, Field(le=60)] = 0.0
    patience: Patience | None = None


class Crew(Section):
    name: Name
    unit_cost: Amount
    unit_time: Positive
    setup_cost: Amount | None = None
    setup_time: Hours | None = None
    open_lanes: Lanes | None = None
    capacity: Positive | None = None
    speed: Positive | None = None
    closure: ClosureKind | None = None
    opposing_capacity: Positive | None = None

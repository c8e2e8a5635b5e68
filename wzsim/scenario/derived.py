"""What is derived from a scenario's keys: its clock, capacities, widths, detours and profiles."""

from collections.abc import Callable
from functools import lru_cache, partial, wraps
from typing import Any, TypeVar

from pydantic import ValidationInfo, field_validator, model_validator

from wzsim.scenario.capacity import Capacity, Width, crossing_factor, discharge_rate, open_lane_capacity
from wzsim.scenario.controls import CONTROLS
from wzsim.scenario.keys.costs import Costs
from wzsim.scenario.keys.detours import Detour
from wzsim.scenario.keys.top_level import TopLevel
from wzsim.scenario.keys.traffic import CountSource, Traffic
from wzsim.scenario.keys.work_zone import Crew
from wzsim.scenario.prices import filled
from wzsim.scenario.units import UNITS
from wzsim.scenario.values import LARGEST, SMALLEST
from wzsim.support.clock import Clock, parse_spans

CAR_SPACING = 25.0  # feet of lane for each stopped car
TRUCK_SPACING = 70.0
FEET_IN_MILE = 5280
IDLE_FUEL = 1.2  # litres an hour
NO_CREW = "(no crew given)"  # names the stand-in of a scenario that describes a road and no job
CO2_PER_LITRE = 0.00235  # tonnes, from petrol

Given = TypeVar("Given", bound="Tables")
Found = TypeVar("Found")


class Tables(TopLevel):
    """A scenario before the checks across its tables."""

    @model_validator(mode="before")
    @classmethod
    def _length_from_stages(cls, data: Any) -> Any:
        """A project with stages need not give its length. A faulty one is reported at its own stage."""
        project = data.get("project") if isinstance(data, dict) else None
        if not isinstance(project, dict) or "length" in project or not data.get("stages"):
            return data
        try:
            length = sum(float(stage["length"]) for stage in data["stages"])
        except (KeyError, TypeError, ValueError):
            length = LARGEST
        return data | {"project": project | {"length": length if SMALLEST <= length <= LARGEST else LARGEST}}

    @model_validator(mode="before")
    @classmethod
    def _left_to_the_segments(cls, data: Any) -> Any:
        """`LARGEST` holds the place of each length that the segments will give, once they are checked."""
        if not isinstance(data, dict) or not isinstance(segments := data.get("segments"), list | tuple):
            return data

        def with_key(table: Any, key: str, value: Any) -> Any:
            return {key: value} | table if isinstance(table, dict) and segments else table

        data = data | {"project": with_key(data.get("project", {}), "length", LARGEST)}
        if isinstance(data.get("stages"), list | tuple):
            data["stages"] = [with_key(stage, "length", LARGEST) for stage in data["stages"]]
        if segments and all(isinstance(segment, dict) and segment.get("speed") for segment in segments):
            data["mainline"] = with_key(data.get("mainline", {}), "speed", segments[0]["speed"])
        return data

    @field_validator("costs")
    @classmethod
    def _fill_prices(cls, costs: Costs, info: ValidationInfo) -> Costs:
        return filled(costs, info.data.get("units", "metric"))

    @property
    def two_lane(self) -> bool:
        """Whether both directions take turns in one lane."""
        return self.mainline.layout == "two-lane"

    @property
    def days_vary(self) -> bool:
        """Whether demand or the work zone's capacity differs from one day to the next."""
        return bool(self.variability.demand_cv or self.variability.capacity_cv)

    @property
    def open_detour(self) -> Detour | None:
        """The detour, if drivers may take it. Of several, the first that they come to."""
        return next(iter(open_detours(self).values()), None)

    @property
    def clock(self) -> Clock:
        """The day and time of hour 0. Where days differ and none is given, it is a Monday."""
        clock = Clock.starting(self.project.start) if self.project.start else Clock()
        if clock.weekday is not None:
            return clock
        spans = [*(self.limits.windows or ()), *(fee.when for fee in self.costs.lane_rental)]
        spans += [span for segment in self.segments for span in segment.windows or ()]
        spans += [span for ramp in self.ramps for span in ramp.windows or ()]
        weekly = any(profile.weekly for profile in self.profiles) or any(
            len(parse_spans(span)) < 7 for span in spans
        )
        return Clock(clock.minute, 0) if weekly else clock

    @property
    def profiles(self) -> list[Traffic]:
        """The traffic of the mainline's directions, and then of each open detour."""
        return list(profiles_by_key(self).values())

    @property
    def count_sources(self) -> dict[str, CountSource]:
        """The count behind each profile that has one, by the profile's key."""
        return {key: flow.source for key, flow in profiles_by_key(self).items() if flow.source}

    @property
    def capacity(self) -> Capacity:
        """The work zone's capacity in vehicles an hour, as given or else as estimated."""
        if (given := self.work_zone.capacity) is not None:
            return Capacity(given, given, estimated=False)
        return self._estimated_capacity(self._open_lanes or 1)

    @property
    def _open_lanes(self) -> int | None:
        """The lanes that the work zone leaves open. Unless it says otherwise, one is closed."""
        if self.two_lane:
            return 1
        return self.work_zone.open_lanes or (self.mainline.lanes or 1) - 1 or None

    def width(self, crew: int | str) -> Width:
        """The closure of a crew, named or numbered. With open lanes of its own, its capacity is estimated."""
        own = crew_of(self, crew)
        speed = own.speed or self.work_zone.speed
        if closure_kind(self, own) == "full":
            return Width(0, Capacity(0.0, 0.0, estimated=False), speed)
        if own.capacity is not None:
            capacity = Capacity(own.capacity, own.capacity, estimated=False)
        elif own.open_lanes in (None, self._open_lanes):
            capacity = self.capacity
        else:
            capacity = self._estimated_capacity(own.open_lanes or 1)
        if capacity.estimated and closure_kind(self, own) == "crossover":
            factor = crossing_factor(speed * UNITS[self.units].feet_in_length / FEET_IN_MILE)
            capacity = Capacity(capacity.day * factor, capacity.night * factor, estimated=True)
        return Width(own.open_lanes or self._open_lanes, capacity, speed)

    @property
    def road_length(self) -> float:
        """The km or miles of road that the work lies on. Of stages on roads of their own, the longest."""
        project = self.project
        if project.road_length or project.mileposts:
            return project.road
        roads = [stage.road or self.work_zone.fixed_length or stage.length for stage in self.stages]
        return max(roads, default=self.work_zone.fixed_length or project.length)

    @property
    def not_before(self) -> float:
        """Hours from the horizon's start to the earliest time for a closure."""
        return max(0.0, self.clock.hours_until(self.project.not_before or 0.0))

    def _estimated_capacity(self, open_lanes: int) -> Capacity:
        zone = self.work_zone
        cars_a_vehicle = 1 + self.costs.truck_share * (zone.truck_pce - 1)
        if self.two_lane:
            control = CONTROLS[zone.control]
            flow = 3600 / control.headway_seconds / (1 if control.counts_trucks else cars_a_vehicle)
            return Capacity(flow, flow, estimated=True)
        rate = partial(
            discharge_rate,
            self.mainline.lanes or 0,
            open_lanes,
            soft=zone.barrier != "concrete",
            rural=zone.area == "rural",
            lateral_feet=zone.lateral_clearance * UNITS[self.units].feet_in_short,
        )
        vehicles = open_lanes / cars_a_vehicle
        day, night = (min(rate(night=dark) * vehicles, self.mainline.capacity or 0) for dark in (False, True))
        return Capacity(day, night, estimated=True)

    @property
    def _spacing_feet(self) -> float:
        """The lane that each stopped vehicle takes up: as given, or else the mean of cars and trucks."""
        if given := self.mainline.vehicle_spacing or self.mainline.jam_spacing:
            return given * UNITS[self.units].feet_in_short
        return CAR_SPACING + self.costs.truck_share * (TRUCK_SPACING - CAR_SPACING)

    def lane_length(self, vehicles: float) -> float:
        """The km or miles of one lane that so many stopped vehicles fill."""
        return vehicles * self._spacing_feet / UNITS[self.units].feet_in_length

    def queue_length(self, vehicles: float) -> float | None:
        """The km or miles of road that so many stopped vehicles fill, or None if its lanes are not given."""
        lanes = 1 if self.two_lane else self.mainline.lanes
        return self.lane_length(vehicles) / lanes if lanes else None

    def idling_emissions(self, vehicle_hours: float) -> tuple[float, float]:
        """The litres or gallons burnt in so many vehicle-hours of queueing, and the tonnes of CO2."""
        litres_in_unit, rate = UNITS[self.units].litres_in_fuel, self.costs.idle_fuel
        litres = vehicle_hours * (IDLE_FUEL if rate is None else rate * litres_in_unit)
        return litres / litres_in_unit, litres * CO2_PER_LITRE

    @property
    def length_unit(self) -> str:
        """The unit of every length: "km" or "mi"."""
        return UNITS[self.units].length

    @property
    def usable_crews(self) -> list[int]:
        """The positions in `crews` of the crews that a search may choose."""
        if self.project.use_crews is None:
            return list(range(len(self.crews)))
        chosen = {self.crew_index(name) for name in self.project.use_crews}
        return [index for index in range(len(self.crews)) if index in chosen]

    def crew_index(self, name: str) -> int | None:
        """The position in `crews` of the one with this name, in any letter case."""
        names = [crew.name.casefold().split() for crew in self.crews]  # any kind of space will do
        return names.index(wanted) if (wanted := name.casefold().split()) in names else None


class _Same:
    """A scenario as a cache's key, by identity, since hashing its every flow takes long."""

    def __init__(self, scenario: Tables) -> None:
        self.scenario = scenario

    def __hash__(self) -> int:
        return id(self.scenario)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.scenario is self.scenario


def once_per_scenario(function: Callable[[Given], Found]) -> Callable[[Given], Found]:
    """Remember a function's answers for the last few scenarios. Callers must not change them."""
    remembered = lru_cache(maxsize=8)(lambda same: function(same.scenario))
    return wraps(function)(lambda scenario: remembered(_Same(scenario)))


def fill_open_road(scenario: Tables) -> None:
    """Give the mainline the capacity and the opposing traffic that follow from its other keys.

    Neither counts as given, so each follows a change to those keys.
    """
    road = scenario.mainline
    if scenario.two_lane:
        road.fill_opposing_traffic()
    if road.capacity is None and road.lanes and not scenario.two_lane:
        mph = road.speed * UNITS[scenario.units].feet_in_length / FEET_IN_MILE
        cars = road.lanes * open_lane_capacity(mph, road.traffic.shape)
        cars_a_vehicle = 1 + scenario.costs.truck_share * (scenario.work_zone.truck_pce - 1)
        object.__setattr__(road, "capacity", cars / cars_a_vehicle)


def closure_kind(scenario: Tables, crew: Crew) -> str:
    """A crew closes a "lane", or has a "full" closure or a "crossover"."""
    return crew.closure or scenario.work_zone.closure


def lanes_to_edge(scenario: Tables, pass_number: int) -> int:
    """The lanes from the one that a pass works to the nearer edge of the road, both counted.

    Each pass works the next lane. It is 1 for an outer lane, and where the lanes are not given.
    """
    lanes = 1 if scenario.two_lane else scenario.mainline.lanes or 1
    lane = (pass_number - 1) % lanes + 1
    return min(lane, lanes + 1 - lane)


def least_closed(scenario: Tables, pass_number: int) -> int:
    """The fewest lanes that a lane closure takes in this pass, whichever crew works it."""
    if scenario.work_zone.interior_lane == "with-neighbour":
        return lanes_to_edge(scenario, pass_number)
    return 1


def widened(scenario: Tables, crew: int | str, least: int) -> Width:
    """A crew's closure in a pass that takes at least so many lanes.

    Where that is more than the crew's own, the capacity is the work zone's for so many open lanes, or else
    an estimate. It is never more than the narrower closure's.
    """
    usual = scenario.width(crew)
    open_lanes = (scenario.mainline.lanes or 0) - least
    is_lane_closure = closure_kind(scenario, crew_of(scenario, crew)) == "lane"
    if least == 1 or not is_lane_closure or (usual.open_lanes or 0) <= open_lanes:
        return usual
    if open_lanes == scenario._open_lanes:
        capacity = scenario.capacity
    else:
        capacity = scenario._estimated_capacity(open_lanes)
    return Width(open_lanes, min(capacity, usual.capacity), usual.speed)


def width_in_pass(scenario: Tables, crew: int | str, pass_number: int) -> Width:
    """A crew's closure in this pass over the road."""
    return widened(scenario, crew, least_closed(scenario, pass_number))


def crew_of(scenario: Tables, crew: int | str) -> Crew:
    """The crew with this name, or at this position in `crews`."""
    return scenario.crews[crew if isinstance(crew, int) else scenario.crew_index(crew) or 0]


def opposing_capacity(scenario: Tables, crew: Crew) -> Capacity:
    """What a crossover leaves to the direction that is not being worked on, and so does not cross."""
    if given := crew.opposing_capacity or scenario.work_zone.opposing_capacity:
        return Capacity(given, given, estimated=False)
    return scenario._estimated_capacity(crew.open_lanes or scenario._open_lanes or 1)


def open_detours(scenario: Tables, direction: str | None = None) -> dict[str, Detour]:
    """The detours that drivers may take, by their keys, in the order in which drivers come to their exits."""
    given: dict[str, Detour | None] = {"detour": scenario.detour}
    given |= {f"detours[{number}]": detour for number, detour in enumerate(scenario.detours, start=1)}
    enabled = [
        (key, detour)
        for key, detour in given.items()
        if detour and detour.enabled and direction in (None, detour.direction)
    ]
    return dict(sorted(enabled, key=lambda pair: -pair[1].upstream))


def detour_names(scenario: Tables, direction: str | None = None) -> list[str]:
    """The open detours' names in the order of their exits, which is that of one direction's routes."""
    return [detour.name for detour in open_detours(scenario, direction).values()]


def profiles_by_key(scenario: Tables) -> dict[str, Traffic]:
    """All the traffic that is in use."""
    profiles = {}
    for name in ("traffic", "opposing_traffic"):
        stands_in = scenario.segments and name not in scenario.mainline.model_fields_set
        if (traffic := getattr(scenario.mainline, name)) and not stands_in:
            profiles[f"mainline.{name}"] = traffic
        for number, segment in enumerate(scenario.segments, start=1):
            if traffic := getattr(segment, name):
                profiles[f"segments[{number}].{name}"] = traffic
    profiles |= {
        f"ramps[{number}].traffic": ramp.traffic for number, ramp in enumerate(scenario.ramps, start=1)
    }
    return profiles | {f"{key}.traffic": detour.traffic for key, detour in open_detours(scenario).items()}


def typical_weeks(scenario: Tables) -> list[str]:
    """A sentence for each shape that stands in for a count."""
    profiles = profiles_by_key(scenario).items()
    sentences = [traffic.typical_week("Traffic") for key, traffic in profiles if not key.startswith("detour")]
    for key, detour in open_detours(scenario).items():
        road = "the detour" if key == "detour" else detour.name
        sentences.append(detour.traffic.typical_week(f"On {road}, traffic"))
    return list(dict.fromkeys(filter(None, sentences)))

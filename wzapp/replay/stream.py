"""One direction's traffic: the queues that it goes through, and each vehicle's path along the road."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wzapp.replay.queue import VehicleQueue
from wzsim.results import Priced
from wzsim.road.arrays import Floats
from wzsim.scenario.checked import Scenario
from wzsim.scenario.derived import open_detours
from wzsim.scenario.keys.detours import Detour
from wzsim.scenario.lanes import lanes_shown
from wzsim.schedule.closures import WorkedClosure
from wzsim.support.errors import InputError, check_choice
from wzsim.support.messages import say

if TYPE_CHECKING:
    import pandas

ON_THE_DOT = 1e-7  # hours: a vehicle that enters so little before a closure starts is in it
MAINLINE = -1  # among the routes


class Exit(NamedTuple):
    """A place at which one or more detours leave the mainline."""

    position: float
    vehicles: NDArray[np.intp]
    """The vehicles that come as far as this exit, in order."""
    queue: VehicleQueue


class Branch(NamedTuple):
    """A detour, as it is drawn."""

    name: str
    exit_ramp: float
    entrance_ramp: float
    ramp_length: float
    """The exit ramp's length, which is at least that of its longest queue."""
    vehicles: NDArray[np.intp]
    on_ramp: VehicleQueue
    """The queue on the exit ramp, timed as if that ramp had no length."""


@dataclass(frozen=True)
class Stream:
    """The trips in one direction. Times are hours, and positions are lengths past the direction's taper."""

    result: Priced
    trips: "pandas.DataFrame"
    opposing: bool
    """Whether it comes from the far end of a two-lane road."""
    direction: str = "main"
    """The roadway that it is on."""

    @property
    def scenario(self) -> Scenario:
        return self.result.scenario

    @cached_property
    def closures(self) -> list[WorkedClosure]:
        """The closures that hold this direction up."""
        return _closures(self.result, self.direction)

    @property
    def name(self) -> str | None:
        """The roadway's name, where there are two."""
        return None if self.result.opposing_series is None else f"{self.direction} direction"

    @property
    def _open_detours(self) -> list[Detour]:
        return list(open_detours(self.scenario, self.direction).values())

    @property
    def lanes(self) -> int:
        return lanes_shown(self.scenario)

    @property
    def capacity(self) -> float:
        """The flow at which a queue discharges once nothing holds it."""
        scenario = self.scenario
        if scenario.two_lane:
            return max(
                (scenario.width(closure.crew).capacity.day for closure in self.closures), default=np.inf
            )
        return scenario.mainline.capacity or np.inf

    @cached_property
    def speeds(self) -> Floats:
        """The speed past each closure."""
        return np.array([self.scenario.width(closure.crew).speed for closure in self.closures])

    def closure_at(self, entries: Floats | float) -> NDArray[np.intp]:
        """The closure that vehicles entering at these times meet, or else the latest before them."""
        starts = np.array([closure.start for closure in self.closures]) - ON_THE_DOT
        return np.maximum(0, np.searchsorted(starts, entries, side="right") - 1)

    @property
    def exit_ramp(self) -> float:
        """The position of the exit ramp, or of the first where there are several."""
        detour = next(iter(self._open_detours), None)
        return -(detour.upstream if detour else self.scenario.work_zone.taper_length / 2)

    @property
    def entrance_ramp(self) -> float:
        """The position of the entrance ramp, or of the last where there are several."""
        beyond = (detour.downstream for detour in self._open_detours)
        return self.scenario.road_length + max(beyond, default=self.scenario.work_zone.taper_length / 2)

    @cached_property
    def diverted(self) -> NDArray[np.bool_]:
        return (self.trips["route"] == "detour").to_numpy()

    @cached_property
    def turn_offs(self) -> Floats:
        """When each vehicle that diverts would have reached the taper from its exit. NaN for the others."""
        exits = np.array([*(detour.exit_ramp for detour in self.detours), np.nan])[self.routes]
        return self.trips["turn_off"].to_numpy() - exits / self.scenario.mainline.speed

    @cached_property
    def sent_round(self) -> NDArray[np.bool_]:
        """Whether each vehicle diverted because the whole roadway was closed."""
        return self.turn_offs < self._road_closed_until(self.turn_offs)

    def _road_closed_until(self, times: Floats) -> Floats:
        """The end of the full closure that is up at each time. Where none is, a time that has passed."""
        ends = np.array([closure.end if closure.kind == "full" else -np.inf for closure in self.closures])
        has_begun = times >= self.closures[0].start - ON_THE_DOT
        return np.where(has_begun, ends[self.closure_at(times)], -np.inf)

    @cached_property
    def routes(self) -> NDArray[np.intp]:
        """Each vehicle's place among the `detours`, or `MAINLINE`."""
        routes = np.full(len(self.trips), MAINLINE)
        for route, detour in enumerate(self.detours):
            routes[detour.vehicles] = route
        return routes

    @cached_property
    def ranks(self) -> NDArray[np.intp]:
        """Each vehicle's position among those on its own route."""
        ranks = np.cumsum(~self.diverted) - 1
        for detour in self.detours:
            ranks[detour.vehicles] = np.arange(len(detour.vehicles))
        return ranks

    def mainline(self, column: str) -> Floats:
        """A column of the trips, for the vehicles that stayed on the mainline."""
        return self.trips[column].to_numpy()[~self.diverted]

    def _queue(self, due: Floats, passed: Floats, headways: Floats) -> VehicleQueue:
        scenario = self.scenario
        spacing = scenario.lane_length(1) / self.lanes
        speed = scenario.mainline.speed
        return VehicleQueue.of(due, passed, headways / self.capacity, spacing, speed, stops=scenario.two_lane)

    @cached_property
    def at_taper(self) -> VehicleQueue:
        """The queue of the mainline's vehicles at the taper."""
        due = self.mainline("arrival")
        if self._open_detours:
            due = self.mainline("diverge") - self.exit_ramp / self.scenario.mainline.speed
        entries = self.mainline("closure_entry")
        reopens = self._road_closed_until(due)
        waited_at_exit = (due < reopens) & (entries >= reopens - ON_THE_DOT)
        return self._queue(np.where(waited_at_exit, reopens, due), entries, self.mainline("headway"))

    @cached_property
    def exits(self) -> list[Exit]:
        """The exits, in the order in which drivers come to them.

        The trips tell when every vehicle passed the first. At a later one they tell only of those that
        turned off, and the others' times follow from the queue ahead.
        """
        if not self.detours:
            return []
        due, first, turned, headways = (
            self.trips[name].to_numpy() for name in ("exit_ramp", "diverge", "turn_off", "headway")
        )
        leaves_at = np.array([*(detour.exit_ramp for detour in self.detours), 0.0])[self.routes]
        ahead = Exit(position=0.0, vehicles=np.flatnonzero(~self.diverted), queue=self.at_taper)
        later: list[Exit] = []
        for position in sorted(
            {detour.exit_ramp for detour in self.detours} - {self.exit_ramp}, reverse=True
        ):
            vehicles = np.flatnonzero(leaves_at >= position)
            passed = turned.copy()
            passed[ahead.vehicles] = ahead.queue.leaving(ahead.position - position)
            comes = first + (position - self.exit_ramp) / self.scenario.mainline.speed
            queue = self._queue(comes[vehicles], passed[vehicles], headways[vehicles])
            ahead = Exit(position=position, vehicles=vehicles, queue=queue)
            later.insert(0, ahead)
        queue = self._queue(due, first, headways)
        return [Exit(position=self.exit_ramp, vehicles=np.arange(len(due)), queue=queue), *later]

    @cached_property
    def detours(self) -> list[Branch]:
        """The open detours, in the order of their exits."""
        return [self._branch(detour) for detour in self._open_detours]

    def _branch(self, detour: Detour) -> Branch:
        vehicles = np.flatnonzero(self.trips["detour"] == detour.name)
        due, passed, headways = (
            self.trips[name].to_numpy()[vehicles] for name in ("turn_off", "service_road", "headway")
        )
        speed = detour.ramp_speed or detour.speed
        on_ramp = VehicleQueue.of(due, passed, headways / self.capacity, self.scenario.lane_length(1), speed)
        return Branch(
            name=detour.name,
            exit_ramp=-detour.upstream,
            entrance_ramp=self.scenario.road_length + detour.downstream,
            ramp_length=max(detour.ramp_length / 2, float(on_ramp.places.max(initial=0) * on_ramp.spacing)),
            vehicles=vehicles,
            on_ramp=on_ramp,
        )

    @cached_property
    def closed_lengths(self) -> Floats:
        """The length of closure that each mainline vehicle drove through."""
        inside = self.mainline("closure_exit") - self.mainline("closure_entry")
        return inside * self.speeds[self.closure_at(self.mainline("closure_entry"))]

    def on_road(self, positions: Floats, entries: Floats | float) -> Floats:
        """Positions past the forward taper. Opposing traffic enters at the far end of the latest closure."""
        if not self.opposing:
            return positions
        lengths = np.array([closure.closed_length for closure in self.closures])
        return lengths[self.closure_at(entries)] - positions

    def path(self, vehicle: int, margin: float) -> tuple[Floats, Floats]:
        """A vehicle's times and positions on the road, with a margin at the free speed before and after."""
        legs = self._detour_legs(vehicle) if self.diverted[vehicle] else self._mainline_legs(vehicle)
        leaves_at = self.detours[self.routes[vehicle]].exit_ramp if self.diverted[vehicle] else 0.0
        for position, vehicles, queue in reversed(self.exits):
            rank = int(vehicles.searchsorted(vehicle))
            turns_off = self.diverted[vehicle] and position == leaves_at
            if turns_off or (position <= leaves_at and queue.places[rank]):
                times, positions = queue.path(rank)
                legs.insert(0, (times, positions + position))
        times, positions = (np.hstack(parts) for parts in zip(*legs, strict=True))
        hours = margin / self.scenario.mainline.speed
        times = np.maximum.accumulate(np.hstack([times[0] - hours, times, times[-1] + hours]))
        positions = np.maximum.accumulate(
            np.hstack([positions[0] - margin, positions, positions[-1] + margin])
        )
        return times, self.on_road(positions, self.trips["closure_entry"].iat[vehicle])

    def _mainline_legs(self, vehicle: int) -> list[tuple[Floats, Floats]]:
        rank = self.ranks[vehicle]
        left, rejoined = (self.trips[name].iat[vehicle] for name in ("closure_exit", "entrance_ramp"))
        length = self.closed_lengths[rank]
        points = 2 if rejoined > left and self.entrance_ramp > length else 1
        beyond = np.array([left, rejoined])[:points], np.array([length, self.entrance_ramp])[:points]
        return [self.at_taper.path(rank), beyond]

    def _detour_legs(self, vehicle: int) -> list[tuple[Floats, Floats]]:
        detour = self.detours[self.routes[vehicle]]
        times, positions = detour.on_ramp.path(self.ranks[vehicle])
        length = detour.ramp_length
        ramp = times + length / detour.on_ramp.speed, positions + detour.exit_ramp + length
        rejoined = self.trips["entrance_ramp"].iat[vehicle]
        return [ramp, (np.array([rejoined]), np.array([detour.entrance_ramp]))]


def on_the_road(trips: "pandas.DataFrame") -> "pandas.DataFrame":
    """The trips without the drivers who gave up, who left somewhere before the queue."""
    return trips[trips["route"] != "avoided"]


def _closures(result: Priced, direction: str) -> list[WorkedClosure]:
    if result.opposing_series is None:
        return list(result.closures)
    return [
        closure
        for closure in result.closures
        if closure.direction == direction or closure.kind == "crossover"
    ]


def one_roadway(
    result: Priced, trips: "pandas.DataFrame", direction: str | None = None
) -> "pandas.DataFrame":
    """The trips on this roadway or, if none is named, on the one with the longest delay."""
    if result.scenario.segments:
        raise InputError(say("The replay and the figure of paths cannot show a road with `segments`."))
    if result.opposing_series is None:
        check_choice("direction", direction or "main", ("main",))
        return trips
    is_opposing = trips["direction"] == "opposing"
    by_roadway = {"main": trips[~is_opposing], "opposing": trips[is_opposing]}
    closed = [way for way, on_it in by_roadway.items() if len(on_it) and _closures(result, way)]
    if direction is None:
        direction = max(closed, key=lambda way: by_roadway[way]["delay"].max(), default="main")
    check_choice("direction", direction, tuple(by_roadway))
    if direction not in closed:
        raise InputError(f"None of these trips meets a closure in the {direction} direction. Draw the other.")
    return by_roadway[direction]


def streams(result: Priced, trips: "pandas.DataFrame") -> list[Stream]:
    """The traffic of `one_roadway`, which on a two-lane road is the forward and the opposing traffic."""
    opposing = (trips["direction"] == "opposing").to_numpy()
    if result.scenario.two_lane:
        return [Stream(result, trips[opposing == side], opposing=side) for side in (False, True)]
    direction = "opposing" if opposing.any() else "main"
    return [Stream(result, on_the_road(trips), opposing=False, direction=direction)]

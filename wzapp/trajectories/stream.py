"""One direction's traffic: the queues that it goes through, and each vehicle's path along the road."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from wzapp.trajectories.queue import VehicleQueue
from wzsim.results import Priced
from wzsim.road.arrays import Floats
from wzsim.scenario.lanes import lanes_shown
from wzsim.scenario.model import Scenario

if TYPE_CHECKING:
    import pandas

ON_THE_DOT = 1e-7  # hours: a vehicle that enters so little before a closure starts is in it


@dataclass(frozen=True)
class Stream:
    """The trips in one direction. Times are hours, and positions are lengths past the direction's taper."""

    result: Priced
    trips: "pandas.DataFrame"
    opposing: bool

    @property
    def scenario(self) -> Scenario:
        return self.result.scenario

    @property
    def lanes(self) -> int:
        return lanes_shown(self.scenario)

    @property
    def capacity(self) -> float:
        """The flow at which a queue discharges once nothing holds it."""
        scenario = self.scenario
        if scenario.two_lane:
            return max(
                (scenario.width(each.crew).capacity.day for each in self.result.closures), default=np.inf
            )
        return scenario.mainline.capacity or np.inf

    @cached_property
    def speeds(self) -> Floats:
        """Past each closure."""
        return np.array([self.scenario.width(each.crew).speed for each in self.result.closures])

    def closure_at(self, entries: Floats | float) -> NDArray[np.intp]:
        """The closure that vehicles entering at these times meet, or else the latest before them."""
        starts = np.array([each.start for each in self.result.closures]) - ON_THE_DOT
        return np.maximum(0, np.searchsorted(starts, entries, side="right") - 1)

    @property
    def exit_ramp(self) -> float:
        detour = self.scenario.open_detour
        return -(detour.upstream if detour else self.scenario.work_zone.taper_length / 2)

    @property
    def entrance_ramp(self) -> float:
        detour = self.scenario.open_detour
        beyond = detour.downstream if detour else self.scenario.work_zone.taper_length / 2
        return self.scenario.road_length + beyond

    @cached_property
    def diverted(self) -> NDArray[np.bool_]:
        return (self.trips["route"] == "detour").to_numpy()

    @cached_property
    def ranks(self) -> NDArray[np.intp]:
        """Each vehicle's position among those on its own route."""
        return np.where(self.diverted, np.cumsum(self.diverted), np.cumsum(~self.diverted)) - 1

    def mainline(self, column: str) -> Floats:
        """A column of the trips, for the vehicles that stayed on the mainline."""
        return self.trips[column].to_numpy()[~self.diverted]

    def detour(self, column: str) -> Floats:
        return self.trips[column].to_numpy()[self.diverted]

    def _queue(self, due: Floats, passed: Floats, headways: Floats) -> VehicleQueue:
        scenario = self.scenario
        spacing = scenario.lane_length(1) / self.lanes
        speed = scenario.mainline.speed
        return VehicleQueue.of(due, passed, headways / self.capacity, spacing, speed, stops=scenario.two_lane)

    @cached_property
    def at_taper(self) -> VehicleQueue:
        """The mainline's vehicles."""
        due = self.mainline("arrival")
        if self.scenario.open_detour:
            due = self.mainline("diverge") - self.exit_ramp / self.scenario.mainline.speed
        return self._queue(due, self.mainline("closure_entry"), self.mainline("headway"))

    @cached_property
    def at_diverge(self) -> VehicleQueue | None:
        """Both routes' vehicles before the exit ramp, where there is a detour."""
        if not self.scenario.open_detour:
            return None
        return self._queue(*(self.trips[name].to_numpy() for name in ("exit_ramp", "diverge", "headway")))

    @cached_property
    def on_ramp(self) -> VehicleQueue | None:
        """The diverted vehicles, with times as they would be if the exit ramp had no length."""
        if not (detour := self.scenario.open_detour):
            return None
        due = self.detour("diverge")
        passed = self.detour("service_road")
        headways = self.detour("headway") / self.capacity
        speed = detour.ramp_speed or detour.speed
        return VehicleQueue.of(due, passed, headways, self.scenario.lane_length(1), speed)

    @cached_property
    def ramp_length(self) -> float:
        """The exit ramp's, which is at least that of its longest queue."""
        if not (self.on_ramp and self.scenario.detour):
            return 0.0
        longest = self.on_ramp.places.max(initial=0) * self.on_ramp.spacing
        return max(self.scenario.detour.ramp_length / 2, float(longest))

    @cached_property
    def closed_lengths(self) -> Floats:
        """The length of closure that each mainline vehicle drove through."""
        inside = self.mainline("closure_exit") - self.mainline("closure_entry")
        return inside * self.speeds[self.closure_at(self.mainline("closure_entry"))]

    def on_road(self, positions: Floats, entries: Floats | float) -> Floats:
        """Positions past the forward taper. Opposing traffic enters at the far end of the latest closure."""
        if not self.opposing:
            return positions
        lengths = np.array([each.closed_length for each in self.result.closures])
        return lengths[self.closure_at(entries)] - positions

    def path(self, vehicle: int, margin: float) -> tuple[Floats, Floats]:
        """A vehicle's times and positions on the road, with a margin at the free speed before and after."""
        legs = self._detour_legs(vehicle) if self.diverted[vehicle] else self._mainline_legs(vehicle)
        if self.at_diverge and (self.diverted[vehicle] or self.at_diverge.places[vehicle]):
            times, positions = self.at_diverge.path(vehicle)
            legs.insert(0, (times, positions + self.exit_ramp))
        times, positions = (np.hstack(each) for each in zip(*legs, strict=True))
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
        assert self.on_ramp
        times, positions = self.on_ramp.path(self.ranks[vehicle])
        ramp = times + self.ramp_length / self.on_ramp.speed, positions + self.exit_ramp + self.ramp_length
        return [ramp, (np.array([self.trips["entrance_ramp"].iat[vehicle]]), np.array([self.entrance_ramp]))]


def on_the_road(trips: "pandas.DataFrame") -> "pandas.DataFrame":
    """Without the drivers who gave up, who left somewhere before the queue."""
    return trips[trips["route"] != "avoided"]


def streams(result: Priced, trips: "pandas.DataFrame") -> list[Stream]:
    """The forward traffic and, on a two-lane road, the opposing traffic."""
    if not result.scenario.two_lane:
        return [Stream(result, on_the_road(trips), opposing=False)]
    opposing = (trips["direction"] == "opposing").to_numpy()
    return [Stream(result, trips[~opposing], opposing=False), Stream(result, trips[opposing], opposing=True)]

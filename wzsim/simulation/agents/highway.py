"""The SimPy engine: a Mesa model of the road, on SimPy's clock.

mainline -> diverge -> approach -> bottleneck -> work zone -> entrance ramp
                   \\-> exit ramp -> service road ------------/

With several exits, a diverge and its approach follow one another for each.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import make_dataclass
from functools import cache, partial
from types import SimpleNamespace
from typing import Any, NamedTuple

import mesa
import numpy as np
import simpy

from wzsim.road.arrays import Records
from wzsim.road.travel_times import FEWEST_ON_RAMP, FLAGGER, SIGNAL
from wzsim.simulation.agents.detour import Detour, ExitRamp, ServiceRoad
from wzsim.simulation.agents.mainline import Approach, Bottleneck, Diverge, RoadStart, WorkZone
from wzsim.simulation.agents.queue_ahead import QueueAhead
from wzsim.simulation.agents.resources import Process, TieBreaker
from wzsim.simulation.agents.shared_lane import Flagger, PilotCar, SharedLane, Signal
from wzsim.simulation.agents.subclasses import check_made, takes_only_model
from wzsim.simulation.arrivals import INFORMED, TRUCK
from wzsim.simulation.rules.corridor import (
    MAINLINE,
    TICKS_AN_HOUR,
    TRIP,
    Corridor,
    approach_places,
    conditions_at,
)
from wzsim.simulation.rules.driving import BOUND_FOR_TAPER
from wzsim.simulation.rules.giving_up import has_patience, patience_minutes
from wzsim.simulation.rules.news import no_news_yet
from wzsim.simulation.rules.route_choice import RECENT_FLOW, Ahead
from wzsim.simulation.rules.turns import first_closure
from wzsim.support.errors import InputError

_ROUNDING = 0.5 / TICKS_AN_HOUR  # a subclass may wait for times that are not whole ticks
_BATCH = 2048  # vehicles whose records are held as Python's numbers at once


class Inputs(NamedTuple):
    """All that one run of the model is given."""

    corridor: Corridor
    detours: Sequence[str]  # the routes' names
    vehicles: Records  # each a `VEHICLE`, in the order of arrival
    until: float  # the hour up to which vehicles are sent, and then until the road has recovered
    driver: Any  # `Driver`, or a subclass
    has_own_rule: bool  # for giving up, so that drivers are asked even where the scenario sets no patience
    is_opposing: bool  # whether this is the opposing roadway of a multilane road
    seed: int


class Vehicle(NamedTuple):
    """What was drawn for a driver, under the names of its attributes."""

    arrival: float
    headway: float
    informed: bool
    error: float
    is_truck: bool
    patience: float
    opposing: bool
    usual_wait: float


@cache
def _row_type(names: tuple[str, ...]) -> Any:
    return make_dataclass("Row", names, slots=True)


def _rows(records: Any) -> list[Any]:
    """Records as objects with Python's own numbers, whose fields the rules read as attributes."""
    names = records.dtype.names
    return list(map(_row_type(names), *(records[name].tolist() for name in names)))


def _zeros(dtype: Any) -> Any:
    return SimpleNamespace(**dict.fromkeys(dtype.names, 0.0))


class Highway(mesa.Model):
    """One replication, or one stretch of a long one. Its agents are the drivers who are on the road.

    Time passes in `env`, in hours and from event to event, so the model has no steps. To try another road,
    pass a subclass to `simulate` as `model`. It may start processes of its own after
    `super().__init__(inputs)`, and may override `before_taper` and `make_driver`.
    """

    next_vehicle: Vehicle
    """What was drawn for the driver who is being made."""

    def __init__(self, inputs: Inputs) -> None:
        super().__init__(rng=inputs.seed)
        self.inputs = inputs
        corridor, detours, vehicles = inputs.corridor, inputs.detours, inputs.vehicles
        self.corridor = corridor._replace(
            routes=_rows(corridor.routes),
            exits=_rows(corridor.exits),
            exit_of=corridor.exit_of.tolist(),
            conditions=_rows(corridor.conditions),
        )
        # A signal or a pilot car starts with its closure, which may be before the first vehicle comes.
        arrival = float(vehicles[0]["arrival"])
        goes_up = math.inf if corridor.links.control == FLAGGER else first_closure(self.corridor, arrival)
        self.env = simpy.Environment(min(arrival - corridor.approach_time, goes_up))
        approaches = [
            Approach(self.env, exit.driving_time, places)
            for exit, places in zip(
                self.corridor.exits, approach_places(corridor, len(vehicles)), strict=True
            )
        ]
        self.approach = approaches[-1]
        self.service_road = ServiceRoad(self.env)
        self.exit_ramps = {
            name: ExitRamp(self.env, route.ramp_storage)
            for name, route in zip(detours, self.corridor.routes, strict=True)
        }
        """Each detour's exit ramp, by its name."""
        self.exit_ramp = self.exit_ramps[detours[0]] if detours else ExitRamp(self.env, FEWEST_ON_RAMP)
        """The first exit ramp that drivers come to."""
        self.queue_ahead = QueueAhead(
            self.env, self.corridor, inputs.has_own_rule or has_patience(corridor.drivers)
        )
        self.diverges = self._diverges(approaches)
        self.diverge = self.diverges[0]
        is_metered = type(self).before_taper is not Highway.before_taper
        self.bottleneck = Bottleneck(self.env, self.corridor, self.approach, is_metered)
        self.shared_lane = self._shared_lane(goes_up)
        self.work_zone = WorkZone(self.env, self.corridor, self._note_passage)
        self.trips = np.empty(len(vehicles), dtype=TRIP)
        """A record for each vehicle in the order in which they are sent, written as its trip ends."""
        self._takes_only_model = takes_only_model(inputs.driver)
        self._on_road: dict[int, simpy.Process] = {}  # by the vehicle's number
        self._recovered = math.inf
        self._has_run = False
        # The first vehicle waits at the diverge for as long as it would on the road with no closure.
        self.diverge.close_for(float(vehicles[0]["existing_entry"]) - arrival)

    def _shared_lane(self, goes_up: float) -> SharedLane:
        control = self.corridor.links.control
        if control == FLAGGER:
            return Flagger(self.env, self.corridor)
        return (Signal if control == SIGNAL else PilotCar)(self.env, self.corridor, goes_up)

    def _diverges(self, approaches: list[Approach]) -> list[Diverge]:
        detours = [
            Detour(name=name, number=number, exit_ramp=ramp, service_road=self.service_road)
            for number, (name, ramp) in enumerate(self.exit_ramps.items())
        ]
        ahead = Ahead(
            taper=_zeros(BOUND_FOR_TAPER),
            recent=[_zeros(RECENT_FLOW) for _ in detours],
            planned=[[0.0] * (MAINLINE + 1) for _ in approaches],
            news=no_news_yet(self.corridor.news_delay),
        )
        ties = TieBreaker(self.env)
        kind = Diverge if detours else RoadStart
        return [
            kind(self.env, self.corridor, exit, approaches, detours, ahead, self.queue_ahead, ties)
            for exit in range(len(approaches))
        ]

    def run_model(self) -> None:
        """Run until the last driver has left the road. `trips` then holds every vehicle that was sent."""
        self.inputs.driver.prepare(self)
        try:
            self.env.run(until=self.env.process(self._send_drivers()))
        finally:
            self.running = False
            getattr(mesa.Agent, "_ids", {}).pop(self, None)  # Mesa 3.3 would keep every model alive

    @property
    def closure_is_up(self) -> bool:
        """Whether a vehicle that reaches the taper now finds a closure there."""
        return bool(conditions_at(self.corridor, self.env.now).closed)

    def before_taper(self, driver: Any) -> Process:
        """What a driver meets just ahead of the taper's queue, or the stop line's, as a SimPy process.

        The built-in road has nothing there. Any wait that a subclass adds counts as queuing.

        The capacity drop follows only the queue that forms after this. Drivers who choose a route or give up
        do not foresee the wait here. A run goes on until the road has recovered, so hold vehicles only while
        `closure_is_up`.
        """
        yield from ()

    def make_driver(self, vehicle: Vehicle) -> Any:
        """The agent for a vehicle that has just come to the first exit."""
        if self._takes_only_model:
            return self.inputs.driver(self)
        return self.inputs.driver(self, vehicle.arrival, vehicle.headway, vehicle.informed, vehicle.error)

    def _send_drivers(self) -> Process:
        """Start each vehicle's trip as it comes, until the road has recovered. Then wait for them all."""
        env = self.env
        approach_time = self.corridor.approach_time
        sent = 0
        for vehicle in self._vehicles():
            yield env.timeout(vehicle.arrival - approach_time - env.now)
            if env.now > self._recovered:
                break
            self.next_vehicle = vehicle
            driver = self.make_driver(vehicle)
            check_made(driver, vehicle.arrival)
            driver.opposing = vehicle.opposing
            driver.usual_wait = vehicle.usual_wait
            self._on_road[sent] = travel = env.process(driver.travel())
            travel.callbacks.append(partial(self._end_trip, driver, sent))
            sent += 1
        yield env.all_of(self._on_road.values())
        self.trips = self.trips[:sent]
        self._has_run = True

    def _end_trip(self, driver: Any, number: int, travel: simpy.Event) -> None:
        """Write down a driver's trip once its process has ended, and take it off the road."""
        if not travel.ok:
            return  # SimPy raises the driver's own exception
        trip = driver.trip
        now = self.env.now
        if trip.route != "avoided":
            if math.isnan(trip.closure_entry) and math.isnan(trip.service_road):
                raise InputError(
                    f"{type(driver).__name__}.travel took neither route. Add: yield from super().travel()"
                )
            trip.entrance_ramp = now
        self.trips[number] = trip.as_record(self.corridor, now)
        del self._on_road[number]
        driver.remove()

    def _note_passage(self, driver: Any) -> None:
        """The road has recovered once a late vehicle passes the taper having waited no longer than usual."""
        if driver.arrival < self.inputs.until:
            return
        entry = self.env.now
        waited = entry - self.corridor.approach_time - driver.trip.exit_ramp
        if waited <= driver.usual_wait + _ROUNDING and self.shared_lane.times.busy_until < entry:
            self._recovered = min(self._recovered, entry)

    def _vehicles(self) -> Iterator[Vehicle]:
        for first in range(0, len(self.inputs.vehicles), _BATCH):
            batch = self.inputs.vehicles[first : first + _BATCH]
            patience = patience_minutes(self.corridor.drivers, batch["patience_rank"])
            columns = {
                "arrival": batch["arrival"],
                "headway": batch["headway"],
                "informed": batch["traits"] & INFORMED > 0,
                "error": batch["error"],
                "is_truck": batch["traits"] & TRUCK > 0,
                "patience": np.broadcast_to(patience, len(batch)),
                "opposing": batch["opposing"].astype(bool) | self.inputs.is_opposing,
                "usual_wait": batch["existing_entry"] - batch["arrival"],
            }
            yield from map(Vehicle, *(columns[name].tolist() for name in Vehicle._fields))


def run_trips(model: type[Highway], inputs: Inputs) -> Records:
    """Build a road of this class and run it. Returns a `TRIP` for each vehicle that was sent."""
    highway = model(inputs)
    if not hasattr(highway, "trips"):
        raise InputError(f"{model.__name__}.__init__ must call super().__init__(inputs).")
    highway.run_model()
    if not highway._has_run:
        raise InputError(f"{model.__name__}.run_model must call super().run_model().")
    return highway.trips

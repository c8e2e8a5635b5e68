"""The SimPy engine: a Mesa model of the road, on SimPy's clock.

mainline -> diverge -> approach -> bottleneck -> work zone -> entrance ramp
                   \\-> exit ramp -> service road ------------/

With several exits, a diverge and its approach follow one another for each.
"""

import gc
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, make_dataclass
from functools import cache
from types import GeneratorType, SimpleNamespace
from typing import Any

import mesa
import numpy as np
import simpy

from wzsim.road.arrays import Records
from wzsim.road.travel_times import FEWEST_ON_RAMP, FLAGGER, SIGNAL
from wzsim.simulation.agents.clock import Clock, StartedProcess
from wzsim.simulation.agents.detour import Detour, ExitRamp, ServiceRoad
from wzsim.simulation.agents.flagger import Flagger
from wzsim.simulation.agents.mainline import Approach, Bottleneck, Diverge, WorkZone
from wzsim.simulation.agents.pilot_car import PilotCar
from wzsim.simulation.agents.queue_ahead import QueueAhead
from wzsim.simulation.agents.registry import ListedOnDemand
from wzsim.simulation.agents.shared_lane import SharedLane
from wzsim.simulation.agents.signal import Signal
from wzsim.simulation.agents.subclasses import check_made, takes_only_model
from wzsim.simulation.agents.trip_log import TripLog
from wzsim.simulation.arrivals import INFORMED, TRUCK, Stream, Traffic
from wzsim.simulation.rules.corridor import MAINLINE, TICKS_AN_HOUR, Corridor, approach_places
from wzsim.simulation.rules.driving import BOUND_FOR_TAPER
from wzsim.simulation.rules.giving_up import has_patience, patience_minutes
from wzsim.simulation.rules.news import no_news_yet
from wzsim.simulation.rules.route_choice import RECENT_FLOW, Ahead
from wzsim.simulation.rules.turns import first_closure
from wzsim.support.errors import InputError

_ROUNDING = 0.5 / TICKS_AN_HOUR  # a subclass may wait for times that are not whole ticks
_BATCH = 2048  # vehicles that are turned from records into Python's numbers at once


@dataclass(slots=True)
class _Vehicle:
    """What was drawn for a driver."""

    arrival: float
    headway: float
    informed: bool
    error: float
    is_truck: bool
    patience: float  # minutes
    opposing: bool
    usual_wait: float


@cache
def _row_type(names: tuple[str, ...]) -> Any:
    return make_dataclass("Row", names, slots=True)


def _rows(records: Any) -> list[Any]:
    """Records as Python's own numbers, which it reads far faster."""
    names = records.dtype.names
    return list(map(_row_type(names), *(records[name].tolist() for name in names)))


def _plain(record: Any) -> Any:
    """A named tuple with its fields in slots, which Python also reads faster."""
    return _row_type(record._fields)(*record)


def _zeros(dtype: Any) -> SimpleNamespace:
    return SimpleNamespace(**dict.fromkeys(dtype.names, 0.0))


class Highway(ListedOnDemand):
    """One replication, or one stretch of a long one. Its agents are the drivers who are on the road."""

    def __init__(
        self,
        corridor: Corridor,
        detours: Sequence[str],
        traffic: Traffic,
        vehicles: Records,
        until: float,
        has_own_rule: bool,
    ) -> None:
        """Vehicles will be sent until a time, and then until the road has recovered from its closures.

        `detours` are the routes' names. Drivers give up only by the scenario's patience, or if their class
        `has_own_rule` for it.
        """
        seed = int(traffic.draw.rng(Stream.DRIVERS).integers(2**32))
        super().__init__(rng=(seed + traffic.forgotten) % 2**32)  # each stretch has numbers of its own
        self.corridor: Corridor = _plain(
            corridor._replace(
                links=_plain(corridor.links),
                routes=_rows(corridor.routes),
                exits=_rows(corridor.exits),
                exit_of=corridor.exit_of.tolist(),
                conditions=_rows(corridor.conditions),
            )
        )
        # A signal or a pilot car starts with its closure, which may be before the first vehicle comes.
        arrival = float(vehicles[0]["arrival"])
        goes_up = math.inf if corridor.links.control == FLAGGER else first_closure(self.corridor, arrival)
        self.env = Clock(min(arrival - corridor.approach_time, goes_up))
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
        """By the detours' names."""
        self.exit_ramp = self.exit_ramps[detours[0]] if detours else ExitRamp(self.env, FEWEST_ON_RAMP)
        """The first that drivers come to."""
        self.queue_ahead = QueueAhead(self.env, self.corridor, has_own_rule or has_patience(corridor.drivers))
        self.diverges = self._diverges(approaches)
        self.diverge = self.diverges[0]
        self.bottleneck = Bottleneck(self.env, self.corridor, self.approach)
        self.shared_lane = self._shared_lane(goes_up)
        self.work_zone = WorkZone(self.env, self.corridor, self._note_passage)
        # The first vehicle waits at the diverge for as long as it would on the road with no closure.
        self.diverge.release_after(
            self.env.now, float(vehicles[0]["existing_entry"] - vehicles[0]["arrival"])
        )
        self.next_vehicle: _Vehicle
        """Of the driver who is being made."""
        self._vehicles = vehicles
        self._is_opposing = traffic.draw.is_opposing
        self._until = until
        self._recovered = math.inf
        self._late: set[mesa.Agent] = set()  # those on the road who were sent after `until`
        self._log = TripLog(corridor, len(vehicles))
        self._sent = 0
        self._to_come = self._drawn()
        self._is_sending = True
        self._on_road: dict[simpy.Event, tuple[int, Any]] = {}  # each process's place in line, and driver
        self._empty = self.env.event()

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
        return [
            Diverge(self.env, self.corridor, exit, approaches, detours, ahead, self.queue_ahead)
            for exit in range(len(approaches))
        ]

    def drive(self, driver: Any, is_built_in: bool) -> Records:
        """Run the replication with drivers of this class, and return their trips."""
        self.work_zone.is_watched = not is_built_in
        driver.prepare(self)
        self._driver = driver
        self._is_built_in = is_built_in
        self._takes_only_model = takes_only_model(driver)
        self._expect_next(self.env.now)
        collecting = gc.isenabled()
        gc.disable()  # trips leave no cycles, and the search for them is slow among so many objects
        try:
            self.env.run(self._empty)
        finally:
            if collecting:
                gc.enable()
            getattr(mesa.Agent, "_ids", {}).pop(self, None)  # Mesa 3.3 would keep the model alive
        return self._log.records(self._sent)

    def _note_passage(self, driver: Any) -> None:
        """The road has recovered once a late vehicle passes the taper having waited no longer than usual."""
        if driver not in self._late:
            return
        entry = self.env.now
        waited = entry - self.corridor.approach_time - driver.trip.exit_ramp
        if waited <= driver.usual_wait + _ROUNDING and self.shared_lane.times.busy_until < entry:
            self._recovered = min(self._recovered, entry)

    def _drawn(self) -> Iterator[_Vehicle]:
        for first in range(0, len(self._vehicles), _BATCH):
            batch = self._vehicles[first : first + _BATCH]
            patience = patience_minutes(self.corridor.drivers, batch["patience_rank"])
            columns = {
                "arrival": batch["arrival"],
                "headway": batch["headway"],
                "informed": batch["traits"] & INFORMED > 0,
                "error": batch["error"],
                "is_truck": batch["traits"] & TRUCK > 0,
                "patience": np.broadcast_to(patience, len(batch)),
                "opposing": batch["opposing"].astype(bool) | self._is_opposing,
                "usual_wait": batch["existing_entry"] - batch["arrival"],
            }
            yield from map(_Vehicle, *(columns[name].tolist() for name in _Vehicle.__match_args__))

    def _expect_next(self, now: float) -> None:
        """Each vehicle comes to the exit ramp in its turn."""
        if vehicle := next(self._to_come, None):
            self.next_vehicle = vehicle
            self.env.timeout(vehicle.arrival - self.corridor.approach_time - now).callbacks.append(self._send)
        else:
            self._is_sending = False

    def _send(self, arrival: simpy.Event) -> None:
        env = self.env
        now = env.now
        if now > self._recovered:
            self._is_sending = False
            self._end_if_empty()
            return
        vehicle = self.next_vehicle
        if self._takes_only_model:
            driver = self._driver(self)
        else:
            driver = self._driver(self, vehicle.arrival, vehicle.headway, vehicle.informed, vehicle.error)
        if not self._is_built_in:
            check_made(driver, vehicle.arrival)
        driver.usual_wait = vehicle.usual_wait
        if vehicle.opposing:
            driver.opposing = True
        if vehicle.arrival >= self._until:
            self._late.add(driver)
        self._expect_next(now)
        trip = driver.travel()
        # A process that a subclass has just started must still run first, as SimPy would have it.
        starts_at_once = self._is_built_in or (env.peek() > now and type(trip) is GeneratorType)
        process = StartedProcess(env, trip, arrival) if starts_at_once else env.process(trip)
        process.callbacks.append(self._record)
        self._on_road[process] = (self._sent, driver)
        self._sent += 1

    def _record(self, process: simpy.Event) -> None:
        """At the end of `travel`, whatever a subclass has added to it."""
        if not process.ok:
            return  # SimPy raises the driver's own exception
        index, driver = self._on_road.pop(process)
        trip = driver.trip
        if trip.route == "avoided":
            self._log.add_avoided(index, trip, self.env.now)
        elif math.isnan(trip.service_road if trip.route == "detour" else trip.closure_entry):
            raise InputError(
                f"{type(driver).__name__}.travel took neither route. Add: yield from super().travel()"
            )
        else:
            trip.entrance_ramp = self.env.now
            self._log.add_driven(index, trip)
        if self._late:
            self._late.discard(driver)
        driver.remove()
        if not self._is_sending:
            self._end_if_empty()

    def _end_if_empty(self) -> None:
        if not self._on_road:
            self._empty.succeed()

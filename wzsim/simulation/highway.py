"""The SimPy engine: a Mesa model of the road, on SimPy's clock.

mainline -> diverge -> approach -> bottleneck -> work zone -> entrance ramp
                   \\-> exit ramp -> service road ------------/

With several exits, a diverge and its approach follow one another for each.
"""

import gc
import math
from collections import namedtuple
from collections.abc import Sequence
from functools import cache, partial
from types import SimpleNamespace
from typing import Any, NamedTuple

import mesa
import numpy as np
import simpy

from wzsim.road.arrays import Records
from wzsim.road.travel_times import FEWEST_ON_RAMP, FLAGGER, SIGNAL
from wzsim.simulation.arrivals import INFORMED, TRUCK, Stream, Traffic
from wzsim.simulation.corridor import MAINLINE, TICKS_AN_HOUR, TRIP, Corridor, approach_places
from wzsim.simulation.detour import Detour, ExitRamp, ServiceRoad
from wzsim.simulation.driving import BOUND_FOR_TAPER
from wzsim.simulation.flagger import Flagger
from wzsim.simulation.giving_up import has_patience, patience_minutes
from wzsim.simulation.mainline import Approach, Bottleneck, Diverge, WorkZone
from wzsim.simulation.news import no_news_yet
from wzsim.simulation.pilot_car import PilotCar
from wzsim.simulation.queue_ahead import QueueAhead
from wzsim.simulation.resources import Process
from wzsim.simulation.route_choice import RECENT_FLOW, Ahead
from wzsim.simulation.shared_lane import SharedLane
from wzsim.simulation.signal import Signal
from wzsim.simulation.subclasses import takes_only_model
from wzsim.simulation.turn_rules import first_closure
from wzsim.support.errors import InputError

_TripRecord = namedtuple("_TripRecord", TRIP.names or ())  # type: ignore[misc]
_ROUNDING = 0.5 / TICKS_AN_HOUR  # a subclass may wait for times that are not whole ticks
_BATCH = 4096  # vehicles that are turned from records into Python's numbers at once


class _Vehicle(NamedTuple):
    """What was drawn for a driver."""

    arrival: float
    headway: float
    informed: bool
    error: float
    is_truck: bool
    patience: float  # minutes


@cache
def _row_type(names: tuple[str, ...]) -> Any:
    return namedtuple("Row", names)


def _rows(records: Any) -> list[Any]:
    """Records as Python's own numbers, which it reads far faster."""
    names = records.dtype.names
    return list(map(_row_type(names), *(records[name].tolist() for name in names)))


def _zeros(dtype: Any) -> SimpleNamespace:
    return SimpleNamespace(**dict.fromkeys(dtype.names, 0.0))


class Highway(mesa.Model):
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
        """By the detours' names."""
        self.exit_ramp = self.exit_ramps[detours[0]] if detours else ExitRamp(self.env, FEWEST_ON_RAMP)
        """The first that drivers come to."""
        self.queue_ahead = QueueAhead(self.env, self.corridor, has_own_rule or has_patience(corridor.links))
        self.diverges = self._diverges(approaches)
        self.diverge = self.diverges[0]
        self.bottleneck = Bottleneck(self.env, self.corridor, self.approach)
        self.shared_lane = self._shared_lane(goes_up)
        self.work_zone = WorkZone(self.env, self.corridor, self._note_passage)
        # The first vehicle waits at the diverge for as long as it would on the road with no closure.
        self.diverge.take_if_free()
        self.diverge.release_after(float(vehicles[0]["existing_entry"] - vehicles[0]["arrival"]))
        self.next_vehicle: _Vehicle
        """Of the driver who is being made."""
        self._vehicles = vehicles
        self._is_opposing = traffic.draw.is_opposing
        self._until = until
        self._recovered = math.inf
        self._late: set[mesa.Agent] = set()  # those on the road who were sent after `until`
        self._trips = np.empty(len(vehicles), dtype=TRIP)
        self._sent = 0
        self._on_road = 1  # `_send` counts as one, so that the road is not empty until it has finished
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

    def drive(self, driver: Any) -> Records:
        """Run the replication with drivers of this class, and return their trips."""
        driver.prepare(self)
        self.env.process(self._send(driver)).callbacks.append(self._leave)
        collecting = gc.isenabled()
        gc.disable()  # trips leave no cycles, and the search for them is slow among so many objects
        try:
            self.env.run(self._empty)
        finally:
            if collecting:
                gc.enable()
            getattr(mesa.Agent, "_ids", {}).pop(self, None)  # Mesa 3.3 would keep the model alive
        return self._trips[: self._sent]

    def _note_passage(self, driver: Any) -> None:
        """The road has recovered once a late vehicle passes the taper having waited no longer than usual."""
        entry = self.env.now
        waited = entry - self.corridor.approach_time - driver.trip.exit_ramp
        if (
            driver in self._late
            and waited <= driver.usual_wait + _ROUNDING
            and self.shared_lane.times.busy_until < entry
        ):
            self._recovered = min(self._recovered, entry)

    def _send(self, driver: Any) -> Process:
        """Each vehicle comes to the exit ramp in its turn."""
        env = self.env
        vehicles = self._vehicles
        approach_time = self.corridor.approach_time
        links = self.corridor.links
        only_model = takes_only_model(driver)
        for first in range(0, len(vehicles), _BATCH):
            batch = vehicles[first : first + _BATCH].tolist()
            for arrival, headway, existing_entry, error, traits, opposing, patience_rank in batch:
                yield env.timeout(arrival - approach_time - env.now)
                if env.now > self._recovered:
                    return
                informed = bool(traits & INFORMED)
                self.next_vehicle = _Vehicle(
                    arrival=arrival,
                    headway=headway,
                    informed=informed,
                    error=error,
                    is_truck=bool(traits & TRUCK),
                    patience=patience_minutes(links, patience_rank),
                )
                agent = driver(self) if only_model else driver(self, arrival, headway, informed, error)
                if not hasattr(agent, "trip"):
                    raise InputError(f"{driver.__name__}.__init__ must call super().__init__(model).")
                agent.usual_wait = existing_entry - arrival
                if opposing or self._is_opposing:
                    agent.opposing = True
                if arrival >= self._until:
                    self._late.add(agent)
                env.process(agent.travel()).callbacks.append(partial(self._record, self._sent, agent))
                self._sent += 1
                self._on_road += 1

    def _record(self, index: int, driver: Any, process: simpy.Event) -> None:
        """At the end of `travel`, whatever a subclass has added to it."""
        if not process.ok:
            return  # SimPy raises the driver's own exception
        gave_up = driver.trip.route == "avoided"
        self._trips[index] = self._trip_avoided(driver) if gave_up else self._trip_driven(driver)
        self._late.discard(driver)
        driver.remove()
        self._leave(process)

    def _trip_avoided(self, driver: Any) -> _TripRecord:
        trip = driver.trip
        return _TripRecord(  # type: ignore[call-arg]
            diverge=math.nan,
            entry=trip.exit_ramp + self.corridor.approach_time,
            exit=math.nan,
            rejoin=math.nan,
            lost=trip.loss + (self.env.now - trip.exit_ramp),
            crowding=0.0,
            diverted=False,
            route=MAINLINE,
            blocked=False,
            gave_up=True,
        )

    def _trip_driven(self, driver: Any) -> _TripRecord:
        trip = driver.trip
        trip.entrance_ramp = self.env.now
        diverted = trip.route == "detour"
        left_queue = trip.service_road if diverted else trip.closure_entry
        if math.isnan(left_queue):
            raise InputError(
                f"{type(driver).__name__}.travel took neither route. Add: yield from super().travel()"
            )
        corridor = self.corridor
        to_taper = corridor.exits[corridor.exit_of[trip.plan]].approach_time if diverted else 0.0
        return _TripRecord(  # type: ignore[call-arg]
            diverge=trip.diverge,
            entry=left_queue + to_taper,
            exit=trip.turn_off if diverted else trip.closure_exit,
            rejoin=trip.entrance_ramp,
            lost=max(0.0, trip.entrance_ramp - left_queue - trip.unhindered_time),
            crowding=trip.crowding,
            diverted=diverted,
            route=trip.plan,
            blocked=trip.blocked,
            gave_up=False,
        )

    def _leave(self, _: simpy.Event) -> None:
        self._on_road -= 1
        if not self._on_road:
            self._empty.succeed()

"""The driver: a Mesa agent whose trip is a SimPy process."""

import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any, NamedTuple

import mesa
import simpy
from simpy.resources.resource import Request

from wzsim.simulation import driving
from wzsim.simulation.corridor import conditions_at, on_clock
from wzsim.simulation.highway import Highway
from wzsim.simulation.resources import Process


class Outlook(NamedTuple):
    """What lies ahead of a driver at the exit ramp."""

    mainline_minutes: float
    """To the entrance ramp, with the wait."""
    detour_minutes: float
    """With the wait on the exit ramp."""
    wait_minutes: float
    """Behind every vehicle between here and the taper, queued or still approaching."""


@dataclass(slots=True)
class Trip:
    """A driver's route and times so far, in hours from the horizon's start. A time is NaN until it comes."""

    route: str | None = None
    """"mainline" or "detour", once the driver has chosen."""
    exit_ramp: float = math.nan
    """When it came to the exit ramp, or to the queue that stood before it."""
    diverge: float = math.nan
    """When it passed the ramp's nose, on either route."""
    closure_entry: float = math.nan
    closure_exit: float = math.nan
    service_road: float = math.nan
    """When it left the exit ramp's queue."""
    entrance_ramp: float = math.nan
    blocked: bool = False
    """Whether it had to wait at the ramp for room on the mainline."""


class Driver(mesa.Agent):
    """One mainline vehicle. Subclass it and override `takes_detour` to try another rule."""

    model: Highway
    opposing = False
    """Whether it drives the other way, on a two-lane road."""
    _unhindered = _crowding = 0.0  # its hours past the queue with no closure, and its cost to others

    def __init__(self, model: Highway, arrival: float, headway: float, informed: bool, error: float) -> None:
        super().__init__(model)
        self.arrival = arrival
        """When it would reach the closure unhindered, in hours from the horizon's start."""
        self.headway = headway
        self.informed = informed
        self.error = error
        """Minutes by which this driver overrates the detour's time."""
        self.trip = Trip()

    @classmethod
    def prepare(cls, model: Highway) -> None:
        """Called before each replication's first vehicle. Override it to start processes on `model.env`."""

    def takes_detour(self, outlook: Outlook) -> bool:
        """The choice at the exit ramp. It is offered while a closure is up and the ramp has room.

        For chance, use `self.random`, which is seeded for each replication.
        """
        return driving.prefers_detour(
            self.informed, self.error, outlook.mainline_minutes, outlook.detour_minutes
        )

    def travel(self) -> Generator[simpy.Event, Any, None]:
        """The trip from the exit ramp to the entrance ramp."""
        road, env = self.model, self.model.env
        self.trip.exit_ramp = env.now
        if road.corridor.two_lane:
            yield from self._pass_flagger()
            return

        yield (turn := road.diverge.request())
        links, arrival = road.corridor.links, env.now + road.corridor.approach_time
        now = conditions_at(road.corridor, arrival)
        if (
            now.spare > 0.0
            and road.exit_ramp.has_room
            and self.takes_detour(
                Outlook(*driving.route_minutes(links, now, road.seen, arrival, road.exit_ramp.wait))
            )
        ):
            yield from self._take_detour(turn, now, arrival)
        else:
            driving.stay_on_mainline(now, road.seen, arrival, self.headway)
            yield from self._take_mainline(turn)

    def _take_mainline(self, turn: Request) -> Process:
        road, env, trip = self.model, self.model.env, self.trip
        corridor, open_headway = road.corridor, on_clock(self.headway * road.corridor.open_headway)
        trip.route, chosen = "mainline", env.now
        if road.approach:  # while it is full, this driver blocks the diverge for both routes
            place = yield from road.approach.enter(open_headway)
        trip.diverge, trip.blocked = env.now, env.now > chosen
        road.diverge.release_after(turn, open_headway)
        yield env.timeout(corridor.approach_time)

        yield (turn := road.bottleneck.request())
        now = conditions_at(corridor, env.now)
        road.bottleneck.release_after(turn, on_clock(self.headway * now.headway))
        if road.approach:
            road.approach.leave(place)
        yield from self._drive_through(now)

    def _take_detour(self, turn: Request, now: Any, arrival: float) -> Process:
        road, env, trip = self.model, self.model.env, self.trip
        headway, service_road, entrance_ramp, self._crowding = driving.leave_mainline(
            road.corridor.links, now, road.seen, arrival
        )
        trip.route, trip.diverge, self._unhindered = "detour", env.now, now.open_time
        road.diverge.release_after(turn, on_clock(self.headway * road.corridor.open_headway))

        yield from road.exit_ramp.queue_through(headway)
        trip.service_road = env.now
        yield env.timeout(service_road)
        yield env.timeout(entrance_ramp)

    def _pass_flagger(self) -> Process:
        road, env, trip = self.model, self.model.env, self.trip
        flagger, stop_line = road.flagger, road.flagger.stop_lines[self.opposing]
        trip.route, trip.diverge = "mainline", env.now
        yield env.timeout(road.corridor.approach_time)

        came = env.now
        yield (turn := stop_line.request())
        yield from flagger.wait_for_lane(self.opposing)
        now = conditions_at(road.corridor, env.now)
        headway = driving.flagged_headway(now, self.headway, env.now > came)
        flagger.count_entry(
            headway, driving.changeover_time(road.corridor.links, now) if now.closed else None
        )
        stop_line.release_after(turn, headway)
        yield from self._drive_through(now)

    def _drive_through(self, now: Any) -> Process:
        """From the taper, past the closure if one is up, and on to the entrance ramp."""
        env, trip = self.model.env, self.trip
        trip.closure_entry, self._unhindered = env.now, now.unhindered_time
        if now.quiet:
            self.model.note_passage(self)
        if now.closed:
            yield env.timeout(now.closure_time)
        trip.closure_exit = env.now
        yield env.timeout(now.onward_time)

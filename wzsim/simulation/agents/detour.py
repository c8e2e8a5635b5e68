"""A detour in SimPy: the exit ramp's queue, and the service road back to the mainline."""

import math
from typing import NamedTuple

import simpy

from wzsim.simulation.agents.resources import Gate, Process
from wzsim.simulation.agents.trip import Traveller
from wzsim.simulation.rules.route_choice import Diversion

_GLANCE = 2.0**-12  # hours, or about a second


class ExitRamp(Gate, simpy.PriorityResource):
    """A queue with limited storage, whose first vehicle joins the service road.

    Drivers ask for it with priority 0, so a process that asks with priority -1 holds them back.
    """

    def __init__(self, env: simpy.Environment, storage: int) -> None:
        super().__init__(env)
        self.storage = storage
        self.waiting = 0
        self._headways = 0.0  # of those who wait
        self._busy_until = -math.inf

    @property
    def has_room(self) -> bool:
        is_leaving = self._busy_until == self.env.now
        return self.waiting - is_leaving < self.storage

    @property
    def room_at(self) -> float:
        """When it will next have room. If another process holds it up, that is a guess."""
        now = self.env.now
        if self.has_room:
            return now
        return self._busy_until if self._busy_until > now else now + _GLANCE

    @property
    def wait(self) -> float:
        """The hours that a driver who sees the queue expects to spend in it."""
        return self._headways + max(0.0, self._busy_until - self.env.now)

    def wait_in_queue(self, diversion: Diversion) -> Process:
        """Wait on the ramp for a gap in the service road's traffic."""
        headway = diversion.ramp_headway
        self.waiting += 1
        self._headways += headway
        yield self.request()
        self.waiting -= 1
        self._headways -= headway
        self._busy_until = self.env.now + headway
        self.release_after(headway)


class ServiceRoad:
    """From the exit ramp's end, along the service road and up the entrance ramp."""

    def __init__(self, env: simpy.Environment) -> None:
        self.env = env

    def drive(self, driver: Traveller, diversion: Diversion) -> Process:
        trip = driver.trip
        trip.service_road = self.env.now
        trip.unhindered_time = diversion.unhindered_time
        trip.crowding = diversion.crowding
        yield self.env.timeout(diversion.service_road_time)
        yield self.env.timeout(diversion.entrance_ramp_time)


class Detour(NamedTuple):
    """One way round the closure."""

    name: str
    number: int  # among the corridor's routes
    exit_ramp: ExitRamp
    service_road: ServiceRoad

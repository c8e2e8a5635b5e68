"""The driver: a Mesa agent whose trip is a SimPy process."""

import math
from collections.abc import Generator
from typing import Any

import mesa
import simpy

from wzsim.simulation.driving import Outlook, prefers_detour
from wzsim.simulation.highway import Highway
from wzsim.simulation.traveller import Trip

__all__ = ["Driver", "Outlook", "Trip"]


class Driver(mesa.Agent):
    """One mainline vehicle. Subclass it and override `takes_detour` or `gives_up` to try another rule."""

    model: Highway
    opposing = False
    """Whether it drives the other way, on a two-lane road."""
    patience = math.inf
    """The minutes of added wait that it will bear. They are the scenario's unless a subclass sets them."""
    usual_wait = 0.0
    """The hours that it would queue with no closure."""

    def __init__(self, model: Highway, arrival: float, headway: float, informed: bool, error: float) -> None:
        super().__init__(model)
        self.arrival = arrival
        """When it would reach the closure unhindered, in hours from the horizon's start."""
        self.headway = headway
        self.informed = informed
        self.error = error
        """Minutes by which this driver overrates the detour's time."""
        self.trip = Trip()
        if model.next_patience < math.inf and self.patience == math.inf:
            self.patience = model.next_patience

    @classmethod
    def prepare(cls, model: Highway) -> None:
        """Called before each replication's first vehicle. Override it to start processes on `model.env`."""

    def gives_up(self, wait_minutes: float) -> bool:
        """The choice before the queue. It is offered while a closure, or the queue that it left, adds a wait.

        A driver who gives up loses its `patience`, or the wait if that is less.
        """
        return wait_minutes > self.patience

    def takes_detour(self, outlook: Outlook) -> bool:
        """The choice at the exit ramp. It is offered while a closure is up and the ramp has room.

        For chance, use `self.random`, which is seeded for each replication.
        """
        return prefers_detour(self.informed, self.error, outlook)

    def travel(self) -> Generator[simpy.Event, Any, None]:
        """The trip from the exit ramp to the entrance ramp."""
        road = self.model
        self.trip.exit_ramp = road.env.now
        if road.corridor.two_lane:
            yield from road.approach.drive(self)
            yield from road.flagger.wait_in_queue(self)
            yield from road.work_zone.drive(self)
            return

        wait_minutes = road.queue_ahead.added_wait(self)
        if wait_minutes and self.gives_up(wait_minutes):
            road.queue_ahead.avoid(self, wait_minutes)
            return

        road.queue_ahead.join(self)
        yield from road.diverge.wait_for_turn()
        outlook = road.diverge.outlook()
        if outlook and self.takes_detour(outlook):
            diversion = road.diverge.turn_off(self)
            yield from road.exit_ramp.wait_in_queue(diversion)
            yield from road.service_road.drive(self, diversion)
        else:
            yield from road.diverge.go_straight_on(self)
            yield from road.approach.drive(self)
            yield from road.bottleneck.wait_in_queue(self)
            yield from road.work_zone.drive(self)

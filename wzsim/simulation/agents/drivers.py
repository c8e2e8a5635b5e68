"""The driver: a Mesa agent whose trip is a SimPy process."""

import math
from collections.abc import Generator
from typing import Any

import mesa
import simpy

from wzsim.simulation.agents.highway import Highway
from wzsim.simulation.agents.outlook import Outlook, Route
from wzsim.simulation.agents.subclasses import does_give_up
from wzsim.simulation.agents.traveller import Trip
from wzsim.simulation.rules.route_choice import prefers_detour
from wzsim.support.errors import InputError

__all__ = ["Driver", "Outlook", "Trip"]


class Driver(mesa.Agent):
    """One mainline vehicle. Subclass it and override its choices to try another rule."""

    model: Highway
    is_truck = False
    """Whether it is one of `costs.truck_share`, which a detour may bar."""
    opposing = False
    """Whether it drives in the opposing direction."""
    patience = math.inf
    """The minutes of added wait that it will bear. They count only where the scenario sets a patience."""
    usual_wait = 0.0
    """The hours that it would queue with no closure."""

    def __init__(
        self,
        model: Highway,
        arrival: float | None = None,
        headway: float | None = None,
        informed: bool | None = None,
        error: float | None = None,
    ) -> None:
        """What is left out is as it was drawn for this vehicle."""
        super().__init__(model)
        drawn = model.next_vehicle
        self.arrival = drawn.arrival if arrival is None else arrival
        """When it would reach the closure unhindered, in hours from the horizon's start."""
        self.headway = drawn.headway if headway is None else headway
        self.informed = drawn.informed if informed is None else informed
        self.error = drawn.error if error is None else error
        """Minutes by which this driver overrates every detour's time."""
        self.trip = Trip()
        if drawn.is_truck:
            self.is_truck = True
        if drawn.patience < math.inf and self.patience == math.inf:
            self.patience = drawn.patience

    @classmethod
    def prepare(cls, model: Highway) -> None:
        """Called before each replication's first vehicle. Override it to start processes on `model.env`."""

    def remove(self) -> None:
        """Called once its trip has ended."""
        if not self.model.drop_if_unlisted(self):
            super().remove()

    def gives_up(self, wait_minutes: float) -> bool:
        """The choice before the queue. It is offered while a closure, or the queue that it left, adds a wait.

        At a full closure, the wait includes the detours' extra time.
        A driver who gives up loses its `patience`, or the wait if that is less.
        """
        return wait_minutes > self.patience

    def chooses_route(self, outlook: Outlook) -> Route | str | None:
        """The choice at each exit: one of `outlook.routes` or its name, or None for the mainline.

        It is offered while a closure is up and a detour has room. A driver who picks a detour from a later
        exit drives on, and is asked again. At a full closure, None means the quickest detour.
        For chance, use `self.random`, which is seeded.
        """
        takes_detour = self.takes_detour(outlook)
        if takes_detour is None:
            raise InputError(
                f"{type(self).__name__}.takes_detour returned None. Return True or False on every path."
            )
        return outlook.quickest if takes_detour else None

    def takes_detour(self, outlook: Outlook) -> bool:
        """Whether to prefer the quickest detour to the mainline."""
        return prefers_detour(self.informed, self.error, outlook.detour_minutes, outlook.mainline_minutes)

    def travel(self) -> Generator[simpy.Event, Any, None]:
        """The trip from the first exit ramp to the entrance ramp."""
        road = self.model
        self.trip.exit_ramp = road.env.now
        if road.corridor.two_lane:
            yield from road.approach.drive(self)
            yield from road.shared_lane.wait_in_queue(self)
            yield from road.work_zone.drive(self)
            return

        if road.queue_ahead.is_watched:
            wait_minutes = road.queue_ahead.added_wait(self)
            if wait_minutes and does_give_up(self, wait_minutes):
                road.queue_ahead.avoid(self, wait_minutes)
                return
            road.queue_ahead.join(self)

        for diverge in road.diverges:
            yield from diverge.wait_for_turn(self)
            outlook = diverge.outlook(self)
            if outlook and (detour := diverge.head_for(self, self.chooses_route(outlook), outlook)):
                diversion = diverge.turn_off(self, detour)
                yield from detour.exit_ramp.wait_in_queue(diversion)
                yield from detour.service_road.drive(self, diversion)
                return
            yield from diverge.go_straight_on(self)
            yield from diverge.approach.drive(self)
        yield from road.bottleneck.wait_in_queue(self)
        yield from road.work_zone.drive(self)

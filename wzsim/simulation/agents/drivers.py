"""The driver: a Mesa agent whose trip is a SimPy process."""

import math

import mesa

from wzsim.simulation.agents.highway import Highway
from wzsim.simulation.agents.outlook import Outlook, Route
from wzsim.simulation.agents.resources import Process
from wzsim.simulation.agents.subclasses import does_give_up
from wzsim.simulation.agents.trip import Trip
from wzsim.simulation.rules.route_choice import prefers_detour
from wzsim.support.errors import InputError


class Driver(mesa.Agent):
    """One mainline vehicle. Subclass it and override its choices to try another rule.

    Pass the subclass as `driver` to `wzsim.simulate`, which needs the SimPy engine for it, or to
    `optimizer.solve` with `fitness="simulation"`.

    - Add attributes of your own in `__init__(self, model)`, after `super().__init__(model)`. It may instead
      take and pass on `model, arrival, headway, informed, error`. A changed `arrival` is refused.
    - `informed`, `error` and `is_truck` were drawn for this driver. `error` is the minutes by which it
      overrates every detour. The vehicle is priced by the class that was drawn.
    - `trip` has the driver's `route`, its `detour` by name, and its times so far, each NaN until it comes.
    - A `patience` of your own counts only if the scenario has `drivers.patience` or the class overrides
      `gives_up`, which is refused on a two-lane road.
    - The simulation goes from event to event, so a Mesa `step` that nothing could call is refused.
    """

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
        """Put a driver on the road of `model`. An argument that is left out is as drawn for this vehicle.

        `arrival` is in hours, `headway` is a multiple of the mean, `informed` is whether it knows of the
        detours, and `error` is in minutes.
        """
        super().__init__(model)
        drawn = model.next_vehicle
        self.arrival = drawn.arrival if arrival is None else arrival
        """When it would reach the closure unhindered, in hours from the horizon's start."""
        self.headway = drawn.headway if headway is None else headway
        self.informed = drawn.informed if informed is None else informed
        self.error = drawn.error if error is None else error
        """Minutes by which this driver overrates every detour's time."""
        self.trip = Trip()
        self.is_truck = self.is_truck or drawn.is_truck
        if self.patience == math.inf:
            self.patience = drawn.patience

    @classmethod
    def prepare(cls, model: Highway) -> None:
        """Called before each replication's first vehicle. Override it to start processes on `model.env`.

        A long replication calls it before each stretch. `model.exit_ramps` has each detour's ramp by its
        name, and `model.exit_ramp` is the first.
        """

    def gives_up(self, wait_minutes: float) -> bool:
        """Whether to leave the road rather than wait so many minutes more than with no closure.

        It is asked before the queue, while a closure or the queue that it left adds a wait.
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
        """Whether to prefer the quickest detour to the mainline, given the minutes in the `outlook`."""
        return prefers_detour(self.informed, self.error, outlook.detour_minutes, outlook.mainline_minutes)

    def travel(self) -> Process:
        """The trip from the first exit ramp to the entrance ramp, as a SimPy process. Times are hours.

        Any wait that a subclass adds before or after `yield from super().travel()` counts as delay. One that
        drives past its detours at a full closure is stopped with an error.
        """
        road = self.model
        self.trip.exit_ramp = road.env.now
        if road.corridor.two_lane:
            yield from road.approach.drive(self)
            yield from road.before_taper(self)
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
        yield from road.before_taper(self)
        yield from road.bottleneck.wait_in_queue(self)
        yield from road.work_zone.drive(self)

"""The driver: a Mesa agent whose trip is a SimPy process."""

from collections.abc import Generator
from typing import NamedTuple

import mesa
import simpy

from wzsim.simulation import driving
from wzsim.simulation.highway import Highway


class Outlook(NamedTuple):
    """What lies ahead of a driver at the exit ramp."""

    mainline_minutes: float
    """To the entrance ramp, with the wait."""
    detour_minutes: float
    wait_minutes: float
    """Behind every vehicle ahead, queued or still approaching."""


class Driver(mesa.Agent):
    """One mainline vehicle. Subclass it and override `takes_detour` to try another rule."""

    model: Highway

    def __init__(self, model: Highway, arrival: float, headway: float, informed: bool, error: float) -> None:
        super().__init__(model)
        self.arrival = arrival
        """When it would reach the closure unhindered, in hours from the horizon's start."""
        self.headway = headway
        self.informed = informed
        self.error = error
        """Minutes by which this driver overrates the detour's time."""

    def takes_detour(self, outlook: Outlook) -> bool:
        """The choice at the exit ramp. It is offered while a closure is up and the detour has room.

        For chance, use `self.random`, which is seeded for each replication.
        """
        return driving.prefers_detour(
            self.informed, self.error, outlook.mainline_minutes, outlook.detour_minutes
        )

    def travel(self) -> Generator[simpy.Event, None, None]:
        """The trip from the exit ramp to the entrance ramp."""
        highway = self.model
        env, corridor, state = highway.env, highway.corridor, highway.state
        links, now = corridor.links, driving.conditions_at(corridor, self.arrival)

        if driving.may_divert(now, state, self.arrival) and self.takes_detour(
            Outlook(*driving.route_minutes(links, now, state, self.arrival))
        ):
            trip = driving.take_detour(corridor, now, state, self.arrival)
            highway.trips.append(trip)
            yield env.timeout(links.approach_time + trip.onward)  # over the ramps and the service road
        else:
            trip = driving.take_mainline(corridor, now, state, self.arrival, self.headway)
            highway.trips.append(trip)
            yield env.timeout(
                links.approach_time + trip.entry - self.arrival
            )  # up to the queue and through it
            yield env.timeout(trip.onward)  # past the closure and on to the entrance ramp
        self.remove()

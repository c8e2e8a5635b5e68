"""The SimPy engine: a Mesa model of the road, on SimPy's clock."""

import gc
from collections import namedtuple
from collections.abc import Callable, Generator
from types import SimpleNamespace

import mesa
import numpy as np
import simpy

from wzsim.road.arrays import Records
from wzsim.simulation.arrivals import Stream, Traffic
from wzsim.simulation.driving import CONDITIONS, STATE, TRIP, Corridor, Trip, has_recovered

_Conditions = namedtuple("_Conditions", CONDITIONS.names or ())  # type: ignore[misc]


class Highway(mesa.Model):
    """One replication. The bottleneck hands each vehicle its turn as it commits to the mainline, which a
    `simpy.Resource` could not do at a capacity that changes."""

    def __init__(self, corridor: Corridor, traffic: Traffic, driver: Callable[..., mesa.Agent]) -> None:
        super().__init__(rng=int(traffic.draw.rng(Stream.DRIVERS).integers(2**32)))
        self.env = simpy.Environment(initial_time=-corridor.links.approach_time)
        self.corridor = corridor._replace(
            conditions=[_Conditions(*row) for row in corridor.conditions.tolist()]
        )
        self.state = SimpleNamespace(**dict.fromkeys(STATE.names or (), 0.0))
        self.trips: list[Trip] = []
        self.driver = driver

    def drive(self, vehicles: Records, until: float) -> Records:
        """Send vehicles down the road until a time, and on until it has recovered. Returns their trips."""
        self.state.free = self.state.seems_free = (
            float(vehicles[0]["existing_entry"]) if len(vehicles) else 0.0
        )
        self.env.process(self._send(vehicles, until))
        collecting = gc.isenabled()
        gc.disable()  # trips leave no cycles, and the search for them is slow among so many objects
        try:
            self.env.run()
        finally:
            if collecting:
                gc.enable()
            getattr(mesa.Agent, "_ids", {}).pop(self, None)  # Mesa 3.3 would keep the model alive
        return np.array(self.trips, dtype=TRIP)

    def _send(self, vehicles: Records, until: float) -> Generator[simpy.Event, None, None]:
        """Each vehicle comes to the exit ramp in its turn."""
        env, before = self.env, 0.0
        for first in range(0, len(vehicles), 4096):
            for arrival, headway, existing_entry, error, informed in vehicles[first : first + 4096].tolist():
                yield env.timeout(arrival - before)
                if arrival >= until and has_recovered(self.state, arrival, existing_entry):
                    return
                env.process(self.driver(self, arrival, headway, informed, error).travel())
                before = arrival

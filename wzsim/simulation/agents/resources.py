"""The SimPy parts that the road is built of: a point to pass, a link to stand on, and an order for ties."""

import math
from collections import deque
from collections.abc import Generator
from typing import Any

import simpy

Process = Generator[simpy.Event, Any, None]


class Gate(simpy.Resource):
    """A point that vehicles pass one at a time. Each requests it, and keeps it for one headway."""

    def __init__(self, env: simpy.Environment) -> None:
        super().__init__(env, capacity=1)
        self.env = env

    def release_after(self, headway: float) -> None:
        """Release the gate in so many hours. The vehicle that holds it drives on meanwhile."""
        self.env.timeout(headway).callbacks.append(self._release_holder)

    def _release_holder(self, _: simpy.Event) -> None:
        self.release(self.users[0])


class Storage:
    """The places on a link, which vehicles leave in the order in which they entered.

    A place that is freed at the link's end can be taken at its start only when the wave has run back to
    there. That takes the open road's headways of the vehicles in between, less the time to drive the link.
    """

    def __init__(self, env: simpy.Environment, places: int, driving_time: float) -> None:
        self.env = env
        # For each free place, the time at which it was freed, less the headways ahead of its last vehicle.
        self._free = deque([-math.inf] * places)
        self._place_freed: simpy.Event | None = None
        self._driving_time = driving_time
        self._headways = 0.0  # of all who have entered so far
        self._headways_ahead: deque[float] = deque()  # that sum, as each vehicle on the link found it

    def enter(self, open_headway: float) -> Process:
        """Wait for a place, and for the wave that brings it. Only the holder of the gate before it may."""
        if not self._free:
            self._place_freed = self.env.event()
            yield self._place_freed
        wait = self._free.popleft() + self._headways - self._driving_time - self.env.now
        self._headways_ahead.append(self._headways)
        self._headways += open_headway
        if wait > 0:
            yield self.env.timeout(wait)

    def leave(self) -> None:
        """Free the place of the first vehicle on the link."""
        self._free.append(self.env.now - self._headways_ahead.popleft())
        if self._place_freed:
            self._place_freed.succeed()
            self._place_freed = None


class TieBreaker:
    """Orders the processes that act at one instant, which SimPy would take as they were scheduled."""

    def __init__(self, env: simpy.Environment) -> None:
        self.env = env
        self._waiting: dict[int, simpy.Event] = {}

    def turn(self, rank: int) -> simpy.Event:
        """An event that follows all else in this instant, the lowest rank first. No two may share a rank."""
        if not self._waiting:
            self.env.process(self._call_by_rank())
        self._waiting[rank] = self.env.event()
        return self._waiting[rank]

    def _call_by_rank(self) -> Process:
        while self._waiting:
            while self.env.peek() == self.env.now:
                yield self.env.timeout(0)
            self._waiting.pop(min(self._waiting)).succeed()

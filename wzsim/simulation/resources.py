"""The two kinds of SimPy resource that the road is built of: a point to pass, and a link to stand on."""

import math
from collections import deque
from collections.abc import Generator
from typing import Any

import simpy
from simpy.events import NORMAL, EventPriority

Process = Generator[simpy.Event, Any, None]
_UNOPPOSED: Any = object()  # stands for the request of a vehicle that found a gate free


class LastInInstant(simpy.Event):
    """Happens now, after all ordinary events of this instant, and after any of its kind of lower rank."""

    def __init__(self, env: simpy.Environment, rank: int) -> None:
        super().__init__(env)
        self._ok = True
        self._value = None
        env.schedule(self, EventPriority(NORMAL + 1 + rank))


class Gate(simpy.Resource):
    """A point that vehicles pass one at a time, first in, first out."""

    def take_if_free(self) -> bool:
        """As `request`, without an event, for a vehicle that need not wait."""
        if self.users:
            return False
        self.users.append(_UNOPPOSED)
        return True

    def release_after(self, headway: float) -> None:
        """The vehicle at the gate drives on, and leaves the next to wait for one headway."""
        self._env.timeout(headway).callbacks.append(self._release)

    def _release(self, _: simpy.Event) -> None:
        """As `release`, without an event that nobody waits for."""
        self.users.clear()
        if self.put_queue:
            self._trigger_put(None)


class Storage(simpy.Store):
    """The places on a link, which vehicles leave in the order in which they entered.

    A place that is freed at the link's end can be taken at its start only when the wave has run back to
    there. That takes the open road's headways of the vehicles in between, less the time to drive the link.
    """

    def __init__(self, env: simpy.Environment, places: int, driving_time: float) -> None:
        super().__init__(env, places)
        self.items += [-math.inf] * places  # when each was freed, less the headways ahead of its vehicle
        self._driving_time = driving_time
        self._headways = 0.0  # of all who have entered so far
        self._headways_ahead: deque[float] = deque()  # that sum, as each vehicle on the link found it

    def enter(self, open_headway: float) -> Process:
        """Wait for a place."""
        wave = self.items.pop(0) if self.items else (yield self.get())
        wait = wave + self._headways - self._driving_time - self._env.now
        self._headways_ahead.append(self._headways)
        self._headways += open_headway
        if wait > 0:
            yield self._env.timeout(wait)

    def leave(self) -> None:
        """As `put`, without an event that nobody waits for."""
        self.items.append(self._env.now - self._headways_ahead.popleft())
        if self.get_queue:
            self._trigger_get(None)

"""The two kinds of SimPy resource that the road is built of: a point to pass, and a link to stand on."""

import math
from collections import deque
from collections.abc import Generator, Iterable
from typing import Any

import simpy
from simpy.events import NORMAL

Process = Generator[simpy.Event, Any, None]
Waits = Iterable[simpy.Event]
"""What a driver yields from. Where there is at most one wait, a tuple costs less than a generator."""
_VEHICLE: Any = object()  # stands among a gate's users for the vehicle that holds it
_NOT_YET_KNOWN = math.inf


class _Turn(simpy.Event):
    """A vehicle's place in a gate's queue. It happens when the headway of the vehicle ahead ends."""

    _ok = True
    _value = None

    def __init__(self, env: simpy.Environment, queue: Any) -> None:
        self.env = env
        self.callbacks = [queue.remove]
        queue.append(self)


class Gate(simpy.Resource):
    """A point that vehicles pass one at a time, first in, first out.

    A vehicle costs it one event if it has to wait, and none if not. Any other process may `request` and
    `release` it, and stands in the same queue.
    """

    def __init__(self, env: simpy.Environment) -> None:
        super().__init__(env)
        self._free_at = -math.inf  # not known while a vehicle stands at the gate or is next to come to it

    @property
    def users(self) -> list[Any]:
        return [_VEHICLE] if self._free_at > self._env.now else self._requests

    @users.setter
    def users(self, requests: list[Any]) -> None:
        self._requests = requests

    def take_turn(self, now: float) -> Waits:
        """As `request`, for a vehicle. There is no event to wait for if the gate is free."""
        if self._free_at <= now and not (self._requests or self.put_queue):
            self._free_at = _NOT_YET_KNOWN
            return ()
        turn = _Turn(self._env, self.put_queue)
        if now < self._free_at < _NOT_YET_KNOWN:
            self._call_next(self._free_at - now)
        return (turn,)

    def release_after(self, now: float, headway: float) -> None:
        """The vehicle at the gate drives on, and leaves the next to wait for one headway."""
        if self.put_queue:
            self._call_next(headway)
        else:
            self._free_at = now + headway

    def _call_next(self, wait: float) -> None:
        self._free_at = _NOT_YET_KNOWN
        first: Any = self.put_queue[0]
        if type(first) is _Turn:
            self._env.schedule(first, NORMAL, wait)
        else:
            self._env.timeout(wait).callbacks.append(self._set_free)

    def _set_free(self, _: simpy.Event) -> None:
        self._free_at = -math.inf
        self._trigger_put(None)

    def _trigger_put(self, get_event: Any) -> None:
        """SimPy calls this whenever another process has requested or released the gate."""
        if self._requests or not self.put_queue or self._free_at == _NOT_YET_KNOWN:
            return
        wait = max(0.0, self._free_at - self._env.now)
        if wait or type(self.put_queue[0]) is _Turn:
            self._call_next(wait)
        else:
            super()._trigger_put(get_event)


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

    def leave(self, now: float) -> None:
        """As `put`, without an event that nobody waits for."""
        self.items.append(now - self._headways_ahead.popleft())
        if self.get_queue:
            self._trigger_get(None)

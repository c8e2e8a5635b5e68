"""The parts of the road that drivers wait for, as SimPy resources."""

import math
from collections.abc import Generator
from typing import Any, cast

import simpy
from simpy.resources.resource import Request

Process = Generator[simpy.Event, Any, None]


class Gate(simpy.Resource):
    """A point that vehicles pass one at a time, first in, first out."""

    def release_after(self, turn: Request, headway: float) -> None:
        """Drive on, and leave the next vehicle to wait for one headway."""
        self._env.timeout(headway, turn).callbacks.append(self._release)

    def _release(self, timeout: simpy.Event) -> None:
        """As `release`, without an event that nobody waits for."""
        self.users.remove(cast(Request, timeout.value))
        if self.put_queue:
            self._trigger_put(None)


class Approach(simpy.Store):
    """The mainline from the exit ramp to the taper, as a store of the places on it.

    A place that is freed at the taper can be taken at the ramp only when the wave has run back to there.
    That takes the open road's headways of the vehicles in between, less the time to drive the approach.
    """

    def __init__(self, env: simpy.Environment, places: int, driving_time: float) -> None:
        super().__init__(env, places)
        self.items += [-math.inf] * places
        self._driving_time = driving_time
        self._headways = 0.0  # of all who have entered so far

    def enter(self, open_headway: float) -> Generator[simpy.Event, Any, float]:
        """Wait for a place. Returns the ticket with which to `leave`."""
        wave = self.items.pop(0) if self.items else (yield self.get())
        ticket = self._headways
        self._headways += open_headway
        if (wait := wave + ticket - self._driving_time - self._env.now) > 0:
            yield self._env.timeout(wait)
        return ticket

    def leave(self, ticket: float) -> None:
        """As `put`, without an event that nobody waits for."""
        self.items.append(self._env.now - ticket)
        if self.get_queue:
            self._trigger_get(None)


class ExitRamp(simpy.PriorityResource, Gate):
    """A queue with limited storage, whose first vehicle joins the service road.

    Drivers ask for it with priority 0, so a process that asks with priority -1 holds them back.
    """

    def __init__(self, env: simpy.Environment, storage: int) -> None:
        super().__init__(env)
        self.storage, self.waiting = storage, 0
        self._headways = 0.0  # of those who wait
        self._busy_until = -math.inf

    @property
    def has_room(self) -> bool:
        is_leaving = self._busy_until == self._env.now
        return self.waiting - is_leaving < self.storage

    @property
    def wait(self) -> float:
        """The hours that a driver who sees the queue expects to spend in it."""
        return self._headways + max(0.0, self._busy_until - self._env.now)

    def queue_through(self, headway: float) -> Process:
        """Wait on the ramp for a gap in the service road's traffic."""
        self.waiting += 1
        self._headways += headway
        yield (turn := self.request())
        self.waiting -= 1
        self._headways -= headway
        self._busy_until = self._env.now + headway
        self.release_after(turn, headway)


class Flagger:
    """Lets each direction of a two-lane road use the shared lane until its queue is empty."""

    def __init__(self, env: simpy.Environment) -> None:
        self._env = env
        self.stop_lines = (Gate(env), Gate(env))
        """Of the forward and the opposing direction."""
        self.going: int | None = 0
        """The direction that may enter. None while the lane clears."""
        self.busy_until = -math.inf
        """Until when a vehicle that has already entered can hold another back."""
        self._signals = [env.event(), env.event()]
        self._stopped = [False, False]
        self._called = env.event()
        self._held_until = self._clear = -math.inf
        env.process(self._alternate())

    def wait_for_lane(self, direction: int) -> Process:
        """For the first vehicle at a stop line."""
        if self.going != direction:
            self._stopped[direction] = True
            if not self._called.triggered:
                self._called.succeed()
            yield self._signals[direction]

    def count_entry(self, headway: float, changeover: float | None) -> None:
        """Note that a vehicle enters. `changeover` is None if both lanes are open, so that it shares none."""
        now = self._held_until = self._env.now
        if changeover is not None:
            self._held_until, self._clear = now + headway, max(self._clear, now + changeover)
        if headway:
            self.busy_until = max(self.busy_until, now + headway, self._clear)

    def _alternate(self) -> Process:
        env, following = self._env, 1
        while True:
            while not self._stopped[following]:
                self._called = env.event()
                yield self._called
            # Wait for a gap. A vehicle that comes at the very instant still goes.
            while self._held_until > env.now or env.peek() == env.now:
                yield env.timeout(max(0.0, self._held_until - env.now))
            self.going = None
            yield env.timeout(max(0.0, self._clear - env.now))
            self.going, self._stopped[following] = following, False
            self._signals[following].succeed()
            self._signals[following], following = env.event(), 1 - following

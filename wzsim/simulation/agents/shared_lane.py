"""The shared lane of a two-lane road in SimPy, and the flagger, signal or pilot car that directs it."""

import math
from abc import ABC, abstractmethod
from types import SimpleNamespace
from typing import Any

import simpy

from wzsim.simulation.agents.resources import Gate, Process
from wzsim.simulation.agents.trip import Traveller
from wzsim.simulation.rules.corridor import Corridor, conditions_at
from wzsim.simulation.rules.turns import LANE_TIMES, NO_GREEN, fits_in, green_from, let_in, ready_to_return


class SharedLane(ABC):
    """A stop line at each end of the closure, and whoever tells drivers there to go."""

    def __init__(self, env: simpy.Environment, corridor: Corridor) -> None:
        self.env = env
        self._corridor = corridor
        self.stop_lines = (Gate(env), Gate(env))
        """The forward direction's stop line, and the opposing one's."""
        self.times: Any = SimpleNamespace(**dict.fromkeys(LANE_TIMES, -math.inf))

    def wait_in_queue(self, driver: Traveller) -> Process:
        """Move up to the stop line, and wait there to be let in."""
        env = self.env
        stop_line = self.stop_lines[driver.opposing]
        came_at = env.now
        yield stop_line.request()
        yield from self._wait_at_stop_line(driver)
        now = env.now
        has_waited = now > came_at
        if has_waited:
            driver.trip.stopping_loss = conditions_at(self._corridor, now).stopping_loss
        stop_line.release_after(let_in(self._corridor, self.times, now, driver.headway, has_waited))

    @abstractmethod
    def _wait_at_stop_line(self, driver: Traveller) -> Process:
        """Keep the first driver in a queue at the stop line until it may enter."""

    def _wait_until(self, time: float) -> simpy.Timeout:
        return self.env.timeout(max(0.0, time - self.env.now))

    def _wait_for_gap(self) -> Process:
        """Wait until a headway ends with nobody behind it. A driver who comes just then still goes."""
        while self.times.held_until > self.env.now or self.env.peek() == self.env.now:
            yield self._wait_until(self.times.held_until)


class Flagger(SharedLane):
    """Lets each direction use the lane until its queue is empty, and rests while nobody is stopped."""

    def __init__(self, env: simpy.Environment, corridor: Corridor) -> None:
        super().__init__(env, corridor)
        self.going: int | None = 0
        """The direction that may enter. None while the lane clears."""
        self._waved_on = [env.event(), env.event()]
        self._stopped = [False, False]
        self._called = env.event()
        env.process(self._alternate())

    def _alternate(self) -> Process:
        env = self.env
        following = 1
        while True:
            while not self._stopped[following]:
                self._called = env.event()
                yield self._called
            yield from self._wait_for_gap()
            self.going = None
            yield self._wait_until(self.times.clear_at)
            self.going = following
            self._stopped[following] = False
            self._waved_on[following].succeed()
            self._waved_on[following] = env.event()
            following = 1 - following

    def _wait_at_stop_line(self, driver: Traveller) -> Process:
        direction = driver.opposing
        if self.going != direction:
            self._stopped[direction] = True
            if not self._called.triggered:
                self._called.succeed()
            yield self._waved_on[direction]


class RestlessLane(SharedLane):
    """A lane that changes direction for as long as a closure is up, whether or not anyone waits."""

    def __init__(self, env: simpy.Environment, corridor: Corridor, goes_up: float) -> None:
        """The first closure `goes_up` at that time."""
        super().__init__(env, corridor)
        self._is_open = True
        self._changed = env.event()
        env.process(self._work(goes_up))

    @abstractmethod
    def _direct_traffic(self) -> Process:
        """Give turns from when a closure goes up until it has lifted and the lane is clear."""

    @abstractmethod
    def _may_enter(self, driver: Traveller) -> bool:
        """Whether the first in a queue can go now, while a closure is up."""

    def _work(self, goes_up: float) -> Process:
        while goes_up < math.inf:
            yield self._wait_until(goes_up)
            self._is_open = False
            yield from self._direct_traffic()
            self._is_open = True
            self.times.busy_until = max(self.times.busy_until, self.env.now)
            self._tell_drivers()
            goes_up = conditions_at(self._corridor, self.env.now).changes_at

    def _is_closure_up(self) -> bool:
        return conditions_at(self._corridor, self.env.now).closed

    def _tell_drivers(self) -> None:
        self._changed.succeed()
        self._changed = self.env.event()

    def _wait_at_stop_line(self, driver: Traveller) -> Process:
        while not (self._may_enter(driver) if self._is_closure_up() else self._is_open):
            yield self._changed


class Signal(RestlessLane):
    """Shows each direction a green of fixed length, with an all-red after each."""

    green = NO_GREEN
    """The green that is showing, or else the last."""

    def _direct_traffic(self) -> Process:
        direction = 0
        while self._is_closure_up():
            self.green = green_from(self._corridor, self.env.now, direction)
            self._tell_drivers()
            yield self._wait_until(self.green.all_red_end)
            direction = 1 - direction

    def _may_enter(self, driver: Traveller) -> bool:
        now = self.env.now
        conditions = conditions_at(self._corridor, now)
        is_own = self.green.direction == driver.opposing
        return is_own and fits_in(self.green, conditions, now, driver.headway)


class PilotCar(RestlessLane):
    """Drives to and fro without rest. Those who wait follow it, and the first gap ends their platoon."""

    leading: int | None = None
    """The direction whose vehicles are setting off behind it. None once the last has."""

    def _direct_traffic(self) -> Process:
        direction = 0
        while self._is_closure_up():
            turned_round = ready_to_return(self._corridor, self.env.now)
            self.leading = direction
            self._tell_drivers()
            yield from self._wait_for_gap()
            self.leading = None
            yield self._wait_until(max(turned_round, self.times.clear_at))
            direction = 1 - direction

    def _may_enter(self, driver: Traveller) -> bool:
        return self.leading == driver.opposing

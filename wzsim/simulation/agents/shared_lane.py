"""The shared lane of a two-lane road in SimPy. flagger.py, signal.py and pilot_car.py direct it."""

import math
from abc import ABC, abstractmethod
from types import SimpleNamespace

import simpy

from wzsim.simulation.agents.resources import Gate, Process
from wzsim.simulation.agents.traveller import Traveller
from wzsim.simulation.rules.corridor import Corridor, conditions_at
from wzsim.simulation.rules.turns import LANE_TIMES, let_in


class SharedLane(ABC):
    """A stop line at each end of the closure, and whoever tells drivers there to go."""

    def __init__(self, env: simpy.Environment, corridor: Corridor) -> None:
        self._env = env
        self._corridor = corridor
        self.stop_lines = (Gate(env), Gate(env))
        """Of the forward and the opposing direction."""
        self.times = SimpleNamespace(**dict.fromkeys(LANE_TIMES, -math.inf))

    def wait_in_queue(self, driver: Traveller) -> Process:
        """Move up to the stop line, and wait there to be let in."""
        env = self._env
        stop_line = self.stop_lines[driver.opposing]
        came_at = env.now
        yield from stop_line.take_turn(came_at)
        yield from self._wait_at_stop_line(driver)
        now = env.now
        has_waited = now > came_at
        if has_waited:
            driver.trip.stopping_loss = conditions_at(self._corridor, now).stopping_loss
        stop_line.release_after(now, let_in(self._corridor, self.times, now, driver.headway, has_waited))

    @abstractmethod
    def _wait_at_stop_line(self, driver: Traveller) -> Process:
        """As the first in the queue."""

    def _wait_until(self, time: float) -> simpy.Timeout:
        return self._env.timeout(max(0.0, time - self._env.now))

    def _wait_for_gap(self) -> Process:
        """Until the last vehicle's headway ends with nobody behind it. One who comes just then still goes."""
        while self.times.held_until > self._env.now or self._env.peek() == self._env.now:
            yield self._wait_until(self.times.held_until)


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
        """From when a closure goes up until it has lifted and the lane is clear."""

    @abstractmethod
    def _may_enter(self, driver: Traveller) -> bool:
        """Whether the first in a queue can go now, while a closure is up."""

    def _work(self, goes_up: float) -> Process:
        while goes_up < math.inf:
            yield self._wait_until(goes_up)
            self._is_open = False
            yield from self._direct_traffic()
            self._is_open = True
            self.times.busy_until = max(self.times.busy_until, self._env.now)
            self._tell_drivers()
            goes_up = conditions_at(self._corridor, self._env.now).changes_at

    def _is_closure_up(self) -> bool:
        return conditions_at(self._corridor, self._env.now).closed

    def _tell_drivers(self) -> None:
        self._changed.succeed()
        self._changed = self._env.event()

    def _wait_at_stop_line(self, driver: Traveller) -> Process:
        while not (self._may_enter(driver) if self._is_closure_up() else self._is_open):
            yield self._changed

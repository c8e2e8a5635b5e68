"""The shared lane of a two-lane road in SimPy."""

import math

import simpy

from wzsim.simulation import driving
from wzsim.simulation.corridor import Corridor, conditions_at
from wzsim.simulation.resources import Gate, Process
from wzsim.simulation.traveller import Traveller


class Flagger:
    """Lets each direction of a two-lane road use the shared lane until its queue is empty."""

    def __init__(self, env: simpy.Environment, corridor: Corridor) -> None:
        self._env = env
        self._corridor = corridor
        self.stop_lines = (Gate(env), Gate(env))
        """Of the forward and the opposing direction."""
        self.going: int | None = 0
        """The direction that may enter. None while the lane clears."""
        self.busy_until = -math.inf
        """Until when a vehicle that has already entered can hold another back."""
        self._waved_on = [env.event(), env.event()]
        self._stopped = [False, False]
        self._called = env.event()
        self._held_until = -math.inf  # the direction that is going keeps the lane until then
        self._lane_clear = -math.inf
        env.process(self._alternate())

    def wait_in_queue(self, driver: Traveller) -> Process:
        """Move up to the stop line, and wait there to be waved on."""
        direction = driver.opposing
        stop_line = self.stop_lines[direction]
        came_at = self._env.now
        yield stop_line.request()
        if self.going != direction:
            yield self._stop(direction)
        stop_line.release_after(self._let_in(driver, has_waited=self._env.now > came_at))

    def _stop(self, direction: int) -> simpy.Event:
        """Note that a vehicle stands at a stop line. Returns the event of its being waved on."""
        self._stopped[direction] = True
        if not self._called.triggered:
            self._called.succeed()
        return self._waved_on[direction]

    def _let_in(self, driver: Traveller, has_waited: bool) -> float:
        """Note that a vehicle enters, and return its headway."""
        entry = self._env.now
        conditions = conditions_at(self._corridor, entry)
        headway = driving.flagged_headway(conditions, driver.headway, has_waited)
        self._held_until = entry + headway if conditions.closed else entry
        if conditions.closed:
            changeover = driving.changeover_time(self._corridor.links, conditions)
            self._lane_clear = max(self._lane_clear, entry + changeover)
        if headway:
            self.busy_until = max(self.busy_until, entry + headway, self._lane_clear)
        return headway

    def _alternate(self) -> Process:
        env = self._env
        following = 1
        while True:
            while not self._stopped[following]:
                self._called = env.event()
                yield self._called
            # Wait for a gap. A vehicle that comes at the very instant still goes.
            while self._held_until > env.now or env.peek() == env.now:
                yield env.timeout(max(0.0, self._held_until - env.now))
            self.going = None
            yield env.timeout(max(0.0, self._lane_clear - env.now))
            self.going = following
            self._stopped[following] = False
            self._waved_on[following].succeed()
            self._waved_on[following] = env.event()
            following = 1 - following

"""A flagger in SimPy."""

import simpy

from wzsim.simulation.agents.resources import Process
from wzsim.simulation.agents.shared_lane import SharedLane
from wzsim.simulation.agents.traveller import Traveller
from wzsim.simulation.rules.corridor import Corridor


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
        env = self._env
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

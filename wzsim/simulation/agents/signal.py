"""A temporary signal in SimPy."""

from wzsim.simulation.agents.resources import Process
from wzsim.simulation.agents.shared_lane import RestlessLane
from wzsim.simulation.agents.traveller import Traveller
from wzsim.simulation.rules.corridor import conditions_at
from wzsim.simulation.rules.turns import NO_GREEN, fits_in, green_from


class Signal(RestlessLane):
    """Shows each direction a green of fixed length, with an all-red after each."""

    green = NO_GREEN
    """The one that is showing, or else the last."""

    def _direct_traffic(self) -> Process:
        direction = 0
        while self._is_closure_up():
            self.green = green_from(self._corridor, self._env.now, direction)
            self._tell_drivers()
            yield self._wait_until(self.green.all_red_end)
            direction = 1 - direction

    def _may_enter(self, driver: Traveller) -> bool:
        now = self._env.now
        conditions = conditions_at(self._corridor, now)
        is_own = self.green.direction == driver.opposing
        return is_own and fits_in(self.green, conditions, now, driver.headway)

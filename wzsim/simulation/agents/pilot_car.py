"""A pilot car in SimPy."""

from wzsim.simulation.agents.resources import Process
from wzsim.simulation.agents.shared_lane import RestlessLane
from wzsim.simulation.agents.traveller import Traveller
from wzsim.simulation.rules.turns import ready_to_return


class PilotCar(RestlessLane):
    """Drives to and fro without rest. Those who wait follow it, and the first gap ends their platoon."""

    leading: int | None = None
    """The direction whose vehicles are setting off behind it. None once the last has."""

    def _direct_traffic(self) -> Process:
        direction = 0
        while self._is_closure_up():
            turned_round = ready_to_return(self._corridor, self._env.now)
            self.leading = direction
            self._tell_drivers()
            yield from self._wait_for_gap()
            self.leading = None
            yield self._wait_until(max(turned_round, self.times.clear_at))
            direction = 1 - direction

    def _may_enter(self, driver: Traveller) -> bool:
        return self.leading == driver.opposing

"""The queue that closures add, as drivers in SimPy see it before they join it."""

from collections import deque
from typing import Any, NamedTuple

import simpy

from wzsim.simulation.agents.trip import Traveller
from wzsim.simulation.rules import closed_road, giving_up, route_choice
from wzsim.simulation.rules.corridor import Corridor
from wzsim.traffic.detours import ZEROS, ByRoute


class _Choice(NamedTuple):
    """The queue as a driver left it on choosing a route, with the fields of the rules' `CHOICE`."""

    time: float
    headways: float
    served_by: float
    waiting_for_ramps: float = 0.0
    flows: ByRoute = ZEROS


class QueueAhead:
    """Keeps count of who has joined the queue, and of who has since chosen a route."""

    def __init__(self, env: simpy.Environment, corridor: Corridor, is_watched: bool) -> None:
        """Where nobody can give up, the queue need not be watched."""
        self.env = env
        self._corridor = corridor
        self.is_watched = is_watched
        self._joined = 0.0  # headways
        self._choices: deque[Any] = deque([_Choice(time=env.now, headways=0.0, served_by=0.0)])

    def added_wait(self, driver: Traveller) -> float:
        """The minutes that closures and their queues add to the wait of a driver who comes now."""
        now = self.env.now
        choices = self._choices
        while len(choices) > 1 and choices[1].time < now:
            choices.popleft()
        arrival = now + self._corridor.approach_time
        return giving_up.added_wait_minutes(
            self._corridor, choices[0], self._joined, arrival, driver.usual_wait, driver.is_truck
        )

    def avoid(self, driver: Traveller, wait_minutes: float) -> None:
        """Leave the road before the queue."""
        driver.trip.route = "avoided"
        driver.trip.loss = giving_up.hours_lost(driver.patience, wait_minutes)

    def join(self, driver: Traveller) -> None:
        self._joined += driver.headway

    def note_choice(self, driver: Traveller, ahead: route_choice.Ahead) -> None:
        """Note that the driver at the first exit has chosen its route."""
        corridor = self._corridor
        now = self.env.now
        choice = _Choice(
            time=now,
            headways=self._choices[-1].headways + driver.headway,
            served_by=route_choice.served_by(corridor, ahead, 0, now),
        )
        if corridor.has_full_closure:
            choice = choice._replace(
                waiting_for_ramps=closed_road.waiting_for_ramps(corridor, ahead, now),
                flows=route_choice.recent_flows(corridor, ahead, now),
            )
        self._choices.append(choice)

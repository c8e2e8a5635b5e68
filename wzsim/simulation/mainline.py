"""The mainline in SimPy, in the order in which a driver meets its parts."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import simpy

from wzsim.simulation import driving
from wzsim.simulation.corridor import Corridor, conditions_at, on_clock
from wzsim.simulation.detour import ExitRamp
from wzsim.simulation.queue_ahead import QueueAhead
from wzsim.simulation.resources import Gate, Process, Storage
from wzsim.simulation.traveller import Traveller


class Diverge(Gate):
    """The exit ramp's nose, where one driver at a time chooses a route."""

    def __init__(
        self,
        env: simpy.Environment,
        corridor: Corridor,
        approach: "Approach",
        exit_ramp: ExitRamp,
        queue_ahead: QueueAhead,
    ) -> None:
        super().__init__(env)
        self._corridor = corridor
        self._approach = approach
        self._exit_ramp = exit_ramp
        self._queue_ahead = queue_ahead
        links = corridor.links
        self._follows_queue = links.service_time > 0.0 or queue_ahead.is_watched or links.capacity_drop > 0.0
        self._ahead = SimpleNamespace(**dict.fromkeys(driving.TRAFFIC_AHEAD.names or (), 0.0))

    def wait_for_turn(self) -> Process:
        if not self.take_if_free():
            yield self.request()

    def outlook(self) -> driving.Outlook | None:
        """What the driver at the nose sees of the two routes. None if the detour cannot be taken."""
        corridor = self._corridor
        arrival = self._env.now + corridor.approach_time
        conditions = conditions_at(corridor, arrival)
        if conditions.spare > 0.0 and self._exit_ramp.has_room:
            return driving.outlook(corridor.links, conditions, self._ahead, arrival, self._exit_ramp.wait)
        return None

    def turn_off(self, driver: Traveller) -> driving.Diversion:
        """Leave the mainline for the exit ramp."""
        corridor = self._corridor
        arrival = self._env.now + corridor.approach_time
        conditions = conditions_at(corridor, arrival)
        driver.trip.route = "detour"
        driver.trip.diverge = self._env.now
        self.release_after(on_clock(driver.headway * corridor.open_headway))
        self._queue_ahead.note_choice(driver, self._ahead.served_by)
        return driving.leave_mainline(corridor.links, conditions, self._ahead, arrival)

    def go_straight_on(self, driver: Traveller) -> Process:
        """Stay on the mainline. While the approach is full, this driver blocks both routes."""
        corridor = self._corridor
        chose_at = self._env.now
        open_headway = on_clock(driver.headway * corridor.open_headway)
        driver.trip.route = "mainline"
        if self._follows_queue:
            arrival = chose_at + corridor.approach_time
            driver.trip.headway_share = driving.stay_on_mainline(
                corridor.links, conditions_at(corridor, arrival), self._ahead, arrival, driver.headway
            )
            self._queue_ahead.note_choice(driver, self._ahead.served_by)
        if self._approach.storage:
            yield from self._approach.storage.enter(open_headway)
            driver.trip.blocked = self._env.now > chose_at
        self.release_after(open_headway)


class Approach:
    """From the exit ramp, or from the start of a road that has none, to the taper."""

    def __init__(self, env: simpy.Environment, driving_time: float, places: int) -> None:
        """With no `places`, it holds any number of vehicles."""
        self._env = env
        self._driving_time = driving_time
        self.storage = Storage(env, places, driving_time) if places else None

    def drive(self, driver: Traveller) -> Process:
        driver.trip.route = "mainline"
        driver.trip.diverge = self._env.now
        yield self._env.timeout(self._driving_time)


class Bottleneck(Gate):
    """The taper, which passes vehicles at the capacity in force."""

    def __init__(self, env: simpy.Environment, corridor: Corridor, approach: Approach) -> None:
        super().__init__(env)
        self._corridor = corridor
        self._approach = approach

    def wait_in_queue(self, driver: Traveller) -> Process:
        if not self.take_if_free():
            yield self.request()
        conditions = conditions_at(self._corridor, self._env.now)
        self.release_after(on_clock(driver.headway * driver.trip.headway_share * conditions.headway))
        if self._approach.storage:
            self._approach.storage.leave()


class WorkZone:
    """From the taper, past the closure if one is up, and on to the entrance ramp."""

    def __init__(
        self, env: simpy.Environment, corridor: Corridor, note_passage: Callable[[Any], None]
    ) -> None:
        """`note_passage` is told of each driver who enters while no closure is near."""
        self._env = env
        self._corridor = corridor
        self._note_passage = note_passage

    def drive(self, driver: Traveller) -> Process:
        env = self._env
        trip = driver.trip
        trip.closure_entry = env.now
        conditions = conditions_at(self._corridor, trip.closure_entry)
        trip.unhindered_time = conditions.unhindered_time
        if conditions.no_closure_near:
            self._note_passage(driver)
        if conditions.closed:
            yield env.timeout(conditions.closure_time)
        trip.closure_exit = env.now
        yield env.timeout(conditions.onward_time)

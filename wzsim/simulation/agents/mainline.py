"""The mainline in SimPy, in the order in which a driver meets its parts."""

import math
from collections.abc import Callable, Sequence
from operator import attrgetter
from types import SimpleNamespace
from typing import Any

import simpy

from wzsim.simulation.agents.detour import Detour
from wzsim.simulation.agents.outlook import Outlook, Route
from wzsim.simulation.agents.queue_ahead import QueueAhead
from wzsim.simulation.agents.resources import Gate, Process, Storage, TieBreaker
from wzsim.simulation.agents.subclasses import chosen_name
from wzsim.simulation.agents.trip import Traveller
from wzsim.simulation.rules import closed_road, driving, route_choice
from wzsim.simulation.rules.corridor import MAINLINE, Conditions, Corridor, conditions_at, on_clock
from wzsim.simulation.rules.route_choice import Ahead, Diversion, View
from wzsim.support.errors import InputError

_MINUTES = attrgetter("minutes")


class Diverge(Gate):
    """An exit's nose, where one driver at a time chooses a route."""

    def __init__(
        self,
        env: simpy.Environment,
        corridor: Corridor,
        exit: int,
        approaches: Sequence["Approach"],
        detours: Sequence[Detour],
        ahead: Ahead,
        queue_ahead: QueueAhead,
        ties: TieBreaker,
    ) -> None:
        """`exit` is its number from upstream. The arguments after that are shared by all the exits."""
        super().__init__(env)
        self.approach = approaches[exit]
        """From here to the next exit, or to the taper."""
        self._corridor = corridor
        self._exit = exit
        self._later_exits = len(approaches) - 1 - exit
        self._approach_time = corridor.exits[exit].approach_time
        self._storage_before = approaches[exit - 1].storage if exit else None
        self._in_reach = {
            detour.name: detour for detour in detours if corridor.exit_of[detour.number] >= exit
        }
        self._ramps = [detour.exit_ramp for detour in detours]
        self._ahead = ahead
        self._queue_ahead = queue_ahead
        self._ties = ties
        self._notes_choices = queue_ahead.is_watched and not exit
        self._follows_queue = bool(detours) or queue_ahead.is_watched or corridor.links.capacity_drop > 0.0

    @property
    def _is_closed(self) -> bool:
        """Whether a full closure lies ahead of the driver at the nose."""
        corridor = self._corridor
        return corridor.has_full_closure and closed_road.is_closed_at(corridor, self._exit, self.env.now)

    def wait_for_turn(self, driver: Traveller) -> Process:
        """Come to the nose and, at a full closure, stand there until there is a way to go.

        Of drivers whose turns at several exits come at one instant, the nearest the closure goes first.
        """
        yield self.request()
        while True:
            if self._exit or self._later_exits:
                yield self._ties.turn(rank=self._later_exits)
            if self._corridor.news_delay:
                route_choice.post_news(self._corridor, self._ahead, self.env.now)
            if not (self._is_closed and (hours := self._held_for(driver))):
                break
            yield self.env.timeout(hours)
        if self._exit:
            self._ahead.planned[self._exit - 1][driver.trip.plan] -= driver.headway
        driver.trip.plan = MAINLINE

    def close_for(self, hours: float) -> None:
        """Let nobody pass for so long. Nobody may be at the nose."""
        self.request()
        self.release_after(hours)

    def _held_for(self, driver: Traveller) -> float:
        now = self.env.now
        room_at: Any = [ramp.room_at for ramp in self._ramps]
        return closed_road.held_until(self._corridor, self._exit, now, driver.is_truck, room_at) - now

    def outlook(self, driver: Traveller) -> Outlook | None:
        """What the driver at the nose sees of the routes. None if it can take no detour."""
        if not self._in_reach:
            return None
        corridor = self._corridor
        now = self.env.now
        conditions = conditions_at(corridor, now + self._approach_time)
        if not conditions.closed:
            return None
        view = route_choice.view_from(corridor, conditions, self._ahead, self._exit, now)
        routes = self._routes(driver, conditions, view, must_have_room=True)
        if conditions.is_full and not routes:
            routes = self._routes(driver, conditions, view, must_have_room=False)
        if not routes:
            return None
        mainline_minutes = math.inf if conditions.is_full else 60 * view.hours
        return Outlook(mainline_minutes, min(map(_MINUTES, routes)), 60 * view.wait, routes)

    def _routes(
        self, driver: Traveller, conditions: Conditions, view: View, must_have_room: bool
    ) -> list[Route]:
        """The detours open to a driver. Without `must_have_room`, a later exit's ramp may be full."""
        corridor = self._corridor
        routes = []
        for name, number, ramp, _ in self._in_reach.values():
            is_here = corridor.exit_of[number] == self._exit
            has_room = not (is_here and ramp.waiting) or ramp.has_room
            if has_room and route_choice.is_open(corridor, conditions, self._exit, number, driver.is_truck):
                hours = route_choice.hours_by(
                    corridor, conditions, self._ahead, view, number, ramp.wait, must_have_room
                )
                if hours < math.inf:
                    routes.append(Route(name, 60 * hours, is_here))
        return routes

    def head_for(self, driver: Traveller, choice: Route | str | None, outlook: Outlook) -> Detour | None:
        """Note the driver's choice. Returns its detour if that leaves from here.

        One who insists on a mainline that is closed is sent to the quickest detour.
        """
        if choice is None and self._is_closed:
            choice = outlook.quickest
        if choice is None:
            return None
        detour = self._in_reach[chosen_name(driver, choice, outlook)]
        driver.trip.plan = detour.number
        return detour if self._corridor.exit_of[detour.number] == self._exit else None

    def turn_off(self, driver: Traveller, detour: Detour) -> Diversion:
        """Leave the mainline for an exit ramp."""
        now = self.env.now
        driver.trip.route = "detour"
        driver.trip.detour = detour.name
        driver.trip.turn_off = now
        diversion = route_choice.leave_mainline(self._corridor, self._ahead, detour.number, now)
        if self._notes_choices:
            self._queue_ahead.note_choice(driver, self._ahead)
        self._pass_nose(driver)
        return diversion

    def go_straight_on(self, driver: Traveller) -> Process:
        """Stay on the mainline. While the approach is full, this driver blocks every route."""
        corridor = self._corridor
        trip = driver.trip
        now = self.env.now
        if corridor.has_full_closure and self._is_closed and trip.plan == MAINLINE and self.outlook(driver):
            raise InputError(
                f"{type(driver).__name__}.travel drove past its detours into a full closure. Call "
                "super().travel(), or take the detour that diverge.head_for returns."
            )
        trip.route = "mainline"
        if self._later_exits:
            self._ahead.planned[self._exit][trip.plan] += driver.headway
        elif self._follows_queue:
            arrival = now + self._approach_time
            trip.headway_share = driving.stay_on_mainline(
                corridor.links, conditions_at(corridor, arrival), self._ahead.taper, arrival, driver.headway
            )
        if self._notes_choices:
            self._queue_ahead.note_choice(driver, self._ahead)
        if self.approach.storage:
            yield from self.approach.storage.enter(self._open_headway(driver))
            if not self._exit:
                trip.blocked = self.env.now > now
        self._pass_nose(driver)

    def _open_headway(self, driver: Traveller) -> float:
        return on_clock(driver.headway * self._corridor.open_headway)

    def _pass_nose(self, driver: Traveller) -> None:
        self.release_after(self._open_headway(driver))
        if self._storage_before:
            self._storage_before.leave()
        if not self._exit:
            driver.trip.diverge = self.env.now


class RoadStart(Diverge):
    """Takes the diverge's place on a road with no exit, where it only keeps vehicles a headway apart.

    No driver can stop here and block it, so each knows its turn as it comes, and requests nothing.
    """

    _free_at = -math.inf

    def wait_for_turn(self, driver: Traveller) -> Process:
        wait = max(0.0, self._free_at - self.env.now)
        self.close_for(wait + self._open_headway(driver))
        if wait:
            yield self.env.timeout(wait)

    def close_for(self, hours: float) -> None:
        self._free_at = self.env.now + hours

    def _pass_nose(self, driver: Traveller) -> None:
        driver.trip.diverge = self.env.now


class Approach:
    """From an exit, or from the start of a road that has none, to the next exit or the taper."""

    def __init__(self, env: simpy.Environment, driving_time: float, places: int) -> None:
        """With no `places`, it holds any number of vehicles."""
        self.env = env
        self._driving_time = driving_time
        self.storage = Storage(env, places, driving_time) if places else None

    def drive(self, driver: Traveller) -> Process:
        if driver.trip.route is None:  # it has passed no diverge, as on a two-lane road
            driver.trip.route = "mainline"
            driver.trip.diverge = self.env.now
        if self._driving_time:
            yield self.env.timeout(self._driving_time)


class Bottleneck(Gate):
    """The taper, which passes vehicles at the capacity in force."""

    def __init__(
        self, env: simpy.Environment, corridor: Corridor, approach: Approach, is_metered: bool
    ) -> None:
        """With `is_metered`, drivers may be held on the way, so a drop in capacity is judged here."""
        super().__init__(env)
        self._judges_drop = is_metered and corridor.links.capacity_drop > 0.0
        self._let_through: Any = SimpleNamespace(**dict.fromkeys(driving.BOUND_FOR_TAPER.names or (), 0.0))
        self._corridor = corridor
        self._approach = approach

    def wait_in_queue(self, driver: Traveller) -> Process:
        """Wait to pass the taper, which frees a place on the approach."""
        if self._judges_drop:
            now = self.env.now
            driver.trip.headway_share = driving.stay_on_mainline(
                self._corridor.links,
                conditions_at(self._corridor, now),
                self._let_through,
                now,
                driver.headway,
            )
        yield self.request()
        conditions = conditions_at(self._corridor, self.env.now)
        self.release_after(on_clock(driver.headway * driver.trip.headway_share * conditions.headway))
        if self._approach.storage:
            self._approach.storage.leave()


class WorkZone:
    """From the taper, past the closure if one is up, and on to the entrance ramp."""

    def __init__(
        self, env: simpy.Environment, corridor: Corridor, note_passage: Callable[[Any], None]
    ) -> None:
        """`note_passage` is told of each driver who enters while no closure is near."""
        self.env = env
        self._corridor = corridor
        self._note_passage = note_passage

    def drive(self, driver: Traveller) -> Process:
        now = self.env.now
        trip = driver.trip
        trip.closure_entry = now
        conditions = conditions_at(self._corridor, now)
        trip.unhindered_time = conditions.unhindered_time
        if conditions.no_closure_near:
            self._note_passage(driver)
        if conditions.closure_time:
            yield self.env.timeout(conditions.closure_time)
        trip.closure_exit = self.env.now
        if onward_time := conditions.onward_time + trip.stopping_loss:
            yield self.env.timeout(onward_time)

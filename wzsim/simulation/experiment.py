"""Replications of a scenario, on either engine."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wzsim.results import SERIES
from wzsim.road.arrays import Floats, Records, Road
from wzsim.road.build import build_road
from wzsim.road.costs import delay_dollars
from wzsim.scenario.model import Scenario
from wzsim.simulation.arrivals import RandomStreams, ReusedArrays, Traffic, draw_traffic
from wzsim.simulation.compiled import PLACE, drive_multilane, drive_two_lane
from wzsim.simulation.corridor import TRIP, Corridor, approach_places, build_corridor
from wzsim.simulation.driving import SEEN
from wzsim.simulation.queues import in_order, measure_queues
from wzsim.simulation.tally import TOTALS, tally, vehicle_hours
from wzsim.support.errors import InputError, check_choice, check_count

if TYPE_CHECKING:
    from wzsim.simulation.drivers import Driver

ARRIVALS = ("poisson", "even")
ENGINES = ("simpy", "compiled")
MAX_REPLICATIONS = 1_000_000


class Run(NamedTuple):
    """One replication of one schedule."""

    corridor: Corridor
    vehicles: Records
    trips: Records


@dataclass(frozen=True)
class Experiment:
    """All that replications share. Its methods are pure, so they can run anywhere and run again."""

    scenario: Scenario
    road: Road
    """Under the standard conventions, whichever the scenario names."""
    arrivals: str
    engine: str
    driver: "type[Driver] | None"
    seed: int

    def run(self, lengths: Floats, replication: int, reused: ReusedArrays) -> Run:
        """Every vehicle in so many steps as `lengths` has, and those after them that meet their queue."""
        traffic = self._traffic(reused, replication, len(lengths))
        while (
            run := self._drive(traffic, build_corridor(self.road, traffic.steps, lengths), 0, len(lengths))
        ) is None:
            traffic = self._traffic(reused, replication, 2 * len(traffic.steps))
        return run

    def tally(self, lengths: Floats, replications: Sequence[int]) -> tuple[Records, Records]:
        """Each replication's `TOTALS`, and its `SERIES` by step."""
        totals = np.zeros(len(replications), dtype=TOTALS)
        rows = np.zeros((len(replications), len(lengths)), dtype=SERIES)
        reused = ReusedArrays()
        for index, replication in enumerate(replications):
            corridor, vehicles, trips = self.run(lengths, replication, reused)
            tally(corridor, vehicles, trips, totals[index], rows[index])
            ordered = in_order(vehicles, trips) if self.driver else trips
            measure_queues(corridor, vehicles, ordered, self.road.stacked, totals[index], rows[index], reused)
        return totals, rows

    def road_user_costs(self, schedules: Sequence[Floats], replications: Sequence[int]) -> Floats:
        """Dollars by [schedule, replication], from only the vehicles that each schedule affects."""
        costs = np.zeros((len(schedules), len(replications)))
        spells, reused = [self._spells(lengths) for lengths in schedules], ReusedArrays()
        for column, replication in enumerate(replications):
            traffic = self._traffic(reused, replication, max(closed[-1][1] for closed in spells))
            for row, lengths in enumerate(schedules):
                while (hours := self._vehicle_hours(traffic, lengths, spells[row])) is None:
                    traffic = self._traffic(reused, replication, 2 * len(traffic.steps))
                costs[row, column] = delay_dollars(self.road.prices, *hours)
        return costs

    def _spells(self, lengths: Floats) -> list[tuple[int, int]]:
        """The stretches of steps with closures, parted by breaks long enough for drivers to forget."""
        closed = np.flatnonzero(~np.isnan(lengths))
        parts = np.split(closed, np.flatnonzero(np.diff(closed) * self.road.step > 2) + 1)
        return [(int(part[0]), int(part[-1]) + 1) for part in parts]

    def _vehicle_hours(
        self, traffic: Traffic, lengths: Floats, spells: list[tuple[int, int]]
    ) -> Floats | None:
        hours, done = np.zeros(3), 0
        entries, corridor = (
            traffic.vehicles["existing_entry"],
            build_corridor(self.road, traffic.steps, lengths),
        )
        for start, end in spells:
            first = max(done, bisect_left(entries, (start - 1e-5) * self.road.step) - 1)  # and the one ahead
            if (run := self._drive(traffic, corridor, first, end)) is None:
                return None
            hours, done = hours + vehicle_hours(run.vehicles, run.trips), first + len(run.trips)
        return hours

    def _traffic(self, reused: ReusedArrays, replication: int, steps: int) -> Traffic:
        margin = round(2 / self.road.step)
        return draw_traffic(
            self.scenario,
            self.road,
            self.arrivals,
            RandomStreams(self.seed, replication),
            steps + margin,
            reused,
        )

    def _drive(self, traffic: Traffic, corridor: Corridor, first: int, until: int) -> Run | None:
        """From vehicle `first` to step `until` and on to recovery. None if the traffic ends too soon."""
        vehicles, hours = traffic.vehicles[first:], until * self.road.step
        if self.engine == "simpy" and len(vehicles):
            from wzsim.simulation.drivers import Driver
            from wzsim.simulation.highway import Highway

            trips = Highway(corridor, traffic, vehicles, hours).drive(self.driver or Driver)
        else:
            trips = _compiled_trips(corridor, vehicles, hours, traffic.reused)
        if len(trips) == len(vehicles) > 0:
            last = max(trips["entry"].max(), vehicles[-1]["existing_entry"])
            if last > (len(traffic.steps) - 1) * self.road.step:
                return None
        return Run(corridor, vehicles[: len(trips)], trips)


def _compiled_trips(corridor: Corridor, vehicles: Records, until: float, reused: ReusedArrays) -> Records:
    trips = reused.array(TRIP, len(vehicles))
    if not len(vehicles):
        return trips
    if corridor.two_lane:
        return trips[: drive_two_lane(corridor, vehicles, until, trips)]
    places = np.full(2 * approach_places(corridor, len(vehicles)), -np.inf).view(PLACE)
    seen, ramp = np.zeros(1, dtype=SEEN)[0], np.full(corridor.links.ramp_storage, -np.inf)
    return trips[: drive_multilane(corridor, vehicles, until, trips, seen, places, ramp)]


def check_engine(engine: str, driver: "type[Driver] | None") -> None:
    check_choice("engine", engine, ENGINES)
    if driver is not None and engine != "simpy":
        raise InputError('The compiled engine knows only the built-in driver. Use engine="simpy".')


def build_experiment(
    scenario: Scenario, arrivals: str, engine: str, driver: "type[Driver] | None", seed: int
) -> Experiment:
    """An experiment, with its arguments checked."""
    check_choice("arrivals", arrivals, ARRIVALS)
    check_engine(engine, driver)
    check_count("seed", seed, 0, 2**63 - 1)
    road = build_road(scenario.model_copy(update={"conventions": "standard"}))
    return Experiment(scenario, road, arrivals, engine, driver, seed)

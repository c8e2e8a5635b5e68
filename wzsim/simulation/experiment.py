"""Replications of a scenario, on either engine."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wzsim.road.arrays import OPEN, Road, step_indices
from wzsim.road.build import DIRECTIONS, build_road, roads_by_direction, stage_roads
from wzsim.road.costs import combined, usage_of, user_dollars
from wzsim.scenario.checked import Scenario
from wzsim.scenario.derived import detour_names
from wzsim.schedule.work import Plan
from wzsim.simulation.agents.subclasses import check_driver, check_model
from wzsim.simulation.arrivals import ReusedArrays
from wzsim.simulation.arrivals.kinds import ArrivalKind, GivenArrivals, check_least_headway, kind_of
from wzsim.simulation.arrivals.streams import RandomStreams, Stream
from wzsim.simulation.arrivals.traffic import Arrivals
from wzsim.simulation.compiled.exits import drive_past_exits
from wzsim.simulation.compiled.one_queue import drive_one_queue
from wzsim.simulation.compiled.open_road import clear_of, flows_freely
from wzsim.simulation.compiled.spells import DrivenSpells, spells_of
from wzsim.simulation.compiled.two_lane import drive_two_lane
from wzsim.simulation.measures.queues import as_one_queue, in_order, measure_queues
from wzsim.simulation.measures.tally import add_to_totals, count_trips
from wzsim.simulation.rules.closed_road import CHOICE
from wzsim.simulation.rules.corridor import TRIP, Corridor, build_corridor, exits_of
from wzsim.simulation.rules.driving import BOUND_FOR_TAPER
from wzsim.simulation.rules.giving_up import has_patience
from wzsim.support.errors import InputError, check_choice, check_count
from wzsim.support.records import Floats, Record, Records
from wzsim.support.threads import Answer, Task, Threaded

if TYPE_CHECKING:
    from wzsim.simulation.agents.drivers import Driver
    from wzsim.simulation.agents.highway import Highway

ENGINES = ("simpy", "compiled")
MAX_REPLICATIONS = 1_000_000
STRETCH_VEHICLES = 1_500_000  # about how many are held in memory at once
MARGIN = 2  # hours of traffic that are drawn past a stretch, for its queue to clear in


class Run(NamedTuple):
    """One stretch of one replication of one schedule."""

    corridor: Corridor
    vehicles: Records
    trips: Records


class Stretch(NamedTuple):
    undriven: Records  # the vehicles before the run's, which only the open road has met
    run: Run


@dataclass(frozen=True)
class Experiment:
    """All that replications share. Its methods are pure, so they can run anywhere and run again."""

    scenario: Scenario
    road: Road
    """The road under the standard conventions, whichever the scenario names. See `legs_of` for a corridor."""
    arrivals: ArrivalKind
    engine: str
    driver: "type[Driver] | None"
    seed: int
    detours: tuple[str, ...]
    """The names of the road's routes."""
    marks_trucks: bool
    """Whether vehicles are told apart as cars and trucks, which takes time and seldom matters."""
    direction: str = "main"
    """The roadway that its methods drive."""
    model: "type[Highway] | None" = None
    """A user's own road. Set it through `with_model`."""

    @property
    def roadways(self) -> list["Experiment"]:
        """The whole road's experiment as one for each direction that can be held up."""
        if not len(self.road.opposing.steps):
            return [self]
        return [
            replace(self, road=road, direction=way, detours=tuple(detour_names(self.scenario, way)))
            for way, road in roads_by_direction(self.scenario, self.road).items()
        ]

    @property
    def is_random(self) -> bool:
        """Whether one replication can differ from another."""
        drivers = self.scenario.drivers
        varies = self.scenario.days_vary or self.scenario.variability.headway_cv
        steady = not varies and drivers.perception_sd == 0 and drivers.informed == 1
        return not (steady and self.arrivals.is_fixed and self.driver is None)

    def with_model(self, model: "type[Highway]") -> "Experiment":
        """The same on a user's own road. Naming the driver turns off the built-in shortcuts."""
        from wzsim.simulation.agents.drivers import Driver
        from wzsim.simulation.agents.highway import Highway

        check_model(model, Highway)
        if self.engine != "simpy":
            raise InputError('The compiled engine knows only the built-in model. Use engine="simpy".')
        return replace(self, model=model, driver=self.driver or Driver, marks_trucks=True)

    def for_pool(self, function: Callable[[Task], Answer]) -> Callable[[Task], Answer]:
        """A function that runs replications, marked for threads if this engine can use them."""
        return Threaded(function) if self.engine == "compiled" else function

    def mean_vehicles(self, steps: int) -> Floats:
        """How many come in each of the first so many steps, on the mean day."""
        flows = self.road.steps["demand"] + self.road.steps["opposing"]
        return flows[step_indices(self.road, steps)] * self.road.step

    def stretches(
        self,
        closed: Records,
        replication: int,
        reused: ReusedArrays,
        skips_open_road: bool,
        since: int,
        queue: Records,
    ) -> Iterator[Stretch]:
        """Every vehicle from step `since` to the end of `closed`, and those after them that meet their queue.

        They come a stretch at a time, behind the vehicles of an inherited `queue`, and each overwrites the
        last. A stretch goes on until the road has recovered and no closure is near, so that the next one owes
        nothing to it. With `skips_open_road`, the compiled engine may drive only the spells of closures.
        """
        traffic = self._traffic(reused, replication, len(closed), since)
        spells = spells_of(self.road, closed) if skips_open_road and self._flows_freely else []
        if len(queue):
            traffic.inherit(queue, self._corridor(traffic, closed).conditions)
            spells = spells and [(since, since + 1), *spells]
        ends = [end for end in self._stretch_ends(len(closed)) if end > since]
        return self._stretches(traffic, closed, spells, ends)

    def measure(
        self, run: Run, totals: Record, rows: Records, peaks: Records, takers: Floats, reused: ReusedArrays
    ) -> None:
        """Add a stretch to its replication's `TOTALS`, its `SERIES` and each step's `PEAKS`."""
        corridor, vehicles, trips = run
        may_overtake = self.driver or len(self.detours) > 1
        usage = count_trips(corridor, vehicles, trips, rows, peaks, takers)
        add_to_totals(totals, usage, trips, len(self.detours))
        stayed = ~trips["gave_up"] if usage.avoided_vehicles else slice(None)
        joined = vehicles[stayed]
        ordered = trips[stayed]
        if corridor.has_full_closure:
            ordered = as_one_queue(corridor, ordered)
        if may_overtake or corridor.has_full_closure:
            ordered = in_order(joined, ordered)
        measure_queues(corridor, joined, ordered, self.road.stacked, totals, rows, peaks, reused)

    def road_user_costs(
        self,
        schedules: Sequence[Records],
        replications: Sequence[int],
        watch: Callable[[int, int, Run], None] | None = None,
    ) -> Floats:
        """Dollars by [schedule, replication], from only the vehicles that each schedule affects.

        `watch` is shown each stretch of those vehicles, after its row and its column.
        """
        costs = np.zeros((len(schedules), len(replications)))
        spells = [spells_of(self.road, closed) for closed in schedules]
        if not any(spells):
            return costs
        reused = ReusedArrays()
        ends = self._stretch_ends(max(end for schedule in spells for _, end in schedule))
        as_bytes = [closed.tobytes() for closed in schedules]
        for column, replication in enumerate(replications):
            traffic = self._traffic(reused, replication, ends[-1])
            usages = [usage_of()] * len(schedules)
            done = [0] * len(schedules)
            for since, until in zip([0, *ends], ends, strict=False):
                needed = min(start for schedule in spells for start, end in schedule if end > since)
                traffic.forget(self._vehicle_ahead(traffic, needed))
                traffic.extend(until + self._margin)
                met = DrivenSpells(self.road, has_own_driver=self.driver is not None)
                for row, closed in enumerate(schedules):
                    corridor = None
                    for start, end in (spell for spell in spells[row] if since < spell[1] <= until):
                        first = max(done[row] - traffic.forgotten, self._vehicle_ahead(traffic, start))
                        if watch or not (driven := met.find(as_bytes[row], first, end)):
                            corridor = corridor or self._corridor(traffic, closed)
                            run = self._drive_to_recovery(traffic, corridor, closed, first, end)
                            corridor = run.corridor
                            driven = met.add(as_bytes[row], first, end, *run)
                            if watch:
                                watch(row, column, run)
                        usages[row] = combined(usages[row], driven.usage)
                        done[row] = traffic.forgotten + first + driven.vehicles
            costs[:, column] = [user_dollars(self.road.prices, usage) for usage in usages]
        return costs

    @property
    def _margin(self) -> int:
        return round(MARGIN / self.road.step)

    @cached_property
    def _exits(self) -> tuple[Records, Records]:
        return exits_of(self.road)

    @cached_property
    def _flows_freely(self) -> bool:
        headway_cv = self.scenario.variability.headway_cv
        return self.driver is None and flows_freely(self.road, self._exits[0], headway_cv)

    def _stretches(
        self, traffic: Arrivals, closed: Records, spells: list[tuple[int, int]], stretch_ends: list[int]
    ) -> Iterator[Stretch]:
        """A replication in stretches. Each of the `spells` ends one, and is all that is driven compiled."""
        corridor = self._corridor(traffic, closed)
        open_steps = np.flatnonzero(corridor.conditions["no_closure_near"][: len(closed)])
        pauses = np.append(open_steps, len(closed))
        must_end = set(pauses[pauses.searchsorted(stretch_ends)].tolist())
        since = traffic.drawn
        next_try = 0
        for until in sorted(must_end | {end for _, end in spells}):
            if until < next_try and until not in must_end:
                continue
            traffic.extend(until + self._margin)
            if traffic.forgotten and (traffic.vehicles["arrival"][:1] >= until * self.road.step).all():
                continue  # the last stretch's queue outlasted this one
            first = 0
            if spells and self.engine == "compiled":
                start = next((start for start, end in spells if end > since), until)
                first = clear_of(corridor, traffic.vehicles, min(start, until))
            run = self._drive_to_recovery(traffic, corridor, closed, first, until)
            corridor = run.corridor
            if until not in must_end and _meets_next_closure(run):
                next_try = 2 * until - since
                continue
            real = slice(0 if traffic.forgotten else traffic.stand_ins, None)
            yield Stretch(traffic.vehicles[:first], Run(corridor, run.vehicles[real], run.trips[real]))
            traffic.forget(first + len(run.trips))
            since = until

    def _stretch_ends(self, steps: int) -> list[int]:
        """Steps that part the first so many into stretches of equal traffic, which fit in memory."""
        passed = self.mean_vehicles(steps).cumsum()
        shares = np.linspace(0, passed[-1], int(passed[-1] / STRETCH_VEHICLES) + 2)[1:-1]
        return sorted({*(passed.searchsorted(shares) + 1).tolist(), steps})

    def _vehicle_ahead(self, traffic: Arrivals, step: int) -> int:
        """The last vehicle held that passes the taper before this step."""
        return max(0, bisect_left(traffic.vehicles["existing_entry"], (step - 1e-5) * self.road.step) - 1)

    def _corridor(self, traffic: Arrivals, closed: Records) -> Corridor:
        news_delay = self.scenario.drivers.news_delay / 60
        corridor = build_corridor(self.road, self._exits, traffic.steps, closed, news_delay)
        corridor.conditions["closed"][: traffic.draw.since] = False  # no detour is offered before a leg
        return corridor

    def _traffic(self, reused: ReusedArrays, replication: int, steps: int, since: int = 0) -> Arrivals:
        draw = RandomStreams(
            seed=self.seed, replication=replication, is_opposing=self.direction == "opposing", since=since
        )
        return Arrivals(
            self.scenario, self.road, self.arrivals, draw, steps + self._margin, reused, self.marks_trucks
        )

    def _drive_to_recovery(
        self, traffic: Arrivals, corridor: Corridor, closed: Records, first: int, until: int
    ) -> Run:
        """Drive a stretch, and again with twice the traffic each time that its queue outlasts that."""
        while (run := self._drive(traffic, corridor, first, until)) is None:
            since = int(traffic.vehicles[first]["arrival"] / self.road.step)
            traffic.extend(2 * traffic.drawn - since + self._margin)
            corridor = self._corridor(traffic, closed)
        return run

    def _drive(self, traffic: Arrivals, corridor: Corridor, first: int, until: int) -> Run | None:
        """From vehicle `first` to step `until` and on to recovery. None if the traffic ends too soon."""
        vehicles = traffic.vehicles[first:]
        hours = until * self.road.step
        if self.engine == "simpy" and len(vehicles):
            from wzsim.simulation.agents.drivers import Driver
            from wzsim.simulation.agents.highway import Highway, Inputs, run_trips

            driver = self.driver or Driver
            seed = int(traffic.draw.rng(Stream.DRIVERS).integers(2**32))
            inputs = Inputs(
                corridor=corridor,
                detours=self.detours,
                vehicles=vehicles,
                until=hours,
                driver=driver,
                has_own_rule=callable(driver.gives_up) and driver.gives_up is not Driver.gives_up,
                is_opposing=traffic.draw.is_opposing,
                seed=(seed + traffic.forgotten) % 2**32,  # each stretch has numbers of its own
            )
            trips = run_trips(self.model or Highway, inputs)
        else:
            trips = _compiled_trips(corridor, vehicles, hours, traffic.reused)
        if len(trips) == len(vehicles) > 0:
            last = max(trips["entry"].max(), vehicles[-1]["existing_entry"])
            if last > (traffic.drawn - 1) * self.road.step:
                return None
        return Run(corridor=corridor, vehicles=vehicles[: len(trips)], trips=trips)


def first_steps(plan: Plan, direction: str) -> dict[int, int]:
    """The step in which each closure starts that holds a direction up, by its number from 0."""
    spells = (spell for spell in plan.spells if spell.closure)
    return {
        number: spell.start * spell.road.stride
        for number, spell in enumerate(spells)
        if spell.road.roadways[DIRECTIONS.index(direction)].layouts["kind"][spell.layout, 0] != OPEN
    }


def _meets_next_closure(run: Run) -> bool:
    """Whether a ramp or the road's own queue holds a run's last vehicles until another closure is near."""
    if not len(run.trips):
        return False
    rate = run.corridor.steps_an_hour
    steps = slice(int(run.vehicles[-1]["arrival"] * rate), int(run.trips["entry"].max() * rate) + 1)
    return not run.corridor.conditions["no_closure_near"][steps].all()


def _compiled_trips(corridor: Corridor, vehicles: Records, until: float, reused: ReusedArrays) -> Records:
    trips = reused.array(TRIP, len(vehicles))
    if not len(vehicles):
        return trips
    if corridor.two_lane:
        return trips[: drive_two_lane(corridor, vehicles, until, trips)]
    choices = reused.array(CHOICE, 1 + len(vehicles) * has_patience(corridor.drivers))
    choices[0] = 0
    if len(corridor.routes):
        return trips[: drive_past_exits(corridor, vehicles, until, trips, choices)]
    taper = np.zeros(1, dtype=BOUND_FOR_TAPER)[0]
    return trips[: drive_one_queue(corridor, vehicles, until, trips, choices, taper)]


def check_engine(engine: str, driver: "type[Driver] | None") -> None:
    check_choice("engine", engine, ENGINES)
    if driver is not None and engine != "simpy":
        raise InputError('The compiled engine knows only the built-in driver. Use engine="simpy".')


def build_experiment(
    scenario: Scenario, arrivals: GivenArrivals, engine: str, driver: "type[Driver] | None", seed: int
) -> Experiment:
    """An experiment, with its arguments checked."""
    kind = kind_of(scenario, arrivals)
    check_engine(engine, driver)
    check_count("seed", seed, 0, 2**63 - 1)
    if driver is not None:
        from wzsim.simulation.agents.drivers import Driver

        check_driver(driver, Driver, scenario.two_lane)
    road = build_road(scenario)
    roads = stage_roads(scenario, road).values()
    if kind.name == "bunched":
        check_least_headway(scenario, roads or [road])
    return Experiment(
        scenario=scenario,
        road=road,
        arrivals=kind,
        engine=engine,
        driver=driver,
        seed=seed,
        detours=tuple(detour_names(scenario, "main")),
        marks_trucks=driver is not None or any(own.links.bars_trucks for own in roads),
    )

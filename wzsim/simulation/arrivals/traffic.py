"""A replication's vehicles and days, drawn a stretch at a time.

A profile's time is when a vehicle would reach the closure unhindered. With even arrivals, the trucks, the
informed drivers, the errors and the patiences are spread evenly too. Where days vary, a replication starts
with the queue that the 14 days before the horizon have left. Its vehicles all arrive at time zero, and
count in the first step's demand.
"""

import math

import numpy as np

from wzsim.road.arrays import Road, step_indices
from wzsim.scenario.checked import Scenario
from wzsim.simulation.arrivals.kinds import ArrivalKind
from wzsim.simulation.arrivals.own_function import hours_from
from wzsim.simulation.arrivals.streams import RandomStreams, Stream, Trait, lognormal_factors
from wzsim.simulation.arrivals.timing import Bunched, Listed, Spaced, Timing
from wzsim.simulation.arrivals.vehicles import INFORMED, MAX_VEHICLES, TRUCK, VEHICLE, ReusedArrays
from wzsim.simulation.rules.corridor import on_clock
from wzsim.simulation.rules.giving_up import RANKS
from wzsim.support.clock import DAY
from wzsim.support.errors import InputError
from wzsim.support.jit import compiled
from wzsim.support.records import Floats, Records

EARLIER_DAYS = 14  # before the horizon, over which the road's own queue builds where days vary
GOLDEN_RATIO = (math.sqrt(5) - 1) / 2  # the fractions of any run of its multiples are spread evenly


class _Direction:
    """One direction's vehicles. Each call goes on where the last one stopped."""

    def __init__(
        self, road: Road, timing: Timing, draw: RandomStreams, opposing: bool, headway_cv: float
    ) -> None:
        self._road = road
        self._timing = timing
        self._headways = (
            draw.rng(Stream.OPPOSING_HEADWAYS if opposing else Stream.HEADWAYS) if headway_cv else None
        )
        self._headway_cv = headway_cv
        self._free = 0.0
        self._unused_headways = np.empty(0)

    def room(self, first: int, flows: Floats) -> int:
        """More vehicles than the steps from `first` on will bring."""
        return max(len(self._unused_headways), self._timing.room(first, flows))

    def arrive(self, first: int, flows: Floats, vehicles: Records) -> int:
        """Fill in the vehicles of the steps from `first` on, and return their number."""
        headways = np.empty(0)
        if self._headways:
            fresh = lognormal_factors(
                self._headways, self._headway_cv, len(vehicles) - len(self._unused_headways)
            )
            headways = np.append(self._unused_headways, fresh)
        count = self._timing.arrive(first, flows, vehicles)
        self._free = _queue_on_open_road(self._road.links.capacity, headways, self._free, vehicles[:count])
        self._unused_headways = headways[count:].copy()
        return count


class Arrivals:
    """A replication's traffic, of which only a stretch is held at once, so that a year fits in memory."""

    def __init__(
        self,
        scenario: Scenario,
        road: Road,
        kind: ArrivalKind,
        draw: RandomStreams,
        length: int,
        reused: ReusedArrays,
        marks_trucks: bool,
    ) -> None:
        """`length` is the number of steps that will probably be needed."""
        self._scenario = scenario
        self._road = road
        self.draw = draw
        self.reused = reused
        self.steps = self._days(length)
        """The road's steps in the order of time, with each day's demand and work zone capacity."""
        self.vehicles: Records = np.empty(0, dtype=VEHICLE)
        """The vehicles that are held, in the order of their arrival."""
        self.stand_ins = 0
        """How many of the first vehicles only hold an inherited queue back."""
        self.forgotten = 0
        """How many vehicles came before those that are held."""
        self.drawn = draw.since
        """The step up to which vehicles have been drawn."""
        is_even = kind.is_fixed
        has_queue = (scenario.days_vary or draw.since) and not road.two_lane
        queue = self._own_queue() if has_queue else 0.0
        self._directions = [
            _Direction(
                road, self._timing(kind, opposing, queue), draw, opposing, scenario.variability.headway_cv
            )
            for opposing in (False, True)[: 1 + road.two_lane]
        ]
        self._informed = Trait(draw, Stream.INFORMED, math.sqrt(2) if is_even else None)
        self._errors = Trait(draw, Stream.ERRORS, math.sqrt(3) if is_even else None)
        is_drawn = scenario.drivers.patience and not is_even
        self._patience = draw.rng(Stream.PATIENCE) if is_drawn else None
        self._truck_share = road.links.truck_share if marks_trucks else 0.0
        self._trucks = draw.rng(Stream.TRUCKS) if self._truck_share and not is_even else None

    def inherit(self, queue: Records, conditions: Records) -> None:
        """Begin with the vehicles that were queuing on another road, as if they had queued on this one.

        They come earlier, behind enough stand-ins to keep the taper busy until now, so that those who fit on
        the approach are past the exits. Their wait behind each other counts as usual, so none gives up.
        """
        links = self._road.links
        now = conditions[self.drawn]
        spare = links.capacity - now["capacity"]
        needed = len(queue) * now["capacity"] / spare if spare > 0 else 0
        count = int(min(needed, links.storage, now["capacity"], now["capacity_before"]))  # an hour's at most
        times = np.arange(len(conditions)) * self._road.step
        comes = on_clock(np.interp(now["capacity_before"] - count, conditions["capacity_before"], times))
        self.vehicles = vehicles = np.concatenate([queue[:1].repeat(count), queue])
        headways = vehicles["headway"]
        headways[:count] = 1.0
        vehicles["arrival"] = comes
        vehicles["existing_entry"] = comes + (headways.cumsum() - headways) / links.capacity
        self.stand_ins = count

    def forget(self, count: int) -> None:
        """Let go of the first so many vehicles that are held."""
        self.vehicles = self.vehicles[count:]
        self.forgotten += count

    def extend(self, until: int) -> None:
        """Draw the vehicles that come before this step. Earlier views of `vehicles` are overwritten."""
        if until <= self.drawn:
            return
        if until > len(self.steps):
            self.steps = self._days(until)
        steps = self.steps[self.drawn : until]
        held = self.vehicles
        drivers = self._scenario.drivers
        flows = [steps[name] for name in ("demand", "opposing")[: len(self._directions)]]
        rooms = [
            direction.room(self.drawn, flow) for direction, flow in zip(self._directions, flows, strict=True)
        ]
        if (size := len(held) + sum(rooms)) > MAX_VEHICLES:
            raise InputError(
                f"The simulation would have to follow over {MAX_VEHICLES:,} vehicles without an hour free of "
                "closures and their queues. Simulate a shorter closure, or price this one with evaluate."
            )
        vehicles = self.reused.array(VEHICLE, size)
        count = len(held)
        vehicles[:count].view(np.uint8)[:] = held.view(np.uint8)  # numpy copies records field by field
        for opposing, (direction, flow, room) in enumerate(zip(self._directions, flows, rooms, strict=True)):
            added = direction.arrive(self.drawn, flow, vehicles[count : count + room])
            if opposing:
                vehicles["opposing"][count : count + added] = True
            count += added
        fresh = vehicles[len(held) : count]
        if self._road.two_lane:
            fresh[:] = fresh.take(np.argsort(fresh["arrival"], kind="stable"))
        first = self.forgotten + len(held)
        if drivers.informed < 1:
            fresh["traits"] = self._informed.shares(first, len(fresh)) < drivers.informed
        if self._truck_share:
            fresh["traits"][self._are_trucks(first, len(fresh))] |= TRUCK
        if drivers.perception_sd > 0:
            fresh["error"] = self._errors.normal(first, len(fresh), drivers.perception_sd)
        if drivers.patience:
            fresh["patience_rank"] = self._patience_shares(first, len(fresh)) * RANKS
        self.vehicles = vehicles[:count]
        self.drawn = until

    def _timing(self, kind: ArrivalKind, opposing: bool, queue: float) -> Timing:
        """One direction's timing, behind a `queue` of vehicles that come at the very start."""
        step = self._road.step
        gaps = self.draw.rng(Stream.OPPOSING_GAPS if opposing else Stream.GAPS)
        if kind.name == "bunched":
            return Bunched(step, gaps, self._scenario.variability, queue)
        if kind.name in ("even", "poisson"):
            return Spaced(step, gaps, kind.name == "even", queue)
        horizon = self._scenario.project.intervals * self._road.stride
        flows = self._days(horizon)["opposing" if opposing else "demand"]
        even = Spaced(step, gaps, is_even=True)
        hours = even.all_hours(flows)
        if kind.function:
            hours = hours_from(kind.function, kind.label, gaps, hours, horizon * step)
        elif kind.measured:
            hours = kind.measured.in_place_of(
                hours, "opposing" if opposing or self.draw.is_opposing else "main"
            )
        start = self.drawn * step
        hours = np.append(np.full(round(queue), start), hours[hours.searchsorted(start) :])
        return Listed(step, hours, horizon, later=even)

    def _are_trucks(self, first: int, count: int) -> Records:
        """Which of so many vehicles are trucks. With even arrivals, they are evenly spaced."""
        if self._trucks:
            return self._trucks.random(count) < self._truck_share
        return np.diff(np.floor(np.arange(first, first + count + 1) * self._truck_share + 0.5)) > 0

    def _patience_shares(self, first: int, count: int) -> Floats:
        """From 0 for the least patience to 1 for the most. With even arrivals they are spread evenly too."""
        if self._patience:
            return self._patience.random(count)
        return (np.arange(first, first + count) * GOLDEN_RATIO + 0.5) % 1.0

    def _own_queue(self) -> float:
        """The vehicles that queue on the open road as this traffic begins."""
        before_horizon = self._own_queue_at_start() if self._scenario.days_vary else 0.0
        excess = (self.steps["demand"][: self.drawn] - self._road.links.capacity) * self._road.step
        return max(0.0, float(np.append(excess[::-1], before_horizon).cumsum().max()))

    def _own_queue_at_start(self) -> float:
        """What the days before the horizon, and its first day's earlier hours, leave on the open road."""
        road = self._road
        demand_cv = self._scenario.variability.demand_cv
        minutes = round(road.step * 60)
        steps_back = np.arange(1, EARLIER_DAYS * DAY // minutes + 1)
        days_back = -((self._scenario.clock.minute - steps_back * minutes) // DAY)
        first_day = self.draw.factors(Stream.DEMAND, demand_cv, 1)
        busier = np.append(first_day, self.draw.factors(Stream.EARLIER_DEMAND, demand_cv, EARLIER_DAYS))
        demand = road.steps["demand"][road.repeat_from :].take(-steps_back, mode="wrap") * busier[days_back]
        return max(0.0, float(np.cumsum(demand - road.links.capacity).max()) * road.step)

    def _days(self, length: int) -> Records:
        road = self._road
        variability = self._scenario.variability
        steps = road.steps.take(step_indices(road, length))
        if not self._scenario.days_vary:
            return steps
        days = (self._scenario.clock.minute + np.arange(length) * round(road.step * 60)) // DAY
        busier = self.draw.factors(Stream.DEMAND, variability.demand_cv, days[-1] + 1)[days]
        roomier = self.draw.factors(Stream.CAPACITY, variability.capacity_cv, days[-1] + 1)[days]
        steps["demand"] *= busier
        steps["opposing"] *= busier
        steps["capacity"] *= roomier
        return steps


@compiled
def _queue_on_open_road(capacity: float, headways: Floats, free: float, vehicles: Records) -> float:
    """Fill in the vehicles that have arrived. `headways` is empty if they do not vary.

    `free` is when the open road can take the first of them. Returns the same for the one after the last.
    """
    headway = 1.0 / capacity
    usual_headway = on_clock(headway)
    for index in range(len(vehicles)):
        vehicle = vehicles[index]
        vehicle.arrival = arrival = on_clock(vehicle.arrival)
        vehicle.existing_entry = entry = max(arrival, free)
        vehicle.headway = 1.0
        free = entry + usual_headway
        if len(headways):
            vehicle.headway = headways[index]
            free = entry + on_clock(vehicle.headway * headway)
        vehicle.error = 0.0
        vehicle.traits = INFORMED
        vehicle.opposing = False
        vehicle.patience_rank = 0
    return free

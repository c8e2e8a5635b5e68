"""One replication's traffic: when each vehicle comes, and what kind of day it is.

Random numbers belong to the seed, the replication and the vehicle, never to the schedule, so any two
schedules meet the same traffic. It is the same whether it is drawn at once or a stretch at a time.
"""

import math
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Annotated

import numpy as np

from wzsim.road.arrays import Road, step_indices
from wzsim.scenario.checked import Scenario
from wzsim.simulation.rules.corridor import on_clock
from wzsim.simulation.rules.giving_up import RANKS
from wzsim.support.clock import DAY
from wzsim.support.errors import InputError
from wzsim.support.jit import compiled
from wzsim.support.records import Floats, Record, Records, dtype_of
from wzsim.support.unsigned import unsigned

MAX_VEHICLES = 20_000_000  # held in memory at once
EARLIER_DAYS = 14  # before the horizon, over which the road's own queue builds where days vary
GOLDEN_RATIO = (math.sqrt(5) - 1) / 2  # the fractions of any run of its multiples are spread evenly
INFORMED = 1  # the bits of a vehicle's `traits`
TRUCK = 2


class Vehicle(Record):
    arrival: float  # when it would reach the closure unhindered
    headway: float  # as a multiple of the mean
    existing_entry: float  # when it would pass that place with no closure
    error: Annotated[float, "f4"]  # minutes by which its driver overrates every detour's time
    traits: Annotated[int, "u1"]
    opposing: bool  # whether it drives the other way, on a two-lane road
    patience_rank: Annotated[
        int, "u2"
    ]  # among `RANKS`; two bytes keep the record at 32, which is quick to read


VEHICLE = dtype_of(Vehicle)


class Stream(IntEnum):
    GAPS, HEADWAYS, INFORMED, ERRORS, DEMAND, CAPACITY, DRIVERS, OPPOSING_GAPS, OPPOSING_HEADWAYS = range(9)
    PATIENCE = 9
    EARLIER_DEMAND = 10
    TRUCKS = 11


DAILY = (Stream.DEMAND, Stream.CAPACITY, Stream.EARLIER_DEMAND)  # alike on every roadway and segment


@dataclass(frozen=True)
class RandomStreams:
    """Names one replication's random numbers."""

    seed: int
    replication: int
    is_opposing: bool = False
    """Whether they are for the opposing roadway of a multilane road."""
    since: int = 0
    """The step at which their traffic begins. Each leg of a corridor has vehicles of its own."""

    def rng(self, stream: Stream) -> np.random.Generator:
        roadway = (1,) if self.is_opposing and stream not in DAILY else ()
        leg = (2, self.since) if self.since and stream not in DAILY else ()
        key = (self.replication, stream, *roadway, *leg)
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))

    def factors(self, stream: Stream, variation: float, size: int) -> Floats:
        """A stream's first `_factors`. Seeding is slow, so one that does not vary goes without."""
        return _factors(self.rng(stream), variation, size) if variation else np.ones(size)


def _factors(rng: np.random.Generator, variation: float, size: int) -> Floats:
    """Lognormal factors of mean 1 with this coefficient of variation."""
    variance = math.log1p(variation**2)
    return rng.lognormal(-variance / 2, math.sqrt(variance), size)


class ReusedArrays:
    """Arrays that one replication after another reuses. Fresh memory costs more than the arithmetic."""

    def __init__(self) -> None:
        self._arrays: dict[np.dtype, Records] = {}

    def array(self, dtype: np.dtype, size: int) -> Records:
        """An array of this type, which the next call for the type overwrites."""
        if dtype not in self._arrays or len(self._arrays[dtype]) < size:
            self._arrays[dtype] = np.empty(size + size // 8, dtype=dtype)
        return self._arrays[dtype][:size]


class _Trait:
    """A way in which drivers differ. It is drawn at random, or with a `stride` spread evenly among them.

    A stride is irrational, and each trait has its own, so that no two traits fall into step.
    """

    def __init__(self, draw: RandomStreams, stream: Stream, stride: float | None) -> None:
        self._draw = draw
        self._stream = stream
        self._stride = stride

    @cached_property
    def _rng(self) -> np.random.Generator:
        return self._draw.rng(self._stream)

    @cached_property
    def _phase(self) -> float:
        return self._rng.random()

    def shares(self, first: int, count: int) -> Floats:
        """From 0 to 1, for so many vehicles from the `first`."""
        if self._stride is None:
            return self._rng.random(count)
        return (np.arange(first, first + count) * self._stride + self._phase) % 1.0

    def normal(self, first: int, count: int, sd: float) -> Floats:
        if self._stride is None:
            return self._rng.normal(0, sd, count)
        from scipy.special import ndtri

        return sd * ndtri(self.shares(first, count).clip(min=1e-12))


class _Direction:
    """One direction's vehicles. Each call goes on where the last one stopped."""

    def __init__(
        self, road: Road, draw: RandomStreams, opposing: bool, is_even: bool, headway_cv: float
    ) -> None:
        self._road = road
        self._is_even = is_even
        self._gaps = draw.rng(Stream.OPPOSING_GAPS if opposing else Stream.GAPS)
        self._headways = (
            draw.rng(Stream.OPPOSING_HEADWAYS if opposing else Stream.HEADWAYS) if headway_cv else None
        )
        self._headway_cv = headway_cv
        self._ahead = 0.5 if is_even else self._gaps.standard_exponential()
        self._free = 0.0
        self._unused_headways = np.empty(0)

    def start_behind(self, queue: float) -> None:
        """So many vehicles come at the very start, before all others."""
        self._ahead -= queue

    def room(self, flows: Floats) -> int:
        """More vehicles than these flows will bring."""
        mean = float(flows.sum() * self._road.step) + max(0.0, -self._ahead)
        return max(len(self._unused_headways), int(mean + 10 * math.sqrt(mean) + 50))

    def arrive(self, first: int, flows: Floats, vehicles: Records) -> int:
        """Fill in the vehicles of the steps from `first` on, and return their number."""
        headways = np.empty(0)
        if self._headways:
            fresh = _factors(self._headways, self._headway_cv, len(vehicles) - len(self._unused_headways))
            headways = np.append(self._unused_headways, fresh)
        count, self._ahead = _arrive(
            self._road.step, first, flows.copy(), self._gaps, self._is_even, self._ahead, vehicles
        )
        self._free = _queue_on_open_road(self._road.links.capacity, headways, self._free, vehicles[:count])
        self._unused_headways = headways[count:].copy()
        return count


class Arrivals:
    """A replication's traffic, of which only a stretch is held at once, so that a year fits in memory."""

    def __init__(
        self,
        scenario: Scenario,
        road: Road,
        arrivals: str,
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
        is_even = arrivals == "even"
        self._directions = [
            _Direction(road, draw, opposing, is_even, scenario.variability.headway_cv)
            for opposing in (False, True)[: 1 + road.two_lane]
        ]
        if (scenario.days_vary or draw.since) and not road.two_lane:
            self._directions[0].start_behind(self._own_queue())
        self._informed = _Trait(draw, Stream.INFORMED, math.sqrt(2) if is_even else None)
        self._errors = _Trait(draw, Stream.ERRORS, math.sqrt(3) if is_even else None)
        is_drawn = scenario.drivers.patience and arrivals == "poisson"
        self._patience = draw.rng(Stream.PATIENCE) if is_drawn else None
        self._truck_share = road.links.truck_share if marks_trucks else 0.0
        self._trucks = draw.rng(Stream.TRUCKS) if self._truck_share and arrivals == "poisson" else None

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
        rooms = [direction.room(flow) for direction, flow in zip(self._directions, flows, strict=True)]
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
def _arrive(
    step: float,
    first: int,
    flows: Floats,
    gaps: np.random.Generator,
    is_even: bool,
    ahead: float,
    vehicles: Records,
) -> tuple[int, float]:
    """Stretch gaps of mean 1 to each step's demand. Returns the number of vehicles, and the new `ahead`.

    `ahead` is what is left of the gap before the next vehicle. Each gap is a call, which is slow beside
    other work, so all else is left to `_queue_on_open_road`.
    """
    count = 0
    for index in range(len(flows)):
        demand = flows[index]
        start = (first + index) * step
        expected = demand * step
        while ahead < expected and count < len(vehicles):
            vehicles[unsigned(count)].arrival = start + (ahead / demand if ahead > 0.0 else 0.0)
            ahead += 1.0 if is_even else gaps.standard_exponential()
            count += 1
        ahead = max(0.0, ahead - expected)
    return count, ahead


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

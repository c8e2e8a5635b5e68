"""One replication's traffic: when each vehicle comes, and what kind of day it is.

Random numbers belong to the seed, the replication and the vehicle, never to the schedule, so any two
schedules meet the same traffic. Drawing a longer stretch of time leaves the earlier part as it was.
"""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from wzsim.road.arrays import Floats, Records, Road, step_indices
from wzsim.scenario.model import Scenario
from wzsim.simulation.corridor import on_clock
from wzsim.support.clock import DAY
from wzsim.support.errors import InputError
from wzsim.support.jit import compiled

MAX_VEHICLES = 20_000_000  # in one replication

VEHICLE = np.dtype(
    [
        ("arrival", "f8"),  # when it would reach the closure unhindered
        ("headway", "f8"),  # as a multiple of the mean
        ("existing_entry", "f8"),  # when it would pass that place with no closure
        ("error", "f4"),  # minutes by which its driver overrates the detour's time
        ("informed", "?"),
        ("opposing", "?"),  # whether it drives the other way, on a two-lane road
    ],
    align=True,
)


class Stream(IntEnum):
    GAPS, HEADWAYS, INFORMED, ERRORS, DEMAND, CAPACITY, DRIVERS, OPPOSING_GAPS, OPPOSING_HEADWAYS = range(9)


@dataclass(frozen=True)
class RandomStreams:
    """Names one replication's random numbers."""

    seed: int
    replication: int

    def rng(self, stream: Stream) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(self.replication, stream)))

    def factors(self, stream: Stream, variation: float, size: int) -> Floats:
        """Lognormal factors of mean 1 with this coefficient of variation."""
        if variation == 0:
            return np.ones(size)
        variance = math.log1p(variation**2)
        return self.rng(stream).lognormal(-variance / 2, math.sqrt(variance), size)


class ReusedArrays:
    """Arrays that one replication after another reuses. Fresh memory costs more than the arithmetic."""

    def __init__(self) -> None:
        self._arrays: dict[np.dtype, Records] = {}

    def array(self, dtype: np.dtype, size: int) -> Records:
        """An array of this type, which the next call for the type overwrites."""
        if dtype not in self._arrays or len(self._arrays[dtype]) < size:
            self._arrays[dtype] = np.empty(size + size // 8, dtype=dtype)
        return self._arrays[dtype][:size]


@dataclass(frozen=True)
class Traffic:
    draw: RandomStreams
    steps: Records
    """The road's steps in the order of time, with each day's demand and work zone capacity."""
    vehicles: Records
    reused: ReusedArrays


def draw_traffic(
    scenario: Scenario, road: Road, arrivals: str, draw: RandomStreams, length: int, reused: ReusedArrays
) -> Traffic:
    """The traffic of the first so many steps."""
    variability, drivers = scenario.variability, scenario.drivers
    steps = road.steps.take(step_indices(road, length))
    days = (scenario.clock.minute + np.arange(length) * round(road.step * 60)) // DAY
    busier = draw.factors(Stream.DEMAND, variability.demand_cv, days[-1] + 1)[days]
    steps["demand"] *= busier
    steps["opposing"] *= busier
    steps["capacity"] *= draw.factors(Stream.CAPACITY, variability.capacity_cv, days[-1] + 1)[days]
    steps["capacity"] = steps["capacity"].clip(max=road.links.capacity)
    expected = float((steps["demand"].sum() + steps["opposing"].sum()) * road.step)
    if expected > MAX_VEHICLES:
        raise InputError(
            f"A replication would hold {expected:,.0f} vehicles, over the limit of {MAX_VEHICLES:,}. "
            "Shorten project.max_duration."
        )

    def one_way(flows: Floats, gap_stream: Stream, headway_stream: Stream, arrays: ReusedArrays) -> Records:
        mean = float(flows.sum() * road.step)
        size = int(mean + 10 * math.sqrt(mean) + 50)
        gaps, drawn = arrays.array(np.dtype(float), size), arrays.array(VEHICLE, size)
        if arrivals == "poisson":
            draw.rng(gap_stream).standard_exponential(out=gaps)
        else:
            gaps[0], gaps[1:] = 0.5, 1.0
        headways = draw.factors(headway_stream, variability.headway_cv, size if variability.headway_cv else 1)
        return drawn[: _arrive(road, flows, gaps, headways, drawn)]

    vehicles = one_way(steps["demand"].copy(), Stream.GAPS, Stream.HEADWAYS, reused)
    if road.two_lane:
        others = one_way(
            steps["opposing"].copy(), Stream.OPPOSING_GAPS, Stream.OPPOSING_HEADWAYS, ReusedArrays()
        )
        others["opposing"] = True
        both = np.concatenate([vehicles, others], dtype=VEHICLE)
        vehicles = both.take(np.argsort(both["arrival"], kind="stable"))
    if drivers.informed < 1:
        vehicles["informed"] = draw.rng(Stream.INFORMED).random(len(vehicles)) < drivers.informed
    if drivers.perception_sd > 0:
        vehicles["error"] = draw.rng(Stream.ERRORS).normal(0, drivers.perception_sd, len(vehicles))
    return Traffic(draw, steps, vehicles, reused)


@compiled
def _arrive(road: Road, flows: Floats, gaps: Floats, headways: Floats, vehicles: Records) -> int:
    """Stretch gaps of mean 1 to each step's demand, and queue the vehicles on the open road."""
    count, ahead, free, headway = 0, gaps[0], 0.0, 1.0 / road.links.capacity
    for index in range(len(flows)):
        demand = flows[index]
        while ahead < demand * road.step and count + 1 < len(gaps):
            vehicle = vehicles[count]
            vehicle.arrival = on_clock(index * road.step + ahead / demand)
            vehicle.headway = headways[min(count, len(headways) - 1)]
            vehicle.error, vehicle.informed, vehicle.opposing = 0.0, True, False
            vehicle.existing_entry = max(vehicle.arrival, free)
            free = vehicle.existing_entry + on_clock(vehicle.headway * headway)
            count += 1
            ahead += gaps[count]
        ahead = max(0.0, ahead - demand * road.step)
    return count

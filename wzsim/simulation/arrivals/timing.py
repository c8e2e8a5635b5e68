"""The hours at which one direction's vehicles come. Each call goes on where the last one stopped."""

import math
from typing import Protocol

import numpy as np

from wzsim.scenario.keys.drivers import Variability
from wzsim.simulation.arrivals.vehicles import MAX_VEHICLES, VEHICLE
from wzsim.support.errors import InputError
from wzsim.support.jit import compiled
from wzsim.support.messages import say
from wzsim.support.records import Floats, Records
from wzsim.support.unsigned import unsigned

FULLEST = 0.999  # the share of its time that least headways may fill, on a day too busy for them


class Timing(Protocol):
    def room(self, first: int, flows: Floats) -> int:
        """More vehicles than the steps from `first` on will bring, with these flows."""

    def arrive(self, first: int, flows: Floats, vehicles: Records) -> int:
        """Fill in the `arrival` of the vehicles of those steps, and return their number."""


class Spaced:
    """Even arrivals or Poisson's, behind a `queue` of vehicles that come at the very start."""

    def __init__(self, step: float, gaps: np.random.Generator, is_even: bool, queue: float = 0.0) -> None:
        self._step = step
        self._gaps = gaps
        self._is_even = is_even
        self._ahead = (0.5 if is_even else gaps.standard_exponential()) - queue

    def room(self, first: int, flows: Floats) -> int:
        mean = float(flows.sum() * self._step) + max(0.0, -self._ahead)
        return int(mean + 10 * math.sqrt(mean) + 50)

    def arrive(self, first: int, flows: Floats, vehicles: Records) -> int:
        count, self._ahead = _arrive(
            self._step, first, flows.copy(), self._gaps, self._is_even, self._ahead, vehicles
        )
        return count

    def all_hours(self, flows: Floats) -> Floats:
        """The arrivals of the first steps, all at once."""
        if (room := self.room(0, flows)) > MAX_VEHICLES:
            raise InputError(
                say(
                    "Arrivals from a file or a function are held for the whole horizon, which has over {:,} "
                    "vehicles. Give a shorter `project.max_duration`.",
                    MAX_VEHICLES,
                )
            )
        vehicles = np.empty(room, dtype=VEHICLE)
        return vehicles["arrival"][: self.arrive(0, flows, vehicles)].copy()


class Bunched:
    """Cowan's M3: a share follow at the least headway, and the rest at that plus an exponential gap."""

    def __init__(
        self, step: float, gaps: np.random.Generator, variability: Variability, queue: float
    ) -> None:
        self._step = step
        self._gaps = gaps
        self._share = variability.bunched_share
        self._least = variability.min_headway / 3600
        self._queue = round(queue)
        self._ahead = gaps.standard_exponential() / (1 - self._share)
        self._following = math.nan

    def room(self, first: int, flows: Floats) -> int:
        mean = float(flows.sum() * self._step)
        platoon = 1 / (1 - self._share)
        return self._queue + int(mean + 10 * math.sqrt(2 * platoon * mean) + 50 * platoon)

    def arrive(self, first: int, flows: Floats, vehicles: Records) -> int:
        if math.isnan(self._following):  # the traffic begins at any point of a headway, as if long under way
            is_within_least = self._least and self._gaps.random() < self._least * flows[0]
            self._following = self._least * self._gaps.random() if is_within_least else 0.0
            if is_within_least and self._gaps.random() < self._share:
                self._ahead = 0.0
        queue, self._queue = self._queue, 0
        vehicles["arrival"][:queue] = first * self._step
        count, self._following, self._ahead = _arrive_bunched(
            self._step,
            first,
            flows.copy(),
            self._gaps,
            (self._share, self._least),
            (self._following, self._ahead),
            vehicles[queue:],
        )
        return queue + count


class Listed:
    """Arrivals at given `hours`. From step `horizon` on, those of `later` join them."""

    def __init__(self, step: float, hours: Floats, horizon: int, later: Spaced) -> None:
        self._step = step
        self._hours = hours
        self._horizon = horizon
        self._later = later

    def room(self, first: int, flows: Floats) -> int:
        return len(self._next_hours(first, flows)) + self._later.room(*self._past_horizon(first, flows))

    def arrive(self, first: int, flows: Floats, vehicles: Records) -> int:
        hours = self._next_hours(first, flows)
        self._hours = self._hours[len(hours) :]
        vehicles["arrival"][: len(hours)] = hours
        count = len(hours) + self._later.arrive(*self._past_horizon(first, flows), vehicles[len(hours) :])
        vehicles["arrival"][hours.searchsorted(self._horizon * self._step) : count].sort()
        return count

    def _next_hours(self, first: int, flows: Floats) -> Floats:
        return self._hours[: self._hours.searchsorted((first + len(flows)) * self._step)]

    def _past_horizon(self, first: int, flows: Floats) -> tuple[int, Floats]:
        start = max(first, self._horizon)
        return start, flows[start - first :]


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
def _arrive_bunched(
    step: float,
    first: int,
    flows: Floats,
    gaps: np.random.Generator,
    bunching: tuple[float, float],
    left: tuple[float, float],
    vehicles: Records,
) -> tuple[int, float, float]:
    """Like `_arrive`, with a least headway before each gap. `bunching` is the share, and that in hours.

    `left` is what remains of the least headway and of the gap. Both are returned, after the count.
    """
    share, least = bunching
    following, ahead = left
    bunched_below = -math.log1p(-share)  # that share of exponential draws are, and the excess is one again
    count = 0
    for index in range(len(flows)):
        demand = flows[index]
        if demand <= 0.0:
            continue
        headway = min(least, FULLEST / demand)
        rate = demand / (1.0 - demand * headway)  # at which gaps of mean 1 pass, so that the flow is kept
        now = 0.0
        while now + following + ahead / rate < step and count < len(vehicles):
            now += following + ahead / rate
            vehicles[unsigned(count)].arrival = (first + index) * step + now
            following = headway
            ahead = max(0.0, gaps.standard_exponential() - bunched_below) / (1.0 - share)
            count += 1
        ahead = max(0.0, ahead - max(0.0, step - now - following) * rate)
        following = max(0.0, following - (step - now))
    return count, following, ahead

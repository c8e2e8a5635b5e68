"""Positions behind one bottleneck, by kinematic waves on a triangular diagram (Newell 1993)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from wzsim.road.arrays import Floats

NO_WAIT = 1e-6  # hours: anything shorter is rounding
MOST_BENDS = 24


@dataclass(frozen=True)
class VehicleQueue:
    """Vehicles that pass one point in order. Times are hours.

    Vehicle i leaves the place n spacings before the point at

        max(free[i], held[i - n]) + slot[i] - n * spacing / speed

    so it drives at the free speed until the wave from a vehicle that was held up ahead reaches it.
    """

    slot: Floats
    """The time that the open road needs to pass all the vehicles ahead."""
    free: Floats
    """When the vehicle would pass if only the open road's capacity hindered it, less its slot."""
    held: Floats
    """When it did pass, less its slot."""
    spacing: float
    """The road that one stopped vehicle takes, over all lanes."""
    speed: float
    stops: bool
    """Whether vehicles stand still, as at a flagger, or creep forward, as at a merge."""

    @classmethod
    def of(
        cls, due: Floats, passed: Floats, headways: Floats, spacing: float, speed: float, stops: bool = False
    ) -> Self:
        """From when each vehicle was due at the point, when it passed, and its headway on the open road."""
        passed = np.sort(passed)  # a subclass of `Driver` may overtake, which leaves the queue the same
        slot = np.append(0.0, np.cumsum(np.clip(np.diff(passed), 0.0, headways[:-1])))[: len(passed)]
        free = np.maximum.accumulate(due - slot)
        held = np.maximum.accumulate(passed - slot)
        return cls(slot=slot, free=free, held=held, spacing=spacing, speed=speed, stops=stops)

    @property
    def passed(self) -> Floats:
        return self.held + self.slot

    @cached_property
    def places(self) -> NDArray[np.intp]:
        """How many places each vehicle went through in the queue. It is 0 for one that did not wait."""
        leaders = np.searchsorted(self.held, self.free + NO_WAIT)
        return np.maximum(0, np.arange(len(leaders)) + 1 - leaders)

    def leaving(self, distance: float) -> Floats:
        """When each vehicle left the point so far upstream."""
        leaders = np.arange(len(self.held)) - round(distance / self.spacing)
        held = np.where(leaders >= 0, self.held[np.maximum(0, leaders)], -np.inf)
        return np.maximum(self.free, held) + self.slot - distance / self.speed

    def joining(self) -> tuple[Floats, Floats, Floats]:
        """When each vehicle joined the queue, when it moved on, and when the wave that it met set out."""
        back = np.maximum(0, self.places - 1)
        unhindered = self.slot - back * self.spacing / self.speed
        leaders = np.arange(len(back)) - back
        return self.free + unhindered, self.held[leaders] + unhindered, self.passed[leaders]

    def path(self, vehicle: int) -> tuple[Floats, Floats]:
        """The times and positions at which a vehicle changes speed. They end at the point, which is at 0."""
        count = self.places[vehicle]
        held = np.append(self.held[vehicle + 1 - count : vehicle + 1][::-1], self.free[vehicle])
        slow = np.flatnonzero(-np.diff(held) > NO_WAIT)[::-1]
        if len(slow) > MOST_BENDS:
            slow = slow[np.linspace(0, len(slow) - 1, MOST_BENDS).round().astype(int)]
        before_and_after = np.append(np.column_stack([slow + 1, slow]), 0)
        places = np.append(slow.repeat(2), 0) if self.stops else before_and_after
        positions = -self.spacing * places
        return held[before_and_after] + self.slot[vehicle] + positions / self.speed, positions

"""A work zone's and the open road's capacity, by the Highway Capacity Manual, 7th edition."""

from typing import NamedTuple

import numpy as np

SLOWEST_FREEWAY = 55  # mph


class Capacity(NamedTuple):
    """Vehicles an hour past the closure."""

    day: float
    night: float
    estimated: bool


class Width(NamedTuple):
    """What a crew's closure leaves to the traffic."""

    open_lanes: int | None  # None where the scenario does not tell
    capacity: Capacity
    speed: float


def crossing_factor(mph: float) -> float:
    """The share of its capacity that a direction keeps where it crosses the median at this speed."""
    return float(np.interp(mph, (25, 35, 45), (0.83, 0.90, 0.94)))


def discharge_rate(
    lanes: int, open_lanes: int, *, soft: bool, rural: bool, lateral_feet: float, night: bool
) -> float:
    """Passenger cars an hour in each open lane while a queue stands, which is the rate at which it drains.

    `soft` means cones or drums in place of a concrete barrier.
    """
    severity = min(2.0, lanes / open_lanes**2)
    return 2093 - 154 * severity - 194 * soft - 179 * rural + 9 * min(12.0, lateral_feet) - 59 * night


def open_lane_capacity(mph: float, shape: str | None) -> float:
    """Passenger cars an hour in a lane of the open road, by Eq. 12-6 and 12-7 as other sources quote them.

    A road is a freeway if its traffic has a freeway's shape or, with no shape, if it is that fast.
    """
    is_freeway = shape.endswith("freeway") if shape else mph >= SLOWEST_FREEWAY
    if is_freeway:
        return min(2400.0, 2200 + 10 * (mph - 50))
    return min(2300.0, 1900 + 20 * (mph - 45))

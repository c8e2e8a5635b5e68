"""What the parts of the SimPy road know of a driver, and what they write down about its trip."""

import math
from dataclasses import dataclass, field
from typing import Protocol

from wzsim.simulation.rules.corridor import MAINLINE


@dataclass(slots=True)
class Trip:
    """A driver's route and times so far, in hours from the horizon's start. A time is NaN until it comes."""

    route: str | None = None
    """"mainline", "detour" or, for one who gave up, "avoided", once the driver has chosen."""
    detour: str | None = None
    """The name of the detour that it took."""
    exit_ramp: float = math.nan
    """When it came to the first exit ramp, or to the queue that stood before it."""
    diverge: float = math.nan
    """When it passed that ramp's nose, on any route."""
    turn_off: float = math.nan
    """When it turned onto its own exit ramp."""
    closure_entry: float = math.nan
    closure_exit: float = math.nan
    service_road: float = math.nan
    """When it left the exit ramp's queue."""
    entrance_ramp: float = math.nan
    blocked: bool = False
    """Whether it had to wait at the first exit for room on the mainline."""
    loss: float = 0.0
    """The hours that it lost by giving up."""
    plan: int = field(default=MAINLINE, repr=False)
    """The number of the route that it last chose."""
    headway_share: float = field(default=1.0, repr=False)
    """Of its headway, which it needs at the taper. It is under 1 until the capacity drops."""
    stopping_loss: float = field(default=0.0, repr=False)
    """The hours that it loses in regaining speed, if it had to wait for a two-lane road's shared lane."""
    unhindered_time: float = field(default=0.0, repr=False)
    """The hours from where it left its queue to the entrance ramp, if there were no closure."""
    crowding: float = field(default=0.0, repr=False)
    """The vehicle-hours that it cost the service road's own traffic."""


class Traveller(Protocol):
    """A `Driver`, as the road sees it."""

    headway: float
    is_truck: bool
    opposing: bool
    patience: float
    usual_wait: float
    trip: Trip

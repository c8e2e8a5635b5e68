"""What the parts of the SimPy road know of a driver, and what they write down about its trip."""

import math
from dataclasses import dataclass, field
from typing import Protocol

from wzsim.simulation.rules.corridor import MAINLINE, Corridor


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
    """The share of its headway that it needs at the taper. It is under 1 until the capacity drops."""
    stopping_loss: float = field(default=0.0, repr=False)
    """The hours that it loses in regaining speed, if it had to wait for a two-lane road's shared lane."""
    unhindered_time: float = field(default=0.0, repr=False)
    """The hours from where it left its queue to the entrance ramp, if there were no closure."""
    crowding: float = field(default=0.0, repr=False)
    """The vehicle-hours that it cost the service road's own traffic."""

    def as_record(self, corridor: Corridor, ended: float) -> tuple[float, ...]:
        """The fields of the `TRIP` that the compiled engine would write, for a trip that `ended` then."""
        left_queue, route, exit = self.closure_entry, MAINLINE, self.closure_exit
        entry = left_queue
        if self.route == "detour":
            left_queue, route, exit = self.service_road, self.plan, self.turn_off
            entry = left_queue + corridor.exits[corridor.exit_of[route]].approach_time
        lost = max(0.0, ended - left_queue - self.unhindered_time)
        gave_up = self.route == "avoided"
        if gave_up:
            entry = self.exit_ramp + corridor.approach_time
            lost = self.loss + (ended - self.exit_ramp)
        diverted = self.route == "detour"
        rejoin = self.entrance_ramp
        return self.diverge, entry, exit, rejoin, lost, self.crowding, diverted, route, self.blocked, gave_up


class Traveller(Protocol):
    """A `Driver`, as the road sees it."""

    headway: float
    is_truck: bool
    opposing: bool
    patience: float
    usual_wait: float
    trip: Trip

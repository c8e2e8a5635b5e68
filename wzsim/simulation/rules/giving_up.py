"""The rules for giving up, which both engines follow.

A driver decides as it comes to the first exit, or to the queue that stands before it. It knows the routes
that others chose before that instant, and counts all who have yet to choose as standing in the queue.

The wait is the mainline's queue, less the road's own, over the capacity in force. The queue on an exit ramp
is no part of it. On a road that queues by itself, one who leaves is also spared the usual wait, which comes
off the queuing. At a full closure the wait is the queue for the ramps over the detours' spare capacity,
plus the time that the detours have lately added.
"""

import math
from typing import Any

from wzsim.road.travel_times import Drivers
from wzsim.simulation.rules.closed_road import Choice, extra_hours
from wzsim.simulation.rules.corridor import Corridor, conditions_at, on_clock
from wzsim.simulation.rules.driving import queue_past_ramp
from wzsim.support.jit import shared

RANKS = 2**16  # of patience, from the least to the most
SHORTEST_QUEUE = 0.999  # vehicles: less is only what remains of the headway of one that is passing


@shared
def has_patience(drivers: Drivers) -> bool:
    """Whether the built-in driver ever gives up."""
    return drivers.least_patience < math.inf


@shared
def patience_minutes(drivers: Drivers, rank: Any) -> Any:
    """The minutes of added wait that a driver of this rank will bear. It also takes an array of ranks."""
    if not has_patience(drivers):
        return math.inf
    return 60 * (
        drivers.least_patience + (drivers.most_patience - drivers.least_patience) * (rank + 0.5) / RANKS
    )


@shared
def added_wait_minutes(
    corridor: Corridor, latest: Choice, joined: float, arrival: float, usual_wait: float, is_truck: bool
) -> float:
    """The queue beyond the road's own, over the capacity in force. A full closure adds the detours' time.

    `latest` is the last `CHOICE` made, and `joined` the headways of all who have come and not given up.
    """
    conditions = conditions_at(corridor, arrival)
    own_queue = usual_wait * corridor.links.capacity
    if conditions.is_full:
        now = arrival - corridor.approach_time
        past_nose = max(0.0, latest.waiting_for_ramps - max(0.0, now - latest.time) * conditions.onto_detours)
        added = joined - latest.headways + past_nose - own_queue
        wait = added / conditions.onto_detours if added >= SHORTEST_QUEUE else 0.0
        return 60 * (wait + extra_hours(corridor, conditions, latest, now, is_truck))
    queue = joined - latest.headways + queue_past_ramp(conditions, latest.served_by, arrival)
    added = queue - own_queue
    return 60 * added * conditions.headway if added >= SHORTEST_QUEUE else 0.0


@shared
def hours_lost(patience: float, wait_minutes: float) -> float:
    """By one who gives up. A custom driver who leaves within its patience loses the wait that it refused."""
    return on_clock(min(patience, wait_minutes) / 60)

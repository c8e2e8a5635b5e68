"""The rules of driving, which both engines follow.

SimPy calls them as Python, with objects. The compiled engine calls them with records whose fields have
the same names. `arrival` is when a driver at the exit ramp would reach the taper unhindered.

The diverge serves in order of arrival at the open road's capacity, and the bottleneck at the capacity in
force when a vehicle's turn comes. A place that is freed at the taper opens at the diverge once the wave has
run back to it. With no diversion, the total delay is the point queue's however few the approach holds. Once
the capacity has dropped, it stays so until a vehicle finds nobody to wait for.
"""

from wzsim.road.travel_times import Links
from wzsim.simulation.rules.corridor import Conditions
from wzsim.support.jit import shared
from wzsim.support.records import Record, dtype_of

STANDING_QUEUE = 10  # vehicles in a row that must wait at the taper before its capacity drops
NO_WAIT = 1e-3  # headways: anything shorter is rounding


class BoundForTaper(Record):
    """What drivers know of those who went before them to the taper."""

    served_by: float  # the taper's cumulative capacity by which all who are bound for it have passed
    held_in_a_row: float  # how many of the last vehicles bound for the taper must all wait there


BOUND_FOR_TAPER = dtype_of(BoundForTaper)


@shared
def cumulative_capacity(conditions: Conditions, arrival: float) -> float:
    return conditions.capacity_before + (arrival - conditions.start) * conditions.capacity


@shared
def queue_past_ramp(conditions: Conditions, served_by: float, arrival: float) -> float:
    """The vehicles that one who passes the exit ramp now will have to wait for at the taper."""
    return max(0.0, served_by - cumulative_capacity(conditions, arrival))


@shared
def stay_on_mainline(
    links: Links, conditions: Conditions, ahead: BoundForTaper, arrival: float, headway: float
) -> float:
    """Let those behind know that one more vehicle is bound for the taper.

    Returns the share of its headway that it will need there, which is under 1 until the capacity drops.
    """
    share = 1.0
    if links.capacity_drop > 0.0:
        must_wait = queue_past_ramp(conditions, ahead.served_by, arrival) > NO_WAIT
        ahead.held_in_a_row = ahead.held_in_a_row + 1.0 if must_wait else 0.0
        if ahead.held_in_a_row < STANDING_QUEUE:
            share = conditions.flowing_share
    ahead.served_by = max(ahead.served_by, cumulative_capacity(conditions, arrival)) + headway * share
    return share

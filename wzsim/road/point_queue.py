"""The deterministic queue, which has no length."""

from wzsim.support.jit import shared


@shared
def point_queue(queue: float, inflow: float, capacity: float, hours: float) -> tuple[float, float]:
    """The queue after so many hours (Eq. 3.14) and the vehicle-hours spent in it.

    A queue that empties on the way has the area of its triangle, not of Eq. 3.13's trapezoid.
    """
    after = queue + (inflow - capacity) * hours
    if after >= 0.0:
        return after, (queue + after) / 2 * hours
    return 0.0, queue * queue / (2 * (capacity - inflow))

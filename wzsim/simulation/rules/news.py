"""Old news of the wait on the mainline, for drivers who do not know it as it is.

The wait from each exit is noted in a *bulletin* every few seconds. Bulletins are numbered from time zero,
and only so many are kept, in a ring, as drivers can still act on.

Until a closure has been up for `drivers.news_delay`, or the crew has been in its segment for so long,
drivers know of no wait. They still see the queue on an exit ramp as it is, and they give up on the true
wait.
"""

import math

import numpy as np

from wzsim.road.arrays import Records
from wzsim.scenario.keys.detours import MAX_DETOURS
from wzsim.support.jit import shared

BULLETINS_AN_HOUR = 720
BULLETIN = np.dtype([("number", "i8"), ("waits", "f8", MAX_DETOURS)])  # hours, by exit


def no_news_yet(delay: float) -> Records:
    """The ring for news that is so many hours old. It is empty where drivers know the wait as it is."""
    ring = np.zeros(math.ceil(delay * BULLETINS_AN_HOUR) + 2 if delay else 0, dtype=BULLETIN)
    ring["number"] = np.iinfo(np.int64).min
    return ring


@shared
def last_bulletin(time: float) -> int:
    return math.floor(time * BULLETINS_AN_HOUR)


@shared
def reported_wait(ring: Records, exit: int, time: float) -> float:
    return ring[last_bulletin(time) % len(ring)]["waits"][exit]

"""The times of a lane that both directions share, for every engine. They are hours."""

import math

from wzsim.road.arrays import Step
from wzsim.road.travel_times import Links
from wzsim.support.jit import shared

SECOND = 1 / 3600
# A signal's usual green, by appendix 26-B of the Highway Capacity Manual, 7th edition.
GREEN_A_FOOT = 0.0375 * SECOND
SHORTEST_GREEN = 20 * SECOND
LONGEST_USUAL_GREEN = 60 * SECOND
# A busy direction's green is made longer, so that its usual traffic needs only so much of it.
GREEN_USED = 0.9
MOST_OF_CYCLE = 0.9  # that the two directions' traffic is taken to need
LONGEST_GREEN = 300 * SECOND
GREEN_STEP = 5 * SECOND


@shared
def changeover(links: Links, length: float, speed: float) -> float:
    """From one direction's last vehicle entering until the other's first may. It is a signal's all-red."""
    return length / speed + links.switch_time


@shared
def stopping_loss(links: Links, speed: float) -> float:
    """What a vehicle that had to stop loses in reaching the closure's speed, and the road's after it."""
    return (speed + (links.speed - speed) ** 2 / links.speed) / (2 * links.acceleration)


@shared
def greens(links: Links, step: Step, length: float, speed: float) -> tuple[float, float]:
    """A signal's, forward and opposing: as given, or else chosen for the hour's usual traffic.

    Neither is ever shorter at a longer closure.
    """
    if links.greens[0] > 0.0:
        return links.greens
    usual = min(max(GREEN_A_FOOT * length * links.feet_in_length, SHORTEST_GREEN), LONGEST_USUAL_GREEN)
    load = step.timed_for[0] + step.timed_for[1]
    scale = 1.0 / max(GREEN_USED, load / MOST_OF_CYCLE)
    forward_share = step.timed_for[0] * scale
    opposing_share = step.timed_for[1] * scale
    all_red = 2 * changeover(links, length, speed)
    one_busy = (all_red + usual) / (1.0 - max(forward_share, opposing_share))
    both_busy = all_red / (1.0 - forward_share - opposing_share)
    cycle = max(one_busy, both_busy)
    return _as_set(max(usual, forward_share * cycle)), _as_set(max(usual, opposing_share * cycle))


@shared
def _as_set(green: float) -> float:
    return min(math.ceil(green / GREEN_STEP - 1e-9) * GREEN_STEP, LONGEST_GREEN)

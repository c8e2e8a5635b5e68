"""Whether a longer inherited queue never makes a closure cheaper, on which every proof rests.

At a plain bottleneck it cannot: more vehicles wait, pass, divert and give up at every moment, and none of
these costs less than nothing. Two rules can put a cheaper loss in the place of a dearer one. For each, a
condition here is enough to show that the longer queue's own waiting outweighs the gain.
"""

import math

import numpy as np

from wzsim.analytic import tang
from wzsim.road.arrays import Floats, Records, Road
from wzsim.road.costs import Usage, usage_of, user_dollars
from wzsim.road.travel_times import detour_time


def why_no_bound(road: Road, longest: float) -> str | None:
    """Why the premise may fail on this road, for closures of up to the `longest` length."""
    steps = road.layouts.ravel()
    if road.links.capacity_drop and not _drop_pays(road, steps, longest):
        return "with work_zone.capacity_drop, a queue can save time in so long a closure on so fine a grid"
    if road.can_divert and road.links.least_patience < math.inf and not _leaving_pays(road, steps):
        return "with this drivers.patience, a longer queue can cost less by keeping drivers off the detour"
    return tang.why_no_bound(road)


def _price(road: Road, usage: Usage) -> float:
    return user_dollars(road.prices, usage)


def _drop_pays(road: Road, steps: Records, longest: float) -> bool:
    """Under a capacity drop a queue lets fewer pass, and each vehicle held back is spared the moving delay.

    It waits instead, for half a step on average, unless another gives up. That takes a queue: with a most
    patience of 30 minutes and 1,200 of 1,400 vph passing, 26 vehicle-minutes for each who does.
    """
    turnover = steps["demand"] / (steps["capacity"] * max(road.links.most_patience, 1e-9))
    waits = _price(road, usage_of(queuing=1.0)) / (2 / road.step + turnover)
    spared = _price(road, usage_of(moving=longest)) * steps["slowdown"]
    return bool((waits >= spared)[steps["demand"] > steps["capacity"]].all())


def _leaving_pays(road: Road, steps: Records) -> bool:
    """A longer wait makes more give up, and some of those would have diverted, at a greater cost.

    Each loses their patience, which is at least the wait at which drivers begin to divert. And one more
    gives up only for so many more vehicle-hours in the queue, which grow with the spread of patience.
    """
    links = road.links
    steps = steps[(steps["divertible"] > 0) & (steps["demand"] > 0)]
    own = steps["service_flow"]
    fullest = own + np.minimum(steps["divertible"], steps["demand"])
    slowest_mainline = steps["open_time"] + steps["slowdown"] * (links.longest_work + links.taper_length)
    first_wait = _times(road, own) - slowest_mainline
    # One more on the detour loses its own time, and slows all who are there.
    crowding = 4 * (_times(road, fullest) - _times(road, np.zeros(1)))
    dearest = _price(road, usage_of(detour=1.0)) * (_times(road, fullest) - steps["open_time"] + crowding)
    spread = links.most_patience - links.least_patience
    queuing = _price(road, usage_of(queuing=spread)) * steps["capacity"] / steps["demand"]
    own_loss = _price(road, usage_of(avoided=1.0)) * np.maximum(links.least_patience, first_wait)
    return bool((own_loss + queuing >= dearest).all())


def _times(road: Road, flows: Floats) -> Floats:
    return detour_time(road.links, flows)  # type: ignore[arg-type, return-value]

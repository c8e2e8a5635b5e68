"""Whether a longer inherited queue never makes a closure cheaper, on which every proof rests.

At a plain bottleneck it cannot: more vehicles wait, pass, divert and give up at every moment, and none of
these costs less than nothing. Some rules can put a cheaper loss in the place of a dearer one. For each, a
condition here is enough to show that the longer queue's own waiting outweighs the gain.
"""

import math
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from wzsim.analytic import tang
from wzsim.road.arrays import LANE, Floats, Records, Road
from wzsim.road.costs import Usage, usage_of, user_dollars
from wzsim.road.travel_times import Route, detour_time
from wzsim.support.messages import say


def why_no_bound(road: Road, shortest: float, longest: float) -> str | None:
    """Why the premise may fail for closures from the `shortest` hours and up to the `longest` length."""
    reasons = (_why_not_one_way(roadway, shortest, longest) for roadway in road.roadways)
    return tang.why_no_bound(road) or next(filter(None, reasons), None)


def _why_not_one_way(road: Road, shortest: float, longest: float) -> str | None:
    links = road.links
    steps = road.layouts[road.layouts["kind"][:, 0] == LANE].ravel()
    if not len(steps):
        return None
    if links.capacity_drop and not _drop_pays(road, steps, longest):
        return say(
            "with `work_zone.capacity_drop`, a queue can save time in so long a closure on so fine a grid"
        )
    if links.bars_trucks and min(road.prices.truck_premium, road.prices.truck_distance_premium) < 0:
        return "a detour bars trucks, and a truck is priced below a car"
    drivers_differ = road.drivers.perception_sd > 0 or road.drivers.informed < 1
    if drivers_differ and _nearer_exit_is_dearer(road):
        return "a longer queue can cost less, by moving drivers to an earlier exit whose detour is cheaper"
    for number, route in enumerate(road.routes.view(np.recarray)):
        detour = _detour_in(road, steps, route, steps["service_flow"][:, number])
        if road.drivers.least_patience < math.inf and not _leaving_pays(road, steps, detour):
            return say(
                "with this `drivers.patience`, a longer queue can cost less by keeping drivers off a detour"
            )
        if drivers_differ and route.storage < math.inf and not _blocking_pays(road, steps, detour, shortest):
            return say(
                "in a closure as short as `project.min_closure`, a queue can cost less by blocking an exit"
            )
    return None


def _price(road: Road, usage: Usage) -> float:
    return user_dollars(road.prices, usage)


def _drop_pays(road: Road, steps: Records, longest: float) -> bool:
    """Under a capacity drop a queue lets fewer pass, and each vehicle held back is spared the closure.

    It waits instead, for half a step on average, unless another gives up. That takes a queue: with a most
    patience of 30 minutes and 1,200 of 1,400 vph passing, 26 vehicle-minutes for each who does.
    """
    turnover = steps["demand"] / (steps["capacity"] * max(road.drivers.most_patience, 1e-9))
    waits = _price(road, usage_of(queuing=1.0)) / (2 / road.step + turnover)
    slowed = _price(road, usage_of(moving=longest)) * steps["slowdown"]
    spared = slowed + _price(road, usage_of(exposure=longest))
    return bool((waits >= spared)[steps["demand"] > steps["capacity"]].all())


def _nearer_exit_is_dearer(road: Road) -> bool:
    """As a queue grows past one exit, drivers move to an earlier one, which was the slower.

    That can be a gain only if its shorter distance is worth more than its longer time.
    """
    routes = road.routes.view(np.recarray)
    losses = routes.ramp_time + routes.service_time - routes.between_ramps / road.links.speed
    dollars = (
        _price(road, usage_of(detour=1.0)) * losses
        + _price(road, usage_of(distance=1.0)) * routes.extra_length
    )
    return any(
        routes.storage[later] < routes.storage[earlier]
        and losses[later] < losses[earlier]
        and dollars[later] > dollars[earlier]
        for earlier, later in combinations(range(len(routes)), 2)
    )


class _Detour(NamedTuple):
    """One route, in each step."""

    spare: Floats
    first_wait: Floats  # the least at which it is as quick as the mainline
    dearest: Floats  # dollars that one more vehicle on it can cost


def _detour_in(road: Road, steps: Records, route: Route, own: Any) -> _Detour:
    links = road.links
    spare = np.maximum(0.0, route.service_capacity - own)
    fullest = detour_time(route, own + spare)
    open_time = route.between_ramps * steps["open_pace"]
    slowest_mainline = open_time + steps["slowdown"] * (links.longest_work + links.taper_length)
    # One more on the detour loses its own time, and slows all who are there.
    lost = np.maximum(0.0, fullest - open_time) + 4 * (fullest - detour_time(route, 0.0))
    driving = _price(road, usage_of(distance=route.extra_length))
    return _Detour(
        spare=spare,
        first_wait=detour_time(route, own) - slowest_mainline,
        dearest=(_price(road, usage_of(detour=1.0)) * lost + driving) * (spare > 0),
    )


def _leaving_pays(road: Road, steps: Records, detour: _Detour) -> bool:
    """A longer wait makes more give up, and some of those would have diverted, at a greater cost.

    Each loses their patience, which is at least the wait at which drivers divert: at a shorter one, none
    do, or at most half if they differ. And one more gives up only for so many more vehicle-hours in the
    queue, which grow with the spread of patience.
    """
    spread = road.drivers.most_patience - road.drivers.least_patience
    queuing = _price(road, usage_of(queuing=spread)) * steps["capacity"] / np.maximum(steps["demand"], 1e-9)
    hour = _price(road, usage_of(avoided=1.0))
    dearest = road.drivers.informed * detour.dearest
    pays = hour * np.maximum(road.drivers.least_patience, detour.first_wait) + queuing >= dearest
    if road.drivers.perception_sd:
        pays &= hour * road.drivers.least_patience + queuing >= dearest / 2
    return bool(pays.all())


def _blocking_pays(road: Road, steps: Records, detour: _Detour, shortest: float) -> bool:
    """A longer queue blocks an exit sooner, and if the closure then ends, fewer have diverted.

    For each vehicle more in the queue, that is at most `spare / capacity` fewer on the detour. But that
    vehicle has been in the queue since the closure went up.
    """
    spared = detour.dearest * detour.spare / steps["capacity"]
    return bool((_price(road, usage_of(queuing=shortest)) >= spared).all())

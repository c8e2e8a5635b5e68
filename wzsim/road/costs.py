"""Vehicle-hours and work turned into money, the same way for every engine."""

import math
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from wzsim.scenario.checked import Scenario
from wzsim.support.jit import shared


class Usage(NamedTuple):
    """What closures add to road users' travel. Every engine reports this, and it is priced here alone."""

    queuing: float  # vehicle-hours
    moving: float  # vehicle-hours, lost to the closure's speed
    detour: float  # vehicle-hours, lost by those who divert and by the detour's own traffic
    diverted: float  # vehicles
    avoided: float  # vehicle-hours: the patience of those who give up
    avoided_vehicles: float
    distance: float  # vehicle-km or -miles, that the detours add
    exposure: float  # vehicle-km or -miles, driven past closures
    # Where a detour bars trucks: their part of those above, less what their usual share would be.
    trucks_queuing: float
    trucks_moving: float
    trucks_detour: float
    trucks_distance: float


@shared
def usage_of(
    queuing: float = 0.0,
    moving: float = 0.0,
    detour: float = 0.0,
    diverted: float = 0.0,
    avoided: float = 0.0,
    avoided_vehicles: float = 0.0,
    distance: float = 0.0,
    exposure: float = 0.0,
    trucks_queuing: float = 0.0,
    trucks_moving: float = 0.0,
    trucks_detour: float = 0.0,
    trucks_distance: float = 0.0,
) -> Usage:
    """A usage with only some of its quantities, since compiled code cannot give a record defaults."""
    return Usage(
        queuing=queuing,
        moving=moving,
        detour=detour,
        diverted=diverted,
        avoided=avoided,
        avoided_vehicles=avoided_vehicles,
        distance=distance,
        exposure=exposure,
        trucks_queuing=trucks_queuing,
        trucks_moving=trucks_moving,
        trucks_detour=trucks_detour,
        trucks_distance=trucks_distance,
    )


@shared
def combined(one: Usage, other: Usage) -> Usage:
    return Usage(
        queuing=one.queuing + other.queuing,
        moving=one.moving + other.moving,
        detour=one.detour + other.detour,
        diverted=one.diverted + other.diverted,
        avoided=one.avoided + other.avoided,
        avoided_vehicles=one.avoided_vehicles + other.avoided_vehicles,
        distance=one.distance + other.distance,
        exposure=one.exposure + other.exposure,
        trucks_queuing=one.trucks_queuing + other.trucks_queuing,
        trucks_moving=one.trucks_moving + other.trucks_moving,
        trucks_detour=one.trucks_detour + other.trucks_detour,
        trucks_distance=one.trucks_distance + other.trucks_distance,
    )


class Prices(NamedTuple):
    """Dollars an hour, unless they say otherwise."""

    time: float  # for each vehicle delayed, with trucks at their usual share
    truck_premium: float  # what a truck's time is worth more than a car's
    operating: float  # for each vehicle in a queue
    crash: float  # for each vehicle delayed on the mainline
    emissions: float  # for each vehicle in a queue
    distance: float  # for each unit of length that a vehicle drives more, with trucks at their usual share
    truck_distance_premium: float
    detour_crash: float  # likewise: the usual cost of crashes
    work_zone_crash: float  # for each unit of length that a vehicle drives past a closure: their added cost
    idling: float  # for the crew, in a break
    overhead: float  # from the first closure's start to the last one's end
    incentive: float  # earned by finishing before the target
    disincentive: float  # charged for finishing after it
    target: float  # hours from the horizon's start
    resumed: float  # when the wait for the next closure of a job under way begins; infinite for a new job
    release_after: float  # hours of break after which the crew costs nothing
    night_factor: float


def prices_of(scenario: Scenario) -> Prices:
    costs = scenario.costs
    fuel, co2 = scenario.idling_emissions(1.0)
    trucks_time = costs.value_of_time if costs.truck_value_of_time is None else costs.truck_value_of_time
    trucks_distance = costs.distance_cost if costs.truck_distance_cost is None else costs.truck_distance_cost
    return Prices(
        time=costs.value_of_time + costs.truck_share * (trucks_time - costs.value_of_time),
        truck_premium=trucks_time - costs.value_of_time,
        operating=costs.vehicle_operating,
        crash=costs.crash_rate / 1e8 * costs.crash_cost,
        emissions=fuel * costs.fuel_price + co2 * costs.co2_price,
        distance=costs.distance_cost + costs.truck_share * (trucks_distance - costs.distance_cost),
        truck_distance_premium=trucks_distance - costs.distance_cost,
        detour_crash=costs.crash_distance_cost,
        work_zone_crash=costs.crash_distance_cost * (scenario.work_zone.crash_factor - 1),
        idling=costs.idling,
        overhead=costs.daily_overhead / 24,
        incentive=costs.incentive / 24,
        disincentive=costs.disincentive / 24,
        target=costs.target_duration or 0.0,
        resumed=scenario.not_before if scenario.project.completed else math.inf,
        release_after=math.inf if costs.release_after is None else costs.release_after,
        night_factor=costs.night_factor,
    )


_USERS_PRICES = (
    "time",
    "truck_premium",
    "operating",
    "crash",
    "emissions",
    "distance",
    "truck_distance_premium",
    "detour_crash",
    "work_zone_crash",
)


def weighted(prices: Prices, user_weight: float) -> Prices:
    """The prices that a search goes by. Drivers choose by time alone, so the traffic stays the same."""
    return prices._replace(**{name: getattr(prices, name) * user_weight for name in _USERS_PRICES})


@dataclass(frozen=True)
class Cost:
    """Dollars by item (Eq. 3.1). Those from `emissions` on are zero unless the scenario asks for them."""

    maintenance: float = 0.0
    idling: float = 0.0
    queuing: float = 0.0
    moving: float = 0.0
    detour: float = 0.0
    vehicle_operating: float = 0.0
    crash: float = 0.0
    emissions: float = 0.0
    lane_rental: float = 0.0
    incentive: float = 0.0
    """Negative where an incentive is earned, positive for a disincentive."""
    overhead: float = 0.0
    avoided: float = 0.0
    """The loss of those who give up and go another way."""
    distance: float = 0.0
    """Of driving the detours' extra length."""
    ramps: float = 0.0
    """The time and distance lost by those whose ramp is shut."""

    @property
    def total(self) -> float:
        return self.agency + self.road_user

    @property
    def agency(self) -> float:
        """All that does not depend on the traffic: `work` and `contract` together."""
        return self.maintenance + self.idling + self.lane_rental + self.incentive + self.overhead

    @property
    def work(self) -> float:
        """What the agency pays for the work itself."""
        return self.maintenance + self.idling + self.overhead

    @property
    def contract(self) -> float:
        """Lane rental and the disincentive, less the incentive. The contractor pays it to the agency."""
        return self.lane_rental + self.incentive

    @property
    def road_user(self) -> float:
        """What the traffic's delay costs (Eq. 3.8)."""
        return sum(getattr(self, item) for item in _UserCost._fields) + self.ramps

    def __add__(self, other: Self) -> Self:
        return type(self)(**{item: dollars + getattr(other, item) for item, dollars in vars(self).items()})

    def to_dict(self) -> dict[str, float]:
        return {"total": self.total, **asdict(self)}


class _UserCost(NamedTuple):
    """The items of `Cost` that road users bear."""

    queuing: float
    moving: float
    detour: float
    vehicle_operating: float
    crash: float
    emissions: float
    avoided: float
    distance: float


@shared
def _by_item(prices: Prices, usage: Usage) -> _UserCost:
    """Eq. 3.9 to 3.11, the queue's fuel and CO2, and what goes by distance."""
    crashes_by_distance = usage.exposure * prices.work_zone_crash + usage.distance * prices.detour_crash
    return _UserCost(
        queuing=usage.queuing * prices.time + usage.trucks_queuing * prices.truck_premium,
        moving=usage.moving * prices.time + usage.trucks_moving * prices.truck_premium,
        detour=usage.detour * prices.time + usage.trucks_detour * prices.truck_premium,
        vehicle_operating=usage.queuing * prices.operating,
        crash=(usage.queuing + usage.moving) * prices.crash + crashes_by_distance,
        emissions=usage.queuing * prices.emissions,
        avoided=usage.avoided * prices.time,
        distance=usage.distance * prices.distance + usage.trucks_distance * prices.truck_distance_premium,
    )


@shared
def user_dollars(prices: Prices, usage: Usage) -> float:
    """What road users bear in all."""
    total = 0.0
    for item in _by_item(prices, usage):
        total += item
    return total


def user_cost(prices: Prices, usage: Usage) -> Cost:
    """`user_dollars` by item."""
    return Cost(**_by_item(prices, usage)._asdict())


@shared
def work_price(prices: Prices, unit_cost: float, night_share: float) -> float:
    """The price of a unit length of work in a closure that lies partly in the night (Eq. 3.2)."""
    return unit_cost * (1.0 + (prices.night_factor - 1.0) * night_share)


@shared
def break_dollars(prices: Prices, hours: float) -> float:
    """The cost of a break (Eq. 3.7): none if it is so long that the crew is released (section 3.1.2)."""
    return 0.0 if hours > prices.release_after + 1e-9 else prices.idling * hours


@shared
def pause_dollars(prices: Prices, hours: float) -> float:
    """All that a break costs the agency. The overhead runs on after the crew is released."""
    return break_dollars(prices, hours) + prices.overhead * hours


@shared
def hours_to_resume(prices: Prices, start: float) -> float:
    """The break before a schedule's first closure, which starts at this hour. A new job has none."""
    return max(0.0, start - prices.resumed)


def finish_dollars(prices: Prices, hours: Any) -> Any:
    """The disincentive for finishing at a time, or at each of several, less the incentive (section 2.3.2)."""
    late = hours - prices.target
    return late * np.where(late > 0, prices.disincentive, prices.incentive) + 0.0

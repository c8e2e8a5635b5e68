"""Vehicle-hours and work turned into money, the same way for every engine."""

from dataclasses import asdict, astuple, dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from wzsim.support.jit import shared


class Prices(NamedTuple):
    """Dollars an hour, but for the last four."""

    time: float  # for each vehicle delayed
    operating: float  # for each vehicle in a queue
    crash: float  # for each vehicle delayed on the mainline
    emissions: float  # for each vehicle in a queue
    idling: float  # for the crew, in a break
    overhead: float  # from the first closure's start to the last one's end
    incentive: float  # earned by finishing before the target
    disincentive: float  # charged for finishing after it
    target: float  # hours from the horizon's start
    resumed: float  # when the wait for the next closure of a job under way begins; infinite for a new job
    release_after: float  # hours of break after which the crew costs nothing
    night_factor: float


@dataclass(frozen=True)
class Cost:
    """Dollars by item (Eq. 3.1). The last four items are zero unless the scenario prices them."""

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

    @property
    def total(self) -> float:
        return self.agency + self.road_user

    @property
    def agency(self) -> float:
        """What the work itself costs, whatever the traffic does."""
        return self.maintenance + self.idling + self.lane_rental + self.incentive + self.overhead

    @property
    def road_user(self) -> float:
        """What the traffic's delay costs (Eq. 3.8)."""
        return self.queuing + self.moving + self.detour + self.vehicle_operating + self.crash + self.emissions

    def __add__(self, other: Self) -> Self:
        return type(self)(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    def to_dict(self) -> dict[str, float]:
        return {"total": self.total, **asdict(self)}


@shared
def _delay_items(prices: Prices, queuing: float, moving: float, detour: float) -> tuple[float, ...]:
    """Eq. 3.9 to 3.11, and the queue's fuel and CO2."""
    return (
        queuing * prices.time,
        moving * prices.time,
        detour * prices.time,
        queuing * prices.operating,
        (queuing + moving) * prices.crash,
        queuing * prices.emissions,
    )


@shared
def delay_dollars(prices: Prices, queuing: float, moving: float, detour: float) -> float:
    """The road users' cost of so many vehicle-hours."""
    total = 0.0
    for item in _delay_items(prices, queuing, moving, detour):
        total += item
    return total


def delay_cost(prices: Prices, queuing: float, moving: float, detour: float) -> Cost:
    """`delay_dollars` by item."""
    return Cost(0.0, 0.0, *_delay_items(prices, queuing, moving, detour))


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

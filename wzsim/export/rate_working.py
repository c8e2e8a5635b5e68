"""A rate as quantities times prices, for cars and for trucks."""

from collections.abc import Iterator
from typing import NamedTuple

from wzsim.export.items import ITEMS
from wzsim.road.costs import Prices, Usage, prices_of, usage_of, user_cost
from wzsim.scenario.checked import Scenario

TRUCKS = "trucks_"  # starts the name of the trucks' part of a quantity, beyond their usual share
HOURS = "vehicle-hours"
LENGTH = "vehicle-{length}"
_QUANTITIES = {
    "queuing": ("Time in the queue", HOURS),
    "moving": ("Time lost driving past the closure", HOURS),
    "detour": ("Time lost on detours", HOURS),
    "avoided": ("Time lost by those who give up", HOURS),
    "distance": ("Extra distance on detours", LENGTH),
    "exposure": ("Distance driven past the closure", LENGTH),
}


class Share(NamedTuple):
    """The cars' or the trucks' part of a line."""

    quantity: float
    price: float

    @property
    def dollars(self) -> float:
        return self.quantity * self.price


class Line(NamedTuple):
    item: str
    measure: str
    unit: str
    cars: Share
    trucks: Share

    @property
    def dollars(self) -> float:
        return self.cars.dollars + self.trucks.dollars


class _Price(NamedTuple):
    item: str
    quantity: str
    car: float
    truck: float


class Working:
    """Each price is found by pricing one unit, so the lines add up to what `road/costs.py` charges."""

    def __init__(self, scenario: Scenario) -> None:
        self._truck_share = scenario.costs.truck_share
        self._length_unit = scenario.length_unit
        self._prices = list(self._unit_prices(prices_of(scenario)))

    def lines(self, usage: Usage) -> Iterator[Line]:
        """Those that cost anything."""
        for price in self._prices:
            if not (everyone := getattr(usage, price.quantity)):
                continue
            trucks = everyone * self._truck_share + getattr(usage, TRUCKS + price.quantity, 0.0)
            trucks = round(trucks, 9) + 0.0  # exactly none on a detour that bars them
            measure, unit = _QUANTITIES[price.quantity]
            yield Line(
                item=ITEMS[price.item],
                measure=measure,
                unit=unit.format(length=self._length_unit),
                cars=Share(quantity=everyone - trucks, price=price.car),
                trucks=Share(quantity=trucks, price=price.truck),
            )

    def _unit_prices(self, prices: Prices) -> Iterator[_Price]:
        quantities = [each for each in Usage._fields if not each.startswith(TRUCKS)]
        cars = {each: user_cost(prices, self._one_unit(each, trucks=0.0)) for each in quantities}
        trucks = {each: user_cost(prices, self._one_unit(each, trucks=1.0)) for each in quantities}
        for item in ITEMS:
            for quantity in quantities:
                car = getattr(cars[quantity], item)
                truck = getattr(trucks[quantity], item)
                if car or truck:
                    yield _Price(item=item, quantity=quantity, car=car, truck=truck)

    def _one_unit(self, quantity: str, trucks: float) -> Usage:
        parts = {quantity: 1.0}
        if TRUCKS + quantity in Usage._fields:
            parts[TRUCKS + quantity] = trucks - self._truck_share
        return usage_of(**parts)

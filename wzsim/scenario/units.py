"""The two systems of units. The model needs only consistent ones, so inputs are not converted."""

from typing import NamedTuple


class Units(NamedTuple):
    length: str
    fuel: str
    feet_in_length: float
    feet_in_short: float  # in the unit of short lengths: a vehicle's spacing, a lane's clearance
    litres_in_fuel: float


UNITS = {
    "metric": Units("km", "litres", 1000 / 0.3048, 1 / 0.3048, 1.0),
    "us": Units("mi", "gallons", 5280.0, 1.0, 3.785411784),
}

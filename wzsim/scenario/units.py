"""The two systems of units. The model needs only consistent ones, so inputs are not converted."""

from typing import NamedTuple

KM_IN_MILE = 1.609344
METRES_IN_FOOT = 0.3048
LITRES_IN_GALLON = 3.785411784


class Units(NamedTuple):
    length: str
    fuel: str
    feet_in_length: float
    feet_in_short: float  # in the unit of short lengths: a vehicle's spacing, a lane's clearance
    litres_in_fuel: float


UNITS = {
    "metric": Units("km", "litres", 1000 / METRES_IN_FOOT, 1 / METRES_IN_FOOT, 1.0),
    "us": Units("mi", "gallons", 5280.0, 1.0, LITRES_IN_GALLON),
}

"""The two systems of units, and the one table of what the keys are measured in.

The model needs only consistent units, so inputs are not converted.
"""

from typing import NamedTuple

KM_IN_MILE = 1.609344
METRES_IN_FOOT = 0.3048
MM_IN_INCH = 25.4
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


class Slip(NamedTuple):
    """Another reading of a number. What was typed, times `factor`, plus `offset`, is what the key needs."""

    meant: str  # with {} for what was typed
    factor: float
    offset: float = 0.0


class Unit(NamedTuple):
    """One unit, and the slips of unit or scale that people make with it."""

    name: str  # as it stands beside a label or on an axis
    figure: str  # as it stands in a sentence, with {} for the number
    slips: tuple[Slip, ...] = ()
    per_us_unit: float = 1.0


class Measure(NamedTuple):
    """What a key is measured in, under each system of units."""

    us: Unit
    metric: Unit
    in_crew_hours: Unit | None = None
    """The unit on a job of fixed length, whose work is no length."""
    typed_as: str = ""
    """The unit that a form takes, if it is not a file's. A file's 1 is `scale` of them."""
    scale: float = 1.0

    def unit(self, units: str, fixed_length: bool = False) -> Unit:
        """The unit of a scenario file whose `units` are "us" or "metric"."""
        if fixed_length and self.in_crew_hours:
            return self.in_crew_hours
        return self.us if units == "us" else self.metric


def _anywhere(name: str, figure: str, *slips: Slip) -> Measure:
    return Measure(us=Unit(name, figure, slips), metric=Unit(name, figure, slips))


_FEET = Slip("{} feet", 1 / 5280)
_METRES = Slip("{} metres", 1 / 1000)
_THOUSANDS = Slip("{} thousand", 1000)
_CENTS = Slip("{} cents", 1 / 100)
_PERCENT = Slip("{}%", 1 / 100)
_NOT_HOURS = (Slip("{} minutes", 1 / 60), Slip("{} days", 24))
_NOT_FEET = (Slip("{} metres", 1 / METRES_IN_FOOT), Slip("{} inches", 1 / 12), Slip("{} mi", 5280))
_GALLON = LITRES_IN_GALLON

LENGTH = Measure(Unit("miles", "{} mi", (_FEET,)), Unit("km", "{} km", (_METRES,), KM_IN_MILE))
WORK = Measure(
    Unit("lane-miles", "{} lane-mi", (_FEET,)),
    Unit("lane-km", "{} lane-km", (_METRES,), KM_IN_MILE),
    Unit("crew-hours", "{} crew-hours"),
)
SHORT_LENGTH = Measure(
    Unit("feet", "{} ft", _NOT_FEET),
    Unit("metres", "{} m", (Slip("{} feet", METRES_IN_FOOT), Slip("{} km", 1000)), METRES_IN_FOOT),
)
SPEED = Measure(
    Unit("mph", "{} mph", (Slip("{} km/h", 1 / KM_IN_MILE),)),
    Unit("km/h", "{} km/h", (Slip("{} mph", KM_IN_MILE),), KM_IN_MILE),
)
PACE = Measure(
    Unit("hours per lane-mile", "{} h a lane-mi", _NOT_HOURS),
    Unit("hours per lane-km", "{} h a lane-km", _NOT_HOURS, 1 / KM_IN_MILE),
    Unit("hours per crew-hour", "{} h a crew-hour"),
)
WORK_PRICE = Measure(
    Unit("$ per lane-mile", "${} a lane-mi", (_THOUSANDS,)),
    Unit("$ per lane-km", "${} a lane-km", (_THOUSANDS,), 1 / KM_IN_MILE),
    Unit("$ per crew-hour", "${} a crew-hour"),
)
DISTANCE_PRICE = Measure(
    Unit("$ per vehicle-mile", "${} a mi", (_CENTS,)),
    Unit("$ per vehicle-km", "${} a km", (_CENTS,), 1 / KM_IN_MILE),
)
FUEL_RATE = Measure(
    Unit("gallons an hour", "{} gallons an hour", (Slip("{} litres", 1 / _GALLON),)),
    Unit("litres an hour", "{} litres an hour", (Slip("{} gallons", _GALLON),), _GALLON),
)
FUEL_PRICE = Measure(
    Unit("$ per gallon", "${} a gallon", (Slip("${} a litre", _GALLON), _CENTS)),
    Unit("$ per litre", "${} a litre", (Slip("${} a gallon", 1 / _GALLON), _CENTS), 1 / _GALLON),
)
RAIN = Measure(Unit("inches", "{} in"), Unit("mm", "{} mm", per_us_unit=MM_IN_INCH))
TEMPERATURE = Measure(Unit("°F", "{}°F"), Unit("°C", "{}°C"))
HOURS = _anywhere("hours", "{} h", *_NOT_HOURS)
HOURS_AS_DAYS = HOURS._replace(typed_as="days", scale=1 / 24)
HOURS_AS_MINUTES = HOURS._replace(typed_as="minutes", scale=60)
MINUTES = _anywhere("minutes", "{} minutes", Slip("{} hours", 60), Slip("{} seconds", 1 / 60))
SECONDS = _anywhere("seconds", "{} s", Slip("{} minutes", 60))
FLOW = _anywhere("vph", "{} vph", _THOUSANDS)
DAILY_FLOW = _anywhere("vehicles a day", "{} vehicles a day", _THOUSANDS)
DOLLARS = _anywhere("$", "${}", _THOUSANDS, Slip("{} million", 1e6))
TIME_VALUE = _anywhere("$ per vehicle-hour", "${} an hour", Slip("${} a minute", 60), _CENTS)
HOURLY_PRICE = _anywhere("$ per hour", "${} an hour", _THOUSANDS, Slip("${} a day", 1 / 24))
DAILY_PRICE = _anywhere("$ per day", "${} a day", _THOUSANDS)
CO2_PRICE = _anywhere("$ per metric ton", "${} a tonne", Slip("${} a kilogram", 1000))
SHARE = _anywhere("share", "{}", _PERCENT)._replace(typed_as="%", scale=100)
CHANCE = _anywhere("chance", "{}", Slip("a risk of {}", -1, offset=1))._replace(typed_as="%", scale=100)
FACTOR = _anywhere("", "{}", _PERCENT, Slip("a rise of {}", 1, 1), Slip("a rise of {}%", 1 / 100, 1))
DEGREES = _anywhere("longitude, latitude", "{}")
NUMBER = _anywhere("", "{}")

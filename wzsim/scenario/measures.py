"""What the keys are measured in, and the slips of unit or scale that people make with each measure."""

from typing import NamedTuple

from wzsim.scenario.units import KM_IN_MILE, LITRES_IN_GALLON, METRES_IN_FOOT


class Slip(NamedTuple):
    """Another reading of a number. What was typed, times `factor`, plus `offset`, is what the key needs."""

    meant: str  # with {} for what was typed
    factor: float
    offset: float = 0.0


class Unit(NamedTuple):
    shown: str  # with {} for the number
    slips: tuple[Slip, ...] = ()
    per_us_unit: float = 1.0


class Measure(NamedTuple):
    us: Unit
    metric: Unit


def _anywhere(shown: str, *slips: Slip) -> Measure:
    return Measure(us=Unit(shown, slips), metric=Unit(shown, slips))


_FEET = Slip("{} feet", 1 / 5280)
_METRES = Slip("{} metres", 1 / 1000)
_THOUSANDS = Slip("{} thousand", 1000)
_CENTS = Slip("{} cents", 1 / 100)

LENGTH = Measure(us=Unit("{} mi", (_FEET,)), metric=Unit("{} km", (_METRES,), KM_IN_MILE))
WORK = Measure(us=Unit("{} lane-mi", (_FEET,)), metric=Unit("{} lane-km", (_METRES,), KM_IN_MILE))
SHORT_LENGTH = Measure(
    us=Unit("{} ft", (Slip("{} metres", 1 / METRES_IN_FOOT), Slip("{} inches", 1 / 12), Slip("{} mi", 5280))),
    metric=Unit("{} m", (Slip("{} feet", METRES_IN_FOOT), Slip("{} km", 1000)), METRES_IN_FOOT),
)
SPEED = Measure(
    us=Unit("{} mph", (Slip("{} km/h", 1 / KM_IN_MILE),)),
    metric=Unit("{} km/h", (Slip("{} mph", KM_IN_MILE),), KM_IN_MILE),
)
PACE = Measure(
    us=Unit("{} h a lane-mi", (Slip("{} minutes", 1 / 60), Slip("{} days", 24))),
    metric=Unit("{} h a lane-km", (Slip("{} minutes", 1 / 60), Slip("{} days", 24)), 1 / KM_IN_MILE),
)
WORK_PRICE = Measure(
    us=Unit("${} a lane-mi", (_THOUSANDS,)),
    metric=Unit("${} a lane-km", (_THOUSANDS,), 1 / KM_IN_MILE),
)
DISTANCE_PRICE = Measure(us=Unit("${} a mi", (_CENTS,)), metric=Unit("${} a km", (_CENTS,), 1 / KM_IN_MILE))
FUEL_RATE = Measure(
    us=Unit("{} gallons an hour", (Slip("{} litres", 1 / LITRES_IN_GALLON),)),
    metric=Unit("{} litres an hour", (Slip("{} gallons", LITRES_IN_GALLON),), LITRES_IN_GALLON),
)
FUEL_PRICE = Measure(
    us=Unit("${} a gallon", (Slip("${} a litre", LITRES_IN_GALLON), _CENTS)),
    metric=Unit("${} a litre", (Slip("${} a gallon", 1 / LITRES_IN_GALLON), _CENTS), 1 / LITRES_IN_GALLON),
)
HOURS = _anywhere("{} h", Slip("{} minutes", 1 / 60), Slip("{} days", 24))
MINUTES = _anywhere("{} minutes", Slip("{} hours", 60), Slip("{} seconds", 1 / 60))
SECONDS = _anywhere("{} s", Slip("{} minutes", 60))
FLOW = _anywhere("{} vph", _THOUSANDS)
DAILY_FLOW = _anywhere("{} vehicles a day", _THOUSANDS)
DOLLARS = _anywhere("${}", _THOUSANDS, Slip("{} million", 1e6))
TIME_VALUE = _anywhere("${} an hour", Slip("${} a minute", 60), _CENTS)
HOURLY_PRICE = _anywhere("${} an hour", _THOUSANDS, Slip("${} a day", 1 / 24))
DAILY_PRICE = _anywhere("${} a day", _THOUSANDS)
CO2_PRICE = _anywhere("${} a tonne", Slip("${} a kilogram", 1000))
SHARE = _anywhere("{}", Slip("{}%", 1 / 100))
CHANCE = _anywhere("{}", Slip("a risk of {}", -1, offset=1))
FACTOR = _anywhere(
    "{}", Slip("{}%", 1 / 100), Slip("a rise of {}", 1, offset=1), Slip("a rise of {}%", 1 / 100, offset=1)
)
NUMBER = _anywhere("{}")

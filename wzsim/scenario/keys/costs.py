"""`[costs]`: what road users and the agency pay."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wzsim.scenario.declaration import Range, optional, required
from wzsim.scenario.units import (
    CO2_PRICE,
    DAILY_PRICE,
    DISTANCE_PRICE,
    DOLLARS,
    FACTOR,
    FUEL_PRICE,
    FUEL_RATE,
    HOURLY_PRICE,
    HOURS,
    HOURS_AS_DAYS,
    SHARE,
    TIME_VALUE,
)
from wzsim.scenario.values import (
    MAX_RULES,
    Amount,
    Hours,
    KeyProblem,
    Positive,
    Section,
    Share,
    Span,
    TimeOfDay,
    Word,
)

_TANG = "Tang's dissertation of 2008"


class Rental(Section):
    """One fee, such as `{ when = "Mon-Fri 06:30-09:00", rate = 2000 }`."""

    when: Span = optional("daily", "Rental hours", form="rental", example="Mon-Fri 06:30-09:00")
    """The days and hours in which this fee is charged."""
    rate: Amount = required("Rental fee", HOURLY_PRICE, Range(25, 250_000), "rental", example=2000)
    """What the contractor pays for each of those hours in which the closure is up."""


class Costs(Section):
    """The prices of road users' time, and the terms of the contract."""

    prices: Word[Literal["usdot-2024"]] | None = optional(
        None,
        "Road users' prices",
        form="costs 1",
        blank="My own",
        choices={"usdot-2024": "USDOT, 2024 dollars"},
    )
    """USDOT's prices fill each of road users' prices that you do not give. Without them, the defaults are
    those of 2007.

    See [today's prices](scenario-files.md#todays-prices). The set prices crashes by distance, and so sets
    `crash_rate` to 0. If you give a `crash_rate` or `crash_cost` above 0, crashes go by delay instead, and
    `crash_distance_cost` is not filled. A saved scenario holds only the prices that you gave. `prices` and
    the prices by distance need the `standard` conventions."""
    user_weight: Share = optional(1.0, "Road users' cost counted", SHARE, Range(0.01, 1), "costs 6")
    """The share that the search counts. With 0 and a lane rental, it finds the contractor's best plan. The
    costs shown stay whole.

    There is [an example](../guides/jobs.md#the-contractors-best-plan)."""
    value_of_time: Amount = optional(
        0.0, "Value of time", TIME_VALUE, Range(2, 200), "costs 2", blank="From the set of prices", example=35
    )
    """What an hour of delay costs one car's occupants. Use your agency's figure for road user costs.

    It is required, unless `prices` supplies it."""
    truck_share: Share = optional(0.0, "Trucks", SHARE, Range(0.002, 0.7), "costs 3", example=0.1)
    """Heavy vehicles as a share of all traffic. They cost more to delay, lower the capacity and lengthen the
    queue."""
    truck_value_of_time: Amount | None = optional(
        None, "Value of truck time", TIME_VALUE, Range(4, 400), "costs 4", blank="As for cars", example=50
    )
    """What an hour of delay costs one truck and its driver."""
    vehicle_operating: Amount = optional(
        0.91, "Operating cost in a queue", TIME_VALUE, Range(0.1, 40), "users 1", example=1.5, source=_TANG
    )
    """Fuel and wear for each hour that a vehicle spends in a queue.

    The default is a price of 2007."""
    crash_rate: Amount = optional(
        40.0, "Crashes per 100 million hours of delay", usual=Range(1, 50_000), form="users 6", source=_TANG
    )
    """Another way to price crashes. If you give it, USDOT's price by distance is not used."""
    crash_cost: Amount = optional(
        142_000.0, "Cost of a crash", DOLLARS, Range(1000, 20_000_000), "users 7", source=_TANG
    )
    """The average cost of one crash, where crashes are priced by the hours of delay."""
    distance_cost: Amount = optional(
        0.0, "Cost of a detour's extra distance", DISTANCE_PRICE, Range(0.03, 4), "users 2", example=0.6
    )
    """Fuel, tyres and wear for the distance that a detour adds to a car's trip."""
    truck_distance_cost: Amount | None = optional(
        None,
        "Cost of a truck's extra distance",
        DISTANCE_PRICE,
        Range(0.05, 10),
        "users 3",
        blank="As for cars",
        example=1.2,
    )
    """Fuel, tyres and wear for the distance that a detour adds to a truck's trip."""
    crash_distance_cost: Amount = optional(
        0.0, "Usual cost of crashes", DISTANCE_PRICE, Range(0.005, 2), "users 4", example=0.2
    )
    """What crashes cost on this road with no closure, spread over the distance driven."""
    idling: Amount = optional(0.0, "Idle crew", HOURLY_PRICE, Range(10, 15_000), "agency")
    """For each hour of break between closures."""
    release_after: Hours | None = optional(
        None, "Crew is released after", HOURS, Range(0, 168), "agency", blank="Never", example=8
    )
    """A longer break costs nothing, because the crew works elsewhere."""
    daily_overhead: Amount = optional(
        0.0, "Overhead", DAILY_PRICE, Range(50, 250_000), "costs 5", example=2000
    )
    """From the first closure's start to the last one's end. Without it, the search will wait a week to save a
    few dollars.

    It is charged pro rata, whether or not the crew is released."""
    night_factor: Positive = optional(1.0, "Night work cost factor", FACTOR, Range(0.7, 2.5), "agency")
    """1.1 makes work at night cost 10% more.

    A closure that is partly at night pays it on that part."""
    night_hours: tuple[TimeOfDay, TimeOfDay] = optional(
        ("20:00", "06:00"), "Night hours", form="agency", ends=("Night starts", "Night ends")
    )
    """The times between which work is paid at the night rate, such as 20:00 and 06:00."""
    lane_rental: Annotated[tuple[Rental, ...], Field(max_length=MAX_RULES)] = optional(
        (), "Lane rental", form=None
    )
    """A list of fees, each with the keys below. Fees that overlap add up."""
    target_duration: Hours | None = optional(None, "Target finish", HOURS_AS_DAYS, form="agency", example=48)
    """The time from the earliest start. The incentive and disincentive count from it, pro rata."""
    incentive: Amount = optional(0.0, "Incentive", DAILY_PRICE, Range(100, 1_000_000), "agency")
    """What the contractor earns for each day by which the last closure ends before the target finish."""
    disincentive: Amount = optional(0.0, "Disincentive", DAILY_PRICE, Range(100, 1_000_000), "agency")
    """What the contractor pays for each day by which the last closure ends after the target finish."""
    idle_fuel: Amount | None = optional(
        None,
        "Fuel burnt in a queue",
        FUEL_RATE,
        Range(0.1, 1.1),
        "users 8",
        blank="1.2 litres (0.32 gallons)",
        example=0.32,
    )
    """What one queued vehicle burns. It gives the fuel and the CO2 in the result.

    The default is only illustrative. A litre makes 2.35 kg of CO2."""
    fuel_price: Amount = optional(0.0, "Fuel price", FUEL_PRICE, Range(1.5, 11), "users 9")
    """If you price fuel here, take it out of the operating cost."""
    co2_price: Amount = optional(0.0, "Price of CO2", CO2_PRICE, Range(1, 2000), "users 10")
    """What your agency charges for the CO2 from fuel burnt in a queue."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.prices and "value_of_time" not in self.model_fields_set:
            raise KeyProblem(
                "value_of_time", 'is missing. Add it, or `set costs.prices = "usdot-2024"`', kind="missing"
            )
        if (self.incentive or self.disincentive) and self.target_duration is None:
            raise KeyProblem("target_duration", "is missing. An incentive or disincentive counts from it")
        return self

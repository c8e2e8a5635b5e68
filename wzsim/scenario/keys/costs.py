"""`[costs]`: what road users and the agency pay."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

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


class Rental(Section):
    when: Span = "daily"
    rate: Amount


class Costs(Section):
    prices: Word[Literal["usdot-2024"]] | None = None
    user_weight: Share = 1.0
    value_of_time: Amount = 0.0  # required, unless `prices` fills it
    truck_share: Share = 0.0
    truck_value_of_time: Amount | None = None
    vehicle_operating: Amount = 0.91
    crash_rate: Amount = 40.0
    crash_cost: Amount = 142_000.0
    distance_cost: Amount = 0.0
    truck_distance_cost: Amount | None = None
    crash_distance_cost: Amount = 0.0
    idling: Amount = 0.0
    release_after: Hours | None = None
    daily_overhead: Amount = 0.0
    night_factor: Positive = 1.0
    night_hours: tuple[TimeOfDay, TimeOfDay] = ("20:00", "06:00")
    lane_rental: Annotated[tuple[Rental, ...], Field(max_length=MAX_RULES)] = ()
    target_duration: Hours | None = None
    incentive: Amount = 0.0
    disincentive: Amount = 0.0
    idle_fuel: Amount | None = None
    fuel_price: Amount = 0.0
    co2_price: Amount = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.prices and "value_of_time" not in self.model_fields_set:
            raise KeyProblem("value_of_time", 'is missing. Add it, or set costs.prices = "usdot-2024"')
        if (self.incentive or self.disincentive) and self.target_duration is None:
            raise KeyProblem("target_duration", "is missing. An incentive or disincentive counts from it")
        return self

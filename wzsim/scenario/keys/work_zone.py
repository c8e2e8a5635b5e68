"""`[work_zone]` and `[[crews]]`: the closure, and the ways of doing the work behind it."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from wzsim.scenario.controls import CONTROLS
from wzsim.scenario.values import (
    Amount,
    Hours,
    KeyProblem,
    Lanes,
    Name,
    Positive,
    Section,
    Word,
)

MAX_CREWS = 32

ClosureKind = Word[Literal["lane", "full", "crossover"]]


def _both_directions(value: Any) -> Any:
    if isinstance(value, list | tuple) and len(value) == 2:
        return value
    if isinstance(value, int | float):
        return value, value
    raise ValueError("must be a number of seconds, or one for each direction, as in [45, 30]")


Green = Annotated[Amount, Field(ge=5, le=600)]


class WorkZone(Section):
    capacity: Positive | None = None
    speed: Positive
    taper_length: Amount = 0.0
    setup_cost: Amount
    setup_time: Hours
    control: Word[Literal["flagger", "signal", "pilot-car"]] = "flagger"
    green_seconds: Annotated[tuple[Green, Green], BeforeValidator(_both_directions)] | None = None
    switch_seconds: Annotated[Amount, Field(le=600)] = 0.0  # by default, the control's
    fixed_length: Positive | None = None
    capacity_drop: Annotated[Amount, Field(lt=1)] = 0.0
    crash_factor: Annotated[Amount, Field(ge=1, le=100)] = 1.6
    closure: ClosureKind = "lane"
    opposing_capacity: Positive | None = None
    interior_lane: Word[Literal["with-neighbour", "alone"]] | None = None
    # What the capacity is estimated from, where none is given.
    open_lanes: Lanes | None = None
    barrier: Word[Literal["cones", "drums", "concrete"]] = "drums"
    area: Word[Literal["urban", "rural"]] = "urban"
    lateral_clearance: Amount = 0.0
    truck_pce: Annotated[Amount, Field(ge=1, le=10)] = 2.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.green_seconds and self.control != "signal":
            raise KeyProblem(
                "green_seconds", 'is for a signal. Set work_zone.control = "signal", or remove this'
            )
        if "switch_seconds" not in self.model_fields_set:  # and it stays out, so that it follows the control
            object.__setattr__(self, "switch_seconds", CONTROLS[self.control].switch_seconds)
        return self


class Crew(Section):
    name: Name
    unit_cost: Amount
    unit_time: Positive
    setup_cost: Amount | None = None
    setup_time: Hours | None = None
    open_lanes: Lanes | None = None
    capacity: Positive | None = None
    speed: Positive | None = None
    closure: ClosureKind | None = None
    opposing_capacity: Positive | None = None

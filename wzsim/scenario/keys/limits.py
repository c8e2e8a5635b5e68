"""`[limits]`: the agency's rules."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from wzsim.scenario.values import (
    MAX_RULES,
    Amount,
    Dates,
    KeyProblem,
    OneOrMore,
    Positive,
    Region,
    Section,
    Span,
)


class Limits(Section):
    windows: Annotated[OneOrMore[Span], Field(min_length=1, max_length=MAX_RULES)] | None = None
    blackout_dates: Annotated[OneOrMore[Dates], Field(max_length=MAX_RULES)] = ()
    max_queue: Amount | None = None
    max_delay: Amount | None = None
    reliability: Annotated[Positive, Field(le=0.999)] | None = None
    max_closure: Positive | None = None
    max_closure_length: Positive | None = None
    max_continuous: Positive | None = None
    max_lane_volume: Positive | None = None
    holidays: Region | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.reliability and self.max_queue is None and self.max_delay is None:
            raise KeyProblem(
                "reliability", "is the chance of keeping max_queue and max_delay. Give one of them"
            )
        return self

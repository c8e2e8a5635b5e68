"""`[variability]` and `[drivers]`: how days and drivers differ."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from wzsim.scenario.values import (
    Amount,
    Section,
    Share,
)


class Variability(Section):
    demand_cv: Share = 0.0
    capacity_cv: Share = 0.0
    headway_cv: Annotated[Amount, Field(le=3)] = 0.0


def _least_and_most(value: Any) -> Any:
    if not isinstance(value, list | tuple | str):
        return value, value
    if isinstance(value, str) or len(value) != 2:
        raise ValueError("must be the least and the most minutes, as in [0, 30], or one number for all")
    return value


def _in_order(minutes: tuple[float, float]) -> tuple[float, float]:
    least, most = minutes
    if least > most:
        raise ValueError(f"must give the least minutes first, as in [{most:g}, {least:g}]")
    return minutes


Patience = Annotated[tuple[Amount, Amount], BeforeValidator(_least_and_most), AfterValidator(_in_order)]


class Drivers(Section):
    informed: Share = 1.0
    perception_sd: Amount = 0.0
    news_delay: Annotated[Amount, Field(le=60)] = 0.0
    patience: Patience | None = None

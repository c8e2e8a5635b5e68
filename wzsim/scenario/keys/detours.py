"""`[detour]` and `[[detours]]`: the parallel roads."""

from pydantic import Field

from wzsim.scenario.keys.traffic import Traffic
from wzsim.scenario.values import (
    Amount,
    Direction,
    Flag,
    Name,
    Positive,
    Section,
)

MAX_DETOURS = 4


class Detour(Section):
    enabled: Flag = True
    length: Positive
    speed: Positive
    capacity: Positive
    ramp_length: Amount = 0.0
    ramp_speed: Positive | None = None
    upstream: Amount
    downstream: Amount
    traffic: Traffic = Field(default_factory=lambda: Traffic(volumes=(0.0,) * 24))
    name: Name = "detour"
    trucks: Flag = True
    direction: Direction = "main"


class NamedDetour(Detour):
    """One of several."""

    name: Name

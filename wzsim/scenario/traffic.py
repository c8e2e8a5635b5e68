"""Demand profiles: how many vehicles an hour want to use a road."""

import math
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from wzsim.scenario.fields import Amount, KeyProblem, Section, Share

PERCENT_TOLERANCE = 2.0


def _every_hour(value: Any) -> Any:
    return [value] * 24 if isinstance(value, int | float) else value


class Traffic(Section):
    """A day's demand in one direction: `aadt` with `percent` and `split`, or `volumes`."""

    aadt: Amount | None = None
    percent: tuple[Amount, ...] | None = None
    split: Annotated[tuple[Share, ...], BeforeValidator(_every_hour)] = (0.5,) * 24
    volumes: tuple[Amount, ...] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.volumes is not None:
            if clash := sorted(self.model_fields_set & {"aadt", "percent", "split"}):
                raise KeyProblem(clash[0], "cannot stand beside volumes. Give one form of profile")
        elif self.aadt is None or self.percent is None:
            missing = "aadt" if self.aadt is None else "percent"
            raise KeyProblem(missing, "is missing. Give aadt with percent, or give volumes")
        for key in ("percent", "split", "volumes"):
            values = getattr(self, key)
            if values is not None and len(values) != 24:
                raise KeyProblem(key, f"has {len(values)} values. Give 24, one for each hour from 00:00")
        if self.percent is not None and abs(sum(self.percent) - 100) > PERCENT_TOLERANCE:
            raise KeyProblem("percent", f"adds up to {sum(self.percent):g}. Make it add up to 100")
        return self

    def flows(self, *, whole_vehicles: bool = False) -> list[float]:
        """Vehicles an hour in each hour of the day, optionally with those from AADT rounded down."""
        if self.volumes is not None:
            return list(self.volumes)
        assert self.aadt is not None and self.percent is not None
        flows = [self.aadt * share / 100 * side for share, side in zip(self.percent, self.split, strict=True)]
        return [float(math.floor(flow + 1e-9)) for flow in flows] if whole_vehicles else flows

"""`[uncertainty]`: what is not known about the site."""

from typing import Annotated, Literal

from pydantic import Field

from wzsim.scenario.declaration import Range, optional
from wzsim.scenario.units import FACTOR, SHARE
from wzsim.scenario.values import Amount, Section, Share, Word

# The minutes of `drivers.patience` for each answer to "Do drivers have other roads?"
PATIENCE: dict[str, tuple[float, float] | None] = {"many": (0, 30), "few": (15, 60), "none": None}
_USUAL = Range(0.002, 0.7)


class Uncertainty(Section):
    """What is not known about the site.

    These keys override the spreads of [the forecast](../explanation/variation.md#the-forecast), and change no
    price."""

    capacity_cv: Share | None = optional(
        None, "Doubt about the work zone capacity", SHARE, _USUAL, "uncertainty", blank="Usual", example=0.15
    )
    """The standard deviation of this site's true capacity, as a share of the one in use. The forecast takes
    15% for an estimate, and 5% for a capacity that you give.

    If you give it, `limits.reliability` counts it too."""
    capacity_factor: Annotated[Amount, Field(ge=0.1, le=10)] = optional(
        1.0, "Likely capacity, as a multiple of the one in use", FACTOR, Range(0.4, 2.5), "uncertainty"
    )
    """The forecast draws the site's true capacity around this multiple, which changes no price.

    [`calibrate`](../guides/calibration.md) sets it, and `limits.reliability` counts it too."""
    demand_cv: Share | None = optional(
        None, "Doubt about the traffic", SHARE, _USUAL, "uncertainty", blank="Usual", example=0.1
    )
    """The standard deviation of this site's true mean traffic, as a share of the one in use. The forecast
    takes 15% for a typical shape, 5% for a count file, and otherwise 10%.

    If you give it, `limits.reliability` counts it too."""
    spacing_cv: Share | None = optional(
        None, "Doubt about the spacing in a queue", SHARE, _USUAL, "uncertainty", blank="Usual", example=0.35
    )
    """The standard deviation of the road that a queue of so many vehicles fills, as a share of its mean. The
    forecast takes 35%, or 10% if you give a spacing."""
    other_roads: Word[Literal["many", "few", "none", "unknown"]] | None = optional(
        None, "Other roads, for the forecast", form="uncertainty", blank="By the patience"
    )
    """Whether drivers who give up have many other roads, few or none. If that is unknown, the forecast takes
    the three as equally likely.

    In the forecast alone, it takes the place of `drivers.patience`. With neither key, it is unknown."""

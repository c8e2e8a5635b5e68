"""`[variability]` and `[drivers]`: how days and drivers differ."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from wzsim.scenario.declaration import Range, optional
from wzsim.scenario.units import MINUTES, SECONDS, SHARE
from wzsim.scenario.values import Amount, Section, Share
from wzsim.support.messages import say


class Variability(Section):
    """How traffic varies.

    `demand_cv` and `capacity_cv` give [the expected cost and the
    risk](../explanation/variation.md#days-that-vary). Only the simulation reads `headway_cv`."""

    demand_cv: Share = optional(
        0.0, "Day-to-day variation in traffic", SHARE, Range(0.002, 0.45), "variation", example=0.1
    )
    """The standard deviation of a calendar day's traffic on the main road, as a share of its mean."""
    capacity_cv: Share = optional(
        0.0,
        "Day-to-day variation in work zone capacity",
        SHARE,
        Range(0.002, 0.45),
        "variation",
        example=0.05,
    )
    """The standard deviation of the flow that a closure passes, as a share of its mean. Weather and the work
    itself change it."""
    headway_cv: Annotated[Amount, Field(le=3)] = optional(
        0.0, "Variation in headways", SHARE, Range(0, 1.5), None, example=0.3
    )
    """The coefficient of variation of the headway at which single vehicles leave a queue."""
    bunched_share: Annotated[Share, Field(le=0.99)] = optional(
        0.0, "Share of vehicles in platoons", SHARE, Range(0.01, 0.99), None, example=0.5
    )
    """With [bunched arrivals](../guides/random-arrivals.md#kinds-of-arrivals), the share that follow the
    vehicle ahead at the least headway."""
    min_headway: Annotated[Amount, Field(le=60)] = optional(
        0.0, "Least headway", SECONDS, Range(0.1, 10), None, example=1
    )
    """With bunched arrivals, the least time from one vehicle to the next, in all a direction's lanes
    together."""


def _least_and_most(value: Any) -> Any:
    if not isinstance(value, list | tuple | str):
        return value, value
    if isinstance(value, str) or len(value) != 2:
        raise ValueError(
            say("must be the least and the most minutes<, as in [0, 30]|>, or one number for all")
        )
    return value


def _in_order(minutes: tuple[float, float]) -> tuple[float, float]:
    least, most = minutes
    if least > most:
        raise ValueError(
            say(
                "must <give the least minutes first, as in [{:g}, {:g}]|be no more than "
                "`drivers.patience[2]`>",
                most,
                least,
            )
        )
    return minutes


Patience = Annotated[tuple[Amount, Amount], BeforeValidator(_least_and_most), AfterValidator(_in_order)]


class Drivers(Section):
    """How drivers [choose their route, or give up](../explanation/diversion.md).

    Only the simulation reads `news_delay`. Under `tang-2008`, that goes for `informed` and `perception_sd`
    too, and a warning says so.
    """

    informed: Share = optional(1.0, "Drivers who compare the routes", SHARE, Range(0.02, 1), "route_choice")
    """The share of drivers who know the detour and the wait. The rest stay on the main road."""
    perception_sd: Amount = optional(
        0.0, "Drivers' error in judging the routes", MINUTES, Range(0, 25), "route_choice"
    )
    """The standard deviation of their error in the time that a detour saves. With 0, all drivers are alike,
    and a small change in the road can change the cost several times over.

    That is [the cliff](../explanation/diversion.md#the-cliff), so `wzsim init` and the planner start with 2,
    which is our assumption."""
    news_delay: Annotated[Amount, Field(le=60)] = optional(
        0.0, "Age of drivers' news of the queue", MINUTES, Range(0, 30), "route_choice"
    )
    """Drivers choose their route by the wait as it was so long ago, and then divert in surges. Only the
    simulation reads this.

    [The news](../explanation/diversion.md#old-news) is at most 60 minutes old. `evaluate` and `optimize` warn
    that their own figures leave it out."""
    patience: Patience | None = optional(
        None,
        "Patience",
        MINUTES,
        Range(2, 240),
        "patience",
        blank="Nobody gives up",
        ends=("Least patience", "Most patience"),
    )
    """The waits at which the first drivers and the last give up and go another way. Patience is spread evenly
    between the two.

    Write `[least, most]`, or one number for all. Drivers [give
    up](../explanation/diversion.md#drivers-who-give-up) on a longer wait, so 0 does not switch this off:
    leave the key out for that. It needs a multilane road and the `standard` conventions.

    Without it, a closure that adds a wait of over 20 minutes with the mean traffic draws a warning. On a
    two-lane road it is the longest delay that counts. See [which patience to
    give](scenario-files.md#do-drivers-have-other-roads), or try several with
    `--vary "drivers.patience=[0,20],[0,40]"`."""

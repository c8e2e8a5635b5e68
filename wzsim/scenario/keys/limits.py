"""`[limits]`: the agency's rules."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from wzsim.scenario.declaration import Range, optional
from wzsim.scenario.units import CHANCE, FLOW, HOURS, LENGTH, MINUTES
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
    """The rules that a schedule must keep. Hours are written as
    [spans](scenario-files.md#dates-and-spans).

    The queue and delay limits hold while a closure is up and while its queue clears, and count any queue
    that the road has of its own.
    """

    windows: Annotated[OneOrMore[Span], Field(min_length=1, max_length=MAX_RULES)] | None = optional(
        None,
        "Hours when a lane may be closed",
        form="rules 1",
        blank="Any time",
        example=["Mon-Thu 20:00-06:00", "Fri 21:00-Mon 05:00"],
    )
    """The days are those on which a span starts. 20:00-06:00 means every night, and Sat-Sun the whole
    weekend."""
    blackout_dates: Annotated[OneOrMore[Dates], Field(max_length=MAX_RULES)] = optional(
        (),
        "Other dates with no closure",
        form="calendar 2",
        example=["2027-07-02", "2027-05-28 to 2027-05-31"],
    )
    """Days such as a fair or a game, on which no lane may be closed at any hour.

    With times, as in `"2027-06-08 20:00 to 2027-06-09 06:00"`, only those hours are barred. They need a date
    in `project.start`."""
    max_queue: Amount | None = optional(
        None, "Longest queue allowed", LENGTH, Range(0.02, 20), "rules 2", blank="No limit", example=0.75
    )
    """Back from the taper, with the mean traffic unless you give a reliability.

    The queue [stands in all of `mainline.lanes`](../explanation/queues.md#queue-length)."""
    max_delay: Amount | None = optional(
        None, "Longest delay allowed", MINUTES, Range(1, 120), "rules 3", blank="No limit", example=15
    )
    """In the queue and past the closure, with the mean traffic unless you give a reliability."""
    reliability: Annotated[Positive, Field(le=0.999)] | None = optional(
        None, "Reliability", CHANCE, Range(0.5, 1), "limits 1", blank="Mean traffic only", example=0.95
    )
    """The chance with which each closure must keep the queue and delay limits on days that vary.

    See [days that vary](../explanation/variation.md#days-that-vary). It also counts [the
    doubts](../explanation/variation.md#planning-for-it) that you give in `[uncertainty]`. `compare` [checks
    it under random arrivals](../explanation/variation.md#whether-the-reliability-held)."""
    on_time: Annotated[Positive, Field(le=0.999)] | None = optional(
        None, "Chance of finishing on time", CHANCE, Range(0.5, 1), "weather 9", blank="Any", example=0.9
    )
    """The chance with which the work must end by the target finish, or else within the time allowed, when
    days are lost to weather.

    It needs [`[weather]`](../guides/weather.md). The target is `costs.target_duration`, or else
    `project.max_duration`."""
    max_closure: Positive | None = optional(
        None, "Longest closure", HOURS, Range(1, 336), "limits 3", blank="No limit", example=12
    )
    """The most hours that one closure may last, with its setup and removal, such as the length of a shift.

    Closures that follow each other with no break are counted separately."""
    max_closure_length: Positive | None = optional(
        None, "Most road closed at once", LENGTH, Range(0.02, 25), "limits 5", blank="No limit", example=3
    )
    """With the tapers."""
    max_continuous: Positive | None = optional(
        None, "Must reopen after", HOURS, Range(1, 336), "limits 4", blank="No limit", example=24
    )
    """Closures that follow each other with no break count together. Any break starts the count again."""
    max_lane_volume: Positive | None = optional(
        None, "Most traffic per open lane", FLOW, Range(200, 2400), "limits 2", blank="No limit", example=1500
    )
    """No closure is up while the mean demand is higher.

    It is the demand before any diversion, and on a two-lane road that of both directions. It does not apply
    to a full closure."""
    min_spacing: Amount | None = optional(
        None, "Least road between closures", LENGTH, Range(0, 25), "limits 9", blank="No limit", example=2
    )
    """Between two closures that are up at once in one direction of a road.

    It holds between the requests of `wzsim permits`. One job has only one closure up at a time."""
    holidays: Region | None = optional(None, "Public holidays of", form="calendar 1", example="US-MN")
    """A country or state. No lane is closed on its holidays. Check them against your agency's list.

    Write `"US"`, `"US-MN"`, `"Minnesota"` or `"Canada"`. The days on which holidays are observed count too,
    and the results name the country and each date. `"MN"` is Mongolia and `"CA"` is Canada, so under US units
    wzsim asks: write `"US-CA"` for the state, or `"CAN"` for the country. They come from the Python package
    `holidays`, and need a date in `project.start`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.reliability and self.max_queue is None and self.max_delay is None:
            raise KeyProblem(
                "reliability",
                "is the chance of keeping `(limits.)max_queue` and `(limits.)max_delay`. Give one of them",
            )
        return self

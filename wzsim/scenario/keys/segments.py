"""`[[segments]]` and `[[ramps]]`: a road that changes along its length."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wzsim.scenario.declaration import Range, as_in, optional, required
from wzsim.scenario.keys.costs import Costs
from wzsim.scenario.keys.limits import Limits
from wzsim.scenario.keys.mainline import Mainline
from wzsim.scenario.keys.project import road_between
from wzsim.scenario.keys.traffic import Traffic
from wzsim.scenario.units import LENGTH, MINUTES
from wzsim.scenario.values import (
    MAX_RULES,
    Amount,
    Direction,
    Lanes,
    Name,
    OneOrMore,
    Positive,
    Section,
    Share,
    Span,
    Word,
)

MAX_SEGMENTS = 1000
MAX_RAMPS = 400

Windows = Annotated[OneOrMore[Span], Field(min_length=1, max_length=MAX_RULES)]


class _Stretch(Section):
    mileposts: tuple[Amount, ...] = required(
        "Mileposts", LENGTH, Range(0, 2000), None, example=[0, 2.5], ends=("From post", "To post")
    )
    """Its two ends, in either order."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        road_between(self.mileposts)
        return self


class Segment(_Stretch):
    """Give one for each stretch of a road whose traffic, lanes or rules change along the job, up to 1,000.

    They must cover the job with no gap and no overlap. What a segment leaves out is the scenario's own.
    With no `project.length` and no stages, the job is every lane over `project.mileposts`, or else over
    all the segments. The example `corridor` has five.
    """

    name: Name | None = optional(None, "Segment", form=None, blank="Its mileposts", example="Exits 2 to 5")
    """Each part of a closure is listed under the name of its segment."""
    lanes: Lanes | None = as_in(Mainline, "lanes", "Lanes in each direction", None)
    """A pass covers only the segments that have its lane."""
    opposing_lanes: Lanes | None = optional(None, "Opposing lanes", form=None, blank="The same", example=3)
    """Those of the other direction, where they differ. Its capacity is in proportion."""
    capacity: Positive | None = as_in(Mainline, "capacity", "Road capacity", None)
    """Of all its lanes in one direction, with no closure.

    By default it is `mainline.capacity`, in proportion to the lanes, or else an estimate."""
    speed: Positive | None = as_in(Mainline, "speed", "Free-flow speed", None)
    traffic: Traffic | None = optional(None, "Traffic", form=None, blank="As above")
    """The demand in the main direction, as a [profile](scenario-files.md#profiles)."""
    opposing_traffic: Traffic | None = optional(None, "Opposing traffic", form=None, blank="As above")
    """The demand in the other direction. An AADT with a shape gives both."""
    truck_share: Share | None = as_in(Costs, "truck_share", "Share of trucks", None)
    windows: Windows | None = as_in(Limits, "windows", "Hours when a lane may be closed", None)
    """They hold here in place of `limits.windows`."""


class Ramp(_Stretch):
    """Give one for each ramp that must shut as the crew passes, up to 400.

    Its drivers' way round is charged to road users. A scenario with ramps and no segments needs
    `project.mileposts`.
    """

    name: Name = required("Ramp", form=None, example="Exit 5 off")
    """The contractor's sheet and the feed list its closures under this name."""
    direction: Direction = optional("main", "Direction that it serves", form=None)
    """It is shut only by work in that direction."""
    side: Word[Literal["left", "right"]] = optional("right", "Side of the road", form=None)
    """It is shut while the crew is within its mileposts and the lane on this side is closed."""
    traffic: Traffic = required("Traffic", form=None)
    """Its vehicles, as a [profile](scenario-files.md#profiles). With a one-way `aadt`, give `split = 1`."""
    extra_length: Amount = optional(0.0, "Extra distance", LENGTH, Range(0, 30), None, example=1.6)
    """How much further each of its vehicles drives while it is shut."""
    extra_minutes: Amount = optional(0.0, "Extra time", MINUTES, Range(0, 60), None, example=5)
    """The time that each of its vehicles loses while it is shut."""
    windows: Windows | None = optional(None, "Hours when it may be shut", form=None, blank="Any time")
    """The road's own permitted hours hold too."""

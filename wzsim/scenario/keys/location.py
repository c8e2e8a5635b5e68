"""Where the project is, for those to whom the plan is handed. It changes no price."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from wzsim.scenario.declaration import optional
from wzsim.scenario.units import DEGREES
from wzsim.scenario.values import Name, Section, Word
from wzsim.support.geodesy import Point, km_along
from wzsim.support.messages import say

MAX_POINTS = 10_000
EXAMPLE_LINE = "[[-77.47, 37.60], [-77.45, 37.66]]"
OPPOSITE = {
    "northbound": "southbound",
    "southbound": "northbound",
    "eastbound": "westbound",
    "westbound": "eastbound",
    "inner-loop": "outer-loop",
    "outer-loop": "inner-loop",
}

Heading = Literal["northbound", "southbound", "eastbound", "westbound", "inner-loop", "outer-loop"]


def heading_named(value: Any) -> Any:
    """`northbound` for NB, N or North. What names no direction is left as it is."""
    letters = re.sub(r"[\W_]", "", str(value).lower())
    for heading in OPPOSITE:
        word = heading.removesuffix("bound").removesuffix("-loop")
        short = (word[0], f"{word[0]}b") if heading.endswith("bound") else ()
        if letters in (heading.replace("-", ""), word, *short):
            return heading
    return value


def _point(value: Any, number: int) -> Point:
    """A third number, the height that mapping programs add, is passed over."""
    is_point = isinstance(value, list | tuple) and len(value) in (2, 3)
    if not is_point or any(type(degrees) not in (int, float) for degrees in value):
        raise ValueError(
            say(
                "needs two numbers, <[longitude, latitude]|its longitude and its latitude>, for point {}<, "
                "as in {}|>",
                number,
                EXAMPLE_LINE,
            )
        )
    longitude, latitude = value[:2]
    if abs(longitude) <= 180 and abs(latitude) <= 90:
        return float(longitude), float(latitude)
    found = say("has <[|>{}, {}<]|> for point {}", longitude, latitude, number)
    if abs(latitude) <= 180 and abs(longitude) <= 90:
        raise ValueError(say("{}. Put the longitude first, as in <[|>{}, {}<]|>", found, latitude, longitude))
    raise ValueError(
        say("{}, which is not on the globe. Give degrees (WGS 84)<, as in {}|>", found, EXAMPLE_LINE)
    )


def _line(value: Any) -> tuple[Point, ...]:
    if not isinstance(value, list | tuple) or len(value) < 2:
        raise ValueError(
            say(
                "must be two or more <[longitude, latitude] points, as in {}|points, one a line>",
                EXAMPLE_LINE,
            )
        )
    if len(value) > MAX_POINTS:
        raise ValueError(f"has {len(value):,} points. Give at most {MAX_POINTS:,}")
    line = tuple(_point(pair, number) for number, pair in enumerate(value, start=1))
    if not km_along(line)[-1]:
        raise ValueError("has all its points in one place. Give where the work starts and where it ends")
    return line


class Location(Section):
    """Where the project is, for those to whom you [hand the plan over](../guides/handover.md).

    It changes no price, and each key may be left out until an output asks for it.
    """

    road: Name | None = optional(None, "Road name", form="location 1", example="I-94")
    """As drivers know it. It stands on the contractor's sheet, in the calendar and in the feed."""
    direction: Annotated[Heading, BeforeValidator(heading_named)] | None = optional(
        None, "Direction of travel", form="location 2"
    )
    """As it is signed, for the main direction.

    `NB` and `north` will do."""
    agency: Name | None = optional(None, "Agency", form="location 4", example="State DOT")
    """Who owns the road and publishes the feed."""
    closed_side: Word[Literal["left", "right"]] | None = optional(
        None, "Side that is closed", form="location 3"
    )
    """The side on which a stage's first pass closes lanes, as its drivers see it."""
    coordinates: Annotated[tuple[Point, ...], BeforeValidator(_line)] | None = optional(
        None,
        "Points along the work",
        DEGREES,
        form="location 6",
        example=[[-93.17, 44.95], [-93.23, 44.96]],
        kind="points",
    )
    """In degrees: where the work starts, any bends, and where it ends. The longitude comes first, and is
    negative in the Americas. Most web maps show the latitude first.

    Give two to 10,000 points (WGS 84) in the main direction of travel, from the project's first milepost to
    its last."""

    def heading(self, direction: str) -> str | None:
        """What drivers call the "main" or the "opposing" direction, such as "northbound"."""
        if self.direction and direction == "opposing":
            return OPPOSITE[self.direction]
        return self.direction

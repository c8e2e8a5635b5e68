"""A request for a permit, and the closures that its start, its end and its words stand for."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

from wzsim.readers.schedules.selection import Span
from wzsim.support.clock import Clock
from wzsim.support.errors import InputError
from wzsim.support.geodesy import Point
from wzsim.support.zones import hours_at, wall_time

Times = tuple[datetime, datetime]
LONGEST_DAYS = 3660


@dataclass(frozen=True)
class Request:
    """What an applicant asks to close, and when. One with a `fault` has as much as could be read."""

    id: str
    road: str = ""
    headings: frozenset[str] = frozenset()
    """Such as "northbound". Empty for both directions."""
    mileposts: tuple[float, float] | None = None
    """The lower comes first."""
    spans: tuple[Times, ...] = ()
    """The start and end of each night's closure, on the road's own clock."""
    lanes_closed: int | None = 1
    """0 for a shoulder, and None for a full closure."""
    points: tuple[Point, ...] = ()
    """The longitudes and latitudes along it, if the file gives any."""
    fault: str | None = None
    """Why it cannot be checked, in whole sentences."""
    mileposts_fall: bool = False
    """Whether the file gives the higher milepost first."""
    is_event: bool = False
    """Whether it comes from a feed, and not from a table in which each row is an applicant's own."""

    @property
    def place(self) -> str:
        """Such as "I-94 eastbound, 12.4 to 13.1"."""
        road = " ".join([self.road, *sorted(self.headings)]).strip()
        return f"{road}, {self.mileposts[0]:g} to {self.mileposts[1]:g}" if self.mileposts else road

    @property
    def closes(self) -> str:
        """Such as "2 lanes"."""
        words = {None: "all lanes", 0: "no traffic lane", 1: "1 lane"}
        return words.get(self.lanes_closed, f"{self.lanes_closed} lanes")

    def is_other_half(self, other: "Request") -> bool:
        """Whether the two are one closure, which a feed lists once for each direction that it holds up."""
        is_opposed = bool(self.headings and other.headings) and self.headings.isdisjoint(other.headings)
        return self.is_event and is_opposed and (self.mileposts, self.spans) == (other.mileposts, other.spans)


def spans_between(
    start: datetime, end: datetime, closures_in: Callable[[Span, Clock], list[Span]]
) -> tuple[Times, ...]:
    """The closures from `start` to `end`, as a schedule reader's rule `closures_in` parts them."""
    if not 0 < (end - start).total_seconds() < LONGEST_DAYS * 86_400:
        raise InputError("it must end after it starts, and within ten years. Correct its times.")
    clock = Clock(weekday=start.weekday(), date=start.date())
    spans = closures_in((hours_at(clock, start), hours_at(clock, end)), clock)
    # Lists of closures give the last minute, as in 23:59.
    return tuple(
        (wall_time(clock, first), wall_time(clock, last + (round(last * 60) % 60 == 59) / 60))
        for first, last in spans
    )


def as_sentence(fault: object) -> str:
    """A reader's refusal with a capital, and without the place that stands before it."""
    text = str(fault).removeprefix(": ")
    return text[:1].upper() + text[1:]

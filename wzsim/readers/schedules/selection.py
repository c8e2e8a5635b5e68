"""Which rows of a table, and which events of a feed or a calendar, are this job's closures.

Each reader says what it knows of a row as a `Listing`. A row is left out only for what it says outright.

Where a row's mileposts agree with the job's, its coordinates may be up to 5 km off. In wzsim's own tables,
directions and mileposts follow from the times, so they leave no row out. In a table with a column of roads,
rows with the same times and crew are one closure. Another system's closure that is under way at the
project's start is cut to the horizon, with a warning.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from wzsim.readers.schedules.places import gap_between, same_road
from wzsim.scenario.checked import Scenario
from wzsim.scenario.keys.location import OPPOSITE
from wzsim.scenario.map_line import line_mileposts, miles
from wzsim.scenario.stages import stages_left
from wzsim.schedule.closures import MOST_EARLY
from wzsim.support.errors import InputError, InputWarning
from wzsim.support.geodesy import Point, km_apart
from wzsim.support.messages import Message, joined, say

NAMES_SHOWN = 3
# An event this close to the project may be its own, with the tapers and signs.
NEAR_KM = 0.5
NEAR_MILES = 0.3
# These hold for a row that gives only one end, and for the map where the mileposts agree.
FAR_KM = 5.0
FAR_MILES = 3.0

Span = tuple[float, float]


@dataclass(frozen=True)
class Listing:
    """What a row or an event says of itself. Whatever it does not say is left empty."""

    name: str  # for messages, after the word "row" or "event"
    status: str | None = None  # why it does not take place, such as "cancelled"
    roads: tuple[str, ...] = ()
    headings: frozenset[str] = frozenset()
    may_alternate: bool = True  # whether, on a two-lane road, it may hold up the other direction too
    mileposts: tuple[float, ...] = ()  # in the scenario's unit
    points: tuple[Point, ...] = ()
    shuts_no_lane: bool = False
    identity: Hashable = None  # shared by all versions of one closure
    version: tuple[float, ...] = ()  # the greatest is the latest


class LeftOut(NamedTuple):
    """A row or an event that was not priced."""

    item: str
    reason: str


class LeftOutWarning(InputWarning):
    """Counts by reason what was left out of a schedule's file. `left_out` lists all of it."""

    left_out: Sequence[LeftOut] = ()


class Selection:
    """The filter for one file, which remembers what it left out and what it has to say of the rest.

    `noun` is what the file holds: "row" or "event".
    """

    def __init__(self, scenario: Scenario, noun: str) -> None:
        self.scenario = scenario
        self.noun = noun
        headings = (scenario.location.heading(stage.direction) for stage in stages_left(scenario))
        self.headings = frozenset(filter(None, headings))
        self.notes: list[str] = []
        self._reasons: dict[str, dict[str, None]] = defaultdict(dict)
        self._remarks: dict[str, dict[str, None]] = defaultdict(dict)

    def choose(self, listings: Sequence[Listing]) -> list[bool]:
        """For each listing, whether it is the latest version of a lane closure at the job's place."""
        by_age = sorted(listings, key=lambda listing: listing.version)
        latest = {listing.identity: listing.version for listing in by_age if listing.identity is not None}
        chosen = []
        for listing in listings:
            reason = self._reason(listing)
            if listing.version and listing.version < latest.get(listing.identity, ()):
                reason = "superseded by a later version"
            if reason:
                self.leave_out(listing.name, reason)
            chosen.append(not reason)
        self._doubt_mixtures([listing for listing, kept in zip(listings, chosen, strict=True) if kept])
        return chosen

    def meets_horizon(self, name: str, span: Span, *, is_plan: bool = False) -> bool:
        """Whether any of a span, in hours, lies in the horizon. If none does, it is left out.

        If it `is_plan`, a closure that is late or a little early stays, so that it is seen to break a rule.
        """
        start, end = span
        if start < end <= 0 and not (is_plan and start >= -MOST_EARLY):
            self.leave_out(name, say("over before `project.start`"))
        elif start >= self.scenario.project.max_duration and not is_plan:
            self.leave_out(name, say("after `project.max_duration`"))
        else:
            return True
        return False

    def cut(self, name: str, spans: Sequence[Span], *, is_plan: bool = False) -> list[Span]:
        """The closures of one row that meet the horizon, with any that is under way cut to it."""
        grid = self.scenario.project.interval_minutes
        last = round(self.scenario.project.max_duration * 60) // grid * grid / 60
        kept = []
        for start, end in spans:
            which = name if len(spans) == 1 else f"{name} on {self.scenario.clock.label(start)}"
            if not self.meets_horizon(which, (start, end), is_plan=is_plan):
                continue
            if start < 0 < end and not (is_plan and start >= -MOST_EARLY):
                self.remark(name, say("under way at `project.start`, so cut to the horizon."))
                kept.append((0.0, min(end, last)))
            else:
                kept.append((start, end))
        return kept

    def leave_out(self, name: str, reason: str) -> None:
        self._reasons[reason][name] = None

    def remark(self, name: str, remark: str) -> None:
        """Note something of a row that is priced. Rows of which the same is said share a sentence."""
        self._remarks[remark][name] = None

    def nothing_left(self) -> InputError:
        """The refusal of a file in which no closure is this job's."""
        counted = " Left out: " + self._counted() if self._reasons else ""
        return InputError("has no closure of this project." + counted)

    def warnings(self, source: str) -> list[InputWarning]:
        """All that is to be said of the file named `source`, beginning with what was left out."""
        remarks = [f"{self._listed(list(names))}: " + remark for remark, names in self._remarks.items()]
        said = [InputWarning(Message(sentence).about(source)) for sentence in (*remarks, *self.notes)]
        if not self._reasons:
            return said
        counted = LeftOutWarning(say("left out {}", self._counted()).about(source))
        counted.left_out = [
            LeftOut(f"{self.noun} {name}", reason)
            for reason, names in self._reasons.items()
            for name in names
        ]
        return [counted, *said]

    def _counted(self) -> str:
        counts = []
        for reason, names in self._reasons.items():
            named = f" ({self._listed(list(names))})" if len(names) <= NAMES_SHOWN else ""
            counts.append(say("{:,} {}{}", len(names), reason, named))
        return joined("; ", counts) + "."

    def _listed(self, names: Sequence[str]) -> str:
        noun = self.noun if len(names) == 1 else f"{self.noun}s"
        more = f" and {len(names) - NAMES_SHOWN:,} more" if len(names) > NAMES_SHOWN else ""
        return f"{noun} {', '.join(names[:NAMES_SHOWN])}{more}"

    def _reason(self, listing: Listing) -> str | None:
        road = self.scenario.location.road
        if road and listing.roads and not any(same_road(name, road) for name in listing.roads):
            return f"on a road other than {road}"
        if self._runs_another_way(listing):
            return f"in a direction other than {' or '.join(sorted(self.headings))}"
        if self._is_elsewhere(listing):
            return "on another part of the road"
        if listing.shuts_no_lane and not listing.status:
            return "with no traffic lane shut"
        return listing.status

    def _runs_another_way(self, listing: Listing) -> bool:
        held_up = set(self.headings)
        if self.scenario.two_lane and listing.may_alternate:
            held_up |= {OPPOSITE[heading] for heading in self.headings}
        return bool(held_up and listing.headings) and held_up.isdisjoint(listing.headings)

    def _is_elsewhere(self, listing: Listing) -> bool:
        """By the mileposts and by the map, since mileposts start again in each state or county."""
        own_posts = line_mileposts(self.scenario)
        posts = listing.mileposts if own_posts and any(listing.mileposts) else ()  # zeros stand for none
        near_miles = NEAR_MILES if len(posts) > 1 else FAR_MILES
        if own_posts and posts and miles(self.scenario, gap_between(posts, own_posts)) > near_miles:
            return True
        line = self.scenario.location.coordinates
        points = [point for point in listing.points if any(point)]
        near_km = NEAR_KM if len(points) > 1 and len(posts) < 2 else FAR_KM
        return bool(line and points and km_apart(line, points) > near_km)

    def _doubt_mixtures(self, kept: Sequence[Listing]) -> None:
        """Say so where rows differ in something by which the scenario gives no way to choose."""
        roads = [listing.roads[0] for listing in kept if listing.roads]
        if not self.scenario.location.road and not all(same_road(road, roads[0]) for road in roads):
            self.notes.append(
                say("names several roads, and all were priced. Set `location.road` to choose one.")
            )
        ways = {listing.headings for listing in kept if len(listing.headings) == 1}
        if len(ways) > 1 and not (self.headings or self.scenario.two_lane):
            self.notes.append(say("names several directions, and all were priced. Set `location.direction`."))

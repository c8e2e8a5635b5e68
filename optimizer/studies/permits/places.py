"""Where a request lies in the inventory, and whether two lie too close together."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from optimizer.studies.district import DistrictSegment
from wzsim.readers.inventory.job import ROUNDING
from wzsim.readers.requests import Request
from wzsim.readers.schedules.places import same_road
from wzsim.scenario.keys.location import OPPOSITE
from wzsim.scenario.values import SMALLEST

_TRENDS = {  # as mileposts usually run
    "northbound": "increasing",
    "eastbound": "increasing",
    "southbound": "decreasing",
    "westbound": "decreasing",
}


class NotChecked(Exception):
    """Why a request cannot be checked, in words for the applicant, and then any note for the agency."""


class Place(NamedTuple):
    low: float
    high: float
    segments: tuple[DistrictSegment, ...]
    ways: frozenset[tuple[str | None, str]]
    """Each road and direction that is held up."""

    def is_within(self, spacing: float, other: "Place") -> bool:
        """Whether less than this much road lies between the two, in a direction that both hold up."""
        gap = max(self.low, other.low) - min(self.high, other.high)
        return gap < spacing - 1e-9 and not self.ways.isdisjoint(other.ways)


class Atlas:
    """An inventory's segments, by the names that applicants give their roads."""

    def __init__(self, segments: Iterable[DistrictSegment], *, is_two_lane: bool) -> None:
        """`is_two_lane` holds for the rows that give neither lanes nor a layout."""
        self._is_two_lane = is_two_lane
        self._by_road: dict[str | None, list[DistrictSegment]] = defaultdict(list)
        for segment in segments:
            self._by_road[segment.road].append(segment)
        self._meant: dict[str, list[str | None]] = {}

    def place(self, request: Request) -> Place:
        """One that names no direction is taken to close both. Raises `NotChecked` unless rows cover it."""
        on_road = [segment for name in self._names(request.road or "") for segment in self._by_road[name]]
        if not request.mileposts:
            raise NotChecked("The request gives no mileposts. Please say where the closure starts and ends.")
        low, high = min(request.mileposts), max(request.mileposts)
        margin = SMALLEST if high - low > 2 * SMALLEST else -SMALLEST
        met = [row for row in on_road if row.mileposts[0] < high - margin and row.mileposts[1] > low + margin]
        headings = set(request.headings)
        if not headings or headings >= set(OPPOSITE):
            headings = {segment.direction for segment in met or on_road}
        segments: list[DistrictSegment] = []
        for heading in sorted(headings):
            rows = [row for row in met if _is_same_way(row.direction, heading)]
            if gap := _first_gap(rows, low, high):
                raise NotChecked(
                    f"We have no traffic figures for {request.road or 'the road'}, {heading}, at "
                    f"{mileposts_in_words(*gap)}."
                )
            segments += rows
        ways = {(row.road, way) for row in segments for way in self._ways(row, request.lanes_closed)}
        return Place(low, high, tuple(dict.fromkeys(segments)), frozenset(ways))

    def _ways(self, segment: DistrictSegment, lanes_closed: int | None) -> list[str]:
        """On a two-lane road, the closure of either lane holds up both directions."""
        roadway = segment.roadway
        takes_turns = roadway.lanes == 1 if roadway.lanes else self._is_two_lane
        if roadway.layout:
            takes_turns = roadway.layout == "two-lane"
        if takes_turns and lanes_closed:
            return ["increasing", "decreasing"]
        return [_TRENDS.get(segment.direction, segment.direction)]

    def _names(self, road: str) -> list[str | None]:
        """A name that the inventory has letter for letter is preferred to those that may mean the same."""
        if road in self._meant:
            return self._meant[road]
        names = [name for name in self._by_road if name]
        if self._by_road and not names:
            return [None]
        if road:
            exact = [name for name in names if name.casefold() == road.casefold()]
            names = exact or [name for name in names if same_road(name, road)]
        if not names:
            raise NotChecked(f"We have no traffic figures for {road or 'the road'}.")
        if not all(name == other or same_road(name, other) for name in names for other in names):
            fault = f"{road} may be {' or '.join(names)}." if road else "The request names no road."
            raise NotChecked(f"{fault} Please say which road is meant.")
        return self._meant.setdefault(road, [*names])


def mileposts_in_words(low: float, high: float) -> str:
    return f"milepost {low:g}" if low == high else f"mileposts {low:g} to {high:g}"


def _is_same_way(one: str, other: str) -> bool:
    return one == other or _TRENDS.get(one) == other or _TRENDS.get(other) == one


def _first_gap(rows: list[DistrictSegment], low: float, high: float) -> tuple[float, float] | None:
    reached = low
    for start, end in sorted(row.mileposts for row in rows):
        if start > reached + ROUNDING:
            return reached, start
        reached = max(reached, end)
    return (reached, high) if reached < high - ROUNDING or not rows else None

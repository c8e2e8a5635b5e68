"""A WZDx work zone feed as a schedule: the events that close lanes on the project's own road.

An event with no direction takes that of its line, if the line runs within 45 degrees of the job's or of the
reverse. A `moving` event that starts during a `planned-moving-area` is priced as that area alone. `lanes`
overrules `vehicle_impact`, and detours are left out.
"""

import datetime
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import compress
from typing import Any

from wzsim.readers.schedules.events import Event, event_hours, quoted, schedule_of
from wzsim.readers.schedules.places import headings_in, headings_of_road
from wzsim.readers.schedules.selection import Listing, Selection
from wzsim.readers.schedules.table.remarks import spares_traffic_lanes
from wzsim.scenario.checked import Scenario
from wzsim.scenario.checks.needs import check_given, missing_keys
from wzsim.scenario.keys.location import OPPOSITE
from wzsim.scenario.map_line import BACKWARDS, COMPASS, miles
from wzsim.schedule.closures import Schedule
from wzsim.support.errors import InputError
from wzsim.support.geodesy import Point, east_and_north

CREW = "wzsim_crew"  # a property of our own, which the schema permits and other readers pass over
RAMP = "wzsim_ramp"  # marks a ramp that we shut, which follows from the closures
MAX_FEED_BYTES = 100_000_000

ALTERNATING = ("alternating-one-way", "flagging", "temporary-traffic-signal")
_NOT_FOR_THROUGH_TRAFFIC = re.compile("shoulder|sidewalk|bike|parking|median|ramp|exit|entrance|turn")
_SHUT = ("closed", "merge-left", "merge-right")
_NEEDED = ("location.road", "location.direction", "project.timezone", "project.start")

Properties = dict[str, Any]


def is_feed(data: Any) -> bool:
    return isinstance(data, dict) and "features" in data


def read_feed(data: dict[str, Any], selection: Selection) -> Schedule:
    """The closures in a parsed feed that `selection` takes for the job's."""
    scenario = selection.scenario
    check_given(missing_keys(scenario, _NEEDED), "to read a WZDx feed")
    if not isinstance(data["features"], list):
        raise InputError("is not a WZDx feed, as its features are not a list. Is it the right file?")
    features: list[tuple[Listing, Properties]] = []
    for number, feature in enumerate(data["features"], start=1):
        name = quoted(feature["id"]) if isinstance(feature, dict) and "id" in feature else f"number {number}"
        with reading_event(name):
            said = properties_of(feature)
            if RAMP not in said and not _is_other_half(said, selection.headings):
                features.append((_listing(name, said, feature, scenario), said))
    events = []
    for listing, said in compress(features, selection.choose([listing for listing, _ in features])):
        with reading_event(listing.name):
            events.append((_event(listing, said, selection), said.get("work_zone_type")))
    return schedule_of(list(_without_positions(events, selection)), selection)


def properties_of(feature: dict[str, Any]) -> Properties:
    """Those that have a value. Before version 4, the core details stood among the others."""
    said = feature["properties"] | feature["properties"].get("core_details", {})
    return {key: value for key, value in said.items() if value is not None}


def shuts_the_road(said: Properties) -> bool:
    impact = said.get("vehicle_impact", "unknown")
    is_every_lane = 0 < lanes_shut(said) == len(through_lanes(said))
    return impact == "all-lanes-closed" or (impact == "unknown" and is_every_lane)


@contextmanager
def reading_event(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (KeyError, TypeError, AttributeError, ValueError, OverflowError) as error:
        fault = f"has no {error}" if isinstance(error, KeyError) else "is not laid out as in WZDx"
        raise InputError(f"event {name}: {fault}. Give a WZDx work zone feed.") from None


def _without_positions(events: Sequence[tuple[Event, Any]], selection: Selection) -> Iterator[Event]:
    """The events less each `moving` one that only tells where the crew of a planned area is at present."""
    areas = [event for event, kind in events if kind == "planned-moving-area"]
    for event, kind in events:
        if kind == "moving" and any(area.start <= event.start < area.end for area in areas):
            selection.leave_out(event.name, "moving within a planned area that is priced")
        else:
            yield event


def _listing(name: str, said: Properties, feature: dict[str, Any], scenario: Scenario) -> Listing:
    names = said["road_name"] if "road_name" in said else said["road_names"]
    roads = tuple(map(str, names if isinstance(names, list) else [names]))
    points = points_of(feature.get("geometry"))
    posts = []
    for key in ("beginning_milepost", "ending_milepost"):
        with suppress(KeyError, TypeError, ValueError):
            posts.append(float(said[key]) / miles(scenario, 1))
    version: tuple[float, ...] = ()
    with suppress(KeyError, ValueError):
        version = (datetime.datetime.fromisoformat(str(said["update_date"]).upper()).timestamp(),)
    headings = _headings(said, roads, points, scenario)
    identity = feature.get("id", said.get("road_event_id"))
    return Listing(
        name,
        status=status_of(said),
        roads=roads,
        headings=headings,
        may_alternate=said.get("vehicle_impact") in ALTERNATING,
        mileposts=tuple(posts),
        points=points,
        shuts_no_lane=CREW not in said and shuts_no_lane(said),
        identity=None if identity is None else (str(identity), headings),
        version=version,
    )


def points_of(geometry: Any) -> tuple[Point, ...]:
    """Empty for a geometry that cannot be read, as one on another road must not spoil the whole feed."""
    with suppress(KeyError, TypeError, ValueError):
        points = [geometry["coordinates"]] if geometry["type"] == "Point" else geometry["coordinates"]
        return tuple((float(east), float(north)) for east, north, *_ in points)
    return ()


def _headings(
    said: Properties, roads: Sequence[str], points: Sequence[Point], scenario: Scenario
) -> frozenset[str]:
    """As the event names them, or else by its line, where that plainly runs with the job's or against it."""
    if named := headings_in(str(said.get("direction", ""))):
        return named
    main = scenario.location.direction or ""
    either_way = frozenset((main, OPPOSITE[main]))
    if named := either_way & headings_of_road(" ".join(roads)):
        return named
    if len(points) < 2 or either_way <= headings_in(str(said.get("description", ""))):
        return frozenset()
    line = scenario.location.coordinates
    ahead = east_and_north(line[0], line[-1]) if line else COMPASS.get(main, (0, 0))
    east, north = east_and_north(points[0], points[-1])
    along = east * ahead[0] + north * ahead[1]
    if abs(along) <= -BACKWARDS * math.hypot(east, north) * math.hypot(*ahead):
        return frozenset()
    return frozenset([main if along > 0 else OPPOSITE[main]])


def _is_other_half(said: Properties, headings: frozenset[str]) -> bool:
    """Whether it is the second event of a crossover that wzsim wrote, which is priced with the first."""
    links = said.get("related_road_events", ()) if CREW in said else ()
    return said.get("direction") not in headings and any(
        link["type"] == "related-work-zone" for link in links
    )


def status_of(said: Properties) -> str | None:
    if (kind := said.get("event_type", "work-zone")) != "work-zone":
        return f"of the type {quoted(kind)}, not a work zone"
    return "cancelled" if str(said.get("event_status")).lower() in ("cancelled", "canceled") else None


def shuts_no_lane(said: Properties) -> bool:
    """The list of lanes overrules `vehicle_impact`, in which feeds count a shoulder or a ramp as a lane."""
    impact = said.get("vehicle_impact", "unknown")
    through = through_lanes(said)
    if lanes_shut(said) or impact in ALTERNATING or any("alternating" in status for status in through):
        return False
    if impact.startswith("all-lanes-open"):
        return True
    if not all(status == "open" or status.startswith("shift") for status in through):
        return False
    if not said.get("lanes") and impact == "unknown":
        return spares_traffic_lanes(str(said.get("description", "")), is_label=True)
    shuts_another = any(status in _SHUT for _, status in _lanes(said))
    return shuts_another or (bool(through) and impact == "unknown")


def _lanes(said: Properties) -> list[tuple[str, str]]:
    """The type and status of each. Before version 3, their keys began with `lane_`."""
    lanes = [
        {key.removeprefix("lane_"): str(value).lower() for key, value in lane.items()}
        for lane in said.get("lanes") or ()
    ]
    return [(lane.get("type", ""), lane.get("status", "")) for lane in lanes]


def through_lanes(said: Properties) -> list[str]:
    """The status of each lane that carries the road's own traffic."""
    return [status for kind, status in _lanes(said) if not _NOT_FOR_THROUGH_TRAFFIC.search(kind)]


def lanes_shut(said: Properties) -> int:
    return sum(status in _SHUT for status in through_lanes(said))


def _event(listing: Listing, said: Properties, selection: Selection) -> Event:
    name = listing.name
    scenario = selection.scenario
    if not listing.headings:
        selection.remark(name, "taken for this job's, though the feed does not tell the direction.")
    elif not headings_in(str(said.get("direction", ""))):
        selection.remark(name, "of no stated direction, so given that of its line or its road's name.")
    if len(selection.headings) > 1 and not scenario.two_lane and CREW not in said:
        selection.remark(name, "given a stage, and so a direction, by the order in time.")
    impact = said.get("vehicle_impact", "unknown")
    closed = lanes_shut(said)
    kind = "crossover" if re.search("cross-?over", str(said.get("description")).lower()) else "lane"
    if shuts_the_road(said):
        kind = "full"
    is_unknown = impact == "unknown" and not closed
    if is_unknown:
        selection.remark(name, "priced as a closure, though the feed does not tell if any lane is closed.")
    return Event(
        name=name,
        start=event_hours(scenario, time_of(name, said, "start_date")),
        end=event_hours(scenario, time_of(name, said, "end_date")),
        crew=str(said.get(CREW, "")),
        kind=None if is_unknown else kind,
        lanes_closed=closed or None,
        words=str(said.get("description", "")),
    )


def time_of(name: str, said: Properties, key: str) -> datetime.datetime:
    """An event's start_date or end_date, with its offset from UTC."""
    text = str(said[key])
    time = None
    with suppress(ValueError):
        time = datetime.datetime.fromisoformat(text.strip().upper())
    if time is None or time.tzinfo is None:
        advice = "Write it in UTC, like 2027-06-08T01:00:00Z"
        raise InputError(f"event {name}: {key} is {quoted(text)}. {advice}.")
    return time

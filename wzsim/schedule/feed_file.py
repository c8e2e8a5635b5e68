"""A WZDx work zone feed as a schedule: the events that close lanes on the project's own road."""

import datetime
import re
from collections.abc import Iterator
from typing import Any

from wzsim.scenario.location import OPPOSITE, heading_named
from wzsim.scenario.map_line import line_mileposts, miles
from wzsim.scenario.model import Scenario
from wzsim.scenario.needs import check_given, missing_keys
from wzsim.scenario.stages import stages_left
from wzsim.schedule.closures import Schedule
from wzsim.schedule.events import Event, Remarks, event_hours, quoted, schedule_of
from wzsim.support.errors import InputError
from wzsim.support.geodesy import km_apart

CREW = "wzsim_crew"  # a property of our own, which the schema permits and other readers pass over
MAX_FEED_BYTES = 100_000_000
NEAR_KM = 0.5  # an event this close to the project may be its own, with the tapers and signs
NEAR_MILES = 0.3

_ALTERNATING = ("alternating-one-way", "flagging", "temporary-traffic-signal")
_NOT_FOR_THROUGH_TRAFFIC = re.compile("shoulder|sidewalk|bike|parking|median|ramp|exit|entrance|turn")
_ROAD_WORDS = {"interstate": "i", "ih": "i", "highway": "", "hwy": "", "route": "", "rte": ""}
_NEEDED = ("location.road", "location.direction", "project.timezone", "project.start")

Properties = dict[str, Any]


def is_feed(data: Any) -> bool:
    return isinstance(data, dict) and "features" in data


def read_feed(data: dict[str, Any], scenario: Scenario, remarks: Remarks) -> Schedule:
    check_given(missing_keys(scenario, _NEEDED), "to read a WZDx feed")
    if not isinstance(data["features"], list):
        raise InputError("is not a WZDx feed, as its features are not a list. Is it the right file?")
    return schedule_of(list(_events(data["features"], scenario, remarks)), scenario, remarks)


def _events(features: list[Any], scenario: Scenario, remarks: Remarks) -> Iterator[Event]:
    headings = {scenario.location.heading(stage.direction) for stage in stages_left(scenario)}
    for number, feature in enumerate(features, start=1):
        name = quoted(feature["id"]) if isinstance(feature, dict) and "id" in feature else f"number {number}"
        try:
            # Before version 4, the core details stood among the other properties.
            said = feature["properties"] | feature["properties"].get("core_details", {})
            said = {key: value for key, value in said.items() if value is not None}
            if reason := _not_on_the_road(said, headings, scenario) or _closes_nothing(said):
                if not _is_other_half(said, headings):
                    remarks.leave_out(name, reason)
            elif _is_elsewhere(said, feature.get("geometry"), scenario):
                remarks.leave_out(name, "on another part of the road")
            else:
                yield _event(name, said, scenario, remarks)
                if len(headings) > 1 and not scenario.two_lane and CREW not in said:
                    remarks.add(name, "given a stage, and so a direction, by the order in time.")
        except InputError:
            raise
        except (KeyError, TypeError, AttributeError, ValueError, OverflowError) as error:
            fault = f"has no {error}" if isinstance(error, KeyError) else "is not laid out as in WZDx"
            raise InputError(f"event {name}: {fault}. Give a WZDx work zone feed.") from None


def _not_on_the_road(said: Properties, headings: set[str | None], scenario: Scenario) -> str | None:
    heading = heading_named(said.get("direction"))
    names = [said["road_name"]] if "road_name" in said else said["road_names"]
    roads = {_road_key(each, heading) for each in ([names] if isinstance(names, str) else names)}
    if _road_key(scenario.location.road or "", heading) not in roads:
        return f"not on location.road, {scenario.location.road}"
    if heading in headings:
        return None
    if scenario.two_lane and OPPOSITE.get(heading) in headings and said.get("vehicle_impact") in _ALTERNATING:
        return None
    work = " and ".join(sorted(map(str, headings)))
    return f"{heading if heading in OPPOSITE else 'of no known direction'}, where the work is {work}"


def _is_other_half(said: Properties, headings: set[str | None]) -> bool:
    """Whether it is the second event of a crossover that wzsim wrote, which is priced with the first."""
    links = said.get("related_road_events", ()) if CREW in said else ()
    return said.get("direction") not in headings and any(
        each["type"] == "related-work-zone" for each in links
    )


def _road_key(name: str, heading: str) -> str:
    """The same for I-95, I95, Interstate 95 and, on a northbound event, I-95 NB."""
    *first, last = name.casefold().split() or [""]
    kept = first if first and heading_named(last) == heading else [*first, last]
    return "".join(_ROAD_WORDS.get(word, word) for word in re.findall(r"[^\W_]+", " ".join(kept)))


def _closes_nothing(said: Properties) -> str | None:
    if (kind := said.get("event_type", "work-zone")) != "work-zone":
        return f"of the type {quoted(kind)}, not a work zone"
    if str(said.get("event_status")).lower() in ("cancelled", "canceled"):
        return "cancelled"
    impact = said.get("vehicle_impact", "unknown")
    is_open = impact.startswith("all-lanes-open") or (impact == "unknown" and _through_lanes(said))
    return "all lanes stay open" if is_open and not _lanes_closed(said) else None


def _through_lanes(said: Properties) -> list[str]:
    """The status of each."""
    lanes = said.get("lanes") or ()
    return [lane["status"] for lane in lanes if not _NOT_FOR_THROUGH_TRAFFIC.search(lane.get("type", ""))]


def _lanes_closed(said: Properties) -> int:
    return sum(status in ("closed", "merge-left", "merge-right") for status in _through_lanes(said))


def _is_elsewhere(said: Properties, geometry: Any, scenario: Scenario) -> bool:
    """By the mileposts where both have them, or else by the map."""
    posts = [said.get("beginning_milepost"), said.get("ending_milepost")]
    given = [float(post) for post in posts if post is not None]
    if len(given) == 2 and (own := line_mileposts(scenario)):
        low, high = sorted(miles(scenario, post) for post in own)
        return max(given) < low - NEAR_MILES or min(given) > high + NEAR_MILES
    line = scenario.location.coordinates
    if not (line and geometry and geometry["type"] in ("LineString", "MultiPoint")):
        return False
    return km_apart(line, [(east, north) for east, north, *_ in geometry["coordinates"]]) > NEAR_KM


def _event(name: str, said: Properties, scenario: Scenario, remarks: Remarks) -> Event:
    impact = said.get("vehicle_impact", "unknown")
    closed = _lanes_closed(said)
    kind = "crossover" if re.search("cross-?over", str(said.get("description")).lower()) else "lane"
    if impact == "all-lanes-closed" or (impact == "unknown" and 0 < closed == len(_through_lanes(said))):
        kind = "full"
    is_unknown = impact == "unknown" and not closed
    if is_unknown:
        remarks.add(name, "priced as a closure, though the feed does not tell if any lane is closed.")
    return Event(
        name=name,
        start=_hours(name, said, "start_date", scenario),
        end=_hours(name, said, "end_date", scenario),
        crew=str(said.get(CREW, "")),
        kind=None if is_unknown else kind,
        lanes_closed=closed or None,
    )


def _hours(name: str, said: Properties, key: str, scenario: Scenario) -> float:
    text = str(said[key])
    try:
        time = datetime.datetime.fromisoformat(text.strip().upper())
    except ValueError:
        time = None
    if time is None or time.tzinfo is None:
        raise InputError(
            f"event {name}: {key} is {quoted(text)}. Write it in UTC, like 2027-06-08T01:00:00Z."
        )
    return event_hours(scenario, time)

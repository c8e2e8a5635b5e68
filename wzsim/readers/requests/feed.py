"""The events of a WZDx feed as requests.

An event's list of lanes overrules its `vehicle_impact`, and one that shuts no traffic lane is checked as a
shoulder closure. An event of alternating traffic closes one lane, unless the feed shows several lanes all
shut.
"""

import json
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

from wzsim.readers.requests.request import Request, as_sentence, spans_between
from wzsim.readers.schedules import feed_file
from wzsim.readers.schedules.places import headings_in, headings_of_road
from wzsim.readers.schedules.table.nights import closures_described
from wzsim.readers.tables.offsets import SET_ZONE
from wzsim.scenario.units import KM_IN_MILE
from wzsim.support.errors import InputError
from wzsim.support.files import decode
from wzsim.support.messages import say


class _NoZoneError(Exception):
    """A time is in UTC, and the road's clock is not known."""


def requests_in_feed(content: bytes, name: str, units: str, zone: ZoneInfo | None) -> list[Request]:
    """One request for each event. With no `zone`, a time must carry the road's own offset from UTC."""
    try:
        features = json.loads(decode(content, name)).get("features")
    except (ValueError, RecursionError):
        features = None
    if not isinstance(features, list):
        raise InputError(f"{name}: is not a WZDx feed with a list of features. Give one, or a table.")
    try:
        return [_request(number, feature, units, zone) for number, feature in enumerate(features, start=1)]
    except _NoZoneError:
        raise InputError(say("has times in UTC. {}.", SET_ZONE).about(name)) from None


def _request(number: int, feature: Any, units: str, zone: ZoneInfo | None) -> Request:
    request = Request(f"event {number}")
    try:
        with feed_file.reading_event(""):
            said = feed_file.properties_of(feature)
            request = Request(str(feature.get("id") or said.get("road_event_id") or request.id))
            names = said["road_name"] if "road_name" in said else said["road_names"]
            road = "/".join(map(str, names if isinstance(names, list) else [names]))
            headings = headings_in(str(said.get("direction", ""))) or headings_of_road(road)
            request = replace(
                request,
                road=road,
                is_event=True,
                headings=headings if len(headings) == 1 else frozenset(),
                points=feed_file.points_of(feature.get("geometry")),
            )
            if status := feed_file.status_of(said):
                raise InputError(f"the event is {status}.")
            request = _with_mileposts(request, said, units)
            start, end = (
                _local(feed_file.time_of("", said, key), zone) for key in ("start_date", "end_date")
            )
            words = str(said.get("description", ""))
            spans = spans_between(start, end, partial(closures_described, "", words, notes=[]))
            request = replace(request, spans=spans)
            return replace(request, lanes_closed=_lanes_closed(said))
    except InputError as error:
        return replace(request, fault=as_sentence(str(error).removeprefix("event ")))


def _with_mileposts(request: Request, said: feed_file.Properties, units: str) -> Request:
    scale = KM_IN_MILE if units == "metric" else 1
    posts = [float(said[key]) * scale for key in ("beginning_milepost", "ending_milepost") if key in said]
    if not any(posts) or not all(0 <= post < float("inf") for post in posts):
        raise InputError("it has no mileposts. Give beginning_milepost and ending_milepost.")
    return replace(request, mileposts=(min(posts), max(posts)), mileposts_fall=posts[0] > posts[-1])


def _local(time: datetime, zone: ZoneInfo | None) -> datetime:
    if not (zone or time.utcoffset()):
        raise _NoZoneError
    return time.astimezone(zone or time.tzinfo).replace(tzinfo=None)


def _lanes_closed(said: feed_file.Properties) -> int | None:
    if feed_file.shuts_no_lane(said):
        return 0
    lanes = feed_file.through_lanes(said)
    if feed_file.shuts_the_road(said):  # which some feeds say of the one lane that a flagger shuts
        is_flagged = len(lanes) < 2 and "alternating traffic" in str(said.get("description")).lower()
        return 1 if is_flagged else None
    if closed := feed_file.lanes_shut(said):
        return closed
    if said.get("vehicle_impact") in feed_file.ALTERNATING or any("alternating" in lane for lane in lanes):
        return 1
    raise InputError("it does not tell how many lanes are closed. List its lanes, each with its status.")

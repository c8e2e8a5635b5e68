"""The plan as a work zone feed, in version 4.2 of the US DOT's Work Zone Data Exchange (WZDx).

The line of `location.coordinates` stands for `project.mileposts`, or else for the stages' outermost ones,
or else for the road that each stage covers. The opposing direction has it reversed, and a ramp has that of
the mainline beside it. Mileposts are in miles, also for a metric scenario. A crossover takes traffic to
drive on the right. Shoulders are never listed, and lanes only where the scenario tells them all.

Events keep their identifiers as in a calendar, but the number of finished closures is always estimated.
`wzsim_crew` lets the feed read back to the same price, and `wzsim_ramp` marks a ramp's event, which is not
read.
"""

import datetime
import itertools
import math
import uuid
from collections.abc import Iterable, Sequence
from typing import Any

from wzsim.export.notices import (
    Notice,
    agency_id,
    closures_done,
    in_segment,
    job_and_stage,
    job_id,
    notices,
    time_at,
    what_closes,
)
from wzsim.readers.requests import Request
from wzsim.readers.schedules.feed_file import CREW, RAMP
from wzsim.readers.tables.refusals import some
from wzsim.results import Evaluation
from wzsim.scenario.checked import Scenario
from wzsim.scenario.checks.needs import check_given, missing_keys
from wzsim.scenario.corridor import scenario_at, uniform_roads
from wzsim.scenario.derived import closure_kind
from wzsim.scenario.keys.segments import Ramp
from wzsim.scenario.lanes import closed_lanes, lanes_closed, wider_closures
from wzsim.scenario.map_line import line_mileposts, miles, unplaced_stages
from wzsim.schedule.ramps import RampClosure
from wzsim.support.errors import InputError
from wzsim.support.geodesy import Point, stretch
from wzsim.support.zones import find_zone

DEGREE_DECIMALS = 6  # about 10 cm
_OTHER = {"main": "opposing", "opposing": "main"}

Details = dict[str, Any]


def check_feed(scenario: Scenario) -> None:
    keys = ["location.road", "location.direction", "location.agency", "location.coordinates"]
    lists_lanes = any(
        closure_kind(scenario, crew) == "lane" and lanes_closed(road, crew.name)
        for road in uniform_roads(scenario).values()
        for crew in scenario.crews
    )
    if (lists_lanes or wider_closures(scenario)) and not scenario.two_lane:
        keys.append("location.closed_side")
    missing = missing_keys(scenario, [*keys, "project.timezone", "project.start"])
    check_given([*missing, *unplaced_stages(scenario)], "for a WZDx feed")


def plan_feed(result: Evaluation) -> dict[str, Any]:
    """A road event for each closure, and a second for the other direction where that is held up too.

    Each part of a closure along a corridor is an event, and so is each ramp that it shuts.
    """
    scenario = result.scenario
    check_feed(scenario)
    now = _stamp(datetime.datetime.now(datetime.UTC))
    job = job_id(scenario)
    agency = str(agency_id(scenario))
    first = closures_done(result) + 1
    numbers = range(first, first + len(result.closures))

    def identifier(number: int, is_worked: bool = True) -> str:
        return str(uuid.uuid5(job, f"{number} {'worked' if is_worked else 'other'}"))

    def feature(name: str, core: Details, links: dict[str, str], where_and_when: Details) -> Details:
        related = [{"type": kind, "id": other} for kind, other in links.items()]
        details = {"event_type": "work-zone", "data_source_id": agency, **core, "update_date": now}
        properties = {"core_details": details | {"related_road_events": related}, **where_and_when}
        geometry = properties.pop("geometry")
        return {"id": name, "type": "Feature", "properties": properties, "geometry": geometry}

    features = []
    carried = {number for number, part in zip(numbers, result.closures, strict=True) if part.carries_on}
    set_up = first  # the number of the first part of the closure at hand
    for number, notice in zip(numbers, notices(result), strict=True):
        if number not in carried:
            set_up = number
        is_two_way = scenario.two_lane or notice.closure.kind == "crossover"
        for is_worked in (True, False) if is_two_way else (True,):
            links = {}
            if number > first:
                links["first-occurrence"] = identifier(first)
            if number + 1 in numbers:
                links["next-occurrence"] = identifier(number + 1)
            if number in carried:
                links["first-in-sequence"] = identifier(set_up, is_worked)
            if number + 1 in carried:
                links["next-in-sequence"] = identifier(number + 1, is_worked)
            if is_two_way:
                links["related-work-zone"] = identifier(number, not is_worked)
            direction = notice.closure.direction if is_worked else _OTHER[notice.closure.direction]
            core = {
                "road_names": [scenario.location.road],
                "direction": scenario.location.heading(direction),
                "name": job_and_stage(scenario, notice),
                "description": ". ".join(filter(None, [what_closes(scenario, notice), in_segment(notice)])),
            }
            closed = _lanes_event(scenario, notice, direction)
            features.append(feature(identifier(number, is_worked), core, links, closed))
    ramps = {ramp.name: ramp for ramp in scenario.ramps}
    for shut in result.ramp_closures:
        ramp, number = ramps[shut.name], numbers[shut.closure]
        heading = scenario.location.heading(ramp.direction)
        core = {
            # A ramp is a road of its own. Under the mainline's name, the event would shut the mainline.
            "road_names": [ramp.name if "ramp" in ramp.name.lower() else f"{ramp.name} ramp"],
            "direction": heading,
            "name": scenario.name,
            "description": f"Ramp closed on {scenario.location.road} {heading}: {ramp.name}",
        }
        name = str(uuid.uuid5(job, f"{number} ramp {ramp.name}"))
        links = {"related-work-zone": identifier(number)}
        features.append(feature(name, core, links, _ramp_event(scenario, ramp, shut)))
    return _feed(scenario, features, now)


def requests_feed(rules: Scenario, requests: Sequence[Request]) -> dict[str, Any]:
    """A road event for each night of each request. Raises `InputError` with whatever a feed still needs."""
    check_given(missing_keys(rules, ["location.agency", "project.timezone"]), "for a WZDx feed")
    if unplaced := [request.id for request in requests if not request.points]:
        raise InputError(
            f"A WZDx feed needs coordinates, and there are none for {some(unplaced)}. Give the requests the "
            "columns from_longitude, from_latitude, to_longitude and to_latitude, in degrees."
        )
    now = _stamp(datetime.datetime.now(datetime.UTC))
    agency, zone = agency_id(rules), find_zone(rules.project.timezone or "")
    features = []
    for request in requests:
        impact = {0: "all-lanes-open", None: "all-lanes-closed"}.get(
            request.lanes_closed, "some-lanes-closed"
        )
        core = {
            "event_type": "work-zone",
            "data_source_id": str(agency),
            "road_names": [request.road],
            "direction": min(request.headings, default="undefined"),
            "name": request.id,
            "description": f"{request.closes.capitalize()} closed on {request.place}",
            "update_date": now,
        }
        posts = sorted(request.mileposts or (), reverse=request.mileposts_fall)
        for span in request.spans:
            start, end = (time.replace(tzinfo=zone).astimezone(datetime.UTC) for time in span)
            properties = {"core_details": core, **_event(start, end, impact)}
            for key, post in zip(("beginning_milepost", "ending_milepost"), posts, strict=True):
                properties[key] = round(miles(rules, post), 3)
            name = str(uuid.uuid5(agency, f"{request.id} {request.place} {start}"))
            geometry = _line(request.points)
            features.append({"id": name, "type": "Feature", "properties": properties, "geometry": geometry})
    return _feed(rules, features, now)


def _feed(scenario: Scenario, features: list[Details], now: str) -> dict[str, Any]:
    agency = scenario.location.agency
    source = {"data_source_id": str(agency_id(scenario)), "organization_name": agency, "update_date": now}
    info = {"publisher": agency, "version": "4.2", "update_date": now, "data_sources": [source]}
    return {"type": "FeatureCollection", "feed_info": info, "features": features}


def _stamp(time: datetime.datetime) -> str:
    return f"{time:%Y-%m-%dT%H:%M:%SZ}"


def _event(start: datetime.datetime, end: datetime.datetime, impact: str) -> Details:
    return {
        "start_date": _stamp(start),
        "end_date": _stamp(end),
        "is_start_date_verified": False,
        "is_end_date_verified": False,
        "is_start_position_verified": False,
        "is_end_position_verified": False,
        "location_method": "other",  # the limits of the work, not of its tapers or signs
        "work_zone_type": "static",
        "vehicle_impact": impact,
    }


def _ramp_event(scenario: Scenario, ramp: Ramp, shut: RampClosure) -> Details:
    """It is shut for whole minutes, and is drawn on the part of the line that it lies beside."""
    minutes = math.floor(shut.start * 60 + 1e-6), math.ceil(shut.end * 60 - 1e-6)
    start, end = (time_at(scenario, minute / 60) for minute in minutes)
    # Within the hour that is skipped when the clocks go forward, no time passes.
    event = _event(start, max(end, start + datetime.timedelta(minutes=1)), "all-lanes-closed")
    return event | {RAMP: ramp.name} | _between(scenario, ramp.mileposts, ramp.direction)


def _lanes_event(scenario: Scenario, notice: Notice, direction: str) -> Details:
    impact = "all-lanes-closed" if notice.closure.kind == "full" else "some-lanes-closed"
    properties = _event(notice.start, notice.end, "alternating-one-way" if scenario.two_lane else impact)
    properties[CREW] = notice.closure.crew
    place = notice.place
    if line_mileposts(scenario):
        posts = [post for post in (place.from_milepost, place.to_milepost) if post is not None]
        properties |= _between(scenario, posts, direction)
    else:
        along = (place.from_share, place.to_share)
        shares = [share if place.stage.direction == "main" else 1 - share for share in along]
        properties["geometry"] = _geometry(scenario, sorted(shares, reverse=direction != "main"))
    if statuses := _lane_statuses(scenario, notice, direction):
        properties["lanes"] = [
            {"order": order, "type": "general", "status": status} for order, status in enumerate(statuses, 1)
        ]
    return properties


def _lane_statuses(scenario: Scenario, notice: Notice, direction: str) -> list[str]:
    """The lanes' statuses from left to right, or none where the scenario does not tell them all."""
    closure = notice.closure
    lanes = scenario_at(scenario, closure).mainline.lanes or 0
    closed = lanes_closed(scenario_at(scenario, closure), closure.crew, closure.pass_number)
    if scenario.two_lane:
        return ["alternating-flow"]
    if not closed:
        return []
    if closure.kind == "full":
        return ["closed"] * lanes
    if closure.kind == "lane":
        shut = closed_lanes(scenario_at(scenario, closure), closure.crew, closure.pass_number)
        return ["closed" if lane in shut else "open" for lane in range(1, lanes + 1)]
    if direction == closure.direction:  # it crosses the median, into the lanes that the other one gives up
        return ["shift-left"] * (lanes - closed) + ["closed"] * closed
    return ["closed"] * closed + ["open"] * (lanes - closed)


def _between(scenario: Scenario, posts: Sequence[float], direction: str) -> Details:
    """An event's mileposts and geometry, from the end that this direction comes to first."""
    start, end = line_mileposts(scenario) or posts
    first, last = sorted(posts, reverse=(end > start) != (direction == "main"))
    shares = [min(1.0, max(0.0, (post - start) / (end - start))) for post in (first, last)]
    return {
        "beginning_milepost": round(miles(scenario, first), 3),
        "ending_milepost": round(miles(scenario, last), 3),
        "geometry": _geometry(scenario, shares),
    }


def _geometry(scenario: Scenario, shares: Sequence[float]) -> Details:
    """The stretch between two shares of the job's line."""
    return _line(stretch(scenario.location.coordinates or (), *shares))


def _line(exact: Iterable[Point]) -> Details:
    points = [(round(east, DEGREE_DECIMALS), round(north, DEGREE_DECIMALS)) for east, north in exact]
    distinct = [list(point) for point, _ in itertools.groupby(points)]
    return {"type": "LineString" if distinct[1:] else "MultiPoint", "coordinates": distinct}

"""The plan as a work zone feed, in version 4.2 of the US DOT's Work Zone Data Exchange (WZDx)."""

import datetime
import itertools
import uuid
from typing import Any

from wzsim.export.notices import Notice, agency_id, closures_done, job_and_stage, job_id, notices, what_closes
from wzsim.readers.schedules.feed_file import CREW
from wzsim.results import Evaluation
from wzsim.scenario.checked import Scenario
from wzsim.scenario.checks.needs import check_given, missing_keys
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.derived import closure_kind
from wzsim.scenario.lanes import closed_lanes, lanes_closed, wider_closures
from wzsim.scenario.map_line import line_mileposts, miles, unplaced_stages
from wzsim.support.geodesy import stretch

DEGREE_DECIMALS = 6  # about 10 cm
_OTHER = {"main": "opposing", "opposing": "main"}


def check_feed(scenario: Scenario) -> None:
    keys = ["location.road", "location.direction", "location.agency", "location.coordinates"]
    lists_lanes = any(
        closure_kind(scenario, crew) == "lane" and lanes_closed(scenario, crew.name)
        for crew in scenario.crews
    )
    if (lists_lanes or wider_closures(scenario)) and not scenario.two_lane:
        keys.append("location.closed_side")
    missing = missing_keys(scenario, [*keys, "project.timezone", "project.start"])
    check_given([*missing, *unplaced_stages(scenario)], "for a WZDx feed")


def plan_feed(result: Evaluation) -> dict[str, Any]:
    """A road event for each closure, and a second for the other direction where that is held up too."""
    scenario = result.scenario
    check_feed(scenario)
    now = _stamp(datetime.datetime.now(datetime.UTC))
    job = job_id(scenario)
    agency = str(agency_id(scenario))
    first = closures_done(result) + 1
    numbers = range(first, first + len(result.closures))

    def identifier(number: int, is_worked: bool = True) -> str:
        return str(uuid.uuid5(job, f"{number} {'worked' if is_worked else 'other'}"))

    features = []
    for number, notice in zip(numbers, notices(result), strict=True):
        is_two_way = scenario.two_lane or notice.closure.kind == "crossover"
        for is_worked in (True, False) if is_two_way else (True,):
            links = {}
            if number > first:
                links["first-occurrence"] = identifier(first)
            if number + 1 in numbers:
                links["next-occurrence"] = identifier(number + 1)
            if is_two_way:
                links["related-work-zone"] = identifier(number, not is_worked)
            direction = notice.closure.direction if is_worked else _OTHER[notice.closure.direction]
            core = {
                "event_type": "work-zone",
                "data_source_id": agency,
                "road_names": [scenario.location.road],
                "direction": scenario.location.heading(direction),
                "name": job_and_stage(scenario, notice),
                "description": what_closes(scenario, notice),
                "update_date": now,
                "related_road_events": [{"type": kind, "id": other} for kind, other in links.items()],
            }
            features.append(
                {
                    "id": identifier(number, is_worked),
                    "type": "Feature",
                    "properties": {"core_details": core, **_properties(scenario, notice, direction)},
                    "geometry": _geometry(scenario, notice, direction),
                }
            )
    source = {"data_source_id": agency, "organization_name": scenario.location.agency, "update_date": now}
    info = {"publisher": scenario.location.agency, "version": "4.2", "update_date": now}
    return {"type": "FeatureCollection", "feed_info": info | {"data_sources": [source]}, "features": features}


def _stamp(time: datetime.datetime) -> str:
    return f"{time:%Y-%m-%dT%H:%M:%SZ}"


def _properties(scenario: Scenario, notice: Notice, direction: str) -> dict[str, Any]:
    impact = "all-lanes-closed" if notice.closure.kind == "full" else "some-lanes-closed"
    properties = {
        "start_date": _stamp(notice.start),
        "end_date": _stamp(notice.end),
        "is_start_date_verified": False,
        "is_end_date_verified": False,
        "is_start_position_verified": False,
        "is_end_position_verified": False,
        "location_method": "other",  # the limits of the work, not of its tapers or signs
        "work_zone_type": "static",
        "vehicle_impact": "alternating-one-way" if scenario.two_lane else impact,
        CREW: notice.closure.crew,
    }
    if posts := _mileposts(scenario, notice, direction):
        properties["beginning_milepost"] = round(miles(scenario, posts[0]), 3)
        properties["ending_milepost"] = round(miles(scenario, posts[1]), 3)
    if statuses := _lane_statuses(scenario, notice, direction):
        properties["lanes"] = [
            {"order": order, "type": "general", "status": status} for order, status in enumerate(statuses, 1)
        ]
    return properties


def _lane_statuses(scenario: Scenario, notice: Notice, direction: str) -> list[str]:
    """The lanes' statuses from left to right, or none where the scenario does not tell them all."""
    closure = notice.closure
    lanes = scenario.mainline.lanes or 0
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


def _mileposts(scenario: Scenario, notice: Notice, direction: str) -> list[float]:
    """The closure's mileposts, with the one that this direction comes to first at the front."""
    line = line_mileposts(scenario)
    posts = [post for post in (notice.place.from_milepost, notice.place.to_milepost) if post is not None]
    return sorted(posts, reverse=(line[1] > line[0]) != (direction == "main")) if line else []


def _geometry(scenario: Scenario, notice: Notice, direction: str) -> dict[str, Any]:
    place = notice.place
    if line := line_mileposts(scenario):
        shares = [(post - line[0]) / (line[1] - line[0]) for post in _mileposts(scenario, notice, direction)]
    else:
        along = (place.from_share, place.to_share)
        shares = [share if place.stage.direction == "main" else 1 - share for share in along]
        shares.sort(reverse=direction != "main")
    points = [
        (round(longitude, DEGREE_DECIMALS), round(latitude, DEGREE_DECIMALS))
        for longitude, latitude in stretch(scenario.location.coordinates or (), *shares)
    ]
    distinct = [list(point) for point, _ in itertools.groupby(points)]
    return {"type": "LineString" if distinct[1:] else "MultiPoint", "coordinates": distinct}

"""The road that `location.coordinates` stand for, and the signs that they were typed wrongly."""

import datetime
import math
from collections.abc import Iterator

from wzsim.scenario.corridor import job_mileposts
from wzsim.scenario.derived import Tables
from wzsim.scenario.units import KM_IN_MILE
from wzsim.support.geodesy import Point, east_and_north, km_along
from wzsim.support.messages import say
from wzsim.support.zones import find_zone

FAR_OFF = 1.5  # the ratio of the line's length to the project's, either way, that draws a warning
ANTARCTIC = -60.0
HOURS_OFF_THE_SUN = 3.5  # more than any zone's clocks are
BACKWARDS = -0.7  # the cosine of the angle between the line and its direction's name
COMPASS = {"northbound": (0, 1), "southbound": (0, -1), "eastbound": (1, 0), "westbound": (-1, 0)}


def line_mileposts(scenario: Tables) -> tuple[float, float] | None:
    """Those of the line's first and last points: the project's, or else the outermost of the stages'."""
    return job_mileposts(scenario)


def miles(scenario: Tables, length: float) -> float:
    return length if scenario.units == "us" else length / KM_IN_MILE


def unplaced_stages(scenario: Tables) -> list[str]:
    """What must be given before each stage has its place on the line."""
    line = line_mileposts(scenario)
    project = scenario.project
    needs: list[str] = []
    for number, table in enumerate(scenario.stages, start=1):
        key = f"stages[{number}].mileposts"
        if table.mileposts and line:
            if min(table.mileposts) < min(line) or max(table.mileposts) > max(line):
                needs.append(say("`project.mileposts` that take in `{}`", key))
        elif not (project.mileposts or scenario.segments):
            is_whole = project.road_length or scenario.work_zone.fixed_length
            if line or not (is_whole or math.isclose(table.length, scenario.road_length)):
                needs.append(say("`{}` (to place it on the line)", key))
    return needs


def line_doubts(scenario: Tables) -> Iterator[str]:
    if not (line := scenario.location.coordinates):
        return
    if misplaced := _misplaced(line[0], scenario.project.timezone):
        yield say("`location.coordinates` begin at <[|>{:g}, {:g}<]|>, {}", line[0][0], line[0][1], misplaced)
        return
    unit = scenario.length_unit
    drawn = km_along(line)[-1] / (KM_IN_MILE if scenario.units == "us" else 1)
    posts = line_mileposts(scenario)
    road = abs(posts[1] - posts[0]) if posts else scenario.road_length
    if not 1 / FAR_OFF <= drawn / road <= FAR_OFF:
        yield say(
            "`location.coordinates` make a line of {:,.2f} {}, but the work lies on {:g} {} of road. Give"
            " points from where it starts to where it ends, or correct `project.mileposts`.",
            drawn,
            unit,
            road,
            unit,
        )
    east, north = east_and_north(line[0], line[-1])
    way = COMPASS.get(scenario.location.direction or "", (0, 0))
    if east * way[0] + north * way[1] < BACKWARDS * math.hypot(east, north):
        yield say(
            "`location.coordinates` run against `location.direction`, which is {}. Unless the road is "
            "signed so, list the points in the direction of travel.",
            scenario.location.direction,
        )


def _misplaced(point: Point, timezone: str | None) -> str | None:
    longitude, latitude = point
    swapped = say("Put the longitude first, as in <[|>{:g}, {:g}<]|>.", latitude, longitude)
    if latitude < ANTARCTIC:
        return say("which is in Antarctica. {}", swapped)
    if not timezone or _is_in_zone(longitude, timezone):
        return None
    if _is_in_zone(-longitude, timezone):
        advice = "Longitudes west of Greenwich are negative, and those east of it are positive."
    else:
        advice = swapped if _is_in_zone(latitude, timezone) else "Correct one of them."
    return say("which is far from `project.timezone`, {}. {}", timezone, advice)


def _is_in_zone(longitude: float, timezone: str) -> bool:
    offset = find_zone(timezone).utcoffset(datetime.datetime(2025, 1, 1)) or datetime.timedelta()
    return abs(math.remainder(offset.total_seconds() / 3600 - longitude / 15, 24)) <= HOURS_OFF_THE_SUN

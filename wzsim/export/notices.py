"""What a calendar and a feed both tell of each closure. None of it is a price."""

import datetime
import json
import statistics
import uuid
from typing import NamedTuple

from wzsim.export.places import Place, places
from wzsim.results import Evaluation
from wzsim.scenario.checked import Scenario
from wzsim.scenario.controls import CONTROLS
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.keys.work_zone import KINDS
from wzsim.scenario.lanes import closed_side, lanes_closed
from wzsim.scenario.map_line import line_mileposts
from wzsim.scenario.wording import stage_label
from wzsim.schedule.closures import WorkedClosure
from wzsim.support.errors import InputError
from wzsim.support.zones import find_zone, instant, wall_time

_JOBS = uuid.UUID("5f0c8f0e-6a3b-4f6d-9c53-0d6b1e7a42c9")  # any change would give every event a new identity
STARTER_NAME = "My resurfacing project"


class Notice(NamedTuple):
    closure: WorkedClosure
    place: Place
    start: datetime.datetime  # in UTC, or with no zone if the scenario has none
    end: datetime.datetime


def notices(result: Evaluation) -> list[Notice]:
    scenario = result.scenario
    found = []
    for closure, place in zip(result.closures, places(result), strict=True):
        start = time_at(scenario, closure.start)
        end = time_at(scenario, closure.end)
        if end <= start:
            span = scenario.clock.span(closure.start, closure.end)
            raise InputError(f"the closure {span} takes no time, as the clocks go forward. Move it.")
        found.append(Notice(closure=closure, place=place, start=start, end=end))
    return found


def time_at(scenario: Scenario, hours: float) -> datetime.datetime:
    if zone := scenario.project.timezone:
        return instant(scenario.clock, find_zone(zone), hours)
    return wall_time(scenario.clock, hours)


def job_id(scenario: Scenario) -> uuid.UUID:
    """From the job's name and place, which stay when it is planned again. An unnamed job needs more."""
    location = scenario.location
    marks: list[object] = [scenario.name, location.road, location.direction, line_mileposts(scenario)]
    if scenario.name in (Scenario.model_fields["name"].default, STARTER_NAME):
        marks += [scenario.project.length, scenario.project.start, location.coordinates]
    return uuid.uuid5(_JOBS, json.dumps(marks))


def agency_id(scenario: Scenario) -> uuid.UUID:
    """The same for all the jobs of one `location.agency`."""
    return uuid.uuid5(_JOBS, json.dumps(scenario.location.agency))


def closures_done(result: Evaluation) -> int:
    """An estimate of how many went into `project.completed`, from the work in those that are left."""
    completed = result.scenario.project.completed
    works = [closure.length for closure in result.closures if closure.length]
    if not (completed and works):
        return 0
    return max(1, round(completed / statistics.median_high(works)))


def what_closes(scenario: Scenario, notice: Notice) -> str:
    """Such as "Right lane closed"."""
    if scenario.two_lane:
        return f"One lane, alternating by {CONTROLS[scenario.work_zone.control].words}"
    closure = notice.closure
    if (
        not (side := closed_side(scenario_at(scenario, closure), closure.crew, closure.pass_number))
        or closure.kind != "lane"
    ):
        return KINDS[closure.kind]
    closed = lanes_closed(scenario_at(scenario, closure), closure.crew, closure.pass_number) or 1
    return f"{side.title()} {closed} lanes closed" if closed > 1 else f"{side.title()} lane closed"


def where(scenario: Scenario, notice: Notice) -> str:
    """Such as "I-95 northbound, milepost 12.4 to 13.9", or as much of that as the scenario tells."""
    direction = notice.closure.direction
    heading = scenario.location.heading(direction) or {"opposing": "opposing direction"}.get(direction)
    place = notice.place
    parts = [" ".join(filter(None, (scenario.location.road, heading)))]
    if place.from_milepost is not None and place.to_milepost is not None:
        post = "milepost" if scenario.units == "us" else "km"
        parts.append(f"{post} {round(place.from_milepost, 2):g} to {round(place.to_milepost, 2):g}")
    return ", ".join(filter(None, parts))


def in_segment(notice: Notice) -> str:
    """Such as "In Exits 2 to 5, carried on with no new setup". It is empty on a road with no segments."""
    closure = notice.closure
    carried = ", carried on with no new setup" if closure.carries_on else ""
    return f"In {closure.segment}{carried}" if closure.segment else ""


def job_and_stage(scenario: Scenario, notice: Notice) -> str:
    return ": ".join(filter(None, (scenario.name, stage_label(notice.place.stage))))

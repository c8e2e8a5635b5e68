"""A scenario that describes a road and its closure, but no job. Rates and charts need no more."""

import math
from typing import Any

from wzsim.scenario.checked import Scenario
from wzsim.scenario.derived import NO_CREW, Tables
from wzsim.scenario.values import SMALLEST
from wzsim.support.messages import say

ASSUMED_LENGTH = 1.0
WEEK_HOURS = 168.0
NO_LENGTH = "no length"  # the kind of the warning that one is assumed


def fill_in_job(data: dict[str, Any]) -> list[str]:
    """Add stand-ins for the figures of the job that the tables lack. Returns a warning for each that counts.

    Whatever is not a table is left for the scenario's checks.
    """
    project = data.setdefault("project", {})
    zone = data.setdefault("work_zone", {})
    if not data.get("crews"):
        data["crews"] = [{"name": NO_CREW, "unit_cost": 0.0, "unit_time": 1.0}]
    if not isinstance(project, dict) or not isinstance(zone, dict):
        return []
    has_length = "fixed_length" in zone or project.keys() & {"length", "road_length", "mileposts"}
    if not (data.get("stages") or data.get("segments")):
        project.setdefault("length", 1.0)
    project.setdefault("max_duration", WEEK_HOURS)
    zone.setdefault("setup_cost", 0.0)
    zone.setdefault("setup_time", 0.0)
    if has_length or data.get("stages") or data.get("segments"):
        return []
    zone["fixed_length"] = ASSUMED_LENGTH
    unit = "mile" if str(data.get("units")).strip().lower() == "us" else "km"
    return [
        say(
            "`work_zone.fixed_length` is not given, so the closure is taken to be {:g} {} long. "
            "Give it, since the time lost past a closure and the risk of crashes grow with its length.",
            ASSUMED_LENGTH,
            unit,
            kind=NO_LENGTH,
        )
    ]


def has_job(scenario: Tables) -> bool:
    return scenario.crews[0].name != NO_CREW


def at_every_width(scenario: Scenario) -> Scenario:
    """A multilane road that has no job, with a stand-in crew for one lane closed, for two, and so on.

    With no crew to set a pace, each closes all the road that it may at once. Other scenarios are unchanged.
    """
    if has_job(scenario) or scenario.two_lane:
        return scenario
    zone = scenario.work_zone
    if zone.fixed_length is None:
        allowed = (scenario.limits.max_closure_length or math.inf) - zone.taper_length
        zone = zone.model_copy(update={"fixed_length": min(scenario.road_length, max(allowed, SMALLEST))})
    lanes = scenario.mainline.lanes or 1
    stand_in = scenario.crews[0]
    crews = [stand_in]
    if lanes > 1 and zone.closure == "lane":
        crews = [stand_in.model_copy(update={"open_lanes": lanes - 1})]
        for closed in range(2, lanes):
            name = f"{NO_CREW}, {closed} lanes closed"
            crews.append(stand_in.model_copy(update={"name": name, "open_lanes": lanes - closed}))
    return scenario.model_copy(update={"work_zone": zone, "crews": tuple(crews)})


def without_stand_ins(scenario: Tables, data: dict[str, Any]) -> None:
    """Take the made-up job out of a scenario's tables, so that it is not saved as the user's."""
    if has_job(scenario):
        return
    project = scenario.project
    del data["crews"]
    del data["project"]["max_duration"]
    del data["work_zone"]["setup_cost"]
    del data["work_zone"]["setup_time"]
    if not scenario.stages and (scenario.work_zone.fixed_length or project.road_length or project.mileposts):
        data["project"].pop("length", None)

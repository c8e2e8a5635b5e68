"""Typical jobs, each of which fills in the whole form with figures to start from."""

from collections.abc import Mapping
from typing import Any

from wzapp.planner.draft import COMMUTER_DAY, Draft, flattened
from wzapp.planner.fields import JOBS, USUAL, field_for
from wzsim.scenario.units import SPEED

# What describes another road or closure, and would clash with the job's own figures.
REPLACED = ("conventions", "crews[", "work_zone.", "project.use_crews", "drivers.patience")
# What the user has given of these stays, whatever the job.
KEPT = ("mainline.traffic.", "mainline.lanes", "costs.truck_share", "project.length", "project.max_duration")
KEPT_RULES = ("limits.windows", "limits.holidays", "work_zone.interior_lane")


def opening_draft() -> Draft:
    """The form as a newcomer finds it."""
    start_from(draft := Draft.blank(), next(iter(JOBS)))
    return draft


def start_from(draft: Draft, name: str) -> None:
    """The job takes the place of the last one, and of the road, the closure and the crews."""
    tables = {key: table for key, table in JOBS[name].items() if key not in ("title", "about")}
    figures = figures_of(USUAL, draft.units) | figures_of(tables, draft.units)
    if draft.fixed_length != ("work_zone.fixed_length" in figures):  # lane-miles are no crew-hours
        for table in ("project", *(f"stages[{row + 1}]" for row in range(draft.rows["stages"]))):
            draft.put(f"{table}.length", None)
        draft.put("project.completed", None)
    own = {key for key in draft.values.keys() - draft.assumed if key.startswith(KEPT + KEPT_RULES)}
    if "mainline.lanes" not in figures:  # a two-lane road has no choice
        own.discard("mainline.lanes")
        draft.put("mainline.lanes", None)
    if tuple(draft.values.get("mainline.traffic.percent", COMMUTER_DAY)) != COMMUTER_DAY:
        own.add("mainline.traffic.shape")  # which would displace the user's own hourly shares
    if draft.has_segments:
        own |= {"project.length", "mainline.traffic.aadt"}
    for key in draft.values.keys() - own:
        if key in draft.assumed or key.startswith(REPLACED) or key == "mainline.capacity":
            draft.put(key, None)
    figures = {key: value for key, value in figures.items() if key not in own}
    draft.values |= figures
    draft.rows["crews"] = len(tables["crews"])
    draft.assumed = {key for key in figures if not key.endswith(".name")}
    draft.typical_job = name


def figures_of(tables: Mapping[str, Any], units: str) -> dict[str, Any]:
    """By the form's keys. Metric figures are made round, since they are no more exact than the US ones."""
    in_us_units = dict(flattened(tables))
    job = Draft(values=in_us_units | {"units": "us"}, rows={}, forms={})
    job.convert(units)
    figures = {}
    for key, given in in_us_units.items():
        value = job.values[key]
        found = field_for(key)
        assert found, key
        if value != given:
            value = round(value, -1) if found.measure is SPEED else float(f"{value:.2g}")
        figures[key] = float(value) if found.kind == "number" and not found.choices else value
    return figures

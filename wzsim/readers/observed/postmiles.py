"""Detectors' speeds by postmile, as PeMS exports them, placed upstream of the taper.

With a taper given, columns that are headed by a number are postmiles, and not distances. Speeds that PeMS
marks as 0% observed are its own estimates, and count as gaps.

`project.mileposts` tell which way traffic runs. Without them, detectors that all lie on one side of the
taper are upstream of it. Otherwise the side with the slow traffic is upstream, and postmiles rise northbound
and eastbound. The user is told what was assumed, and asked if those two signs clash or neither is there.
"""

from dataclasses import replace

import numpy as np

from wzsim.readers.observed.columns import figures, km_in_length, scale, sensors, speeds
from wzsim.readers.observed.roadway import directions
from wzsim.readers.observed.sensors import Readings
from wzsim.readers.observed.timing import during
from wzsim.readers.tables import Table
from wzsim.readers.tables.numbers import signed_number
from wzsim.readers.tables.refusals import flag
from wzsim.road.arrays import Floats
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import job_mileposts
from wzsim.schedule.closures import Schedule
from wzsim.support.errors import InputError, warn
from wzsim.support.messages import Weight, say

FARTHEST_KM = 5  # from the taper to the nearest sensor
CLEAR_MAJORITY = 4  # so many times as much slow traffic on one side of the taper shows the queue's side
USUAL_WAY = {"northbound": 1, "eastbound": 1, "southbound": -1, "westbound": -1}  # 1 where postmiles rise


def placed_by_postmile(
    table: Table,
    hours: Floats,
    scenario: Scenario,
    schedule: Schedule,
    taper: str | float | None,
    queued: float,
) -> Readings:
    """A row for each postmile and time. Speeds under `queued` are those of a queue."""
    unit = scale(table.heading("postmile"), scenario)
    per_hour = unit if unit > 0.1 else 1.0  # posts in feet or metres tell nothing of the speeds' unit
    measured = speeds(table, scale(table.heading("speed"), scenario, per_hour), scenario)
    if "share_observed" in table and (is_imputed := figures(table, "share_observed") == 0).any():
        warn(f"speeds that are 0% observed were taken as missing: {is_imputed.sum():,} of {len(table):,}.")
        measured[is_imputed] = np.nan
    by_post = Readings(hours, figures(table, "postmile"), measured)
    return _upstream(by_post, unit, directions(table)[0], scenario, schedule, taper, queued)


def side_by_side(
    table: Table,
    hours: Floats,
    scenario: Scenario,
    schedule: Schedule,
    taper: str | float | None,
    queued: float,
) -> Readings:
    """A column for each sensor, headed by its distance upstream or, given a `taper`, by its postmile."""
    headed = sensors(table.headings)
    places, measured = [], []
    for column, heading in headed.items():
        unit = scale(heading["unit"] or heading["post"] or "", scenario)
        places.append(signed_number(heading["figure"], ".,") * unit)
        factor = scale(heading["speed"] or heading["post"] or "", scenario)
        measured.append(speeds(replace(table, positions={"speed": [column]}), factor, scenario))
    readings = Readings(np.tile(hours, len(places)), np.repeat(places, len(hours)), np.concatenate(measured))
    are_posts = any(heading["post"] for heading in headed.values())
    if taper is None and not are_posts and min(places) * km_in_length(scenario) <= FARTHEST_KM:
        return readings
    by_post = readings._replace(positions=readings.positions / unit)
    return _upstream(by_post, unit, "", scenario, schedule, taper, queued)


def _upstream(
    by_post: Readings,
    unit: float,
    direction: str,
    scenario: Scenario,
    schedule: Schedule,
    taper: str | float | None,
    queued: float,
) -> Readings:
    """Readings by postmile as readings by distance. `unit` brings a postmile to the scenario's unit."""
    hours, posts, measured, _ = by_post
    if not (is_read := (measured > 0) & ~np.isnan(posts)).any():
        raise InputError("has no speed at any postmile. Export a day on which the detectors worked.")
    places = np.unique(posts[is_read])
    slow = posts[is_read & (measured < queued) & during(hours, schedule)]
    job = job_mileposts(scenario)
    signed = USUAL_WAY.get(direction or scenario.location.direction or "", 0)
    stated = int(np.sign(job[1] - job[0])) if job else 0
    at = signed_number(str(taper), ".,")
    if not abs(places - at).min() * unit * km_in_length(scenario) <= FARTHEST_KM:
        offer = flag("taper", f"{_likely_taper(places, slow, stated or signed or 1):g}")
        fault = "and needs the taper's" if taper is None else f"and none near the taper at {taper}"
        span = say("has speeds at postmiles from {:g} to {:g}", places[0], places[-1])
        raise InputError(say("{}, {}. Give it, as with {}.", span, fault, offer))
    way = stated or _way(places - at, slow - at, signed)
    if not way:
        road = scenario.project.road
        rising, falling = (
            flag("set", f"project.mileposts=[{first:g}, {last:g}]")
            for first, last in ((at, at + road), (max(at, road), max(at - road, 0)))
        )
        ask = "does not show which way traffic runs. Add {} if postmiles rise that way, or {} if they fall."
        raise InputError(say(ask, rising, falling))
    trend = "rising" if way > 0 else "falling"
    if (way * (at - places) >= 0).sum() < 2:
        raise InputError(
            say(
                "has fewer than two detectors before postmile {:g}, for traffic that runs towards {} "
                "postmiles. Check `--taper` and `project.mileposts`.",
                at,
                trend,
            )
        )
    if not stated:
        note = "traffic was taken to run towards {} postmiles. If it does not, give `project.mileposts`."
        warn(say(note, trend, weight=Weight.NOTE if way == signed else Weight.DOUBT))
    return Readings(hours, (way * (at - posts) * unit).round(9), measured, np.zeros(len(hours)))


def _way(places: Floats, slow: Floats, signed: int) -> int:
    """1 if postmiles rise as traffic goes, -1 if they fall, or 0 if the signs of it are missing or clash.

    `places` are those of the sensors and `slow` those of the slow readings, each less the taper's.
    """
    if places.max() <= 0 or places.min() >= 0:
        return 1 if places.max() <= 0 else -1
    below, above = int((slow < 0).sum()), int((slow > 0).sum())
    shown = (below > CLEAR_MAJORITY * above) - (above > CLEAR_MAJORITY * below)
    return int(np.sign(shown + signed))


def _likely_taper(places: Floats, slow: Floats, way: int) -> float:
    """Just past the head of the slow traffic, to offer to the user."""
    head = way * max(way * (slow if len(slow) else places))
    return float(head + way * np.ptp(places) / max(1, len(places) - 1) / 2)

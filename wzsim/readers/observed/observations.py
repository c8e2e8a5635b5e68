"""What was seen on the road: queues over time, as given or as speeds or travel times show them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from wzsim.readers.observed.columns import (
    AT_LEAST,
    FIELDS,
    LEAVE_EMPTY,
    SEGMENT_FIELDS,
    by_time,
    figures,
    km_in_length,
    lacks,
    lengths,
    minutes,
    refuse,
    scale,
    sensors,
    speeds,
)
from wzsim.readers.observed.postmiles import placed_by_postmile, side_by_side
from wzsim.readers.observed.roadway import of_the_roadway
from wzsim.readers.observed.segments import placed_by_segment
from wzsim.readers.observed.sensors import Readings, SpeedMap, Speeds, queues, speed_map
from wzsim.readers.observed.timing import hours_of_one_day, hours_of_rows
from wzsim.readers.observed.travel_times import delays_over_time
from wzsim.readers.tables import Table
from wzsim.readers.tables.table import find_table
from wzsim.road.arrays import Floats
from wzsim.scenario.checked import Scenario
from wzsim.scenario.units import KM_IN_MILE
from wzsim.schedule.closures import Schedule
from wzsim.support import bundle
from wzsim.support.errors import InputError, gathering, naming, warn
from wzsim.support.files import read_bytes
from wzsim.support.messages import Message, say

MAX_BYTES = 50_000_000
QUEUE_KPH = 40 * KM_IN_MILE  # slower traffic is queued
QUEUE_SHARE_OF_SPEED = 2 / 3  # the same, on a road that is slow anyway

LAYOUT = ("time,queue_mi", "2027-06-07 21:00,0.4", "2027-06-07 21:05,0.9")
FLAGS_OF_KIND = {
    "queue lengths": (),
    "travel times": (),
    "speeds by distance upstream": ("queue-speed",),
    "speeds side by side": ("queue-speed", "taper"),
    "speeds by postmile": ("queue-speed", "taper"),
    "speeds by segment": ("queue-speed", "taper", "positions"),
}


@dataclass(frozen=True, eq=False)
class Observations:
    """In order of time, and in the scenario's units."""

    hours: Floats
    length: Floats
    """NaN throughout where only travel times were seen."""
    delay: Floats
    """The minutes lost in driving through the queue. NaN where that is not known."""
    is_lower_bound: NDArray[np.bool_]
    """Whether the queue reached past the last sensor."""
    speeds: SpeedMap | None = None

    def between(self, start: float, end: float) -> "Observations":
        kept = (self.hours >= start - 1e-6) & (self.hours <= end + 1e-6)
        speeds = self.speeds and replace(self.speeds, hours=self.hours[kept], speeds=self.speeds.speeds[kept])
        columns = self.hours[kept], self.length[kept], self.delay[kept], self.is_lower_bound[kept]
        return Observations(*columns, speeds)


def read_observations(
    source: str | Path,
    scenario: Scenario,
    schedule: Schedule,
    queue_speed: float | None = None,
    columns: Mapping[str, str] | None = None,
    positions: str | Path | None = None,
    taper: str | float | None = None,
) -> Observations:
    """Read queues, speeds or travel times from CSV, a workbook or a bundled name.

    `columns` has the user's headings. `positions` is the table of a probe export's segments, and `taper` a
    milepost or the code of the segment that ends at the taper.
    """
    content = read_bytes(bundle.locate(source, bundle.observations()), MAX_BYTES)
    named = dict(columns or {})
    of_segments = {field.name: named.pop(field.name) for field in SEGMENT_FIELDS if field.name in named}
    table = by_time(find_table(content, str(source), FIELDS, named, lacks, LAYOUT))
    with naming(str(source)), gathering() as notes:
        if not table.rows:
            raise InputError("has no observations under its header. Add one row for each time.")
        kind = _kind(table, has_positions=positions is not None)
        for name, value in {"queue-speed": queue_speed, "positions": positions, "taper": taper}.items():
            if value is not None and name not in FLAGS_OF_KIND[kind]:
                warn(say("gives {}, so `--{}` has no effect.", kind, name))
        if kind in ("travel times", "speeds by postmile"):
            table = of_the_roadway(table, scenario)
        hours = _hours(table, scenario, schedule, may_lack_date=kind != "queue lengths")
        if kind == "queue lengths":
            seen = _from_lengths(table, hours, scenario)
        elif kind == "travel times":
            hours, delay = delays_over_time(table, hours, schedule)
            seen = Observations(hours, np.full(len(hours), np.nan), delay, np.zeros(len(hours), dtype=bool))
        else:
            usual = min(QUEUE_KPH / km_in_length(scenario), QUEUE_SHARE_OF_SPEED * scenario.mainline.speed)
            queued = queue_speed or usual
            if kind == "speeds by segment":
                readings = placed_by_segment(table, hours, scenario, positions, taper, of_segments)
            elif kind == "speeds by postmile":
                readings = placed_by_postmile(table, hours, scenario, schedule, taper, queued)
            elif kind == "speeds side by side":
                readings = side_by_side(table, hours, scenario, schedule, taper, queued)
            else:
                measured = speeds(table, scale(table.heading("speed"), scenario), scenario)
                readings = Readings(hours, lengths(table, "position", scenario), measured)
            seen = _from_speeds(readings, Speeds(scenario.mainline.speed, scenario.work_zone.speed, queued))
    for note in notes:
        warn(Message(note).about(source))
    return seen


def _kind(table: Table, has_positions: bool) -> str:
    """The key in `FLAGS_OF_KIND`. Beside a travel time, a bare length or one distance is the route's."""

    def varies(field: str) -> bool:
        return field in table and len(set(table.cells(field))) > 1

    is_timed = "travel_time" in table
    is_export = is_timed or ("speed" in table and ("tmc" in table or "postmile" in table))
    if "queue" in table and not (is_export and table.heading("queue").lower().startswith("length")):
        return "queue lengths"
    if (
        "speed" in table
        and "position" in table
        and (not is_export or varies("position"))
        and not has_positions
    ):
        return "speeds by distance upstream"
    if "speed" in table and "postmile" in table and not (has_positions and "tmc" in table):
        return "speeds by postmile"
    if "tmc" in table and is_export and (has_positions or varies("tmc") or not is_timed):
        return "speeds by segment"
    return "speeds side by side" if len(sensors(table.headings)) > 1 else "travel times"


def _hours(table: Table, scenario: Scenario, schedule: Schedule, may_lack_date: bool) -> Floats:
    if "hours" in table and "time" not in table:
        return figures(table, "hours")
    if may_lack_date and (hours := hours_of_one_day(table, scenario, schedule)) is not None:
        return hours
    return hours_of_rows(table, scenario, schedule)


def _from_lengths(table: Table, hours: Floats, scenario: Scenario) -> Observations:
    length = lengths(table, "queue", scenario, AT_LEAST)
    refuse(table, "queue", length < 0, f"which is negative. {LEAVE_EMPTY}")
    is_lower_bound = np.array([cell != cell.strip(AT_LEAST) for cell in table.cells("queue")])
    is_lower_bound |= np.array(table["past"], dtype=bool)
    rows = np.flatnonzero(~np.isnan(length + hours))
    if not len(rows):
        raise InputError(f"has no figure under {table.heading('queue')}. Give the queue's length.")
    _, first, same_time = np.unique(hours[rows], return_index=True, return_inverse=True)
    differs = np.zeros(len(hours), dtype=bool)
    differs[rows] = length[rows] != length[rows[first]][same_time]
    refuse(table, "queue", differs, "but an earlier row gives another length for that time. Keep one.")
    kept = rows[first]
    return Observations(hours[kept], length[kept], _delays(table)[kept], is_lower_bound[kept])


def _delays(table: Table) -> Floats:
    if "delay" not in table:
        return np.full(len(table), np.nan)
    delays = minutes(table, "delay")
    refuse(table, "delay", delays < 0, f"which is negative. {LEAVE_EMPTY}")
    return delays


def _from_speeds(readings: Readings, usual: Speeds) -> Observations:
    if dead := int((readings.speeds <= 0).sum()):
        warn(f"speeds of 0 or less were taken as missing: {dead:,} of {len(readings.speeds):,}.")
    mapped = speed_map(readings)
    length, delay, is_past_last_sensor = map(np.array, zip(*queues(mapped, usual), strict=True))
    return Observations(mapped.hours, length, delay, is_past_last_sensor, mapped)

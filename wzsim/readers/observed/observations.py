"""What was seen on the road: queue lengths over time, as given or as speeds show them."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from wzsim.readers.observed.sensors import SpeedMap, Speeds, queues, speed_map
from wzsim.readers.observed.timing import hours_of_rows
from wzsim.readers.schedules.table.columns import FIELDS as SCHEDULE_FIELDS
from wzsim.readers.tables import Field, Table
from wzsim.readers.tables.headers import check_fields
from wzsim.readers.tables.numbers import is_gap, signed_number
from wzsim.readers.tables.table import find_table
from wzsim.road.arrays import Floats
from wzsim.scenario.checked import Scenario
from wzsim.scenario.units import KM_IN_MILE, METRES_IN_FOOT
from wzsim.schedule.closures import Schedule
from wzsim.support import bundle
from wzsim.support.cells.moments import plain
from wzsim.support.errors import InputError, naming, warn
from wzsim.support.files import read_bytes
from wzsim.support.messages import Message, say

MAX_BYTES = 50_000_000
QUEUE_KPH = 40 * KM_IN_MILE  # slower traffic is queued
QUEUE_SHARE_OF_SPEED = 2 / 3  # the same, on a road that is slow anyway
LONGEST_KM = 100
FASTEST_KPH = 200

_LEAVE_EMPTY = "Leave the cell empty where nothing was measured."
_AT_LEAST = ">=\u2265+ "
_KM_IN = {"mi|miles?|mph": KM_IN_MILE, "km|kmh|kph|kilomet(er|re)s?": 1.0}
_KM_IN |= {"ft|feet": METRES_IN_FOOT / 1000, "m|met(er|re)s?": 0.001}
_MINUTES_IN = {"(s|secs?|seconds)$": 1 / 60, "(h|hr|hours)$": 60.0}
_SENSOR = re.compile(r"(-?\d+(?:[.,]\d+)?) ?(mi|miles?|km|ft|m)?")  # a column that is headed by its position
_QUEUE = r"\b(queue|backup|tailback)(?!.*\b(veh|vehicles|speed|time)\b)|^length\b"

_field = partial(Field, required=False)
FIELDS = (
    _field("past", bool, [re.compile(r"\b(past|beyond|censored|lower bound|at least)\b")]),
    _field("delay", float, [re.compile(r"\bdelay\b(?!.*\bveh)")], units=_MINUTES_IN),
    _field(
        "queue", float, [re.compile(rf"^(?=.*length).*({_QUEUE})"), "queue", re.compile(_QUEUE)], units=_KM_IN
    ),
    _field("speed", float, [re.compile(r"\b(speed|mph|kph|kmh|km h)\b")], units=_KM_IN),
    _field("position", float, [re.compile(r"\b(upstream|position|distance)\b")], units=_KM_IN),
    _field("hours", float, ["elapsed hours"]),
    _field("time", datetime, [re.compile(r"time|\bwhen\b|^hour$")]),
    _field("date", date, [re.compile(r"\b(date|day)\b")]),
)
LAYOUT = ("time,queue_mi", "2027-06-07 21:00,0.4", "2027-06-07 21:05,0.9")


@dataclass(frozen=True, eq=False)
class Observations:
    """In order of time, and in the scenario's units."""

    hours: Floats
    length: Floats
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
) -> Observations:
    """Read queues or speeds from CSV, a workbook or a bundled name. `columns` has the user's headings."""
    content = read_bytes(bundle.locate(source, bundle.observations()), MAX_BYTES)
    table = find_table(content, str(source), FIELDS, columns or {}, _lacks, LAYOUT)
    notes: list[str] = []
    with naming(str(source)):
        if not table.rows:
            raise InputError("has no observations under its header. Add one row for each time.")
        if "hours" in table and "time" not in table:
            hours = _figures(table, "hours")
        else:
            hours = hours_of_rows(table, scenario, schedule)
        if "queue" in table:
            seen = _from_lengths(table, hours, scenario)
            if queue_speed is not None:
                notes.append(say("gives the queue's length, so `--queue-speed` has no effect."))
        else:
            seen = _from_speeds(table, hours, scenario, queue_speed, notes)
    for note in notes:
        warn(Message(note).about(source))
    return seen


def part_columns(columns: Mapping[str, str]) -> tuple[dict[str, str], dict[str, str]]:
    """Of the columns that a user named, those of the observations and those of their schedule."""
    own = [field.name for field in FIELDS]
    check_fields(columns, [*own, *SCHEDULE_FIELDS])
    of_schedule = {field: heading for field, heading in columns.items() if field not in own}
    return {field: heading for field, heading in columns.items() if field in own}, of_schedule


def _lacks(found: Collection[str], headings: Sequence[str]) -> list[str]:
    """The fields that a header still needs. Speeds, in one column or one for each sensor, do for a queue."""
    needed = ["time"] if {"time", "date", "hours"}.isdisjoint(found) else []
    if "queue" in found or len(_sensors(headings)) > 1:
        return needed
    return needed + (["speed", "position"] if "speed" in found or "position" in found else ["queue"])


def _sensors(headings: Sequence[str]) -> dict[int, re.Match[str]]:
    """The columns that are headed by a position: its figure, and any unit."""
    return {
        column: match for column, name in enumerate(headings) if (match := _SENSOR.fullmatch(plain(name)))
    }


def _km_in_length(scenario: Scenario) -> float:
    return KM_IN_MILE if scenario.units == "us" else 1.0


def _km_in_unit(heading: str) -> float | None:
    return _KM_IN.get(Field("length", units=_KM_IN).unit(heading) or "")


def _scale(heading: str, scenario: Scenario) -> float:
    """From the unit that a heading names to the scenario's, which holds where it names none."""
    return (_km_in_unit(heading) or _km_in_length(scenario)) / _km_in_length(scenario)


def _figures(table: Table, field: str, marks: str = "") -> Floats:
    """The numbers in a column, without these marks around them. NaN where a cell is a gap."""
    cells = table.cells(field)
    has_thousands = (_km_in_unit(table.heading(field)) or 1) < 1  # only feet and metres run so high
    figures = dict.fromkeys(cells, np.nan)
    for cell in (cell for cell in figures if not is_gap(plain(cell))):
        text = plain(cell).strip(marks)
        figures[cell] = signed_number(text, "" if has_thousands and len(text.lstrip("-")) < 7 else ".,")
        if np.isnan(figures[cell]):
            raise table.refusal(cells.index(cell), field, "which is no number. Give one, or leave it empty.")
    return np.array([figures[cell] for cell in cells])


def _refuse(table: Table, field: str, is_wrong: NDArray[np.bool_], why: str) -> None:
    if is_wrong.any():
        raise table.refusal(int(is_wrong.argmax()), field, why)


def _lengths(table: Table, field: str, scenario: Scenario, marks: str = "") -> Floats:
    lengths = _figures(table, field, marks) * _scale(table.heading(field), scenario)
    advice = "Correct it, or name its unit in the heading: mi, km, ft or m."
    _refuse(table, field, abs(lengths) * _km_in_length(scenario) > LONGEST_KM, f"which is too far. {advice}")
    return lengths


def _from_lengths(table: Table, hours: Floats, scenario: Scenario) -> Observations:
    length = _lengths(table, "queue", scenario, _AT_LEAST)
    _refuse(table, "queue", length < 0, f"which is negative. {_LEAVE_EMPTY}")
    is_lower_bound = np.array([cell != cell.strip(_AT_LEAST) for cell in table.cells("queue")])
    is_lower_bound |= np.array(table["past"], dtype=bool)
    rows = np.flatnonzero(~np.isnan(length + hours))
    if not len(rows):
        raise InputError(f"has no figure under {table.heading('queue')}. Give the queue's length.")
    _, first, same_time = np.unique(hours[rows], return_index=True, return_inverse=True)
    differs = np.zeros(len(hours), dtype=bool)
    differs[rows] = length[rows] != length[rows[first]][same_time]
    _refuse(table, "queue", differs, "but an earlier row gives another length for that time. Keep one.")
    kept = rows[first]
    return Observations(hours[kept], length[kept], _delays(table)[kept], is_lower_bound[kept])


def _delays(table: Table) -> Floats:
    if "delay" not in table:
        return np.full(len(table), np.nan)
    delays = _figures(table, "delay", _AT_LEAST)
    _refuse(table, "delay", delays < 0, f"which is negative. {_LEAVE_EMPTY}")
    return delays * _MINUTES_IN.get(table.unit("delay") or "", 1)


def _from_speeds(
    table: Table, hours: Floats, scenario: Scenario, queue_speed: float | None, notes: list[str]
) -> Observations:
    if "position" in table and "speed" in table:
        positions = _lengths(table, "position", scenario)
        speeds = _speeds(table, _scale(table.heading("speed"), scenario), scenario)
    else:
        sensors = _sensors(table.headings)
        places = [signed_number(at[1], ".,") * _scale(at[2] or "", scenario) for at in sensors.values()]
        positions = np.repeat(places, len(hours))
        tables = (replace(table, positions={"speed": [column]}) for column in sensors)
        speeds = np.concatenate([_speeds(of_sensor, 1.0, scenario) for of_sensor in tables])
        hours = np.tile(hours, len(sensors))
    if dead := int((speeds <= 0).sum()):
        notes.append(f"speeds of 0 or less were taken as missing: {dead:,} of {len(speeds):,}.")
    readings = speed_map(hours, positions, speeds)
    free_speed = scenario.mainline.speed
    usual = min(QUEUE_KPH / _km_in_length(scenario), QUEUE_SHARE_OF_SPEED * free_speed)
    found = queues(readings, Speeds(free_speed, scenario.work_zone.speed, queued=queue_speed or usual))
    length, delay, is_past_last_sensor = map(np.array, zip(*found, strict=True))
    return Observations(readings.hours, length, delay, is_past_last_sensor, readings)


def _speeds(table: Table, scale: float, scenario: Scenario) -> Floats:
    speeds = _figures(table, "speed") * scale
    is_too_fast = speeds * _km_in_length(scenario) > FASTEST_KPH
    _refuse(table, "speed", is_too_fast, f"which is too fast. {_LEAVE_EMPTY}")
    return speeds

"""What was seen on the road: queue lengths over time, as given or as speeds show them."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from wzsim.readers.observed.sensors import SpeedMap, Speeds, queues, speed_map
from wzsim.readers.observed.table import Table, km_in_unit, read_table, words
from wzsim.readers.observed.timing import hours_of_rows
from wzsim.road.arrays import Floats
from wzsim.scenario.checked import Scenario
from wzsim.scenario.units import KM_IN_MILE
from wzsim.schedule.closures import Schedule
from wzsim.support import bundle
from wzsim.support.errors import InputError, InputWarning
from wzsim.support.files import read_bytes

MAX_BYTES = 50_000_000
QUEUE_KPH = 40 * KM_IN_MILE  # slower traffic is queued
QUEUE_SHARE_OF_SPEED = 2 / 3  # the same, on a road that is slow anyway
LONGEST_KM = 100
FASTEST_KPH = 200

_AT_LEAST = ">=\u2265+ "
_YES = ("1", "true", "yes", "y", "x")
_NO = ("0", "false", "no", "n", "")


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
        return Observations(
            hours=self.hours[kept],
            length=self.length[kept],
            delay=self.delay[kept],
            is_lower_bound=self.is_lower_bound[kept],
            speeds=speeds,
        )


def read_observations(
    source: str | Path, scenario: Scenario, schedule: Schedule, queue_speed: float | None = None
) -> Observations:
    """From CSV or a workbook, or by a bundled name."""
    table = read_table(read_bytes(bundle.locate(source, bundle.observations()), MAX_BYTES), str(source))
    notes: list[str] = []
    try:
        if not table.rows:
            raise InputError("has no observations under its header. Add one row for each time.")
        hours = hours_of_rows(table, scenario, schedule)
        if (column := table.column("queue")) is not None:
            seen = _from_lengths(table, column, hours, scenario)
            if queue_speed is not None:
                notes.append("gives the queue's length, so --queue-speed has no effect.")
        else:
            seen = _from_speeds(table, hours, scenario, queue_speed, notes)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    for note in notes:
        warnings.warn(f"{source}: {note}", InputWarning, 3)
    return seen


def _km_in_length(scenario: Scenario) -> float:
    return KM_IN_MILE if scenario.units == "us" else 1.0


def _scale(heading: str, scenario: Scenario) -> float:
    """From the unit that a heading names to the scenario's, which holds where it names none."""
    return (km_in_unit(heading) or _km_in_length(scenario)) / _km_in_length(scenario)


def _figures(table: Table, column: int, marks: str = "") -> Floats:
    return np.array([table.figure(row, column, marks) for row in table.rows])


def _refuse(table: Table, column: int, is_wrong: NDArray[np.bool_], why: str) -> None:
    if is_wrong.any():
        row = table.rows[int(is_wrong.argmax())]
        raise InputError(f"row {row.number}: {table.header.cell(column)} is '{row.cell(column)}', {why}")


def _lengths(table: Table, column: int, scenario: Scenario, marks: str = "") -> Floats:
    lengths = _figures(table, column, marks) * _scale(table.header.cell(column), scenario)
    advice = "Correct it, or name its unit in the heading: mi, km, ft or m."
    _refuse(table, column, abs(lengths) * _km_in_length(scenario) > LONGEST_KM, f"which is too far. {advice}")
    return lengths


def _from_lengths(table: Table, column: int, hours: Floats, scenario: Scenario) -> Observations:
    length = _lengths(table, column, scenario, _AT_LEAST)
    _refuse(table, column, length < 0, "which is negative. Leave the cell empty where nothing was measured.")
    is_lower_bound = np.array([row.cell(column) != row.cell(column).strip(_AT_LEAST) for row in table.rows])
    if (past := table.column("past")) is not None:
        answers = [row.cell(past).lower() for row in table.rows]
        _refuse(table, past, ~np.isin(answers, _YES + _NO), "which is neither yes nor no. Write one of them.")
        is_lower_bound |= np.isin(answers, _YES)
    rows = np.flatnonzero(~np.isnan(length + hours))
    if not len(rows):
        raise InputError(f"has no figure under {table.header.cell(column)}. Give the queue's length.")
    _, first, same_time = np.unique(hours[rows], return_index=True, return_inverse=True)
    differs = np.zeros(len(hours), dtype=bool)
    differs[rows] = length[rows] != length[rows[first]][same_time]
    _refuse(table, column, differs, "but an earlier row gives another length for that time. Keep one.")
    kept = rows[first]
    return Observations(
        hours=hours[kept],
        length=length[kept],
        delay=_delays(table)[kept],
        is_lower_bound=is_lower_bound[kept],
    )


def _delays(table: Table) -> Floats:
    if (column := table.column("delay")) is None:
        return np.full(len(table.rows), np.nan)
    delays = _figures(table, column, _AT_LEAST)
    _refuse(table, column, delays < 0, "which is negative. Leave the cell empty where nothing was measured.")
    unit = words(table.header.cell(column)).split()[-1]
    if unit in ("s", "sec", "secs", "seconds"):
        return delays / 60
    return delays * 60 if unit in ("h", "hr", "hours") else delays


def _from_speeds(
    table: Table, hours: Floats, scenario: Scenario, queue_speed: float | None, notes: list[str]
) -> Observations:
    position = table.column("position")
    speed = table.column("speed")
    if position is not None and speed is not None:
        positions = _lengths(table, position, scenario)
        speeds = _speeds(table, speed, _scale(table.header.cell(speed), scenario), scenario)
    else:
        sensors = table.sensor_columns
        places = [
            float(each[1].replace(",", ".")) * _scale(each[2] or "", scenario) for each in sensors.values()
        ]
        positions = np.repeat(places, len(hours))
        speeds = np.concatenate([_speeds(table, column, 1.0, scenario) for column in sensors])
        hours = np.tile(hours, len(sensors))
    if dead := int((speeds <= 0).sum()):
        notes.append(f"speeds of 0 or less were taken as missing: {dead:,} of {len(speeds):,}.")
    readings = speed_map(hours, positions, speeds)
    free_speed = scenario.mainline.speed
    usual = min(QUEUE_KPH / _km_in_length(scenario), QUEUE_SHARE_OF_SPEED * free_speed)
    found = queues(
        readings,
        Speeds(open_road=free_speed, work_zone=scenario.work_zone.speed, queued=queue_speed or usual),
    )
    return Observations(
        hours=readings.hours,
        length=np.array([each.length for each in found]),
        delay=np.array([each.delay for each in found]),
        is_lower_bound=np.array([each.is_past_last_sensor for each in found]),
        speeds=readings,
    )


def _speeds(table: Table, column: int, scale: float, scenario: Scenario) -> Floats:
    speeds = _figures(table, column) * scale
    is_too_fast = speeds * _km_in_length(scenario) > FASTEST_KPH
    _refuse(table, column, is_too_fast, "which is too fast. Leave the cell empty where nothing was measured.")
    return speeds

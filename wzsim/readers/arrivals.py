"""Measured arrivals: a table with a row for each vehicle, and the time at which it came.

The column `arrival` holds the times, and a heading such as "arrival (s)" names their unit. A workbook's
clock times are read to the second. An optional `direction` is main or opposing, or a heading to match with
`location.direction`.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, time, timedelta
from pathlib import Path

import numpy as np

from wzsim.readers.schedules.places import headings_in
from wzsim.readers.tables import Field, Table
from wzsim.readers.tables.numbers import is_gap
from wzsim.readers.tables.table import MAX_BYTES, find_table
from wzsim.readers.tables.values import could_be
from wzsim.scenario.checked import Scenario
from wzsim.scenario.keys.location import OPPOSITE
from wzsim.support.errors import InputError
from wzsim.support.files import read_bytes
from wzsim.support.messages import say
from wzsim.support.records import Floats
from wzsim.support.zones import find_zone

LAYOUT = ("arrival", "2027-06-08 21:00:03.4", "2027-06-08 21:00:05.1")
_UNITS = {"h|hrs?|hours?": 1, "min|mins|minutes?": 1 / 60, "s|secs?|seconds?": 1 / 3600}
_WHEN = re.compile(
    r"^(?=.)((arrival|arrived|passage|detection|elapsed|(vehicle|event)(?= ?(date|time))) ?)?"
    r"(date ?)?(time ?)?(stamp ?)?"
    rf"((in )?({'|'.join(_UNITS)})|utc|gmt|local)?$"
)
ARRIVAL = Field("arrival", datetime, ("t", _WHEN))
FIELDS = (ARRIVAL, Field("direction", str, ("dir", "travel direction", "bound"), required=False))
_SERIAL_ZERO = datetime(1899, 12, 30)
_FIRST_SERIAL = 30_000  # a spreadsheet's number for a day in 1982


def read_arrivals(
    path: str | Path, scenario: Scenario, columns: Mapping[str, str] | None = None
) -> dict[str, Floats]:
    """The sorted hours from the horizon's start at which vehicles came, for "main", "opposing" or both.

    A time is a date and time, a time of day, or a number of hours, minutes or seconds from the start.
    """
    table = find_table(read_bytes(Path(path), MAX_BYTES), str(path), FIELDS, columns or {}, layout=LAYOUT)
    if not len(table):
        raise InputError(f"{path}: has no vehicles. Give a row for each, with the time at which it came.")
    for index, row in enumerate(table.rows if table.separator else ()):
        if any(row[len(table.headings) :]):
            table.find_fault(
                index, f"has more cells than the header. Put quotes round any '{table.separator}' in one."
            )
    hours = _hours(table, scenario)
    directions = np.array(_directions(table, scenario))
    return {str(direction): np.sort(hours[directions == direction]) for direction in np.unique(directions)}


def _hours(table: Table, scenario: Scenario) -> Floats:
    numbers = replace(ARRIVAL, kind=float, units=_UNITS)
    sample = [cell for cell in table.cells("arrival")[:100] if not is_gap(cell)]
    has_unit = numbers.unit(table.heading("arrival"))
    are_serials = not has_unit and all(
        re.fullmatch(r"\d{5}([.,]\d+)?", cell) and int(cell[:5]) > _FIRST_SERIAL for cell in sample
    )
    if could_be(float, sample):
        table = replace(table, fields={"arrival": numbers})
        if are_serials:  # read as dates, they would be rounded to the minute
            return _from_serials(table, scenario)
        return _from_numbers(table, scenario)
    if could_be(datetime, sample):
        zone = find_zone(scenario.project.timezone) if scenario.project.timezone else None
        order = "mdy" if scenario.units == "us" else None
        return _from_dates(replace(table, zone=zone, date_order=order)["arrival"], scenario)
    return _from_times_of_day(replace(table, fields={"arrival": replace(ARRIVAL, kind=time)}), scenario)


def _from_numbers(table: Table, scenario: Scenario) -> Floats:
    hours = np.array(table["arrival"])
    if hours.min() < 0:
        raise table.refusal(int(hours.argmin()), "arrival", "which is before the start. Remove the row.")
    if not table.unit("arrival") and hours.max() > 2 * scenario.project.max_duration:
        why = "which as hours is far past the horizon. Name the unit in the heading, as in 'arrival (s)'."
        raise table.refusal(int(hours.argmax()), "arrival", why)
    return hours


def _from_serials(table: Table, scenario: Scenario) -> Floats:
    for index, days in enumerate(table["arrival"]):
        if not _FIRST_SERIAL < days < 100_000:
            raise table.refusal(index, "arrival", "which is no date, as the other rows are. Correct it.")
    return _from_dates([_SERIAL_ZERO + timedelta(days=days) for days in table["arrival"]], scenario)


def _from_dates(moments: list[datetime], scenario: Scenario) -> Floats:
    """A horizon with no date takes the one on which it meets the count, keeping any weekday."""
    clock = scenario.clock
    first, last = min(moments), max(moments)
    start = datetime.combine(clock.date or first.date(), time()) + timedelta(minutes=clock.minute)
    if not clock.date:
        period = timedelta(days=1 if clock.weekday is None else 7)
        if clock.weekday is not None:
            start += timedelta(days=(clock.weekday - start.weekday()) % 7)
        if start >= last:
            start -= period
    return np.array([(moment - start) / timedelta(hours=1) for moment in moments])


def _from_times_of_day(table: Table, scenario: Scenario) -> Floats:
    """The rows are in the order of time, so one that is over 12 hours early has passed midnight."""
    of_day = [datetime.combine(datetime.min, moment) - datetime.min for moment in table["arrival"]]
    hours = np.array([since / timedelta(hours=1) for since in of_day])
    hours += 24 * np.cumsum(np.diff(hours, prepend=hours[0]) < -12)
    if (is_early := np.maximum.accumulate(hours) - hours > 1).any():
        why = "which is over an hour before an earlier row. Put the rows in order, or give their dates."
        raise table.refusal(int(is_early.argmax()), "arrival", why)
    hours -= scenario.clock.minute / 60
    return hours + 24 * (hours.max() < 0)


def _directions(table: Table, scenario: Scenario) -> list[str]:
    """Each row's "main" or "opposing". A file with one direction throughout is of the main one."""
    cells = [(cell or "").lower() for cell in table["direction"]]
    known = {"main": "main", "opposing": "opposing"}
    own = headings_in(scenario.location.direction or "")
    for cell in set(cells) - set(known):
        if own and (headings := headings_in(cell)):
            if headings == own:
                known[cell] = "main"
            elif headings == {OPPOSITE[heading] for heading in own}:
                known[cell] = "opposing"
        elif cell == cells[0] and len(set(cells)) == 1:
            known[cell] = "main"
    for index, cell in enumerate(cells):
        if cell not in known:
            why = say("which is neither main nor opposing. Write one of those, or set `location.direction`.")
            raise table.refusal(index, "direction", why)
    return [known[cell] for cell in cells]

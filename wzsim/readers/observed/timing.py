"""When each row of observations was made, in hours from the horizon's start."""

import numpy as np

from wzsim.readers.tables import Table
from wzsim.readers.tables.headers import cell_at
from wzsim.readers.tables.offsets import SET_ZONE, hours_on_clock, offset_named
from wzsim.road.arrays import Floats
from wzsim.scenario.checked import Scenario
from wzsim.schedule.closures import Schedule
from wzsim.support.cells.dates import DATE_ORDERS, day_ordinals
from wzsim.support.cells.moments import plain, read_moment
from wzsim.support.cells.stamps import split_serial, utc_offset
from wzsim.support.cells.times import seconds_of
from wzsim.support.clock import Clock
from wzsim.support.errors import InputError
from wzsim.support.messages import say

ADVICE = "Write it like 2027-06-07 21:00 or Day 2 21:00, in local time."


def hours_of_rows(table: Table, scenario: Scenario, schedule: Schedule) -> Floats:
    """Where the day and the month could be either way round, the closures' dates decide."""
    columns = _columns(table)
    stamps = [_stamp(row, columns) for row in table.rows]
    headed = offset_named(" ".join(table.headings[column] for column in columns))
    orders = set(DATE_ORDERS)
    readings: dict[str, dict[str, float]] = {}
    for number, stamp in zip(table.row_numbers, stamps, strict=True):
        if stamp in readings:
            continue
        try:
            readings[stamp] = _on_the_roads_clock(stamp, headed, scenario)
        except ValueError as error:
            raise InputError(say("row {}: the time '{}' {}", number, stamp, error)) from None
        orders &= readings[stamp].keys()
        if not orders:
            raise InputError(f"row {number}: '{stamp}' orders its date unlike the rows above. {ADVICE}")
    choices = np.unique([[readings[stamp][order] for stamp in stamps] for order in orders], axis=0)
    within = sum(((choices >= closure.start) & (choices <= closure.end)).sum(axis=1) for closure in schedule)
    best = choices[within == np.max(within)]
    if len(best) > 1 and np.max(within):
        raise InputError(f"its dates fit the closures with either the day or the month first. {ADVICE}")
    return best[0]


def _columns(table: Table) -> list[int]:
    """The columns that together give a row's moment. A weekday beside a date adds nothing."""
    days = table.positions.get("date", [])
    days = [column for column in days if "date" in table.headings[column].lower()] or days
    if "time" not in table:
        return days[:1]
    time = table.headings.index(table.heading("time"))
    has_its_date = split_serial(plain(cell_at(table.rows[0], time)))[0]
    return [time] if has_its_date else [*days[:1], time]


def _stamp(row: list[str], columns: list[int]) -> str:
    *day, time = (cell_at(row, column) for column in columns)
    if not day:
        return time
    date = day[0].removesuffix(" 00:00")
    return f"Day {date} {time}" if date.isdecimal() and len(date) < 5 else f"{date} {time}"


def _on_the_roads_clock(stamp: str, headed: int | None, scenario: Scenario) -> dict[str, float]:
    """`headed` is the offset from UTC that the heading names. With no zone, any but 0 is the road's own."""
    clock = scenario.clock
    zone = scenario.project.timezone
    offset = headed if utc_offset(stamp) is None else utc_offset(stamp)
    if offset is not None and zone and clock.date:
        readings = _readings(stamp, clock).items()
        return {order: hours_on_clock(hours, offset, zone, clock) for order, hours in readings}
    if offset == 0:
        needed = say("Give `project.start` a date") if zone else SET_ZONE
        raise ValueError(say("is in UTC. {}, or write it in local time.", needed))
    return _readings(stamp, clock)


def _readings(stamp: str, clock: Clock) -> dict[str, float]:
    """The hours that a stamp means, in each order of day, month and year that suits it."""
    day, time = split_serial(plain(stamp))
    seconds = seconds_of(time)
    if seconds is not None and (ordinals := day_ordinals(day)):
        if clock.date is None:
            raise ValueError(
                say('has a date, but `project.start` has none. Give it one<, as in "2027-06-07 00:00"|>.')
            )
        first = clock.date.toordinal()
        return {
            order: clock.hours(ordinal - first + 1, 0) + seconds / 3600 for order, ordinal in ordinals.items()
        }
    try:
        moment = read_moment(stamp)
    except ValueError:
        raise ValueError(f"cannot be read. {ADVICE}") from None
    if moment.minute is None or moment.dates or not moment.names_a_day:
        raise ValueError(f"needs both a full date and a time of day. {ADVICE}")
    hours = clock.hours(moment.day, moment.minute) if moment.day else clock.hours_until(stamp)
    return dict.fromkeys(DATE_ORDERS, hours)

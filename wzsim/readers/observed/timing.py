"""When each row of observations was made, in hours from the horizon's start.

Times are local, as in "2027-06-07 21:00" or "Day 2 21:00". With `project.timezone`, those in UTC or with an
offset are converted. The date may have a column of its own, and a column `hours` counts from
`project.start`. Speeds and travel times of one day need no date, if their times meet the closures on only
one day.
"""

import numpy as np
from numpy.typing import NDArray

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
from wzsim.support.errors import InputError, warn
from wzsim.support.messages import Weight, say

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
    within = during(choices, schedule).sum(axis=1)
    best = choices[within == np.max(within)]
    if len(best) > 1 and np.max(within):
        raise InputError(f"its dates fit the closures with either the day or the month first. {ADVICE}")
    return best[0]


def hours_of_one_day(table: Table, scenario: Scenario, schedule: Schedule) -> Floats | None:
    """Times with no date, put on the one day on which they meet a closure. None for any other times."""
    if "date" in table:
        return None
    cells = table.cells("time")
    of_day = {}
    for cell in dict.fromkeys(cells):
        if ":" not in cell or split_serial(plain(cell))[0] or utc_offset(cell) is not None:
            return None
        if (seconds := seconds_of(plain(cell))) is None:
            return None
        of_day[cell] = seconds / 3600
    times = np.unique(list(of_day.values()))
    first = times[np.diff(times, prepend=times[-1] - 24).round(3).argmax()]  # a night runs on past midnight
    hours = (np.array([of_day[cell] for cell in cells]) - first) % 24 + first
    clock = scenario.clock
    offset = offset_named(table.heading("time"))
    days = range(clock.day_and_time(schedule[0].start)[0] - 1, clock.day_and_time(schedule[-1].end)[0] + 2)
    midnights = [clock.hours(day, 0) for day in days]
    if offset is not None and (zone := scenario.project.timezone) and clock.date:
        midnights = [hours_on_clock(midnight + first, offset, zone, clock) - first for midnight in midnights]
    elif offset == 0:
        return None
    distinct = np.unique(hours)
    fitting = [midnight for midnight in midnights if during(midnight + distinct, schedule).any()]
    if len(fitting) != 1:
        raise InputError(
            f"has no dates, and its times meet a closure on {len(fitting)} days. "
            "Add a column headed date, or give a schedule with only the closures of its day."
        )
    hours += fitting[0]
    began = clock.label(hours.min())
    warn(
        say("has no dates, so it was taken to begin on the closure's day, at {}.", began, weight=Weight.NOTE)
    )
    return hours


def during(hours: Floats, schedule: Schedule, after: float = 0.0) -> NDArray[np.bool_]:
    """Whether each time lies in a closure, or in the hours `after` one."""
    inside = np.zeros(hours.shape, dtype=bool)
    for closure in schedule:
        inside |= (hours >= closure.start) & (hours <= closure.end + after)
    return inside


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

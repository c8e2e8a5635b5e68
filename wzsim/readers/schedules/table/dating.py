"""Placing a schedule's rows on the scenario's calendar, where all that a row says must agree.

One order of day and month holds for the whole file: the only one that puts the dates in the horizon and
agrees with any weekdays or day numbers. Where a weekday comes more than once in the horizon, the rows are
taken in order. An end such as 03:59 is 04:00, unless it lies on the scenario's grid.
"""

import datetime
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from wzsim.readers.schedules.selection import Selection, Span
from wzsim.readers.schedules.table.entries import Entry, Statement
from wzsim.readers.schedules.table.nights import closures_of
from wzsim.readers.schedules.table.remarks import REPEATED
from wzsim.readers.schedules.table.zones import GIVE_A_DATE, check_offsets, on_the_roads_clock
from wzsim.support.cells.dates import Date
from wzsim.support.clock import DAY, Clock, format_time
from wzsim.support.errors import InputError
from wzsim.support.messages import say

MONTH_FIRST, DAY_FIRST = 0, 1


def closure_times(
    entries: Sequence[Entry], selection: Selection, notes: list[str], *, is_own: bool, is_plan: bool
) -> list[list[Span]]:
    """Each row's closures, in hours from the horizon's start. Doubts are added to `notes`.

    Rows with dates are cut to the horizon, unless the file `is_own`. `is_plan` is as in `Selection.cut`.
    """
    scenario = selection.scenario
    clock = scenario.clock
    passed_over = check_offsets(entries, scenario)
    last_day = clock.day_and_time(scenario.project.max_duration)[0]
    calendar = _settle_order(entries, [_Calendar(clock, last_day, way) for way in (MONTH_FIRST, DAY_FIRST)])
    times, before = [], 0.0
    for entry in entries:
        start = calendar.start(entry, before, scenario.project.max_duration)
        end = calendar.end(entry, start)
        if round(end * 60) % scenario.project.interval_minutes and clock.label(end).endswith(":59"):
            end += 1 / 60  # lists of closures give the last minute, as in 23:59
        span = on_the_roads_clock(entry, (start, end), scenario)
        number = entry.place.removeprefix("row ")
        if is_own or not any(_dated([entry])):
            times.append(closures_of(entry, span, clock, notes))
        elif selection.meets_horizon(number, span, is_plan=is_plan):
            times.append(selection.cut(number, closures_of(entry, span, clock, notes), is_plan=is_plan))
        else:
            times.append([])
        before = end
    notes += [*calendar.notes, *passed_over]
    return times


@dataclass
class _Calendar:
    """The horizon's days, with one way to read dates such as 6/7/2027."""

    clock: Clock
    last_day: int
    order: int
    notes: list[str] = field(default_factory=list)

    def start(self, entry: Entry, before: float, horizon: float) -> float:
        minute, day = self._minute(entry, "start"), self._day(entry, "start")
        said = entry.sides["start"]
        if minute is None:
            raise entry.lacks("start", "time")
        if minute > DAY:
            advice = "Give the day on which the closure starts, and a time up to 24:00"
            raise InputError(f"{entry.place}: its start is at {format_time(minute)}. {advice}.")
        if minute < DAY // 2 and (night := [cell for cell in said if "night" in cell.column.key.split("_")]):
            advice = "Name the column start_date, and give the date on which the closure starts"
            raise InputError(f"{entry.place}: {night[0]}, but the closure starts before noon. {advice}.")
        if day is not None:
            return self.clock.hours(day, minute)
        if (first := self._weekday(entry, "start")) is None:
            raise entry.lacks("start", "day")
        starts = [self.clock.hours(day, minute) for day in range(first, self.last_day + 8, 7)]
        inside = [start for start in starts if 0 <= start < horizon]
        if len(inside) < 2:
            return (inside or starts)[0]
        start = next((start for start in inside if start >= before), inside[-1])
        self.notes.append(
            f"{entry.place}: the horizon holds that weekday more than once, so the rows were taken in order "
            f"and this one starts at {self.clock.label(start)}. Give dates or day numbers to be sure."
        )
        return start

    def end(self, entry: Entry, start: float) -> float:
        minute, day = self._minute(entry, "end"), self._day(entry, "end")
        first = self.clock.day_and_time(start)[0]
        if day is None and (weekday := self._weekday(entry, "end")) is not None:
            day = first + (weekday - first) % 7
        if minute is None:
            if entry.minutes is None:
                raise entry.lacks("end", "time")
            end = start + entry.minutes / 60
            if day and any(map(REPEATED.search, entry.remarks)):  # the hours are each night's
                return end + 24 * max(0, day - self.clock.day_and_time(end - 1 / 60)[0])
            if day not in (None, self.clock.day_and_time(end)[0], self.clock.day_and_time(end - 1 / 60)[0]):
                found = f"its hours end at {self.clock.label(end)}"
                raise InputError(f"{entry.place}: {entry.sides['end'][0]}, but {found}. Correct one.")
            return end
        if minute > DAY and day not in (None, first):  # a sum such as 28:00, whose day is already counted
            minute %= DAY
        end = self.clock.hours(first if day is None else day, minute)
        if day is None and entry.minutes and abs(start + entry.minutes / 60 - end) % 24 < 1e-6:
            return start + entry.minutes / 60
        if day is None and end == start:
            raise InputError(f"{entry.place}: it starts and ends at the same time. Give the day of its end.")
        if day is None and end < start:
            said = next(cell for cell in entry.sides["end"] if cell.moment.minute is not None)
            if end + 12 > start and re.search(r"(?<![\d:])[1-9]:\d\d$", said.text):  # as in 9:00 to 3:00
                self.notes.append(f"{entry.place}: {said}, which was read as next morning. Add AM or PM.")
            end += 24
        is_nightly = end - start > 24 and any(map(REPEATED.search, entry.remarks))
        is_compared = end > start and not is_nightly
        if entry.minutes is not None and is_compared and abs(end - start - entry.minutes / 60) > 0.051:
            self.notes.append(
                f"{entry.place}: its start and end, which were used, lie {end - start:g} h apart, "
                f"not the {entry.minutes / 60:g} h that the row gives."
            )
        return end

    def days_of(self, said: Statement) -> list[int]:
        """The day numbers that a date may mean: those in the horizon, or else the nearest one."""
        assert said.moment.dates and self.clock.date
        (year, month, day), first = said.moment.dates[self.order], self.clock.date
        years = [year] if year else range(first.year - 1, first.year + 5)
        possible = (near_year for near_year in years if Date(near_year, month, day).is_on_calendar)
        days = [(datetime.date(near_year, month, day) - first).days + 1 for near_year in possible]
        inside = [day for day in days if 1 <= day <= self.last_day]
        return inside or sorted(days, key=lambda day: max(1 - day, day - self.last_day))[:1]

    def agrees(self, said: Statement, day: int) -> bool:
        moment, clock = said.moment, self.clock
        if moment.dates and clock.date:
            year, month, number = moment.dates[self.order]
            date = clock.date + datetime.timedelta(day - 1)
            if (year or date.year, month, number) != (date.year, date.month, date.day):
                return False
        weekday = moment.weekday if clock.weekday is None else (clock.weekday + day - 1) % 7
        return moment.day in (None, day) and moment.weekday in (None, weekday)

    def is_consistent(self, entries: Sequence[Entry]) -> bool:
        try:
            for entry in entries:
                for side in entry.sides:
                    self._day(entry, side)
        except InputError:
            return False
        return True

    def _day(self, entry: Entry, side: str) -> int | None:
        """From a day number or a date. None where the row has only a weekday, or no day at all."""
        said = entry.sides[side]
        numbered = [cell for cell in said if cell.moment.day]
        dated = [cell for cell in said if cell.moment.dates]
        if numbered:
            source = min(numbered, key=lambda cell: cell.column.kind != "day")
            days = [source.moment.day or 1]
        elif not dated:
            return None
        elif self.clock.date is None:
            advice = GIVE_A_DATE + ", or number the days from 1."
            raise InputError(f"{entry.place}: {dated[0]}, but the scenario has no date. " + advice)
        else:
            source, days = dated[0], self.days_of(dated[0])
        # A saved closure that ends at midnight has that as 00:00 of the next day.
        late = any(cell.moment.minute == DAY for cell in said)
        against = {
            day: [cell for cell in said if not self.agrees(cell, day + (late and cell.moment.minute == 0))]
            for day in days
        }
        fitting = [day for day in days if not against[day]]
        if len(fitting) == 1:
            return fitting[0]
        if fitting or not days:
            raise InputError(f"{entry.place}: {source}, which is not one day of the horizon. Add the year.")
        raise InputError(f"{entry.place}: " + self._disagreement(source, days[0], against[days[0]][0]))

    def _disagreement(self, source: Statement, day: int, other: Statement) -> str:
        name = self.clock.day_name(day)
        if self.clock.date:
            name += f" {(self.clock.date + datetime.timedelta(day - 1)).year}"
        if other is source:
            return say("{}, but that day is {}. Correct it, or `project.start`.", source, name)
        if not source.moment.day:
            return f"{source}, which is {name}, but {other}. Correct one of them."
        return say(
            "the dates and the day numbers disagree. {}, which is {} when `project.start` is {}, but {}. "
            "If `project.start` has moved, put it back. Otherwise correct the row, "
            "or delete the columns that are out of date: either the dates or the day numbers are enough.",
            *(source, name, self.clock, other),
        )

    def _weekday(self, entry: Entry, side: str) -> int | None:
        """The first day of the horizon that falls on the row's weekday."""
        said = [cell for cell in entry.sides[side] if cell.moment.weekday is not None]
        if not said:
            return None
        if self.clock.weekday is None:
            advice = say('Give `project.start` <one, as in "Mon 00:00"|a date>, or number the days from 1.')
            raise InputError(f"{entry.place}: {said[0]}, but the scenario has no weekday. " + advice)
        day = ((said[0].moment.weekday or 0) - self.clock.weekday) % 7 + 1
        for other in said:
            if not self.agrees(other, day):
                raise InputError(f"{entry.place}: {said[0]}, but {other}. Correct one of them.")
        return day

    def _minute(self, entry: Entry, side: str) -> int | None:
        said = [cell for cell in entry.sides[side] if cell.moment.minute is not None]
        if not said:
            return None
        first, *others = sorted(
            said, key=lambda cell: (cell.column.kind != "time", cell.column.kind == "span")
        )
        minute = first.moment.minute or 0
        if first.moment.says_midnight and any(cell.moment.names_a_day for cell in entry.sides[side]):
            advice = "Write 00:00 for the start of that day, or 24:00 for its end"
            raise InputError(f"{entry.place}: {first}, and a day has two midnights. {advice}.")
        for other in others:
            if other.moment.minute in (minute, minute % DAY, minute + DAY):
                continue
            if other.column.key == "when":  # a saved file's `when`, which is left behind as times are edited
                self.notes.append(
                    f"{entry.place}: {other}, but its {side} was read as {format_time(minute)}."
                )
            elif other.moment.minute or not other.moment.dates:  # a spreadsheet gives a bare date 00:00
                raise InputError(f"{entry.place}: {first}, but {other}. Correct one of them.")
        return minute


def _dated(entries: Sequence[Entry]) -> Iterator[tuple[str, Statement, tuple[Date, Date]]]:
    for entry in entries:
        for said in (*entry.sides["start"], *entry.sides["end"]):
            if said.moment.dates:
                yield entry.place, said, said.moment.dates


def _settle_order(entries: Sequence[Entry], both: list[_Calendar]) -> _Calendar:
    """Month first or day first, for the whole file: by the calendar, the other columns and the horizon."""
    unclear = [(place, said, dates) for place, said, dates in _dated(entries) if dates[0] != dates[1]]
    if not unclear or both[0].clock.date is None:
        return both[0]
    advice = "Write the dates like 2027-06-07, or name the month"
    misfits = [
        next((f"{place}: {said}" for place, said, dates in unclear if not dates[way].is_on_calendar), None)
        for way in (MONTH_FIRST, DAY_FIRST)
    ]
    if all(misfits):
        raise InputError(f"{misfits[0]}, with the day first, but in {misfits[1]}, month first. {advice}.")
    left = [calendar for calendar in both if not misfits[calendar.order]]
    consistent = [calendar for calendar in left if calendar.is_consistent(entries)]

    def inside(calendar: _Calendar) -> list[bool]:
        return [
            any(1 <= day <= calendar.last_day for day in calendar.days_of(said)) for _, said, _ in unclear
        ]

    for test in (all, any):
        if fitting := [calendar for calendar in left if test(inside(calendar))]:
            left = [calendar for calendar in fitting if calendar in consistent] or fitting
            break
    if len(left) == 1:
        return left[0]
    place, said, dates = unclear[0]
    readings = " or ".join(f"{day} {datetime.date(2000, month, day):%B}" for _, month, day in dates)
    horizon = f"{both[0].clock.day_name(1)} to {both[0].clock.day_name(both[0].last_day)}"
    raise InputError(
        f"{place}: {said}, which may be {readings}. The horizon, {horizon}, does not settle it. {advice}."
    )

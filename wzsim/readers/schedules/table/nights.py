"""A row that spans more than a day: one unbroken closure, or a closure each night."""

import re
from contextlib import suppress

from wzsim.readers.schedules.selection import Span
from wzsim.readers.schedules.table.entries import Entry
from wzsim.readers.schedules.table.periods import read_span
from wzsim.readers.schedules.table.remarks import HOURS, REPEATED, UNBROKEN, remark, weekdays_named
from wzsim.support.clock import DAY, Clock, format_time
from wzsim.support.errors import InputError

FRIDAY = 4
_PART_OF_DAY = re.compile(rf"{HOURS.pattern}|\b(?:overnight|night ?time|day ?time|at night|night work)\b")
LONGEST_ROW = 366 * 24  # hours; a longer row is a slip in the year, and is refused as a whole


def closures_of(entry: Entry, span: Span, clock: Clock, notes: list[str]) -> list[Span]:
    """The closures that a row stands for, or the question of which it means."""
    start, end = span
    if not 24 < round(end - start, 6) < LONGEST_ROW:
        return [span]
    said = "; ".join(entry.remarks)
    repeated = REPEATED.search(said)
    unbroken = UNBROKEN.search(said)
    if repeated and not unbroken:
        return _each_day(entry, span, clock, notes)
    if not repeated:
        # Of a closure under way, so little may be left that both readings agree.
        if _is_surely_unbroken(entry, span, clock) or end <= (end - start) % 24:
            return [span]
        if unbroken or entry.is_plain or _is_weekend(span, clock):
            advice = "If the lane reopens each day, write nightly"
            notes.append(f"{entry.place}: was read as {_whole(span, clock)}. {advice}.")
            return [span]
    raise _question(entry, span, clock, "a column such as Notes")


def closures_described(place: str, words: str, span: Span, clock: Clock, notes: list[str]) -> list[Span]:
    """The closures that an event stands for. It is unbroken unless its `words` speak of days or nights."""
    said = remark("", words)
    entry = Entry(place, remarks=[said])
    if round(span[1] - span[0], 6) <= 24:
        return [span]
    if REPEATED.search(said) and not UNBROKEN.search(said) and span[1] - span[0] < 10 * LONGEST_ROW:
        return _each_day(entry, span, clock, notes)
    if REPEATED.search(said) or (_PART_OF_DAY.search(said) and not UNBROKEN.search(said)):
        raise _question(entry, span, clock, "its description")
    return [span]


def _whole(span: Span, clock: Clock) -> str:
    return f"one unbroken closure of {span[1] - span[0]:g} h, {clock.span(*span)}"


def _question(entry: Entry, span: Span, clock: Clock, where: str) -> InputError:
    return InputError(
        f"{entry.place}: is it {_whole(span, clock)}, or a closure each day? Write either continuous or "
        f"nightly in {where}, or give each closure its own row."
    )


def _is_surely_unbroken(entry: Entry, span: Span, clock: Clock) -> bool:
    hours = span[1] - span[0]
    moments = [said.moment for side in entry.sides.values() for said in side]
    if any(map(UNBROKEN.fullmatch, entry.remarks)) or abs((entry.minutes or 0) / 60 - hours) < 0.051:
        return True
    if any(moment.day for moment in moments):  # day numbers, as in a saved file
        return True
    if not round(hours * 60) % DAY:  # it leaves no hours in which to reopen
        return not any(map(HOURS.search, entry.remarks))
    return _is_weekend(span, clock) and not any(moment.dates for moment in moments)


def _weekday(hours: float, clock: Clock) -> int:
    return (clock.minute_of_week + round(hours * 60)) // DAY % 7


def _is_weekend(span: Span, clock: Clock) -> bool:
    """Whether it starts on Friday or Saturday and is over by noon on Monday."""
    last = (clock.minute_of_week + round(span[1] * 60)) % (7 * DAY)
    return _weekday(span[0], clock) >= FRIDAY and span[1] - span[0] < 84 and not DAY // 2 < last < 5 * DAY


def _each_day(entry: Entry, span: Span, clock: Clock, notes: list[str]) -> list[Span]:
    start, end = span
    days, minutes = divmod(round((end - start) * 60), DAY)
    opening = (clock.minute + round(start * 60)) % DAY
    closing = (opening + minutes) % DAY
    weekdays = weekdays_named(entry.remarks)
    advice = "Give each closure its own row"
    if not minutes or _names_other_hours(entry, opening, closing):
        raise InputError(f"{entry.place}: it repeats, but its start and end do not give the hours. {advice}.")
    starts = [start + 24 * day for day in range(days + 1)]
    starts = [begins for begins in starts if _weekday(begins, clock) in (weekdays or ())]
    if not starts or (clock.weekday is None and len(weekdays or ()) < 7):
        raise InputError(f"{entry.place}: it repeats, but on which days is not clear. {advice}.")
    spans = [(begins, begins + minutes / 60) for begins in starts]
    notes.append(
        f"{entry.place}: was read as {len(spans)} closures from {format_time(opening)} to "
        f"{format_time(closing)}. The first starts on {clock.label(starts[0])}, "
        f"and the last ends on {clock.label(spans[-1][1])}."
    )
    return spans


def _names_other_hours(entry: Entry, opening: int, closing: int) -> bool:
    for hours in HOURS.findall("; ".join(entry.remarks)):
        with suppress(ValueError):
            if [(moment.minute or 0) % DAY for moment in read_span(hours)] != [opening, closing]:
                return True
    return False

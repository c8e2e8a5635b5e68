"""Which of a schedule's times name a zone, and whether they can be put on the road's own clock.

With `project.timezone`, UTC and offsets are converted, unless other columns give local times. Without it,
UTC is refused and any other offset is passed over, as a zone's letters always are.
"""

from collections.abc import Sequence

from wzsim.readers.schedules.selection import Span
from wzsim.readers.schedules.table.entries import Entry, Statement
from wzsim.readers.tables.offsets import SET_ZONE, hours_on_clock
from wzsim.scenario.checked import Scenario
from wzsim.support.errors import InputError
from wzsim.support.messages import say

GIVE_A_DATE = say('Give `project.start` <one, as in "2027-06-07 00:00"|a date>')
US_OFFSETS = range(-10 * 60, -4 * 60 + 1, 60)  # minutes ahead of UTC, from Hawaii to the east in summer


def check_offsets(entries: Sequence[Entry], scenario: Scenario) -> list[str]:
    """With no zone, UTC is refused, and any other clock is taken for the road's. Says so if it may not be."""
    stamps = {
        said.offset: f"{entry.place}: {said}"
        for entry in reversed(entries)
        for side in ("end", "start")
        if (said := _stamp(entry, side)) and said.offset is not None
    }
    if not stamps:
        return []
    if scenario.project.timezone:
        if scenario.clock.date is None:
            advice = say("{}, or write the times in local time.", GIVE_A_DATE)
            raise InputError(f"{stamps[max(stamps)]}, which cannot be converted with no date. " + advice)
        return []
    if 0 in stamps:
        raise InputError(say("{}, which is in UTC. {}, or write it in local time.", stamps[0], SET_ZONE))
    if scenario.units == "us" and set(stamps) <= set(US_OFFSETS) and max(stamps) - min(stamps) <= 60:
        return []
    return [say("{}. Offsets from UTC were passed over. {}, to convert them.", stamps[max(stamps)], SET_ZONE)]


def on_the_roads_clock(entry: Entry, written: Span, scenario: Scenario) -> Span:
    """An end that is given as a duration is on the same clock as its start."""
    first = _stamp(entry, "start")
    has_end = any(said.moment.minute is not None for said in entry.sides["end"])
    last = _stamp(entry, "end") if has_end else first
    start = _converted(written[0], first, scenario)
    end = _converted(written[1], last, scenario)
    if (first is None) != (last is None) and (start, end) != written:
        advice = "Give both with their offset, or both in local time"
        raise InputError(f"{entry.place}: {first or last}, but the other time names no zone. {advice}.")
    return start, end


def _stamp(entry: Entry, side: str) -> Statement | None:
    timed = (said for said in entry.sides[side] if said.moment.minute is not None)
    return next((said for said in timed if said.offset is not None), None)


def _converted(hours: float, said: Statement | None, scenario: Scenario) -> float:
    if said is None or said.offset is None or not scenario.project.timezone:
        return hours
    return hours_on_clock(hours, said.offset, scenario.project.timezone, scenario.clock)

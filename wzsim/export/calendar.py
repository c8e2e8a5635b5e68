"""The plan as an iCalendar file (RFC 5545), whose events a calendar updates when the plan is made again.

Each event keeps its `UID`, and gets a later `SEQUENCE`, `DTSTAMP` and `LAST-MODIFIED`. A job with no name
of its own is also told from others by its length, start and coordinates. Along a corridor, each part of a
closure is an event.
"""

import datetime
import itertools
from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import quote

from wzsim.export.corridor import ramps_by_row
from wzsim.export.notices import closures_done, in_segment, job_and_stage, job_id, notices, what_closes, where
from wzsim.readers.schedules.calendar_file import CREW, calendar_events
from wzsim.results import Evaluation
from wzsim.scenario.checked import Scenario
from wzsim.scenario.checks.needs import check_given, missing_keys
from wzsim.schedule.closures import closure_numbers, count_closures

WORK = "X-WZSIM-WORK"  # how much of the job is done halfway through the closure
FIRST_SEQUENCE = datetime.datetime(2025, 1, 1, tzinfo=datetime.UTC)


class Sent(NamedTuple):
    """An event of an earlier calendar of the same job."""

    number: int
    work: float
    sequence: int
    title: str


def check_calendar(scenario: Scenario) -> None:
    check_given(missing_keys(scenario, ["project.start"]), "for a calendar")


def plan_calendar(result: Evaluation, sent: Sequence[Sent] = ()) -> bytes:
    """The content of an .ics file. `sent` lets a plan for the rest of a job take over the right events."""
    from icalendar import Calendar, Event

    scenario = result.scenario
    check_calendar(scenario)
    now = datetime.datetime.now(datetime.UTC).replace(microsecond=0)
    # A calendar takes the version with the higher SEQUENCE. Counting seconds needs no record of the last.
    sequence = max([0, int((now - FIRST_SEQUENCE).total_seconds()), *(event.sequence + 1 for event in sent)])
    calendar = Calendar()
    calendar.add("version", "2.0")
    calendar.add("prodid", "-//wzsim//Lane closures//EN")
    # It has no METHOD, with which RFC 5546 would require an ORGANIZER, and so an e-mail address.
    done = scenario.project.completed
    total = f"{count_closures(result.closures)}{' still to do' if done else ''}"
    numbers = itertools.count(_first_number(result, sent))
    rows = zip(closure_numbers(result.closures), notices(result), ramps_by_row(result), strict=True)
    for index, notice, ramps in rows:
        closure = notice.closure
        lines = [
            job_and_stage(scenario, notice),
            f"Closure {index} of {total}: {scenario.clock.span(closure.start, closure.end)}, local time",
            where(scenario, notice),
            in_segment(notice),
            ramps and f"Ramps shut: {ramps}",
            f"Crew: {closure.crew}",
            scenario.location.agency,
        ]
        event = Event()
        event.add("uid", f"{job_id(scenario)}-{next(numbers)}")
        event.add("sequence", sequence)
        event.add("dtstamp", now)
        event.add("last-modified", now)
        event.add("dtstart", notice.start)
        event.add("dtend", notice.end)
        event["summary"] = _text(f"{what_closes(scenario, notice)}: {scenario.name}")
        event["description"] = _text("\n".join(filter(None, lines)))
        if place := where(scenario, notice):
            event["location"] = _text(place)
        event.add("transp", "TRANSPARENT")  # whoever follows the job is not shown as busy
        event.add(CREW, quote(closure.crew))  # programs differ in how they escape a property of one's own
        event.add(WORK, f"{done + closure.length / 2:.6f}")
        calendar.add_component(event)
        done += closure.length
    return bytes(calendar.to_ical())


def _text(text: str) -> object:
    """The package's own escaping takes a backslash before N for a line break."""
    from icalendar.prop import vInline, vText

    return vInline(r"\\N".join(vText(part).to_ical().decode() for part in text.split(r"\N")))


def sent_events(text: str, scenario: Scenario) -> list[Sent]:
    """This job's events in an earlier calendar. There are none in any other text."""
    prefix = f"{job_id(scenario)}-"
    try:
        return sorted(
            Sent(
                number=int(event["UID"].removeprefix(prefix)),
                work=float(str(event[WORK])),
                sequence=int(event["SEQUENCE"]),
                title=str(event["DESCRIPTION"]).splitlines()[1].partition(": ")[2].partition(",")[0],
            )
            for event in calendar_events(text)
            if str(event.get("UID")).startswith(prefix)
        )
    except (ValueError, LookupError, TypeError):
        return []


def dropped_events(result: Evaluation, sent: Sequence[Sent]) -> list[Sent]:
    """The earlier events that are neither done nor updated by this plan."""
    return [event for event in sent if event.number >= _first_number(result, sent) + len(result.closures)]


def _first_number(result: Evaluation, sent: Sequence[Sent]) -> int:
    completed = result.scenario.project.completed
    if not (sent and completed):
        return closures_done(result) + 1
    return next((event.number for event in sent if event.work > completed), sent[-1].number + 1)

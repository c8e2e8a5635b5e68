"""Closures on the nights when the clocks change. All times are wall-clock times, and are priced as such."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from wzsim.scenario.checked import Scenario
from wzsim.schedule.closures import Closure, WorkedClosure, closure_numbers
from wzsim.support.messages import joined, say
from wzsim.support.zones import ClockChange, clock_changes, find_zone

ANY_US_ZONE = "America/New_York"  # all that change their clocks do so at the same wall-clock times
SAME = 1e-9  # hours


def clear_times(scenario: Scenario, intervals: int) -> NDArray[np.bool_]:
    """For the edge of each interval, whether its time occurs just once in `project.timezone`."""
    hours = np.arange(intervals + 1) * scenario.project.interval_minutes / 60
    is_clear = np.ones(len(hours), dtype=bool)
    for change in _changes(scenario, scenario.project.timezone, hours[-1]):
        is_clear &= (hours < change.start - SAME) | (hours > change.end - SAME)
    return is_clear


def _changes(scenario: Scenario, zone: str | None, hours: float) -> list[ClockChange]:
    clock = scenario.clock
    return list(clock_changes(clock, find_zone(zone), hours)) if zone and clock.date else []


def clock_warnings(scenario: Scenario, closures: Sequence[WorkedClosure]) -> Iterator[str]:
    """A sentence for each closure that is up when the clocks change. US units need no zone for that."""
    zone = scenario.project.timezone or (ANY_US_ZONE if scenario.units == "us" else None)
    unless = ""
    if not scenario.project.timezone:
        unless = " This takes the road to keep US daylight saving time. "
        unless += say("To settle that, set `project.timezone`.")
    for change in _changes(scenario, zone, closures[-1].end if closures else 0.0):
        for number, closure in zip(closure_numbers(closures), closures, strict=True):
            name = f"Closure {number} ({scenario.clock.span(closure.start, closure.end)})"
            if fault := _unclear_end(change, closure) or _across(scenario, change, closure, closures):
                yield f"{name} " + fault + unless


def _unclear_end(change: ClockChange, closure: Closure) -> str | None:
    happens = (
        "occurs twice, as the clocks go back" if change.gained > 0 else "is skipped, as the clocks go forward"
    )
    for verb, time in (("starts", closure.start), ("ends", closure.end)):
        if change.start - SAME < time < change.end - SAME:
            hours = closure.end - closure.start
            either = " or ".join(f"{max(0.0, real):g}" for real in sorted((hours, hours + change.gained)))
            return f"{verb} at a time that {happens}, so it may last {either} hours. Move that time."
    return None


def _across(
    scenario: Scenario, change: ClockChange, closure: Closure, closures: Sequence[Closure]
) -> str | None:
    if not (closure.start < change.start and change.end - SAME < closure.end):
        return None
    shown = closure.end - closure.start
    real = shown + change.gained
    text = f"really lasts {real:g} hours, not {shown:g}, as the clocks go "
    text += "back." if change.gained > 0 else "forward, so the crew has less time than its work needs."
    limits = scenario.limits
    shut = _run_hours(closure, closures) + change.gained
    broken = []
    if limits.max_closure and real > limits.max_closure + SAME:
        broken.append(say("over `limits.max_closure` of {:g h@}", limits.max_closure))
    if limits.max_continuous and shut > limits.max_continuous + SAME:
        together = f"{shut:g} hours with the closures that it touches, and " if shut > real + SAME else ""
        broken.append(together + say("over `limits.max_continuous` of {:g h@}", limits.max_continuous))
    if real < scenario.project.min_closure - SAME:
        broken.append(say("under `project.min_closure` of {:g h@}", scenario.project.min_closure))
    return say("{} That is {}.", text, joined(", and ", broken)) if broken else text


def _run_hours(closure: Closure, closures: Sequence[Closure]) -> float:
    """For how long the lane is shut by this closure and those that touch it."""
    start = closure.start
    end = closure.end
    for other in closures:
        end = other.end if abs(other.start - end) < SAME else end
    for other in reversed(closures):
        start = other.start if abs(other.end - start) < SAME else start
    return end - start

"""Room for a schedule that starts too early or lies off the time step, so that it is priced all the same."""

import datetime
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from wzsim.scenario.checked import Scenario
from wzsim.scenario.keys.project import MAX_INTERVALS
from wzsim.schedule.closures import (
    Closure,
    Schedule,
    WorkedClosure,
    closure_numbers,
    is_on_step,
    ordered_schedule,
)
from wzsim.support.clock import DAY, Clock
from wzsim.support.messages import Message, say


@dataclass(frozen=True)
class Fitted:
    """A schedule, and a scenario on whose time step it lies. If it fitted as it was, nothing is changed."""

    given: Scenario
    shown: Scenario
    """The given one, but with its start moved back to any closure that is earlier. No other time moves."""
    scenario: Scenario
    """The shown one, with a time step that is short enough."""
    typed: Schedule
    """The closures in hours from the shown scenario's start."""
    schedule: Schedule
    """The same, but rounded where the horizon is too long for so short a step."""

    def violations(self, worked: Sequence[WorkedClosure], others: Iterable[str]) -> Iterator[str]:
        """A sentence for each closure that did not fit, and then the `others`, which `scenario` finds."""
        numbers = closure_numbers(worked)
        for typed, priced in zip(self.typed, self.schedule, strict=True):
            number = numbers[sum(part.start <= priced.start + 1e-9 for part in worked) - 1]
            name = f"Closure {number} ({self.shown.clock.label(typed.start)}) "
            yield from (name + fault for fault in self._faults(typed, priced))
        for other in others:
            if self.given.not_before or "project.not_before" not in Message(other).named_keys:
                yield other

    def _faults(self, typed: Closure, priced: Closure) -> Iterator[Message]:
        clock, step = self.shown.clock, self.given.project.interval_minutes
        if typed.start < self.shown.not_before - self.given.not_before - 1e-9:
            yield say("starts before `project.start`, which is {}.", self.given.clock.label(0))
        sides = {"starts": typed.start, "ends": typed.end}
        if off := {side: hours for side, hours in sides.items() if not is_on_step(hours, step)}:
            steps = next(iter(off.values())) * 60 / step
            near = (clock.day_and_time(whole(steps) * step / 60)[1] for whole in (math.floor, math.ceil))
            fault = say("{} off the {}-minute steps of `project.interval`. ", " and ".join(off), step)
            fault += f"It may {next(iter(off)).removesuffix('s')} at {' or '.join(near)}."
            if priced != typed:
                fault += f" To price it, its times were rounded to {clock.span(priced.start, priced.end)}."
            yield fault


def fitted(given: Scenario, closures: Iterable[Closure]) -> Fitted:
    """Make room for a schedule. Raises `InputError` if it cannot be priced at all."""
    typed = ordered_schedule(given, closures)
    step = given.project.interval_minutes
    shown = given
    if typed and typed[0].start < 0:
        minutes = math.ceil(-typed[0].start * 60 / step - 1e-9) * step
        shown = _started_earlier(given, minutes)
        typed = tuple(Closure(row.start + minutes / 60, row.end + minutes / 60, row.crew) for row in typed)
        typed = ordered_schedule(shown, typed)
    times = [hours for closure in typed for hours in (closure.start, closure.end)]
    if all(is_on_step(hours, step) for hours in times):
        return Fitted(given, shown, shown, typed, typed)
    shortest = max(shown.project.max_duration, *times) * 60 / MAX_INTERVALS
    steps = [step, *(part for part in range(step - 1, 0, -1) if step % part == 0 and part >= shortest)]
    finer = next((part for part in steps if all(is_on_step(hours, part) for hours in times)), steps[-1])
    project = shown.project.model_copy(update={"interval": finer / 60})
    scenario = shown.model_copy(update={"project": project})
    return Fitted(given, shown, scenario, typed, tuple(_rounded(typed, finer)))


def _rounded(schedule: Schedule, step: int) -> Iterator[Closure]:
    """Each closure at the nearest times on a step of so many minutes, and at least one step long."""
    end = 0
    for closure in schedule:
        start = max(end, round(closure.start * 60 / step))
        end = max(start + 1, round(closure.end * 60 / step))
        yield Closure(start * step / 60, end * step / 60, closure.crew)


def _started_earlier(scenario: Scenario, minutes: int) -> Scenario:
    """The scenario with so many minutes before its start, in which no closure is allowed."""
    clock, project, costs = scenario.clock, scenario.project, scenario.costs
    days, minute = divmod(clock.minute - minutes, DAY)
    weekday = clock.weekday
    if weekday is not None or days:  # with none, the first day is a Monday
        weekday = ((weekday or 0) + days) % 7
    earlier = Clock(minute, weekday, clock.date and clock.date + datetime.timedelta(days))
    hours = minutes / 60
    times = {"max_duration": project.max_duration + hours, "not_before": scenario.not_before + hours}
    if costs.target_duration is not None:
        costs = costs.model_copy(update={"target_duration": costs.target_duration + hours})
    project = project.model_copy(update={"start": str(earlier), **times})
    return scenario.model_copy(update={"project": project, "costs": costs})

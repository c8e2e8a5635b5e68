"""What a schedule costs, and what it risks, over the sample of days that vary."""

from dataclasses import dataclass

import numpy as np

from wzsim.analytic.both_ways import (
    CLEAR,
    Effect,
    State,
    breaks_limits,
    clear,
    close,
    passes_max_delay,
    passes_max_queue,
    reopen,
    without_brief_queues,
)
from wzsim.road.arrays import Floats, Records
from wzsim.road.costs import combined, user_dollars
from wzsim.road.days import Days, sample_time
from wzsim.schedule.work import Plan
from wzsim.support.jit import compiled, shared

_CLOSURE = np.dtype([("start", "i8"), ("end", "i8"), ("length", "f8"), ("layout", "i8")])


@dataclass(frozen=True)
class Outcomes:
    road_user: Floats
    """Dollars, in each sample."""
    passed: dict[str, Records]
    """For `max_queue` and `max_delay`, whether each closure passes it, by [closure, sample]."""

    @property
    def failures(self) -> Records:
        """For each closure, the samples in which it passes either limit."""
        return np.logical_or(*self.passed.values()).sum(axis=1)


def sample_outcomes(days: Days, plan: Plan) -> Outcomes:
    rows = [
        (spell.start, spell.end, spell.closure.closed_length, spell.layout)
        for spell in plan.spells
        if spell.closure
    ]
    dollars = np.zeros(days.samples)
    passed = np.zeros((2, len(rows), days.samples), dtype=bool)
    road = days.road._replace(follows_tail=days.road.follows_tail and days.road.max_queue < np.inf)
    _follow(days._replace(road=road), np.array(rows, dtype=_CLOSURE), dollars, passed)
    return Outcomes(dollars, {"max_queue": passed[0], "max_delay": passed[1]})


@shared
def on_sample(
    days: Days, sample: int, layout: int, start: int, end: int, length: float, state: State
) -> tuple[Effect, Effect]:
    """A closure's impact in one sample, and that of its queue's clearing.

    Somebody always waits at a shared lane. If every sample handed that on, a search could compare no two
    schedules, for the sake of a few dollars at each closure that touches the next.
    """
    end = sample_time(days, end, sample)
    impact = close(days.road, layout, sample_time(days, start, sample), end, length, state)
    if days.road.two_lane:
        impact = without_brief_queues(days.road, layout, end, length, impact)
    return impact, clear(days.road, end, impact.state)


@compiled
def _follow(days: Days, closures: Records, dollars: Floats, passed: Records) -> None:
    road = days.road
    for sample in range(days.samples):
        state = CLEAR
        reopened = 0
        last_clearing = 0.0
        for number in range(len(closures)):
            closure = closures[number]
            rest = reopen(
                road, sample_time(days, reopened, sample), sample_time(days, closure.start, sample), state
            )
            impact, clearing = on_sample(
                days, sample, closure.layout, closure.start, closure.end, closure.length, rest.state
            )
            dollars[sample] += user_dollars(road.prices, combined(rest.usage, impact.usage))
            passed[0, number, sample] = passes_max_queue(road, impact, clearing)
            passed[1, number, sample] = passes_max_delay(road, impact, clearing)
            state = impact.state
            reopened = closure.end
            last_clearing = user_dollars(road.prices, clearing.usage)
        dollars[sample] += last_clearing


@compiled
def is_reliable(days: Days, layout: int, start: int, end: int, length: float) -> bool:
    """Whether a closure that inherits no queue keeps the limits in enough of the samples."""
    failures = 0
    for sample in range(days.samples):
        impact, clearing = on_sample(days, sample, layout, start, end, length, CLEAR)
        failures += breaks_limits(days.road, impact, clearing)
        if failures > days.failures_allowed:
            return False
    return True

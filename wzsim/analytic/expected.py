"""What a schedule costs, and what it risks, over the sample of days that vary.

On a two-lane road, a closure hands on to one that touches it only the queue that its spare capacity would
not clear in ten minutes. The rest is priced as if the lane reopened, which is a few dollars too little.
"""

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
from wzsim.analytic.closure import FOREVER
from wzsim.analytic.rules import days_of
from wzsim.road.arrays import Floats, Records
from wzsim.road.costs import combined, user_dollars
from wzsim.road.days import Days, sample_days, sample_size, sample_time
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import is_corridor
from wzsim.schedule.work import Plan
from wzsim.support.jit import compiled, shared
from wzsim.traffic.impact import AddedQueue

_CLOSURE = np.dtype([("start", "i8"), ("end", "i8"), ("length", "f8"), ("layout", "i8")])


@dataclass(frozen=True)
class Outcomes:
    road_user: Floats
    """Dollars, in each sample."""
    passed: dict[str, Records]
    """For `max_queue` and `max_delay`, whether each closure exceeds it, by [closure, sample]."""

    @property
    def failures(self) -> Records:
        """For each closure, the samples in which it exceeds either limit."""
        return np.logical_or(*self.passed.values()).sum(axis=1)


def sample_outcomes(scenario: Scenario, plan: Plan) -> Outcomes:
    """Follow a plan through every sample. In a corridor, each site's queues are handed to the next."""
    samples = sample_size(scenario)
    dollars = np.zeros(samples)
    passed = np.zeros((2, len(plan.closures), samples), dtype=bool)
    queues = np.zeros((samples, 4))
    done = 0
    for _, piece in plan.by_road() if plan.closures else ():
        rows = [
            (spell.start, spell.end, spell.closure.closed_length, spell.layout)
            for spell in piece.spells
            if spell.closure
        ]
        days = sample_days(scenario, piece.spells[0].road) if is_corridor(scenario) else days_of(scenario)
        road = days.road._replace(follows_tail=days.road.follows_tail and days.road.max_queue < np.inf)
        until = piece.intervals if done + len(rows) < len(plan.closures) else FOREVER
        _follow(
            days._replace(road=road), np.array(rows, dtype=_CLOSURE), until, queues, dollars, passed, done
        )
        done += len(rows)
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
def _follow(
    days: Days, closures: Records, until: int, queues: Floats, dollars: Floats, passed: Records, first: int
) -> None:
    """Add closures on one road, numbered from the `first`, and then the open road `until` the next one's."""
    road = days.road
    for sample in range(days.samples):
        main, main_behind, opposing, opposing_behind = queues[sample]
        state = State(AddedQueue(main, main_behind), AddedQueue(opposing, opposing_behind))
        for number in range(len(closures)):
            closure = closures[number]
            effect, clearing = on_sample(
                days, sample, closure.layout, closure.start, closure.end, closure.length, state
            )
            passed[0, first + number, sample] = passes_max_queue(road, effect, clearing)
            passed[1, first + number, sample] = passes_max_delay(road, effect, clearing)
            next_start = closures[number + 1].start if number + 1 < len(closures) else until
            reopened = sample_time(days, closure.end, sample)
            rest = reopen(road, reopened, sample_time(days, next_start, sample), effect.state)
            dollars[sample] += user_dollars(road.prices, combined(effect.usage, rest.usage))
            state = rest.state
        queues[sample, 0], queues[sample, 1] = state.main
        queues[sample, 2], queues[sample, 3] = state.opposing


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

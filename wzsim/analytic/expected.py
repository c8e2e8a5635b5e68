"""What a schedule costs, and what it risks, over the sample of days that vary."""

from dataclasses import dataclass

import numpy as np

from wzsim.analytic.flow import (
    FOREVER,
    NONE,
    Impact,
    Queue,
    breaks_limits,
    close_lane,
    passes_max_delay,
    passes_max_queue,
    reopen,
)
from wzsim.road.arrays import Floats, Records, at_width
from wzsim.road.costs import delay_dollars
from wzsim.road.days import Days, sample_time
from wzsim.schedule.work import Plan
from wzsim.support.jit import compiled, shared

_CLOSURE = np.dtype([("start", "i8"), ("end", "i8"), ("length", "f8"), ("width", "i8")])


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
        (stage.start, stage.end, stage.closure.closed_length, stage.width)
        for stage in plan.stages
        if stage.closure
    ]
    dollars, passed = np.zeros(days.samples), np.zeros((2, len(rows), days.samples), dtype=bool)
    road = days.road._replace(follows_tail=days.road.follows_tail and days.road.max_queue < np.inf)
    _follow(days._replace(road=road), np.array(rows, dtype=_CLOSURE), dollars, passed)
    return Outcomes(dollars, {"max_queue": passed[0], "max_delay": passed[1]})


@shared
def on_sample(
    days: Days, sample: int, start: int, end: int, length: float, width: int, queue: Queue
) -> tuple[Impact, Impact]:
    """A closure's impact in one sample, and that of its queue's clearing."""
    start, end = sample_time(days, start, sample), sample_time(days, end, sample)
    impact = close_lane(at_width(days.road, width), start, end, length, queue)
    return impact, reopen(days.road, end, FOREVER, impact.queue)


@compiled
def _follow(days: Days, closures: Records, dollars: Floats, passed: Records) -> None:
    road = days.road
    for sample in range(days.samples):
        queue, before, last = NONE, 0, 0.0
        for number in range(len(closures)):
            start, end, length = closures[number].start, closures[number].end, closures[number].length
            drained = reopen(road, sample_time(days, before, sample), sample_time(days, start, sample), queue)
            impact, clearing = on_sample(
                days, sample, start, end, length, closures[number].width, drained.queue
            )
            queuing = drained.queuing + impact.queuing
            dollars[sample] += delay_dollars(road.prices, queuing, impact.moving, impact.detour)
            passed[0, number, sample] = passes_max_queue(road, impact, clearing)
            passed[1, number, sample] = passes_max_delay(road, impact, clearing)
            queue, before, last = impact.queue, end, clearing.queuing
        dollars[sample] += delay_dollars(road.prices, last, 0.0, 0.0)


@compiled
def is_reliable(days: Days, start: int, end: int, length: float, width: int) -> bool:
    """Whether a closure that inherits no queue keeps the limits in enough of the samples."""
    failures = 0
    for sample in range(days.samples):
        impact, clearing = on_sample(days, sample, start, end, length, width, NONE)
        failures += breaks_limits(days.road, impact, clearing)
        if failures > days.failures_allowed:
            return False
    return True

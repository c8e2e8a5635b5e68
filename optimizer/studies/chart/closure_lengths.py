"""How much of a two-lane road may be closed in each hour of the week, for a limit on the wait.

Each hour is priced at a closure that has been up since the hour before, so it inherits that hour's queue.
Lengths include the tapers, and are tried in hundredths, up to 10 miles or 16 km. A signal's chosen greens
grow in steps, so a closure may pass where a slightly shorter one fails: the table stops before the first
that fails. Only the limits on delay and queue play a part. Where crews differ in speed or capacity, the
lengths are the fastest crew's.
"""

import math
from dataclasses import dataclass
from typing import Any

from optimizer.studies.chart.longest_closure import QUARTERS, WEEK
from wzsim.pricing import CLEAR, breaks_limits, close, on_sample
from wzsim.road.arrays import Road, cycle_places
from wzsim.road.days import Days
from wzsim.scenario.checked import Scenario
from wzsim.schedule.constraints import too_busy
from wzsim.support.clock import WEEKDAYS
from wzsim.support.jit import compiled, shared

USUAL_WAITS = (5.0, 10.0, 15.0)  # minutes
LONGEST_TRIED = {"us": 10, "metric": 16}
PARTS = 100  # of a km or a mile, in which lengths are tried


@dataclass(frozen=True)
class LengthTable:
    """The longest closed lengths that keep one set of limits."""

    max_delay: float | None
    """Minutes."""
    max_queue: float | None
    lengths: tuple[float, ...]
    """Km or miles with the tapers, for each hour from Monday 00:00. It is 0 where none fits."""
    longest_tried: float

    @property
    def is_daily(self) -> bool:
        """Whether every day is alike."""
        return self.lengths == self.lengths[:24] * 7

    def limits_in_words(self, unit: str) -> str:
        limits = [] if self.max_delay is None else [f"a delay of {self.max_delay:g} min"]
        limits += [] if self.max_queue is None else [f"a queue of {self.max_queue:g} {unit}"]
        return " and ".join(limits)

    def to_dict(self) -> dict[str, Any]:
        by_day = {day: list(self.lengths[24 * at : 24 * (at + 1)]) for at, day in enumerate(WEEKDAYS)}
        return vars(self) | {"lengths": by_day}


def length_tables(week: Scenario, road: Road, days: Days | None, crew: int) -> tuple[LengthTable, ...]:
    """One for the scenario's limits, or else one for each usual wait. `crew` is a row of `Road.crews`.

    The `week` starts on Monday at 00:00, in quarter hours. With `days`, its reliability must be kept too.
    """
    if road.is_limited:
        return (_table(week, road, days, crew, week.limits.max_delay),)
    return tuple(_table(week, road._replace(max_delay=wait / 60), None, crew, wait) for wait in USUAL_WAITS)


def _table(week: Scenario, road: Road, days: Days | None, crew: int, max_delay: float | None) -> LengthTable:
    layout = int(road.crews[crew]["layout"])
    mean_day = Days(road=road, samples=1, cycle=0, failures_allowed=0)
    least = math.floor(week.work_zone.taper_length * PARTS + 1e-6) + 1
    most = LONGEST_TRIED[week.units] * PARTS
    unpriced = too_busy(week, road, crew, WEEK).get("work_zone.capacity")
    places = cycle_places(road, 2 * WEEK)
    known: dict[int, int] = {}
    lengths = []
    for start in range(WEEK, 2 * WEEK, QUARTERS):  # in the second week, so that Monday has an hour before it
        place = int(places[start])
        if unpriced is not None and unpriced[start - WEEK :][:QUARTERS].any():
            known[place] = 0
        if place not in known:
            parts = _longest(mean_day, layout, start, least, most, 1)
            if days:
                parts = _most_reliable(days, layout, start, least, parts)
            known[place] = parts if parts >= least else 0
        lengths.append(known[place] / PARTS)
    return LengthTable(
        max_delay=max_delay,
        max_queue=week.limits.max_queue,
        lengths=tuple(lengths),
        longest_tried=most / PARTS,
    )


def _most_reliable(days: Days, layout: int, start: int, least: int, most: int) -> int:
    """There are too many samples to try every length, so it closes in by ever shorter strides."""
    found = least - 1
    for stride in (256, 64, 16, 4, 1):
        found = _longest(days, layout, start, found + stride, most, stride)
        most = min(most, found + stride - 1)
    return found


@compiled
def _longest(days: Days, layout: int, start: int, least: int, most: int, stride: int) -> int:
    """The parts of length before the first that fails.

    A signal's chosen greens grow in steps, so a longer closure may pass again. It is not counted.
    """
    parts = least
    while parts <= most and _keeps_limits(days, layout, start, parts / PARTS):
        parts += stride
    return parts - stride


@shared
def _keeps_limits(days: Days, layout: int, start: int, length: float) -> bool:
    """Through the hour from `start`, at a closure that has been up since the hour before."""
    failures = 0
    for sample in range(days.samples):
        if days.samples == 1:  # the mean day, which hands on its whole queue
            before = close(days.road, layout, start - QUARTERS, start, length, CLEAR)
        else:
            before, _ = on_sample(days, sample, layout, start - QUARTERS, start, length, CLEAR)
        effect, clearing = on_sample(days, sample, layout, start, start + QUARTERS, length, before.state)
        failures += breaks_limits(days.road, effect, clearing)
        if failures > days.failures_allowed:
            return False
    return True

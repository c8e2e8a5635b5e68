"""How long a closure may last wherever on a corridor it stands. Times are quarters of an hour."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from optimizer.studies.chart.longest_closure import QUARTERS, WEEK, CrewWeek
from wzsim.road.build import minutes_within
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import job_reach
from wzsim.support.clock import parse_spans

MINUTES = 60 // QUARTERS

Spans = Sequence[tuple[float, float]]  # hours from Monday 00:00


class CorridorWeek:
    """One width of closure, which must keep the limits on every segment, and every ramp's hours."""

    def __init__(self, scenario: Scenario, direction: str, crews: Mapping[CrewWeek, Spans]) -> None:
        """`crews` has that closure on each segment, with its permitted spans there."""
        self.crews = crews
        self.shortest = max(crew.shortest for crew in crews)
        low, high = job_reach(scenario)
        self._until_barred = {
            f"ramps[{number}].windows": _until_barred(ramp.windows)
            for number, ramp in enumerate(scenario.ramps, start=1)
            if ramp.windows and ramp.direction == direction
            if min(ramp.mileposts) < high and max(ramp.mileposts) > low
        }

    @cached_property
    def _safe(self) -> list[list[int]]:
        return [crew.safe_from_each_start() for crew in self.crews]

    @cached_property
    def longest_from_each_start(self) -> list[int]:
        return list(map(min, zip(*self._safe, *self._until_barred.values(), strict=True)))

    def safe_from_each_start(self) -> list[int]:
        """Kept within each segment's own spans, so that the charts agree."""
        return list(map(min, self.longest_from_each_start, *map(_until_span_ends, self.crews.values())))

    def cleared_at(self, start: int, end: int) -> int:
        return max(crew.cleared_at(start, end) for crew in self.crews)

    def ended_by(self, start: int) -> str | None:
        """The key that keeps the longest closure from being longer."""
        longest = self.longest_from_each_start[start]
        for crew, safe in zip(self.crews, self._safe, strict=True):
            if safe[start] == longest:
                return crew.ended_by(start, crew.longest_from_each_start[start])
        return next(key for key, until in self._until_barred.items() if until[start] == longest)


def _until_span_ends(spans: Spans) -> list[int]:
    left = [0] * WEEK
    for start, end in spans:
        first, last = round(start * QUARTERS), round(end * QUARTERS)
        for time in range(first, last):
            left[time % WEEK] = WEEK if last - first == WEEK else last - time
    return left


def _until_barred(windows: Sequence[str]) -> list[int]:
    """From each start, how long these hours last."""
    minutes = minutes_within((span for text in windows for span in parse_spans(text)), WEEK * MINUTES)
    barred = np.tile(~minutes.reshape(WEEK, MINUTES).all(axis=1), 2)
    return [int(np.append(barred[start : start + WEEK], True).argmax()) for start in range(WEEK)]

"""End closures before they are sure to pass the limit on the queue or the delay."""

import numpy as np

from wzsim.analytic.expected import is_reliable
from wzsim.analytic.flow import NONE, breaks_limits, close_lane
from wzsim.road.arrays import Records, Road, at_width, closed_length, cycle_places
from wzsim.road.days import Days
from wzsim.support.jit import compiled

LONGEST_TRIED = 72  # hours. A closure that is reliable for so long is left for the search to judge


def keep_within_limits(road: Road, days: Days | None, latest_ends: Records) -> None:
    """Lower the latest ends, by [crew, start]: for the mean day, and for `limits.reliability` on `days`."""
    times = np.arange(latest_ends.shape[1])
    places, relieved = cycle_places(road, len(times)), _relieved(road)
    days = days and days._replace(road=_relieved(days.road))
    reliable_ends: dict[int, Records] = {}  # by width: the longest closures tried, and those found reliable
    for crew, latest_end in enumerate(latest_ends):
        longest = np.zeros(places.max() + 1, dtype=np.int64)
        np.maximum.at(longest, places, latest_end - times)
        width = int(road.crews[crew]["width"])
        _shorten(at_width(relieved, width), crew, longest)
        if width in reliable_ends and (longest <= reliable_ends[width][0]).all():
            np.minimum(longest, reliable_ends[width][1], out=longest)
        elif days:
            tried = longest.copy()
            _shorten_to_reliable(road, days, crew, longest)
            if not road.two_lane and road.max_delay == np.inf:  # the closed length then makes no difference
                reliable_ends[width] = np.array([tried, longest])
        np.minimum(latest_end, times + longest[places], out=latest_end)


def _relieved(road: Road) -> Road:
    """The road on which all who can divert do."""
    if not road.steps["divertible"].any():
        return road
    steps = road.widths.copy()
    steps["demand"] -= steps["divertible"]
    steps["divertible"] = 0.0
    return road.with_widths(steps)


@compiled
def _shorten(road: Road, crew: int, longest: Records) -> None:
    """Cut each place's longest closure to the longest within the limits, by bisection."""
    for start in range(len(longest)):
        high = longest[start]
        low = min(high, max(0, longest[start - 1] - 1)) if start else 0  # a later start can end no earlier
        while low < high:
            middle = min((low + high + 1) // 2, 2 * low + 16)
            impact = close_lane(road, start, start + middle, closed_length(road, crew, middle), NONE)
            low, high = (low, middle - 1) if breaks_limits(road, impact, impact) else (middle, high)
        longest[start] = low


def _shorten_to_reliable(road: Road, days: Days, crew: int, longest: Records) -> None:
    """A closure that starts later can end no earlier, so each goes on from the end of the one before."""

    def holds(start: int, end: int) -> bool:
        length = float(closed_length(road, crew, end - start))
        return is_reliable(days, start, end, length, int(road.crews[crew]["width"]))

    end, enough = 0, round(LONGEST_TRIED / road.interval)
    for start, allowed in enumerate(longest.tolist()):
        end, last, stride = max(end, start), start + allowed, 1
        while end < last and end - start < enough:
            further = min(last, end + stride)
            if holds(start, further):
                end, stride = further, stride * 2
            elif further == end + 1:
                longest[start] = end - start
                break
            else:
                stride = 1

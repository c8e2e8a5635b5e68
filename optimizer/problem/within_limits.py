"""End closures before they are sure to exceed the limit on the queue or the delay."""

import numpy as np

from optimizer.problem.clock import is_overdue
from wzsim import pricing
from wzsim.road.arrays import Records, Road, closed_length, cycle_places
from wzsim.road.days import Days
from wzsim.support.jit import compiled

LONGEST_TRIED = 72  # hours. A closure that is reliable for so long is left for the search to judge


def keep_within_limits(road: Road, days: Days | None, latest_ends: Records) -> None:
    """Lower the latest ends, by [crew, start]: for the mean day, and for `limits.reliability` on `days`.

    Those that there is no time for stay as they are, and the search finds out that they exceed a limit.
    """
    times = np.arange(latest_ends.shape[1])
    places = cycle_places(road, len(times))
    days = days and days._replace(road=pricing.relieved(days.road))
    reliable_ends: dict[int, Records] = {}  # by layout: the longest closures tried, and those found reliable
    for crew, longest in enumerate(longest_by_place(latest_ends, places, places.max() + 1)):
        if is_overdue():
            return
        layout = int(road.crews[crew]["layout"])
        _shorten(pricing.relieved(road), crew, longest)
        if layout in reliable_ends and (longest <= reliable_ends[layout][0]).all():
            np.minimum(longest, reliable_ends[layout][1], out=longest)
        elif days:
            tried = longest.copy()
            _shorten_to_reliable(road, days, crew, longest)
            if not pricing.length_matters_to_limits(road):
                reliable_ends[layout] = np.array([tried, longest])
        np.minimum(latest_ends[crew], times + longest[places], out=latest_ends[crew])


@compiled
def _shorten(road: Road, crew: int, longest: Records) -> None:
    """Cut each place's longest closure to the longest within the limits, by bisection."""
    for start in range(len(longest)):
        high = longest[start]
        low = min(high, max(0, longest[start - 1] - 1)) if start else 0  # a later start can end no earlier
        while low < high:
            middle = min((low + high + 1) // 2, 2 * low + 16)
            length = closed_length(road, crew, middle)
            impact = pricing.close(
                road, road.crews[crew].layout, start, start + middle, length, pricing.CLEAR
            )
            if pricing.breaks_limits(road, impact, impact):
                high = middle - 1
            else:
                low = middle
        longest[start] = low


def _shorten_to_reliable(road: Road, days: Days, crew: int, longest: Records) -> None:
    """A closure that starts later can end no earlier, so each goes on from the end of the one before."""

    def holds(start: int, end: int) -> bool:
        length = float(closed_length(road, crew, end - start))
        return pricing.is_reliable(days, int(road.crews[crew]["layout"]), start, end, length)

    end = 0
    enough = round(LONGEST_TRIED / road.interval)
    for start, allowed in enumerate(longest.tolist()):
        end = max(end, start)
        last = start + allowed
        stride = 1
        while end < last and end - start < enough and not is_overdue():
            further = min(last, end + stride)
            if holds(start, further):
                end = further
                stride = stride * 2
            elif further == end + 1:
                longest[start] = end - start
                break
            else:
                stride = 1


def longest_by_place(latest_ends: Records, places: Records, count: int) -> Records:
    """The longest closure by [crew, place], from the latest ends by [crew, start] and each start's place.

    Traffic repeats, so all the starts at one *place* in its cycle can share their closures' prices.
    """
    longest = np.zeros((len(latest_ends), count), dtype=np.int64)
    for own, latest_end in zip(longest, latest_ends, strict=True):
        np.maximum.at(own, places, latest_end - np.arange(len(places)))
    return longest

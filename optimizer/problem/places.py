"""Traffic repeats, so all the starts at one *place* in its cycle can share their closures' prices."""

import numpy as np

from wzsim.road.arrays import Records


def longest_by_place(latest_ends: Records, places: Records, count: int) -> Records:
    """The longest closure by [crew, place], from the latest ends by [crew, start] and each start's place."""
    longest = np.zeros((len(latest_ends), count), dtype=np.int64)
    for own, latest_end in zip(longest, latest_ends, strict=True):
        np.maximum.at(own, places, latest_end - np.arange(len(places)))
    return longest

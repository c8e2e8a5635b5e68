"""Lines on the globe, whose points are [longitude, latitude] in degrees."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise

EARTH_RADIUS_KM = 6371.0088

Point = tuple[float, float]


def east_and_north(start: Point, end: Point) -> tuple[float, float]:
    """The km from one point to another, taking the ground between them as flat."""
    east = math.remainder(end[0] - start[0], 360) * math.cos(math.radians((start[1] + end[1]) / 2))
    return EARTH_RADIUS_KM * math.radians(east), EARTH_RADIUS_KM * math.radians(end[1] - start[1])


def km_along(line: Sequence[Point]) -> list[float]:
    """How far each point lies from the first."""
    return list(accumulate((math.hypot(*east_and_north(*pair)) for pair in pairwise(line)), initial=0.0))


def stretch(line: Sequence[Point], start: float, end: float) -> list[Point]:
    """The part between two shares of its length, which runs backwards if `start` is the greater."""
    if start > end:
        return stretch(line, end, start)[::-1]
    along = km_along(line)
    first = start * along[-1]
    last = end * along[-1]
    between = [point for point, km in zip(line, along, strict=True) if first < km < last]
    return [_point_at(line, along, first), *between, _point_at(line, along, last)]


def _point_at(line: Sequence[Point], along: Sequence[float], km: float) -> Point:
    index = bisect_right(along, max(0.0, km))
    if index == len(line):
        return line[-1]
    before = line[index - 1]
    after = line[index]
    share = (max(0.0, km) - along[index - 1]) / (along[index] - along[index - 1])
    longitude = before[0] + share * math.remainder(after[0] - before[0], 360)
    return math.remainder(longitude, 360), before[1] + share * (after[1] - before[1])


def km_apart(one: Sequence[Point], other: Sequence[Point]) -> float:
    """The gap between the boxes that hold two lines, which is no more than that between the lines."""

    def extent(line: Sequence[Point], axis: int) -> list[float]:
        return sorted(east_and_north(one[0], point)[axis] for point in line)

    gaps = []
    for axis in (0, 1):
        first = extent(one, axis)
        second = extent(other, axis)
        gaps.append(max(0.0, first[0] - second[-1], second[0] - first[-1]))
    return math.hypot(*gaps)

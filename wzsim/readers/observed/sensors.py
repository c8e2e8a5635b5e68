"""From speeds by position and time to the queue's length and its delay.

The queue reaches halfway past its farthest sensor under the queue speed, which by default is 40 mph, or two
thirds of the road's speed if less. Slow traffic beyond three fast sensors is left out, unless the queue
reached it a moment before. A queue that covers the last sensor is a lower bound. The delay is the time lost
over the queue's sensors, with any slow ones just past the taper.

An empty cell is a gap, and so is a speed of 0. In an export, gaps between readings up to 30 minutes apart
are bridged.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wzsim.road.arrays import Floats
from wzsim.support.errors import InputError

FAST_SENSORS_IN_QUEUE = 2  # stop-and-go traffic may leave so many in a row above the queue's speed
LONGEST_GAP = 0.5  # hours without a reading, after which a queue is no longer followed
CRAWL = 0.08  # of the road's speed. A slower reading is of a moment's stop, not of a whole stretch of road


class Speeds(NamedTuple):
    open_road: float
    work_zone: float
    queued: float  # slower traffic is in a queue


class Readings(NamedTuple):
    """Speeds, each with its time and its distance upstream of the taper."""

    hours: Floats
    positions: Floats
    speeds: Floats
    spans: Floats | None = None
    """The length of road that each is of, about its position, or 0 at a point. Exports have these, and
    their short gaps are bridged."""


class Queue(NamedTuple):
    length: float
    delay: float  # minutes
    is_past_last_sensor: bool


@dataclass(frozen=True, eq=False)
class SpeedMap:
    """Speeds in a row for each time and a column for each sensor, NaN where there is none."""

    hours: Floats
    positions: Floats
    """Upstream of the taper, in rising order. Those past it are negative."""
    speeds: Floats
    spans: Floats
    """The length of each sensor's segment, or 0 for one that measures at a point."""


def speed_map(readings: Readings) -> SpeedMap:
    """Readings of one sensor in one period, such as each lane's, are averaged."""
    hours, positions, speeds, spans = readings
    usable = (speeds > 0) & ~np.isnan(hours + positions)
    places, sample, columns = np.unique(positions[usable], return_index=True, return_inverse=True)
    if (places >= 0).sum() < 2:
        raise InputError(
            "has speeds from fewer than two places upstream of the taper. "
            "Give each sensor's distance upstream as a positive number, and its speeds above 0."
        )
    minutes = np.round(hours[usable] * 60)
    gaps = np.concatenate([np.diff(np.unique(minutes[columns == sensor])) for sensor in range(len(places))])
    period = min(float(np.median(gaps)), 15.0) if len(gaps) else 1.0  # sensors need not report in step
    _, first, rows = np.unique(minutes // period, return_index=True, return_inverse=True)
    totals, counts = np.zeros((2, len(first), len(places)))
    np.add.at(totals, (rows, columns), speeds[usable])
    np.add.at(counts, (rows, columns), 1)
    means = totals / np.where(counts, counts, np.nan)
    watched = counts[:, places >= 0].any(axis=1)
    times, means = minutes[first][watched] / 60, means[watched]
    if spans is None:
        return SpeedMap(times, places, means, np.zeros(len(places)))
    for of_sensor in means.T:
        _bridge(times, of_sensor)
    return SpeedMap(times, places, means, spans[usable][sample])


def _bridge(hours: Floats, speeds: Floats) -> None:
    """Fill each short gap in one sensor's speeds, in a straight line between its ends."""
    known = ~np.isnan(speeds)
    ends = np.concatenate([[-np.inf], hours[known], [np.inf]])
    is_short = ~known & (np.diff(ends)[known.cumsum()] <= LONGEST_GAP + 1e-6)
    if is_short.any():
        speeds[is_short] = np.interp(hours[is_short], hours[known], speeds[known])


def queues(readings: SpeedMap, speeds: Speeds) -> list[Queue]:
    """The queue at each time, to halfway past its farthest slow sensor, or to the end of that segment."""
    found: list[Queue] = []
    for gap, row in zip(np.diff(readings.hours, prepend=-np.inf), readings.speeds, strict=True):
        working = ~np.isnan(row)
        before = found[-1].length if gap <= LONGEST_GAP else 0.0
        found.append(
            _queue(readings.positions[working], readings.spans[working], row[working], before, speeds)
        )
    return found


def _queue(positions: Floats, spans: Floats, measured: Floats, before: float, speeds: Speeds) -> Queue:
    """Slow traffic counts if it joins the taper or the queue of a moment `before`."""
    is_slow = measured < speeds.queued
    head = int(np.searchsorted(positions, 0.0))
    last = head - 1
    for sensor in range(head, len(positions)):
        is_near = sensor - last <= FAST_SENSORS_IN_QUEUE + 1
        if is_slow[sensor] and (is_near or positions[sensor - 1] < before):
            last = sensor
    if last < head:
        return Queue(length=0.0, delay=0.0, is_past_last_sensor=False)
    first = head
    while first and is_slow[first - 1]:  # the bottleneck may lie some way past the taper
        first -= 1
    beyond = positions[-1] + (spans[-1] or np.diff(positions[-2:]).sum()) / 2
    between = (positions[:-1] + positions[1:]) / 2 - np.diff(spans) / 4
    edges = np.concatenate([[min(0.0, positions[0] - spans[0] / 2)], between, [beyond]])
    if first == head:
        edges[head] = 0.0
    unhindered = np.where(positions < 0, speeds.work_zone, speeds.open_road)
    paces = 1 / np.maximum(measured, CRAWL * speeds.open_road) - 1 / unhindered
    lost = np.diff(edges) * np.maximum(0.0, paces)
    return Queue(
        length=max(0.0, float(edges[last + 1])),
        delay=float(lost[first : last + 1].sum()) * 60,
        is_past_last_sensor=last == len(positions) - 1,
    )

"""Each closure with what was seen at it, and how far a prediction is from that."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wzsim.readers.observed.observations import Observations
from wzsim.road.arrays import Floats
from wzsim.schedule.closures import Closure, Schedule

AFTER_REOPENING = 0.5  # hours for which a queue is followed, since its tail goes on moving back
GROWTH = 1 / 3  # the first hours of a closure, in which few drivers have yet given up
PHASE_WEIGHT = 1 / 3  # of the mean queue in each of three phases, against the longest queue
SMALL_VEHICLE_HOURS = 10  # added before taking logarithms, so that no delay at all can be compared
QUEUE_MINUTES = 3.0  # a shorter delay is no queue. It is also added to a delay before taking logarithms


class Traffic(NamedTuple):
    """A queue at each of an episode's times."""

    length: Floats
    vehicles: Floats
    flow: Floats  # past the taper

    @property
    def delay(self) -> Floats:
        """The minutes that it takes to pass the queue."""
        return 60 * self.vehicles / self.flow


class Measures(NamedTuple):
    """Of one closure's queue. The mean is over the times seen while the lane was closed.

    A measure is None where the observations do not give it. The delay is in minutes.
    """

    longest_queue: float | None
    mean_queue: float | None
    vehicle_hours: float | None
    longest_delay: float | None


@dataclass(frozen=True, eq=False)
class Episode:
    number: int  # the closure's, from 1
    closure: Closure
    seen: Observations

    def observed(self, flow: Floats) -> Traffic:
        """Speeds give a delay but no flow, so the model's flow turns that into vehicles."""
        return Traffic(length=self.seen.length, vehicles=self.seen.delay / 60 * flow, flow=flow)

    @property
    def is_lower_bound(self) -> bool:
        return bool(self.seen.is_lower_bound.any())

    @property
    def has_lengths(self) -> bool:
        """A table of travel times gives only delays."""
        return not np.isnan(self.seen.length).any()

    @property
    def chief_measure(self) -> str:
        """The one of the `Measures` by which a fit is judged."""
        return "longest_queue" if self.has_lengths else "longest_delay"

    @property
    def has_queue(self) -> bool:
        if self.has_lengths:
            return bool(self.seen.length.any())
        return bool((self.seen.delay >= QUEUE_MINUTES).any())

    def measures(self, traffic: Traffic) -> Measures:
        closed = self.seen.hours <= self.closure.end + 1e-6
        timed = ~np.isnan(self.seen.delay)
        hours = self.seen.hours[timed]
        vehicles = traffic.vehicles[timed]
        queued = np.diff(hours) @ (vehicles[:-1] + vehicles[1:]) / 2
        return Measures(
            longest_queue=float(traffic.length.max()) if self.has_lengths else None,
            mean_queue=float(traffic.length[closed].mean()) if self.has_lengths else None,
            vehicle_hours=float(queued) if len(hours) > 1 else None,
            longest_delay=float(traffic.delay[timed].max()) if len(hours) else None,
        )

    def as_sensed(self, predicted: Traffic) -> Traffic:
        """Where the real queue passed the last sensor, a prediction of more is not wrong."""
        seen = self.seen
        farthest = seen.length.max() if self.is_lower_bound else np.inf
        within_sensors = np.fmin(predicted.vehicles, self.observed(predicted.flow).vehicles)
        return predicted._replace(
            length=np.minimum(predicted.length, np.where(seen.is_lower_bound, seen.length, farthest)),
            vehicles=np.where(seen.is_lower_bound, within_sensors, predicted.vehicles),
        )

    def residuals(self, predicted: Traffic, small_length: float) -> Floats:
        """Logarithms of predicted over observed. A closure counts the same however long it was watched."""
        ours = self._features(self.as_sensed(predicted), small_length)
        return ours - self._features(self.observed(predicted.flow), small_length)

    def _features(self, traffic: Traffic, small_length: float) -> Floats:
        """The longest queue, the mean queue as it grows and in each half of the rest, and the delay.

        Where no length was seen, the delay stands for the queue's size.
        """
        measures = self.measures(traffic)
        size = traffic.length + small_length if self.has_lengths else traffic.delay + QUEUE_MINUTES
        duration = self.closure.end - self.closure.start
        growth = min(GROWTH, duration / 3)
        edges = self.closure.start + np.array([-1, growth, (growth + duration) / 2, duration]) + 1e-6
        cuts = np.searchsorted(self.seen.hours, edges)
        means = [size[first:last].mean() for first, last in pairwise(cuts) if last > first]
        features = [np.log(size.max()), *PHASE_WEIGHT * np.log(means)]
        if measures.vehicle_hours is not None:
            features.append(np.log(measures.vehicle_hours + SMALL_VEHICLE_HOURS))
        return np.array(features)


def episodes_of(schedule: Schedule, seen: Observations) -> list[Episode]:
    """The closures during which anything was observed."""
    episodes = []
    next_starts = [closure.start for closure in schedule[1:]] + [np.inf]
    for number, (closure, next_start) in enumerate(zip(schedule, next_starts, strict=True), start=1):
        if len(seen.between(closure.start, closure.end).hours):
            end = min(closure.end + AFTER_REOPENING, next_start)
            episodes.append(Episode(number=number, closure=closure, seen=seen.between(closure.start, end)))
    return episodes

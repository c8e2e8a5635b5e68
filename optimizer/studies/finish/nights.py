"""The calendar of a job: its days, the nights on which it may work, and how many to keep in hand."""

import math

import numpy as np

from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import uniform_roads
from wzsim.scenario.weather import target_hours, weather_chain
from wzsim.schedule.constraints import forbidden_times

Span = tuple[float, float]
HAIR = 1e-6  # of an hour, or of a unit of work


class Calendar:
    """Times are hours from the horizon's start, and day 0 is the calendar day in which that falls."""

    def __init__(self, scenario: Scenario) -> None:
        project = scenario.project
        self.weather = weather_chain(scenario)
        self.target = target_hours(scenario)
        self._offset = scenario.clock.minute / 60
        setups = (crew.setup_time for crew in scenario.crews)
        setup = min(scenario.work_zone.setup_time if hours is None else hours for hours in setups)
        self._shortest = max(project.min_closure - HAIR, setup + HAIR)
        permitted = np.zeros(project.intervals, dtype=bool)
        for road in uniform_roads(scenario).values():
            bars = forbidden_times(road, project.intervals).values()
            permitted |= ~np.any([np.zeros(project.intervals), *bars], axis=0)
        edges = (
            np.flatnonzero(np.diff(permitted, prepend=False, append=False)) * project.interval_minutes / 60
        )
        self._spans: list[Span] = [(start, end) for start, end in edges.reshape(-1, 2).tolist()]

    def day_of(self, time: float) -> int:
        return math.floor((time + self._offset + HAIR) / 24)

    def midnight(self, day: int) -> float:
        """The time at which a day begins."""
        return day * 24 - self._offset

    def first_start(self, day: int) -> float:
        """A time before which no closure can start, on this day or a later one."""
        starts = ((max(start, self.midnight(day)), end) for start, end in self._spans)
        return next((start for start, end in starts if end - start >= self._shortest), math.inf)

    def nights(self, until: float) -> list[Span]:
        """The permitted spans before a time that can hold a closure. One of over a day is cut at noons."""
        nights: list[Span] = []
        for start, end in self._spans:
            cuts = [start, end]
            if end - start > 24:
                noons = (self.midnight(day) + 12 for day in range(self.day_of(start), self.day_of(end) + 1))
                cuts[1:1] = [noon for noon in noons if start < noon < end]
            nights += [(cuts[piece], min(cuts[piece + 1], until)) for piece in range(len(cuts) - 1)]
        return [(start, end) for start, end in nights if end - start >= min(self._shortest, 24)]

    def with_nights_in_hand(self, day: int, risk: float) -> float:
        """The time by which to end, after a lost day, so that there is at most this risk of running out.

        As many nights lie between it and the target as may be lost from this `day` on.
        """
        starts = [start for start, _ in self.nights(self.target) if self.day_of(start) >= day]
        working = set(map(self.day_of, starts))
        # The chance of each number of nights lost, where the day before was good and where it was lost.
        good, lost = np.zeros((2, len(working) + 1))
        lost[0] = 1.0
        for today in range(day, max(working, default=0) + 1):
            loses = good * self.weather.after_good[today] + lost * self.weather.after_lost[today]
            good, lost = good + lost - loses, np.roll(loses, int(today in working))
        in_hand = int(np.searchsorted(np.cumsum(good + lost), 1 - risk))
        return starts[-min(in_hand, len(starts))] if in_hand else self.target

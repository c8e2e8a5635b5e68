"""The calendar of a job: its days, the nights on which it may work, and how many to keep in hand."""

import math

import numpy as np

from wzsim.results import Evaluation
from wzsim.scenario.weather import target_hours, weather_chain
from wzsim.schedule.nights import permitted_nights

HAIR = 1e-6  # of an hour, or of a unit of work


class Calendar:
    """Times are hours from the horizon's start, and day 0 is the calendar day in which that falls."""

    def __init__(self, plan: Evaluation) -> None:
        scenario = plan.scenario
        self.weather = weather_chain(scenario)
        self.target = target_hours(scenario)
        self._offset = scenario.clock.minute / 60
        self._shortest = scenario.project.min_closure
        no_target = scenario.costs.model_copy(update={"target_duration": None})
        self.nights = permitted_nights(scenario.model_copy(update={"costs": no_target}), plan.closures)
        """All those in the horizon."""
        self._in_time = [
            start for start, _ in self.nights if start + max(HAIR, self._shortest) <= self.target
        ]

    def day_of(self, time: float) -> int:
        return math.floor((time + self._offset + HAIR) / 24)

    def midnight(self, day: int) -> float:
        """The time at which a day begins."""
        return day * 24 - self._offset

    def could_start(self, day: int, before: float) -> bool:
        """Whether a closure might start on this day before a time."""
        midnight = self.midnight(day)
        return any(
            max(start, midnight) < before and end - max(start, midnight) > max(0.0, self._shortest - HAIR)
            for start, end in self.nights
        )

    def with_nights_in_hand(self, day: int, risk: float) -> float:
        """The time by which to end, after a lost day, so that there is at most this risk of running out.

        As many nights lie between it and the target as may be lost from this `day` on.
        """
        starts = [start for start in self._in_time if self.day_of(start) >= day]
        working = set(map(self.day_of, starts))
        # The chance of each number of nights lost, where the day before was good and where it was lost.
        good, lost = np.zeros((2, len(working) + 1))
        lost[0] = 1.0
        for today in range(day, max(working, default=0) + 1):
            loses = good * self.weather.after_good[today] + lost * self.weather.after_lost[today]
            good, lost = good + lost - loses, np.roll(loses, int(today in working))
        in_hand = int(np.searchsorted(np.cumsum(good + lost), 1 - risk))
        return starts[-min(in_hand, len(starts))] if in_hand else self.target

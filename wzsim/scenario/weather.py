"""The weather as a chain of good and lost days, and the time by which the work should end."""

import datetime
from typing import NamedTuple

import numpy as np

from wzsim.scenario.derived import Tables
from wzsim.support.records import Floats


class WeatherChain(NamedTuple):
    """The chance that each calendar day of the horizon is lost. Day 0 is the day of `project.start`."""

    first: float
    """For day 0, with nothing known of the day before."""
    after_good: Floats
    """For each day, if the day before was good."""
    after_lost: Floats
    """For each day, if the day before was lost."""
    lost_share: tuple[float, ...]
    """The share of days that each month loses in the long run, from January."""


def weather_chain(scenario: Tables) -> WeatherChain:
    """The chain of `[weather]`, to the day on which the horizon ends. With no such table, no day is lost."""
    clock = scenario.clock
    days, _ = clock.day_and_time(scenario.project.max_duration)
    start = clock.date or datetime.date.min  # with no date, the months are all alike
    months = [(start + datetime.timedelta(day)).month - 1 for day in range(days)]
    share, again = np.array(scenario.weather.by_month if scenario.weather else [(0.0, 0.0)] * 12).T
    # In the long run, as many runs of lost days begin as end.
    begins = np.divide(share * (1 - again), 1 - share, out=np.ones(12), where=share < 1).clip(0, 1)
    return WeatherChain(float(share[months[0]]), begins[months], again[months], tuple(share.tolist()))


def target_hours(scenario: Tables) -> float:
    """Hours from the horizon's start to `costs.target_duration`, or else to `project.max_duration`."""
    target = scenario.costs.target_duration
    return scenario.project.max_duration if target is None else target

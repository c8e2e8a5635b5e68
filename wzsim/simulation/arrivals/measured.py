"""Measured arrivals, laid on a scenario's horizon.

The count is taken to begin and end on a quarter of an hour. At other times, and in a direction with no rows,
vehicles come evenly, with a warning. `variability.demand_cv` does not change measured times.
"""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wzsim.scenario.checked import Scenario
from wzsim.support.errors import InputError, warn
from wzsim.support.messages import Message, Weight, say
from wzsim.support.records import Floats

QUARTER = 0.25  # a count is taken to begin and end on a quarter of an hour


class Measured(NamedTuple):
    """The hours at which each direction's vehicles came, in a count from `start` to `end`."""

    hours: Mapping[str, Floats]
    start: float
    end: float

    def in_place_of(self, even: Floats, direction: str) -> Floats:
        """A direction's even arrivals, with the measured ones wherever there are any."""
        if direction not in self.hours:
            return even
        return np.concatenate([even[even < self.start], self.hours[direction], even[even >= self.end]])


def load_measured(path: str | Path, scenario: Scenario, columns: Mapping[str, str] | None) -> Measured:
    """Read a file of arrivals, keep those of the horizon, and warn of all that it does not cover."""
    from wzsim.readers.arrivals import read_arrivals

    if scenario.segments:
        fault = "Measured arrivals are of one place, so they cannot be used with `segments`. Give one road."
        raise InputError(say(fault))
    horizon = scenario.project.max_duration
    read = read_arrivals(path, scenario, columns)
    first = min(hours[0] for hours in read.values())
    last = max(hours[-1] for hours in read.values())
    if last < 0 or first >= horizon:
        fault = say(
            "has no vehicle within the horizon, {}. Set `project.start` to the time of the count.",
            scenario.clock.span(0, horizon),
        )
        raise InputError(Message(fault).about(path))
    measured = Measured(
        {direction: hours[(hours >= 0) & (hours < horizon)] for direction, hours in read.items()},
        start=max(0.0, math.floor(first / QUARTER) * QUARTER),
        end=min(horizon, max(math.ceil(last / QUARTER), math.floor(first / QUARTER) + 1) * QUARTER),
    )
    for doubt in _doubts(measured, scenario):
        warn(Message(doubt, weight=Weight.RESULT).about(path))
    return measured


def _doubts(measured: Measured, scenario: Scenario) -> list[str]:
    doubts = []
    evenly = "vehicles come evenly, at the scenario's flow."
    if measured.start > 0 or measured.end < scenario.project.max_duration:
        doubts.append(f"covers only {scenario.clock.span(measured.start, measured.end)}. Otherwise {evenly}")
    needed = ("main", "opposing") if scenario.mainline.opposing_traffic else ("main",)
    doubts += [
        f"has no rows for the {direction} direction, whose {evenly}"
        for direction in needed
        if direction not in measured.hours
    ]
    if scenario.variability.demand_cv:
        doubts.append(say("gives the same vehicles in every replication, whatever `variability.demand_cv`."))
    return doubts

"""Which ramps a closure shuts, for how long, and what that costs their vehicles.

A ramp is shut while the crew is within its mileposts and the outer lane on its side is closed. That
includes a full closure, a crossover, and a setup beside the ramp. Work starts on the right unless
`location.closed_side` says otherwise.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wzsim.road.arrays import Road
from wzsim.road.build import minutes_within
from wzsim.road.costs import prices_of, usage_of, user_dollars
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.derived import once_per_scenario
from wzsim.scenario.lanes import closes_side
from wzsim.scenario.stages import Stage, stages_left
from wzsim.scenario.values import SMALLEST
from wzsim.support.clock import WEEK, parse_spans
from wzsim.support.jit import shared
from wzsim.support.records import Floats, Record, Records, dtype_of

SAME_MINUTE = 1e-3


@dataclass(frozen=True)
class RampClosure:
    """A ramp that is shut while the crew is beside it. Times are hours from the horizon's start."""

    name: str
    start: float
    end: float
    cost: float
    """Dollars that its vehicles lose."""
    closure: int
    """The position in the result's `closures` of the one in which it is first shut."""


class Alongside(Record):
    """A ramp that one crew's work in one stage shuts."""

    ramp: int
    crew: int
    left_at_first: float  # the stage's work that is left where the crew comes to the ramp
    left_at_last: float  # and where it has passed it
    dollars: float  # for each of the ramp's vehicles, at its segment's prices


ALONGSIDE = dtype_of(Alongside)


class Ramps(NamedTuple):
    """A scenario's ramps. The sums run by the minute, over a week from the horizon's start."""

    alongside: Records  # in the order of the stages that have work left
    firsts: Records  # [stage]: its first place in `alongside`. One more entry ends the last stage's
    vehicles: Floats  # [ramp, minute]: those that have come before it
    barred: Floats  # [ramp, minute]: the minutes before it in which the ramp may not be shut


@once_per_scenario
def ramps_of(scenario: Scenario) -> Ramps:
    by_stage = [_alongside(scenario, stage) for stage in stages_left(scenario)]
    minutes = (scenario.clock.minute_of_week + np.arange(WEEK)) % WEEK
    vehicles, barred = np.zeros((2, len(scenario.ramps), WEEK + 1))
    for number, ramp in enumerate(scenario.ramps):
        flows = np.take(ramp.traffic.flows(), minutes // ramp.traffic.minutes, mode="wrap")
        vehicles[number, 1:] = flows.cumsum() / 60
        if ramp.windows:
            allowed = minutes_within((span for window in ramp.windows for span in parse_spans(window)), WEEK)
            barred[number, 1:] = (~allowed[minutes]).cumsum()
    return Ramps(
        alongside=np.array([entry for entries in by_stage for entry in entries], dtype=ALONGSIDE),
        firsts=np.cumsum([0, *map(len, by_stage)]),
        vehicles=vehicles,
        barred=barred,
    )


def _alongside(scenario: Scenario, stage: Stage) -> list[tuple[int, int, float, float, float]]:
    found = []
    local = scenario_at(scenario, stage)
    for number, ramp in enumerate(scenario.ramps):
        assert stage.mileposts
        start, end = stage.mileposts
        first, last = sorted((post - start) * math.copysign(1, end - start) for post in ramp.mileposts)
        first, last = max(first, 0.0), min(last, stage.length)
        if ramp.direction == stage.direction and last - first >= SMALLEST:
            loss = usage_of(detour=ramp.extra_minutes / 60, distance=ramp.extra_length)
            dollars = user_dollars(prices_of(local), loss)
            for crew in range(len(scenario.crews)):
                if closes_side(local, crew, stage.pass_number, ramp.side):
                    found.append((number, crew, stage.length - first, stage.length - last, dollars))
    return found


@shared
def _until(sums: Floats, minutes: float) -> float:
    """A running sum over a week, at any time."""
    weeks = math.floor(minutes / WEEK)
    rest = minutes - weeks * WEEK
    minute = min(int(rest), WEEK - 1)
    return weeks * sums[WEEK] + sums[minute] + (rest - minute) * (sums[minute + 1] - sums[minute])


@shared
def vehicles_turned_away(road: Road, ramps: Ramps, ramp: int, start: float, end: float) -> float:
    """From a ramp that is shut between two times, which are intervals."""
    minutes = road.interval * 60
    return _until(ramps.vehicles[ramp], end * minutes) - _until(ramps.vehicles[ramp], start * minutes)


@shared
def may_be_shut(road: Road, ramps: Ramps, ramp: int, start: float, end: float) -> bool:
    """Whether a ramp's own hours allow it to be shut between two times, which are intervals."""
    minutes = road.interval * 60
    return (
        _until(ramps.barred[ramp], end * minutes) - _until(ramps.barred[ramp], start * minutes) < SAME_MINUTE
    )

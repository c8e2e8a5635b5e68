"""The rules that a schedule must obey (Eq. 3.1b to 3.1d), in intervals."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from wzsim.results import WorkedClosure
from wzsim.road import WORK_TOLERANCE, Road, step_indices
from wzsim.scenario.model import Scenario


def _at_least(road: Road, hours: float) -> int:
    return max(1, math.ceil(hours / road.interval - 1e-9))


def shortest_break(scenario: Scenario, road: Road) -> int:
    return _at_least(road, scenario.project.min_break)


def shortest_closure(scenario: Scenario, road: Road, crew: int) -> int:
    """A closure lasts the project's minimum, and longer than its setup so that it does some work."""
    past_setup = math.floor(road.crews[crew]["setup_time"] / road.interval + 1e-9) + 1
    return max(past_setup, _at_least(road, scenario.project.min_closure))


def overloaded(road: Road, intervals: int) -> NDArray[np.bool_]:
    """For each interval, whether a two-lane road has too much traffic to alternate in one lane."""
    if not road.two_lane:
        return np.zeros(intervals, dtype=bool)
    steps = road.steps[step_indices(road, intervals * road.stride)]
    return (steps["demand"] + steps["opposing"] >= steps["capacity"]).reshape(-1, road.stride).any(axis=1)


def violations(scenario: Scenario, road: Road, closures: Sequence[WorkedClosure]) -> Iterator[str]:
    """A sentence for each rule that is broken."""
    project, label, unit = scenario.project, scenario.clock.label, scenario.length_unit
    blocked = overloaded(road, round(closures[-1].end / road.interval) if closures else 0)
    before = None
    for number, closure in enumerate(closures, start=1):
        name = f"Closure {number} ({label(closure.start)})"
        start, end = round(closure.start / road.interval), round(closure.end / road.interval)
        crew = scenario.crew_index(closure.crew) or 0
        if before is not None and 0 < start - before < shortest_break(scenario, road):
            yield (
                f"The break before closure {number} ({label(closure.start)}) lasts "
                f"{(start - before) * road.interval:g} h, under project.min_break of {project.min_break:g} h."
            )
        hours = closure.end - closure.start
        if hours < project.min_closure - 1e-9:
            yield f"{name} lasts {hours:g} h, under project.min_closure of {project.min_closure:g} h."
        elif end - start < shortest_closure(scenario, road, crew):
            yield f"{name} lasts {hours:g} h, which leaves no time after its setup_time."
        elif closure.length <= WORK_TOLERANCE:
            yield f"{name} has no work left to do."
        if end > project.intervals:
            yield f"{name} ends past project.max_duration of {project.max_duration:g} h."
        if crew not in scenario.usable_crews:
            yield f"{name} uses crew {closure.crew}, which is not in project.use_crews."
        if blocked[start:end].any():
            when = label((start + int(blocked[start:end].argmax())) * road.interval)
            yield f"{name} is up at {when}, when traffic fills work_zone.capacity. That queue is not priced."
        before = end
    if (left := project.length - sum(closure.length for closure in closures)) > WORK_TOLERANCE:
        yield f"The schedule leaves {left:.3g} of the project's {project.length:g} lane-{unit} undone."

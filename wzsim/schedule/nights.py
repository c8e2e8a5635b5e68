"""The nights on which a lane may be closed before the target, and those that a plan leaves free.

A night is an unbroken span of permitted hours, by day or by night. One of over 24 hours is cut every 24.
"""

import math
from collections.abc import Sequence

import numpy as np

from wzsim.road.build import build_road, stage_roads
from wzsim.scenario.checked import Scenario
from wzsim.scenario.weather import target_hours
from wzsim.schedule.closures import WorkedClosure
from wzsim.schedule.constraints import Bars, shortest_closure
from wzsim.support.clock import DAY

Night = tuple[float, float]
"""Its start and end, in hours from the horizon's start."""


def permitted_nights(scenario: Scenario, closures: Sequence[WorkedClosure]) -> list[Night]:
    """The nights before the target that are long enough for a closure.

    Where the permitted hours differ along the job, they are those of the place that this plan works on next,
    and after its end those of its last.
    """
    project = scenario.project
    minutes = project.interval_minutes
    intervals = min(project.intervals, math.floor(target_hours(scenario) * 60 / minutes + 1e-9))
    roads = stage_roads(scenario, build_road(scenario))
    stages = {(stage.name, stage.pass_number, stage.segment): stage for stage in roads}
    bars = Bars(scenario, intervals)
    permitted = np.zeros(intervals, dtype=bool)
    first_stage = next(iter(roads))
    places = [stages.get((part.stage, part.pass_number, part.segment), first_stage) for part in closures]
    ends = [round(closure.end * 60 / minutes) for closure in closures]
    for stage, since in zip(places or [first_stage], [0, *ends], strict=False):
        permitted[since:] = False
        for crew in stage.crews:
            barred = [np.zeros(intervals, dtype=bool), *bars.of(stage, roads[stage], crew).values()]
            permitted[since:] |= ~np.any(barred, axis=0)[since:]
    shortest = min(
        shortest_closure(scenario, road, crew) for stage, road in roads.items() for crew in stage.crews
    )
    day = DAY // minutes
    edges = np.flatnonzero(np.diff(permitted, prepend=False, append=False)).reshape(-1, 2).tolist()
    return [
        (start * minutes / 60, min(start + day, end) * minutes / 60)
        for first, end in edges
        for start in range(first, end, day)
        if end - start >= shortest or (start > first and shortest > day)
    ]


def spare_nights(
    scenario: Scenario, closures: Sequence[WorkedClosure], nights: Sequence[Night] = ()
) -> list[Night]:
    """The permitted nights before the target in which no closure is up. Give the `nights`, if known."""
    return [
        (start, end)
        for start, end in nights or permitted_nights(scenario, closures)
        if not any(closure.start < end - 1e-9 and closure.end > start + 1e-9 for closure in closures)
    ]

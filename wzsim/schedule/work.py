"""The agency's side of a schedule, which no traffic changes: who does what work, and at what cost."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from wzsim.road.arrays import (
    CLOSED,
    Records,
    Road,
    closed_length,
    possible_work,
    step_indices,
    work_price_and_rental,
)
from wzsim.road.costs import Cost, break_dollars, finish_dollars, hours_to_resume
from wzsim.scenario.model import Scenario
from wzsim.schedule.closures import Closure, Schedule, WorkedClosure, checked_schedule


@dataclass(frozen=True)
class Stage:
    """A closure, or the break between two, in intervals."""

    start: int
    end: int
    closure: WorkedClosure | None
    cost: Cost
    width: int = 0


@dataclass(frozen=True)
class Plan:
    stages: tuple[Stage, ...]
    intervals: int
    """The horizon, or the last closure's end if that is later."""

    @property
    def closures(self) -> tuple[WorkedClosure, ...]:
        return tuple(stage.closure for stage in self.stages if stage.closure)

    @property
    def cost(self) -> Cost:
        return sum((stage.cost for stage in self.stages), Cost())

    def by_step(self, road: Road, steps: int = 0) -> Records:
        """What is `CLOSED` in each step of the plan, or of so many if they are more."""
        closed = np.zeros(max(steps, self.intervals * road.stride), dtype=CLOSED)
        closed["length"] = np.nan
        for stage in self.stages:
            if stage.closure:
                closed["length"][stage.start * road.stride : stage.end * road.stride] = (
                    stage.closure.closed_length
                )
                closed["width"][stage.start * road.stride :] = stage.width  # its queue may outlast it
        indices = step_indices(road, len(closed))
        closed["speed"] = road.widths["speed"][closed["width"], indices]
        closed["share"] = road.widths["capacity"][closed["width"], indices] / road.steps["capacity"][indices]
        return closed


def plan_work(scenario: Scenario, road: Road, schedule: Iterable[Closure]) -> Plan:
    """Share the project out: closures work in order, and the last takes what is left."""
    stages = tuple(_stages(scenario, road, checked_schedule(scenario, schedule)))
    return Plan(stages, max(scenario.project.intervals, stages[-1].end if stages else 1))


def _break(road: Road, end: int, hours: float) -> Iterator[Stage]:
    """The break of so many hours before a closure, if there is one."""
    if intervals := math.ceil(hours / road.interval - 1e-9):
        cost = Cost(idling=break_dollars(road.prices, hours), overhead=road.prices.overhead * hours)
        yield Stage(end - intervals, end, None, cost)


def _stages(scenario: Scenario, road: Road, schedule: Schedule) -> Iterator[Stage]:
    left, before = scenario.project.work_left, None
    for closure in schedule:
        start, end = round(closure.start / road.interval), round(closure.end / road.interval)
        if before is None:
            yield from _break(road, start, hours_to_resume(road.prices, closure.start))
        else:
            yield from _break(road, start, (start - before) * road.interval)
        crew = scenario.crew_index(closure.crew) or 0
        work = min(left, float(possible_work(road, crew, end - start)))
        length = float(closed_length(road, crew, end - start))
        unit_price, rental = work_price_and_rental(road, start, end, crew)
        cost = Cost(
            maintenance=float(road.crews[crew]["setup_cost"]) + work * unit_price,
            lane_rental=rental,
            overhead=road.prices.overhead * (end - start) * road.interval,
            incentive=float(finish_dollars(road.prices, closure.end)) if closure is schedule[-1] else 0.0,
        )
        worked = WorkedClosure(
            closure.start, closure.end, closure.crew, work, length, scenario.width(crew).open_lanes
        )
        yield Stage(start, end, worked, cost, int(road.crews[crew]["width"]))
        left, before = left - work, end

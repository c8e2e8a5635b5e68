"""The agency's side of a schedule, which no traffic changes: who does what work, and at what cost."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from wzsim.road.arrays import (
    CLOSED,
    OPEN,
    WORK_TOLERANCE,
    Records,
    Road,
    closed_length,
    possible_work,
    step_indices,
    work_price_and_rental,
)
from wzsim.road.build import stage_roads
from wzsim.road.costs import Cost, break_dollars, finish_dollars, hours_to_resume
from wzsim.scenario.checked import Scenario
from wzsim.scenario.derived import closure_kind, width_in_pass
from wzsim.scenario.stages import Stage
from wzsim.schedule.closures import Closure, Schedule, WorkedClosure, checked_schedule


@dataclass(frozen=True)
class Spell:
    """A closure, or the break between two, in intervals."""

    start: int
    end: int
    closure: WorkedClosure | None
    cost: Cost
    road: Road
    """The road of the closure's stage. A break has the last closure's, on which that queue drains."""
    crew: int = 0
    stage: Stage | None = None

    @property
    def layout(self) -> int:
        return int(self.road.crews[self.crew]["layout"])

    @property
    def setup(self) -> tuple[int, int]:
        """Equal for the closures of one crew on one road."""
        return id(self.road), self.crew


@dataclass(frozen=True)
class Plan:
    spells: tuple[Spell, ...]
    intervals: int
    """The horizon, or the last closure's end if that is later."""

    @property
    def closures(self) -> tuple[WorkedClosure, ...]:
        return tuple(spell.closure for spell in self.spells if spell.closure)

    @property
    def cost(self) -> Cost:
        return sum((spell.cost for spell in self.spells), Cost())

    def by_step(self, road: Road, steps: int = 0) -> Records:
        """What is `CLOSED` to one direction in each step of the plan, or of so many if they are more."""
        closed = np.zeros(max(steps, self.intervals * road.stride), dtype=CLOSED)
        closed["length"] = np.nan
        for spell in self.spells:
            if spell.closure and road.layouts["kind"][spell.layout, 0] != OPEN:
                closed["length"][spell.start * road.stride : spell.end * road.stride] = (
                    spell.closure.closed_length
                )
                closed["layout"][spell.start * road.stride :] = spell.layout  # its queue may outlast it
        indices = step_indices(road, len(closed))
        closed["speed"] = road.layouts["speed"][closed["layout"], indices]
        closed["share"] = (
            road.layouts["capacity"][closed["layout"], indices] / road.steps["capacity"][indices]
        )
        return closed


def plan_work(scenario: Scenario, road: Road, schedule: Iterable[Closure]) -> Plan:
    """Share the project out: closures work in order, and each stops where its stage ends."""
    spells = tuple(_spells(scenario, road, checked_schedule(scenario, schedule)))
    return Plan(spells, max(scenario.project.intervals, spells[-1].end if spells else 1))


def _break(road: Road, end: int, hours: float) -> Iterator[Spell]:
    """The break of so many hours before a closure, if there is one."""
    if intervals := math.ceil(hours / road.interval - 1e-9):
        cost = Cost(idling=break_dollars(road.prices, hours), overhead=road.prices.overhead * hours)
        yield Spell(start=end - intervals, end=end, closure=None, cost=cost, road=road)


def _spells(scenario: Scenario, road: Road, schedule: Schedule) -> Iterator[Spell]:
    (stage, road), *later = stage_roads(scenario, road).items()
    left = stage.work_left
    before = None
    for closure in schedule:
        start = round(closure.start / road.interval)
        end = round(closure.end / road.interval)
        if before is None:
            yield from _break(road, start, hours_to_resume(road.prices, closure.start))
        else:
            yield from _break(road, start, (start - before) * road.interval)
        if left <= WORK_TOLERANCE and later:
            stage, road = later.pop(0)
            left = stage.work_left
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
            start=closure.start,
            end=closure.end,
            crew=closure.crew,
            length=work,
            closed_length=length,
            open_lanes=width_in_pass(scenario, crew, stage.pass_number).open_lanes,
            stage=stage.name,
            direction=stage.direction,
            kind=closure_kind(scenario, scenario.crews[crew]),
            pass_number=stage.pass_number,
        )
        yield Spell(start=start, end=end, closure=worked, cost=cost, road=road, crew=crew, stage=stage)
        left = left - work
        before = end

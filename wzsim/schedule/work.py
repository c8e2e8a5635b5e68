"""The agency's side of a schedule, which no traffic changes: who does what work, and at what cost."""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from wzsim.road.arrays import (
    CLOSED,
    OPEN,
    WORK_TOLERANCE,
    Records,
    Road,
    step_indices,
    work_price_and_rental,
)
from wzsim.road.build import stage_roads
from wzsim.road.costs import Cost, break_dollars, finish_dollars, hours_to_resume
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.derived import closure_kind, width_in_pass
from wzsim.scenario.stages import Stage
from wzsim.schedule.closures import Closure, WorkedClosure, checked_schedule
from wzsim.schedule.parts import PART, Part, beside, course_of, split, would_carry_on
from wzsim.schedule.ramps import Alongside, RampClosure, ramps_of, vehicles_turned_away
from wzsim.support.records import read_records


class WholeClosure(NamedTuple):
    """A closure from its setup to its removal, in however many segments. Times are intervals."""

    end: int
    work: float
    visits: list[tuple[Stage, Road, int, int]]
    """Each stage that it works in, with its road and the times at which that must be allowed to close."""
    ramps: list[tuple[int, float, float]]
    """Each ramp that it shuts, by its position in the scenario, and from when until when."""


@dataclass(frozen=True)
class Spell:
    """A closure's part in one stage, or the break between two closures, in intervals."""

    start: int
    end: int
    closure: WorkedClosure | None
    cost: Cost
    road: Road
    """The road of the closure's stage. A break has the last closure's, on which that queue drains."""
    crew: int = 0
    stage: Stage | None = None
    whole: "WholeClosure | None" = None
    """In a closure's first part: all of that closure."""

    @property
    def layout(self) -> int:
        return int(self.road.crews[self.crew]["layout"])


@dataclass(frozen=True)
class Plan:
    spells: tuple[Spell, ...]
    intervals: int
    """The horizon, or the last closure's end if that is later."""
    ramp_closures: tuple[RampClosure, ...] = ()

    @property
    def closures(self) -> tuple[WorkedClosure, ...]:
        return tuple(spell.closure for spell in self.spells if spell.closure)

    @property
    def cost(self) -> Cost:
        return sum((spell.cost for spell in self.spells), Cost())

    def by_road(self) -> list[tuple[int, "Plan"]]:
        """The plan cut wherever a closure starts on another site's road, with the interval of each cut.

        Each piece lasts until the next begins. On a uniform road there is only the plan itself.
        """
        pieces = [tuple(spells) for _, spells in groupby(self.spells, lambda spell: id(spell.road.layouts))]
        cuts = [0, *(piece[0].start for piece in pieces[1:]), self.intervals]
        return [
            (start, Plan(piece, end))
            for piece, (start, end) in zip(pieces or [()], pairwise(cuts), strict=True)
        ]

    def by_step(self, road: Road, steps: int = 0, first: int = 0) -> Records:
        """What is `CLOSED` to one direction in each step of the plan, or of so many if they are more.

        The steps before the `first` are left out.
        """
        indices = step_indices(road, max(steps, self.intervals * road.stride))[first:]
        closed = np.zeros(len(indices), dtype=CLOSED)
        closed["length"] = np.nan
        for spell in self.spells:
            if spell.closure and road.layouts["kind"][spell.layout, 0] != OPEN:
                start, end = spell.start * road.stride - first, spell.end * road.stride - first
                closed["length"][start:end] = spell.closure.closed_length
                closed["layout"][start:] = spell.layout  # its queue may outlast it
        closed["speed"] = road.layouts["speed"][closed["layout"], indices]
        closed["share"] = (
            road.layouts["capacity"][closed["layout"], indices] / road.steps["capacity"][indices]
        )
        return closed


def plan_work(scenario: Scenario, road: Road, schedule: Iterable[Closure]) -> Plan:
    """Share the project out among closures, which work in order.

    A closure that runs past a segment's end is split there, and rows that were split so are joined first.
    """
    job = _Job(scenario, road)
    waiting = deque(checked_schedule(scenario, schedule))
    while waiting:
        closure = waiting.popleft()
        while waiting and job.is_one_closure(closure, waiting[0]):
            closure = replace(closure, end=waiting.popleft().end)
        job.work(closure, is_last=not waiting)
    end = job.spells[-1].end if job.spells else 1
    return Plan(tuple(job.spells), max(scenario.project.intervals, end), tuple(job.ramp_closures))


class _Job:
    """A job as its closures work through it."""

    def __init__(self, scenario: Scenario, road: Road) -> None:
        self.scenario = scenario
        self.stages = list(stage_roads(scenario, road).items())
        self.road = self.stages[0][1]  # that of the last closure
        self.course = course_of(scenario)
        self.stage = 0
        self.left = float(self.course.lengths[0])
        self.spells: list[Spell] = []
        self.ramp_closures: list[RampClosure] = []
        self._parts = np.zeros(len(self.stages), dtype=PART)

    def is_one_closure(self, closure: Closure, following: Closure) -> bool:
        """Whether the following row only carries this closure on into the next segment."""
        touches = following.start == closure.end and following.crew == closure.crew
        return touches and would_carry_on(self.course, self._split(closure)[-1])

    def work(self, closure: Closure, *, is_last: bool) -> None:
        """Add a closure's parts, after the break before it."""
        scenario, prices, interval = self.scenario, self.road.prices, self.road.interval
        crew = scenario.crew_index(closure.crew) or 0
        parts = self._split(closure)
        start, end = parts[0].start, parts[-1].end
        if self.spells:
            self._pause(start, (start - self.spells[-1].end) * interval)
        else:
            self._pause(start, hours_to_resume(prices, closure.start))
        unit_price, _ = work_price_and_rental(self.road, start, end, crew)
        visits = [(*self.stages[part.stage], part.start, part.needs_until) for part in parts]
        whole = WholeClosure(end=end, work=sum(part.work for part in parts), visits=visits, ramps=[])
        ramps = 0.0
        for part in parts:
            stage, self.road = self.stages[part.stage]
            ramps += self._shut_ramps(crew, part, whole)
            if part.end == part.start:
                continue
            is_first = part.start == start
            setup = float(self.road.crews[crew]["setup_cost"]) if is_first else 0.0
            cost = Cost(
                maintenance=setup + part.work * unit_price,
                lane_rental=work_price_and_rental(self.road, part.start, part.end, crew)[1],
                overhead=prices.overhead * (part.end - part.start) * interval,
                incentive=float(finish_dollars(prices, closure.end)) if is_last and part.end == end else 0.0,
                ramps=ramps,
            )
            worked = self._worked(crew, stage, part, carries_on=not is_first)
            first = whole if is_first else None
            self.spells.append(Spell(part.start, part.end, worked, cost, self.road, crew, stage, first))
            ramps = 0.0
        self.stage, self.left = parts[-1].stage, parts[-1].left
        if self.left <= WORK_TOLERANCE and self.stage + 1 < len(self.stages):
            self.stage += 1
            self.left = float(self.course.lengths[self.stage])

    def _split(self, closure: Closure) -> list[Part]:
        start, end = (round(hours / self.road.interval) for hours in (closure.start, closure.end))
        crew = self.scenario.crew_index(closure.crew) or 0
        count = split(self.road, self.course, crew, start, end, self.stage, self.left, self._parts)
        return read_records(Part, self._parts[:count])

    def _pause(self, end: int, hours: float) -> None:
        """Add the break of so many hours before a closure, if there is one."""
        prices = self.road.prices
        if intervals := math.ceil(hours / self.road.interval - 1e-9):
            cost = Cost(idling=break_dollars(prices, hours), overhead=prices.overhead * hours)
            self.spells.append(Spell(end - intervals, end, closure=None, cost=cost, road=self.road))

    def _worked(self, crew: int, stage: Stage, part: Part, *, carries_on: bool) -> WorkedClosure:
        scenario, minutes = self.scenario, self.scenario.project.interval_minutes
        return WorkedClosure(
            start=part.start * minutes / 60,
            end=part.end * minutes / 60,
            crew=scenario.crews[crew].name,
            length=part.work,
            closed_length=part.length,
            open_lanes=width_in_pass(scenario_at(scenario, stage), crew, stage.pass_number).open_lanes,
            stage=stage.name,
            direction=stage.direction,
            kind=closure_kind(scenario, scenario.crews[crew]),
            pass_number=stage.pass_number,
            segment=stage.segment,
            carries_on=carries_on,
        )

    def _shut_ramps(self, crew: int, part: Part, whole: WholeClosure) -> float:
        """Note the ramps that a part shuts, and return what their vehicles lose."""
        if not self.scenario.ramps:
            return 0.0
        road, ramps = self.road, ramps_of(self.scenario)
        total = 0.0
        for entry in read_records(
            Alongside, ramps.alongside[slice(*ramps.firsts[part.stage : part.stage + 2])]
        ):
            start, end = beside(road, crew, part, entry.left_at_first, entry.left_at_last)
            if entry.crew == crew and end > start:
                dollars = entry.dollars * float(vehicles_turned_away(road, ramps, entry.ramp, start, end))
                whole.ramps.append((entry.ramp, start, end))
                self._note_ramp(self.scenario.ramps[entry.ramp].name, start, end, dollars)
                total += dollars
        return total

    def _note_ramp(self, name: str, start: float, end: float, dollars: float) -> None:
        """A ramp that lies across a segment's end is shut once, and not once for each part."""
        start, end = (round(float(time * self.road.interval), 9) for time in (start, end))
        for position, earlier in enumerate(self.ramp_closures):
            if earlier.name == name and math.isclose(earlier.end, start, abs_tol=1e-6):
                self.ramp_closures[position] = replace(earlier, end=end, cost=earlier.cost + dollars)
                return
        row = sum(spell.closure is not None for spell in self.spells)
        self.ramp_closures.append(RampClosure(name, start, end, dollars, closure=row))

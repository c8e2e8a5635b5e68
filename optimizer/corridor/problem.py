"""A corridor as a search sees it: arrays that compiled code reads. `prices.py` prices closures on them.

Times are intervals, crews are numbered as in the scenario, and a schedule is a row of `CLOSURE`s. Each is a
*whole* closure, from its setup to its removal, in however many segments.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optimizer.corridor.roads import Roads, stack
from optimizer.problem.definition import CLOSURE, count
from wzsim.pricing import STATE, road_of
from wzsim.road.arrays import Road, step_indices
from wzsim.road.build import stage_roads
from wzsim.road.costs import finish_dollars, hours_to_resume, pause_dollars, weighted
from wzsim.road.days import failures_allowed, for_reliability, judges_reliability, sample_days, sample_size
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.stages import Stage
from wzsim.schedule.clock_changes import clear_times
from wzsim.schedule.closures import Closure, Schedule
from wzsim.schedule.constraints import (
    forbidden_times,
    longest_closures,
    shortest_break,
    shortest_closure,
    too_busy,
)
from wzsim.schedule.parts import PART, Course, course_of
from wzsim.schedule.ramps import Ramps, ramps_of
from wzsim.support.errors import InputError, warn
from wzsim.support.messages import say
from wzsim.support.records import Floats, Records

MOST_FOR_DAYS = 2e9  # bytes


class Rules(NamedTuple):
    """Where closures may lie, and all of their cost that does not depend on the mainline's queues."""

    road: Road  # the first, for what all have in common: the grid, the crews' pace and the agency's prices
    course: Course
    ramps: Ramps  # with their dollars weighted by `costs.user_weight`
    road_of_stage: Records  # its number in `Traffic.roads`
    horizon: int
    shortest_break: int
    shortest: Records  # [crew]: the shortest closure
    longest: Records  # [stage, crew]: the longest that starts there; 0 if the crew may not work there
    barred_from: Records  # [road, crew, time]: the first interval from then on in which it may not be closed
    may_end: Records  # [time]: false in an hour that the clocks skip or repeat
    nights: Floats  # [time]: intervals of night before it
    rentals: Floats  # [time]: the rental for closing all the time before it
    opening: Floats  # [start]: what the wait costs if the first closure starts then
    finish: Floats  # [end]: what it costs to finish then


class Traffic(NamedTuple):
    """Every road on the mean day, and as the long road of its days that vary."""

    roads: Roads
    days: Roads  # the same as `roads`, if there are no samples
    samples: int  # 0 unless the cost or `limits.reliability` needs them
    cycle: int  # intervals in each sample
    failures_allowed: int  # the samples in which a part of a closure may exceed a limit
    expected: bool  # whether the cost is the mean over the samples, and not the mean day's


class Scratch(NamedTuple):
    """Room for a kernel to work in. Threads may not share one."""

    parts: Records  # of the closure that was split last
    queues: Records  # on the mean day, and then in each sample


@dataclass(frozen=True, eq=False)
class CorridorProblem:
    scenario: Scenario
    rules: Rules
    traffic: Traffic

    @property
    def row_length(self) -> int:
        """Places in a row: the most closures that fit, a few more for operators, and the empty last."""
        return self.rules.horizon // int(self.rules.shortest.min()) + 6

    def scratch(self) -> Scratch:
        parts = np.zeros(len(self.rules.road_of_stage), dtype=PART)
        return Scratch(parts=parts, queues=np.zeros(1 + self.traffic.samples, dtype=STATE))

    def row(self, closures: Sequence[tuple[int, int, int]]) -> Records:
        """A row from the start, end and crew of each closure."""
        row = np.zeros(max(self.row_length, len(closures) + 1), dtype=CLOSURE)
        row[: len(closures)] = closures
        return row

    def schedule(self, row: Records) -> Schedule:
        minutes = self.scenario.project.interval_minutes
        return tuple(
            Closure(start * minutes / 60, end * minutes / 60, self.scenario.crews[crew].name)
            for start, end, crew in row[: count(row)].tolist()
        )

    def row_of(self, schedule: Schedule) -> Records:
        """The row of a schedule of whole closures. A result's parts must be joined first."""
        interval, crew_index = self.rules.road.interval, self.scenario.crew_index
        return self.row(
            [
                (
                    round(closure.start / interval),
                    round(closure.end / interval),
                    crew_index(closure.crew) or 0,
                )
                for closure in schedule
            ]
        )


def build_corridor(
    scenario: Scenario, horizon: int | None = None, *, expected: bool = False
) -> CorridorProblem:
    """The corridor's problem, over its own horizon or over so many intervals."""
    if expected and not scenario.days_vary:
        why = say("The scenario has no `variability.demand_cv` or `(variability.)capacity_cv`")
        warn(why + ", so its expected cost is that of the mean traffic.")
        expected = False
    stages = stage_roads(scenario, road_of(scenario))
    distinct = list({id(road): (stage, road) for stage, road in stages.items()}.values())
    roads = [
        road._replace(
            prices=weighted(road.prices, scenario.costs.user_weight),
            follows_tail=road.follows_tail and road.max_queue < np.inf,
        )
        for _, road in distinct
    ]
    traffic = _traffic(scenario, roads, expected)
    horizon = scenario.project.intervals if horizon is None else horizon
    road, crews = traffic.roads.first, range(len(scenario.crews))
    numbers = {id(own): number for number, (_, own) in enumerate(distinct)}
    ramps = ramps_of(scenario)
    alongside = ramps.alongside.copy()
    alongside["dollars"] *= scenario.costs.user_weight
    steps = step_indices(road, horizon * road.stride)
    hours = np.arange(horizon + 1) * road.interval
    opening = np.zeros(horizon + 1)
    if road.prices.resumed < math.inf:
        opening[:] = [pause_dollars(road.prices, hours_to_resume(road.prices, at)) for at in hours.tolist()]
    rules = Rules(
        road=road,
        course=course_of(scenario),
        ramps=ramps._replace(alongside=alongside),
        road_of_stage=np.array([numbers[id(own)] for own in stages.values()]),
        horizon=horizon,
        shortest_break=shortest_break(scenario, road),
        shortest=np.array([shortest_closure(scenario, road, crew) for crew in crews]),
        longest=np.array([[_longest(scenario, *pair, crew) for crew in crews] for pair in stages.items()]),
        barred_from=_barred_from(scenario, distinct, horizon),
        may_end=clear_times(scenario, horizon),
        nights=np.append(0.0, road.steps["night"][steps].cumsum())[:: road.stride] / road.stride,
        rentals=np.append(0.0, road.steps["rental"][steps].cumsum())[:: road.stride].copy(),
        opening=opening,
        finish=finish_dollars(road.prices, hours),
    )
    return CorridorProblem(scenario, rules, traffic)


def _traffic(scenario: Scenario, roads: list[Road], expected: bool) -> Traffic:
    stacked = stack(roads)
    road = stacked.first
    cycle = (len(road.steps) - road.repeat_from) // road.stride
    reliable = judges_reliability(scenario) and road.is_limited
    if expected:  # one sample cannot hold both kinds of day, so `solve` checks a reliability on wider ones
        reliable = reliable and for_reliability(scenario) is scenario
    else:
        scenario = for_reliability(scenario)
    if not (expected or reliable):
        return Traffic(stacked, stacked, samples=0, cycle=cycle, failures_allowed=0, expected=False)
    samples = sample_size(scenario)
    if stacked.steps[:, road.repeat_from :].nbytes * samples > MOST_FOR_DAYS:
        fault = "This corridor has too many different segments for {} to be searched on days that vary. "
        advice = "Plan a shorter stretch with `project.mileposts`, or raise `project.interval`."
        raise InputError(
            say(fault + advice, say("`--fitness expected`" if expected else "`limits.reliability`"))
        )
    if not reliable:
        roads = [road._replace(max_queue=np.inf, max_delay=np.inf, follows_tail=False) for road in roads]
    days = stack([sample_days(scenario, road).road for road in roads])
    return Traffic(stacked, days, samples, cycle, failures_allowed(scenario), expected)


def _longest(scenario: Scenario, stage: Stage, road: Road, crew: int) -> int:
    if crew not in stage.crews:
        return 0
    return max(0, min(longest_closures(scenario, road, crew, stage.sweep).values()))


def _barred_from(scenario: Scenario, roads: list[tuple[Stage, Road]], horizon: int) -> Records:
    times = np.arange(horizon + 1, dtype=np.int32)
    found = np.empty((len(roads), len(scenario.crews), horizon + 1), dtype=np.int32)
    always: dict[object, Records] = {}
    for own, (stage, road) in zip(found, roads, strict=True):
        local = scenario_at(scenario, stage)
        if (key := (local.limits.windows, tuple(local.count_sources.items()))) not in always:
            always[key] = np.any([np.zeros(horizon), *forbidden_times(local, horizon).values()], axis=0)
        for crew in range(len(own)):
            barred = np.any([always[key], *too_busy(local, road, crew, horizon).values()], axis=0)
            own[crew] = np.minimum.accumulate(np.where(np.append(barred, True), times, horizon)[::-1])[::-1]
    return found

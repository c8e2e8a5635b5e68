"""The parts of a job, which are done in order. A closure may carry on into the next segment."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from wzsim.scenario.corridor import scenario_at, stage_mileposts, stretches_of
from wzsim.scenario.derived import Tables, closure_kind, least_closed, once_per_scenario
from wzsim.scenario.keys.project import StageTable
from wzsim.scenario.values import SMALLEST


class Stage(NamedTuple):
    """One pass over a stretch of uniform road: a `[[stages]]` table, or one lane of it in one segment."""

    name: str | None  # None for a job that has only one
    direction: str
    length: float  # of work
    completed: float  # of that, before this plan
    road: float
    mileposts: tuple[float, ...] | None
    crews: tuple[int, ...]  # the positions in `crews` of those that may work
    pass_number: int  # from 1
    passes: int
    segment: str | None = None
    carries_on: bool = False  # whether a closure comes into it from the stage before, with no new setup
    sweep: float = 0.0  # the most work that one closure could do in its pass, if that is more than its own

    @property
    def work_left(self) -> float:
        return self.length - self.completed


@once_per_scenario
def stages_left(scenario: Tables) -> list[Stage]:
    """Those that still have work to do. `project.completed` is taken from the stages in order."""
    stages = []
    completed = scenario.project.completed
    for stage in all_stages(scenario):
        if completed < stage.length - SMALLEST / 2:
            stages.append(stage._replace(completed=max(0.0, completed)))
        completed -= stage.length
    return stages or [stage]


def all_stages(scenario: Tables) -> Iterator[Stage]:
    project = scenario.project
    whole = StageTable.model_construct(name=None, length=project.length)
    for table in scenario.stages or (whole,):
        named = {scenario.crew_index(name) or 0 for name in table.use_crews or ()}
        crews = tuple(sorted(named) or scenario.usable_crews)
        if scenario.segments:
            yield from _along_segments(scenario, table, crews)
            continue
        road = table.road or (project.road if project.road_length or project.mileposts else table.length)
        # A job of fixed length counts its work in any unit, so it makes no passes.
        passes = 1 if scenario.work_zone.fixed_length else max(1, math.ceil((table.length - SMALLEST) / road))
        for number in range(1, passes + 1):
            yield Stage(
                name=table.name or (f"Pass {number}" if passes > 1 else None),
                direction=table.direction,
                length=road if number < passes else table.length - (passes - 1) * road,
                completed=0.0,
                road=road,
                mileposts=stage_mileposts(scenario, table),
                crews=crews,
                pass_number=number,
                passes=passes,
            )


def _along_segments(scenario: Tables, table: StageTable, crews: tuple[int, ...]) -> Iterator[Stage]:
    """Pass after pass until the table's work is used up. Each covers the segments that have its lane."""
    stretches = list(stretches_of(scenario, table))
    widest = max(site.scenario.mainline.lanes or 1 for site, _, _ in stretches)
    runs: list[list[Stage]] = []
    left = table.length
    number = 0
    while left >= SMALLEST:
        number += 1
        carries_on = False
        for site, start, end in stretches:
            if left < SMALLEST or (number - 1) % widest >= (site.scenario.mainline.lanes or 1):
                carries_on = False
                continue
            road = round(abs(end - start), 9)
            work = road if left > road - SMALLEST else left
            stage = Stage(table.name, table.direction, work, 0.0, road, (start, end), crews, number, 0)
            runs += [] if carries_on else [[]]
            runs[-1].append(stage._replace(segment=site.name, carries_on=carries_on))
            left -= work
            carries_on = True
    for run in runs:
        sweep = sum(stage.length for stage in run)
        name = table.name or (f"Pass {run[0].pass_number}" if number > 1 else None)
        yield from (stage._replace(name=name, passes=number, sweep=sweep) for stage in run)


def has_two_roadways(scenario: Tables) -> bool:
    """Whether a closure can hold up the opposing direction of a multilane road."""
    crosses = any(closure_kind(scenario, crew) == "crossover" for crew in scenario.crews)
    return not scenario.two_lane and (
        crosses or any(stage.direction == "opposing" for stage in scenario.stages)
    )


class Setting(NamedTuple):
    """What stages must share for a crew's closure to be the same in each."""

    direction: str  # of the roadway. A two-lane road has only one
    longest_work: float  # that one closure covers
    crews: tuple[int, ...]
    least_closed: int  # lanes, which is more than one where an interior lane takes its neighbours with it


def setting_of(scenario: Tables, stage: Stage) -> Setting:
    return Setting(
        direction="main" if scenario.two_lane else stage.direction,
        longest_work=scenario.work_zone.fixed_length or min(stage.work_left, stage.road),
        crews=stage.crews,
        least_closed=least_closed(scenario_at(scenario, stage), stage.pass_number),
    )


def settings_of(scenario: Tables) -> list[Setting]:
    """The different settings of the stages that are left, in the order in which they are met."""
    return list(dict.fromkeys(setting_of(scenario, stage) for stage in stages_left(scenario)))

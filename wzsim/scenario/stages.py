"""The parts of a job, which are done in order. No closure works in two of them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from wzsim.scenario.derived import Tables, closure_kind, least_closed
from wzsim.scenario.keys.project import StageTable
from wzsim.scenario.values import SMALLEST


class Stage(NamedTuple):
    """One pass over a stretch of road: all of a `[[stages]]` table, or one lane of it."""

    name: str | None  # None for a job that has only one
    direction: str
    length: float  # of work
    completed: float  # of that, before this plan
    road: float
    mileposts: tuple[float, ...] | None
    crews: tuple[int, ...]  # the positions in `crews` of those that may work
    pass_number: int  # from 1
    passes: int

    @property
    def work_left(self) -> float:
        return self.length - self.completed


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
        road = table.road or (project.road if project.road_length or project.mileposts else table.length)
        # A job of fixed length counts its work in any unit, so it makes no passes.
        passes = 1 if scenario.work_zone.fixed_length else max(1, math.ceil((table.length - SMALLEST) / road))
        named = {scenario.crew_index(name) or 0 for name in table.use_crews or ()}
        project_posts = project.mileposts
        if project_posts and table.direction == "opposing":
            project_posts = project_posts[::-1]
        for number in range(1, passes + 1):
            yield Stage(
                name=table.name or (f"Pass {number}" if passes > 1 else None),
                direction=table.direction,
                length=road if number < passes else table.length - (passes - 1) * road,
                completed=0.0,
                road=road,
                mileposts=table.mileposts or project_posts,
                crews=tuple(sorted(named) or scenario.usable_crews),
                pass_number=number,
                passes=passes,
            )


def has_two_roadways(scenario: Tables) -> bool:
    """Whether a closure can hold up the opposing direction of a multilane road."""
    crosses = any(closure_kind(scenario, crew) == "crossover" for crew in scenario.crews)
    return not scenario.two_lane and (
        crosses or any(each.direction == "opposing" for each in scenario.stages)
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
        least_closed=least_closed(scenario, stage.pass_number),
    )


def settings_of(scenario: Tables) -> list[Setting]:
    """The different ones, in the order in which they are met."""
    return list(dict.fromkeys(setting_of(scenario, stage) for stage in stages_left(scenario)))

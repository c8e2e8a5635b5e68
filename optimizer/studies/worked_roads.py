"""A corridor as the uniform roads on which it has work left, for studies that take one road at a time."""

from collections import defaultdict
from typing import NamedTuple

from wzsim.readers.scenarios.road_only import has_job
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import uniform_roads
from wzsim.scenario.stages import Stage, stages_left


class WorkedRoad(NamedTuple):
    segment: str | None  # None where the scenario has ramps and no segments
    direction: str
    scenario: Scenario


def worked_roads(scenario: Scenario, *, every_pass: bool) -> list[WorkedRoad]:
    """Each segment in each direction, the main one first, with the crews that may work there.

    With `every_pass`, its job goes over as many lanes as the corridor's does. Otherwise it is one pass.
    """
    met: dict[tuple[str | None, str], list[Stage]] = defaultdict(list)
    for stage in stages_left(scenario):
        met[stage.segment, stage.direction].append(stage)
    found = []
    for direction in ("main", "opposing"):
        for name, road in uniform_roads(scenario).items():
            if not (stages := met.get((name, direction))):
                continue
            if name is None:
                found.append(WorkedRoad(name, direction, road))
                continue
            passes = max(stage.pass_number for stage in stages) if every_pass and has_job(scenario) else 1
            crews = sorted({crew for stage in stages for crew in stage.crews})
            names = tuple(scenario.crews[crew].name for crew in crews) if has_job(scenario) else None
            length = road.project.road * passes
            project = road.project.model_copy(update={"length": length, "use_crews": names})
            own = tuple(
                table.model_copy(update={"length": length})
                for table in road.stages
                if table.direction == direction == "opposing"
            )
            found.append(
                WorkedRoad(name, direction, road.model_copy(update={"project": project, "stages": own}))
            )
    return found

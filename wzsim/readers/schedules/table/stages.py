"""What rows say of their stage and direction. The order in time decides both, so they are only checked."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from wzsim.readers.schedules.table.columns import Header, key_of
from wzsim.readers.tables.headers import cell_at
from wzsim.road.build import build_road
from wzsim.scenario.checked import Scenario
from wzsim.scenario.keys.location import heading_named
from wzsim.scenario.stages import Stage, all_stages
from wzsim.scenario.wording import stage_label
from wzsim.schedule.closures import Schedule
from wzsim.schedule.work import plan_work
from wzsim.support.cells.moments import plain
from wzsim.support.messages import say

_SUBJECTS = {"stage": "stage", "direction": "direction", "dir": "direction"}


class Claim(NamedTuple):
    """A cell that names one of the scenario's stages or directions."""

    heading: str
    cell: str
    subject: str


def take_claims(
    table: Sequence[Sequence[str]], header: Header, scenario: Scenario
) -> tuple[list[list[str]], dict[str, list[Claim]]]:
    """The table less such cells, and those by their row's place.

    They are taken out since a stage's name is no remark on its row, even if it is "Nightly paving".
    """
    known = {
        "stage": {name for stage in all_stages(scenario) for name in _names(stage)},
        "direction": {name for way in ("main", "opposing") for name in _directions(way, scenario)},
    }
    subjects = {
        at: _SUBJECTS[key] for at, name in enumerate(header.names) if (key := key_of(name)) in _SUBJECTS
    }
    rows = [list(row) for row in table]
    claims = defaultdict(list)
    for number, row in enumerate(rows[header.row + 1 :], header.row + 2):
        for at, subject in subjects.items():
            claim = Claim(heading=header.names[at], cell=cell_at(row, at), subject=subject)
            if _meant(claim) in known[subject]:
                claims[f"row {number}"].append(claim)
                row[at] = ""
    return rows, claims


def doubts_of_stages(
    schedule: Schedule, claims: Sequence[tuple[str, Sequence[Claim]]], scenario: Scenario
) -> Iterator[str]:
    """`claims` has each closure's place and claims, in order of time. A shared doubt is given once."""
    if not any(said for _, said in claims):
        return
    spells = plan_work(scenario, build_road(scenario), schedule).spells
    stages = [spell.stage for spell in spells if spell.stage]
    doubts: Mapping[str, dict[str, None]] = defaultdict(dict)
    for (place, said), stage in zip(claims, stages, strict=True):
        if doubt := next(filter(None, (_doubt(claim, stage, scenario) for claim in said)), None):
            doubts[doubt][place] = None
    for doubt, (place, *others) in doubts.items():
        yield f"{place} and {len(others)} more: {doubt}" if others else f"{place}: {doubt}"


def _doubt(claim: Claim, stage: Stage, scenario: Scenario) -> str | None:
    true = _names(stage) if claim.subject == "stage" else _directions(stage.direction, scenario)
    # Either side of a two-lane road holds up both directions alike.
    if _meant(claim) in true or (claim.subject == "direction" and scenario.two_lane):
        return None
    found = f"{claim.heading} is '{claim.cell}', but the closure was priced"
    way = scenario.location.heading(stage.direction) or f"in the {stage.direction} direction"
    if not stage.name or not scenario.stages:
        if claim.subject == "direction":
            return f"{found} {way}, as all the work is. Remove the row, or add a stage in its direction."
        advice = say("If the row is right, check `project.completed`.")
        return f"{found} in '{stage.name}', by its order in time. " + advice
    return f"{found} {way}, in the stage '{stage_label(stage)}', as stages are done in order. " + say(
        "If the row is right, put the stages in that order, or correct their lengths or `project.completed`."
    )


def _meant(claim: Claim) -> str:
    return plain(claim.cell if claim.subject == "stage" else heading_named(claim.cell))


def _names(stage: Stage) -> set[str]:
    return {plain(name) for name in (stage.name, stage_label(stage)) if name}


def _directions(direction: str, scenario: Scenario) -> set[str]:
    return {name for name in (direction, scenario.location.heading(direction)) if name}

"""What rows say of their crew, lanes, stage and direction, held against how each closure is priced."""

import unicodedata
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from wzsim.readers.schedules.table.columns import Header, key_of
from wzsim.readers.schedules.table.entries import Entry
from wzsim.readers.schedules.table.remarks import lanes_named
from wzsim.readers.tables.headers import cell_at
from wzsim.road.build import build_road
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import scenario_at, sites
from wzsim.scenario.keys.location import heading_named
from wzsim.scenario.lanes import lanes_closed
from wzsim.scenario.stages import Stage, all_stages
from wzsim.scenario.wording import stage_label
from wzsim.schedule.closures import Schedule, WorkedClosure
from wzsim.schedule.fitting import fitted
from wzsim.schedule.work import plan_work
from wzsim.support.cells.moments import plain
from wzsim.support.errors import InputError
from wzsim.support.messages import say

_SUBJECTS = {"stage": "stage", "direction": "direction", "dir": "direction", "segment": "segment"}


class Claim(NamedTuple):
    """A cell that names a stage, a direction or a segment of the job. The order in time decides them."""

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
        "segment": {plain(site.name) for site in sites(scenario) if site.name},
    }
    subjects = {
        at: _SUBJECTS[key] for at, name in enumerate(header.names) if (key := key_of(name)) in _SUBJECTS
    }
    rows = [list(row) for row in table]
    ramps = [at for at, name in enumerate(header.names) if header.is_sheet and key_of(name) == "ramps_shut"]
    claims = defaultdict(list)
    for number, row in enumerate(rows[header.row + 1 :], header.row + 2):
        for at in ramps:  # they follow from the closures
            row[at : at + 1] = [""]
        for at, subject in subjects.items():
            claim = Claim(heading=header.names[at], cell=cell_at(row, at), subject=subject)
            if _meant(claim) in known[subject]:
                claims[f"row {number}"].append(claim)
                row[at] = ""
    return rows, claims


def crew_of(entry: Entry, scenario: Scenario) -> str:
    """A row's crew, as the scenario names it."""
    crew = unicodedata.normalize("NFC", entry.crew)
    if len(scenario.usable_crews) > 1 and not crew:
        raise InputError(f"{entry.place}: crew is empty. Fill it in, or remove the row.")
    if len(scenario.usable_crews) == 1 and scenario.crew_index(crew) is None:
        return scenario.crews[scenario.usable_crews[0]].name
    return crew


def doubts_of_claims(
    schedule: Schedule, entries: Sequence[Entry], claims: Mapping[str, list[Claim]], scenario: Scenario
) -> Iterator[str]:
    """Where a row is not priced as it says. `entries` has each closure's row, in order of time."""
    yield from _grouped(
        (entry.place, f"the crew '{entry.crew}' was taken for '{closure.crew}', the only one.")
        for closure, entry in zip(schedule, entries, strict=True)
        if entry.crew and scenario.crew_index(unicodedata.normalize("NFC", entry.crew)) is None
    )
    if not any(entry.lanes or entry.place in claims for entry in entries):
        return
    fit = fitted(scenario, schedule)
    schedule = fit.schedule
    plan = plan_work(fit.scenario, build_road(fit.scenario), schedule)
    # A row that runs past a segment's end is priced in parts. What it says is held against its first.
    closures, stages = plan.closures, [spell.stage for spell in plan.spells if spell.stage]
    starts = [closure.start for closure in closures]
    firsts = [bisect_right(starts, closure.start + 1e-9) - 1 for closure in schedule]
    yield from _grouped(
        (entry.place, _doubt_of_lanes(heading, cell, closures[first], scenario_at(scenario, closures[first])))
        for first, entry in zip(firsts, entries, strict=True)
        for heading, cell in entry.lanes
    )
    yield from _grouped(
        (entry.place, _doubt_of_stage(claims[entry.place], stages[first], scenario))
        for first, entry in zip(firsts, entries, strict=True)
        if entry.place in claims
    )


def _grouped(doubts: Iterable[tuple[str, str | None]]) -> Iterator[str]:
    """From places and any doubt of each, one sentence for all the rows that share a doubt."""
    places = defaultdict(list)
    for place, doubt in dict.fromkeys(doubts):
        if doubt:
            places[doubt].append(place)
    for doubt, (place, *others) in places.items():
        yield (f"{place} and {len(others)} more: " if others else f"{place}: ") + doubt


def _doubt_of_lanes(heading: str, cell: str, closure: WorkedClosure, scenario: Scenario) -> str | None:
    crew = closure.crew
    closed = lanes_closed(scenario, crew, closure.pass_number)
    named = lanes_named(cell)
    if named and "open" in heading.lower():
        named = scenario.mainline.lanes - named if scenario.mainline.lanes else None
    if closed and named == closed:
        return None
    if closed:
        priced = "with 1 lane closed" if closed == 1 else f"with {closed} lanes closed"
    else:
        priced = "at the scenario's capacity, which does not tell how many lanes are closed"
    return f"{heading} is '{cell}', but the crew '{crew}' was priced {priced}. " + say(
        "If the row is right, set `(work_zone.)open_lanes` and `(work_zone.)capacity` to match, "
        "<in [work_zone] or|or those> for the crew."
    )


def _doubt_of_stage(claims: Sequence[Claim], stage: Stage, scenario: Scenario) -> str | None:
    true = {"stage": _names(stage), "direction": _directions(stage.direction, scenario)}
    true["segment"] = {plain(stage.segment or "")}
    if scenario.two_lane:  # either side of it holds up both directions alike
        claims = [claim for claim in claims if claim.subject == "stage"]
    if not (claim := next((claim for claim in claims if _meant(claim) not in true[claim.subject]), None)):
        return None
    found = f"{claim.heading} is '{claim.cell}', but the closure was priced"
    way = scenario.location.heading(stage.direction) or f"in the {stage.direction} direction"
    if claim.subject == "segment" or not stage.name or not scenario.stages:
        if claim.subject == "direction":
            return f"{found} {way}, as all the work is. Remove the row, or add a stage in its direction."
        advice = say("If the row is right, check `project.completed`.")
        name = stage.segment if claim.subject == "segment" else stage.name
        return f"{found} in '{name}', by its order in time. " + advice
    return f"{found} {way}, in the stage '{stage_label(stage)}', as stages are done in order. " + say(
        "If the row is right, put the stages in that order, or correct their lengths or `project.completed`."
    )


def _meant(claim: Claim) -> str:
    return plain(heading_named(claim.cell) if claim.subject == "direction" else claim.cell)


def _names(stage: Stage) -> set[str]:
    return {plain(name) for name in (stage.name, stage_label(stage)) if name}


def _directions(direction: str, scenario: Scenario) -> set[str]:
    return {name for name in (direction, scenario.location.heading(direction)) if name}

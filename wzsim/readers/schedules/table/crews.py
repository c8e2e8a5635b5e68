"""Which crew works each row, and whether it closes as many lanes as the row says."""

import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence

from wzsim.readers.schedules.table.entries import Entry
from wzsim.readers.schedules.table.remarks import lanes_named
from wzsim.road.build import build_road
from wzsim.scenario.checked import Scenario
from wzsim.scenario.lanes import lanes_closed
from wzsim.schedule.closures import Schedule, WorkedClosure
from wzsim.schedule.work import plan_work
from wzsim.support.errors import InputError
from wzsim.support.messages import say


def crews_of(entries: Sequence[Entry], scenario: Scenario, notes: list[str]) -> list[str]:
    """Each row's crew, as the scenario names it. A doubt that many rows share is noted once."""
    crews = []
    doubts = defaultdict(list)
    for entry in entries:
        crew = unicodedata.normalize("NFC", entry.crew)
        if len(scenario.usable_crews) > 1 and not crew:
            raise InputError(f"{entry.place}: crew is empty. Fill it in, or remove the row.")
        if len(scenario.usable_crews) == 1 and scenario.crew_index(crew) is None:
            crew = scenario.crews[scenario.usable_crews[0]].name
            if entry.crew:
                doubts[f"the crew '{entry.crew}' was taken for '{crew}', the only one."].append(entry.place)
        crews.append(crew)
    notes += _once_each(doubts)
    return crews


def doubts_of_lanes(schedule: Schedule, entries: Sequence[Entry], scenario: Scenario) -> list[str]:
    """Where a row's lanes are not those of its crew in its pass. `entries` has each closure's row."""
    if not any(entry.lanes for entry in entries):
        return []
    doubts: dict[str, list[str]] = defaultdict(list)
    closures = plan_work(scenario, build_road(scenario), schedule).closures
    for closure, entry in zip(closures, entries, strict=True):
        for heading, cell in entry.lanes:
            doubt = _doubt_of_lanes(heading, cell, closure, scenario)
            if doubt and entry.place not in doubts[doubt]:
                doubts[doubt].append(entry.place)
    return _once_each(doubts)


def _once_each(places_by_doubt: Mapping[str, list[str]]) -> list[str]:
    return [
        (f"{place} and {len(others)} more: " if others else f"{place}: ") + doubt
        for doubt, (place, *others) in places_by_doubt.items()
    ]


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

"""Which crew works each row, and whether it closes as many lanes as the row says."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence

from wzsim.scenario.lanes import lanes_closed
from wzsim.scenario.model import Scenario
from wzsim.scenario.stages import stages_left
from wzsim.schedule.reader.entries import Entry
from wzsim.schedule.reader.remarks import lanes_named
from wzsim.support.errors import InputError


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
        for heading, cell in entry.lanes:
            if doubt := _doubt_of_lanes(heading, cell, crew, scenario):
                doubts[doubt].append(entry.place)
        crews.append(crew)
    for doubt, (place, *others) in doubts.items():
        notes.append(f"{place} and {len(others)} more: {doubt}" if others else f"{place}: {doubt}")
    return crews


def _doubt_of_lanes(heading: str, cell: str, crew: str, scenario: Scenario) -> str | None:
    closed = lanes_closed(scenario, crew)
    named = lanes_named(cell)
    if named and "open" in heading.lower():
        named = scenario.mainline.lanes - named if scenario.mainline.lanes else None
    by_pass = {lanes_closed(scenario, crew, stage.pass_number) for stage in stages_left(scenario)}
    if closed and named in by_pass:
        return None
    if closed:
        priced = f"with {closed} lane{'s' * (closed > 1)} closed"
    else:
        priced = "at the scenario's capacity, which does not tell how many lanes are closed"
    return (
        f"{heading} is '{cell}', but the crew '{crew}' was priced {priced}. "
        "If the row is right, set open_lanes and capacity to match, in [work_zone] or for the crew."
    )

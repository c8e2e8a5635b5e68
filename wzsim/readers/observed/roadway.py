"""Of an export that mixes roads, directions and ramps, the rows of the scenario's own roadway."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress

from wzsim.readers.schedules.places import headings_in, headings_of_road, same_road
from wzsim.readers.tables import Table
from wzsim.readers.tables.refusals import flag, some
from wzsim.scenario.checked import Scenario
from wzsim.support.errors import InputError, warn
from wzsim.support.messages import Weight, say

NOT_MAINLINE = {"or", "fr", "ff", "hv", "cd", "ch", "on ramp", "off ramp", "hov"}  # PeMS's types of lane


def of_the_roadway(table: Table, scenario: Scenario, known_row: int | None = None) -> Table:
    """The rows of one road, in one direction. `known_row` is one that lies on it, if the user named any."""
    location = scenario.location
    is_kept = [True] * len(table)
    if "lane_type" in table:
        is_kept = [cell.lower() not in NOT_MAINLINE for cell in table.cells("lane_type")]
    roads = table.cells("seen_road") if "seen_road" in table else [""] * len(table)
    choices: list[tuple[str, str | None, list[str], Callable[[str, str], bool]]] = [
        ("road", location.road, roads, same_road),
        ("direction", location.direction, directions(table), str.__eq__),
    ]
    for key, own, cells, is_same in choices:
        found = sorted(set(compress(cells, is_kept)) - {""})
        if key == "road" and len(found) == 1:  # a road may go by another name
            if own and not is_same(found[0], own):
                warn(say("is of {}, but `location.road` is {}. Check that they are one road.", found[0], own))
            continue
        if known_row is not None and (key == "road" or not own):
            own = cells[known_row]
        if not own and len(found) > 1:
            choice = flag("set", f"location.{key}={found[0]}")
            raise InputError(
                say("has more than one {}: {}. Choose yours, as with {}.", key, some(found), choice)
            )
        if own and found:
            if not (fitting := {name for name in found if is_same(name, own)}):
                clash = say("has only {}, but `location.{}` is {}.", some(found), key, own)
                raise InputError(clash + " Export that one, or correct the scenario.")
            is_kept = [kept and cell in fitting for kept, cell in zip(is_kept, cells, strict=True)]
    if not any(is_kept):
        raise InputError("has only ramps and other lanes. Export the mainline.")
    if left_out := is_kept.count(False):
        note = "rows of other roads, directions or ramps were left out: {:,} of {:,}."
        warn(say(note, left_out, len(table), weight=Weight.NOTE))
    return _only(table, is_kept)


def directions(table: Table) -> list[str]:
    """Each row's direction of travel, such as "northbound", from its own column or the road's name."""
    field = next((field for field in ("seen_direction", "seen_road") if field in table), None)
    if field is None:
        return [""] * len(table)
    cells = table.cells(field)
    if field == "seen_road":  # PeMS writes I5-N
        named = {
            cell: min(headings_of_road(re.sub(r"-(?=\D+$)", " ", cell)), default="") for cell in set(cells)
        }
    else:
        named = {cell: " and ".join(sorted(headings_in(cell))) or cell for cell in set(cells)}
    return [named[cell] for cell in cells]


def _only(table: Table, is_kept: Sequence[bool]) -> Table:
    rows, numbers = list(compress(table.rows, is_kept)), list(compress(table.row_numbers, is_kept))
    return replace(table, rows=rows, row_numbers=numbers, _values={})

"""Every row of an inventory as a stretch of road, whichever of the three layouts the table has.

Where segments are given in order with their lengths, the other direction is fitted to the same whole
length, if it is within 10% of it.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Literal, NamedTuple

from wzsim.readers.inventory.columns import FIELDS, LAYOUT, counts_both_ways, lacks, unit_named
from wzsim.readers.schedules.places import headings_in, headings_of_road
from wzsim.readers.tables import Table
from wzsim.readers.tables.headers import cell_at, column_named, words
from wzsim.readers.tables.table import MAX_BYTES, find_table
from wzsim.scenario.shapes import ORIGINS
from wzsim.scenario.values import SMALLEST, Section, Word
from wzsim.support.errors import InputError, naming
from wzsim.support.files import read_bytes

KM_IN_MILE = 1.609344
MOST_LANES = 12
MOST_AADT = 1_000_000
_BY_MILEPOSTS = {"increasing": r"i|inc\w*|rising|\+", "decreasing": r"d|dec\w*|falling|-"}
_ONE_WAY_ROAD = r"(?i)[14](\.0)?|one.?way.*|ramp"  # as HPMS codes the facility's type


class Reading(Section):
    """What the user says of a table whose headings do not."""

    aadt: Word[Literal["one", "both"]] | None = None
    lanes: Word[Literal["one", "both"]] | None = None
    columns: dict[str, str] | None = None
    """The heading of any field."""
    where: dict[str, str | int | float] | None = None
    """Only the rows that have these values under these headings or fields are read."""


@dataclass(frozen=True)
class Stretch:
    """A row of an inventory, or the road from one of its points to the next."""

    row: int
    """As a spreadsheet numbers it."""
    road: str | None
    direction: str | None
    """Such as "northbound", or "increasing" or "decreasing" by the mileposts. None stands for both."""
    county: str | None
    mileposts: tuple[float, float]
    """The lower comes first."""
    aadt: float
    """Of both directions. Where the table counts one, it is twice that."""
    is_counted_one_way: bool
    lanes: int | None
    """Of one direction: that of rising mileposts, if the two differ."""
    falling_lanes: int | None
    """Those of the direction in which the mileposts fall."""
    truck_share: float | None
    shape: str | None
    layout: str | None
    """Either "multilane" or "two-lane", where the table says so."""
    speed: float | None
    """As the table has it, which may be the posted limit."""


class LeftOut(NamedTuple):
    """A row that cannot be used, with as much of its place as could be read."""

    row: int
    road: str | None
    direction: str | None
    mileposts: tuple[float, float] | None
    reason: str


class Inventory(NamedTuple):
    stretches: list[Stretch]
    left_out: list[LeftOut]
    notes: list[str]
    """Whole sentences on how the columns were understood."""
    is_measured: bool
    """The table has no mileposts, so each direction's count from 0 at its first segment."""
    skips: set[int]
    """The rows before which such a table's order skips a number."""


class _Span(NamedTuple):
    """Where a row lies, and its AADT as the table gives it."""

    row: int  # its index in the table
    start: float | None
    end: float | None
    aadt: float | None


def read_inventory(path: str | Path, units: str = "us", reading: Reading | None = None) -> Inventory:
    """Read a table of ranges of mileposts, of lengths in order, or of points with the AADT back and ahead.

    Distances are given in `units`, "us" or "metric". A bad row is listed in `left_out`. Raises `InputError`
    only for a table that is not understood as a whole.
    """
    reading = reading or Reading()
    table = _open(Path(path), reading)
    directions = [_direction(table, index) for index in range(len(table))]
    traffic = _first(table, "ahead_aadt", "back_aadt", "one_way_aadt", "aadt") or "aadt"
    lanes = _first(table, "rising_lanes", "falling_lanes", "one_way_lanes", "lanes")
    is_two_way = {
        name: counts_both_ways(table, name, told, has_directions=any(directions))
        for name, told in ((traffic, reading.aadt), (lanes, reading.lanes))
        if name
    }
    is_told = reading.aadt and (reading.lanes or not lanes)
    notes = [] if is_told else [_taken_as(table, is_two_way)]
    skips: set[int] = set()
    if traffic in ("ahead_aadt", "back_aadt"):
        distance, spans = "post", list(_between_points(table, directions))
    elif "from" in table:
        distance, spans = "from", list(_ranges(table, traffic))
    else:
        distance, spans = "length", list(_end_to_end(table, directions, traffic, skips))
    scale = 1.0
    if unit_named(table.heading(distance)) not in (None, units):
        scale, unit = (KM_IN_MILE, "km") if units == "metric" else (1 / KM_IN_MILE, "miles")
        notes.append(f"Its distances were turned into {unit}, which are the scenario's units.")

    shares = _truck_shares(table)
    speeds = replace(table, faults={})["speed"]  # a bad speed spoils no row
    stretches, left_out = [], []
    for index, start, end, aadt in spans:
        row, road, direction = table.row_numbers[index], table["road"][index], directions[index]
        posts = None
        if start is not None and end is not None:
            posts = round(min(start, end) * scale, 6), round(max(start, end) * scale, 6)
        is_one_way_road = bool(re.fullmatch(_ONE_WAY_ROAD, table["facility_type"][index] or ""))
        is_one_way = is_one_way_road or not is_two_way[traffic]
        widths = _lanes(table, index, lanes, is_two_way.get(lanes or "", False) and not is_one_way_road)
        shape, layout = _word(table, "shape", index), _word(table, "layout", index)
        if fault := (table.faults or {}).get(index) or _fault(posts, aadt, widths, shares[index], shape):
            left_out.append(LeftOut(row, road, direction, posts, fault))
        elif posts and aadt:
            stretch = Stretch(
                row=row,
                road=road,
                direction=direction,
                county=table["county"][index],
                mileposts=posts,
                aadt=aadt * (1 + is_one_way),
                is_counted_one_way=is_one_way,
                lanes=widths[0],
                falling_lanes=widths[1],
                truck_share=shares[index],
                shape=shape,
                layout=layout if layout in ("multilane", "two-lane") else None,
                speed=speeds[index],
            )
            stretches.append(stretch)
    if lanes and any(count and count % (1 + is_two_way[lanes]) for count in table[lanes]):
        notes.append("Where that gives a direction half a lane, the half is left out.")
    return Inventory(stretches, left_out, notes, distance == "length", skips)


def _open(path: Path, reading: Reading) -> Table:
    found = find_table(read_bytes(path, MAX_BYTES), str(path), FIELDS, reading.columns or {}, lacks, LAYOUT)
    kept = list(zip(found.rows, found.row_numbers, strict=True))
    with naming(path):
        for heading, value in (reading.where or {}).items():
            own = found.heading(heading) if heading in found else column_named(heading, found.headings)
            at = found.headings.index(own)
            kept = [pair for pair in kept if cell_at(pair[0], at).casefold() == str(value).casefold()]
            if not kept:
                raise InputError(f"has no row in which {heading} is '{value}'. Correct that.")
        if not kept:
            raise InputError("has no rows under its headings. Add the segments.")
    table = replace(found, rows=[row for row, _ in kept], row_numbers=[row for _, row in kept], faults={})
    for index, row in enumerate(table.rows if table.separator else ()):
        if any(row[len(table.headings) :]):
            table.find_fault(index, "has more cells than the header. Put quotes round a cell with a comma.")
    return table


def _first(table: Table, *names: str) -> str | None:
    return next((name for name in names if name in table), None)


def _word(table: Table, name: str, index: int) -> str | None:
    """A cell as a scenario would spell it. A map's own column of shapes, such as Polyline, is passed over."""
    said = words(table[name][index] or "").replace(" ", "-")
    return None if re.match(r"(multi-?|poly-?)?line(-?string)?[zm]*\b|$", said) else said


def _taken_as(table: Table, is_two_way: dict[str, bool]) -> str:
    parts = [
        f"'{table.heading(name)}' as the {'lanes' if name.endswith('lanes') else 'AADT'} of "
        + ("both directions" if is_both else "one direction")
        for name, is_both in is_two_way.items()
    ]
    if "rising_lanes" in table and "falling_lanes" in table:
        parts[-1] = "the lanes as those of one direction, by whether its mileposts rise or fall"
    return f"wzsim took {', and '.join(parts)}."


def _direction(table: Table, index: int) -> str | None:
    cell = table["direction"][index] or ""
    for name, pattern in _BY_MILEPOSTS.items():
        if re.fullmatch(pattern, cell.casefold()):
            return name
    headings = headings_in(cell) if cell else headings_of_road(table["road"][index] or "")
    if cell and not headings and not re.fullmatch(r"(?i)(two|2).?way|combined|ns|ew", cell):
        table.find_fault(index, f"'{cell}' is no direction. Write it like NB, or leave it empty for both.")
    return next(iter(headings)) if len(headings) == 1 else None


def _ranges(table: Table, traffic: str) -> Iterator[_Span]:
    for index, (start, end) in enumerate(zip(table["from"], table["to"], strict=True)):
        if "to" not in table and start is not None and (length := table["length"][index]):
            end = start + length
        yield _Span(index, start, end, table[traffic][index])


def _roadways(table: Table, directions: list[str | None], *, by_county: bool) -> list[list[int]]:
    """The rows of each road and direction."""
    rows = defaultdict(list)
    for index, direction in enumerate(directions):
        rows[table["road"][index], direction, by_county and table["county"][index]].append(index)
    return list(rows.values())


def _end_to_end(table: Table, directions: list[str | None], traffic: str, skips: set[int]) -> Iterator[_Span]:
    """Past a row whose length or order is not known, no other can be placed."""
    lengths = table["length"]
    order = table["order"] if "order" in table else [0] * len(table)
    for rows in _roadways(table, directions, by_county=False):
        lost = next((index for index in rows if order[index] is None), None)
        rows.sort(key=lambda index: order[index] or 0)
        reached = 0.0
        for before, index in pairwise([rows[0], *rows]):
            if lost is None and (lengths[index] is None or lengths[index] < 0):
                lost = index
            if lost is not None:
                fault = f"cannot be placed, as row {table.row_numbers[lost]} has no length or order. Give it."
                table.find_fault(index, fault)
                yield _Span(index, None, None, None)
                continue
            if int(order[index]) > int(order[before]) + 1:
                skips.add(table.row_numbers[index])
            yield _Span(index, reached, reached + lengths[index], table[traffic][index])
            reached += lengths[index]


def _between_points(table: Table, directions: list[str | None]) -> Iterator[_Span]:
    """Each point's row stands for the road ahead of it. Of the counts at its two ends, the greater holds."""
    posts = {}
    for index, cell in enumerate(table["post"]):
        if post := re.fullmatch(r"(?i)[a-z]? ?(\d*[.,]?\d+) ?[a-z]?", cell or ""):  # R12.3 is realigned
            posts[index] = float(post[1].replace(",", "."))
        else:
            yield _Span(index, None, None, None)
    for rows in _roadways(table, directions, by_county=True):
        placed = [index for index in rows if index in posts]
        if "county" in table:  # with none, a fall in the posts may be where they start again
            placed.sort(key=posts.__getitem__)
        for behind, ahead in pairwise(placed):
            if posts[ahead] > posts[behind]:
                counts = table["ahead_aadt"][behind], table["back_aadt"][ahead]
                yield _Span(behind, posts[behind], posts[ahead], max(filter(None, counts), default=None))


def _lanes(table: Table, index: int, name: str | None, is_two_way: bool) -> tuple[int | None, int | None]:
    """Those of the directions in which the mileposts rise and fall."""
    if name in ("rising_lanes", "falling_lanes"):
        return table["rising_lanes"][index], table["falling_lanes"][index]
    count = table[name][index] if name else None
    if count is None:
        return None, None
    one_way = int(count / 2 if is_two_way and count >= 2 else count)
    return one_way, one_way


def _truck_shares(table: Table) -> list[float | None]:
    """From a column of shares or of percents, or else from the trucks' own AADT."""
    if "truck_share" in table:
        given = table["truck_share"]
        filled = list(filter(None, given))
        is_percent = 2 * sum(share > 1 for share in filled) > len(filled)
        if re.search(r"%|pct|perc", words(table.heading("truck_share"))):
            is_percent = any(share > 1 for share in filled)
        return [share and share / (100 if is_percent else 1) for share in given]
    names = ("truck_aadt",) if "truck_aadt" in table else ("single_unit_aadt", "combination_aadt")
    if not all(name in table for name in (*names, "aadt")):
        return [None] * len(table)
    return [
        round(sum(trucks) / aadt, 4) if aadt and None not in trucks else None
        for aadt, *trucks in zip(table["aadt"], *(table[name] for name in names), strict=True)
    ]


def _fault(
    posts: tuple[float, float] | None,
    aadt: float | None,
    widths: tuple[int | None, int | None],
    share: float | None,
    shape: str | None,
) -> str | None:
    if not posts or posts[0] < 0:
        return "has no mileposts of 0 or more. Give them."
    if posts[1] - posts[0] < SMALLEST:
        return "has no length. Correct its mileposts."
    if not aadt or not 0 < aadt <= MOST_AADT:
        return f"has no AADT from 1 to {MOST_AADT:,}. Give it."
    if odd := [lanes for lanes in widths if lanes is not None and not 1 <= lanes <= MOST_LANES]:
        return f"has {odd[0]} lanes in one direction. Give from 1 to {MOST_LANES}."
    if share and not 0 <= share <= 1:
        return f"has {share:.0%} of trucks. Correct that."
    if shape and shape not in ORIGINS:
        return f"has the shape '{shape}'. Choose from: {', '.join(ORIGINS)}."
    return None

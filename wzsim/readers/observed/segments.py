"""Probe speeds by segment, as RITIS and NPMRDS export them, placed by the table of those segments.

That table needs tmc, miles and road_order, and may have road and direction. Mileposts come from its column
start_milepost, or else count from the start of the first segment. The queue reaches to the upstream end of
its last slow segment.
"""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from wzsim.readers.observed import columns
from wzsim.readers.observed.postmiles import FARTHEST_KM
from wzsim.readers.observed.roadway import of_the_roadway
from wzsim.readers.observed.sensors import Readings
from wzsim.readers.tables import Table
from wzsim.readers.tables.numbers import signed_number
from wzsim.readers.tables.refusals import flag, some
from wzsim.readers.tables.table import read_table
from wzsim.road.arrays import Floats
from wzsim.scenario.checked import Scenario
from wzsim.scenario.units import KM_IN_MILE
from wzsim.support.errors import InputError, naming, warn
from wzsim.support.messages import Weight, say


def placed_by_segment(
    table: Table,
    hours: Floats,
    scenario: Scenario,
    positions: str | Path | None,
    taper: str | float | None,
    headings: Mapping[str, str],
) -> Readings:
    """The readings on the scenario's roadway, whose segments `positions` lists under these `headings`."""
    if positions is None:
        beside = sorted(Path(table.name).parent.glob("*.csv"))
        likely = (path for path in beside if re.search(r"(?i)identification|segments", path.name))
        offer = flag("positions", str(next(likely, "TMC_Identification.csv")))
        raise InputError(say("names segments, but not where they lie. Give their table, as with {}.", offer))
    listed = read_table(
        positions, (*columns.SEGMENT_FIELDS, columns.ROAD, columns.DIRECTION), columns=headings
    )
    codes = [code.upper() for code in table.cells("tmc")]
    at = None if taper is None else str(taper).strip().upper()
    with naming(str(positions)):
        places, unit = _places(listed, set(codes), at, scenario)
    if unknown := sorted(set(codes) - set(_codes(listed))):
        warn(f"segments that {positions} does not list were left out: {some(unknown, 3)}.")
    near, far = np.array([places.get(code, (np.nan, np.nan)) for code in codes]).T
    measured = _speeds(table, far - near, unit, scenario)
    near = np.where(
        far > 0, np.maximum(near, 0.0), near
    )  # of a segment that holds the taper, the part before
    return Readings(hours, (near + far) / 2, measured, far - near)


def _codes(listed: Table) -> list[str]:
    return [code.upper() for code in listed.cells("segment_code")]


def _places(
    listed: Table, seen: set[str], taper: str | None, scenario: Scenario
) -> tuple[dict[str, tuple[float, float]], float]:
    """How far upstream of the taper each segment ends and starts, and the factor from the table's unit."""
    every = _codes(listed)
    listed = of_the_roadway(listed, scenario, every.index(taper) if taper in every else None)
    latest = {code: row for row, code in enumerate(_codes(listed))}  # each year's map may list it again
    if seen.isdisjoint(latest):
        raise InputError(
            "lists none of the export's segments on this roadway. Give the table that came with it."
        )
    codes = sorted(latest, key=lambda code: listed["road_order"][latest[code]])
    rows = [latest[code] for code in codes]
    steps = np.diff([listed["road_order"][row] for row in rows])
    if (steps == 0).any():
        twins = some(codes[int(steps.argmin()) :][:2])
        raise InputError(
            f"gives {twins} the same road_order. Keep one road and direction, each in its order."
        )
    if (steps > 1).any():
        warn("the segments' road_order skips a number. If one is missing, queues past it come out too short.")
    spans = columns.lengths(listed, "segment_length", scenario)
    columns.refuse(listed, "segment_length", spans < 0, "which is negative. Give the segment's length.")
    edges = np.concatenate([[0.0], spans[rows].cumsum()])
    unit = columns.scale(listed.heading("segment_length"), scenario)
    if taper is None:
        origin = edges[-1]
        note = "the taper was taken to be at the end of the last segment, {}.< If not, give `--taper AT`.|>"
        warn(say(note, codes[-1], weight=Weight.NOTE))
    elif taper in codes:
        origin = edges[codes.index(taper) + 1]
    else:
        origin = _along(taper, [listed["segment_start"][row] for row in rows], edges / unit, codes) * unit
    upstream = (origin - edges).round(9)
    places = {
        code: (upstream[index + 1], upstream[index]) for index, code in enumerate(codes) if code in seen
    }
    if min(near for near, _ in places.values()) * columns.km_in_length(scenario) > FARTHEST_KM:
        offer = flag("taper", list(places)[-1])
        raise InputError(
            say("runs far past the export's segments. Name the one at the taper, as with {}.", offer)
        )
    return places, unit


def _along(taper: str, starts: list[float | None], edges: Floats, codes: list[str]) -> float:
    """How far a milepost is from the first segment's start, which with no `starts` is milepost 0."""
    post = signed_number(taper, ".,")
    given = [(start, edge) for start, edge in zip(starts, edges[:-1], strict=True) if start is not None]
    way = 1
    if len(given) > 1:
        way = np.sign(given[-1][0] - given[0][0])
    else:
        given = [(0.0, 0.0)]
        warn(
            f"the segments have no start_milepost, so the taper was put {post:g} from the start of the first."
        )
    start, edge = min(given, key=lambda pair: abs(pair[0] - post))
    along = edge + way * (post - start)
    if not 0 < along <= edges[-1] + 0.01:
        raise InputError(
            say(
                "has no segment or milepost {} on this roadway. Name the segment that ends at the taper, as "
                "with {}, or add a column headed start_milepost.",
                taper,
                flag("taper", codes[-1]),
            )
        )
    return float(along)


def _speeds(table: Table, spans: Floats, unit: float, scenario: Scenario) -> Floats:
    """The speeds, or where there is none those that the travel times give. `unit` is that of the lengths."""
    timed = np.full(len(table), np.nan)
    # In these exports average_speed is that of other days.
    has_speed = "speed" in table and not re.search("(?i)average_|hist|ref|free", table.heading("speed"))
    if "travel_time" in table and table.unit("travel_time"):
        taken = columns.minutes(table, "travel_time")
        timed = spans * 60 / np.where(taken > 0, taken, np.nan)
        if not has_speed:
            return timed
    elif "speed" not in table:
        raise InputError(
            f"names no unit in '{table.heading('travel_time')}'. End it with seconds or minutes."
        )
    written = columns.figures(table, "speed")
    if (both := (written > 0) & (timed > 0)).any():  # the travel times tell mph from km/h
        ratio = np.median(timed[both] / written[both])
        unit = min(
            (km / columns.km_in_length(scenario) for km in (1, KM_IN_MILE)), key=lambda to: abs(to - ratio)
        )
    measured = columns.speeds(table, columns.scale(table.heading("speed"), scenario, unit), scenario)
    return np.where(np.isnan(measured), timed, measured)

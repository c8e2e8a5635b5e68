"""The columns of a file of observations, and their figures in the scenario's units.

Titles, totals and rows that begin with # are passed over. A heading, or a row of units under it, may name
mi, km, ft, m, mph, km/h, min or sec. Otherwise the scenario's units hold, except that an export's speeds
follow its distances.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import partial

import numpy as np
from numpy.typing import NDArray

from wzsim.readers.schedules.table.columns import FIELDS as SCHEDULE_FIELDS
from wzsim.readers.tables import Field, Table
from wzsim.readers.tables.headers import cell_at, check_fields
from wzsim.readers.tables.numbers import is_gap, signed_number
from wzsim.road.arrays import Floats
from wzsim.scenario.checked import Scenario
from wzsim.scenario.units import KM_IN_MILE, METRES_IN_FOOT
from wzsim.support.cells.moments import plain

LONGEST_KM = 100
FASTEST_KPH = 200
LEAVE_EMPTY = "Leave the cell empty where nothing was measured."
AT_LEAST = ">=\u2265+ "

KM_IN = {"mi|miles?|mph": KM_IN_MILE, "km|kmh|kph|kilomet(er|re)s?": 1.0}
KM_IN |= {
    "ft|feet": METRES_IN_FOOT / 1000,
    "m|met(er|re)s?": 0.001,
    "postmiles?|mileposts?|pm|mp": KM_IN_MILE,
}
MINUTES_IN = {"(s|secs?|seconds)$": 1 / 60, "(h|hr|hours)$": 60.0, "(mins?|minutes)$": 1.0}
_SENSOR = re.compile(  # a column that is headed by its position
    r"(?P<post>(?:abs )?(?:pm|mp|postmile|milepost|km))?[ _]?"
    r"(?P<figure>-?\d+(?:[.,]\d+)?) ?(?P<unit>mi|miles?|km|ft|m)?(?: ?\(?(?P<speed>mph|kph|km/?h)\)?)?"
)
_CLOCK = re.compile(r"(.* )?\d\d?:\d\d(:\d\d)?( ?[ap]m)?")  # a column that is headed by its time
_QUEUE = r"\b(queue|backup|tailback)(?!.*\b(veh|vehicles|speed|time)\b)|^length\b"
_USUAL = r"\b(usual|normal|free ?flow|ff|typical|base(line)?|ref(erence)?|historic(al)?|ideal)\b"
_TRIP = r"\b((travel|journey|trip|drive) ?times?|tt|duration)\b(?!.*\b(index|ratio)\b)"
_POST = r"\b(post ?mile|mile ?(post|point|marker)|(km|kilomet(er|re)) ?post|chainage)s?\b|^(abs )?(pm|mp|km)$"


def _field(name: str, kind: type, *patterns: str, units: Mapping[str, float] | None = None) -> Field:
    return Field(name, kind, list(map(re.compile, patterns)), required=False, units=units)


_distance, _duration = partial(_field, units=KM_IN), partial(_field, units=MINUTES_IN)
SEGMENT = _field("tmc", str, r"^(tmc|xd)( ?(seg(ment)?))?( ?(code|id))?$", r"^(segment|link)( ?(code|id))?$")
ROAD = _field("seen_road", str, r"^(road|route|freeway|fwy|highway)( ?(name|number))?$")
DIRECTION = _field("seen_direction", str, r"^(travel )?dir(ection)?( of travel)?$", "^bearing$")
FIELDS = (
    _field("past", bool, r"\b(past|beyond|censored|lower bound|at least)\b"),
    _duration("delay", float, r"\bdelay\b(?!.*\bveh)"),
    Field(
        "queue",
        float,
        [re.compile(rf"^(?=.*length).*({_QUEUE})"), "queue", re.compile(_QUEUE)],
        required=False,
        units=KM_IN,
    ),
    _distance(
        "speed",
        float,
        rf"^(?!.*({_USUAL}|limit)).*\b((agg|avg)?speed|mph|kph|kmh|km h)\b",
        r"\b(speed|mph)\b",
    ),
    _distance("position", float, r"\b(upstream|position|distance)\b"),
    _distance("postmile", float, rf"^(?=.*\babs).*({_POST})", _POST),
    _duration("usual_time", float, rf"{_USUAL}(.*(time|\b(tt|duration|mins?|minutes|s|secs?|seconds)\b)|$)"),
    _duration("travel_time", float, _TRIP, "^(minutes|seconds)$"),
    Field("hours", float, ["elapsed hours"], required=False),
    _field("time", datetime, r"^(?!.*(travel|zone)).*(time|stamp)|\bwhen\b|^hour$|^5 minutes$"),
    _field("date", date, r"\b(date|day)\b"),
    _field("share_observed", float, r"^(%|pct|percent) observed$"),
    _field("lane_type", str),
    SEGMENT,
    ROAD,
    DIRECTION,
)


SEGMENT_FIELDS = (  # of the table that --positions names
    replace(SEGMENT, name="segment_code", required=True),
    _field("segment_start", float, r"^(start|begin|from) ?(mp|pm|km|mile|mile ?post|post ?mile)$"),
    Field("segment_length", float, [re.compile(r"^(miles|km|kilomet(er|re)s)$|\blength\b")], units=KM_IN),
    Field("road_order", float, ["order", "sequence", "seq"]),
)


def part_columns(columns: Mapping[str, str]) -> tuple[dict[str, str], dict[str, str]]:
    """Of the columns that a user named, those of the observations and those of their schedule."""
    own = [field.name for field in (*FIELDS, *SEGMENT_FIELDS)]
    check_fields(columns, [*own, *SCHEDULE_FIELDS])
    of_schedule = {field: heading for field, heading in columns.items() if field not in own}
    return {field: heading for field, heading in columns.items() if field in own}, of_schedule


def lacks(found: Collection[str], headings: Sequence[str]) -> list[str]:
    """The fields that a header still needs. Speeds by place, travel times or delays do for a queue."""
    if "postmile" in found and len(_clocks(headings)) > 1:
        return []
    needed = ["time"] if {"time", "date", "hours"}.isdisjoint(found) else []
    if not {"queue", "travel_time", "delay"}.isdisjoint(found) or len(sensors(headings)) > 1:
        return needed
    if "postmile" in found or "tmc" in found:
        return [*needed, "speed"]
    return needed + (["speed", "position"] if "speed" in found or "position" in found else ["queue"])


def sensors(headings: Sequence[str]) -> dict[int, re.Match[str]]:
    """The columns that are headed by a position: its `figure`, and any `post`, `unit` and unit of `speed`."""
    return {
        column: match for column, name in enumerate(headings) if (match := _SENSOR.fullmatch(plain(name)))
    }


def _clocks(headings: Sequence[str]) -> list[int]:
    return [column for column, name in enumerate(headings) if _CLOCK.fullmatch(plain(name))]


def by_time(table: Table) -> Table:
    """A table with a column of speeds for each time, as one with a row for each. Any other is unchanged."""
    if "postmile" not in table or len(clocks := _clocks(table.headings)) < 2:
        return table
    kept = [at for at in range(len(table.headings)) if at not in clocks]
    positions = {
        name: [kept.index(at) for at in found if at in kept] for name, found in table.positions.items()
    }
    return replace(
        table,
        headings=[*(table.headings[at] for at in kept), "time", "speed"],
        positions=positions | {"time": [len(kept)], "speed": [len(kept) + 1]},
        rows=[
            [*(cell_at(row, at) for at in kept), table.headings[clock], cell_at(row, clock)]
            for clock in clocks
            for row in table.rows
        ],
        row_numbers=table.row_numbers * len(clocks),
    )


def km_in_length(scenario: Scenario) -> float:
    """The kilometres in the scenario's unit of length."""
    return KM_IN_MILE if scenario.units == "us" else 1.0


def _km_in_unit(heading: str) -> float | None:
    return KM_IN.get(Field("length", units=KM_IN).unit(heading) or "")


def scale(heading: str, scenario: Scenario, otherwise: float = 1.0) -> float:
    """The factor from the unit that a heading names to the scenario's, or `otherwise` if it names none."""
    km = _km_in_unit(heading)
    return km / km_in_length(scenario) if km else otherwise


def figures(table: Table, field: str, marks: str = "") -> Floats:
    """The numbers in a column, without these marks around them. NaN where a cell is a gap."""
    cells = table.cells(field)
    has_thousands = (_km_in_unit(table.heading(field)) or 1) < 1  # only feet and metres run so high
    in_seconds = MINUTES_IN.get(table.unit(field) or "", 1) < 1
    decimal_marks = "." if in_seconds and table.separator == "," else ".,"
    found = dict.fromkeys(cells, np.nan)
    for cell in (cell for cell in found if not is_gap(plain(cell))):
        text = plain(cell).strip(marks)
        found[cell] = signed_number(
            text, "" if has_thousands and len(text.lstrip("-")) < 7 else decimal_marks
        )
        if np.isnan(found[cell]):
            raise table.refusal(cells.index(cell), field, "which is no number. Give one, or leave it empty.")
    return np.array([found[cell] for cell in cells])


def refuse(table: Table, field: str, is_wrong: NDArray[np.bool_], why: str) -> None:
    """Refuse the first row, if any, in which a field is wrong."""
    if is_wrong.any():
        raise table.refusal(int(is_wrong.argmax()), field, why)


def lengths(table: Table, field: str, scenario: Scenario, marks: str = "") -> Floats:
    """A column of distances, in the scenario's unit."""
    found = figures(table, field, marks) * scale(table.heading(field), scenario)
    advice = "Correct it, or name its unit in the heading: mi, km, ft or m."
    refuse(table, field, abs(found) * km_in_length(scenario) > LONGEST_KM, f"which is too far. {advice}")
    return found


def is_on_stopwatch(cells: Sequence[str]) -> bool:
    """Whether a column's durations are all written like 0:12:30."""
    return all(is_gap(cell) or re.fullmatch(r"\d+:\d\d:\d\d(\.\d+)?", cell) for cell in cells)


def minutes(table: Table, field: str, otherwise: float = 1.0) -> Floats:
    """A column of durations in minutes. `otherwise` is the minutes in a unit that its heading leaves out."""
    cells = table.cells(field)
    if is_on_stopwatch(cells):
        return np.array(
            [
                np.nan if is_gap(cell) else np.dot(list(map(float, cell.split(":"))), (60, 1, 1 / 60))
                for cell in cells
            ]
        )
    return figures(table, field, AT_LEAST) * MINUTES_IN.get(table.unit(field) or "", otherwise)


def speeds(table: Table, factor: float, scenario: Scenario) -> Floats:
    """The column of speeds, which `factor` brings to the scenario's unit."""
    found = figures(table, "speed") * factor
    refuse(table, "speed", found * km_in_length(scenario) > FASTEST_KPH, f"which is too fast. {LEAVE_EMPTY}")
    return found

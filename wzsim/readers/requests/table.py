"""The rows of a table as requests."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

from wzsim.readers.inventory.columns import unit_named
from wzsim.readers.requests.request import Request, as_sentence, spans_between
from wzsim.readers.schedules.places import headings_in, headings_of_road
from wzsim.readers.schedules.table.entries import Entry
from wzsim.readers.schedules.table.nights import closures_of
from wzsim.readers.schedules.table.remarks import is_cancelled, lanes_named, remark, spares_traffic_lanes
from wzsim.readers.tables import Field, Table
from wzsim.readers.tables.table import find_table
from wzsim.scenario.units import KM_IN_MILE
from wzsim.support.errors import InputError

LAYOUT = (
    "id,road,direction,from,to,start,end,lanes_closed",
    "P-1,I-94,EB,12.4,13.1,2027-06-08 21:00,2027-06-09 05:00,1",
)
_FIRST, _LAST = "(from|beg(in(ning)?)?|start(ing)?)", "(to|end(ing)?)"
_POST = "(mp|mm|pm|rp|km|miles?|(mile|km|log|ref(erence)?) ?(post|point|marker|mile))"
_WHEN = r"^((closure|work|planned|requested|proposed|scheduled) )?{}( ?(date|day))?( ?time)?( utc| local)?$"


def _at_end(name: str, side: str, thing: str, *headings: str, required: bool = True) -> Field:
    return Field(name, float, (*headings, re.compile(f"^({side} ?{thing}|{thing} ?{side})$")), required)


FIELDS = (
    Field(
        "id",
        str,
        (re.compile(r"^(permit|request|closure|application|event|ref(erence)?) ?(id|no|num(ber)?|#)?$"),),
        required=False,
    ),
    Field(
        "road", str, ("route", "highway", "hwy", "rte", "roadway", "road name", "route name", "route number")
    ),
    Field("direction", str, ("dir", "travel direction", "direction of travel", "bound"), required=False),
    _at_end("from", _FIRST, _POST, "bmp", "milepost", "mp"),
    _at_end("to", _LAST, _POST, "emp"),
    Field("start", datetime, ("begin", re.compile(_WHEN.format("(start|begin|from(?= ?(date|time)))")))),
    Field("end", datetime, ("finish", "until", re.compile(_WHEN.format("(end|to(?= ?(date|time)))")))),
    Field("date", date, ("closure date", "work date"), required=False),
    Field(
        "lanes_closed",
        str,
        (
            "closed lanes",
            "number of lanes closed",
            "lanes affected",
            "lanes blocked",
            "lanes",
            "closure type",
        ),
    ),
    _at_end("from_longitude", _FIRST, "(lon|lng|long|longitude)", required=False),
    _at_end("from_latitude", _FIRST, "lat(itude)?", required=False),
    _at_end("to_longitude", _LAST, "(lon|lng|long|longitude)", required=False),
    _at_end("to_latitude", _LAST, "lat(itude)?", required=False),
)


def requests_in_table(
    content: bytes, name: str, units: str, zone: ZoneInfo | None, columns: Mapping[str, str]
) -> list[Request]:
    """One request for each row. With US units, a date such as 6/7/2027 has its month first."""
    table = find_table(content, name, FIELDS, columns, layout=LAYOUT)
    table = replace(table, zone=zone, faults={}, date_order="mdy" if units == "us" else None)
    shares_date = _lend_dates(table)
    for index, line in enumerate(table.rows if table.separator else ()):
        if any(line[len(table.headings) :]):
            table.find_fault(
                index, "it has more cells than the header. Put quotes round a cell with a comma."
            )
    scale = 1.0
    if unit_named(table.heading("from")) not in (None, units):
        scale = KM_IN_MILE if units == "metric" else 1 / KM_IN_MILE
    read = {position for positions in table.positions.values() for position in positions}
    requests = []
    for index, row in enumerate(table.records()):
        cells = enumerate(zip(table.headings, table.rows[index], strict=False))
        remarks = [
            remark(heading, cell) for position, (heading, cell) in cells if cell and position not in read
        ]
        request = _placed(Request(row["id"] or f"row {table.row_numbers[index]}"), row, scale)
        try:
            if fault := (table.faults or {}).get(index):
                raise InputError(fault)
            request = _completed(request, row, remarks, shares_date=shares_date)
        except InputError as error:
            request = replace(request, fault=as_sentence(error))
        requests.append(request)
    return requests


def _lend_dates(table: Table) -> bool:
    """Give a column that holds only times of day the row's date. Returns whether the end needed that."""
    dates = table.positions.get("date", table.positions["start"])
    dates = [position for position in dates if re.search(r"(?i)date$", table.headings[position])]
    is_bare = False
    for side in ("start", "end"):
        headings = " ".join(table.headings[position] for position in table.positions[side]).lower()
        if is_bare := bool(dates) and "time" in headings and not re.search("date|day", headings):
            table.positions[side] = [dates[0], *table.positions[side]]
    return is_bare


def _placed(request: Request, row: Mapping[str, Any], scale: float) -> Request:
    road = row["road"] or ""
    headings = headings_in(row["direction"]) if row["direction"] else headings_of_road(road)
    ends = [(row[f"{side}_longitude"], row[f"{side}_latitude"]) for side in ("from", "to")]
    request = replace(
        request,
        road=road,
        headings=headings if len(headings) == 1 else frozenset(),
        points=tuple(point for point in ends if None not in point),
    )
    if row["from"] is None or row["to"] is None:
        return request
    first, last = (round(row[side] * scale, 6) for side in ("from", "to"))
    return replace(request, mileposts=(min(first, last), max(first, last)), mileposts_fall=first > last)


def _completed(
    request: Request, row: Mapping[str, Any], remarks: Sequence[str], *, shares_date: bool
) -> Request:
    if cancelled := next(filter(is_cancelled, remarks), None):
        raise InputError(f"it is marked '{cancelled[:40]}'.")
    if row["direction"] and not headings_in(row["direction"]):
        raise InputError(
            f"'{row['direction']}' is no direction. Write it like NB, or leave it empty for both."
        )
    if any(abs(east) > 180 or abs(north) > 90 for east, north in request.points):
        raise InputError("its coordinates are not on the globe. Give longitudes and latitudes in degrees.")
    if min(request.mileposts or (0,)) < 0:
        raise InputError("it has a milepost below 0. Correct it.")
    start, end = row["start"], row["end"]
    if shares_date and end < start:
        end += timedelta(days=1)
    entry = Entry("", remarks=list(remarks))
    spans = spans_between(start, end, partial(closures_of, entry, notes=[]))
    return replace(request, spans=spans, lanes_closed=_lanes_closed(row["lanes_closed"]))


def _lanes_closed(cell: str) -> int | None:
    text = cell.lower()
    if "ramp" in text:
        raise InputError(f"it closes '{cell}', and ramps are not in the inventory.")
    if re.fullmatch(r"0([.,]0+)?|none", text) or spares_traffic_lanes(text, is_label=True):
        return 0
    if re.fullmatch(r"(all|full|total|road)( lanes| road)?( closed| closure)?", text):
        return None
    if re.search("flag|alternat", text):
        return 1
    if not re.search(r"^-|\d[.,]\d*[1-9]|\d\d", text) and (count := lanes_named(text)):
        return count
    raise InputError(f"'{cell}' is no number of lanes closed. Give one, or 0 for a shoulder, or 'all'.")

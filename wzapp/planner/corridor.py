"""The part of the form that takes a corridor: a table of segments, and one of ramps."""

import re
from dataclasses import replace

import streamlit as st

from wzapp.planner.fields import TABLES, Field, field_for, group
from wzapp.planner.inventory import inventory
from wzapp.planner.rows import Row, in_use, row_name
from wzapp.planner.table import editable_table
from wzapp.planner.widgets import Form, tell
from wzsim.scenario.units import NUMBER

TITLE = "Segments and ramps, where the traffic or the lanes change along the job"
HEADINGS = {
    "segments": {
        "name": "Segment",
        "mileposts[1]": "From",
        "mileposts[2]": "To",
        "lanes": "Lanes",
        "traffic.aadt": "AADT",
        "truck_share": "Trucks",
        "speed": "Speed",
        "windows": "Permitted hours",
        "traffic.shape": "Typical week",
        "traffic.split": "This way",
        "traffic.factor": "Growth",
        "capacity": "Capacity",
        "opposing_lanes": "Opposing lanes",
    },
    "ramps": {
        "name": "Ramp",
        "mileposts[1]": "From",
        "mileposts[2]": "To",
        "traffic.aadt": "AADT",
        "extra_length": "Extra",
        "extra_minutes": "Extra time",
        "windows": "Permitted hours",
        "side": "Side",
        "direction": "Direction",
        "traffic.shape": "Typical week",
        "traffic.split": "Uses it",
        "traffic.factor": "Growth",
    },
}
CAPTIONS = {
    "segments": "**Segments.** Type a row for each, or paste rows from a spreadsheet. The AADT is of both "
    "directions, and the lanes are of one. A blank cell takes its value from the rest of the form.",
    "ramps": "**Ramps** are shut while the crew is beside them. Give each one's own AADT, and the extra "
    "distance and time of the way round. Unless you say otherwise, it is on the main direction's right.",
}
_SPANS = "Write them as “Sun-Thu 20:00-06:00”, with semicolons between several. "
_HELP = {
    "segments[].windows": _SPANS + "They hold here in place of those under “Rules”.",
    "ramps[].windows": _SPANS + "The road's own permitted hours hold too.",
    "ramps[].traffic.aadt": "The vehicles that use the ramp on an average day.",
    "ramps[].traffic.split": "The share of that AADT which uses the ramp. Left blank, it is all of it.",
}
_UNSEEN = {
    "traffic.volumes": "Hourly flows",
    "traffic.percent": "Hourly shares",
    "opposing_traffic.": "Figures for the opposite direction",
}


def corridor(form: Form) -> None:
    has_rows = any(name in form.draft.values for name in TABLES)
    if form.draft.two_lane and not has_rows:
        return
    with form.expander(TITLE, (), is_open=has_rows):
        with st.container(key="inventory"):
            inventory(form)
        for name in TABLES:
            st.caption(CAPTIONS[name])
            with st.container(key=f"table {name}"):
                editable_table(form, name, _columns(name))
                _errors(form, name)
                _unseen(form.draft.values.get(name, []))


def bypassed_segments(form: Form, detour: str) -> None:
    """The choice of the segments that a detour bypasses, if there are any."""
    [field] = group("bypass", detour=detour)
    names = [*filter(None, form.draft.segment_names), *form.draft.values.get(field.key, ())]
    with st.container():
        if names:
            form.show(replace(field, choices={name: name for name in names}, blank="All"))


def _columns(name: str) -> list[Field]:
    columns = []
    for key, heading in HEADINGS[name].items():
        field = field_for(f"{name}[1].{key}")
        assert field, key
        explained = _HELP.get(f"{name}[].{key}", f"{field.label}. {field.help}")
        field = replace(field, key=key, label=heading, help=explained)
        if key == "traffic.aadt":  # a ramp must have one, and its unit goes without saying
            field = replace(field, measure=NUMBER, required=name == "ramps")
        columns.append(field)
    return columns


def _errors(form: Form, name: str) -> None:
    """Each names its row, by number and by name, and its column."""
    form.show_error(name)
    for key in form.checked.errors:
        if cell := re.fullmatch(rf"{name}\[(\d+)]\.?(.*)", key):
            form.places.add(key)
            place = _row_title(int(cell[1]), form.draft.values[name][int(cell[1]) - 1])
            if heading := HEADINGS[name].get("traffic.aadt" if cell[2] == "traffic" else cell[2]):
                place += f", “{heading}”"
            tell("error", f"Row {place}: {form.checked.errors[key]}")


def _unseen(rows: list[Row]) -> None:
    """Say what the rows of an opened file hold that has no column."""
    for start, what in _UNSEEN.items():
        holders = [
            _row_title(number, row)
            for number, row in enumerate(rows, start=1)
            if any(key.startswith(start) for key in in_use(row))
        ]
        if holders:
            where = f"{'rows' if holders[1:] else 'row'} {', '.join(holders[:12])}"
            if holders[12:]:
                where += f" and {len(holders) - 12} more"
            tell("note", f"{what} came with the file, and are kept, in {where}.")


def _row_title(number: int, row: Row) -> str:
    name = row_name(row)
    return f"{number} ({name})" if name else str(number)

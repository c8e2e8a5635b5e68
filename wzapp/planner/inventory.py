"""An agency's inventory of segments, uploaded to fill in the table."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from wzapp.planner.checks import noting_warnings
from wzapp.planner.counted import Upload
from wzapp.planner.draft import Draft
from wzapp.planner.fields import FIELDS
from wzapp.planner.widgets import Form, tell
from wzapp.planner.wording import in_form_words
from wzsim.readers.scenarios.inventoried import put_with_inventory
from wzsim.support.errors import InputError
from wzsim.support.messages import Message

CHOOSING = ("location.road", "location.direction", "project.mileposts[1]", "project.mileposts[2]")
WAYS = {None: "As its heading says", "one": "One direction", "both": "Both directions"}
FILL = "Fill in the segments, in place of any below"


def inventory(form: Form) -> None:
    """Once there is a file, the fields that choose its rows stand here, and not under “Work”."""
    told = form.key("inventory notes")
    file = st.file_uploader(
        "Your agency's inventory of segments, if you have one: CSV or a workbook",
        key=form.key("inventory"),
        help="It may hold ranges of mileposts, segments in order with their lengths, or points with the AADT "
        "back and ahead.",
    )
    if file:
        form.grid([FIELDS[key] for key in CHOOSING])
        reading = _reading(form)
        if st.button(FILL):
            try:
                notes = fill_segments(form.draft, Upload(file.name, file.getvalue()), reading)
            except InputError as error:
                tell("error", f"The segments were left as they were. {in_form_words(error)}")
            else:
                form.edition += 1
                st.session_state[form.key("inventory notes")] = notes
                st.rerun()
    for note in st.session_state.get(told, ()):
        tell("note", note)


def _reading(form: Form) -> dict[str, Any]:
    """What the user says of a table whose headings do not."""
    *columns, last = st.columns([1, 1, 2])
    reading: dict[str, Any] = {}
    for column, name, label in zip(columns, ("aadt", "lanes"), ("AADT is", "lanes are"), strict=True):
        key = form.key(f"inventory {name}")
        reading[name] = column.selectbox(f"The file's {label} of", list(WAYS), format_func=WAYS.get, key=key)
    typed = last.text_input(
        "Only its rows with", placeholder="e.g. County = Marion", key=form.key("inventory rows")
    )
    conditions = (condition.partition("=") for condition in typed.split(";") if condition.strip())
    return reading | {"where": {heading.strip(): value.strip() for heading, _, value in conditions}}


def fill_segments(draft: Draft, upload: Upload, reading: Mapping[str, Any]) -> list[str]:
    """Replace the draft's segments by the inventory's rows along its job, and say how they were read.

    `reading` has keys of `mainline.inventory`. Raises `InputError` if the rows do not cover the job.
    """
    above = draft.inherited("segments")
    profile = {key: list(value) if isinstance(value, tuple) else value for key, value in above.items()}
    if profile.get("split") in (0.5, [0.5] * 24):  # which a table of one-way counts would refuse
        del profile["split"]
    data: dict[str, Any] = draft.tables() | {"segments": [], "strategies": []}
    data["mainline"] |= {"inventory": {"file": upload.name, **reading}, "traffic": profile}
    notes: list[str] = []
    with upload.on_disk() as path, noting_warnings(notes):
        try:
            put_with_inventory(data, {}, lambda _: path)
        except InputError as error:
            raise InputError(Message(error).renamed(path, upload.name)) from None
    draft.set_rows("segments", data["segments"])
    for row in draft.values["segments"]:
        if row.get("opposing_traffic.aadt", row["traffic.aadt"]) == row["traffic.aadt"]:
            _leave_to_the_form(row, profile)
    return notes


def _leave_to_the_form(row: dict[str, Any], profile: Mapping[str, Any]) -> None:
    """Blank what the form's own traffic gave this row, so that it follows a change there."""
    for key in list(row):
        name = key.removeprefix("traffic.")
        is_own_week = name == "shape" and row[key] != profile.get("shape")
        if key.startswith(("traffic.", "opposing_traffic.")) and name != "aadt" and not is_own_week:
            del row[key]

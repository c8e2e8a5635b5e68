"""The part of the form that takes the detours, and how drivers choose among them."""

from functools import partial

import streamlit as st

from wzapp.planner.corridor import bypassed_segments
from wzapp.planner.fields import group
from wzapp.planner.traffic import traffic
from wzapp.planner.widgets import Form
from wzsim.scenario.keys.detours import MAX_DETOURS


def detours(form: Form) -> None:
    draft = form.draft
    is_in_use = bool(draft.listed_detours or draft.values.get("detour.enabled"))
    is_full = len(draft.listed_detours) >= MAX_DETOURS
    add = draft.add_detour if is_in_use else partial(draft.put, "detour.enabled", True)
    with form.expander("Detours", group("detour"), is_open=is_in_use):
        with st.container():
            for row, table in enumerate(draft.listed_detours, start=1):
                with st.container(border=True):
                    form.row(group("detour_row", row=row), partial(draft.remove_detour, table))
                    _detour(form, table)
            if not draft.listed_detours and "detour.enabled" in draft.values:
                form.grid(group("detour_switch"), 1)
                if is_in_use:
                    _detour(form, "detour")
            form.show_error("detours" if draft.listed_detours else "detour")
        st.button("Add a detour", on_click=form.redrawn, args=(add,), disabled=is_full)
        if is_in_use:
            form.grid(group("route_choice"), 2)


def _detour(form: Form, table: str) -> None:
    form.grid(group("detour", detour=table))
    bypassed_segments(form, table)
    traffic(form, f"{table}.traffic", "The detour's own traffic")

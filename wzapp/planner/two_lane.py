"""The parts of the form for a two-lane road, and for traffic in the opposite direction."""

from dataclasses import replace

import streamlit as st

from wzapp.planner.draft import Draft
from wzapp.planner.fields import Field, group
from wzapp.planner.traffic import traffic
from wzapp.planner.widgets import Form
from wzsim.scenario.controls import CONTROLS

OPPOSING = "mainline.opposing_traffic"


def control_fields(draft: Draft) -> list[Field]:
    if not draft.two_lane:
        return []
    control, green, switch = group("turns")
    switch = replace(switch, blank=f"{CONTROLS[draft.control].switch_seconds:g}")
    return [control, green, switch] if draft.control == "signal" else [control, switch]


def opposing_traffic(form: Form) -> None:
    """Where an AADT is for both directions, it need not be typed again."""
    draft = form.draft
    key = form.key("rest of the AADT")

    def choose() -> None:
        draft.has_own_opposing = not st.session_state[key]

    if draft.has_two_way_aadt:
        st.session_state[key] = not draft.has_own_opposing
        st.checkbox("The opposite direction carries the rest of this AADT", key=key, on_change=choose)
    with st.container():
        if draft.opposing_is_the_rest:
            form.show_error(OPPOSING)
        elif draft.two_lane or draft.has_two_roadways or (draft.has_segments and draft.has_own_opposing):
            traffic(form, OPPOSING, "Traffic in the opposite direction")

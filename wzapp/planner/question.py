"""The few fields that every job needs, which lie beside the answer."""

from dataclasses import replace

import streamlit as st

from wzapp.planner.counted import Upload
from wzapp.planner.fields import FIELDS, JOBS, PROFILES, group
from wzapp.planner.files import open_a_scenario, save_the_scenario, units_switch
from wzapp.planner.typical_jobs import start_from
from wzapp.planner.widgets import Form, tell
from wzsim.scenario.units import NUMBER

TAB = "tab"  # the key under which the page keeps the name of its open tab
TRAFFIC = PROFILES[0]


def question(form: Form) -> None:
    draft = form.draft
    _typical_job(form)
    road = []
    if not draft.two_lane or "mainline.lanes" in draft.values:
        lanes = replace(FIELDS["mainline.lanes"], label="Lanes each way", required=draft.needs_lanes)
        road.append(replace(lanes, blank="Each segment's") if draft.has_segments else lanes)
    if draft.forms[TRAFFIC] == "aadt":
        aadt = group("aadt", profile=TRAFFIC)[0]
        road.append(replace(aadt, label="AADT, two-way", measure=NUMBER))
    form.grid(road, 2)
    _count(form)
    work, start, allowed = group("work")
    form.grid([start] if draft.rows["stages"] else [work, start], 1)
    form.grid([allowed, replace(FIELDS["limits.max_queue"], label="Queue limit")], 2)
    form.show(FIELDS["limits.windows"])
    with st.container(horizontal=True, gap="xsmall"):
        open_a_scenario(form)
        save_the_scenario(form)
        units_switch(form)
    if form.notice:
        tell(*form.notice)
    if draft.assumed:
        st.caption("Tinted fields are assumed. Check them.")


def _typical_job(form: Form) -> None:
    key = form.key("typical job")
    chosen = st.session_state[key] = form.draft.typical_job or ""
    about = JOBS[chosen]["about"] if chosen in JOBS else ""
    titles = {name: job["title"] for name, job in JOBS.items()}
    if chosen not in titles:
        titles = {chosen: form.draft.values.get("name", "As in the file")} | titles
    st.selectbox(
        "Road and job",
        list(titles),
        format_func=titles.get,
        key=key,
        help=f"{about} Choosing one fills in the road, the work zone, the crews, the rules and the prices. "
        "The traffic, lanes, work, dates and hours that you have given stay.",
        on_change=form.redrawn,
        args=(lambda: start_from(form.draft, st.session_state[key]),),
    )


def _count(form: Form) -> None:
    """An uploaded count opens the tab that shows what was read, and asks any question about it."""
    key, way = form.key("first count"), form.draft.forms[TRAFFIC]

    def take() -> None:
        if file := st.session_state[key]:
            form.draft.forms[TRAFFIC] = "count"
            form.draft.set_count(TRAFFIC, Upload(file.name, file.getvalue()))
            form.edition += 1
            st.session_state[TAB] = "Traffic"

    label = "Or upload a count" if way == "aadt" else "The hourly flows are under “Traffic”"
    with st.popover(label, type="tertiary", key=form.key("count")), st.container(key="count"):
        st.file_uploader("A count, as it came from the counter", key=key, on_change=take)

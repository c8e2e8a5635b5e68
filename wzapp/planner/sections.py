"""The tabs of the form, which hold all that the question beside the answer does not."""

from functools import partial

import streamlit as st

from wzapp.other_roads import QUESTION
from wzapp.planner.corridor import corridor
from wzapp.planner.detours import detours
from wzapp.planner.fields import group, unplaced
from wzapp.planner.patience import other_roads
from wzapp.planner.prices import priced_fields
from wzapp.planner.traffic import traffic
from wzapp.planner.two_lane import control_fields, opposing_traffic
from wzapp.planner.weather import weather
from wzapp.planner.widgets import Form, tell
from wzapp.view import value_text
from wzsim.scenario.keys.project import MAX_STAGES
from wzsim.scenario.keys.work_zone import MAX_CREWS

LOCATION = "Road name, map and time zone, for the contractor's sheet, the calendar and the feed"


def _road(form: Form) -> None:
    # A two-lane road needs no capacity, but one that is given is checked, and so shown.
    own = [field for field in group("multilane") if not form.draft.two_lane or field.key in form.draft.values]
    with st.container():
        form.grid([*group("road"), *own, *control_fields(form.draft)])
    with st.container():
        corridor(form)
    detours(form)
    with form.expander(QUESTION, group("patience")):
        other_roads(form)
    form.more("How the queue's length is measured", group("spacing"))


def _traffic(form: Form) -> None:
    main = "the main direction" if form.draft.has_two_roadways else "the direction of the closure"
    traffic(form, "mainline.traffic", f"Traffic in {main}")
    with st.container():
        opposing_traffic(form)
    form.more("How days vary", group("variation"), across=2)
    form.more("What is not known of this site", group("uncertainty"), across=2)


def _work(form: Form) -> None:
    form.grid(group("title"), 1)
    with st.container():
        weather(form)
    _stages(form)
    form.more("Where the work lies, and jobs of fixed length such as a bridge deck", group("place"))
    form.more(LOCATION, group("location"))
    form.more("Planning again, with part of the work done", group("again"))
    if others := unplaced(form.draft.rows):
        form.more("Other settings", others)
    if kept := form.draft.without_field():
        listed = "; ".join(f"{key} = {value_text(value)}" for key, value in kept.items())
        tell("note", f"These settings of the scenario file have no field here, and are kept: {listed}.")


def _closure(form: Form) -> None:
    draft = form.draft
    fields = group("closure")
    fields += [field for field in group("kind") if not draft.two_lane or field.key in draft.values]
    with st.container():
        form.grid([*fields, *group("crossover") * draft.has_crossover])
    drop = [field for field in group("drop") if not form.draft.two_lane or form.draft.values.get(field.key)]
    form.more("Lanes left open, and the estimate of capacity", [*group("estimate"), *drop])


def _stages(form: Form) -> None:
    draft = form.draft
    count = draft.rows["stages"]
    with form.expander("Stages, and work in both directions", (), is_open=bool(count)):
        st.caption("Stages are done in order, and no closure works in two. Together they are the whole job.")
        with st.container():
            for row in range(1, count + 1):
                with st.container(border=True):
                    _row(form, "stages", "stage", row)
                    form.grid(group("stage_place", row=row))
            form.show_error("stages")
        st.button("Add a stage", on_click=draft.add_stage, disabled=count >= MAX_STAGES)


def _crews(form: Form) -> None:
    st.caption("Give one crew for each way of doing the work. The search chooses one for each closure.")
    count = form.draft.rows["crews"]
    with st.container():
        for row in range(1, count + 1):
            with st.container(border=True):
                _row(form, "crews", "crew", row, least=1)
                title = "This crew's own kind of closure, width and setup"
                form.more(title, group("own_closure", row=row), str(row))
        form.show_error("crews")
    st.button("Add a crew", on_click=_add, args=(form, "crews"), disabled=count >= MAX_CREWS)


def _rules(form: Form) -> None:
    form.grid(group("rules"))
    form.more("Holidays and other dates with no closure", group("calendar"), across=2)
    form.more("Reliability and other limits", group("limits"))
    form.more("What the search makes least", group("search"), across=2)


def _costs(form: Form) -> None:
    form.grid(priced_fields(form.draft, "costs"))
    form.more("Idle crews, night work and incentives", group("agency"))
    rows = range(1, form.draft.rows["costs.lane_rental"] + 1)
    with form.expander("Lane rental", [field for row in rows for field in group("rental", row=row)]):
        for row in rows:
            _row(form, "costs.lane_rental", "rental", row)
        st.button("Add a fee", on_click=_add, args=(form, "costs.lane_rental"))
    form.more("Vehicle operation, crashes and fuel", priced_fields(form.draft, "users"))


def _row(form: Form, name: str, fields: str, row: int, least: int = 0) -> None:
    can_go = form.draft.rows[name] > least
    form.row(group(fields, row=row), partial(form.draft.remove_row, name, row) if can_go else None)


def _add(form: Form, name: str) -> None:
    form.draft.rows[name] += 1


SECTIONS = {
    "Traffic": _traffic,
    "Road": _road,
    "Work": _work,
    "Work zone": _closure,
    "Crews": _crews,
    "Rules": _rules,
    "Costs": _costs,
}

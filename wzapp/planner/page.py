"""The planner's page: the question on the left, its answer on the right, and the rest in tabs."""

import streamlit as st

from wzapp.documents import TEMPLATES
from wzapp.planner import answer
from wzapp.planner.checks import check
from wzapp.planner.closures import own_closures
from wzapp.planner.outcome import Answers
from wzapp.planner.question import TAB, question
from wzapp.planner.sections import SECTIONS
from wzapp.planner.typical_jobs import opening_draft
from wzapp.planner.widgets import STYLE, Form, tell
from wzapp.planner.wording import name_of

PLAN, CLOSURES, DETAILS = "Plan", "Closures", "Details"


def start_page() -> Form:
    """The form, which the other pages share."""
    set_style("wzsim planner")
    if "planner" not in st.session_state:
        st.session_state["planner"] = Form(opening_draft())
    form: Form = st.session_state["planner"]
    form.take_typed()
    return form


def set_style(title: str) -> None:
    st.set_page_config(title, layout="wide")
    shared = (TEMPLATES.get_template(name).render() for name in ("blocks.css", "stacked.css", "calendar.css"))
    st.html(f"<style>{''.join(shared)}{STYLE}</style>")


def main(first_tab: str = PLAN) -> None:
    """An outdated answer is drawn, and marked so, before the next is sought."""
    form = start_page()
    form.checked, form.places = check(form.draft), set()
    answers: Answers = st.session_state.setdefault("answers", Answers())
    top = st.container(key="top", gap="xsmall")
    has_new_fields = form.key("units") not in st.session_state  # which a second run at once could blank
    if has_new_fields and form.checked.scenario and not answers.are_for(form.checked.scenario):
        with top, st.spinner("Finding the schedule.", show_time=True):
            answers.update(form.checked.scenario, form.checked.warnings)
    left, right = st.columns([1, 2.7], gap="medium")
    with left.container(key="question", gap="xsmall"):
        question(form)
    names = [PLAN, CLOSURES, DETAILS, *SECTIONS]
    tabs = dict(zip(names, right.tabs(names, default=first_tab, key=TAB, on_change="rerun"), strict=True))
    found_in = dict.fromkeys(form.places, "")
    for name, section in SECTIONS.items():
        with tabs[name]:
            section(form)
        found_in = dict.fromkeys(form.places, f", under “{name}”") | found_in
    with tabs[CLOSURES]:
        own_closures(answers)
    is_current = answers.are_for(form.checked.scenario)
    if outcome := answers.shown:
        with top, answer.marked("headline", is_current):
            answer.headline(outcome)
        with tabs[PLAN], answer.marked("answer", is_current):
            answer.at_a_glance(outcome, form, is_current)
        with tabs[CLOSURES], answer.marked("verdict", is_current):
            answer.remarks(outcome)
        if tabs[DETAILS].open:
            with tabs[DETAILS], answer.marked("details", is_current):
                answer.details(outcome)
    with top.container(key="status", horizontal=True, vertical_alignment="center"):
        if not is_current:
            _bring_up_to_date(form, answers, found_in)


def _bring_up_to_date(form: Form, answers: Answers, found_in: dict[str, str]) -> None:
    """Search at once, unless the form has errors or the last search was a long one."""
    outdated = "This answer is out of date. " if answers.shown else ""
    if not (scenario := form.checked.scenario):
        key, error = next(iter(form.checked.errors.items()))
        tell("error", f"{outdated}Mend “{name_of(key)}”{found_in.get(key, '')}. {error}")
        return
    if answers.waits_to_be_asked(scenario) and not st.button("Find the schedule", type="primary"):
        tell("warning", f"{outdated}The search takes a while, so make all your changes first.")
        return
    with st.spinner(f"{outdated}Finding the schedule.", show_time=True):
        answers.update(scenario, form.checked.warnings)
    st.rerun()

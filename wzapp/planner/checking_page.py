"""The page that checks a given schedule, such as a contractor's, against the job that is in the form."""

from dataclasses import dataclass, field

import streamlit as st

from wzapp.planner.answer import show_outcome
from wzapp.planner.checks import check
from wzapp.planner.outcome import Outcome, check_schedule
from wzapp.planner.page import name_of, open_a_scenario, start_page
from wzapp.planner.typical_jobs import still_assumed
from wzapp.planner.widgets import tell

KEPT = "uploaded schedule"


@dataclass
class _Uploaded:
    """It outlasts a visit to another page, which empties the box that it came from."""

    name: str
    content: bytes = field(repr=False)
    outcome: Outcome | None = None


def main() -> None:
    form = start_page()
    st.header("Check a schedule", anchor=False)
    st.write(
        "Upload a schedule, such as a contractor's, to see whether it keeps the rules of the job on the page "
        "“Planner”, and what it costs. Nothing leaves this computer."
    )
    open_a_scenario(form)
    if form.notice:
        tell(*form.notice)
    uploaded = _upload()
    checked = check(form.draft)
    if checked.scenario is None:
        lacking = "; ".join(map(name_of, checked.errors))
        tell("note", f"First describe the job on the page “Planner”. Fill in or mend: {lacking}.")
        return
    if uploaded is None:
        return
    if uploaded.outcome is None or uploaded.outcome.scenario != checked.scenario:
        warnings = [*checked.warnings, *still_assumed(form.draft)]
        with st.spinner("Checking."):
            uploaded.outcome = check_schedule(checked.scenario, uploaded.name, uploaded.content, warnings)
    with st.container(key="answer"):
        show_outcome(uploaded.outcome, checked.variation)


def _upload() -> _Uploaded | None:
    def take() -> None:
        file = st.session_state["schedule file"]
        st.session_state[KEPT] = file and _Uploaded(name=file.name, content=file.getvalue())

    with st.container(key="schedule upload"):
        file = st.file_uploader(
            "Schedule: CSV, a workbook, JSON that wzsim saved, a calendar or a WZDx feed",
            key="schedule file",
            help="A table needs a row for each closure, with its start and its end, and its crew if the job "
            "has several.",
            on_change=take,
        )
        uploaded: _Uploaded | None = st.session_state.get(KEPT)
        if uploaded and not file:
            tell("note", f"The schedule is {uploaded.name}, which you uploaded earlier.")
    return uploaded

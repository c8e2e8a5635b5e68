"""The closures as a table to edit, and the other ways to give a schedule of one's own."""

import pandas as pd
import streamlit as st

from wzapp.planner.counted import Upload
from wzapp.planner.outcome import Answers
from wzapp.view import day_with_year
from wzsim.results import Evaluation
from wzsim.support.files import csv_text

NUMBER, COLUMNS = "No.", ["Start", "End", "Crew"]


def own_closures(answers: Answers) -> None:
    """Whatever is typed, pasted or uploaded here becomes the schedule that `answers` prices."""
    pasted, uploaded = (f"{name} schedule@{answers.edition}" for name in ("pasted", "uploaded"))

    def take_pasted() -> None:
        if text := st.session_state[pasted].strip():
            answers.take(Upload("The pasted schedule", text.encode()))

    def take_uploaded() -> None:
        if file := st.session_state[uploaded]:
            answers.take(Upload(file.name, file.getvalue()))

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        with st.popover("Paste a schedule", key=f"paste@{answers.edition}"):
            label = "A line for each closure, with its start and end"
            example = "2027-06-07 21:00, 2027-06-08 05:00"
            st.text_area(label, key=pasted, placeholder=example, on_change=take_pasted, width=420)
            st.button("Check it")  # leaving the box is what sends it
        with st.popover("Upload one", key=f"upload@{answers.edition}"), st.container(key="schedule upload"):
            label = "CSV, a workbook, JSON that wzsim saved, a calendar or a WZDx feed"
            st.file_uploader(label, key=uploaded, on_change=take_uploaded)
        st.button("Back to the best plan", on_click=answers.take, args=(None,), disabled=not answers.own)
        st.caption("Change a cell to see the price.")
    with st.container(key="closure table"):
        _table(answers)


def _table(answers: Answers) -> None:
    """Streamlit tells each edit as a change to the rows that the table had when it was first drawn."""
    key = f"closures@{answers.edition}"
    if key not in st.session_state:
        st.session_state["first closures"] = _rows(answers.shown.result if answers.shown else None)
    first = st.session_state["first closures"]
    height = min(35 * (len(first) + 2) + 3, 388)
    edited = st.data_editor(
        first, key=key, height=height, num_rows="dynamic", hide_index=True, disabled=[NUMBER], placeholder=""
    )
    if edited.equals(first) and not answers.is_edited:
        return
    rows = edited[COLUMNS].dropna(how="all").fillna("").to_numpy().tolist()
    text = csv_text(COLUMNS, rows).partition("\n")[2]  # with no heading, a row's number is its closure's
    answers.own, answers.is_edited = Upload("The table", text.encode()), True
    if answers.shown and answers.shown.result and answers.are_for(answers.shown.scenario):
        numbered = _rows(answers.shown.result)[[NUMBER, "Start"]]
        if not numbered.equals(edited[[NUMBER, "Start"]]):  # so that each number is the verdict's
            answers.take(answers.own)
            st.rerun()


def _rows(result: Evaluation | None) -> pd.DataFrame:
    """A row for each whole closure, however many segments it passes through."""
    rows: list[list[str]] = []
    for part in result.closures if result else ():
        assert result
        start, end = (" ".join(day_with_year(result.scenario.clock, time)) for time in (part.start, part.end))
        if part.carries_on:
            start = rows.pop()[1]
        rows.append([str(len(rows) + 1), start, end, part.crew])
    return pd.DataFrame(rows, columns=[NUMBER, *COLUMNS], dtype="string")

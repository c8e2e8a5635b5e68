"""What follows a student from lesson to lesson: their units, their seed and their answer sheet."""

from typing import Any

import streamlit as st

import wzsim
from wzapp.classroom.display import say
from wzapp.classroom.export import AnswerSheet
from wzapp.classroom.lessons.systems import METRIC, SYSTEMS, System, system_named


def _read_units() -> None:
    """Left to itself, Streamlit drops units that it does not know from the address, and says nothing."""
    asked = st.query_params.get("units")
    if not asked or asked in SYSTEMS or "units" in st.session_state:
        return
    try:
        name = system_named(asked).name
    except wzsim.InputError as error:
        say([f"{error} Mend the address, or choose the units in the sidebar."], "address")
        return
    st.query_params["units"] = name  # "us" for "US"
    st.session_state["units"] = name
    st.rerun()


def controls() -> None:
    """The units and the seed. Each is bound to the address, and Streamlit carries it from page to page."""
    _read_units()
    bound: dict[str, Any] = {"bind": "query-params", "persist_state": "session"}
    captions = [f"{system.lengths}, {system.speed}" for system in SYSTEMS.values()]
    st.sidebar.radio("Units", list(SYSTEMS), captions=captions, horizontal=True, key="units", **bound)
    example = "Such as your student ID"
    st.sidebar.text_input("Seed for your own numbers", placeholder=example, key="seed", **bound)


def system() -> System:
    return SYSTEMS[st.session_state.get("units", METRIC.name)]


def seed() -> str:
    return str(st.session_state.get("seed", "")).strip()


def answer_sheet() -> AnswerSheet:
    sheet: AnswerSheet = st.session_state.setdefault("answer sheet", AnswerSheet())
    return sheet


def offer_answers() -> None:
    sheet = answer_sheet()
    st.sidebar.download_button(
        f"Download my answers ({len(sheet)})",
        sheet.csv().encode("utf-8-sig"),
        "answers.csv",
        "text/csv",
        key="download answers",
        help="Your first predictions in every lesson. Reloading the page forgets them.",
        on_click="ignore",
        disabled=not sheet,
    )

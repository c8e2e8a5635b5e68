"""The question whether drivers have other roads, whose answer fills in their patience."""

import streamlit as st

from wzapp.other_roads import ANSWERS, CAN_HALVE, QUESTION
from wzapp.planner.fields import group
from wzapp.planner.widgets import Form, tell
from wzapp.planner.wording import USE_STANDARD

FORECASTS_ANSWER = "uncertainty.other_roads"


def other_roads(form: Form) -> None:
    draft = form.draft
    fields = group("patience")
    given = tuple(draft.values.get(field.key) for field in fields)
    if draft.two_lane:  # patience is refused there, so any that is given is shown, with its error
        form.grid(fields * (given != (None, None)))
        _offer_standard(form, "whose only traffic control is a flagger")
        return
    key = form.key("other roads")
    patiences = {name: answer.patience or (None, None) for name, answer in ANSWERS.items()}
    fitting = [name for name, patience in patiences.items() if patience == given]
    if given == (None, None):  # which two answers give, so the forecast's key tells them apart
        fitting = [name for name in fitting if name == draft.values.get(FORECASTS_ANSWER, "unknown")]
    st.session_state[key] = next(iter(fitting), None)

    def fill_in() -> None:
        answer = st.session_state[key]
        draft.put(FORECASTS_ANSWER, "none" if answer == "none" else None)
        for field, minutes in zip(fields, patiences[answer], strict=True):
            draft.put(field.key, None if minutes is None else float(minutes))

    st.radio(
        QUESTION,
        list(ANSWERS),
        None,
        format_func=lambda name: ANSWERS[name].label,
        captions=[answer.evidence for answer in ANSWERS.values()],
        key=key,
        on_change=fill_in,
    )
    if fitting == ["many"]:
        tell("warning", CAN_HALVE)
    form.grid(fields)
    _offer_standard(form, "with no patience or capacity drop")


def _offer_standard(form: Form, lacking: str) -> None:
    draft = form.draft
    if draft.values.get("conventions") == "tang-2008":
        tell("note", f"This scenario follows Tang's conventions of 2008, {lacking}.")
        st.button(USE_STANDARD, on_click=draft.put, args=("conventions", None))

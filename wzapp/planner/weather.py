"""The form's one question about weather, and the fields behind it."""

import streamlit as st

from wzapp.planner.fields import group
from wzapp.planner.widgets import Form, tell

QUESTION = "How many days in ten are lost to weather?"
ANSWERS = range(6)


def weather(form: Form) -> None:
    """An answer fills in the share of days lost. A share that is none of the answers leaves it open."""
    draft, key = form.draft, form.key("days in ten")
    fields = group("weather")
    notes = draft.values.get("weather.source.notes")
    typed = fields[0].shown(draft.values.get("weather.lost_share", 0))
    st.session_state[key] = next((days for days in ANSWERS if typed == str(days * 10)), None)

    def fill_in() -> None:
        days = st.session_state[key]
        if notes or not days:
            draft.drop("weather")
        draft.put("weather.lost_share", days / 10 or None)

    st.radio(
        QUESTION,
        ANSWERS,
        None,
        format_func=lambda days: str(days or "None"),
        help="With an answer, the result gives the chance of finishing on time.",
        horizontal=True,
        key=key,
        on_change=fill_in,
    )
    if notes:
        tell("note", " ".join([*notes, "An answer above takes the record's place."]))
        fields = [field for field in fields if not field.key.startswith("weather.")]
    form.more("Weather by month, and the chance of finishing on time", fields)

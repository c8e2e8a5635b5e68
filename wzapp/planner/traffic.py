"""The part of the form that takes one profile of traffic: a count, an AADT or hourly flows."""

import streamlit as st

from wzapp import figures
from wzapp.classroom.display import draw
from wzapp.planner.checks import is_question
from wzapp.planner.counted import Reading, Upload, choices
from wzapp.planner.draft import COMMUTER_DAY
from wzapp.planner.fields import FIELDS, group
from wzapp.planner.widgets import Form, say, tell
from wzapp.planner.wording import in_form_words
from wzapp.summaries.counts import describe
from wzapp.view import Grid
from wzsim.readers.counts.questions import Question
from wzsim.scenario.keys.traffic import CountSource

FORMS = {"none": "None", "count": "Upload a count", "aadt": "Type an AADT", "flows": "Type hourly flows"}
ASKED = {
    "column": "Which column holds the traffic that meets the closure? Choose several to add lanes together.",
    "where": "Which rows hold the traffic that meets the closure? Add them up only if all run one way.",
    "sheet": "Which sheet holds the count?",
    "date_order": "In which order are the dates written?",
}


def traffic(form: Form, profile: str, title: str) -> None:
    draft, key = form.draft, form.key(profile)
    offered = [way for way in FORMS if way != "none" or profile.startswith("detour")]
    st.session_state.setdefault(key, draft.forms[profile])
    st.radio(
        title,
        offered,
        format_func=FORMS.get,
        horizontal=True,
        help="A count of your own road gives the best answer. An AADT is spread over a typical week.",
        key=key,
        on_change=lambda: draft.forms.update({profile: st.session_state[key]}),
    )
    growth = group("growth", profile=profile)
    with st.container(key=f"field {profile}"):
        if draft.forms[profile] == "count":
            _count(form, profile)
        elif draft.forms[profile] == "aadt":
            form.grid([*group("aadt", profile=profile), *growth])
            with st.container():
                _hourly_shares(form, profile)
        elif draft.forms[profile] == "flows":
            form.grid(group("flows", profile=profile), 1)
            form.grid(growth)
        if draft.forms[profile] != "count":
            form.show_error(profile)


def _hourly_shares(form: Form, profile: str) -> None:
    if f"{profile}.shape" not in form.draft.values:
        form.grid(group("shares", profile=profile), 1)
        if tuple(form.draft.values.get(f"{profile}.percent", ())) == COMMUTER_DAY:
            tell("note", "These are an illustrative commuter road's, for every day. Give your agency's.")


def _count(form: Form, profile: str) -> None:
    draft, key = form.draft, form.key(f"{profile} file")
    upload, saved = draft.uploads.get(profile), draft.saved_counts.get(profile)

    def take() -> None:
        if file := st.session_state[key]:
            draft.set_count(profile, Upload(file.name, file.getvalue()))

    if not upload and not saved:
        label = "Count file, as it came from the counter: CSV, text or a workbook"
        st.file_uploader(label, key=key, on_change=take)
        form.show_error(profile)
        return
    reading = form.checked.readings.get(profile, Reading())
    source = (saved or reading.table).get("source")
    if upload:
        asked = [*upload.answers, (reading.fault, None)] if is_question(reading) else list(upload.answers)
        for number, (question, choice) in enumerate(asked):
            assert isinstance(question, Question)
            _ask(form.key(f"{profile} question {number}"), upload, number, question, choice)
    form.show_error(profile)
    if source:
        first, *notes = CountSource(**source).sentences()
        if saved:
            first += " It came with the scenario file; to change how it is read, upload it again."
        tell("note", first)
        for note in notes:
            tell("warning", in_form_words(note))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(width=270):
            form.show(*group("growth", profile=profile))
        st.button(
            "Use another count", key=f"{profile} remove", on_click=draft.set_count, args=(profile, None)
        )
    if upload:
        _details(form, profile, reading)


def _ask(key: str, upload: Upload, number: int, question: Question, choice: object) -> None:
    tell("note", question.reason)
    key += f" {question.option} {hash((question.field, question.choices))}"
    several = question.option == "column"
    st.session_state[key] = choice or ([] if several else None)
    words = FIELDS["traffic.reading.date_order"].choices if question.option == "date_order" else {}
    (st.multiselect if several else st.selectbox)(
        ASKED.get(question.option, "Which is meant?"),
        choices(question),
        format_func=lambda option: words.get(option, option),
        key=key,
        on_change=lambda: upload.answer(number, question, st.session_state[key]),
        **({} if several else {"index": None}),
    )


def _details(form: Form, profile: str, reading: Reading) -> None:
    gaps, options = group("gaps", profile=profile), group("reading", profile=profile)
    with st.container():
        if counts := reading.counts:
            with st.expander("What was read, hour by hour"):
                draw(figures.week(counts), f"{profile} week")
                blocks = list(describe(counts))
                table = next(index for index, block in enumerate(blocks) if isinstance(block, Grid))
                say(block for block in blocks[: table + 1] if block not in counts.notes)
    form.more("Flows for hours that were not counted", gaps, profile, 3)
    is_unread = bool(reading.fault) and not is_question(reading)
    with form.expander("How the file is read", options, profile, is_open=is_unread):
        form.grid(options)

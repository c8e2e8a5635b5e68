"""The page on which a permit office uploads its rules, its inventory and a week's requests."""

from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from optimizer.studies.permits import Permits, permits
from wzapp.documents.permit_files import approved_feed, permits_workbook
from wzapp.documents.report import report
from wzapp.planner.checks import noting_warnings
from wzapp.planner.counted import Upload
from wzapp.planner.fields import FIELDS
from wzapp.planner.page import start_page
from wzapp.planner.widgets import download, say, tell
from wzapp.planner.wording import capitalised, in_form_words, reworded
from wzapp.summaries.cautions import with_warnings
from wzapp.summaries.glance import apart
from wzapp.summaries.permits import describe, in_full
from wzsim.support.errors import InputError
from wzsim.support.messages import Message

FILES = {
    "rules": "Rules: a scenario file with your limits",
    "inventory": "Inventory: CSV or a workbook",
    "requests": "Requests: CSV, a workbook or a WZDx feed",
}


@dataclass
class _Desk:
    """The uploads and their answers, which outlast a visit to another page."""

    uploads: dict[str, Upload] = field(default_factory=dict)
    settings: dict[str, str] = field(default_factory=dict)
    result: Permits | None = None
    warnings: list[str] = field(default_factory=list)


def main() -> None:
    start_page()
    st.subheader("Answer permit requests", anchor=False)
    desk: _Desk = st.session_state.setdefault("permit desk", _Desk())
    answer = st.container(key="answer")
    _ask(desk)
    with answer:
        if len(desk.uploads) < len(FILES):
            st.write("Upload these three files, and each request is approved, moved or denied, with reasons.")
            return
        try:
            with st.spinner("Checking the requests."):
                desk.result = desk.result or _answer(desk)
            _show(desk.result, desk.warnings)
        except InputError as error:
            tell("error", in_form_words(error))


def _ask(desk: _Desk) -> None:
    def take(name: str) -> None:
        desk.result = None
        desk.uploads.pop(name, None)
        if file := st.session_state[f"permit {name}"]:
            desk.uploads[name] = Upload(file.name, file.getvalue())

    for column, (name, label) in zip(st.columns(len(FILES)), FILES.items(), strict=True):
        with column:
            file = st.file_uploader(label, key=f"permit {name}", on_change=take, args=(name,))
            if name in desk.uploads and not file:
                tell("note", f"This is {desk.uploads[name].name}, which you uploaded earlier.")
    settings, for_feeds = {}, st.expander("For a WZDx feed, where the rules do not say")
    for wanted in (FIELDS["project.timezone"], FIELDS["location.agency"]):
        was = desk.settings.get(wanted.key, "")
        if typed := for_feeds.text_input(wanted.label, was, key=wanted.key, placeholder=wanted.blank).strip():
            settings[wanted.key] = typed
    if settings != desk.settings:
        desk.settings, desk.result = settings, None


def _answer(desk: _Desk) -> Permits:
    desk.warnings = []
    with ExitStack() as files, noting_warnings(desk.warnings):
        paths = {name: files.enter_context(desk.uploads[name].on_disk()) for name in FILES}
        try:
            return permits(paths["rules"], paths["inventory"], paths["requests"], desk.settings, workers=1)
        except InputError as error:
            message = Message(error)
            for name, path in paths.items():
                message = message.renamed(path, desk.uploads[name].name)
            raise InputError(message) from None


def _show(result: Permits, warnings: list[str]) -> None:
    blocks = with_warnings(describe(result), warnings)
    say(map(reworded, apart(blocks)[0]))
    try:
        feed, feed_needs = approved_feed(result), ""
    except InputError as error:
        feed, feed_needs = "", str(in_form_words(error))
    with st.container(horizontal=True):
        download("Workbook", partial(permits_workbook, result), "permits.xlsx", type="primary")
        download("Report", partial(report, result, result.rules.name, blocks), "permits.html", "text/html")
        download("WZDx feed", feed, "approved.geojson", "application/geo+json", disabled=not feed)
    if feed_needs:
        tell("note", capitalised(feed_needs))
    with st.expander("The details of every request"):
        say(map(reworded, with_warnings(in_full(result), warnings)))

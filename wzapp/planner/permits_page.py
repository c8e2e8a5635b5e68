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
from wzapp.planner.page import start_page
from wzapp.planner.widgets import say, tell
from wzapp.planner.wording import in_form_words, reworded
from wzapp.summaries.cautions import with_warnings
from wzapp.summaries.permits import headline, in_full
from wzapp.view import Headline
from wzsim.support.errors import InputError
from wzsim.support.messages import Message

FILES = {
    "rules": "Rules: a scenario file with your limits",
    "inventory": "Inventory: CSV or a workbook",
    "requests": "Requests: CSV, a workbook or a WZDx feed",
}
FOR_FEEDS = {
    "project.timezone": ("Time zone", "e.g. America/Denver"),
    "location.agency": ("Agency", "e.g. State DOT"),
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
    st.header("Answer permit requests", anchor=False)
    st.write(
        "Each request is approved, moved to the nearest hours that keep your limits, or denied, with reasons "
        "that you can send to the applicant. Nothing leaves this computer."
    )
    desk: _Desk = st.session_state.setdefault("permit desk", _Desk())
    _ask(desk)
    if lacking := [name for name in FILES if name not in desk.uploads]:
        tell("note", f"The answers appear once you upload the {' and the '.join(lacking)}.")
        return
    try:
        if desk.result is None:
            with st.spinner("Checking the requests."):
                desk.result = _answer(desk)
    except InputError as error:
        tell("error", in_form_words(error))
    else:
        with st.container(key="answer"):
            _show(desk.result, desk.warnings)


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
    settings = {}
    for column, (key, (label, example)) in zip(st.columns(len(FILES)), FOR_FEEDS.items(), strict=False):
        st.session_state.setdefault(f"permit {key}", desk.settings.get(key, ""))
        hint = "Only a WZDx feed needs it. Left blank, it is that of the rules."
        if typed := column.text_input(label, placeholder=example, help=hint, key=f"permit {key}").strip():
            settings[key] = typed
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
    lead = with_warnings([Headline(headline(result))], warnings)
    say(lead)
    try:
        feed, feed_needs = approved_feed(result), ""
    except InputError as error:
        feed, feed_needs = "", str(in_form_words(error))
    with st.container(horizontal=True):
        download = partial(st.download_button, on_click="ignore")
        download("Download the workbook", partial(permits_workbook, result), "permits.xlsx", type="primary")
        whole_report = partial(report, result, result.rules.name, lead)
        download("Download the report", whole_report, "permits.html", "text/html")
        download("Download the feed", feed, "approved.geojson", "application/geo+json", disabled=not feed)
    if feed_needs:
        tell("note", feed_needs[:1].upper() + feed_needs[1:])
    say(map(reworded, in_full(result)))

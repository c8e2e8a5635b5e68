"""A schedule on the page, with the files in which it is handed over."""

from collections.abc import Callable
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from wzapp.documents.contractor_sheet import contractor_sheet
from wzapp.documents.report import report
from wzapp.planner.outcome import Outcome
from wzapp.planner.widgets import say, tell
from wzapp.planner.wording import in_form_words
from wzapp.view import Block, Headline, Section
from wzsim.export.calendar import check_calendar, plan_calendar
from wzsim.export.feed import check_feed, plan_feed
from wzsim.export.schedule_workbook import schedule_workbook
from wzsim.results import Evaluation
from wzsim.scenario.checked import Scenario
from wzsim.support.errors import InputError
from wzsim.support.files import json_text


def show_outcome(outcome: Outcome, variation: str) -> None:
    blocks = outcome.blocks
    cut = next((index for index, block in enumerate(blocks) if isinstance(block, Section)), len(blocks))
    lead = 0
    if outcome.picture:  # it stands under the last headline, so that a verdict keeps its reasons
        headlines = (end for end, block in enumerate(blocks[:cut], start=1) if isinstance(block, Headline))
        lead = max(headlines, default=0)
        say(blocks[:lead])
        _draw(outcome.picture, "job picture")
    say(blocks[lead:cut])
    if outcome.result is None:
        return
    tell("note", variation)
    _downloads(outcome.result, blocks)
    say(blocks[cut:])
    for index, figure in enumerate(outcome.figures):
        _draw(figure, f"plan figure {index}")


def _draw(figure: go.Figure, key: str) -> None:
    st.plotly_chart(figure, theme=None, key=key, config={"displayModeBar": False})
    say([figure.layout.meta["caption"]])


def lacking(check: Callable[[Scenario], None], scenario: Scenario) -> str:
    """What the form still needs for a calendar or a feed, if anything."""
    try:
        check(scenario)
    except InputError as error:
        return in_form_words(error)
    return ""


def _downloads(result: Evaluation, blocks: list[Block]) -> None:
    """Each file is made at the click."""
    download = partial(st.download_button, on_click="ignore")
    sheet = partial(contractor_sheet, result)
    workbook = partial(schedule_workbook, result)
    whole_report = partial(report, result, result.scenario.name, blocks)
    calendar = partial(plan_calendar, result)
    for_calendar = lacking(check_calendar, result.scenario)
    for_feed = lacking(check_feed, result.scenario)

    def feed() -> str:
        return json_text(plan_feed(result))

    with st.container(horizontal=True):
        download("Download the contractor's sheet", sheet, "contractor.html", "text/html", type="primary")
        download("Download the workbook", workbook, "closures.xlsx")
        download("Download the report", whole_report, "report.html", "text/html")
        download("Download the calendar", calendar, "plan.ics", "text/calendar", disabled=bool(for_calendar))
        download("Download the feed", feed, "plan.geojson", "application/geo+json", disabled=bool(for_feed))
    for needs in filter(None, (for_calendar, for_feed)):
        tell("note", f"{needs[:1].upper()}{needs[1:]}")

"""A schedule on the page, with the files in which it is handed over."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from wzapp.classroom.display import draw
from wzapp.documents import TEMPLATES
from wzapp.documents.closure_calendar import closure_calendar
from wzapp.documents.contractor_sheet import contractor_sheet
from wzapp.documents.report import report
from wzapp.figures.corridor import job_picture
from wzapp.figures.selection import in_brief
from wzapp.figures.studies import chance_of_finishing
from wzapp.planner.checks import check
from wzapp.planner.outcome import Outcome
from wzapp.planner.widgets import Form, download, say
from wzapp.planner.wording import capitalised, in_form_words
from wzapp.summaries.finish import finish_of
from wzapp.summaries.glance import apart
from wzapp.view import Fact, Headline
from wzsim.export.calendar import check_calendar, plan_calendar
from wzsim.export.feed import check_feed, plan_feed
from wzsim.export.schedule_workbook import schedule_workbook
from wzsim.results import Evaluation
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import is_corridor
from wzsim.support.errors import InputError
from wzsim.support.files import json_text


def marked(name: str, is_current: bool) -> Any:
    """A container for a part of the answer, which the page's style greys while it is out of date."""
    container = st.container(key=name, gap="xsmall")
    container.html(f'<span class="{"current" if is_current else "outdated"}"></span>')
    return container


def headline(outcome: Outcome) -> None:
    lead, _ = apart(outcome.blocks)
    sentences = [block.text for block in lead if isinstance(block, Headline)]
    say([Headline(" ".join(filter(None, [*sentences, outcome.against_best])))])


def at_a_glance(outcome: Outcome, form: Form, is_current: bool) -> None:
    """When the lane is closed, what that costs, what could go wrong, and the files."""
    lead, _ = apart(outcome.blocks)
    if outcome.result:
        calendar = closure_calendar(outcome.result)
        drawn = TEMPLATES.get_template("calendar.html").render(calendar=calendar)
        st.html(f'<div style="--rows: {len(calendar.rows)}">{drawn}</div>')
        with st.container(key="facts"):
            say(block for block in lead if isinstance(block, Fact))
        _downloads(outcome, outcome.result, form, is_current)
    remarks(outcome)


def remarks(outcome: Outcome) -> None:
    """Why there is no schedule, or the rules that it breaks and the things to check."""
    say(block for block in apart(outcome.blocks)[0] if isinstance(block, str))


def figures_of(result: Evaluation) -> Iterator[go.Figure]:
    if is_corridor(result.scenario):
        yield job_picture(result)
    yield from in_brief(result)
    if finish := finish_of(result):
        yield chance_of_finishing(finish)


def details(outcome: Outcome) -> None:
    for index, figure in enumerate(figures_of(outcome.result) if outcome.result else ()):
        draw(figure, f"plan figure {index}")
    say(apart(outcome.blocks)[1])


def lacking(check: Callable[[Scenario], None], scenario: Scenario) -> str:
    """What the form still needs for a calendar or a feed, if anything."""
    try:
        check(scenario)
    except InputError as error:
        return capitalised(in_form_words(error))
    return ""


def _downloads(outcome: Outcome, result: Evaluation, form: Form, is_current: bool) -> None:
    def offer(label: str, name: str, make: Callable[[], str | bytes], needs: str = "") -> None:
        def at_the_click() -> str | bytes:
            """The same click may have left a field, and so outdated the answer."""
            if check(form.draft).scenario != outcome.scenario:
                raise InputError("The form has changed. Wait for the new answer.")
            return make()

        if needs:
            with st.popover(label, icon=":material/block:"):
                say([needs])
        else:
            download(label, at_the_click, name, disabled=not is_current)

    scenario = result.scenario
    with st.container(key="downloads", horizontal=True, gap="xsmall"):
        offer("Contractor's sheet", "contractor.html", partial(contractor_sheet, result))
        offer("Report", "report.html", partial(report, result, scenario.name, outcome.blocks))
        offer("Workbook", "closures.xlsx", partial(schedule_workbook, result))
        offer("Calendar", "plan.ics", partial(plan_calendar, result), lacking(check_calendar, scenario))
        offer(
            "WZDx feed", "plan.geojson", lambda: json_text(plan_feed(result)), lacking(check_feed, scenario)
        )

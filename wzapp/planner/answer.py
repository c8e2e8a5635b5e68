"""A schedule on the page, with the files in which it is handed over."""

from functools import partial

import streamlit as st

from wzapp.contractor_sheet import contractor_sheet
from wzapp.planner.outcome import Outcome
from wzapp.planner.widgets import say, tell
from wzapp.report import report
from wzapp.view import Block, Section
from wzsim.results import Evaluation
from wzsim.sheets.workbook import schedule_workbook


def show_outcome(outcome: Outcome, variation: str) -> None:
    blocks = outcome.blocks
    cut = next((index for index, block in enumerate(blocks) if isinstance(block, Section)), len(blocks))
    say(blocks[:cut])
    if outcome.result is None:
        return
    tell("note", variation)
    _downloads(outcome.result, blocks)
    say(blocks[cut:])
    for index, figure in enumerate(outcome.figures):
        st.plotly_chart(figure, theme=None, key=f"plan figure {index}", config={"displayModeBar": False})
        say([figure.layout.meta["caption"]])


def _downloads(result: Evaluation, blocks: list[Block]) -> None:
    """The larger files are made at the click."""
    download = partial(st.download_button, on_click="ignore")
    sheet = partial(contractor_sheet, result)
    workbook = partial(schedule_workbook, result)
    whole_report = partial(report, result, result.scenario.name, blocks)
    with st.container(horizontal=True):
        download("Download the contractor's sheet", sheet, "contractor.html", "text/html", type="primary")
        download("Download the workbook", workbook, "closures.xlsx")
        download("Download the report", whole_report, "report.html", "text/html")

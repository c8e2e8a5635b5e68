"""How quickly the planner answers on i94."""

import time
from functools import partial

from streamlit.testing.v1 import AppTest

from benchmarks.measure import timed
from wzapp.documents.report import report
from wzapp.planner.outcome import warm_up
from wzsim.export.schedule_workbook import schedule_workbook


def main() -> None:
    """Each time is the whole script's. A search's includes the figures. A file is made at its click."""
    warm_up()
    page = AppTest.from_string("from wzapp.planner.page import main\nmain()", default_timeout=120).run()
    page.selectbox(key="example@0").set_value("i94").run()
    edits, searches, busy = [], [], []
    for turn in range(5):
        page.number_input(key="work_zone.setup_cost@1").set_value(3500 + turn)  # or the last answer is kept
        edits.append(timed(page.run)[0])
        next(each for each in page.button if each.label == "Find the schedule").click()
        before = time.process_time()
        searches.append(timed(page.run)[0])
        busy.append(time.process_time() - before)
        outcome = page.session_state["outcome"]
        assert not page.exception and outcome.result
    print(f"the form after a change: at most {max(edits):.2f} s")
    print(f"the schedule: at most {max(searches):.2f} s, {max(busy):.2f} s of CPU")
    files = {
        "workbook": partial(schedule_workbook, outcome.result),
        "report": partial(report, outcome.result, outcome.scenario.name, outcome.blocks),
    }
    for name, make in files.items():
        print(f"the {name}, after the click: {timed(make)[0]:.2f} s")

"""How quickly the planner answers a changed field, and makes a file.

Each wait is the server's, before the browser draws the answer. A typical job is tried with five amounts of
work, and `i94` with two.
"""

from functools import partial

from streamlit.testing.v1 import AppTest

from benchmarks.measure import timed
from benchmarks.tables import header, row
from wzapp.documents.report import report
from wzapp.planner.fields import JOBS
from wzapp.planner.outcome import warm_up
from wzsim.export.schedule_workbook import schedule_workbook

FACTORS = (0.6, 0.8, 1.1, 1.3, 1.5)


def main() -> None:
    """Each time is the server's: it marks the old answer, searches, and draws the new one."""
    warm_up()
    page = AppTest.from_string("from wzapp.planner.page import main\nmain()", default_timeout=120).run()
    form = page.session_state["planner"]
    header("What the planner answers", "Longest wait, s")
    for chooser, name in [*(("typical job", name) for name in JOBS), ("example", "i94")]:
        page.selectbox(key=form.key(chooser)).set_value(name).run()
        work, seconds = form.draft.values["project.length"], []
        for factor in FACTORS if name in JOBS else FACTORS[:2]:
            page.number_input(key=form.key("project.length")).set_value(work * factor)
            seconds.append(timed(page.run)[0])
            outcome = page.session_state["answers"].shown
            assert not page.exception and outcome.result and outcome.scenario == form.checked.scenario
        row(f"{name}: a changed amount of work", f"{max(seconds):.2f}")
    files = {
        "workbook": partial(schedule_workbook, outcome.result),
        "report": partial(report, outcome.result, outcome.scenario.name, outcome.blocks),
    }
    for name, make in files.items():
        row(f"i94: the {name}, after the click", f"{timed(make)[0]:.2f}")

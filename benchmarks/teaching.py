"""How quickly each lesson answers, and the demo's time and size."""

import tempfile
from pathlib import Path

from streamlit.testing.v1 import AppTest

from benchmarks.measure import timed, warm
from wzapp.classroom.lessons import LESSONS


def main() -> None:
    """A lesson's time is its whole script's, from a changed control to the figures ready to send."""
    calls = [f"_lesson(LESSONS[{index}])" for index in range(len(LESSONS))] + ["_challenge()"]
    for number, call in enumerate(calls, start=1):
        script = f"from wzapp.classroom.pages import LESSONS, _challenge, _lesson\n{call}"
        page, seconds = AppTest.from_string(script, default_timeout=120).run(), []
        for turn in range(5):
            if page.slider:
                page.slider[0].set_value(int(page.slider[0].max - turn * page.slider[0].step))
            else:
                page.toggle[0].set_value(turn % 2 == 0)
            seconds.append(timed(page.run)[0])
            assert not page.exception
        print(f"lesson {number}: at most {max(seconds):.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.html")
        print(
            f"make demo: {warm(f'compare tang-b --report {report}')}, "
            f"report {report.stat().st_size / 1e6:.1f} MB"
        )

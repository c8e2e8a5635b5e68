"""How quickly each lesson answers, homework for a class, and the demo's time and size.

A lesson's wait runs from the click on Reveal until the browser can draw the answer. It is taken at the
defaults and at every corner of the controls. The homework includes the key.
"""

import tempfile
from itertools import product
from pathlib import Path
from statistics import median

from streamlit.testing.v1 import AppTest

from benchmarks.measure import USAGE, command, timed, warm
from benchmarks.tables import header, row
from wzapp.classroom.lessons import LESSONS, warm_up
from wzapp.classroom.lessons.challenge import NUMBER, ROADS
from wzapp.classroom.lessons.crews import crews_in
from wzapp.classroom.lessons.systems import METRIC


def _reveal(page: AppTest) -> float:
    """Fill in a prediction, and time the reveal."""
    for number in page.number_input:
        number.set_value(1.0)
    for time in page.text_input:
        time.set_value("10:00")
    for choice in page.radio:
        if choice.value is None:
            choice.set_value(next(iter(crews_in(METRIC).values())))
    seconds = timed(page.button[0].click().run)[0]
    assert not page.exception and page.toggle, "The answer was not revealed."
    return seconds


def lessons() -> None:
    """A lesson's time is its whole script's, from the click on Reveal to the figures ready to send.

    It is taken at the controls' defaults and at every corner of their ranges.
    """
    warm_up()
    header("Lesson", "Median wait, s", "Longest wait, s")
    imports = (
        "from wzapp.classroom.pages import challenge_page, lesson_page\n"
        "from wzapp.classroom.lessons import LESSONS\n"
    )
    for index, lesson in enumerate(LESSONS):
        page, seconds = (
            AppTest.from_string(f"{imports}lesson_page(LESSONS[{index}])", default_timeout=120).run(),
            [],
        )
        for setting in (lesson.defaults, *product(*((each.least, each.most) for each in lesson.sliders))):
            for slider, value in zip(page.slider, setting, strict=True):
                slider.set_value(value)
            seconds.append(_reveal(page.run()))
        row(str(lesson.number), f"{median(seconds):.2f}", f"{max(seconds):.2f}")
    page = AppTest.from_string(f"{imports}challenge_page()", default_timeout=120).run()
    seconds = [_reveal(page.radio[0].set_value(road).run()) for road in ROADS]
    row(str(NUMBER), f"{median(seconds):.2f}", f"{max(seconds):.2f}")


def homework(folder: Path) -> None:
    """The sheets and the key for 100 students, as whole processes."""
    roster = folder / "roster.csv"
    roster.write_text("".join(f"s{number:03}\n" for number in range(1, 101)), encoding="utf-8")
    line = f"homework {roster} --out {folder / 'sheets.html'} --key {folder / 'key.csv'}"
    for flags in ("", "--lessons all", "--lessons all --workers 1"):
        row(f"`{f'homework {flags}'.strip()}` for 100 students", *command(f"{line} {flags}").cells)


def main() -> None:
    lessons()
    header("Command", *USAGE)
    with tempfile.TemporaryDirectory() as folder:
        homework(Path(folder))
        report = Path(folder, "report.html")
        run = warm(f"compare tang-b --report {report}")
        row(f"`make demo`, with a report of {report.stat().st_size / 1e6:.1f} MB", *run.cells)

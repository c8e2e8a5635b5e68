"""How quickly each lesson answers, homework for a class, and the demo's time and size."""

import tempfile
from itertools import product
from pathlib import Path
from statistics import median

from streamlit.testing.v1 import AppTest

from benchmarks.measure import command, timed, warm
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
        print(f"lesson {lesson.number}: median {median(seconds):.2f} s, at most {max(seconds):.2f} s")
    page = AppTest.from_string(f"{imports}challenge_page()", default_timeout=120).run()
    seconds = [_reveal(page.radio[0].set_value(road).run()) for road in ROADS]
    print(f"lesson {NUMBER}: median {median(seconds):.2f} s, at most {max(seconds):.2f} s")


def homework(folder: Path) -> None:
    """The sheets and the key for 100 students, as whole processes."""
    roster = folder / "roster.csv"
    roster.write_text("".join(f"s{number:03}\n" for number in range(1, 101)), encoding="utf-8")
    line = f"homework {roster} --out {folder / 'sheets.html'} --key {folder / 'key.csv'}"
    for flags in ("", "--lessons all", "--lessons all --workers 1"):
        print(f"homework for 100 students {flags}: {command(f'{line} {flags}')}")


def main() -> None:
    lessons()
    with tempfile.TemporaryDirectory() as folder:
        homework(Path(folder))
        report = Path(folder, "report.html")
        print(
            f"make demo: {warm(f'compare tang-b --report {report}')}, "
            f"report {report.stat().st_size / 1e6:.1f} MB"
        )

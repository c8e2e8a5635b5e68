"""The classroom's pages. A lesson shows its situation and controls, asks for a prediction, then answers.

A user's text reaches them only through templates that escape it.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

import streamlit as st

import optimizer
import wzsim
from wzapp import figures
from wzapp.classroom import student
from wzapp.classroom.display import plain, say, show
from wzapp.classroom.lessons import challenge, lessons_in
from wzapp.classroom.lessons.crews import crews_in
from wzapp.classroom.lessons.lesson import Answer, Lesson, Part, Problem
from wzapp.classroom.lessons.systems import System
from wzapp.classroom.predictions import Choice, Question, TimeOfDay, Value, comparison
from wzapp.classroom.uploads import uploaded_scenario
from wzapp.documents import TEMPLATES
from wzapp.documents.report import report
from wzapp.summaries.glance import apart
from wzapp.summaries.search import describe
from wzapp.view import Grid, Headline
from wzsim.export.closure_sheet import closure_sheet_csv
from wzsim.support import bundle
from wzsim.support.errors import gathering

# It keeps the rules, but has neither road's best crew, so that it does not give the answer away.
FIRST_TRY = ((20, 32, "M-4"), (44, 56, "M-4"), (34, 40, None), (0, 6, None), (58, 64, None))
# Words keep a readable width beside a figure, and tables wrap where they would run off a phone.
STYLE = """
.stMainBlockContainer { max-width: 1300px; padding: 3rem min(2rem, 4vw); }
.stColumn:has(.stPlotlyChart) { min-width: min(26rem, 100%); }
.grid table { min-width: min(22em, 100%); }
.grid td:not(.figure) { white-space: normal; }
@media (max-width: 640px) { .stAppHeader { background: white; } }
"""


def _own_scenario() -> None:
    st.header("Your own scenario", anchor=False)
    st.write("Choose a bundled scenario, or upload a TOML file together with any count files that it names.")
    name = st.selectbox("Bundled scenario", list(bundle.scenarios()))
    uploads = st.file_uploader("Or upload", accept_multiple_files=True)
    if not st.button("Optimise", type="primary"):
        return
    try:
        with st.spinner("Searching"), gathering() as caught:
            files = {upload.name: upload.getvalue() for upload in uploads}
            scenario = uploaded_scenario(files) if files else wzsim.load_scenario(bundle.scenarios()[name])
            result = optimizer.solve(scenario, workers=1)
    except (wzsim.InputError, wzsim.InfeasibleError) as error:
        say([Headline("There is no schedule to show."), str(error)], "answer")
        return
    blocks = list(describe(result))
    lead, rest = apart(blocks)
    brief = [block for block in lead if not isinstance(block, Grid)]
    notes = [f"Warning: {warning}" for warning in caught if type(warning) is wzsim.InputWarning]
    with st.container(horizontal=True):
        download = partial(st.download_button, on_click="ignore")
        download("Download the schedule", closure_sheet_csv(result).encode("utf-8-sig"), "schedule.csv")
        download("Download the report", report(result, scenario.name, blocks), "report.html")
    parts = [
        Part([scenario.name, *brief, *notes]),
        Part([], figures.schedule(result)),
        Part([], figures.queue(result)),
    ]
    show(Answer((), parts))
    say([*(block for block in lead if isinstance(block, Grid)), *rest], "details")


def _field(question: Question, key: str) -> Value:
    if isinstance(question, Choice):
        return st.radio(question.label, question.options, None, format_func=plain, key=key)
    if isinstance(question, TimeOfDay):
        return st.text_input(question.label, placeholder="HH:MM, or none if no queue forms", key=key)
    label = f"{question.label} ({question.unit})" if question.unit else question.label
    return st.number_input(label, 0.0, 1e9, None, 1.0, f"%.{question.decimals}f", key=key)


def _ask(name: str, questions: Sequence[Question]) -> list[Value] | None:
    """The form. It gives the predictions once all of them have been handed in."""
    with st.form(f"{name} form"):
        st.subheader("Your prediction", anchor=False)
        entries = []
        columns = st.columns(len(questions), gap="medium")
        for index, (column, question) in enumerate(zip(columns, questions, strict=True)):
            with column:
                entries.append(_field(question, f"{name} question {index}"))
        if not st.form_submit_button("Reveal the answer", type="primary"):
            return None
        try:
            return [question.read(entry) for question, entry in zip(questions, entries, strict=True)]
        except wzsim.InputError as error:
            st.warning(str(error))
            return None


def _predict_then_reveal(problem: Problem, answer: Callable[[], Answer]) -> None:
    """A prediction holds for one setting of the controls. After the first, the student may just explore."""
    name = f"{problem.topic} {problem.system.name} {problem.seed}"
    made = st.session_state.setdefault(f"{name} predictions", {})
    exploring = bool(made) and st.toggle("Explore: show each answer without asking", key=f"{name} explore")
    if problem not in made and not exploring:
        if (predicted := _ask(name, problem.questions)) is not None:
            made[problem] = predicted
            st.rerun()
        return
    revealed = answer()
    student.answer_sheet().note(problem, made.get(problem), revealed.values)
    say([comparison(problem.questions, made.get(problem), revealed.values)], "comparison")
    show(revealed)
    note = "Your download keeps your first predictions."
    st.button("Hide the answers and start again", on_click=made.clear, help=note)


def lesson_page(lesson: Lesson) -> None:
    st.header(lesson.title, anchor=False)
    say([lesson.situation], "situation")
    seed = student.seed()
    system = student.system()
    columns = st.columns(len(lesson.sliders), gap="medium")
    setting = []
    for column, slider, start in zip(columns, lesson.sliders, lesson.start(seed), strict=True):
        key = f"{lesson.topic} {system.name} {seed} {slider.label}"
        bounds = slider.least, slider.most
        setting.append(column.slider(slider.label, *bounds, start, slider.step, "%g", key=key))
    _predict_then_reveal(lesson.problem(setting, seed, system), partial(lesson.answer, *setting))


def _closures(scenario: wzsim.Scenario, system: System) -> list[wzsim.Closure]:
    """A row of controls for each closure, and one to spare."""
    choices: dict[str, str | None] = {"Not used": None}
    choices |= {label: name for name, label in crews_in(system).items()}
    times, closures = [quarter / 4 for quarter in range(int(scenario.project.max_duration * 4) + 1)], []
    for number, (start, end, crew) in enumerate(FIRST_TRY, start=1):
        left, right = st.columns([2, 3], gap="medium")
        first = list(choices.values()).index(crew)
        if chosen := choices[left.selectbox(f"Crew of closure {number}", list(choices), first)]:
            span = right.select_slider(
                f"Hours of closure {number}", times, (start, end), scenario.clock.label
            )
            closures.append(wzsim.Closure(span[0], span[1], chosen))
        elif number >= 3:
            break
    return closures


def challenge_page() -> None:
    st.header(challenge.TITLE, anchor=False)
    seed = student.seed()
    system = student.system()
    job = challenge.job_for(seed, system)
    say([challenge.situation(job)], "situation")
    road = challenge.ROADS[st.radio("Road", list(challenge.ROADS), horizontal=True)]
    closures = _closures(job.on(road), system)
    show(challenge.attempt(road, closures, job), "attempt")
    _predict_then_reveal(
        challenge.problem(road, seed, system), partial(challenge.reveal, road, closures, job)
    )


def _numbered(number: str, title: str, page: Callable[[], None]) -> st.Page:
    return st.Page(page, title=f"{number}. {title}", url_path=f"lesson-{number}")


def main() -> None:
    st.set_page_config("wzsim classroom", layout="wide")
    blocks, stacked = (TEMPLATES.get_template(name).render() for name in ("blocks.css", "stacked.css"))
    st.html(f"<style>{blocks}{STYLE}{stacked}</style>")
    student.controls()
    lessons = [
        _numbered(lesson.number, lesson.topic, partial(lesson_page, lesson))
        for lesson in lessons_in(student.system())
    ]
    lessons.append(_numbered(challenge.NUMBER, challenge.TITLE, challenge_page))
    own = st.Page(_own_scenario, title="Your own scenario", url_path="scenario")

    def begin() -> None:
        st.switch_page(lessons[0])

    # Streamlit gives its default page no address, so that one only leads to the first lesson's.
    entrance = st.Page(begin, title="wzsim classroom", default=True, visibility="hidden")
    page = st.navigation({"Lessons": [entrance, *lessons], "Practice": [own]}, expanded=True)
    page.run()
    for lesson, following in pairwise([*lessons, own]):
        if lesson.url_path == page.url_path and st.button(f"Next: {following.title}", key="next"):
            st.switch_page(following)
    student.offer_answers()  # after the page, which may have added to them

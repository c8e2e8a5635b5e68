"""A lesson's page: the situation and its controls, then the prediction, and only then the answer."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

import wzsim
from wzapp.classroom import student
from wzapp.classroom.display import say, show
from wzapp.classroom.lessons import challenge
from wzapp.classroom.lessons.crews import crews_in
from wzapp.classroom.lessons.lesson import Answer, Lesson, Problem
from wzapp.classroom.lessons.systems import System
from wzapp.classroom.predictions import Choice, Question, TimeOfDay, Value, comparison

# It keeps the rules, but has neither road's best crew, so that it does not give the answer away.
FIRST_TRY = ((20, 32, "M-4"), (44, 56, "M-4"), (34, 40, None), (0, 6, None), (58, 64, None))


def _field(question: Question, key: str) -> Value:
    if isinstance(question, Choice):
        return st.radio(question.label, question.options, None, format_func=_plain, key=key)
    if isinstance(question, TimeOfDay):
        return st.text_input(question.label, placeholder="HH:MM, or none if no queue forms", key=key)
    label = f"{question.label} ({question.unit})" if question.unit else question.label
    return st.number_input(label, 0.0, 1e9, None, 1.0, f"%.{question.decimals}f", key=key)


def _plain(text: str) -> str:
    """Streamlit reads what lies between two dollar signs as a formula."""
    return text.replace("$", r"\$")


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
    st.button(
        "Hide the answers and start again",
        on_click=made.clear,
        help="Your download keeps your first predictions.",
    )


def lesson_page(lesson: Lesson) -> None:
    st.header(lesson.title, anchor=False)
    say([lesson.situation], "situation")
    seed = student.seed()
    system = student.system()
    columns = st.columns(len(lesson.sliders), gap="medium")
    setting = []
    for column, each, start in zip(columns, lesson.sliders, lesson.start(seed), strict=True):
        key = f"{lesson.topic} {system.name} {seed} {each.label}"
        setting.append(column.slider(each.label, each.least, each.most, start, each.step, "%g", key=key))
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

"""The classroom's pages. A user's text reaches them only through templates that escape it."""

import warnings
from collections.abc import Callable
from functools import partial

import streamlit as st

import optimizer
import wzsim
from wzapp import figures
from wzapp.classroom.lessons import LESSONS, Answer, Lesson, beat_the_optimiser, challenge
from wzapp.classroom.uploads import uploaded_scenario
from wzapp.report import TEMPLATES, report
from wzapp.summaries.search import describe
from wzapp.view import Block, Headline
from wzsim.sheets.closure_sheet import closure_sheet_csv
from wzsim.support import bundle

ROADS = {"No detour": "tang-a", "With a service road": "tang-b"}
FIRST_TRY = ((20, 30, "M-3"), (34, 42, "M-3"), (44, 56, "M-3"), (0, 6, None), (58, 64, None))


def _say(blocks: list[Block], key: str) -> None:
    with st.container(key=key):
        st.html(TEMPLATES.get_template("blocks.html").render(blocks=blocks))


def _show(answer: Answer) -> None:
    _say(list(answer.blocks), "answer")
    if answer.replay:
        st.iframe(
            "<!DOCTYPE html><body style='margin:0'>"
            + TEMPLATES.get_template("replay.html").render(replay=answer.replay)
        )
    for index, figure in enumerate(answer.figures):
        st.plotly_chart(figure, theme=None, key=f"figure {index}", config={"displayModeBar": False})
        st.caption(figure.layout.meta["caption"])


def _lesson(lesson: Lesson) -> None:
    st.header(lesson.title, anchor=False)
    st.write(lesson.question)
    values = [
        column.slider(each.label, each.least, each.most, each.value, each.step)
        for column, each in zip(st.columns(len(lesson.sliders), gap="medium"), lesson.sliders, strict=True)
    ]
    _show(lesson.answer(*values))
    st.info(lesson.idea)


def _challenge() -> None:
    st.header("Beat the optimiser", anchor=False)
    st.write(
        "Resurface 5 km within 64 hours. A closure lasts at least 3 hours, of which 2 are setup. "
        "A break lasts "
        "at least 2 hours, at \\$800 an hour. How close can you come to the cheapest schedule?"
    )
    name = ROADS[st.radio("Road", list(ROADS), horizontal=True)]
    scenario, closures = challenge(name).scenario, []
    crews = {
        f"{crew.name}: {crew.unit_time:g} h, ${crew.unit_cost:,.0f} a km": crew.name
        for crew in scenario.crews
    }
    choices, times = {"Not used": None} | crews, [quarter / 4 for quarter in range(257)]
    for number, (start, end, crew) in enumerate(FIRST_TRY, start=1):
        left, right = st.columns([2, 3], gap="medium")
        chosen = choices[
            left.selectbox(f"Closure {number}", list(choices), list(choices.values()).index(crew))
        ]
        if chosen:
            span = right.select_slider(
                f"Hours of closure {number}",
                times,
                (start, end),
                scenario.clock.label,
                label_visibility="hidden",
            )
            closures.append(wzsim.Closure(span[0], span[1], chosen))
        if not chosen and number >= 3:
            break
    _show(beat_the_optimiser(name, closures, st.toggle("Reveal the optimum")))


def _own_scenario() -> None:
    st.header("Your own scenario", anchor=False)
    st.write("Choose a bundled scenario, or upload a TOML file together with any count files that it names.")
    name = st.selectbox("Bundled scenario", list(bundle.scenarios()))
    uploads = st.file_uploader("Or upload", accept_multiple_files=True)
    if not st.button("Optimise", type="primary"):
        return
    try:
        with st.spinner("Searching"), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", wzsim.InputWarning)
            files = {upload.name: upload.getvalue() for upload in uploads}
            scenario = uploaded_scenario(files) if files else wzsim.load_scenario(bundle.scenarios()[name])
            result = optimizer.solve(scenario, workers=1)
    except (wzsim.InputError, wzsim.InfeasibleError) as error:
        _say([Headline("There is no schedule to show."), str(error)], "answer")
        return
    headline, *rest = describe(result)
    notes = [f"Warning: {each.message}" for each in caught if each.category is wzsim.InputWarning]
    with st.container(horizontal=True):
        download = partial(st.download_button, on_click="ignore")
        download(
            "Download the schedule",
            closure_sheet_csv(result).encode("utf-8-sig"),
            "schedule.csv",
        )
        download("Download the report", report(result, scenario.name, [headline, *rest]), "report.html")
    _show(
        Answer([scenario.name, headline, rest[0], *notes], [figures.schedule(result), figures.queue(result)])
    )
    _say(rest[1:], "details")


def main() -> None:
    st.set_page_config("wzsim classroom", layout="wide")
    style = TEMPLATES.get_template("blocks.css").render()
    st.html(f"<style>{style} .stMainBlockContainer {{ max-width: 1300px; padding: 3rem 2rem; }}</style>")
    pages: list[tuple[str, Callable[[], None]]] = [
        *((lesson.topic, partial(_lesson, lesson)) for lesson in LESSONS),
        ("Beat the optimiser", _challenge),
    ]
    lessons = [
        st.Page(page, title=f"{number}. {title}", url_path=f"lesson-{number}")
        for number, (title, page) in enumerate(pages, start=1)
    ]
    own = st.Page(_own_scenario, title="Your own scenario", url_path="scenario")
    st.navigation({"Lessons": lessons, "Practice": [own]}).run()

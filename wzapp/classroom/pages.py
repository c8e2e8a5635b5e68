"""The classroom's pages. A user's text reaches them only through templates that escape it."""

import warnings
from collections.abc import Callable
from functools import partial

import streamlit as st

import optimizer
import wzsim
from wzapp import figures
from wzapp.classroom import student
from wzapp.classroom.display import say, show
from wzapp.classroom.lesson_pages import challenge_page, lesson_page
from wzapp.classroom.lessons import challenge, lessons_in
from wzapp.classroom.lessons.lesson import Answer
from wzapp.classroom.uploads import uploaded_scenario
from wzapp.documents import TEMPLATES
from wzapp.documents.report import report
from wzapp.summaries.search import describe
from wzapp.view import Headline
from wzsim.export.closure_sheet import closure_sheet_csv
from wzsim.support import bundle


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
        say([Headline("There is no schedule to show."), str(error)], "answer")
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
    show(
        Answer(
            (), [scenario.name, headline, rest[0], *notes], [figures.schedule(result), figures.queue(result)]
        )
    )
    say(rest[1:], "details")


def main() -> None:
    st.set_page_config("wzsim classroom", layout="wide")
    style = TEMPLATES.get_template("blocks.css").render()
    st.html(f"<style>{style} .stMainBlockContainer {{ max-width: 1300px; padding: 3rem 2rem; }}</style>")
    student.controls()
    pages: list[tuple[str, Callable[[], None]]] = [
        *((lesson.topic, partial(lesson_page, lesson)) for lesson in lessons_in(student.system())),
        (challenge.TITLE, challenge_page),
    ]
    lessons = [
        st.Page(page, title=f"{number}. {title}", url_path=f"lesson-{number}")
        for number, (title, page) in enumerate(pages, start=1)
    ]
    own = st.Page(_own_scenario, title="Your own scenario", url_path="scenario")
    st.navigation({"Lessons": lessons, "Practice": [own]}).run()
    student.offer_answers()  # after the page, which may have added to them

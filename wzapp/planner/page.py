"""The planner's page: a file to start from, the form, and the schedule."""

import re
import textwrap
from collections.abc import Callable
from functools import partial

import streamlit as st

from wzapp.classroom.uploads import uploaded_scenario
from wzapp.documents import TEMPLATES
from wzapp.planner.answer import show_outcome
from wzapp.planner.checks import check
from wzapp.planner.draft import Draft
from wzapp.planner.fields import field_for, group
from wzapp.planner.outcome import Outcome, carried_over, plan
from wzapp.planner.sections import sections
from wzapp.planner.typical_jobs import JOBS, start_from, still_assumed
from wzapp.planner.widgets import STYLE, Form, tell
from wzsim.export.scenario_file import scenario_toml
from wzsim.readers.scenarios.load import load_scenario
from wzsim.scenario.checked import Scenario
from wzsim.support import bundle
from wzsim.support.errors import InputError, gathering

UNITS = {"us": "US (miles, mph)", "metric": "Metric (km, km/h)"}
PLACES = {
    "mainline.traffic": "Traffic in the direction of the closure",
    "mainline.opposing_traffic": "Traffic in the opposite direction",
    "detour.traffic": "The detour's own traffic",
    "detour": "Detour",
    "detours": "The detours",
    "crews": "The crews",
    "stages": "The stages",
    "segments": "The segments",
    "segments.traffic": "Traffic",
    "ramps": "The ramps",
    "ramps.traffic": "Traffic",
    "strategies": "The page “Strategies”",
}


def start_page() -> Form:
    """The form, which the page of strategies shares."""
    set_style("wzsim planner")
    if "planner" not in st.session_state:
        st.session_state["planner"] = Form()
    form: Form = st.session_state["planner"]
    form.take_typed()
    return form


def main() -> None:
    form = start_page()
    form.checked, form.places = check(form.draft), set()
    st.header("Plan lane closures", anchor=False)
    st.write(
        "Get the closures that cost the agency and road users least. Start from a typical job, and its "
        "traffic, amount of work and dates are enough for a first answer. Fields marked \\* are needed; "
        "grey text shows what a blank field means. Nothing leaves this computer."
    )
    _opening(form)
    sections(form)
    st.subheader("The schedule", anchor=False)
    _schedule(form)


def set_style(title: str) -> None:
    st.set_page_config(title, layout="wide")
    st.html(f"<style>{TEMPLATES.get_template('blocks.css').render()} {STYLE}</style>")


def units_switch(form: Form) -> None:
    units = form.key("units")

    def convert() -> None:
        form.draft.convert(st.session_state[units])
        form.edition += 1
        form.notice = "note", f"The numbers in the form were converted to {UNITS[form.draft.units]} units."

    st.session_state.setdefault(units, form.draft.units)
    explained = "Switching converts the numbers that are already in the form."
    st.radio(
        "Units",
        list(UNITS),
        format_func=UNITS.get,
        key=units,
        help=explained,
        on_change=convert,
        horizontal=True,
    )


def open_a_scenario(form: Form) -> None:
    files = form.key("scenario file")
    example = form.key("example")

    def load_files() -> None:
        form.notice = None
        if uploads := {file.name: file.getvalue() for file in st.session_state[files]}:
            _load(form, partial(uploaded_scenario, uploads))

    def load_example() -> None:
        _load(form, partial(load_scenario, bundle.scenarios()[st.session_state[example]]))

    with st.expander("Open a saved scenario file or an example, in place of what is in the form"):
        left, right = st.columns([2, 1])
        label = "Scenario file (.toml), with any count or inventory that it names"
        with left.container(key="scenario file"):
            st.file_uploader(label, accept_multiple_files=True, key=files, on_change=load_files)
        titles = _examples()
        right.selectbox("Example", list(titles), None, titles.get, key=example, on_change=load_example)


def _opening(form: Form) -> None:
    open_a_scenario(form)
    left, right = st.columns(2)
    with left:
        form.show(*group("title"))
    with right:
        units_switch(form)
    with st.container(key="notice"):
        if form.notice:
            tell(*form.notice)
    with st.container(key="typical job"):
        _typical_job(form)


def _typical_job(form: Form) -> None:
    key = form.key("typical job")

    def choose() -> None:
        if name := st.session_state[key]:
            start_from(form.draft, name)
            form.edition += 1
            form.notice = None

    chosen = st.session_state[key] = form.draft.typical_job
    st.pills(
        "Start from a typical job",
        list(JOBS),
        format_func=lambda name: JOBS[name].title,
        key=key,
        help="It fills in the road, the closure, the crews, the rules and the prices, in place of those in "
        "the form. Your traffic, amount of work and dates stay.",
        on_change=choose,
    )
    if chosen:
        tell(
            "note",
            f"{JOBS[chosen].about} Its figures are assumptions, and each is marked until you change it.",
        )


@st.cache_data(show_spinner=False)
def _examples() -> dict[str, str]:
    return {name: f"{name}: {load_scenario(path).name}" for name, path in bundle.scenarios().items()}


def _load(form: Form, read: Callable[[], Scenario]) -> None:
    try:
        with gathering():  # the form's own check repeats them
            scenario = read()
    except InputError as error:
        form.notice = "error", f"The form was left as it was. {error}"
        return
    form.draft, form.notice = Draft.of(scenario), ("note", f"The form now holds “{scenario.name}”.")
    form.edition += 1


def _schedule(form: Form) -> None:
    scenario, errors = form.checked.scenario, form.checked.errors

    def submit() -> None:
        form.was_submitted = True

    def scenario_file() -> str:
        """Made at the click, so that it has the field that the same click left."""
        if (latest := check(form.draft).scenario) is None:
            raise InputError("The form has an error. Mend it, and save again.")
        remarks = (line for note in still_assumed(form.draft) for line in textwrap.wrap(note, 108))
        return "".join(f"# {line}\n" for line in remarks) + scenario_toml(latest)

    with st.container(horizontal=True):
        is_asked = st.button("Find the schedule", type="primary", on_click=submit)
        st.download_button(
            "Save the scenario file",
            scenario_file,
            "scenario.toml",
            "application/toml",
            help="It holds the whole form, with the traffic, and opens again at the top of this page. "
            "It can be saved once the form is filled in and has no errors.",
            on_click="ignore",
            disabled=scenario is None,
        )
    with st.container(key="problems"):
        if form.was_submitted and errors:
            tell("error", f"Mend what is marked above: {'; '.join(map(name_of, errors))}.")
            for key in sorted(errors.keys() - form.places):
                tell("error", f"{name_of(key)}: {errors[key]}")
    place = st.empty()
    last: Outcome | None = st.session_state.get("outcome")
    outcome = last and scenario and carried_over(last, scenario)
    if is_asked and scenario and not outcome:
        notes = [*form.checked.warnings, *still_assumed(form.draft)]
        with place, st.spinner("Searching. A long project can take half a minute.", show_time=True):
            outcome = st.session_state["outcome"] = plan(scenario, notes)
    with place.container(key="answer"):
        if outcome:
            show_outcome(outcome, form.checked.variation)
            return
        for warning in form.checked.warnings:
            tell("warning", f"Warning: {warning}")
        if last:
            tell("note", "The form has changed since the last search. Press “Find the schedule” again.")


def name_of(key: str) -> str:
    found = field_for(key)
    general = re.sub(r"\[\d+]", "", re.sub(r"^detours\[\d+]", "detour", key))
    label = found.label if found else PLACES.get(general, key)
    row = re.match(r"(crew|detour|stage|segment|ramp)s\[(\d+)", key)
    return f"{label} ({row[1]} {row[2]})" if row else label

"""Opening a scenario into the form, saving it, and changing its units."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from wzapp.classroom.uploads import uploaded_scenario
from wzapp.planner.checks import check
from wzapp.planner.draft import Draft
from wzapp.planner.widgets import Form
from wzsim.export.scenario_file import scenario_toml
from wzsim.readers.scenarios.load import load_scenario
from wzsim.scenario.checked import Scenario
from wzsim.support import bundle
from wzsim.support.errors import InputError, gathering

UNITS = {"us": "US units", "metric": "Metric"}


def units_switch(form: Form) -> None:
    """Switching converts the numbers that are already in the form."""
    key = form.key("units")
    st.session_state.setdefault(key, form.draft.units)
    units = st.selectbox("Units", list(UNITS), 0, UNITS.get, key, label_visibility="collapsed", width=120)
    if units != form.draft.units:
        form.redrawn(partial(form.draft.convert, units))
        st.rerun()


def open_a_scenario(form: Form) -> None:
    """A button that takes a file or an example. `form.notice` then says why any could not be opened."""
    files, example = form.key("scenario file"), form.key("example")

    def load_files() -> None:
        form.notice = None
        if uploads := {file.name: file.getvalue() for file in st.session_state[files]}:
            _load(form, partial(uploaded_scenario, uploads))

    def load_example() -> None:
        _load(form, partial(load_scenario, bundle.scenarios()[st.session_state[example]]))

    with st.popover("Open a job", key=form.key("open")), st.container(key="scenario file"):
        label = "A saved scenario file (.toml), with any count or inventory that it names"
        st.file_uploader(label, accept_multiple_files=True, key=files, on_change=load_files)
        titles = _examples()
        st.selectbox("Or an example", list(titles), None, titles.get, key=example, on_change=load_example)


def save_the_scenario(form: Form) -> None:
    def scenario_file() -> str:
        """Made at the click, so that it has the field that the same click left."""
        if (latest := check(form.draft).scenario) is None:
            raise InputError("The form has an error. Mend it, and save again.")
        return scenario_toml(latest)

    is_faulty = form.checked.scenario is None
    st.download_button("Save", scenario_file, "scenario.toml", on_click="ignore", disabled=is_faulty)


@st.cache_data(show_spinner=False)
def _examples() -> dict[str, str]:
    return {name: f"{name}: {load_scenario(path).name}" for name, path in bundle.scenarios().items()}


def _load(form: Form, read: Callable[[], Scenario]) -> None:
    try:
        with gathering():  # the form's own check repeats them
            form.draft, form.notice = Draft.of(read()), None
    except InputError as error:
        form.notice = "error", f"The form was left as it was. {error}"
    form.edition += 1

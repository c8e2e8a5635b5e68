"""The planner's form, run without a browser."""

import re

import pytest
from streamlit.testing.v1 import AppTest

import wzsim
from wzapp.planner import outcome
from wzapp.planner.checks import check
from wzapp.planner.fields import JOBS
from wzsim.support import bundle

pytestmark = pytest.mark.slow


def opened(example=None):
    app = AppTest.from_string("from wzapp.planner.page import main\nmain()", default_timeout=120).run()
    return app.selectbox(key="example@0").set_value(example).run() if example else app


def errors(app):
    """Each error's text, by the label of the field above it. The one at the top of the page has none."""
    found, label = {}, None
    for element in app.main:
        if element.type == "html" and 'class="message error' in element.proto.body:
            found[label] = re.sub("<.*?>", "", element.proto.body)
        label = getattr(element, "label", label) if element.type != "html" else label
    return found


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def answer(app):
    return app.session_state["answers"].shown.result


def test_an_error_is_named_at_the_top_with_its_tab_and_opens_the_expander_that_hides_it():
    app = opened("i94")
    app.number_input(key="limits.reliability@1").set_value(120).run()
    fault = "This must be at most 99.9%, not 120%."
    assert errors(app) == {
        None: f"This answer is out of date. Mend “Reliability”, under “Rules”. {fault}",
        "Reliability (%)": fault,
    }
    assert [each.label for each in app.expander if each.proto.expanded] == ["Reliability and other limits"]


def test_a_value_is_kept_though_streamlit_drops_its_callback():
    app = opened("i94")
    app.session_state["work_zone.setup_cost@1"] = 1234.0  # which calls nothing back
    assert app.run().number_input(key="work_zone.setup_cost@1").value == 1234
    assert app.session_state["planner"].checked.scenario.work_zone.setup_cost == 1234


@pytest.mark.parametrize("units", ["us", "metric"])
def test_each_typical_job_is_answered_as_soon_as_it_is_chosen(units):
    app = opened().selectbox(key="units@0").set_value(units).run()
    form = app.session_state["planner"]
    for name in reversed(JOBS):
        app.selectbox(key=form.key("typical job")).set_value(name).run()
        assert not app.exception and not errors(app)
        assert answer(app).scenario == form.checked.scenario and not answer(app).violations


def test_after_a_long_search_the_next_waits_to_be_asked_for(monkeypatch):
    monkeypatch.setattr(outcome, "LONG_SEARCH", 0)
    app = opened()
    before = answer(app)
    app.number_input(key="project.length@0").set_value(2.0).run()
    assert answer(app) is before
    assert {button.label for button in app.get("download_button") if not button.proto.disabled} == {"Save"}
    press(app, "Find the schedule")
    assert sum(closure.length for closure in answer(app).closures) == pytest.approx(2)
    assert not any(button.proto.disabled for button in app.get("download_button"))


def test_add_a_detour_is_there_before_any_detour_is():
    app = press(opened(), "Add a detour")
    assert errors(app)["Detour length (miles) *"] == "Fill this in."
    assert len(press(app, "Add a detour").session_state["planner"].draft.listed_detours) == 2


@pytest.mark.parametrize("name", bundle.scenarios())
def test_showing_a_scenario_changes_nothing_in_it(name):
    app = opened(name).run()
    assert not app.exception and not errors(app)
    assert (
        check(app.session_state["planner"].draft).scenario.model_dump()
        == wzsim.load_scenario(name).model_dump()
    )


def test_switching_units_converts_what_the_fields_show():
    app = opened("i94").selectbox(key="units@1").set_value("metric").run()
    length = app.number_input(key="project.length@2")
    assert (length.label, length.value) == ("Amount of work (lane-km) *", 16.09)


def test_the_answer_on_other_roads_fills_in_the_patience():
    app = opened("tang-a")
    form = app.session_state["planner"]

    def question():
        return app.radio(key=form.key("other roads"))

    assert question().value == "unknown"
    question().set_value("few").run()
    assert "Use the standard conventions" in form.checked.errors["drivers.patience[1]"]
    press(app, "Use the standard conventions")
    assert form.checked.scenario.drivers.patience == (15, 60)
    app.number_input(key=form.key("drivers.patience[2]")).set_value(45.0).run()
    assert question().value is None and form.checked.scenario.drivers.patience == (15, 45)
    question().set_value("none").run()
    assert form.checked.scenario.drivers.patience is None
    assert question().value == form.checked.scenario.uncertainty.other_roads == "none"
    question().set_value("unknown").run()
    assert question().value == "unknown" and form.checked.scenario.uncertainty.other_roads is None
    app.number_input(key=form.key("uncertainty.capacity_cv")).set_value(5.0).run()
    assert form.checked.scenario.uncertainty.capacity_cv == 0.05


def test_the_answer_on_weather_fills_in_the_share_of_days_lost():
    app = opened("i94")
    form = app.session_state["planner"]

    def question():
        return app.radio(key=form.key("days in ten"))

    assert question().value == 0
    question().set_value(3).run()
    assert form.checked.scenario.weather.lost_share == (0.3,) and question().value == 3
    app.text_input(key=form.key("weather.lost_share")).set_value("25").run()
    assert form.checked.scenario.weather.lost_share == (0.25,) and question().value is None
    question().set_value(0).run()
    assert form.checked.scenario.weather is None

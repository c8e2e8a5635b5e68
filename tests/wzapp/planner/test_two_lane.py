import pytest
from streamlit.testing.v1 import AppTest

from tests.county_road import county_road, steady
from tests.wzapp.planner.test_page import opened
from wzapp.planner.checks import check
from wzapp.planner.draft import Draft


@pytest.mark.parametrize(
    "values", [{}, {"mainline.opposing_traffic": steady(0, 90)["mainline.opposing_traffic"]}]
)
def test_a_signal_goes_through_the_form_whole(values):
    scenario = county_road(values, control="signal", green_seconds=[45, 30])
    assert check(Draft.of(scenario)).scenario.model_dump() == scenario.model_dump()


def test_one_aadt_sets_both_directions_and_is_asked_for_once():
    draft = Draft.of(county_road())
    draft.put("mainline.traffic.aadt", 5000.0)
    assert check(draft).scenario.mainline.opposing_traffic.aadt == 5000
    draft.put("mainline.traffic.aadt", None)
    assert list(check(draft).errors) == ["mainline.traffic.aadt"]


def test_the_form_offers_each_control():
    app = opened("tang-two-lane")
    form = app.session_state["planner"]
    app.selectbox(key=form.key("work_zone.control")).set_value("signal").run()
    assert "Use the standard conventions" in form.checked.errors["work_zone.control"]
    next(each for each in app.button if each.label == "Use the standard conventions").click().run()
    app.text_input(key=form.key("work_zone.green_seconds")).set_value("45, 30").run()
    assert form.checked.scenario.work_zone.green_seconds == (45, 30)
    app.selectbox(key=form.key("work_zone.control")).set_value("pilot-car").run()
    zone = form.checked.scenario.work_zone
    assert (zone.control, zone.green_seconds, zone.switch_seconds) == ("pilot-car", None, 6)


@pytest.mark.filterwarnings("ignore::wzsim.InputWarning")
def test_the_rate_sheet_needs_one_aadt_and_no_capacity():
    app = AppTest.from_string("from wzapp.planner.rates_page import main\nmain()", default_timeout=120).run()
    form = app.session_state["rate sheet"]
    app.selectbox(key=form.key("mainline.layout")).set_value("two-lane").run()
    app.selectbox(key=form.key("work_zone.control")).set_value("signal")
    app.number_input(key=form.key("mainline.traffic.aadt")).set_value(6000.0).run()
    scenario = form.checked.scenario
    assert not app.exception and scenario.capacity.estimated and scenario.work_zone.control == "signal"
    app.checkbox(key=form.key("rest of the AADT")).uncheck().run()
    assert list(form.checked.errors) == ["mainline.opposing_traffic.aadt"]

import pytest
from streamlit.testing.v1 import AppTest

import wzsim
from wzapp.planner.checks import check
from wzapp.planner.draft import Draft
from wzapp.planner.widgets import Form

SMALL = {"project.length": 2, "project.max_duration": 120, "project.interval": 1}


def page():
    from wzapp.planner.strategies import main

    main()


def press(app, label):
    return next(each for each in app.button if each.label == label).click().run()


def text(app):
    return " ".join(each.proto.body for each in app.get("html"))


def opened(name, settings):
    app = AppTest.from_function(page, default_timeout=120)
    app.session_state["planner"] = Form(Draft.of(wzsim.load_scenario(name, settings)))
    return app.run()


def also_change(app):
    return next(box for box in app.selectbox if box.label == "Also change")


def saved(app):
    assert not app.exception
    return [dict(table.set) for table in check(app.session_state["planner"].draft).scenario.strategies]


@pytest.mark.slow
def test_strategies_are_added_checked_and_compared():
    app = press(press(opened("i94", SMALL), "Add: Nights"), "Add: Full closure")
    assert "no detour" in text(app)
    assert [button.disabled for button in app.button if button.label == "Plan this one"] == [False, True]
    press(app.text_area[0].set_value("20:00-06:00").run(), "Compare the strategies")
    assert "Only “Nights” has a schedule" in text(app)
    press(app, "Remove")
    assert [settings["work_zone.closure"] for settings in saved(app)] == ["full"]


@pytest.mark.slow
def test_a_chosen_field_starts_at_the_jobs_value_and_sets_nothing_once_blank_or_dropped():
    app = press(opened("i94", SMALL), "Add: Other")
    for key in ("project.max_duration", "costs.truck_share"):
        also_change(app).set_value(key).run()
    assert (app.number_input[0].label, app.number_input[0].value) == ("Time allowed (days)", 5)
    app.number_input[0].set_value(4.0)
    assert saved(app.number_input[1].set_value(None).run()) == [{"project.max_duration": 96}]
    assert saved(press(app, "✕")) == [{}]


@pytest.mark.slow
def test_every_field_that_is_offered_can_be_chosen():
    app = press(opened("interstate", {"strategies": []}), "Add: Other")
    form = app.session_state["planner"]
    (card,) = app.session_state[form.key("cards")]
    assert len(set(also_change(app).options)) == len(card.fields()) > 50
    for key in card.fields():
        card.spellings[key] = key
    assert saved(app.run()) and "message error" not in text(app)


@pytest.mark.slow
def test_a_files_settings_get_their_fields_and_those_with_none_are_kept_and_said():
    settings = {"crews.LARGE.unit_time": 8, "mainline.traffic.factor": 0.9, "work_zone.setup_cost": "dear"}
    app = opened("i94", {"strategies": [{"name": "Mine", "set": settings}]})
    assert [field.value for field in app.number_input] == [8]
    assert "mainline.traffic.factor = 0.9" in text(app) and "dear" in text(app)
    assert saved(app) == [{key.lower(): value for key, value in settings.items()}]


def test_switching_units_converts_a_strategys_numbers():
    settings = {"limits.max_queue": 1, "crews.large.speed": 50, "work_zone.setup_cost": 9}
    settings["crews"] = [{"name": "large", "unit_cost": 1609.344, "unit_time": 8}]
    draft = Draft.of(wzsim.load_scenario("i94", {"strategies": [{"name": "Mine", "set": settings}]}))
    draft.convert("metric")
    after = check(draft).scenario.strategies[0].set
    numbers = [*list(after.values())[:3], after["crews"][0]["unit_cost"]]
    assert numbers == pytest.approx([1.61, 80, 9, 1000])

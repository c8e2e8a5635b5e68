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


@pytest.mark.slow
def test_strategies_are_added_checked_and_compared():
    app = AppTest.from_function(page, default_timeout=120)
    app.session_state["planner"] = Form(Draft.of(wzsim.load_scenario("i94", SMALL)))
    press(press(app.run(), "Add: Nights"), "Add: Full closure")
    for lines, told in (
        ("limits.windos = Sat", "limits.windos is not a known key"),
        ("limits.windows", "needs a key"),
        ("mainline.traffic.counts = counts.csv", "cannot be read from here"),
    ):
        assert told in text(app.text_area[0].set_value(lines).run())
    press(app.text_area[0].set_value("limits.windows = 20:00-06:00").run(), "Compare the strategies")
    assert not app.exception and "Only “Nights” has a schedule" in text(app) and "no detour" in text(app)
    assert len(check(press(app, "Remove").session_state["planner"].draft).scenario.strategies) == 1


def test_switching_units_converts_a_strategys_numbers():
    settings = {"limits.max_queue": 1, "crews.large.speed": 50, "work_zone.setup_cost": 9}
    settings["crews"] = [{"name": "large", "unit_cost": 1609.344, "unit_time": 8}]
    draft = Draft.of(wzsim.load_scenario("i94", {"strategies": [{"name": "Mine", "set": settings}]}))
    draft.convert("metric")
    after = check(draft).scenario.strategies[0].set
    numbers = [*list(after.values())[:3], after["crews"][0]["unit_cost"]]
    assert numbers == pytest.approx([1.61, 80, 9, 1000])

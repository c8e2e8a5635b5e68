from wzapp.planner.rates_page import new_draft, start_from


def test_a_type_of_road_fills_in_its_figures_in_the_forms_units():
    draft = new_draft()
    draft.convert("metric")
    draft.put("work_zone.fixed_length", 3.0)
    start_from(draft, "arterial")
    assert draft.values["mainline.speed"] == 72
    assert draft.values["work_zone.fixed_length"] == 3.0

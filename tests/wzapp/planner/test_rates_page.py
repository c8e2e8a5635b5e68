from wzapp.planner.rates_page import new_draft, start_from


def test_a_type_of_road_fills_in_its_figures_in_the_forms_units():
    draft = new_draft()
    draft.convert("metric")
    draft.put("work_zone.fixed_length", 3.0)
    start_from(draft, "arterial")
    assert draft.values["mainline.speed"] == 70
    assert draft.values["work_zone.fixed_length"] == 3.0


def test_a_type_of_road_keeps_what_the_user_typed_or_cleared():
    draft = new_draft()
    draft.put("mainline.speed", 62.0)
    draft.put("mainline.traffic.shape", None)
    start_from(draft, "arterial")
    assert (draft.values["mainline.speed"], draft.values["work_zone.speed"]) == (62, 35)
    assert "mainline.traffic.shape" not in draft.values

import numpy as np
import pytest

import wzsim
from optimizer import windows
from wzapp.cli import terminal
from wzapp.summaries.windows import describe
from wzsim import Closure


def test_lanes_follow_the_volume_for_each_open_lane():
    scenario = wzsim.load_scenario("four-lane")
    flows, chart = np.array(scenario.mainline.traffic.flows()), windows(scenario)
    assert [each.lanes_closed for each in chart.windows] == ((flows <= 4500) * 1 + (flows <= 3000)).tolist()
    one, two = ([span.when for span in width.spans] for width in chart.widths)
    assert (one[0], one[-1], len(one)) == ("Mon 20:00 to Tue 06:00", "Sun 19:00 to Mon 06:00", 7)
    assert two[5] == "Sat 22:00 to Sun 09:00"


def test_an_hour_counts_only_if_a_closure_can_fill_it():
    values = {"limits.windows": ["Tue 22:30-04:15", "Thu 01:00-03:00"], "limits.max_closure": 5}
    chart = windows(wzsim.load_scenario("i94", values))
    ((span,),) = (width.spans for width in chart.widths)  # Thursday's is under min_closure
    assert (span.when, span.longest_closure) == ("Tue 23:00 to Wed 04:00", 5)
    assert [hour for hour, each in enumerate(chart.windows) if each.lanes_closed] == list(range(47, 52))


def test_an_empty_road_may_be_closed_at_any_time():
    chart = windows(wzsim.load_scenario("tang-a", {"mainline.traffic.aadt": 100}))
    assert [span.when for span in chart.widths[0].spans] == ["At any time"]
    assert {each.lanes_closed for each in chart.windows} == {1}


def test_hours_are_the_longest_that_any_crew_can_have():
    scenario = wzsim.load_scenario("i94", {"project.start": "Mon 00:00", "limits.max_closure_length": 0.9})
    window = windows(scenario).windows[22]
    assert (window.crew, window.hours) == ("standard", pytest.approx(1.5 + 0.6 * 10))
    for crew in scenario.crews:
        over = wzsim.evaluate(scenario, [Closure(22, 22.25 + window.hours, crew.name)])
        assert any(window.ended_by in each for each in over.violations)


def test_lines_fit_80_columns(capsys):
    values = {"crews.echelon.name": "a very long name " * 3, "variability.demand_cv": 0.1}
    terminal.show(describe(windows(wzsim.load_scenario("four-lane", values))))
    assert 60 < max(map(len, capsys.readouterr().out.splitlines())) <= 80

import numpy as np
import pytest

import wzsim
from tests.cases import changed
from wzapp import figures
from wzapp.figures.queues import OWN_QUEUE
from wzapp.figures.selection import of_traffic
from wzsim import Closure


def traces(figure):
    return {trace.name: trace for trace in figure.data}


def priced(volumes, closure, **values):
    """Tang's road A, whose capacity is 4,500 vph when open and 1,200 at a closure."""
    values = {
        "conventions": "standard",
        "project.start": "00:00",
        "mainline.traffic": {"volumes": volumes},
    } | values
    return wzsim.evaluate(changed("tang-a", values), [Closure(*closure, "M-3")])


def test_the_gap_between_the_cumulative_curves_is_the_queue():
    scenario = wzsim.load_scenario("tang-a")
    result = wzsim.evaluate(scenario, wzsim.load_schedule("A1-3", scenario))
    passed, arrived = figures.cumulative(result).data[-2:]
    assert max(arrived.y - passed.y) == pytest.approx(result.longest_queue)


@pytest.mark.parametrize(("peak", "is_tilted"), [(1220, True), (2400, False)])
def test_curves_that_would_be_one_line_are_tilted(peak, is_tilted):
    figure = figures.cumulative(priced([1100] * 2 + [peak] * 2 + [1100] * 20, (1, 6)))
    passed, arrived = figure.data[-2:]
    assert max(arrived.y - passed.y) == pytest.approx(2 * (peak - 1200))
    assert max(arrived.y - passed.y) > 0.1 * np.ptp(arrived.y)
    assert ("1,200 vph is subtracted" in figure.layout.meta["caption"]) == is_tilted


def test_the_roads_own_queue_is_drawn_apart_and_not_against_the_limit():
    volumes = [100] * 2 + [1300] + [100] * 5 + [5500] + [100] * 15
    scenario = priced(volumes, (1, 5), **{"limits.max_queue": 1}).scenario
    result = wzsim.evaluate(scenario, [Closure(1, 5, "M-3"), Closure(20, 24, "M-3")])
    figure = figures.queue(result)
    drawn = traces(figure)
    assert figure.layout.yaxis.title.text == "Queue length (km)" and "Limit, 1 km" in drawn
    assert max(drawn[OWN_QUEUE].y) == pytest.approx(1000) and drawn[OWN_QUEUE].yaxis == "y2"
    assert max(drawn["Queue at the closure"].y) == pytest.approx(100)
    assert max(drawn["Queue at the closure, length"].y) == pytest.approx(result.queue_length, rel=0.01)
    simulated = traces(
        figures.queue(result, wzsim.simulate(scenario, result.schedule, engine="compiled", replications=20))
    )
    assert max(simulated["Simulated, 5 to 95%"].y) < 300 < 900 < max(simulated[OWN_QUEUE].y)
    assert max(simulated["Simulated mean, length"].y) < 1


def test_a_report_leaves_out_the_queue_where_none_forms():
    titles = [each.layout.title.text for each in of_traffic(priced([100] * 24, (1, 6)), None)]
    assert titles == ["Schedule, demand and capacity"]

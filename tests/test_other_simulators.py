"""Queues and delays beside those measured in SUMO 1.28.0 and 1.29.0 and in UXsim 1.15.1.

`python -m benchmarks roads two_lane` builds such roads afresh.
"""

from typing import NamedTuple

import pytest

import wzsim
from wzsim import Closure

# Lanes, the simulator's open capacity and discharge, off-peak and peak vph, hours closed, and km of queue.
QUEUES = {
    "SUMO": [
        (2, 3840, 1533, 800, 1650, 6, 1.0),
        (2, 3840, 1547, 800, 1900, 6, 2.5),
        (3, 5760, 3328, 1600, 3900, 6, 3.8),
    ],
    "UXsim": [
        (2, 4334, 1550, 800, 1750, 6, 1.16),
        (2, 4334, 1550, 800, 2200, 6, 3.83),
        (2, 4334, 1550, 0, 1900, 1, 1.12),
    ],
}
WITHIN = {"SUMO": 0.3, "UXsim": 0.1}
# In SUMO: km closed, vph each way for two hours, the shared lane's capacity, and vehicle-hours of delay.
FLAGGER = [(0.3, 500, 1576, 33.1), (1, 200, 1543, 26.7), (2, 400, 1630, 121.6)]
QUICK_CREW = {
    "work_zone.setup_time": 0,
    "work_zone.taper_length": 0,
    "crews": [{"name": "c", "unit_cost": 0, "unit_time": 0.1}],
}


@pytest.mark.parametrize(("simulator", "row"), [(name, row) for name, rows in QUEUES.items() for row in rows])
def test_a_queue_is_as_long_as_theirs(simulator, row):
    lanes, open_capacity, discharge, offpeak, peak, hours, km = row
    volumes = [offpeak] * 2 + [peak] * 4 + [offpeak] * 5 + [0] * 85
    road = {
        "mainline": {"lanes": lanes, "capacity": open_capacity, "speed": 105, "traffic": {"volumes": volumes}}
    }
    zone = {
        "work_zone.capacity": discharge,
        "work_zone.speed": 72,
        "project.length": 2,
        "project.max_duration": 6,
    }
    case = wzsim.load_scenario("tang-a", road | zone | QUICK_CREW), [Closure(0, hours, "c")]
    even = wzsim.simulate(*case, arrivals="even", engine="compiled")
    assert wzsim.evaluate(*case).queue_length == pytest.approx(km, rel=WITHIN[simulator])
    assert even.queue_length.mean == pytest.approx(km, rel=WITHIN[simulator])


@pytest.mark.slow
@pytest.mark.parametrize(("km", "vph", "saturation", "delay"), FLAGGER)
def test_a_flaggers_delay_is_sumos(km, vph, saturation, delay):
    values = {f"mainline.{side}.volumes": [vph] * 2 + [0] * 22 for side in ("traffic", "opposing_traffic")}
    values |= {"work_zone.capacity": saturation, "work_zone.switch_seconds": 5, "costs.value_of_time": 1}
    values |= {"project.length": km, "project.max_duration": 3}
    case = wzsim.load_scenario("tang-two-lane", values | QUICK_CREW), [Closure(0, 3, "c")]
    analytic, simulated = wzsim.evaluate(*case).cost, wzsim.simulate(*case, engine="compiled").cost
    assert analytic.queuing + analytic.moving == pytest.approx(delay, rel=0.1)
    assert simulated.queuing + simulated.moving == pytest.approx(delay, rel=0.15)


class Turns(NamedTuple):
    """Two hours of traffic on a two-lane road in SUMO, in km, vph, vehicle-hours and seconds."""

    control: str
    length: float
    flows: tuple[int, int]
    saturation: int
    delay: float
    queue: float = 0.0
    greens: tuple[int, ...] = ()


# One run each, with an exact count in each quarter of an hour.
GRID = [
    Turns("flagger", 0.3, (200, 200), 1577, delay=11.0, queue=0.096),
    Turns("flagger", 0.3, (500, 500), 1562, delay=37.7, queue=0.331),
    Turns("flagger", 0.3, (620, 620), 1545, delay=68.7, queue=0.499),
    Turns("flagger", 1, (200, 200), 1570, delay=29.4, queue=0.136),
    Turns("flagger", 1, (620, 620), 1524, delay=193.7, queue=1.162),
    Turns("flagger", 1, (600, 200), 1533, delay=68.4, queue=0.452),
    Turns("flagger", 2, (200, 200), 1564, delay=58.8, queue=0.231),
    Turns("flagger", 2, (400, 400), 1526, delay=143.2, queue=0.570),
    Turns("flagger", 2, (620, 620), 1513, delay=348.9, queue=1.901),
    Turns("signal", 0.3, (150, 150), 1646, delay=7.8, queue=0.064, greens=(30, 30)),
    Turns("signal", 0.6, (150, 150), 1584, delay=14.4, queue=0.091, greens=(45, 45)),
    Turns("signal", 1, (150, 150), 1575, delay=21.7, queue=0.123, greens=(60, 60)),
    Turns("pilot-car", 0.3, (150, 150), 1117, delay=7.8, queue=0.089),
    Turns("pilot-car", 0.3, (430, 430), 1053, delay=51.6, queue=0.461),
    Turns("pilot-car", 1.5, (150, 150), 1068, delay=31.3, queue=0.192),
    Turns("pilot-car", 1.5, (430, 430), 1046, delay=188.2, queue=1.185),
    Turns("pilot-car", 1.5, (400, 150), 1050, delay=64.0, queue=0.473),
    Turns("pilot-car", 3, (150, 150), 1054, delay=61.3, queue=0.278),
    Turns("pilot-car", 3, (430, 430), 1046, delay=342.9, queue=2.019),
]
BUSY_SIGNALS_WITH_EXACT_COUNTS = [
    Turns("signal", 0.3, (380, 380), 1573, delay=32.4, queue=0.243, greens=(30, 30)),
    Turns("signal", 0.3, (480, 200), 1576, delay=22.7, queue=0.212, greens=(40, 20)),
    Turns("signal", 0.6, (350, 350), 1568, delay=41.4, queue=0.219, greens=(45, 45)),
    Turns("signal", 1, (320, 320), 1561, delay=57.9, queue=0.262, greens=(60, 60)),
]
# The same signals with Poisson arrivals, which the model assumes. Each is the mean of eight runs.
BUSY_SIGNALS = [
    Turns("signal", 0.3, (380, 380), 1574, delay=47.9, queue=0.366, greens=(30, 30)),
    Turns("signal", 0.3, (480, 200), 1573, delay=24.7, queue=0.265, greens=(40, 20)),
    Turns("signal", 0.6, (350, 350), 1565, delay=59.7, queue=0.353, greens=(45, 45)),
    Turns("signal", 1, (320, 320), 1559, delay=74.4, queue=0.385, greens=(60, 60)),
]
EARLIER_FLAGGERS = [Turns("flagger", km, (vph, vph), flow, delay) for km, vph, flow, delay in FLAGGER]
EXTRA_GREEN = -0.48  # seconds: the yellow that SUMO's drivers use, less what they lose in moving off


def named(turns):
    return f"{turns.control}-{turns.length}km-{turns.flows[0]}-{turns.flows[1]}"


def delay_and_queue(turns):
    forward, opposing = ({"volumes": [vph] * 2 + [0] * 22} for vph in turns.flows)
    zone = {"control": turns.control, "switch_seconds": 6 if turns.control == "pilot-car" else 5}
    if turns.greens:
        zone["green_seconds"] = [green + EXTRA_GREEN for green in turns.greens]
        crossing = turns.length / 50 * 3600  # which SUMO's all-red holds to the whole second
        zone["switch_seconds"] += round(crossing) - crossing - EXTRA_GREEN
    tables = {
        "conventions": "standard",
        "project": {"length": turns.length, "max_duration": 6},
        "mainline": {
            "layout": "two-lane",
            "speed": 80,
            "jam_spacing": 7.62,
            "traffic": forward,
            "opposing_traffic": opposing,
        },
        "work_zone": zone | {"capacity": turns.saturation, "speed": 50, "setup_cost": 0, "setup_time": 0},
        "costs": {"value_of_time": 1, "vehicle_operating": 0, "crash_rate": 0},
        "crews": [{"name": "c", "unit_cost": 0, "unit_time": 6 / turns.length}],
    }
    result = wzsim.evaluate(wzsim.Scenario.model_validate(tables), [Closure(0, 6, "c")])
    return result.cost.queuing + result.cost.moving, result.queue_length


@pytest.mark.parametrize("turns", GRID + BUSY_SIGNALS + EARLIER_FLAGGERS, ids=named)
def test_delay_on_a_two_lane_road_is_sumos(turns):
    delay, _ = delay_and_queue(turns)
    assert delay == pytest.approx(turns.delay, rel=0.15)


@pytest.mark.parametrize("turns", GRID + BUSY_SIGNALS, ids=named)
def test_the_longest_queue_on_a_two_lane_road_is_near_sumos(turns):
    """Theirs is the extreme of a run, which chance moves more than it does a sum of delays."""
    _, queue = delay_and_queue(turns)
    assert queue == pytest.approx(turns.queue, rel=0.3)


@pytest.mark.parametrize("turns", BUSY_SIGNALS_WITH_EXACT_COUNTS, ids=named)
def test_a_busy_signal_errs_on_the_safe_side_where_traffic_is_steadier_than_poisson(turns):
    """Three of these miss the 15% above, by as much as the validation page says."""
    delay, queue = delay_and_queue(turns)
    assert 1 < delay / turns.delay < 1.35
    assert 1 < queue / turns.queue < 1.65

"""Queues and delays beside those measured in SUMO 1.28.0 and UXsim 1.15.1, one run each.

`python -m benchmarks roads` builds such roads afresh.
"""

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

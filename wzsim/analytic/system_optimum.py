"""System optimum: the diverted flows that cost road users least in all.

Where the flows that are found would cost more than the drivers' own equilibrium, that is returned, with a
saving of zero. Traffic reaches a blocked exit at the rate at which the open road delivers it. The road's
own queue, and one that a break leaves behind the ramp, can divert only as they get there. Under tang-2008 a
flow is held for a whole interval, or for a step of the traffic if that is shorter, and delay is counted by
those conventions.
"""

import math

import numpy as np

from wzsim.analytic.queue_costs import Period, QueueCosts, after_period, just_clearing, outlook, queue_costs
from wzsim.road.arrays import Floats, Records, Road
from wzsim.support.jit import compiled, shared
from wzsim.traffic.bottleneck import next_stretch
from wzsim.traffic.equilibrium import arriving
from wzsim.traffic.impact import CLEAR, Impact, at_start, past_ramp

SCAN_POINTS = 12
HALVINGS = 10  # of the scan's stride, which leaves a flow within about 0.1 vph


def best_directed(road: Road, closed: Records) -> Road:
    """The road with those flows directed to its detour, where this is `CLOSED` in each step."""
    flows = np.zeros(len(closed) * road.decisions)
    _direct(road, queue_costs(road, closed), flows)
    return road._replace(directed=flows.reshape(len(closed), road.decisions))


@compiled
def _direct(road: Road, costs: QueueCosts, flows: Floats) -> None:
    """Choose each period's flow in turn."""
    impact = at_start(CLEAR, 0.0)
    for number in range(len(flows)):
        period = costs.periods[number]
        before = at_start(impact.queue, impact.own_queue)
        if period.most > 0.0:
            flows[number] = _best_flow(road, costs, period, before)
        impact = after_period(road, costs, period, before, flows[number])


@shared
def _best_flow(road: Road, costs: QueueCosts, period: Period, before: Impact) -> float:
    """The flow that makes the least of one period's cost and that of the queue which it leaves."""
    step = road.layouts[period.layout, period.step]
    inflow = next_stretch(road, step, before, costs.hours).inflow
    most = min(step.divertible, arriving(road.drivers, step, before.queue, inflow))
    just_clears = just_clearing(road, costs, step, past_ramp(before), inflow)
    best = 0.0
    least = math.inf
    stride = most / SCAN_POINTS
    for point in range(SCAN_POINTS + 2):
        flow = min(most, point * stride if point <= SCAN_POINTS else max(0.0, just_clears))
        found = outlook(road, costs, period, before, flow)
        if found < least - 1e-12:
            best = flow
            least = found
    for _ in range(HALVINGS):
        stride /= 2
        for flow in (best - stride, best + stride):
            found = outlook(road, costs, period, before, flow) if 0.0 < flow < most else math.inf
            if found < least - 1e-12:
                best = flow
                least = found
    return best

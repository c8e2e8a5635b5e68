"""What a queue will still cost road users if diversion is at its best from now on, by dynamic programming.

Time runs in *periods*, in each of which one flow is diverted. The state is the added queue, on a grid that
is fine where queues are short. Here all of that queue stands between the exit ramp and the taper: only the
choice of flows rests on this, since `system_optimum.py` prices them with the whole model.
"""

import math
from typing import NamedTuple

import numpy as np

from wzsim.analytic import rules
from wzsim.road.arrays import FULL, LANE, Road, Step, step_indices
from wzsim.road.costs import user_dollars
from wzsim.road.travel_times import breakdown_flow
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Floats, Record, Records, dtype_of
from wzsim.traffic import open_road
from wzsim.traffic.equilibrium import arriving
from wzsim.traffic.impact import AddedQueue, Impact, at_start

SHORT_QUEUE = 5.0  # vehicles, below which the grid is about even
GRID_GROWTH = 0.07  # from one longer queue on the grid to the next
FLOW_LEVELS = 64  # equal parts of the most that can divert


class Period(Record):
    layout: int
    step: int  # its index in the road
    length: float  # closed; NaN while the lane is open
    own_queue: float  # the road's, at the period's start
    inflow: float  # what the open road delivers
    capacity: float
    most: float  # that can divert
    first: int  # where the costs of the queues at the period's end begin
    points: int  # how many of them there are


PERIOD = dtype_of(Period)


class QueueCosts(NamedTuple):
    """For each period's end and each queue on the grid, the dollars to come beyond those of no queue."""

    periods: Records
    hours: float  # of a period
    grid: Floats
    dollars: Records


def queue_costs(road: Road, closed: Records) -> QueueCosts:
    """For a road on which this is `CLOSED` in each step, until even an undiverted queue would be gone."""
    periods_per_step = road.decisions
    hours = road.step / periods_per_step
    steps = len(closed) + 1
    while True:
        periods = _periods(road, closed, steps, periods_per_step)
        excess = np.cumsum((periods["inflow"] - periods["capacity"]) * hours)
        undiverted = excess - np.minimum.accumulate(np.minimum(excess, 0.0))
        cleared = np.flatnonzero(undiverted[len(closed) * periods_per_step :] == 0.0)
        if len(cleared):
            break
        steps += max(steps - len(closed), len(road.steps))
    count = len(closed) * periods_per_step + cleared[0] + 1
    periods = periods[:count]
    points = np.log1p(undiverted[:count] / SHORT_QUEUE) // GRID_GROWTH + 4
    for spell in np.split(points, np.flatnonzero(np.diff(undiverted[:count] > 0.0)) + 1):
        np.maximum.accumulate(spell, out=spell)  # a grid that shrank with the queue would lose its top
    periods["points"] = points
    periods["first"] = np.cumsum(points) - points
    grid = SHORT_QUEUE * np.expm1(GRID_GROWTH * np.arange(points.max()))
    costs = QueueCosts(
        periods=periods, hours=hours, grid=grid, dollars=np.zeros(int(points.sum()), np.float32)
    )
    _work_backwards(road, costs)
    return costs


def _periods(road: Road, closed: Records, steps: int, periods_per_step: int) -> Records:
    periods = np.zeros((periods_per_step, steps), dtype=PERIOD)
    periods["length"] = np.nan
    periods["length"][:, : len(closed)] = closed["length"]
    periods["layout"][:, : len(closed)] = closed["layout"]
    periods["step"] = step_indices(road, steps)
    traffic = road.layouts[periods["layout"][0], periods["step"][0]]
    is_open = np.isnan(periods["length"])
    edges = np.linspace(0.0, road.step, periods_per_step + 1)[:, None]
    own_queue = np.maximum(0.0, traffic["existing_queue"] + (traffic["demand"] - road.links.capacity) * edges)
    periods["own_queue"] = own_queue[:-1]
    periods["inflow"] = traffic["demand"] - np.diff(own_queue, axis=0) / edges[1]
    periods["capacity"] = np.where(is_open, road.links.capacity, traffic["capacity"])
    periods["most"] = np.where(
        is_open | (traffic["kind"] == FULL), 0.0, np.minimum(traffic["divertible"], periods["inflow"])
    )
    return periods.T.ravel()


@shared
def after_period(road: Road, costs: QueueCosts, period: Period, before: Impact, flow: float) -> Impact:
    """The period's impact if this flow is sent to the detour."""
    step = road.layouts[period.layout, period.step]
    if math.isnan(period.length):
        return open_road.advance(road, step, before, costs.hours)
    return rules.advance(road, step, period.length, before, costs.hours, flow)


@shared
def outlook(road: Road, costs: QueueCosts, period: Period, before: Impact, flow: float) -> float:
    """The period's cost if this flow is sent to the detour, and that of the queue which it leaves."""
    impact = after_period(road, costs, period, before, flow)
    return user_dollars(road.prices, impact.usage) + _cost_to_come(costs, period, impact.queue.vehicles)


@shared
def just_clearing(road: Road, costs: QueueCosts, step: Step, queue: float, inflow: float) -> float:
    """The least diverted flow that leaves no queue at a period's end. The cost has a corner there."""
    if queue == 0.0:
        return inflow - breakdown_flow(road.links, step.capacity) + 1e-9
    return queue / costs.hours + inflow - step.capacity


@shared
def _cost_to_come(costs: QueueCosts, period: Period, queue: float) -> float:
    """The cost of a queue at a period's end. Between the grid's queues it bends as little as they allow."""
    if queue <= 0.0:
        return 0.0
    below = min(int(math.log(1.0 + queue / SHORT_QUEUE) / GRID_GROWTH), period.points - 2)
    grid = costs.grid
    dollars = costs.dollars
    at = period.first + below
    low = grid[below]
    high = grid[below + 1]
    slope = (dollars[at + 1] - dollars[at]) / (high - low)
    bend = math.inf
    if below > 0:
        bend = (slope - (dollars[at] - dollars[at - 1]) / (low - grid[below - 1])) / (high - grid[below - 1])
    if below + 2 < period.points:
        next_slope = (dollars[at + 2] - dollars[at + 1]) / (grid[below + 2] - high)
        bend = min(bend, (next_slope - slope) / (grid[below + 2] - low))
    return dollars[at] + (queue - low) * (slope + max(bend, 0.0) * (queue - high))


@shared
def _past_ramp(queue: float) -> AddedQueue:
    return AddedQueue(vehicles=queue, behind_ramp=0.0)


@compiled
def _work_backwards(road: Road, costs: QueueCosts) -> None:
    def cost(period: Period, queue: float, flow: float) -> float:
        before = at_start(_past_ramp(queue), period.own_queue)
        return outlook(road, costs, period, before, flow)

    for number in range(len(costs.periods) - 1, 0, -1):
        period = costs.periods[number]
        earlier = costs.periods[number - 1]
        step = road.layouts[period.layout, period.step]
        has_one_dip = step.kind == LANE
        level = 0
        with_no_queue = 0.0
        for point in range(earlier.points):
            queue = costs.grid[point]
            most = min(period.most, arriving(road.drivers, step, _past_ramp(queue), period.inflow))
            stride = most / FLOW_LEVELS
            least = cost(period, queue, level * stride)
            # The best flow changes little from one queue to the next, so walk downhill from the last.
            # The dissertation's moving delay can make two dips, so there every level is tried.
            for direction in (1, -1):
                tried = level + direction
                while stride > 0.0 and 0 <= tried <= FLOW_LEVELS:
                    found = cost(period, queue, tried * stride)
                    if found < least:
                        least = found
                        level = tried
                    elif has_one_dip:
                        break
                    tried += direction
            just_clears = just_clearing(road, costs, step, queue, period.inflow)
            if 0.0 < just_clears < most:
                least = min(least, cost(period, queue, just_clears))
            if point == 0:
                with_no_queue = least
            costs.dollars[earlier.first + point] = least - with_no_queue

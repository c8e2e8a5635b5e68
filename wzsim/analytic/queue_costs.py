"""What a queue will still cost road users if diversion is at its best from now on, by dynamic programming.

Time runs in *periods*, in each of which one flow is diverted. The state is the extra queue, on a grid that
is fine where queues are short. Here all of that queue stands between the exit ramp and the taper: only the
choice of flows rests on this, since `system_optimum.py` prices them with the whole model.
"""

import math
from typing import NamedTuple

import numpy as np

from wzsim.road.arrays import Floats, Record, Records, Road, point_queue, step_indices
from wzsim.road.costs import Prices, delay_dollars
from wzsim.road.travel_times import Links, crowding, detour_loss
from wzsim.support.jit import compiled, shared

SHORT_QUEUE = 5.0  # vehicles, below which the grid is about even
GRID_GROWTH = 0.07  # from one longer queue on the grid to the next
FLOW_LEVELS = 64  # equal parts of the most that can divert

PERIOD = np.dtype(
    [
        *((name, "f8") for name in ("demand", "service_flow", "open_time")),
        ("inflow", "f8"),  # what the open road delivers
        ("capacity", "f8"),
        ("most", "f8"),  # that can divert
        ("lost", "f8"),  # hours, by each vehicle that passes the closure
        ("first", "i8"),  # where the costs of the queues at the period's end begin
        ("points", "i8"),  # how many of them there are
    ]
)


class QueueCosts(NamedTuple):
    """For each period's end and each queue on the grid, the dollars to come beyond those of no queue."""

    periods: Records
    hours: float  # of a period
    grid: Floats
    dollars: Records


def queue_costs(road: Road, closed: Records, periods_per_step: int) -> QueueCosts:
    """For a road on which this is `CLOSED` in each step, until even an undiverted queue would be gone."""
    hours, steps = road.step / periods_per_step, len(closed) + 1
    while True:
        periods = _periods(road, closed, steps, periods_per_step)
        excess = np.cumsum((periods["inflow"] - periods["capacity"]) * hours)
        undiverted = excess - np.minimum.accumulate(np.minimum(excess, 0.0))
        cleared = np.flatnonzero(undiverted[len(closed) * periods_per_step :] == 0.0)
        if len(cleared):
            break
        steps += max(steps - len(closed), len(road.steps))
    count = len(closed) * periods_per_step + cleared[0] + 1
    periods, points = periods[:count], np.log1p(undiverted[:count] / SHORT_QUEUE) // GRID_GROWTH + 4
    for spell in np.split(points, np.flatnonzero(np.diff(undiverted[:count] > 0.0)) + 1):
        np.maximum.accumulate(spell, out=spell)  # a grid that shrank with the queue would lose its top
    periods["points"], periods["first"] = points, np.cumsum(points) - points
    grid = SHORT_QUEUE * np.expm1(GRID_GROWTH * np.arange(points.max()))
    costs = QueueCosts(periods, hours, grid, np.zeros(int(points.sum()), dtype=np.float32))
    _work_backwards(costs, road.links, road.prices, road.tang)
    return costs


def _periods(road: Road, closed: Records, steps: int, periods_per_step: int) -> Records:
    lengths, widths = np.full(steps, np.nan), np.zeros(steps, dtype=int)
    lengths[: len(closed)], widths[: len(closed)] = closed["length"], closed["width"]
    traffic, is_open = road.widths[widths, step_indices(road, steps)], np.isnan(lengths)
    periods = np.zeros((periods_per_step, steps), dtype=PERIOD)
    for name in ("demand", "service_flow", "open_time"):
        periods[name] = traffic[name]
    edges = np.linspace(0.0, road.step, periods_per_step + 1)[:, None]
    own_queue = np.maximum(0.0, traffic["existing_queue"] + (traffic["demand"] - road.links.capacity) * edges)
    periods["inflow"] = traffic["demand"] - np.diff(own_queue, axis=0) / edges[1]
    periods["capacity"] = np.where(is_open, road.links.capacity, traffic["capacity"])
    periods["most"] = np.where(is_open, 0.0, np.minimum(traffic["divertible"], periods["inflow"]))
    periods["lost"] = np.where(is_open, 0.0, traffic["slowdown"] * lengths)
    return periods.T.ravel()


@shared
def cost_to_come(costs: QueueCosts, period: Record, queue: float) -> float:
    """The cost of a queue at a period's end. Between the grid's queues it bends as little as they allow."""
    if queue <= 0.0:
        return 0.0
    below = min(int(math.log(1.0 + queue / SHORT_QUEUE) / GRID_GROWTH), period.points - 2)
    grid, dollars, at = costs.grid, costs.dollars, period.first + below
    low, high = grid[below], grid[below + 1]
    slope, bend = (dollars[at + 1] - dollars[at]) / (high - low), math.inf
    if below > 0:
        bend = (slope - (dollars[at] - dollars[at - 1]) / (low - grid[below - 1])) / (high - grid[below - 1])
    if below + 2 < period.points:
        next_slope = (dollars[at + 2] - dollars[at + 1]) / (grid[below + 2] - high)
        bend = min(bend, (next_slope - slope) / (grid[below + 2] - low))
    return dollars[at] + (queue - low) * (slope + max(bend, 0.0) * (queue - high))


@compiled
def _work_backwards(costs: QueueCosts, links: Links, prices: Prices, tang: bool) -> None:
    def cost(period: Record, queue: float, flow: float) -> float:
        staying, hours = period.inflow - flow, costs.hours
        after, queuing = point_queue(queue, staying, period.capacity, hours)
        slowed = (
            min(period.demand - flow, period.capacity) * hours if tang else queue + staying * hours - after
        )
        loss = detour_loss(links, period.service_flow + flow, period.open_time)
        detour = (flow * loss + crowding(links, period.service_flow, flow)) * hours
        return delay_dollars(prices, queuing, slowed * period.lost, detour) + cost_to_come(
            costs, period, after
        )

    for number in range(len(costs.periods) - 1, 0, -1):
        period, earlier = costs.periods[number], costs.periods[number - 1]
        level, with_no_queue = 0, 0.0
        for point in range(earlier.points):
            queue, stride = costs.grid[point], period.most / FLOW_LEVELS
            least = cost(period, queue, level * stride)
            # The best flow changes little from one queue to the next, so walk downhill from the last.
            # The dissertation's moving delay can make two dips, so there every level is tried.
            for direction in (1, -1):
                tried = level + direction
                while stride > 0.0 and 0 <= tried <= FLOW_LEVELS:
                    found = cost(period, queue, tried * stride)
                    if found < least:
                        least, level = found, tried
                    elif not tang:
                        break
                    tried += direction
            just_clears = queue / costs.hours + period.inflow - period.capacity
            if 0.0 < just_clears < period.most:
                least = min(least, cost(period, queue, just_clears))
            if point == 0:
                with_no_queue = least
            costs.dollars[earlier.first + point] = least - with_no_queue

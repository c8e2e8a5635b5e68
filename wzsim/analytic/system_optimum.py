"""System optimum: the diverted flows that cost road users least in all, and the traffic under them."""

import math
from typing import NamedTuple

import numpy as np

from wzsim.analytic.flow import (
    NONE,
    Impact,
    Queue,
    choice_at,
    decisions_per_step,
    delivered_flow,
    followed_by,
    pass_closure,
    standing,
    total_queue,
)
from wzsim.analytic.queue_costs import QueueCosts, cost_to_come, queue_costs
from wzsim.analytic.series import record_closed, record_flows, record_open, unstack
from wzsim.analytic.waves import Tail, follow_tail, is_overtaken
from wzsim.results import SERIES, Series
from wzsim.road.arrays import Floats, Record, Records, Road, at_width, step_index
from wzsim.road.costs import delay_dollars
from wzsim.support.jit import compiled

SCAN_POINTS = 12
HALVINGS = 10  # of the scan's stride, which leaves a flow within about 0.1 vph


class Directions(NamedTuple):
    """The flow to divert in each period from the horizon's start, and the traffic that follows."""

    flows: Floats
    periods_per_step: int
    series: Series

    def close_lane(self, road: Road, start: int, end: int, length: float, queue: Queue) -> Impact:
        """`flow.close_lane` with these flows in place of the drivers' own choice."""
        return _close_lane(road, start, end, length, queue, self.flows, self.periods_per_step)


def best_directions(road: Road, closed: Records, spacing: float | None) -> Directions:
    """For a road with a detour, on which this is `CLOSED` in each step."""
    periods_per_step = decisions_per_step(road)
    costs = queue_costs(road, closed, periods_per_step)
    flows, rows = np.zeros(len(costs.periods)), np.zeros(len(costs.periods), dtype=SERIES)
    filled = _direct(road, closed, costs, flows, rows)
    series = Series.of(rows[:filled], costs.hours, has_detour=True, spacing=spacing)
    return Directions(flows, periods_per_step, series)


@compiled
def _while_directed(
    road: Road, step: Record, length: float, impact: Impact, hours: float, flow: float
) -> Impact:
    """Add so many hours at a closure, in which this flow diverts if as many reach the exit ramp."""
    while hours > 1e-12:
        inflow, steady = delivered_flow(road, step, impact.own_queue + impact.queue.behind, hours)
        choice = choice_at(road, step, length, inflow, impact.queue.extra - impact.queue.behind, steady)
        impact = followed_by(impact, pass_closure(road, step, choice, impact, min(flow, inflow)))
        hours -= steady
    return impact


@compiled
def _best_flow(
    road: Road, step: Record, length: float, before: Impact, costs: QueueCosts, period: Record
) -> float:
    """The flow that makes the least of one period's cost and that of the queue which it leaves."""

    def cost(flow: float) -> float:
        impact = _while_directed(road, step, length, before, costs.hours, flow)
        now = delay_dollars(road.prices, impact.queuing, impact.moving, impact.detour)
        return now + cost_to_come(costs, period, impact.queue.extra)

    inflow = delivered_flow(road, step, before.own_queue + before.queue.behind, costs.hours)[0]
    most = min(step.divertible, inflow)
    just_clears = (before.queue.extra - before.queue.behind) / costs.hours + inflow - step.capacity
    best, least, stride = 0.0, math.inf, most / SCAN_POINTS
    for point in range(SCAN_POINTS + 2):
        flow = min(most, point * stride if point <= SCAN_POINTS else max(0.0, just_clears))
        found = cost(flow)
        if found < least - 1e-12:
            best, least = flow, found
    for _ in range(HALVINGS):
        stride /= 2
        for flow in (best - stride, best + stride):
            found = cost(flow) if 0.0 < flow < most else math.inf
            if found < least - 1e-12:
                best, least = flow, found
    return best


@compiled
def _direct(whole_road: Road, closed: Records, costs: QueueCosts, flows: Floats, rows: Records) -> int:
    """Choose each period's flow in turn, and fill the series. Returns how many rows it filled."""
    hours, impact, filled = costs.hours, standing(NONE, 0.0), 0
    periods_per_step = round(whole_road.step / hours)
    while filled < len(rows) and (filled < len(closed) * periods_per_step or impact.queue.extra > 0.0):
        now, row, before = filled // periods_per_step, rows[filled], standing(impact.queue, impact.own_queue)
        road = at_width(whole_road, closed[min(now, len(closed) - 1)].width)
        step = road.steps[step_index(road, now)]
        if now >= len(closed) or math.isnan(closed[now].length):
            impact = record_open(road, step, before, hours, row)
        else:
            length = closed[now].length
            flows[filled] = _best_flow(road, step, length, before, costs, costs.periods[filled])
            impact = _while_directed(road, step, length, before, hours, flows[filled])
            record_closed(road, step, length, before, impact, hours, row)
        record_flows(road, step, before, impact, hours, row)
        filled += 1
    if whole_road.follows_tail:
        unstack(whole_road.links.capacity, hours, rows[:filled])
    return filled


@compiled
def _close_lane(
    road: Road, start: int, end: int, length: float, queue: Queue, flows: Floats, periods_per_step: int
) -> Impact:
    first, steps, number = start * road.stride, (end - start) * road.stride, 0
    impact = standing(queue, road.steps[step_index(road, first)].existing_queue)
    tail, hours = Tail(0.0, total_queue(impact), 0.0), road.step / periods_per_step
    while number < steps or (road.follows_tail and not is_overtaken(road, tail, start, end)):
        now, before = first + number, impact
        step = road.steps[step_index(road, now)]
        if number < steps:
            for period in range(now * periods_per_step, (now + 1) * periods_per_step):
                impact = _while_directed(road, step, length, impact, hours, flows[period])
        if number < steps and total_queue(before) + total_queue(impact) == 0.0:
            tail = Tail((number + 1) * road.step, 0.0, tail.reach)
        elif road.follows_tail:
            staying = step.demand - (impact.diverted - before.diverted) / road.step
            tail = follow_tail(road, tail, start, end, number, staying)
        number += 1
    return followed_by(
        impact, Impact(impact.queue, impact.own_queue, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, tail.reach)
    )

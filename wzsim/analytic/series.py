"""A schedule's traffic over time."""

import math

import numpy as np

from wzsim.analytic.diversion import mainline_time
from wzsim.analytic.flow import (
    NONE,
    Impact,
    alternating_traffic,
    choice_at,
    decisions_per_step,
    standing,
    total_queue,
    while_closed,
    while_open,
)
from wzsim.results import SERIES, Series
from wzsim.road.arrays import Record, Records, Road, at_width, step_index
from wzsim.road.travel_times import detour_time, open_pace
from wzsim.support.jit import compiled, shared


def traffic_series(road: Road, closed: Records, spacing: float | None) -> Series:
    """The series for a road on which this is `CLOSED` in each step, until its queue has cleared."""
    rows_per_step = decisions_per_step(road) if road.steps["divertible"].any() else 1
    hours, steps = road.step / rows_per_step, len(closed) + 1
    while True:
        rows = np.zeros(steps * rows_per_step, dtype=SERIES)
        if (filled := _fill(road, closed, rows_per_step, rows)) < len(rows):
            return Series.of(rows[:filled], hours, has_detour=road.links.service_time > 0, spacing=spacing)
        steps *= 2


@compiled
def _fill(whole_road: Road, closed: Records, rows_per_step: int, rows: Records) -> int:
    """Returns how many rows it filled. `queue_length` is left as a number of stopped vehicles."""
    road = whole_road
    hours, impact, filled = road.step / rows_per_step, standing(NONE, 0.0), 0
    while filled < len(rows) and (filled < len(closed) * rows_per_step or impact.queue.extra > 0.0):
        now, row, before = filled // rows_per_step, rows[filled], standing(impact.queue, impact.own_queue)
        road = at_width(whole_road, closed[min(now, len(closed) - 1)].width)
        step, length = (
            road.steps[step_index(road, now)],
            closed[now].length if now < len(closed) else math.nan,
        )
        if math.isnan(length):
            impact = record_open(road, step, before, hours, row)
        elif road.two_lane:
            _alternating(road, step, length, row)
        else:
            impact = while_closed(road, step, length, before, hours)
            record_closed(road, step, length, before, impact, hours, row)
        record_flows(road, step, before, impact, hours, row)
        filled += 1
    if road.follows_tail:
        unstack(road.links.capacity, hours, rows[:filled])
    return filled


@shared
def record_open(road: Road, step: Record, before: Impact, hours: float, row: Record) -> Impact:
    impact = before if road.two_lane else while_open(road, step, before, hours)
    row.capacity, row.queue = road.links.capacity, total_queue(impact)
    row.queue_length = row.queue if impact.queue.extra > 0.0 else 0.0
    running = road.links.between_ramps * open_pace(road.links, step.demand)
    waiting = impact.queue.extra - impact.queue.behind if road.links.service_time > 0.0 else row.queue
    row.mainline_minutes = (running + waiting / row.capacity) * 60
    return impact


@shared
def record_closed(
    road: Road, step: Record, length: float, before: Impact, impact: Impact, hours: float, row: Record
) -> None:
    row.capacity, row.diverted = step.capacity, impact.diverted / hours
    row.queue = row.queue_length = total_queue(impact)
    inflow, queue = step.demand, total_queue(before)
    if road.links.service_time > 0.0:  # the road's own queue lies before the exit ramp
        held = impact.own_queue + impact.queue.behind - before.own_queue - before.queue.behind
        inflow, queue = inflow - held / hours, before.queue.extra - before.queue.behind
    row.mainline_minutes = (
        mainline_time(choice_at(road, step, length, inflow, queue, hours), row.diverted) * 60
    )


@shared
def record_flows(road: Road, step: Record, before: Impact, impact: Impact, hours: float, row: Record) -> None:
    """Finish a row whose diverted flow is known."""
    growth = total_queue(impact) - total_queue(before)
    row.demand = step.demand + step.opposing
    row.served = row.demand - row.diverted - growth / hours
    row.existing_queue = impact.own_queue
    row.detour_minutes = detour_time(road.links, step.service_flow + row.diverted) * 60


@shared
def _alternating(road: Road, step: Record, length: float, row: Record) -> None:
    impact = alternating_traffic(road, step, length)
    delay = (impact.queuing + impact.moving) / max((step.demand + step.opposing) * road.step, 1e-9)
    row.capacity = step.capacity
    row.queue = impact.queuing / road.step  # the mean of both directions' queues together
    row.queue_length = impact.longest_queue if road.stacked else impact.reach
    row.mainline_minutes = (road.links.between_ramps / road.links.speed + delay) * 60


@shared
def unstack(capacity: float, hours: float, rows: Records) -> None:
    """Turn each stacked queue into its reach: what the open road would carry in the time to clear it."""
    for index in range(len(rows)):
        queue, clearing, ahead = rows[index].queue_length, 0.0, index + 1
        while queue > 0.0 and ahead < len(rows):
            spare = capacity - rows[ahead].demand + rows[ahead].diverted
            clearing += hours if queue >= spare * hours else queue / spare
            queue, ahead = queue - spare * hours, ahead + 1
        rows[index].queue_length = max(rows[index].queue_length, capacity * clearing)

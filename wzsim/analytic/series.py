"""A schedule's traffic over time."""

import math

import numpy as np

from wzsim.analytic.diversion import equilibrium, mainline_time
from wzsim.analytic.flow import alternating_traffic, choice_at, decisions_per_step, pass_closure
from wzsim.results import SERIES, Series
from wzsim.road.arrays import Record, Records, Road, point_queue, step_index
from wzsim.road.travel_times import detour_time, open_pace
from wzsim.support.jit import compiled


def traffic_series(road: Road, lengths: Records) -> Series:
    """The series for a road whose closed length in each interval is given, until its queue has cleared."""
    rows_per_step = decisions_per_step(road) if road.steps["divertible"].any() else 1
    lengths = np.repeat(lengths, road.stride)
    steps = len(lengths) + 1
    while True:
        rows = np.zeros(steps * rows_per_step, dtype=SERIES)
        if (filled := _fill(road, lengths, rows_per_step, rows)) < len(rows):
            return Series.of(rows[:filled], road.step / rows_per_step, has_detour=road.links.service_time > 0)
        steps *= 2


@compiled
def _fill(road: Road, lengths: Records, rows_per_step: int, rows: Records) -> int:
    hours = road.step / rows_per_step
    queue = existing = 0.0
    for index in range(len(rows)):
        now, row = index // rows_per_step, rows[index]
        if now >= len(lengths) and abs(queue - existing) < 1e-6:
            return index
        step = road.steps[step_index(road, now)]
        row.demand = step.demand + step.opposing
        if now < len(lengths) and not math.isnan(lengths[now]):
            _closed(road, step, lengths[now], queue, hours, row)
        else:
            row.capacity = road.links.capacity
            row.queue = point_queue(queue, step.demand, row.capacity, hours)[0]
            running = road.links.between_ramps * open_pace(road.links, step.demand)
            row.mainline_minutes = (running + row.queue / row.capacity) * 60
        row.served = row.demand if road.two_lane else row.demand - row.diverted - (row.queue - queue) / hours
        row.detour_minutes = detour_time(road.links, step.service_flow + row.diverted) * 60
        row.existing_queue = existing = point_queue(existing, step.demand, road.links.capacity, hours)[0]
        queue = 0.0 if road.two_lane else row.queue
    return len(rows)


@compiled
def _closed(road: Road, step: Record, length: float, queue: float, hours: float, row: Record) -> None:
    row.capacity = step.capacity
    if road.two_lane:
        impact = alternating_traffic(road, step, length)
        delay = (impact.queuing + impact.moving) / max(row.demand * hours, 1e-9)
        row.queue = impact.queuing / hours  # the mean of both directions' queues together
        row.mainline_minutes = (road.links.between_ramps / road.links.speed + delay) * 60
    else:
        choice = choice_at(road, step, length, queue, hours)
        row.diverted = equilibrium(choice, step.divertible)
        row.queue = pass_closure(road, step, length, queue, row.diverted, hours).queue
        row.mainline_minutes = mainline_time(choice, row.diverted) * 60
